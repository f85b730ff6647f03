//! Joins a signal's end to its start by prediction, in O(n).

use std::f64::consts::PI;

use crate::numerics::passes::sweep;
use crate::numerics::prediction::{forecast, forecast_room, shared_filter};
use crate::numerics::{PARALLEL_SAMPLES, Room, fft_length, map_tasks};

/// The share of the gap, at each side, that follows the nearer forecast alone.
const UNMIXED: f64 = 0.1;

/// About twice the signal, with small prime factors only.
pub(super) fn period(samples: usize) -> usize {
    fft_length(samples.saturating_add(samples - samples / 8), &[1, 3, 5, 9])
}

/// The same for short signals. The gap of a long one is many periods of nearly all that it holds,
/// and half as much serves as well.
pub(super) fn shorter_period(samples: usize) -> usize {
    const LONG: usize = 8192;
    if samples <= LONG {
        period(samples)
    } else {
        fft_length(samples.saturating_add(samples / 2), &[1, 3, 5, 7, 9])
    }
}

/// The size of the room for a [`bridge`] with these lengths.
pub(super) fn bridge_room(samples: usize, gap: usize) -> usize {
    Room::needed(gap) + 2 * forecast_room(samples, gap)
}

/// Fills `gap` with a cross-fade from the signal's forecast to its backcast.
pub(super) fn bridge(signal: &[f64], gap: &mut [f64], mut room: Room) {
    let (backcast, size) = (room.any(gap.len()), forecast_room(signal.len(), gap.len()));
    let shared = shared_filter(signal, room.rest());
    let sides = [(false, &mut *gap, room.part(size)), (true, &mut *backcast, room)];
    map_tasks(signal.len() >= PARALLEL_SAMPLES, sides, |(backwards, out, room)| {
        forecast(signal, backwards, shared.as_ref(), out, room);
    });
    cross_fade(gap, backcast);
}

/// Mixes `backcast`, which runs from the far end, into `gap` by a raised cosine.
fn cross_fade(gap: &mut [f64], backcast: &[f64]) {
    let margin = (UNMIXED * gap.len() as f64) as usize;
    let mixed = gap.len() - 2 * margin;
    let (middle, last) = gap[margin..].split_at_mut(mixed);
    last.iter_mut().zip(backcast[..margin].iter().rev()).for_each(|(sample, back)| *sample = *back);

    with_cosine(
        middle,
        PI / (mixed + 1) as f64,
        #[inline(always)]
        |start, tile, cosines| {
            let back = backcast[..margin + mixed - start].iter().rev();
            for ((sample, back), cosine) in tile.iter_mut().zip(back).zip(cosines) {
                *sample = back + (*sample - back) * (0.5 + 0.5 * cosine);
            }
        },
    );
}

/// Adds one raised cosine with this sum to the part of `gap` that is mixed.
pub(super) fn add_hump(gap: &mut [f64], sum: f64) {
    let margin = (UNMIXED * gap.len() as f64) as usize;
    let mixed = gap.len() - 2 * margin;
    let height = sum / (mixed + 1) as f64;
    with_cosine(
        &mut gap[margin..][..mixed],
        2.0 * PI / (mixed + 1) as f64,
        #[inline(always)]
        |_, tile, cosines| {
            tile.iter_mut().zip(cosines).for_each(|(sample, cosine)| *sample += height * (1.0 - cosine))
        },
    );
}

/// Gives `work` each tile with its start, and cos(`step` (i + 1)) for each of its samples i. The
/// angle-sum formula spares a cosine per sample.
fn with_cosine(values: &mut [f64], step: f64, work: impl Fn(usize, &mut [f64], &[f64]) + Sync) {
    const TILE: usize = 64;
    let ((sin, cos), mut sines, mut cosines) = (step.sin_cos(), [0.0; TILE], [1.0; TILE]);
    for i in 1..TILE {
        (sines[i], cosines[i]) =
            (sines[i - 1] * cos + cosines[i - 1] * sin, cosines[i - 1] * cos - sines[i - 1] * sin);
    }
    sweep(
        values,
        #[inline(always)]
        |start, chunk| {
            let mut shifted = [0.0; TILE];
            for (index, tile) in chunk.chunks_mut(TILE).enumerate() {
                let start = start + index * TILE;
                let (sin, cos) = (step * (start + 1) as f64).sin_cos();
                for ((shifted, sine), cosine) in shifted.iter_mut().zip(&sines).zip(&cosines) {
                    *shifted = cos * cosine - sin * sine;
                }
                work(start, tile, &shifted);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gap_stays_bounded_on_awkward_signals() {
        let signals: [fn(f64, f64) -> f64; 8] = [
            |_, _| 0.0,
            |i, _| i.sin(),
            |i, _| (PI * i).cos(),
            |i, n| f64::from(i > n - 3.0),
            |i, n| f64::from(i == n - 1.0),
            |i, n| (i / n).powi(9),
            |i, n| ((i - n) / 5.0).exp(),
            |i, n| if (0.3..0.6).contains(&(i / n)) { i.sin() } else { 0.0 },
        ];
        for (kind, signal) in signals.iter().enumerate() {
            for n in (2..200).chain([1000, 4097, 70_000]) {
                let signal: Vec<f64> = (0..n).map(|i| signal(i as f64, n as f64)).collect();
                let mut gap = vec![0.0; period(n) - n];
                crate::numerics::with_room(bridge_room(n, gap.len()), |room| bridge(&signal, &mut gap, room))
                    .unwrap();
                assert!(gap.iter().all(|sample| sample.abs() <= 6.0), "signal {kind} of {n} samples");
            }
        }
    }
}
