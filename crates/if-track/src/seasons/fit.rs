//! Keeps the harmonics and the trend out of each other. Reports replay through this file.
//!
//! Near the ends and in gaps, each envelope sees a little of all the others. The answer is the fixed point at which
//! each is the [`Gain`] of itself plus what nothing has taken. That is least squares with a penalty, so conjugate
//! gradients find it, with the gains as their preconditioner. It is linear in the signal.

use std::ops::Range;
use std::sync::Arc;

use if_core::Settings;
use if_core::numerics::spline::Basis;
use if_core::numerics::{Skyline, dot, remembered};
use if_fft::plans::Complex64;

use super::Season;
use super::gain::Gain;
use super::series::Series;
use super::sums::Sums;
use crate::Result;
use crate::least_squares::DAMPING;

/// A few dozen are usual. Only a gap that is longer than the masks comes near this.
const MOST_ITERATIONS: usize = 400;

/// Of the trend, to a cycle of the longest season. It then takes what is under 0.6 of that season's frequency.
const COEFFICIENTS_PER_CYCLE: f64 = 1.2;

/// What the seasons of joint channels need beside the samples.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// Only the filter counts.
    pub settings: &'a Settings,
    /// Fails if the caller has cancelled.
    pub checkpoint: &'a (dyn Fn() -> Result<()> + Sync),
}

/// A record's samples that were measured, and its trend: a cubic spline.
pub(super) struct Baseline {
    knots: Vec<usize>,
    /// At each sample, the four splines that are not zero; or zeros, if it was not measured.
    splines: Vec<[f64; 4]>,
    /// Factorised.
    normal: Skyline,
    pub known_share: f64,
}

impl Baseline {
    pub fn new(samples: usize, longest: f64, unknown: &[Range<usize>]) -> Arc<Self> {
        remembered(samples, (longest, unknown.to_vec()), || {
            let size = (COEFFICIENTS_PER_CYCLE * samples as f64 / longest) as usize + 1;
            let degree = (size - 1).min(3);
            let basis = Basis::even(degree, samples, samples as f64 / (size - degree) as f64);
            let mut splines = Vec::with_capacity(samples);
            for (index, ends) in basis.knots.windows(2).enumerate() {
                let piece = basis.piece(index);
                splines.extend((ends[0]..ends[1]).map(|sample| piece.at(sample).as_chunks::<4>().0[0]));
            }
            for run in unknown {
                splines.get_mut(run.clone()).unwrap_or_default().fill([0.0; 4]);
            }
            let mut normal = Skyline::new((0..basis.pieces() + 3).map(|row| row.saturating_sub(3)).collect());
            for (first, ends) in basis.knots.windows(2).enumerate() {
                for (row, column) in (0..4).flat_map(|row| (0..=row).map(move |column| (row, column))) {
                    *normal.entry(first + row, first + column) +=
                        splines[ends[0]..ends[1]].iter().map(|own| own[row] * own[column]).sum::<f64>();
                }
            }
            let trace: f64 = (0..basis.size()).map(|row| *normal.entry(row, row)).sum();
            (0..basis.size())
                .for_each(|row| *normal.entry(row, row) += DAMPING * trace / basis.size() as f64);
            normal.factorise();
            let known_share = splines.iter().filter(|&&own| own != [0.0; 4]).count() as f64 / samples as f64;
            Self { knots: basis.knots, splines, normal, known_share }
        })
    }

    /// What the trend leaves of the samples that were measured, and zero elsewhere.
    pub fn rest(&self, mut signal: Vec<f64>) -> Vec<f64> {
        let (mut coefficients, pieces) = (vec![0.0; self.knots.len() + 2], || {
            self.knots.windows(2).map(|ends| ends[0]..ends[1]).enumerate()
        });
        for (first, piece) in pieces() {
            let mut sums = [0.0; 4];
            for (sample, splines) in signal[piece.clone()].iter().zip(&self.splines[piece]) {
                (0..4).for_each(|own| sums[own] += sample * splines[own]);
            }
            coefficients[first..].iter_mut().zip(sums).for_each(|(sum, own)| *sum += own);
        }
        self.normal.solve(&mut coefficients);
        for (first, piece) in pieces() {
            let own = &coefficients[first..first + 4];
            for (sample, splines) in signal[piece.clone()].iter_mut().zip(&self.splines[piece]) {
                // A sample's second spline is zero only at a knot, where its first is not.
                let is_known = splines[0] + splines[1] > 0.0;
                *sample = if is_known { *sample - dot(own, splines) } else { 0.0 };
            }
        }
        signal
    }
}

