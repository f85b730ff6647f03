//! What a stream gives.

/// The components of the samples that have fallen due, which may be none.
#[derive(Debug, Clone, PartialEq)]
pub struct Due {
    pub(crate) values: Vec<f64>,
    pub(crate) rows: usize,
    pub(crate) samples: usize,
}

impl Due {
    /// The length of each component.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// A channel's IMF `index`, both from 0. The component after the last IMF is the trend.
    ///
    /// # Panics
    /// If there is no such component.
    pub fn row(&self, channel: usize, index: usize) -> &[f64] {
        assert!(index < self.rows, "row {index} of {}", self.rows);
        &self.values[(channel * self.rows + index) * self.samples..][..self.samples]
    }

    /// All components of each channel in turn, without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }
}
