//! Opens a file, tells its format, and hands it to that format's reader.

use std::borrow::Cow;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{FORMATS, Format, Reader, Signature, TEXT, WFDB, WORKBOOK, foreign, signatures};
use crate::error::{damaged, unreadable};
use crate::table::Table;
use crate::{Problem, ProblemKind, Reading, Result, Unrepaired, memory, quoted, select};

/// The most that is read from a pipe or device, whose end may never come.
const MOST_STREAMED_BYTES: u64 = 4 << 30;
const DEEPEST: usize = 3;

/// A file that need not be read whole, or its contents.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    File(&'a Path),
    Bytes(&'a [u8]),
}

impl<'a> Source<'a> {
    /// As many of these bytes as there are.
    pub fn part(self, bytes: Range<u64>) -> Result<Cow<'a, [u8]>> {
        let (start, end) = (bytes.start.min(self.length()), bytes.end.min(self.length()));
        let path = match self {
            Self::Bytes(all) => return Ok(all[start as usize..end as usize].into()),
            Self::File(path) => path,
        };
        let mut part = Vec::new();
        memory::grow(&mut part, (end - start) as usize)?;
        let read = |mut file: std::fs::File| {
            file.seek(SeekFrom::Start(start)).and_then(|_| file.take(end - start).read_to_end(&mut part))
        };
        std::fs::File::open(path).and_then(read).map_err(unreadable(path))?;
        Ok(part.into())
    }

    pub fn length(self) -> u64 {
        match self {
            Self::File(path) => std::fs::metadata(path).map_or(0, |file| file.len()),
            Self::Bytes(bytes) => bytes.len() as u64,
        }
    }
}

impl Format {
    /// Fails for one that is known, and cannot be read.
    fn of(bytes: &[u8]) -> Result<Option<&'static Self>> {
        if let Some(refusal) = foreign::in_text(bytes) {
            return Err(refusal);
        }
        let sure =
            FORMATS.iter().find(|format| matches!(format.signature, Signature::Sure(fits) if fits(bytes)));
        if sure.is_some() {
            return Ok(sure);
        }
        let weak = FORMATS
            .iter()
            .find(|format| matches!(format.signature, Signature::UnlessText(fits) if fits(bytes)));
        let foreign = foreign::recognised(bytes).filter(|_| weak.is_none() || !bytes.starts_with(b"ID3"));
        foreign.map_or_else(|| Ok(weak.filter(|_| !signatures::is_text(bytes))), Err)
    }

    /// `depth` counts the archives around it.
    pub(super) fn read(&self, bytes: &[u8], depth: usize, options: &Reading) -> Result<Table> {
        let (feature, reader) = self.reader;
        self.named(match reader {
            _ if options.slice.is_some() && !self.has_arrays => {
                let fault = "`slice` is for files of arrays, such as NetCDF, HDF5, MAT and NumPy's";
                Err(Problem::misuse(fault, "leave it out"))
            }
            Some(Reader::Archive(_)) if depth >= DEEPEST => {
                Err(foreign::refusal("an archive deep within others", "unpack it first"))
            }
            Some(Reader::Archive(read)) => read(bytes, depth, options),
            None => {
                let fault = format!("this build cannot read the format {}", self.name);
                Err(Problem::new(
                    ProblemKind::Unsupported,
                    fault,
                    format!("turn on the cargo feature {feature}"),
                ))
            }
            _ if options.sheet.is_some() => {
                let fault = "`sheet` is for .xlsx workbooks and zip archives, and this is neither";
                Err(Problem::misuse(fault, "leave it out"))
            }
            Some(Reader::Whole(read)) => read(bytes, options),
            Some(Reader::InParts(read)) => read(Source::Bytes(bytes), options),
        })
    }

    fn named(&self, table: Result<Table>) -> Result<Table> {
        table.map(|table| Table { format: table.format.clone().or(Some(self.name.into())), ..table })
    }
}

