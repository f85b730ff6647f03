//! Runs a model on, at one sample rate.

use pulp::{Arch, Simd, WithSimd};

use super::tapered::HIGHEST_ORDER;
use crate::Lanes;
use crate::passes::chunk_bounds;

/// A stable model can still swing wide before it decays; it may go this far past the history.
const LARGEST_SWING: f64 = 3.0;

/// The next `count` samples after `window`.
pub(super) fn continuation(filter: &[f64], window: &[f64], count: usize) -> Vec<f64> {
    Arch::new().dispatch(Continuation { filter, window, count })
}

struct Continuation<'a> {
    filter: &'a [f64],
    window: &'a [f64],
    count: usize,
}

impl WithSimd for Continuation<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let (mut future, (low, high)) =
            (run_on(simd, self.filter, self.window, self.count), chunk_bounds(self.window));
        damp(&mut future, LARGEST_SWING * high.max(-low));
        future
    }
}

/// What follows `series` if the filter's error is zero. A block's samples each wait for the one
/// before, but only for a few products; the rest is done for the whole block at once.
#[inline(always)]
fn run_on<S: Simd>(simd: S, filter: &[f64], series: &[f64], count: usize) -> Vec<f64> {
    const BLOCK: usize = 8;
    let (order, reach) = (filter.len() - 1, filter.len() / 2 * 2);
    let mut taps = [0.0; HIGHEST_ORDER + BLOCK + 1];
    taps[..=order].copy_from_slice(filter);
    let mut samples = Vec::with_capacity(reach + count + BLOCK);
    samples.extend_from_slice(&series[series.len() - reach..]);
    while samples.len() < reach + count {
        let (mut sum, mut other) = (Lanes::<S, BLOCK>::splat(simd, 0.0), Lanes::splat(simd, 0.0));
        let (pairs, _) = samples[samples.len() - reach..].as_chunks::<2>();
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
        samples.extend_from_slice(&block);
    }
    samples[reach..reach + count].to_vec()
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
