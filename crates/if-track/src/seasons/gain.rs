//! What is kept of one harmonic's envelope. Reports replay through this file.
//!
//! The filter takes the envelope mirrored at its ends, which bends a drift flat there. So a line and a parabola are
//! fitted to what the filter leaves, and a share of them is given back. Term j of either is 1 / j², for the odd and
//! for the even j.

use if_core::Settings;
use if_core::bands::passed_shares;
use if_core::numerics::fft_length;
use if_fft::plans::Complex64;

use super::{Drift, Harmonic, SEASON_STEPS};

/// Of the grid on which an envelope is filtered.
const POINTS_PER_MASK: f64 = 8.0;

/// For the part of an envelope that lies along `turn`, and for the part across it.
pub(super) struct Gain {
    pub turn: Complex64,
    pub parts: [Shares; 2],
}

/// A symmetric matrix with eigenvalues from 0 to 1: the diagonal, plus the square of each end's column.
pub(super) struct Shares {
    pub diagonal: Vec<f64>,
    /// The parabola's column in the even terms, and the line's in the odd ones.
    pub ends: Vec<f64>,
}

/// The points in the period of a mirrored envelope, and each part's mask in points.
pub(super) fn grid(drift: &Drift, samples: usize) -> (usize, [f64; 2]) {
    let masks = drift.parts.map(|part| samples as f64 / part.mask_length);
    let points =
        fft_length(2 * drift.terms.max((POINTS_PER_MASK * masks[0].max(masks[1])) as usize), &[1, 3, 5]);
    (points, masks.map(|masks| (points as f64 / 2.0 / masks).max(2.0)))
}

pub(super) fn end_term(term: usize) -> f64 {
    if term == 0 { 0.0 } else { (term as f64).powi(-2) }
}

impl Gain {
    pub fn of(harmonic: &Harmonic, samples: usize, settings: &Settings) -> Self {
        let Some(drift) = harmonic.drift else {
            let steady = |_| Shares { diagonal: vec![harmonic.steady], ends: vec![0.0] };
            return Self { turn: Complex64::ONE, parts: [0, 1].map(steady) };
        };
        let (points, masks) = grid(&drift, samples);
        let frequencies: Vec<f64> = (0..drift.terms).map(|term| term as f64 / points as f64).collect();
        let shares = |index: usize| {
            let part = drift.parts[index];
            let mut diagonal: Vec<f64> = passed_shares(settings, masks[index], SEASON_STEPS, &frequencies)
                .iter()
                .map(|own| part.passed * own)
                .collect();
            diagonal[0] = harmonic.steady;
            let mut norms = [f64::MIN_POSITIVE; 2];
            diagonal
                .iter()
                .enumerate()
                .for_each(|(j, kept)| norms[j % 2] += (1.0 - kept) * end_term(j).powi(2));
            let end = |(j, kept): (usize, &f64)| {
                (1.0 - kept) * end_term(j) * (part.ends[j % 2] / norms[j % 2]).sqrt()
            };
            Shares { ends: diagonal.iter().enumerate().map(end).collect(), diagonal }
        };
        Self { turn: Complex64::cis(drift.angle), parts: [0, 1].map(shares) }
    }

    /// What is kept of each term, if the filter passes `passed` of it. That takes and gives terms that are turned.
    pub fn with_filter(
        &self,
        terms: &[Complex64],
        passed: impl Fn(usize, Complex64) -> Complex64,
    ) -> impl Iterator<Item = Complex64> {
        let turned = |term: &Complex64| term * self.turn.conj();
        let on_ends = |j: usize, own: Complex64| {
            Complex64::new(self.parts[0].ends[j] * own.re, self.parts[1].ends[j] * own.im)
        };
        let mut sizes = [Complex64::ZERO; 2];
        terms.iter().map(turned).enumerate().for_each(|(j, term)| sizes[j % 2] += on_ends(j, term));
        terms
            .iter()
            .map(turned)
            .enumerate()
            .map(move |(j, term)| self.turn * (passed(j, term) + on_ends(j, sizes[j % 2])))
    }

    pub fn times(&self, terms: &[Complex64]) -> impl Iterator<Item = Complex64> {
        let [along, across] = self.parts.each_ref().map(|part| &part.diagonal);
        self.with_filter(terms, move |j, term| Complex64::new(along[j] * term.re, across[j] * term.im))
    }
}
