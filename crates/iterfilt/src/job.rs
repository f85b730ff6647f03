//! How to decompose.

use std::fmt;
use std::sync::Arc;

use if_core::{Engine, Preset, Settings};
use if_io::{Problem, ProblemKind, Reading, Result, Sampling};
use if_stream::{Lookahead, Stream};

use crate::engines::{ENGINES, engine};
use crate::outcome::Outcome;
use crate::record::{Record, levelled};
use crate::run::Run;
use crate::samples::Samples;
use crate::transfer::{at_step, schedules_by_name};

/// Settings, an engine, and whether channels go together. Reuse a job from record to record, since
/// its engine keeps plans. It runs on the current rayon pool, and the number of threads never
/// changes a bit of the result.
///
/// ```
/// use iterfilt::{Job, Preset, Samples, Settings};
///
/// let wave = |pace: f64| (0..300).map(|t| (pace * f64::from(t)).sin()).collect::<Vec<_>>();
/// let (left, right) = (wave(1.0), wave(0.2));
/// let job = Job::new(Preset::Paper)
///     .with_settings(Settings::paper().with_max_imfs(3))
///     .with_engine(iterfilt::engine("direct", None)?)
///     .with_joint(true);
/// let results = job.decompose(&Samples::new([&left, &right]).check()?)?.into_channels();
/// assert_eq!(results[0].schedule(), results[1].schedule());
/// # Ok::<(), iterfilt::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Job {
    /// `None` only in a build without engines.
    engine: Option<Arc<dyn Engine>>,
    /// `None` in a replay.
    pub(crate) preset: Option<Preset>,
    /// Those of all channels, or in a replay of each.
    pub(crate) settings: Arc<[Settings]>,
    /// In a replay: the names of those channels, and the step for which the masks were made.
    names: Vec<String>,
    made_at: Option<Sampling>,
    /// Whether it replays a default that tracked, at another length or rate, and so by fixed filters.
    pub(crate) has_lost_tracks: bool,
    pub(crate) joint: bool,
    /// The channels that make one signal, and go together in any case.
    pub(crate) parts: usize,
}

impl Job {
    /// A preset, on the fastest engine, with channels decomposed independently.
    pub fn new(preset: Preset) -> Self {
        Self { preset: Some(preset), ..Self::replaying(vec![preset.into()]) }
    }

    /// With settings for all channels, or for each; never none.
    #[doc(hidden)]
    pub fn replaying(settings: Vec<Settings>) -> Self {
        Self::on(ENGINES.first().and_then(|fastest| engine(fastest, None).ok()), settings)
    }

    /// The same on this engine, without making another first.
    #[doc(hidden)]
    pub fn on(engine: impl Into<Option<Arc<dyn Engine>>>, settings: Vec<Settings>) -> Self {
        let (engine, settings) = (engine.into(), settings.into());
        let (preset, names, made_at, has_lost_tracks, joint) = Default::default();
        Self { engine, preset, settings, names, made_at, has_lost_tracks, joint, parts: 1 }
    }

    /// For a replay: the names of the channels that it has settings for, and their step.
    #[doc(hidden)]
    pub fn made_for(self, names: Vec<String>, made_at: Option<Sampling>) -> Self {
        Self { names, made_at, ..self }
    }

    /// A replay whose masks cut at the same periods at this step, for a stream or a cube. A record brings its own.
    ///
    /// # Errors
    /// If the replay has seasons or tracks, or its fastest IMF would not fit.
    pub fn at_step(self, step: Option<&Sampling>) -> Result<Self> {
        let settings = self.settings_at(step)?;
        Ok(Self { has_lost_tracks: self.loses_tracks(&settings), settings, made_at: None, ..self })
    }

    fn loses_tracks(&self, now: &[Settings]) -> bool {
        self.has_lost_tracks
            || self.settings.iter().any(Settings::follows) && !now.iter().any(Settings::follows)
    }

    fn settings_at(&self, step: Option<&Sampling>) -> Result<Arc<[Settings]>> {
        let steps = self.made_at.as_ref().zip(step);
        steps.map_or_else(|| Ok(self.settings.clone()), |(then, now)| at_step(&self.settings, then, now))
    }

    /// Those of the first channel.
    #[doc(hidden)]
    pub fn first_settings(&self) -> &Settings {
        &self.settings[0]
    }

