//! How the components share the signal.

use if_core::Result;

use crate::{Summary, check_length, checked_peak, peak};

/// Each component's variance over the sum of all components' variances. All are 0 for a constant signal.
pub fn energy_shares(rows: &[Summary]) -> Vec<f64> {
    let amplitudes: Vec<f64> = rows.iter().map(|row| row.amplitude).collect();
    let unit = peak(&amplitudes);
    let energies = amplitudes.iter().map(|amplitude| (amplitude / unit).powi(2));
    let total = energies.clone().sum::<f64>().max(f64::MIN_POSITIVE);
    energies.map(|energy| energy / total).collect()
}

/// The cosine of the angle between each two components: near 0 if they are distinct oscillations, and
/// large if they share one. A component of zeros gives 0.
///
/// ```
/// let matrix = if_analysis::orthogonality(&[[3.0, 4.0], [0.0, -2.0]])?;
/// assert_eq!(matrix, [[1.0, -0.8], [-0.8, 1.0]]);
/// # Ok::<(), if_core::Error>(())
/// ```
///
/// # Errors
/// If the components are empty, not finite or not equally long.
pub fn orthogonality(rows: &[impl AsRef<[f64]>]) -> Result<Vec<Vec<f64>>> {
    let rows: Vec<&[f64]> = rows.iter().map(AsRef::as_ref).collect();
    let scale = |row: &&[f64]| check_length(row, rows[0].len()).and(checked_peak(row)).map(f64::recip);
    let scales = rows.iter().map(scale).collect::<Result<Vec<f64>>>()?;
    let product = |i: usize, j: usize| {
        rows[i].iter().zip(rows[j]).map(|(a, b)| (a * scales[i]) * (b * scales[j])).sum::<f64>()
    };
    let lower: Vec<Vec<f64>> = (0..rows.len()).map(|i| (0..=i).map(|j| product(i, j)).collect()).collect();
    let cosine = |i: usize, j: usize| {
        lower[i.max(j)][i.min(j)] / (lower[i][i] * lower[j][j]).sqrt().max(f64::MIN_POSITIVE)
    };
    Ok((0..rows.len()).map(|i| (0..rows.len()).map(|j| cosine(i, j)).collect()).collect())
}
