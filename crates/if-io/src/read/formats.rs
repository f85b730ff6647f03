//! Tells formats apart by their first bytes. Those that cannot be read are named, with a way out.

use crate::Error;

pub(super) enum Signature {
    Npy,
    Mat4,
    Mat5,
    Mat7,
    Hdf5,
    NetCdf,
    Wav,
    Flac,
    Png,
    Tiff,
    Edf,
    MiniSeed,
    Sac,
    Gzip,
    Zip,
    /// Its name, and the remedy.
    Other(&'static str, &'static str),
}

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

/// Enough of a file to tell HDF5 and NetCDF, which are not read whole.
pub(super) const HEAD: usize = 4096 + 8;

impl Signature {
    /// `None` for text, or what nothing else explains.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let is_wave = bytes.get(8..12) == Some(b"WAVE");
        // A block of the user's own may come first.
        let is_hdf5 =
            [0, 512, 1024, 2048, 4096].iter().any(|&at| bytes.get(at..at + 8) == Some(b"\x89HDF\r\n\x1a\n"));
        match bytes {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Some(Self::Npy),
            [b'R', b'I', b'F', b'F', ..] | [b'R', b'F', b'6', b'4', ..] | [b'B', b'W', b'6', b'4', ..]
                if is_wave =>
            {
                Some(Self::Wav)
            }
            [b'R', b'I', b'F', b'X', ..] if is_wave => {
                Some(Self::Other("a big-endian WAV file", "convert it to plain WAV"))
            }
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Self::Tiff),
            [b'C', b'D', b'F', 1 | 2 | 5, ..] => Some(Self::NetCdf),
            [b'%', b'P', b'D', b'F', b'-', ..] => Some(Self::Other("a PDF document", EXPORT)),
            _ if bytes.starts_with(b"MATLAB 7.3") => Some(Self::Mat7),
            _ if is_hdf5 => Some(Self::Hdf5),
            _ if matches!(bytes.get(124..128), Some(b"\x00\x01IM" | b"\x01\x00MI"))
                || bytes.starts_with(b"MATLAB 5.0") =>
            {
                Some(Self::Mat5)
            }
            _ => Self::unless_text(bytes).filter(|_| !is_text(bytes)),
        }
    }

    /// These signatures are weak, or could begin a line of text.
    fn unless_text(bytes: &[u8]) -> Option<Self> {
        let word =
            |at: usize| bytes.get(at..at + 4).and_then(|word| word.try_into().ok()).unwrap_or([0xff; 4]);
        let either_order = |at: usize, test: fn(u32) -> bool| {
            test(u32::from_le_bytes(word(at))) || test(u32::from_be_bytes(word(at)))
        };
        let is_numbered = bytes.len() >= 48 && bytes[..6].iter().all(|byte| b"0123456789 \0".contains(byte));
        let is_level_4 = either_order(0, |kind| kind < 1060 && kind % 10 < 3 && kind / 100 % 10 == 0)
            && either_order(12, |imaginary| imaginary < 2)
            && either_order(16, |length| (2..65).contains(&length))
            && bytes.get(20).is_some_and(u8::is_ascii_alphabetic);
        let is_edf = bytes.starts_with(b"0       ")
            && !bytes[..bytes.len().min(256)].iter().any(|byte| b"\r\n".contains(byte));
        Some(match OTHERS.iter().find(|(start, ..)| bytes.starts_with(start)) {
            Some(&(_, name, remedy)) => Self::Other(name, remedy),
            None if bytes.starts_with(b"fLaC") => Self::Flac,
            None if is_edf || bytes.starts_with(b"\xffBIOSEMI") => Self::Edf,
            None if bytes.starts_with(b"MS\x03")
                || is_numbered && b"DRQM".contains(&bytes[6]) && b" \0".contains(&bytes[7]) =>
            {
                Self::MiniSeed
            }
            None if is_numbered && bytes[6..8] == *b"V " => {
                Self::Other("a full SEED volume", "extract its miniSEED, with rdseed -d -o 4 or ObsPy")
            }
            None if bytes.get(257..262) == Some(b"ustar") => Self::Other("a tar archive", UNPACK),
            None if bytes.len() >= 632
                && either_order(304, |version| version == 6 || version == 7)
                && either_order(420, |is_even| is_even < 2) =>
            {
                Self::Sac
            }
            None if is_level_4 => Self::Mat4,
            None => return None,
        })
    }
}

fn is_text(bytes: &[u8]) -> bool {
    !bytes.contains(&0)
        && std::str::from_utf8(bytes).is_ok()
        && bytes.iter().any(|byte| b"\r\n".contains(byte))
}

pub(super) fn refusal(name: &str, remedy: &str) -> Error {
    Error::Data(format!("this is {name}, which cannot be read; {remedy}"))
}

/// It has no signature, but its header's name ends in `.hea`.
pub(super) fn wfdb() -> Error {
    refusal("a WFDB record", "convert it with mit2edf or rdsamp -p, or in Python pass wfdb.rdsamp(name)[0]")
}
