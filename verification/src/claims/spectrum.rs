//! Section 3.1: Theorem 4 and Corollaries 1 and 2, on the spectrum of W.

use if_core::{Filter, Result, Scaling, Shape};
use if_matrix::Clause;

use super::{Check, each_subject};
use crate::Case;
use crate::discrete::{Subject, ZERO};
use crate::report::largest;
use crate::signals::{largest_difference, noise};

/// What two ways of computing an eigenvalue may differ by.
const AGREEMENT: f64 = 1e-12;

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "theorem-4",
        statement: "W is diagonalisable with real eigenvalues: the largest entry of W - UDUᵀ and of UᵀU - I",
        cases: |lab| each_subject(lab, diagonalisable),
        counter_example: || diagonalisable(&lopsided()?),
    },
    Check {
        name: "theorem-4-identity",
        statement: "if c₀ = 1, every eigenvalue is 1: the largest |λ - 1|",
        cases: |lab| each_subject(lab, identity),
        counter_example: || identity(&Subject::ordinary()?),
    },
    Check {
        name: "theorem-4-simple-one",
        statement: "otherwise exactly one eigenvalue is 1: how far their number is from one",
        cases: |lab| each_subject(lab, simple_one),
        counter_example: || simple_one(&Subject::disconnected()?),
    },
    Check {
        name: "theorem-4-inside",
        statement: "and all others lie in (-1, 1): the largest |λ| among them",
        cases: |lab| each_subject(lab, others_inside),
        counter_example: || others_inside(&Subject::of_taps("taps 1, 0, 1", &[1.0, 0.0, 1.0], noise(40, 0))?),
    },
    Check {
        name: "theorem-4-cosine-formula",
        statement: "the eigensolver's values are those of the cosine formula: the largest difference",
        cases: |lab| each_subject(lab, cosine_formula),
        counter_example: || cosine_formula(&lopsided()?),
    },
    Check {
        name: "theorem-4-fft",
        statement: "and those that the FFT engine uses: the largest difference",
        cases: |lab| each_subject(lab, fft_eigenvalues),
        counter_example: || {
            let filter = Some(Filter::new(&Shape::Triangular, Scaling::Linear, 5.001, 40)?);
            Ok(fft_eigenvalues(&Subject { filter, ..Subject::ordinary()? })?
                .with_fault("the engine gets l = 5.001"))
        },
    },
    Check {
        name: "corollary-1",
        statement: "a doubly convolved filter has one eigenvalue 1 and the rest in [0, 1): how far the least is under 0",
        cases: |lab| each_subject(lab, not_negative),
        counter_example: || not_negative(&Subject::undoubled()?),
    },
    Check {
        name: "corollary-2",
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

fn cosine_formula(subject: &Subject) -> Result<Case> {
    let difference = largest_difference(subject.matrix.eigenvalues(), &subject.cosine_eigenvalues());
    Ok(Case::new(&subject.description, difference, AGREEMENT)
        .unless(subject.theorem_4.diagonalisable.broken_hypothesis))
}

fn fft_eigenvalues(subject: &Subject) -> Result<Case> {
    let difference =
        subject.fft_eigenvalues()?.map(|theirs| largest_difference(subject.matrix.eigenvalues(), &theirs));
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
    let n = subject.row.len();
    let mut first_row = vec![0.0; n];
    for (eigenvalue, vector) in subject.matrix.eigenvalues().iter().zip(subject.matrix.eigenvectors()) {
        if (eigenvalue - 1.0).abs() <= AGREEMENT {
            first_row.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += vector[0] * entry);
        }
    }
    let difference = largest_difference(&first_row, &vec![1.0 / n as f64; n]);
    Ok(Case::new(&subject.description, difference, 1e-9)
        .unless(subject.theorem_4.simple_one.broken_hypothesis))
}
