//! The Seismic Analysis Code's binary files, versions 6 and 7, in either byte order.

use super::widened;
use crate::error::damaged;
use crate::read::binary::{Cursor, Encoding, Kind};
use crate::table::{Column, Table};
use crate::{Problem, ProblemKind, Result, Sampling};

const FORMAT: &str = "SAC";
const HEADER: usize = 632;

/// Words of the header.
const STEP: usize = 0;
const VERSION: usize = 76;
const COUNT: usize = 79;
const CONTENT: usize = 85;
const IS_EVEN: usize = 105;

/// Of version 7: 22 of the header's values in double precision, the step first.
const FOOTER: usize = 176;

pub(in crate::read) fn read(bytes: &[u8]) -> Result<Table> {
    let mut cursor = Cursor { rest: bytes, big_endian: bytes[4 * VERSION] == 0, format: FORMAT };
    let (header, big_endian) = (cursor.take(HEADER, "the header")?, cursor.big_endian);
    let word = |index: usize| Cursor { rest: &header[4 * index..], big_endian, format: FORMAT }.integer(4);
    if matches!(word(CONTENT)?, 2 | 3 | 51) {
        return Err(Problem::new(
            ProblemKind::Unsupported,
            "the SAC file holds a spectrum or a grid, not a time series",
            "give the seismogram",
        ));
    }
    let (count, is_even) = (word(COUNT)?, word(IS_EVEN)? != 0);
    let mut series = |name: String| -> Result<Column> {
        let data = cursor.take(count.saturating_mul(4), &format!("a count of {count} samples"))?;
        let values =
            Encoding { kind: Kind::Float, size: 4, big_endian }.channels(data, 1, false)?.swap_remove(0);
        Ok(Column { names: Vec::from_iter(Some(name).filter(|name| !name.is_empty())), ..Column::of(values) })
    };
    let codes = [608, 440, 464, 600].map(|at| {
        String::from_utf8_lossy(&header[at..at + 8]).trim_matches([' ', '\0']).replace("-12345", "")
    });
    let mut columns = vec![series(codes.join(".").trim_matches('.').into())?];
    columns.extend((!is_even).then(|| series("time (s)".into())).transpose()?);
    let footer = cursor.take(if word(VERSION)? == 7 { FOOTER } else { 0 }, "the footer")?;
    if !cursor.rest.is_empty() {
        return Err(damaged(FORMAT, format!("{} bytes follow its {count} samples", cursor.rest.len())));
    }
    let step = Encoding { kind: Kind::Float, size: 8, big_endian }
        .decode(footer, 0, 1)
        .next()
        .unwrap_or(widened(f32::from_bits(word(STEP)? as u32)));
    let sampling = (is_even && step > 0.0 && step.is_normal()).then(|| Sampling::new(step, "s"));
    Ok(Table { columns, sampling, noun: "channel", may_hold_time: !is_even, ..Table::default() })
}
