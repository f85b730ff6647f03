//! Formats that cannot be read are named, with a way out.

use if_record::{Problem, ProblemKind};

use super::signatures::{is_numbered, is_text};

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
    (b"PAR1", "a Parquet file", "in Python, pass a column of pandas.read_parquet(path), or save it as CSV"),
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

pub(super) fn refusal(name: &str, remedy: &str) -> Problem {
    Problem::new(ProblemKind::Unsupported, format!("this is {name}, which cannot be read"), remedy)
        .with_value(name)
}

/// It has no signature, but its header's name ends in `.hea`.
pub(super) fn wfdb() -> Problem {
    refusal("a WFDB record", "convert it with mit2edf or rdsamp -p, or in Python pass wfdb.rdsamp(name)[0]")
}
