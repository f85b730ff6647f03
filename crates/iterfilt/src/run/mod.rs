//! One job on one record: shares the channels out among threads, and gathers what they find.

mod assembly;
mod handover;

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::time::Instant;

use assembly::{Assembled, Assembly};
use if_core::numerics::{map_tasks, threads_at_hand};
use if_core::{Decomposer, Decomposition, Engine, Progress, Settings};
use if_io::{Problem, ProblemKind, Result};

use crate::outcome::Outcome;
use crate::provenance::{Origin, Provenance};
use crate::record::{Channel, Record, has_every_phase, levelled, unknown};
use crate::remarks::{silence_warning, spike_warning};
use crate::{Job, memory};

/// Channels of more samples than this are worth counting in memory.
const LONG_CHANNEL: usize = 1 << 20;

/// A batch of thousands of channels would otherwise bury its user.
const MOST_WARNINGS: usize = 20;

type Observer<'a> = Box<dyn Fn(usize, Progress) -> ControlFlow<()> + Send + Sync + 'a>;

/// A job that is ready to begin, from [`Job::prepare`](crate::Job::prepare).
#[must_use]
pub struct Run<'a> {
    /// With the settings as they suit the record.
    pub(crate) job: Job,
    pub(crate) engine: &'a dyn Engine,
    pub(crate) record: &'a Record<'a>,
    observer: Observer<'a>,
    rows_held: usize,
    with_errors: bool,
}

impl<'a> Run<'a> {
    pub(crate) fn new(job: Job, engine: &'a dyn Engine, record: &'a Record<'a>) -> Self {
        let observer = Box::new(|_, _| ControlFlow::Continue(()));
        Self { job, engine, record, observer, rows_held: 0, with_errors: false }
    }

    /// What the user should know before it begins, beside the [record's warnings](Record::warnings).
    pub fn warnings(&self) -> Vec<Problem> {
        let slow = crate::slow::warning(self);
        slow.into_iter().chain(silence_warning(self.settings())).chain(self.spike_warnings()).collect()
    }

    fn spike_warnings(&self) -> Vec<Problem> {
        let warning = |channel| spike_warning(self.record, channel, self.settings());
        let mut all: Vec<Problem> = (0..self.record.channels().len()).filter_map(warning).collect();
        if all.len() > MOST_WARNINGS {
            let fault = format!("there are {} more warnings about later channels", all.len() - MOST_WARNINGS);
            all.splice(MOST_WARNINGS.., [Problem::new(ProblemKind::Spike, fault, "")]);
        }
        all
    }

    /// The settings; in a replay, the first channel's.
    pub fn settings(&self) -> &Settings {
        &self.job.settings[0]
    }

    /// The number of groups that are sifted apart: one per channel, or one in all if they are joint.
    pub fn groups(&self) -> usize {
        if self.job.joint { 1 } else { self.record.channels().len() / self.job.parts }
    }

    fn channels_of(&self, group: usize) -> Range<usize> {
        let Job { joint, parts, .. } = self.job;
        if joint { 0..self.record.channels().len() } else { group * parts..(group + 1) * parts }
    }

    fn settings_of(&self, group: usize) -> &Settings {
        self.job.settings.get(group).unwrap_or(self.settings())
    }

    /// Calls `observer` with a group's index and its progress, from any thread. If the observer
    /// breaks, the run ends with [`Cancelled`](ProblemKind::Cancelled).
    pub fn with_observer(
        self,
        observer: impl Fn(usize, Progress) -> ControlFlow<()> + Send + Sync + 'a,
    ) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Gives each component of [`write_to`](Self::write_to) its [standard errors](crate::Row::standard_errors), and each
    /// component of the report its relative error. A field has neither.
    pub fn with_errors(self, with_errors: bool) -> Self {
        Self { with_errors: with_errors && self.record.shape().is_empty(), ..self }
    }

    /// Tells the check of memory how many components' worth each sink of [`write_to`](Self::write_to) holds at once.
    #[doc(hidden)]
    pub fn with_rows_held(self, rows_held: usize) -> Self {
        Self { rows_held, ..self }
    }

    /// Decomposes every channel, and keeps all components.
    ///
    /// # Errors
    /// If memory is short, a sample is over the limit, the observer cancels or the engine fails.
    pub fn collect(self) -> Result<Outcome> {
        let signals = self.record.even().channels().iter().map(|channel| channel.samples.to_vec());
        self.collect_rows().map(|outcome| Outcome { signals: signals.collect(), ..outcome })
    }

