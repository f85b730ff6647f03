//! A line whose samples can be cut and continued.

use std::ops::Range;

use super::line::{Freedom, Line, Shape, places, shape_through};
use crate::least_squares::{self, Term};
use if_core::numerics::spline::{Basis, Spline};

/// A phase and an amplitude at every sample from `start` on, which have no knots yet.
#[derive(Clone)]
pub(super) struct Draft {
    pub start: usize,
    pub turns: Vec<f64>,
    pub amplitudes: Vec<f64>,
}

impl Draft {
    pub fn of(line: &Line) -> Self {
        Self {
            start: line.span().start,
            turns: line.carrier.turns.clone(),
            amplitudes: line.amplitudes.clone(),
        }
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.turns.len()
    }

    pub fn part(&self, span: Range<usize>) -> Self {
        let own = span.start - self.start..span.end - self.start;
        Self {
            start: span.start,
            turns: self.turns[own.clone()].to_vec(),
            amplitudes: self.amplitudes[own].to_vec(),
        }
    }

    pub fn truncate(&mut self, length: usize) {
        self.turns.truncate(length);
        self.amplitudes.truncate(length);
    }

    /// So that what is written for the end serves for the beginning.
    pub fn reverse(&mut self) {
        self.turns.reverse();
        self.amplitudes.reverse();
    }

    /// In samples.
    pub fn last_cycle(&self) -> usize {
        let last = self.turns.len() - 1;
        (1..last).find(|back| (self.turns[last] - self.turns[last - back]).abs() >= 1.0).unwrap_or(last)
    }

    /// The mean over the last half cycle.
    pub fn last_amplitude(&self) -> f64 {
        let count = self.last_cycle() / 2 + 1;
        self.amplitudes.iter().rev().take(count).sum::<f64>() / count as f64
    }

    /// The phase after the end, by the parabola through it and the samples `half` and twice that before.
    pub fn onward(&self, half: usize) -> impl Iterator<Item = f64> + use<> {
        let [far, near, end] = [2 * half, half, 0].map(|back| self.turns[self.turns.len() - 1 - back]);
        let (slope, bend) = (1.5 * end - 2.0 * near + 0.5 * far, 0.5 * (end + far) - near);
        (1..)
            .map(move |step| f64::from(step) / half as f64)
            .map(move |ahead| end + ahead * (slope + ahead * bend))
    }

    /// The shape that follows it, which may need about this many pieces.
    pub fn shape(&self, pieces: usize, freedom: Freedom) -> Shape {
        let cycles = self.turns[self.turns.len() - 1] - self.turns[0];
        let places = places(&self.span(), pieces, cycles, freedom);
        let sampled = |values: &[f64]| places.iter().map(|place| values[place - self.start]).collect();
        shape_through(&places, sampled(&self.turns), sampled(&self.amplitudes), freedom)
    }

    /// The shape that follows it on the inner knots of `old`.
    pub fn shape_like(&self, old: &Shape) -> Shape {
        let (span, ones) = (self.span(), vec![1.0; self.turns.len()]);
        let follow = |old: &Basis, values: &[f64]| {
            let is_inside = |knot: &&usize| {
                let margin = old.spacing_at(**knot).min(old.spacing_at(**knot - 1)) / 2;
                (span.start + margin + 1..span.end.saturating_sub(margin + 1)).contains(knot)
            };
            let inner = old.knots[1..old.pieces()].iter().filter(is_inside).map(|knot| knot - span.start);
            let mut basis = Basis {
                degree: old.degree,
                knots: [0].into_iter().chain(inner).chain([span.len()]).collect(),
            };
            let coefficients = least_squares::fit(&[Term { basis: &basis, factor: &ones }], values).remove(0);
            basis.knots.iter_mut().for_each(|knot| *knot += span.start);
            Spline { basis, coefficients }
        };
        Shape {
            phase: follow(&old.phase.basis, &self.turns),
            amplitude: follow(&old.amplitude.basis, &self.amplitudes),
            quadrature: None,
        }
    }
}
