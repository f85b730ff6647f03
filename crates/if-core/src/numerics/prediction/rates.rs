//! Changes the sample rate by [`RATIO`], with Kaiser-windowed sinc filters.

use std::f64::consts::PI;

use pulp::Simd;

use crate::numerics::{Lanes, Lazy};

pub(super) const RATIO: usize = 4;

/// How far either filter reaches, in coarse and in fine samples.
pub(super) const COARSE_REACH: usize = 8;
pub(super) const REACH: usize = RATIO * COARSE_REACH;

/// Coarse samples computed together, one to a vector lane.
const BLOCK: usize = 32;

/// One short filter per phase. With fixed-size arrays the compiler vectorises the wrong loop.
type Phases = [Vec<f64>; RATIO];

/// The cut-off leaves the coarse band's top empty, or interpolation would mirror it into a tone
/// that the signal does not have.
const CUTOFF: f64 = 0.7;

static LOW_PASS: Lazy<Phases> = Lazy::new(|| windowed_sincs(CUTOFF, 1.0 / RATIO as f64));

static INTERPOLATOR: Lazy<Phases> = Lazy::new(|| {
    let mut phases = windowed_sincs(1.0, 1.0);
    phases.reverse();
    phases
});

/// The low-pass filter and the interpolator, from `-REACH` to `REACH`.
pub(super) static TAPS: Lazy<[Vec<f64>; 2]> = Lazy::new(|| {
    [windowed_sincs(CUTOFF, 1.0 / RATIO as f64), windowed_sincs(1.0, 1.0)]
        .map(|phases| (0..2 * REACH).map(|index| phases[index % RATIO][index / RATIO]).chain([0.0]).collect())
});

/// Tap t of a phase stands at fine offset `RATIO * t + phase - REACH`. Each phase sums to `gain`.
fn windowed_sincs(cutoff: f64, gain: f64) -> Phases {
    const BETA: f64 = 8.0;
    let bessel = |x: f64| (1..40).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
    let tap = |offset: f64| {
        let (angle, position) = (PI * cutoff * offset / RATIO as f64, offset / REACH as f64);
        let sinc = if offset == 0.0 { 1.0 } else { angle.sin() / angle };
        if position.abs() < 1.0 { sinc * bessel(BETA * (1.0 - position * position).sqrt()) } else { 0.0 }
    };
    std::array::from_fn(|phase| {
        let taps = (phase..2 * REACH).step_by(RATIO).map(|index| tap(index as f64 - REACH as f64));
        let total: f64 = taps.clone().sum();
        taps.map(|tap| gain * tap / total).collect()
    })
}

/// Writes the low band at `fine[REACH]`, `fine[REACH + RATIO]` and so on. Past its end `fine` is 0.
/// If it `is_reversed`, it is read from its last sample to its first.
#[inline(always)]
pub(super) fn decimate<S: Simd>(simd: S, fine: &[f64], is_reversed: bool, coarse: &mut [f64]) {
    const SPAN: usize = BLOCK + 2 * COARSE_REACH;
    let (taps, mut phases) = (&*LOW_PASS, [[0.0; SPAN]; RATIO]);
    for (index, out) in coarse.chunks_mut(BLOCK).enumerate() {
        let (skipped, mut padding) = (RATIO * BLOCK * index, None);
        if is_reversed {
            let rest = &fine[..fine.len().saturating_sub(skipped)];
            let window: &[f64; RATIO * SPAN] = match rest.last_chunk() {
                Some(window) => window,
                None => padding.insert(padded_before(rest)),
            };
            for (cell, samples) in window.as_chunks::<RATIO>().0.iter().rev().enumerate() {
                (0..RATIO).for_each(|phase| phases[phase][cell] = samples[RATIO - 1 - phase]);
            }
        } else {
            for (cell, samples) in
                padded(fine, skipped, &mut padding).as_chunks::<RATIO>().0.iter().enumerate()
            {
                (0..RATIO).for_each(|phase| phases[phase][cell] = samples[phase]);
            }
        }
        let mut sums = Lanes::splat(simd, 0.0);
        for (taps, samples) in taps.iter().zip(&phases) {
            sums = add_filtered(sums, simd, taps, samples);
        }
        out.copy_from_slice(&sums.to_array()[..out.len()]);
    }
}

/// Sets `fine[i]` to the value of `coarse` at position `COARSE_REACH - 1 + (i + 1) / RATIO`.
#[inline(always)]
pub(super) fn interpolate<S: Simd>(simd: S, coarse: &[f64], fine: &mut [f64]) {
    let taps = &*INTERPOLATOR;
    for (index, out) in fine.chunks_mut(RATIO * BLOCK).enumerate() {
        let mut padding = None;
        let window: &[f64; BLOCK + 2 * COARSE_REACH] = padded(coarse, BLOCK * index, &mut padding);
        let mut phases = [[0.0; BLOCK]; RATIO];
        for (sums, taps) in phases.iter_mut().zip(taps) {
            *sums = add_filtered(Lanes::splat(simd, 0.0), simd, taps, window).to_array();
        }
        let mut block = [[0.0; RATIO]; BLOCK];
        for (cell, samples) in block.iter_mut().enumerate() {
            for phase in 0..RATIO {
                samples[phase] = phases[phase][cell];
            }
        }
        out.copy_from_slice(&block.as_flattened()[..out.len()]);
    }
}

#[inline(always)]
fn add_filtered<S: Simd>(
    mut sums: Lanes<S, BLOCK>,
    simd: S,
    taps: &[f64],
    samples: &[f64],
) -> Lanes<S, BLOCK> {
    for (&tap, samples) in taps.iter().zip(samples.windows(BLOCK)) {
        sums = sums.filled(tap).mul_add(Lanes::load(simd, samples), sums);
    }
    sums
}

/// The values from `start` on; if they are too few, a copy in `padding` with zeros after them.
#[inline(always)]
fn padded<'a, const N: usize>(
    values: &'a [f64],
    start: usize,
    padding: &'a mut Option<[f64; N]>,
) -> &'a [f64; N] {
    let rest = values.get(start..).unwrap_or_default();
    rest.first_chunk().unwrap_or_else(|| {
        let window = padding.insert([0.0; N]);
        window[..rest.len()].copy_from_slice(rest);
        window
    })
}

#[inline(always)]
fn padded_before<const N: usize>(values: &[f64]) -> [f64; N] {
    let mut window = [0.0; N];
    window[N - values.len()..].copy_from_slice(values);
    window
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_tone_keeps_its_place_both_ways() {
        let tone = |position: f64| (0.05 * position).sin();
        let fine: Vec<f64> = (0..800).map(|i| tone(f64::from(i))).collect();
        let (mut coarse, mut again) = ([0.0; 150], [0.0; 500]);
        decimate(pulp::Scalar::new(), &fine, false, &mut coarse);
        interpolate(pulp::Scalar::new(), &coarse, &mut again);
        for (i, sample) in again.iter().enumerate() {
            let position = REACH + RATIO * (COARSE_REACH - 1) + i + 1;
            assert!((sample - tone(position as f64)).abs() < 1e-3, "sample {i}");
        }
    }
}
