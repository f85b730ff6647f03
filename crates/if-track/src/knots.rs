//! Chooses a spline's knots: as few as pay for themselves, where they are needed.
//!
//! A spline *costs* its weighted squared misfit, plus a price for each coefficient. Polynomials are
//! tried, then ever more even pieces, then pieces that are halved where the misfit is.

use std::ops::Range;

use if_core::numerics::sorted_by;
use if_core::numerics::spline::{Basis, DEGREE, Spline};

use crate::points::Padded;

/// Of the mean weight. Points that count for nothing still keep the spline from running off.
const LEAST_WEIGHT: f64 = 1e-7;

/// Each spline that is tried has about this many times the pieces of the last.
const GROWTH: f64 = 1.5;

/// Once the misfit per point is under this share of the price, it is noise, and the search ends at
/// [`PATIENCE`] times the best size.
const NOISE: f64 = 0.3;
const PATIENCE: f64 = 2.5;

/// A piece spans at least this many steps between points.
const FEWEST_STEPS: usize = 2;

/// Weighted observations of one or two series, which are to share their knots.
pub(crate) struct Points {
    /// Rising, from the span's first sample to its last.
    pub places: Vec<usize>,
    pub weights: Vec<f64>,
    pub series: Vec<Vec<f64>>,
    /// A piece must last at least 1 by this clock.
    pub clock: Vec<f64>,
}

/// Which splines may be chosen, and what a coefficient costs.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub least_degree: usize,
    pub most_size: usize,
    pub price: f64,
    /// A piece at an end must be this many times as long as the others must.
    pub end_piece: usize,
}

/// One spline per series.
pub(crate) struct Fitted {
    pub splines: Vec<Spline>,
    pub cost: f64,
    /// The points at which the pieces begin, and the last point.
    cuts: Vec<usize>,
    /// Piece by piece.
    misfits: Vec<f64>,
}

/// About `count` evenly spaced samples of `span`, with its first and its last.
pub(crate) fn even_places(span: &Range<usize>, count: usize) -> Vec<usize> {
    let steps = count.min(span.len()).max(2) - 1;
    let step = (span.len() - 1) as f64 / steps as f64;
    (0..=steps).map(|index| span.start + rounded(step * index as f64)).collect()
}

/// As `round`, which is a call on most processors, for a place that is not negative.
fn rounded(place: f64) -> usize {
    let whole = place as isize;
    whole as usize + usize::from(place - whole as f64 >= 0.5)
}

/// The samples that are nearest to each place.
pub(crate) fn bins(places: &[usize]) -> impl Iterator<Item = Range<usize>> {
    let edge = |index: usize| match index {
        0 => places[0],
        _ if index == places.len() => places[index - 1] + 1,
        _ => (places[index - 1] + places[index]) / 2 + 1,
    };
    (0..places.len()).map(move |index| edge(index)..edge(index + 1))
}

/// The spline on this basis that is nearest to a smooth function, which gives its values at rising places.
pub(crate) fn fitted(basis: Basis, function: impl Fn(&[usize]) -> Vec<f64>) -> Spline {
    let (mut places, mut cuts) = (Vec::new(), Vec::new());
    for ends in basis.knots.windows(2) {
        cuts.push(places.len());
        places.extend(even_places(&(ends[0]..ends[1]), 2 * DEGREE));
    }
    Padded::new(&places, &vec![1.0; places.len()], &[function(&places)]).fit(basis, &cuts).0.remove(0)
}

