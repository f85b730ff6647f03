//! The guesswork in gaps that were filled.
//!
//! Across a gap of L samples, prediction keeps what is narrower in band than 1/L and loses the rest. The spectrum of
//! its error is then the harmonic mean of the signal's over that width; over all frequencies, that is Kolmogorov's formula for one sample.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::ops::Range;

use crate::assessor::{Refill, joined};
use crate::noise::{Noise, Weights};
use crate::responses::Track;
use crate::smoothing::mean;

/// The harmonic mean reaches this many cycles per gap to each side.
const WIDTH: f64 = 0.35;

/// A gap at an end is predicted from one side, and counts as this many times as long.
const ONE_SIDED: usize = 4;

/// Of the record: how far a gap is moved for a trial.
const SHIFT: f64 = 0.191;

/// One trial may be lucky, so its variance counts so many times.
const DOUBT: f64 = 1.5;

pub(super) struct Gaps {
    kinds: Vec<Kind>,
    /// Of the signal, with the tracked components, in each cell.
    powers: Vec<f64>,
}

/// The gaps of about one length, that were filled in one way.
struct Kind {
    length: f64,
    is_straight: bool,
    /// 1 in them.
    places: Weights,
    /// The power of the error in each cell.
    lost: Vec<f64>,
}

impl Gaps {
    /// `powers` are those of `signal`.
    pub fn new(signal: &[f64], unknown: &[Range<usize>], powers: &[f64], noise: &Noise) -> Self {
        let (cells, mut alike) = (&noise.cells, BTreeMap::<_, Vec<Range<usize>>>::new());
        for gap in unknown {
            let is_at_end = gap.start == 0 || gap.end == signal.len();
            let length = gap.len() * if is_at_end { ONE_SIDED } else { 1 };
            alike
                .entry(((2.0 * (length as f64).log2()).round() as u32, is_straight(signal, gap)))
                .or_default()
                .push(gap.clone());
        }
        // A bin's power scatters too much for a harmonic mean, and the noise is always there.
        let known = noise.known.mean().max(1e-3);
        let smooth = |cell: usize| {
            let (frequency, reach) = (cells.frequencies[cell], 2.0 / signal.len() as f64);
            (cells.mean_between(frequency - reach, frequency + reach, |cell| powers[cell]) / known)
                .max(noise.background[cell])
        };
        let powers: Vec<f64> = cells.all().filter(|_| !unknown.is_empty()).map(smooth).collect();
        let kind =
            |((half_octaves, is_straight), gaps): ((u32, bool), Vec<Range<usize>>)| {
                let length = (f64::from(half_octaves) / 2.0).exp2();
                // A line misses 1 − cos of a wave in its middle, and is thrown off by all that is faster at its ends.
                let missed = |cell: usize| {
                    (1.0 - (PI * (cells.frequencies[cell] * (length + 1.0)).min(0.5)).cos()).powi(2)
                };
                let faster = cells.integral(|cell| missed(cell) * powers[cell]);
                let lost =
                    |cell: usize| {
                        let frequency = cells.frequencies[cell];
                        let reach = WIDTH / length;
                        let unpredictable = cells
                            .mean_between(frequency - reach, frequency + reach, |cell| powers[cell].recip())
                            .recip();
                        let of_line = missed(cell) * powers[cell] + (1.0 - missed(cell)) * faster * length;
                        // A fill has less noise than the samples that it replaces, and that is no error.
                        (unpredictable - 0.35 * noise.background[cell].min(unpredictable))
                            .max(if is_straight { of_line } else { 0.0 })
                    };
                Kind {
                    length,
                    is_straight,
                    places: Weights::in_runs(signal.len(), &gaps, 1.0, 0.0),
                    lost: cells.all().map(lost).collect(),
                }
            };
        Self { kinds: alike.into_iter().map(kind).collect(), powers }
    }

    /// A clean signal is predicted far better than its spectrum shows. So gaps are cut elsewhere in it and filled in
    /// the same way, and the errors are scaled down to what that misses.
    pub fn try_out(&mut self, signal: &[f64], unit: f64, refill: Refill, noise: &Noise) {
        let samples = signal.len();
        for Kind { places, lost, .. } in self.kinds.iter_mut().filter(|kind| !kind.is_straight) {
            let shift = (SHIFT * samples as f64) as usize;
            let moved = places.runs().filter(|run| run.1 > 0.0).map(|(run, _)| {
                let start = if run.end + shift <= samples {
                    run.start + shift
                } else {
                    run.start.saturating_sub(shift)
                };
                start..start + run.len()
            });
            let (gaps, mut filled) = (joined(&moved.collect::<Vec<_>>(), samples), signal.to_vec());
            refill(&mut filled, &gaps);
            let measured =
                gaps.into_iter().flatten().filter(|&at| noise.known.sum(at as f64, at as f64 + 1.0) > 0.0);
            let misses: Vec<f64> = measured.map(|at| ((filled[at] - signal[at]) / unit).powi(2)).collect();
            let share = DOUBT * mean(&misses) / noise.cells.integral(|cell| lost[cell]);
            if !misses.is_empty() && share < 1.0 {
                lost.iter_mut().for_each(|power| *power *= share);
            }
        }
    }

    /// Adds the variance for a filter that takes these shares of the cells.
    pub fn add_to_fixed(&self, shares: &[f64], noise: &Noise, out: &mut [f64]) {
        for Kind { places, lost, .. } in &self.kinds {
            let (variance, _) = noise.cells.variance_and_freedom(|cell| shares[cell].powi(2) * lost[cell]);
            let (_, freedom) = noise.cells.variance_and_freedom(|cell| shares[cell].powi(2));
            places.add_means(2.0 / freedom, variance, out);
        }
    }

    /// The same for a track of this mean square, which answers for the samples `own`.
    pub fn add_to_followed(
        &self,
        track: &Track,
        own: Range<usize>,
        power: f64,
        noise: &Noise,
        out: &mut [f64],
    ) {
        let span = track.span();
        let silent = [own.start..span.start, span.end..own.end];
        let [heard, silent] = [&[span][..], &silent].map(|runs| Weights::in_runs(out.len(), runs, 1.0, 0.0));
        for Kind { length, places, lost, .. } in &self.kinds {
            let reach = track.half_width.max(WIDTH / length);
            let (low, high) = (track.range.start - reach, track.range.end + reach);
            let [lost, all] =
                [lost, &self.powers].map(|own| noise.cells.mean_between(low, high, |cell| own[cell]));
            let kept = track.half_width / reach;
            places.times(&heard).add_means(0.5 / track.half_width, power * (lost / all).min(1.0) * kept, out);
            // A row that falls silent in a gap may lack all of its oscillation there.
            places.times(&silent).add_means(1.0, power, out);
        }
    }
}

/// Whether a gap was filled by a line between its neighbours, or at an end by a constant.
fn is_straight(signal: &[f64], gap: &Range<usize>) -> bool {
    let (before, after) = (gap.start.saturating_sub(1), gap.end.min(signal.len() - 1));
    let on_line = |sample: usize| {
        let line = signal[before]
            + (signal[after] - signal[before]) * ((sample - before) as f64 / (after - before).max(1) as f64);
        (signal[sample] - line).abs() <= 1e-12 * (signal[before].abs() + signal[after].abs())
    };
    gap.clone().all(on_line)
}
