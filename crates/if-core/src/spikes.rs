//! Lone samples that stand far out. One of them can own a signal's range and energy, and with those
//! every threshold that is a share of them.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::numerics::Room;

/// A glitch is entered and left by a step this many times the signal's large steps.
const STANDS_OUT: f64 = 50.0;

/// The same for a spike that is kept out of the filters: three times what is calm. In white noise it is 42 deviations.
pub const LONE: f64 = 15.0;
const SURROUNDINGS: usize = 16;

/// The steps around it are at most this many times those.
const CALM: f64 = 5.0;

/// The rank of a large step among this many, taken evenly over the signal.
const LARGE: f64 = 0.95;
const PROBES: usize = 256;

/// The most samples of one.
pub const LONGEST_SPIKE: usize = 3;

/// Fewer say too little of the usual step.
pub const FEWEST_SAMPLES: usize = 48;

/// A run of samples, and what was taken from each.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Taken {
    start: u64,
    end: u64,
    excesses: [f64; LONGEST_SPIKE],
}

const VALUES_PER_GLITCH: usize = size_of::<Taken>() / size_of::<f64>();

/// More than a fiftieth of the signal are its nature.
fn most_glitches(samples: usize) -> usize {
    (samples / 50).max(1)
}

/// The runs of up to three samples that jump out of a calm stretch and back, by [`LONE`] times the large steps of the
/// whole signal and of their surroundings; none if they are many.
pub fn find_lone_spikes(signal: &[f64]) -> Vec<Range<usize>> {
    let mut spikes = Vec::new();
    each_glitch(signal, LONE, |run| spikes.push(run));
    // Within a loud burst, some samples look so by chance.
    spikes.retain(|run| {
        let near = &signal[run.start.saturating_sub(SURROUNDINGS)..signal.len().min(run.end + SURROUNDINGS)];
        let mut steps: Vec<f64> = near.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
        let (rank, neighbour) = (steps.len() * 3 / 4, signal[run.start.checked_sub(1).unwrap_or(run.end)]);
        (signal[run.start] - neighbour).abs() > LONE * *steps.select_nth_unstable_by(rank, f64::total_cmp).1
    });
    if spikes.len() > most_glitches(signal.len()) { Vec::new() } else { spikes }
}

fn each_glitch(signal: &[f64], stands_out: f64, mut visit: impl FnMut(Range<usize>)) {
    let n = signal.len();
    if n < FEWEST_SAMPLES {
        return;
    }
    let step = |to: usize| (signal[to] - signal[to - 1]).abs();
    // Sizes are in the order of their bits, which are quicker to compare.
    let mut probes: ArrayVec<u64, PROBES> =
        (1..n).step_by(n.div_ceil(PROBES) | 1).map(|to| step(to).to_bits()).collect();
    let rank = (LARGE * probes.len() as f64) as usize;
    let large = f64::from_bits(*probes.select_nth_unstable(rank).1);
    if large == 0.0 {
        return;
    }

    let is_jump = |to: usize| (1..n).contains(&to) && step(to) > stands_out * large;
    let is_calm = |to: usize| !(1..n).contains(&to) || step(to) <= CALM * large;
    let is_glitch = |&Range { start, end }: &Range<usize>| {
        let returns = || (signal[end] - signal[start - 1]).abs() <= CALM * large * (end - start + 1) as f64;
        end <= n
            && (start == 0 || is_jump(start) && is_calm(start - 1))
            && (end == n || is_jump(end) && is_calm(end + 1))
            && (start == 0 || end == n || returns())
    };
    let mut free = 0;
    for start in std::iter::once(0).chain(jumps(signal, stands_out * large)) {
        if start >= free
            && let Some(run) = (1..=LONGEST_SPIKE).map(|len| start..start + len).find(is_glitch)
        {
            free = run.end + 1;
            visit(run);
        }
    }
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

/// What [`take_glitches`] takes of a room.
pub(crate) fn glitch_room(samples: usize) -> usize {
    Room::needed(VALUES_PER_GLITCH * most_glitches(samples))
}

/// Joins the neighbours of each glitch by a line, and returns what was taken from each sample.
pub(crate) fn take_glitches<'a>(
    signal: &mut [f64],
    room: &mut Room<'a>,
) -> impl Iterator<Item = (usize, f64)> + use<'a> {
    let slots: &mut [Taken] =
        bytemuck::cast_slice_mut(room.any(VALUES_PER_GLITCH * most_glitches(signal.len())));
    let mut count = 0;
    each_glitch(signal, STANDS_OUT, |run| {
        if let Some(slot) = slots.get_mut(count) {
            (slot.start, slot.end) = (run.start as u64, run.end as u64);
        }
        count += 1;
    });
    let glitches = slots.get_mut(..count).unwrap_or_default();
    for glitch in glitches.iter_mut() {
        let (start, end) = (glitch.start as usize, glitch.end as usize);
        let (before, after) = match (start, signal.len() - end) {
            (0, _) => (end, end + 1),
            (_, 0) => (start - 2, start - 1),
            _ => (start - 1, end),
        };
        let slope = (signal[after] - signal[before]) / (after - before) as f64;
        for (index, excess) in (start..end).zip(&mut glitch.excesses) {
            let level = signal[before] + slope * (index as f64 - before as f64);
            *excess = std::mem::replace(&mut signal[index], level) - level;
        }
    }
    glitches.iter().flat_map(|glitch| (glitch.start as usize..glitch.end as usize).zip(glitch.excesses))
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
        assert_eq!(find_lone_spikes(&signal), []);

        let (clean, runs) = (signal.clone(), [0..1, 256..257, 400..403, 998..1000]);
        runs.iter().cloned().flatten().for_each(|index| signal[index] -= 40.0 + index as f64);
        assert_eq!(find_lone_spikes(&signal), runs);
        let taken = crate::numerics::with_room(glitch_room(1000), |mut room| {
            take_glitches(&mut signal, &mut room).count()
        });
        assert_eq!(taken.unwrap(), 7);
        assert!(signal.iter().zip(clean).all(|(mended, clean)| (mended - clean).abs() < 0.05));
    }
}
