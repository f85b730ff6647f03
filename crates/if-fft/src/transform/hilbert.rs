//! The Hilbert transform of a period of even length n, as one complex convolution of half the length.
//!
//! Its kernel joins even samples only to odd ones, by the same weights both ways. So pairs of samples
//! are convolved as complex numbers, whose bin k is multiplied by −i exp(2πik/n), and the result
//! comes out one sample early.

use std::sync::Arc;

use if_core::numerics::PARALLEL_SAMPLES;
use pulp::{Arch, c64};

use super::four_step::FourStep;
use super::roots::Roots;
use crate::plans::Fft;

/// A plan for the Hilbert transform.
pub struct Hilbert {
    roots: Roots,
    /// For a row of the spectrum, but for the row's own root.
    factors: Vec<c64>,
    method: Method,
}

enum Method {
    /// Forward and inverse, on one row.
    Whole([Arc<dyn Fft<f64>>; 2]),
    Matrix(FourStep),
}

impl Hilbert {
    /// For a period of `2 * pairs` samples, and at least 2.
    pub fn new(pairs: usize) -> Self {
        let (rows, roots) = (
            FourStep::rows_for(pairs).filter(|_| 2 * pairs >= PARALLEL_SAMPLES).unwrap_or(1),
            Roots::new(2 * pairs),
        );
        let factor = |column: usize| roots.at(rows * column).conj() * c64::new(0.0, -1.0 / pairs as f64);
        let method = match rows {
            1 => Method::Whole(crate::plans::complex([pairs, 1]).map(|[plan, _]| plan)),
            _ => Method::Matrix(FourStep::new(rows, pairs / rows)),
        };
        Self { factors: (0..pairs / rows).map(factor).collect(), roots, method }
    }

    /// Replaces each sample of `period` by the transform at the next one.
    pub fn apply(&self, period: &mut [f64]) {
        let pairs: &mut [c64] = bytemuck::cast_slice_mut(period);
        let multiply = |row: usize, bins: &mut [c64]| {
            let root = self.roots.at(row).conj();
            bins.iter_mut().zip(&self.factors).for_each(|(bin, factor)| *bin *= factor * root);
            if row == 0 {
                bins[0] = c64::default();
            }
        };
        match &self.method {
            Method::Whole([forward, inverse]) => {
                let mut scratch =
                    vec![
                        c64::default();
                        forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())
                    ];
                forward.process_with_scratch(pairs, &mut scratch);
                multiply(0, pairs);
                inverse.process_with_scratch(pairs, &mut scratch);
            }
            Method::Matrix(fft) => fft.filter(Arch::new(), &multiply, pairs),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{angle, distance, norm};

    #[test]
    fn cosines_become_sines() {
        for len in [6, 64, 1000, 65_536, 9 << 14] {
            let wave = |j: usize, shape: fn(f64) -> f64| {
                [1, len / 5, len / 2 - 1].iter().map(|&k| shape(angle(k, j, len) + k as f64)).sum::<f64>()
            };
            // The mean and the last bin have no transform.
            let mut period: Vec<f64> = (0..len).map(|j| wave(j, f64::cos) + 2.0 + (j % 2) as f64).collect();
            Hilbert::new(len / 2).apply(&mut period);
            let expected: Vec<f64> = (1..=len).map(|j| wave(j, f64::sin)).collect();
            assert!(distance(&period, &expected) < 1e-11 * norm(&expected), "length {len}");
        }
    }
}
