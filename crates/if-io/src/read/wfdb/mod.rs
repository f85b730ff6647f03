//! PhysioNet's WFDB records: a header, and beside it files of samples or the headers of segments.

mod formats;
mod header;

use std::ops::Range;
use std::path::{Path, PathBuf};

use header::{Header, Signal};

use super::Source;
use super::binary::with_gaps;
use super::variables::{self, Variable};
use crate::error::{damaged, unreadable, unusable};
use crate::select::Plan;
use crate::table::Table;
use crate::{Problem, ProblemKind, Reading, Result, Sampling, memory, quoted};

const FORMAT: &str = "WFDB";
const LONGEST_HEADER: u64 = 1 << 24;

/// The name of a segment, or of a signal's file, that holds nothing.
const NOTHING: &str = "~";

pub(super) fn read(source: Source, options: &Reading) -> Result<Table> {
    let Source::File(path) = source else { unreachable!("only a file's name says that it is WFDB") };
    let (whole, mut segments, mut start) = (header(path)?, Vec::new(), 0);
    let rate = whole.rate;
    for (name, frames) in &whole.segments {
        if name != NOTHING {
            segments.push((start..start + frames, header(&beside(path, &format!("{name}.hea"))?)?));
        }
        start += frames;
    }
    if whole.segments.is_empty() {
        let first = whole
            .signals
            .first()
            .map(|first| frames_in(path, &whole, first, unpacked(path, first)?.as_deref()));
        start = whole.frames.map_or(first.unwrap_or(Ok(0)), Ok)?;
        segments.push((0..start, whole));
    }
    // The first segment lists all signals, even if it is only there for that.
    let listed = segments.first().map_or(&[][..], |first| &first.1.signals);
    let variable = |(index, signal): (usize, &Signal)| {
        let unit = signal.unit.clone();
        let (name, per_frame, segments) = (signal.name.clone(), signal.per_frame, &segments);
        let rank = listed[..index].iter().filter(|other| other.name == name).count();
        let decoder = move || {
            let parts =
                segments.iter().filter(|segment| !segment.0.is_empty()).filter_map(|(frames, header)| {
                    let own = header.signals.iter().enumerate().filter(|own| own.1.name == name).nth(rank)?;
                    let factor = conversion(own.1, &listed[index]).filter(|_| own.1.per_frame == per_frame);
                    let factor = factor.ok_or_else(|| {
                        unusable("changes its rate or its kind of unit", "give the header of one segment")
                    });
                    Some(factor.and_then(|factor| {
                        Ok((frames.start, values(path, header, own.0, frames.clone(), factor)?))
                    }))
                });
            let parts: Vec<(usize, Vec<f64>)> = parts.collect::<Result<_>>()?;
            let mut all =
                with_gaps(start.saturating_mul(per_frame), parts.iter().map(|part| part.1.len()).sum())?;
            parts
                .iter()
                .for_each(|(frame, values)| all[frame * per_frame..][..values.len()].copy_from_slice(values));
            Ok(all)
        };
        Variable {
            unit,
            sampling: Some(Sampling::new((rate * per_frame as f64).recip(), "s")),
            ..Variable::series(listed[index].name.clone(), start.saturating_mul(per_frame), decoder)
        }
    };
    let mut table =
        variables::table(&listed.iter().enumerate().map(variable).collect::<Vec<_>>(), "channel", options)?;
    // A skew leaves the last frames short of that signal, so they are no part of the record.
    let signals = Plan::of(&table, options).map_or(Vec::new(), |plan| plan.signals);
    let lacking = |&index: &usize| {
        let absent = table.columns[index].values.iter().rev().take_while(|own| own.is_nan()).count();
        listed[index].skew.min(absent / listed[index].per_frame)
    };
    let frames = signals.iter().map(lacking).max().filter(|_| options.fill.is_none()).unwrap_or(0);
    for &index in &signals {
        let values = &mut table.columns[index].values;
        values.truncate(values.len().saturating_sub(frames * listed[index].per_frame));
    }
    Ok(table)
}

/// What brings one segment's unit to the record's, if they differ by no more than a prefix.
fn conversion(own: &Signal, wanted: &Signal) -> Option<f64> {
    let readings = |signal: &'_ Signal| -> Vec<(String, f64)> {
        let unit = signal.unit.as_deref().unwrap_or("mV");
        let prefixes =
            [("", 1.0), ("k", 1e3), ("c", 1e-2), ("m", 1e-3), ("u", 1e-6), ("µ", 1e-6), ("n", 1e-9)];
        prefixes
            .into_iter()
            .filter_map(|(prefix, size)| Some((unit.strip_prefix(prefix)?.to_lowercase(), size)))
            .collect()
    };
    let (own, wanted) = (readings(own), readings(wanted));
    own.iter().find_map(|own| wanted.iter().find(|other| other.0 == own.0).map(|other| own.1 / other.1))
}

/// The headers and the files of samples of the record to which a header or a file of samples belongs.
pub(crate) fn files_of(path: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    files.extend(if path.extension().is_some_and(|own| own == "hea") {
        Some(path.into())
    } else {
        header_of(path)
    });
    let parsed = |path: &PathBuf| path.is_file().then(|| header(path).ok()).flatten();
    let segments = files.first().and_then(parsed).map_or(Vec::new(), |whole| whole.segments);
    files.extend(segments.iter().map(|(name, _)| path.with_file_name(format!("{name}.hea"))));
    let signals: Vec<Signal> = files.iter().filter_map(parsed).flat_map(|own| own.signals).collect();
    files.extend(signals.iter().map(|signal| path.with_file_name(&signal.file)));
    files
}

