//! Signals and their time, whether they come from a file or from memory, and how they are checked and repaired.

pub mod gaps;
pub mod markers;
pub mod memory;
pub(crate) mod placed;
pub(crate) mod reading;
pub(crate) mod repairs;

use std::fmt;
use std::ops::Range;

use crate::Problem;

/// Signals with their time. `S` holds the samples of one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Record<S = Vec<f64>> {
    /// At least one, all equally long, with finite samples only.
    pub channels: Vec<Channel<S>>,
    /// The column that the option `guide` names, however long it is.
    pub guide: Option<Channel<S>>,
    /// The time or index column, if there is one.
    pub time: Option<TimeColumn>,
    /// The time between samples, if the file gives it.
    pub sampling: Option<Sampling>,
    /// For a field, its axes, of which the last runs fastest in the samples. Empty for signals.
    pub shape: Vec<usize>,
    /// What the user should know: what was assumed, and lines passed over.
    pub warnings: Vec<Problem>,
}

/// One signal.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Channel<S = Vec<f64>> {
    /// As in the file, or such as `column 2`.
    pub name: String,
    /// Its column, from 1.
    pub number: usize,
    /// The values.
    pub samples: S,
    /// The samples, from 0, that were gaps.
    pub filled: Vec<Range<usize>>,
    /// The samples that were spikes.
    pub spikes: Vec<Range<usize>>,
    /// The shifts of level, in order. They are still in the samples, and a job moves them to the trend.
    pub jumps: Vec<Jump>,
    /// In order. They too are still in the samples, and a job keeps them out of the filters.
    pub lone_spikes: Vec<LoneSpike>,
}

/// A sample that stands far out of a calm stretch.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct LoneSpike {
    /// From 0.
    pub index: usize,
    /// What its neighbours predict.
    pub expected: f64,
}

/// A shift of level.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Jump {
    /// The first sample at the new level, from 0.
    pub start: usize,
    /// The new level less the old.
    pub size: f64,
}

/// The time between samples.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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

/// Such as `0.25 s`, without the round-off of the step.
impl fmt::Display for Sampling {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(format!("{} {}", self.step as f32, self.unit).trim_end())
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
    #[doc(hidden)]
    pub labels: Option<Labels>,
    /// The name of a model's calendar, such as `360_day`.
    #[doc(hidden)]
    pub calendar: Option<String>,
}

#[doc(hidden)]
impl<S> Record<S> {
    pub fn new(channels: Vec<Channel<S>>, warnings: Vec<Problem>) -> Self {
        Self { channels, guide: None, time: None, sampling: None, shape: Vec::new(), warnings }
    }

    /// With the samples held another way.
    pub fn map<T>(self, hold: impl Fn(S) -> T) -> Record<T> {
        let Self { channels, guide, time, sampling, shape, warnings } = self;
        let channel = |own: Channel<S>| own.with_samples(()).with_samples(hold(own.samples));
        Record {
            channels: channels.into_iter().map(channel).collect(),
            guide: guide.map(channel),
            time,
            sampling,
            shape,
            warnings,
        }
    }
}

impl<S> Channel<S> {
    #[doc(hidden)]
    pub fn new(name: String, number: usize, samples: S) -> Self {
        let (filled, spikes, jumps, lone_spikes) = Default::default();
        Self { name, number, samples, filled, spikes, jumps, lone_spikes }
    }

    /// The same name and repairs, with other samples.
    pub fn with_samples<T>(&self, samples: T) -> Channel<T> {
        Channel {
            name: self.name.clone(),
            number: self.number,
            samples,
            filled: self.filled.clone(),
            spikes: self.spikes.clone(),
            jumps: self.jumps.clone(),
            lone_spikes: self.lone_spikes.clone(),
        }
    }

    /// Whether its repairs lie within so many samples.
    pub fn fits(&self, samples: usize) -> bool {
        self.filled.iter().chain(&self.spikes).all(|run| run.start <= run.end && run.end <= samples)
            && self.jumps.iter().all(|jump| jump.start < samples)
            && self.lone_spikes.iter().all(|spike| spike.index < samples)
    }
}

impl TimeColumn {
    #[doc(hidden)]
    pub fn new(name: String, values: Vec<f64>, is_calendar: bool, labels: Option<Labels>) -> Self {
        Self { name, values, is_calendar, labels, calendar: None }
    }
}

/// Many short strings in one allocation.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Labels(String);

impl<S: AsRef<str>> FromIterator<S> for Labels {
    fn from_iter<I: IntoIterator<Item = S>>(labels: I) -> Self {
        let mut all = Self::default();
        labels.into_iter().for_each(|label| all.push(label.as_ref()));
        all
    }
}

impl Labels {
    /// Controls become blanks.
    pub fn push(&mut self, label: &str) {
        if label.bytes().any(|byte| byte < b' ') {
            self.0.extend(label.chars().map(|c| if c < ' ' { ' ' } else { c }));
        } else {
            self.0.push_str(label);
        }
        self.0.push('\n');
    }

    /// In order.
    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.split_terminator('\n')
    }
}
