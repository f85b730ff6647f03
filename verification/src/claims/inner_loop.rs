//! Section 2 and 2.1: the continuous inner loop.

use std::f64::consts::{PI, TAU};

use if_core::{Engine, Filter, Result, Scaling, Schedule, Settings, Shape, a_priori_steps};

use super::{Check, steps_from};
use crate::Case;
use crate::continuous::{Spectra, Window, kept, shape_name, threshold, triangle_response};
use crate::report::largest;
use crate::signals::{PACKET_SAMPLES, largest_difference, norm, packet_samples, packet_transform};

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "theorem-1",
        statement: "M^m(s) converges, to the part of s at the zeros of ŵ, which is 0 in L²: the norm at m = 1e30",
        cases: |lab| Ok(lab.spectra().iter().map(limit).collect()),
        counter_example: || Ok(limit(&packet_with(Window::undoubled()))),
    },
    Check {
        name: "theorem-1-rate",
        statement: "for the triangular filter the norm falls as m^(-1/4), with Laplace's constant: relative error",
        cases: |_| Ok(vec![rate(&Shape::Triangular, 1e4), rate(&Shape::Triangular, 1e5)]),
        counter_example: || Ok(rate(&Shape::FokkerPlanck, 1e4).with_fault("another filter")),
    },
    Check {
        name: "theorem-2",
        statement: "the change of a step is under δ from N₀ on: the largest change",
        cases: |lab| {
            Ok(lab
                .spectra()
                .iter()
                .map(|spectra| stopping(spectra, lab.delta, a_priori_steps(lab.delta)))
                .collect())
        },
        counter_example: || {
            Ok(stopping(&packet_with(Window::new(&Shape::Triangular, 10.0)), 1e-3, 10)
                .with_fault("far fewer steps than 368"))
        },
    },
    Check {
        name: "theorem-2-formula",
        statement: "convolution on a grid tends to the Fourier formula: error on a grid 8 times finer, over the first",
        cases: |lab| lab.shapes().iter().map(|shape| refinement(shape, 0)).collect(),
        counter_example: || Ok(refinement(&Shape::FokkerPlanck, 1)?.with_fault("one step too many")),
    },
    Check {
        name: "scaling-law",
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
    Check {
        name: "proposition-1",
        statement: "some N and γ put IMF, IMF^TH and IMF^SC within ε: the largest distance, doubled where it is to IMF^TH",
        cases: |lab| {
            Ok(lab
                .spectra()
                .iter()
                .flat_map(|spectra| [0.3, 0.1].map(|epsilon| closeness(spectra, epsilon)))
                .collect())
        },
        counter_example: || Ok(closeness(&packet_with(Window::undoubled()), 0.1)),
    },
    Check {
        name: "proposition-1-intervals",
        statement: "I(w, γ, N) is intervals around the zeros k/L of the triangular filter: relative error of ŵ at their ends",
        cases: |_| {
            Ok([(1.0, 0.1, 5.0), (2.0, 0.1, 50.0), (20.0, 0.01, 1e4)]
                .map(|(l, gamma, n)| intervals(l, gamma, n, 1.0))
                .to_vec())
        },
        counter_example: || Ok(intervals(2.0, 0.1, 50.0, 2.0).with_fault("the paper's 1/L for 1/L²")),
    },
];

fn packet_with(window: Window) -> Spectra {
    Spectra::new(window, "wave packet", &packet_samples(1))
}

fn limit(spectra: &Spectra) -> Case {
    Case::new(&spectra.description, spectra.norm(|response| kept(response, 1e30)), 1e-3)
        .unless(spectra.window.broken_hypothesis())
}

/// Near a zero ξ₀, ŵ ≈ (ξ/ξ₀ − 1)², so the zeros at ±ξ₀ hold 2 |ŝ(ξ₀)|² ξ₀ √(π/2m) of the energy.
fn rate(shape: &Shape, steps: f64) -> Case {
    let (spectra, zero) = (packet_with(Window::new(shape, 10.0)), 0.1);
    let expected =
        packet_transform(zero) / norm(&packet_samples(1)) * (2.0 * zero * (PI / (2.0 * steps)).sqrt()).sqrt();
    let error = (spectra.norm(|response| kept(response, steps)) / expected - 1.0).abs();
    // The expansion's next term is of relative order 1/m; its constant for this packet is near 45.
    Case::new(format!("{}, m = {steps:e}", spectra.description), error, 100.0 / steps)
}

fn stopping(spectra: &Spectra, delta: f64, first: usize) -> Case {
    let changes = steps_from(first).map(|steps| spectra.norm(|response| kept(response, steps) * response));
    Case::new(format!("{}, from m = {first}", spectra.description), largest(changes), delta)
        .unless(spectra.window.broken_hypothesis())
}

/// The taps are of second order, so the ratio should be 1/64; first order would give 1/8.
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
    Ok(Case::new(format!("{}, wave packet", window.description), error(8)? / error(1)?, 1.0 / 8.0))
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
        1e-4,
    ))
}

fn closeness(spectra: &Spectra, epsilon: f64) -> Case {
    let gamma = epsilon / 2.0;
    let distance = |steps: f64| {
        let thresholded =
            |response: f64| if response <= threshold(gamma, steps) { 1.0 } else { kept(response, steps) };
        let to_stopped = spectra.norm(|response| thresholded(response) - kept(response, steps));
        largest([
            2.0 * spectra.norm(thresholded),
            2.0 * to_stopped,
            spectra.norm(|response| kept(response, steps)),
        ])
    };
    let steps =
        (0..30).map(|power| 10f64.powi(power)).find(|&steps| distance(steps) <= epsilon).unwrap_or(1e30);
    let description = format!("{}, ε = {epsilon}, γ = {gamma}, N = {steps:.0e}", spectra.description);
    Case::new(description, distance(steps), epsilon).unless(spectra.window.broken_hypothesis())
}

fn intervals(half_support: f64, gamma: f64, steps: f64, factor: f64) -> Case {
    let found = Window::new(&Shape::Triangular, half_support).intervals(gamma, steps);
    let ends = found.iter().flat_map(|&(from, to)| [from, to]).filter(|&end| end < 16.0 / half_support);
    let errors =
        ends.map(|end| (factor * triangle_response(half_support, end) / threshold(gamma, steps) - 1.0).abs());
    let is_covered =
        |k: u8| found.iter().any(|&(from, to)| (from..=to).contains(&(f64::from(k) / half_support)));
    let measured = if (1..16).all(is_covered) { largest(errors) } else { f64::INFINITY };
    Case::new(
        format!("L = {half_support}, γ = {gamma}, N = {steps}: {} interval(s)", found.len()),
        measured,
        1e-8,
    )
}
