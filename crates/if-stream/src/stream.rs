//! The stream.

use std::fmt;

use if_core::numerics::{map_tasks, shortfall, zeroed};
use if_core::{
    Decomposer, Engine, Error, Imf, LoneSpikes, Result, Schedule, Settings, check_samples, common_length,
    forbid, require, require_length,
};

use crate::Due;
use crate::channel::{Channel, PARALLEL_SPAN};
use crate::design::Design;
use crate::intake::{Intake, Next, Seen};
use crate::kernel::{Kernel, LONGEST, kernels};

/// How long a sample's components wait for later samples. A number converts to [`Samples`](Self::Samples).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Lookahead {
    /// This many, up to 2²⁴. With 0 the decomposition is causal.
    Samples(usize),
    /// As many as [`Stream::lookahead_for`] gives.
    Tolerance(f64),
}

impl From<usize> for Lookahead {
    fn from(samples: usize) -> Self {
        Self::Samples(samples)
    }
}

/// Decomposes one or more channels as they arrive, under one schedule.
///
/// A sample's components are given [`lookahead`](Self::lookahead) samples later, and sum to it. They do not depend,
/// by a bit, on any sample after that, on how the input is cut into blocks, or on the number of threads.
///
/// A stream can be saved by `serde`, in a format that describes itself and keeps every bit of a float (for
/// `serde_json`, turn on `float_roundtrip`). Restored on the same kind of processor, it goes on to the same bits.
#[derive(Clone)]
pub struct Stream {
    pub(crate) schedule: Schedule,
    pub(crate) design: Design,
    pub(crate) channels: Vec<Channel>,
    pub(crate) pushed: u64,
    pub(crate) fills: bool,
    pub(crate) intake: Intake,
}

impl Stream {
    /// A stream that goes on from `history`, which has a slice for each channel, and whose own components are not given.
    ///
    /// The schedule is that of the history's joint decomposition. If the settings fix it, as those from
    /// [`Settings::with_schedule`] and [`Settings::with_bands`] do, the slices may be empty.
    ///
    /// # Errors
    /// As [`Engine::decompose_jointly`]; and if the settings have curves or γ, or the lookahead is out of range.
    pub fn new<E: Engine + ?Sized>(
        engine: &E,
        history: &[&[f64]],
        settings: &Settings,
        lookahead: impl Into<Lookahead>,
    ) -> Result<Self> {
        let settings = &settings.clone().untracked();
        settings.validate()?;
        let has_seasons = !settings.season_periods().is_empty();
        forbid(has_seasons, "seasons", "given", "left out for a stream, whose filters are fixed")?;
        forbid(
            !settings.curve_rule.is_off(),
            "preset",
            "adaptive",
            "default, fixed or paper for a stream, whose filters are fixed",
        )?;
        forbid(settings.has_htfif(), "stop_rule", "htfif", "other than htfif for a stream")?;
        forbid(settings.gamma.is_some(), "gamma", "given", "left out for a stream")?;
        let is_for_a_field = !settings.spacing.is_empty() || !settings.axis_boundaries.is_empty();
        forbid(is_for_a_field, "a field's setting", "given", "left out for a stream")?;
        require(!history.is_empty(), "the number of channels", 0, "at least 1")?;
        common_length(history)?;
        for (channel, samples) in history.iter().enumerate() {
            check_samples(samples, |_| false).map_err(|error| error.in_channel(channel, history.len()))?;
        }
        let mut schedule = schedule(engine, history, settings)?;
        let mut kernels = kernels(engine, &schedule, settings)?;
        if settings.lone_spikes == LoneSpikes::OwnImf {
            schedule = [Imf::SPIKES.mask_and_steps()].into_iter().chain(schedule.iter()).collect();
            kernels.insert(0, Kernel(vec![1.0]));
        }
        let lookahead = match lookahead.into() {
            Lookahead::Samples(samples) => samples,
            Lookahead::Tolerance(tolerance) => lookahead_for(&kernels, tolerance)?,
        };
        require(lookahead <= LONGEST, "lookahead", lookahead, "at most 2^24")?;
        let design = Design::new(kernels, lookahead, history.len());
        let bytes = design.bytes() * history.len() as f64;
        if shortfall(bytes).is_some() {
            return Err(Error::OutOfMemory { bytes: bytes as usize });
        }
        let channels = history.iter().map(|history| Channel::new(history, &design)).collect::<Result<_>>()?;
        let mut intake = Intake::default();
        intake.holds_spikes = settings.lone_spikes != LoneSpikes::Filtered;
        intake.seen = history.iter().map(|history| Seen::of(history)).collect();
        Ok(Self { schedule, design, channels, pushed: 0, fills: false, intake })
    }

    /// Has each NaN predicted from the samples before it, and not refused. Its components sum to the prediction.
    #[must_use]
    pub fn with_fill(self, fills: bool) -> Self {
        Self { fills, ..self }
    }

    /// Takes these values for NaN. With an empty list, no value is refused as a marker for missing data.
    #[must_use]
    pub fn with_missing(mut self, markers: impl Into<Vec<f64>>) -> Self {
        let markers = markers.into();
        self.intake.takes_any_value |= markers.is_empty();
        self.intake.missing.extend(markers);
        self.intake.missing.sort_by(f64::total_cmp);
        self.intake.missing.dedup();
        self
    }

    /// Takes the natural logarithm of each sample that is pushed. The history must be logarithms already.
    #[must_use]
    pub fn with_log(mut self, log: bool) -> Self {
        self.intake.is_log = log;
        self
    }

