//! What a channel's components cannot tell: how they were found, and what was done to their signal. It must open for good, so
//! fields may be added, with defaults, but never renamed or removed.

use std::ops::Range;
use std::sync::Arc;

use if_core::{Curves, Decomposition, EndReason, Imf, LoneSpikes, Preset, Schedule, Settings};
use if_io::sampling::Grid;
use if_io::{Channel, Problem, ProblemKind, Reading, Result, Sampling};
use serde::{Deserialize, Serialize};

use crate::Run;
use crate::record::{Record, levelled, unknown};

const FORMAT: u64 = 1;

/// What is the same for all channels of a run. The [`Report`](crate::Report) explains the fields.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the report has them")]
pub struct Origin {
    pub input: String,
    pub reading: Reading,
    pub noise: Option<String>,
    pub samples: usize,
    pub shape: Vec<usize>,
    /// If the times are uneven: the number of even ones, and where the samples lie among them.
    pub grid: Option<(usize, Arc<Grid>)>,
    pub sampling: Option<Sampling>,
    /// Whether the newest sample comes first.
    pub is_backwards: bool,
    pub seconds: f64,
    pub engine: String,
    pub preset: Option<String>,
    pub joint: bool,
    pub bands: Option<Vec<f64>>,
    pub warnings: Vec<String>,
    #[serde(default)]
    pub has_lost_tracks: bool,
}

impl Origin {
    pub(crate) fn new(Run { record, job, engine, .. }: &Run, seconds: f64) -> Self {
        let (input, mut reading) = record.source().cloned().unwrap_or_default();
        reading.log = record.is_log();
        Self {
            input,
            reading,
            noise: record
                .noise()
                .map(|noise| noise.source().map_or(String::new(), |source| source.0.clone())),
            samples: record.samples(),
            shape: record.shape().into(),
            grid: record.grid().map(|grid| (record.even().samples(), grid.clone())),
            sampling: record.sampling().cloned(),
            is_backwards: record.is_backwards(),
            seconds,
            engine: engine.name().into(),
            preset: job.preset.map(|preset| preset.to_string()),
            joint: job.joint,
            has_lost_tracks: job.has_lost_tracks,
            bands: None,
            warnings: record.warnings().iter().map(Problem::to_string).collect(),
        }
    }

    /// The time between samples and its unit: one sample, if nothing else is known.
    pub fn step_and_unit(&self) -> (f64, &str) {
        self.sampling.as_ref().map_or((1.0, "samples"), |sampling| (sampling.step, &sampling.unit))
    }

    /// The length at which the filters ran.
    pub fn points(&self) -> usize {
        self.grid.as_ref().map_or(self.samples, |grid| grid.0)
    }

    /// Whether to look for a sweep that fixed filters have cut up. Who asks for the paper's method expects that.
    pub(crate) fn may_cut_sweeps(&self, settings: &Settings) -> bool {
        self.shape.is_empty()
            && !settings.follows()
            && [Preset::Default, Preset::Fixed].iter().any(|own| self.preset == Some(own.to_string()))
    }

    /// Whether both are of one run, though one may have been stored meanwhile.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        (self.seconds, self.samples, self.points(), &self.input)
            == (other.seconds, other.samples, other.points(), &other.input)
    }
}

/// A record of the noise alone, as the filters would see it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Noise {
    /// On its grid.
    pub samples: Vec<f64>,
    /// Those that were filled in.
    pub unknown: Vec<Range<usize>>,
}

impl Noise {
    /// That of one channel, if the record has any.
    pub(crate) fn of(record: &Record, channel: usize, spikes: LoneSpikes) -> Option<Self> {
        let all = record.noise()?.even().channels();
        let own = all.get(channel).unwrap_or(&all[0]);
        Some(Self { samples: levelled(own, spikes).into(), unknown: unknown(own) })
    }
}

