//! B-splines on whole samples: the compact form of curves, envelopes and the baseline.

#![allow(missing_docs, reason = "the standard names say it")]

use std::ops::Range;

use crate::vectorised;

/// A smooth curve needs a third as many quintic pieces as cubic ones.
pub const DEGREE: usize = 5;

/// In samples, of a phase.
pub const SHORTEST_SPAN: usize = 12;

/// The functions that are not zero on a piece, padded to a vector's width.
pub type Active = [f64; 8];

/// The clamped B-splines of one degree.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Basis {
    pub degree: usize,
    /// Where each piece begins, and one past the last sample.
    pub knots: Vec<usize>,
}

/// A sum of B-splines.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Spline {
    pub basis: Basis,
    pub coefficients: Vec<f64>,
}

/// The B-splines on one piece, as polynomials in the share of it that has passed: the terms of each power.
#[derive(Clone, Copy, Default)]
pub struct Piece {
    pub start: usize,
    pub inverse_length: f64,
    pub powers: [Active; DEGREE + 1],
}

impl Basis {
    /// Without the inner knots that would make a piece shorter than this.
    pub fn thinned(&self, shortest: usize) -> Self {
        let (mut knots, end) = (vec![self.knots[0]], self.span().end);
        for &knot in &self.knots[1..self.knots.len() - 1] {
            if knot - knots[knots.len() - 1] >= shortest && end - knot >= shortest {
                knots.push(knot);
            }
        }
        knots.push(end);
        Self { knots, degree: self.degree }
    }

    pub fn polynomial(degree: usize, span: &Range<usize>) -> Self {
        Self { degree, knots: vec![span.start, span.end] }
    }

    /// Over a whole record, with pieces of about this length.
    pub fn even(degree: usize, samples: usize, piece: f64) -> Self {
        let pieces = ((samples as f64 / piece).round() as usize).clamp(1, (samples / 2).max(1));
        Self { degree, knots: (0..=pieces).map(|knot| knot * samples / pieces).collect() }
    }

    pub fn span(&self) -> Range<usize> {
        self.knots[0]..self.knots[self.pieces()]
    }

    pub fn pieces(&self) -> usize {
        self.knots.len() - 1
    }

    /// The number of functions. Those from `i` to `i + degree` are active on piece `i`.
    pub fn size(&self) -> usize {
        self.pieces() + self.degree
    }

    /// The samples on which a function is not zero.
    pub fn support(&self, function: usize) -> Range<usize> {
        self.knots[function.saturating_sub(self.degree)]..self.knots[(function + 1).min(self.pieces())]
    }

    /// The length of the piece that holds `sample`, or of the nearest.
    pub fn spacing_at(&self, sample: usize) -> usize {
        let next = self.knots.partition_point(|&knot| knot <= sample).clamp(1, self.pieces());
        self.knots[next] - self.knots[next - 1]
    }

    /// Whether this could be a basis on a record of this length.
    pub fn is_valid(&self, samples: usize) -> bool {
        self.degree <= DEGREE
            && self.knots.len() >= 2
            && self.knots.is_sorted_by(|a, b| a < b)
            && self.span().end <= samples
    }

    /// The recurrence of Cox and de Boor, on polynomials, with a function in each lane.
    #[inline(always)]
    pub fn piece(&self, index: usize) -> Piece {
        const WIDTH: usize = size_of::<Active>() / size_of::<f64>();
        let (start, length) = (self.knots[index], (self.knots[index + 1] - self.knots[index]) as f64);
        // The knots about the piece, which begins at entry `DEGREE - 1`.
        let mut places = [0.0; DEGREE + WIDTH];
        for (offset, place) in places[..2 * DEGREE].iter_mut().enumerate() {
            let knot = self.knots[(index + 1 + offset).saturating_sub(DEGREE).min(self.pieces())];
            *place = (knot as isize - start as isize) as f64;
        }
        places[..2 * DEGREE].iter_mut().for_each(|place| *place /= length);
        let mut powers = [[0.0; WIDTH]; DEGREE + 1];
        powers[0][0] = 1.0;
        for degree in 1..=self.degree.min(DEGREE) {
            let (left, right) = (&places[DEGREE - degree..][..WIDTH], &places[DEGREE..][..WIDTH]);
            let (mut scales, mut lower) = ([0.0; WIDTH], [0.0; WIDTH]);
            for lane in 0..WIDTH {
                scales[lane] = if lane < degree { (right[lane] - left[lane]).recip() } else { 0.0 };
            }
            for terms in &mut powers[..=degree] {
                let (mut scaled, mut rising) = ([0.0; WIDTH], [0.0; WIDTH + 1]);
                for lane in 0..WIDTH {
                    scaled[lane] = terms[lane] * scales[lane];
                    rising[lane + 1] = lower[lane] - left[lane] * scaled[lane];
                }
                for lane in 0..WIDTH {
                    terms[lane] = rising[lane] + right[lane] * scaled[lane] - lower[lane];
                }
                lower = scaled;
            }
        }
        Piece { start, inverse_length: length.recip(), powers }
    }
}

