//! A model of samples with gaps, and the values that it finds most likely in them.

use super::prediction::{dot, reversed};

/// Burg's method on every window that has no NaN, with the errors found anew at each order.
pub fn fitted(series: &[f64], order: usize, floor: f64) -> Vec<f64> {
    let whole = |length: usize| series.windows(length).filter(|window| !window.iter().any(|x| x.is_nan()));
    let power = whole(1).map(|sample| sample[0] * sample[0]).sum::<f64>() / whole(1).count() as f64;
    let mut filter = vec![1.0];
    for order in (1..=order).take_while(|order| whole(order + 1).count() >= 5 * order) {
        filter.push(0.0);
        let (mirror, mut products, mut squares) = (reversed(&filter), 0.0, 0.0);
        let noise = (floor * power * dot(&filter, &mirror), 2.0 * floor * power * dot(&filter, &filter));
        for window in whole(order + 1) {
            let (forward, backward) = (dot(window, &mirror), dot(window, &filter));
            products += forward * backward + noise.0;
            squares += forward * forward + backward * backward + noise.1;
        }
        filter.iter_mut().zip(mirror).for_each(|(tap, image)| *tap -= 2.0 * products / squares * image);
    }
    filter
}

/// The inverse of the covariance of `n` samples, by the formula of Gohberg and Semencul.
fn precision(filter: &[f64], n: usize, row: usize, column: usize) -> f64 {
    let tap = |index: usize| filter.get(index).copied().unwrap_or(0.0);
    let (near, far) = (row.min(column), row.max(column));
    let added: f64 = (0..filter.len().min(near + 1)).map(|k| tap(k) * tap(k + far - near)).sum();
    added - (n - far..filter.len().min(n - far + near + 1)).map(|k| tap(k) * tap(k + far - near)).sum::<f64>()
}

/// Replaces the samples at `unknown` by their expectation, given the others.
pub fn interpolate(filter: &[f64], series: &mut [f64], unknown: &[usize]) {
    unknown.iter().for_each(|&index| series[index] = 0.0);
    let entry = |row: usize, column: usize| precision(filter, series.len(), row, column);
    let equation = |&row: &usize| {
        let near = row.saturating_sub(filter.len())..series.len().min(row + filter.len());
        let pull: f64 = near.map(|column| entry(row, column) * series[column]).sum();
        unknown.iter().map(|&column| entry(row, column)).chain([-pull]).collect()
    };
    let solution = solved(unknown.iter().map(equation).collect());
    unknown.iter().zip(solution).for_each(|(&index, value)| series[index] = value);
}

/// Gauss-Jordan elimination of a positive definite system, whose right-hand side is the last column.
pub fn solved(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    for pivot in 0..rows.len() {
        let own: Vec<f64> = rows[pivot].iter().map(|entry| entry / rows[pivot][pivot]).collect();
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&own).for_each(|(entry, own)| *entry -= factor * own);
        }
        rows[pivot] = own;
    }
    rows.iter().map(|row| row[row.len() - 1]).collect()
}

/// The combination of `columns` that is nearest to `target` wherever that is not NaN.
pub fn projection(columns: &[Vec<f64>], target: &[f64]) -> Vec<f64> {
    let known = |left: &[f64], right: &[f64]| -> f64 {
        (0..target.len()).filter(|&i| !target[i].is_nan()).map(|i| left[i] * right[i]).sum()
    };
    let equation =
        |own: &Vec<f64>| columns.iter().map(|other| known(own, other)).chain([known(own, target)]).collect();
    let weights = solved(columns.iter().map(equation).collect());
    (0..target.len())
        .map(|i| columns.iter().zip(&weights).map(|(own, weight)| weight * own[i]).sum())
        .collect()
}
