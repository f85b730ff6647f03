//! Signals that are ready to decompose.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use if_analysis::{Assessor, Subject};
use if_core::engine::field_period;
use if_core::{Curves, LoneSpikes, Settings};
use if_io::sampling::Grid;
use if_io::{
    Format, Holds, Problem, Reading, Repaired, RowWriter, Sampling, StagedFile, TimeColumn, add_jumps,
    at_own_times, phrase,
};

use crate::Result;
use crate::provenance::Noise;
use crate::timebase::{Timebase, date_ends};
use crate::uncertainty::{check_noise, refuse_a_field, refuse_louder_noise};

/// One or more equally long signals with finite samples, their time, and what is odd about them.
/// It comes from [`read`](crate::read) or [`Samples`](crate::Samples).
///
/// If its times are uneven or out of order, it is decomposed on an even grid, and the components come back at its own times.
#[derive(Debug, Clone)]
pub struct Record<'a> {
    pub(crate) found: if_io::Record<Cow<'a, [f64]>>,
    pub(crate) is_backwards: bool,
    pub(crate) is_log: bool,
    /// As [`Timebase::ends`].
    pub(crate) date_ends: Option<[f64; 2]>,
    /// The file's path and how it was read, for the report.
    pub(crate) source: Option<Box<(String, Reading)>>,
    /// Of the noise alone.
    pub(crate) noise: Option<Box<Record<'static>>>,
    /// The same on the grid, if it needs one.
    even: Option<Box<(Record<'static>, Arc<Grid>)>>,
}

/// One signal of a [`Record`], with the fields of [`if_io::Channel`]. Its samples are borrowed from the caller unless
/// some had to change.
pub type Channel<'a> = if_io::Channel<Cow<'a, [f64]>>;

/// The samples that the filters get: without the jumps, and without the lone spikes unless those are filtered.
pub(crate) fn levelled<'a>(channel: &'a Channel, spikes: LoneSpikes) -> Cow<'a, [f64]> {
    let mut samples = Cow::from(&*channel.samples);
    for spike in channel.lone_spikes.iter().filter(|_| spikes != LoneSpikes::Filtered) {
        samples.to_mut()[spike.index] = spike.expected;
    }
    if !channel.jumps.is_empty() {
        add_jumps(samples.to_mut(), &channel.jumps, -1.0);
    }
    samples
}

pub(crate) fn unknown(channel: &Channel) -> Vec<Range<usize>> {
    [&channel.filled[..], &channel.spikes].concat()
}

/// Any tracks, and the components that follow them.
type Followed<'a> = (Option<&'a Curves>, &'a [&'a [f64]]);

/// What judges the components of a channel on its grid, once the first have followed the curves.
pub(crate) fn assessor(
    channel: &Channel,
    noise: Option<&Noise>,
    settings: &Settings,
    (curves, followed): Followed,
    with_errors: bool,
) -> if_core::Result<Assessor> {
    let is_apart = settings.lone_spikes != LoneSpikes::Filtered;
    let spikes: Vec<usize> = channel.lone_spikes.iter().filter(|_| is_apart).map(|own| own.index).collect();
    let subject = Subject {
        signal: &levelled(channel, settings.lone_spikes),
        settings,
        curves,
        followed,
        unknown: &unknown(channel),
        refill: Some(if_io::repair::predict),
        spikes: &spikes,
        noise: noise.map(|own| (&own.samples[..], &own.unknown[..])),
    };
    Assessor::new(&subject, with_errors)
}

/// Whether each part of a cycle of this many samples is measured at some time.
pub(crate) fn has_every_phase(channel: &Channel, period: f64) -> bool {
    let mut is_measured = vec![true; channel.samples.len()];
    unknown(channel).into_iter().for_each(|run| is_measured[run].fill(false));
    let mut is_seen = vec![false; (period as usize).max(1)];
    for index in (0..is_measured.len()).filter(|&index| is_measured[index]) {
        let part = (index as f64 / period).fract() * is_seen.len() as f64;
        let part = (part + 1e-6) as usize % is_seen.len();
        is_seen[part] = true;
    }
    !is_seen.contains(&false)
}

fn runs_backwards(times: &[f64]) -> bool {
    times.first() > times.last()
        && 2 * times.windows(2).filter(|pair| pair[1] > pair[0]).count() < times.len() - 1
}

