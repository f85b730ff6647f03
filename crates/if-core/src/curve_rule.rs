//! Which rows follow a curve.

use std::sync::Arc;

use crate::{Curves, Guide, Result};

/// Where the curves come from that the first rows follow. What those rows leave is decomposed as usual.
///
/// All but [`Off`](Self::Off) need the cargo feature `curves`, which is on by default.
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum CurveRule {
    /// There are none: every IMF is one fixed filter.
    #[default]
    Off,
    /// A curve is found for each oscillation that stands out of the noise.
    Search,
    /// The same, but harmonics that are locked in phase share their fundamental's row, so that a
    /// pulse or a seasonal shape is one row. Its mean goes to the trend.
    Waveforms,
    /// The orders of a [known curve](Self::guided) come first, then what a search finds beside them.
    Guided(Arc<Guide>),
    /// These, from an earlier result. The rows that follow them are linear in the signal.
    Given(Arc<Curves>),
}

impl CurveRule {
    /// Follows these multiples of a frequency that is known at each sample. `rate` is the number of
    /// samples in the frequency's unit of time. An order is silent where it is at rest or past Nyquist.
    ///
    /// ```
    /// use if_core::{CurveRule, Engine, Settings};
    ///
    /// let hertz: Vec<f64> = (0..800).map(|i| 20.0 + 0.05 * f64::from(i)).collect();
    /// let turns = |i: i32| (20.0 + 0.025 * f64::from(i)) * f64::from(i) / 1000.0;
    /// let second = (0..800).map(|i| (2.0 * std::f64::consts::TAU * turns(i)).cos());
    /// let signal: Vec<f64> = second.collect();
    /// let settings = Settings::default().with_curve_rule(CurveRule::guided(&hertz, 1000.0, &[1.0, 2.0])?);
    /// let result = if_direct::DirectEngine::new().decompose(&signal, &settings)?;
    /// assert!((result.row(0)[400] - signal[400]).abs() < 1e-6 && result.row(1)[400].abs() < 1e-6);
    /// # Ok::<(), if_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a frequency is negative or not finite, or the orders are not 1 to 32 different positive numbers.
    #[cfg_attr(not(feature = "curves"), allow(unused_variables))]
    pub fn guided(frequencies: &[f64], rate: f64, orders: &[f64]) -> Result<Self> {
        #[cfg(feature = "curves")]
        return Ok(Self::Guided(Guide::fitted(frequencies, rate, orders).map_err(error)?.into()));
        #[cfg(not(feature = "curves"))]
        Err(crate::no_curves::refusal(format_args!("Guided")))
    }

    /// Whether it is [`Off`](Self::Off).
    pub fn is_off(&self) -> bool {
        *self == Self::Off
    }

    /// For a signal of this length, if it is known.
    #[cfg(feature = "curves")]
    pub(crate) fn validate(&self, samples: Option<usize>) -> Result<()> {
        use if_curves::Validate;
        match self {
            Self::Off | Self::Search | Self::Waveforms => Ok(()),
            Self::Guided(guide) => guide.validate(samples).map_err(error),
            Self::Given(curves) => curves.validate(samples).map_err(error),
        }
    }

    #[cfg(not(feature = "curves"))]
    pub(crate) fn validate(&self, _: Option<usize>) -> Result<()> {
        if self.is_off() { Ok(()) } else { Err(crate::no_curves::refusal(self)) }
    }
}

#[cfg(feature = "curves")]
pub use if_curves::check_periods as check_seasons;

/// Fails with the index of the first period at fault, and the rule that it breaks.
#[cfg(not(feature = "curves"))]
pub fn check_seasons(periods: &[f64], _: Option<usize>) -> std::result::Result<(), (usize, String)> {
    if periods.is_empty() {
        Ok(())
    } else {
        Err((0, format!("left out in this build; {}", crate::no_curves::REMEDY)))
    }
}

#[cfg(feature = "curves")]
pub(crate) fn error(fault: if_curves::Fault) -> crate::Error {
    match fault {
        if_curves::Fault::Cancelled => crate::Error::Cancelled,
        if_curves::Fault::Setting(name, value, rule) => crate::Error::Setting { name, value, rule },
    }
}
