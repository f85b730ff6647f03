//! Sums of components, for denoising and detrending.

use std::ops::RangeInclusive;

use if_core::{Error, Result, require};

use crate::{Summary, check_length};

/// Some of a decomposition's components.
///
/// ```
/// use if_analysis::Selection;
///
/// let rows = [[1.0, -1.0, 1.0, -1.0], [2.0, 2.0, -2.0, -2.0], [5.0; 4]];
/// let denoised = Selection::Rows { imfs: vec![1..=usize::MAX], trend: true };
/// assert_eq!(denoised.sum(&rows)?, [7.0, 7.0, 3.0, 3.0]);
/// assert_eq!(Selection::Periods(0.0..=3.0).sum(&rows)?, rows[0]);
/// # Ok::<(), if_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Selection {
    /// By position.
    Rows {
        /// Ranges of IMFs, counted from 0. Those that do not exist add nothing.
        imfs: Vec<RangeInclusive<usize>>,
        /// Whether the trend is included.
        trend: bool,
    },
    /// The components whose [mean period](Summary::mean_period), in samples, is in this range. That of
    /// the trend, and of an IMF that has none, is infinite.
    Periods(RangeInclusive<f64>),
}

impl Selection {
    /// Whether a component is selected: IMF `index`, or the trend if that is `None`.
    pub fn contains(&self, index: Option<usize>, summary: &Summary) -> bool {
        match self {
            Self::Rows { imfs, trend } => {
                index.map_or(*trend, |index| imfs.iter().any(|range| range.contains(&index)))
            }
            Self::Periods(periods) => {
                periods.contains(&index.and(summary.mean_period).unwrap_or(f64::INFINITY))
            }
        }
    }

    /// The sum of the selected ones among `rows`, of which the last is the trend.
    ///
    /// # Errors
    /// If there are no components, they are not equally long, or none is selected.
    pub fn sum(&self, rows: &[impl AsRef<[f64]>]) -> Result<Vec<f64>> {
        let mut sum = vec![0.0; rows.first().ok_or(Error::EmptySignal)?.as_ref().len()];
        let mut is_empty = !self.may_be_empty();
        for (index, row) in rows.iter().map(AsRef::as_ref).enumerate() {
            check_length(row, sum.len())?;
            if self.contains((index + 1 < rows.len()).then_some(index), &Summary::of(row)) {
                sum.iter_mut().zip(row).for_each(|(sum, sample)| *sum += sample);
                is_empty = false;
            }
        }
        require(!is_empty, "the selection of components", self, "one that some component meets").map(|()| sum)
    }

    /// Whether it is all IMFs, whose sum is rightly zero if there are none.
    pub fn may_be_empty(&self) -> bool {
        matches!(self, Self::Rows { imfs, .. } if imfs.contains(&(0..=usize::MAX)))
    }
}
