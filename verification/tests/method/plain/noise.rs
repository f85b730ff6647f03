//! A second reading of the noise test, for 12 samples or more.

use std::f64::consts::{LN_2, PI, TAU};

use if_core::{Imf, Settings, StopReason};

use super::fourier::Fourier;
use super::{filter, least_squares_line, less, mean};

/// Each IMF comes with its row and its mean period.
pub fn p_values(signal: &[f64], settings: &Settings, imfs: &[(Imf, &[f64], Option<f64>)]) -> Vec<f64> {
    let (n, background) = (signal.len() as f64, background(signal));
    let points = (24.0 * (2.0 * n).log2()) as i32;
    let frequencies: Vec<f64> =
        (0..points).map(|point| 0.5 / ((f64::from(point) + 0.5) / 24.0).exp2()).collect();
    let mut left = vec![1.0; frequencies.len()];
    let p_value = |&(imf, row, period): &(Imf, &[f64], Option<f64>)| {
        let variance =
            mean(&row.iter().map(|sample| sample * sample).collect::<Vec<_>>()) - mean(row).powi(2);
        if imf.stop_reason == StopReason::Followed {
            let (freedom, period) = ((5.0 * n / imf.mask_length).max(2.0), period.unwrap());
            return (n / period * tail(variance * n / freedom / background(1.0 / period), freedom)).min(1.0);
        }
        // A mask over 256 has the response of that one, stretched.
        let mask = imf.mask_length.min(256.0);
        let cycles = frequencies.iter().map(|frequency| (frequency * imf.mask_length).min(mask / 2.0));
        let (mut expected, mut squares) = (0.0, 0.0);
        for (index, eigenvalue) in filter::response(settings, mask, cycles).into_iter().enumerate() {
            let share = left[index] * (1.0 - eigenvalue).powi(imf.steps as i32);
            let power = share * share * background(frequencies[index]);
            let both_images = 2.0 * frequencies[index] * LN_2 / 24.0;
            (expected, squares) = (expected + both_images * power, squares + both_images * power * power);
            left[index] -= share;
        }
        tail(variance / expected, (n * expected * expected / squares).max(1.0))
    };
    imfs.iter().map(p_value).collect()
}

/// Wilson and Hilferty's normal law for the cube root of χ², widened; its tail is summed from the density.
fn tail(ratio: f64, freedom: f64) -> f64 {
    let spread = 2.0 / (9.0 * freedom);
    let score = (ratio.cbrt() - (1.0 - spread)) / (1.2 * (spread + (0.22f64 / 3.0).powi(2)).sqrt());
    let density = |step: i32| (-0.5 * (score.abs() + 1e-4 * (f64::from(step) + 0.5)).powi(2)).exp();
    let beyond = 1e-4 * (0..80_000).map(density).sum::<f64>() / TAU.sqrt();
    if score > 0.0 { beyond } else { 1.0 - beyond }
}

/// The power at any frequency.
fn background(signal: &[f64]) -> impl Fn(f64) -> f64 + use<> {
    const FLOORS: [f64; 13] = [0.0, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99, 0.997, 0.999];
    let shape = |pole: f64, floor: f64, frequency: f64| {
        let red = |angle: f64| 1.0 / ((1.0 - pole * angle.cos()).powi(2) + (pole * angle.sin()).powi(2));
        floor + (1.0 - floor) * red(TAU * frequency) / red(PI)
    };
    let (bands, mut models) = (bands(signal), vec![(0.0, 0.0, 0.0)]);
    for corner in (0..99).map(|step| 0.5 / (f64::from(step) / 2.0).exp2()) {
        let red = FLOORS.map(|floor| ((-TAU * corner).exp(), floor, if floor > 0.0 { 8.0 } else { 5.0 }));
        models.extend(red.into_iter().filter(|_| corner * signal.len().min(1 << 16) as f64 > 0.25));
    }
    let fit = |(pole, floor, price): (f64, f64, f64)| {
        let offset = |&(frequency, logarithm, deviation): &(f64, f64, f64)| {
            (logarithm - shape(pole, floor, frequency).ln(), deviation)
        };
        let (level, cost) = robust_level(bands.iter().map(offset).collect());
        (price + cost, level.exp(), pole, floor)
    };
    let (_, level, pole, floor) = models.into_iter().map(fit).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    move |frequency| level * shape(pole, floor, frequency)
}

/// Of values with their deviations, and its cost. What is three deviations above it does not count.
fn robust_level(mut values: Vec<(f64, f64)>) -> (f64, f64) {
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let weight = |count: usize| values[..count].iter().map(|value| 1.0 / value.1).sum::<f64>();
    let mut level = values[(0..).find(|&index| weight(index + 1) >= 0.4 * weight(values.len())).unwrap()].0;
    for _ in 0..3 {
        let near = || values.iter().filter(|value| (value.0 - level).abs() < 3.0 * value.1);
        level = near().map(|value| value.0 / value.1.powi(2)).sum::<f64>()
            / near().map(|value| value.1.powi(-2)).sum::<f64>();
    }
    let scores = values.iter().map(|value| (value.0 - level) / value.1);
    (level, scores.map(|score| score.clamp(-3.0, 3.0).powi(2) + 6.0 * (-3.0 - score).max(0.0)).sum())
}

/// Each band's frequency, the unbiased logarithm of its power, and the deviation of that.
fn bands(signal: &[f64]) -> Vec<(f64, f64, f64)> {
    let n = signal.len().min(1 << 16);
    let (stretches, mut powers) = ((signal.len() / n).min(4), vec![0.0; n]);
    for stretch in 0..stretches {
        let own = &signal[(signal.len() - n) / (2 * stretches) * (2 * stretch + 1)..][..n];
        let taper = |i: usize| (PI * (i as f64 + 0.5) / n as f64).sin().powi(2);
        let rest = less(own, &least_squares_line(own));
        let spectrum = Fourier::new(n).forward(&(0..n).map(|i| taper(i) * rest[i]).collect::<Vec<_>>());
        powers.iter_mut().zip(spectrum).for_each(|(sum, (re, im))| *sum += (re * re + im * im) * 8.0 / 3.0);
    }
    let edges =
        std::iter::successors(Some(2), |&low| (low < n / 2).then(|| (low + (low / 4).max(4)).min(n / 2)));
    let band = |edges: &[usize]| {
        let count = stretches as f64 * ((edges[1] - edges[0]) as f64 / 1.94 + 0.25).max(1.0);
        let power = mean(&powers[edges[0]..edges[1]]) / stretches as f64;
        let bias = 1.0 / (2.0 * count) + 1.0 / (12.0 * count.powi(2));
        let variance = 1.0 / count + 1.0 / (2.0 * count.powi(2)) + 1.0 / (6.0 * count.powi(3));
        ((edges[0] + edges[1] - 1) as f64 / (2 * n) as f64, power.ln() + bias, variance.sqrt())
    };
    edges.collect::<Vec<_>>().windows(2).map(band).collect()
}