impl<'a> Record<'a> {
    /// `times` are those of its rows, if they are not in the record.
    pub(crate) fn of(repaired: Repaired<'a>, times: Option<&[f64]>, source: (&str, &Reading)) -> Self {
        let (Repaired { record: found, even }, (path, reading)) = (repaired, source);
        let times = found.time.as_ref().map(|time| &time.values[..]).or(times);
        let even =
            even.map(|(record, grid)| (Record::of(Repaired { record, even: None }, None, source), grid));
        Self {
            is_backwards: times.is_some_and(runs_backwards),
            is_log: reading.log,
            date_ends: date_ends(found.time.as_ref(), even.is_some()),
            source: (!path.is_empty() || *reading != Reading::default())
                .then(|| Box::new((path.into(), reading.clone()))),
            noise: None,
            even: even.map(Box::new),
            found,
        }
    }

    /// The record as the filters see it: on its grid, if its times are uneven.
    #[doc(hidden)]
    pub fn even(&self) -> &Self {
        self.even.as_ref().map_or(self, |even| &even.0)
    }

    /// Where its rows lie on that grid.
    #[doc(hidden)]
    pub fn grid(&self) -> Option<&Arc<Grid>> {
        self.even.as_ref().map(|even| &even.1)
    }

    /// A channel's component from the grid, if there is one.
    #[doc(hidden)]
    pub fn at_own_times(&self, channel: usize, row: &[f64], holds: Holds) -> Option<Vec<f64>> {
        Some(at_own_times(
            self.grid()?,
            [&self.even().channels()[channel], &self.channels()[channel]],
            row,
            holds,
        ))
    }

    /// At least one.
    pub fn channels(&self) -> &[Channel<'a>] {
        &self.found.channels
    }

