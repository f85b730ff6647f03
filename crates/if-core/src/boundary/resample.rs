//! Changes the sample rate by [`RATIO`], with Kaiser-windowed sinc filters.

use std::f64::consts::PI;
use std::sync::LazyLock;

pub(super) const RATIO: usize = 4;

/// How far either filter reaches, in coarse and in fine samples.
pub(super) const COARSE_REACH: usize = 8;
pub(super) const REACH: usize = RATIO * COARSE_REACH;

/// Coarse samples computed together, one to a vector lane.
const BLOCK: usize = 32;

/// `taps[t][phase]` stands at fine offset `RATIO * t + phase - REACH`.
type Taps = [[f64; RATIO]; 2 * COARSE_REACH];

/// The cut-off leaves the coarse band's top empty, or interpolation would mirror it into a tone
/// that the signal does not have.
static LOW_PASS: LazyLock<Taps> = LazyLock::new(|| {
    let taps = windowed_sinc(0.7);
    let total: f64 = taps.as_flattened().iter().sum();
    taps.map(|row| row.map(|tap| tap / total))
});

static INTERPOLATOR: LazyLock<Taps> = LazyLock::new(|| {
    let taps = windowed_sinc(1.0);
    let totals: [f64; RATIO] = std::array::from_fn(|phase| taps.iter().map(|row| row[phase]).sum());
    taps.map(|row| std::array::from_fn(|phase| row[phase] / totals[phase]))
});

fn windowed_sinc(cutoff: f64) -> Taps {
    const BETA: f64 = 8.0;
    let bessel = |x: f64| (1..40).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
    let tap = |offset: f64| {
        let (angle, position) = (PI * cutoff * offset / RATIO as f64, offset / REACH as f64);
        let sinc = if offset == 0.0 { 1.0 } else { angle.sin() / angle };
        if position.abs() < 1.0 { sinc * bessel(BETA * (1.0 - position * position).sqrt()) } else { 0.0 }
    };
    std::array::from_fn(|t| std::array::from_fn(|phase| tap((RATIO * t + phase) as f64 - REACH as f64)))
}

/// Writes the low band at `fine[REACH]`, `fine[REACH + RATIO]` and so on. Past its end `fine` is 0.
#[inline(always)]
pub(super) fn decimate(fine: &[f64], coarse: &mut [f64]) {
    const SPAN: usize = BLOCK + 2 * COARSE_REACH;
    let taps = &*LOW_PASS;
    for (index, out) in coarse.chunks_mut(BLOCK).enumerate() {
        let window: [f64; RATIO * SPAN] = padded(fine, RATIO * BLOCK * index);
        let mut phases = [[0.0; SPAN]; RATIO];
        for (cell, samples) in window.as_chunks::<RATIO>().0.iter().enumerate() {
            for phase in 0..RATIO {
                phases[phase][cell] = samples[phase];
            }
        }
        let mut sums = [0.0; BLOCK];
        for (t, row) in taps.iter().enumerate() {
            for (tap, samples) in row.iter().zip(&phases) {
                add_scaled(&mut sums, *tap, &samples[t..t + BLOCK]);
            }
        }
        out.copy_from_slice(&sums[..out.len()]);
    }
}

/// Adds to `fine[i]` the value of `coarse` at position `COARSE_REACH - 1 + (i + 1) / RATIO`.
#[inline(always)]
pub(super) fn add_interpolated(coarse: &[f64], fine: &mut [f64]) {
    let taps = &*INTERPOLATOR;
    for (index, out) in fine.chunks_mut(RATIO * BLOCK).enumerate() {
        let window: [f64; BLOCK + 2 * COARSE_REACH] = padded(coarse, BLOCK * index);
        let mut phases = [[0.0; BLOCK]; RATIO];
        for (t, row) in taps.iter().enumerate() {
            for (sums, tap) in phases.iter_mut().zip(row.iter().rev()) {
                add_scaled(sums, *tap, &window[t..t + BLOCK]);
            }
        }
        let mut block = [[0.0; RATIO]; BLOCK];
        for (cell, samples) in block.iter_mut().enumerate() {
            for phase in 0..RATIO {
                samples[phase] = phases[phase][cell];
            }
        }
        out.iter_mut().zip(block.as_flattened()).for_each(|(sum, sample)| *sum += sample);
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f64; BLOCK], factor: f64, samples: &[f64]) {
    for lane in 0..BLOCK {
        sums[lane] += factor * samples[lane];
    }
}

#[inline(always)]
fn padded<const N: usize>(values: &[f64], start: usize) -> [f64; N] {
    let rest = values.get(start..).unwrap_or_default();
    rest.first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|i| rest.get(i).copied().unwrap_or(0.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_tone_keeps_its_place_both_ways() {
        let tone = |position: f64| (0.05 * position).sin();
        let fine: Vec<f64> = (0..800).map(|i| tone(f64::from(i))).collect();
        let mut coarse = [0.0; 150];
        decimate(&fine, &mut coarse);
        let mut again = [0.0; 500];
        add_interpolated(&coarse, &mut again);
        for (i, sample) in again.iter().enumerate() {
            let position = REACH + RATIO * (COARSE_REACH - 1) + i + 1;
            assert!((sample - tone(position as f64)).abs() < 1e-3, "sample {i}");
        }
    }
}
