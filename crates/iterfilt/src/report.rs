//! What a run chose and found. As JSON it must open for good: fields may be added, with defaults,
//! but never renamed or removed.

use std::ops::Range;
use std::sync::Arc;

use if_core::{CurveRule, Curves, EndReason, Imf, Settings};
use if_io::{Channel, Jump, Problem, Reading};
use serde::Serialize;

use crate::findings::Findings;
use crate::provenance::Origin;
use crate::{Components, Units};

/// Format 2 adds curves, fields, `imfs`, wrapped values and the repairs beyond a linear fill. Format 3 adds
/// seasons, logarithms and long tables, and its despiking spares a shape that recurs. In format 4, uneven times are
/// believed, markers refused and lone spikes kept apart.
pub(crate) const FORMAT: u64 = 4;

/// Every choice of a run, and each component in a few numbers. [`Replay`](crate::Replay) repeats the run from it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    format: u64,
    version: &'static str,
    /// The file's path; empty for samples from memory.
    pub input: String,
    /// How the file was read.
    pub reading: Reading,
    /// The path of the [record of the noise](crate::Record::with_noise), if there was one; empty for samples from memory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<String>,
    /// The length of each channel.
    pub samples: usize,
    /// The length of the grid on which it was decomposed, if its times are uneven.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<usize>,
    /// The axes of a field; empty for signals.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shape: Vec<usize>,
    /// Spent decomposing alone, summed over independent channels.
    pub seconds: f64,
    /// The engine's name.
    pub engine: String,
    /// The preset's name; `None` in a replay.
    pub preset: Option<String>,
    /// Whether it replays a default that tracked, at another length or rate, and so by that run's fixed schedule.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_lost_tracks: bool,
    /// Whether the channels share their masks and steps.
    pub joint: bool,
    /// The settings; in a replay, the first channel's.
    pub settings: Settings,
    /// The frequencies that the masks were made to cut at, if the caller adds them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bands: Option<Vec<f64>>,
    /// The time between samples.
    pub time_step: f64,
    /// The unit of that time, and of periods.
    pub time_unit: String,
    /// The [record's](crate::Record::warnings).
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
    /// The spikes that were replaced.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub spikes: Vec<Gap>,
    /// The samples, from 0, that are lone spikes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lone_spikes: Vec<usize>,
    /// The shifts of level that went to the trend.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub jumps: Vec<Jump>,
    /// Why there are no more IMFs.
    pub end_reason: EndReason,
    /// From fast to slow.
    pub imfs: Vec<ImfReport>,
    /// What the IMFs leave.
    pub trend: Size,
    /// The [cosines between IMFs](crate::analysis::orthogonality), if the caller adds them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orthogonality: Option<Vec<Vec<f64>>>,
    /// The labels of the components in a sum, if the caller made one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summed: Option<Vec<String>>,
    /// Under the default preset, the first and the last of the IMFs, from 1, that look like parts of one sweep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_sweep: Option<[usize; 2]>,
    /// The ways in which the channel does not suit the model of its noise. In JSON, their sentences.
    #[serde(rename = "caveats", serialize_with = "sentences", skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Problem>,
    /// What the first IMFs follow. Joint channels share the first channel's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curves: Option<Arc<Curves>>,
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
    /// The multiple of the guide that it follows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<f64>,
    /// The period, in the report's unit of time, if it is a season.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub season: Option<f64>,
    /// In that unit: a season's own, or from the zero crossings if there are two.
    pub mean_period: Option<f64>,
    /// The same as a frequency, in the record's [`Units`].
    pub mean_frequency: Option<f64>,
    /// The excess kurtosis.
    pub kurtosis: Option<f64>,
    /// If it decays freely.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub damping_ratio: Option<f64>,
    /// The frequency of the highest line in its envelope spectrum, if the caller adds it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub envelope_peak: Option<f64>,
    /// The chance that noise alone would put as much in it; `None` in a field.
    pub p_value: Option<f64>,
    /// How large it is.
    #[serde(flatten)]
    pub size: Size,
}

/// How large a component is, in amplitude and in band, and how large its error.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// √2 times the standard deviation: a tone's amplitude.
    pub amplitude: f64,
    /// The component's variance over the sum of all components' variances.
    pub energy_share: f64,
    /// The shortest and the longest period of which it takes half as much as of any, in the report's unit of time. The
    /// trend's longest is infinite, which JSON has as null. `None` in a field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub periods: Option<[f64; 2]>,
    /// In a run [with errors](crate::Run::with_errors): their root mean square, over the component's standard deviation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relative_error: Option<f64>,
}

fn sentences<S: serde::Serializer>(warnings: &[Problem], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(warnings.iter().map(Problem::to_string))
}

