//! A fixed number of values in as many vector registers as they need, for the loops that the compiler
//! does not vectorise by itself. Nothing is fused, so only [`Lanes::sum`] depends on their width.

use std::ops::{Add, Mul, Sub};

use pulp::Simd;

/// Eight values on one cache line, so that no vector straddles two.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Group(pub [f64; 8]);

/// `N` is a power of two, from 8.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd, const N: usize> {
    simd: S,
    /// Those past [`Self::USED`] are optimised away.
    registers: [S::f64s; N],
}

impl<S: Simd, const N: usize> Lanes<S, N> {
    const USED: usize = N / S::F64_LANES;

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self { simd, registers: [simd.splat_f64s(value); N] }
    }

    /// `first`, `first + 1` and so on.
    #[inline(always)]
    pub fn counting_from(simd: S, first: f64) -> Self {
        Self::load(simd, &std::array::from_fn::<f64, N, _>(|lane| lane as f64)) + Self::splat(simd, first)
    }

    /// The first `N` of `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        let (mut lanes, (source, _)) = (Self::splat(simd, 0.0), S::as_simd_f64s(&values[..N]));
        for (i, register) in source.iter().enumerate() {
            lanes.registers[i] = *register;
        }
        lanes
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        for (i, register) in S::as_mut_simd_f64s(&mut values[..N]).0.iter_mut().enumerate() {
            *register = self.registers[i];
        }
    }

    #[inline(always)]
    pub fn to_array(self) -> [f64; N] {
        let mut values = [0.0; N];
        self.store(&mut values);
        values
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let mut total = self.registers[0];
        for i in 1..Self::USED {
            total = self.simd.add_f64s(total, self.registers[i]);
        }
        self.simd.reduce_sum_f64s(total)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, const N: usize> $trait for Lanes<S, N> {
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
