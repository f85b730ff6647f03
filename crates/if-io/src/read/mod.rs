//! Tells formats apart by their first bytes.

mod binary;
#[cfg(feature = "mat")]
mod mat;
#[cfg(feature = "npy")]
mod npy;
#[cfg(feature = "text")]
mod text;
#[cfg(feature = "wav")]
mod wav;
#[cfg(feature = "xlsx")]
mod xlsx;

use std::io::Read;
use std::path::Path;

use crate::table::Table;
use crate::{Error, ReadOptions, Record, Result, select};

/// The most that is read from a pipe or device, whose end may never come.
const MOST_STREAMED_BYTES: u64 = 4 << 30;

const SAVE_MAT_AGAIN: &str = "in MATLAB or Octave, save it again with save('file.mat', 'x', '-v7')";

/// Calls a format's reader, if its cargo feature is on.
macro_rules! reader {
    ($feature:literal, $call:expr) => {{
        #[cfg(feature = $feature)]
        let table: Result<Table> = $call;
        #[cfg(not(feature = $feature))]
        let table: Result<Table> = Err(Error::Data(format!(
            "this build cannot read {0} files; turn on the cargo feature {0}",
            $feature
        )));
        table
    }};
}

/// Reads the signals of a file, or of standard input if `path` is `-`.
///
/// Time and memory are linear in the file's size. What a header claims is checked against the
/// bytes that are there before anything is allocated.
///
/// # Errors
/// If the file cannot be read, is damaged, has gaps that `options` does not fill, or is ambiguous.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Record> {
    let path = path.as_ref();
    let table = table(
        &contents(path).map_err(Error::reading(path))?,
        path.extension().and_then(|e| e.to_str()),
        options,
    )?;
    select::record(table, options)
}

/// As [`read`], from a file's contents.
///
/// # Errors
/// As [`read`].
pub fn read_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Record> {
    select::record(table(bytes, None, options)?, options)
}

fn contents(path: &Path) -> std::io::Result<Vec<u8>> {
    if path.is_file() && path != "-" {
        return std::fs::read(path);
    }
    let stream: Box<dyn Read> =
        if path == "-" { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
    let mut bytes = Vec::new();
    if stream.take(MOST_STREAMED_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_STREAMED_BYTES {
        return Err(std::io::Error::other("a stream may hold at most 4 GiB; save it to a file first"));
    }
    Ok(bytes)
}

fn table(bytes: &[u8], extension: Option<&str>, options: &ReadOptions) -> Result<Table> {
    let unsupported = |what: &str, remedy: &str| {
        Err(Error::Data(format!("this is {what}, which cannot be read; {remedy}")))
    };
    let is_wave = bytes.get(8..12) == Some(b"WAVE");
    let is_mat = matches!(bytes.get(124..128), Some(b"\x00\x01IM" | b"\x01\x00MI"))
        || bytes.starts_with(b"MATLAB 5.0");
    match bytes {
        [] => Err(Error::Data("the file is empty; a signal needs at least one sample".into())),
        [b'P', b'K', 3, 4, ..] => reader!("xlsx", xlsx::read(bytes, options)),
        _ if options.sheet.is_some() => {
            Err(Error::Usage("--sheet is for .xlsx workbooks, and this is not one".into()))
        }
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => reader!("npy", npy::read(bytes)),
        [b'R', b'I', b'F', b'F', ..] if is_wave => reader!("wav", wav::read(bytes)),
        _ if is_wave => unsupported("an RF64 or big-endian WAV file", "convert it to plain WAV"),
        _ if bytes.starts_with(b"MATLAB 7.3") => unsupported("a MAT 7.3 file (HDF5)", SAVE_MAT_AGAIN),
        _ if is_mat => reader!("mat", mat::read(bytes)),
        [0x89, b'H', b'D', b'F', ..] | [b'C', b'D', b'F', 1..=5, ..] => {
            unsupported("an HDF5 or NetCDF file", "save the signal as .npy or CSV")
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            unsupported("an old or encrypted Excel file", "save it as .xlsx without a password")
        }
        [0x1f, 0x8b, ..] => unsupported(
            "a gzip file",
            "unpack it first, or pipe it in: gunzip -c FILE | iterfilt decompose -",
        ),
        _ => reader!("text", text::read(bytes, options)).map_err(|error| {
            match extension.map(str::to_ascii_lowercase).as_deref() {
                Some("mat") if bytes.contains(&0) => {
                    Error::Data(format!("this is not a level 5 MAT file; {SAVE_MAT_AGAIN}"))
                }
                Some(format @ ("npy" | "wav" | "xlsx")) => {
                    Error::damaged(&format!(".{format}"), "it does not begin as one")
                }
                _ => error,
            }
        }),
    }
}
