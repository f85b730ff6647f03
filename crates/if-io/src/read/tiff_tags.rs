//! The TIFF library inverts an image in which white is zero, and refuses a palette. Told that each page is plain grey, it
//! gives the values as they are stored.

use std::borrow::Cow;

const PHOTOMETRIC: u64 = 262;
const WHITE_IS_ZERO: u64 = 0;
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: u64 = 3;

/// The file with that changed, and whether its first page has a palette. Damage is left for the library to find.
pub(super) fn as_stored(bytes: &[u8]) -> (Cow<'_, [u8]>, bool) {
    let is_big_endian = bytes[0] == b'M';
    let number = |at: usize, size: usize| {
        let (own, push) =
            (bytes.get(at..at.checked_add(size)?)?, |number: u64, &byte: &u8| number << 8 | u64::from(byte));
        Some(if is_big_endian { own.iter().fold(0, push) } else { own.iter().rev().fold(0, push) })
    };
    // The sizes of an offset and of a directory's count.
    let (offset, count) = if number(2, 2) == Some(43) { (8, 8) } else { (4, 2) };
    let (entry, mut changed, mut has_palette) = (4 + 2 * offset, Cow::from(bytes), None);
    let (mut next, mut budget) = (offset, bytes.len() / entry);
    while let Some(directory) = number(next, offset).map(|at| at as usize).filter(|&at| at > 0)
        && let Some(entries) =
            number(directory, count).map(|entries| entries as usize).filter(|&entries| entries < budget)
    {
        (next, budget) = (directory + count + entries * entry, budget - entries - 1);
        let mut places = (directory + count..next).step_by(entry);
        let Some(value) = places.find(|&at| number(at, 2) == Some(PHOTOMETRIC)).map(|at| at + 4 + offset)
        else {
            continue;
        };
        let kind = number(value, 2);
        let first_has_palette = *has_palette.get_or_insert(kind == Some(PALETTE));
        if kind == Some(if first_has_palette { PALETTE } else { WHITE_IS_ZERO }) {
            changed.to_mut()[value + usize::from(is_big_endian)] = BLACK_IS_ZERO;
        }
    }
    (changed, has_palette == Some(true))
}
