//! What a run chose and found. As JSON it must open for good: fields may be added, with defaults,
//! but never renamed or removed.

use if_analysis::Summary;
use if_core::{EndReason, Imf, Settings};
use serde::Serialize;

use crate::method::Method;
use crate::reading::Reading;
use crate::record::{Channel, Record};

pub(crate) const FORMAT: u64 = 1;

/// Every choice of a run, and each row in a few numbers. [`Replay`](crate::Replay) repeats the run from it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    format: u64,
    version: &'static str,
    /// The file's path; empty for samples from memory.
    pub input: String,
    /// How the file was read.
    pub reading: Reading,
    /// The length of each channel.
    pub samples: usize,
    /// Spent decomposing alone, summed over independent channels.
    pub seconds: f64,
    /// The engine's name.
    pub engine: String,
    /// The preset's name; `None` in a replay.
    pub preset: Option<String>,
    /// Whether the channels share their masks and steps.
    pub joint: bool,
    /// The settings; in a replay, the first channel's.
    pub settings: Settings,
    /// The time between samples.
    pub time_step: f64,
    /// The unit of that time, and of periods.
    pub time_unit: String,
    /// The [record's](Record::warnings).
    pub warnings: Vec<String>,
    /// The first channel's.
    imfs: Vec<ImfReport>,
    /// In the record's order.
    pub channels: Vec<ChannelReport>,
}

/// What was found in one channel.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChannelReport {
    /// As in the file.
    pub name: String,
    /// From 1.
    pub column: usize,
    /// The gaps that were filled.
    pub filled: Vec<Gap>,
    /// Why there are no more IMFs.
    pub end_reason: EndReason,
    /// From fast to slow.
    pub imfs: Vec<ImfReport>,
    /// What the IMFs leave.
    pub trend: Size,
    /// The [cosines between IMFs](crate::analysis::orthogonality), if the caller adds them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orthogonality: Option<Vec<Vec<f64>>>,
    /// The labels of the rows in a sum, if the caller made one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summed: Option<Vec<String>>,
}

/// Samples that were filled in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Gap {
    /// The first, from 0.
    pub start: usize,
    /// How many.
    pub count: usize,
}

/// One IMF.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ImfReport {
    /// How it was found.
    #[serde(flatten)]
    pub imf: Imf,
    /// In the report's unit of time; `None` with fewer than two zero crossings.
    pub mean_period: Option<f64>,
    /// How large it is.
    #[serde(flatten)]
    pub size: Size,
}

/// How large a row is.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// √2 times the standard deviation: a tone's amplitude.
    pub amplitude: f64,
    /// The row's variance over the sum of all rows' variances.
    pub energy_share: f64,
}

/// What is kept of a channel's rows.
pub(crate) struct Findings {
    pub imfs: Vec<Imf>,
    /// Of the IMFs, then the trend.
    pub summaries: Vec<Summary>,
    pub end_reason: EndReason,
}

impl Report {
    pub(crate) fn new(record: &Record, method: Method, findings: &[Findings], seconds: f64) -> Self {
        let (time_step, time_unit) = record.step_and_unit();
        let (input, reading) = record.source.as_deref().cloned().unwrap_or_default();
        let channels = record.channels().iter().zip(findings);
        let channels: Vec<_> =
            channels.map(|(channel, found)| ChannelReport::new(channel, found, time_step)).collect();
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            input,
            reading,
            samples: record.samples(),
            seconds,
            engine: method.engine.name().into(),
            preset: method.preset.map(|preset| preset.to_string()),
            joint: method.joint,
            settings: method.settings_of(0).clone(),
            time_step,
            time_unit: time_unit.into(),
            warnings: record.warnings().to_vec(),
            imfs: channels[0].imfs.clone(),
            channels,
        }
    }

    /// The text of the file that `--report` writes.
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report is plain data") + "\n"
    }
}

impl ChannelReport {
    fn new(channel: &Channel, found: &Findings, time_step: f64) -> Self {
        let shares = if_analysis::energy_shares(&found.summaries);
        let size = |row: usize| Size { amplitude: found.summaries[row].amplitude, energy_share: shares[row] };
        let period = |row: usize| found.summaries[row].mean_period.map(|samples| samples * time_step);
        let imf = |(row, &imf)| ImfReport { imf, mean_period: period(row), size: size(row) };
        Self {
            name: channel.name.clone(),
            column: channel.number,
            filled: channel.filled.iter().map(|gap| Gap { start: gap.start, count: gap.len() }).collect(),
            end_reason: found.end_reason,
            imfs: found.imfs.iter().enumerate().map(imf).collect(),
            trend: size(found.imfs.len()),
            orthogonality: None,
            summed: None,
        }
    }
}
