//! `iterfilt decompose`: from a file to its components, each written as it is found.

mod args;
mod outputs;
mod progress;
mod report;
mod resources;
mod summary;

use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

pub use args::Args;
use args::{EngineName, Reading};
use if_core::support::{map_tasks, zeroed};
use if_core::{Decomposer, Engine, Settings};
use if_io::{Record, Sampling};
use outputs::{ChannelResult, Destinations, Sinks};
use progress::Progress;
use report::Report;

use crate::failure::{Failure, Result};
use crate::terminal;

/// How to decompose: from the flags, or from a report.
struct Plan {
    reading: Reading,
    engine: EngineName,
    /// `None` in a replay.
    preset: Option<String>,
    joint: bool,
    /// The settings of all channels, or in a replay of each.
    settings: Vec<Settings>,
}

impl Plan {
    fn new(args: &Args) -> Result<Self> {
        let mut plan = match &args.running.replay {
            Some(path) => report::replay(path, &args.file)?,
            None => Self {
                reading: Reading::default(),
                engine: EngineName::default(),
                preset: Some(args.method.preset.unwrap_or_default().to_string()),
                joint: args.method.joint,
                settings: vec![args.method.clone().settings()?],
            },
        };
        plan.reading = args.reading.clone().or(plan.reading);
        plan.engine = args.running.engine.unwrap_or(plan.engine);
        Ok(plan)
    }

    /// The channels that are sifted together, with their settings.
    fn groups(&self, channels: usize) -> Result<Vec<(Vec<usize>, &Settings)>> {
        match &self.settings[..] {
            [shared] if self.joint => Ok(vec![((0..channels).collect(), shared)]),
            [shared] => Ok((0..channels).map(|channel| (vec![channel], shared)).collect()),
            each if each.len() == channels => {
                Ok(each.iter().enumerate().map(|(channel, own)| (vec![channel], own)).collect())
            }
            each => Err(Failure::Usage(format!(
                "the report has schedules for {} channels, not {channels}; give --column as many",
                each.len()
            ))),
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let plan = Plan::new(&args)?;
    let inputs: Vec<&Path> =
        [args.file.as_path()].into_iter().chain(args.running.replay.as_deref()).collect();
    let destinations = Destinations::stage(&args.outputs, &inputs)?;
    let record = read(&args.file, &plan.reading)?;
    let groups = plan.groups(record.channels.len())?;

    let engine: Box<dyn Engine> = match plan.engine {
        EngineName::Fft => Box::new(if_fft::FftEngine::new()),
        EngineName::Direct => Box::new(if_direct::DirectEngine::new()),
        EngineName::Matrix => Box::new(if_matrix::MatrixEngine::new().with_limit(args.running.matrix_limit)),
    };
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(args.running.threads.map_or(0, usize::from)).build();
    let pool =
        threads.map_err(|error| Failure::Data(format!("cannot start threads: {error}; try --threads 1")))?;
    let (samples, settings) = (record.channels[0].samples.len(), groups[0].1);
    engine.admit(settings.boundary.period(samples), settings)?;
    let at_once =
        if plan.joint { record.channels.len() } else { groups.len().min(pool.current_num_threads()) };
    resources::check_memory(samples, at_once, settings, &args.outputs)?;
    if plan.engine == EngineName::Direct {
        resources::warn_if_slow(samples, record.channels.len(), settings);
    }

    let sinks = Sinks::new(destinations, &args.outputs, &record)?;
    let progress = Progress::new(groups.len(), samples);
    let outcomes = pool.install(|| {
        // A thread that waits within one channel would open the next, so only a few are handed out at a time.
        let mut outcomes = Vec::new();
        for (batch, groups) in groups.chunks(resources::groups_per_batch(samples, at_once)).enumerate() {
            let first = batch * resources::groups_per_batch(samples, at_once);
            let sift = |(index, (channels, settings)): (usize, &(Vec<usize>, &Settings))| {
                let observer = |at| progress.observe(first + index, at);
                sift_group(engine.as_ref(), &record, channels, settings, &sinks, observer)
            };
            outcomes.extend(
                map_tasks(groups.len() > 1, groups.iter().enumerate(), sift)
                    .into_iter()
                    .collect::<Result<Vec<_>>>()?,
            );
        }
        Ok::<_, Failure>(outcomes)
    });
    drop(progress);
    let (results, times): (Vec<Vec<ChannelResult>>, Vec<Duration>) = outcomes?.into_iter().unzip();
    let results: Vec<ChannelResult> = results.into_iter().flatten().collect();

    let report = Report::new(&args.file, &plan, &record, &results, times.iter().sum());
    let is_stdout_taken = sinks.finish(&report, &results)?;
    let summary = summary::text(&report, &record);
    if is_stdout_taken {
        let _ = std::io::Write::write_all(&mut std::io::stderr(), summary.as_bytes());
        return Ok(());
    }
    terminal::print(&summary)
}

fn read(path: &Path, reading: &Reading) -> Result<Record> {
    resources::check_file_size(path)?;
    let mut record = if_io::read(path, &reading.options()).map_err(Failure::of_input(path))?;
    record.warnings.iter().for_each(|warning| terminal::notify("warning", warning));
    match (reading.rate, &reading.time_unit, &mut record.sampling) {
        (Some(rate), unit, sampling) => {
            *sampling = Some(Sampling::new(rate.recip(), unit.as_deref().unwrap_or("s")))
        }
        (None, Some(unit), Some(sampling)) if ["", "samples", unit].contains(&sampling.unit.as_str()) => {
            sampling.unit = unit.clone()
        }
        (None, Some(_), _) => {
            return Err(Failure::Usage(
                "--time-unit needs --rate, or a time column without a unit of its own".into(),
            ));
        }
        (None, None, _) => {}
    }
    Ok(record)
}

/// Returns each channel's result, and the time spent decomposing alone.
fn sift_group(
    engine: &dyn Engine,
    record: &Record,
    channels: &[usize],
    settings: &Settings,
    sinks: &Sinks,
    observer: impl FnMut(if_core::Progress) -> ControlFlow<()> + Send,
) -> Result<(Vec<ChannelResult>, Duration)> {
    let signals: Vec<&[f64]> =
        channels.iter().map(|&channel| &record.channels[channel].samples[..]).collect();
    let mut collectors =
        channels.iter().map(|&channel| sinks.collector(channel)).collect::<Result<Vec<_>>>()?;
    let start = Instant::now();
    let mut rows = signals.iter().map(|signal| zeroed(signal.len())).collect::<if_core::Result<Vec<_>>>()?;
    let mut decomposer = Decomposer::new(engine, &signals, settings)?.with_observer(observer);
    let mut spent = start.elapsed();
    loop {
        let start = Instant::now();
        let imfs = decomposer.next_row(&mut rows)?;
        spent += start.elapsed();
        if let Some(end_reason) = decomposer.end_reason() {
            drop(decomposer);
            let results = collectors
                .into_iter()
                .zip(&rows)
                .map(|(collector, trend)| collector.finish(trend, end_reason));
            return Ok((results.collect::<Result<_>>()?, spent));
        }
        for ((collector, row), imf) in collectors.iter_mut().zip(&rows).zip(imfs.into_iter().flatten()) {
            collector.add_imf(row, imf)?;
        }
    }
}
