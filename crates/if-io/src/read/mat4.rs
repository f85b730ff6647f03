//! MATLAB's level 4 MAT files: matrices, one after another.

use if_core::engine::cell_count;

use super::binary::{Cursor, Encoding, Kind, Strided};
use super::variables::{self, Variable};
use crate::error::{complex, damaged, unusable};
use crate::table::{Table, check_columns};
use crate::{Reading, Result};

const FORMAT: &str = "level 4 MAT";

pub(super) fn read(bytes: &[u8], options: &Reading) -> Result<Table> {
    let (mut cursor, mut all) = (Cursor { rest: bytes, big_endian: false, format: FORMAT }, Vec::new());
    while !cursor.rest.is_empty() {
        // The digits of the type: the byte order, zero, how values are stored, and what they are.
        cursor.big_endian = Cursor { big_endian: false, ..cursor }.integer(4)? >= 1000;
        let (code, shape, is_complex, length) = (
            cursor.integer(4)?,
            vec![cursor.integer(4)?, cursor.integer(4)?],
            cursor.integer(4)? > 0,
            cursor.integer(4)?,
        );
        let name = String::from_utf8_lossy(cursor.take(length, "a name")?).trim_end_matches('\0').to_string();
        let types = [
            (Kind::Float, 8),
            (Kind::Float, 4),
            (Kind::Signed, 4),
            (Kind::Signed, 2),
            (Kind::Unsigned, 2),
            (Kind::Unsigned, 1),
        ];
        let Some(&(kind, size)) = types
            .get(code / 10 % 100)
            .filter(|_| code / 1000 == usize::from(cursor.big_endian) && code % 10 < 3)
        else {
            return Err(damaged(FORMAT, format!("a variable has the type {code}")));
        };
        let data = cursor.take(
            cell_count([shape[0], shape[1], size, 1 + usize::from(is_complex)]),
            &format!("the shape {shape:?}"),
        )?;
        let layout =
            Strided::packed(Encoding { kind, size, big_endian: cursor.big_endian }, shape.clone(), true);
        all.push(match code % 10 {
            0 if is_complex => Variable::unusable(name, complex()),
            0 => Variable::new(name, shape, move |block| layout.gather(data, block)),
            _ => Variable::unusable(
                name,
                unusable("is text or a sparse matrix", "save the signal as a plain numeric array"),
            ),
        });
        check_columns(all.len())?;
    }
    variables::table(&all, "variable", options)
}
