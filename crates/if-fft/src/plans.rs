//! Plans for transforms of doubles.
//!
//! RustFFT is generic, so each crate that makes a planner compiles all its algorithms again. These
//! functions are not, and must never be inlined. A planner never forgets a plan, so none is kept;
//! each thread keeps its latest short plans.

use std::sync::Arc;

use if_core::numerics::remembered;

pub use realfft::{ComplexToReal, FftError, RealToComplex};
pub use rustfft::num_complex::Complex64;
pub use rustfft::{Fft, FftDirection};

/// The forward and the inverse transform of real values.
///
/// ```
/// let (forward, _) = if_fft::plans::real(2);
/// let mut spectrum = forward.make_output_vec();
/// forward.process(&mut [3.0, 1.0], &mut spectrum)?;
/// assert_eq!(spectrum, [4.0.into(), 2.0.into()]);
/// # Ok::<(), if_fft::plans::FftError>(())
/// ```
#[inline(never)]
pub fn real(len: usize) -> (Arc<dyn RealToComplex<f64>>, Arc<dyn ComplexToReal<f64>>) {
    Arc::unwrap_or_clone(remembered(len, (), || {
        let mut planner = realfft::RealFftPlanner::new();
        (planner.plan_fft_forward(len), planner.plan_fft_inverse(len))
    }))
}

/// The forward transforms of complex values at two lengths, then the inverse ones.
#[inline(never)]
pub fn complex(lengths: [usize; 2]) -> [[Arc<dyn Fft<f64>>; 2]; 2] {
    let mut planner = rustfft::FftPlanner::new();
    [FftDirection::Forward, FftDirection::Inverse]
        .map(|direction| lengths.map(|len| planner.plan_fft(len, direction)))
}

/// The forward transform of complex values.
#[inline(never)]
pub fn forward(len: usize) -> Arc<dyn Fft<f64>> {
    Arc::unwrap_or_clone(remembered(len, (), || rustfft::FftPlanner::new().plan_fft_forward(len)))
}
