//! Tells formats apart by their first bytes.

mod binary;
mod formats;
#[cfg(feature = "image")]
mod image;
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

use formats::SAVE_MAT_AGAIN;
#[cfg(feature = "text")]
pub use text::LineReader;

use crate::table::Table;
use crate::{Error, Inspection, ReadOptions, Record, Result, memory, select};

/// The most that is read from a pipe or device, whose end may never come.
const MOST_STREAMED_BYTES: u64 = 4 << 30;

/// Calls a format's reader, if its cargo feature is on.
macro_rules! reader {
    ($feature:literal, $name:literal, $call:expr) => {{
        #[cfg(feature = $feature)]
        let table: Result<Table> = $call;
        #[cfg(not(feature = $feature))]
        let table: Result<Table> = Err(Error::Data(format!(
            "this build cannot read {0} files; turn on the cargo feature {0}",
            $feature
        )));
        table.map(|table| Table { format: table.format.clone().or(Some($name.into())), ..table })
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
    select::record(open(path.as_ref(), options)?, options)
}

/// Says what [`read`] understands of a file, and what it would take or why it would refuse.
///
/// # Errors
/// If the file cannot be read, or cannot be split into columns.
pub fn inspect(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Inspection> {
    crate::inspect::inspection(open(path.as_ref(), options)?, options)
}

fn open(path: &Path, options: &ReadOptions) -> Result<Table> {
    memory::require(std::fs::metadata(path).map_or(0, |file| file.len() as usize))?;
    table(&contents(path).map_err(Error::reading(path))?, path.extension().and_then(|e| e.to_str()), options)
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
    let is_wave = bytes.get(8..12) == Some(b"WAVE");
    let is_mat = matches!(bytes.get(124..128), Some(b"\x00\x01IM" | b"\x01\x00MI"))
        || bytes.starts_with(b"MATLAB 5.0");
    match bytes {
        [] => Err(Error::Data("the file is empty; a signal needs at least one sample".into())),
        [b'P', b'K', 3, 4, ..] => reader!("xlsx", "Excel workbook", xlsx::read(bytes, options)),
        _ if options.sheet.is_some() => {
            Err(Error::Usage("--sheet is for .xlsx workbooks, and this is not one".into()))
        }
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            reader!("npy", "NumPy array", npy::read(bytes, options.field))
        }
        [b'R', b'I', b'F', b'F', ..] if is_wave => reader!("wav", "WAV", wav::read(bytes)),
        [0x89, b'P', b'N', b'G', ..] => reader!("image", "PNG image", image::read_png(bytes)),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            reader!("image", "TIFF image", image::read_tiff(bytes))
        }
        _ if is_mat && !bytes.starts_with(b"MATLAB 7.3") => {
            reader!("mat", "MAT, level 5", mat::read(bytes, options))
        }
        _ => formats::refusal(bytes)
            .map_or_else(|| reader!("text", "text", text::read(bytes, options)), Err)
            .map_err(|error| match extension.map(str::to_ascii_lowercase).as_deref() {
                _ if matches!(error, Error::Memory(_)) || formats::refusal(bytes).is_some() => error,
                Some("mat") if bytes.contains(&0) => {
                    Error::Data(format!("this is not a level 5 MAT file; {SAVE_MAT_AGAIN}"))
                }
                Some(format @ ("npy" | "wav" | "xlsx")) => {
                    Error::damaged(&format!(".{format}"), "it does not begin as one")
                }
                _ => error,
            }),
    }
}
