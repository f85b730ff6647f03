//! The header of a WFDB record, as PhysioNet's header(5) describes it.

use super::FORMAT;
use crate::error::damaged;
use crate::table::check_columns;
use crate::{Result, quoted};

/// What the format assumes where a header does not say.
const USUAL_RATE: f64 = 250.0;
const USUAL_GAIN: f64 = 200.0;

pub(super) struct Header {
    /// Frames per second, and their number if that is given.
    pub rate: f64,
    pub frames: Option<usize>,
    pub signals: Vec<Signal>,
    /// The names and the frames of the records that it is made of, if it is.
    pub segments: Vec<(String, usize)>,
}

pub(super) struct Signal {
    pub file: String,
    pub format: u16,
    pub per_frame: usize,
    /// The frames and the bytes that come before its first sample.
    pub skew: usize,
    pub offset: u64,
    pub gain: f64,
    pub baseline: f64,
    pub unit: Option<String>,
    /// What differences count from.
    pub first: i64,
    pub name: String,
}

impl Header {
    pub fn parse(text: &str) -> Result<Self> {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let bad = |line: &str| damaged(FORMAT, format!("its header has the line {}", quoted(line)));
        let first = lines.next().unwrap_or_default();
        let (segments, count, rate, frames) = record_line(first).ok_or_else(|| bad(first))?;
        let expected = segments.unwrap_or(count);
        check_columns(expected)?;
        let lines: Vec<&str> = lines.take(expected).collect();
        if lines.len() < expected {
            return Err(damaged(
                FORMAT,
                format!("its header lists {} of its {expected} signals or segments", lines.len()),
            ));
        }
        let mut header = Self { rate, frames, signals: Vec::new(), segments: Vec::new() };
        for (index, line) in lines.into_iter().enumerate() {
            if segments.is_some() {
                let segment = line.split_once(char::is_whitespace).and_then(|(name, frames)| {
                    Some((name.into(), frames.trim().parse::<u32>().ok()? as usize))
                });
                header.segments.push(segment.ok_or_else(|| bad(line))?);
            } else {
                header.signals.push(signal_line(line, index).ok_or_else(|| bad(line))?);
            }
        }
        Ok(header)
    }
}

/// `name[/segments] signals [rate[/counter] [frames ...]]`.
fn record_line(line: &str) -> Option<(Option<usize>, usize, f64, Option<usize>)> {
    let mut words = line.split_whitespace();
    let segments = words.next()?.split_once('/').map(|(_, count)| count.parse()).transpose().ok()?;
    let count = words.next()?.parse().ok()?;
    let rate: f64 =
        words.next().and_then(|word| word.split('/').next()).map_or(Ok(USUAL_RATE), str::parse).ok()?;
    let frames = words.next().map(str::parse::<usize>).transpose().ok()?.filter(|&frames| frames > 0);
    (rate > 0.0 && rate.is_normal()).then_some((segments, count, rate, frames))
}

/// `file format[xN][:skew][+offset] [gain[(baseline)][/unit] [bits [zero [first [checksum [block [name]]]]]]]`.
fn signal_line(line: &str, index: usize) -> Option<Signal> {
    fn split(text: &str, mark: char) -> (&str, Option<&str>) {
        text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
    }
    fn number<T: std::str::FromStr>(word: Option<&str>, usual: T) -> Option<T> {
        word.map_or(Some(usual), |word| word.parse().ok())
    }
    let words: Vec<&str> = line.split_whitespace().collect();
    let (format, offset) = split(words.get(1)?, '+');
    let (format, skew) = split(format, ':');
    let (format, per_frame) = split(format, 'x');
    let (gain, unit) = split(words.get(2).unwrap_or(&"0"), '/');
    let (gain, baseline) = split(gain.trim_end_matches(')'), '(');
    let (gain, zero): (f64, i32) = (gain.parse().ok()?, number(words.get(4).copied(), 0)?);
    Some(Signal {
        file: words[0].into(),
        format: format.parse().ok()?,
        per_frame: number::<u16>(per_frame, 1)?.max(1).into(),
        skew: number::<u32>(skew, 0)? as usize,
        offset: number(offset, 0)?,
        gain: Some(if gain == 0.0 { USUAL_GAIN } else { gain }).filter(|gain| gain.is_normal())?,
        baseline: number(baseline, zero)?.into(),
        unit: unit.map(String::from),
        first: number(words.get(5).copied(), zero)?.into(),
        name: if words.len() > 8 { words[8..].join(" ") } else { format!("signal {}", index + 1) },
    })
}
