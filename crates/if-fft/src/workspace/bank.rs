//! A fixed schedule as a bank of filters, whose responses and grids do not depend on the signal.

use std::sync::Arc;

use if_core::boundary::Aside;
use if_core::numerics::passes::TILE;
use if_core::numerics::{Room, Vector, zeroed};
use if_core::{Boundary, Filter, Result, Sample, Settings, vectorised};

use super::sample::{narrow, widen};
use crate::FftEngine;
use crate::scratch::Scratch;
use crate::simd::share_left;
use crate::spectrum::BLOCK;
use crate::spline::Grid;
use crate::synthesis::{Samples, grid_for};
use crate::transform::{Bins, Transform};

/// Gets a component's number, a start and the samples from there.
type TileWriter<'a> = dyn FnMut(usize, usize, &[f64]) -> Result<()> + 'a;

pub(super) struct Bank {
    engine: FftEngine,
    transform: Arc<Transform>,
    boundary: Boundary,
    samples: usize,
    stages: Vec<Stage>,
}

/// The remainder after one IMF.
struct Stage {
    /// The share of each of the signal's bins, as far as the grid holds them.
    response: Vec<f64>,
    grid: Option<Grid>,
}

/// A signal that is ready to be filtered.
pub(super) struct Extended<'a> {
    period: Scratch<'a>,
    pub aside: Aside,
}

impl Bank {
    /// For each IMF, the `schedule` has a mask length and a step count.
    pub fn new(
        settings: &Settings,
        schedule: &[(f64, usize)],
        boundary: Boundary,
        samples: usize,
    ) -> Result<Self> {
        let (period, designer) = (boundary.period(samples), FftEngine::new());
        let (mut response, mut stages) = (zeroed(period / 2 + 1)?, Vec::new());
        response.fill(1.0);
        for &(mask_length, steps) in schedule {
            let filter = Filter::new(&settings.shape, settings.scaling, mask_length, period)?;
            for (kept, eigenvalue) in response.iter_mut().zip(designer.eigenvalues(&filter)?) {
                let share = share_left(Vector::<_, 1>::splat(pulp::Scalar::new(), eigenvalue), steps);
                let left = *kept * settings.gamma.map_or(share, |gamma| share.zero_up_to(gamma)).sum();
                // Products of far less than round-off would soon be subnormal, and slow.
                *kept = if left > f64::EPSILON.powi(2) { left } else { 0.0 };
            }
            // The worst signal has all its energy where a block passes most.
            let most = |block: &[f64]| block.iter().copied().fold(0.0, f64::max).powi(2);
            let grid = grid_for(&response.chunks(BLOCK).map(most).collect::<Vec<_>>(), 1.0, period);
            let held = grid.map_or(response.len(), |grid| response.len().min(grid.cells / 2));
            stages.push(Stage { response: response[..held].to_vec(), grid });
        }
        let engine = FftEngine::private();
        Ok(Self { transform: engine.plan(period)?, engine, boundary, samples, stages })
    }

    pub fn extend<T: Sample>(&self, signal: &[T]) -> Result<Extended<'_>> {
        let mut period = self.engine.scratch.take(self.transform.len())?;
        let mut memory = self.engine.scratch.take(Aside::room(self.boundary, self.samples))?;
        widen(signal, &mut period);
        let aside = Aside::taken_from(&mut period, self.samples, self.boundary, Room::new(&mut memory))?;
        Ok(Extended { period, aside })
    }

    /// Writes each IMF and then the trend. `rows` holds exactly these.
    pub fn filter<T: Sample>(&self, signal: Extended, rows: &mut [T]) -> Result<()> {
        let (imfs, trend) = rows.split_at_mut(self.stages.len() * self.samples);
        self.each_tile(signal, &mut |row, start, tile| match imfs.chunks_mut(self.samples).nth(row) {
            Some(imf) => narrow(tile, &mut imf[start..]),
            None => narrow(tile, &mut trend[start..]),
        })
    }

    /// Takes all the memory that it will ever need.
    pub fn warm_up(&self) -> Result<()> {
        self.each_tile(self.extend(&zeroed(self.samples)?)?, &mut |_, _, _| Ok(()))
    }

    /// Not generic, so that it is compiled here, once.
    fn each_tile(&self, signal: Extended, write: &mut TileWriter) -> Result<()> {
        let (Extended { mut period, aside }, Self { engine, transform, .. }) = (signal, self);
        let bins = transform.len() / 2 + 1;
        let (mut re, mut im) = (engine.scratch.take(bins)?, engine.scratch.take(bins)?);
        transform.forward(engine, &period, &mut re, &mut im)?;
        let (mut left_re, mut left_im) = (engine.scratch.take(bins)?, engine.scratch.take(bins)?);
        let (remainder, unit, mut tile) = (&mut period[..self.samples], aside.unit(), [0.0; TILE]);
        for (row, Stage { response, grid }) in self.stages.iter().enumerate() {
            for (left, all) in [(&mut left_re, &re), (&mut left_im, &im)] {
                left.iter_mut()
                    .zip(&**all)
                    .zip(response)
                    .for_each(|((left, bin), share)| *left = bin * share);
            }
            let left = Bins { re: &left_re[..response.len()], im: &left_im[..response.len()] };
            let samples = Samples::of(engine, transform, *grid, left)?;
            for (index, old) in remainder.chunks_mut(TILE).enumerate() {
                let tile = &mut tile[..old.len()];
                samples.read(index * TILE, tile);
                vectorised!(engine.arch, {
                    old.iter_mut()
                        .zip(&mut *tile)
                        .for_each(|(old, new)| (*old, *new) = (*new, (*old - *new) * unit))
                });
                write(row, index * TILE, tile)?;
            }
        }
        vectorised!(engine.arch, aside.restore(0, remainder));
        write(self.stages.len(), 0, remainder)
    }
}
