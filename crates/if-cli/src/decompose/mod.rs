//! `iterfilt decompose`: from a file to its components, each written as it is found.

mod args;
mod collector;
mod destinations;
mod guide;
mod noise;
mod outputs;
mod progress;
mod summary;

use std::path::Path;

pub use args::Args;
use collector::Collector;
use destinations::Destinations;
use iterfilt::support::{Timebase, stand_in_guide};
use iterfilt::{Job, Record, Replay, Report, Run};
use outputs::Sinks;
use progress::Progress;

use crate::failure::{Failure, Result};
use crate::flags::with_flags;
use crate::terminal;

/// Channels whose noise gets a warning.
const MOST_WARNED: usize = 10;

pub fn run(args: Args) -> Result<()> {
    let (job, reading) = plan(&args)?;
    let others = [
        args.running.replay.as_deref(),
        args.method.guide.as_deref().and_then(guide::file),
        args.outputs.noise.as_deref(),
    ];
    let inputs: Vec<&Path> = [args.file.as_path()].into_iter().chain(others.into_iter().flatten()).collect();
    let destinations = Destinations::stage(&args.outputs, &inputs)?;
    let record = iterfilt::try_read(&args.file, &reading)?;
    terminal::warn(record.problems());
    let cuts = args.method.clone().overrides().cuts();
    let for_signals = args.outputs.for_signals_only().or(cuts.as_ref().map(|_| "--bands"));
    if let Some(flag) = for_signals.filter(|_| !record.shape().is_empty()) {
        return Err(Failure::Usage(format!("{flag} is for signals, and this is a field; leave it out")));
    }
    let record = match &args.outputs.noise {
        Some(path) => record.try_with_noise(noise::read(path, &reading)?)?,
        None => record,
    };
    let with_curves = |curve_rule| match args.running.replay {
        Some(_) => Ok(job.clone()),
        None => args
            .running
            .with_engine(args.method.job(curve_rule, Some(Timebase::of(&record)))?, iterfilt::ENGINES[0]),
    };
    // A guide takes long to fit, so a stand-in first shows whether the job fits in memory.
    let guide = args.method.guide.as_ref();
    let job = with_curves(guide.map(|_| stand_in_guide(&args.method.orders)).transpose()?)?;
    let (pool, run) = (args.running.pool()?, job.try_prepare(&record)?);
    let sinks = Sinks::new(destinations, &args.outputs, &record, run.settings())?;
    let run = for_sinks(run, &sinks);
    pool.install(|| run.check_memory_to_write())?;

    let fitted = |guide: &String| with_curves(Some(guide::curve_rule(guide, &args.method.orders, &record)?));
    let guided = guide.map(fitted).transpose()?;
    let run = match &guided {
        Some(job) => for_sinks(job.try_prepare(&record)?, &sinks),
        None => run,
    };
    let (mut report, collectors) = pool.install(|| decompose(run, &record, &sinks))?;
    let gleanings: Vec<_> = collectors
        .into_iter()
        .zip(&mut report.channels)
        .map(|(collector, channel)| collector.finish(channel))
        .collect();

    (report.bands, report.warnings) = (cuts, record.problems().iter().map(with_flags).collect());
    // The summary has these in any case, but may go unread.
    if [&args.outputs.errors, &args.outputs.sum_errors, &args.outputs.denoised, &args.outputs.noise]
        .iter()
        .any(|own| own.is_some())
    {
        for channel in report.channels.iter().filter(|channel| !channel.problems.is_empty()).take(MOST_WARNED)
        {
            let name = format!("in {}, ", terminal::shortened(&channel.name, 40));
            channel.problems.iter().for_each(|problem| terminal::warn(&[problem.clone().after(&name)]));
        }
    }
    let is_stdout_taken = sinks.finish(&report, &gleanings)?;
    let summary = summary::text(&report, &record);
    if is_stdout_taken {
        let _ = std::io::Write::write_all(&mut std::io::stderr(), summary.as_bytes());
        return Ok(());
    }
    Ok(terminal::print(&summary)?)
}

/// How to read and decompose: from the flags, or from a report.
fn plan(args: &Args) -> Result<(Job, iterfilt::Reading)> {
    let replay = args.running.replay.as_ref().map(Replay::try_open).transpose()?;
    let (job, mut reading, engine) = match &replay {
        Some(replay) => {
            terminal::warn(replay.problems());
            (replay.job(), args.reading.options().or(replay.reading_for(&args.file)), replay.engine())
        }
        None => (args.method.job(None, None)?, args.reading.options(), iterfilt::ENGINES[0]),
    };
    reading.guide = args.method.guide.clone().filter(|guide| guide::file(guide).is_none()).or(reading.guide);
    Ok((args.running.with_engine(job, engine)?, reading))
}

fn for_sinks<'a>(run: Run<'a>, sinks: &Sinks) -> Run<'a> {
    run.with_rows_held(Collector::rows_held(sinks)).with_errors(sinks.needs_errors())
}

fn decompose<'s, 'a>(
    run: Run,
    record: &Record,
    sinks: &'s Sinks<'a>,
) -> Result<(Report, Vec<Collector<'s, 'a>>)> {
    terminal::warn(&run.problems());
    let progress =
        Progress::new(run.groups(), record.shape().iter().copied().max().unwrap_or(record.samples()));
    run.with_observer(|group, at| progress.observe(group, at))
        .write_to(|channel| Collector::new(sinks, channel))
}
