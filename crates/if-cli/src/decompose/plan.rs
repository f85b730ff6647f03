//! How to read and decompose: from the flags, or from a report.

use iterfilt::{CurveRule, Job, ProblemKind, Reading, Record, Replay, Result, Timebase};

use super::Args;
use crate::{numbers, terminal};

pub struct Plan<'a> {
    pub args: &'a Args,
    pub reading: Reading,
    replay: Option<Replay>,
    /// It has the engine, which all jobs share.
    sketch: Job,
}

impl<'a> Plan<'a> {
    /// Refuses what is wrong whatever the file holds.
    pub fn new(args: &'a Args) -> Result<Self> {
        let replay = args.running.replay.as_ref().map(Replay::open).transpose()?;
        let (job, mut reading, engine) = match &replay {
            Some(replay) => {
                terminal::warn(replay.warnings());
                (replay.job(), args.reading.options().or(replay.reading_for(&args.file)), replay.engine())
            }
            None => (args.method.job(None, None)?, args.reading.options(), iterfilt::ENGINES[0]),
        };
        reading.guide =
            args.method.guide.clone().filter(|guide| numbers::file(guide).is_none()).or(reading.guide);
        // A column of masks is no more a signal than a guide is.
        let mut columns = args
            .method
            .masks
            .iter()
            .flatten()
            .filter(|own| own.trim().parse::<f64>().is_err() && numbers::file(own).is_none());
        reading.guide = reading.guide.take().or(columns.next().cloned());
        Ok(Self { args, reading, sketch: args.running.with_engine(job, engine)?, replay })
    }

    /// Where another file leaves the signals open, a replay takes those of the same names.
    pub fn read(&self) -> Result<Record<'static>> {
        let (path, mut reading) = (&self.args.file, self.reading.clone());
        iterfilt::read(path, &reading).or_else(|refusal| {
            let is_open =
                refusal.kind() == ProblemKind::Ambiguous && reading.column.is_empty() && path.is_file();
            let Some(replay) = self.replay.as_ref().filter(|_| is_open) else { return Err(refusal) };
            reading.column = replay.channels().map(String::from).collect();
            iterfilt::read(path, &reading)
                .map_err(|own| if own.kind() == ProblemKind::NoMatch { refusal } else { own })
        })
    }

    /// For a record with this time, which may be one series of a long table.
    pub fn job(&self, time: Timebase, guided: Option<CurveRule>, id: Option<&str>) -> Result<Job> {
        let job = match (&self.replay, id) {
            (Some(replay), Some(id)) => replay.of_series(id)?.job(),
            (Some(replay), None) => replay.job(),
            (None, _) => self.args.method.job(guided, Some(time))?,
        };
        Ok(job.with_engine_of(&self.sketch))
    }
}