impl Report {
    pub(crate) fn new(origin: &Origin, settings: &Settings, mut channels: Vec<ChannelReport>) -> Self {
        let (time_step, time_unit) = origin.step_and_unit();
        let Origin {
            input,
            reading,
            noise,
            samples,
            shape,
            grid,
            seconds,
            engine,
            preset,
            joint,
            bands,
            warnings,
            ..
        } = origin.clone();
        channels.iter_mut().skip(1).filter(|_| joint).for_each(|channel| channel.curves = None);
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            input,
            reading,
            noise,
            samples,
            grid: grid.map(|grid| grid.0),
            shape,
            seconds,
            engine,
            preset,
            has_lost_tracks: origin.has_lost_tracks,
            joint,
            settings: settings.clone(),
            bands,
            time_step,
            time_unit: time_unit.into(),
            warnings,
            imfs: channels[0].imfs.clone(),
            channels,
        }
    }

    /// One report of several channels' results.
    ///
    /// # Errors
    /// Unless there are some, and all come from one run.
    pub fn of<R: AsRef<[f64]>>(channels: &[Components<R>]) -> Result<Self, Problem> {
        let first = channels.first().map(Components::provenance);
        let first =
            first.filter(|first| channels.iter().all(|own| own.provenance.origin.is_same(&first.origin)));
        let fault = "a report is for the channels of one call";
        let first = first.ok_or_else(|| Problem::misuse(fault, "call report() on each result"))?;
        Ok(Self::new(&first.origin, &first.settings, channels.iter().map(|own| own.figures(true)).collect()))
    }

    /// The text of the file that the command writes as its report.
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report is plain data") + "\n"
    }
}

impl ChannelReport {
    pub(crate) fn new<S>(
        origin: &Origin,
        settings: &Settings,
        channel: &Channel<S>,
        found: &Findings,
    ) -> Self {
        let orders = if let CurveRule::Guided(guide) = &settings.curve_rule { guide.orders() } else { &[] };
        let time_step = origin.step_and_unit().0;
        let shares =
            if_analysis::energy_shares(&found.rows.iter().map(|row| row.summary).collect::<Vec<_>>());
        let size = |row: usize| Size {
            amplitude: found.rows[row].summary.amplitude,
            energy_share: shares[row],
            periods: found.rows[row]
                .periods
                .as_ref()
                .map(|band| [band.start() * time_step, band.end() * time_step]),
            relative_error: found.rows[row].relative_error,
        };
        let period = |row: usize| found.rows[row].summary.mean_period.map(|samples| samples * time_step);
        let gaps = |runs: &[Range<usize>]| {
            runs.iter().map(|run| Gap { start: run.start, count: run.len() }).collect()
        };
        let seasons = found.curves.as_ref().map_or(Vec::new(), |curves| curves.seasons());
        let imf = |(row, &(imf, p_value)): (usize, &(Imf, Option<f64>))| ImfReport {
            imf,
            p_value,
            order: row.checked_sub(seasons.len()).and_then(|own| orders.get(own)).copied(),
            season: seasons.get(row).map(|period| period * time_step),
            mean_period: period(row),
            mean_frequency: period(row).map(|own| Units::new(origin.step_and_unit()).frequency(own)),
            kurtosis: found.rows[row].summary.kurtosis,
            damping_ratio: found.rows[row].summary.damping_ratio,
            envelope_peak: None,
            size: size(row),
        };
        Self {
            name: channel.name.clone(),
            column: channel.number,
            filled: gaps(&channel.filled),
            spikes: gaps(&channel.spikes),
            lone_spikes: channel.lone_spikes.iter().map(|spike| spike.index).collect(),
            jumps: channel.jumps.clone(),
            end_reason: found.end_reason,
            imfs: found.imfs.iter().enumerate().map(imf).collect(),
            trend: size(found.imfs.len()),
            orthogonality: None,
            summed: None,
            cut_sweep: found.cut_sweep.map(|imfs| imfs.map(|index| index + 1)),
            warnings: found.warnings.clone(),
            curves: found.curves.clone(),
        }
    }
}

/// The text of a long table's report: the heading of its ids, and for each series its report or its error.
pub fn long_report(by: &str, series: &[(&str, Result<&Report, String>)]) -> String {
    #[derive(Serialize)]
    #[serde(untagged)]
    enum Series<'a> {
        Found { id: &'a str, report: &'a Report },
        Failed { id: &'a str, error: &'a str },
    }
    #[derive(Serialize)]
    struct Long<'a> {
        format: u64,
        version: &'a str,
        by: &'a str,
        series: Vec<Series<'a>>,
    }
    let series = series.iter().map(|(id, own)| match own {
        Ok(report) => Series::Found { id, report },
        Err(error) => Series::Failed { id, error },
    });
    let long = Long { format: FORMAT, version: env!("CARGO_PKG_VERSION"), by, series: series.collect() };
    serde_json::to_string_pretty(&long).expect("a report is plain data") + "\n"
}
