//! A record from memory, treated as one from a file is.

use std::borrow::Cow;

use if_record::hints::{any, on};
use if_record::time::{Grid, sampling};
use if_record::{Fill, Place, Problem, ProblemKind, Reading, Result, Unrepaired, gaps, markers, phrase};

use crate::record::{Channel, Record, runs_backwards};
use crate::remarks::glitch_warning;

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
    guide: Option<&'a [f64]>,
    halves: Vec<bool>,
    missing: Vec<f64>,
    /// Only its repairs count.
    repairs: Reading,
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
            guide: None,
            halves: Vec::new(),
            missing: Vec::new(),
            repairs: Reading::default(),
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
    pub fn with_fill(mut self, fill: impl Into<Option<Fill>>) -> Self {
        self.repairs.fill = fill.into();
        self
    }

    /// Replaces isolated outliers by prediction.
    #[must_use]
    pub fn with_despike(mut self, despike: bool) -> Self {
        self.repairs.despike = despike;
        self
    }

    /// Moves shifts of level to the trend: those before these samples, from 0, or with an empty list those that are found.
    #[must_use]
    pub fn with_jumps(mut self, jumps: impl Into<Option<Vec<usize>>>) -> Self {
        self.repairs.jumps = jumps.into();
        self
    }

    /// Takes the natural logarithm of each sample, for swings that grow with the level. All must be above 0.
    #[must_use]
    pub fn with_log(mut self, log: bool) -> Self {
        self.repairs.log = log;
        self
    }

    /// Puts the samples on an even grid of times, which the record then [gives](Record::time).
    #[must_use]
    pub fn with_resample(mut self, resample: bool) -> Self {
        self.repairs.resample = resample;
        self
    }

    /// A frequency at each sample, which the record [gives](Record::guide) at its own times.
    #[doc(hidden)]
    #[must_use]
    pub fn with_guide(self, guide: Option<&'a [f64]>) -> Self {
        Self { guide, ..self }
    }

    /// All repairs at once.
    #[doc(hidden)]
    #[must_use]
    pub fn with_repairs(self, repairs: Reading) -> Self {
        Self { repairs, ..self }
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
    pub fn check(self) -> crate::Result<Record<'a>> {
        Ok(self.try_check()?)
    }

    /// The same, with any error as data.
    ///
    /// # Errors
    /// As [`check`](Self::check).
    pub fn try_check(self) -> Result<Record<'a>> {
        let samples = self.channels.first().map_or(0, |channel| channel.len());
        if samples == 0 {
            return Err(if_core::Error::EmptySignal.into());
        }
        let cells = self.shape.iter().fold(1usize, |cells, &side| cells.saturating_mul(side));
        if !self.shape.is_empty() && cells != samples {
            return Err(if_core::Error::Length { what: "cells", found: samples, expected: cells }.into());
        }
        if !self.shape.is_empty() {
            self.repairs.suit_a_field()?;
        }
        self.time.map(|(times, _)| check_times(times, samples)).transpose()?;
        let grid = match self.time {
            _ if !self.repairs.resample => None,
            Some((times, _)) => Grid::of(times, self.origin)?,
            None => {
                return Err(Problem::new(
                    ProblemKind::BadOption,
                    phrase![on("resample"), " needs the time of each sample"],
                    phrase!["give ", any("time")],
                ));
            }
        };
        let mut warnings = Vec::new();
        let channels = (0..self.channels.len()).map(|index| self.channel(index, samples, &mut warnings));
        let mut record = if_record::Record::new(channels.collect::<Result<_>>()?, Vec::new());
        record.time = grid.as_ref().map(|grid| grid.column("time".into(), 0.0, false));
        let guide =
            self.guide.filter(|guide| guide.len() == samples && !guide.iter().any(|own| own.is_infinite()));
        let is_known = |guide: &&[f64]| guide.iter().any(|own| !own.is_nan());
        record.guide = guide.filter(is_known).map(|guide| Channel::new("guide".into(), 0, Cow::from(guide)));
        record.shape.clone_from(&self.shape);
        let mut found = Unrepaired { record, grid }.repaired(&self.repairs)?;
        for (index, channel) in
            found.channels.iter().enumerate().filter(|_| !self.repairs.despike && self.shape.is_empty())
        {
            warnings.extend(glitch_warning(&channel.samples, &|row| self.places(index, row)));
        }
        if let Some(next) = warnings.get(MOST_WARNINGS) {
            let fault =
                format!("there are {} more warnings about later channels", warnings.len() - MOST_WARNINGS);
            warnings.splice(MOST_WARNINGS.., [Problem::new(next.kind(), fault, "")]);
        }
        let times =
            self.time.map(|(times, unit)| (found.time.as_ref().map_or(times, |grid| &grid.values), unit));
        let is_backwards = times.is_some_and(|(times, _)| runs_backwards(times));
        found.sampling =
            times.and_then(|(times, unit)| sampling(times, unit, &Place::Time, &Place::Index, &mut warnings));
        found.change_problems(|problems| *problems = warnings);
        Ok(Record { found, is_backwards, is_log: self.repairs.log, source: None, noise: None })
    }

    fn places(&self, channel: usize, row: usize) -> Vec<Place> {
        let own = if self.shape.is_empty() { Place::Index(row) } else { Place::cell(row, &self.shape, 0) };
        (self.channels.len() > 1).then_some(Place::Channel(channel)).into_iter().chain([own]).collect()
    }

    fn channel(&self, index: usize, expected: usize, warnings: &mut Vec<Problem>) -> Result<Channel<'a>> {
        let (mut samples, is_half) = (Cow::from(self.channels[index]), self.halves.get(index) == Some(&true));
        if samples.len() != expected {
            let error = if_core::Error::Length { what: "samples", found: samples.len(), expected };
            return Err(if_core::Error::Channel { channel: index, error: Box::new(error) }.into());
        }
        if !self.missing.is_empty() {
            markers::mark(samples.to_mut(), &self.missing, is_half);
        }
        gaps::check(
            &samples,
            is_half,
            self.repairs.filling().is_some(),
            &|row| self.places(index, row),
            warnings,
        )?;
        if self.repairs.log {
            gaps::take_logarithm(samples.to_mut(), &|row| self.places(index, row))?;
        }
        let log = if self.repairs.log { "log of " } else { "" };
        Ok(Channel::new(format!("{log}channel {}", index + 1), index + 1, samples))
    }
}

fn check_times(times: &[f64], samples: usize) -> Result<()> {
    if times.len() != samples {
        return Err(Problem::new(
            ProblemKind::BadOption,
            format!("there are {} times for {samples} samples", times.len()),
            "give one each",
        )
        .with_value(times.len()));
    }
    match times.iter().position(|time| !time.is_finite()) {
        Some(row) => {
            Err(Problem::new(ProblemKind::NotATime, format!("the time is {}", times[row]), "correct it")
                .with_value(times[row])
                .at([Place::Index(row)]))
        }
        None => Ok(()),
    }
}
