//! `iterfilt stream`: from lines to rows, as they fall due.

mod args;
mod input;
mod output;
mod start;

use std::collections::VecDeque;
use std::path::Path;

pub use args::Args;
use input::Input;
use iterfilt::support::{LineReader, input_name, line_reader};
use iterfilt::{Place, StagedFile, Stream};
use output::{Names, Output};
use serde::{Deserialize, Serialize};
use start::Start;

use crate::failure::{Failure, Result};
use crate::terminal;

/// What `--state` holds.
#[derive(Serialize, Deserialize)]
struct State {
    stream: Stream,
    /// Of the samples that are not yet due, if they have any.
    times: VecDeque<String>,
}

struct Session<'a> {
    args: &'a Args,
    start: Start<'a>,
    reader: LineReader,
    stream: Option<Stream>,
    /// Read, and not yet pushed.
    samples: Vec<Vec<f64>>,
    times: VecDeque<String>,
    output: Output,
}

pub fn run(args: Args) -> Result<()> {
    if let Some(flag) = args.for_records_only() {
        return Err(Failure::Usage(format!(
            "{flag} needs a whole record; leave it out, or use iterfilt decompose"
        )));
    }
    let others = [args.history.as_deref(), args.running.replay.as_deref()];
    let mut inputs: Vec<&Path> =
        [args.file.as_path()].into_iter().chain(others.into_iter().flatten()).collect();
    let saved = args.state.as_ref().map(|path| StagedFile::create(path, &inputs)).transpose()?;
    inputs.extend(args.state.as_deref());
    if iterfilt::Format::of(&args.output).is_ok_and(|format| format != iterfilt::Format::Csv)
        || Some(&args.output) == args.state.as_ref()
    {
        return Err(Failure::Usage(format!(
            "cannot write {}: a stream is CSV, in a file of its own",
            args.output.display()
        )));
    }
    StagedFile::create(&args.output, &inputs)?;

    let state =
        args.state.as_deref().filter(|path| path.is_file()).map(|path| resumed(path, &args)).transpose()?;
    let (start, output) = (Start::new(&args, state.is_some())?, Output::new(&args.output, state.is_some()));
    let (stream, times) = state.map(|state| (state.stream, state.times)).unzip();
    let (reader, times) = (line_reader(&args.reading.options())?, times.unwrap_or_default());
    let mut session = Session { args: &args, start, reader, stream, samples: Vec::new(), times, output };
    args.running.pool()?.install(|| {
        let fault = session.follow()?;
        session.end(saved, fault)
    })
}

fn resumed(path: &Path, args: &Args) -> Result<State> {
    let refusal = |cause: String| {
        Failure::Data(format!(
            "cannot go on from {}: {cause}; give a file that --state wrote, or a new name",
            path.display()
        ))
    };
    let text = std::fs::read(path).map_err(|error| refusal(error.to_string()))?;
    let State { stream, times } =
        serde_json::from_slice(&text).map_err(|error| refusal(error.to_string()))?;
    let wanted = match args.lookahead() {
        Some(iterfilt::Lookahead::Samples(samples)) => samples,
        Some(iterfilt::Lookahead::Tolerance(tolerance)) => stream.lookahead_for(tolerance)?,
        _ => stream.lookahead(),
    };
    if wanted != stream.lookahead() {
        return Err(Failure::Usage(format!(
            "{} has a lookahead of {}, not {wanted}; keep it, or name a new state",
            path.display(),
            stream.lookahead()
        )));
    }
    terminal::notify(
        "note",
        &format!("going on from {}, with its schedule: {}", path.display(), output::description(&stream)),
    );
    Ok(State { stream: stream.with_fill(args.reading.options().fill.is_some()), times })
}

impl Session<'_> {
    /// To the end of the input. Gives the fault in it that ended it early, once all before that is written.
    fn follow(&mut self) -> Result<Option<Failure>> {
        let mut input = Input::open(&self.args.file);
        while !self.output.is_closed {
            let fault = match input.next() {
                Ok(Some(text)) => text.lines().try_for_each(|line| self.read(line)).err(),
                ended => return Ok(ended.err()),
            };
            terminal::warn(&self.reader.take_warnings());
            self.write_due()?;
            if fault.is_some() {
                return Ok(fault);
            }
        }
        Ok(None)
    }

    fn read(&mut self, line: &str) -> Result<()> {
        let time = self
            .reader
            .read(line, &mut self.samples)
            .map_err(|problem| problem.within(Place::Input(input_name(&self.args.file))))?;
        let Some(time) = time else { return Ok(()) };
        if self.reader.has_time() {
            self.times.push_back(time);
        }
        // Line by line, so that how the input was cut has no say in the schedule.
        if self.stream.is_none() && self.samples[0].len() >= self.start.samples_needed(&self.reader) {
            self.open()?;
        }
        Ok(())
    }

    fn open(&mut self) -> Result<()> {
        let count = self.start.own_history();
        let history: Vec<Vec<f64>> =
            self.samples.iter_mut().map(|channel| channel.drain(..count).collect()).collect();
        self.times.drain(..count.min(self.times.len()));
        let stream = self.start.open(&history, &self.reader)?;
        terminal::notify("note", &output::description(&stream));
        self.stream = Some(stream);
        Ok(())
    }

    fn write_due(&mut self) -> Result<()> {
        let (Some(stream), Some(names)) = (&mut self.stream, self.reader.names()) else { return Ok(()) };
        let owed = if names.0.is_some() { stream.pending() + self.samples[0].len() } else { 0 };
        if names.1.len() != stream.channels() || self.times.len() != owed {
            return Err(Failure::Usage(format!(
                "the lines have {} signal(s), and the history or the state has {}, or only one has times; see --column and --time",
                names.1.len(),
                stream.channels()
            )));
        }
        let due = stream.push(&self.samples.iter().map(Vec::as_slice).collect::<Vec<_>>()).map_err(|error| match error {
            iterfilt::MethodError::NotFinite { .. } => Failure::Data("the first sample is missing, with nothing to predict it from; give --history, or --skip-rows".into()),
            other => other.into(),
        })?;
        self.samples.iter_mut().for_each(Vec::clear);
        self.output.write(&due, stream.rows(), &names, &mut self.times)
    }

    /// Saves the state or, if the input has ended well, writes the last rows.
    fn end(mut self, saved: Option<StagedFile>, fault: Option<Failure>) -> Result<()> {
        let names: Option<Names> = self.reader.names();
        match (self.stream, saved) {
            _ if self.output.is_closed => {}
            (None, _) if fault.is_none() && !crate::interrupt::has_come() => {
                let (count, needed) =
                    (self.samples.first().map_or(0, Vec::len), self.start.samples_needed(&self.reader));
                return Err(Failure::Data(format!(
                    "{} ended after {count} sample(s), and the stream needs {needed} to begin",
                    input_name(&self.args.file)
                )));
            }
            (Some(stream), Some(mut file)) => {
                file.write(
                    &serde_json::to_vec(&State { stream, times: self.times }).expect("a state is plain data"),
                )?;
                StagedFile::commit_all(vec![file])?;
            }
            (Some(stream), None) if fault.is_none() => {
                let rows = stream.rows();
                self.output.write(&stream.finish()?, rows, &names.unwrap_or_default(), &mut self.times)?;
            }
            _ => {}
        }
        fault.map_or(Ok(()), Err)
    }
}
