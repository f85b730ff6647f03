//! Iterative Filtering as linear algebra: W = U D Uᵀ, and an IMF is U (I − D)<sup>m</sup> Uᵀ s.
//!
//! The eigenvalues come from nalgebra's symmetric eigensolver and never from a DFT, so this engine
//! is an independent witness for the other two. An IMF costs O(n³) time and O(n²) memory.
//! [`Circulant`] opens the matrix of any filter to study, and [`Dense`] that of any boundary or of a mask for each sample.
//!
//! ```
//! use if_matrix::{Engine, MatrixEngine, Settings};
//!
//! let signal: Vec<f64> = (0..100).map(|t| f64::from(t).sin()).collect();
//! let result = MatrixEngine::new().decompose(&signal, &Settings::default())?;
//! assert!((result.row(0)[50] - signal[50]).abs() < 0.01);
//! # Ok::<(), if_matrix::Error>(())
//! ```

mod circulant;
mod dense;
mod field_sifter;
mod sifter;
mod theorem_4;

pub use circulant::Circulant;
pub use dense::Dense;
use if_core::engine::{Axes, FieldSifter, Sifter};
pub use if_core::{
    Boundary, Decomposer, Decomposition, EndReason, Engine, Error, Filter, Imf, JointRule, MaskRule, Preset,
    Progress, Result, Scaling, Schedule, Settings, Shape, StopReason, StopRule, a_priori_steps, engine,
    find_extrema, theory,
};
pub use theorem_4::{Clause, Theorem4};

/// The dense engine. It refuses periods over a limit, because its cost is cubic.
#[derive(Debug, Clone, Copy)]
pub struct MatrixEngine {
    limit: usize,
}

impl Default for MatrixEngine {
    fn default() -> Self {
        Self { limit: Self::DEFAULT_LIMIT }
    }
}

impl MatrixEngine {
    /// The longest period taken by default. An IMF of this size takes seconds.
    pub const DEFAULT_LIMIT: usize = 2048;

    /// An engine with the default limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the longest period, boundary included, that the engine takes.
    #[must_use]
    pub fn with_limit(self, limit: usize) -> Self {
        Self { limit }
    }

    /// Builds and diagonalises the circulant matrix with this first row, c₀ … c<sub>n−1</sub>.
    /// Any finite row will do: it need not be a filter, let alone a doubly convolved one.
    ///
    /// # Errors
    /// If the row is empty, not finite or longer than the limit.
    pub fn circulant(&self, first_row: &[f64]) -> Result<Circulant> {
        self.check_period(first_row.len())?;
        Circulant::new(first_row)
    }

    /// Builds the n × n matrix of a moving average.
    ///
    /// # Errors
    /// If the average is out of range, or n is over the limit.
    pub fn dense(&self, average: &theory::MovingAverage) -> Result<Dense> {
        self.check_period(average.samples())?;
        circulant::check_memory(average.samples())?;
        Dense::new(average)
    }

    /// As [`circulant`](Self::circulant) for a field, with a tap for each offset of its period. Not part of the public API.
    #[doc(hidden)]
    pub fn block_circulant(&self, taps: &[f64], period: Axes) -> Result<Circulant> {
        self.check_period(taps.len())?;
        Circulant::of_matrix(field_sifter::block_circulant(taps, period))
    }

    fn check_period(&self, period: usize) -> Result<()> {
        if period > self.limit {
            return Err(Error::PeriodTooLong { engine: self.name(), period, limit: self.limit });
        }
        Ok(())
    }
}

impl Engine for MatrixEngine {
    fn name(&self) -> &'static str {
        "matrix"
    }

    fn admit(&self, period: usize, _settings: &Settings) -> Result<()> {
        self.check_period(period)
    }

    fn memory(&self, period: usize) -> usize {
        circulant::working_values(period).saturating_mul(size_of::<f64>())
    }

    fn open(&self, period: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        self.check_period(period.len())?;
        Ok(Box::new(sifter::MatrixSifter::new(period)))
    }

    fn multiplier(&self, average: &if_core::theory::MovingAverage) -> Result<if_core::theory::Multiplier> {
        self.check_period(average.samples())?;
        Ok(Dense::new(average)?.into_multiplier())
    }

    fn open_between_zeros(&self, signal: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        self.check_period(signal.len())?;
        circulant::check_memory(signal.len())?;
        Ok(Box::new(sifter::MatrixSifter::between_zeros(signal)))
    }

    fn open_field(&self, values: Vec<f64>, period: Axes) -> Result<Box<dyn FieldSifter + '_>> {
        self.check_period(values.len())?;
        circulant::check_memory(values.len())?;
        Ok(Box::new(field_sifter::MatrixFieldSifter { values: sifter::MatrixSifter::new(&values), period }))
    }
}
