//! Section 3.1: Proposition 2 and Corollary 3, on the limit of (I − W)^m.

use if_core::Result;

use super::{Check, each_subject};
use crate::Case;
use crate::discrete::{Subject, ZERO, circulant_times};
use crate::report::largest;
use crate::signals::{distance, largest_difference};

/// m is at most 2 to this power, because round-off in an eigenvalue of 1 grows with m.
const MOST_SQUARINGS: u32 = 26;
const CLOSE: f64 = 1e-6;

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "proposition-2",
        statement: "(I - W)^m tends to UZUᵀ: the largest entry of the difference",
        cases: |lab| each_subject(lab, matrix_limit),
        counter_example: || matrix_limit(&Subject::undoubled()?),
    },
    Check {
        name: "corollary-3",
        statement: "the first IMF tends to UZUᵀs: the distance",
        cases: |lab| each_subject(lab, imf_limit),
        counter_example: || imf_limit(&Subject::undoubled()?),
    },
];

fn matrix_limit(subject: &Subject) -> Result<Case> {
    limit_case(subject, |squarings, projector| {
        let mut row = power_row(subject, squarings);
        Ok(largest(projector.iter().map(|expected| {
            let difference = largest_difference(&row, expected);
            row.rotate_right(1);
            difference
        })))
    })
}

fn imf_limit(subject: &Subject) -> Result<Case> {
    limit_case(subject, |squarings, projector| {
        let by_matrix = || circulant_times(&power_row(subject, squarings), &subject.signal);
        let imf = subject.fft_imf(1 << squarings)?.unwrap_or_else(by_matrix);
        let limit: Vec<f64> =
            projector.iter().map(|row| row.iter().zip(&subject.signal).map(|(a, b)| a * b).sum()).collect();
        Ok(distance(&imf, &limit))
    })
}

/// Takes m so large that the slowest term, by the least eigenvalue that is not zero, has died away.
fn limit_case(subject: &Subject, difference: impl Fn(u32, &[Vec<f64>]) -> Result<f64>) -> Result<Case> {
    let slowest = subject
        .matrix
        .eigenvalues()
        .iter()
        .map(|eigenvalue| eigenvalue.abs())
        .filter(|&size| size > ZERO)
        .fold(1.0, f64::min);
    let needed = (20.0 / slowest).log2().ceil() as u32;
    let squarings = needed.min(MOST_SQUARINGS);
    let description =
        format!("{}, k = {}, m = 2^{squarings}", subject.description, subject.zero_eigenvalues());
    let case = Case::new(description, difference(squarings, &subject.matrix.limit_projector(ZERO))?, CLOSE);
    let too_slow = (needed > MOST_SQUARINGS)
        .then_some("an eigenvalue is too near 0 for double precision to reach the limit");
    Ok(case.unless(subject.broken_hypothesis()).unless(too_slow))
}

/// The first row of (I − W)^(2^squarings), by squaring; it is symmetric, so also the first column.
fn power_row(subject: &Subject, squarings: u32) -> Vec<f64> {
    let mut row: Vec<f64> = subject.row.iter().map(|entry| -entry).collect();
    row[0] += 1.0;
    (0..squarings).fold(row, |row, _| circulant_times(&row, &row))
}
