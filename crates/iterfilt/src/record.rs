//! Signals that are ready to decompose.

use std::borrow::Cow;
use std::ops::Range;

use if_core::Settings;
use if_core::field::field_period;
use if_io::support::add_jumps;
use if_io::{Format, Jump, RowWriter, Sampling, StagedFile, TimeColumn};

use crate::Result;
use crate::reading::Reading;

/// One or more equally long signals with finite samples, their time, and what is odd about them.
/// It comes from [`read`](crate::read) or [`Samples`](crate::Samples).
#[derive(Debug, Clone)]
pub struct Record<'a> {
    pub(crate) channels: Vec<Channel<'a>>,
    pub(crate) guide: Option<Vec<f64>>,
    pub(crate) time: Option<TimeColumn>,
    pub(crate) sampling: Option<Sampling>,
    pub(crate) is_backwards: bool,
    pub(crate) shape: Vec<usize>,
    pub(crate) warnings: Vec<String>,
    /// The file's path and how it was read, for the report.
    pub(crate) source: Option<Box<(String, Reading)>>,
}

/// One signal of a [`Record`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Channel<'a> {
    /// As in the file, or such as `column 2`.
    pub name: String,
    /// Its column, from 1.
    pub number: usize,
    /// The values, borrowed from the caller unless some had to change.
    pub samples: Cow<'a, [f64]>,
    /// The samples, from 0, that were gaps.
    pub filled: Vec<Range<usize>>,
    /// The samples that were spikes.
    pub spikes: Vec<Range<usize>>,
    /// The shifts of level, in order. They are still in the samples, and a job moves them to the trend.
    pub jumps: Vec<Jump>,
}

impl Channel<'_> {
    /// The samples without the jumps.
    pub(crate) fn levelled(&self) -> Cow<'_, [f64]> {
        let mut samples = Cow::from(&*self.samples);
        if !self.jumps.is_empty() {
            add_jumps(samples.to_mut(), &self.jumps, -1.0);
        }
        samples
    }
}

pub(crate) fn runs_backwards(times: &[f64]) -> bool {
    times.first() > times.last()
        && 2 * times.windows(2).filter(|pair| pair[1] > pair[0]).count() < times.len() - 1
}

impl<'a> Record<'a> {
    /// At least one.
    pub fn channels(&self) -> &[Channel<'a>] {
        &self.channels
    }

    /// The channels, without a copy.
    pub fn into_channels(self) -> Vec<Channel<'a>> {
        self.channels
    }

    /// The length of each channel, which is at least 1.
    pub fn samples(&self) -> usize {
        self.channels[0].samples.len()
    }

    /// For an image or a volume, its axes, of which the last runs fastest in the samples. Empty for signals.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The column that [`Reading::guide`] names, for [`CurveRule::guided`](crate::CurveRule::guided).
    pub fn guide(&self) -> Option<&[f64]> {
        self.guide.as_deref()
    }

    /// The file's time or index column, if it has one; after resampling, the grid.
    pub fn time(&self) -> Option<&TimeColumn> {
        self.time.as_ref()
    }

    /// The time between samples, if it is known.
    pub fn sampling(&self) -> Option<&Sampling> {
        self.sampling.as_ref()
    }

    /// The time between samples and its unit, in which results are given: one sample, if nothing else is known.
    pub fn step_and_unit(&self) -> (f64, &str) {
        self.sampling.as_ref().map_or((1.0, "samples"), |sampling| (sampling.step, &sampling.unit))
    }

    /// Whether the newest sample comes first. Rows keep that order; pictures and phases should not.
    pub fn is_backwards(&self) -> bool {
        self.is_backwards
    }

    /// What the user should know: uneven sampling, suspect values, lines passed over.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The samples in one period, boundary included.
    pub(crate) fn period(&self, settings: &Settings) -> Result<usize> {
        Ok(if self.shape.is_empty() {
            settings.boundary.period(self.samples())
        } else {
            field_period(&self.shape, settings)?
        })
    }

    /// Copies what is borrowed.
    pub fn into_owned(self) -> Record<'static> {
        let owned = |channel: Channel| Channel { samples: channel.samples.into_owned().into(), ..channel };
        let Self { channels, guide, time, sampling, is_backwards, shape, warnings, source } = self;
        Record {
            channels: channels.into_iter().map(owned).collect(),
            guide,
            time,
            sampling,
            is_backwards,
            shape,
            warnings,
            source,
        }
    }

    /// A writer of rows for these channels, beside their time.
    ///
    /// # Errors
    /// If no temporary file can be made beside `file`.
    pub fn writer(&self, file: StagedFile, format: Format) -> Result<RowWriter<'_>> {
        let names = self.channels.iter().map(|channel| channel.name.clone()).collect();
        Ok(RowWriter::for_channels(file, format, names, self.samples(), self.time())?
            .with_shape(&self.shape)?)
    }
}
