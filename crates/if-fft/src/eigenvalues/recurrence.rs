//! The cosine formula, summed as it stands: the cheapest way when few bins are live.

use std::f64::consts::PI;

use if_core::numerics::Vector;
use pulp::Simd;

/// In the units of [`Transform::cost`](crate::transform::Transform::cost).
pub(super) fn cost(taps: usize, bins: usize) -> f64 {
    bins as f64 * (8.0 + 0.12 * taps as f64)
}

/// Sets `out[k]` to taps₀ + 2 Σ taps<sub>j</sub> cos(2π jk / period). The length of `out` is whole blocks.
///
/// This is Reinsch's form of Clenshaw's recurrence, which stays accurate at small angles,
/// with Kahan's compensation, because thousands of equal taps all round the same way.
#[inline(always)]
pub(super) fn cosine_sums<S: Simd>(simd: S, taps: &[f64], period: f64, out: &mut [f64]) {
    for (k, factor) in out.iter_mut().enumerate() {
        *factor = -4.0 * (PI * k as f64 / period).sin().powi(2);
    }
    for group in out.chunks_exact_mut(Vector::<S, 4>::LEN) {
        let factor = Vector::<S, 4>::load(simd, group);
        let [mut sum, mut difference, mut lost] = [factor.filled(0.0); 3];
        for &tap in taps[1..].iter().rev() {
            let increment = factor.mul_add(sum, factor.filled(tap) - lost);
            let next = difference + increment;
            (lost, difference) = (next - difference - increment, next);
            sum = sum + difference;
        }
        factor.mul_add(sum, difference + difference + factor.filled(taps[0])).store(group);
    }
}
