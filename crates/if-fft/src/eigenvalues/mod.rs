//! W's eigenvalues on the live bins, by the cheapest of three ways.
//!
//! λ is the square of the base taps' cosine series. A few bins are summed directly. Many are
//! interpolated: as a function of the bin, the series is itself a narrow-band signal, whose
//! spectrum is the taps. Many bins of a long filter take a transform of the period.

mod recurrence;

use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

use if_core::numerics::{map_tasks, zeroed};
use if_core::{Filter, Result, Scaling, Shape, vectorised, with_simd};

use crate::FftEngine;
use crate::cache::Cache;
use crate::chunks::{CHUNK, is_long};
use crate::simd::sinc;
use crate::spectrum::BLOCK;
use crate::spline::{Grid, Spline};
use crate::transform::{Bins, Transform};

const CACHE_BYTES: usize = 128 << 20;

/// The error allowed in the series, whose largest value is 1.
const TOLERANCE: f64 = 1e-16;

/// Longer Fokker-Planck filters are never built; one of this length stands in for them.
///
/// By Poisson summation the series at ω is sinc(ω/2) times the shape's transform at ωl/2, plus
/// aliases that fall as l⁻³ and are round-off from this length on.
const STAND_IN_LENGTH: f64 = 32768.0;

pub(crate) struct Eigenvalues {
    known: Cache<(Filter, usize), Vec<f64>>,
    stand_in: std::sync::OnceLock<Vec<f64>>,
}

impl Eigenvalues {
    pub fn new() -> Self {
        Self { known: Cache::new(CACHE_BYTES), stand_in: Default::default() }
    }

    /// At least the first `bins`, in whole blocks. Those past half the period mean nothing.
    pub fn first(&self, engine: &FftEngine, filter: &Filter, bins: usize) -> Result<Arc<Vec<f64>>> {
        // Rounded up, so that similar signals share entries. The count is part of the key because
        // it picks the method, and what is cached must not change a bit of the result.
        let count = bins.next_power_of_two().min(filter.period() / 2 + 1).next_multiple_of(BLOCK);
        self.known.get_or_build(
            &(filter.clone(), count),
            |values| size_of_val(&values[..]),
            || self.compute(engine, filter, count),
        )
    }

    fn compute(&self, engine: &FftEngine, filter: &Filter, count: usize) -> Result<Vec<f64>> {
        let (mut values, period) = (zeroed(count)?, filter.period() as f64);
        if let Some((taps, shift)) = filter.whole() {
            cosine_series(engine, &taps, period, &mut values, |_, own| {
                shift.map_or(own, |shift| (own - shift).max(0.0))
            })?;
            return Ok(values);
        }
        let is_smooth = *filter.shape() == Shape::FokkerPlanck && filter.scaling() == Scaling::Linear;
        if !is_smooth || filter.mask_length() <= STAND_IN_LENGTH {
            cosine_series(
                engine,
                &filter.base_taps(),
                period,
                &mut values,
                #[inline(always)]
                |_, base| base * base,
            )?;
            return Ok(values);
        }
        let stand_in = Filter::new(filter.shape(), filter.scaling(), STAND_IN_LENGTH, usize::MAX)?;
        let taps = self.stand_in.get_or_init(|| stand_in.base_taps());
        let shrunk = period * STAND_IN_LENGTH / filter.mask_length();
        cosine_series(
            engine,
            taps,
            shrunk,
            &mut values,
            #[inline(always)]
            |bin, base| (base * sinc(bin * (PI / period)) / sinc(bin * (PI / shrunk))).powi(2),
        )?;
        Ok(values)
    }
}

