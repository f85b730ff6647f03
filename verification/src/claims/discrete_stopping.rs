//! Section 3.2 and 4: Theorem 5, and the fall of SD.

use if_core::Result;

use super::{Check, each_subject, steps_from};
use crate::Case;
use crate::circular::Circular;
use crate::discrete::Subject;
use crate::report::largest;
use crate::signals::distance;
use crate::uses::Uses;

/// The iteration is followed for at most this many steps.
const MOST_STEPS: usize = 1000;

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "theorem-5",
        uses: Uses::ALL,
        statement: "the change of a step is under δ from N₀ on: the largest change",
        cases: |lab| {
            let tight = (!lab.study.is_custom()).then(|| Circular::tight(lab.delta));
            let case = |subject: &Circular| stopping(subject, lab.delta, subject.theorem_5_steps(lab.delta));
            Ok(lab.circulars()?.iter().chain(&tight).map(case).collect())
        },
        counter_example: || {
            let subject = Circular::tight(1e-3);
            Ok(stopping(&subject, 1e-3, subject.theorem_5_steps(1e-3) - 1)
                .with_fault("one step fewer than N₀"))
        },
    },
    Check {
        name: "theorem-5-formula",
        uses: Uses::MATRIX_AND_SIGNAL,
        statement: "U(I - D)^m Uᵀs, and the FFT engine's one step, equal m steps of the iteration: the distance",
        cases: |lab| {
            each_subject(lab, |subject| {
                formula(subject, subject.theorem_5_steps(lab.delta).min(MOST_STEPS), 0)
            })
        },
        counter_example: || Ok(formula(&Subject::ordinary()?, 100, 1)?.with_fault("one step too many")),
    },
    Check {
        name: "sd-never-rises",
        uses: Uses::ALL,
        statement: "SD never rises with m, which the FFT engine's search relies on: the largest rise",
        cases: |lab| Ok(lab.circulars()?.iter().map(sd_rise).collect()),
        counter_example: || Ok(sd_rise(&*Subject::undoubled()?)),
    },
];

fn stopping(subject: &Circular, delta: f64, first: usize) -> Case {
    let (description, norms) = (format!("{}, from m = {first}", subject.description), subject.norms());
    Case::new(description, largest(steps_from(first).map(|steps| norms(steps).1)), delta)
        .unless(subject.not_doubled())
}

fn formula(subject: &Subject, steps: usize, extra_steps: usize) -> Result<Case> {
    let iterated = subject.iterates(steps + extra_steps)?.swap_remove(steps + extra_steps);
    let one_step = [Some(subject.matrix.sift(&subject.signal, steps)?), subject.fft_imf(steps)?];
    let worst = largest(one_step.iter().flatten().map(|imf| distance(imf, &iterated)));
    Ok(Case::new(format!("{}, m = {steps}", subject.description), worst, 1e-10)
        .unless(subject.broken_hypothesis()))
}

fn sd_rise(subject: &Circular) -> Case {
    // Once an iterate is mostly round-off, so is its SD.
    let steps = (0..200).map(f64::from).map(subject.norms()).take_while(|&(norm, _)| norm > 1e-5);
    let sds: Vec<f64> = steps.map(|(norm, change)| change / norm).collect();
    let rise = largest(sds.windows(2).map(|pair| pair[1] - pair[0]).chain([0.0]));
    Case::new(format!("{}, {} steps", subject.description, sds.len()), rise, 1e-10)
        .unless(subject.not_doubled())
}