    /// Replaces the settings. The report goes on naming the preset that they started from.
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings: [settings].into(), made_at: None, ..self }
    }

    /// Says which preset the settings started from, for the report. With `None` they are a replay's.
    pub fn named(self, preset: impl Into<Option<Preset>>) -> Self {
        Self { preset: preset.into(), ..self }
    }

    /// Replaces the engine by one from [`engine`](fn@crate::engine), or one of your own.
    pub fn with_engine(self, engine: Arc<dyn Engine>) -> Self {
        Self { engine: Some(engine), ..self }
    }

    /// Shares the engine of another job, with its plans.
    #[doc(hidden)]
    pub fn with_engine_of(self, other: &Self) -> Self {
        Self { engine: other.engine.clone(), ..self }
    }

    /// Gives all channels the same tracks, masks and steps, so that IMF k is the same band in each. The channels
    /// of a field always are.
    pub fn with_joint(self, joint: bool) -> Self {
        Self { joint, ..self }
    }

    /// Takes each run of this many channels as the parts of one signal, such as a complex one, which go together.
    #[doc(hidden)]
    pub fn with_parts(self, parts: usize) -> Self {
        Self { parts, ..self }
    }

    /// Decomposes every channel, and keeps all components.
    ///
    /// # Errors
    /// As [`prepare`](Self::prepare) and [`Run::collect`].
    pub fn decompose(&self, record: &Record) -> Result<Outcome> {
        self.prepare(record)?.collect()
    }

    /// Checks that the job can be done on `record`, without beginning it.
    ///
    /// # Errors
    /// If a setting is out of range, the engine refuses, or a replay does not suit the record's channels or rate.
    pub fn prepare<'a>(&'a self, record: &'a Record) -> Result<Run<'a>> {
        let run = self.run(record)?;
        for settings in run.job.settings.iter() {
            settings.validate()?;
            run.engine.admit(record.period(settings)?, settings)?;
        }
        Ok(run)
    }

    /// Without the checks of the settings.
    pub(crate) fn run<'a>(&'a self, record: &'a Record) -> Result<Run<'a>> {
        let mut settings = self.settings_at(record.sampling())?;
        if settings.len() > 1 && settings.len() == self.names.len() {
            let names: Vec<&str> = record.channels().iter().map(|channel| &*channel.name).collect();
            if let Some(places) = schedules_by_name(&self.names, &names)? {
                settings = places.into_iter().map(|place| settings[place].clone()).collect();
            }
        }
        let has_lost_tracks = settings.iter().any(|own| own.outlives_its_tracks(record.even().samples()))
            || self.loses_tracks(&settings);
        if has_lost_tracks {
            settings = settings.iter().cloned().map(Settings::untracked).collect();
        }
        let (schedules, channels) = (settings.len(), record.channels().len() / self.parts);
        if schedules > 1 && (self.joint || schedules != channels) {
            let wanted = if self.joint { "one joint schedule".into() } else { channels.to_string() };
            return Err(Problem::misuse(
                format!("the replay has schedules for {schedules} channels, not {wanted}"),
                "give as many, with `column=` for a file",
            )
            .with_value(schedules));
        }
        let joint = self.joint || !record.shape().is_empty() && schedules == 1;
        Ok(Run::new(Self { settings, joint, has_lost_tracks, ..self.clone() }, self.engine()?, record))
    }

    /// A [`Stream`] with the job's engine and settings. Its channels are always joint.
    ///
    /// ```
    /// let signal: Vec<f64> = (0..900).map(f64::from).map(|t| t.sin() + (t / 9.0).sin()).collect();
    /// let mut stream = iterfilt::Job::default().open_stream(&[&signal[..899]], 0)?;
    /// assert!((stream.push(&[&signal[899..]])?.row(0, 0)[0] - 899f64.sin()).abs() < 0.01);
    /// # Ok::<(), iterfilt::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Samples::check`] and [`Stream::new`], and if a replay has different schedules for its channels.
    pub fn open_stream(&self, history: &[&[f64]], lookahead: impl Into<Lookahead>) -> Result<Stream> {
        if history.iter().all(|channel| channel.is_empty()) {
            return Ok(Stream::new(self.engine()?, history, self.only_settings()?, lookahead.into())?);
        }
        self.stream_after(&Samples::new(history).check()?, lookahead)
    }

    /// The same after a record, which may have had gaps or absent rows. A stream of its logarithm takes that too.
    ///
    /// # Errors
    /// As [`open_stream`](Self::open_stream), and if the record is a field or has its newest sample first.
    pub fn stream_after(&self, history: &Record, lookahead: impl Into<Lookahead>) -> Result<Stream> {
        if !history.shape().is_empty() || history.is_backwards() {
            let fault = "the history must be a signal, with its oldest sample first";
            return Err(Problem::new(
                ProblemKind::UnevenTime,
                fault,
                "or the components would see their future",
            ));
        }
        let job = self.untracked().at_step(history.sampling())?;
        let settings = job.only_settings()?;
        let past: Vec<_> =
            history.even().channels().iter().map(|own| levelled(own, settings.lone_spikes)).collect();
        let past: Vec<&[f64]> = past.iter().map(AsRef::as_ref).collect();
        Ok(Stream::new(self.engine()?, &past, settings, lookahead.into())?.with_log(history.is_log()))
    }

    /// The same with fixed filters in the place of what the default tracks.
    pub(crate) fn untracked(&self) -> Self {
        Self { settings: self.settings.iter().cloned().map(Settings::untracked).collect(), ..self.clone() }
    }

    /// Those of all channels.
    pub(crate) fn only_settings(&self) -> Result<&Settings> {
        if self.settings.iter().any(|settings| *settings != self.settings[0]) {
            return Err(Problem::misuse(
                "the replay has a schedule for each channel, and a stream or a cube needs one for all",
                "make it with `joint=true`",
            ));
        }
        Ok(&self.settings[0])
    }

    pub(crate) fn engine(&self) -> Result<&dyn Engine> {
        self.engine
            .as_deref()
            .ok_or_else(|| Problem::misuse("this build has no engine", "turn on the cargo feature fft"))
    }
}
impl Default for Job {
    fn default() -> Self {
        Self::new(Preset::Default)
    }
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Job")
            .field("engine", &self.engine.as_ref().map(|engine| engine.name()))
            .field("settings", &self.settings)
            .field("joint", &self.joint)
            .finish_non_exhaustive()
    }
}

/// Gives a stream the markers, the fill and the logarithm of these options, beside those that it has.
pub fn repairing(mut stream: Stream, reading: &Reading) -> Stream {
    if reading.takes_any_value() {
        stream = stream.with_missing([]);
    }
    let (markers, is_log) =
        (Some(reading.markers()).filter(|own| !own.is_empty()), reading.log || stream.is_log());
    markers.into_iter().fold(stream, Stream::with_missing).with_fill(reading.fill.is_some()).with_log(is_log)
}
