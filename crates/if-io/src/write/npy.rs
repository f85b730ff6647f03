//! `.npy` of float64.

use std::io::{self, Write};

use super::spool::{Spool, write_values};

/// Room for any shape, so that rows can be written before their number is known.
pub(super) const HEADER_BYTES: usize = 128;

pub(super) fn header(shape: &[usize]) -> Vec<u8> {
    let shape = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let text = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}");
    let width = HEADER_BYTES - 11;
    [b"\x93NUMPY\x01\x00", &(width as u16 + 1).to_le_bytes()[..], format!("{text:width$}\n").as_bytes()]
        .concat()
}

/// Shape (channels, rows, samples). Zeros before a channel's last row make up for fewer rows.
pub(super) fn write_channels(out: &mut impl Write, spool: &Spool, shape: &[usize]) -> io::Result<()> {
    let most = spool.channels.iter().map(Vec::len).max().unwrap_or(0);
    out.write_all(&header(&[&[spool.channels.len(), most], shape].concat()))?;
    for rows in &spool.channels {
        for (index, &(_, place)) in rows.iter().enumerate() {
            if index + 1 == rows.len() {
                let padding = 8 * (most - rows.len()) as u64 * spool.samples as u64;
                io::copy(&mut io::Read::take(io::repeat(0), padding), out)?;
            }
            spool.transposed(&[place], |values| write_values(out, values))?;
        }
    }
    Ok(())
}
