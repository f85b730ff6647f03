//! Values on a coarse grid of time.

use if_core::numerics::running_sums;

/// The mean of the values within `reach` of each, as far as there are any.
pub(crate) fn running_means(values: &[f64], reach: usize) -> Vec<f64> {
    let sums = running_sums(values.iter().copied());
    let mean = |index: usize| {
        let (from, to) = (index.saturating_sub(reach), index.saturating_add(reach).min(values.len() - 1) + 1);
        (sums[to] - sums[from]) / (to - from) as isize as f64
    };
    (0..values.len()).map(mean).collect()
}

/// Applies to each sample the line through the values, which stand `step` apart from the place `first` on. The first
/// and the last are held.
pub(crate) fn interpolate(
    values: &[f64],
    (first, step): (f64, f64),
    samples: &mut [f64],
    apply: impl Fn(&mut f64, f64),
) {
    let Some((&head, &tail)) = values.first().zip(values.last()) else { return };
    let count = samples.len();
    let edge = |point: usize| {
        // As `ceil`, which is a call on most processors.
        let place = (first + point as f64 * step).max(0.0);
        (place as usize + usize::from((place as isize as f64) < place)).min(count)
    };
    let mut start = edge(0);
    samples[..start].iter_mut().for_each(|sample| apply(sample, head));
    for (point, pair) in values.windows(2).enumerate() {
        let (end, slope) = (edge(point + 1), (pair[1] - pair[0]) / step);
        let value = pair[0] + slope * (start as f64 - first - point as f64 * step);
        for (sample, steps) in samples[start..end].iter_mut().zip(0i32..) {
            apply(sample, value + slope * f64::from(steps));
        }
        start = end;
    }
    samples[start..].iter_mut().for_each(|sample| apply(sample, tail));
}

/// Adds that line, for values from sample 0 on.
pub(crate) fn add_interpolated(values: &[f64], step: f64, samples: &mut [f64]) {
    interpolate(values, (0.0, step), samples, |sample, value| *sample += value);
}

/// The sum of the squares of `(sample - centre) * scale` in each block.
pub(crate) fn block_energies(row: &[f64], block: usize, centre: f64, scale: f64) -> Vec<f64> {
    row.chunks(block).map(|own| own.iter().map(|sample| ((sample - centre) * scale).powi(2)).sum()).collect()
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn means_shrink_at_the_ends_and_lines_are_held() {
        assert_eq!(running_means(&[3.0, 0.0, 0.0, 9.0], 1), [1.5, 1.0, 3.0, 4.5]);
        let mut samples = [0.0; 8];
        interpolate(&[2.0, 7.0, 2.0], (1.0, 2.5), &mut samples, |sample, value| *sample = value);
        assert_eq!(samples, [2.0, 2.0, 4.0, 6.0, 6.0, 4.0, 2.0, 2.0]);
    }
}
