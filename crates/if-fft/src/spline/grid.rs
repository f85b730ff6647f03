//! Chooses the coarsest grid and the lowest order that meet a tolerance.

use crate::transform::Transform;

/// The orders for which [`Spline::evaluate`](super::Spline::evaluate) has a kernel.
const ORDERS: [usize; 5] = [4, 6, 8, 12, 16];
const FEWEST_CELLS: usize = 64;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Grid {
    /// A power of two.
    pub cells: usize,
    /// The number of coefficients that meet in a cell: one more than the degree.
    pub order: usize,
}

impl Grid {
    /// The cheapest grid for `samples` values of a spectrum with these `energies` in blocks of
    /// `block` bins, if any is within `tolerance` in norm and costs less than `budget`.
    ///
    /// A spline of order p turns a tone of f cycles per cell into that tone and images at f ± 1,
    /// f ± 2 and so on, of which the largest has (f / (1 − f))^p of its amplitude. The error is
    /// thus known beforehand, and weighted by the spectrum: a faint tail needs no oversampling.
    pub fn cheapest(
        energies: &[f64],
        block: usize,
        tolerance: f64,
        samples: usize,
        mut budget: f64,
    ) -> Option<Self> {
        let (mut bands, mut start) = (Vec::new(), 0);
        while start < energies.len() {
            let end = (start + 1 + start / 8).min(energies.len());
            bands.push(((end * block - 1) as f64, energies[start..end].iter().sum::<f64>()));
            start = end;
        }
        let meets_tolerance = |grid: &Self| {
            let mut allowance = tolerance * tolerance;
            bands.iter().rev().all(|&(top, energy)| {
                let ratio = if 2.0 * top < grid.cells as f64 { top / (grid.cells as f64 - top) } else { 1.0 };
                allowance -= 2.1 * energy * ratio.powi(2 * grid.order as i32);
                allowance >= 0.0
            })
        };
        let (mut best, mut cells) = (None, FEWEST_CELLS);
        while (Self { cells, order: ORDERS[0] }).cost(samples) < budget {
            let affordable = ORDERS
                .map(|order| Self { cells, order })
                .into_iter()
                .take_while(|grid| grid.cost(samples) < budget);
            if let Some(grid) = { affordable }.find(meets_tolerance) {
                (best, budget) = (Some(grid), grid.cost(samples));
            }
            cells *= 2;
        }
        best
    }

    /// In the units of [`Transform::cost`].
    fn cost(self, samples: usize) -> f64 {
        let (cells, order, samples) = (self.cells as f64, self.order as f64, samples as f64);
        Transform::cost(self.cells)
            + cells
            + cells.min(samples) * (2.0 + 0.6 * order)
            + samples * 0.025 * order
    }
}
