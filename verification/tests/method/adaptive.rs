//! Rows that follow a curve keep the method's properties.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use if_core::{CurveRule, Decomposition, Error, Settings, StopReason};
use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};

use crate::agreement::assert_agreement;
use crate::cases::*;

/// From one frequency to another, in cycles per sample.
fn chirp(samples: usize, from: f64, to: f64) -> Vec<f64> {
    let turns = |i: f64| i * (from + (to - from) * i / (2 * samples) as f64);
    (0..samples).map(|i| (TAU * turns(i as f64) + 1.0).cos()).collect()
}

/// A chirp alone, across another or above a burst; on a parabola; with noise or without.
fn sweeps(samples: usize, seed: u64) -> Vec<f64> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let (low, high) = (random.random_range(0.05..0.1), random.random_range(0.2..0.3));
    let mut other =
        if seed.is_multiple_of(2) { chirp(samples, high, low) } else { chirp(samples, 0.04, 0.04) };
    other[..[0, 0, samples, samples / 3][seed as usize % 4]].fill(0.0);
    let noise = signal(0, samples, seed);
    let rest: Vec<f64> = (0..samples).map(|i| (2.0 * i as f64 / samples as f64).powi(2)).collect();
    let rest = mix(1.0, &rest, [0.0, 0.1, 0.5][seed as usize % 3], &noise);
    mix(1.0, &mix(1.0, &chirp(samples, low, high), 0.7, &other), 1.0, &rest)
}

fn followed(result: &Decomposition) -> usize {
    result.details().iter().filter(|imf| imf.stop_reason == StopReason::Followed).count()
}

fn given(result: &Decomposition) -> Settings {
    Settings::adaptive().with_curve_rule(CurveRule::Given(result.curves().unwrap().clone()))
}

#[track_caller]
fn assert_recovers(row: &[f64], truth: &[f64], most: f64) {
    let error = distance(row, truth) / norm(truth);
    assert!(error < most, "the error is {error:e}");
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn given_the_curves_all_engines_agree(samples in 100..150usize, seed in 0..1_000_000u64) {
        let signal = sweeps(samples, seed);
        assert_agreement(&engines(), &[&signal], &given(&fft(&signal, &Settings::adaptive())));
    }

    #[test]
    fn given_the_curves_fft_and_direct_agree_on_longer_signals(samples in 300..1500usize, seed in 0..1_000_000u64) {
        let signal = sweeps(samples, seed);
        let first = fft(&signal, &Settings::adaptive());
        assert!(followed(&first) > 0);
        assert_agreement(&engines()[..2], &[&signal], &given(&first));
    }

    #[test]
    fn the_rows_sum_to_the_input_and_replay_to_the_bit(samples in 200..1000usize, seed in 0..1_000_000u64) {
        let signal = sweeps(samples, seed);
        let first = fft(&signal, &Settings::adaptive());
        assert!(distance(&sum_of_rows(&first), &signal) < 1e-14 * norm(&signal));
        assert_same_rows(&first, &fft(&signal, &Settings::adaptive().with_schedule(&first.schedule())), 0.0);
    }

    #[test]
    fn sign_and_powers_of_two_carry_through_to_the_bit(
        samples in 200..1000usize, seed in 0..1_000_000u64, factor in select(vec![-1.0, 2f64.powi(660), -2f64.powi(-660)]),
    ) {
        let signal = sweeps(samples, seed);
        let plain = fft(&signal, &Settings::adaptive()).into_values();
        let scaled = fft(&mix(factor, &signal, 0.0, &signal), &Settings::adaptive()).into_values();
        assert!(scaled == mix(factor, &plain, 0.0, &plain));
    }

    #[test]
    fn scale_and_offset_carry_through(
        samples in 200..1000usize, seed in 0..1_000_000u64,
        factor in select(vec![1.0, -3.7, 1e200, 1e-200]), offset in select(vec![0.3, -40.0]),
    ) {
        let (signal, ones) = (sweeps(samples, seed), vec![1.0; samples]);
        let moved = mix(factor, &signal, factor * offset, &ones);
        let (plain, result) = (fft(&signal, &Settings::adaptive()), fft(&moved, &Settings::adaptive()));
        assert_eq!((followed(&plain), plain.details().len()), (followed(&result), result.details().len()));
        for (index, (plain_row, row)) in plain.rows().zip(result.rows()).enumerate() {
            let shift = if index == plain.details().len() { factor * offset } else { 0.0 };
            let error = distance(row, &mix(factor, plain_row, shift, &ones));
            assert!(error <= 1e-10 * norm(&moved), "row {index}: {:e}", error / norm(&moved));
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn any_signal_is_taken_apart_whole((kind, samples, seed) in signals(200)) {
        let signal = signal(kind, samples, seed);
        let sum = sum_of_rows(&fft(&signal, &Settings::adaptive()));
        assert!(distance(&sum, &signal) <= 1e-13 * norm(&signal));
    }
}

#[test]
fn chirps_that_cross_get_a_row_each_from_fast_to_slow() {
    let (falling, rising) = (chirp(2000, 0.2, 0.05), chirp(2000, 0.02, 0.15));
    let result = fft(&mix(1.0, &rising, 1.0, &falling), &Settings::adaptive());
    assert_eq!((followed(&result), result.details().len()), (2, 2));
    assert_recovers(result.row(0), &falling, 1e-4);
    assert_recovers(result.row(1), &rising, 1e-4);
    assert!((result.curves().unwrap().frequency(0)[1000] - 0.125).abs() < 1e-6);
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    for samples in [3000, 40_000] {
        let signal = sweeps(samples, 4);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| fft(&signal, &Settings::adaptive()))
        });
        assert!(followed(&one) == 2 && one == three);
    }
}

