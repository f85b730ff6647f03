//! Runs a model on, at one sample rate.

use pulp::Simd;

use super::tapered::HIGHEST_ORDER;
use crate::numerics::passes::chunk_bounds;
use crate::numerics::{Lanes, Room};
use crate::with_simd;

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
    with_simd!(|simd| {
        let (low, high) = chunk_bounds(window);
        run_on(simd, filter, samples, reach);
        damp(&mut samples[reach..][..count], LARGEST_SWING * high.max(-low));
    });
    &mut samples[reach..][..count]
}

/// Writes what follows the first `reach` samples if the filter's error is zero. The past drives a whole block at once,
/// and the model's impulse response carries that on within the block.
#[inline(always)]
fn run_on<S: Simd>(simd: S, filter: &[f64], samples: &mut [f64], reach: usize) {
    let (mut taps, mut response) = ([0.0; HIGHEST_ORDER + BLOCK + 1], [0.0; 2 * BLOCK]);
    taps[..filter.len()].copy_from_slice(filter);
    response[BLOCK] = -1.0;
    for step in BLOCK + 1..2 * BLOCK {
        response[step] = -(1..BLOCK).map(|ago| taps[ago] * response[step - ago]).sum::<f64>();
    }
    let zero = Lanes::<S, BLOCK>::splat(simd, 0.0);
    for start in (reach..samples.len()).step_by(BLOCK) {
        let (mut sum, mut other, mut block) = (zero, zero, zero);
        let (pairs, _) = samples[start - reach..start].as_chunks::<2>();
        for (index, &[older, newer]) in pairs.iter().enumerate() {
            let taps = &taps[reach - 2 * index - 1..][..BLOCK + 1];
            sum = Lanes::load(simd, &taps[1..]).mul_add(zero.filled(older), sum);
            other = Lanes::load(simd, taps).mul_add(zero.filled(newer), other);
        }
        for (lane, drive) in (sum + other).to_array().into_iter().enumerate() {
            block = Lanes::load(simd, &response[BLOCK - lane..]).mul_add(zero.filled(drive), block);
        }
        block.store(&mut samples[start..]);
    }
}

/// Applies the slowest exponential decay that keeps `future` within `bound`.
#[inline(always)]
fn damp(future: &mut [f64], bound: f64) {
    if !future.iter().fold(false, |any, sample| any | (sample.abs() > bound)) {
        return;
    }
    let excesses = future.iter().zip(1..).filter(|(sample, _)| sample.abs() > bound);
    let rate =
        excesses.map(|(sample, step)| (sample.abs() / bound).ln() / f64::from(step)).fold(0.0, f64::max);
    future.iter_mut().zip(1..).for_each(|(sample, step)| *sample *= (-rate * f64::from(step)).exp());
}
