//! Tells a wave that a trend hides from the ripple that a curve leaves on a pulse or a step.
//!
//! The ripple is not in the signal: put the curve back, and it is gone. A hidden wave still shows
//! there, in the curvature.

use super::polynomial::Polynomial;
use super::span;
use crate::extrema::count_turns;

const PROBES_PER_TURN: usize = 8;

/// A pulse's curvature turns this often, and a step's less.
const PULSE_TURNS: usize = 3;

/// A wave's second differences at that spacing span (π/8)² of it. This is a fifth of that.
const CURVATURE_PROMINENCE: f64 = 0.03;

/// For a `remainder` with this many `extrema`. Those that show with the curve are no ripple, if there are `least` of them.
pub(crate) fn is_ripple(
    remainder: &[f64],
    curve: &Polynomial,
    extrema: usize,
    least: usize,
    hysteresis: f64,
    is_regular: impl Fn() -> bool,
) -> bool {
    if extrema > 3 * curve.degree() + 2 {
        return false;
    }
    let probes =
        || (0..remainder.len()).step_by((remainder.len() / (PROBES_PER_TURN * extrema.max(8))).max(1));
    let whole: Vec<f64> = probes().map(|index| remainder[index] + curve.at(index)).collect();
    if count_turns(&whole, hysteresis) >= least {
        return false;
    }
    let curvature: Vec<f64> = whole.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2]).collect();
    let size = span(&probes().map(|index| remainder[index]).collect::<Vec<_>>())
        * (extrema.min(8) as f64 / 8.0).powi(2);
    count_turns(&curvature, CURVATURE_PROMINENCE * size) <= PULSE_TURNS
        // What earlier IMFs left can bend the curvature too.
        || curve.degree() > 1 && extrema <= curve.degree() + 2 && !is_regular()
}