/// The header that names a file of samples. It has the same name, or that less a suffix such as `_1`.
pub(super) fn header_of(path: &Path) -> Option<PathBuf> {
    let (name, stem) = (path.file_name()?.to_str()?, path.file_stem()?.to_str()?);
    let names_it = |path: &PathBuf| {
        path.is_file() && header(path).is_ok_and(|own| own.signals.iter().any(|signal| signal.file == name))
    };
    let stems = (1..=stem.len()).rev().filter_map(|end| stem.get(..end));
    stems.map(|stem| path.with_file_name(format!("{stem}.hea"))).find(names_it)
}

fn header(path: &Path) -> Result<Header> {
    if Source::File(path).length() > LONGEST_HEADER {
        return Err(damaged(FORMAT, "its header is over 16 MiB"));
    }
    Header::parse(&String::from_utf8_lossy(&std::fs::read(path).map_err(unreadable(path))?))
}

/// A header may not lead out of its folder, nor to a pipe.
fn beside(header: &Path, name: &str) -> Result<PathBuf> {
    let path = header.with_file_name(name);
    if Path::new(name).file_name() == Some(name.as_ref()) && path.is_file() {
        return Ok(path);
    }
    let fault = format!("the WFDB header names {}, which is not a file beside it", quoted(name));
    Err(Problem::new(ProblemKind::Io, fault, "put all the record's files in one folder").with_value(name))
}

fn sizes(signal: &Signal) -> Result<(u32, usize, usize)> {
    formats::sizes(signal.format).ok_or_else(|| {
        let fault = format!("the WFDB signal format {} cannot be read", signal.format);
        Problem::new(
            ProblemKind::Unsupported,
            fault,
            "convert it to format 16 with xform, or in Python pass wfdb.rdsamp(name)[0]",
        )
    })
}

/// The samples of a frame in one file, before the signal at `index` and in all.
fn place_in_frame(signals: &[Signal], file: &str, index: usize) -> [usize; 2] {
    [&signals[..index], signals]
        .map(|signals| signals.iter().filter(|other| other.file == file).map(|other| other.per_frame).sum())
}

/// The channels of a signal's file, scaled to ±1, if that is FLAC.
fn unpacked(path: &Path, signal: &Signal) -> Result<Option<Vec<Vec<f64>>>> {
    if !formats::FLAC.contains(&signal.format) {
        return Ok(None);
    }
    let file = beside(path, &signal.file)?;
    memory::require(Source::File(&file).length() as usize)?;
    let table = super::flac::read(&std::fs::read(&file).map_err(unreadable(&file))?, &Reading::default())?;
    Ok(Some(table.columns.into_iter().map(|column| column.values).collect()))
}

/// The whole frames that a signal's file holds.
fn frames_in(path: &Path, header: &Header, signal: &Signal, flac: Option<&[Vec<f64>]>) -> Result<usize> {
    if let Some(channels) = flac {
        return Ok(
            channels.first().map_or(0, Vec::len).saturating_sub(signal.offset as usize) / signal.per_frame
        );
    }
    let ((_, count, size), [_, width]) = (sizes(signal)?, place_in_frame(&header.signals, &signal.file, 0));
    let bytes = Source::File(&beside(path, &signal.file)?).length().saturating_sub(signal.offset) as usize;
    Ok(bytes * count / size / width)
}

/// In physical units, times a `factor`. What a skew leaves missing at the end is not there.
fn values(path: &Path, header: &Header, index: usize, frames: Range<usize>, factor: f64) -> Result<Vec<f64>> {
    let signal = &header.signals[index];
    if signal.file == NOTHING || signal.format == 0 {
        return Ok(Vec::new());
    }
    let channels = unpacked(path, signal)?;
    let (sizes, held) = (sizes(signal)?, frames_in(path, header, signal, channels.as_deref())?);
    if held < frames.len() {
        return Err(damaged(
            FORMAT,
            format!("{} holds {held} of {} frames", quoted(&signal.file), frames.len()),
        ));
    }
    let file = beside(path, &signal.file)?;
    memory::require(Source::File(&file).length() as usize + 16 * frames.len() * signal.per_frame)?;
    let bytes = std::fs::read(&file).map_err(unreadable(&file))?;
    let (bytes, [before, width]) = (
        bytes.get(signal.offset as usize..).unwrap_or_default(),
        place_in_frame(&header.signals, &signal.file, index),
    );
    let numbers = (0..held.min(frames.len() + signal.skew))
        .flat_map(|frame| (0..signal.per_frame).map(move |own| frame * width + before + own));
    let mut latest = signal.first;
    let channel = channels.as_ref().map(|all| {
        all.get(before / signal.per_frame).ok_or_else(|| damaged(FORMAT, "a FLAC file lacks a signal"))
    });
    let channel = channel.transpose()?;
    let value = |number: usize| {
        let stored = match channel {
            Some(own) => {
                let sample =
                    signal.offset as usize + number / width * signal.per_frame + number % width - before;
                (own[sample] * f64::from(1 << (sizes.0 - 1))) as i64
            }
            None => formats::sample(signal.format, sizes, bytes, number),
        };
        let is_difference = signal.format == formats::DIFFERENCES;
        latest = if is_difference { latest + stored } else { stored };
        if !is_difference && stored == -1 << (sizes.0 - 1) {
            f64::NAN
        } else {
            (latest as f64 - signal.baseline) / signal.gain * factor
        }
    };
    Ok(numbers.map(value).skip(signal.skew * signal.per_frame).collect())
}
