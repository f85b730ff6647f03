//! From a remainder's spectrum back to its samples.

use if_core::Result;

use crate::FftEngine;
use crate::scratch::Scratch;
use crate::spectrum::BLOCK;
use crate::spline::{Grid, Spline};
use crate::transform::{Bins, Transform};

/// The share of the signal's norm by which a spline may miss the remainder. The spectrum is not
/// affected, so these errors do not add up from IMF to IMF.
const SYNTHESIS_ERROR: f64 = 1e-14;

pub(crate) enum Samples<'a> {
    Exact(Scratch<'a>),
    Interpolated(Spline<'a>),
}

/// The grid for a spectrum with these energies by block, if a spline is cheaper than the transform.
pub(crate) fn grid_for(block_energies: &[f64], signal_energy: f64, period: usize) -> Option<Grid> {
    let tolerance = SYNTHESIS_ERROR * signal_energy.sqrt();
    Grid::cheapest(block_energies, BLOCK, tolerance, period, Transform::cost(period))
}

impl<'a> Samples<'a> {
    pub fn of(engine: &'a FftEngine, transform: &Transform, grid: Option<Grid>, bins: Bins) -> Result<Self> {
        let period = transform.len();
        if let Some(grid) = grid {
            let gain = (period as f64).sqrt().recip();
            return Spline::fit(engine, grid, bins, gain, period as f64).map(Self::Interpolated);
        }
        let mut samples = engine.scratch.take(period)?;
        transform.inverse(engine, bins, &mut samples)?;
        Ok(Self::Exact(samples))
    }

    pub fn read(&self, start: usize, out: &mut [f64]) {
        match self {
            Self::Exact(samples) => out.copy_from_slice(&samples[start..][..out.len()]),
            Self::Interpolated(spline) => spline.evaluate(start, out),
        }
    }
}