/// The harmonics of some seasons, one after another.
pub(super) struct Model<'a> {
    /// One for each run of seasons that share their sums.
    series: Vec<Series<'a>>,
    pub gains: Vec<Gain>,
}

impl<'a> Model<'a> {
    pub fn new(sums: &'a [Arc<Sums>], seasons: &[Season], settings: &Settings) -> Self {
        let (samples, pairs) = (sums[0].samples(), Vec::from_iter(sums.iter().zip(seasons)));
        let series = |run: &[(&'a Arc<Sums>, &Season)]| {
            let all =
                run.iter().flat_map(|(_, season)| season.harmonics.iter().map(|own| (season.period, own)));
            Series::new(
                run[0].0,
                all.map(|(period, own)| (own.frequency(period, samples), own.terms())).collect(),
            )
        };
        Self {
            series: pairs.chunk_by(|a, b| Arc::ptr_eq(a.0, b.0)).map(series).collect(),
            gains: seasons
                .iter()
                .flat_map(|own| &own.harmonics)
                .map(|own| Gain::of(own, samples, settings))
                .collect(),
        }
    }

    fn each<'c>(&self, mut terms: &'c [Complex64]) -> impl Iterator<Item = (&Series<'a>, &'c [Complex64])> {
        self.series.iter().filter_map(move |series| Some((series, terms.split_off(..series.len())?)))
    }

    /// A signal's product with each term.
    pub fn products(&self, signal: &[f64]) -> Vec<Complex64> {
        self.series.iter().flat_map(|series| series.of(signal)).collect()
    }

    /// The sum of the terms.
    pub fn signal(&self, terms: &[Complex64]) -> Vec<f64> {
        let add = |sum: Vec<f64>, own: Vec<f64>| sum.into_iter().zip(own).map(|(a, b)| a + b).collect();
        self.each(terms).map(|(series, own)| series.signal(own)).reduce(add).unwrap_or_default()
    }

    /// Harmonic by harmonic.
    pub fn split<'c>(&self, terms: &'c [Complex64]) -> Vec<&'c [Complex64]> {
        self.each(terms).flat_map(|(series, own)| series.split(own)).collect()
    }

    fn kept(&self, terms: &[Complex64]) -> Vec<Complex64> {
        self.gains.iter().zip(self.split(terms)).flat_map(|(gain, own)| gain.times(own)).collect()
    }

    /// The envelopes' terms, to this share of their norm; and what they and the trend leave.
    pub fn fit(
        &self,
        signal: &[f64],
        baseline: &Baseline,
        tolerance: f64,
        context: Context,
    ) -> Result<(Vec<Complex64>, Vec<f64>)> {
        let dot =
            |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| (a.conj() * b).re).sum::<f64>();
        let mut rest = baseline.rest(signal.to_vec());
        let mut misfit = self.products(&rest);
        // The direction is the gain of `ungained`, so the gains need no inverse.
        let (mut direction, mut ungained) = (self.kept(&misfit), misfit.clone());
        let (mut terms, mut size) = (vec![Complex64::ZERO; misfit.len()], dot(&misfit, &direction));
        let enough = tolerance * tolerance * size;
        for _ in 0..MOST_ITERATIONS {
            if size <= enough {
                break;
            }
            (context.checkpoint)()?;
            let change = baseline.rest(self.signal(&direction));
            let mut response = self.products(&change);
            response.iter_mut().zip(&ungained).zip(&direction).for_each(|((own, a), b)| *own += a - b);
            let step = size / dot(&direction, &response);
            if !(step > 0.0 && step.is_finite()) {
                break;
            }
            rest.iter_mut().zip(change).for_each(|(rest, change)| *rest -= step * change);
            terms.iter_mut().zip(&direction).for_each(|(term, direction)| *term += step * direction);
            misfit.iter_mut().zip(response).for_each(|(misfit, response)| *misfit -= step * response);
            let kept = self.kept(&misfit);
            let ratio = dot(&misfit, &kept) / size;
            direction.iter_mut().zip(kept).for_each(|(own, kept)| *own = kept + ratio * *own);
            ungained.iter_mut().zip(&misfit).for_each(|(own, misfit)| *own = misfit + ratio * *own);
            size *= ratio;
        }
        Ok((terms, rest))
    }
}
