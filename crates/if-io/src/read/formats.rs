//! Formats that cannot be read, named so that the user knows what the file is.

use crate::Error;

const EXPORT: &str = "export the signal as CSV, .npy, .mat or WAV";
const UNPACK: &str = "unpack it first";
pub(super) const SAVE_MAT_AGAIN: &str =
    "in MATLAB or Octave, save it again with save('file.mat', 'x', '-v7')";

/// The first bytes, the name and the remedy. They are tried only on files that are not text.
const SIGNATURES: [(&[u8], &str, &str); 24] = [
    (b"\x89HDF", "an HDF5 or NetCDF file", EXPORT),
    (b"CDF", "an HDF5 or NetCDF file", EXPORT),
    (b"MATLAB 7.3", "a MAT 7.3 file (HDF5)", SAVE_MAT_AGAIN),
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel file", "save it as .xlsx without a password"),
    (b"\x1f\x8b", "a gzip file", "unpack it first, or pipe it in: gunzip -c FILE | iterfilt decompose -"),
    (b"BZh", "a bzip2 file", UNPACK),
    (b"\xfd7zXZ", "an xz file", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard file", UNPACK),
    (b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (b"Rar!", "a RAR archive", UNPACK),
    (b"0       ", "an EDF file", EXPORT),
    (b"\xffBIOSEMI", "a BDF file", EXPORT),
    (b"PAR1", "a Parquet file", EXPORT),
    (b"ARROW1", "an Arrow or Feather file", EXPORT),
    (b"SQLite format", "an SQLite database", EXPORT),
    (b"TDSm", "a TDMS file", EXPORT),
    (b"SIMPLE  =", "a FITS file", EXPORT),
    (b"fLaC", "a FLAC file", "convert it to WAV"),
    (b"OggS", "an Ogg file", "convert it to WAV"),
    (b"ID3", "an MP3 file", "convert it to WAV"),
    (b"FORM", "an AIFF file", "convert it to WAV"),
    (b"%PDF", "a PDF document", EXPORT),
    (b"\xff\xd8\xff", "a JPEG image", "convert it to PNG or TIFF"),
    (b"\x80\x04\x95", "a Python pickle", "load it in Python, and pass the array"),
];

/// The refusal of a file that begins as one of these formats does.
pub(super) fn refusal(bytes: &[u8]) -> Option<Error> {
    let is_text = || {
        std::str::from_utf8(bytes).is_ok()
            && !bytes.contains(&0)
            && bytes.iter().any(|byte| b"\r\n".contains(byte))
    };
    let word = |at: usize| bytes.get(at..at + 4).and_then(|word| word.try_into().ok()).unwrap_or([0xff; 4]);
    let either_order = |at: usize, test: fn(u32) -> bool| {
        test(u32::from_le_bytes(word(at))) || test(u32::from_be_bytes(word(at)))
    };
    let is_seed =
        bytes.len() >= 128 && bytes[..6].iter().all(u8::is_ascii_digit) && b"DRQMV".contains(&bytes[6]);
    let is_level_4 = either_order(0, |kind| kind < 1060 && kind % 10 < 3 && kind / 100 % 10 == 0)
        && either_order(12, |imaginary| imaginary < 2)
        && either_order(16, |length| (2..65).contains(&length))
        && bytes.get(20).is_some_and(u8::is_ascii_alphabetic);
    let (name, remedy) = match SIGNATURES.iter().find(|(start, ..)| bytes.starts_with(start)) {
        Some(&(_, name, remedy)) => (name, remedy),
        None if bytes.get(8..12) == Some(b"WAVE") => {
            ("an RF64 or big-endian WAV file", "convert it to plain WAV")
        }
        None if is_seed => ("a miniSEED file", EXPORT),
        None if is_level_4 => ("a level 4 MAT file", SAVE_MAT_AGAIN),
        None if bytes.len() >= 632 && either_order(304, |version| version == 6 || version == 7) => {
            ("a SAC file", EXPORT)
        }
        None => return None,
    };
    let may_be_text =
        name == "an EDF file" && !bytes[..bytes.len().min(256)].iter().all(|byte| (32..127).contains(byte));
    (!may_be_text && !is_text() || name == "a PDF document")
        .then(|| Error::Data(format!("this is {name}, which cannot be read; {remedy}")))
}
