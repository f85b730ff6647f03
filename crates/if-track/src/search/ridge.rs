//! The best ridge of a chirped short-time spectrum, by dynamic programming over frequency and slope.
//!
//! A path earns by its height over the background, and pays for bending. Its slope carries it
//! through a crossing. It may begin and end anywhere.

use if_core::numerics::vectorised;
use if_fft::plans::Complex64;
use pulp::Arch;

use super::background::Background;
use super::frames::{Frames, LOWEST_BIN, OVERLAP};
use super::sketch::Sketch;

/// In bins per frame.
const STEEPEST: usize = 4;
const SLOPES: usize = 2 * STEEPEST + 1;

/// Bins at each side that no path enters, so that every step has somewhere to come from.
const MARGIN: usize = STEEPEST + 1;

/// Of the highest power. What is fainter waits until the strong ridges are gone.
const FLOOR: f32 = 1e-3;

/// A cell's *height* is the fourth root of its power over the background, which favours a whole
/// ridge over the loud parts of several. Through noise, the best path stays under this on average.
const TOLL: f32 = 1.38;

/// The shares of its height that a cell loses to a step of a bin aside, and to a change of slope.
const SIDESTEP: f32 = 0.04;
const BEND: f32 = 0.1;

/// A ridge is broken where it is under this share of its height on both sides.
const VALLEY: f32 = 0.4;

/// The step that stands for the beginning of a path.
const BEGINS: u8 = 9;

/// Bins that advance together. Every window has a multiple of this many.
const LANES: usize = 16;

/// The best ridge at this window length, whose `highest` power is given, unless there is none.
pub(super) fn find(signal: &[f64], frames: &Frames, background: &Background, highest: f32) -> Option<Sketch> {
    let (length, hop) = (frames.length(), frames.length() / OVERLAP);
    let (bins, count) = (length / 2, (signal.len() - 1).div_ceil(hop) + 1);
    let gain = |bin: usize| match bin {
        ..LOWEST_BIN => 0.0,
        _ => (background.at(bin as f64 / length as f64) as f32 + FLOOR * highest).recip(),
    };
    let mut gains: Vec<f32> = Vec::with_capacity(bins);
    while gains.len() < bins {
        // The background is smooth.
        gains.resize((gains.len() + 1 + gains.len() / 128).min(bins), gain(gains.len()));
    }

    let mut samples = vectorised(
        Arch::new(),
        #[inline(always)]
        || frames.chirped(),
    );
    let mut heights = vec![0.0; bins];
    let mut totals = vec![0.0; (SLOPES + 2) * (bins + 2 * MARGIN)];
    let (mut earlier, mut steps) = (vec![0.0; totals.len()], vec![0; count * SLOPES * bins]);
    let mut best = (0.0, 0, 0, 0);
    for (frame, steps) in steps.chunks_mut(SLOPES * bins).enumerate() {
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                std::mem::swap(&mut totals, &mut earlier);
                samples.take(signal, frame * hop);
                for steepness in 0..=STEEPEST {
                    if steepness > 0 {
                        samples.steepen();
                    }
                    let (rising, falling) = samples.spectrum().split_at(bins);
                    write_heights(rising.iter(), &gains, &mut heights);
                    advance(STEEPEST + steepness, &earlier, &heights, &mut totals, steps);
                    // The mirror half of a real signal's spectrum has the opposite slope.
                    if steepness > 0 {
                        write_heights(falling.iter().rev(), &gains[1..], &mut heights[1..]);
                        advance(STEEPEST - steepness, &earlier, &heights, &mut totals, steps);
                    }
                }
                // Totals are not negative, so their bits are in the same order.
                let top = f32::from_bits(totals.iter().fold(0, |top, total| total.to_bits().max(top)));
                if top > best.0 {
                    let cell = first_with(&totals, top);
                    best = (top, frame, cell / (bins + 2 * MARGIN) - 1, cell % (bins + 2 * MARGIN) - MARGIN);
                }
            },
        );
    }
    let (total, mut frame, mut slope, mut bin) = best;
    if total <= 0.0 {
        return None;
    }
    let mut path = Vec::new();
    loop {
        samples.take(signal, frame * hop);
        (0..slope.abs_diff(STEEPEST)).for_each(|_| samples.steepen());
        let spectrum = samples.spectrum();
        let power = |bin: usize| spectrum[if slope < STEEPEST { length - bin } else { bin }].norm_sqr();
        let height = (power(bin) as f32).sqrt().sqrt();
        path.push(((bin as f64 + peak_offset([bin - 1, bin, bin + 1].map(power))) / length as f64, height));
        let step = usize::from(steps[(frame * SLOPES + slope) * bins + bin]);
        if step == usize::from(BEGINS) {
            break;
        }
        (frame, bin, slope) = (frame - 1, bin + STEEPEST + step % 3 - slope - 1, slope + step / 3 - 1);
    }
    path.reverse();
    let (frequencies, heights): (Vec<f64>, Vec<f32>) = path.into_iter().unzip();
    let kept = strongest_unbroken(&heights);
    Sketch::along(&frequencies[kept.clone()], (frame + kept.start) * hop, length, signal.len())
}

