//! The true matrix of any moving average, with its boundary folded in.

use if_core::numerics::sorted_by;
use if_core::theory::{LocalMethod, MovingAverage, Multiplier};
use if_core::{Boundary, Result};
use nalgebra::{DMatrix, DVector, Schur};

use crate::Circulant;
use crate::circulant::{SWEEPS, no_convergence};

/// W of order n, from [`MatrixEngine::dense`](crate::MatrixEngine::dense).
///
/// ```
/// use if_matrix::theory::MovingAverage;
/// use if_matrix::{Boundary, MatrixEngine, Shape};
///
/// let average = MovingAverage::fixed(4, 2.0).with_shape(Shape::Triangular).with_boundary(Boundary::Symmetric);
/// let matrix = MatrixEngine::new().dense(&average)?;
/// assert_eq!(matrix.rows()[0], [0.625, 0.3125, 0.0625, 0.0]);
/// assert!((matrix.eigenvalues()?[2].0 - 0.25).abs() < 1e-14);
/// # Ok::<(), if_matrix::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Dense {
    average: MovingAverage,
    matrix: DMatrix<f64>,
}

impl Dense {
    pub(crate) fn into_multiplier(self) -> Multiplier {
        Box::new(move |values| (&self.matrix * nalgebra::DVector::from_column_slice(values)).data.into())
    }

    pub(crate) fn new(average: &MovingAverage) -> Result<Self> {
        let (rows, size, boundary) = (average.weights()?, average.samples(), average.boundary());
        let (mut matrix, period) = (DMatrix::zeros(size, size), boundary.period(size) as isize);
        for (row, (first, weights)) in rows.into_iter().enumerate() {
            for (place, &weight) in (first..).zip(&*weights) {
                let phase = place.rem_euclid(period) as usize;
                let image = period as usize - phase - usize::from(boundary == Boundary::Symmetric);
                let (column, is_mirrored) = if phase < size { (phase, false) } else { (image, true) };
                match boundary {
                    Boundary::Zero if place != column as isize => {}
                    Boundary::Antireflect => {
                        // The line through the end samples goes on, and what is left of the record is mirrored and negated.
                        let sign = if is_mirrored { -1.0 } else { 1.0 };
                        let share = (place as f64 - sign * column as f64) / (size - 1) as f64;
                        matrix[(row, column)] += sign * weight;
                        matrix[(row, 0)] += (1.0 - sign - share) * weight;
                        matrix[(row, size - 1)] += share * weight;
                    }
                    _ => matrix[(row, column)] += weight,
                }
            }
        }
        if average.method() == Some(LocalMethod::Salif) {
            matrix = matrix.transpose() * &matrix / average.salif_bound()?;
        }
        Ok(Self { average: average.clone(), matrix })
    }

    /// The entries, row by row.
    pub fn rows(&self) -> Vec<Vec<f64>> {
        self.matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
    }

    /// The real and the imaginary part of each, from the largest real part down. They come from a dense solver that
    /// knows no closed form, and only a matrix that is symmetric to round-off is taken for one.
    ///
    /// # Errors
    /// If the solver does not converge.
    pub fn eigenvalues(&self) -> Result<Vec<(f64, f64)>> {
        let size = self.matrix.nrows();
        if (&self.matrix - self.matrix.transpose()).amax() <= 16.0 * f64::EPSILON {
            return Ok(Circulant::of_matrix(self.matrix.clone())?
                .eigenvalues()
                .iter()
                .map(|&real| (real, 0.0))
                .collect());
        }
        // The solver has no exceptional shifts, and its test is relative to eigenvalues that may be 0. Where it
        // stalls, it gets on with the matrix moved a little, and a laxer test.
        let attempt = |(shift, round_offs): (f64, f64)| {
            let shifted = &self.matrix + DMatrix::identity(size, size) * shift;
            let (_, triangle) = Schur::try_new(shifted, round_offs * f64::EPSILON, SWEEPS * size)?.unpack();
            Some(triangle - DMatrix::identity(size, size) * shift)
        };
        let triangle = [(0.0, 16.0), (1e-9, 16.0), (1e-3, 64.0), (-1.0, 256.0), (1.0, 4096.0)]
            .into_iter()
            .find_map(attempt)
            .ok_or_else(no_convergence)?;
        let mut all = Vec::with_capacity(size);
        while all.len() < size {
            let (at, next) = (all.len(), (all.len() + 1).min(size - 1));
            if at == next || triangle[(next, at)] == 0.0 {
                all.push((triangle[(at, at)], 0.0));
                continue;
            }
            // A block of two. Round-off may leave a real pair in one.
            let (first, second) = (triangle[(at, at)], triangle[(next, next)]);
            let square = ((first - second) / 2.0).powi(2) + triangle[(at, next)] * triangle[(next, at)];
            let (middle, real, imaginary) =
                (first.midpoint(second), square.max(0.0).sqrt(), (-square).max(0.0).sqrt());
            all.extend([(middle + real, imaginary), (middle - real, -imaginary)]);
        }
        Ok(sorted_by(all, |own| -own.0))
    }

    /// s₀ to s<sub>steps</sub>, by products with I − W.
    ///
    /// # Errors
    /// If the signal does not suit the matrix, there are over 2²⁷ values in all, or the iteration
    /// [diverges](if_core::Error::Diverged).
    pub fn iterates(&self, signal: &[f64], steps: usize) -> Result<Vec<Vec<f64>>> {
        self.average.iterate(signal, steps, |iterate| {
            let iterate = DVector::from_column_slice(iterate);
            (&iterate - &self.matrix * &iterate).data.into()
        })
    }
}
