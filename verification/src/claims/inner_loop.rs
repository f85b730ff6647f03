//! Section 2 and 2.1: the continuous inner loop.
//!
//! Theorem 1 integrates on cells that are halved towards each zero of ŵ, and takes up to 10²² steps: as
//! many as it takes to act on all but a small part of the signal.

use std::f64::consts::{PI, TAU};

use if_core::{Engine, Filter, Result, Scaling, Schedule, Settings, Shape, a_priori_steps};

use super::{Check, steps_from};
use crate::Case;
use crate::report::largest;
use crate::signals::{PACKET_SAMPLES, largest_difference, norm, packet_samples, packet_transform};
use crate::spectra::Spectra;
use crate::uses::Uses;
use crate::window::{Window, discretisation_error, kept, shape_name};

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "theorem-1",
        uses: Uses::ALL,
        statement: "M^m(s) converges, to the part of s at the zeros of ŵ, which is 0 in L²: the norm at an m that the case gives",
        cases: |lab| {
            Ok(lab
                .spectra()
                .iter()
                .flat_map(|spectra| [0.1, 0.01].map(|epsilon| limit(spectra, epsilon)))
                .collect())
        },
        counter_example: || Ok(limit(&Spectra::of_packet(Window::undoubled()), 0.1)),
    },
    Check {
        name: "theorem-1-rate",
        uses: Uses::NOTHING,
        statement: "for the triangular filter the norm falls as m^(-1/4), with Laplace's constant: relative error",
        cases: |_| Ok([1e4, 1e5, 1e12, 1e20].map(|steps| rate(&Shape::Triangular, steps)).to_vec()),
        counter_example: || Ok(rate(&Shape::FokkerPlanck, 1e4).with_fault("another filter")),
    },
    Check {
        name: "theorem-2",
        uses: Uses::ALL,
        statement: "the change of a step is under δ from N₀ on: the largest change",
        cases: |lab| {
            Ok(lab
                .spectra()
                .iter()
                .map(|spectra| stopping(spectra, lab.delta, a_priori_steps(lab.delta)))
                .collect())
        },
        counter_example: || {
            Ok(stopping(&Spectra::of_packet(Window::new(&Shape::Triangular, 10.0)), 1e-3, 10)
                .with_fault("far fewer steps than 368"))
        },
    },
    Check {
        name: "theorem-2-formula",
        uses: Uses::SHAPE,
        statement: "convolution on a grid tends to the Fourier formula: the error on a fine grid; for a built-in shape, over that on one 8 times coarser",
        cases: |lab| lab.shapes().iter().map(|shape| refinement(shape, 0)).collect(),
        counter_example: || Ok(refinement(&Shape::FokkerPlanck, 1)?.with_fault("one step too many")),
    },
    Check {
        name: "scaling-law",
        uses: Uses::SHAPE,
        statement: "stretching w by a gives ŵ(aξ): the largest difference from the eigenvalues of long filters",
        cases: |lab| {
            lab.shapes()
                .iter()
                .flat_map(|shape| [1.0, 2.5, 40.0].map(|a| scaling(shape, Scaling::Linear, a)))
                .collect()
        },
        counter_example: || {
            Ok(scaling(&Shape::FokkerPlanck, Scaling::Quadratic, 2.5)?.with_fault("quadratic scaling"))
        },
    },
];

fn limit(spectra: &Spectra, epsilon: f64) -> Case {
    let (steps, undecided) = spectra.steps_to_reach(0.99 * epsilon);
    Case::new(
        format!("{}, m = {steps:.0e}", spectra.description),
        spectra.norm(|response| kept(response, steps)),
        epsilon,
    )
    .unless(spectra.window.broken_hypothesis)
    .unless(undecided)
}

