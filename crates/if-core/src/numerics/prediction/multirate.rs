//! Forecasts each band of a signal at its own rate, in O(n).
//!
//! A model fitted at the full rate sees a thousand samples, and so forgets slow components.
//! Its forecast is therefore short, and its low band is replaced by the forecast of the signal
//! decimated by four, and so on down: each band is predicted at its own rate.

use std::f64::consts::PI;

use super::continuation::{continuation, continuation_room};
use super::rates::{COARSE_REACH, RATIO, REACH, decimate, interpolate};
use super::tapered::{FIT_ROOM, Taps, WINDOW, taps_of_end};
use crate::numerics::{Lazy, Room};
use crate::with_simd;

/// How far one level forecasts, at its own rate. The second half fades out.
pub(super) const HORIZON: usize = 256;

/// A coarser level needs this many samples to fit a model to.
pub(super) const FEWEST_COARSE: usize = 64;

/// A longer past than so many times the future holds nothing slower that matters to it.
const SEEN: usize = 16;

const SAMPLES_PER_COEFFICIENT: usize = 4;
const NOISE_FLOOR: f64 = 1e-10;

/// The weight of each step of one level's forecast.
pub(super) static FADE: Lazy<Vec<f64>> =
    Lazy::new(|| (0..HORIZON).map(|step| fade_out(step, HORIZON)).collect());

/// 1 over the first half of so many steps, and then down a raised cosine.
pub fn fade_out(step: usize, steps: usize) -> f64 {
    0.5 + 0.5 * (PI * (2.0 * step as f64 / steps as f64 - 1.0).max(0.0)).cos()
}

/// The samples before the end that the last points of the coarse grid need.
const SEAM: usize = 1 + REACH + RATIO * (COARSE_REACH - 1);

/// The filter for both ends of `signal`, if it is so short that they share one. It needs no more room than a forecast.
pub fn shared_filter(signal: &[f64], room: Room) -> Option<Taps> {
    (signal.len() <= WINDOW).then(|| taps_of_end(signal, SAMPLES_PER_COEFFICIENT, NOISE_FLOOR, room))
}

/// The lengths of the history and of the correction at the next rate down, if there is one.
fn coarser(history: usize, future: usize) -> Option<(usize, usize)> {
    let known = history.saturating_sub(REACH).div_ceil(RATIO);
    (known >= FEWEST_COARSE).then_some((known, future / RATIO + 2 * COARSE_REACH + 2))
}

/// How much of the history a [`forecast`] looks at.
fn seen(history: usize, future: usize) -> usize {
    history.min(SEEN.saturating_mul(future.max(HORIZON)))
}

/// The size of the room for a [`forecast`] with these lengths.
pub fn forecast_room(history: usize, future: usize) -> usize {
    let history = seen(history, future);
    Room::needed(history.min(WINDOW))
        + FIT_ROOM.max(match coarser(history, future) {
            None => continuation_room(future),
            Some((known, correction)) => {
                continuation_room(HORIZON)
                    + Room::needed(known)
                    + Room::needed(correction)
                    + forecast_room(known, correction - COARSE_REACH)
            }
        })
}

/// Writes what follows `history` to `future`; or if it `is_reversed`, what comes before it, backwards. `filter` is
/// its prediction-error filter, if that is known.
pub fn forecast(
    history: &[f64],
    is_reversed: bool,
    filter: Option<&Taps>,
    future: &mut [f64],
    mut room: Room,
) {
    let seen = seen(history.len(), future.len());
    let history = if is_reversed { &history[..seen] } else { &history[history.len() - seen..] };
    let recent: &[f64] = if is_reversed {
        let recent = room.any(history.len().min(WINDOW));
        recent.iter_mut().rev().zip(history).for_each(|(image, sample)| *image = *sample);
        recent
    } else {
        &history[history.len().saturating_sub(WINDOW)..]
    };
    let fitted = || taps_of_end(recent, SAMPLES_PER_COEFFICIENT, NOISE_FLOOR, room.rest());
    let filter = filter.cloned().unwrap_or_else(fitted);
    let Some((known, correction)) = coarser(history.len(), future.len()) else {
        return future.copy_from_slice(continuation(&filter, recent, future.len(), &mut room));
    };
    let near = continuation(&filter, recent, HORIZON, &mut room);
    near.iter_mut().zip(&*FADE).for_each(|(sample, fade)| *sample *= fade);

    // The coarse grid ends on the last sample. Its last points need the near forecast as well.
    let mut seam = [0.0; SEAM + HORIZON];
    seam[..SEAM].copy_from_slice(&recent[recent.len() - SEAM..]);
    seam[SEAM..].copy_from_slice(near);
    let used = 1 + REACH + RATIO * (known - 1);
    let used = if is_reversed { &history[..used] } else { &history[history.len() - used..] };
    let mut low_seam = [0.0; 2 * COARSE_REACH + HORIZON / RATIO];
    let coarse = room.any(known);
    let (interior, last) = coarse.split_at_mut(known - COARSE_REACH);
    with_simd!(|simd| {
        decimate(simd, used, is_reversed, interior);
        decimate(simd, &seam, false, &mut low_seam);
    });
    let (low_last, low_near) = low_seam.split_at(COARSE_REACH);
    last.copy_from_slice(low_last);

    // What the coarse forecast adds to the near one's low band. It is zero over the history.
    let correction = room.any(correction);
    let (behind, ahead) = correction.split_at_mut(COARSE_REACH);
    behind.fill(0.0);
    forecast(coarse, false, None, ahead, room);
    ahead.iter_mut().zip(low_near).for_each(|(coarse, near)| *coarse -= near);

    with_simd!(|simd| interpolate(simd, correction, future));
    future.iter_mut().zip(near).for_each(|(sample, near)| *sample += *near);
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
        let size = forecast_room(history.len(), future.len());
        crate::numerics::with_room(size, |room| forecast(&history, false, None, &mut future, room)).unwrap();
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
