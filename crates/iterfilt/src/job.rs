//! How to decompose.

use std::fmt;
use std::sync::Arc;

use if_core::{Engine, Preset, Settings};
use if_record::hints::{any, on};
use if_record::{Problem, ProblemKind, Result, phrase};
use if_stream::{Lookahead, Stream};

use crate::engines::{ENGINES, engine};
use crate::method::Method;
use crate::outcome::Outcome;
use crate::record::Record;
use crate::run::Run;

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
pub struct Job {
    /// `None` only in a build without engines.
    engine: Option<Arc<dyn Engine>>,
    /// `None` in a replay.
    preset: Option<Preset>,
    /// Those of all channels, or in a replay of each.
    settings: Vec<Settings>,
    joint: bool,
    parts: usize,
}

impl Job {
    /// A preset, on the fastest engine, with channels decomposed independently.
    pub fn new(preset: Preset) -> Self {
        Self { preset: Some(preset), ..Self::replaying(vec![preset.into()]) }
    }

    /// With settings for all channels, or for each; never none.
    #[doc(hidden)]
    pub fn replaying(settings: Vec<Settings>) -> Self {
        let engine = ENGINES.first().and_then(|fastest| engine(fastest, None).ok());
        Self { engine, preset: None, settings, joint: false, parts: 1 }
    }

    /// The same on this engine, without making another first.
    #[doc(hidden)]
    pub fn on(engine: Arc<dyn Engine>, settings: Vec<Settings>) -> Self {
        Self { engine: Some(engine), preset: None, settings, joint: false, parts: 1 }
    }

    /// Those of the first channel.
    #[doc(hidden)]
    pub fn first_settings(&self) -> &Settings {
        &self.settings[0]
    }

    /// Replaces the settings. The report goes on naming the preset that they started from.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings: vec![settings], ..self }
    }

    /// Replaces the engine by one from [`engine`](fn@crate::engine), or one of your own.
    #[must_use]
    pub fn with_engine(self, engine: Arc<dyn Engine>) -> Self {
        Self { engine: Some(engine), ..self }
    }

    /// Shares the engine of another job, with its plans.
    #[doc(hidden)]
    #[must_use]
    pub fn with_engine_of(self, other: &Self) -> Self {
        Self { engine: other.engine.clone(), ..self }
    }

    /// Gives all channels the same curves, masks and steps, so that IMF k is the same band in each. The channels
    /// of a field always are.
    #[must_use]
    pub fn with_joint(self, joint: bool) -> Self {
        Self { joint, ..self }
    }

    /// Takes each run of this many channels as the parts of one signal, such as a complex one, which go together.
    #[doc(hidden)]
    #[must_use]
    pub fn with_parts(self, parts: usize) -> Self {
        Self { parts, ..self }
    }

    /// Decomposes every channel, and keeps all rows.
    ///
    /// # Errors
    /// As [`prepare`](Self::prepare) and [`Run::collect`].
    pub fn decompose<'a>(&'a self, record: &'a Record) -> crate::Result<Outcome<'a>> {
        Ok(self.try_decompose(record)?)
    }

    /// The same, with any error as data.
    ///
    /// # Errors
    /// As [`decompose`](Self::decompose).
    pub fn try_decompose<'a>(&'a self, record: &'a Record) -> Result<Outcome<'a>> {
        self.try_prepare(record)?.try_collect()
    }

    /// Checks that the job can be done on `record`, without beginning it.
    ///
    /// # Errors
    /// If a setting is out of range, the engine refuses, or a replay is for another number of channels.
    pub fn prepare<'a>(&'a self, record: &'a Record) -> crate::Result<Run<'a>> {
        Ok(self.try_prepare(record)?)
    }

    /// The same, with any error as data.
    ///
    /// # Errors
    /// As [`prepare`](Self::prepare).
    pub fn try_prepare<'a>(&'a self, record: &'a Record) -> Result<Run<'a>> {
        let engine = self.engine()?;
        let (schedules, channels) = (self.settings.len(), record.channels().len() / self.parts);
        if schedules > 1 && (self.joint || schedules != channels) {
            let wanted = if self.joint { "one joint schedule".into() } else { channels.to_string() };
            return Err(Problem::new(
                ProblemKind::BadOption,
                format!("the replay has schedules for {schedules} channels, not {wanted}"),
                phrase!["give as many, with ", any("column"), " for a file"],
            )
            .with_value(schedules));
        }
        for settings in &self.settings {
            settings.validate()?;
            engine.admit(record.period(settings)?, settings)?;
        }
        Ok(self.run(engine, record))
    }

    /// Without the checks.
    pub(crate) fn run<'a>(&'a self, engine: &'a dyn Engine, record: &'a Record) -> Run<'a> {
        let joint = self.joint || !record.shape().is_empty() && self.settings.len() == 1;
        Run::new(
            self,
            record,
            Method { engine, preset: self.preset, settings: &self.settings, joint, parts: self.parts },
        )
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
    /// As [`Stream::new`], and if a replay has different schedules for its channels.
    pub fn open_stream(&self, history: &[&[f64]], lookahead: impl Into<Lookahead>) -> crate::Result<Stream> {
        Ok(self.try_open_stream(history, lookahead)?)
    }

    /// The same, with any error as data.
    ///
    /// # Errors
    /// As [`open_stream`](Self::open_stream).
    pub fn try_open_stream(&self, history: &[&[f64]], lookahead: impl Into<Lookahead>) -> Result<Stream> {
        Ok(Stream::new(self.engine()?, history, self.only_settings()?, lookahead.into())?)
    }

    /// Those of all channels.
    pub(crate) fn only_settings(&self) -> Result<&Settings> {
        if self.settings.iter().any(|settings| *settings != self.settings[0]) {
            return Err(Problem::new(
                ProblemKind::BadOption,
                "the replay has a schedule for each channel, and a stream or a cube needs one for all",
                phrase!["make it with ", on("joint")],
            ));
        }
        Ok(&self.settings[0])
    }

    pub(crate) fn engine(&self) -> Result<&dyn Engine> {
        self.engine.as_deref().ok_or_else(|| {
            Problem::new(ProblemKind::BadOption, "this build has no engine", "turn on the cargo feature fft")
        })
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
