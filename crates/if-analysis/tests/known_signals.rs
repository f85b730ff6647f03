//! The analysis of signals whose amplitude and frequency are known.

use std::f64::consts::TAU;

use if_analysis::{Imfogram, Selection, Summary, energy_shares, instantaneous, orthogonality};

fn sampled(samples: usize, signal: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..samples).map(|t| signal(t as f64)).collect()
}

#[track_caller]
fn assert_within_one_percent(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 0.01, "{found} is not {expected}");
}

#[test]
fn tones_are_right_to_their_very_ends() {
    for (period, size) in [(2.3, 1.0), (7.7, 1e200), (61.0, 1e-200), (430.0, 3.0)] {
        let tone = sampled(3001, |t| size * (TAU * t / period + 1.0).cos());
        let local = instantaneous(&tone).unwrap();
        local.amplitude.iter().for_each(|&amplitude| assert_within_one_percent(amplitude, size));
        local.frequency.iter().for_each(|&frequency| assert_within_one_percent(frequency, 1.0 / period));
        assert_within_one_percent(Summary::of(&tone).amplitude, size);
        if period > 4.0 {
            assert_within_one_percent(Summary::of(&tone).mean_period.unwrap(), period);
        }
    }
}

#[test]
fn a_long_sweep_is_right_at_both_its_ends() {
    // Its ends differ in pace and in height, and the next fast length leaves no room for a bridge between them.
    let (samples, height) = ((1 << 17) - 10, |t: f64| 1.0 + t / 100_000.0);
    let sweep = sampled(samples, |t| height(t) * (TAU * (t / 50.0 + t * t / 4e6)).cos());
    let local = instantaneous(&sweep).unwrap();
    for t in (0..500).chain(samples - 500..samples) {
        assert_within_one_percent(local.amplitude[t], height(t as f64));
        assert_within_one_percent(local.frequency[t], 0.02 + t as f64 / 2e6);
    }
}

#[test]
fn a_modulated_chirp_is_followed_away_from_the_ends() {
    let (envelope, frequency) = (|t: f64| 2.0 + (t / 500.0).sin(), |t: f64| 0.01 + 1e-5 * t);
    let local =
        instantaneous(&sampled(5000, |t| envelope(t) * (TAU * frequency(t / 2.0) * t).cos())).unwrap();
    for t in 250..4750 {
        assert_within_one_percent(local.amplitude[t], envelope(t as f64));
        assert_within_one_percent(local.frequency[t], frequency(t as f64));
    }

    let mut imfogram = Imfogram::new(5000, 50);
    imfogram.add(&local).unwrap();
    let edges = imfogram.edges(if_analysis::FrequencyAxis::Logarithmic, 40);
    let grid = imfogram.grid(&edges).unwrap();
    for window in 3..47 {
        let (t, band) =
            (100.0 * window as f64 + 49.5, grid.iter().position(|band| band[window] > 0.0).unwrap());
        assert_within_one_percent(grid[band][window], envelope(t));
        assert!((0.99 * edges[band]..1.01 * edges[band + 1]).contains(&frequency(t)));
    }
    assert!(imfogram.grid(&[0.2, 0.1]).is_err());
    assert!(
        imfogram.merge(Imfogram::new(5000, 49)).is_err() && imfogram.merge(Imfogram::new(4999, 50)).is_err()
    );
}

#[test]
fn frequency_stays_in_range_on_anything() {
    let beats = sampled(999, |t| (0.05 * t).cos() + 0.95 * (0.4 * t).cos());
    for row in [beats, sampled(500, |t| (t * t).sin()), vec![0.0; 40], vec![3.0], vec![1.0, -1.0]] {
        let local = instantaneous(&row).unwrap();
        assert!(local.frequency.iter().all(|frequency| (0.0..=0.5).contains(frequency)));
        assert!(local.amplitude.iter().all(|amplitude| (0.0..10.0).contains(amplitude)));
    }
    assert!(instantaneous(&[]).is_err() && instantaneous(&[f64::NAN]).is_err());
}

