//! A filter's frequency response, as far as choosing masks needs it.

use std::f64::consts::{PI, TAU};

use super::chebyshev::{LANES, clenshaw};
use super::{Filter, Scaling, Shape};
use crate::numerics::Lazy;
use crate::vectorised;

/// The transform of the base taps at each frequency, in cycles per sample; ŵ is its square.
pub fn responses(shape: &Shape, scaling: Scaling, mask_length: f64, frequencies: &[f64]) -> Vec<f64> {
    Response::of(shape, scaling, mask_length, usize::MAX).at(frequencies)
}

/// The first zero of ŵ, or failing that its first minimum, in cycles per mask length.
pub(crate) fn first_zero(shape: &Shape, scaling: Scaling) -> f64 {
    static PRESET: Lazy<f64> = Lazy::new(|| search_first_zero(&Shape::FokkerPlanck, Scaling::Linear));
    if is_preset_filter(shape, scaling) { *PRESET } else { search_first_zero(shape, scaling) }
}

/// The least eigenvalue over `floor` on this period.
pub(crate) fn least_eigenvalue_over(
    floor: f64,
    shape: &Shape,
    scaling: Scaling,
    mask_length: f64,
    period: usize,
) -> f64 {
    let response = Response::of(shape, scaling, mask_length, period);
    let (taps, least) = (&response.taps, if response.shift.is_some() { floor } else { floor.sqrt() });
    // Summation by parts keeps the base response under V / (2 sin πf), for taps that rise and fall by V in all.
    let variation =
        2.0 * taps.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>() + 2.0 * taps[taps.len() - 1];
    let top = (variation / (2.0 * least)).min(1.0).asin() / PI;
    let frequencies: Vec<f64> =
        (0..=(top * period as f64) as usize).map(|bin| bin as f64 / period as f64).collect();
    let eigenvalues = response.at(&frequencies).into_iter().map(|base| base * base);
    eigenvalues.filter(|&eigenvalue| eigenvalue > floor).fold(1.0, f64::min)
}

/// Whether this is the presets' filter, for which what is worked out once is kept.
pub(crate) fn is_preset_filter(shape: &Shape, scaling: Scaling) -> bool {
    *shape == Shape::FokkerPlanck && scaling == Scaling::Linear
}

fn search_first_zero(shape: &Shape, scaling: Scaling) -> f64 {
    const MASK_LENGTH: f64 = 1024.0;
    const POINTS: usize = 128;
    let response = Response::of(shape, scaling, MASK_LENGTH, usize::MAX);
    let first_minimum = |from: f64, step: f64, points: usize| {
        let frequencies: Vec<f64> = (0..points).map(|i| (from + step * i as f64) / MASK_LENGTH).collect();
        let values = response.at(&frequencies);
        let index = values.windows(2).position(|pair| pair[1].abs() > pair[0].abs() || pair[0] < 0.0)?;
        Some(from + step * index as f64)
    };
    // Two decimal grids, so that a zero at a round number comes out exact.
    const COARSE: f64 = 0.05;
    let starts = (0..16).map(|block| (block * (POINTS - 1)) as f64 * COARSE);
    let coarse = starts.filter_map(|from| first_minimum(from, COARSE, POINTS)).next().unwrap_or(100.0);
    let fine = first_minimum((coarse - COARSE).max(0.0), 0.001, POINTS).unwrap_or(coarse);
    ((fine * 1000.0).round() / 1000.0).clamp(0.01, 100.0)
}

struct Response {
    /// The base taps, or with a shift those of w itself.
    taps: Vec<f64>,
    shift: Option<f64>,
}

impl Response {
    fn of(shape: &Shape, scaling: Scaling, mask_length: f64, period: usize) -> Self {
        let filter = Filter { mask_length, period, scaling, shape: shape.clone() };
        match filter.whole() {
            Some((taps, shift)) => Self { taps, shift: shift.or(Some(0.0)) },
            None => Self { taps: filter.base_taps(), shift: None },
        }
    }

    /// A root of ŵ.
    fn at(&self, frequencies: &[f64]) -> Vec<f64> {
        let root = |sum: f64| self.shift.map_or(sum, |shift| (sum - shift).max(0.0).sqrt());
        cosine_sums(&self.taps, frequencies).into_iter().map(root).collect()
    }
}

/// Clenshaw's recurrence, for several frequencies at once.
pub(super) fn cosine_sums(taps: &[f64], frequencies: &[f64]) -> Vec<f64> {
    let mut sums: Vec<f64> = frequencies.iter().map(|frequency| 2.0 * (TAU * frequency).cos()).collect();
    sums.resize(frequencies.len().next_multiple_of(LANES), 0.0);
    vectorised!({
        for twice_cosines in sums.as_chunks_mut::<LANES>().0 {
            let [latest, earlier] = clenshaw(&taps[1..], twice_cosines);
            for (lane, sum) in twice_cosines.iter_mut().enumerate() {
                *sum = taps[0] + *sum * latest[lane] - 2.0 * earlier[lane];
            }
        }
    });
    sums.truncate(frequencies.len());
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn built_in_shapes_have_their_known_response() {
        assert_eq!(first_zero(&Shape::FokkerPlanck, Scaling::Linear), 2.071);
        assert_eq!(first_zero(&Shape::Triangular, Scaling::Linear), 1.0);
        let base = responses(&Shape::FokkerPlanck, Scaling::Linear, 1000.0, &[0.5e-3, 1e-3, 1.5e-3]);
        for (base, expected) in base.iter().zip([0.755_212, 0.306_942, 0.050_749]) {
            assert!((base * base - expected).abs() < 2e-6, "{base}² is not {expected}");
        }
    }
}
