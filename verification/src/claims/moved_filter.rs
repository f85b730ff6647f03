//! Theorem 4 for the adaptive preset's filter EWE*, where E = diag(exp(iφ)) follows an oscillation.

use std::f64::consts::TAU;

use if_core::Result;

use super::{Check, each_subject};
use crate::Case;
use crate::discrete::Subject;
use crate::report::largest;
use crate::signals::largest_difference;
use crate::uses::Uses;

/// Each costs a product with the matrix. The eigenvalues of all are compared through the traces.
const MOST_VECTORS: usize = 64;

pub(super) const CHECKS: &[Check] = &[Check {
    name: "theorem-4-moved",
    uses: Uses::MATRIX,
    statement: "under complex demodulation, the filter EWE* is Hermitian, with W's eigenvalues on the vectors Eu: the largest defect",
    cases: |lab| each_subject(lab, |subject| moved(subject, 0.0)),
    counter_example: || Ok(moved(&Subject::ordinary()?, 0.3)?.with_fault("E also changes the amplitude")),
}];

/// For a sweep with a vibrato. The modulus of E swings by `swell`.
fn moved(subject: &Subject, swell: f64) -> Result<Case> {
    let n = subject.row.len();
    let diagonal = |index: usize| {
        let t = index as f64 / n as f64;
        let turns = n as f64 * (0.05 * t + 0.17 * t * t) + 0.8 * (7.0 * t).sin();
        let ((sin, cos), modulus) = ((TAU * turns).sin_cos(), 1.0 + swell * (TAU * t).cos());
        (modulus * cos, modulus * sin)
    };
    let (cos, sin): (Vec<f64>, Vec<f64>) = (0..n).map(diagonal).unzip();
    let entry = |row: usize, column: usize| {
        let weight = subject.row[(n + column - row) % n];
        (
            weight * (cos[row] * cos[column] + sin[row] * sin[column]),
            weight * (sin[row] * cos[column] - cos[row] * sin[column]),
        )
    };
    let pairs = || (0..n).flat_map(|row| (0..n).map(move |column| (entry(row, column), entry(column, row))));
    let asymmetry = largest(pairs().map(|(own, mirror)| (own.0 - mirror.0).hypot(own.1 + mirror.1)));

    let eigenvalues = subject.matrix.eigenvalues();
    let traces = [
        (0..n).map(|row| entry(row, row).0).sum(),
        pairs().map(|(own, mirror)| own.0 * mirror.0 - own.1 * mirror.1).sum(),
    ];
    let sums: [f64; 2] =
        [1, 2].map(|power| eigenvalues.iter().map(|eigenvalue| eigenvalue.powi(power)).sum());
    let miss = |(eigenvalue, vector): (&f64, &[f64])| {
        let moved: Vec<(f64, f64)> =
            (0..n).map(|row| (cos[row] * vector[row], sin[row] * vector[row])).collect();
        largest((0..n).map(|row| {
            let products = moved.iter().enumerate().map(|(column, value)| (entry(row, column), value));
            let (re, im) = products.fold((0.0, 0.0), |sum, (a, b)| {
                (sum.0 + a.0 * b.0 - a.1 * b.1, sum.1 + a.0 * b.1 + a.1 * b.0)
            });
            (re - eigenvalue * moved[row].0).hypot(im - eigenvalue * moved[row].1)
        }))
    };
    let misses =
        eigenvalues.iter().zip(subject.matrix.eigenvectors()).step_by(n.div_ceil(MOST_VECTORS)).map(miss);
    let defect = largest(misses.chain([asymmetry, largest_difference(&traces, &sums) / n as f64]));
    let clause = subject.theorem_4.diagonalisable;
    Ok(Case::new(&subject.description, defect, clause.bound).unless(clause.broken_hypothesis))
}
