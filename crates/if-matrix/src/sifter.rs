//! The inner loop in the basis of W's eigenvectors.

use if_core::engine::{Checkpoint, Sifted, Sifter, StopTest, band_energies};
use if_core::{Filter, Result, StopReason};
use nalgebra::{DMatrix, DVector};

use crate::Circulant;

pub(crate) struct MatrixSifter {
    pub remainder: DVector<f64>,
    is_periodic: bool,
    /// The latest filter, its matrix and its steps.
    latest: Option<(Option<Filter>, Circulant, usize)>,
}

impl MatrixSifter {
    pub fn new(period: &[f64]) -> Self {
        Self { remainder: DVector::from_column_slice(period), is_periodic: true, latest: None }
    }

    pub fn between_zeros(signal: &[f64]) -> Self {
        Self { is_periodic: false, ..Self::new(signal) }
    }

    /// Takes out an IMF that has `share((1 − λ)ᵐ)` of each eigenvector.
    fn subtract_shares(&mut self, share: impl Fn(f64) -> f64) {
        if let Some((_, matrix, steps)) = self.latest.take() {
            let kept = matrix.kept(steps).map(share);
            self.remainder -=
                &matrix.eigenvectors * matrix.eigenvectors.tr_mul(&self.remainder).component_mul(&kept);
        }
    }

    pub fn inner_loop(
        &mut self,
        filter: Option<&Filter>,
        matrix: Circulant,
        test: &StopTest,
        checkpoint: Checkpoint,
    ) -> Result<Sifted> {
        let mut steps = if test.is_fixed() { test.max_steps - 1 } else { 0 };
        let mut iterate = matrix.eigenvectors.tr_mul(&self.remainder).component_mul(&matrix.kept(steps));
        let sifted = loop {
            checkpoint(steps)?;
            let average = iterate.component_mul(&matrix.eigenvalues);
            let (before, change) = (iterate.norm(), average.norm());
            iterate -= average;
            steps += 1;
            let conditions = [
                (StopReason::Negligible, test.negligible >= Some(iterate.norm())),
                (StopReason::Relative, test.relative.map(|delta| delta * before) >= Some(change)),
                (StopReason::Absolute, test.absolute > Some(change)),
                (StopReason::MaxSteps, steps >= test.max_steps),
            ];
            if let Some((reason, _)) = conditions.into_iter().find(|(_, holds)| *holds) {
                break Sifted::new(steps, change, before, reason);
            }
        };
        self.latest = Some((filter.cloned(), matrix, steps));
        Ok(sifted)
    }
}

impl Sifter for MatrixSifter {
    fn sift(&mut self, filter: &Filter, test: &StopTest, checkpoint: Checkpoint) -> Result<Sifted> {
        let matrix = match self.latest.take() {
            Some((same, matrix, _)) if same.as_ref() == Some(filter) => matrix,
            _ if self.is_periodic => Circulant::new(&filter.first_row())?,
            _ => {
                let (size, taps) = (self.remainder.len(), filter.unwrapped_taps(self.remainder.len()));
                let entry =
                    |row: usize, column: usize| taps.get(row.abs_diff(column)).copied().unwrap_or(0.0);
                Circulant::of_matrix(DMatrix::from_fn(size, size, entry))?
            }
        };
        self.inner_loop(Some(filter), matrix, test, checkpoint)
    }

    fn subtract(&mut self, gamma: Option<f64>) -> Result<()> {
        let whole_from = gamma.map_or(f64::INFINITY, |gamma| 1.0 - gamma);
        self.subtract_shares(|kept| if kept >= whole_from { 1.0 } else { kept });
        Ok(())
    }

    fn subtract_from(&mut self, tau: f64) -> Result<()> {
        self.subtract_shares(|kept| if kept >= tau { kept } else { 0.0 });
        Ok(())
    }

    fn read_remainder(&self, start: usize, out: &mut [f64]) {
        out.copy_from_slice(&self.remainder.as_slice()[start..][..out.len()]);
    }

    fn band_energies(&self, edges: &[usize]) -> Vec<f64> {
        band_energies(self.remainder.as_slice(), edges)
    }
}
