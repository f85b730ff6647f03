//! The discrete setting: a matrix W with a signal.

use if_core::{Result, Shape};
use if_matrix::{Circulant, MatrixEngine, Theorem4};

use crate::circular::{Circular, ZERO};
use crate::signals::{fourier_sums, noise};

/// A circulant W, diagonalised, with a signal of norm 1.
pub(crate) struct Subject {
    circular: Circular,
    pub matrix: Circulant,
    pub theorem_4: Theorem4,
}

impl std::ops::Deref for Subject {
    type Target = Circular;

    fn deref(&self) -> &Circular {
        &self.circular
    }
}

impl Subject {
    pub fn new(circular: Circular) -> Result<Self> {
        let matrix = MatrixEngine::new().circulant(&circular.row)?;
        Ok(Self { theorem_4: matrix.theorem_4(), matrix, circular })
    }

    pub fn of_taps(name: &str, taps: &[f64], signal: Vec<f64>) -> Result<Self> {
        Self::new(Circular::of_taps(name, taps, signal))
    }

    /// A well-behaved case to plant faults in.
    pub fn ordinary() -> Result<Self> {
        Self::new(Circular::of_shape(&Shape::Triangular, 5.0, noise(40, 0))?)
    }

    pub fn undoubled() -> Result<Self> {
        Self::of_taps("a plain mean of 5", &[1.0; 5], noise(40, 0))
    }

    pub fn disconnected() -> Result<Self> {
        Self::of_taps("taps 1, 0, 2, 0, 1", &[1.0, 0.0, 2.0, 0.0, 1.0], noise(40, 0))
    }

    /// W's eigenvalues by the cosine formula, from the largest down.
    pub fn cosine_eigenvalues(&self) -> Vec<f64> {
        descending(cosine_formula(&self.row))
    }

    /// The first row of the matrix whose square is W, if W was built from a shape.
    pub fn base_row(&self) -> Option<Vec<f64>> {
        let (taps, n) = (self.filter.as_ref()?.base_taps(), self.row.len());
        let tap = |j: usize| taps.get(j).copied().unwrap_or(0.0);
        Some((0..n).map(|j| tap(j) + tap(n - j)).collect())
    }

    /// How W breaks the hypotheses of Corollary 1, on which the later results rest.
    pub fn broken_hypothesis(&self) -> Option<&'static str> {
        self.theorem_4.simple_one.broken_hypothesis.or(self.not_doubled())
    }

    /// k.
    pub fn zero_eigenvalues(&self) -> usize {
        self.matrix.eigenvalues().iter().filter(|eigenvalue| eigenvalue.abs() <= ZERO).count()
    }

    /// s₀ to s<sub>steps</sub>, by multiplying with I − W.
    pub fn iterates(&self, steps: usize) -> Result<Vec<Vec<f64>>> {
        let mut iterates = vec![self.signal.clone()];
        for step in 0..steps {
            iterates.push(self.matrix.step(&iterates[step])?);
        }
        Ok(iterates)
    }
}

/// The paper's formula for the eigenvalues, bin by bin, with the middle term that even n has.
pub(crate) fn cosine_formula(row: &[f64]) -> Vec<f64> {
    (0..row.len()).map(fourier_sums(row, row.len())).map(|(re, _)| re).collect()
}

pub(crate) fn descending(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(|a, b| b.total_cmp(a));
    values
}

/// The circulant matrix with first row `row`, times `vector`.
pub(crate) fn circulant_times(row: &[f64], vector: &[f64]) -> Vec<f64> {
    (0..row.len())
        .map(|i| row.iter().zip(vector[i..].iter().chain(vector)).map(|(a, b)| a * b).sum())
        .collect()
}
