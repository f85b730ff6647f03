//! A record from memory, treated as one from a file is.

use std::borrow::Cow;

use if_io::Fill;
use if_io::support::{Grid, Repaired, Repairs, check, mark, sampling};

use crate::record::{Channel, Record, runs_backwards};
use crate::remarks::glitch_warning;
use crate::{Error, Result};

/// A batch of thousands of channels would otherwise bury its user.
const MOST_WARNINGS: usize = 20;

/// Signals in memory, and what is known about them, before they are checked.
///
/// ```
/// let (level, hours) = ([1.0, 3.0, 2.0, 4.0, 1.0], [0.0, 1.0, 2.0, 5.0, 6.0]);
/// let record = iterfilt::Samples::new([&level]).with_time(&hours, "h").check()?;
/// assert_eq!(record.step_and_unit(), (1.0, "h"));
/// assert!(record.warnings()[0].contains("a step of 3 h where most are 1 h"));
/// # Ok::<(), iterfilt::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Samples<'a> {
    channels: Vec<&'a [f64]>,
    halves: Vec<bool>,
    missing: Vec<f64>,
    repairs: Repairs,
    shape: Vec<usize>,
    /// Of a clock, if its seconds are dates.
    origin: Option<f64>,
    /// Without a unit, a clock's seconds.
    time: Option<(&'a [f64], Option<&'a str>)>,
}