    /// The same, without a copy of the signals.
    #[doc(hidden)]
    pub fn collect_rows(self) -> Result<Outcome> {
        self.check_memory_to_collect()?;
        let groups = self.each_group(|group| {
            let start = Instant::now();
            let results = self.open(group, &self.signals(group))?.run()?;
            let results: Vec<_> = results.into_iter().zip(self.assemblies(group)).map(assembled).collect();
            Ok::<_, Problem>((results, start.elapsed().as_secs_f64()))
        })?;
        let seconds = groups.iter().map(|group| group.1).sum();
        let (even, own): (Vec<_>, Vec<_>) = groups.into_iter().flat_map(|group| group.0).unzip();
        let origin = Arc::new(Origin::new(&self, seconds));
        let provenance = |(channel, result)| {
            Provenance::new(&origin, self.record, channel, self.settings_of(channel / self.job.parts), result)
                .into()
        };
        let provenances = even.iter().enumerate().map(provenance).collect();
        let (channels, on_grid) = match own.into_iter().collect() {
            Some(own) => (own, even),
            None => (even, Vec::new()),
        };
        Ok(Outcome { provenances, channels, on_grid, signals: Vec::new(), with_errors: self.with_errors })
    }

    fn channels(&self, group: usize) -> &'a [Channel<'a>] {
        &self.record.even().channels()[self.channels_of(group)]
    }

    fn signals(&self, group: usize) -> Vec<Cow<'a, [f64]>> {
        let spikes = self.settings_of(group).lone_spikes;
        self.channels(group).iter().map(|channel| levelled(channel, spikes)).collect()
    }

    fn assemblies(&self, group: usize) -> impl Iterator<Item = Assembly<'a>> {
        let (channels, settings) = (self.channels(group), self.settings_of(group));
        self.channels_of(group).map(move |channel| Assembly::new(self.record, channel, channels, settings))
    }

    fn open<'s>(&'s self, group: usize, signals: &'s [Cow<[f64]>]) -> Result<Decomposer<'s>> {
        let signals: Vec<&[f64]> = signals.iter().map(AsRef::as_ref).collect();
        let name_the_channel = |error| match error {
            if_core::Error::TooLarge { .. } if self.groups() > 1 => {
                if_core::Error::Channel { channel: group, error: Box::new(error) }
            }
            other => other,
        };
        let seasons = self.settings_of(group).season_periods();
        let is_of_an_earlier_release =
            self.record.source().is_some_and(|own| own.1.unchecked_length.is_some());
        // A part of the cycle that is never measured is held by nothing else, so its prediction must count.
        let ignored = |channel: &Channel| {
            let is_seen = |period: &f64| is_of_an_earlier_release || has_every_phase(channel, *period);
            if seasons.iter().all(is_seen) { unknown(channel) } else { Vec::new() }
        };
        let decomposer = match self.record.shape() {
            [] => {
                let unknown =
                    self.channels(group).iter().filter(|_| !seasons.is_empty()).map(ignored).collect();
                if_track::decomposer(self.engine, &signals, unknown, self.settings_of(group))
            }
            shape => Decomposer::for_field(self.engine, &signals, shape, self.settings_of(group)),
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
        let per_thread = (LONG_CHANNEL / self.record.even().samples()).clamp(1, 256);
        let (groups, batch) = (self.groups(), per_thread * self.groups_at_once());
        let mut outcomes = Vec::with_capacity(groups);
        for first in (0..groups).step_by(batch) {
            for outcome in map_tasks(groups > 1, first..groups.min(first + batch), &work) {
                outcomes.push(outcome?);
            }
        }
        Ok(outcomes)
    }

    /// What [`collect`](Self::collect) does first.
    #[doc(hidden)]
    pub fn check_memory_to_collect(&self) -> Result<()> {
        // Only the rows that are sure to come, so that no job that would fit is refused.
        let rows = 1 + self.settings().mask_rule.count().or(self.settings().imfs).unwrap_or(0);
        memory::check(self, 0, rows)
    }

    pub(crate) fn groups_at_once(&self) -> usize {
        if self.groups() > 1 { self.groups().min(threads_at_hand()) } else { 1 }
    }
}

/// On the grid and, if that is another, at the record's own times.
fn assembled(
    (mut result, mut assembly): (Decomposition, Assembly),
) -> (Decomposition, Option<Decomposition>) {
    let (is_in_place, mut imfs, mut even, mut own) =
        (assembly.is_in_place(), Vec::new(), Vec::new(), Vec::new());
    let mut keep = |row: Assembled| {
        if !is_in_place {
            imfs.extend(row.imf);
            even.extend_from_slice(row.even);
            own.extend_from_slice(row.own.unwrap_or_default());
        }
        Ok::<(), std::convert::Infallible>(())
    };
    let Ok(()) = result.rows_mut().try_for_each(|(imf, row)| assembly.take(imf, row, &mut keep));
    if is_in_place {
        return (result, None);
    }
    let own = (!own.is_empty()).then(|| result.with_rows(own, imfs.clone()));
    (result.with_rows(even, imfs), own)
}
