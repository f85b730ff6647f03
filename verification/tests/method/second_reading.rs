//! The product's own masks, steps and rows are those of the plain reading. This sees what agreement
//! between engines cannot: faults in the code that they share, and in passes over long signals.

use if_core::{Boundary, Engine, MaskRule, Scaling, Settings, Shape, StopRule};
use if_fft::FftEngine;
use proptest::prelude::*;
use proptest::sample::select;

use crate::cases::*;

#[track_caller]
fn assert_plain(engine: &FftEngine, signal: &[f64], settings: &Settings) {
    let (found, expected) = (engine.decompose(signal, settings).unwrap(), plain::decompose(signal, settings));
    assert_eq!(found.schedule().iter().collect::<Vec<_>>(), expected.schedule, "{settings:?}");
    assert_eq!(found.details().iter().map(|imf| imf.significant).collect::<Vec<_>>(), expected.significant);
    for (index, (row, plain)) in found.rows().zip(&expected.rows).enumerate() {
        let error = distance(row, plain) / norm(signal);
        assert!(error < 1e-10, "row {index} is off by {error:e} under {settings:?}");
    }
}

/// No stretch is like another: a sweep, a late burst, slow tones and fading noise, on a slope that
/// hides some extrema. The units are far from 1.
fn record(samples: usize, seed: u64) -> Vec<f64> {
    let (noise, n) = (signal(0, samples, seed), samples as f64);
    let sample = |i: usize| {
        let (k, t) = (i as f64, i as f64 / n);
        let burst = 4.0 * (-((t - 0.8) / 0.03).powi(2)).exp() * (k / 3.0).sin();
        let tones =
            (k * (1.0 + 0.3 * t) / 17.0).sin() + 2.0 * (97.0 * t).cos() + (23.0 * t + seed as f64).sin();
        300.0 * (burst + tones + 20.0 * t + (1.0 - 0.8 * t) * 0.3 * noise[i])
    };
    (0..samples).map(sample).collect()
}

#[test]
fn both_presets_on_long_signals() {
    let engine = FftEngine::new();
    assert_plain(&engine, &record(1 << 18, 1), &Settings::paper().with_eta(600.0));
    assert_plain(&engine, &record(1 << 18, 2), &Settings::default().with_eta(600.0));
}

#[test]
fn every_boundary_and_rule_past_the_first_chunk() {
    let (engine, paper) = (FftEngine::new(), Settings::paper);
    let cases = [
        (73_729, paper().with_boundary(Boundary::Antireflect)),
        (40_961, paper().with_boundary(Boundary::Reflect).with_stop_rules([StopRule::Absolute(500.0)])),
        (40_000, Settings::default().with_boundary(Boundary::Predict).with_mask_rule(MaskRule::Extrema)),
        (78_125, paper().with_mask_rule(MaskRule::SpectralPeak).with_gamma(0.05).with_max_imfs(8)),
        (36_864, paper().with_mask_rule(MaskRule::Percentile(30.0)).with_max_imfs(6)),
    ];
    for (samples, settings) in cases {
        assert_plain(&engine, &record(samples, 3), &settings);
    }
}

#[test]
fn the_default_on_trends_sweeps_few_cycles_and_spikes() {
    let engine = FftEngine::new();
    let kinds: [fn(f64) -> f64; 11] = [
        |t| (7.0 * t).exp() + (250.0 * t).sin() + (44.0 * t).cos(),
        |t| 300.0 * (t + 0.05).ln() + (250.0 * t).sin(),
        |t| 4.0 * t * t + (100.0 * t + 600.0 * t * t).sin(),
        |t| (10.7 * t + 1.0).sin(),
        |t| 11.0 * (12.6 * t).sin() + (138.0 * t).sin() + 9.0,
        |t| (250.0 * t).sin() + (44.0 * t).cos() + 5000.0 * f64::from(t == 0.5),
        |t| (12.0 * (t - 0.4)).tanh(),
        |t| (-3.0 * t).exp() * (60.0 * t).sin(),
        |t| (3.1 * t).sin().powi(2) * (90.0 * t + 300.0 * t * t).sin(),
        |t| (431.0 * t).sin() + (365.0 * t).cos(),
        |t| (500.0 * t).sin() + 0.2 * (31.0 * t).cos().powi(3) + (4.0 * t - 2.0).abs(),
    ];
    for (kind, samples) in
        kinds.iter().flat_map(|kind| [(kind, 700), (kind, 9000)]).chain([(&kinds[0], 70_000)])
    {
        let clean: Vec<f64> = (0..samples).map(|i| kind(i as f64 / samples as f64)).collect();
        // A trace of noise, or the predictors would magnify their different round-off.
        assert_plain(&engine, &mix(1.0, &clean, 1e-6, &signal(0, samples, 6)), &Settings::default());
    }
}

#[test]
fn one_engine_tells_filters_of_one_length_apart() {
    let (engine, signal) = (FftEngine::new(), record(900, 4));
    for shape in [
        Shape::FokkerPlanck,
        Shape::Triangular,
        Shape::Samples([0.0, 1.0, 0.0].into()),
        Shape::Samples([1.0, 2.0, 1.0].into()),
    ] {
        for scaling in [Scaling::Linear, Scaling::Quadratic] {
            let settings = Settings::paper().with_shape(shape.clone()).with_scaling(scaling);
            assert_plain(
                &engine,
                &signal,
                &settings.with_mask_rule(MaskRule::Given(vec![7.5, 60.0, 2000.0])),
            );
        }
    }
}

#[test]
fn the_a_priori_rule_counts_the_whole_period_and_the_last_bin() {
    let (engine, noise) = (FftEngine::new(), signal(0, 200, 5));
    let alternating = mix(70.0, &tone(200, 100.0), 5.0, &noise);
    for boundary in BOUNDARIES {
        let settings =
            Settings::paper().with_boundary(boundary).with_mask_rule(MaskRule::Given(vec![9.0, 40.0]));
        assert_plain(
            &engine,
            &alternating,
            &settings.with_stop_rules([StopRule::APriori(30.0), StopRule::APriori(2.0)]),
        );
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn short_noisy_signals_under_any_rule(
        (kind, samples, seed) in (0..3usize, 8..700usize, 0..1_000_000u64),
        preset in select(vec![Settings::default(), Settings::paper()]),
        boundary in select(&BOUNDARIES),
        masks in select(vec![MaskRule::Gap, MaskRule::Extrema, MaskRule::SpectralPeak]),
        stop in select(vec![StopRule::Gap(0.03), StopRule::Relative(0.01), StopRule::Absolute(3.0), StopRule::APriori(20.0)]),
    ) {
        let settings = preset.with_boundary(boundary).with_mask_rule(masks).with_stop_rules([stop]).with_eta(20.0);
        let signal = signal(kind, samples, seed);
        assert_plain(&FftEngine::new(), &mix(37.0, &signal, 0.0, &signal), &settings);
    }
}
