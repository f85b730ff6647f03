//! Arithmetic on vectors of whatever width `pulp` finds at run time.

use std::ops::{Add, Mul, Sub};

use pulp::Simd;

/// The most lanes of any supported processor.
pub(crate) const WIDEST: usize = 8;

/// `N` registers treated as one vector, so that chains of dependent operations overlap.
#[derive(Clone, Copy)]
pub(crate) struct Vector<S: Simd, const N: usize> {
    simd: S,
    registers: [S::f64s; N],
}

impl<S: Simd, const N: usize> Vector<S, N> {
    pub const LEN: usize = N * S::F64_LANES;

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self { simd, registers: [simd.splat_f64s(value); N] }
    }

    /// The first [`LEN`](Self::LEN) of `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        let mut vector = Self::splat(simd, 0.0);
        vector.registers.copy_from_slice(S::as_simd_f64s(&values[..Self::LEN]).0);
        vector
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        S::as_mut_simd_f64s(&mut values[..Self::LEN]).0.copy_from_slice(&self.registers);
    }

    /// Another vector of this kind.
    #[inline(always)]
    pub fn filled(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    /// `self * factor + addend`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(mut self, factor: Self, addend: Self) -> Self {
        for i in 0..N {
            self.registers[i] =
                self.simd.mul_add_e_f64s(self.registers[i], factor.registers[i], addend.registers[i]);
        }
        self
    }

    /// Sets the lanes that are not above `limit` to zero.
    #[inline(always)]
    pub fn zero_up_to(mut self, limit: f64) -> Self {
        let (simd, limit, zero) = (self.simd, self.simd.splat_f64s(limit), self.simd.splat_f64s(0.0));
        for register in &mut self.registers {
            *register = simd.select_f64s(simd.greater_than_f64s(*register, limit), *register, zero);
        }
        self
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let mut total = self.registers[0];
        for i in 1..N {
            total = self.simd.add_f64s(total, self.registers[i]);
        }
        self.simd.reduce_sum_f64s(total)
    }

    /// With λ in the lanes: 1 − (1 − λ)^steps, the share that `steps` steps leave to the remainder.
    ///
    /// Squaring the complement instead of 1 − λ keeps a small λ exact, so that the error does not
    /// grow with the steps, and never enters the subnormal range.
    #[inline(always)]
    pub fn share_left(self, steps: usize) -> Self {
        let Some(top_bit) = steps.checked_ilog2() else { return self.filled(0.0) };
        let (two, kept) = (self.filled(2.0), self.filled(1.0) - self);
        let mut share = self;
        for bit in (0..top_bit).rev() {
            share = share * (two - share);
            if steps >> bit & 1 == 1 {
                share = share.mul_add(kept, self);
            }
        }
        share
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, const N: usize> $trait for Vector<S, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for i in 0..N {
                    self.registers[i] = self.simd.$instruction(self.registers[i], other.registers[i]);
                }
                self
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);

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
