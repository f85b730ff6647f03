//! A Chebyshev series over a signal's samples.

use arrayvec::ArrayVec;
use pulp::Simd;

use crate::numerics::Lanes;
use crate::with_simd;

pub(super) const HIGHEST_DEGREE: usize = 24;

#[derive(Debug, Clone)]
pub(crate) struct Polynomial {
    coefficients: ArrayVec<f64, { HIGHEST_DEGREE + 1 }>,
    /// The first sample stands at −1, and the last at 1.
    step: f64,
}

impl Polynomial {
    pub fn new(coefficients: &[f64], samples: usize) -> Self {
        Self { coefficients: coefficients.iter().copied().collect(), step: 2.0 / (samples - 1) as f64 }
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The most that the two highest terms add.
    pub fn last_terms(&self) -> f64 {
        self.coefficients.iter().rev().take(2).map(|coefficient| coefficient.abs()).sum()
    }

    /// By Clenshaw's recurrence.
    pub fn at(&self, index: usize) -> f64 {
        let x = index as f64 * self.step - 1.0;
        let (latest, earlier) = self.coefficients[1..]
            .iter()
            .rfold((0.0, 0.0), |(latest, earlier), term| (term - earlier + 2.0 * x * latest, latest));
        self.coefficients[0] - earlier + x * latest
    }

    /// Adds `factor` times the series to `chunk`, which begins at sample `start`.
    pub fn add_to(&self, start: usize, factor: f64, chunk: &mut [f64]) {
        with_simd!(|simd| self.add_with(simd, start, factor, chunk));
    }

    #[inline(always)]
    fn add_with<S: Simd>(&self, simd: S, start: usize, factor: f64, chunk: &mut [f64]) {
        const GROUP: usize = 32;
        let Self { coefficients, step } = self;
        let (groups, rest) = chunk.as_chunks_mut::<GROUP>();
        let mut indices = Lanes::<S, GROUP>::counting_from(simd, start as f64);
        for group in groups.iter_mut() {
            let x = indices * Lanes::splat(simd, *step) - Lanes::splat(simd, 1.0);
            let (doubled, mut latest, mut earlier) =
                (x + x, Lanes::splat(simd, 0.0), Lanes::splat(simd, 0.0));
            for &term in coefficients[1..].iter().rev() {
                (latest, earlier) = (doubled.mul_add(latest, x.filled(term) - earlier), latest);
            }
            let values = Lanes::splat(simd, coefficients[0]) - earlier + x * latest;
            (Lanes::load(simd, group) + Lanes::splat(simd, factor) * values).store(group);
            indices = indices + Lanes::splat(simd, GROUP as f64);
        }
        rest.iter_mut()
            .zip(start + groups.len() * GROUP..)
            .for_each(|(sample, index)| *sample += factor * self.at(index));
    }
}
