//! The default recovers known components, and its boundary keeps the ends from disturbing them.

use std::f64::consts::TAU;

use if_core::{Boundary, MaskRule, Settings, StopRule};

use crate::cases::*;

fn sampled(samples: usize, function: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..samples).map(|i| function(i as f64 / samples as f64)).collect()
}

fn wave(turns: f64, phase: f64) -> f64 {
    (TAU * turns + phase).cos()
}

/// Asserts that there is one IMF per oscillation, from fast to slow, and that their mean relative
/// error is under `most`.
#[track_caller]
fn assert_recovered(
    samples: usize,
    oscillations: &[&dyn Fn(f64) -> f64],
    trend: impl Fn(f64) -> f64,
    most: f64,
) {
    let signal = sampled(samples, |t| trend(t) + oscillations.iter().map(|part| part(t)).sum::<f64>());
    let result = fft(&signal, &Settings::default());
    assert_eq!(result.imfs().len(), oscillations.len(), "{:?}", result.schedule());
    let error = |(row, part): (&[f64], &&dyn Fn(f64) -> f64)| {
        let truth = sampled(samples, part);
        distance(row, &truth) / norm(&truth)
    };
    let mean = result.rows().zip(oscillations).map(error).sum::<f64>() / oscillations.len() as f64;
    assert!(mean < most, "the error is {mean:e}, over {most:e}");
}

/// The bounds are those of the manual's first table, with a fifth to spare.
#[test]
fn the_standard_signals() {
    for (slow, most) in [(19.7, 0.0018), (40.1, 0.0055), (55.1, 0.017)] {
        assert_recovered(4000, &[&|t| wave(81.3 * t, 1.0), &|t| wave(slow * t, 2.0)], |_| 0.0, most);
    }
    let three: [&dyn Fn(f64) -> f64; 3] =
        [&|t| 0.5 * wave(201.3 * t, 1.0), &|t| wave(47.7 * t, 2.0), &|t| 2.0 * wave(9.2 * t, 3.0)];
    assert_recovered(4000, &three, |t| 3.0 * t * t + t, 0.0013);
    let modulated =
        |t: f64| (1.0 + 0.4 * wave(3.3 * t, 0.0)) * wave(150.4 * t + 0.5 * (TAU * 4.1 * t).sin(), 1.0);
    assert_recovered(
        4000,
        &[&modulated, &|t| (1.0 + 0.5 * t) * wave(20.0 * t + 6.0 * t * t, 2.0)],
        |t| 2.0 * t,
        0.005,
    );
    assert_recovered(4000, &[&|t| 0.05 * wave(301.3 * t, 1.0), &|t| wave(12.4 * t, 2.0)], |_| 0.0, 0.0002);
    let burst = |t: f64| (-((t - 0.5) / 0.06).powi(2)).exp() * 0.3 * wave(300.0 * t, 1.0);
    assert_recovered(4000, &[&burst, &|t| wave(21.4 * t, 2.0)], |_| 0.0, 4.5e-5);
}

/// The crop test: a third of a record, decomposed alone, against that third of the whole.
fn crop_error(record: &[f64], boundary: Boundary) -> f64 {
    let masks =
        (0..).map(|i| 6.0 * 2.5f64.powi(i)).take_while(|&mask| mask < record.len() as f64 / 9.0).collect();
    let settings = Settings::default().with_boundary(boundary).with_mask_rule(MaskRule::Given(masks));
    let (settings, third) =
        (settings.with_stop_rules([StopRule::Fixed(5)]), record.len() / 3..2 * record.len() / 3);
    let (whole, alone) = (fft(record, &settings), fft(&record[third.clone()], &settings));
    let expected: Vec<f64> =
        whole.rows().take(whole.imfs().len()).flat_map(|row| row[third.clone()].to_vec()).collect();
    distance(&alone.into_values()[..expected.len()], &expected) / norm(&expected)
}

#[test]
fn prediction_carries_tones_past_the_ends() {
    let tones =
        sampled(30_000, |t| wave(2011.0 * t, 1.0) + wave(283.0 * t, 2.0) + wave(41.0 * t, 3.0) + 5.0 * t);
    assert!(crop_error(&tones, Boundary::Reflect) > 0.05);
    for boundary in [Boundary::Predict, Settings::default().boundary] {
        let error = crop_error(&tones, boundary);
        assert!(error < 0.002, "{boundary}: {error}");
    }
}

#[test]
fn prediction_halves_the_end_effects_of_the_length_of_day() {
    let file =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../data/length-of-day.csv")).unwrap();
    let record: Vec<f64> = file.lines().filter_map(|line| line.split_once(',')?.1.parse().ok()).collect();
    for boundary in [Boundary::Predict, Settings::default().boundary] {
        let error = crop_error(&record, boundary);
        assert!(error < 0.5 * crop_error(&record, Boundary::Reflect), "{boundary}: {error}");
    }
}