/// With its components, it makes a channel's [`Components`](crate::Components).
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Provenance {
    format: u64,
    /// What all channels share.
    pub origin: Arc<Origin>,
    /// As they were asked for.
    pub settings: Settings,
    /// The name and the repairs.
    pub channel: Channel<()>,
    /// The same on the grid, if there is one.
    pub on_grid: Option<Channel<()>>,
    /// How each IMF was found.
    pub imfs: Vec<Imf>,
    /// Why there are no more.
    pub end_reason: EndReason,
    /// What the first of them follow.
    pub curves: Option<Arc<Curves>>,
    /// If one was given.
    pub noise: Option<Noise>,
}

impl Provenance {
    pub(crate) fn new(
        origin: &Arc<Origin>,
        record: &Record,
        index: usize,
        settings: &Settings,
        result: &Decomposition,
    ) -> Self {
        Self {
            format: FORMAT,
            origin: origin.clone(),
            settings: settings.clone(),
            channel: record.channels()[index].with_samples(()),
            on_grid: record.grid().map(|_| record.even().channels()[index].with_samples(())),
            imfs: result.details().into(),
            end_reason: result.end_reason(),
            curves: result.curves().cloned(),
            noise: Noise::of(record, index, settings.lone_spikes),
        }
    }

    /// The settings that apply the same tracks, masks and steps to another signal.
    pub fn replayed(&self) -> Settings {
        let schedule: Schedule = self.imfs.iter().map(Imf::mask_and_steps).collect();
        self.settings.clone().with_schedule(&schedule.with_curves(self.curves.clone()))
    }

    /// Whether a replay at another rate stretches the masks. Those that the user gave are in samples.
    pub fn keeps_periods(&self) -> bool {
        let Origin { bands, preset, reading, .. } = &*self.origin;
        let is_given = preset.is_some() && self.settings.mask_rule.count().is_some();
        bands.is_some() || !is_given && reading.unchecked_length.is_none()
    }

    /// That of the components on the grid, as the filters saw them.
    #[must_use]
    pub fn even(mut self) -> Self {
        if let Some(channel) = self.on_grid.take() {
            let origin = Arc::make_mut(&mut self.origin);
            (origin.samples, origin.grid, origin.is_backwards) = (origin.points(), None, false);
            self.channel = channel;
        }
        self
    }

    /// Checks one that has been stored.
    ///
    /// # Errors
    /// If it comes from a later release, or contradicts itself.
    pub fn validate(&self) -> Result<()> {
        if self.format != FORMAT {
            let fault =
                format!("the result has format {}, and this version reads format {FORMAT}", self.format);
            return Err(
                Problem::new(ProblemKind::Unsupported, fault, "upgrade iterfilt").with_value(self.format)
            );
        }
        let (origin, followed) = (&self.origin, self.curves.as_ref().map_or(0, |curves| curves.rows()));
        let is_on_grid = match (&origin.grid, &self.on_grid) {
            (Some((points, grid)), Some(channel)) => {
                let places = grid.places();
                channel.fits(*points)
                    && places.len() == origin.samples
                    && places.iter().all(|&own| own < *points as f64)
            }
            (grid, channel) => grid.is_none() && channel.is_none(),
        };
        let cells = origin.shape.iter().copied().reduce(usize::saturating_mul);
        let is_whole = is_on_grid
            && self.channel.fits(origin.samples)
            && origin.samples > 0
            && cells.is_none_or(|cells| cells == origin.samples)
            && followed <= self.imfs.len()
            && self.noise.iter().all(|noise| noise.unknown.iter().all(|run| run.end <= noise.samples.len()));
        is_whole.then_some(()).ok_or_else(altered)?;
        self.curves.iter().try_for_each(|curves| curves.validate(Some(origin.points())))?;
        Ok(self.settings.validate().and_then(|()| self.replayed().validate())?)
    }
}

pub(crate) fn altered() -> Problem {
    let fault =
        "the result has been altered: its components do not match its masks, frequency tracks or repairs";
    Problem::new(ProblemKind::Damaged, fault, "decompose again")
}
