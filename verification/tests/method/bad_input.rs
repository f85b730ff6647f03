//! Silly inputs get typed errors, or sensible answers.

use if_core::{Engine, Error, MaskRule, Settings, Shape, StopRule};

use crate::cases::*;

#[test]
fn bad_samples_are_named() {
    for engine in engines() {
        let error = |signal: &[f64]| engine.decompose(signal, &Settings::default()).unwrap_err();
        assert_eq!(error(&[]), Error::EmptySignal);
        assert!(
            matches!(error(&[1.0, f64::NAN, f64::INFINITY]), Error::NotFinite { index: 1, value } if value.is_nan())
        );
        assert_eq!(error(&[f64::NEG_INFINITY]), Error::NotFinite { index: 0, value: f64::NEG_INFINITY });
        assert_eq!(error(&[0.0, f64::MAX]), Error::TooLarge { index: 1, value: f64::MAX });
    }
    let mut long = vec![0.0; 200_000];
    (long[70_001], long[190_000]) = (f64::INFINITY, f64::NAN);
    assert!(matches!(
        engines()[0].decompose(&long, &Settings::paper()),
        Err(Error::NotFinite { index: 70_001, .. })
    ));
}

#[test]
fn settings_out_of_range_are_named() {
    let paper = Settings::paper;
    let masks = |mask| paper().with_mask_rule(MaskRule::Given(vec![4.0, mask]));
    let stop = |rule| paper().with_stop_rules([rule]);
    let shape = |samples: &[f64]| paper().with_shape(Shape::Samples(samples.into()));
    let cases = [
        (masks(1e15), "mask length is 1000000000000000"),
        (masks(1.9), "mask length is 1.9"),
        (masks(f64::NAN), "mask length is NaN"),
        (stop(StopRule::Relative(0.0)), "delta is 0"),
        (stop(StopRule::Absolute(-1.0)), "delta is -1"),
        (stop(StopRule::APriori(f64::NAN)), "delta is NaN"),
        (stop(StopRule::Fixed(0)), "steps is 0"),
        (stop(StopRule::Fixed(usize::MAX)), "steps is"),
        (paper().with_stop_rules([]), "stop_rules"),
        (shape(&[1.0, -1.0, 1.0]), "-1.0 at index 1"),
        (shape(&[0.0, 1.0, 0.5]), "symmetric"),
        (shape(&[0.0, 0.0]), "largest shape sample"),
        (shape(&[]), "number of shape samples"),
        (paper().with_mask_rule(MaskRule::Percentile(101.0)), "percentile is 101"),
        (paper().with_nu(1e15), "nu is"),
        (paper().with_gamma(1.0), "gamma is 1"),
        (paper().with_eta(-1.0), "eta is -1"),
        (paper().with_prominence(f64::NAN), "prominence is NaN"),
        (paper().with_max_steps(0), "max_steps is 0"),
        (paper().with_max_imfs(0), "max_imfs is 0"),
        (paper().with_min_extrema(1), "min_extrema is 1"),
    ];
    for (settings, message) in cases {
        for engine in engines() {
            let error = engine.decompose(&tone(50, 5.0), &settings).unwrap_err();
            assert!(matches!(error, Error::Setting { .. }) && error.to_string().contains(message), "{error}");
        }
    }
}

#[test]
fn what_does_not_oscillate_is_all_trend() {
    let ramp: Vec<f64> = (0..100).map(|i| 1e9 + 0.1 * f64::from(i)).collect();
    let jitter: Vec<f64> = (0..100).map(|i| if i % 2 == 0 { 0.3 } else { 0.1 + 0.2 }).collect();
    let signals: [&[f64]; 7] =
        [&[5.0], &[1.0, -1.0], &[0.0, 1.0, 0.0], &[0.0; 64], &[-7.5; 33], &ramp, &jitter];
    for (signal, boundary) in
        signals.into_iter().flat_map(|signal| BOUNDARIES.map(|boundary| (signal, boundary)))
    {
        for engine in engines() {
            for preset in [Settings::default(), Settings::paper()] {
                assert_eq!(
                    engine.decompose(signal, &preset.with_boundary(boundary)).unwrap().into_values(),
                    signal
                );
            }
        }
    }
}

#[test]
fn extreme_magnitudes_stay_finite() {
    for factor in [1e-320, 1e-300, 1e289] {
        let signal = mix(factor, &signal(2, 300, 1), 0.0, &[0.0; 300]);
        let result = fft(&signal, &Settings::default());
        assert!(!result.details().is_empty());
        assert!(distance(&sum_of_rows(&result), &signal) <= 1e-14 * norm(&signal) + 1e-321);
    }
}

#[test]
fn the_slow_engines_refuse_what_they_cannot_do() {
    let [_, direct, matrix] = engines();
    let refusal = direct.decompose(&tone(50, 5.0), &Settings::paper().with_gamma(0.1)).unwrap_err();
    assert!(matches!(refusal, Error::Unsupported { .. }) && refusal.to_string().contains("gamma"));

    let refusal = matrix.decompose(&tone(1_000_000, 5.0), &Settings::paper()).unwrap_err();
    assert_eq!(refusal, Error::PeriodTooLong { engine: "matrix", period: 1_000_000, limit: 2048 });
    assert!(refusal.to_string().contains("fft"));
    let with_limit = |limit| {
        if_matrix::MatrixEngine::new().with_limit(limit).decompose(&tone(50, 5.0), &Settings::paper())
    };
    assert!(with_limit(49).is_err() && with_limit(50).is_ok());
}
