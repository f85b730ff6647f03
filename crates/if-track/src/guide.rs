//! Curves that the user knows.

use std::ops::Range;

use if_core::curves::{CurveRule, Guide, MOST_SPANS};
use if_core::numerics::spline::{SHORTEST_SPAN, Spline};
use if_core::numerics::{running_sums, sorted_by};
use if_core::{Error, Result, forbid, require};

use crate::knots::{Budget, Points, even_places};

/// A coefficient must take this much off the phase's mean squared error, in turns. The envelope
/// takes up what is left.
const PRICE: f64 = 1e-11;
const MOST_COEFFICIENTS: usize = 4096;

/// Follows these multiples of a frequency that is known at each sample. `rate` is the number of
/// samples in the frequency's unit of time. An order is silent where it is at rest or past Nyquist.
///
/// ```
/// use if_core::Settings;
///
/// let hertz: Vec<f64> = (0..800).map(|i| 20.0 + 0.05 * f64::from(i)).collect();
/// let turns = |i: i32| (20.0 + 0.025 * f64::from(i)) * f64::from(i) / 1000.0;
/// let second = (0..800).map(|i| (2.0 * std::f64::consts::TAU * turns(i)).cos());
/// let signal: Vec<f64> = second.collect();
/// let settings = Settings::default().with_curve_rule(if_track::guided(&hertz, 1000.0, &[1.0, 2.0])?);
/// let result = if_track::decompose(&if_fft::FftEngine::new(), &[&signal], &settings)?.remove(0);
/// assert!((result.row(0)[400] - signal[400]).abs() < 1e-6 && result.row(1)[400].abs() < 1e-6);
/// # Ok::<(), if_core::Error>(())
/// ```
///
/// # Errors
/// If a frequency is negative or not finite, or the orders are not 1 to 32 different positive numbers.
pub fn guided(frequencies: &[f64], rate: f64, orders: &[f64]) -> Result<CurveRule> {
    require(rate.is_normal() && rate > 0.0, "rate", format_args!("{rate}"), "finite and above 0")?;
    if let Some(index) = frequencies.iter().position(|frequency| !(0.0..f64::INFINITY).contains(frequency)) {
        let value = format_args!("{} at index {index} (from 0)", frequencies[index]);
        return Err(Error::setting("guide", value, "a frequency at every sample: finite, and not negative"));
    }
    let orders = sorted_by(orders.iter().copied(), |order| -order);
    let mut guide =
        Guide { samples: frequencies.len(), phases: vec![Vec::new(); orders.len()], orders, bandwidth: None };
    guide.validate(None)?;
    let mut count = 0;
    for (order, phases) in guide.orders.iter().zip(&mut guide.phases) {
        let paces: Vec<f64> = frequencies.iter().map(|frequency| frequency / rate * order).collect();
        let spans = sounding(&paces);
        count += spans.len();
        let rule = format!("smoothed, so that its orders stop or pass Nyquist at most {MOST_SPANS} times");
        forbid(count > MOST_SPANS, "guide", "too ragged", &rule)?;
        phases.extend(spans.into_iter().map(|span| phase_along(&paces, span)));
    }
    Ok(CurveRule::Guided(guide.into()))
}

/// Where a frequency is under Nyquist and has not come to rest, for a cycle at least.
fn sounding(paces: &[f64]) -> Vec<Range<usize>> {
    let mut is_on: Vec<bool> = Vec::with_capacity(paces.len());
    for run in paces.chunk_by(|a, b| (*a == 0.0) == (*b == 0.0)) {
        let is_at_rest = run[0] == 0.0 && run.len() >= SHORTEST_SPAN;
        is_on.extend(run.iter().map(|&pace| !is_at_rest && pace < 0.5));
    }
    let (mut spans, mut start) = (Vec::new(), 0);
    for run in is_on.chunk_by(|a, b| a == b) {
        let span = start..start + run.len();
        start = span.end;
        if run[0] && run.len() >= SHORTEST_SPAN && paces[span.clone()].iter().sum::<f64>() >= 1.0 {
            spans.push(span);
        }
    }
    spans
}

/// The integral by the trapezoidal rule, as a spline whose pieces last two cycles or more.
pub(crate) fn phase_along(paces: &[f64], span: Range<usize>) -> Spline {
    let turns = running_sums(paces[span.clone()].windows(2).map(|pair| (pair[0] + pair[1]) / 2.0));
    let places =
        even_places(&span, ((4.0 * turns[turns.len() - 1]) as usize).clamp(256, 4 * MOST_COEFFICIENTS));
    let turns: Vec<f64> = places.iter().map(|place| turns[place - span.start]).collect();
    let (weights, clock) =
        (vec![1.0 / places.len() as f64; places.len()], turns.iter().map(|turns| turns / 2.0).collect());
    let budget = Budget { least_degree: 1, most_size: MOST_COEFFICIENTS, price: PRICE, end_piece: 1 };
    Points { places, weights, series: vec![turns], clock }.cheapest(budget).splines.remove(0)
}