#[test]
fn a_burst_has_the_period_of_its_loud_part() {
    let burst =
        sampled(4000, |t| (-((t - 2000.0) / 200.0).powi(2)).exp() * (TAU * t / 50.0).sin() + 1e-6 * t.sin());
    assert_within_one_percent(Summary::of(&burst).mean_period.unwrap(), 50.0);
    let lopsided: Vec<f64> = (0..1000).map(|t| if t % 50 < 10 { 4.0 } else { -1.0 }).collect();
    assert_within_one_percent(Summary::of(&lopsided).mean_period.unwrap(), 50.0);
    assert_eq!(Summary::of(&[-1.0, 1.0, 1.0, 1.0, -1.0]).mean_period, Some(6.0));
    assert_eq!(Summary::of(&[1.0, 2.0, -1.0]).mean_period, None);
}

#[test]
fn shares_angles_and_sums_of_two_tones_and_a_constant() {
    let rows = [
        sampled(1000, |t| 1e200 * (TAU * t / 10.0).sin()),
        sampled(1000, |t| 3e200 * (TAU * t / 100.0).sin()),
        vec![7e200; 1000],
    ];
    let shares = energy_shares(&rows.each_ref().map(|row| Summary::of(row)));
    assert!((shares[0] - 0.1).abs() < 1e-12 && (shares[1] - 0.9).abs() < 1e-12 && shares[2] < 1e-20);
    let cosines = orthogonality(&[&rows[0], &rows[1], &rows[0], &vec![0.0; 1000]]).unwrap();
    assert!(cosines[0][1].abs() < 1e-12 && cosines[2][0] == 1.0 && cosines[3][3] == 0.0);
    assert_eq!(Selection::Periods(50.0..=200.0).sum(&rows).unwrap(), rows[1]);
    assert_eq!(Selection::Periods(200.0..=f64::INFINITY).sum(&rows).unwrap(), rows[2]);
}

fn ringing(since: f64, period: f64, ratio: f64) -> f64 {
    let angle = TAU * since.max(0.0) / period;
    (-ratio * angle / (1.0 - ratio * ratio).sqrt()).exp() * angle.sin()
}

/// Evenly spread from -0.5 to 0.5.
fn hiss(t: f64) -> f64 {
    (t * t * 0.618_033_988_749_895).fract() - 0.5
}

#[test]
fn a_free_decay_has_its_damping_and_its_period() {
    for (period, ratio, noise) in
        [(2.3, 0.002, 0.01), (7.0, 0.0003, 0.1), (40.0, 0.01, 0.1), (23.0, 0.08, 1e-4)]
    {
        let summary = Summary::of(&sampled(6000, |t| ringing(t - 700.0, period, ratio) + noise * hiss(t)));
        assert!((summary.damping_ratio.unwrap() / ratio - 1.0).abs() < 0.03, "{period} {summary:?}");
        assert!((summary.mean_period.unwrap() / period - 1.0).abs() < 0.01, "{period} {summary:?}");
    }
}

#[test]
fn nothing_else_has_a_damping() {
    let wave = |t: f64| (TAU * t / 20.0).sin();
    let others: [&dyn Fn(f64) -> f64; 7] = [
        &|t| wave(t) + 0.1 * hiss(t),
        &|t| wave(t) * (t / 2000.0).exp(),
        &|t| ringing(t % 1000.0, 20.0, 0.02),
        &|t| wave(t + t * t / 30_000.0) * (-t / 2000.0).exp(),
        &|t| wave(t) * (2.0 + (TAU * t / 9000.0).cos()),
        &|t| wave(t) * (-t / 9000.0).exp() * (1.0 + 0.3 * (t / 100.0).sin()),
        &|t| wave(t) * if t < 3000.0 { 1.0 } else { 0.0 },
    ];
    for (index, other) in others.into_iter().enumerate() {
        assert_eq!(Summary::of(&sampled(6000, other)).damping_ratio, None, "{index}");
    }
}
