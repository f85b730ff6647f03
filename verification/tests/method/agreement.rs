//! The three engines give the same decomposition.

use if_core::{Engine, MaskRule, Schedule, Settings, StopRule};
use proptest::prelude::*;

use crate::cases::*;

/// Of the signal's norm.
const TOLERANCE: f64 = 1e-10;

/// The round-off in a norm that a stop test compares, as a share of the signal's norm.
const ROUND_OFF: f64 = 1e-13;

/// Asserts that the engines agree. Where their step counts differ, proves that the stop test is a
/// tie to round-off, and compares by replay instead. Returns the number of such ties.
pub fn assert_agreement(engines: &[Box<dyn Engine>], channels: &[&[f64]], settings: &Settings) -> usize {
    let reference = if_track::decompose(engines[0].as_ref(), channels, settings).unwrap();
    let (schedule, mut ties) = (reference[0].schedule(), 0);
    for engine in &engines[1..] {
        let mut other = if_track::decompose(engine.as_ref(), channels, settings).unwrap();
        if other[0].schedule() == schedule {
            assert_eq!(other[0].end_reason(), reference[0].end_reason());
        } else {
            assert_tie(channels, settings, [&schedule, &other[0].schedule()]);
            println!("{} ties with {} on a stop test; comparing by replay", engine.name(), engines[0].name());
            other =
                if_track::decompose(engine.as_ref(), channels, &settings.clone().with_schedule(&schedule))
                    .unwrap();
            ties += 1;
        }
        for ((reference, other), channel) in reference.iter().zip(&other).zip(channels) {
            assert_eq!(other.schedule(), schedule);
            assert_same_rows(reference, other, TOLERANCE * norm(channel));
        }
    }
    ties
}

/// At the first IMF where the schedules differ, the masks must be equal, and at every step from the
/// one count to the other some channel's tested norm must be within round-off of its threshold.
fn assert_tie(channels: &[&[f64]], settings: &Settings, schedules: [&Schedule; 2]) {
    let [left, right] = schedules.map(|schedule| schedule.iter().collect::<Vec<_>>());
    let index =
        left.iter().zip(&right).position(|(a, b)| a != b).expect("the number of IMFs differs with no tie");
    assert_eq!(left[index].0, right[index].0, "the masks of IMF {index} differ with no tie");

    // The norms over the original samples stand for those over the period.
    let margin = |signal: &[f64], steps: usize| {
        let replay = |steps| {
            let schedule = left[..index].iter().copied().chain([(left[index].0, steps)]).collect();
            fft(signal, &settings.clone().with_schedule(&schedule))
        };
        let now = replay(steps);
        let (size, sd) = (norm(now.row(index)), now.details()[index].sd);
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
        margin / norm(signal)
    };
    for steps in left[index].1.min(right[index].1)..left[index].1.max(right[index].1) {
        let margin = channels.iter().map(|signal| margin(signal, steps)).fold(f64::INFINITY, f64::min);
        assert!(margin <= ROUND_OFF, "IMF {index}, step {steps}: no tie, the margin is {margin:e}");
    }
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn all_engines_agree((kind, samples, seed) in signals(70), settings in settings(true)) {
        assert_agreement(&engines(), &[&signal(kind, samples, seed)], &settings);
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn fft_and_direct_agree_on_longer_signals((kind, samples, seed) in signals(2500), settings in settings(true)) {
        assert_agreement(&engines()[..2], &[&signal(kind, samples, seed)], &settings);
    }

    #[test]
    fn engines_with_eigenvalues_agree_on_the_threshold(
        (kind, samples, seed) in signals(70), settings in settings(true), gamma in 0.001..0.9,
    ) {
        let [fft, _, matrix] = engines();
        assert_agreement(&[fft, matrix], &[&signal(kind, samples, seed)], &settings.with_gamma(gamma));
    }
}

#[test]
fn a_tie_is_proved_and_compared_by_replay() {
    // With δ equal to the SD of some step, round-off decides whether that step is the last.
    let tie = |seed| {
        let (signal, fixed) =
            (signal(0, 60, seed), Settings::paper().with_mask_rule(MaskRule::Given(vec![7.0, 20.0])));
        let delta = fft(&signal, &fixed.clone().with_stop_rules([StopRule::Fixed(5)])).details()[0].sd;
        assert_agreement(&engines(), &[&signal], &fixed.with_stop_rules([StopRule::Relative(delta)]))
    };
    assert!((0..20).map(tie).sum::<usize>() > 0);
}

#[test]
#[should_panic(expected = "no tie, the margin")]
fn a_real_difference_is_not_taken_for_a_tie() {
    let (signal, settings) = (signal(0, 60, 1), Settings::paper());
    let other = fft(&signal, &settings.clone().with_stop_rules([StopRule::Relative(0.02)]));
    assert_tie(&[&signal], &settings, [&fft(&signal, &settings).schedule(), &other.schedule()]);
}
