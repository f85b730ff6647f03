//! An order's amplitude against the speed of its shaft.

use if_core::{Guide, Result};

use crate::smoothing::mean;
use crate::{check_length, instantaneous};

const WINDOWS: usize = 400;

/// The means over equal windows of time, in which the order is not silent.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OrderTrack {
    /// The multiple of the speed.
    pub order: f64,
    /// In each window: the speed in turns per sample, and the amplitude.
    pub points: Vec<(f64, f64)>,
}

impl OrderTrack {
    /// From the component of the guide's order `index`, which counts from the highest. `None` if there is no such order.
    ///
    /// # Errors
    /// If the component is not finite, or not as long as the guide.
    pub fn of(guide: &Guide, index: usize, row: &[f64]) -> Result<Option<Self>> {
        let Some((&order, phases)) = guide.orders.iter().zip(&guide.phases).nth(index) else {
            return Ok(None);
        };
        check_length(row, guide.samples)?;
        let (envelope, window) = (instantaneous(row)?.amplitude, row.len().div_ceil(WINDOWS));
        let mut points = Vec::new();
        for phase in phases {
            let (paces, amplitudes) = (phase.slopes(), &envelope[phase.basis.span()]);
            let windows = paces.chunks(window).zip(amplitudes.chunks(window));
            points.extend(windows.map(|(paces, amplitudes)| (mean(paces) / order, mean(amplitudes))));
        }
        Ok(Some(Self { order, points }))
    }
}
