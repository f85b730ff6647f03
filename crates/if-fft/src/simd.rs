//! Small pieces of the vectorised loops.

use if_core::numerics::Vector;
use pulp::{Simd, c64};

/// The most lanes of any supported processor.
pub(crate) const WIDEST: usize = 8;

/// With λ in the lanes: 1 − (1 − λ)^steps, the share that `steps` steps leave to the remainder.
///
/// Squaring the complement instead of 1 − λ keeps a small λ exact, so that the error does not
/// grow with the steps, and never enters the subnormal range.
#[inline(always)]
pub(crate) fn share_left<S: Simd, const N: usize>(eigenvalue: Vector<S, N>, steps: usize) -> Vector<S, N> {
    let Some(top_bit) = steps.checked_ilog2() else { return eigenvalue.filled(0.0) };
    let (two, kept) = (eigenvalue.filled(2.0), eigenvalue.filled(1.0) - eigenvalue);
    let mut share = eigenvalue;
    for bit in (0..top_bit).rev() {
        share = share * (two - share);
        if steps >> bit & 1 == 1 {
            share = share.mul_add(kept, eigenvalue);
        }
    }
    share
}

pub(crate) fn complex(values: &[f64]) -> &[c64] {
    bytemuck::cast_slice(values)
}

pub(crate) fn complex_mut(values: &mut [f64]) -> &mut [c64] {
    bytemuck::cast_slice_mut(values)
}

/// sin(x)/x for |x| ≤ π/2, as a polynomial, so that loops over it vectorise.
#[inline(always)]
pub(crate) fn sinc(x: f64) -> f64 {
    let mut sum = 1.0;
    for k in [11.0, 10.0, 9.0, 8.0, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0] {
        sum = 1.0 - x * x * (1.0 / (2.0 * k * (2.0 * k + 1.0))) * sum;
    }
    sum
}

/// `N` values from `start` on, with zeros for those outside `values`.
#[inline(always)]
pub(crate) fn padded<const N: usize>(values: &[f64], start: isize) -> [f64; N] {
    if let Some(run) = values.get(start as usize..).and_then(<[f64]>::first_chunk) {
        return *run;
    }
    let mut run = [0.0; N];
    if start < values.len() as isize {
        for (index, value) in (start..).zip(&mut run) {
            *value = values.get(index as usize).copied().unwrap_or(0.0);
        }
    }
    run
}

/// Asks for `N` values from `start` on to be brought into the cache, if they exist.
#[inline(always)]
pub(crate) fn prefetch<T, const N: usize>(values: &[T], start: usize) {
    #[cfg(target_arch = "x86_64")]
    if let (Some(simd), Some(run)) =
        (pulp::x86::V2::try_new(), values.get(start..).and_then(<[T]>::first_chunk::<N>))
    {
        for value in run.iter().step_by(64 / size_of::<T>()).chain(run.last()) {
            simd.sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(std::ptr::from_ref(value).cast());
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (values, start);
}
