//! Curves that the user knows.

use super::{MOST_STRETCHES, are_few};
use crate::numerics::spline::Spline;
use crate::{Result, require};

const MOST_ORDERS: usize = 32;

/// Half the stretches are left for what the search finds.
pub const MOST_SPANS: usize = MOST_STRETCHES / 2;

/// A known frequency at each sample, such as a tachometer's, and the multiples of it to follow.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Guide {
    /// The length of the record.
    pub samples: usize,
    /// From the highest down.
    pub orders: Vec<f64>,
    /// For each order, its phase in turns wherever it sounds.
    pub phases: Vec<Vec<Spline>>,
}

impl Guide {
    /// The multiples, from the highest down, which is the order of their rows.
    pub fn orders(&self) -> &[f64] {
        &self.orders
    }

    /// The orders that are nowhere between rest and Nyquist for a whole cycle, so that their rows are zero.
    pub fn silent_orders(&self) -> impl Iterator<Item = f64> {
        self.orders.iter().zip(&self.phases).filter(|(_, phases)| phases.is_empty()).map(|(&order, _)| order)
    }

    /// Checks it, for a record of this length if that is known.
    pub fn validate(&self, samples: Option<usize>) -> Result<()> {
        validate_orders(&self.orders)?;
        let phases: Vec<&Spline> = self.phases.iter().flatten().collect();
        let is_whole = self.phases.len() == self.orders.len()
            && phases.len() <= MOST_SPANS
            && phases.iter().all(|phase| phase.is_valid(self.samples))
            && are_few(&phases, MOST_ORDERS);
        require(is_whole, "guide", format_args!("damaged"), "made from its frequencies again")?;
        let (found, samples) = (self.samples, samples.unwrap_or(self.samples));
        require(
            samples == self.samples,
            "guide",
            format_args!("{found} samples long"),
            &format!("as long as the signal, {samples}"),
        )
    }
}

fn validate_orders(falling: &[f64]) -> Result<()> {
    let rule = format!("from 1 to {MOST_ORDERS} multiples");
    require(
        (1..=MOST_ORDERS).contains(&falling.len()),
        "orders",
        format_args!("a list of {}", falling.len()),
        &rule,
    )?;
    let is_valid =
        falling.iter().all(|order| order.is_normal() && *order > 0.0) && falling.is_sorted_by(|a, b| a > b);
    require(is_valid, "orders", falling, "finite, above 0, and each given once")
}
