//! An autoregressive model, fitted around gaps, and the samples that it finds most likely in them.

use if_core::numerics::prediction::filter_with_gaps;
use if_core::numerics::{Skyline, dot};

/// The least-squares line of some points, and a unit in which what it leaves is at most 1.
/// Unlike those of a [`Line`](if_core::numerics::Line), they may be uneven.
pub(crate) struct Frame {
    middle: f64,
    level: f64,
    slope: f64,
    pub unit: f64,
}

impl Frame {
    pub fn of(points: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        let peak = points.clone().fold(f64::MIN_POSITIVE, |peak, (_, value)| peak.max(value.abs()));
        let count = points.clone().count().max(1) as f64;
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            points.clone().map(|(place, value)| term(place, value / peak)).sum::<f64>() / count
        };
        let (middle, level) = (mean(&|place, _| place), mean(&|_, value| value));
        let spread = mean(&|place, _| (place - middle).powi(2)).max(f64::MIN_POSITIVE);
        let slope = mean(&|place, value| (place - middle) * (value - level)) / spread;
        let line = Self { middle, level: level * peak, slope: slope * peak, unit: 1.0 };
        // What is under the round-off of the values is left there.
        let unit =
            points.fold(1e-13 * peak, |most, (place, value)| most.max(line.inward(place, value).abs()));
        Self { unit, ..line }
    }

    pub fn of_samples(samples: &[f64], is_known: impl Fn(usize) -> bool + Copy) -> (Self, Vec<f64>) {
        let points = samples.iter().enumerate().map(|(index, &value)| (index as f64, value));
        let frame = Self::of(points.clone().filter(move |&(place, _)| is_known(place as usize)));
        let values = points.map(|(place, value)| frame.inward(place, value)).collect();
        (frame, values)
    }

    pub fn inward(&self, place: f64, value: f64) -> f64 {
        (value - self.level - self.slope * (place - self.middle)) / self.unit
    }

    pub fn outward(&self, place: f64, value: f64) -> f64 {
        value * self.unit + self.level + self.slope * (place - self.middle)
    }
}

/// Q, the inverse of the covariance of a stretch of samples, up to a factor.
pub(crate) struct Model {
    /// The prediction-error filter a, with a₀ = 1.
    filter: Vec<f64>,
    /// Its autocorrelation, which is a row of Q away from the ends.
    row: Vec<f64>,
    samples: usize,
}

impl Model {
    /// By Burg's method, on the errors whose samples all have a weight of 1, and as if white noise of
    /// `floor` times their power were present.
    pub fn fitted(values: &[f64], weights: Vec<f64>, order: usize, floor: f64) -> Self {
        Self::of_filter(filter_with_gaps(values, weights, order, floor), values.len())
    }

    /// For a stretch of at least twice the filter's order.
    pub fn of_filter(filter: Vec<f64>, samples: usize) -> Self {
        let row = (0..filter.len()).map(|lag| dot(&filter[..filter.len() - lag], &filter[lag..])).collect();
        Self { filter, row, samples }
    }

    /// Q is zero further from its diagonal.
    pub fn order(&self) -> usize {
        self.filter.len() - 1
    }

    /// Near the ends, the sum of products is cut short.
    pub fn entry(&self, row: usize, column: usize) -> f64 {
        let (lag, room) = (row.abs_diff(column), row.min(column).min(self.samples - 1 - row.max(column)));
        match self.row.get(lag) {
            Some(_) if room + lag < self.order() => {
                dot(&self.filter[..=room], &self.filter[lag..=lag + room])
            }
            entry => entry.copied().unwrap_or(0.0),
        }
    }

    pub fn reach(&self, index: usize) -> std::ops::Range<usize> {
        index.saturating_sub(self.order())..self.samples.min(index + self.order() + 1)
    }

    /// (Q values) at `index`.
    pub fn pull(&self, values: &[f64], index: usize) -> f64 {
        let order = self.order();
        if index >= 2 * order && index + 2 * order < self.samples {
            let sides = values[index - order..index].iter().rev().zip(&values[index + 1..]);
            return sides
                .zip(&self.row[1..])
                .fold(self.row[0] * values[index], |sum, ((a, b), entry)| sum + entry * (a + b));
        }
        self.reach(index).map(|other| self.entry(index, other) * values[other]).sum()
    }

    /// Solves Q x = `right` within these rising indices.
    pub fn solve(&self, indices: &[usize], right: &mut [f64]) {
        let firsts: Vec<usize> = indices
            .iter()
            .map(|&index| indices.partition_point(|&other| other + self.order() < index))
            .collect();
        let mut matrix = Skyline::new(firsts.clone());
        for (row, &first) in firsts.iter().enumerate() {
            (first..=row)
                .for_each(|column| *matrix.entry(row, column) = self.entry(indices[row], indices[column]));
            *matrix.entry(row, row) *= 1.0 + 1e-13;
        }
        matrix.factorise();
        matrix.solve(right);
    }

    /// Replaces the values at these rising indices by the most likely ones.
    pub fn interpolate(&self, values: &mut [f64], indices: &[usize]) {
        indices.iter().for_each(|&index| values[index] = 0.0);
        let mut right: Vec<f64> = indices.iter().map(|&index| -self.pull(values, index)).collect();
        self.solve(indices, &mut right);
        indices.iter().zip(right).for_each(|(&index, value)| values[index] = value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_matrix_inverts_the_covariance_of_a_first_order_process() {
        let model = Model { filter: vec![1.0, -0.8], row: vec![1.64, -0.8], samples: 6 };
        for column in 0..6 {
            let covariance: Vec<f64> =
                (0..6).map(|row: i32| 0.8f64.powi((row - column).abs()) / 0.36).collect();
            (0..6).for_each(|row| {
                assert!((model.pull(&covariance, row) - f64::from(row as i32 == column)).abs() < 1e-14)
            });
        }
    }
}
