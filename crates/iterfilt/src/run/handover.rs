//! Hands each component over as it is found.

use std::time::{Duration, Instant};

use if_core::numerics::zeroed;
use if_core::{Curves, Decomposer, Imf, StopReason};
use if_io::Result;

use super::Run;
use super::assembly::Assembled;
use crate::findings::{Findings, Tally};
use crate::provenance::Origin;
use crate::report::{ChannelReport, Report};
use crate::rows::RowSink;
use crate::{Error, memory};

/// Components' worth of memory that standard errors take while a channel is open.
const ERROR_ROWS: usize = 6;

impl Run<'_> {
    /// Hands each component to its channel's sink as it is found, so that memory does not grow with the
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
        self.check_memory_to_write()?;
        let mut origin = Origin::new(&self, 0.0);
        let groups = self.each_group(|group| {
            let channels = self.channels_of(group);
            let mut sinks = channels.map(&open_sink).collect::<std::result::Result<Vec<S>, _>>()?;
            let (findings, seconds) = self.write_group(&origin, group, &mut sinks)?;
            Ok::<_, S::Error>((findings, sinks, seconds))
        })?;
        origin.seconds = groups.iter().map(|group| group.2).sum();
        let (findings, sinks): (Vec<_>, Vec<_>) =
            groups.into_iter().flat_map(|(findings, sinks, _)| findings.into_iter().zip(sinks)).unzip();
        let channels = self.record.channels().iter().zip(&findings);
        let channels =
            channels.map(|(channel, found)| ChannelReport::new(&origin, self.settings(), channel, found));
        Ok((Report::new(&origin, self.settings(), channels.collect()), sinks))
    }

    /// What [`write_to`](Self::write_to) does first.
    #[doc(hidden)]
    pub fn check_memory_to_write(&self) -> Result<()> {
        let rows = 1 + self.rows_held + ERROR_ROWS * usize::from(self.with_errors);
        memory::check(self, rows, 0)
    }

    /// Returns each channel's findings, and the seconds spent decomposing alone.
    fn write_group<S: RowSink>(
        &self,
        origin: &Origin,
        group: usize,
        sinks: &mut [S],
    ) -> std::result::Result<(Vec<Findings>, f64), S::Error> {
        // The noise is measured in what the followed rows leave, so those wait. That is done before the sifting, so that
        // its memory is free again by then.
        let signals = self.signals(group);
        let channels: Vec<&[f64]> = signals.iter().map(AsRef::as_ref).collect();
        let has_curves =
            self.record.shape().is_empty() && if_track::may_track(&channels, self.settings_of(group));
        let mut tallies =
            (!has_curves).then(|| self.tallies(origin, group, None, &[])).transpose().map_err(Error::from)?;
        let start = Instant::now();
        let mut decomposer = self.open(group, &signals)?;
        let (mut spent, mut waiting, mut rows) = (start.elapsed(), Vec::new(), Vec::new());
        let mut assemblies: Vec<_> = self.assemblies(group).collect();
        let mut deliver = |tallies: &mut [Tally], imfs: Option<&[Imf]>, rows: &mut [Vec<f64>]| {
            for (channel, (tally, sink)) in tallies.iter_mut().zip(sinks.iter_mut()).enumerate() {
                let mut give = |Assembled { imf, even, own }: Assembled| {
                    let row = tally.take(imf, even).map_err(Error::from)?;
                    sink.take(&row.at_own_times(own.zip(self.record.grid().map(AsRef::as_ref))))
                };
                assemblies[channel].take(imfs.map(|imfs| imfs[channel]), &mut rows[channel], &mut give)?;
            }
            Ok::<_, S::Error>(())
        };
        let end_reason = loop {
            let imfs =
                self.next_row(&mut decomposer, signals.len(), &mut rows, &mut spent).map_err(Error::from)?;
            let followed = imfs.as_ref().filter(|imfs| imfs[0].stop_reason == StopReason::Followed);
            waiting.extend(followed.map(|imfs| (imfs.clone(), std::mem::take(&mut rows))));
            if followed.is_some() && decomposer.curves().is_some_and(|curves| waiting.len() < curves.rows()) {
                continue;
            }
            let tallies = match &mut tallies {
                Some(tallies) => tallies,
                None => tallies.insert(
                    self.tallies(origin, group, decomposer.curves().map(AsRef::as_ref), &waiting)
                        .map_err(Error::from)?,
                ),
            };
            waiting.drain(..).try_for_each(|(imfs, mut rows)| deliver(tallies, Some(&imfs), &mut rows))?;
            match decomposer.end_reason() {
                Some(reason) => break reason,
                None if followed.is_some() => {}
                None => deliver(tallies, imfs.as_deref(), &mut rows)?,
            }
        };
        let (curves, mut tallies) = (decomposer.curves().cloned(), tallies.unwrap_or_default());
        drop(decomposer);
        deliver(&mut tallies, None, &mut rows)?;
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
            rows.push(zeroed(self.record.even().samples())?);
        }
        decomposer.next_row(rows).inspect(|_| *spent += start.elapsed())
    }

    /// One for each channel of a group, whose first components have `followed` the curves.
    fn tallies<'s>(
        &'s self,
        origin: &'s Origin,
        group: usize,
        curves: Option<&Curves>,
        followed: &[(Vec<Imf>, Vec<Vec<f64>>)],
    ) -> if_core::Result<Vec<Tally<'s>>> {
        let (record, settings) = (self.record, self.settings_of(group));
        let tally = |(own, channel): (usize, usize)| {
            let rows: Vec<&[f64]> = followed.iter().map(|(_, rows)| &rows[own][..]).collect();
            let assessor = (record.shape().is_empty() && !settings.mask_rule.is_local())
                .then(|| record.assessor(channel, settings, (curves, &rows), self.with_errors));
            Ok(Tally::new(assessor.transpose()?, origin, settings))
        };
        self.channels_of(group).enumerate().map(tally).collect()
    }
}
