//! Section 3.2 and 4: Theorem 5, and the fall of SD.

use if_core::Result;

use super::{Check, each_subject, steps_from};
use crate::Case;
use crate::discrete::Subject;
use crate::report::largest;
use crate::signals::{distance, norm};

/// The iteration is followed for at most this many steps.
const MOST_STEPS: usize = 1000;

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "theorem-5",
        statement: "the change of a step is under δ from N₀ on: the largest change",
        cases: |lab| {
            let tight = (!lab.study.is_custom()).then(|| Subject::tight(lab.delta)).transpose()?;
            let case = |subject: &Subject| stopping(subject, lab.delta, subject.theorem_5_steps(lab.delta));
            Ok(lab.subjects()?.iter().chain(&tight).map(case).collect())
        },
        counter_example: || {
            let subject = Subject::tight(1e-3)?;
            Ok(stopping(&subject, 1e-3, subject.theorem_5_steps(1e-3) - 1)
                .with_fault("one step fewer than N₀"))
        },
    },
    Check {
        name: "theorem-5-formula",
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
        statement: "SD never rises with m, which the FFT engine's search relies on: the largest rise",
        cases: |lab| each_subject(lab, sd_rise),
        counter_example: || sd_rise(&Subject::undoubled()?),
    },
];

fn stopping(subject: &Subject, delta: f64, first: usize) -> Case {
    let description = format!("{}, from m = {first}", subject.description);
    Case::new(description, largest(steps_from(first).map(subject.changes())), delta)
        .unless(subject.broken_hypothesis())
}

fn formula(subject: &Subject, steps: usize, extra_steps: usize) -> Result<Case> {
    let iterated = subject.iterates(steps + extra_steps)?.swap_remove(steps + extra_steps);
    let one_step = [Some(subject.matrix.sift(&subject.signal, steps)?), subject.fft_imf(steps)?];
    let worst = largest(one_step.iter().flatten().map(|imf| distance(imf, &iterated)));
    Ok(Case::new(format!("{}, m = {steps}", subject.description), worst, 1e-10)
        .unless(subject.broken_hypothesis()))
}

fn sd_rise(subject: &Subject) -> Result<Case> {
    let iterates = subject.iterates(200)?;
    // Once an iterate is mostly round-off, so is its SD.
    let steps = iterates.windows(2).take_while(|pair| norm(&pair[0]) > 1e-5);
    let sds: Vec<f64> = steps.map(|pair| distance(&pair[1], &pair[0]) / norm(&pair[0])).collect();
    let rise = largest(sds.windows(2).map(|pair| pair[1] - pair[0]).chain([0.0]));
    Ok(Case::new(format!("{}, {} steps", subject.description, sds.len()), rise, 1e-10)
        .unless(subject.broken_hypothesis()))
}
