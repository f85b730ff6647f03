//! Section 3.1: Theorem 4 and Corollaries 1 and 2, on the spectrum of W.

use if_core::Result;
use if_matrix::Clause;

use super::{Check, each_subject};
use crate::Case;
use crate::circular::ZERO;
use crate::discrete::{Subject, cosine_formula, descending};
use crate::report::largest;
use crate::signals::{largest_difference, noise};
use crate::uses::Uses;

/// What two ways of computing an eigenvalue may differ by.
const AGREEMENT: f64 = 1e-12;

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "theorem-4",
        uses: Uses::MATRIX,
        statement: "W is diagonalisable with real eigenvalues: the largest entry of W - UDUᵀ and of UᵀU - I",
        cases: |lab| each_subject(lab, diagonalisable),
        counter_example: || diagonalisable(&lopsided()?),
    },
    Check {
        name: "theorem-4-identity",
        uses: Uses::MATRIX,
        statement: "if c₀ = 1, every eigenvalue is 1: the largest |λ - 1|",
        cases: |lab| each_subject(lab, identity),
        counter_example: || identity(&Subject::ordinary()?),
    },
    Check {
        name: "theorem-4-simple-one",
        uses: Uses::MATRIX,
        statement: "otherwise exactly one eigenvalue is 1: how far their number is from one",
        cases: |lab| each_subject(lab, simple_one),
        counter_example: || simple_one(&Subject::disconnected()?),
    },
    Check {
        name: "theorem-4-inside",
        uses: Uses::MATRIX,
        statement: "and all others lie in (-1, 1): the largest |λ| among them",
        cases: |lab| each_subject(lab, others_inside),
        counter_example: || others_inside(&Subject::of_taps("taps 1, 0, 1", &[1.0, 0.0, 1.0], noise(40, 0))?),
    },
    Check {
        name: "theorem-4-cosine-formula",
        uses: Uses::MATRIX,
        statement: "the eigensolver's values are those of the cosine formula: the largest difference",
        cases: |lab| each_subject(lab, by_cosines),
        counter_example: || by_cosines(&lopsided()?),
    },
    Check {
        name: "theorem-4-fft",
        uses: Uses::MATRIX,
        statement: "and those that the FFT engine uses, each in its own bin: the largest difference",
        cases: |lab| each_subject(lab, |subject| fft_eigenvalues(subject, |_| ())),
        counter_example: || {
            Ok(fft_eigenvalues(&Subject::ordinary()?, |bins| bins.swap(1, 2))?
                .with_fault("two bins are swapped"))
        },
    },
    Check {
        name: "corollary-1",
        uses: Uses::MATRIX,
        statement: "a doubly convolved filter has one eigenvalue 1 and the rest in [0, 1): how far the least is under 0",
        cases: |lab| each_subject(lab, not_negative),
        counter_example: || not_negative(&Subject::undoubled()?),
    },
    Check {
        name: "corollary-2",
        uses: Uses::MATRIX,
        statement: "the kernel of I - W is the constants: the largest difference between the two projectors' rows",
        cases: |lab| each_subject(lab, kernel),
        counter_example: || kernel(&Subject::disconnected()?),
    },
];

fn lopsided() -> Result<Subject> {
    Subject::of_taps("taps 1, 2, 5", &[1.0, 2.0, 5.0], noise(40, 0))
}

fn of_clause(subject: &Subject, clause: Clause) -> Result<Case> {
    Ok(Case::new(&subject.description, clause.measured, clause.bound).unless(clause.broken_hypothesis))
}

fn diagonalisable(subject: &Subject) -> Result<Case> {
    of_clause(subject, subject.theorem_4.diagonalisable)
}

fn identity(subject: &Subject) -> Result<Case> {
    of_clause(subject, subject.theorem_4.identity)
}

fn simple_one(subject: &Subject) -> Result<Case> {
    of_clause(subject, subject.theorem_4.simple_one)
}

fn others_inside(subject: &Subject) -> Result<Case> {
    of_clause(subject, subject.theorem_4.others_inside)
}

fn by_cosines(subject: &Subject) -> Result<Case> {
    let difference = largest_difference(subject.matrix.eigenvalues(), &subject.cosine_eigenvalues());
    Ok(Case::new(&subject.description, difference, AGREEMENT)
        .unless(subject.theorem_4.diagonalisable.broken_hypothesis))
}

fn fft_eigenvalues(subject: &Subject, plant_fault: fn(&mut [f64])) -> Result<Case> {
    let difference = subject.fft_eigenvalues()?.map(|mut theirs| {
        plant_fault(&mut theirs);
        let by_bin = largest_difference(&cosine_formula(&subject.row), &theirs);
        largest([by_bin, largest_difference(subject.matrix.eigenvalues(), &descending(theirs))])
    });
    let case = Case::new(&subject.description, difference.unwrap_or(f64::NAN), AGREEMENT);
    Ok(case.unless(difference.is_none().then_some("the FFT engine takes shapes, not taps")))
}

fn not_negative(subject: &Subject) -> Result<Case> {
    let lowest = largest(subject.matrix.eigenvalues().iter().map(|eigenvalue| -eigenvalue));
    let description = format!("{}, {} zero eigenvalues", subject.description, subject.zero_eigenvalues());
    let measured = if subject.theorem_4.simple_one.measured == 0.0 { lowest } else { f64::INFINITY };
    Ok(Case::new(description, measured, ZERO).unless(subject.broken_hypothesis()))
}

fn kernel(subject: &Subject) -> Result<Case> {
    let (n, round_off) = (subject.row.len(), subject.theorem_4.diagonalisable.bound);
    let mut first_row = vec![0.0; n];
    for (eigenvalue, vector) in subject.matrix.eigenvalues().iter().zip(subject.matrix.eigenvectors()) {
        if (eigenvalue - 1.0).abs() <= round_off {
            first_row.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += vector[0] * entry);
        }
    }
    let difference = largest_difference(&first_row, &vec![1.0 / n as f64; n]);
    // Round-off turns an eigenvector by its size over the distance to the next eigenvalue.
    let turn = round_off / (1.0 - subject.cosine_eigenvalues()[1]).max(round_off);
    let (bound, largest_bound) = (2.0 * turn / (n as f64).sqrt(), 0.1 / n as f64);
    let undecided =
        (bound > largest_bound).then_some("the second eigenvalue is too near 1 for double precision");
    Ok(Case::new(&subject.description, difference, bound.min(largest_bound))
        .unless(subject.theorem_4.simple_one.broken_hypothesis)
        .unless(undecided))
}
