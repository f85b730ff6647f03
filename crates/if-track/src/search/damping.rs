//! Curves that are close make an ill-conditioned fit, whose parts are large and cancel. Damping ends that.

use if_core::numerics::dot;

use super::band::NEGLIGIBLE;
use crate::Result;
use crate::separation::Separator;
use if_core::Curves;

/// The damping starts here, and rises tenfold.
const LEAST_DAMPING: f64 = 1e-6;

/// Raises the damping until, in each channel in turn, the amplitudes together stay within its swing, and no two rows
/// cancel.
pub(super) fn raise(
    curves: &mut Curves,
    channels: impl Iterator<Item = (Vec<f64>, f64)>,
    checkpoint: &dyn Fn() -> Result<()>,
) -> Result<()> {
    let mut channels = channels.peekable();
    while !curves.rows.is_empty() && curves.damping < 1.0 {
        let mut separator = Separator::new(curves);
        let mut is_tame = |(signal, swing): &(Vec<f64>, f64)| {
            let fit = separator.separation(signal.clone());
            fit.peak_power() <= swing * swing && !any_cancel(separator.fitted_rows(&fit), signal)
        };
        checkpoint()?;
        while channels.next_if(&mut is_tame).is_some() {
            checkpoint()?;
        }
        if channels.peek().is_none() {
            break;
        }
        curves.damping = (10.0 * curves.damping).clamp(LEAST_DAMPING, 1.0);
    }
    Ok(())
}

/// Whether the sum of two has under half of their energies. What the rows leave counts as one more.
fn any_cancel(mut rows: Vec<Vec<f64>>, signal: &[f64]) -> bool {
    let left = |(place, sample): (usize, &f64)| sample - rows.iter().map(|row| row[place]).sum::<f64>();
    rows.push(signal.iter().enumerate().map(left).collect());
    let energies: Vec<f64> = rows.iter().map(|row| dot(row, row)).collect();
    let least = NEGLIGIBLE * dot(signal, signal);
    let cancel = |one: usize, other: usize| {
        -2.0 * dot(&rows[one], &rows[other]) > 0.5 * (energies[one] + energies[other]) + least
    };
    (0..rows.len()).any(|one| (0..one).any(|other| cancel(one, other)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_may_cancel_another_or_what_is_left() {
        let signal = [1.0, 1.0, 0.0];
        assert!(!any_cancel(vec![vec![1.0, 0.0, 0.0], vec![0.0, 1.0, 0.0]], &signal));
        assert!(any_cancel(vec![vec![1.0, 0.0, 2.0], vec![0.0, 1.0, -2.0]], &signal));
        assert!(any_cancel(vec![vec![1.0, 0.0, 2.0]], &signal));
    }
}
