//! From bytes to text.

use std::borrow::Cow;

use crate::{Problem, ProblemKind, Result, memory};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::damaged;

/// The text, and a warning if its encoding had to be assumed.
pub(super) fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<Problem>)> {
    if std::str::from_utf8(bytes).is_err() || memchr::memchr(0, bytes).is_some() {
        memory::require(2 * bytes.len())?;
    }
    let (mut text, mut warning) = (unicode(bytes)?, None);
    let text = text.take().unwrap_or_else(|| {
        warning = Some(Problem::new(
            ProblemKind::Assumed,
            "the file is not UTF-8, so its names are read as Windows-1252",
            "numbers are not affected",
        ));
        WINDOWS_1252.decode_without_bom_handling(bytes).0
    });
    if memchr::memchr(0, text.as_bytes()).is_some() {
        let formats = "text, .npy, level 5 .mat, WAV or .xlsx";
        return Err(Problem::new(
            ProblemKind::Unsupported,
            "the file is not text, as it holds NUL characters, nor of a binary format that is known",
            format!("save the signal as {formats}"),
        ));
    }
    Ok((text, warning))
}

/// `None` for a legacy code page.
fn unicode(bytes: &[u8]) -> Result<Option<Cow<'_, str>>> {
    let damaged = |encoding: &str| damaged(encoding, "it has a broken character");
    if let [0xff, 0xfe, 0, 0, rest @ ..] | [0, 0, 0xfe, 0xff, rest @ ..] = bytes {
        let code = if bytes[0] == 0 { u32::from_be_bytes } else { u32::from_le_bytes };
        let text: Option<String> =
            rest.chunks(4).map(|unit| char::from_u32(code(unit.try_into().ok()?))).collect();
        return text.map(|text| Some(text.into())).ok_or_else(|| damaged("UTF-32"));
    }
    // Without a mark, UTF-16 shows in the zero half of each digit.
    let start = &bytes[..bytes.len().min(4096)];
    let mostly_zero = |parity: usize| {
        4 * start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() > start.len()
    };
    let unmarked = [UTF_16BE, UTF_16LE]
        .into_iter()
        .zip(0..)
        .find(|&(_, parity)| mostly_zero(parity) && !mostly_zero(1 - parity));
    match Encoding::for_bom(bytes).or(unmarked.map(|(encoding, _)| (encoding, 0))) {
        Some((encoding, 0)) => Ok(encoding.decode_without_bom_handling_and_without_replacement(bytes)),
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .map(Some)
            .ok_or_else(|| damaged(encoding.name())),
        None => Ok(std::str::from_utf8(bytes).ok().map(Cow::from)),
    }
}