impl Piece {
    #[inline(always)]
    pub fn at(&self, sample: usize) -> Active {
        let share = (sample - self.start) as isize as f64 * self.inverse_length;
        let mut values = self.powers[DEGREE];
        for terms in self.powers[..DEGREE].iter().rev() {
            values.iter_mut().zip(terms).for_each(|(value, term)| *value = *value * share + term);
        }
        values
    }

    /// The polynomial that these coefficients of the active functions make.
    #[inline(always)]
    pub fn combined(&self, coefficients: &[f64]) -> [f64; DEGREE + 1] {
        // The functions sum to 1, and differences keep the digits that a long phase would lose.
        let mut terms = [0.0; DEGREE + 1];
        for (function, coefficient) in coefficients.iter().enumerate().take(DEGREE + 1).skip(1) {
            for (term, powers) in terms.iter_mut().zip(&self.powers) {
                *term += powers[function] * (coefficient - coefficients[0]);
            }
        }
        terms[0] += coefficients[0];
        terms
    }
}

impl Spline {
    pub fn zero(basis: Basis) -> Self {
        Self { coefficients: vec![0.0; basis.size()], basis }
    }

    /// Whether this could be a phase on a record of this length.
    pub fn is_valid(&self, samples: usize) -> bool {
        self.basis.is_valid(samples)
            && self.basis.span().len() >= SHORTEST_SPAN
            && self.coefficients.len() == self.basis.size()
            && self.coefficients.iter().all(|turns| turns.abs() < 1e15)
    }

    pub fn add(&mut self, factor: f64, coefficients: &[f64]) {
        self.coefficients.iter_mut().zip(coefficients).for_each(|(own, other)| *own += factor * other);
    }

    /// By central differences, at every sample of a span of four or more.
    pub fn slopes(&self) -> Vec<f64> {
        let (values, last) = (self.values(), self.basis.span().len() - 1);
        let mut slopes = vec![0.0; last + 1];
        slopes[1..]
            .iter_mut()
            .zip(values.windows(3))
            .for_each(|(slope, near)| *slope = (near[2] - near[0]) / 2.0);
        // A difference at an end is one-sided, so it belongs half a sample inside.
        slopes[0] = 2.0 * (values[1] - values[0]) - slopes[1];
        slopes[last] = 2.0 * (values[last] - values[last - 1]) - slopes[last - 1];
        slopes
    }

    /// At rising samples of the span.
    pub fn at(&self, places: &[usize]) -> Vec<f64> {
        let (Basis { degree, knots }, mut values) = (&self.basis, Vec::with_capacity(places.len()));
        while let Some(&first) = places.get(values.len()) {
            let index = knots.partition_point(|&knot| knot <= first) - 1;
            let piece = self.basis.piece(index);
            let terms = piece.combined(&self.coefficients[index..=index + degree]);
            let own = places[values.len()..].iter().take_while(|&&place| place < knots[index + 1]);
            let shares = own.map(|place| (place - piece.start) as f64 * piece.inverse_length);
            values.extend(shares.map(|share| terms.iter().rev().fold(0.0, |sum, term| sum * share + term)));
        }
        values
    }

    /// At every sample of the span.
    pub fn values(&self) -> Vec<f64> {
        let Basis { degree, knots } = &self.basis;
        let mut values = vec![0.0; self.basis.span().len()];
        vectorised!({
            for (index, ends) in knots.windows(2).enumerate() {
                let piece = self.basis.piece(index);
                let terms = piece.combined(&self.coefficients[index..=index + degree]);
                for (step, value) in values[ends[0] - knots[0]..ends[1] - knots[0]].iter_mut().enumerate() {
                    let share = f64::from(step as i32) * piece.inverse_length;
                    *value = terms.iter().rev().fold(0.0, |sum, term| sum * share + term);
                }
            }
        });
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_the_averages_of_the_knots_as_coefficients() {
        for degree in 1..=DEGREE {
            let basis = Basis { degree, knots: vec![3, 4, 9, 30, 33, 34, 50, 77, 100] };
            let knot = |index: usize| basis.knots[index.saturating_sub(degree).min(8)] as f64;
            let average =
                |function: usize| (1..=degree).map(|j| knot(function + j)).sum::<f64>() / degree as f64;
            let line = Spline { coefficients: (0..basis.size()).map(average).collect(), basis };
            assert!(line.values().iter().zip(3..).all(|(value, t)| (value - f64::from(t)).abs() < 1e-11));
        }
    }

    #[test]
    fn the_quintic_on_even_knots_has_its_known_values() {
        let basis = Basis { degree: 5, knots: (0..12).map(|knot| 10 * knot).collect() };
        let expected = [1.0, 26.0, 66.0, 26.0, 1.0, 0.0, 0.0, 0.0];
        assert!(basis.piece(5).at(50).iter().zip(expected).all(|(a, b)| (120.0 * a - b).abs() < 1e-12));
    }
}
