//! PhysioNet's WFDB records: a header, and beside it files of samples or the headers of segments.

mod formats;
mod header;

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::{Problem, ProblemKind, Reading, Result, Sampling, memory, quoted};
use header::{Header, Signal};

use super::Source;
use super::binary::with_gaps;
use super::variables::{self, Variable};
use crate::error::{damaged, unreadable, unusable};
use crate::table::Table;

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
        let first = whole.signals.first().map(|first| frames_in(path, &whole, first));
        start = whole.frames.map_or(first.unwrap_or(Ok(0)), Ok)?;
        segments.push((0..start, whole));
    }
    // The first segment lists all signals, even if it is only there for that.
    let listed = segments.first().map_or(&[][..], |first| &first.1.signals);
    let variable = |(index, signal): (usize, &Signal)| {
        let (name, per_frame, segments) = (signal.name.clone(), signal.per_frame, &segments);
        let rank = listed[..index].iter().filter(|other| other.name == name).count();
        let decoder = move || {
            let parts =
                segments.iter().filter(|segment| !segment.0.is_empty()).filter_map(|(frames, header)| {
                    let own = header.signals.iter().enumerate().filter(|own| own.1.name == name).nth(rank)?;
                    Some(
                        if own.1.per_frame == per_frame {
                            values(path, header, own.0, frames.clone())
                        } else {
                            Err(unusable("changes its rate", "give the header of one segment"))
                        }
                        .map(|values| (frames.start, values)),
                    )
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
            unit: signal.unit.clone(),
            sampling: Some(Sampling::new((rate * per_frame as f64).recip(), "s")),
            ..Variable::series(signal.name.clone(), start.saturating_mul(per_frame), decoder)
        }
    };
    variables::table(&listed.iter().enumerate().map(variable).collect::<Vec<_>>(), "channel", options)
}

/// The headers and the files of samples of the record to which a header or a `.dat` file belongs.
pub(crate) fn files_of(path: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    files.extend(
        path.extension().filter(|own| *own == "hea" || *own == "dat").map(|_| path.with_extension("hea")),
    );
    let parsed = |path: &PathBuf| path.is_file().then(|| header(path).ok()).flatten();
    let segments = files.first().and_then(parsed).map_or(Vec::new(), |whole| whole.segments);
    files.extend(segments.iter().map(|(name, _)| path.with_file_name(format!("{name}.hea"))));
    let signals: Vec<Signal> = files.iter().filter_map(parsed).flat_map(|own| own.signals).collect();
    files.extend(signals.iter().map(|signal| path.with_file_name(&signal.file)));
    files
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

/// The whole frames that a signal's file holds.
fn frames_in(path: &Path, header: &Header, signal: &Signal) -> Result<usize> {
    let ((_, count, size), [_, width]) = (sizes(signal)?, place_in_frame(&header.signals, &signal.file, 0));
    let bytes = Source::File(&beside(path, &signal.file)?).length().saturating_sub(signal.offset) as usize;
    Ok(bytes * count / size / width)
}

/// In physical units. What a skew leaves missing at the end is not there.
fn values(path: &Path, header: &Header, index: usize, frames: Range<usize>) -> Result<Vec<f64>> {
    let signal = &header.signals[index];
    if signal.file == NOTHING || signal.format == 0 {
        return Ok(Vec::new());
    }
    let (sizes, held) = (sizes(signal)?, frames_in(path, header, signal)?);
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
    let value = |number: usize| {
        let stored = formats::sample(signal.format, sizes, bytes, number);
        let is_difference = signal.format == formats::DIFFERENCES;
        latest = if is_difference { latest + stored } else { stored };
        if !is_difference && stored == -1 << (sizes.0 - 1) {
            f64::NAN
        } else {
            (latest as f64 - signal.baseline) / signal.gain
        }
    };
    Ok(numbers.map(value).skip(signal.skew * signal.per_frame).collect())
}
