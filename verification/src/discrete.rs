//! The discrete setting: a matrix W with a signal.

use if_core::{Engine, Filter, Result, Scaling, Schedule, Settings, Shape, a_priori_steps};
use if_fft::FftEngine;
use if_matrix::{Circulant, MatrixEngine, Theorem4};

use crate::report::largest;
use crate::signals::{fourier_sums, magnitudes, noise, norm};
use crate::window::{kept, shape_name};

/// An eigenvalue this small cannot be told from zero.
pub(crate) const ZERO: f64 = 1e-13;

pub(crate) struct Subject {
    pub description: String,
    pub row: Vec<f64>,
    /// What the row was built from, unless it was given.
    pub filter: Option<Filter>,
    pub matrix: Circulant,
    pub theorem_4: Theorem4,
    /// Of norm 1.
    pub signal: Vec<f64>,
}

impl Subject {
    pub fn of_shape(shape: &Shape, mask_length: f64, signal: Vec<f64>) -> Result<Self> {
        let filter = Filter::new(shape, Scaling::Linear, mask_length, signal.len())?;
        Self::new(
            &format!("{}, l = {mask_length}", shape_name(shape)),
            filter.first_row(),
            Some(filter),
            signal,
        )
    }

    /// For an odd number of taps, centred on the middle one.
    pub fn of_taps(name: &str, taps: &[f64], signal: Vec<f64>) -> Result<Self> {
        let (mut row, sum) = (vec![0.0; signal.len()], taps.iter().sum::<f64>());
        for (offset, tap) in (-(taps.len() as isize / 2)..).zip(taps) {
            row[offset.rem_euclid(signal.len() as isize) as usize] += tap / sum;
        }
        Self::new(name, row, None, signal)
    }

    /// A well-behaved case to plant faults in.
    pub fn ordinary() -> Result<Self> {
        Self::of_shape(&Shape::Triangular, 5.0, noise(40, 0))
    }

    /// The case in which Theorem 5's bound is reached: an impulse, whose spectrum is flat, and
    /// n − 1 eigenvalues of 1 / (N₀ + 1). W is that share of I, and for the rest the mean of all samples.
    pub fn tight(delta: f64) -> Result<Self> {
        const SIZE: usize = 51;
        let n = SIZE as f64;
        let share = 1.0 / (a_priori_steps(delta / ((n - 1.0) / n).sqrt()) + 1) as f64;
        let (mut row, mut impulse) = (vec![(1.0 - share) / n; SIZE], vec![0.0; SIZE]);
        row[0] += share;
        impulse[0] = 1.0;
        Self::new("the worst case for an impulse", row, None, impulse)
    }

    pub fn undoubled() -> Result<Self> {
        Self::of_taps("a plain mean of 5", &[1.0; 5], noise(40, 0))
    }

    pub fn disconnected() -> Result<Self> {
        Self::of_taps("taps 1, 0, 2, 0, 1", &[1.0, 0.0, 2.0, 0.0, 1.0], noise(40, 0))
    }

    fn new(name: &str, row: Vec<f64>, filter: Option<Filter>, signal: Vec<f64>) -> Result<Self> {
        let matrix = MatrixEngine::new().circulant(&row)?;
        Ok(Self {
            description: format!("{name}, n = {}", row.len()),
            theorem_4: matrix.theorem_4(),
            row,
            filter,
            matrix,
            signal,
        })
    }

    /// W's eigenvalues by the cosine formula, from the largest down.
    pub fn cosine_eigenvalues(&self) -> Vec<f64> {
        descending(cosine_formula(&self.row))
    }

    /// Those that the FFT engine uses, bin by bin.
    pub fn fft_eigenvalues(&self) -> Result<Option<Vec<f64>>> {
        let Some(filter) = &self.filter else { return Ok(None) };
        let (half, n) = (FftEngine::new().eigenvalues(filter)?, self.row.len());
        Ok(Some((0..n).map(|k| half[k.min(n - k)]).collect()))
    }

    /// The first row of the matrix whose square is W, if W was built from a shape.
    pub fn base_row(&self) -> Option<Vec<f64>> {
        let (taps, n) = (self.filter.as_ref()?.base_taps(), self.row.len());
        let tap = |j: usize| taps.get(j).copied().unwrap_or(0.0);
        Some((0..n).map(|j| tap(j) + tap(n - j)).collect())
    }

    /// How W breaks the hypotheses of Corollary 1, on which the later results rest.
    pub fn broken_hypothesis(&self) -> Option<&'static str> {
        // Given taps are a symmetric vector convolved with itself just if their DFT is not negative.
        let is_doubled = self.filter.is_some()
            || self.cosine_eigenvalues().iter().all(|&eigenvalue| eigenvalue >= -ZERO / 2.0);
        self.theorem_4
            .simple_one
            .broken_hypothesis
            .or((!is_doubled).then_some("the filter is not doubly convolved"))
    }

    /// k.
    pub fn zero_eigenvalues(&self) -> usize {
        self.matrix.eigenvalues().iter().filter(|eigenvalue| eigenvalue.abs() <= ZERO).count()
    }

    /// ‖Uᵀs‖∞ √(n − 1 − k).
    pub fn theorem_5_norm(&self) -> f64 {
        largest(magnitudes(&self.signal))
            * ((self.row.len() - 1).saturating_sub(self.zero_eigenvalues()) as f64).sqrt()
    }

    pub fn theorem_5_steps(&self, delta: f64) -> usize {
        a_priori_steps(delta / self.theorem_5_norm())
    }

    /// m ↦ ‖s<sub>m+1</sub> − s<sub>m</sub>‖, in the basis of eigenvectors, so that m may be huge.
    pub fn changes(&self) -> impl Fn(f64) -> f64 {
        let coordinate = |vector: &[f64]| vector.iter().zip(&self.signal).map(|(a, b)| a * b).sum::<f64>();
        let coordinates: Vec<f64> = self.matrix.eigenvectors().map(coordinate).collect();
        move |steps| {
            let terms = self
                .matrix
                .eigenvalues()
                .iter()
                .zip(&coordinates)
                .filter(|(eigenvalue, _)| eigenvalue.abs() > ZERO);
            norm(
                &terms
                    .map(|(&eigenvalue, coordinate)| kept(eigenvalue, steps) * eigenvalue * coordinate)
                    .collect::<Vec<_>>(),
            )
        }
    }

    /// s₀ to s<sub>steps</sub>, by multiplying with I − W.
    pub fn iterates(&self, steps: usize) -> Result<Vec<Vec<f64>>> {
        let mut iterates = vec![self.signal.clone()];
        for step in 0..steps {
            iterates.push(self.matrix.step(&iterates[step])?);
        }
        Ok(iterates)
    }

    /// s<sub>steps</sub> from the FFT engine, if that can build this filter.
    pub fn fft_imf(&self, steps: usize) -> Result<Option<Vec<f64>>> {
        let Some(filter) = &self.filter else { return Ok(None) };
        let schedule = Schedule::from_iter([(filter.mask_length(), steps)]);
        let settings = Settings::paper().with_shape(filter.shape().clone()).with_schedule(&schedule);
        Ok(Some(FftEngine::new().decompose(&self.signal, &settings)?.row(0).to_vec()))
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
