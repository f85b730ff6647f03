//! From the grid on which a record with uneven times is decomposed, back to its own rows.

use std::borrow::Cow;

use crate::repair::{is_within, runs};
use crate::sampling::Grid;
use crate::{Channel, Jump, LoneSpike, add_jumps};

/// What a row has that is not smooth, and would ring if it were interpolated.
#[derive(Debug, Clone, Copy, Default)]
#[allow(missing_docs, reason = "the channel's fields have them")]
pub struct Holds {
    pub lone_spikes: bool,
    pub jumps: bool,
}

impl Holds {
    /// As the signal does.
    pub const ALL: Self = Self { lone_spikes: true, jumps: true };

    /// Adds a channel's to a row, times `sign`.
    pub fn add(self, channel: &Channel<Cow<[f64]>>, row: &mut [f64], sign: f64) {
        for &LoneSpike { index, expected } in channel.lone_spikes.iter().filter(|_| self.lone_spikes) {
            row[index] += sign * (channel.samples[index] - expected);
        }
        add_jumps(row, if self.jumps { &channel.jumps } else { &[] }, sign);
    }
}

/// A row of the channel `even`, at the times of the channel `own`.
pub fn at_own_times(
    grid: &Grid,
    [even, own]: [&Channel<Cow<[f64]>>; 2],
    row: &[f64],
    holds: Holds,
) -> Vec<f64> {
    if grid.places().iter().all(|place| place.fract() == 0.0) {
        return grid.at_rows(row);
    }
    let mut smooth = row.to_vec();
    holds.add(even, &mut smooth, -1.0);
    let mut values = grid.at_rows(&smooth);
    Holds { jumps: false, ..holds }.add(own, &mut values, 1.0);
    for jump in even.jumps.iter().filter(|_| holds.jumps) {
        let is_after = |own: &(&mut f64, &f64)| *own.1 >= jump.start as f64 - 0.5;
        values.iter_mut().zip(grid.places()).filter(is_after).for_each(|own| *own.0 += jump.size);
    }
    values
}

/// Gives a channel's own rows the repairs that were made on the grid.
pub(crate) fn repair_like(own: &mut Channel<Cow<[f64]>>, even: &Channel<Cow<[f64]>>, grid: &Grid) {
    let (places, rows) = (grid.places(), own.samples.len());
    let nearest = |row: usize| places[row].round() as usize;
    own.filled = runs(rows, |row| own.samples[row].is_nan());
    own.spikes = runs(rows, |row| is_within(&even.spikes)(nearest(row)));
    let first_after = |jump: &Jump| {
        let later = (0..rows).filter(|&row| nearest(row) >= jump.start);
        Some(Jump { start: later.min_by(|&a, &b| places[a].total_cmp(&places[b]))?, ..*jump })
    };
    own.jumps = even.jumps.iter().filter_map(first_after).collect();
    own.jumps.sort_by_key(|jump| jump.start);
    if own.filled.is_empty() && own.spikes.is_empty() && even.lone_spikes.is_empty() {
        return;
    }
    let mut calm = even.samples.to_vec();
    even.lone_spikes.iter().for_each(|spike| calm[spike.index] = spike.expected);
    let expected = at_own_times(grid, [even, own], &calm, Holds { lone_spikes: false, jumps: true });
    for row in own.filled.iter().chain(&own.spikes).cloned().flatten() {
        own.samples.to_mut()[row] = expected[row];
    }
    // Two rows may be nearest to one point.
    let spike_at = |index: usize| {
        let spike =
            even.lone_spikes[even.lone_spikes.binary_search_by_key(&nearest(index), |own| own.index).ok()?];
        let share = (own.samples[index] - expected[index]) / (even.samples[spike.index] - spike.expected);
        (share > 0.25).then_some(LoneSpike { index, expected: expected[index] })
    };
    own.lone_spikes = (0..rows).filter_map(spike_at).collect();
}
