//! What reading gives.

use std::ops::Range;

use crate::table::Labels;

/// The chosen signals of a file, with their time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// At least one, all equally long, with finite samples only.
    pub channels: Vec<Channel>,
    /// The column that [`ReadOptions::guide`](crate::ReadOptions::guide) names, however long it is.
    pub guide: Option<Channel>,
    /// The time or index column, if there is one.
    pub time: Option<TimeColumn>,
    /// The time between samples, if the file gives it.
    pub sampling: Option<Sampling>,
    /// For a field, its axes, of which the last runs fastest in the samples. Empty for signals.
    pub shape: Vec<usize>,
    /// What the user should know: uneven sampling, suspect values, lines passed over.
    pub warnings: Vec<String>,
}

/// One signal.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// As in the file, or such as `column 2`.
    pub name: String,
    /// Its column, from 1.
    pub number: usize,
    /// The values.
    pub samples: Vec<f64>,
    /// The samples, from 0, that were gaps.
    pub filled: Vec<Range<usize>>,
    /// The samples that were spikes.
    pub spikes: Vec<Range<usize>>,
    /// The shifts of level, in order.
    pub jumps: Vec<Jump>,
}

/// A shift of level.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Jump {
    /// The first sample at the new level, from 0.
    pub start: usize,
    /// The new level less the old.
    pub size: f64,
}

/// The time between samples.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Sampling {
    /// Positive, in `unit`. If the sampling is uneven, the mean, or the median if it is even but for a few holes.
    pub step: f64,
    /// Such as `s`, `d` or `yr`; empty if the file does not say.
    pub unit: String,
}

impl Sampling {
    /// A step in a unit.
    pub fn new(step: f64, unit: impl Into<String>) -> Self {
        Self { step, unit: unit.into() }
    }
}

/// When each sample was taken.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TimeColumn {
    /// As in the file.
    pub name: String,
    /// The column's numbers; for dates, seconds since 1970; for clock times, since the first midnight.
    pub values: Vec<f64>,
    /// Whether the values are dates.
    pub is_calendar: bool,
    /// Dates and clock times as they were written.
    pub(crate) labels: Option<Labels>,
}
