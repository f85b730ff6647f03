//! Lone samples that stand far out. One of them can own a signal's range and energy, and with those
//! every threshold that is a share of them.

use std::ops::Range;

/// A glitch is entered and left by a step this many times the signal's large steps.
const STANDS_OUT: f64 = 50.0;

/// The steps around it are at most this many times those.
const CALM: f64 = 5.0;

/// The rank of a large step among this many, taken evenly over the signal.
const LARGE: f64 = 0.95;
const PROBES: usize = 256;

const LONGEST: usize = 3;
const FEWEST_SAMPLES: usize = 48;

/// The runs of up to three samples that jump far out of a calm stretch, and back. If they are more
/// than a fiftieth of the signal they are its nature, and none is returned.
pub fn find_glitches(signal: &[f64]) -> Vec<Range<usize>> {
    let n = signal.len();
    if n < FEWEST_SAMPLES {
        return Vec::new();
    }
    let step = |to: usize| (signal[to] - signal[to - 1]).abs();
    let mut probes: Vec<f64> = (1..n).step_by(n.div_ceil(PROBES) | 1).map(step).collect();
    let rank = (LARGE * probes.len() as f64) as usize;
    let large = *probes.select_nth_unstable_by(rank, f64::total_cmp).1;
    if large == 0.0 {
        return Vec::new();
    }

    let is_jump = |to: usize| (1..n).contains(&to) && step(to) > STANDS_OUT * large;
    let is_calm = |to: usize| !(1..n).contains(&to) || step(to) <= CALM * large;
    let is_glitch = |&Range { start, end }: &Range<usize>| {
        let returns = || (signal[end] - signal[start - 1]).abs() <= CALM * large * (end - start + 1) as f64;
        end <= n
            && (start == 0 || is_jump(start) && is_calm(start - 1))
            && (end == n || is_jump(end) && is_calm(end + 1))
            && (start == 0 || end == n || returns())
    };
    let mut glitches: Vec<Range<usize>> = Vec::new();
    for start in std::iter::once(0).chain(jumps(signal, STANDS_OUT * large)) {
        if glitches.last().is_none_or(|last| last.end < start) {
            glitches.extend((1..=LONGEST).map(|len| start..start + len).find(is_glitch));
        }
    }
    if 50 * glitches.len() > n.max(50) { Vec::new() } else { glitches }
}

/// The samples that are reached by a step over `least`. Most blocks have none, which is quick to see.
fn jumps(signal: &[f64], least: f64) -> impl Iterator<Item = usize> {
    const BLOCK: usize = 256;
    let blocks = signal.chunks(BLOCK).zip(signal[1..].chunks(BLOCK)).enumerate();
    let is_over = move |(from, to): (&f64, &f64)| (to - from).abs() > least;
    blocks
        .filter(move |(_, (from, to))| from.iter().zip(*to).fold(false, |any, pair| any | is_over(pair)))
        .flat_map(move |(block, (from, to))| {
            from.iter()
                .zip(to)
                .enumerate()
                .filter(move |(_, pair)| is_over(*pair))
                .map(move |(i, _)| block * BLOCK + i + 1)
        })
}

/// Joins the neighbours of each glitch by a line, and returns what was taken from each sample.
pub(crate) fn take_glitches(signal: &mut [f64]) -> Vec<(usize, f64)> {
    let mut taken = Vec::new();
    for Range { start, end } in find_glitches(signal) {
        let (before, after) = match (start, signal.len() - end) {
            (0, _) => (end, end + 1),
            (_, 0) => (start - 2, start - 1),
            _ => (start - 1, end),
        };
        let slope = (signal[after] - signal[before]) / (after - before) as f64;
        for index in start..end {
            let level = signal[before] + slope * (index as f64 - before as f64);
            taken.push((index, std::mem::replace(&mut signal[index], level) - level));
        }
    }
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn glitches_are_found_anywhere_and_steps_and_bursts_are_not() {
        let mut signal: Vec<f64> =
            (0..1000).map(|i| (f64::from(i) / 9.0).sin() + f64::from(i) / 10.0).collect();
        signal[600..].iter_mut().for_each(|sample| *sample += 500.0);
        (800..812).for_each(|i| signal[i] += 300.0 * (2.0 * i as f64).sin());
        assert_eq!(find_glitches(&signal), []);

        let (clean, runs) = (signal.clone(), [0..1, 256..257, 400..403, 998..1000]);
        runs.iter().cloned().flatten().for_each(|index| signal[index] -= 40.0 + index as f64);
        assert_eq!(find_glitches(&signal), runs);
        assert_eq!(take_glitches(&mut signal).len(), 7);
        assert!(signal.iter().zip(clean).all(|(mended, clean)| (mended - clean).abs() < 0.05));
    }
}
