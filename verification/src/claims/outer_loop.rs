//! Section 2.2: the outer loop.

use std::f64::consts::TAU;

use if_core::{Boundary, Decomposer, Engine, Result, Schedule, Settings, Shape, a_priori_steps};
use if_fft::FftEngine;

use super::Check;
use crate::Case;
use crate::continuous::{Window, shape_name};
use crate::discrete::Subject;
use crate::lab::Lab;
use crate::report::largest;
use crate::signals::{fourier_sum, magnitudes, noise};

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "theorem-3",
        statement: "a band-limited signal has finitely many IMFs over η: a bound on all IMFs after the proof's R masks",
        cases: |lab| lab.shapes().iter().map(|shape| finiteness(shape, &lab.signal(400), true)).collect(),
        counter_example: || {
            Ok(finiteness(&Shape::FokkerPlanck, &noise(100, 0), false)?.with_fault("the masks do not grow"))
        },
    },
    Check {
        name: "no-fake-oscillations",
        statement: "no IMF has more amplitude than the signal at any frequency: the largest excess",
        cases: no_fake_oscillations,
        counter_example: || {
            let subject = Subject::undoubled()?;
            let case = excess(
                &subject.description,
                &subject.signal,
                [&subject.matrix.sift(&subject.signal, 5)?[..]],
            );
            Ok(case.unless(subject.broken_hypothesis()))
        },
    },
];

/// Follows the proof: the first mask has its first zero at the top of the band, and each next one
/// where the last one's interval I(w, γ, N) ends. That gives a number R that depends on the band's
/// ends, not on how many tones are in it. No later IMF can exceed the sum of the amplitudes left.
fn finiteness(shape: &Shape, samples: &[f64], masks_grow: bool) -> Result<Case> {
    const DELTA: f64 = 0.05;
    const ETA: f64 = 0.01;
    const OVERSAMPLING: usize = 16;
    // The trigonometric polynomial through the samples, less its mean, on a grid fine enough to
    // stand for the continuum.
    let (n, period) = (samples.len(), OVERSAMPLING * samples.len());
    let coefficients: Vec<(f64, f64)> = (1..=n / 2).map(|k| fourier_sum(samples, k, n)).collect();
    let roots: Vec<(f64, f64)> = (0..period).map(|j| (TAU * j as f64 / period as f64).sin_cos()).collect();
    let term = |k: usize, j: usize| {
        let ((re, im), (sin, cos)) = (coefficients[k - 1], roots[j * k % period]);
        (re * cos - im * sin) * if 2 * k == n { 1.0 } else { 2.0 } / n as f64
    };
    let signal: Vec<f64> = (0..period).map(|j| (1..=n / 2).map(|k| term(k, j)).sum()).collect();
    let amplitude_sum = |signal: &[f64]| {
        (1..=n / 2)
            .map(|k| fourier_sum(signal, k, period))
            .map(|(re, im)| 2.0 * re.hypot(im) / period as f64)
            .sum::<f64>()
    };

    let (steps, gamma) = (a_priori_steps(DELTA), (ETA / 2.0 / amplitude_sum(&signal)).min(0.5));
    let (window, description) =
        (Window::new(shape, 1.0), format!("{}, {} tones, η = {ETA}", shape_name(shape), n / 2));
    let first_interval = window.intervals(gamma, steps as f64).first().copied();
    let zero_in = |(from, to): (f64, f64)| {
        (0..=10_000)
            .map(|i| from + (to - from) * f64::from(i) / 1e4)
            .find(|&f| window.base_response(f) <= 0.0)
    };
    let Some(((edge, _), zero)) = first_interval.zip(first_interval.and_then(zero_in)) else {
        return Ok(Case::new(description, f64::NAN, ETA)
            .unless(Some("the proof needs a zero of ŵ, and this filter's first interval has none")));
    };
    let count = ((n / 2) as f64).log(zero / edge).ceil() as usize + 1;
    let mask = |index: usize| {
        zero * period as f64 / (n / 2) as f64 * (zero / edge).powi(if masks_grow { index as i32 } else { 0 })
    };
    let schedule: Schedule = (0..count).map(|index| (mask(index), steps)).collect();
    let (engine, settings) = (
        FftEngine::new(),
        Settings::paper().with_shape(shape.clone()).with_eta(ETA).with_schedule(&schedule),
    );
    let mut decomposer = Decomposer::new(&engine, &[&signal], &settings)?;
    let (mut rows, mut significant) = ([vec![0.0; period]], 0);
    while let Some(imfs) = decomposer.next_row(&mut rows)? {
        significant += usize::from(imfs[0].significant);
    }
    Ok(Case::new(
        format!("{description}: {significant} significant of R = {count}"),
        amplitude_sum(&rows[0]),
        ETA,
    ))
}

fn no_fake_oscillations(lab: &Lab) -> Result<Vec<Case>> {
    let (signal, mut cases) = (lab.signal(512), Vec::new());
    for shape in lab.shapes() {
        for (name, preset) in [("paper", Settings::paper()), ("default", Settings::default())] {
            let result = FftEngine::new()
                .decompose(&signal, &preset.with_shape(shape.clone()).with_boundary(Boundary::Periodic))?;
            let description =
                format!("{}, {name} preset on a period, {} IMFs", shape_name(&shape), result.imfs().len());
            cases.push(excess(&description, &signal, result.rows()));
        }
    }
    Ok(cases)
}

fn excess<'a>(description: &str, signal: &[f64], rows: impl IntoIterator<Item = &'a [f64]>) -> Case {
    let limits = magnitudes(signal);
    let excesses = rows
        .into_iter()
        .flat_map(|row| magnitudes(row).into_iter().zip(&limits).map(|(found, limit)| found - limit));
    Case::new(description, largest(excesses), 1e-12)
}
