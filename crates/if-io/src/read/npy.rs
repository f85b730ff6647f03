//! NumPy's `.npy`, versions 1 to 3.

use super::binary::{Cursor, Encoding, Kind};
use crate::error::quoted;
use crate::table::{Table, check_field};
use crate::{Error, Result};

const FORMAT: &str = ".npy";

pub(super) fn read(bytes: &[u8], as_field: bool) -> Result<Table> {
    let mut cursor = Cursor { rest: bytes, big_endian: false, format: FORMAT };
    let header_length = match cursor.take(8, "the header")?[6] {
        1 => cursor.integer(2)?,
        2 | 3 => cursor.integer(4)?,
        version => return Err(Error::damaged(FORMAT, format!("its version is {version}, not 1, 2 or 3"))),
    };
    let header = String::from_utf8_lossy(cursor.take(header_length, "the header")?).replace('"', "'");
    let malformed = || Error::damaged(FORMAT, format!("its header is {}", quoted(&header)));
    let value = |key: &str| {
        Some(header.split_once(&format!("'{key}'"))?.1.trim_start().strip_prefix(':')?.trim_start())
    };

    let encoding = encoding(value("descr").ok_or_else(malformed)?)?;
    let order = value("fortran_order").filter(|text| text.starts_with("True") || text.starts_with("False"));
    let fortran_order = order.ok_or_else(malformed)?.starts_with("True");
    let shape = value("shape").and_then(shape).ok_or_else(malformed)?;
    if as_field {
        check_field(&shape)?;
    }
    let size = shape.iter().try_fold(encoding.size, |size, &length| size.checked_mul(length));
    let data = cursor.take(size.unwrap_or(usize::MAX), &format!("the shape {shape:?}"))?;
    if !cursor.rest.is_empty() {
        return Err(Error::damaged(
            FORMAT,
            format!("{} bytes follow the array of shape {shape:?}", cursor.rest.len()),
        ));
    }
    let is_half = encoding.kind == Kind::Float && encoding.size == 2;
    if as_field {
        return Ok(Table {
            columns: vec![encoding.field(data, &shape, fortran_order)?],
            noun: "field",
            is_half,
            ..Table::default()
        });
    }
    let channels = encoding.array_channels(data, &shape, fortran_order).map_err(|error| {
        if let Error::Data(cause) = error { Error::Data(format!("the array: {cause}")) } else { error }
    })?;
    Ok(Table { may_hold_time: true, is_half, ..Table::of_channels(channels) })
}

fn shape(text: &str) -> Option<Vec<usize>> {
    let lengths = text
        .strip_prefix('(')?
        .split_once(')')?
        .0
        .split(',')
        .map(|length| length.trim().trim_end_matches('L'));
    lengths
        .filter(|length| !length.is_empty())
        .map(|length| length.parse().ok())
        .collect::<Option<Vec<_>>>()
        .filter(|shape| shape.len() <= 64)
}

fn encoding(text: &str) -> Result<Encoding> {
    let Some((descr, _)) = text.strip_prefix('\'').and_then(|rest| rest.split_once('\'')) else {
        return Err(Error::Data(
            "the array has named fields; save one of them: np.save(path, array['name'])".into(),
        ));
    };
    let (kind, size) = match descr.trim_start_matches(['<', '>', '|', '=']) {
        "b1" | "u1" => (Kind::Unsigned, 1),
        "u2" => (Kind::Unsigned, 2),
        "u4" => (Kind::Unsigned, 4),
        "u8" => (Kind::Unsigned, 8),
        "i1" => (Kind::Signed, 1),
        "i2" => (Kind::Signed, 2),
        "i4" => (Kind::Signed, 4),
        "i8" => (Kind::Signed, 8),
        "f2" => (Kind::Float, 2),
        "f4" => (Kind::Float, 4),
        "f8" => (Kind::Float, 8),
        // The format does not say which long double it holds; take this machine's kind.
        "f16" if cfg!(target_arch = "x86_64") => (Kind::Float, 16),
        code if code.starts_with('c') => {
            return Err(Error::Data(
                "the array is complex; save array.real, array.imag or abs(array)".into(),
            ));
        }
        _ => {
            return Err(Error::Data(format!(
                "the array's dtype is {}, not a real number; save array.astype(float)",
                quoted(descr)
            )));
        }
    };
    Ok(Encoding { kind, size, big_endian: descr.starts_with('>') })
}
