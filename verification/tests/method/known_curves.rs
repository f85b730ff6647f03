//! The adaptive preset gives back the parts that a signal was made of. Each needs another part of the search.

use std::f64::consts::TAU;

use if_core::{CurveRule, Settings, StopReason};

use crate::cases::*;

const SAMPLES: usize = 3000;

/// Time runs from 0 to 1.
fn part(value: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..SAMPLES).map(|index| value(index as f64 / SAMPLES as f64)).collect()
}

fn wave(amplitude: f64, turns: impl Fn(f64) -> f64) -> Vec<f64> {
    part(|t| amplitude * (TAU * turns(t) + 1.0).cos())
}

fn noise(deviation: f64) -> Vec<f64> {
    gaussian(SAMPLES, 11).iter().map(|sample| deviation * sample).collect()
}

/// The parts are followed, in their order, and nothing else is.
#[track_caller]
fn assert_found_by(rule: CurveRule, parts: &[Vec<f64>], rest: &[f64], most: f64) {
    let signal = parts.iter().fold(rest.to_vec(), |sum, part| mix(1.0, &sum, 1.0, part));
    let result = fft(&signal, &Settings::default().with_curve_rule(rule));
    let errors: Vec<f64> =
        result.rows().zip(parts).map(|(row, part)| distance(row, part) / norm(part)).collect();
    let followed = result.details().iter().filter(|imf| imf.stop_reason == StopReason::Followed).count();

    assert!(
        followed == parts.len() && errors.iter().all(|&error| error < most),
        "{followed} rows: {errors:?}"
    );
}

#[track_caller]
fn assert_found(parts: &[Vec<f64>], rest: &[f64], most: f64) {
    assert_found_by(CurveRule::Search, parts, rest, most);
}

/// What a fit of so many numbers takes in of white noise, as a share of a wave of this amplitude.
fn noise_in_fit(deviation: f64, amplitude: f64, numbers: f64) -> f64 {
    deviation / amplitude * (2.0 * numbers / SAMPLES as f64).sqrt()
}

#[test]
fn an_exponential_chirp_on_a_steep_trend() {
    assert_found(&[wave(1.0, |t| 4.0 * (3.1 * t).exp())], &part(|t| 9.0 * (2.0 * t).exp()), 1e-3);
}

#[test]
fn two_tones_that_wander_together() {
    let wander = |t: f64| (TAU * 2.1 * t).sin();
    let parts = [wave(1.0, |t| 180.0 * t + 7.0 * wander(t)), wave(0.8, |t| 70.0 * t + 2.8 * wander(t))];
    assert_found(&parts, &part(|t| t), 1e-3);
}

#[test]
fn a_clean_wander_is_followed_closely_once_no_line_is_missing() {
    assert_found(&[wave(1.0, |t| 20.0 * t + 1.5 * (TAU * t).sin())], &noise(0.0), 2e-5);
}

#[test]
fn three_chirps_that_cross() {
    let chirp = |amplitude: f64, from: f64, rise: f64| wave(amplitude, |t| from * t + rise * t * t);
    let parts = [chirp(0.8, 400.0, -150.0), chirp(1.0, 40.0, 170.0), chirp(0.6, 130.0, 15.0)];
    assert_found(&parts, &noise(0.0), 1e-3);
}

#[test]
fn a_vibrato_across_a_chirp() {
    let parts =
        [wave(0.8, |t| 60.0 * t + 190.0 * t * t), wave(1.0, |t| 220.0 * t + 2.0 * (TAU * 2.3 * t).sin())];
    assert_found(&parts, &noise(0.0), 0.01);
}

#[test]
fn two_tones_that_jump_together() {
    let jump = |t: f64| t + 1.6 * (t - 0.45).max(0.0);
    assert_found(&[wave(1.0, |t| 90.0 * jump(t)), wave(1.0, |t| 31.0 * jump(t))], &noise(0.0), 0.03);
    // With so few cycles, neither jump can be placed without the other.
    let jump = |t: f64| t + 1.7 * (t - 0.55).max(0.0);
    assert_found(&[wave(1.0, |t| 45.0 * jump(t)), wave(0.7, |t| 16.0 * jump(t))], &noise(0.0), 0.03);
}

#[test]
fn a_tone_that_jumps_from_few_cycles_is_one_row() {
    for (paces, at) in [[9.0, 31.0], [31.0, 9.0]]
        .into_iter()
        .flat_map(|both| (112..150).step_by(3).map(move |at| (both, at)))
    {
        let turns = |i: usize| (paces[0] * i.min(at) as f64 + paces[1] * i.saturating_sub(at) as f64) / 260.0;
        let signal: Vec<f64> = (0..260).map(|i| (TAU * turns(i) + at as f64).cos()).collect();
        let error = distance(fft(&signal, &Settings::adaptive()).row(0), &signal) / norm(&signal);
        assert!(error < 0.03, "{error} for {paces:?} at {at}");
    }
}

