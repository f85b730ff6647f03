//! One AM-FM component as the search sees it: an amplitude times the cosine of a phase, both of them splines.

use std::f64::consts::{LN_2, TAU};
use std::ops::Range;

use if_core::numerics::spline::Spline;
use if_core::numerics::{dot, quantile};
use if_fft::plans::Complex64;

use super::observed::Observed;
use super::profile::Profile;
use super::shape::{Shape, budget, clock};
use super::spectrum::coefficients_cost;
use crate::carrier::Carrier;
use crate::knots::Points;

/// A shape with its values at every sample of its span.
pub(super) struct Line {
    pub shape: Shape,
    pub profile: Profile,
    pub cos: Vec<f64>,
    /// It only points the way of a step, so half the memory will do.
    pub sin: Vec<f32>,
    pub wave: Vec<f64>,
    pub energy: f64,
    /// Whether more work on it has ceased to pay.
    pub is_settled: bool,
    /// Whether its coefficients have been fitted since its knots or its ends last changed.
    pub is_fitted: bool,
}

impl From<Shape> for Line {
    fn from(shape: Shape) -> Self {
        let (Carrier { cos, sin }, mut wave) = (Carrier::new(shape.phase.values()), shape.amplitude.values());
        wave.iter_mut().zip(&cos).for_each(|(wave, cos)| *wave *= cos);
        if let Some(quadrature) = &shape.quadrature {
            let sines = quadrature.values().into_iter().zip(&sin);
            wave.iter_mut().zip(sines).for_each(|(wave, (b, sin))| *wave += b * sin);
        }
        Self {
            profile: Profile::of(&shape),
            energy: dot(&wave, &wave),
            shape,
            cos,
            sin: sin.iter().map(|&sin| sin as f32).collect(),
            wave,
            is_settled: false,
            is_fitted: false,
        }
    }
}

impl Line {
    /// The inner product of two that overlap.
    pub fn product(&self, other: &Self) -> f64 {
        let start = self.span().start.max(other.span().start);
        let length = self.span().end.min(other.span().end) - start;
        let [own, theirs] = [self, other].map(|line| &line.wave[start - line.span().start..][..length]);
        dot(own, theirs)
    }

    pub fn span(&self) -> Range<usize> {
        self.shape.span()
    }

    pub fn is_held(&self) -> bool {
        self.shape.quadrature.is_some()
    }

    /// In nats: its coefficients, at the precision that noise of this variance allows, and saying where it begins and ends.
    pub fn cost(&self, noise: f64, samples: usize) -> f64 {
        let loose = usize::from(self.span().start > 0) + usize::from(self.span().end < samples);
        coefficients_cost(self.shape.size() as f64, self.energy, noise)
            + 0.6 * loose as f64 * (samples as f64).ln()
    }

    pub fn add_to(&self, sign: f64, record: &mut [f64]) {
        record[self.span()].iter_mut().zip(&self.wave).for_each(|(sample, wave)| *sample += sign * wave);
    }

    /// How the wave changes with the [second](Shape::second) spline.
    pub fn second_factor(&self) -> Vec<f64> {
        if self.is_held() {
            return self.sin.iter().map(|&sin| sin.into()).collect();
        }
        let mut factor = self.shape.amplitude.values();
        factor.iter_mut().zip(&self.sin).for_each(|(amplitude, &sin)| *amplitude *= -TAU * f64::from(sin));
        factor
    }

    /// The inner products of a record with the cosine and the sine, over some samples of the span.
    pub fn projections(&self, samples: Range<usize>, record: &[f64]) -> [f64; 2] {
        let (first, own) = (samples.start - self.span().start, &record[samples]);
        let ((sines, last_sines), (values, last)) =
            (self.sin[first..][..own.len()].as_chunks::<8>(), own.as_chunks::<8>());
        let mut sums = [0.0; 8];
        for (sines, values) in sines.iter().zip(values) {
            sums = std::array::from_fn(|lane| sums[lane] + f64::from(sines[lane]) * values[lane]);
        }
        let across = last_sines.iter().zip(last).map(|(&sin, own)| f64::from(sin) * own).chain(sums).sum();
        [dot(&self.cos[first..][..own.len()], own), across]
    }

