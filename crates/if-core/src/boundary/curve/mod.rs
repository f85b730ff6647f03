//! The trend that [`PredictCurve`](crate::Boundary::PredictCurve) sets aside.
//!
//! A trend that is left in is folded into the period, and a steep one then drowns the oscillations.
//! A plain polynomial fit would take part of them with it. So the fit is *blind* to them: see
//! [`blind`]. The curve must in turn not swallow a slow wave, hence this order:
//!
//! 1. a line, parabola or cubic, if it leaves a wave that the fit explains;
//! 2. the cubic, if a flexible curve would add little, and is in any doubt;
//! 3. the flexible curve, if it is simple, with more degrees until it has settled;
//! 4. otherwise none: on a rough record the least-squares line serves best.

mod blind;
mod columns;
mod polynomial;
mod ripple;

use arrayvec::ArrayVec;
pub(super) use blind::ROOM;
use blind::{Fit, Means, Series};
use polynomial::HIGHEST_DEGREE;
pub(crate) use polynomial::Polynomial;
pub(crate) use ripple::is_ripple;

use crate::extrema::{count_turns, positions_of_turns};
use crate::numerics::passes::chunk_bounds;
use crate::numerics::{Line, Room};
use crate::oscillation::has_regular_ends;

/// Fewer samples cannot tell a curve from a wave.
const FEWEST_SAMPLES: usize = 24;

/// The degrees of the flexible curve, tried in turn.
const FLEXIBLE: [usize; 3] = [12, 18, HIGHEST_DEGREE];

/// A fit explains the means if it leaves under this share of their energy about the curve.
const EXPLAINED: f64 = 0.01;

/// What spans under this share of the oscillations does the predictor no harm.
const LITTLE: f64 = 0.5;

/// A curve has settled once its last two terms are this share of what it leaves.
const SETTLED: f64 = 3e-4;

/// What a curve leaves may span this share of the signal's range.
const MOST_LEFT: f64 = 1.5;

/// The least turn of a sweep, as a share of the signal's range.
const SWEEP_PROMINENCE: f64 = 1e-3;

const PROBES: usize = 128;

pub(crate) struct Curve {
    pub polynomial: Polynomial,
    /// The size of the fit's own ripple, if it ran out of degrees.
    pub ripple: f64,
    /// Whether the oscillations are known to be centred on it.
    pub is_level: bool,
}

/// For a signal of this `range`.
pub(crate) fn fit(signal: &[f64], range: f64, room: Room) -> Option<Curve> {
    // A step or a corner can throw the fit far off, most of all at the ends.
    choose(signal, range, room)
        .filter(|curve| span(&probes_about(&curve.polynomial, signal)) <= MOST_LEFT * range)
}

fn choose(signal: &[f64], range: f64, mut room: Room) -> Option<Curve> {
    if signal.len() < FEWEST_SAMPLES {
        return None;
    }
    let means = Means::of(signal);
    let flexible = means.fit(FLEXIBLE[0], room.rest());
    let oscillations = span(&less(means.values(), &flexible.values));
    let is_dominant = dominates(&flexible, signal);
    // No filter explains a sweep, but it is clean, and its slow end tilts the least-squares line.
    let is_sweep = flexible.unexplained >= EXPLAINED && has_regular_ends(signal, SWEEP_PROMINENCE * range);
    if !is_dominant
        && !is_sweep
        && flexible.unexplained >= EXPLAINED
        && span(&bend(&flexible.values)) < oscillations
    {
        return None;
    }
    let mut stiff = None;
    for degree in 1..=3 {
        let fit = means.fit(degree, room.rest());
        let left = less(&flexible.values, &fit.values);
        let is_little = span(&left) < LITTLE * oscillations;
        if !is_little && fit.unexplained < EXPLAINED && is_wave(&left, fit.polynomial.degree()) {
            return Some(curve(fit, 0.0));
        }
        stiff = is_little.then_some(fit);
    }
    let is_trusted = |fit: &Fit| fit.unexplained < EXPLAINED || is_dominant || is_sweep;
    let is_certain = is_dominant && flexible.unexplained < EXPLAINED * EXPLAINED && is_simple(&flexible);
    if let Some(cubic) = stiff.filter(|_| !is_certain) {
        return is_trusted(&cubic).then(|| curve(cubic, 0.0));
    }
    (is_simple(&flexible) && is_trusted(&flexible)).then(|| settled(&means, flexible, room))
}

fn curve(fit: Fit, ripple: f64) -> Curve {
    Curve { is_level: fit.unexplained < EXPLAINED, polynomial: fit.polynomial, ripple }
}

fn settled(means: &Means, mut fit: Fit, mut room: Room) -> Curve {
    let last_terms = |fit: &Fit| if fit.has_run_out { fit.polynomial.last_terms() } else { 0.0 };
    for degree in &FLEXIBLE[1..] {
        if last_terms(&fit) <= SETTLED * span(&less(means.values(), &fit.values)) {
            break;
        }
        match means.fit(*degree, room.rest()) {
            finer if is_simple(&finer) => fit = finer,
            _ => break,
        }
    }
    let ripple = last_terms(&fit);
    curve(fit, ripple)
}

/// Whether what a polynomial of this degree leaves is a wave. Its own error would have fewer
/// extrema, and be largest at the ends.
fn is_wave(left: &[f64], degree: usize) -> bool {
    let peaks: Series =
        positions_of_turns(left, 0.01 * span(left)).map(|position| left[position as usize]).collect();
    peaks.len() >= degree + 2 && span(left) < 1.25 * span(&peaks)
}

/// Whether, less its line, the curve turns at most twice.
fn is_simple(fit: &Fit) -> bool {
    let bend = bend(&fit.values);
    count_turns(&bend, 0.02 * span(&bend)) <= 2
}

/// Whether, less its line, the curve spans more than what it leaves.
fn dominates(fit: &Fit, signal: &[f64]) -> bool {
    span(&bend(&fit.values)) > span(&probes_about(&fit.polynomial, signal))
}

/// The signal less the polynomial, at some samples from the first to the last.
fn probes_about(polynomial: &Polynomial, signal: &[f64]) -> ArrayVec<f64, { PROBES + 1 }> {
    let probes = (0..signal.len()).step_by(signal.len().div_ceil(PROBES)).chain([signal.len() - 1]);
    probes.map(|index| signal[index] - polynomial.at(index)).collect()
}

fn bend(values: &Series) -> Series {
    let mut bend = values.clone();
    Line::fitted_to(values).remove_from(&mut bend);
    bend
}

fn less(left: &[f64], right: &[f64]) -> Series {
    left.iter().zip(right).map(|(a, b)| a - b).collect()
}

fn span(values: &[f64]) -> f64 {
    let (low, high) = chunk_bounds(values);
    high - low
}
