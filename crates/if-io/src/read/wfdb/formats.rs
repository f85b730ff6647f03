//! How WFDB packs samples, as PhysioNet's signal(5) describes it.

/// Each sample is the difference from the one before.
pub(super) const DIFFERENCES: u16 = 8;

/// Of 8, 16 and 24 bits. An offset then counts samples.
pub(super) const FLAC: [u16; 3] = [508, 516, 524];

/// The bits of a sample, and how many samples lie in how many bytes. `None` for a format that cannot be read.
pub(super) fn sizes(format: u16) -> Option<(u32, usize, usize)> {
    Some(match format {
        8 | 80 | 508 => (8, 1, 1),
        16 | 61 | 160 | 516 => (16, 1, 2),
        24 | 524 => (24, 1, 3),
        32 => (32, 1, 4),
        212 => (12, 2, 3),
        310 | 311 => (10, 3, 4),
        _ => return None,
    })
}

/// The sample with this number, of so many `bits`. A last group may be cut short.
pub(super) fn sample(
    format: u16,
    (bits, count, size): (u32, usize, usize),
    bytes: &[u8],
    number: usize,
) -> i64 {
    let (group, place) = (bytes[number / count * size..].iter().take(size), number % count);
    let word = group.rev().fold(0i64, |word, &byte| word << 8 | i64::from(byte));
    let field = match (format, place) {
        (80 | 160, _) => word ^ 1 << (bits - 1),
        (61, _) => (word & 0xff) << 8 | word >> 8,
        (212, 1) => (word >> 12 & 0xf) << 8 | word >> 16,
        (310, 2) => (word >> 27) << 5 | word >> 11 & 0x1f,
        (310, _) => word >> (1 + 16 * place),
        (311, _) => word >> (10 * place),
        _ => word,
    };
    field << (64 - bits) >> (64 - bits)
}
