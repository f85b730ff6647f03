//! Filters a long remainder in blocks that fit the cache.
//!
//! The first remainders are too wide for a spline, and a transform of the whole period waits for memory. But their masks
//! are short, and so is the kernel of I − (I − W)ᵐ, so overlap-save gives the same samples from short transforms.

use std::sync::Arc;

use if_core::numerics::{PARALLEL_SAMPLES, Vector, map_tasks};
use if_core::vectorised;
use pulp::{Arch, Scalar, c64};

use crate::plans::{self, Fft};
use crate::simd::share_left;

/// After m steps a kernel reaches about 2√m masks to each side, and its response has no feature narrower than one over
/// that. A block is so many times √m masks long, within these lengths.
const MASKS: f64 = 11.0;
const LENGTHS: (usize, usize) = (1 << 11, 1 << 14);

/// The norm of the taps that are left out. It is about the round-off in the eigenvalues.
const TAIL: f64 = 1e-14;

/// Blocks that one task filters.
const TASK: usize = 8;

pub(crate) struct OverlapSave {
    /// At each bin of a block, over its length.
    response: Vec<f64>,
    reach: usize,
    plan: Arc<dyn Fft<f64>>,
}

impl OverlapSave {
    /// Whether a period with so many live bins can be filtered in blocks, under a short mask.
    pub fn suits(period: usize, live: usize) -> bool {
        period >= PARALLEL_SAMPLES && period.is_multiple_of(LENGTHS.0) && live > period / 2
    }

    /// `None` unless the kernel is short. A block's eigenvalues are among those of the period.
    pub fn new(eigenvalues: &[f64], steps: usize, mask_length: f64, period: usize) -> Option<Self> {
        let len = ((MASKS * mask_length * (steps as f64).sqrt()) as usize)
            .clamp(LENGTHS.0, 2 * LENGTHS.1)
            .next_power_of_two();
        if len > LENGTHS.1 || !period.is_multiple_of(len) || !Self::suits(period, eigenvalues.len()) {
            return None;
        }
        let share = |bin: usize| {
            let eigenvalue = eigenvalues[bin.min(len - bin) * (period / len)];
            share_left(Vector::<_, 1>::splat(Scalar::new(), eigenvalue), steps).sum() / len as f64
        };
        let (response, plan) = (Vec::from_iter((0..len).map(share)), plans::forward(len));
        let mut kernel = Vec::from_iter(response.iter().map(c64::from));
        plan.process(&mut kernel);
        let mut allowance = TAIL * TAIL;
        let reach = kernel[..=len / 2].iter().rposition(|tap| {
            allowance -= 2.0 * tap.re * tap.re;
            allowance < 0.0
        })?;
        (reach <= len / 4).then_some(Self { response, reach, plan })
    }

    /// Convolves a period with the kernel, in place.
    pub fn apply(&self, arch: Arch, period: &mut [f64]) {
        let (len, reach, count) = (self.response.len(), self.reach, period.len());
        let hop = len - 2 * reach;
        let around = |first: usize| Vec::from_iter((first..first + reach).map(|at| period[at % count]));
        // A task overwrites what its neighbours need.
        let margins = Vec::from_iter(
            (0..count)
                .step_by(TASK * hop)
                .map(|start| (around(start + count - reach), around(count.min(start + TASK * hop)))),
        );
        map_tasks(true, period.chunks_mut(TASK * hop).zip(margins), |(out, (before, after))| {
            let mut input = Vec::with_capacity(TASK * hop + 2 * reach);
            [&before[..], out, &after[..]].iter().for_each(|part| input.extend_from_slice(part));
            input.resize(TASK * hop + 2 * reach, 0.0);
            let mut values = vec![c64::ZERO; len + self.plan.get_inplace_scratch_len()];
            let (values, scratch) = values.split_at_mut(len);
            for (pair, out) in out.chunks_mut(2 * hop).enumerate() {
                vectorised!(arch, self.filter_pair(&input[2 * pair * hop..], values, scratch, out));
            }
        });
    }

    /// The kernel is real, so one complex transform serves two blocks. That of the conjugate is the inverse.
    #[inline(always)]
    fn filter_pair(&self, input: &[f64], values: &mut [c64], scratch: &mut [c64], out: &mut [f64]) {
        let hop = values.len() - 2 * self.reach;
        for ((value, &first), &second) in values.iter_mut().zip(input).zip(&input[hop..]) {
            *value = c64::new(first, second);
        }
        self.plan.process_with_scratch(values, scratch);
        values.iter_mut().zip(&self.response).for_each(|(value, share)| *value = value.conj() * share);
        self.plan.process_with_scratch(values, scratch);
        let ((first, second), valid) = (out.split_at_mut(hop.min(out.len())), &values[self.reach..]);
        first.iter_mut().zip(valid).for_each(|(sample, value)| *sample = value.re);
        second.iter_mut().zip(valid).for_each(|(sample, value)| *sample = -value.im);
    }
}

#[cfg(test)]
mod tests {
    use if_core::{Engine, Settings, Shape};

    use crate::testing::{distance, engines, noise, norm};

    #[test]
    fn blocks_give_the_remainders_of_the_whole_transform() {
        // A threshold too small to matter rules the blocks out.
        let triangular = Settings::paper().with_shape(Shape::Triangular);
        for (samples, settings, masks, steps) in [
            (3 << 15, Settings::paper(), [2.0, 9.5, 240.0], 32),
            (35 << 11, Settings::paper(), [2.0, 200.0, 400.0], 4),
            (35 << 11, triangular.clone(), [5.0, 5.0, 60.0], 60),
            // Its notches are so narrow that they lie between a block's bins.
            (3 << 15, triangular, [7.0, 11.0, 13.0], 1_000_000_000),
        ] {
            let (signal, settings) = (noise(samples), settings.with_masks(masks).with_steps([steps]));
            for engine in engines() {
                let [blocks, whole] = [settings.clone(), settings.clone().with_gamma(1e-300)]
                    .map(|settings| engine.decompose(&signal, &settings).unwrap());
                assert!(blocks.rows().zip(whole.rows()).all(|(a, b)| distance(a, b) < 1e-13 * norm(&signal)));
            }
        }
    }

    #[test]
    fn a_threshold_takes_a_tone_whole() {
        // Without it, these steps would leave 2% of the tone.
        let tone = (0..1 << 16).map(|t| (std::f64::consts::TAU * f64::from(t) / 16.0).sin());
        let signal = Vec::from_iter(tone.zip(noise(1 << 16)).map(|(tone, noise)| tone + 1e-6 * noise));
        let settings = Settings::paper().with_shape(Shape::Triangular).with_masks([14.0]).with_steps([1]);
        let result = engines()[0].decompose(&signal, &settings.with_gamma(0.04)).unwrap();
        assert!(norm(result.trend()) < 1e-5 * norm(&signal));
    }
}