impl<'a> Samples<'a> {
    /// One slice per channel. They are borrowed, and copied only if a sample has to change.
    pub fn new<S: AsRef<[f64]> + ?Sized + 'a>(channels: impl IntoIterator<Item = &'a S>) -> Self {
        let channels = channels.into_iter().map(AsRef::as_ref).collect();
        Self {
            channels,
            halves: Vec::new(),
            missing: Vec::new(),
            repairs: Repairs::default(),
            shape: Vec::new(),
            origin: None,
            time: None,
        }
    }

    /// Values that mark a gap, beside NaN. Each also stands for the nearest `f32`.
    #[must_use]
    pub fn with_missing(self, markers: impl Into<Vec<f64>>) -> Self {
        Self { missing: markers.into(), ..self }
    }

    /// Says of each channel whether it was stored in 16-bit floats, in which a marker is rounded.
    #[doc(hidden)]
    #[must_use]
    pub fn with_half_precision(self, channels: impl Into<Vec<bool>>) -> Self {
        Self { halves: channels.into(), ..self }
    }

    /// Fills gaps, instead of refusing them.
    #[must_use]
    pub fn with_fill(self, fill: impl Into<Option<Fill>>) -> Self {
        Self { repairs: Repairs { fill: fill.into(), ..self.repairs }, ..self }
    }

    /// Replaces isolated outliers by prediction.
    #[must_use]
    pub fn with_despike(self, despike: bool) -> Self {
        Self { repairs: Repairs { despike, ..self.repairs }, ..self }
    }

    /// Moves shifts of level to the trend: those before these samples, from 0, or with an empty list those that are found.
    #[must_use]
    pub fn with_jumps(self, jumps: impl Into<Option<Vec<usize>>>) -> Self {
        Self { repairs: Repairs { jumps: jumps.into(), ..self.repairs }, ..self }
    }

    /// Puts the samples on an even grid of times, which the record then [gives](Record::time).
    #[must_use]
    pub fn with_resample(self, resample: bool) -> Self {
        Self { repairs: Repairs { resample, ..self.repairs }, ..self }
    }

    /// Takes each channel as an image or a volume of this shape, whose last axis runs fastest.
    #[must_use]
    pub fn with_shape(self, shape: impl Into<Vec<usize>>) -> Self {
        Self { shape: shape.into(), ..self }
    }

    /// When each sample was taken, in `unit`.
    #[must_use]
    pub fn with_time(self, times: &'a [f64], unit: &'a str) -> Self {
        Self { time: Some((times, Some(unit))), ..self }
    }

    /// When each sample was taken, in seconds from any moment. The unit of results is chosen to suit
    /// the step, as it is for the dates of a file.
    #[must_use]
    pub fn with_clock(self, seconds: &'a [f64]) -> Self {
        Self { time: Some((seconds, None)), ..self }
    }

    /// The same, for seconds from a date, which is `origin` seconds after 1970. Months are then even.
    #[must_use]
    pub fn with_dates(self, seconds: &'a [f64], origin: f64) -> Self {
        Self { origin: Some(origin), ..self.with_clock(seconds) }
    }

    /// Makes the repairs or refuses the gaps, and looks for what the user should be warned of.
    ///
    /// # Errors
    /// If there are no samples, lengths differ, a sample or a time is infinite, or there are gaps
    /// that are not to be filled.
    pub fn check(self) -> Result<Record<'a>> {
        let samples = self.channels.first().map_or(0, |channel| channel.len());
        if samples == 0 {
            return Err(if_core::Error::EmptySignal.into());
        }
        let cells = self.shape.iter().fold(1usize, |cells, &side| cells.saturating_mul(side));
        if !self.shape.is_empty() && cells != samples {
            return Err(if_core::Error::Length { what: "cells", found: samples, expected: cells }.into());
        }
        self.time.map(|(times, _)| check_times(times, samples)).transpose()?;
        let grid = match self.time {
            _ if !self.repairs.resample => None,
            Some((times, _)) => Grid::of(times, self.origin)?,
            None => return Err(Error::Usage("--resample needs the time of each sample; give --time".into())),
        };
        let mut warnings = Vec::new();
        let channels =
            (0..self.channels.len()).map(|index| self.channel(index, samples, grid.as_ref(), &mut warnings));
        let channels = channels.collect::<Result<_>>()?;
        if warnings.len() > MOST_WARNINGS {
            let more = warnings.drain(MOST_WARNINGS..).count();
            warnings.push(format!("there are {more} more warnings about later channels"));
        }
        let time = grid.map(|grid| grid.column("time".into(), 0.0, false));
        let times = self.time.map(|(times, unit)| (time.as_ref().map_or(times, |grid| &grid.values), unit));
        let sampling =
            times.and_then(|(times, unit)| sampling(times, unit, "the time", &place, &mut warnings));
        let is_backwards = times.is_some_and(|(times, _)| runs_backwards(times));
        Ok(Record {
            channels,
            guide: None,
            time,
            sampling,
            is_backwards,
            shape: self.shape,
            warnings,
            source: None,
        })
    }

    fn channel(
        &self,
        index: usize,
        expected: usize,
        grid: Option<&Grid>,
        warnings: &mut Vec<String>,
    ) -> Result<Channel<'a>> {
        let (mut samples, is_half) = (Cow::from(self.channels[index]), self.halves.get(index) == Some(&true));
        if samples.len() != expected {
            let error = if_core::Error::Length { what: "samples", found: samples.len(), expected };
            return Err(if_core::Error::Channel { channel: index, error: Box::new(error) }.into());
        }
        if !self.missing.is_empty() {
            mark(samples.to_mut(), &self.missing, is_half);
        }
        let place = |row: usize| {
            if self.shape.is_empty() { place(row) } else { if_io::support::place(row, &self.shape, 0) }
        };
        let locate = |row: usize| match self.channels.len() {
            1 => place(row),
            _ => format!("channel {index}, {}", place(row)),
        };
        let has_gaps = check(&samples, is_half, self.repairs.method().is_some(), &locate, warnings)?;
        let Repaired { filled, spikes, jumps } = match self.shape.is_empty() {
            true => self.repairs.apply(&mut samples, has_gaps, grid)?,
            false => self.repairs.apply_to_field(&mut samples, has_gaps, &self.shape)?,
        };
        warnings.extend(
            (!self.repairs.despike && self.shape.is_empty())
                .then(|| glitch_warning(&samples, &locate))
                .flatten(),
        );
        Ok(Channel {
            name: format!("channel {}", index + 1),
            number: index + 1,
            samples,
            filled,
            spikes,
            jumps,
        })
    }
}

fn place(row: usize) -> String {
    format!("index {row} (from 0)")
}

fn check_times(times: &[f64], samples: usize) -> Result<()> {
    if times.len() != samples {
        return Err(Error::Usage(format!(
            "there are {} times for {samples} samples; give one each",
            times.len()
        )));
    }
    match times.iter().position(|time| !time.is_finite()) {
        Some(row) => Err(Error::Data(format!("{}: the time is {}; correct it", place(row), times[row]))),
        None => Ok(()),
    }
}