/// Sets `out[k]` to `finish(k, taps₀ + 2 Σ tapsⱼ cos(2π jk / period))` up to half the period, and
/// to zero beyond. (A stand-in's period is short, but there λ is under 10⁻²¹.)
fn cosine_series(
    engine: &FftEngine,
    taps: &[f64],
    period: f64,
    out: &mut [f64],
    finish: impl Fn(f64, f64) -> f64 + Sync,
) -> Result<()> {
    let bins = out.len().min((period / 2.0) as usize + 1);
    let re: Vec<f64> =
        taps.iter().enumerate().map(|(j, tap)| if j == 0 { *tap } else { SQRT_2 * tap }).collect();
    let (energies, im): (Vec<f64>, _) = (re.iter().map(|re| re * re).collect(), vec![0.0; taps.len()]);
    let spectrum = Bins { re: &re, im: &im };

    // A stand-in's period is no whole number, or is shorter than its taps.
    let is_whole = period.fract() == 0.0 && 2 * (taps.len() - 1) <= period as usize;
    let transform_cost = if is_whole { Transform::cost(period as usize) } else { f64::INFINITY };
    let sum_cost = recurrence::cost(taps.len(), bins);
    let grid = Grid::cheapest(&energies, 1, TOLERANCE, bins, sum_cost.min(transform_cost));
    let spline = grid.map(|grid| Spline::fit(engine, grid, spectrum, 1.0, period)).transpose()?;
    if spline.is_none() && sum_cost <= transform_cost {
        let blocks = &mut out[..bins.next_multiple_of(BLOCK)];
        with_simd!(engine.arch, |simd| recurrence::cosine_sums(simd, taps, period, blocks));
        blocks[bins..].fill(0.0);
    } else if spline.is_none() {
        by_transform(engine, taps, period as usize, &mut out[..bins])?;
    }
    map_tasks(is_long(bins), out[..bins].chunks_mut(CHUNK).enumerate(), |(index, chunk)| {
        if let Some(spline) = &spline {
            spline.evaluate(index * CHUNK, chunk);
        }
        vectorised!(engine.arch, {
            for (offset, value) in chunk.iter_mut().enumerate() {
                *value = finish((index * CHUNK) as f64 + f64::from(offset as i32), *value);
            }
        });
    });
    Ok(())
}

fn by_transform(engine: &FftEngine, taps: &[f64], period: usize, out: &mut [f64]) -> Result<()> {
    let images = |j: usize| {
        if j == 0 {
            1.0
        } else if 2 * j == period {
            2.0
        } else {
            SQRT_2
        }
    };
    let re: Vec<f64> =
        taps.iter().enumerate().map(|(j, tap)| tap * images(j) * (period as f64).sqrt()).collect();
    let mut series = engine.scratch.take(period)?;
    engine.plan(period)?.inverse(engine, Bins { re: &re, im: &zeroed(re.len())? }, &mut series)?;
    out.copy_from_slice(&series[..out.len()]);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{angle, engines};

    #[test]
    fn every_route_gives_the_cosine_formula() {
        let spiky = Shape::Samples([3.0, 0.0, 1.0, 0.0, 3.0].into());
        let shapes = [
            (Shape::FokkerPlanck, Scaling::Linear),
            (Shape::FokkerPlanck, Scaling::Quadratic),
            (Shape::Triangular, Scaling::Linear),
            (spiky, Scaling::Linear),
        ];
        for (shape, scaling) in &shapes {
            for period in [2, 301, 1000, 140_000, 140_009] {
                for mask_length in [2.0, 7.3, 100.0, 2500.5, 32_769.0, 90_000.0, 500_001.7] {
                    let filter = Filter::new(shape, *scaling, mask_length, period).unwrap();
                    let taps = filter.base_taps();
                    for bins in [period / 2 + 1, (period / 2 + 1).min(40)] {
                        let found = engines()
                            .into_iter()
                            .map(|engine| engine.eigenvalues.first(&engine, &filter, bins).unwrap());
                        let found: Vec<_> = found.collect();
                        for k in [0, 1, 2, 5, 30, 500, bins / 7, bins - 1].map(|k| k.min(bins - 1)) {
                            let terms: Vec<f64> =
                                (1..taps.len()).map(|j| taps[j] * angle(k, j, period).cos()).collect();
                            let base = taps[0]
                                + 2.0 * terms.chunks(64).map(|part| part.iter().sum::<f64>()).sum::<f64>();
                            for values in &found {
                                let error = (values[k] - base * base).abs();
                                assert!(
                                    error < 1e-13 * base.abs() + 1e-20,
                                    "{filter:?}, bin {k} of {bins}: {error:e}"
                                );
                            }
                        }
                    }
                }
            }
        }
    }
}