    /// What `residual` holds of the cosine and the sine, in blocks of whole cycles and 8 samples or more, with each one's
    /// middle. For white noise, the mean square is its variance.
    pub fn by_cycle(&self, residual: &[f64]) -> Vec<(usize, Complex64)> {
        let (Range { start, end }, mut all) = (self.span(), Vec::new());
        let mut first = start;
        while let frequency = self.profile.frequency_at(first).abs().max(0.25 / (end - start) as f64)
            && let length = ((1 + (8.0 * frequency) as usize) as f64 / frequency + 0.5) as usize
            && first + length <= end
        {
            let [along, across] = self.projections(first..first + length, residual);
            all.push((first + length / 2, Complex64::new(along, across) / (length as f64).sqrt()));
            first += length;
        }
        all
    }

    /// The variance of the white noise that has as much power near the line as `residual` has: at all, and without what
    /// is smooth enough to be part of the line.
    pub fn noise(&self, residual: &[f64]) -> [f64; 2] {
        let all = self.by_cycle(residual);
        if all.len() < 4 {
            return [dot(&residual[self.span()], &residual[self.span()]) / self.span().len() as f64; 2];
        }
        let level = all.iter().map(|own| own.1.norm_sqr()).sum::<f64>()
            / (all.len() as f64 - self.shape.size() as f64 / 2.0).max(all.len() as f64 / 2.0);
        let bend =
            |three: &[(usize, Complex64)]| (three[0].1 - 2.0 * three[1].1 + three[2].1).norm_sqr() / 6.0;
        [level, level.min(quantile(&mut all.windows(3).map(bend).collect::<Vec<_>>(), 0.5) / LN_2)]
    }

    /// The shape with its knots chosen afresh, if that fits the `residual` better. `beats` has those with the nearest
    /// line since the place before: two lines cannot be told apart within one. A piece of the phase lasts at `least`
    /// so many cycles, and one of the amplitude twice as many.
    pub fn reshaped(&self, residual: &[f64], price: f64, beats: &[f64], least: f64) -> Option<Shape> {
        let Profile { places, turns, .. } = &self.profile;
        let observe = |spline: &Spline, factor: &[f64]| {
            Observed::new(places, spline.at(places), factor, &residual[places[0]..])
        };
        let choose = |old: &Spline, observed: Vec<Observed>, least_degree: usize, shortest: f64| {
            let stays: f64 = observed.iter().map(|own| own.misfit() + price * old.basis.size() as f64).sum();
            let (weights, clock) = (observed[0].weights.clone(), clock(turns, shortest, beats));
            let series = observed.into_iter().map(Observed::corrected).collect();
            let fitted = Points { places: places.clone(), weights, series, clock }.cheapest(budget(
                least_degree,
                turns,
                price,
            ));
            (fitted.cost < stays - 0.5 * price && fitted.splines[0].basis != old.basis)
                .then_some(fitted.splines)
        };
        let (mut shape, along) = (self.shape.clone(), observe(&self.shape.amplitude, &self.cos));
        let across = observe(self.shape.second(), &self.second_factor());
        if self.is_held() {
            let mut splines = choose(&shape.amplitude, Observed::pooled([along, across]).into(), 0, 1.0)?;
            (shape.quadrature, shape.amplitude) = (splines.pop(), splines.remove(0));
            return Some(shape);
        }
        // Where a line is faint, its phase is not determined, and must not run wild.
        let (across, mut has_changed) = (across.anchored(2.0 * price), false);
        for (spline, observed, degree, shortest) in
            [(&mut shape.phase, across, 1, least), (&mut shape.amplitude, along, 0, 2.0 * least)]
        {
            if let Some(mut splines) = choose(spline, vec![observed], degree, shortest) {
                (*spline, has_changed) = (splines.remove(0), true);
            }
        }
        has_changed.then_some(shape)
    }
}
