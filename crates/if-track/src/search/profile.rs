//! A line at the rate of its envelope: where its knots are chosen, and where it is compared with others.

use std::ops::{Range, RangeInclusive};

use if_core::curves::folded;
use if_core::numerics::sorted_by;

use super::shape::Shape;
use crate::knots::even_places;

/// Knots are chosen on this many points per piece, so they can get 4 times denser at a time.
const POINTS_PER_PIECE: usize = 8;

#[derive(Clone)]
pub(super) struct Profile {
    /// Even, from the first sample to the last.
    pub places: Vec<usize>,
    pub turns: Vec<f64>,
    /// Under Nyquist.
    pub frequencies: Vec<f64>,
    /// The squares of the amplitude.
    pub powers: Vec<f64>,
    /// The least and the greatest frequency.
    pub range: RangeInclusive<f64>,
    /// How far its splines spread it to each side, in cycles per sample: half a cycle to a piece.
    pub spread: f64,
}

impl Profile {
    pub fn of(shape: &Shape) -> Self {
        let (span, turns) = (shape.span(), &shape.phase.coefficients);
        let pieces = shape.amplitude.basis.pieces().max(shape.second().basis.pieces());
        // More than a few points to a cycle are of no use.
        let useful = (8.0 * (turns[turns.len() - 1] - turns[0]).abs()) as usize;
        let places = even_places(&span, (POINTS_PER_PIECE * pieces.max(16)).min(useful.max(32)));
        let (turns, last) = (shape.phase.at(&places), places.len() - 1);
        let slope = |point: usize| {
            let (before, after) = (point.saturating_sub(1), last.min(point + 1));
            folded((turns[after] - turns[before]) / (places[after] - places[before]) as f64)
        };
        let (frequencies, mut powers): (Vec<f64>, _) = ((0..=last).map(slope).collect(), vec![0.0; last + 1]);
        for part in [&shape.amplitude].into_iter().chain(&shape.quadrature) {
            powers.iter_mut().zip(part.at(&places)).for_each(|(power, value)| *power += value * value);
        }
        let (low, high) = if_core::numerics::passes::chunk_bounds(&frequencies);
        let spread = 0.5 * shape.amplitude.basis.pieces() as f64 / span.len() as f64;
        Self { places, turns, frequencies, powers, range: low..=high, spread }
    }

    pub fn span(&self) -> Range<usize> {
        self.places[0]..self.places[self.places.len() - 1] + 1
    }

    pub fn cycles(&self) -> f64 {
        self.frequencies.iter().sum::<f64>() * self.span().len() as f64 / self.places.len() as f64
    }

    /// At a sample, or at the nearer end.
    fn interpolated(&self, values: &[f64], sample: usize) -> f64 {
        let (span, last) = (self.span(), values.len() - 1);
        let place = (sample.clamp(span.start, span.end - 1) - span.start) as f64 * last as f64
            / (span.len() - 1) as f64;
        let before = (place as usize).min(last - 1);
        values[before] + (values[before + 1] - values[before]) * (place - before as f64)
    }

    pub fn frequency_at(&self, sample: usize) -> f64 {
        self.interpolated(&self.frequencies, sample)
    }

    /// 0 outside its span.
    pub fn power_at(&self, sample: usize) -> f64 {
        f64::from(self.span().contains(&sample)) * self.interpolated(&self.powers, sample)
    }

    /// The mean of what is known at a sample and the frequency there, weighted by power.
    pub fn mean(&self, value: impl Fn(usize, f64) -> f64) -> f64 {
        let points = self.places.iter().copied().zip(&self.frequencies).zip(&self.powers);
        let total: f64 = points.map(|((place, &frequency), power)| power * value(place, frequency)).sum();
        total / self.powers.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }

    pub fn mean_frequency(&self) -> f64 {
        self.mean(|_, frequency| frequency)
    }

    /// The share of its energy at these frequencies.
    pub fn share_within(&self, reach: &RangeInclusive<f64>) -> f64 {
        self.mean(|_, own| f64::from(reach.contains(&own)))
    }

    /// The share of its energy that is within `width(frequency)` of `other`.
    pub fn share_near(&self, other: &Self, width: impl Fn(f64) -> f64) -> f64 {
        self.mean(|place, own| {
            let theirs = other.frequency_at(place);
            f64::from(other.span().contains(&place) && (own - theirs).abs() < width(theirs))
        })
    }

    /// Whether it sounds together with `other`, at a frequency of its own, for much of its energy.
    pub fn is_apart_from(&self, other: &Self) -> bool {
        let share = |place: usize, own: f64| {
            let is_apart = (own - other.frequency_at(place)).abs() > self.spread + other.spread;
            // A third of its amplitude counts as sounding.
            if is_apart {
                (10.0 * other.power_at(place) / (self.power_at(place) + f64::MIN_POSITIVE)).min(1.0)
            } else {
                0.0
            }
        };
        self.mean(share) > 0.4
    }
}

/// The pairs of lines that overlap in time, in time proportional to their number.
pub(super) fn overlapping(spans: impl Iterator<Item = Range<usize>>) -> Vec<(usize, usize)> {
    let (spans, mut pairs) = (sorted_by(spans.enumerate(), |own| own.1.start as f64), Vec::new());
    for (rank, (one, span)) in spans.iter().enumerate() {
        let later = spans[rank + 1..].iter().take_while(|other| other.1.start < span.end);
        pairs.extend(later.map(|other| (*one, other.0)));
    }
    pairs
}
