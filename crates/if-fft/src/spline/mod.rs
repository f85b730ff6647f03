//! Synthesises a narrow band from a short inverse FFT and a B-spline, instead of a long FFT.
//!
//! The spline droops by sinc^p, which is divided out of the spectrum beforehand, as non-uniform
//! FFTs do. The grid is a power of two whatever the period, so awkward lengths gain most.

mod evaluate;
mod grid;

use std::f64::consts::PI;

use evaluate::evaluate;
use if_core::{Result, vectorised, with_simd};
use pulp::Arch;

use crate::FftEngine;
use crate::scratch::Scratch;
use crate::simd::sinc;
use crate::transform::Bins;

pub(crate) use grid::Grid;

const HIGHEST_ORDER: usize = 16;

pub(crate) struct Spline<'a> {
    arch: Arch,
    order: usize,
    /// One per cell, with half of [`HIGHEST_ORDER`] wrapped around at each end.
    coefficients: Scratch<'a>,
    /// The lengths of a sample and of a cell, in a unit that divides both.
    sample_ticks: u64,
    cell_ticks: u64,
}

impl<'a> Spline<'a> {
    /// The function whose value at sample j is `gain` · (S₀ + √2 Re Σ S<sub>k</sub> exp(2πi jk / `period`)).
    pub fn fit(engine: &'a FftEngine, grid: Grid, bins: Bins, gain: f64, period: f64) -> Result<Self> {
        let Grid { cells, order } = grid;
        let count = bins.re.len().min(cells / 2);
        let mut sharpened = engine.scratch.take(2 * count)?;
        let (re, im) = sharpened.split_at_mut(count);
        let (gain, step) = (gain * (cells as f64).sqrt(), PI / cells as f64);
        vectorised!(engine.arch, {
            let (old_re, old_im) = (&bins.re[..count], &bins.im[..count]);
            for k in 0..count {
                let factor = gain / even_power(sinc(step * f64::from(k as u32)), order);
                (re[k], im[k]) = (factor * old_re[k], factor * old_im[k]);
            }
        });

        const MARGIN: usize = HIGHEST_ORDER / 2;
        let mut coefficients = engine.scratch.take(cells + 2 * MARGIN)?;
        engine.plan(cells)?.inverse(engine, Bins { re, im }, &mut coefficients[MARGIN..][..cells])?;
        coefficients.copy_within(cells..cells + MARGIN, 0);
        coefficients.copy_within(MARGIN..2 * MARGIN, cells + MARGIN);

        let scale = (1u64 << 60 >> (period as u64).max(cells as u64).ilog2()) as f64;
        let (sample_ticks, cell_ticks) = ((cells as f64 * scale) as u64, (period * scale) as u64);
        Ok(Self { arch: engine.arch, order, coefficients, sample_ticks, cell_ticks })
    }

    /// Writes the samples from `start` on, which must lie within the period.
    pub fn evaluate(&self, start: usize, out: &mut [f64]) {
        match self.order {
            4 => with_simd!(self.arch, |simd| evaluate::<_, 4>(simd, self, start, out)),
            6 => with_simd!(self.arch, |simd| evaluate::<_, 6>(simd, self, start, out)),
            8 => with_simd!(self.arch, |simd| evaluate::<_, 8>(simd, self, start, out)),
            12 => with_simd!(self.arch, |simd| evaluate::<_, 12>(simd, self, start, out)),
            _ => with_simd!(self.arch, |simd| evaluate::<_, 16>(simd, self, start, out)),
        }
    }
}

/// For an even exponent up to [`HIGHEST_ORDER`], without a loop that would stop vectorisation.
#[inline(always)]
fn even_power(base: f64, exponent: usize) -> f64 {
    let (mut power, mut square) = (1.0, base);
    for bit in 1..=HIGHEST_ORDER.ilog2() {
        square *= square;
        power *= if exponent >> bit & 1 == 1 { square } else { 1.0 };
    }
    power
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{distance, engines, noise, norm};

    #[test]
    fn a_spline_is_within_its_tolerance_of_the_inverse_transform() {
        let mut orders = std::collections::BTreeSet::new();
        for (period, live, decay) in [
            (100_003, 3, 0.0),
            (100_003, 700, 0.0),
            (1 << 17, 40, 0.0),
            (90_000, 9000, 0.004),
            (1000, 300, 0.0),
        ] {
            let spectrum: Vec<f64> = noise(2 * live)
                .iter()
                .enumerate()
                .map(|(k, x)| x * (-decay * (k % live) as f64).exp())
                .collect();
            let bins = Bins { re: &spectrum[..live], im: &spectrum[live..] };
            let energies: Vec<f64> = bins.re.iter().zip(bins.im).map(|(re, im)| re * re + im * im).collect();
            for engine in engines() {
                let mut exact = vec![0.0; period];
                engine.plan(period).unwrap().inverse(&engine, bins, &mut exact).unwrap();
                for tolerance in [1e-7, 1e-10, 1e-14].map(|share| share * norm(&spectrum)) {
                    let grid = Grid::cheapest(&energies, 1, tolerance, period, f64::INFINITY).unwrap();
                    let spline =
                        Spline::fit(&engine, grid, bins, (period as f64).sqrt().recip(), period as f64)
                            .unwrap();
                    let mut samples = vec![f64::NAN; period];
                    samples
                        .chunks_mut(777)
                        .enumerate()
                        .for_each(|(index, tile)| spline.evaluate(index * 777, tile));
                    assert!(distance(&samples, &exact) <= tolerance, "{grid:?} for {live} bins of {period}");
                    orders.insert(grid.order);
                }
            }
        }
        assert_eq!(orders.len(), 5, "every kernel must be tried, not only {orders:?}");
    }
}
