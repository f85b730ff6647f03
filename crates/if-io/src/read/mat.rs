//! MATLAB's level 5 MAT files, as saved with `-v6` or `-v7`. (`matfile` passes over what it cannot
//! read in silence, and the user should be told.)

use std::io::Read;

use super::binary::{Cursor, Encoding, Kind};
use crate::error::quoted;
use crate::table::{Column, MOST_UNPACKED_BYTES, Table, check_columns};
use crate::{Error, Result, Sampling};

const FORMAT: &str = "MAT";
const HEADER: usize = 128;
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;

const STRUCT_CLASS: usize = 2;
const NUMERIC_CLASSES: std::ops::RangeInclusive<usize> = 6..=15;
const OPAQUE_CLASS: usize = 17;
const COMPLEX_FLAG: usize = 0x800;
const DEEPEST_STRUCT: usize = 8;

pub(super) fn read(bytes: &[u8]) -> Result<Table> {
    let mut cursor = Cursor { rest: bytes, big_endian: false, format: FORMAT };
    cursor.big_endian = cursor.take(HEADER, "the header")?.ends_with(b"MI");
    let (mut columns, mut allowance) = (Vec::new(), MOST_UNPACKED_BYTES);
    while !cursor.rest.is_empty() {
        let (mut kind, mut body) = element(&mut cursor)?;
        let unpacked;
        if kind == COMPRESSED {
            unpacked = unpack(body, &mut allowance)?;
            (kind, body) = element(&mut Cursor { rest: &unpacked, ..cursor })?;
        }
        if kind != MATRIX {
            return Err(Error::damaged(
                FORMAT,
                format!("an element of type {kind} stands where a variable should"),
            ));
        }
        read_variable(body, None, 0, &mut columns)?;
    }
    let sampling = columns.iter().find_map(stated_sampling);
    Ok(Table { columns, noun: "variable", sampling, may_hold_time: true, ..Table::default() })
}

/// The type and the contents of the next data element.
fn element<'a>(cursor: &mut Cursor<'a>) -> Result<(usize, Cursor<'a>)> {
    let tag = cursor.integer(4)?;
    let (kind, length, alignment) =
        if tag >> 16 == 0 { (tag, cursor.integer(4)?, 8) } else { (tag & 0xffff, tag >> 16, 4) };
    let rest = cursor.take(length, "a variable")?;
    if kind != COMPRESSED {
        cursor.skip_padding(length.next_multiple_of(alignment) - length);
    }
    Ok((kind, Cursor { rest, ..*cursor }))
}

/// The buffer grows only as data really comes, and no further than the element inside claims.
fn unpack(packed: Cursor, allowance: &mut u64) -> Result<Vec<u8>> {
    let (mut decoder, mut unpacked) = (flate2::read::ZlibDecoder::new(packed.rest), vec![0; 8]);
    decoder.read_exact(&mut unpacked).map_err(|cause| Error::damaged(FORMAT, cause))?;
    let mut tag = Cursor { rest: &unpacked, ..packed };
    let (kind, length) = (tag.integer(4)?, tag.integer(4)? as u64);
    let too_large =
        || Error::Data("the MAT file unpacks to over 4 GiB, the limit; save the signal alone".into());
    *allowance = allowance.checked_sub(length).ok_or_else(too_large)?;
    if kind == MATRIX {
        // Reading past the end makes the decoder verify its checksum.
        decoder.take(length + 8).read_to_end(&mut unpacked).map_err(|cause| Error::damaged(FORMAT, cause))?;
    }
    Ok(unpacked)
}