#[test]
fn joint_channels_share_their_curves() {
    let (fast, slow, flat) = (chirp(1500, 0.1, 0.25), chirp(1500, 0.06, 0.02), vec![3.0; 1500]);
    let both = mix(1000.0, &fast, -500.0, &slow);
    let engine = if_fft::FftEngine::new();
    let results = if_track::decompose(&engine, &[&slow, &flat, &both], &Settings::adaptive()).unwrap();
    assert!(results.iter().all(|result| result.curves() == results[0].curves() && followed(result) == 2));
    assert!(norm(results[0].row(0)) < 1e-4 * norm(&slow) && results[1].trend() == flat);
    assert_recovers(results[0].row(1), &slow, 1e-4);
    assert_recovers(results[2].row(0), &mix(1000.0, &fast, 0.0, &fast), 1e-4);
}

#[test]
fn an_order_follows_the_guide_and_is_silent_past_nyquist() {
    let guide: Vec<f64> = (0..2000).map(|i| 0.05 + 0.15 * f64::from(i) / 2000.0).collect();
    let (first, mut fourth) = (chirp(2000, 0.05, 0.2), chirp(2000, 0.2, 0.8));
    fourth[1000..].fill(0.0);
    let rule = if_track::guided(&guide, 1.0, &[1.0, 20.0, 4.0]).unwrap();
    let result = fft(&mix(1.0, &first, 1.0, &fourth), &Settings::adaptive().with_curve_rule(rule));
    assert!(norm(result.row(0)) == 0.0 && norm(&result.row(1)[1000..]) == 0.0);
    assert_recovers(&result.row(1)[..950], &fourth[..950], 1e-3);
    assert_recovers(result.row(2), &first, 1e-3);
}

#[test]
fn a_bad_guide_is_refused() {
    let message = |guide: &[f64], orders: &[f64]| {
        let settings =
            if_track::guided(guide, 1.0, orders).map(|rule| Settings::adaptive().with_curve_rule(rule));
        settings
            .and_then(|settings| if_track::decompose(&if_fft::FftEngine::new(), &[&[0.0; 3]], &settings))
            .unwrap_err()
            .to_string()
    };
    assert!(message(&[0.1, -0.1, 0.1], &[1.0]).contains("-0.1 at index 1"));
    assert!(message(&[0.1, 0.1, f64::NAN], &[1.0]).contains("NaN at index 2"));
    assert!(message(&[0.1, 0.1], &[1.0]).contains("as long as the signal, 3"));
    assert!(message(&[0.1; 3], &[2.0, 2.0]).contains("each given once"));
}

#[test]
fn the_search_reports_progress_and_can_be_cancelled() {
    let (signal, engine, mut calls) = (sweeps(3000, 4), if_fft::FftEngine::new(), 0);
    let decomposer = if_track::decomposer(&engine, &[&signal], Vec::new(), &Settings::adaptive()).unwrap();
    let outcome = decomposer
        .with_observer(|progress| {
            calls += 1;
            assert_eq!(progress.mask_length, 0.0);
            if progress.imf == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
        .run();
    assert!(outcome == Err(Error::Cancelled) && calls > 3);
}

#[test]
fn a_burst_of_noise_is_not_followed() {
    for seed in 0..5 {
        let mut burst = signal(0, 600, seed);
        burst[..300].fill(0.0);
        assert_eq!(followed(&fft(&burst, &Settings::adaptive())), 0);
    }
}

#[test]
fn crowded_rows_do_not_grow_to_cancel() {
    let pulses: Vec<f64> = (0..500).map(|i| f64::from(i % 42 == 0)).collect();
    assert!(fft(&pulses, &Settings::adaptive()).into_values().iter().all(|value| value.abs() < 1.5));
}

#[test]
fn a_guide_that_is_a_little_off_is_brought_into_step() {
    let guide: Vec<f64> = (0..2000).map(|i| 0.0305 + 0.005 * f64::from(i / 200) + 0.0025).collect();
    let (first, third) = (chirp(2000, 0.03, 0.08), chirp(2000, 0.09, 0.24));
    let signal = mix(1.0, &mix(1.0, &first, 1.0, &third), 1.0, &chirp(2000, 0.15, 0.15));
    let rule = if_track::guided(&guide, 1.0, &[1.0, 3.0]).unwrap();
    let result = fft(&signal, &Settings::adaptive().with_curve_rule(rule));
    assert_recovers(result.row(0), &third, 1e-3);
    assert_recovers(result.row(1), &first, 1e-3);
}

#[test]
fn curves_replay_on_their_own_length_only_unless_there_are_none() {
    let (engine, other) = (if_fft::FftEngine::new(), signal(0, 300, 2));
    let replay =
        |first: &[f64]| if_track::decompose(&engine, &[&other], &given(&fft(first, &Settings::adaptive())));
    assert!(replay(&signal(0, 400, 1)).is_ok());
    assert!(replay(&chirp(400, 0.1, 0.2)).unwrap_err().to_string().contains("found in, 400"));
}

#[test]
fn an_engine_on_its_own_names_the_crate_that_has_curves_and_seasons() {
    for settings in [Settings::adaptive(), Settings::default().with_seasons([4.0])] {
        for engine in engines() {
            assert!(
                engine
                    .decompose(&[0.0; 20], &settings)
                    .unwrap_err()
                    .to_string()
                    .contains("iterfilt::decompose")
            );
        }
    }
}
