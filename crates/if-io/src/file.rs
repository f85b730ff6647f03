//! From a file to its signals.

use std::borrow::Cow;
use std::path::Path;

use crate::long::{LongTable, Split};
use crate::read::{table_of_file, unrepaired_bytes};
use crate::table::Table;
use crate::{Inspection, Reading, Record, Result, Unrepaired, select};

/// Reads the signals of a file, or of standard input if `path` is `-`.
///
/// Time and memory are linear in the file's size, unpacked. What a header claims is checked against the
/// bytes that are there before anything is allocated.
///
/// # Errors
/// If the file cannot be read, is damaged, has gaps that `reading` does not fill, or is ambiguous.
pub fn read(path: impl AsRef<Path>, reading: &Reading) -> Result<Record> {
    repaired(unrepaired(path.as_ref(), reading)?, reading)
}

/// As [`read`], from a file's contents.
///
/// # Errors
/// As [`read`].
pub fn read_bytes(bytes: &[u8], reading: &Reading) -> Result<Record> {
    repaired(unrepaired_bytes(bytes, reading)?, reading)
}

fn repaired(found: Unrepaired, reading: &Reading) -> Result<Record> {
    Ok(found.repaired(reading)?.record.map(Cow::into_owned))
}

/// As [`read`], but with nothing done to the samples.
pub fn unrepaired(path: &Path, reading: &Reading) -> Result<Unrepaired<'static>> {
    select::record(table_of_file(path, reading)?, reading)
}

/// The same for each value of the column `by`.
pub fn long_table(path: &Path, by: &str, reading: &Reading) -> Result<LongTable> {
    Split::of(table_of_file(path, reading)?, by, reading)?.records(reading)
}

/// Says what [`read`] understands of a file, and what it would take or why it would refuse. Of a long table, the
/// fullest series is shown.
///
/// # Errors
/// If the file cannot be read, or cannot be split into columns.
pub fn inspect(path: impl AsRef<Path>, reading: &Reading) -> Result<Inspection> {
    let mut table = table_of_file(path.as_ref(), reading)?;
    if let Some(by) = &reading.by {
        let split = Split::of(table, by, reading)?;
        let layout = Some(format!("{} series, of which the fullest is shown", split.count()));
        table = Table { layout, ..split.table(split.fullest()) };
    }
    crate::inspect::inspection(table, reading)
}
