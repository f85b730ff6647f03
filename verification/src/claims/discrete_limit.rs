//! Section 3.1: Proposition 2 and Corollary 3, on the limit of (I − W)^m.
//!
//! I − W is squared in 32 digits, up to 90 times, so that its least eigenvalue acts.

use if_core::Result;

use super::{Check, each_subject};
use crate::Case;
use crate::circular::ZERO;
use crate::discrete::{Subject, circulant_times, cosine_formula};
use crate::precise::PreciseRow;
use crate::report::largest;
use crate::signals::{distance, largest_difference};
use crate::uses::Uses;

const CLOSE: f64 = 1e-6;

/// With more round-off than this, being near the limit says little.
const MOST_UNCERTAIN: f64 = 1e-3;
const MOST_SQUARINGS: u32 = 90;

/// The FFT engine takes at most 10⁹ steps.
const MOST_ENGINE_SQUARINGS: u32 = 29;

/// With no smaller eigenvalue than this, the eigensolver's vectors give the projector too.
const WELL_APART: f64 = 1e-5;

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "proposition-2",
        uses: Uses::MATRIX,
        statement: "(I - W)^m tends to UZUᵀ: the largest entry of the difference",
        cases: |lab| each_subject(lab, matrix_limit),
        counter_example: || matrix_limit(&Subject::undoubled()?),
    },
    Check {
        name: "corollary-3",
        uses: Uses::MATRIX_AND_SIGNAL,
        statement: "the first IMF tends to UZUᵀs: the distance",
        cases: |lab| each_subject(lab, imf_limit),
        counter_example: || imf_limit(&Subject::undoubled()?),
    },
];

fn matrix_limit(subject: &Subject) -> Result<Case> {
    let limit = Limit::of(subject);
    let mut row = limit.power_row();
    let mut differences = vec![largest_difference(&row, &limit.projector_row())];
    if limit.slowest >= WELL_APART {
        for expected in subject.matrix.limit_projector(ZERO) {
            differences.push(largest_difference(&row, &expected));
            row.rotate_right(1);
        }
    }
    Ok(limit.case(subject, largest(differences), subject.broken_hypothesis()))
}

fn imf_limit(subject: &Subject) -> Result<Case> {
    let limit = Limit::of(subject);
    let by_engine =
        if limit.squarings <= MOST_ENGINE_SQUARINGS { subject.fft_imf(1 << limit.squarings)? } else { None };
    let imf = by_engine.unwrap_or_else(|| circulant_times(&limit.power_row(), &subject.signal));
    // Unlike Proposition 2, it does not ask for c₀ < 1.
    let is_identity = subject.theorem_4.identity.broken_hypothesis.is_none();
    let measured = distance(&imf, &circulant_times(&limit.projector_row(), &subject.signal));
    Ok(limit.case(subject, measured, subject.broken_hypothesis().filter(|_| !is_identity)))
}

/// W as H or H², and an m so large that the slowest term has died away. H's eigenvalues are known
/// to round-off, so their squares are known far better than the eigensolver knows W's.
struct Limit {
    root: Vec<f64>,
    is_squared: bool,
    /// The bins whose eigenvalue is zero.
    kernel: Vec<usize>,
    /// The least eigenvalue that is not zero.
    slowest: f64,
    /// m is 2 to this power.
    squarings: u32,
    /// How far round-off, or an m that is too small, may keep the power from its limit.
    uncertainty: f64,
}

impl Limit {
    fn of(subject: &Subject) -> Self {
        let (is_squared, n) = (subject.filter.is_some(), subject.row.len());
        let root = subject.base_row().unwrap_or_else(|| subject.row.clone());
        let sizes: Vec<f64> = cosine_formula(&root).into_iter().map(f64::abs).collect();
        let eigenvalue = |size: f64| if is_squared { size * size } else { size };
        let kernel: Vec<usize> = (0..n).filter(|&bin| sizes[bin] <= ZERO).collect();
        let slowest = eigenvalue(sizes.iter().copied().filter(|&size| size > ZERO).fold(1.0, f64::min));
        let squarings = ((20.0 / slowest).log2().ceil() as u32).min(MOST_SQUARINGS);
        let steps = f64::from(squarings).exp2();
        let not_quite_zero =
            kernel.iter().map(|&bin| eigenvalue(sizes[bin] + 8.0 * f64::EPSILON)).fold(0.0, f64::max);
        let uncertainty =
            steps * (not_quite_zero + n as f64 * PreciseRow::ROUND_OFF) + (-steps * slowest).exp();
        Self { root, is_squared, kernel, slowest, squarings, uncertainty }
    }

    /// The first row of (I − W)^m, by squaring; it is symmetric, so also the first column.
    fn power_row(&self) -> Vec<f64> {
        let root = PreciseRow::new(&self.root);
        let first = if self.is_squared { root.squared() } else { root }.complement();
        (0..self.squarings).fold(first, |power, _| power.squared()).rounded()
    }

    /// The first row of UZUᵀ, with the paper's Fourier vectors for U.
    fn projector_row(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.root.len()];
        self.kernel.iter().for_each(|&bin| diagonal[bin] = 1.0 / self.root.len() as f64);
        cosine_formula(&diagonal)
    }

    fn case(&self, subject: &Subject, measured: f64, broken_hypothesis: Option<&str>) -> Case {
        let description =
            format!("{}, k = {}, m = 2^{}", subject.description, self.kernel.len(), self.squarings);
        let undecided =
            (self.uncertainty > MOST_UNCERTAIN).then_some("an eigenvalue is too near 0 to reach the limit");
        Case::new(description, measured, (2.0 * self.uncertainty).clamp(CLOSE, 2.0 * MOST_UNCERTAIN))
            .unless(broken_hypothesis)
            .unless(undecided)
    }
}
