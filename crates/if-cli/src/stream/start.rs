//! Where a stream's schedule and history come from.

use iterfilt::support::LineReader;
use iterfilt::{Record, Replay, Samples, Stream};

use super::Args;
use crate::failure::{Failure, Result};
use crate::terminal;

pub struct Start<'a> {
    args: &'a Args,
    replay: Option<Replay>,
    record: Option<Record<'static>>,
    /// How many of the first samples are the history.
    count: usize,
}

impl<'a> Start<'a> {
    /// Refuses all that it can before any input comes.
    pub fn new(args: &'a Args, is_resumed: bool) -> Result<Self> {
        let mut start = Self { args, replay: None, record: None, count: 0 };
        if is_resumed {
            return Ok(start);
        }
        args.method.job(None, None)?;
        start.replay = args.running.replay.as_ref().map(Replay::try_open).transpose()?;
        let overrides = args.method.clone().overrides();
        let is_fixed = start.replay.is_some() || overrides.cuts().is_some() || overrides.masks.is_some();
        match &args.history {
            Some(path) => match path.to_str().and_then(|text| text.parse().ok()).filter(|_| !path.exists()) {
                Some(count) => start.count = count,
                None => start.record = Some(iterfilt::try_read(path, &args.reading.options())?),
            },
            None if is_fixed => {}
            None => {
                return Err(Failure::Usage(
                    "a stream needs a schedule; give --history, --replay or --bands".into(),
                ));
            }
        }
        if start.record.as_ref().is_some_and(|record| !record.shape().is_empty() || record.is_backwards()) {
            return Err(Failure::Data("--history must be a signal, with its oldest sample first".into()));
        }
        start.record.iter().for_each(|record| terminal::warn(record.problems()));
        Ok(start)
    }

    pub fn own_history(&self) -> usize {
        self.count
    }

    /// Bands are in the unit of time, and two times give a step.
    pub fn samples_needed(&self, reader: &LineReader) -> usize {
        self.count.max(1 + usize::from(reader.has_time() && self.needs_step()))
    }

    fn stated_step(&self) -> Option<f64> {
        self.args.reading.options().rate.map(f64::recip).or(self
            .record
            .as_ref()
            .and_then(Record::sampling)
            .map(|own| own.step))
    }

    fn needs_step(&self) -> bool {
        self.stated_step().is_none() && self.args.method.clone().overrides().cuts().is_some()
    }

    pub fn open(&self, own_history: &[Vec<f64>], reader: &LineReader) -> Result<Stream> {
        let (args, fill) = (self.args, self.args.reading.options().fill);
        let mut step = self.stated_step().unwrap_or(1.0);
        if reader.has_time() && self.needs_step() {
            let sampling = reader
                .sampling()
                .ok_or(Failure::Usage("the first times give no step for the bands; give --rate".into()))?;
            terminal::notify(
                "note",
                &format!(
                    "the first times give a step of {} {}; --rate overrides it",
                    terminal::step(sampling.step),
                    sampling.unit
                ),
            );
            step = sampling.step;
        }
        let job = match &self.replay {
            Some(replay) => args.running.with_engine(replay.job(), replay.engine())?,
            None => args.running.with_engine(args.method.job(None, Some(step))?, iterfilt::ENGINES[0])?,
        };
        let checked =
            (self.count > 0).then(|| Samples::new(own_history).with_fill(fill).try_check()).transpose()?;
        checked.iter().for_each(|record| terminal::warn(record.problems()));
        let history: Vec<&[f64]> = match checked.as_ref().or(self.record.as_ref()) {
            Some(record) => record.channels().iter().map(|channel| &*channel.samples).collect(),
            None => vec![&[]; own_history.len()],
        };
        Ok(job.try_open_stream(&history, args.lookahead().unwrap_or(0.into()))?.with_fill(fill.is_some()))
    }
}
