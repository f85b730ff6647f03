//! Curves that the user knows.

use super::most_at_once;
use crate::numerics::spline::Spline;
use crate::{Result, forbid, require};

const MOST_ORDERS: usize = 32;

/// Orders may start so many times in all. More is the sign of a guide that is noise.
pub const MOST_SPANS: usize = 256;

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
    /// The width of the band that each order keeps, in cycles per sample. `None` is that of least expected error.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub bandwidth: Option<f64>,
}

impl Guide {
    /// The multiples, from the highest down, which is the order of their components.
    pub fn orders(&self) -> &[f64] {
        &self.orders
    }

    /// The orders that are nowhere between rest and Nyquist for a whole cycle, so that their components are zero.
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
            && most_at_once(phases.iter().map(|phase| (phase.basis.span(), 1))) <= MOST_ORDERS;
        forbid(!is_whole, "guide", "damaged", "made from its frequencies again")?;
        if let Some(width) = self.bandwidth {
            require(
                width > 0.0 && width < 0.5,
                "bandwidth",
                width,
                "above 0 and under half a cycle per sample",
            )?;
        }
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