#[test]
fn a_jump_in_phase_or_amplitude_stays_sharp() {
    assert_found(&[wave(1.0, |t| 210.0 * t + 0.3 * f64::from(t > 0.4))], &noise(0.0), 1e-3);
    assert_found(&[part(|t| (1.0 + f64::from(t > 0.6)) * (TAU * 170.0 * t).cos())], &noise(0.0), 1e-3);
}

#[test]
fn lines_that_wander_side_by_side_in_noise_are_seldom_exchanged() {
    let are_apart = |&seed: &u64| {
        let turns = |t: f64| 190.0 * t + 6.0 * (TAU * 1.3 * t + seed as f64).sin();
        let parts = [wave(1.0, |t| 1.22 * turns(t)), wave(1.3, turns)];
        let signal = mix(1.0, &mix(1.0, &parts[0], 1.0, &parts[1]), 1.0, &gaussian(SAMPLES, seed));
        let result = fft(&signal, &Settings::adaptive());
        result.rows().zip(&parts).all(|(row, part)| distance(row, part) < 0.3 * norm(part))
    };
    assert!((0..12).filter(are_apart).count() >= 10);
}

#[test]
fn a_guided_chirp_of_few_cycles_keeps_its_growth() {
    let pace = |t: f64| 8.0 + 30.0 * t.powi(3);
    let chirp = part(|t| (-((t - 0.75) / 0.09).powi(2)).exp() * (TAU * (8.0 * t + 7.5 * t.powi(4))).cos());
    let rule = if_track::guided(&part(pace), SAMPLES as f64, &[1.0]).unwrap();
    let is_kept = |size: f64, seed: u64| {
        let signal = mix(1.0, &chirp, size, &random_band(6.0, 90, seed));
        let result = fft(&signal, &Settings::default().with_curve_rule(rule.clone()));
        distance(result.row(0), &chirp) < 0.35 * norm(&chirp)
    };
    assert!(is_kept(0.0, 0));
    let count = (0..12).filter(|&seed| is_kept(0.12, seed)).count();
    assert!(count >= 10, "{count}");
}

#[test]
fn the_orders_of_a_guide_keep_their_swell_beside_a_tone_that_crosses_them() {
    let order = |k: f64| {
        part(|t| (1.0 + 0.4 * (17.0 * t + k).sin()) * (TAU * k * (40.0 * t + 40.0 * t * t)).cos() / k)
    };
    let rule = if_track::guided(&part(|t| 40.0 + 80.0 * t), SAMPLES as f64, &[1.0, 2.0, 3.0]).unwrap();
    assert_found_by(rule, &[order(3.0), order(2.0), order(1.0), wave(1.0, |t| 143.0 * t)], &noise(0.0), 0.02);
}

#[test]
fn a_chirp_that_starts_and_stops_and_a_tone_that_pauses() {
    let within =
        |part: Vec<f64>, is_on: fn(usize) -> bool| (0..SAMPLES).map(move |i| part[i] * f64::from(is_on(i)));
    let chirp = within(wave(1.0, |t| 120.0 * t + 130.0 * t * t), |i| (750..2100).contains(&i));
    assert_found(&[chirp.collect(), wave(1.0, |t| 47.0 * t)], &noise(0.0), 0.01);
    let paused = within(wave(1.0, |t| 203.0 * t), |i| !(1200..1900).contains(&i));
    assert_found(&[paused.collect(), wave(1.0, |t| 47.0 * t)], &noise(0.0), 0.1);
}

#[test]
fn a_chirp_that_passes_nyquist() {
    assert_found(&[wave(1.0, |t| 600.0 * t + 700.0 * t * t)], &noise(0.0), 0.01);
}

#[test]
fn tones_at_five_to_four() {
    assert_found(&[wave(1.0, |t| 100.3 * t), wave(1.0, |t| 80.1 * t)], &noise(0.0), 1e-3);
}

#[test]
fn tones_under_noise_and_on_a_random_walk() {
    let parts = [wave(1.0, |t| 143.3 * t), wave(1.0, |t| 37.7 * t)];
    assert_found(&parts, &noise(2.0), noise_in_fit(2.0, 1.0, 12.0));
    let mut walk = noise(0.08);
    (1..SAMPLES).for_each(|i| walk[i] += walk[i - 1]);
    assert_found(&parts, &walk, noise_in_fit(0.08 * SAMPLES as f64 / (TAU * 37.7), 1.0, 12.0));
}

#[test]
fn a_modulated_tone_and_a_fading_chirp_in_noise() {
    let modulated = part(|t| (1.0 + 0.5 * (TAU * 3.1 * t).cos()) * (TAU * 211.0 * t).cos());
    let fading = part(|t| (1.5 - t) * (TAU * (45.0 * t + 6.0 * t * t)).cos());
    assert_found(&[modulated, fading], &noise(0.4), noise_in_fit(0.4, 1.0, 60.0));
}

#[test]
fn the_harmonics_of_a_sweep_in_noise() {
    let run_up = |t: f64| 28.0 * t + 50.0 * t * t + 4.0 * (TAU * 1.5 * t).sin() / TAU;
    let parts = [wave(0.15, |t| 3.0 * run_up(t)), wave(0.6, |t| 2.0 * run_up(t)), wave(1.0, run_up)];
    assert_found(&parts, &noise(0.3), noise_in_fit(0.3, 0.15, 60.0));
}

