//! Where a stream's schedule and history come from.

use if_io::sampling::{Grid, Moment, Pace};
use if_io::{Line, LineReader};
use iterfilt::replay::is_unnamed;
use iterfilt::{
    Fill, Job, Lookahead, MaskRule, Problem, ProblemKind, Reading, Record, Replay, Result, Samples, Sampling,
    Settings, Stream, Timebase, repairing,
};

use super::Args;
use super::advice::{self, for_streams};
use super::args::for_records_only;
use super::push::{absent_before, channels, in_its_line};
use super::state::{Method, State};
use crate::terminal;

/// After so many lines, the step is taken from them even if no two in a row are alike.
const MOST_AWAITED: usize = 16;

pub struct Start<'a> {
    args: &'a Args,
    /// The flags, and the repairs of a replay.
    pub reading: Reading,
    replay: Option<Replay>,
    record: Option<Record<'static>>,
    /// How many of the first samples are the history.
    count: usize,
}

impl<'a> Start<'a> {
    /// Refuses all that it can before any input comes.
    pub fn new(args: &'a Args, state: Option<&State>) -> Result<Self> {
        let mut start = Self { args, reading: args.reading.options(), replay: None, record: None, count: 0 };
        _ = args.method.job(None, None)?;
        if args.method.seasons.is_some() {
            return Err(Problem::misuse(
                "--seasons must be left out for a stream, whose filters are fixed",
                "",
            ));
        }
        match (&args.running.replay, state) {
            // A state needs its report no more, so that may be gone.
            (Some(path), Some(state)) if !path.exists() => {
                start.reading.fill = state.filters.fills().then_some(Fill::Predict)
            }
            (Some(path), _) => start.replay = Some(Replay::open(path)?),
            (None, _) => {}
        }
        if let Some(replay) = &start.replay {
            start.reading = start.reading.or(replay.reading_for(&args.file).repairs());
        }
        if let Some(flag) = for_records_only(&start.reading) {
            return Err(Problem::misuse(
                format!("the replay was made with {flag}, which needs a whole record"),
                "make one without it, or use iterfilt decompose",
            ));
        }
        if state.is_some() {
            return Ok(start);
        }
        let overrides = args.method.clone().overrides();
        let is_fixed = start.replay.is_some() || overrides.cuts().is_some() || overrides.masks.is_some();
        match &args.history {
            Some(path) => match path.to_str().and_then(|text| text.parse().ok()).filter(|_| !path.exists()) {
                Some(count) => start.count = count,
                None => start.record = Some(iterfilt::read(path, &start.reading).map_err(for_streams)?),
            },
            None if is_fixed => {}
            None => {
                return Err(Problem::misuse(
                    "a stream needs a schedule",
                    "give --history, --replay or --bands",
                ));
            }
        }
        if start.record.as_ref().is_some_and(|record| !record.shape().is_empty() || record.is_backwards()) {
            return Err(Problem::new(
                ProblemKind::UnevenTime,
                "--history must be a signal, with its oldest sample first",
                "",
            ));
        }
        start.record.iter().for_each(|record| advice::warn(record.warnings()));
        Ok(start)
    }

    pub fn own_history(&self) -> usize {
        self.count
    }

    /// The fewest with which it can begin. Bands and a replay are in the unit of time, and two times give a step.
    pub fn samples_needed(&self, reader: &LineReader) -> usize {
        self.count.max(1 + usize::from(reader.has_time() && self.needs_step()))
    }

    /// Whether more lines would tell nothing new. The first step may be a gap.
    pub fn is_ready(&self, lines: &[Line], reader: &LineReader) -> bool {
        let has_step = self.replay.as_ref().is_some_and(|own| own.made_at().is_some());
        let awaits_step =
            reader.has_time() && (self.needs_step() || has_step && self.stated_step().is_none());
        lines.len() >= self.samples_needed(reader)
            && (!awaits_step || lines.len() >= MOST_AWAITED || Pace::is_shown_by(&moments(lines)))
    }

    fn stated_step(&self) -> Option<Sampling> {
        let given = |rate: f64| Sampling::new(rate.recip(), self.reading.time_unit.as_deref().unwrap_or("s"));
        self.reading.rate.map(given).or(self.record.as_ref().and_then(Record::sampling).cloned())
    }

