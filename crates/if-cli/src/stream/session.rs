//! One run of a stream, from its first line to its last checkpoint.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use iterfilt::support::{Line, LineReader, input_name, line_reader};
use iterfilt::{MethodError, Place, Problem};

use super::Args;
use super::advice::{self, for_streams};
use super::input::Input;
use super::ledger::Ledger;
use super::output::{Names, Output, Written, description};
use super::repeats::{Repeats, Verdict};
use super::start::Start;
use super::state::State;
use crate::failure::{Failure, Result};
use crate::terminal;

/// The time between checkpoints is this share of the run's age, within these bounds, so that a long run spares its disk.
const REST: (u32, Duration, Duration) = (20, Duration::from_millis(250), Duration::from_secs(5));

/// It is also this many times what the last one took.
const REST_PER_EFFORT: u32 = 10;

pub struct Session<'a> {
    args: &'a Args,
    start: Start<'a>,
    reader: LineReader,
    /// Where each of the stream's signals is in a line, from the first line on.
    places: Vec<usize>,
    repeats: Option<Repeats>,
    /// New, and not yet pushed.
    lines: Vec<Line>,
    state: Option<State>,
    /// Whether the flags and the first new time have been held to a state that was there before.
    has_checked_flags: bool,
    has_checked_time: bool,
    output: Output,
    has_begun: bool,
    is_saved: bool,
    started: Instant,
    next_checkpoint: Instant,
}

impl<'a> Session<'a> {
    /// Refuses all that it can before any input comes.
    pub fn new(args: &'a Args) -> Result<Self> {
        let path = args.state.as_deref().filter(|path| path.is_file());
        let mut state = path.map(State::open).transpose()?;
        let (start, reader) = (Start::new(args, state.is_some())?, line_reader(&args.reading.options())?);
        let has_checked_flags = state.as_ref().map_or(Ok(true), |state| start.agrees_with(state, &reader))?;
        let output = Output::new(&args.output);
        if args.state.is_some() {
            output.known_length(state.as_ref().map_or(&Written::Nothing, |state| &state.written), None)?;
        }
        if let Some((path, state)) = path.zip(state.as_mut()) {
            state.filters = state.filters.clone().with_fill(args.reading.options().fill.is_some());
            state.ledger.begin_run();
            let (count, rows) = (state.ledger.count, description(&state.filters));
            terminal::notify(
                "note",
                &format!("going on from {}, which has taken {count} sample(s): {rows}", path.display()),
            );
        }
        Ok(Self {
            repeats: state.as_ref().and_then(|state| Repeats::of(&state.ledger.marks)),
            has_checked_time: state.is_none(),
            args,
            start,
            reader,
            places: Vec::new(),
            lines: Vec::new(),
            state,
            has_checked_flags,
            output,
            has_begun: false,
            is_saved: true,
            started: Instant::now(),
            next_checkpoint: Instant::now(),
        })
    }

    /// To the end of the input. Gives the fault in it that ended it early, once all before that is written.
    pub fn follow(&mut self) -> Result<Option<Failure>> {
        let mut input = Input::open(&self.args.file);
        // A pipe or a device could not be read back, so it gets only the last state.
        let is_kept =
            self.args.state.as_ref().is_some_and(|path| path != "-" && (path.is_file() || !path.exists()));
        while !self.output.is_closed {
            let is_owed = is_kept && !self.is_saved;
            let text =
                input.next(is_owed.then(|| self.next_checkpoint.saturating_duration_since(Instant::now())));
            let has_ended = !matches!(text, Ok(Some(_)));
            let fault = text.and_then(|text| match text {
                Some(text) => text.lines().try_for_each(|line| self.read(Some(line))),
                None => self.read(None),
            });
            advice::warn(&self.reader.take_warnings());
            self.write_due(is_kept)?;
            if fault.is_err() || has_ended {
                return Ok(fault.err());
            }
            if is_kept && !self.output.is_closed && Instant::now() >= self.next_checkpoint {
                self.checkpoint()?;
            }
        }
        Ok(None)
    }

