//! Fits a spline on given knots to weighted points. The choice of knots spends most of its time here.

use std::ops::Range;

use if_core::numerics::spline::{Active, Basis, DEGREE, Piece, Spline};
use if_core::numerics::{Lanes, Skyline};
use if_core::with_simd;
use pulp::Simd;

const LANES: usize = size_of::<Active>() / size_of::<f64>();

/// Points whose functions are evaluated before any is used, so that nothing waits.
const TILE: usize = 32;

/// Places, weights and one or two series, each with a vector's room past its end.
pub(crate) struct Padded {
    count: usize,
    places: Vec<f64>,
    weights: Vec<f64>,
    series: Vec<Vec<f64>>,
}

impl Padded {
    pub fn new(places: &[usize], weights: &[f64], series: &[Vec<f64>]) -> Self {
        let padded = |values: &[f64]| [values, &[0.0; LANES]].concat();
        Self {
            count: places.len(),
            places: places.iter().map(|&place| place as isize as f64).chain([0.0; LANES]).collect(),
            weights: padded(weights),
            series: series.iter().map(|values| padded(values)).collect(),
        }
    }

    /// A spline for each series, and their misfit on each piece. The pieces begin at the points `cuts`, which end with
    /// the last point.
    pub fn fit(&self, basis: Basis, cuts: &[usize]) -> (Vec<Spline>, Vec<f64>) {
        with_simd!(|simd| fit(simd, self, basis, cuts))
    }

    /// Of each function of a piece with the others and, in the two spare lanes, with the series.
    #[inline(always)]
    fn products<S: Simd>(
        &self,
        simd: S,
        piece: &Piece,
        points: Range<usize>,
        tile: &mut [[Active; 2]; TILE],
    ) -> [Active; DEGREE + 1] {
        let (splat, load) = (Lanes::<S, LANES>::splat, Lanes::<S, LANES>::load);
        let (first, last, start) =
            (&self.series[0], &self.series[self.series.len() - 1], piece.start as isize as f64);
        let mut sums = [splat(simd, 0.0); DEGREE + 1];
        for from in points.clone().step_by(TILE) {
            let own = from..points.end.min(from + TILE);
            let (places, weights) = (&self.places[own.clone()], &self.weights[own.clone()]);
            let series = first[own.clone()].iter().zip(&last[own]);
            for ((([values, weighted], place), &weight), (first, last)) in
                tile.iter_mut().zip(places).zip(weights).zip(series)
            {
                let (share, mut value) =
                    (splat(simd, (place - start) * piece.inverse_length), load(simd, &piece.powers[DEGREE]));
                for power in (0..DEGREE).rev() {
                    value = value.mul_add(share, load(simd, &piece.powers[power]));
                }
                value.store(values);
                (value * splat(simd, weight)).store(weighted);
                (values[DEGREE + 1], values[DEGREE + 2]) = (*first, *last);
            }
            for [values, weighted] in &tile[..places.len()] {
                let values = load(simd, values);
                for row in 0..=DEGREE {
                    sums[row] = values.mul_add(splat(simd, weighted[row]), sums[row]);
                }
            }
        }
        let mut products = [[0.0; LANES]; DEGREE + 1];
        for row in 0..=DEGREE {
            sums[row].store(&mut products[row]);
        }
        products
    }

    /// Of the polynomial with these `terms`, on a piece.
    #[inline(always)]
    fn misfit<S: Simd>(
        &self,
        simd: S,
        series: &[f64],
        piece: &Piece,
        terms: [f64; DEGREE + 1],
        points: Range<usize>,
    ) -> f64 {
        let (splat, load) = (Lanes::<S, LANES>::splat, Lanes::<S, LANES>::load);
        let (start, mut sum) = (splat(simd, piece.start as isize as f64), splat(simd, 0.0));
        for from in points.clone().step_by(LANES) {
            let shares = (load(simd, &self.places[from..]) - start) * splat(simd, piece.inverse_length);
            let mut value = splat(simd, terms[DEGREE]);
            for power in (0..DEGREE).rev() {
                value = value.mul_add(shares, splat(simd, terms[power]));
            }
            let error = (load(simd, &series[from..]) - value) * Lanes::ones(simd, points.end - from);
            sum = (error * error).mul_add(load(simd, &self.weights[from..]), sum);
        }
        sum.sum()
    }
}

#[inline(always)]
fn fit<S: Simd>(simd: S, points: &Padded, basis: Basis, cuts: &[usize]) -> (Vec<Spline>, Vec<f64>) {
    let (degree, count) = (basis.degree, basis.pieces());
    let points_of =
        |piece: usize| cuts[piece]..if piece + 1 == count { points.count } else { cuts[piece + 1] };
    let mut matrix = Skyline::new((0..basis.size()).map(|row| row.saturating_sub(degree)).collect());
    let mut splines = vec![Spline::zero(basis.clone()); points.series.len()];
    let (mut pieces, mut tile) = (Vec::with_capacity(count), [[[0.0; LANES]; 2]; TILE]);
    for index in 0..count {
        pieces.push(basis.piece(index));
    }
    for (index, piece) in pieces.iter().enumerate() {
        for (row, sums) in
            points.products(simd, piece, points_of(index), &mut tile)[..=degree].iter().enumerate()
        {
            matrix.row_from(index + row, index).iter_mut().zip(sums).for_each(|(entry, sum)| *entry += sum);
            for (spline, sum) in splines.iter_mut().zip(&sums[DEGREE + 1..]) {
                spline.coefficients[index + row] += sum;
            }
        }
    }
    matrix.factorise();
    let mut misfits = vec![0.0; count];
    for (Spline { coefficients, .. }, series) in splines.iter_mut().zip(&points.series) {
        matrix.solve(coefficients);
        for (index, (piece, misfit)) in pieces.iter().zip(&mut misfits).enumerate() {
            let terms = piece.combined(&coefficients[index..=index + degree]);
            *misfit += points.misfit(simd, series, piece, terms, points_of(index));
        }
    }
    (splines, misfits)
}
