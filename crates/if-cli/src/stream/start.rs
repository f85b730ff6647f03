//! Where a stream's schedule and history come from.

use iterfilt::support::{LineReader, Timebase};
use iterfilt::{Job, Lookahead, MaskRule, Record, Replay, Samples, Settings, Stream};

use super::Args;
use super::advice::{self, for_streams};
use super::state::{Method, State};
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
        args.method.job(None, None)?;
        if args.method.seasons.is_some() {
            return Err(Failure::Usage(
                "--seasons must be left out for a stream, whose filters are fixed".into(),
            ));
        }
        // A state needs its report no more, so that may be gone.
        let replay = args.running.replay.as_ref().filter(|path| !is_resumed || path.exists());
        start.replay = replay.map(Replay::try_open).transpose()?;
        if is_resumed {
            return Ok(start);
        }
        let overrides = args.method.clone().overrides();
        let is_fixed = start.replay.is_some() || overrides.cuts().is_some() || overrides.masks.is_some();
        match &args.history {
            Some(path) => match path.to_str().and_then(|text| text.parse().ok()).filter(|_| !path.exists()) {
                Some(count) => start.count = count,
                None => {
                    start.record =
                        Some(iterfilt::try_read(path, &args.reading.options()).map_err(for_streams)?)
                }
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
        start.record.iter().for_each(|record| advice::warn(record.problems()));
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

    /// Those of a history file.
    pub fn names(&self) -> Option<Vec<String>> {
        Some(self.record.as_ref()?.channels().iter().map(|channel| channel.name.clone()).collect())
    }

    fn job(&self, step: f64) -> Result<Job> {
        let Args { running, method, .. } = self.args;
        match &self.replay {
            Some(replay) => running.with_engine(replay.job(), replay.engine()),
            None => {
                running.with_engine(method.job(None, Some(Timebase::of_step(step)))?, iterfilt::ENGINES[0])
            }
        }
    }

    /// Refuses flags that contradict a state; with none, the state's schedule goes on. `false` if that cannot be told
    /// before more times have come.
    pub fn agrees_with(&self, state: &State, reader: &LineReader) -> Result<bool> {
        let refusal = |fault: String| {
            Err(Failure::Usage(format!("the state {fault}; keep to that, or name a new state")))
        };
        let (stream, lookahead) = (&state.filters, state.filters.lookahead());
        let wanted = match self.args.lookahead() {
            Some(Lookahead::Samples(samples)) => samples,
            Some(Lookahead::Tolerance(tolerance)) => stream.lookahead_for(tolerance)?,
            _ => lookahead,
        };
        if wanted != lookahead {
            return refusal(format!("has a lookahead of {lookahead}, not {wanted}"));
        }
        let step = match self.stated_step().or(state.method.as_ref().map(|method| method.step)) {
            None if self.needs_step() && (reader.has_time() || reader.names().is_none()) => {
                match reader.sampling() {
                    // The first run may have had its step from a history, and two times give it only roughly.
                    Some(sampling) => sampling.step,
                    None => return Ok(false),
                }
            }
            step => step.unwrap_or(1.0),
        };
        let (job, masks) =
            (self.job(step)?, stream.schedule().iter().map(|(mask, _)| mask).collect::<Vec<_>>());
        let given = job.first_settings();
        let is_same = match (&state.method, &given.mask_rule) {
            (Some(method), _) => *given == method.settings || *given == Settings::default(),
            (None, MaskRule::Given(own)) => {
                own.len() == masks.len()
                    && own.iter().zip(&masks).all(|(own, mask)| (own / mask - 1.0).abs() < 0.01)
            }
            (None, _) => true,
        };
        let masks: Vec<String> = masks.into_iter().map(terminal::number).collect();
        if is_same {
            return Ok(true);
        }
        refusal(format!(
            "was made with other bands, masks or settings than these (its masks are {})",
            masks.join(", ")
        ))
    }

    pub fn open(&self, own_history: &[Vec<f64>], reader: &LineReader) -> Result<(Stream, Method)> {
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
        let job = self.job(step)?;
        let checked = (self.count > 0)
            .then(|| Samples::new(own_history).with_fill(fill).try_check())
            .transpose()
            .map_err(for_streams)?;
        checked.iter().for_each(|record| advice::warn(record.problems()));
        let history: Vec<&[f64]> = match checked.as_ref().or(self.record.as_ref()) {
            Some(record) => record.channels().iter().map(|channel| &*channel.samples).collect(),
            None => vec![&[]; own_history.len()],
        };
        let stream = job.try_open_stream(&history, args.lookahead().unwrap_or(0.into()))?;
        Ok((stream.with_fill(fill.is_some()), Method { settings: job.first_settings().clone(), step }))
    }
}
