//! Level 5 MAT files, uncompressed.

use std::io::{self, Write};

use super::spool::{Spool, write_values};
use crate::TimeColumn;
use crate::field::row_major;
use crate::time::DAY;

pub(super) const SIGNATURE: &str = "MATLAB 5.0 MAT-file, written by iterfilt";

/// MATLAB loads no larger variable from this format.
const MOST_VALUES: usize = ((1 << 31) - 256) / 8;

/// MATLAB's `datenum` of 1 January 1970.
const UNIX_EPOCH: f64 = 719_529.0;

pub(super) fn check_size(rows: usize, samples: usize) -> io::Result<()> {
    if rows.saturating_mul(samples) > MOST_VALUES {
        return Err(io::Error::other(format!(
            "{rows} components of {samples} samples pass the 2 GiB that a MAT variable holds; write .npy"
        )));
    }
    Ok(())
}

/// One matrix per channel, with a row for each row: `variable`, or `variable1`, `variable2` and so on.
pub(super) fn write(
    out: &mut impl Write,
    spool: &Spool,
    variable: &str,
    time: Option<&TimeColumn>,
    shape: &[usize],
) -> io::Result<()> {
    write!(out, "{:116}", SIGNATURE)?;
    out.write_all(b"\0\0\0\0\0\0\0\0\x00\x01IM")?;
    for (number, rows) in (1..).zip(&spool.channels) {
        let name = if spool.channels.len() == 1 { variable.into() } else { format!("{variable}{number}") };
        if shape.len() > 1 {
            begin_matrix(out, &name, &[shape, &[rows.len()]].concat())?;
            let reversed: Vec<usize> = shape.iter().rev().copied().collect();
            rows.iter()
                .try_for_each(|(_, place)| write_values(out, &row_major(&spool.row(*place)?, &reversed)))?;
            continue;
        }
        begin_matrix(out, &name, &[rows.len(), spool.samples])?;
        spool.transposed(&rows.iter().map(|(_, place)| *place).collect::<Vec<_>>(), |values| {
            write_values(out, values)
        })?;
    }
    if let Some(time) = time {
        begin_matrix(out, "time", &[1, time.values.len()])?;
        for &value in &time.values {
            write_values(out, &[if time.is_calendar { UNIX_EPOCH + value / DAY } else { value }])?;
        }
    }
    Ok(())
}

/// All of a matrix of doubles but its values, which follow column by column.
fn begin_matrix(out: &mut impl Write, name: &str, shape: &[usize]) -> io::Result<()> {
    const INT8: usize = 1;
    const INT32: usize = 5;
    const UINT32: usize = 6;
    const DOUBLE: usize = 9;
    const MATRIX: usize = 14;
    const DOUBLE_CLASS: usize = 6;
    let words =
        |words: &[usize]| words.iter().flat_map(|&word| (word as u32).to_le_bytes()).collect::<Vec<_>>();
    let (padded, bytes) = (name.len().next_multiple_of(8), 8 * shape.iter().product::<usize>());
    let padding = &[0][..shape.len() % 2];
    let head = [
        MATRIX,
        40 + 4 * (shape.len() + padding.len()) + padded + bytes,
        UINT32,
        8,
        DOUBLE_CLASS,
        0,
        INT32,
        4 * shape.len(),
    ];
    out.write_all(&words(&[&head, shape, padding, &[INT8, name.len()]].concat()))?;
    write!(out, "{name:\0<padded$}")?;
    out.write_all(&words(&[DOUBLE, bytes]))
}
