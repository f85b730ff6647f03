//! Opens a file, and hands it to the reader of its format.

#[cfg(feature = "archive")]
mod archive;
mod binary;
#[cfg(feature = "edf")]
mod edf;
#[cfg(feature = "flac")]
mod flac;
mod formats;
#[cfg(feature = "hdf5")]
mod hdf5;
#[cfg(feature = "image")]
mod image;
#[cfg(feature = "mat")]
mod mat;
#[cfg(feature = "mat")]
mod mat4;
#[cfg(feature = "netcdf")]
mod netcdf;
#[cfg(feature = "npy")]
mod npy;
#[cfg(feature = "seismic")]
mod seismic;
#[cfg(feature = "text")]
mod text;
mod variables;
#[cfg(feature = "wav")]
mod wav;
#[cfg(feature = "xlsx")]
mod xlsx;

use std::io::Read;
use std::path::Path;

use formats::Signature;
#[cfg(feature = "text")]
pub use text::LineReader;

use crate::table::Table;
use crate::{Error, Inspection, ReadOptions, Record, Result, memory, select};

/// The most that is read from a pipe or device, whose end may never come.
const MOST_STREAMED_BYTES: u64 = 4 << 30;

const DEEPEST: usize = 3;

/// The extensions of files that are never text.
const BINARY: [&str; 13] =
    ["mat", "npy", "npz", "wav", "flac", "xlsx", "h5", "hdf5", "nc", "edf", "bdf", "mseed", "sac"];

/// Calls a format's reader, if its cargo feature is on.
macro_rules! reader {
    ($feature:literal, $name:literal, $call:expr) => {{
        #[cfg(feature = $feature)]
        let table: Result<Table> = $call;
        #[cfg(not(feature = $feature))]
        let table: Result<Table> = Err(Error::Data(format!(
            "this build cannot read the format {}; turn on the cargo feature {}",
            $name, $feature
        )));
        table.map(|table| Table { format: table.format.clone().or(Some($name.into())), ..table })
    }};
}

/// Reads the signals of a file, or of standard input if `path` is `-`.
///
/// Time and memory are linear in the file's size, unpacked. What a header claims is checked against the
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

/// A file that need not be read whole, or its contents.
#[derive(Clone, Copy)]
enum Source<'a> {
    File(&'a Path),
    Bytes(&'a [u8]),
}

impl Source<'_> {
    fn length(self) -> u64 {
        match self {
            Self::File(path) => std::fs::metadata(path).map_or(0, |file| file.len()),
            Self::Bytes(bytes) => bytes.len() as u64,
        }
    }
}

fn open(path: &Path, options: &ReadOptions) -> Result<Table> {
    let mut head = Vec::new();
    if path.is_file() && path != "-" {
        std::fs::File::open(path)
            .and_then(|file| file.take(formats::HEAD as u64).read_to_end(&mut head))
            .map_err(Error::reading(path))?;
    }
    if let Some(signature @ (Signature::Hdf5 | Signature::Mat7 | Signature::NetCdf)) =
        Signature::of(&head).filter(|_| options.sheet.is_none())
    {
        return in_parts(&signature, Source::File(path), options);
    }
    let (extension, is_wfdb) = (
        path.extension().and_then(|e| e.to_str()),
        path.with_extension("hea").is_file() && head.iter().any(|&byte| byte < 9),
    );
    if is_wfdb && extension == Some("dat") || extension == Some("hea") && !head.is_empty() {
        return Err(formats::wfdb());
    }
    memory::require(Source::File(path).length() as usize)?;
    table(&contents(path).map_err(Error::reading(path))?, extension, 0, options)
}

