//! Fast Iterative Filtering: splits a signal into oscillating components (IMFs) and a trend.
//!
//! ```
//! use if_fft::{Engine, FftEngine, Settings};
//!
//! let fast = |t: f64| (t / 3.0).sin();
//! let signal: Vec<f64> = (0..2000).map(f64::from).map(|t| fast(t) + (t / 20.0).cos()).collect();
//!
//! let engine = FftEngine::new(); // Keep it: it holds plans, eigenvalues and scratch space.
//! let result = engine.decompose(&signal, &Settings::default())?;
//! assert_eq!(result.details().len(), 2);
//! assert!((result.row(0)[1000] - fast(1000.0)).abs() < 0.01);
//! # Ok::<(), if_fft::Error>(())
//! ```
//!
//! On a period the moving average W is circulant, so the DFT diagonalises it, and an IMF is
//! IDFT((I − D)<sup>m</sup> DFT(s)). The cost is a few transforms of the whole length in all, then
//! O(n) per IMF, and O(log m) per frequency for m steps. Any length works.

mod cache;
mod chunks;
mod eigenvalues;
mod field_sifter;
mod overlap_save;
#[cfg(not(test))]
pub mod plans;
mod scratch;
mod sifter;
mod simd;
mod spectrum;
mod spline;
mod steps;
mod synthesis;
#[cfg(test)]
mod testing;
mod transform;
mod workspace;

use std::fmt;

use cache::Cache;
use eigenvalues::Eigenvalues;
use if_core::engine::{Axes, FieldSifter, Sifter};
pub use if_core::{
    Boundary, Decomposer, Decomposition, EndReason, Engine, Error, Filter, Imf, JointRule, MaskRule, Preset,
    Progress, Result, Sample, Scaling, Schedule, Settings, Shape, StopReason, StopRule, a_priori_steps,
    engine, find_extrema, theory,
};
// RustFFT is most of this crate's build, so the unit tests take it as the library has compiled it.
#[cfg(test)]
use if_fft::plans;
use pulp::Arch;
use scratch::Pool;
#[doc(hidden)]
pub use transform::Hilbert;
use transform::Transform;
pub use workspace::Workspace;

const PLAN_BYTES: usize = 128 << 20;
const SCRATCH_BYTES: usize = 256 << 20;

/// The fast engine.
///
/// Between signals it keeps at most 128 MiB each of plans and eigenvalues, and 256 MiB of scratch space.
/// What it has kept never changes a result. It can be shared between threads.
pub struct FftEngine {
    arch: Arch,
    plans: Cache<usize, Transform>,
    eigenvalues: Eigenvalues,
    scratch: Pool,
    /// Whether it works for one thread, and on few lengths.
    is_private: bool,
}

impl FftEngine {
    /// An engine that uses the widest vector instructions of this processor.
    pub fn new() -> Self {
        Self::with_arch(Arch::new())
    }

    /// The eigenvalues λ₀ … λ<sub>⌊n/2⌋</sub> of W that sifting with `filter` uses. The rest mirror
    /// them: λ<sub>n−k</sub> = λ<sub>k</sub>.
    ///
    /// ```
    /// use if_fft::{FftEngine, Filter, Scaling, Shape};
    ///
    /// let filter = Filter::new(&Shape::Triangular, Scaling::Linear, 5.0, 100)?;
    /// let eigenvalues = FftEngine::new().eigenvalues(&filter)?;
    /// assert!((eigenvalues[0] - 1.0).abs() < 1e-14 && eigenvalues[20] < 1e-28);
    /// # Ok::<(), if_fft::Error>(())
    /// ```
    ///
    /// # Errors
    /// If memory runs out.
    pub fn eigenvalues(&self, filter: &Filter) -> Result<Vec<f64>> {
        let bins = filter.period() / 2 + 1;
        Ok(self.eigenvalues.first(self, filter, bins)?[..bins].to_vec())
    }

    /// The real and the imaginary parts of the DFT, from bin 0 to n/2, scaled so that their squares sum to those of
    /// `period`, which must not be empty.
    #[doc(hidden)]
    pub fn bins(&self, period: &[f64]) -> Result<[Vec<f64>; 2]> {
        let part = || if_core::numerics::zeroed(period.len() / 2 + 1);
        let (mut re, mut im) = (part()?, part()?);
        self.plan(period.len())?.forward(self, period, &mut re, &mut im)?;
        Ok([re, im])
    }

    fn with_arch(arch: Arch) -> Self {
        Self {
            arch,
            plans: Cache::new(PLAN_BYTES),
            eigenvalues: Eigenvalues::new(),
            scratch: Pool::new(SCRATCH_BYTES),
            is_private: false,
        }
    }

    /// An engine that forgets nothing, so that the same work done again on one thread allocates nothing.
    fn private() -> Self {
        Self { plans: Cache::new(usize::MAX), scratch: Pool::private(), is_private: true, ..Self::new() }
    }

    fn plan(&self, len: usize) -> Result<std::sync::Arc<Transform>> {
        self.plans.get_or_build(&len, Transform::bytes, || Transform::new(self, len))
    }
}

impl Default for FftEngine {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for FftEngine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("FftEngine").finish_non_exhaustive()
    }
}

impl Engine for FftEngine {
    fn name(&self) -> &'static str {
        "fft"
    }

    fn admit(&self, _period: usize, settings: &Settings) -> Result<()> {
        match settings.boundary {
            Boundary::Zero => Err(Error::Unsupported {
                engine: "fft",
                feature: "the boundary zero, under which W is no circulant",
            }),
            _ => Ok(()),
        }
    }

    fn memory(&self, period: usize) -> usize {
        // No machine holds more, and sums of lengths cannot overflow.
        let period = period.min(usize::MAX >> 12);
        // The spectrum, the eigenvalues and the synthesised remainder.
        size_of::<f64>() * (period + period / 2 + period + Transform::working_values(period))
    }

    fn open(&self, period: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        if period.is_empty() {
            return Err(Error::EmptySignal);
        }
        Ok(Box::new(sifter::FftSifter::new(self, period)?))
    }

    fn open_field(&self, values: Vec<f64>, period: Axes) -> Result<Box<dyn FieldSifter + '_>> {
        Ok(Box::new(field_sifter::FftFieldSifter::new(values, period)?))
    }
}
