//! Curves that the user knows.

use std::ops::Range;

use crate::curves::{MOST_STRETCHES, are_few};
use crate::knots::{Budget, Points, even_places};
use crate::spline::{SHORTEST_SPAN, Spline};
use crate::{Result, Validate, require};

const MOST_ORDERS: usize = 32;

/// Half the stretches are left for what the search finds.
const MOST_SPANS: usize = MOST_STRETCHES / 2;

/// A coefficient must take this much off the phase's mean squared error, in turns. The envelope
/// takes up what is left.
const PRICE: f64 = 1e-11;
const MOST_COEFFICIENTS: usize = 4096;

/// A known frequency at each sample, such as a tachometer's, and the multiples of it to follow.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Guide {
    samples: usize,
    /// From the highest down.
    orders: Vec<f64>,
    /// For each order, its phase in turns wherever it sounds.
    pub(crate) phases: Vec<Vec<Spline>>,
}

impl Guide {
    /// The multiples, from the highest down, which is the order of their rows.
    pub fn orders(&self) -> &[f64] {
        &self.orders
    }

    /// The orders that are nowhere between rest and Nyquist for a whole cycle, so that their rows are zero.
    #[doc(hidden)]
    pub fn silent_orders(&self) -> impl Iterator<Item = f64> {
        self.orders.iter().zip(&self.phases).filter(|(_, phases)| phases.is_empty()).map(|(&order, _)| order)
    }

    /// What `CurveRule::guided` wraps.
    #[doc(hidden)]
    pub fn fitted(frequencies: &[f64], rate: f64, orders: &[f64]) -> Result<Self> {
        require(rate.is_normal() && rate > 0.0, "rate", rate, "finite and above 0")?;
        if let Some(index) =
            frequencies.iter().position(|frequency| !(0.0..f64::INFINITY).contains(frequency))
        {
            let value = format!("{} at index {index} (from 0)", frequencies[index]);
            require(false, "guide", value, "a frequency at every sample: finite, and not negative")?;
        }
        let mut orders = orders.to_vec();
        orders.sort_by(|a, b| b.total_cmp(a));
        validate_orders(&orders)?;
        let (mut phases, mut count) = (Vec::new(), 0);
        for order in &orders {
            let paces: Vec<f64> = frequencies.iter().map(|frequency| frequency / rate * order).collect();
            let spans = sounding(&paces);
            count += spans.len();
            let rule =
                format!("smoothed, so that its orders stop or pass Nyquist at most {MOST_SPANS} times");
            require(count <= MOST_SPANS, "guide", "too ragged", rule)?;
            phases.push(spans.into_iter().map(|span| phase_along(&paces, span)).collect());
        }
        Ok(Self { samples: frequencies.len(), orders, phases })
    }
}

impl Validate for Guide {
    fn validate(&self, samples: Option<usize>) -> Result<()> {
        validate_orders(&self.orders)?;
        let phases: Vec<&Spline> = self.phases.iter().flatten().collect();
        let is_whole = self.phases.len() == self.orders.len()
            && phases.len() <= MOST_SPANS
            && phases.iter().all(|phase| phase.is_valid(self.samples))
            && are_few(&phases, MOST_ORDERS);
        require(is_whole, "guide", "damaged", "made from its frequencies again")?;
        let (found, samples) = (format!("{} samples long", self.samples), samples.unwrap_or(self.samples));
        require(samples == self.samples, "guide", found, format!("as long as the signal, {samples}"))
    }
}

fn validate_orders(falling: &[f64]) -> Result<()> {
    let rule = format!("from 1 to {MOST_ORDERS} multiples");
    require(
        (1..=MOST_ORDERS).contains(&falling.len()),
        "orders",
        format!("a list of {}", falling.len()),
        rule,
    )?;
    let is_valid =
        falling.iter().all(|order| order.is_normal() && *order > 0.0) && falling.is_sorted_by(|a, b| a > b);
    require(is_valid, "orders", format!("{falling:?}"), "finite, above 0, and each given once")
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
    let mut turns = vec![0.0];
    for pair in paces[span.clone()].windows(2) {
        turns.push(turns[turns.len() - 1] + (pair[0] + pair[1]) / 2.0);
    }
    let places =
        even_places(&span, ((4.0 * turns[turns.len() - 1]) as usize).clamp(256, 4 * MOST_COEFFICIENTS));
    let turns: Vec<f64> = places.iter().map(|place| turns[place - span.start]).collect();
    let (weights, clock) =
        (vec![1.0 / places.len() as f64; places.len()], turns.iter().map(|turns| turns / 2.0).collect());
    let budget = Budget { least_degree: 1, most_size: MOST_COEFFICIENTS, price: PRICE, end_piece: 1 };
    Points { places, weights, series: vec![turns], clock }.cheapest(budget).splines.remove(0)
}