#[inline(always)]
fn write_heights<'a>(bins: impl Iterator<Item = &'a Complex64>, gains: &[f32], heights: &mut [f32]) {
    heights.iter_mut().zip(bins).for_each(|(power, bin)| *power = bin.norm_sqr() as f32);
    heights.iter_mut().zip(gains).for_each(|(height, gain)| *height = (*height * gain).sqrt().sqrt());
}

/// One frame on, at one slope: each cell's best total, and the step that led to it.
#[inline(always)]
fn advance(slope: usize, earlier: &[f32], heights: &[f32], totals: &mut [f32], steps: &mut [u8]) {
    let (bins, stride) = (heights.len(), totals.len() / (SLOPES + 2));
    let (totals, steps) =
        (&mut totals[(slope + 1) * stride + MARGIN..][..bins], &mut steps[slope * bins..][..bins]);
    let sources: [&[[f32; LANES]]; 9] = std::array::from_fn(|step| {
        let first = (slope + step / 3) * stride + MARGIN + STEEPEST + step % 3 - slope - 1;
        earlier[first..][..bins].as_chunks().0
    });
    let outputs = totals.as_chunks_mut::<LANES>().0.iter_mut().zip(steps.as_chunks_mut::<LANES>().0);
    for (run, (&heights, (totals, steps))) in heights.as_chunks::<LANES>().0.iter().zip(outputs).enumerate() {
        let (mut best, mut best_step) = ([0.0; LANES], [u32::from(BEGINS); LANES]);
        for (step, source) in sources.iter().enumerate() {
            let loss = if step / 3 == 1 { 0.0 } else { BEND } + if step % 3 == 1 { 0.0 } else { SIDESTEP };
            let source = source[run];
            for lane in 0..LANES {
                let total = source[lane] - loss * heights[lane];
                best_step[lane] = if total > best[lane] { step as u32 } else { best_step[lane] };
                best[lane] = if total > best[lane] { total } else { best[lane] };
            }
        }
        for lane in 0..LANES {
            let total = best[lane] + heights[lane] - TOLL;
            best[lane] = if (heights[lane] > 0.0) & (total > 0.0) { total } else { 0.0 };
        }
        (*totals, *steps) = (best, best_step.map(|step| step as u8));
    }
}

/// The first cell with this total. Whole runs are ruled out first, since a search for one cell is not vectorised.
#[inline(always)]
fn first_with(totals: &[f32], wanted: f32) -> usize {
    let lacks = |run: &&[f32; 4 * LANES]| !run.iter().fold(false, |has, &total| has | (total == wanted));
    let skipped = 4 * LANES * totals.as_chunks().0.iter().take_while(lacks).count();
    skipped + totals[skipped..].iter().position(|&total| total == wanted).unwrap_or(0)
}

/// Where the Gaussian through three powers peaks, from the middle one.
fn peak_offset(powers: [f64; 3]) -> f64 {
    let [below, middle, above] = powers.map(|power| power.max(f64::MIN_POSITIVE).ln());
    let curvature = 2.0 * middle - below - above;
    if curvature > 0.0 { (0.5 * (above - below) / curvature).clamp(-0.7, 0.7) } else { 0.0 }
}

/// A path will cross a valley to get from the end of one ridge to the beginning of another.
fn strongest_unbroken(heights: &[f32]) -> std::ops::Range<usize> {
    let mut ahead = heights.to_vec();
    (1..ahead.len()).rev().for_each(|index| ahead[index - 1] = ahead[index - 1].max(ahead[index]));
    let (mut behind, mut start, mut energy, mut best) = (0.0f32, 0, 0.0, (0.0, 0..heights.len()));
    for (index, &height) in heights.iter().enumerate() {
        behind = behind.max(height);
        if height < VALLEY * behind.min(ahead[index]) {
            (start, energy) = (index + 1, 0.0);
        } else {
            energy += height.powi(4);
            if energy > best.0 {
                best = (energy, start..index + 1);
            }
        }
    }
    best.1
}
