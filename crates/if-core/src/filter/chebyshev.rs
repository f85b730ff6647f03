//! Many values of a smooth function from a few.

use std::f64::consts::PI;

use crate::numerics::{Lazy, dot};
use crate::vectorised;

/// Enough to give the cells of the Fokker-Planck shape to round-off.
pub(super) const NODES: usize = 28;

pub(super) const LANES: usize = 16;

/// T<sub>k</sub> at each node.
static POLYNOMIALS: Lazy<[[f64; NODES]; NODES]> = Lazy::new(|| {
    let angle = |k: usize, node: usize| PI * (k * (2 * node + 1) % (4 * NODES)) as f64 / (2 * NODES) as f64;
    std::array::from_fn(|k| std::array::from_fn(|node| angle(k, node).cos()))
});

/// f(0) to f(last), for an even function f, by Chebyshev interpolation in the square of its argument.
pub(super) fn even_values(last: usize, function: impl Fn(f64) -> f64) -> Vec<f64> {
    let known = POLYNOMIALS[1].map(|node| function(last as f64 * (0.5 + 0.5 * node).sqrt()));
    let terms = POLYNOMIALS.map(|polynomial| dot(&polynomial, &known) * 2.0 / NODES as f64);
    let (mut values, step) = (vec![0.0; (last + 1).next_multiple_of(LANES)], 2.0 / last as f64);
    vectorised!({
        for (block, out) in values.chunks_exact_mut(LANES).enumerate() {
            let place = |lane: usize| ((block * LANES) as f64 + lane as f64) * step;
            let twice: [f64; LANES] = std::array::from_fn(|lane| place(lane).powi(2) - 2.0);
            let [latest, earlier] = clenshaw(&terms[1..], &twice);
            for (lane, out) in out.iter_mut().enumerate() {
                *out = 0.5 * (twice[lane] * latest[lane] + terms[0]) - earlier[lane];
            }
        }
    });
    values.truncate(last + 1);
    values
}

/// The last two values of Clenshaw's recurrence, down to the first of these terms, at twice each argument.
#[inline(always)]
pub(super) fn clenshaw(terms: &[f64], twice: &[f64; LANES]) -> [[f64; LANES]; 2] {
    let [mut latest, mut earlier] = [[0.0; LANES]; 2];
    for term in terms.iter().rev() {
        for lane in 0..LANES {
            (earlier[lane], latest[lane]) =
                (latest[lane], twice[lane] * latest[lane] + (term - earlier[lane]));
        }
    }
    [latest, earlier]
}
