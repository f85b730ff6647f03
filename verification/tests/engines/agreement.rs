//! The three engines give the same decomposition.

use if_core::{Decomposition, Engine, MaskRule, Settings, StopRule};
use proptest::prelude::*;

use crate::cases::*;

/// Of the signal's norm.
const TOLERANCE: f64 = 1e-10;

/// The round-off in a norm that a stop test compares, as a share of the signal's norm.
const ROUND_OFF: f64 = 1e-13;

/// Asserts that the engines agree. Where their step counts differ, proves that the stop test is a
/// tie to round-off, and compares by replay instead. Returns the number of such ties.
fn assert_agreement(engines: &[Box<dyn Engine>], signal: &[f64], settings: &Settings) -> usize {
    let reference = engines[0].decompose(signal, settings).unwrap();
    let mut ties = 0;
    for engine in &engines[1..] {
        let mut other = engine.decompose(signal, settings).unwrap();
        if other.schedule() == reference.schedule() {
            assert_eq!(other.end_reason(), reference.end_reason());
        } else {
            assert_tie(signal, settings, [&reference, &other]);
            println!("{} ties with {} on a stop test; comparing by replay", engine.name(), engines[0].name());
            other = engine.decompose(signal, &settings.clone().with_schedule(&reference.schedule())).unwrap();
            ties += 1;
        }
        assert_same_rows(&reference, &other, TOLERANCE * norm(signal));
    }
    ties
}

/// At the first IMF where the results differ, the masks must be equal, and at every step from the
/// one count to the other the tested norm must be within round-off of its threshold.
fn assert_tie(signal: &[f64], settings: &Settings, results: [&Decomposition; 2]) {
    let [left, right] = results.map(|result| result.schedule().iter().collect::<Vec<_>>());
    let index =
        left.iter().zip(&right).position(|(a, b)| a != b).expect("the number of IMFs differs with no tie");
    assert_eq!(left[index].0, right[index].0, "the masks of IMF {index} differ with no tie");

    let first = results.map(|result| result.imfs()[index]).into_iter().min_by_key(|imf| imf.steps).unwrap();
    for steps in first.steps..left[index].1.max(right[index].1) {
        // The norms over the original samples stand for those over the period.
        let replay = |steps| {
            let schedule = left[..index].iter().copied().chain([(left[index].0, steps)]).collect();
            fft(signal, &settings.clone().with_schedule(&schedule))
        };
        let now = replay(steps);
        let (size, sd) = (norm(now.row(index)), now.imfs()[index].sd);
        let before = if steps > 1 { norm(replay(steps - 1).row(index)) } else { size / (1.0 - sd).max(1e-3) };
        let centred =
            mix(1.0, signal, -signal.iter().sum::<f64>() / signal.len() as f64, &vec![1.0; signal.len()]);
        let margin = match settings.stop_rules[index.min(settings.stop_rules.len() - 1)] {
            StopRule::Gap(delta) | StopRule::Relative(delta) => {
                ((sd - delta) * before).abs().min((size - 1e-12 * norm(&centred)).abs())
            }
            StopRule::Absolute(delta) => (sd * before - delta).abs(),
            rule => panic!("the steps of IMF {index} differ under {rule:?}"),
        };
        assert!(
            margin <= ROUND_OFF * norm(signal),
            "IMF {index}, step {steps}: no tie, the margin is {margin:e}"
        );
    }
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn all_engines_agree((kind, samples, seed) in signals(70), settings in settings(true)) {
        assert_agreement(&engines(), &signal(kind, samples, seed), &settings);
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn fft_and_direct_agree_on_longer_signals((kind, samples, seed) in signals(2500), settings in settings(true)) {
        assert_agreement(&engines()[..2], &signal(kind, samples, seed), &settings);
    }

    #[test]
    fn engines_with_eigenvalues_agree_on_the_threshold(
        (kind, samples, seed) in signals(70), settings in settings(true), gamma in 0.001..0.9,
    ) {
        let [fft, _, matrix] = engines();
        assert_agreement(&[fft, matrix], &signal(kind, samples, seed), &settings.with_gamma(gamma));
    }
}

#[test]
fn a_tie_is_proved_and_compared_by_replay() {
    // With δ equal to the SD of some step, round-off decides whether that step is the last.
    let tie = |seed| {
        let (signal, fixed) =
            (signal(0, 60, seed), Settings::paper().with_mask_rule(MaskRule::Given(vec![7.0, 20.0])));
        let delta = fft(&signal, &fixed.clone().with_stop_rules([StopRule::Fixed(5)])).imfs()[0].sd;
        assert_agreement(&engines(), &signal, &fixed.with_stop_rules([StopRule::Relative(delta)]))
    };
    assert!((0..20).map(tie).sum::<usize>() > 0);
}

#[test]
#[should_panic(expected = "no tie, the margin")]
fn a_real_difference_is_not_taken_for_a_tie() {
    let (signal, settings) = (signal(0, 60, 1), Settings::paper());
    let other = fft(&signal, &settings.clone().with_stop_rules([StopRule::Relative(0.02)]));
    assert_tie(&signal, &settings, [&fft(&signal, &settings), &other]);
}
