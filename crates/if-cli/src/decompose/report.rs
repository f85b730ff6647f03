//! The JSON report, and its replay. Stored reports must open for good: fields may be added, with
//! defaults, but never renamed or removed.

use std::io::Read;
use std::path::Path;
use std::time::Duration;

use if_core::{EndReason, Imf, Schedule, Settings};
use if_io::{Channel, Record};
use serde::{Deserialize, Serialize};

use super::Plan;
use super::args::{EngineName, Reading};
use super::outputs::ChannelResult;
use crate::failure::{Failure, Result};
use crate::sampling::step_and_unit;

const FORMAT: u64 = 1;
const MOST_BYTES: u64 = 1 << 30;

#[derive(Serialize)]
pub struct Report {
    format: u64,
    version: &'static str,
    pub input: String,
    reading: Reading,
    pub samples: usize,
    /// Spent decomposing alone, summed over independent channels.
    pub seconds: f64,
    pub engine: EngineName,
    pub preset: Option<String>,
    pub joint: bool,
    settings: Settings,
    pub time_step: f64,
    pub time_unit: String,
    warnings: Vec<String>,
    /// The first channel's.
    imfs: Vec<ImfReport>,
    pub channels: Vec<ChannelReport>,
}

#[derive(Serialize)]
pub struct ChannelReport {
    pub name: String,
    column: usize,
    pub filled: Vec<Gap>,
    pub end_reason: EndReason,
    pub imfs: Vec<ImfReport>,
    pub trend: Size,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orthogonality: Option<Vec<Vec<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summed: Option<Vec<String>>,
}

/// Samples that were filled in, counted from 0.
#[derive(Serialize)]
pub struct Gap {
    start: usize,
    pub count: usize,
}

#[derive(Serialize, Clone)]
pub struct ImfReport {
    #[serde(flatten)]
    pub imf: Imf,
    pub mean_period: Option<f64>,
    #[serde(flatten)]
    pub size: Size,
}

#[derive(Serialize, Clone, Copy)]
pub struct Size {
    pub amplitude: f64,
    pub energy_share: f64,
}

impl Report {
    pub(super) fn new(
        input: &Path,
        plan: &Plan,
        record: &Record,
        results: &[ChannelResult],
        spent: Duration,
    ) -> Self {
        let (time_step, time_unit) = step_and_unit(record);
        let channels: Vec<_> = record
            .channels
            .iter()
            .zip(results)
            .map(|(channel, result)| ChannelReport::new(channel, result, time_step))
            .collect();
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            input: input.display().to_string(),
            reading: plan.reading.clone(),
            samples: record.channels[0].samples.len(),
            seconds: spent.as_secs_f64(),
            engine: plan.engine,
            preset: plan.preset.clone(),
            joint: plan.joint,
            settings: plan.settings[0].clone(),
            time_step,
            time_unit: time_unit.into(),
            warnings: record.warnings.clone(),
            imfs: channels[0].imfs.clone(),
            channels,
        }
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report is plain data") + "\n"
    }
}

impl ChannelReport {
    fn new(channel: &Channel, result: &ChannelResult, time_step: f64) -> Self {
        let shares = if_analysis::energy_shares(&result.summaries);
        let size =
            |row: usize| Size { amplitude: result.summaries[row].amplitude, energy_share: shares[row] };
        let period = |row: usize| result.summaries[row].mean_period.map(|samples| samples * time_step);
        Self {
            name: channel.name.clone(),
            column: channel.number,
            filled: channel.filled.iter().map(|gap| Gap { start: gap.start, count: gap.len() }).collect(),
            end_reason: result.end_reason,
            imfs: result
                .imfs
                .iter()
                .enumerate()
                .map(|(row, &imf)| ImfReport { imf, mean_period: period(row), size: size(row) })
                .collect(),
            trend: size(result.imfs.len()),
            orthogonality: result.orthogonality.clone(),
            summed: result.summed.clone(),
        }
    }
}

/// The part of a report that a replay needs.
#[derive(Deserialize)]
struct Stored {
    input: String,
    reading: Reading,
    engine: EngineName,
    joint: bool,
    settings: Settings,
    imfs: Vec<StoredImf>,
    channels: Vec<StoredChannel>,
}

#[derive(Deserialize)]
struct StoredChannel {
    imfs: Vec<StoredImf>,
}

#[derive(Deserialize)]
struct StoredImf {
    mask_length: f64,
    steps: usize,
}

/// The plan that repeats a report. Its reading flags are taken too if `input` has the name of its input.
pub(super) fn replay(path: &Path, input: &Path) -> Result<Plan> {
    let refusal = |cause: String| Failure::Data(format!("cannot replay {}: {cause}", path.display()));
    let not_a_report =
        |error: serde_json::Error| refusal(format!("{error}; give a file that --report wrote"));
    let mut text = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MOST_BYTES).read_to_end(&mut text))
        .map_err(|error| refusal(error.to_string()))?;
    let value: serde_json::Value =
        serde_json::from_slice(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text))
            .map_err(not_a_report)?;
    if value["format"] != FORMAT {
        return Err(refusal(format!(
            "its format is {}, and this version reads format {FORMAT}; if it is a report, upgrade iterfilt",
            value["format"]
        )));
    }
    let stored: Stored = serde_json::from_value(value).map_err(not_a_report)?;

    let others = stored.channels.iter().skip(1).filter(|_| !stored.joint).map(|channel| &channel.imfs);
    let replayed = |imfs: &Vec<StoredImf>| {
        let schedule: Schedule = imfs.iter().map(|imf| (imf.mask_length, imf.steps)).collect();
        let settings = stored.settings.clone().with_schedule(&schedule);
        settings.validate().map(|()| settings).map_err(|error| refusal(error.to_string()))
    };
    let settings = [&stored.imfs].into_iter().chain(others).map(replayed).collect::<Result<_>>()?;
    let is_same_input = Path::new(&stored.input).file_name() == input.file_name();
    let reading = if is_same_input { stored.reading } else { Reading::default() };
    Ok(Plan { reading, engine: stored.engine, preset: None, joint: stored.joint, settings })
}
