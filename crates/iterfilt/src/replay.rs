//! Repeats a run from its report.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use if_core::{Curves, MaskRule, Schedule, Settings};
use if_io::{Place, Problem, ProblemKind, Reading, Result, Sampling};
use serde::Deserialize;

use crate::job::Job;
use crate::report::FORMAT;

pub use crate::transfer::{is_unnamed, schedules_by_name};

const MOST_BYTES: u64 = 1 << 30;

/// What a stored [`Report`](crate::Report) says about repeating its run, on the same signal or another.
///
/// ```
/// use iterfilt::{Job, Replay, Samples};
///
/// let signal: Vec<f64> = (0..900).map(f64::from).map(|t| t.sin() + (t / 9.0).sin()).collect();
/// let (job, record) = (Job::default(), Samples::new([&signal]).check()?);
/// let first = job.decompose(&record)?;
/// let replay = Replay::from_json(first.report().json().as_bytes())?;
/// assert_eq!(replay.job().decompose(&record)?.channels()[0].row(1), first.channels()[0].row(1));
/// # Ok::<(), iterfilt::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Replay {
    input: String,
    reading: Reading,
    engine: String,
    joint: bool,
    settings: Vec<Settings>,
    /// Of the channels.
    names: Vec<String>,
    made_at: Option<Sampling>,
    is_field: bool,
    warnings: Vec<Problem>,
    /// In the report of a long table: each series' own, by its id. All else is then the first one's.
    series: BTreeMap<String, Self>,
}

/// The part of a report that a replay needs.
#[derive(Deserialize)]
struct Stored {
    input: String,
    reading: Reading,
    engine: String,
    joint: bool,
    settings: Settings,
    #[serde(default)]
    shape: Vec<usize>,
    #[serde(default)]
    samples: usize,
    #[serde(default)]
    preset: Option<String>,
    #[serde(default)]
    bands: Option<Vec<f64>>,
    #[serde(default)]
    time_step: Option<f64>,
    #[serde(default)]
    time_unit: String,
    #[serde(default)]
    warnings: Vec<String>,
    imfs: Vec<StoredImf>,
    channels: Vec<StoredChannel>,
}

impl Stored {
    /// Spells out what the format leaves unsaid.
    fn migrated(mut self, format: u64) -> Self {
        self.reading.despike_recurring |= self.reading.despike && format < 3;
        // What is now refused or believed got a warning then.
        if format < 4 {
            self.reading.unchecked_length = Some(if self.warnings.is_empty() { 0 } else { self.samples });
            // A number was a column's place, even where another had it for a name.
            let Reading { column, time, guide, by, .. } = &mut self.reading;
            for words in column.iter_mut().chain([time, guide, by].into_iter().flatten()) {
                if words.split(',').all(|word| word.parse::<usize>().is_ok()) {
                    *words = format!("@{}", words.replace(',', ",@"));
                }
            }
        }
        // Masks that the user gave are in samples, and so were all but those of bands.
        let is_given = self.preset.is_some() && matches!(self.settings.mask_rule, MaskRule::Given(_));
        self.time_step.take_if(|_| self.bands.is_none() && (is_given || format < 4));
        self
    }
}

#[derive(Deserialize)]
struct StoredChannel {
    #[serde(default)]
    name: String,
    #[serde(default)]
    curves: Option<Arc<Curves>>,
    imfs: Vec<StoredImf>,
}

#[derive(Deserialize, PartialEq)]
struct StoredImf {
    mask_length: f64,
    steps: usize,
}

