//! Chooses a spline's knots: as few as pay for themselves, where they are needed.
//!
//! A spline *costs* its weighted squared misfit, plus a price for each coefficient. Polynomials are
//! tried, then ever more even pieces, then pieces that are halved where the misfit is.

use std::ops::Range;

use if_numerics::{Skyline, vectorised};
use pulp::Arch;

use crate::spline::{Active, Basis, DEGREE, Piece, Spline};

/// Of the mean weight. Points that count for nothing still keep the spline from running off.
const LEAST_WEIGHT: f64 = 1e-7;

/// Each spline that is tried has about this many times the pieces of the last.
const GROWTH: f64 = 1.3;

/// Once the misfit per point is under this share of the price, it is noise, and the search ends at
/// [`PATIENCE`] times the best size.
const NOISE: f64 = 0.3;
const PATIENCE: usize = 4;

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
    (0..=steps).map(|index| span.start + (step * index as f64).round() as usize).collect()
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

impl Points {
    /// The splines that cost least.
    pub fn cheapest(mut self, Budget { least_degree, most_size, price, end_piece }: Budget) -> Fitted {
        let floor = LEAST_WEIGHT * self.weights.iter().sum::<f64>() / self.weights.len() as f64;
        self.weights.iter_mut().for_each(|weight| *weight = weight.max(floor).max(f64::MIN_POSITIVE.sqrt()));
        let (price, last) = (price * self.series.len() as f64, self.places.len() - 1);
        let mut best = self.fit(least_degree.min(last), vec![0, last], price);
        let mut consider = |degree: usize, cuts: Vec<usize>| {
            let size = cuts.len() - 1 + degree;
            let may_win = price * (size as f64) < best.cost && size <= most_size.min(2 * last / 3);
            let is_noise = best.cost < NOISE * price * last as f64
                && size > PATIENCE * best.splines[0].basis.size().max(4);
            let fitted = (may_win && !is_noise).then(|| self.fit(degree, cuts, price))?;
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
        let mut worst: Vec<usize> = (0..misfits.len()).filter(may_be_halved).collect();
        worst.sort_by(|&a, &b| misfits[b].total_cmp(&misfits[a]));
        worst.truncate(((GROWTH - 1.0) * misfits.len() as f64).ceil() as usize);
        let mut finer: Vec<usize> =
            cuts.iter().copied().chain(worst.iter().map(|&piece| middle(piece))).collect();
        finer.sort_unstable();
        (!worst.is_empty()).then_some(finer)
    }

    fn fit(&self, degree: usize, cuts: Vec<usize>, price: f64) -> Fitted {
        let mut basis = Basis { degree, knots: cuts.iter().map(|&cut| self.places[cut]).collect() };
        basis.knots[cuts.len() - 1] += 1;
        let points_of = |piece: usize| cuts[piece]..cuts[piece + 1] + usize::from(piece + 2 == cuts.len());
        let pieces: Vec<Piece> = (0..basis.pieces()).map(|index| basis.piece(index)).collect();
        let mut matrix = Skyline::new((0..basis.size()).map(|row| row.saturating_sub(degree)).collect());
        let mut splines = vec![Spline::zero(basis.clone()); self.series.len()];
        for (index, piece) in pieces.iter().enumerate() {
            for (row, sums) in self.products(piece, points_of(index))[..=degree].iter().enumerate() {
                (0..=row).for_each(|column| *matrix.entry(index + row, index + column) += sums[column]);
                splines
                    .iter_mut()
                    .zip(&sums[DEGREE + 1..])
                    .for_each(|(spline, sum)| spline.coefficients[index + row] += sum);
            }
        }
        matrix.factorise();
        let mut misfits = vec![0.0; basis.pieces()];
        for (Spline { coefficients, .. }, series) in splines.iter_mut().zip(&self.series) {
            matrix.solve(coefficients);
            for (index, (piece, misfit)) in pieces.iter().zip(&mut misfits).enumerate() {
                let (terms, points) =
                    (piece.combined(&coefficients[index..=index + degree]), points_of(index));
                let own = self.places[points.clone()]
                    .iter()
                    .zip(&series[points.clone()])
                    .zip(&self.weights[points]);
                *misfit += own
                    .map(|((&place, value), weight)| {
                        weight * (value - piece.polynomial_at(&terms, place)).powi(2)
                    })
                    .sum::<f64>();
            }
        }
        Fitted { splines, cost: misfits.iter().sum::<f64>() + price * basis.size() as f64, cuts, misfits }
    }

    /// Of each function of a piece with the others and, in the two spare lanes, with the series.
    fn products(&self, piece: &Piece, points: Range<usize>) -> [Active; DEGREE + 1] {
        let (places, weights) = (&self.places[points.clone()], &self.weights[points.clone()]);
        let (first, last) = (&self.series[0][points.clone()], &self.series[self.series.len() - 1][points]);
        vectorised(
            Arch::new(),
            #[inline(always)]
            || {
                let mut products = [[0.0; 8]; DEGREE + 1];
                for point in 0..places.len() {
                    let mut values = piece.at(places[point]);
                    (values[DEGREE + 1], values[DEGREE + 2]) = (first[point], last[point]);
                    for row in 0..=DEGREE {
                        let weighted = weights[point] * values[row];
                        products[row] =
                            std::array::from_fn(|lane| products[row][lane] + weighted * values[lane]);
                    }
                }
                products
            },
        )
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