    /// The channels, without a copy.
    pub fn into_channels(self) -> Vec<Channel<'a>> {
        self.found.channels
    }

    /// The length of each channel, which is at least 1.
    pub fn samples(&self) -> usize {
        self.found.channels[0].samples.len()
    }

    /// For an image or a volume, its axes, of which the last runs fastest in the samples. Empty for signals.
    pub fn shape(&self) -> &[usize] {
        &self.found.shape
    }

    /// The column that [`Reading::guide`] names, for [`guided`](crate::guided). If the
    /// times are uneven, it is on the grid.
    pub fn guide(&self) -> Option<&[f64]> {
        self.even().found.guide.as_ref().map(|guide| &*guide.samples)
    }

    /// That column's heading.
    pub fn guide_name(&self) -> Option<&str> {
        self.found.guide.as_ref().map(|guide| &*guide.name)
    }

    /// The file's time or index column, if it has one; after resampling, the grid.
    pub fn time(&self) -> Option<&TimeColumn> {
        self.found.time.as_ref()
    }

    /// The time between samples, if it is known.
    pub fn sampling(&self) -> Option<&Sampling> {
        self.found.sampling.as_ref()
    }

    /// The time between samples and its unit, in which results are given: one sample, if nothing else is known.
    pub fn step_and_unit(&self) -> (f64, &str) {
        self.found.sampling.as_ref().map_or((1.0, "samples"), |sampling| (sampling.step, &sampling.unit))
    }

    /// Whether the newest sample comes first. Rows keep that order; pictures and phases should not.
    pub fn is_backwards(&self) -> bool {
        self.is_backwards
    }

    /// Whether the samples are logarithms of what was measured.
    pub fn is_log(&self) -> bool {
        self.is_log
    }

    /// Periods in samples, for [`Settings::with_seasons`]. Each is a number in the record's unit of time or, if that
    /// is known, a duration such as `day`, `week`, `year` or `12.42h`.
    ///
    /// ```
    /// let (load, minutes) = (vec![0.0; 700], (0..700).map(|sample| f64::from(30 * sample)).collect::<Vec<_>>());
    /// let record = iterfilt::Samples::new([&load]).with_time(&minutes, "min").check()?;
    /// assert_eq!(record.seasons(&["day", "week", "75"])?, [48.0, 336.0, 2.5]);
    /// # Ok::<(), iterfilt::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a period is neither, is under two samples, or has under two cycles in the record.
    pub fn seasons(&self, periods: &[impl AsRef<str>]) -> Result<Vec<f64>> {
        Timebase::of(self).seasons(periods)
    }

    /// Settings with those [seasons](Self::seasons). If the record has dates, a `month` and a `year` go by them.
    ///
    /// # Errors
    /// As [`seasons`](Self::seasons).
    pub fn seasonal(&self, settings: Settings, periods: &[impl AsRef<str>]) -> Result<Settings> {
        Timebase::of(self).with_seasons(settings, periods)
    }

    /// What the user should know: what was assumed, and lines passed over.
    pub fn warnings(&self) -> &[Problem] {
        &self.found.warnings
    }

    /// Takes the noise from a record of it alone, for p-values, standard errors and denoising. That has one channel for
    /// all, or one for each, at the same rate and in the same unit. It may have another length. No component changes.
    ///
    /// # Errors
    /// If either is a field, or the noise has under 32 samples, another number of channels or another rate, or is far
    /// louder than the signal.
    pub fn with_noise(self, noise: Record) -> if_io::Result<Self> {
        [self.shape(), noise.shape()]
            .into_iter()
            .try_for_each(|shape| refuse_a_field(shape, "record of the noise"))?;
        check_noise([noise.channels().len(), noise.samples()], self.channels().len())?;
        if let Some((own, theirs)) = self.sampling().zip(noise.sampling())
            && if_io::sampling::step_ratio(theirs, own).is_some_and(|ratio| (ratio - 1.0).abs() > 0.01)
        {
            let fault =
                phrase!["`noise`", format!(" has a sample every {theirs}, and the signal every {own}")];
            return Err(Problem::misuse(fault, "give both at the same rate").with_value(theirs.step));
        }
        let record = Self { noise: Some(Box::new(noise.into_owned())), ..self };
        for channel in 0..record.channels().len() {
            refuse_louder_noise(&record.assessor(channel, &Settings::default(), (None, &[]), false)?)?;
        }
        Ok(record)
    }

    /// Names each channel's runs of samples that were filled in before it came here.
    #[doc(hidden)]
    #[must_use]
    pub fn with_filled(mut self, runs: &[Vec<(usize, usize)>]) -> Self {
        if let Some((even, grid)) = self.even.as_deref_mut() {
            for (channel, runs) in even.found.channels.iter_mut().zip(runs) {
                let points = runs.iter().flat_map(|&(start, end)| &grid.places()[start..end]);
                channel.filled.extend(points.map(|place| place.round() as usize).map(|at| at..at + 1));
                channel.filled.sort_by_key(|run| run.start);
            }
        }
        for (channel, runs) in self.found.channels.iter_mut().zip(runs) {
            channel.filled.extend(runs.iter().map(|&(start, end)| start..end));
        }
        self
    }

    /// The file's path, and how it was read.
    #[doc(hidden)]
    pub fn source(&self) -> Option<&(String, Reading)> {
        self.source.as_deref()
    }

    /// The record of the noise, if one was given.
    pub fn noise(&self) -> Option<&Record<'static>> {
        self.noise.as_deref()
    }

    /// The [`assessor`] of a channel.
    pub(crate) fn assessor(
        &self,
        index: usize,
        settings: &Settings,
        followed: Followed,
        with_errors: bool,
    ) -> if_core::Result<Assessor> {
        let noise = Noise::of(self, index, settings.lone_spikes);
        assessor(&self.even().channels()[index], noise.as_ref(), settings, followed, with_errors)
    }

    /// The samples in one period, boundary included.
    pub(crate) fn period(&self, settings: &Settings) -> if_core::Result<usize> {
        match self.shape() {
            [] => Ok(settings.boundary.period(self.even().samples())),
            shape => field_period(shape, settings),
        }
    }

    /// Copies what is borrowed.
    pub fn into_owned(self) -> Record<'static> {
        let Self { found, is_backwards, is_log, date_ends, source, noise, even } = self;
        Record {
            found: found.map(|samples| samples.into_owned().into()),
            is_backwards,
            is_log,
            date_ends,
            source,
            noise,
            even,
        }
    }

    /// A writer of components for these channels, beside their time.
    ///
    /// # Errors
    /// If no temporary file can be made beside `file`.
    pub fn writer(&self, file: StagedFile, format: Format) -> Result<RowWriter<'_>> {
        let names = self.found.channels.iter().map(|channel| channel.name.clone()).collect();
        RowWriter::for_channels(file, format, names, self.samples(), self.time())?
            .with_shape(&self.found.shape)?
            .with_sampling(self.sampling().filter(|_| self.grid().is_none()))
    }
}
