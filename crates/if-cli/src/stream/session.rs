//! One run of a stream, from its first line to its last checkpoint.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use if_io::sampling::Pace;
use if_io::{Line, LineReader};
use iterfilt::{Place, Problem, ProblemKind, Result, input_name, line_reader, repairing};

use super::Args;
use super::advice::for_streams;
use super::input::Input;
use super::ledger::Ledger;
use super::output::{Names, Output, Written, description};
use super::repeats::{Repeats, Verdict};
use super::start::Start;
use super::state::State;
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
    /// Whether the flags and the first new time have been held to the state.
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
        let start = Start::new(args, state.as_ref())?;
        let reader = line_reader(&start.reading)?;
        let has_checked_flags = state.as_ref().map_or(Ok(true), |state| start.agrees_with(state, &reader))?;
        let output = Output::new(&args.output);
        if args.state.is_some() {
            output.check(state.as_ref().map_or(&Written::Nothing, |state| &state.written))?;
        }
        if let Some((path, state)) = path.zip(state.as_mut()) {
            state.filters = repairing(state.filters.clone(), &start.reading);
            state.ledger.begin_run();
            let (count, rows) = (state.ledger.count, description(&state.filters));
            terminal::notify(
                "note",
                &format!("going on from {}, which has taken {count} sample(s): {rows}", path.display()),
            );
        }
        Ok(Self {
            repeats: state.as_ref().and_then(|state| {
                Repeats::of(&state.ledger, state.input.is_some() && state.input == args.input())
            }),
            has_checked_time: false,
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
    pub fn follow(&mut self) -> Result<Option<Problem>> {
        let mut input = Input::open(&self.args.file, self.args.state.is_some());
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
            let fault = self.write_due(is_kept)?.map_or(fault, |earlier| Err(self.located(earlier)));
            if fault.is_err() || has_ended {
                return Ok(fault.err());
            }
            if is_kept && !self.output.is_closed && Instant::now() >= self.next_checkpoint {
                self.checkpoint()?;
            }
        }
        Ok(None)
    }

    fn located(&self, problem: Problem) -> Problem {
        for_streams(problem).within(Place::Input(input_name(&self.args.file)))
    }

    /// `None` is the end.
    fn read(&mut self, text: Option<&str>) -> Result<()> {
        let taken = match text {
            Some(text) => self.reader.push(text),
            None => self.reader.begin(),
        };
        taken.map_err(|problem| self.located(problem))?;
        while let Some(mut line) = self.reader.next_line().map_err(|problem| self.located(problem))? {
            if self.places.is_empty() {
                self.places = self.places()?;
            }
            if !self.places.is_sorted() {
                line.samples = self.places.iter().map(|&place| line.samples[place]).collect();
            }
            match self.repeats.as_mut().filter(|_| !self.args.force || self.reader.has_time()) {
                None => self.lines.push(line),
                Some(repeats) => repeats.see(line).and_then(|verdict| self.heed(verdict))?,
            }
            // Line by line, so that how the input was cut has no say in the schedule.
            if self.state.is_none() && self.start.is_ready(&self.lines, &self.reader) {
                self.open()?;
            }
        }
        if text.is_some() || crate::interrupt::has_come() {
            return Ok(());
        }
        if self.state.is_none() && self.lines.len() >= self.start.samples_needed(&self.reader) {
            self.open()?;
        }
        self.repeats.as_mut().map_or(Ok(Verdict::Open), Repeats::end).and_then(|verdict| self.heed(verdict))
    }

    fn heed(&mut self, verdict: Verdict) -> Result<()> {
        let Some(repeats) = self.repeats.take_if(|_| !matches!(verdict, Verdict::Open)) else {
            return Ok(());
        };
        if let Verdict::New(lines) = verdict {
            self.lines = lines;
            return Ok(());
        }
        if let Some(line) = repeats.doubtful_line() {
            return Err(Problem::misuse(
                format!(
                    "the lines up to line {line} have no times, and the values that the state has taken; if they are the same samples add --skip-rows {line}, and if they are new add --force"
                ),
                "",
            ));
        }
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
            let Some(names) = self.start.names().filter(|_| own.are_given) else { return Ok(as_they_come()) };
            return own.places_of(&names).ok_or_else(|| {
                let fault =
                    format!("the lines have the signals {:?}, and the history has {names:?}", own.signals);
                Problem::misuse(fault, "give the same signal's history, under the same heading")
            });
        };
        let places = match own.are_given && known.are_given {
            true => own.places_of(&known.signals),
            false => (own.signals.len() == known.signals.len()).then(as_they_come),
        };
        places.filter(|_| own.time.is_some() == known.time.is_some()).ok_or_else(|| {
            let [own, known] =
                [&own, known].map(|names| names.time.iter().chain(&names.signals).collect::<Vec<_>>());
            let remedy = "see --column and --time, or name a new state";
            Problem::misuse(
                format!("the lines have the columns {own:?}, and the state has {known:?}"),
                remedy,
            )
        })
    }

    fn open(&mut self) -> Result<()> {
        let opened = self.start.open(&self.lines, &self.reader);
        let ((filters, method, pace), mut ledger) =
            (opened.map_err(|problem| self.located(problem))?, Ledger::default());
        self.lines.drain(..self.start.own_history()).for_each(|line| ledger.take(&line));
        terminal::notify("note", &description(&filters));
        let (times, method, pace) = (VecDeque::new(), Some(method), Some(pace));
        let (names, written, input) = (None, Written::Nothing, self.args.input());
        self.state = Some(State { filters, times, ledger, names, method, written, pace, input });
        Ok(())
    }

    /// Holds the lines to the state, before any of them is pushed.
    fn check(&mut self) -> Result<()> {
        let (names, Some(state)) = (self.names(), &mut self.state) else {
            return Ok(());
        };
        let owed = if names.time.is_some() { state.filters.pending() } else { 0 };
        if names.signals.len() != state.filters.channels() || state.times.len() != owed {
            return Err(Problem::misuse(
                format!(
                    "the lines have {} signal(s), and the history or the state has {}, or only one has times",
                    names.signals.len(),
                    state.filters.channels()
                ),
                "see --column and --time",
            ));
        }
        self.has_checked_flags = self.has_checked_flags || self.start.agrees_with(state, &self.reader)?;
        let Ledger { count, latest, step, marks, .. } = &state.ledger;
        state.pace.get_or_insert_with(|| Pace::resumed(self.reader.when(latest), *step));
        state.names.get_or_insert(names);
        let Some(first) = self.lines.first().filter(|_| !std::mem::replace(&mut self.has_checked_time, true))
        else {
            return Ok(());
        };
        if first.time.is_empty() && marks.is_empty() && *count > 0 {
            let remedy =
                format!("if they begin with the {count} sample(s) that the state has taken, add --skip-rows");
            terminal::notify("note", &format!("the lines have no times, so all are taken as new; {remedy}"));
        }
        state.input = self.args.input();
        state.check_next(first, &self.start.reading).map_err(|problem| self.located(problem))
    }

    /// Gives the fault in a line that was not taken.
    fn write_due(&mut self, is_kept: bool) -> Result<Option<Problem>> {
        if self.places.is_empty() {
            return Ok(None);
        }
        self.check()?;
        let Some(state) = &mut self.state else { return Ok(None) };
        let (names, rows) = (state.names.clone().expect("the check has given them"), state.filters.rows());
        if !std::mem::replace(&mut self.has_begun, true) {
            // The state must know a file before that exists, or a crash would leave one that no run may touch.
            if let Some(path) = self.args.state.as_ref().filter(|_| is_kept && self.output.is_new()) {
                if matches!(state.written, Written::File { .. }) {
                    terminal::notify(
                        "note",
                        &format!("{} is new, and gets the output from here on", self.args.output.display()),
                    );
                }
                state.written = self.output.claim();
                state.save(path)?;
            }
            self.output
                .open(self.args.state.as_ref().map(|_| &state.written), &names.heading(&state.filters))?;
            self.is_saved = false;
            // Format 1 knows no length to cut back to.
            if is_kept && state.written == Written::Unrecorded {
                self.checkpoint()?;
            }
        }
        let Some(state) = &mut self.state else { return Ok(None) };
        let (due, fault) = state.push(&self.lines, &self.start.reading)?;
        self.is_saved &= self.lines.is_empty();
        self.lines.clear();
        self.output.write(&due, rows, &names, &mut state.times).map(|()| fault)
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
    pub fn end(mut self, fault: Option<Problem>) -> Result<()> {
        match self.state {
            _ if self.output.is_closed => {}
            None if fault.is_none() && !crate::interrupt::has_come() => {
                let (count, needed) = (self.lines.len(), self.start.samples_needed(&self.reader));
                let input = input_name(&self.args.file);
                return Err(Problem::new(
                    ProblemKind::Empty,
                    format!("{input} ended after {count} sample(s), and the stream needs {needed} to begin"),
                    "",
                ));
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