/// Near a zero ξ₀, ŵ ≈ (ξ/ξ₀ − 1)², so the zeros at ±ξ₀ hold 2 |ŝ(ξ₀)|² ξ₀ √(π/2m) of the energy.
fn rate(shape: &Shape, steps: f64) -> Case {
    let (spectra, zero) = (Spectra::of_packet(Window::new(shape, 10.0)), 0.1);
    let expected =
        packet_transform(zero) / norm(&packet_samples(1)) * (2.0 * zero * (PI / (2.0 * steps)).sqrt()).sqrt();
    let error = (spectra.norm(|response| kept(response, steps)) / expected - 1.0).abs();
    // The expansion's next term is of relative order 1/m; its constant for this packet is near 45.
    // The quadrature takes ŝ as constant within a cell, which costs under 10⁻⁴.
    Case::new(format!("{}, m = {steps:e}", spectra.description), error, (100.0 / steps).max(1e-4))
}

fn stopping(spectra: &Spectra, delta: f64, first: usize) -> Case {
    let changes = steps_from(first).map(|steps| spectra.norm(|response| kept(response, steps) * response));
    Case::new(format!("{}, from m = {first}", spectra.description), largest(changes), delta)
        .unless(spectra.window.broken_hypothesis)
}

/// The taps are of second order, so the ratio should be 1/64; first order would give 1/8. A sampled
/// shape may have detail that a coarse grid misses, so it is held to a bound instead.
fn refinement(shape: &Shape, extra_steps: usize) -> Result<Case> {
    const STEPS: usize = 5;
    const POINTS: usize = 1000;
    const TOP: f64 = 0.25;
    let window = Window::new(shape, 12.0);
    let frequencies = (0..POINTS).map(|i| TOP * (i as f64 + 0.5) / POINTS as f64);
    let terms: Vec<(f64, f64)> =
        frequencies.map(|f| (f, kept(window.response(f), STEPS as f64) * packet_transform(f))).collect();
    let formula = |x: f64| {
        2.0 * TOP / POINTS as f64 * terms.iter().map(|(f, term)| term * (TAU * f * x).cos()).sum::<f64>()
    };
    let exact: Vec<f64> =
        (0..PACKET_SAMPLES).map(|i| formula(i as f64 - PACKET_SAMPLES as f64 / 2.0)).collect();
    let error = |per_unit: usize| -> Result<f64> {
        let schedule = Schedule::from_iter([(window.half_support * per_unit as f64, STEPS + extra_steps)]);
        let settings = Settings::paper().with_shape(shape.clone()).with_schedule(&schedule);
        let result = if_direct::DirectEngine::new().decompose(&packet_samples(per_unit), &settings)?;
        Ok(largest_difference(&result.row(0).iter().step_by(per_unit).copied().collect::<Vec<_>>(), &exact))
    };
    let description = format!("{}, wave packet", window.description);
    if !matches!(shape, Shape::Samples(_)) {
        return Ok(Case::new(description, error(8)? / error(1)?, 1.0 / 8.0));
    }
    const FINE: usize = 32;
    let per_step = discretisation_error(shape, window.half_support * FINE as f64);
    let weighted = terms.iter().map(|&(f, _)| STEPS as f64 * per_step(f / FINE as f64) * packet_transform(f));
    Ok(Case::new(description, error(FINE)?, 2.0 * TOP / POINTS as f64 * weighted.sum::<f64>()))
}

fn scaling(shape: &Shape, scaling: Scaling, stretch: f64) -> Result<Case> {
    const SAMPLES_PER_UNIT: f64 = 4000.0;
    let (unit, mask_length) = (Window::new(shape, 1.0), stretch * SAMPLES_PER_UNIT);
    let period = (5.3 * mask_length) as usize;
    let eigenvalues =
        if_fft::FftEngine::new().eigenvalues(&Filter::new(shape, scaling, mask_length, period)?)?;
    let frequency = |bin: usize| bin as f64 / period as f64 * SAMPLES_PER_UNIT;
    let expected: Vec<f64> = (0..40).map(|bin| unit.response(stretch * frequency(bin))).collect();
    Ok(Case::new(
        format!("{}, a = {stretch}", shape_name(shape)),
        largest_difference(&eigenvalues, &expected),
        discretisation_error(shape, mask_length)(expected.len() as f64 / period as f64),
    ))
}
