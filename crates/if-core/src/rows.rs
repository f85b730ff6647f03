//! One contiguous buffer for a number of rows that is not known beforehand.

use crate::Result;
use crate::numerics::{PARALLEL_SAMPLES, prefer_huge_pages, reserve, zeroed};

/// Enough for most signals. Pages of a large buffer that are never written cost nothing.
const EXPECTED_ROWS: usize = 24;

/// A short signal's come so many at a time, which is all that the default needs for most.
const USUAL_ROWS: usize = 8;

pub(crate) struct Rows {
    values: Vec<f64>,
    used: usize,
    samples: usize,
}

impl Rows {
    pub fn new(samples: usize) -> Self {
        let ahead = if samples >= PARALLEL_SAMPLES {
            zeroed(samples.saturating_mul(EXPECTED_ROWS)).ok()
        } else {
            None
        };
        Self { values: ahead.unwrap_or_default(), used: 0, samples }
    }

    /// Appends a row.
    pub fn push(&mut self) -> Result<&mut [f64]> {
        let start = self.used;
        self.used += self.samples;
        if self.used > self.values.capacity() {
            let rows = if start == 0 { USUAL_ROWS } else { EXPECTED_ROWS };
            reserve(&mut self.values, self.samples.saturating_mul(rows))
                .or_else(|_| reserve(&mut self.values, self.samples))?;
            prefer_huge_pages(&mut self.values);
        }
        #[cfg(feature = "threads")]
        if self.used > self.values.len() && self.samples >= PARALLEL_SAMPLES {
            rayon::iter::ParallelExtend::par_extend(
                &mut self.values,
                rayon::iter::repeat_n(0.0, self.samples),
            );
        }
        self.values.resize(self.values.len().max(self.used), 0.0);
        Ok(&mut self.values[start..self.used])
    }

    pub fn into_values(mut self) -> Vec<f64> {
        if self.samples < PARALLEL_SAMPLES {
            if self.values.capacity() - self.used <= self.used / 2 {
                return self.values;
            }
            // Freed whole, the buffer is recycled for the next signal; shrunk, it is mapped anew each time.
            let mut exact = Vec::new();
            if reserve(&mut exact, self.used).is_ok() {
                prefer_huge_pages(&mut exact);
                exact.extend_from_slice(&self.values);
                return exact;
            }
        }
        self.values.truncate(self.used);
        self.values.shrink_to_fit();
        self.values
    }
}
