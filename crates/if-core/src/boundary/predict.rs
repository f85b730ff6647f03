//! Joins a signal's end to its start by prediction, in O(n).
//!
//! A model fitted at the full rate sees a thousand samples, and so forgets slow components.
//! Its forecast is therefore short, and its low band is replaced by the forecast of the signal
//! decimated by four, and so on down: each band is predicted at its own rate.

use std::f64::consts::PI;

use pulp::Arch;

use super::burg::{Model, WINDOW};
use super::resample::{COARSE_REACH, RATIO, REACH, add_interpolated, decimate};
use crate::Result;
use crate::passes::{TILE, sweep};
use crate::support::{Lazy, PARALLEL_SAMPLES, map_tasks, vectorised, zeroed};

/// How far one level forecasts, at its own rate. The second half fades out.
const HORIZON: usize = 256;

/// A coarser level needs this many samples to fit a model to.
const FEWEST_COARSE: usize = 64;

/// The share of the gap, at each side, that follows the nearer forecast alone.
const UNMIXED: f64 = 0.1;

/// About twice the signal, with small prime factors only.
pub(super) fn period(samples: usize) -> usize {
    convenient(samples.saturating_add(samples - samples / 8), &[1, 3, 5, 9])
}

/// The same for short signals. The gap of a long one is many periods of nearly all that it holds,
/// and half as much serves as well.
pub(super) fn shorter_period(samples: usize) -> usize {
    const LONG: usize = 8192;
    if samples <= LONG {
        period(samples)
    } else {
        convenient(samples.saturating_add(samples / 2), &[1, 3, 5, 7, 9])
    }
}

/// The least even length from `least` on that is one of `odd_factors` times a power of two.
fn convenient(least: usize, odd_factors: &[usize]) -> usize {
    let multiple = |&odd: &usize| least.div_ceil(odd).max(2).checked_next_power_of_two()?.checked_mul(odd);
    odd_factors.iter().filter_map(multiple).min().unwrap_or(usize::MAX)
}

/// Fills `gap` with a cross-fade from the signal's forecast to its backcast.
pub(super) fn bridge(signal: &[f64], gap: &mut [f64]) -> Result<()> {
    let (mut backcast, shared) = (zeroed(gap.len())?, Model::of_whole(signal));
    let sides = [(false, &mut *gap), (true, &mut backcast[..])];
    let outcomes = map_tasks(signal.len() >= PARALLEL_SAMPLES, sides, |(backwards, out)| {
        forecast(signal, backwards, shared.as_ref(), out)
    });
    outcomes.into_iter().collect::<Result<()>>()?;
    cross_fade(gap, &backcast);
    Ok(())
}

/// Writes what follows `history` to `future`, which holds zeros; or if it `is_reversed`, what
/// comes before it, backwards. `model` is its model, if that is known.
fn forecast(history: &[f64], is_reversed: bool, model: Option<&Model>, future: &mut [f64]) -> Result<()> {
    let recent: Vec<f64> = match is_reversed {
        true => history[..history.len().min(WINDOW)].iter().rev().copied().collect(),
        false => history[history.len().saturating_sub(WINDOW)..].to_vec(),
    };
    let continuation = |count: usize| match model {
        Some(model) => model.continuation(&recent, count),
        None => Model::of(&recent).continuation(&recent, count),
    };
    let arch = Arch::new();
    let known = history.len().saturating_sub(REACH).div_ceil(RATIO);
    if known < FEWEST_COARSE {
        future.copy_from_slice(&continuation(future.len()));
        return Ok(());
    }
    let mut near = continuation(HORIZON);
    static FADE: Lazy<Vec<f64>> = Lazy::new(|| {
        (0..HORIZON)
            .map(|step| 0.5 + 0.5 * (PI * (2.0 * step as f64 / HORIZON as f64 - 1.0).max(0.0)).cos())
            .collect()
    });
    near.iter_mut().zip(&*FADE).for_each(|(sample, fade)| *sample *= fade);

    // The coarse grid ends on the last sample. Its last points need the near forecast as well.
    let seam = [&recent[recent.len() - 1 - REACH - RATIO * (COARSE_REACH - 1)..], &near].concat();
    let used = 1 + REACH + RATIO * (known - 1);
    let used = if is_reversed { &history[..used] } else { &history[history.len() - used..] };
    let mut low_seam = [0.0; 2 * COARSE_REACH + HORIZON / RATIO];
    let mut coarse = zeroed(known)?;
    let (interior, last) = coarse.split_at_mut(known - COARSE_REACH);
    vectorised(
        arch,
        #[inline(always)]
        || {
            decimate(used, is_reversed, interior);
            decimate(&seam, false, &mut low_seam);
        },
    );
    let (low_last, low_near) = low_seam.split_at(COARSE_REACH);
    last.copy_from_slice(low_last);

    // What the coarse forecast adds to the near one's low band. It is zero over the history.
    let mut correction = zeroed(future.len() / RATIO + 2 * COARSE_REACH + 2)?;
    let ahead = &mut correction[COARSE_REACH..];
    forecast(&coarse, false, None, ahead)?;
    ahead.iter_mut().zip(low_near).for_each(|(coarse, near)| *coarse -= near);

    future.iter_mut().zip(near).for_each(|(sample, near)| *sample = near);
    vectorised(
        arch,
        #[inline(always)]
        || add_interpolated(&correction, future),
    );
    Ok(())
}

