//! What is kept of one harmonic's envelope. Reports replay through this file.
//!
//! The filter takes the envelope mirrored at its ends, which bends a drift flat there. So a line and a parabola are
//! fitted to what the filter leaves, and a share of them is given back. Term j of either is 1 / j², for the odd and
//! for the even j.

use if_numerics::fft_length;
use if_plans::Complex64;

use super::{Drift, Harmonic};

/// The filter's share of each frequency, in cycles per point, under a mask of so many points.
pub type Passed<'a> = &'a (dyn Fn(f64, &[f64]) -> Vec<f64> + Sync);

/// Of the grid on which an envelope is filtered.
const POINTS_PER_MASK: f64 = 8.0;

/// A symmetric matrix with eigenvalues from 0 to 1: the diagonal, plus the square of each end's column.
pub(super) struct Gain {
    pub diagonal: Vec<f64>,
    /// The parabola's column in the even terms, and the line's in the odd ones.
    pub ends: Vec<f64>,
}

impl Drift {
    /// The points in the period of a mirrored envelope, and the mask's length in points.
    pub(super) fn grid(&self, samples: usize) -> (usize, f64) {
        let masks = samples as f64 / self.mask_length;
        let points = fft_length(2 * self.terms.max((POINTS_PER_MASK * masks) as usize), &[1, 3, 5]);
        (points, (points as f64 / 2.0 / masks).max(2.0))
    }
}

pub(super) fn end_term(term: usize) -> f64 {
    if term == 0 { 0.0 } else { (term as f64).powi(-2) }
}

impl Gain {
    pub fn of(harmonic: &Harmonic, samples: usize, passed: Passed) -> Self {
        let Some(drift) = harmonic.drift else {
            return Self { diagonal: vec![harmonic.steady], ends: vec![0.0] };
        };
        let (points, mask) = drift.grid(samples);
        let frequencies: Vec<f64> = (0..drift.terms).map(|term| term as f64 / points as f64).collect();
        let mut diagonal: Vec<f64> =
            passed(mask, &frequencies).iter().map(|share| drift.passed * share).collect();
        diagonal[0] = harmonic.steady;
        let mut norms = [f64::MIN_POSITIVE; 2];
        diagonal.iter().enumerate().for_each(|(j, kept)| norms[j % 2] += (1.0 - kept) * end_term(j).powi(2));
        let end =
            |(j, kept): (usize, &f64)| (1.0 - kept) * end_term(j) * (drift.ends[j % 2] / norms[j % 2]).sqrt();
        Self { ends: diagonal.iter().enumerate().map(end).collect(), diagonal }
    }

    /// What the line and the parabola add to each term.
    pub fn of_ends(&self, terms: &[Complex64]) -> impl Iterator<Item = Complex64> {
        let mut sizes = [Complex64::ZERO; 2];
        terms.iter().zip(&self.ends).enumerate().for_each(|(j, (term, end))| sizes[j % 2] += term * end);
        self.ends.iter().enumerate().map(move |(j, end)| sizes[j % 2] * end)
    }

    pub fn times(&self, terms: &[Complex64]) -> impl Iterator<Item = Complex64> {
        self.of_ends(terms).zip(terms).zip(&self.diagonal).map(|((end, term), kept)| end + term * kept)
    }
}
