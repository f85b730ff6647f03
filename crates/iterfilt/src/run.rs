//! One job on one record: shares the channels out among threads, and gathers what they find.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use if_core::support::zeroed;
use if_core::{Curves, Decomposer, Imf, MaskRule, Progress, Settings, StopReason};
use if_numerics::{map_tasks, threads_at_hand};
use if_record::hints::word;
use if_record::{Problem, ProblemKind, Result, add_jumps, phrase};

use crate::findings::{Findings, Tally};
use crate::method::Method;
use crate::outcome::Outcome;
use crate::record::{Channel, Record, levelled};
use crate::remarks::silence_warning;
use crate::report::Report;
use crate::rows::RowSink;
use crate::{Error, Job, memory};

/// Channels of more samples than this are worth counting in memory.
const LONG_CHANNEL: usize = 1 << 20;

/// Rows' worth of memory that standard errors take while a channel is open.
const ERROR_ROWS: usize = 4;

/// Longer than this is worth a warning.
const PATIENCE_SECONDS: f64 = 60.0;

type Observer<'a> = Box<dyn Fn(usize, Progress) -> ControlFlow<()> + Send + Sync + 'a>;

/// A job that is ready to begin, from [`Job::prepare`](crate::Job::prepare).
pub struct Run<'a> {
    job: &'a Job,
    record: &'a Record<'a>,
    method: Method<'a>,
    observer: Observer<'a>,
    rows_held: usize,
    with_errors: bool,
}

/// A [`Run`] that borrows nothing, for a thread that may outlive its caller.
pub struct OwnedRun {
    job: Job,
    record: Record<'static>,
}

impl OwnedRun {
    /// It has been checked already.
    pub fn run(&self) -> Result<Run<'_>> {
        Ok(self.job.run(self.job.engine()?, &self.record))
    }
}

impl<'a> Run<'a> {
    pub(crate) fn new(job: &'a Job, record: &'a Record<'a>, method: Method<'a>) -> Self {
        Self {
            job,
            record,
            method,
            observer: Box::new(|_, _| ControlFlow::Continue(())),
            rows_held: 0,
            with_errors: false,
        }
    }

    /// What the user should know before it begins, beside the [record's warnings](Record::warnings).
    pub fn warnings(&self) -> Vec<String> {
        self.problems().iter().map(Problem::to_string).collect()
    }

    /// The same, as data.
    pub fn problems(&self) -> Vec<Problem> {
        let (engine, channels) = (self.method.engine, self.record.channels().len() as f64);
        let seconds = engine.expected_seconds(self.record.samples(), self.method.settings_of(0));
        // On a field, a mask's taps grow with the cells.
        let seconds = seconds.map(|own| {
            if self.record.shape().is_empty() { own } else { 1e-7 * (self.record.samples() as f64).powi(2) }
        });
        let warning = |seconds: f64| {
            let time = match seconds / 60.0 {
                minutes @ ..120.0 => format!("{minutes:.0} minute(s)"),
                minutes => format!("{:.0} hours", minutes / 60.0),
            };
            let fault = format!("the {} engine may take {time} or more on this signal", engine.name());
            Problem::new(
                ProblemKind::Slow,
                fault,
                phrase![word("engine", "fft"), " gives the same result at once"],
            )
            .with_value(time)
        };
        seconds
            .map(|each| channels * each)
            .filter(|&all| all >= PATIENCE_SECONDS)
            .map(warning)
            .into_iter()
            .chain(silence_warning(self.method.settings_of(0)))
            .collect()
    }

