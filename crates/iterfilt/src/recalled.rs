//! The report of a result that has outlived its run, as Python's do.

use std::borrow::Cow;
use std::sync::Arc;

use if_core::{Curves, EndReason, Imf, Preset, Settings};
use if_io::{Jump, LoneSpike, Problem, ProblemKind, Reading, Repaired, Result, Sampling};
use serde::Deserialize;

use crate::engines::engine;
use crate::findings::Findings;
use crate::method::Method;
use crate::record::{Channel, Record};
use crate::report::Report;

/// A channel's rows, and what repeats them.
pub struct RecalledRows<'a> {
    /// The IMFs, then the trend.
    pub rows: Vec<&'a [f64]>,
    /// Those of a replay.
    pub settings: Settings,
    /// What the first rows follow.
    pub curves: Option<Arc<Curves>>,
    /// A record of the noise alone.
    pub noise: Option<&'a [f64]>,
}

/// What the rows cannot tell. The names are the report's.
#[derive(Deserialize)]
struct Facts {
    input: String,
    reading: Reading,
    shape: Vec<usize>,
    seconds: f64,
    engine: String,
    /// `None` after a replay.
    preset: Option<String>,
    /// `None` if they are the preset's.
    settings: Option<Settings>,
    joint: bool,
    bands: Option<Vec<f64>>,
    sampling: Option<(f64, String)>,
    warnings: Vec<String>,
    channels: Vec<ChannelFacts>,
}

#[derive(Deserialize)]
struct ChannelFacts {
    name: String,
    column: usize,
    filled: Vec<(usize, usize)>,
    spikes: Vec<(usize, usize)>,
    lone_spikes: Vec<LoneSpike>,
    jumps: Vec<Jump>,
    imfs: Vec<Imf>,
    end_reason: EndReason,
}

/// `facts` is JSON.
pub fn recalled_report(facts: &str, channels: &[RecalledRows]) -> Result<Report> {
    let facts: Facts = serde_json::from_str(facts).map_err(altered)?;
    let samples = channels.first().and_then(|own| own.rows.first()).map_or(0, |row| row.len());
    let is_whole = samples > 0
        && channels.len() == facts.channels.len()
        && channels.iter().zip(&facts.channels).all(|(own, facts)| facts.suit(own, samples));
    if !is_whole {
        return Err(altered("its rows do not match its masks, curves or repairs"));
    }
    let preset = facts.preset.as_deref().map(str::parse::<Preset>).transpose()?;
    let settings = match preset {
        Some(preset) => [facts.settings.clone().unwrap_or(preset.into())].into(),
        None => channels.iter().map(|own| own.settings.clone()).collect(),
    };
    let (engine, record) = (engine(&facts.engine, None)?, facts.record(channels));
    let method = &Method { engine: &*engine, preset, settings, joint: facts.joint, parts: 1 };
    let findings = channels.iter().zip(&facts.channels).enumerate().map(|(index, (own, facts))| {
        let how = (&facts.imfs[..], facts.end_reason, own.curves.as_ref());
        Findings::of(&record, method, index, &own.rows, how, true)
    });
    let mut report = Report::new(&record, method, &findings.collect::<Vec<_>>(), facts.seconds);
    (report.bands, report.warnings) = (facts.bands, facts.warnings);
    Ok(report)
}

impl Facts {
    fn record(&self, channels: &[RecalledRows]) -> Record<'static> {
        let signals = self.channels.iter().zip(channels).map(|(facts, own)| facts.channel(&own.rows));
        let noises =
            channels.iter().map(|own| Some(Channel::new(String::new(), 1, own.noise?.to_vec().into())));
        let mut record = plain_record(signals.collect());
        record.noise = noises.collect::<Option<_>>().map(|all| Box::new(plain_record(all)));
        record.found.sampling = self.sampling.as_ref().map(|(step, unit)| Sampling::new(*step, unit));
        record.found.shape.clone_from(&self.shape);
        record.source = Some(Box::new((self.input.clone(), self.reading.clone())));
        record.is_log = self.reading.log;
        record
    }
}

impl ChannelFacts {
    fn suit(&self, own: &RecalledRows, samples: usize) -> bool {
        own.rows.len() == self.imfs.len() + 1
            && own.rows.iter().all(|row| row.len() == samples)
            && own.curves.as_ref().is_none_or(|curves| curves.rows() <= self.imfs.len())
            && self.filled.iter().chain(&self.spikes).all(|&(start, end)| start <= end && end <= samples)
            && self.jumps.iter().all(|jump| jump.start < samples)
            && self.lone_spikes.iter().all(|spike| spike.index < samples)
    }

    fn channel(&self, rows: &[&[f64]]) -> Channel<'static> {
        let sum = (0..rows[0].len()).map(|at| rows.iter().map(|row| row[at]).sum());
        let runs = |runs: &[(usize, usize)]| runs.iter().map(|&(start, end)| start..end).collect();
        let mut channel = Channel::new(self.name.clone(), self.column, Cow::Owned(sum.collect()));
        (channel.filled, channel.spikes) = (runs(&self.filled), runs(&self.spikes));
        (channel.jumps, channel.lone_spikes) = (self.jumps.clone(), self.lone_spikes.clone());
        channel
    }
}

fn plain_record(channels: Vec<Channel<'static>>) -> Record<'static> {
    let record = if_io::Record::new(channels, Vec::new());
    Record::of(Repaired { record, even: None }, None, ("", &Reading::default()))
}

fn altered(fault: impl std::fmt::Display) -> Problem {
    Problem::new(ProblemKind::Damaged, format!("the result has been altered: {fault}"), "decompose again")
}
