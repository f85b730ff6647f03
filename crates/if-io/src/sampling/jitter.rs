//! Times that stray a little from even ones. Either the samples were taken then, or only their stamps were late.
//!
//! The samples tell: one that is taken late by δ lies δ times the slope off the line through its neighbours.

use super::lattice::Lattice;
use super::spacing::SLACK;

/// In steps, the root mean square by which a time lies off the middle of its neighbours. Calendar months reach 0.03.
const LEAST_JITTER: f64 = 0.035;

/// The samples must bear it out by this many standard errors.
const SURE: f64 = 4.0;

/// A bend of this many times the mean one, which the times do not explain, would drown the rest. In Gaussian noise it is
/// over six deviations.
const WILD: f64 = 8.0;

/// Whether the samples follow the times of these rows, which are in order, or the lattice. `None` if they do not show it.
pub(super) fn is_real(
    times: &[f64],
    order: impl Fn(usize) -> usize,
    lattice: Lattice,
    channels: &[&[f64]],
) -> Option<bool> {
    let bend = |[before, own, after]: [f64; 3]| own - before.midpoint(after);
    let triples = || {
        let rows = (2..times.len()).map(|last| [last - 2, last - 1, last].map(&order));
        let placed = rows.map(|rows| (rows, rows.map(|row| lattice.place(times[row]))));
        // With a point for each row, a long step is no gap: its ends look late and early, as absent rows would make them.
        let is_whole = lattice.count == times.len() as f64;
        placed
            .filter(move |(_, places)| is_whole || places[2] - places[0] < 2.5)
            .map(|(rows, places)| (rows, bend(places)))
    };
    let (count, squares) =
        triples().fold((0.0, 0.0), |(count, sum), (_, late)| (count + 1.0, sum + late * late));
    let follows = |samples: &&[f64]| {
        let pairs = || {
            let all = triples().map(|(rows, late)| (rows.map(|row| samples[row]), late));
            all.map(|(values, late)| (bend(values), late * (values[2] - values[0]) / 2.0))
                .filter(|pair| pair.0.is_finite())
        };
        let usual = pairs().map(|pair| pair.0.abs()).sum::<f64>() / count;
        let is_no_spike = |&(found, expected): &(f64, f64)| found.abs() <= WILD * usual.max(expected.abs());
        let [found, shared, expected] =
            pairs().filter(is_no_spike).fold([0.0; 3], |[a, b, c], (found, expected)| {
                [a + found * found, b + found * expected, c + expected * expected]
            });
        let (share, variance) = (shared / expected, (found / expected - (shared / expected).powi(2)) / count);
        (share.max(1.0 - share).powi(2) > SURE * SURE * variance).then_some(share > 0.5)
    };
    let has_strayed =
        squares > LEAST_JITTER * LEAST_JITTER * count || triples().any(|(_, late)| late.abs() > SLACK);
    has_strayed.then(|| channels.iter().filter_map(follows).max())?
}