/// Mixes `backcast`, which runs from the far end, into `gap` by a raised cosine.
fn cross_fade(gap: &mut [f64], backcast: &[f64]) {
    let margin = (UNMIXED * gap.len() as f64) as usize;
    let mixed = gap.len() - 2 * margin;
    let (middle, last) = gap[margin..].split_at_mut(mixed);
    last.iter_mut().zip(backcast[..margin].iter().rev()).for_each(|(sample, back)| *sample = *back);

    with_cosine(
        middle,
        PI / (mixed + 1) as f64,
        #[inline(always)]
        |start, tile, cosines| {
            let back = backcast[..margin + mixed - start].iter().rev();
            for ((sample, back), cosine) in tile.iter_mut().zip(back).zip(cosines) {
                *sample = back + (*sample - back) * (0.5 + 0.5 * cosine);
            }
        },
    );
}

/// Adds one raised cosine with this sum to the part of `gap` that is mixed.
pub(super) fn add_hump(gap: &mut [f64], sum: f64) {
    let margin = (UNMIXED * gap.len() as f64) as usize;
    let mixed = gap.len() - 2 * margin;
    let height = sum / (mixed + 1) as f64;
    with_cosine(
        &mut gap[margin..][..mixed],
        2.0 * PI / (mixed + 1) as f64,
        #[inline(always)]
        |_, tile, cosines| {
            tile.iter_mut().zip(cosines).for_each(|(sample, cosine)| *sample += height * (1.0 - cosine))
        },
    );
}

/// Gives `work` each tile with its start, and cos(`step` (i + 1)) for each of its samples i. The
/// angle-sum formula spares a cosine per sample.
fn with_cosine(values: &mut [f64], step: f64, work: impl Fn(usize, &mut [f64], &[f64]) + Sync) {
    let len = (2 * values.len().isqrt()).next_multiple_of(8).clamp(8, TILE);
    let (sines, cosines): (Vec<f64>, Vec<f64>) = (0..len).map(|i| (step * i as f64).sin_cos()).unzip();
    sweep(
        values,
        #[inline(always)]
        |start, chunk| {
            let mut shifted = vec![0.0; len];
            for (index, tile) in chunk.chunks_mut(len).enumerate() {
                let start = start + index * len;
                let (sin, cos) = (step * (start + 1) as f64).sin_cos();
                for ((shifted, sine), cosine) in shifted.iter_mut().zip(&sines).zip(&cosines) {
                    *shifted = cos * cosine - sin * sine;
                }
                work(start, tile, &shifted);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_tone_is_carried_beside_a_fast_one() {
        let slow = |i: usize| (i as f64 / 700.0).sin();
        let fast = |i: usize| (i as f64 / 1.3).sin();
        let history: Vec<f64> = (0..30_000).map(|i| slow(i) + fast(i)).collect();
        let mut future = vec![0.0; 8000];
        forecast(&history, false, None, &mut future).unwrap();
        for (step, sample) in future.iter().enumerate() {
            let i = history.len() + step;
            match step {
                ..64 => assert!((sample - slow(i) - fast(i)).abs() < 0.01, "step {step}"),
                400.. => assert!((sample - slow(i)).abs() < 0.01, "step {step}"),
                _ => {}
            }
        }
    }

    #[test]
    fn the_gap_stays_bounded_on_awkward_signals() {
        let signals: [fn(f64, f64) -> f64; 8] = [
            |_, _| 0.0,
            |i, _| i.sin(),
            |i, _| (PI * i).cos(),
            |i, n| f64::from(i > n - 3.0),
            |i, n| f64::from(i == n - 1.0),
            |i, n| (i / n).powi(9),
            |i, n| ((i - n) / 5.0).exp(),
            |i, n| if (0.3..0.6).contains(&(i / n)) { i.sin() } else { 0.0 },
        ];
        for (kind, signal) in signals.iter().enumerate() {
            for n in (2..200).chain([1000, 4097, 70_000]) {
                let signal: Vec<f64> = (0..n).map(|i| signal(i as f64, n as f64)).collect();
                let mut gap = vec![0.0; period(n) - n];
                bridge(&signal, &mut gap).unwrap();
                assert!(gap.iter().all(|sample| sample.abs() <= 6.0), "signal {kind} of {n} samples");
            }
        }
    }
}
