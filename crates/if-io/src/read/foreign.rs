//! Formats that cannot be read are named, with a way out.

use std::path::Path;

use super::signatures::{is_numbered, is_text};
use crate::{Problem, ProblemKind};

const EXPORT: &str = "export the signal as CSV, .npy, .mat or WAV";
const UNPACK: &str = "unpack it first";
const CDF: &str = "in Python, pass cdflib.CDF(path).varget(name), or save that as .npy";

/// The first bytes, the name and the remedy.
const OTHERS: [(&[u8], &str, &str); 21] = [
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel file", "save it as .xlsx without a password"),
    (b"BZh", "a bzip2 file", "unpack it first, or pipe it in: bunzip2 -c FILE | iterfilt decompose -"),
    (b"\xfd7zXZ", "an xz file", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard file", UNPACK),
    (b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (b"Rar!", "a RAR archive", UNPACK),
    (b"PARE", "an encrypted Parquet file", "save it without encryption"),
    (b"ARROW1", "an Arrow or Feather file", EXPORT),
    (b"SQLite format", "an SQLite database", EXPORT),
    (
        b"TDSm",
        "a TDMS file",
        "in Python, pass a channel of nptdms.TdmsFile.read(path), or convert it by as_hdf",
    ),
    (b"\xcd\xf3\x00\x01", "a NASA CDF file", CDF),
    (b"\xcd\xf2\x60\x02", "a NASA CDF file", CDF),
    (b"\x00\x00\xff\xff\x00\x00\xff\xff", "a NASA CDF file", CDF),
    (b"\x0e\x03\x13\x01", "an HDF4 file", "convert it with h4toh5"),
    (b"GRIB", "a GRIB file", "convert it with grib_to_netcdf"),
    (b"SIMPLE  =", "a FITS file", EXPORT),
    (b"OggS", "an Ogg file", "convert it to WAV"),
    (b"ID3", "an MP3 or tagged audio file", "convert it to WAV"),
    (b"FORM", "an AIFF file", "convert it to WAV"),
    (b"\xff\xd8\xff", "a JPEG image", "convert it to PNG or TIFF"),
    (b"\x80\x04\x95", "a Python pickle", "load it in Python, and pass the array"),
];

pub(super) fn recognised(bytes: &[u8]) -> Option<Problem> {
    let (name, remedy) = match OTHERS.iter().find(|(start, ..)| bytes.starts_with(start)) {
        _ if bytes.starts_with(b"RIFX") && bytes.get(8..12) == Some(b"WAVE") => {
            return Some(refusal("a big-endian WAV file", "convert it to plain WAV"));
        }
        _ if bytes.starts_with(b"%PDF-") => return Some(refusal("a PDF document", EXPORT)),
        Some(&(_, name, remedy)) => (name, remedy),
        None if is_numbered(bytes) && bytes[6..8] == *b"V " => {
            ("a full SEED volume", "extract its miniSEED, with rdseed -d -o 4 or ObsPy")
        }
        None if bytes.get(257..262) == Some(b"ustar") => ("a tar archive", UNPACK),
        None => return None,
    };
    // These signatures could begin a line of text.
    (!is_text(bytes)).then(|| refusal(name, remedy))
}

pub(super) fn refusal(name: &str, remedy: &'static str) -> Problem {
    Problem::new(ProblemKind::Unsupported, format!("this is {name}, which cannot be read"), remedy)
        .with_value(name)
}

const BRAINVISION: (&str, &str) = (
    "a BrainVision recording",
    "in Python, pass mne.io.read_raw_brainvision(path).get_data(), or export it as EDF",
);
const COMTRADE: (&str, &str) =
    ("a COMTRADE record", "in Python, pass a channel of comtrade.load(path).analog, or export it as CSV");
const UFF: (&str, &str) = (
    "a Universal File (UFF)",
    "in Python, pass the data of a set from pyuff.UFF(path).read_sets(), or export it as CSV",
);
const ZARR: (&str, &str) =
    ("a Zarr store", "in Python, pass a variable of xarray.open_zarr(path), or save that as NetCDF");

/// Formats of text, whose numbers would pass for a table.
pub(super) fn in_text(bytes: &[u8]) -> Option<Problem> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]);
    let mut lines = head.trim_start_matches('\u{feff}').lines().map(str::trim_end);
    let (first, second) = (lines.next()?, lines.next().unwrap_or_default());
    // Its second line counts the channels: all, analogue and digital.
    let counts = |cells: Vec<&str>| match cells[..] {
        [all, analogue, digital] => Some((
            all.parse::<u32>().ok()?,
            analogue.strip_suffix('A')?.parse::<u32>().ok()?,
            digital.strip_suffix('D')?.len(),
        )),
        _ => None,
    };
    let is_a_set = |line: &str| {
        line.starts_with("  ")
            && line.get(..6).is_some_and(|number| {
                number.trim().parse::<u16>().is_ok_and(|number| {
                    [15, 18, 55, 58, 82, 151, 164, 2411, 2412, 2414, 2420].contains(&number)
                })
            })
    };
    let (name, remedy) = match first {
        _ if first.replace(' ', "").starts_with("BrainVision") && first.contains("File") => BRAINVISION,
        _ if first.starts_with("--- file type: CFG")
            || counts(second.split(',').map(str::trim).collect()).is_some() =>
        {
            COMTRADE
        }
        "    -1"
            if is_a_set(second) && lines.next().is_none_or(|third| third.trim().parse::<f64>().is_err()) =>
        {
            UFF
        }
        _ if first.starts_with('{') && head.contains("\"zarr_format\"") => ZARR,
        _ => return None,
    };
    Some(refusal(name, remedy))
}

/// Those that only their folder, or a file beside them, gives away.
pub(super) fn by_name(path: &Path) -> Option<Problem> {
    if [".zgroup", ".zarray", ".zmetadata", "zarr.json"].iter().any(|name| path.join(name).is_file()) {
        return Some(refusal(ZARR.0, ZARR.1));
    }
    let is_data = ["eeg", "dat"]
        .iter()
        .any(|own| path.extension().is_some_and(|other| other.eq_ignore_ascii_case(own)));
    let headers = ["vhdr", "cfg", "CFG"].iter().map(|extension| path.with_extension(extension));
    headers
        .filter(|header| is_data && header.metadata().is_ok_and(|own| own.is_file() && own.len() < 1 << 20))
        .find_map(|header| in_text(&std::fs::read(header).ok()?))
}
