//! Linear prediction at one sample rate, by Burg's method, whose models are always stable.

use crate::passes::weighted_sum;

/// Only the samples near the end say how the signal goes on.
const WINDOW: usize = 1024;
const HIGHEST_ORDER: usize = 48;
const SAMPLES_PER_COEFFICIENT: usize = 4;

/// The model is fitted as if white noise of this share of the energy were present. Without it a
/// clean signal's model would be fitted to round-off.
const NOISE_FLOOR: f64 = 1e-10;

/// A stable model can still swing wide before it decays; it may go this far past the history.
const LARGEST_SWING: f64 = 3.0;

/// The next `count` samples after `history`.
#[inline(always)]
pub(super) fn continuation(history: &[f64], count: usize) -> Vec<f64> {
    let window = &history[history.len().saturating_sub(WINDOW)..];
    let mut series = window.to_vec();
    let bound = LARGEST_SWING * series.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    let mut weights = fit(&series, (series.len() / SAMPLES_PER_COEFFICIENT).min(HIGHEST_ORDER)).split_off(1);
    weights.reverse();
    for _ in 0..count {
        series.push(-dot(&weights, &series[series.len() - weights.len()..]));
    }
    let mut future = series.split_off(window.len());
    damp(&mut future, bound);

    future
}

/// The prediction-error filter a, with a₀ = 1. Errors are weighted by a parabola, which removes
/// most of the frequency bias that the plain method has on tones.
#[inline(always)]
fn fit(series: &[f64], order: usize) -> Vec<f64> {
    let noise = NOISE_FLOOR * dot(series, series) + f64::MIN_POSITIVE;
    let (mut forward, mut backward) = (series.to_vec(), series.to_vec());
    let (mut products, mut squares) = (series.to_vec(), series.to_vec());
    let mut taper = series.to_vec();
    let mut filter = vec![1.0];
    for stage in 1..=order {
        let len = series.len() - stage;
        let (forward, backward) = (&mut forward[stage..], &mut backward[..len]);
        let (products, squares, taper) = (&mut products[..len], &mut squares[..len], &mut taper[..len]);
        let step = 1.0 / (len + 1) as f64;
        for i in 0..len {
            let position = f64::from(i as i32 + 1) * step;
            taper[i] = 6.0 * position * (1.0 - position);
            products[i] = forward[i] * backward[i];
            squares[i] = forward[i] * forward[i] + backward[i] * backward[i];
        }
        filter.push(0.0);
        let mirrored: Vec<f64> = filter.iter().rev().copied().collect();
        let correlation = dot(taper, products) + noise * dot(&filter, &mirrored);
        let power = dot(taper, squares) + 2.0 * noise * dot(&filter, &filter);
        let reflection = -2.0 * correlation / power;
        for (forward, backward) in forward.iter_mut().zip(backward) {
            (*forward, *backward) = (*forward + reflection * *backward, *backward + reflection * *forward);
        }
        filter.iter_mut().zip(mirrored).for_each(|(tap, image)| *tap += reflection * image);
    }
    filter
}

/// Applies the slowest exponential decay that keeps `future` within `bound`.
fn damp(future: &mut [f64], bound: f64) {
    let excesses = future.iter().zip(1..).filter(|(sample, _)| sample.abs() > bound);
    let rate =
        excesses.map(|(sample, step)| (sample.abs() / bound).ln() / f64::from(step)).fold(0.0, f64::max);
    if rate > 0.0 {
        future.iter_mut().zip(1..).for_each(|(sample, step)| *sample *= (-rate * f64::from(step)).exp());
    }
}

#[inline(always)]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    weighted_sum(left, right, |value| value)
}
