//! Section 2.1.1: the set I(w, γ, N), on which the threshold acts, and Proposition 1.
//!
//! Proposition 1 integrates as Theorem 1 does. Ξ₀ is V / (πL √threshold), for a shape of total variation V.

use std::f64::consts::PI;

use if_core::{Filter, Result, Scaling, Shape};

use super::Check;
use crate::Case;
use crate::report::largest;
use crate::spectra::Spectra;
use crate::uses::Uses;
use crate::window::{Window, kept, shape_name, threshold, total_variation, triangle_response};

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "xi-0",
        uses: Uses::SHAPE,
        statement: "ŵ stays under 1 - (1 - γ)^(1/N) from some Ξ₀ on, here from the shape's total variation: the largest ratio",
        cases: |lab| {
            Ok(lab
                .shapes()
                .iter()
                .flat_map(|shape| [(0.1, 5.0), (0.1, 50.0)].map(|(gamma, n)| tail(shape, gamma, n, 1.0)))
                .collect())
        },
        counter_example: || Ok(tail(&Shape::Triangular, 0.1, 50.0, 0.9).with_fault("nine tenths of Ξ₀")),
    },
    Check {
        name: "set-i-zeros",
        uses: Uses::NOTHING,
        statement: "as N grows, I(w, γ, N) shrinks to the zeros of the triangular filter: relative error of its length",
        cases: |_| Ok([1e4, 1e8, 1e12].map(|steps| shrinking(steps, steps)).to_vec()),
        counter_example: || Ok(shrinking(1e4, 1e8).with_fault("the set of N = 1e4")),
    },
    Check {
        name: "set-i-scaling",
        uses: Uses::SHAPE,
        statement: "as w is stretched by a, I tends to all frequencies but 0: the highest outside it, over Ξ₀/a",
        cases: |lab| {
            lab.shapes().iter().flat_map(|shape| [1.0, 10.0, 100.0].map(|a| spreading(shape, a, a))).collect()
        },
        counter_example: || {
            Ok(spreading(&Shape::Triangular, 5.0, 10.0)?.with_fault("the filter is stretched half as far"))
        },
    },
    Check {
        name: "proposition-1",
        uses: Uses::ALL,
        statement: "some N and γ put IMF, IMF^TH and IMF^SC within ε: the largest distance, doubled where it is to IMF^TH",
        cases: |lab| {
            Ok(lab
                .spectra()
                .iter()
                .flat_map(|spectra| [0.3, 0.1].map(|epsilon| closeness(spectra, epsilon)))
                .collect())
        },
        counter_example: || Ok(closeness(&Spectra::of_packet(Window::undoubled()), 0.1)),
    },
    Check {
        name: "proposition-1-intervals",
        uses: Uses::NOTHING,
        statement: "I(w, γ, N) is intervals around the zeros k/L of the triangular filter: relative error of ŵ at their ends",
        cases: |_| {
            Ok([(1.0, 0.1, 5.0), (2.0, 0.1, 50.0), (20.0, 0.01, 1e4)]
                .map(|(l, gamma, n)| intervals(l, gamma, n, 1.0))
                .to_vec())
        },
        counter_example: || Ok(intervals(2.0, 0.1, 50.0, 2.0).with_fault("the paper's 1/L for 1/L²")),
    },
];

/// L Ξ₀. Integration by parts bounds the shape's transform by V / (πLξ), for a total variation V.
fn tail_start(shape: &Shape, gamma: f64, steps: f64) -> f64 {
    total_variation(shape) / (PI * threshold(gamma, steps).sqrt())
}

/// Looks at the eight lobes after `share` times Ξ₀.
fn tail(shape: &Shape, gamma: f64, steps: f64, share: f64) -> Case {
    const LOBES: f64 = 8.0;
    let first = share * tail_start(shape, gamma, steps);
    let window = Window::new(shape, 2.0 * (first + LOBES));
    let responses =
        (0..=400).map(|i| window.response((first + LOBES * f64::from(i) / 400.0) / window.half_support));
    let description = format!("{}, γ = {gamma}, N = {steps}, Ξ₀ = {first:.3}/L", shape_name(shape));
    Case::new(description, largest(responses) / threshold(gamma, steps), 1.0 + 1e-9)
}

/// Around the zero k/L, ŵ ≈ (Lξ/k − 1)², so its interval is 2k √threshold / L long.
fn shrinking(steps: f64, expected_steps: f64) -> Case {
    const GAMMA: f64 = 0.1;
    const ZEROS: usize = 15;
    let found = Window::new(&Shape::Triangular, 1.0).intervals(GAMMA, steps);
    let around_zeros =
        found.iter().zip(1..=ZEROS).filter(|&(&(from, to), k)| (from..=to).contains(&(k as f64)));
    let length: f64 = around_zeros.map(|((from, to), _)| to - from).sum();
    let limit = threshold(GAMMA, expected_steps);
    let error = (length / ((ZEROS * (ZEROS + 1)) as f64 * limit.sqrt()) - 1.0).abs();
    // The sine's next term gives (πk)² threshold / 6, and the ends are found to about 10⁻¹⁴.
    let bound = (PI * ZEROS as f64).powi(2) * limit / 6.0 + 1e-13 / limit.sqrt();
    Case::new(format!("L = 1, γ = {GAMMA}, N = {expected_steps:e}, length {length:.3e}"), error, bound)
}

/// On the FFT engine's eigenvalues. For taps, the bound behind Ξ₀ holds with sin(πξ) for πξ.
fn spreading(shape: &Shape, stretch: f64, expected_stretch: f64) -> Result<Case> {
    const UNIT: f64 = 20.0;
    const PERIOD: usize = 1 << 15;
    let (gamma, steps) = (0.1, 50.0);
    let eigenvalues = if_fft::FftEngine::new().eigenvalues(&Filter::new(
        shape,
        Scaling::Linear,
        stretch * UNIT,
        PERIOD,
    )?)?;
    // NaN if even the frequency 0 is in the set.
    let highest = eigenvalues.iter().rposition(|&eigenvalue| eigenvalue > threshold(gamma, steps));
    let frequency = highest.map_or(f64::NAN, |bin| (PI * bin as f64 / PERIOD as f64).sin() / PI);
    let measured = frequency * expected_stretch * UNIT / tail_start(shape, gamma, steps);
    Ok(Case::new(format!("{}, a = {expected_stretch}", shape_name(shape)), measured, 1.0 + 1e-9))
}

fn closeness(spectra: &Spectra, epsilon: f64) -> Case {
    let (gamma, (steps, undecided)) = (epsilon / 2.0, spectra.steps_to_reach(0.49 * epsilon));
    let thresholded =
        |response: f64| if response <= threshold(gamma, steps) { 1.0 } else { kept(response, steps) };
    let to_stopped = spectra.norm(|response| thresholded(response) - kept(response, steps));
    let distances =
        [2.0 * spectra.norm(thresholded), 2.0 * to_stopped, spectra.norm(|response| kept(response, steps))];
    let description = format!("{}, ε = {epsilon}, γ = {gamma}, N = {steps:.0e}", spectra.description);
    Case::new(description, largest(distances), epsilon)
        .unless(spectra.window.broken_hypothesis)
        .unless(undecided)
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
