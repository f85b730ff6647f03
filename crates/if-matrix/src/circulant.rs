//! The matrix W and its eigendecomposition.

use if_core::numerics::{sorted_by, zeroed};
use if_core::{Error, Result, require_length};
use nalgebra::{DMatrix, DVector, SymmetricEigen};

/// QR sweeps allowed per eigenvalue; two or three are usual.
pub(crate) const SWEEPS: usize = 100;

/// The values held at once while a matrix of order `n` is diagonalised.
pub(crate) fn working_values(n: usize) -> usize {
    n.saturating_mul(n).saturating_mul(5)
}

/// Asking for all that is needed at once turns an abort into an error.
pub(crate) fn check_memory(n: usize) -> Result<()> {
    zeroed(working_values(n)).map(drop)
}

pub(crate) fn no_convergence() -> Error {
    Error::EngineFailed { engine: "matrix", cause: "the eigensolver did not converge".into() }
}

/// A circulant matrix W with its eigendecomposition U D Uᵀ, from
/// [`MatrixEngine::circulant`](crate::MatrixEngine::circulant).
///
/// The eigensolver reads only the lower triangle. For a row that is not symmetric, U D Uᵀ is
/// therefore not W, which [`theorem_4`](Self::theorem_4) reports.
///
/// ```
/// // A plain mean of three samples has a negative eigenvalue, so sifting with it diverges.
/// let mean = if_matrix::MatrixEngine::new().circulant(&[1.0 / 3.0, 1.0 / 3.0, 0.0, 1.0 / 3.0])?;
/// assert!((mean.eigenvalues()[3] + 1.0 / 3.0).abs() < 1e-14);
/// assert!(mean.sift(&[1.0, -1.0, 1.0, -1.0], 20)?[0] > 300.0);
/// # Ok::<(), if_matrix::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Circulant {
    pub(crate) matrix: DMatrix<f64>,
    pub(crate) eigenvalues: DVector<f64>,
    pub(crate) eigenvectors: DMatrix<f64>,
}

impl Circulant {
    pub(crate) fn new(first_row: &[f64]) -> Result<Self> {
        let n = first_row.len();
        if n == 0 {
            return Err(Error::EmptySignal);
        }
        if let Some(index) = first_row.iter().position(|entry| !entry.is_finite()) {
            return Err(Error::NotFinite { index, value: first_row[index] });
        }
        check_memory(n)?;
        Self::of_matrix(DMatrix::from_fn(n, n, |row, column| first_row[(n + column - row) % n]))
    }

    /// For any symmetric matrix whose rows are about equally large.
    pub(crate) fn of_matrix(matrix: DMatrix<f64>) -> Result<Self> {
        let n = matrix.nrows();

        // The solver's test of convergence is relative to the eigenvalues, and most of W's are
        // next to zero. A shift moves them away and leaves the eigenvectors as they are.
        let shift = 2.0 * matrix.row(0).iter().map(|entry| entry.abs()).sum::<f64>();
        let shifted = &matrix + DMatrix::identity(n, n) * shift;
        let eigen = SymmetricEigen::try_new(shifted, f64::EPSILON, SWEEPS * n).ok_or_else(no_convergence)?;

        // The solver's own values are off by up to n roundings, which m steps magnify m times. The
        // Rayleigh quotients of its vectors are not.
        let (vectors, images) = (&eigen.eigenvectors, &matrix * &eigen.eigenvectors);
        let values = DVector::from_fn(n, |k, _| {
            vectors.column(k).dot(&images.column(k)) / vectors.column(k).norm_squared()
        });
        let order = sorted_by(0..n, |&k| -values[k]);
        Ok(Self {
            matrix,
            eigenvalues: values.select_rows(&order),
            eigenvectors: vectors.select_columns(&order),
        })
    }

    /// The eigenvalues λ, from the largest down.
    pub fn eigenvalues(&self) -> &[f64] {
        self.eigenvalues.as_slice()
    }

    /// The real, orthonormal eigenvectors, in the order of the eigenvalues.
    pub fn eigenvectors(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.eigenvectors.as_slice().chunks_exact(self.eigenvalues.len())
    }

    /// (I − W) s, by the matrix itself.
    ///
    /// # Errors
    /// If the signal's length is not the matrix's order.
    pub fn step(&self, signal: &[f64]) -> Result<Vec<f64>> {
        let signal = self.vector(signal)?;
        Ok((&signal - &self.matrix * &signal).data.into())
    }

    /// U (I − D)<sup>m</sup> Uᵀ s, for m = `steps`.
    ///
    /// # Errors
    /// If the signal's length is not the matrix's order.
    pub fn sift(&self, signal: &[f64], steps: usize) -> Result<Vec<f64>> {
        let coordinates = self.eigenvectors.tr_mul(&self.vector(signal)?);
        Ok((&self.eigenvectors * coordinates.component_mul(&self.kept(steps))).data.into())
    }

    /// The limit U Z Uᵀ of (I − W)<sup>m</sup> in Proposition 2, row by row: the projector onto the
    /// eigenvectors whose eigenvalues are within `zero` of 0.
    pub fn limit_projector(&self, zero: f64) -> Vec<Vec<f64>> {
        let kernel: Vec<usize> =
            (0..self.eigenvalues.len()).filter(|&k| self.eigenvalues[k].abs() <= zero).collect();
        let basis = self.eigenvectors.select_columns(&kernel);
        (&basis * basis.transpose()).row_iter().map(|row| row.iter().copied().collect()).collect()
    }

    /// The diagonal of (I − D)<sup>m</sup>.
    pub(crate) fn kept(&self, steps: usize) -> DVector<f64> {
        self.eigenvalues.map(|eigenvalue| (1.0 - eigenvalue).powf(steps as f64))
    }

    fn vector(&self, signal: &[f64]) -> Result<DVector<f64>> {
        require_length("samples", signal.len(), self.eigenvalues.len())?;
        Ok(DVector::from_column_slice(signal))
    }
}
