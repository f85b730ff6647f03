//! From bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::{Problem, ProblemKind, Result, memory};

/// Names stand at the top, and the detector is far slower than the reader.
const SAMPLED_BYTES: usize = 1 << 16;

/// A heading is too short to tell code pages apart, so the detector is told to expect a Western one.
const WESTERN_DOMAIN: &[u8] = b"fr";

/// The text, and a warning if its encoding had to be guessed.
pub(super) fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<Problem>)> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(SAMPLED_BYTES)], false);
    let guess = detector.guess(Some(WESTERN_DOMAIN), Utf8Detection::Allow);
    memory::require(if guess == encoding_rs::UTF_8 { 0 } else { 2 * bytes.len() })?;
    let (text, encoding, _) = guess.decode(bytes);
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(Problem::new(
            ProblemKind::Unsupported,
            "the file holds NUL characters, so it is neither text nor of a binary format that is known",
            "save the signal as text in UTF-8, .npy, level 5 .mat, WAV or .xlsx",
        ));
    }
    let fault = format!("the file is not Unicode, so its names are read as {}", encoding.name());
    let is_guessed = encoding.output_encoding() != encoding_rs::UTF_8;
    Ok((text, is_guessed.then(|| Problem::new(ProblemKind::Assumed, fault, "numbers are not affected"))))
}
