//! The default recovers known components, and its boundary keeps the ends from disturbing them.

use std::f64::consts::TAU;

use if_core::{Boundary, MaskRule, Settings, StopRule};
use rand::{RngExt, SeedableRng};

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
    assert_eq!(result.details().len(), oscillations.len(), "{:?}", result.schedule());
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

/// Draws from this range, the same on every run.
fn draws(seed: u64) -> impl FnMut(std::ops::Range<f64>) -> f64 {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    move |range| random.random_range(range)
}

#[test]
fn a_lone_sweep_is_one_imf() {
    assert_recovered(2000, &[&|t| wave(20.0 * t + 90.0 * t * t, 0.0)], |_| 0.0, 0.02);
    let mut draw = draws(1);
    for _ in 0..40 {
        let samples = draw(1000.0..20_000.0);
        let (from, to, phase) = (draw(15.0..40.0), samples * draw(0.08..0.38), draw(0.0..TAU));
        let (from, to) = if draw(0.0..1.0) < 0.5 { (from, to) } else { (to, from) };
        let (from, to) = (from.max(to / 12.0), to.max(from / 12.0));
        let exponential = |t: f64| wave(from * ((to / from).powf(t) - 1.0) / (to / from).ln(), phase);
        assert_recovered(samples as usize, &[&exponential], |_| 0.0, 0.02);
        assert_recovered(
            samples as usize,
            &[&|t| wave(from * t + (to - from) * t * t / 2.0, phase)],
            |t| 3.0 * t,
            0.02,
        );
    }
}

#[test]
fn a_lone_sweep_is_one_imf_when_it_fades_in_and_out() {
    let mut draw = draws(5);
    for _ in 0..20 {
        let (samples, from, phase) = (draw(2000.0..20_000.0) as usize, draw(10.0..40.0), draw(0.0..TAU));
        let (rise, ramp) = (from * draw(1.0..4.0), draw(0.05..0.5));
        let tapers: [&dyn Fn(f64) -> f64; 2] =
            [&|t| 1.0 - wave(0.5 * (t.min(1.0 - t) / ramp).min(1.0), 0.0), &|t| {
                (-((t - 0.5) / 0.2).powi(2)).exp()
            }];
        for taper in tapers {
            assert_recovered(samples, &[&|t| taper(t) * wave(from * t + rise * t * t, phase)], |_| 0.0, 0.01);
        }
    }
}

#[test]
fn close_tones_part_at_any_sampling_rate() {
    let mut draw = draws(6);
    for _ in 0..40 {
        let (samples, phase) = (draw(6.3..10.0).exp() as usize, draw(0.0..TAU));
        assert_recovered(
            samples,
            &[&|t| wave(64.8 * t, phase), &|t| 1.3 * wave(54.7 * t, 1.0)],
            |_| 0.0,
            0.12,
        );
    }
}

#[test]
fn cuts_seldom_put_a_side_lobe_on_a_tone() {
    let mut draw = draws(7);
    let is_dented = |_: &u32| {
        let (samples, slow, phase) = (draw(2000.0..8000.0) as usize, draw(35.0..80.0), draw(0.0..TAU));
        let (cycles, size) = (slow * draw(1.4..1.7), draw(0.4..2.5));
        let fast = sampled(samples, |t| wave(cycles * t, phase));
        let signal = mix(1.0, &fast, size, &sampled(samples, |t| wave(slow * t, 2.0)));
        distance(fft(&signal, &Settings::default()).row(0), &fast) > 0.07 * norm(&fast)
    };
    assert!((0..150).filter(is_dented).count() <= 2);
}

#[test]
fn the_bend_of_a_rough_trend_stays_in_the_trend() {
    for seed in 0..20 {
        let mut walk = gaussian(2000, seed);
        (1..2000).for_each(|i| walk[i] += 0.98 * walk[i - 1]);
        let bend = sampled(2000, |t| 24.0 * (t - 0.5).powi(2));
        let signal = mix(1.0, &mix(1.0, &bend, 0.05, &walk), 3.5, &tone(2000, 43.7));
        let error = distance(fft(&signal, &Settings::default()).trend(), &bend) / norm(&bend);
        assert!(error < 0.2, "{error} for seed {seed}");
    }
}

