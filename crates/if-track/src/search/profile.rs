//! A line in brief, for comparing it with others.

use std::ops::{Range, RangeInclusive};

use super::line::Line;
use super::seams::MEET_WITHIN;
use crate::knots::even_places;

const POINTS: usize = 512;

/// An oscillation that starts again does so within this share of its frequency.
pub(super) const SAME_PACE: f64 = 0.1;

/// Under this share of a line's energy, another may be a flaw in its fit.
pub(super) const FLAW: f64 = 2e-3;

/// Lines sound together if they do for this share of the energy. Chosen on draws of `benches/made/rhythms.py`.
const TOGETHER: f64 = 0.4;

/// A line at a few places.
pub(super) struct Profile {
    pub span: Range<usize>,
    places: Vec<usize>,
    frequencies: Vec<f64>,
    powers: Vec<f64>,
    pub energy: f64,
    /// How far its envelope spreads it to each side, in cycles per sample: half a cycle to a piece.
    spread: f64,
    mean_frequency: f64,
}

impl Profile {
    pub fn of(line: &Line) -> Self {
        let places = even_places(&line.span(), POINTS);
        let at_places = |value: &dyn Fn(usize) -> f64| places.iter().map(|&place| value(place)).collect();
        let frequencies = at_places(&|place| line.frequency_at(place).abs());
        let profile = Self {
            span: line.span(),
            frequencies,
            powers: at_places(&|place| line.amplitude_at(place).powi(2)),
            energy: line.energy(),
            spread: 0.5 * line.shape.amplitude.basis.pieces() as f64 / line.span().len() as f64,
            places,
            mean_frequency: 0.0,
        };
        Self { mean_frequency: profile.mean(|_, frequency| frequency), ..profile }
    }

    pub fn frequency_at(&self, sample: usize) -> Option<f64> {
        let last = self.frequencies.len() - 1;
        let place = sample.checked_sub(self.span.start).filter(|_| sample < self.span.end)? as f64
            * last as f64
            / (self.span.len() - 1) as f64;
        let (before, after) =
            (self.frequencies[place as usize], self.frequencies[(place as usize + 1).min(last)]);
        Some(before + (after - before) * (place - place as isize as f64))
    }

    /// The mean of what is known at a sample and the frequency there, weighted by power.
    pub fn mean(&self, value: impl Fn(usize, f64) -> f64) -> f64 {
        let points = self.places.iter().copied().zip(&self.frequencies).zip(&self.powers);
        let total: f64 = points.map(|((place, &frequency), power)| power * value(place, frequency)).sum();
        total / self.powers.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }

    /// The geometric mean, along it, of the noise at each frequency.
    pub fn noise_along(&self, noise: impl Fn(f64) -> f64) -> f64 {
        self.mean(|_, frequency| noise(frequency).ln()).exp()
    }

    pub fn mean_frequency(&self) -> f64 {
        self.mean_frequency
    }

    pub fn least_frequency(&self) -> f64 {
        self.frequencies.iter().copied().fold(1.0, f64::min)
    }

    /// The share of its energy that is within `width(frequency)` of `other`.
    pub fn share_near(&self, other: &Self, width: impl Fn(f64) -> f64) -> f64 {
        self.mean(|place, own| {
            f64::from(other.frequency_at(place).is_some_and(|theirs| (own - theirs).abs() < width(theirs)))
        })
    }

    /// Whether it keeps too close to `other` to be told from a change of their envelopes.
    pub fn runs_along(&self, other: &Self) -> bool {
        self.share_near(other, |frequency| (self.spread + other.spread).min(SAME_PACE * frequency)) > 0.5
    }

    /// Whether it sounds together with `other`, at a frequency of its own, for much of its energy.
    pub fn is_apart_from(&self, other: &Self) -> bool {
        let share = |place: usize, own: f64| {
            let is_apart = other
                .frequency_at(place)
                .is_some_and(|theirs| (own - theirs).abs() > self.spread + other.spread);
            // A third of its amplitude counts as sounding.
            if is_apart { (10.0 * other.power_at(place) / self.power_at(place)).min(1.0) } else { 0.0 }
        };
        self.energy > FLAW * other.energy && self.mean(share) > TOGETHER
    }

    fn power_at(&self, sample: usize) -> f64 {
        let share = (sample - self.span.start) as f64 / (self.span.len() - 1) as f64;
        self.powers[(share * (self.powers.len() - 1) as f64).round() as usize] + f64::MIN_POSITIVE
    }

    /// The share of its energy at these frequencies.
    pub fn share_within(&self, reach: &RangeInclusive<f64>) -> f64 {
        self.mean(|_, own| f64::from(reach.contains(&own)))
    }

    /// Near its beginning and near its end. At the very ends, a fit may have run wild.
    pub fn end_frequencies(&self) -> [f64; 2] {
        let cycles = self.mean_frequency() * self.span.len() as f64;
        let inwards = (self.frequencies.len() as f64 * (MEET_WITHIN / cycles).min(0.3)) as usize;
        [self.frequencies[inwards], self.frequencies[self.frequencies.len() - 1 - inwards]]
    }
}
