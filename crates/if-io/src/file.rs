//! From a file to its signals. Reading ends with samples that have gaps; repairs are `if-record`'s.

use std::borrow::Cow;
use std::path::Path;

use if_record::{Reading, Record, Unrepaired};

use crate::read::{table_of_file, unrepaired_bytes};
use crate::{Inspection, ReadOptions, Result, select};

/// Reads the signals of a file, or of standard input if `path` is `-`.
///
/// Time and memory are linear in the file's size, unpacked. What a header claims is checked against the
/// bytes that are there before anything is allocated.
///
/// # Errors
/// If the file cannot be read, is damaged, has gaps that `options` does not fill, or is ambiguous.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Record> {
    let reading = options.reading();
    repaired(unrepaired(path.as_ref(), &reading)?, &reading)
}

/// Says what [`read`] understands of a file, and what it would take or why it would refuse.
///
/// # Errors
/// If the file cannot be read, or cannot be split into columns.
pub fn inspect(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Inspection> {
    Ok(inspection(path.as_ref(), &options.reading())?)
}

/// As [`read`], from a file's contents.
///
/// # Errors
/// As [`read`].
pub fn read_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Record> {
    let reading = options.reading();
    repaired(unrepaired_bytes(bytes, &reading)?, &reading)
}

fn repaired(found: Unrepaired, reading: &Reading) -> Result<Record> {
    Ok(found.repaired(reading)?.map(Cow::into_owned))
}

/// As [`read`], but with nothing done to the samples.
pub fn unrepaired(path: &Path, reading: &Reading) -> if_record::Result<Unrepaired<'static>> {
    select::record(table_of_file(path, reading)?, reading)
}

/// As [`inspect`].
pub fn inspection(path: &Path, reading: &Reading) -> if_record::Result<Inspection> {
    crate::inspect::inspection(table_of_file(path, reading)?, reading)
}