#[test]
fn a_harmonic_too_faint_for_a_ridge_is_found_from_its_fundamental() {
    let run_up = |t: f64| 28.0 * t + 50.0 * t * t + 4.0 * (TAU * 1.5 * t).sin() / TAU;
    let parts = [wave(0.08, |t| 3.0 * run_up(t)), wave(0.12, |t| 2.0 * run_up(t)), wave(1.0, run_up)];
    assert_found(&parts, &noise(0.25), noise_in_fit(0.25, 0.08, 30.0));
}

#[test]
fn chirps_that_cross_slowly_in_noise_do_not_turn_back() {
    for rise in [50.0, 60.0, 70.0] {
        let parts =
            [wave(1.0, |t| (105.0 + 2.0 * rise) * t - rise * t * t), wave(1.0, |t| 100.0 * t + rise * t * t)];
        assert_found(&parts, &noise(0.3), noise_in_fit(0.3, 1.0, 40.0));
    }
}

#[test]
fn a_faint_chirp_beside_a_strong_tone() {
    assert_found(&[wave(0.003, |t| 300.0 * t + 90.0 * t * t), wave(1.0, |t| 61.0 * t)], &noise(0.0), 0.01);
}

#[test]
fn a_waveform_is_one_row_beside_a_tone() {
    let turns = |t: f64| 40.0 * t + 9.0 * t * t;
    let harmonic = |t: f64, order: f64| (TAU * order * turns(t) + order).cos() / (order * order);
    let pulse = part(|t| (1..7).map(|order| harmonic(t, f64::from(order))).sum());
    assert_found_by(CurveRule::Waveforms, &[pulse, wave(0.5, |t| 11.3 * t)], &noise(0.03), 0.02);
}

#[test]
fn nothing_in_white_noise_or_a_random_walk() {
    for kind in [0, 1] {
        (0..8).for_each(|seed| assert_found(&[], &signal(kind, 700, seed), 0.0));
    }
}

/// Tones of random amplitudes and phases at `count` frequencies from `lowest` on, of variance 1/2 together.
fn random_band(lowest: f64, count: usize, seed: u64) -> Vec<f64> {
    let sizes = gaussian(2 * count, seed);
    let tone = |t: f64, rank: usize| {
        let (sin, cos) = (TAU * (lowest + 0.7 * rank as f64) * t).sin_cos();
        sizes[2 * rank] * cos + sizes[2 * rank + 1] * sin
    };
    part(|t| (0..count).map(|rank| tone(t, rank)).sum::<f64>() / (2.0 * count as f64).sqrt())
}

#[test]
fn random_bands_in_noise_are_a_row_each() {
    let parts = [random_band(300.0, 80, 1), random_band(80.0, 25, 2)];
    // The wider has 56 bins of two numbers each.
    assert_found(&parts, &noise(0.2), 2.0 * noise_in_fit(0.2, 1.0, 112.0));
}

#[test]
fn a_steady_tone_just_beside_a_random_band_has_its_own_row() {
    for seed in 1..4 {
        let parts = [wave(0.8, |t| 46.3 * t), random_band(36.0, 8, seed)];
        assert_found(&parts, &noise(0.3), 0.25);
    }
}

#[test]
fn noise_that_ends_below_nyquist_is_not_followed() {
    assert_found(&[], &mix(1.0, &random_band(1.0, 1700, 3), 1.0, &noise(0.001)), 0.0);
}

/// The most that a followed row's frequency varies, as a share.
fn unsteadiness(signal: &[f64]) -> f64 {
    let result = fft(signal, &Settings::adaptive());
    let curves = result.curves().filter(|curves| curves.rows() > 0).unwrap();
    let spread = |row: usize| {
        let frequencies = curves.frequency(row);
        frequencies.iter().copied().fold(0.0, f64::max) / frequencies.iter().copied().fold(1.0, f64::min)
            - 1.0
    };
    (0..curves.rows()).map(spread).fold(0.0, f64::max)
}

#[test]
fn the_phase_does_not_do_the_work_of_a_random_envelope() {
    for seed in 1..5 {
        assert!(unsteadiness(&mix(1.0, &random_band(150.0, 40, seed), 1.0, &noise(0.3))) < 1e-6);
    }
}

#[test]
fn the_tides_in_the_length_of_day_are_steady() {
    let record = length_of_day();
    let found: Vec<f64> = record.chunks(970).take(6).map(unsteadiness).collect();
    assert!(found.iter().all(|&spread| spread < 0.1), "{found:?}");
}

#[test]
fn a_click_does_not_turn_a_random_band_into_lines() {
    for seed in 1..4 {
        let mut signal = mix(1.0, &random_band(150.0, 40, seed), 1.0, &noise(0.3));
        signal[2000] += 40.0;
        assert!(unsteadiness(&signal) < 1e-6);
    }
}