/// As [`read`], from a file's contents.
///
/// # Errors
/// As [`read`].
pub fn read_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Record> {
    select::record(table(bytes, None, 0, options)?, options)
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

/// `depth` counts the archives around it.
fn table(bytes: &[u8], extension: Option<&str>, depth: usize, options: &ReadOptions) -> Result<Table> {
    use Signature::{
        Edf, Flac, Gzip, Hdf5, Mat4, Mat5, Mat7, MiniSeed, NetCdf, Npy, Other, Png, Sac, Tiff, Wav, Zip,
    };
    let signature = Signature::of(bytes);
    let has_variables =
        matches!(signature, Some(Npy | Mat4 | Mat5 | Mat7 | Hdf5 | NetCdf | Edf | MiniSeed | Gzip | Zip));
    match signature {
        _ if bytes.is_empty() => {
            Err(Error::Data("the file is empty; a signal needs at least one sample".into()))
        }
        Some(Other(name, remedy)) => Err(formats::refusal(name, remedy)),
        _ if options.slice.is_some() && !has_variables => Err(no_slices()),
        Some(Gzip | Zip) if depth >= DEEPEST => {
            Err(formats::refusal("an archive deep within others", "unpack it first"))
        }
        Some(Gzip) => reader!(
            "archive",
            "gzip",
            archive::gunzipped(bytes).and_then(|inner| within(&inner, "gzip", depth, options))
        ),
        Some(Zip) => reader!("archive", "zip", zipped(bytes, depth, options)),
        _ if options.sheet.is_some() => {
            Err(Error::Usage("--sheet is for .xlsx workbooks and zip archives, and this is neither".into()))
        }
        Some(signature @ (Hdf5 | Mat7 | NetCdf)) => in_parts(&signature, Source::Bytes(bytes), options),
        Some(Npy) => reader!("npy", "NumPy array", npy::read(bytes, options)),
        Some(Mat4) => reader!("mat", "MAT, level 4", mat4::read(bytes, options)),
        Some(Mat5) => reader!("mat", "MAT, level 5", mat::read(bytes, options)),
        Some(Wav) => reader!("wav", "WAV", wav::read(bytes)),
        Some(Flac) => reader!("flac", "FLAC", flac::read(bytes)),
        Some(Png) => reader!("image", "PNG image", image::read_png(bytes)),
        Some(Tiff) => reader!("image", "TIFF image", image::read_tiff(bytes)),
        Some(Edf) => reader!("edf", "EDF", edf::read(bytes, options)),
        Some(MiniSeed) => reader!("seismic", "miniSEED", seismic::miniseed::read(bytes, options)),
        Some(Sac) => reader!("seismic", "SAC", seismic::sac::read(bytes)),
        None => reader!("text", "text", text::read(bytes, options)).map_err(|error| {
            match extension.map(str::to_ascii_lowercase) {
                Some(format)
                    if BINARY.contains(&format.as_str())
                        && matches!(error, Error::Data(_))
                        && (format != "mat" || bytes.contains(&0)) =>
                {
                    Error::damaged(&format!(".{format}"), "it does not begin as one")
                }
                _ => error,
            }
        }),
    }
}

fn no_slices() -> Error {
    Error::Usage("--slice is for files of arrays, such as NetCDF, HDF5, MAT and NumPy's; leave it out".into())
}

#[cfg_attr(not(all(feature = "hdf5", feature = "netcdf")), allow(unused_variables))]
fn in_parts(signature: &Signature, source: Source, options: &ReadOptions) -> Result<Table> {
    match signature {
        Signature::NetCdf => reader!("netcdf", "NetCDF 3", netcdf::read(source, options)),
        _ => reader!("hdf5", "HDF5", hdf5::read(source, matches!(signature, Signature::Mat7), options)),
    }
}

#[cfg(feature = "archive")]
fn zipped(bytes: &[u8], depth: usize, options: &ReadOptions) -> Result<Table> {
    match archive::unzipped(bytes, options)? {
        archive::Contents::Arrays(table) => Ok(*table),
        archive::Contents::Workbook if options.slice.is_some() => Err(no_slices()),
        archive::Contents::Workbook => reader!("xlsx", "Excel workbook", xlsx::read(bytes, options)),
        archive::Contents::File(inner, name) => {
            let sheet = options.sheet.clone().filter(|word| name.ends_with(".xlsx") && !name.ends_with(word));
            within(
                &inner,
                &format!("zip, {}", crate::error::quoted(&name)),
                depth,
                &ReadOptions { sheet, ..options.clone() },
            )
        }
    }
}

fn within(bytes: &[u8], archive: &str, depth: usize, options: &ReadOptions) -> Result<Table> {
    let table = table(bytes, None, depth + 1, options)?;
    Ok(Table { format: table.format.as_ref().map(|format| format!("{archive}: {format}")), ..table })
}

/// A library's panic on a damaged file must not end the program.
fn contained(format: &str, read: impl FnOnce() -> Result<Table>) -> Result<Table> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Error::damaged(format, "its structure makes no sense")))
}
