//! Runs a model on, at one sample rate.

use pulp::{Arch, Simd, WithSimd};

use super::tapered::HIGHEST_ORDER;
use crate::numerics::passes::chunk_bounds;
use crate::numerics::{Lanes, Room};

/// A stable model can still swing wide before it decays; it may go this far past the history.
const LARGEST_SWING: f64 = 3.0;

const BLOCK: usize = 8;

/// The size of the room for a [`continuation`] by so many samples.
pub(super) const fn continuation_room(count: usize) -> usize {
    Room::needed(HIGHEST_ORDER + count + BLOCK)
}

/// The next `count` samples after `window`, which stay in the room.
pub(super) fn continuation<'a>(
    filter: &[f64],
    window: &[f64],
    count: usize,
    room: &mut Room<'a>,
) -> &'a mut [f64] {
    let reach = filter.len() / 2 * 2;
    let samples = room.any(reach + count.next_multiple_of(BLOCK));
    samples[..reach].copy_from_slice(&window[window.len() - reach..]);
    Arch::new().dispatch(Continuation { filter, window, samples, count });
    &mut samples[reach..][..count]
}

struct Continuation<'a> {
    filter: &'a [f64],
    window: &'a [f64],
    /// The end of the window, and whole blocks after it.
    samples: &'a mut [f64],
    count: usize,
}

impl WithSimd for Continuation<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (reach, (low, high)) = (self.filter.len() / 2 * 2, chunk_bounds(self.window));
        run_on(simd, self.filter, self.samples, reach);
        damp(&mut self.samples[reach..][..self.count], LARGEST_SWING * high.max(-low));
    }
}

/// Writes what follows the first `reach` samples if the filter's error is zero. A block's samples each wait for the
/// one before, but only for a few products; the rest is done for the whole block at once.
#[inline(always)]
fn run_on<S: Simd>(simd: S, filter: &[f64], samples: &mut [f64], reach: usize) {
    let mut taps = [0.0; HIGHEST_ORDER + BLOCK + 1];
    taps[..filter.len()].copy_from_slice(filter);
    for start in (reach..samples.len()).step_by(BLOCK) {
        let (mut sum, mut other) = (Lanes::<S, BLOCK>::splat(simd, 0.0), Lanes::splat(simd, 0.0));
        let (pairs, _) = samples[start - reach..start].as_chunks::<2>();
        for (index, &[older, newer]) in pairs.iter().enumerate() {
            let taps = &taps[reach - 2 * index - 1..][..BLOCK + 1];
            sum = sum - Lanes::load(simd, &taps[1..]) * Lanes::splat(simd, older);
            other = other - Lanes::load(simd, taps) * Lanes::splat(simd, newer);
        }
        let mut block = (sum + other).to_array();
        for lane in 1..BLOCK {
            for earlier in 0..lane {
                block[lane] -= taps[lane - earlier] * block[earlier];
            }
        }
        samples[start..][..BLOCK].copy_from_slice(&block);
    }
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
