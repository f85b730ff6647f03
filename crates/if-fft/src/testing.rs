//! What the unit tests share. Under test, the pool also fills returned scratch with NaN.

use std::f64::consts::TAU;

use pulp::Arch;
use rand::{RngExt, SeedableRng};

use crate::FftEngine;

/// One engine for each vector width of this processor.
pub(crate) fn engines() -> Vec<FftEngine> {
    let widths = [Arch::Scalar, Arch::new()].into_iter();
    #[cfg(target_arch = "x86_64")]
    let widths = widths.chain(pulp::x86::V4::try_new().and(pulp::x86::V3::try_new()).map(Arch::V3));
    widths.map(FftEngine::with_arch).collect()
}

pub(crate) fn noise(len: usize) -> Vec<f64> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(len as u64);
    (0..len).map(|_| random.random_range(-1.0..1.0)).collect()
}

/// The angle of bin `k` at sample `j`, reduced exactly.
pub(crate) fn angle(k: usize, j: usize, period: usize) -> f64 {
    TAU * (k as u64 * j as u64 % period as u64) as f64 / period as f64
}

pub(crate) fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}

pub(crate) fn distance(left: &[f64], right: &[f64]) -> f64 {
    assert_eq!(left.len(), right.len());
    left.iter().zip(right).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}
