//! Forecasts each band of a signal at its own rate, in O(n).
//!
//! A model fitted at the full rate sees a thousand samples, and so forgets slow components.
//! Its forecast is therefore short, and its low band is replaced by the forecast of the signal
//! decimated by four, and so on down: each band is predicted at its own rate.

use std::f64::consts::PI;

use pulp::Arch;

use super::continuation::continuation;
use super::rates::{COARSE_REACH, RATIO, REACH, add_interpolated, decimate};
use super::tapered::{WINDOW, filter_of_end};
use crate::buffers::{Result, zeroed};
use crate::{Lazy, vectorised};

/// How far one level forecasts, at its own rate. The second half fades out.
pub(super) const HORIZON: usize = 256;

/// A coarser level needs this many samples to fit a model to.
pub(super) const FEWEST_COARSE: usize = 64;

const SAMPLES_PER_COEFFICIENT: usize = 4;
const NOISE_FLOOR: f64 = 1e-10;

/// The weight of each step of one level's forecast.
pub(super) static FADE: Lazy<Vec<f64>> =
    Lazy::new(|| (0..HORIZON).map(|step| fade_out(step, HORIZON)).collect());

/// 1 over the first half of so many steps, and then down a raised cosine.
pub fn fade_out(step: usize, steps: usize) -> f64 {
    0.5 + 0.5 * (PI * (2.0 * step as f64 / steps as f64 - 1.0).max(0.0)).cos()
}

/// The filter for both ends of `signal`, if it is so short that they share one.
pub fn shared_filter(signal: &[f64]) -> Option<Vec<f64>> {
    (signal.len() <= WINDOW).then(|| filter_of_end(signal, SAMPLES_PER_COEFFICIENT, NOISE_FLOOR))
}

/// Writes what follows `history` to `future`, which holds zeros; or if it `is_reversed`, what
/// comes before it, backwards. `filter` is its prediction-error filter, if that is known.
pub fn forecast(
    history: &[f64],
    is_reversed: bool,
    filter: Option<&[f64]>,
    future: &mut [f64],
) -> Result<()> {
    let recent: Vec<f64> = match is_reversed {
        true => history[..history.len().min(WINDOW)].iter().rev().copied().collect(),
        false => history[history.len().saturating_sub(WINDOW)..].to_vec(),
    };
    let continued = |count: usize| match filter {
        Some(filter) => continuation(filter, &recent, count),
        None => continuation(&filter_of_end(&recent, SAMPLES_PER_COEFFICIENT, NOISE_FLOOR), &recent, count),
    };
    let arch = Arch::new();
    let known = history.len().saturating_sub(REACH).div_ceil(RATIO);
    if known < FEWEST_COARSE {
        future.copy_from_slice(&continued(future.len()));
        return Ok(());
    }
    let mut near = continued(HORIZON);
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
}
