//! WAV and RF64, with integer, floating-point, µ-law or A-law samples. (`hound` does not read 64-bit floats.)

use super::Source;
use super::binary::{Cursor, Encoding, Kind};
use crate::error::damaged;
use crate::table::Table;
use crate::{Problem, ProblemKind, Reading, Result, Sampling, range};

const FORMAT: &str = "WAV";
const INTEGER: usize = 1;
const FLOAT: usize = 3;
const A_LAW: usize = 6;
const MU_LAW: usize = 7;
const EXTENSIBLE: usize = 0xfffe;
const LONGEST_LAYOUT: u64 = 40;

/// What programs that write to a pipe put for a length that they cannot know: about 2 GiB or 4 GiB,
/// perhaps rounded down to whole frames.
const UNKNOWN_LENGTHS: [std::ops::RangeInclusive<u64>; 2] =
    [0x7ffe_0000..=0x8000_0000, 0xfffe_0000..=0xffff_ffff];

struct Layout {
    code: usize,
    encoding: Encoding,
    channels: usize,
    rate: usize,
}

pub(super) fn read(source: Source, options: &Reading) -> Result<Table> {
    let (mut layout, mut data, mut warnings) = (None, None, Vec::new());
    let (mut at, mut long_length) = (12, None);
    let (Layout { code, encoding, channels, rate }, data) = loop {
        match (layout, data.clone()) {
            (Some(layout), Some(data)) => break (layout, data),
            (found, _) => layout = found,
        }
        let head = source.part(at..at + 8 + LONGEST_LAYOUT)?;
        let mut cursor = Cursor { rest: &head, big_endian: false, format: FORMAT };
        let name = cursor.take(4, "the format or data chunk")?;
        let (mut length, left) = (cursor.integer(4)? as u64, source.length() - at - 8);
        if name == b"data" && length == 0xffff_ffff {
            length = long_length.unwrap_or(length);
        }
        if name == b"data"
            && long_length.is_none()
            && UNKNOWN_LENGTHS.iter().any(|own| own.contains(&length))
            && length > left
        {
            let fault = "the WAV header gives no length, so the samples are read to the end of the file";
            warnings.push(Problem::new(ProblemKind::Assumed, fault, ""));
            length = left;
        }
        if length > left {
            let name = name.escape_ascii();
            return Err(damaged(
                FORMAT,
                format!("the chunk \"{name}\" needs {length} bytes, and {left} are left"),
            ));
        }
        cursor.rest = &cursor.rest[..cursor.rest.len().min(length as usize)];
        match name {
            b"fmt " => layout = Some(read_layout(cursor)?),
            b"ds64" => {
                let bytes = cursor.rest.get(8..).and_then(<[u8]>::first_chunk);
                long_length = bytes.map(|bytes| u64::from_le_bytes(*bytes)).filter(|&length| length > 0);
            }
            b"data" => data = Some(at + 8..at + 8 + length),
            _ => {}
        }
        at += 8 + length + length % 2;
    };
    let (frame, step) = ((channels * encoding.size) as u64, (rate as f64).recip());
    let (frames, spare) = ((data.end - data.start) / frame, (data.end - data.start) % frame);
    // To the end of the file, the data may take in a byte of padding.
    if spare > u64::from(!warnings.is_empty()) {
        return Err(damaged(FORMAT, "its data ends within a frame"));
    }
    let rows = range::rows_by_step(options, Some(step), frames as usize)?;
    let [first, end] = rows.as_ref().map_or([0, frames], |rows| [rows.start as u64, rows.end as u64]);
    let bytes = source.part(data.start + first * frame..data.start + end * frame)?;
    let mut channels = encoding.channels(&bytes, channels, true)?;
    if matches!(code, A_LAW | MU_LAW) {
        channels.iter_mut().flatten().for_each(|sample| *sample = expanded(*sample as u8, code) / 32768.0);
    } else if encoding.kind != Kind::Float {
        let full_scale = 2f64.powi(8 * encoding.size as i32 - 1);
        let silence = if encoding.kind == Kind::Unsigned { full_scale } else { 0.0 };
        channels.iter_mut().flatten().for_each(|sample| *sample = (*sample - silence) / full_scale);
    }
    Ok(Table {
        sampling: Some(Sampling::new(step, "s")),
        first_row: rows.map(|rows| rows.start),
        warnings,
        ..Table::of_channels(channels)
    })
}

/// A byte of ITU-T G.711 as 16 bits: a sign, three bits of exponent and four of mantissa.
fn expanded(byte: u8, law: usize) -> f64 {
    let bits = i32::from(byte ^ if law == A_LAW { 0x55 } else { 0xff });
    let (exponent, mantissa) = (bits >> 4 & 7, bits & 15);
    let size = match law {
        A_LAW if exponent == 0 => 16 * mantissa + 8,
        A_LAW => (16 * mantissa + 264) << (exponent - 1),
        _ => ((8 * mantissa + 132) << exponent) - 132,
    };
    f64::from(if byte >= 0x80 { size } else { -size })
}

fn read_layout(mut cursor: Cursor) -> Result<Layout> {
    let (mut code, channels, rate) = (cursor.integer(2)?, cursor.integer(2)?, cursor.integer(4)?);
    let (_bytes_per_second, frame, bits) = (cursor.integer(4)?, cursor.integer(2)?, cursor.integer(2)?);
    if code == EXTENSIBLE {
        cursor.take(8, "the extensible header")?;
        code = cursor.integer(2)?;
    }
    let size = frame / channels.max(1);
    let kind = match (code, size) {
        (INTEGER | FLOAT | A_LAW | MU_LAW, _)
            if channels == 0 || rate == 0 || frame != size * channels || bits == 0 || bits > 8 * size =>
        {
            return Err(damaged(
                FORMAT,
                format!("it claims {channels} channels of {bits} bits in {frame} bytes at {rate} Hz"),
            ));
        }
        (INTEGER | A_LAW | MU_LAW, 1) => Kind::Unsigned,
        (INTEGER, 2..=8) => Kind::Signed,
        (FLOAT, 4 | 8) if bits == 8 * size => Kind::Float,
        _ => {
            return Err(Problem::new(
                ProblemKind::Unsupported,
                format!("the WAV file is compressed or unusual (format {code}, {bits} bits)"),
                "convert it to PCM",
            )
            .with_value(code));
        }
    };
    Ok(Layout { code, encoding: Encoding { kind, size, big_endian: false }, channels, rate })
}