fn read_variable(
    mut body: Cursor,
    field: Option<String>,
    depth: usize,
    columns: &mut Vec<Column>,
) -> Result<()> {
    if body.rest.is_empty() {
        return Ok(());
    }
    let flags = element(&mut body)?.1.integer(4)?;
    let (class, mut shape) = (flags & 0xff, Vec::new());
    if class != OPAQUE_CLASS {
        let mut lengths = element(&mut body)?.1;
        while !lengths.rest.is_empty() && shape.len() < 64 {
            shape.push(lengths.integer(4)?);
        }
    }
    let own_name = name(element(&mut body)?.1.rest);
    let name = field.unwrap_or(own_name);
    let channels = match class {
        // MATLAB keeps the workings of objects in a variable without a name.
        _ if name.is_empty() => return Ok(()),
        STRUCT_CLASS if shape == [1, 1] && depth < DEEPEST_STRUCT => {
            return read_fields(body, &name, depth, columns);
        }
        _ if !NUMERIC_CLASSES.contains(&class) => Err(
            "is text, a cell array, a sparse matrix or an object; save the signal as a plain numeric array"
                .into(),
        ),
        _ if flags & COMPLEX_FLAG != 0 => Err("is complex; save real(x), imag(x) or abs(x)".into()),
        _ => {
            let (encoding, data) = numbers(&mut body, &name, &shape)?;
            encoding.array_channels(data, &shape, true).map_err(|error| error.to_string())
        }
    };
    match channels {
        Err(reason) => {
            columns.push(Column { names: vec![name], unusable: Some(reason), ..Column::default() })
        }
        Ok(channels) => {
            let in_matrix = channels.len() > 1;
            for (number, values) in (1..).zip(channels) {
                let names =
                    in_matrix.then(|| format!("{name}:{number}")).into_iter().chain([name.clone()]).collect();
                columns.push(Column { names, in_matrix, ..Column::of(values) });
            }
        }
    }
    check_columns(columns.len())
}

fn read_fields(mut body: Cursor, parent: &str, depth: usize, columns: &mut Vec<Column>) -> Result<()> {
    let name_length = element(&mut body)?.1.integer(4)?;
    for field in element(&mut body)?.1.rest.chunks(name_length.max(1)) {
        read_variable(element(&mut body)?.1, Some(format!("{parent}.{}", name(field))), depth + 1, columns)?;
    }
    Ok(())
}

fn name(bytes: &[u8]) -> String {
    const LONGEST: usize = 256;
    String::from_utf8_lossy(
        bytes[..bytes.len().min(LONGEST)].split(|&byte| byte == 0).next().unwrap_or_default(),
    )
    .into()
}

/// MATLAB stores an array in the narrowest type that holds its values, whatever its class.
fn numbers<'a>(body: &mut Cursor<'a>, name: &str, shape: &[usize]) -> Result<(Encoding, &'a [u8])> {
    let (code, data) = element(body)?;
    let (kind, size) = match code {
        1 | 3 | 5 => (Kind::Signed, 1 << (code / 2)),
        2 | 4 | 6 => (Kind::Unsigned, 1 << (code / 2 - 1)),
        7 => (Kind::Float, 4),
        9 => (Kind::Float, 8),
        12 => (Kind::Signed, 8),
        13 => (Kind::Unsigned, 8),
        _ => return Err(Error::damaged(FORMAT, format!("{} has data of type {code}", quoted(name)))),
    };
    if shape.iter().try_fold(size, |total: usize, &length| total.checked_mul(length)) != Some(data.rest.len())
    {
        let cause = format!("{} claims the shape {shape:?} but has {} bytes", quoted(name), data.rest.len());
        return Err(Error::damaged(FORMAT, cause));
    }
    Ok((Encoding { kind, size, big_endian: body.big_endian }, data.rest))
}

/// The scalar `Fs`, by MATLAB's convention the sample rate in hertz.
fn stated_sampling(column: &Column) -> Option<Sampling> {
    let name = column.names.first()?.rsplit('.').next()?.to_lowercase();
    let is_rate = ["fs", "srate", "samplerate", "sample_rate", "sampling_rate"].contains(&name.as_str());
    let [rate] = column.values[..] else { return None };
    (is_rate && rate > 0.0 && rate.recip().is_normal()).then(|| Sampling::new(rate.recip(), "s"))
}
