//! Values in vector registers of whatever width `pulp` finds at run time, for the loops that the compiler does not
//! vectorise by itself. Only [`Vector::sum`] and [`Vector::mul_add`] depend on that width.

use std::ops::{Add, Mul, Sub};

use pulp::Simd;

/// Eight values on one cache line, so that no vector straddles two.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Group(pub [f64; 8]);

/// `N` registers treated as one vector, so that chains of dependent operations overlap.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd, const N: usize, const COUNTS_VALUES: bool = false> {
    simd: S,
    /// Those past [`Self::USED`] are optimised away.
    registers: [S::f64s; N],
}

/// `N` values in as many registers as they need, so that every processor sums them in the same order. `N` is a
/// power of two, from 8.
pub type Lanes<S, const N: usize> = Vector<S, N, true>;

impl<S: Simd, const N: usize, const COUNTS_VALUES: bool> Vector<S, N, COUNTS_VALUES> {
    const USED: usize = if COUNTS_VALUES { N / S::F64_LANES } else { N };

    /// The number of values.
    pub const LEN: usize = Self::USED * S::F64_LANES;

    /// With `value` in every lane.
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self { simd, registers: [simd.splat_f64s(value); N] }
    }

    /// The first [`LEN`](Self::LEN) of `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        let (mut lanes, (source, _)) = (Self::splat(simd, 0.0), S::as_simd_f64s(&values[..Self::LEN]));
        for (i, register) in source.iter().enumerate() {
            lanes.registers[i] = *register;
        }
        lanes
    }

    /// Over the first [`LEN`](Self::LEN) of `values`.
    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        for (i, register) in S::as_mut_simd_f64s(&mut values[..Self::LEN]).0.iter_mut().enumerate() {
            *register = self.registers[i];
        }
    }

    /// Another vector of this kind.
    #[inline(always)]
    pub fn filled(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    /// `self * factor + addend`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(mut self, factor: Self, addend: Self) -> Self {
        for i in 0..Self::USED {
            self.registers[i] =
                self.simd.mul_add_e_f64s(self.registers[i], factor.registers[i], addend.registers[i]);
        }
        self
    }

    /// Sets the lanes that are not above `limit` to zero.
    #[inline(always)]
    pub fn zero_up_to(mut self, limit: f64) -> Self {
        let (simd, limit, zero) = (self.simd, self.simd.splat_f64s(limit), self.simd.splat_f64s(0.0));
        for register in &mut self.registers[..Self::USED] {
            *register = simd.select_f64s(simd.greater_than_f64s(*register, limit), *register, zero);
        }
        self
    }

    /// Of all lanes.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let mut total = self.registers[0];
        for i in 1..Self::USED {
            total = self.simd.add_f64s(total, self.registers[i]);
        }
        self.simd.reduce_sum_f64s(total)
    }
}

impl<S: Simd, const N: usize> Lanes<S, N> {
    /// `first`, `first + 1` and so on.
    #[inline(always)]
    pub fn counting_from(simd: S, first: f64) -> Self {
        Self::load(simd, &std::array::from_fn::<f64, N, _>(|lane| lane as f64)) + Self::splat(simd, first)
    }

    /// 1 in the first `count` lanes, and 0 in any others.
    #[inline(always)]
    pub fn ones(simd: S, count: usize) -> Self {
        Self::load(simd, &const { &[[1.0; N], [0.0; N]] }.as_flattened()[N.saturating_sub(count)..])
    }

    /// The lanes, in order.
    #[inline(always)]
    pub fn to_array(self) -> [f64; N] {
        let mut values = [0.0; N];
        self.store(&mut values);
        values
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, const N: usize, const COUNTS_VALUES: bool> $trait for Vector<S, N, COUNTS_VALUES> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for i in 0..Self::USED {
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