/// Of standard input if `path` is `-`.
pub(crate) fn table_of_file(path: &Path, options: &Reading) -> Result<Table> {
    #[cfg(feature = "parquet")]
    if path.is_dir() {
        return foreign::by_name(path).map_or_else(|| super::parquet::read_folder(path), Err);
    }
    let is_file = path.is_file() && path != "-";
    let head = if is_file { Source::File(path).part(0..signatures::HEAD as u64)? } else { Cow::default() };
    let extension = path.extension().and_then(|extension| extension.to_str());
    let header: Option<PathBuf> = match extension {
        Some("hea") if !head.is_empty() => Some(path.into()),
        #[cfg(feature = "wfdb")]
        Some("dat" | "mat") if head.iter().any(|&byte| !(9..127).contains(&byte)) => {
            super::wfdb::header_of(path)
        }
        _ => None,
    };
    let is_wfdb = header.is_some();
    let (format, own) = match Format::of(&head) {
        _ if is_wfdb => (Some(&WFDB), header.as_deref().unwrap_or(path)),
        Ok(None) if has_late_hdf5(path) => (Format::of(signatures::HDF5)?, path),
        format => (format.ok().flatten(), path),
    };
    if let Some(format @ Format { reader: (_, Some(Reader::InParts(read))), .. }) =
        format.filter(|own| options.sheet.is_none() && (own.has_arrays || options.slice.is_none()))
    {
        return format.named(read(Source::File(own), options));
    }
    if is_wfdb {
        return WFDB.read(&head, 0, options);
    }
    if let Some(refusal) = foreign::by_name(path) {
        return Err(refusal);
    }
    memory::require(Source::File(path).length() as usize)?;
    table(&contents(path).map_err(unreadable(path))?, extension, 0, options)
}

/// After a block of the user's own, of any size.
pub(super) fn has_late_hdf5(path: &Path) -> bool {
    let has_it = |at: u64| Source::File(path).part(at..at + 8).is_ok_and(|start| *start == *signatures::HDF5);
    path.is_file() && path != "-" && signatures::hdf5_starts(Source::File(path).length()).any(has_it)
}

pub(crate) fn unrepaired_bytes(bytes: &[u8], options: &Reading) -> Result<Unrepaired<'static>> {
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

fn table(bytes: &[u8], extension: Option<&str>, depth: usize, options: &Reading) -> Result<Table> {
    if bytes.is_empty() {
        return Err(Problem::new(
            ProblemKind::Empty,
            "the file is empty",
            "a signal needs at least one sample",
        ));
    }
    if let Some(format) = Format::of(bytes)? {
        return format.read(bytes, depth, options);
    }
    let extension = extension.unwrap_or_default().to_ascii_lowercase();
    // Octave saves text as `.mat`.
    let is_never_text = FORMATS.iter().any(|format| format.extensions.contains(&extension.as_str()))
        && (extension != "mat" || bytes.contains(&0));
    TEXT.read(bytes, depth, options).map_err(|problem| {
        match is_never_text && problem.kind().is_of_the_data() {
            true => damaged(&format!(".{extension}"), "it does not begin as one"),
            false => problem,
        }
    })
}

#[cfg(feature = "archive")]
pub(super) fn gunzipped(bytes: &[u8], depth: usize, options: &Reading) -> Result<Table> {
    within(&super::archive::gunzipped(bytes)?, "gzip", depth, options)
}

#[cfg(feature = "archive")]
pub(super) fn zipped(bytes: &[u8], depth: usize, options: &Reading) -> Result<Table> {
    use super::archive::{Contents, unzipped};
    match unzipped(bytes, options)? {
        Contents::Arrays(table) => Ok(*table),
        Contents::Workbook => WORKBOOK.read(bytes, depth, options),
        Contents::File(inner, name) => {
            let mut options = options.clone();
            options.sheet.take_if(|word| !name.ends_with(".xlsx") || name.ends_with(&**word));
            within(&inner, &format!("zip, {}", quoted(&name)), depth, &options)
        }
    }
}

fn within(bytes: &[u8], archive: &str, depth: usize, options: &Reading) -> Result<Table> {
    let table = table(bytes, None, depth + 1, options)?;
    Ok(Table { format: table.format.as_ref().map(|format| format!("{archive}: {format}")), ..table })
}
