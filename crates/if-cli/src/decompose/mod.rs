//! `iterfilt decompose`: from a file to its components, each written as it is found.

mod args;
mod collector;
mod cube;
mod destinations;
mod guide;
mod long;
mod noise;
mod outputs;
mod plan;
mod space_time;
mod summary;

use std::path::Path;

use collector::Collector;
use destinations::Destinations;
use iterfilt::{Job, Problem, Record, Report, Result, Run, Timebase, stand_in_guide};
use outputs::{Gleanings, Sinks};
use plan::Plan;

use crate::flags::with_flags;
use crate::progress::Progress;
use crate::{numbers, terminal};

pub use args::Args;

/// Channels whose noise gets a warning.
const MOST_WARNED: usize = 10;

pub fn run(mut args: Args) -> Result<()> {
    args.method.read_masks(|column| numbers::signals(&args.file, column, args.reading.options()))?;
    let plan = Plan::new(&args)?;
    let others = [
        args.running.replay.as_deref(),
        args.method.guide.as_deref().and_then(numbers::file),
        args.outputs.noise.as_deref(),
    ];
    let masks = args.method.masks.iter().flatten().map(|word| numbers::file(word));
    let inputs: Vec<&Path> =
        [args.file.as_path()].into_iter().chain(others.into_iter().chain(masks).flatten()).collect();
    let destinations = Destinations::stage(&args.outputs, &inputs)?;
    if let Some(by) = &plan.reading.by {
        return long::run(&plan, by, destinations);
    }
    if args.along.is_some() {
        return cube::run(&plan, destinations);
    }
    match plan.read() {
        Ok(record) => run_on(record, &plan, destinations),
        Err(refusal) => cube::run_instead(refusal, &plan, destinations),
    }
}

fn run_on(record: Record, plan: &Plan, destinations: Destinations) -> Result<()> {
    let args = plan.args;
    terminal::warn(record.warnings());
    if args.space_time {
        return space_time::run(&record, plan, destinations);
    }
    let cuts = args.method.clone().overrides().cuts();
    let for_signals = args.outputs.for_signals_only().or(cuts.as_ref().map(|_| "--bands"));
    if let Some(flag) = for_signals.filter(|_| !record.shape().is_empty()) {
        return Err(Problem::misuse(format!("{flag} is for signals, and this is a field"), "leave it out"));
    }
    let record = match &args.outputs.noise {
        Some(path) => record.with_noise(noise::read(path, &plan.reading)?)?,
        None => record,
    };
    // A guide takes long to fit, so a stand-in first shows whether the job fits in memory.
    let stand_in = args.method.guide.as_ref().map(|_| stand_in_guide(&args.method.orders)).transpose()?;
    let job = plan.job(Timebase::of(&record), stand_in, None)?;
    let (pool, run) = (args.running.pool()?, job.prepare(&record)?);
    if run.settings().mask_rule.is_local() && args.outputs.heeds_noise() {
        return Err(Problem::misuse(
            "masks that vary give no error bars or denoising",
            "leave those outputs out",
        ));
    }
    let mut sinks = Sinks::new(destinations, &args.outputs, &record, run.settings())?;
    let run = for_sinks(run, &sinks);
    pool.install(|| run.check_memory_to_write())?;

    let guided = args.method.guide.as_ref().map(|_| job_for(&record, plan, None)).transpose()?;
    let run = match &guided {
        Some(job) => for_sinks(job.prepare(&record)?, &sinks),
        None => run,
    };
    sinks.settings = run.settings().clone();
    let warnings = run.warnings();
    terminal::warn(&warnings);
    let progress = Progress::of(&run, &record, &warnings);
    let run = run.with_observer(|group, at| progress.observe(group, at));
    let (report, gleanings) = pool.install(|| decompose(run, &sinks, args))?;
    drop(progress);
    terminal::warn(&caveats(&report, args));
    let is_stdout_taken = sinks.finish(&report, &gleanings)?;
    summary::show(&summary::text(&report, &record), is_stdout_taken)
}

/// With any guide fitted.
fn job_for(record: &Record, plan: &Plan, id: Option<&str>) -> Result<Job> {
    let method = &plan.args.method;
    let guided = method.guide.as_ref().map(|guide| guide::curve_rule(guide, method, record)).transpose()?;
    plan.job(Timebase::of(record), guided, id)
}

fn for_sinks<'a>(run: Run<'a>, sinks: &Sinks) -> Run<'a> {
    run.with_rows_held(Collector::rows_held(sinks)).with_errors(sinks.needs_errors())
}

fn decompose(run: Run, sinks: &Sinks, args: &Args) -> Result<(Report, Vec<Gleanings>)> {
    let (mut report, collectors) = run.write_to(|channel| Collector::new(sinks, channel))?;
    let gleanings =
        collectors.into_iter().zip(&mut report.channels).map(|(own, channel)| own.finish(channel)).collect();
    report.bands = args.method.clone().overrides().cuts();
    report.warnings = sinks.record.warnings().iter().map(with_flags).collect();
    Ok((report, gleanings))
}

/// Those of the noise, if an output rests on it. The summary has them in any case, but may go unread.
fn caveats(report: &Report, args: &Args) -> Vec<Problem> {
    let channels =
        report.channels.iter().filter(|own| args.outputs.heeds_noise() && !own.warnings.is_empty());
    let named = channels.take(MOST_WARNED).flat_map(|channel| {
        let name = format!("in {}, ", iterfilt::text::shortened(&channel.name, 40));
        channel.warnings.iter().map(move |problem| problem.clone().after(name.clone()))
    });
    named.collect()
}
