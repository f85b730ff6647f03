//! The signatures of formats that take more than their first bytes to tell.

/// Enough of a file to tell those that are not read whole.
pub(super) const HEAD: usize = 4096 + 8;

/// A block of the user's own may come first.
pub(super) fn is_hdf5(bytes: &[u8]) -> bool {
    hdf5_starts(bytes.len() as u64).any(|at| bytes[at as usize..].starts_with(HDF5))
}

pub(super) const HDF5: &[u8; 8] = b"\x89HDF\r\n\x1a\n";

/// Where that may be in a file of this length.
pub(super) fn hdf5_starts(length: u64) -> impl Iterator<Item = u64> {
    [0].into_iter().chain((9..63).map(|power| 1 << power)).take_while(move |&at| at < length)
}

/// The first files of this level call themselves 7.0.
pub(super) fn is_mat73(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB 7.3")
        || bytes.starts_with(b"MATLAB") && matches!(bytes.get(124..128), Some(b"\x00\x02IM" | b"\x02\x00MI"))
}

/// An object, or a list of objects, of lists or of numbers. A title in brackets is none.
pub(super) fn is_json(bytes: &[u8]) -> bool {
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii();
    match (text.first(), text.get(1..).unwrap_or_default().trim_ascii_start().first()) {
        (Some(b'{'), Some(b'"')) | (Some(b'['), Some(b'{' | b'[')) => true,
        (Some(b'['), Some(b'0'..=b'9' | b'-' | b'n' | b'N')) => {
            text.iter().position(|&byte| byte == b']') == Some(text.len() - 1)
        }
        _ => false,
    }
}

/// A tag of ID3's second version may come first.
pub(super) fn after_id3(bytes: &[u8]) -> &[u8] {
    let [b'I', b'D', b'3', _, _, flags, size @ ..] = bytes.get(..10).unwrap_or_default() else {
        return bytes;
    };
    let size = size.iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 127));
    bytes.get(10 + size + if flags & 16 == 0 { 0 } else { 10 }..).unwrap_or_default()
}

pub(super) fn is_wav(bytes: &[u8]) -> bool {
    matches!(bytes.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && bytes.get(8..12) == Some(b"WAVE")
}

pub(super) fn is_mat5(bytes: &[u8]) -> bool {
    matches!(bytes.get(124..128), Some(b"\x00\x01IM" | b"\x01\x00MI")) || bytes.starts_with(b"MATLAB 5.0")
}

pub(super) fn is_mat4(bytes: &[u8]) -> bool {
    in_either_order(bytes, 0, |kind| kind < 1060 && kind % 10 < 3 && kind / 100 % 10 == 0)
        && in_either_order(bytes, 12, |imaginary| imaginary < 2)
        && in_either_order(bytes, 16, |length| (2..65).contains(&length))
        && bytes.get(20).is_some_and(u8::is_ascii_alphabetic)
}

pub(super) fn is_edf(bytes: &[u8]) -> bool {
    let is_one_line = || !bytes[..bytes.len().min(256)].iter().any(|byte| b"\r\n".contains(byte));
    bytes.starts_with(b"0       ") && is_one_line() || bytes.starts_with(b"\xffBIOSEMI")
}

pub(super) fn is_miniseed(bytes: &[u8]) -> bool {
    // Blank records may come first.
    let is_blank = |block: &&[u8]| is_numbered(block) && block[6..].iter().all(|byte| b" \0".contains(byte));
    let bytes = &bytes[(128 * bytes.chunks(128).take(64).take_while(is_blank).count()).min(bytes.len())..];
    bytes.starts_with(b"MS\x03")
        || is_numbered(bytes) && b"DRQM".contains(&bytes[6]) && b" \0".contains(&bytes[7])
}

pub(super) fn is_sac(bytes: &[u8]) -> bool {
    bytes.len() >= 632
        && in_either_order(bytes, 304, |version| version == 6 || version == 7)
        && in_either_order(bytes, 420, |is_even| is_even < 2)
}

/// As SEED's records are.
pub(super) fn is_numbered(bytes: &[u8]) -> bool {
    bytes.len() >= 48 && bytes[..6].iter().all(|byte| b"0123456789 \0".contains(byte))
}

pub(super) fn is_text(bytes: &[u8]) -> bool {
    !bytes.contains(&0)
        && std::str::from_utf8(bytes).is_ok()
        && bytes.iter().any(|byte| b"\r\n".contains(byte))
}

fn in_either_order(bytes: &[u8], at: usize, test: fn(u32) -> bool) -> bool {
    let word = bytes.get(at..at + 4).and_then(|word| word.try_into().ok()).unwrap_or([0xff; 4]);
    test(u32::from_le_bytes(word)) || test(u32::from_be_bytes(word))
}
