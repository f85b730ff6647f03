//! Each rule does what it says.

use std::ops::ControlFlow;

use if_core::{
    Boundary, Decomposer, EndReason, Error, MaskRule, Settings, StopReason, StopRule, a_priori_steps,
};

use crate::cases::*;

fn masks(lengths: &[f64]) -> Settings {
    Settings::paper().with_mask_rule(MaskRule::Given(lengths.to_vec()))
}

#[test]
fn each_imf_has_its_own_stop_rule_and_says_why_it_stopped() {
    let rules = [
        StopRule::Fixed(300),
        StopRule::Relative(0.05),
        StopRule::Absolute(0.1),
        StopRule::APriori(0.5),
        StopRule::Relative(1e-9),
    ];
    let settings = masks(&[4.0, 9.0, 20.0, 40.0, 50.0, 55.0]).with_stop_rules(rules).with_max_steps(60);
    for engine in engines() {
        let result = engine.decompose(&signal(0, 150, 3), &settings).unwrap();
        let reasons: Vec<_> = result.details().iter().map(|imf| imf.stop_reason).collect();
        use StopReason::*;
        assert_eq!(reasons, [Fixed, Relative, Absolute, APriori, MaxSteps, MaxSteps]);
        assert_eq!((result.details()[0].steps, result.details()[5].steps), (300, 60));
        assert!(result.details()[1].sd <= 0.05);
        assert_eq!(result.end_reason(), EndReason::MasksUsed);
    }
}

#[test]
fn the_a_priori_rule_is_theorem_5() {
    // A whole tone of amplitude 3 has two coordinates of size 3√n / 2.
    let signal = mix(3.0, &tone(64, 5.0), 0.0, &[0.0; 64]);
    let expected = a_priori_steps(0.5 / (12.0 * 63f64.sqrt()));
    for engine in engines() {
        let result =
            engine.decompose(&signal, &masks(&[20.0]).with_stop_rules([StopRule::APriori(0.5)])).unwrap();
        assert_eq!(result.details()[0].steps, expected);
    }
}

#[test]
fn a_vanishing_imf_stops_as_negligible() {
    for engine in engines() {
        let result = engine.decompose(&tone(100, 1.0), &masks(&[4.0])).unwrap();
        assert_eq!(result.details()[0].stop_reason, StopReason::Negligible);
    }
}

#[test]
fn mask_rules_follow_their_formulas() {
    // Extrema 10 apart for 400 samples, then 50 apart for 1000.
    let signal = [tone(400, 20.0), tone(1000, 10.0)].concat();
    let first_mask =
        |signal: &[f64], rule| fft(signal, &Settings::paper().with_mask_rule(rule)).details()[0].mask_length;
    assert_eq!(first_mask(&signal, MaskRule::Extrema), 74.0);
    assert_eq!(first_mask(&signal, MaskRule::Percentile(30.0)), 32.0);
    assert_eq!(first_mask(&signal, MaskRule::Percentile(90.0)), 160.0);
    let weak_and_fast = mix(0.2, &tone(1000, 80.0), 1.0, &tone(1000, 30.0));
    assert_eq!(first_mask(&weak_and_fast, MaskRule::SpectralPeak), 20.0);
}

#[test]
fn the_threshold_moves_a_nearly_kept_tone_whole() {
    let (signal, settings) = (tone(200, 20.0), masks(&[17.0]).with_stop_rules([StopRule::Fixed(3)]));
    let missed = |settings: &Settings| distance(fft(&signal, settings).row(0), &signal) / norm(&signal);
    let plain = missed(&settings);
    assert!(plain > 0.01);
    assert!(missed(&settings.clone().with_gamma(1.01 * plain)) < 1e-14);
    assert!((missed(&settings.with_gamma(0.99 * plain)) - plain).abs() < 1e-14);
}

#[test]
fn significance_is_in_the_signals_units() {
    let result =
        fft(&mix(20.0, &tone(2000, 100.0), 300.0, &tone(2000, 10.0)), &Settings::default().with_eta(50.0));
    assert_eq!(result.details().iter().map(|imf| imf.significant).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn the_result_says_why_it_ended() {
    let signal = signal(0, 500, 1);
    assert_eq!(fft(&signal, &Settings::default()).end_reason(), EndReason::FewExtrema);
    let capped = fft(&signal, &Settings::default().with_max_imfs(2));
    assert_eq!((capped.details().len(), capped.end_reason()), (2, EndReason::MaxImfs));
}

#[test]
fn boundaries_are_the_extensions_that_they_name() {
    let signal = signal(2, 80, 5);
    let settings = masks(&[6.0, 30.0]).with_stop_rules([StopRule::Fixed(4)]);
    let chord: Vec<f64> =
        (0..80).map(|i| signal[0] + (signal[79] - signal[0]) * f64::from(i) / 79.0).collect();
    for (boundary, base, sign) in [
        (Boundary::Reflect, signal.clone(), 1.0),
        (Boundary::Antireflect, mix(1.0, &signal, -1.0, &chord), -1.0),
    ] {
        let period: Vec<f64> =
            base.iter().copied().chain(base[1..79].iter().rev().map(|x| sign * x)).collect();
        let (short, whole) =
            (fft(&signal, &settings.clone().with_boundary(boundary)), fft(&period, &settings));
        assert!((0..2).all(|row| distance(short.row(row), &whole.row(row)[..80]) < 1e-12));
    }
}

#[test]
fn one_at_a_time_equals_all_at_once() {
    let (signal, engine) = (signal(2, 900, 2), if_fft::FftEngine::new());
    let whole = fft(&signal, &Settings::default());
    let mut decomposer = Decomposer::new(&engine, &[&signal], &Settings::default()).unwrap();
    assert!(matches!(decomposer.next_row(&mut [vec![0.0; 899]]), Err(Error::Length { found: 899, .. })));
    let mut rows = [vec![0.0; 900]];
    for (index, row) in whole.rows().enumerate() {
        let imf = decomposer.next_row(&mut rows).unwrap().map(|imfs| imfs[0]);
        assert_eq!((imf.as_ref(), &rows[0][..]), (whole.details().get(index), row));
    }
    assert_eq!(decomposer.end_reason(), Some(whole.end_reason()));
}

#[test]
fn an_observer_can_cancel_between_imfs_and_within_slow_ones() {
    let signal = signal(0, 100, 1);
    let cancelled = |engine, settings, stop: fn(if_core::Progress) -> bool| {
        let observer =
            move |progress| if stop(progress) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        Decomposer::new(engine, &[&signal], settings).unwrap().with_observer(observer).run()
            == Err(Error::Cancelled)
    };
    let (engines, paper) = (engines(), Settings::paper());
    assert!(engines.iter().all(|engine| cancelled(engine.as_ref(), &paper, |progress| progress.imf == 2)));
    let endless = Settings::paper().with_stop_rules([StopRule::Fixed(1_000_000_000)]);
    assert!(cancelled(engines[1].as_ref(), &endless, |progress| progress.steps == 50));
}

#[test]
fn without_imfs_the_trend_is_the_signal_to_the_bit() {
    let rising: Vec<f64> = (0..300).map(|t| 0.1 * f64::from(t).powf(1.5)).collect();
    assert_eq!(fft(&rising, &Settings::default()).into_values(), rising);
}