    /// `None` is the end.
    fn read(&mut self, text: Option<&str>) -> Result<()> {
        let located =
            |problem: Problem| for_streams(problem).within(Place::Input(input_name(&self.args.file)));
        text.map_or(Ok(()), |text| self.reader.push(text)).map_err(located)?;
        if text.is_none() {
            self.reader.begin().map_err(located)?;
        }
        while let Some(mut line) = self.reader.next_line().map_err(located)? {
            if self.places.is_empty() {
                self.places = self.places()?;
            }
            if !self.places.is_sorted() {
                line.samples = self.places.iter().map(|&place| line.samples[place]).collect();
            }
            match self.repeats.as_mut() {
                None => self.lines.push(line),
                Some(repeats) => match repeats.see(line)? {
                    Verdict::Open => {}
                    Verdict::Repeated => self.end_repeats()?,
                    Verdict::New(lines) => (self.lines, self.repeats) = (lines, None),
                },
            }
            // Line by line, so that how the input was cut has no say in the schedule.
            if self.state.is_none() && self.lines.len() >= self.start.samples_needed(&self.reader) {
                self.open()?;
            }
        }
        if text.is_none() && !crate::interrupt::has_come() { self.end_repeats() } else { Ok(()) }
    }

    fn end_repeats(&mut self) -> Result<()> {
        let Some(repeats) = self.repeats.take().filter(|repeats| repeats.count > 0) else { return Ok(()) };
        repeats.end()?;
        terminal::notify(
            "note",
            &format!("passed over {} sample(s) that the state had taken", repeats.count),
        );
        Ok(())
    }

    /// Those of the lines, in the stream's order.
    fn names(&self) -> Names {
        let (time, signals) = self.reader.names().unwrap_or_default();
        let order = if self.places.is_empty() { &(0..signals.len()).collect() } else { &self.places };
        let signals = order.iter().map(|&place| signals[place].clone()).collect();
        Names { time, signals, are_given: self.reader.is_headed() }
    }

    /// Signals go by their names, where the lines and the state or the history have them.
    fn places(&self) -> Result<Vec<usize>> {
        let (own, known) = (self.names(), self.state.as_ref().and_then(|state| state.names.as_ref()));
        let as_they_come = || (0..own.signals.len()).collect();
        let Some(known) = known else {
            let places = self.start.names().filter(|_| own.are_given).and_then(|names| own.places_of(&names));
            return Ok(places.unwrap_or_else(as_they_come));
        };
        let places = match own.are_given && known.are_given {
            true => own.places_of(&known.signals),
            false => (own.signals.len() == known.signals.len()).then(as_they_come),
        };
        places.filter(|_| own.time.is_some() == known.time.is_some()).ok_or_else(|| {
            let [own, known] =
                [&own, known].map(|names| names.time.iter().chain(&names.signals).collect::<Vec<_>>());
            let remedy = "see --column and --time, or name a new state";
            Failure::Usage(format!(
                "the lines have the columns {own:?}, and the state has {known:?}; {remedy}"
            ))
        })
    }

    fn open(&mut self) -> Result<()> {
        let (mut ledger, history) =
            (Ledger::default(), self.lines.drain(..self.start.own_history()).collect::<Vec<_>>());
        history.iter().for_each(|line| ledger.take(line));
        let (filters, method) = self.start.open(&channels(&history, self.places.len()), &self.reader)?;
        terminal::notify("note", &description(&filters));
        let (times, method) = (VecDeque::new(), Some(method));
        self.state = Some(State { filters, times, ledger, names: None, method, written: Written::Nothing });
        Ok(())
    }

    /// Holds the lines to the state, before any of them is pushed.
    fn check(&mut self) -> Result<()> {
        let (names, Some(state)) = (self.names(), &mut self.state) else { return Ok(()) };
        let owed = if names.time.is_some() { state.filters.pending() } else { 0 };
        if names.signals.len() != state.filters.channels() || state.times.len() != owed {
            return Err(Failure::Usage(format!(
                "the lines have {} signal(s), and the history or the state has {}, or only one has times; see --column and --time",
                names.signals.len(),
                state.filters.channels()
            )));
        }
        self.has_checked_flags = self.has_checked_flags || self.start.agrees_with(state, &self.reader)?;
        if let Some(first) =
            self.lines.first().filter(|_| !std::mem::replace(&mut self.has_checked_time, true))
        {
            let Ledger { count, latest, .. } = &state.ledger;
            if names.time.is_none() {
                let remedy = format!(
                    "if they begin with the {count} sample(s) that the state has taken, add --skip-rows"
                );
                terminal::notify(
                    "note",
                    &format!("the lines have no times, so all are taken as new; {remedy}"),
                );
            } else if !state.ledger.is_next(first) {
                let fault =
                    format!("the time {:?} is not one step after the state's last, {latest:?}", first.time);
                terminal::notify("warning", &format!("{fault}, but samples are taken as evenly spaced"));
            }
        }
        state.names.get_or_insert(names);
        Ok(())
    }