    /// The settings; in a replay, the first channel's.
    pub fn settings(&self) -> &'a Settings {
        &self.method.settings[0]
    }

    /// The number of groups that are sifted apart: one per channel, or one in all if they are joint.
    pub fn groups(&self) -> usize {
        self.method.groups(self.record.channels().len())
    }

    /// Calls `observer` with a group's index and its progress, from any thread. If the observer
    /// breaks, the run ends with [`Cancelled`](crate::MethodError::Cancelled).
    #[must_use]
    pub fn with_observer(
        self,
        observer: impl Fn(usize, Progress) -> ControlFlow<()> + Send + Sync + 'a,
    ) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Gives each row of [`write_to`](Self::write_to) its [standard errors](crate::Row::standard_errors), and each row
    /// of the report its relative error. A field has neither.
    #[must_use]
    pub fn with_errors(self, with_errors: bool) -> Self {
        Self { with_errors: with_errors && self.record.shape().is_empty(), ..self }
    }

    /// Tells the check of memory how many rows' worth each sink of [`write_to`](Self::write_to) holds at once.
    #[doc(hidden)]
    #[must_use]
    pub fn with_rows_held(self, rows_held: usize) -> Self {
        Self { rows_held, ..self }
    }

    /// Copies the job and the record, and leaves out any observer.
    #[doc(hidden)]
    pub fn to_owned_run(&self) -> OwnedRun {
        OwnedRun { job: self.job.clone(), record: self.record.clone().into_owned() }
    }

    /// Decomposes every channel, and keeps all rows.
    ///
    /// # Errors
    /// If memory is short, a sample is over the limit, the observer cancels or the engine fails.
    pub fn collect(self) -> crate::Result<Outcome<'a>> {
        Ok(self.try_collect()?)
    }

    /// The same, with any error as data.
    ///
    /// # Errors
    /// As [`collect`](Self::collect).
    pub fn try_collect(self) -> Result<Outcome<'a>> {
        let Self { record, method, .. } = self;
        // Only the rows that are sure to come, so that no job that would fit is refused.
        let rows = match &method.settings_of(0).mask_rule {
            MaskRule::Given(masks) => masks.len() + 1,
            _ => 1 + method.settings_of(0).imfs.unwrap_or(0),
        };
        memory::check(record, method, self.groups_at_once(), 0, rows)?;
        let groups = self.each_group(|group| {
            let start = Instant::now();
            let mut results = self.open(group, &self.signals(group))?.run()?;
            results
                .iter_mut()
                .zip(self.channels(group))
                .for_each(|(result, channel)| add_jumps(result.trend_mut(), &channel.jumps, 1.0));
            Ok::<_, Problem>((results, start.elapsed().as_secs_f64()))
        })?;
        let seconds = groups.iter().map(|group| group.1).sum();
        Ok(Outcome {
            record,
            method,
            channels: groups.into_iter().flat_map(|group| group.0).collect(),
            seconds,
            with_errors: self.with_errors,
        })
    }

    /// Hands each row to its channel's sink as it is found, so that memory does not grow with the
    /// number of IMFs. `open_sink` makes the sink for a channel, counted from 0.
    ///
    /// ```
    /// use iterfilt::{Job, Row, RowSink, Samples};
    ///
    /// struct Amplitudes(Vec<f64>);
    ///
    /// impl RowSink for Amplitudes {
    ///     type Error = iterfilt::Error;
    ///
    ///     fn take(&mut self, row: &Row) -> iterfilt::Result<()> {
    ///         self.0.push(row.summary().amplitude);
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let signal: Vec<f64> = (0..900).map(|t| 5.0 * f64::from(t).sin()).collect();
    /// let (job, record) = (Job::default(), Samples::new([&signal]).check()?);
    /// let (report, sinks) = job.prepare(&record)?.write_to(|_| Ok(Amplitudes(Vec::new())))?;
    /// assert!(report.channels[0].imfs.len() == 1 && (sinks[0].0[0] - 5.0).abs() < 0.01);
    /// # Ok::<(), iterfilt::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`collect`](Self::collect), and if a sink fails.
    pub fn write_to<S: RowSink>(
        self,
        open_sink: impl Fn(usize) -> std::result::Result<S, S::Error> + Sync,
    ) -> std::result::Result<(Report, Vec<S>), S::Error> {
        self.check_memory_to_write().map_err(Error::from)?;
        let groups = self.each_group(|group| {
            let channels = self.method.channels_of(group, self.record.channels().len());
            let mut sinks = channels.map(&open_sink).collect::<std::result::Result<Vec<S>, _>>()?;
            let (findings, seconds) = self.write_group(group, &mut sinks)?;
            Ok::<_, S::Error>((findings, sinks, seconds))
        })?;
        let seconds = groups.iter().map(|group| group.2).sum();
        let (findings, sinks): (Vec<_>, Vec<_>) =
            groups.into_iter().flat_map(|(findings, sinks, _)| findings.into_iter().zip(sinks)).unzip();
        Ok((Report::new(self.record, self.method, &findings, seconds), sinks))
    }

    /// What [`write_to`](Self::write_to) does first, with any error as data.
    #[doc(hidden)]
    pub fn check_memory_to_write(&self) -> Result<()> {
        let rows = 1 + self.rows_held + ERROR_ROWS * usize::from(self.with_errors);
        memory::check(self.record, self.method, self.groups_at_once(), rows, 0)
    }

    /// Returns each channel's findings, and the seconds spent decomposing alone.
    fn write_group<S: RowSink>(
        &self,
        group: usize,
        sinks: &mut [S],
    ) -> std::result::Result<(Vec<Findings>, f64), S::Error> {
        // The noise is measured in what the followed rows leave, so those wait. With none, that is done first, and its
        // memory is free again before the sifting.
        let has_curves = !self.method.settings_of(group).curve_rule.is_off();
        let mut tallies =
            (!has_curves).then(|| self.tallies(group, None, &[])).transpose().map_err(Error::from)?;
        let (start, signals) = (Instant::now(), self.signals(group));
        let mut decomposer = self.open(group, &signals).map_err(Error::from)?;
        let (mut spent, mut waiting, mut rows) = (start.elapsed(), Vec::new(), Vec::new());
        let mut deliver = |tallies: &mut [Tally], imfs: Option<&[Imf]>, rows: &[Vec<f64>]| {
            for (channel, (tally, sink)) in tallies.iter_mut().zip(sinks.iter_mut()).enumerate() {
                sink.take(&tally.take(imfs.map(|imfs| imfs[channel]), &rows[channel]).map_err(Error::from)?)?;
            }
            Ok::<_, S::Error>(())
        };
        let end_reason = loop {
            let imfs =
                self.next_row(&mut decomposer, signals.len(), &mut rows, &mut spent).map_err(Error::from)?;
            if let Some(imfs) = imfs.as_ref().filter(|imfs| imfs[0].stop_reason == StopReason::Followed) {
                waiting.push((imfs.clone(), std::mem::take(&mut rows)));
                continue;
            }
            let tallies = match &mut tallies {
                Some(tallies) => tallies,
                None => tallies.insert(
                    self.tallies(group, decomposer.curves().map(AsRef::as_ref), &waiting)
                        .map_err(Error::from)?,
                ),
            };
            waiting.drain(..).try_for_each(|(imfs, rows)| deliver(tallies, Some(&imfs), &rows))?;
            match decomposer.end_reason() {
                Some(reason) => break reason,
                None => deliver(tallies, imfs.as_deref(), &rows)?,
            }
        };
        let (curves, mut tallies) = (decomposer.curves().cloned(), tallies.unwrap_or_default());
        drop(decomposer);
        rows.iter_mut()
            .zip(self.channels(group))
            .for_each(|(trend, channel)| add_jumps(trend, &channel.jumps, 1.0));
        deliver(&mut tallies, None, &rows)?;
        Ok((
            tallies.into_iter().map(|tally| tally.finish(end_reason, curves.as_ref())).collect(),
            spent.as_secs_f64(),
        ))
    }

    /// Into `rows`, which are made if there are none.
    fn next_row(
        &self,
        decomposer: &mut Decomposer,
        channels: usize,
        rows: &mut Vec<Vec<f64>>,
        spent: &mut Duration,
    ) -> if_core::Result<Option<Vec<Imf>>> {
        let start = Instant::now();
        while rows.len() < channels {
            rows.push(zeroed(self.record.samples())?);
        }
        decomposer.next_row(rows).inspect(|_| *spent += start.elapsed())
    }

    /// One for each channel of a group, whose first rows have `followed` the curves.
    fn tallies(
        &self,
        group: usize,
        curves: Option<&Curves>,
        followed: &[(Vec<Imf>, Vec<Vec<f64>>)],
    ) -> if_core::Result<Vec<Tally<'a>>> {
        let Self { record, method, with_errors, .. } = *self;
        let settings = method.settings_of(group);
        let tally = |(own, channel): (usize, usize)| {
            let rows: Vec<&[f64]> = followed.iter().map(|(_, rows)| &rows[own][..]).collect();
            let assessor = record
                .shape()
                .is_empty()
                .then(|| record.assessor(channel, settings, (curves, &rows), with_errors));
            Ok(Tally::new(assessor.transpose()?, record.shape(), settings, method))
        };
        method.channels_of(group, record.channels().len()).enumerate().map(tally).collect()
    }

    fn channels(&self, group: usize) -> &'a [Channel<'a>] {
        &self.record.channels()[self.method.channels_of(group, self.record.channels().len())]
    }

    fn signals(&self, group: usize) -> Vec<Cow<'a, [f64]>> {
        self.channels(group).iter().map(levelled).collect()
    }

    fn open<'s>(&'s self, group: usize, signals: &'s [Cow<[f64]>]) -> Result<Decomposer<'s>> {
        let signals: Vec<&[f64]> = signals.iter().map(AsRef::as_ref).collect();
        let name_the_channel = |error| match error {
            if_core::Error::TooLarge { .. } if self.groups() > 1 => {
                if_core::Error::Channel { channel: group, error: Box::new(error) }
            }
            other => other,
        };
        let decomposer = match self.record.shape() {
            [] => Decomposer::new(self.method.engine, &signals, self.method.settings_of(group)),
            shape => {
                Decomposer::for_field(self.method.engine, &signals, shape, self.method.settings_of(group))
            }
        };
        Ok(decomposer
            .map_err(name_the_channel)?
            .with_observer(move |progress| (self.observer)(group, progress)))
    }

    /// A thread that waits within one group would open the next, so only a few are handed out at a
    /// time. That also ends the run soon after a failure.
    fn each_group<T: Send, E: Send>(
        &self,
        work: impl Fn(usize) -> std::result::Result<T, E> + Send + Sync,
    ) -> std::result::Result<Vec<T>, E> {
        let per_thread = (LONG_CHANNEL / self.record.samples()).clamp(1, 256);
        let (groups, batch) = (self.groups(), per_thread * self.groups_at_once());
        let mut outcomes = Vec::with_capacity(groups);
        for first in (0..groups).step_by(batch) {
            for outcome in map_tasks(groups > 1, first..groups.min(first + batch), &work) {
                outcomes.push(outcome?);
            }
        }
        Ok(outcomes)
    }

    fn groups_at_once(&self) -> usize {
        if self.groups() > 1 { self.groups().min(threads_at_hand()) } else { 1 }
    }
}