    /// Whether the components sum to the logarithm of each sample.
    pub fn is_log(&self) -> bool {
        self.intake.is_log
    }

    /// Whether gaps are filled.
    pub fn fills(&self) -> bool {
        self.fills
    }

    /// Each IMF's mask and steps.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// The number of IMFs, and one for the trend.
    pub fn rows(&self) -> usize {
        self.design.kernels.len() + 1
    }

    /// How many samples later a sample's components are given.
    pub fn lookahead(&self) -> usize {
        self.design.lookahead
    }

    /// The number of samples whose components have not been given yet.
    pub fn pending(&self) -> usize {
        self.waiting() - self.intake.absent()
    }

    /// The same, with those that are absent.
    pub(crate) fn waiting(&self) -> usize {
        self.pushed.min(self.lookahead() as u64) as usize
    }

    /// The lookahead with which the components are those of the whole record, to this share of the signal's range,
    /// wherever the record's ends are as far away.
    ///
    /// # Errors
    /// Unless the tolerance is from 10⁻¹⁰ to 1.
    pub fn lookahead_for(&self, tolerance: f64) -> Result<usize> {
        lookahead_for(&self.design.kernels, tolerance)
    }

    /// Takes the next samples of each channel, and gives the components that are now due.
    ///
    /// # Errors
    /// If a sample is not finite or is a marker for missing data, or the slices are not equally long and one for each
    /// channel. The stream is then as it was.
    pub fn push(&mut self, samples: &[&[f64]]) -> Result<Due> {
        self.push_after(&[], samples)
    }

    /// The same, where so many samples are `absent` before each. Those are predicted, and have no components.
    ///
    /// # Errors
    /// As [`push`](Self::push), and if the first sample of all is absent.
    pub fn push_after(&mut self, absent: &[usize], samples: &[&[f64]]) -> Result<Due> {
        require_length("channels", samples.len(), self.channels())?;
        let (has_past, count) = (!self.channels[0].is_empty(), common_length(samples)?);
        if !absent.is_empty() {
            require_length("counts of absent samples", absent.len(), count)?;
        }
        let (first, all) =
            (absent.first().unwrap_or(&0), absent.iter().fold(0, |all, own| own.saturating_add(all)));
        require(has_past || *first == 0, "the count of absent samples", first, "0 before the first")?;
        require(all <= LONGEST, "the count of absent samples", all, "at most 2^24")?;
        let taken =
            self.intake.take(samples, Next { pushed: self.pushed, fills: self.fills, has_past, absent })?;
        self.advance(&taken.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// Gives the components that are [`pending`](Self::pending), with the future predicted.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn finish(mut self) -> Result<Due> {
        let is_owing = self.waiting() > 0;
        let forecast =
            |channel: &Channel| if is_owing { channel.forecast(&self.design) } else { Ok(Vec::new()) };
        let forecasts = self.channels.iter().map(forecast).collect::<Result<Vec<_>>>()?;
        self.advance(&forecasts.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    fn advance(&mut self, samples: &[&[f64]]) -> Result<Due> {
        let (count, rows) = (samples[0].len(), self.rows());
        let due = (self.waiting() + count).saturating_sub(self.lookahead());
        let mut values = zeroed(due.saturating_mul(rows * self.channels()))?;
        let outs = values.chunks_mut((rows * due).max(1)).chain(std::iter::repeat_with(Default::default));
        let is_parallel = samples.len() > 1 && count * samples.len() >= PARALLEL_SPAN;
        let tasks = self.channels.iter_mut().zip(samples).zip(outs);
        let outcomes = map_tasks(is_parallel, tasks, |((channel, samples), out)| {
            channel.push(&self.design, samples, out)
        });
        outcomes.into_iter().collect::<Result<()>>()?;
        let first = self.pushed - self.waiting() as u64;
        self.pushed += count as u64;
        Ok(self.intake.give_back(Due { values, rows, samples: due }, first))
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Stream")
            .field("schedule", &self.schedule)
            .field("lookahead", &self.lookahead())
            .field("pushed", &self.pushed)
            .finish_non_exhaustive()
    }
}

fn schedule<E: Engine + ?Sized>(engine: &E, history: &[&[f64]], settings: &Settings) -> Result<Schedule> {
    forbid(settings.mask_rule.is_local(), "masks", "varying", "one number each in a stream")?;
    if let Some(schedule) = settings.fixed_schedule() {
        return Ok(schedule.into_iter().collect());
    }
    forbid(history[0].is_empty(), "history", "empty", "given, unless bands or a replay fix the schedule")?;
    let mut rows = history.iter().map(|samples| zeroed(samples.len())).collect::<Result<Vec<_>>>()?;
    let mut decomposer = Decomposer::new(engine, history, settings)?;
    std::iter::from_fn(|| decomposer.next_row(&mut rows).transpose())
        .map(|imfs| imfs.map(|imfs| (imfs[0].mask_length, imfs[0].steps)))
        .collect()
}

/// An IMF is the difference of two kernels, each of which may miss the future and the record's start.
fn lookahead_for(kernels: &[Kernel], tolerance: f64) -> Result<usize> {
    require((1e-10..=1.0).contains(&tolerance), "tolerance", tolerance, "from 1e-10 to 1")?;
    Ok(kernels.iter().map(|kernel| kernel.reach_within(tolerance / 4.0)).max().unwrap_or(0))
}
