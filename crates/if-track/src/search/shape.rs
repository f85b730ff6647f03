//! The splines of a line, and the rules for choosing their knots.

use std::f64::consts::TAU;
use std::ops::Range;

use if_core::numerics::running_sums;
use if_core::numerics::spline::{Basis, Spline};

use crate::knots::{Budget, Points, bins};

/// A piece at an end has several functions to itself, with which lines could trade what they explain.
const END_PIECE: usize = 3;

/// All that defines a line.
#[derive(Clone)]
pub(super) struct Shape {
    /// In turns.
    pub phase: Spline,
    pub amplitude: Spline,
    /// The sine's amplitude. A line that has one is *held*: its phase and its span are given.
    pub quadrature: Option<Spline>,
}

/// The energy that a coefficient must explain, in noise of this variance. It takes in that noise once, and more since
/// its knot was chosen among many. Fitted to draws of `benches/made/sweeps.py`.
pub(super) fn price(noise: f64) -> f64 {
    5.5 * noise
}

/// A spline with a coefficient for every cycle could pass for any signal.
pub(super) fn budget(least_degree: usize, turns: &[f64], price: f64) -> Budget {
    let cycles = (turns[turns.len() - 1] - turns[0]).abs();
    Budget { least_degree, most_size: 6 + (0.6 * cycles) as usize, price, end_piece: END_PIECE }
}

impl Shape {
    /// With no envelope yet.
    pub fn held(phase: Spline) -> Self {
        let silent = Spline::zero(Basis::polynomial(0, &phase.basis.span()));
        Self { phase, amplitude: silent.clone(), quadrature: Some(silent) }
    }

    /// Through a phase and an amplitude that are known at `places`, each with so much `trust`, from 0 to 1.
    pub fn through(
        places: Vec<usize>,
        turns: Vec<f64>,
        amplitudes: Vec<f64>,
        trust: &[f64],
        price: f64,
    ) -> Self {
        let halves: Vec<f64> =
            bins(&places).zip(trust).map(|(bin, trust)| trust * bin.len() as f64 / 2.0).collect();
        let weights = halves.iter().zip(&amplitudes).map(|(half, a)| half * (TAU * a).powi(2)).collect();
        let choose = |weights: Vec<f64>, series: Vec<f64>, least_degree: usize| {
            let points = Points {
                places: places.clone(),
                weights,
                series: vec![series],
                clock: clock(&turns, 1.0, &[]),
            };
            points.cheapest(budget(least_degree, &turns, price)).splines.remove(0)
        };
        Self {
            phase: choose(weights, turns.clone(), 1),
            amplitude: choose(halves, amplitudes, 0),
            quadrature: None,
        }
    }

    /// Gives a held line a silent envelope on these knots.
    pub fn set_envelope(&mut self, basis: Basis) {
        self.amplitude = Spline::zero(basis);
        self.quadrature = Some(self.amplitude.clone());
    }

    pub fn span(&self) -> Range<usize> {
        self.phase.basis.span()
    }

    /// The number of coefficients that were fitted.
    pub fn size(&self) -> usize {
        self.amplitude.basis.size() + self.second().basis.size()
    }

    /// What is fitted beside the amplitude.
    pub fn second(&self) -> &Spline {
        self.quadrature.as_ref().unwrap_or(&self.phase)
    }

    pub fn second_mut(&mut self) -> &mut Spline {
        self.quadrature.as_mut().unwrap_or(&mut self.phase)
    }

    /// The length of the shorter of the pieces at this sample.
    pub fn spacing_at(&self, sample: usize) -> usize {
        self.amplitude.basis.spacing_at(sample).min(self.second().basis.spacing_at(sample))
    }
}

/// A piece lasts at least `shortest` cycles, and one of any `beats`.
pub(super) fn clock(turns: &[f64], shortest: f64, beats: &[f64]) -> Vec<f64> {
    running_sums((1..turns.len()).map(|point| {
        let own = (turns[point] - turns[point - 1]).abs() / shortest;
        beats.get(point).map_or(own, |&beats| own.min(beats))
    }))
}