    fn write_due(&mut self, is_kept: bool) -> Result<()> {
        if self.places.is_empty() {
            return Ok(());
        }
        self.check()?;
        let Some(state) = &mut self.state else { return Ok(()) };
        let (names, rows) = (state.names.clone().expect("the check has given them"), state.filters.rows());
        if !std::mem::replace(&mut self.has_begun, true) {
            // The state must know a file before that exists, or a crash would leave one that no run may touch.
            if let Some(path) = self.args.state.as_ref().filter(|_| is_kept && self.output.is_new()) {
                if matches!(state.written, Written::File { .. }) {
                    terminal::notify(
                        "note",
                        &format!("{} is new, and gets the rows from here on", self.args.output.display()),
                    );
                }
                state.written = self.output.claim();
                state.save(path)?;
            }
            self.output.open(self.args.state.as_ref().map(|_| &state.written), &names.heading(rows))?;
            self.is_saved = false;
            // Format 1 knows no length to cut back to.
            if is_kept && state.written == Written::Unrecorded {
                self.checkpoint()?;
            }
        }
        let Some(state) = &mut self.state else { return Ok(()) };
        let samples = channels(&self.lines, self.places.len());
        let due = state.filters.push(&samples.iter().map(Vec::as_slice).collect::<Vec<_>>()).map_err(|error| match error {
            MethodError::NotFinite { .. } => Failure::Data(
                "the first sample is missing, with nothing to predict it from; give --history, or --skip-rows".into(),
            ),
            other => other.into(),
        })?;
        self.is_saved &= self.lines.is_empty();
        for line in self.lines.drain(..) {
            state.ledger.take(&line);
            state.times.extend(names.time.is_some().then_some(line.time));
        }
        self.output.write(&due, rows, &names, &mut state.times)
    }

    /// The rows reach the disk first, so the state never counts on more than is there.
    fn checkpoint(&mut self) -> Result<()> {
        if let (Some(state), Some(path), false) = (&mut self.state, &self.args.state, self.is_saved) {
            let start = Instant::now();
            state.written = self.output.secure()?;
            state.save(path)?;
            let rest = (self.started.elapsed() / REST.0)
                .clamp(REST.1, REST.2)
                .max(REST_PER_EFFORT * start.elapsed());
            (self.is_saved, self.next_checkpoint) = (true, Instant::now() + rest);
        }
        Ok(())
    }

    /// Saves the state or, if the input has ended well, writes the last rows.
    pub fn end(mut self, fault: Option<Failure>) -> Result<()> {
        match self.state {
            _ if self.output.is_closed => {}
            None if fault.is_none() && !crate::interrupt::has_come() => {
                let (count, needed) = (self.lines.len(), self.start.samples_needed(&self.reader));
                let input = input_name(&self.args.file);
                return Err(Failure::Data(format!(
                    "{input} ended after {count} sample(s), and the stream needs {needed} to begin"
                )));
            }
            Some(_) if self.args.state.is_some() => self.checkpoint()?,
            Some(State { filters, names: Some(names), mut times, .. }) if fault.is_none() => {
                let rows = filters.rows();
                self.output.write(&filters.finish()?, rows, &names, &mut times)?;
            }
            _ => {}
        }
        fault.map_or(Ok(()), Err)
    }
}

fn channels(lines: &[Line], count: usize) -> Vec<Vec<f64>> {
    (0..count).map(|channel| lines.iter().map(|line| line.samples[channel]).collect()).collect()
}