#[test]
fn a_wave_of_few_cycles_is_one_imf() {
    let mut draw = draws(2);
    for _ in 0..100 {
        let (samples, cycles, phase) = (draw(5.0..10.0).exp() as usize, draw(1.6..2.6), draw(0.0..TAU));
        assert_recovered(samples, &[&|t| wave(cycles * t, phase)], |_| 0.0, 0.05);
        assert_recovered(
            samples,
            &[&|t| wave(11.0 * cycles * t, phase), &|t| 11.0 * wave(cycles * t, phase)],
            |_| 9.0,
            0.05,
        );
    }
}

#[test]
fn a_steep_trend_hides_nothing() {
    let growth = |t: f64| 100.0 * (2.4 * t).exp();
    assert_recovered(240, &[&|t| 0.02 * growth(t) * (TAU * 20.0 * t).sin()], growth, 0.01);
    assert_recovered(240, &[&|t| 2.0 * (TAU * 20.0 * t).sin()], |t| 360.0 * t, 0.01);
    let mut draw = draws(3);
    for _ in 0..30 {
        let (samples, slow, phase, size) =
            (draw(6.5..10.0).exp() as usize, draw(7.0..25.0), draw(0.0..TAU), draw(0.5..1.2));
        let fast = slow * draw(3.0..6.0);
        let trends: [&dyn Fn(f64) -> f64; 3] =
            [&|t| 3000.0 * size * t, &|t| (7.0 * size * t).exp(), &|t| 4000.0 * size * (t - 0.5).powi(2)];
        for trend in trends {
            assert_recovered(
                samples,
                &[&|t| wave(fast * t, phase), &|t| wave(slow * t, 2.0 * phase)],
                trend,
                0.01,
            );
        }
    }
}

#[test]
fn a_pulse_a_step_or_a_curve_is_all_trend() {
    let mut draw = draws(4);
    for _ in 0..60 {
        let (samples, centre, width) = (draw(3.0..9.0).exp() as usize, draw(0.2..0.8), draw(0.03..0.4));
        let shapes: [fn(f64) -> f64; 6] = [
            f64::tanh,
            f64::exp,
            f64::abs,
            |x| (-x * x).exp(),
            |x| 1.0 / (1.0 + x * x),
            |x| f64::from(x > 0.0),
        ];
        for (kind, shape) in shapes.iter().enumerate() {
            let result = fft(&sampled(samples, |t| shape((t - centre) / width)), &Settings::default());
            assert!(result.details().is_empty(), "shape {kind} in {samples} samples");
        }
    }
}

#[test]
fn a_step_under_a_tone_does_not_throw_the_curve_off() {
    for (samples, period, step) in (40..140)
        .flat_map(|n| [2.0, 4.0, 8.0, 16.0].map(|p| [3, 9, n / 2, n - 4].map(|at| (n, p, at))))
        .flatten()
    {
        let signal: Vec<f64> =
            (0..samples).map(|i| wave(i as f64 / period, 1.0) + 2.0 * f64::from(i > step)).collect();
        let largest =
            fft(&signal, &Settings::default()).into_values().into_iter().map(f64::abs).fold(0.0, f64::max);
        assert!(largest < 10.0, "{largest} in {samples} samples, period {period}, step at {step}");
    }
}

#[test]
fn a_spike_hides_nothing_and_does_not_reach_the_far_end() {
    let tones = sampled(4000, |t| wave(301.0 * t, 1.0) + wave(83.0 * t, 2.0));
    for height in [5000.0, -1e7] {
        let mut spiked = tones.clone();
        spiked[3900] += height;
        let result = fft(&spiked, &Settings::default().with_max_imfs(4));
        // A mask of two periods reaches the slower tone.
        assert!(result.details().last().unwrap().mask_length > 2.0 * 4000.0 / 83.0);
    }
    let mut spiked = tones.clone();
    spiked[3990] += 5000.0;
    let masks = Settings::default()
        .with_mask_rule(MaskRule::Given(vec![27.0, 100.0]))
        .with_stop_rules([StopRule::Fixed(5)]);
    let (clean, result) = (fft(&tones, &masks), fft(&spiked, &masks));
    assert!(distance(&result.row(1)[..3000], &clean.row(1)[..3000]) < 1e-3 * norm(clean.row(1)));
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
        whole.rows().take(whole.details().len()).flat_map(|row| row[third.clone()].to_vec()).collect();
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
    let record = length_of_day();
    for boundary in [Boundary::Predict, Settings::default().boundary] {
        let error = crop_error(&record, boundary);
        assert!(error < 0.5 * crop_error(&record, Boundary::Reflect), "{boundary}: {error}");
    }
}
