//! Linear prediction at one sample rate, by Burg's method, whose models are always stable.

use pulp::{Arch, Simd, WithSimd};

use crate::lanes::Lanes;
use crate::passes::{LANES, chunk_bounds, weighted_sum};

/// Only the samples near the end say how the signal goes on.
pub(super) const WINDOW: usize = 1024;
const HIGHEST_ORDER: usize = 48;
const SAMPLES_PER_COEFFICIENT: usize = 4;

/// The model is fitted as if white noise of this share of the energy were present. Without it a
/// clean signal's model would be fitted to round-off.
const NOISE_FLOOR: f64 = 1e-10;

/// A stable model can still swing wide before it decays; it may go this far past the history.
const LARGEST_SWING: f64 = 3.0;

/// A prediction-error filter. Reversing the samples that it was fitted to would not change it.
pub(super) struct Model(Vec<f64>);

impl Model {
    /// For at most [`WINDOW`] samples.
    pub fn of(window: &[f64]) -> Self {
        Arch::new().dispatch(Fit(window, SAMPLES_PER_COEFFICIENT, NOISE_FLOOR))
    }

    /// For both ends of `signal`, if it is so short that they share one.
    pub fn of_whole(signal: &[f64]) -> Option<Self> {
        (signal.len() <= WINDOW).then(|| Self::of(signal))
    }

    /// The next `count` samples after `window`.
    pub fn continuation(&self, window: &[f64], count: usize) -> Vec<f64> {
        Arch::new().dispatch(Continuation { filter: &self.0, window, count })
    }
}

/// The prediction-error filter of the last samples, as if white noise of `floor` times their energy were present.
pub fn burg_filter(samples: &[f64], samples_per_coefficient: usize, floor: f64) -> Vec<f64> {
    Arch::new()
        .dispatch(Fit(&samples[samples.len().saturating_sub(WINDOW)..], samples_per_coefficient, floor))
        .0
}

struct Fit<'a>(&'a [f64], usize, f64);

impl WithSimd for Fit<'_> {
    type Output = Model;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Model {
        let Self(window, samples_per_coefficient, floor) = self;
        Model(fit(simd, window, (window.len() / samples_per_coefficient).min(HIGHEST_ORDER), floor))
    }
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

/// The prediction-error filter a, with a₀ = 1. Errors are weighted by a parabola, which removes
/// most of the frequency bias that the plain method has on tones.
///
/// A clean signal magnifies round-off here, and stored runs must replay, so the order of the sums is fixed.
#[inline(always)]
fn fit<S: Simd>(simd: S, series: &[f64], order: usize, floor: f64) -> Vec<f64> {
    let noise = floor * dot(series, series) + f64::MIN_POSITIVE;
    let (mut forward, mut backward) = (series.to_vec(), series.to_vec());
    let (mut filter, mut mirrored, mut reflection) =
        ([0.0; HIGHEST_ORDER + 1], [0.0; HIGHEST_ORDER + 1], 0.0);
    filter[0] = 1.0;
    for stage in 1..=order {
        let len = series.len() - stage;
        let (correlation, power) = next_stage(simd, &mut forward[..=len], &mut backward[..=len], reflection);
        let (filter, mirrored) = (&mut filter[..=stage], &mut mirrored[..=stage]);
        mirrored.iter_mut().zip(filter.iter().rev()).for_each(|(image, tap)| *image = *tap);
        reflection = -2.0 * (correlation + noise * dot(filter, mirrored))
            / (power + 2.0 * noise * dot(filter, filter));
        filter.iter_mut().zip(mirrored).for_each(|(tap, image)| *tap += reflection * *image);
    }
    filter[..=order].to_vec()
}

/// Applies the last stage's reflection to the errors, moves the forward ones a sample nearer, and
/// returns the tapered sums of their products and their squares. All in one pass, one sample shorter.
#[inline(always)]
fn next_stage<S: Simd>(simd: S, forward: &mut [f64], backward: &mut [f64], reflection: f64) -> (f64, f64) {
    let len = forward.len() - 1;
    let step = 1.0 / (len + 1) as f64;
    let (whole, splat) = (len / LANES * LANES, Lanes::<S, LANES>::splat);
    let (mut products, mut squares, mut places) =
        (splat(simd, 0.0), splat(simd, 0.0), Lanes::counting_from(simd, 1.0));
    let (gain, steps, one, six) =
        (splat(simd, reflection), splat(simd, step), splat(simd, 1.0), splat(simd, 6.0));
    for start in (0..whole).step_by(LANES) {
        let (forward, backward) = (&mut forward[start..][..LANES + 1], &mut backward[start..][..LANES + 1]);
        let f = Lanes::load(simd, &forward[1..]) + gain * Lanes::load(simd, &backward[1..]);
        let b = Lanes::load(simd, backward) + gain * Lanes::load(simd, forward);
        f.store(forward);
        b.store(backward);
        let taper = six * (places * steps) * (one - places * steps);
        (products, squares) = (products + taper * (f * b), squares + taper * (f * f + b * b));
        places = places + splat(simd, LANES as f64);
    }
    let (mut last_products, mut last_squares) = (0.0, 0.0);
    for i in whole..len {
        let (f, b) = (forward[i + 1] + reflection * backward[i + 1], backward[i] + reflection * forward[i]);
        (forward[i], backward[i]) = (f, b);
        let position = f64::from(i as i32 + 1) * step;
        let taper = 6.0 * position * (1.0 - position);
        last_products += taper * (f * b);
        last_squares += taper * (f * f + b * b);
    }
    (
        products.to_array().iter().sum::<f64>() + last_products,
        squares.to_array().iter().sum::<f64>() + last_squares,
    )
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
