//! What a residual says of a spline, on few enough points to choose its knots by.

use std::ops::Range;

use if_core::numerics::dot;

use crate::knots::bins;

/// A spline's values at some places, and what the residual about each would add to them.
pub(super) struct Observed {
    values: Vec<f64>,
    changes: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Observed {
    /// Both slices begin at the first place.
    pub fn new(places: &[usize], values: Vec<f64>, factor: &[f64], residual: &[f64]) -> Self {
        let regress = |bin: Range<usize>| {
            let bin = bin.start - places[0]..bin.end - places[0];
            let weight = dot(&factor[bin.clone()], &factor[bin.clone()]);
            (if weight > 1e-30 { dot(&factor[bin.clone()], &residual[bin]) / weight } else { 0.0 }, weight)
        };
        let (changes, weights) = bins(places).map(regress).unzip();
        Self { values, changes, weights }
    }

    /// A cosine's and a sine's, with their mean weights. Alone, each is wild where its wave passes through zero.
    pub fn pooled(mut both: [Self; 2]) -> [Self; 2] {
        for point in 0..both[0].weights.len() {
            let mean = both[0].weights[point].midpoint(both[1].weights[point]);
            for part in both.iter_mut().filter(|_| mean > 0.0) {
                part.changes[point] *= part.weights[point] / mean;
                part.weights[point] = mean;
            }
        }
        both
    }

    /// Pulls each change towards none with this weight.
    pub fn anchored(mut self, anchor: f64) -> Self {
        for (change, weight) in self.changes.iter_mut().zip(&mut self.weights) {
            (*change, *weight) = (*change * *weight / (*weight + anchor), *weight + anchor);
        }
        self
    }

    pub fn misfit(&self) -> f64 {
        self.changes.iter().zip(&self.weights).map(|(change, weight)| weight * change * change).sum()
    }

    pub fn corrected(self) -> Vec<f64> {
        self.values.iter().zip(self.changes).map(|(value, change)| value + change).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pooled_changes_stay_within_twice_the_residual_where_a_wave_passes_through_zero() {
        let (sin, cos): (Vec<f64>, Vec<f64>) = (0..400).map(|t| (0.02 * f64::from(t)).sin_cos()).unzip();
        let places: Vec<usize> = (0..400).step_by(3).collect();
        let both =
            [&cos, &sin].map(|wave| Observed::new(&places, vec![0.0; places.len()], wave, &[1.0; 400]));
        for (part, wave) in Observed::pooled(both).into_iter().zip([&cos, &sin]) {
            let mut inner = part.corrected().into_iter().zip(&places).skip(1).take(130);
            assert!(inner.all(|(change, &place)| (change - 2.0 * wave[place]).abs() < 0.05));
        }
    }
}
