//! The least-squares line.

use crate::numerics::passes::{TILE, chunk_sum, sum_by, sweep_and_join};

/// A straight line over the sample index.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    /// At sample 0.
    pub intercept: f64,
    /// Per sample.
    pub slope: f64,
}

impl Line {
    /// It adds nothing.
    pub const ZERO: Self = Self { intercept: 0.0, slope: 0.0 };

    /// By least squares, to one value or more.
    pub fn fitted_to(values: &[f64]) -> Self {
        let n = values.len() as f64;
        let middle = (n - 1.0) / 2.0;
        let slope = sum_by(values, |index, sample| (index - middle) * sample) / Self::spread(values.len());
        Self { intercept: sum_by(values, |_, sample| sample) / n - slope * middle, slope }
    }

    /// The sum of the squared distances of so many samples from their middle. A lone one, which has no slope, counts as two.
    pub fn spread(samples: usize) -> f64 {
        let n = samples.max(2) as f64;
        n * (n * n - 1.0) / 12.0
    }

    /// Its value at a sample.
    #[inline(always)]
    pub fn at(self, index: usize) -> f64 {
        self.intercept + self.slope * index as isize as f64
    }

    /// Adds the line to `chunk`, which begins at sample `start`.
    #[inline(always)]
    pub fn add_to(self, start: usize, chunk: &mut [f64]) {
        for (index, tile) in chunk.chunks_mut(TILE).enumerate() {
            let base = self.at(start + index * TILE);
            for (offset, sample) in tile.iter_mut().enumerate() {
                *sample += base + self.slope * f64::from(offset as i32);
            }
        }
    }

    /// Subtracts the line from `values`, and returns the squared norm of what is left.
    pub fn remove_from(self, values: &mut [f64]) -> f64 {
        let negated = Self { intercept: -self.intercept, slope: -self.slope };
        let energy = sweep_and_join(
            values,
            #[inline(always)]
            |start, chunk| {
                negated.add_to(start, chunk);
                chunk_sum(start, chunk, |_, sample| sample * sample)
            },
            |sum, part| sum + part,
        );
        energy.unwrap_or(0.0)
    }
}
