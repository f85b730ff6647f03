//! An envelope is narrow in band, so it is filtered on a grid that is coarser than the samples.

/// The samples or points that an interpolation takes.
const ORDER: usize = 6;

/// Evenly spaced points from the first sample of a span to its last.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    samples: usize,
    pub points: usize,
}

impl Grid {
    /// With about this many steps between points, but no finer than the samples.
    pub fn new(samples: usize, steps: usize) -> Self {
        Self { samples, points: steps.max(ORDER).min(samples - 1) + 1 }
    }

    /// In samples.
    pub fn spacing(self) -> f64 {
        (self.samples - 1) as f64 / (self.points - 1) as f64
    }

    /// Smooth values, at the points.
    pub fn sampled(self, values: &[f64]) -> Vec<f64> {
        resampled(values, self.points).collect()
    }

    /// Smooth values at the points, at the samples.
    pub fn interpolated(self, values: &[f64]) -> impl Iterator<Item = f64> {
        resampled(values, self.samples)
    }

    /// Adds the means of rough values about the inner points, under a hat that reaches the next points.
    pub fn add_means(self, values: impl Iterator<Item = f64>, sums: &mut [f64]) {
        let (ends, weight) = ([sums[0], sums[self.points - 1]], self.spacing().recip());
        for (sample, value) in values.enumerate() {
            let place = sample as isize as f64 * weight;
            let before = (place as isize as usize).min(self.points - 2);
            let share = place - before as isize as f64;
            sums[before] += weight * value * (1.0 - share);
            sums[before + 1] += weight * value * share;
        }
        [sums[0], sums[self.points - 1]] = ends;
    }
}

/// At `count` even places from the first value to the last, by Lagrange's polynomial through the nearest.
fn resampled(values: &[f64], count: usize) -> impl Iterator<Item = f64> {
    let step = (values.len() - 1) as f64 / (count - 1) as f64;
    let (mut known, mut differences) = (usize::MAX, [0.0; ORDER]);
    (0..count).map(move |index| {
        let place = index as isize as f64 * step;
        let first = (place as isize as usize).saturating_sub(ORDER / 2 - 1).min(values.len() - ORDER);
        if first != known {
            (known, differences) = (first, std::array::from_fn(|offset| values[first + offset]));
            for level in 1..ORDER {
                (level..ORDER)
                    .rev()
                    .for_each(|i| differences[i] = (differences[i] - differences[i - 1]) / level as f64);
            }
        }
        let offset = place - first as isize as f64;
        (0..ORDER).rev().fold(0.0, |sum, node| sum * (offset - node as f64) + differences[node])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quintic_goes_to_the_grid_and_back() {
        let quintic = |t: f64| (t / 100.0 - 0.3).powi(5) + t / 50.0;
        let (grid, values) = (Grid::new(101, 7), (0..101).map(f64::from).map(quintic).collect::<Vec<_>>());
        let points = grid.sampled(&values);
        assert!((points[3] - quintic(300.0 / 7.0)).abs() < 1e-13);
        assert!(grid.interpolated(&points).zip(&values).all(|(back, value)| (back - value).abs() < 1e-12));
    }

    #[test]
    fn the_means_of_a_line_are_its_values_and_the_ends_stay() {
        let mut sums = [9.0, 0.0, 0.0, 0.0, 0.0, 0.0, 9.0];
        Grid::new(61, 6).add_means((0..61).map(f64::from), &mut sums);
        assert!(
            sums.iter().zip([9.0, 10.0, 20.0, 30.0, 40.0, 50.0, 9.0]).all(|(a, b)| (a - b).abs() < 1e-12)
        );
    }
}
