//! h5py's own fast compression: runs of literal bytes, and copies of earlier ones.

/// Its number among HDF5's filters.
pub(super) const FILTER: u16 = 32000;

pub(super) fn unpacked(mut packed: &[u8]) -> Option<Vec<u8>> {
    let mut plain = Vec::new();
    while let Some(control) = packed.split_off_first().map(|&byte| usize::from(byte)) {
        if control < 32 {
            plain.extend(packed.split_off(..control + 1)?);
            continue;
        }
        let length =
            2 + (control >> 5) + if control >> 5 == 7 { usize::from(*packed.split_off_first()?) } else { 0 };
        let from =
            plain.len().checked_sub(((control & 31) << 8) + usize::from(*packed.split_off_first()?) + 1)?;
        (from..from + length).for_each(|place| plain.push(plain[place]));
    }
    Some(plain)
}
