//! Steim's compression, by appendix B of the SEED manual: frames of 16 words that hold differences.

/// `None` if the frames hold too few samples, or do not end on the sample that they state.
pub(super) fn decode(frames: &[u8], count: usize, is_second: bool, big_endian: bool) -> Option<Vec<f64>> {
    let word =
        |bytes: &[u8; 4]| if big_endian { i32::from_be_bytes(*bytes) } else { i32::from_le_bytes(*bytes) };
    let (words, mut differences) = (frames.as_chunks::<4>().0, Vec::new());
    for frame in words.as_chunks::<16>().0 {
        if differences.len() >= count {
            break;
        }
        for (place, bytes) in frame.iter().enumerate().skip(1) {
            let (code, packed) = (word(&frame[0]) >> (30 - 2 * place) & 3, word(bytes));
            let (parts, bits) = match (code, is_second, packed >> 30 & 3) {
                (0, ..) => continue,
                // Whole bytes and pairs of them stand in the order of time, whatever the byte order.
                (1, ..) => {
                    differences.extend(bytes.map(|byte| i32::from(byte as i8)));
                    continue;
                }
                (2, false, _) if !big_endian => {
                    differences.extend([i32::from(packed as i16), packed >> 16]);
                    continue;
                }
                (2, false, _) => (2, 16),
                (_, false, _) => (1, 32),
                (2, true, 1) => (1, 30),
                (2, true, 2) => (2, 15),
                (2, true, 3) => (3, 10),
                (3, true, 0) => (5, 6),
                (3, true, 1) => (6, 5),
                (3, true, 2) => (7, 4),
                _ => return None,
            };
            differences
                .extend((0..parts).rev().map(|part| packed << (32 - bits * (part + 1)) >> (32 - bits)));
        }
    }
    let (mut sample, last) = (word(words.get(1)?), word(words.get(2)?));
    let mut samples = vec![f64::from(sample)];
    // The first difference is from the record before.
    for difference in differences.get(1..count)? {
        sample = sample.wrapping_add(*difference);
        samples.push(f64::from(sample));
    }
    (sample == last).then_some(samples)
}
