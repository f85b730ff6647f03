//! Seasons keep the method's properties.

use std::f64::consts::TAU;

use if_core::{Decomposition, Settings};
use proptest::prelude::*;

use crate::agreement::assert_agreement;
use crate::cases::*;

/// A sharp shape that swells, and a slow one whose phase wanders; with noise or without.
fn seasonal(samples: usize, [short, long]: [f64; 2], seed: u64) -> Vec<f64> {
    let value = |t: f64| {
        let share = t / samples as f64;
        (2.0 * (TAU * t / short).cos()).exp() * (1.0 + 0.3 * (5.0 * share).sin())
            + (TAU * t / long + share * share).sin()
    };
    let clean: Vec<f64> = (0..samples).map(|t| value(t as f64)).collect();
    mix(1.0, &clean, [0.0, 0.03, 0.3][seed as usize % 3], &signal(0, samples, seed))
}

fn replay(result: &Decomposition) -> Settings {
    Settings::default().with_schedule(&result.schedule())
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn all_engines_agree(samples in 90..150usize, short in 2.0..9.0, long in 20.0..45.0, seed in 0..1000u64) {
        let signal = seasonal(samples, [short, long], seed);
        assert_agreement(&engines(), &[&signal], &Settings::default().with_seasons([short, long]));
    }

    #[test]
    fn they_replay_and_units_have_no_say(samples in 200..2000usize, short in 2.0..30.0, long in 50.0..100.0, seed in 0..1000u64) {
        let (signal, settings) = (seasonal(samples, [short, long], 3 * seed + 1), Settings::default().with_seasons([long, short]));
        let first = fft(&signal, &settings);
        let scaled = fft(&signal.iter().map(|sample| 7e100 - 3e99 * sample).collect::<Vec<_>>(), &settings);
        prop_assert!(first.details()[1].steps > 0, "the engine had no part in it");
        for row in 0..2 {
            prop_assert!(distance(fft(&signal, &replay(&first)).row(row), first.row(row)) < 1e-12 * norm(&signal));
            let back = mix(-1.0 / 3e99, scaled.row(row), 0.0, &signal);
            prop_assert!(distance(&back, first.row(row)) < 1e-6 * norm(&signal));
        }
    }

    #[test]
    fn any_signal_of_two_cycles_is_split(kind in 0..4usize, samples in 4..80usize, share in 0.0..=1.0, seed in 0..1000u64) {
        let period = 2.0 + share * (samples as f64 / 2.0 - 2.0);
        for signal in [signal(kind as _, samples, seed), vec![3.0; samples]] {
            let result = fft(&signal, &Settings::default().with_seasons([period]));
            let sum = result.rows().fold(vec![0.0; samples], |sum, row| mix(1.0, &sum, 1.0, row));
            prop_assert!(distance(&sum, &signal) <= 1e-12 * norm(&signal) && norm(result.row(0)) <= 3.0 * norm(&signal));
            prop_assert_eq!(fft(&signal, &replay(&result)).details().len(), result.details().len());
        }
    }
}

#[test]
fn an_episode_has_no_say_in_a_season_nor_in_its_replay() {
    let season: Vec<f64> = (0..120).map(|t| (TAU * f64::from(t % 12).powi(2) / 144.0).sin()).collect();
    let season = mix(1.0, &season, -season.iter().sum::<f64>() / 120.0, &[1.0; 120]);
    for episode in [2..7, 50..58, 113..120] {
        let mut signal = mix(1.0, &season, 0.1, &gaussian(120, 4));
        signal
            .iter_mut()
            .enumerate()
            .for_each(|(t, own)| *own += 0.3 * t as f64 - 6.0 * f64::from(episode.contains(&t)));
        let found = fft(&signal, &Settings::default().with_seasons([12.0]));
        let [own] = &found.curves().unwrap().episodes[..] else { panic!("{episode:?} is not found alone") };
        assert!(own.start <= episode.start && episode.end <= own.end && own.len() < 15, "{own:?}");
        assert!(distance(found.row(0), &season) < 0.1 * norm(&season));
        assert!(distance(fft(&signal, &replay(&found)).row(0), found.row(0)) < 1e-10);
    }
}

#[test]
fn a_season_that_grows_or_whose_edge_drifts_has_no_episodes() {
    let growing = |t: f64| (t / 60.0).exp() * (3.0 * (TAU * t / 12.0).cos()).exp();
    let drifting = |t: f64| f64::from((t / 100.0 + 0.03 * (t / 150.0).sin()).fract() < 0.4);
    for (shape, period) in [(&growing as &dyn Fn(f64) -> f64, 12.0), (&drifting, 100.0)] {
        let clean: Vec<f64> = (0..12 * period as usize).map(|t| shape(t as f64)).collect();
        let found = fft(
            &mix(1.0, &clean, 0.02, &gaussian(clean.len(), 1)),
            &Settings::default().with_seasons([period]),
        );
        assert_eq!(found.curves().unwrap().episodes, [], "{period}");
    }
}