impl Replay {
    /// Reads a report from a file.
    ///
    /// # Errors
    /// If it cannot be read, or as [`from_json`](Self::from_json).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut text = Vec::new();
        let read = std::fs::File::open(&path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut text));
        read.map_err(|error| Problem::new(ProblemKind::Io, error.to_string(), ""))
            .and_then(|_| Self::from_json(&text))
            .map_err(|problem| problem.within(Place::Report(path.as_ref().display().to_string())))
    }

    /// Reads a report of this or any earlier release.
    ///
    /// # Errors
    /// If it is no report, comes from a later release, or holds a setting that is out of range.
    pub fn from_json(text: &[u8]) -> Result<Self> {
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        let mut value: serde_json::Value = serde_json::from_slice(text).map_err(damaged)?;
        let is_known = format_of(&value).is_some();
        let Some(all) = value.get_mut("series").and_then(|all| all.as_array_mut()).filter(|_| is_known)
        else {
            return Self::of_one(value);
        };
        let found = |own: &mut serde_json::Value| {
            Some((own.get("id")?.as_str()?.to_string(), own.get_mut("report")?.take()))
        };
        let series = all.iter_mut().filter_map(found).map(|(id, report)| Ok((id, Self::of_one(report)?)));
        let series: Vec<(String, Self)> = series.collect::<Result<_>>()?;
        let first = series.first().ok_or_else(|| damaged("it has no series"))?.1.clone();
        Ok(Self { series: series.into_iter().collect(), ..first })
    }

    fn of_one(value: serde_json::Value) -> Result<Self> {
        let Some(format) = format_of(&value) else {
            return Err(Problem::new(
                ProblemKind::Unsupported,
                format!("its format is {}, and this version reads formats 1 to {FORMAT}", value["format"]),
                "if it is a report, upgrade iterfilt",
            )
            .with_value(&value["format"]));
        };
        let Stored {
            input,
            reading,
            engine,
            joint,
            settings,
            shape,
            time_step,
            time_unit,
            imfs,
            channels,
            ..
        } = serde_json::from_value::<Stored>(value).map_err(damaged)?.migrated(format);
        let replayed = |(imfs, curves): (&Vec<StoredImf>, Option<Arc<Curves>>)| {
            if curves.as_ref().map_or(settings.follows(), |curves| curves.rows() > imfs.len()) {
                return Err(damaged("its frequency tracks do not match its IMFs"));
            }
            let schedule: Schedule = imfs.iter().map(|imf| (imf.mask_length, imf.steps)).collect();
            let settings = settings.clone().with_schedule(&schedule.with_curves(curves));
            settings.validate().map(|()| settings).map_err(damaged)
        };
        let others =
            channels.iter().skip(1).filter(|_| !joint).map(|channel| (&channel.imfs, channel.curves.clone()));
        let first = (&imfs, channels.first().and_then(|channel| channel.curves.clone()));
        let settings = [first].into_iter().chain(others).map(replayed).collect::<Result<_>>()?;
        reading.validate().map_err(|error| damaged(format!("under \"reading\", {error}")))?;
        let mut copies = channels.iter().take(if joint { usize::MAX } else { 1 });
        let warnings = copies.position(|channel| channel.imfs != imfs).map(|index| {
            let fault = format!(
                "the report's \"imfs\" and those of its channel {} have different masks or steps",
                index + 1
            );
            Problem::new(ProblemKind::LeftOut, fault, "the replay takes \"imfs\", so make any edit there")
        });
        Ok(Self {
            input,
            reading,
            engine,
            joint,
            settings,
            names: channels.iter().map(|channel| channel.name.clone()).collect(),
            made_at: time_step.filter(|step| *step > 0.0).map(|step| Sampling::new(step, time_unit)),
            is_field: !shape.is_empty(),
            warnings: warnings.into_iter().collect(),
            series: BTreeMap::new(),
        })
    }

    /// What the user should know: edits to the report that have no effect.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// The report's settings, tracks, masks and steps, on the fastest engine. Channels find theirs by name, and at
    /// another rate the masks are stretched, so that they cut at the same periods.
    pub fn job(&self) -> Job {
        Job::replaying(self.settings.clone())
            .with_joint(self.joint)
            .made_for(self.names.clone(), self.made_at.clone())
    }

    /// The names of the channels, as the file had them.
    pub fn channels(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|name| name.trim_start_matches("log of "))
    }

    /// The step of the record, if that had one.
    #[doc(hidden)]
    pub fn made_at(&self) -> Option<&Sampling> {
        self.made_at.as_ref().filter(|own| own.unit != "samples")
    }

    /// For one series of a long table: its own, if the report is that of a long table, and else this one.
    ///
    /// # Errors
    /// If the report is of a long table without that series.
    pub fn of_series(&self, id: &str) -> Result<&Self> {
        self.series.get(id).or(self.series.is_empty().then_some(self)).ok_or_else(|| {
            Problem::new(ProblemKind::NoMatch, "the report has no such series", "decompose it afresh")
                .with_value(id)
        })
    }

    /// The name of the engine that made the report.
    pub fn engine(&self) -> &str {
        &self.engine
    }

    /// How the report's input was read, if `input` has the same file name; else its markers, repairs and logarithm,
    /// and the ids of a long table.
    pub fn reading_for(&self, input: impl AsRef<Path>) -> Reading {
        let is_same = Path::new(&self.input).file_name() == input.as_ref().file_name();
        let mut usual = self.reading.repairs();
        usual.field = self.is_field;
        usual.by = self.reading.by.clone().filter(|_| !self.series.is_empty());
        if is_same { self.reading.clone() } else { usual }
    }
}

fn format_of(report: &serde_json::Value) -> Option<u64> {
    report["format"].as_u64().filter(|format| (1..=FORMAT).contains(format))
}

fn damaged(fault: impl ToString) -> Problem {
    Problem::new(ProblemKind::Damaged, fault.to_string(), "give a report as a decomposition wrote it")
}

/// Its parts, from which Python makes its own settings.
pub fn replay_to_json(replay: &Replay) -> serde_json::Value {
    let series: BTreeMap<_, _> = replay.series.iter().map(|(id, own)| (id, replay_to_json(own))).collect();
    serde_json::json!({
        "settings": replay.settings,
        "joint": replay.joint,
        "is_field": replay.is_field,
        "reading": replay.reading,
        "names": replay.names,
        "made_at": replay.made_at(),
        "warnings": Vec::from_iter(replay.warnings.iter().map(Problem::to_string)),
        "series": series,
    })
}

/// Curves that have been checked.
pub fn curves_from_json(text: &str) -> Result<Arc<Curves>> {
    let curves: Arc<Curves> = serde_json::from_str(text).map_err(|error| {
        Problem::new(ProblemKind::Damaged, format!("the frequency tracks are damaged: {error}"), "")
    })?;
    Settings::default()
        .with_max_imfs(usize::MAX)
        .with_curve_rule(if_core::CurveRule::Given(curves.clone()))
        .validate()?;
    Ok(curves)
}