impl Points {
    /// The splines that cost least.
    pub fn cheapest(mut self, Budget { least_degree, most_size, price, end_piece }: Budget) -> Fitted {
        let floor = LEAST_WEIGHT * self.weights.iter().sum::<f64>() / self.weights.len() as f64;
        self.weights.iter_mut().for_each(|weight| *weight = weight.max(floor).max(f64::MIN_POSITIVE.sqrt()));
        let (price, last) = (price * self.series.len() as f64, self.places.len() - 1);
        let padded = Padded::new(&self.places, &self.weights, &self.series);
        let mut best = self.fit(&padded, least_degree.min(last), vec![0, last], price);
        let mut consider = |degree: usize, cuts: Vec<usize>| {
            let size = cuts.len() - 1 + degree;
            let may_win = price * (size as f64) < best.cost && size <= most_size.min(2 * last / 3);
            let is_noise = best.cost < NOISE * price * last as f64
                && size as f64 > PATIENCE * best.splines[0].basis.size().max(4) as f64;
            let fitted = (may_win && !is_noise).then(|| self.fit(&padded, degree, cuts, price))?;
            let outline = (fitted.cuts.clone(), fitted.misfits.clone());
            if fitted.cost < best.cost {
                best = fitted;
            }
            Some(outline)
        };
        let quintic =
            (least_degree + 1..=DEGREE).map(|degree| consider(degree, vec![0, last])).last().flatten();
        let mut pieces = 2;
        while pieces * FEWEST_STEPS <= last
            && let cuts = self.even_cuts(pieces, end_piece)
            && 2 * cuts.len() > pieces + 2
            && consider(DEGREE, cuts).is_some()
        {
            pieces = (GROWTH * pieces as f64).ceil() as usize;
        }
        let mut latest = quintic;
        while let Some(cuts) =
            latest.and_then(|(cuts, misfits)| self.halved(&cuts, &misfits, price, end_piece))
        {
            latest = consider(DEGREE, cuts);
        }
        best
    }

    fn may_be_a_piece(&self, from: usize, to: usize, end_piece: usize) -> bool {
        let times = if from == 0 || to + 1 == self.places.len() { end_piece } else { 1 };
        to >= from + times * FEWEST_STEPS && self.clock[to] - self.clock[from] >= times as f64
    }

    /// Without those that would make too short a piece.
    fn even_cuts(&self, pieces: usize, end_piece: usize) -> Vec<usize> {
        let (last, mut cuts) = (self.places.len() - 1, vec![0]);
        for cut in (1..pieces).map(|index| (index * last + pieces / 2) / pieces) {
            if self.may_be_a_piece(cuts[cuts.len() - 1], cut, end_piece)
                && self.may_be_a_piece(cut, last, end_piece)
            {
                cuts.push(cut);
            }
        }
        cuts.push(last);
        cuts
    }

    /// The cuts with the worst pieces halved, if any can be.
    fn halved(&self, cuts: &[usize], misfits: &[f64], price: f64, end_piece: usize) -> Option<Vec<usize>> {
        let middle = |piece: usize| (cuts[piece] + cuts[piece + 1]) / 2;
        let may_be_halved = |&piece: &usize| {
            misfits[piece] > price
                && self.may_be_a_piece(cuts[piece], middle(piece), end_piece)
                && self.may_be_a_piece(middle(piece), cuts[piece + 1], end_piece)
        };
        let mut worst = sorted_by((0..misfits.len()).filter(may_be_halved), |&piece| -misfits[piece]);
        worst.truncate(((GROWTH - 1.0) * misfits.len() as f64).ceil() as usize);
        let mut finer: Vec<usize> =
            cuts.iter().copied().chain(worst.iter().map(|&piece| middle(piece))).collect();
        finer.sort_unstable();
        (!worst.is_empty()).then_some(finer)
    }

    fn fit(&self, padded: &Padded, degree: usize, cuts: Vec<usize>, price: f64) -> Fitted {
        let mut basis = Basis { degree, knots: cuts.iter().map(|&cut| self.places[cut]).collect() };
        basis.knots[cuts.len() - 1] += 1;
        let size = basis.size();
        let (splines, misfits) = padded.fit(basis, &cuts);
        Fitted { splines, cost: misfits.iter().sum::<f64>() + price * size as f64, cuts, misfits }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn basis_for(curve: fn(f64) -> f64) -> Basis {
        let places = even_places(&(0..1000), 500);
        let series = vec![places.iter().map(|&place| curve(place as f64 / 1000.0)).collect()];
        let clock = places.iter().map(|&place| place as f64).collect();
        Points { places, weights: vec![1.0; 500], series, clock }
            .cheapest(Budget { least_degree: 0, most_size: 500, price: 1e-7, end_piece: 1 })
            .splines
            .remove(0)
            .basis
    }

    #[test]
    fn a_parabola_gets_no_knots_and_a_corner_gets_them_around_it() {
        assert_eq!(basis_for(|t| 3.0 * t * t - t), Basis::polynomial(2, &(0..1000)));
        let corner = basis_for(|t| (t - 0.3).abs());
        assert!(corner.spacing_at(300) <= 16 && corner.spacing_at(900) >= 120, "{corner:?}");
    }
}