    fn needs_step(&self) -> bool {
        self.stated_step().is_none() && self.args.method.clone().overrides().cuts().is_some()
    }

    /// Those of a history file, if it has headings.
    pub fn names(&self) -> Option<Vec<String>> {
        let names = self.record.as_ref()?.channels().iter().map(|own| own.name.trim_start_matches("log of "));
        names.map(|name| (!is_unnamed(name)).then(|| name.into())).collect()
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
            Err(Problem::misuse(format!("the state {fault}"), "keep to that, or name a new state"))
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
        if self.reading.log && !stream.is_log() {
            return refusal("takes no logarithm".into());
        }
        let step = match self
            .stated_step()
            .map(|own| own.step)
            .or(state.method.as_ref().map(|method| method.step))
        {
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
        let given = &job.first_settings().clone().untracked();
        // A state before format 3 filters its spikes, under any preset.
        let is_alike = |mut stored: Settings| {
            stored.lone_spikes = given.lone_spikes;
            stored.untracked() == *given
        };
        let is_same = match (&state.method, &given.mask_rule) {
            (Some(method), _) => is_alike(method.settings.clone()) || *given == Settings::fixed(),
            (None, MaskRule::Given(own)) => {
                own.len() == masks.len()
                    && own.iter().zip(&masks).all(|(own, mask)| (own / mask - 1.0).abs() < 0.01)
            }
            (None, _) => true,
        };
        let masks: Vec<String> = masks.into_iter().map(iterfilt::text::number).collect();
        if is_same {
            return Ok(true);
        }
        refusal(format!(
            "was made with other bands, masks or settings than these (its masks are {})",
            masks.join(", ")
        ))
    }

    /// `lines` are all that have come, of which the first are any history.
    pub fn open(&self, lines: &[Line], reader: &LineReader) -> Result<(Stream, Method, Pace)> {
        let (history, lookahead) = (&lines[..self.count], self.args.lookahead().unwrap_or(0.into()));
        let mut pace = self.pace_of_history(reader).unwrap_or_else(|| Pace::learnt_from(&moments(lines)));
        let absent = absent_before(&mut pace, history, &self.reading).map_err(|own| own.1)?;
        absent_before(&mut pace.clone(), &lines[self.count..], &self.reading).map_err(|own| own.1)?;
        let sampling = self.stated_step().or_else(|| reader.sampling());
        if reader.has_time() && self.needs_step() {
            let fault = "the first times give no step for the bands";
            let Sampling { step, unit, .. } =
                sampling.as_ref().ok_or_else(|| Problem::misuse(fault, "give `rate=`"))?;
            let step = iterfilt::text::step(*step);
            terminal::notify(
                "note",
                &format!("the first times give a step of {step} {unit}; --rate overrides it"),
            );
        }
        let step = sampling.as_ref().map_or(1.0, |own| own.step);
        let job = self.job(step)?;
        let (method, job) =
            (Method { settings: job.first_settings().clone(), step }, job.at_step(sampling.as_ref())?);

        let (samples, mut place) = (channels(history, lines[0].samples.len()), -1.0);
        let places = Vec::from_iter(absent.iter().map(|&absent| {
            place += 1.0 + absent as f64;
            place
        }));
        let grid = Grid::of_places(&places).filter(|grid| grid.times.len() > places.len()).map(Into::into);
        let checked = (self.count > 0)
            .then(|| Samples::new(&samples).with_repairs(self.reading.repairs()).with_grid(grid).check());
        let checked = checked.transpose().map_err(|problem| in_its_line(problem, history).1)?;
        let stream = match checked.as_ref().or(self.record.as_ref()) {
            Some(record) => job.stream_after(record, lookahead)?,
            None => job.open_stream(&vec![&[][..]; samples.len()], lookahead)?,
        };
        Ok((repairing(stream, &self.reading), method, pace))
    }

    /// Of a history file that has times.
    fn pace_of_history(&self, reader: &LineReader) -> Option<Pace> {
        let time = self.record.as_ref()?.time()?;
        let moments: Vec<Moment> = match &time.labels {
            Some(labels) => labels.iter().filter_map(|label| reader.when(label)).collect(),
            None => time.values.iter().copied().map(Moment::Number).collect(),
        };
        Some(Pace::after(&moments))
    }
}

fn moments(lines: &[Line]) -> Vec<Moment> {
    lines.iter().filter_map(|line| line.when).collect()
}
