//! The European Data Format and its extension EDF+, and BDF, which has 24 bits to a sample.

use std::str::FromStr;

use super::binary::{Cursor, Encoding, Kind, with_gaps};
use super::variables::{self, Variable};
use crate::error::{damaged, unusable};
use crate::table::{Table, check_columns};
use crate::{Problem, ProblemKind, Reading, Result, Sampling, quoted};

const FORMAT: &str = "EDF";

struct Signal {
    label: String,
    unit: String,
    physical: [f64; 2],
    digital: [f64; 2],
    /// Its bytes within a record.
    place: std::ops::Range<usize>,
}

impl Signal {
    fn is_annotations(&self) -> bool {
        ["EDF Annotations", "BDF Annotations"].contains(&self.label.as_str())
    }
}

/// Headers should be ASCII, but µ often comes as Latin-1.
fn text(bytes: &[u8]) -> String {
    let text = String::from_utf8(bytes.into())
        .unwrap_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect());
    text.trim_matches([' ', '\0']).into()
}

fn number<T: FromStr>(bytes: &[u8], what: &str) -> Result<T> {
    text(bytes)
        .replace(',', ".")
        .parse()
        .map_err(|_| damaged(FORMAT, format!("{what} is {}", quoted(&text(bytes)))))
}

pub(super) fn read(bytes: &[u8], options: &Reading) -> Result<Table> {
    let mut cursor = Cursor { rest: bytes, big_endian: false, format: FORMAT };
    let (header, size) = (cursor.take(256, "the header")?, if bytes[0] == 0xff { 3 } else { 2 });
    let (claimed, duration): (i64, f64) = (
        number(&header[236..244], "the number of records")?,
        number(&header[244..252], "a record's duration")?,
    );
    let signals = signals(&mut cursor, number(&header[252..], "the number of signals")?, size)?;
    let (length, mut warnings) = (signals.last().map_or(0, |last| last.place.end), Vec::new());
    if length == 0 || signals.iter().all(Signal::is_annotations) {
        return Err(Problem::new(
            ProblemKind::Empty,
            "the EDF file holds annotations alone, and no signal",
            "give the recording that it describes",
        ));
    }
    if !(duration > 0.0 && duration.is_normal()) {
        return Err(damaged(FORMAT, format!("a record's duration is {duration} s")));
    }
    // A recorder writes -1 until it closes the file.
    let claimed = usize::try_from(claimed).unwrap_or(cursor.rest.len() / length);
    // It may also stop before it has put the count right. Space that it had only set aside is zeros.
    let written = cursor.rest.chunks_exact(length).rposition(|record| record.iter().any(|&byte| byte != 0));
    let is_as_stored =
        |signal: &Signal| options.is_as_stored(claimed.saturating_mul(signal.place.len() / size));
    let count = claimed.max(written.filter(|_| !signals.iter().any(is_as_stored)).map_or(0, |last| last + 1));
    let data = cursor.take(count.saturating_mul(length), &format!("a count of {count} records"))?;
    if count > claimed {
        let fault =
            format!("the EDF header gives {claimed} records, but there are {count}, and all are read");
        warnings.push(Problem::new(ProblemKind::Assumed, fault, ""));
    }
    let starts = if header[192..].starts_with(b"EDF+D") || header[192..].starts_with(b"BDF+D") {
        starts(data, length, duration, &signals)?
    } else {
        (0..count).map(|record| record as f64).collect()
    };
    let variable = |signal: &Signal| {
        let (physical, digital, place, samples) =
            (signal.physical, signal.digital, signal.place.clone(), signal.place.len() / size);
        let gain = (physical[1] - physical[0]) / (digital[1] - digital[0]);
        if !gain.is_finite() || samples == 0 {
            return Variable::unusable(
                signal.label.clone(),
                unusable("has no samples, or no digital range to scale them by", "choose another"),
            );
        }
        let Some((firsts, span)) = first_samples(&starts, samples) else {
            return Variable::unusable(
                signal.label.clone(),
                unusable("has records that overlap in time", "save the parts apart"),
            );
        };
        let decoder = move || {
            let mut values = with_gaps(span, count * samples)?;
            for (record, first) in data.chunks(length).zip(firsts.clone()) {
                let stored = Encoding { kind: Kind::Signed, size, big_endian: false }.decode(
                    &record[place.clone()],
                    0,
                    1,
                );
                values[first..]
                    .iter_mut()
                    .zip(stored)
                    .for_each(|(value, stored)| *value = physical[0] + gain * (stored - digital[0]));
            }
            Ok(values)
        };
        Variable {
            unit: Some(signal.unit.clone()).filter(|unit| !unit.is_empty()),
            sampling: Some(Sampling::new(duration / samples as f64, "s")),
            is_auxiliary: size == 3 && signal.label == "Status",
            ..Variable::series(signal.label.clone(), span, decoder)
        }
    };
    let all: Vec<Variable> = signals.iter().filter(|signal| !signal.is_annotations()).map(variable).collect();
    let mut table = variables::table(&all, "channel", options)?;
    table.warnings.append(&mut warnings);
    Ok(Table { format: Some(if size == 3 { "BDF" } else { "EDF" }.into()), ..table })
}

/// Each field of the header is given for all signals in turn.
fn signals(cursor: &mut Cursor, count: usize, size: usize) -> Result<Vec<Signal>> {
    check_columns(count)?;
    let (header, mut end) = (cursor.take(256 * count, "the signals' header")?, 0);
    let signal = |index: usize| {
        let field = |start: usize, width: usize| &header[start * count + index * width..][..width];
        // Annotations often leave their ranges blank.
        let range =
            |start: usize| [start, start + 8].map(|start| number(field(start, 8), "").unwrap_or(f64::NAN));
        let start = end;
        end += size * number::<u32>(field(216, 8), "a signal's number of samples")? as usize;
        Ok(Signal {
            label: text(field(0, 16)),
            unit: text(field(96, 8)),
            physical: range(104),
            digital: range(120),
            place: start..end,
        })
    };
    (0..count).map(signal).collect()
}

/// Where each record of a discontinuous file lies, in records. Its first annotation is its time.
fn starts(data: &[u8], length: usize, duration: f64, signals: &[Signal]) -> Result<Vec<f64>> {
    let notes = signals
        .iter()
        .find(|signal| signal.is_annotations())
        .ok_or_else(|| damaged(FORMAT, "it is discontinuous, but has no annotations"))?;
    let onset = |record: &[u8]| {
        number::<f64>(
            record[notes.place.clone()].split(|&byte| byte == 20).next().unwrap_or_default(),
            "a record's time",
        )
    };
    let onsets = data.chunks(length).map(onset).collect::<Result<Vec<_>>>()?;
    Ok(onsets.iter().map(|onset| (onset - onsets[0]) / duration).collect())
}

/// Of each record of so many `samples`, with the length of all. `None` if they overlap by more than their rounding.
fn first_samples(
    starts: &[f64],
    samples: usize,
) -> Option<(impl Iterator<Item = usize> + Clone + use<'_>, usize)> {
    let place = move |end: &mut usize, start: &f64| {
        let first = ((start * samples as f64).round().min(1e15) as usize).max(*end);
        *end = first + samples;
        Some(first)
    };
    let firsts = starts.iter().scan(0, place);
    let fits = |(first, start): (usize, &f64)| first as f64 - start * samples as f64 <= 1.5;
    firsts
        .clone()
        .zip(starts)
        .all(fits)
        .then(|| (firsts.clone(), firsts.last().map_or(0, |last| last + samples)))
}
