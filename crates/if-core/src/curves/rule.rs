//! Which components follow a frequency track.

use std::sync::Arc;

use crate::{Curves, Error, Guide, Result, require};

/// Where the tracks come from that the first components follow. What those components leave is decomposed as usual.
///
/// Tracking needs the crate `iterfilt`, or `if-track`. An engine on its own takes [`Sweeps`](Self::Sweeps) for
/// [`Off`](Self::Off), and refuses the others.
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum CurveRule {
    /// There are none: every IMF is one fixed filter.
    #[default]
    Off,
    /// Sweeps are tracked if fixed filters would divide or mix them, and [no setting fixes](crate::Settings::tracks_sweeps)
    /// those filters.
    Sweeps,
    /// A curve is found for each oscillation that stands out of the noise.
    Search,
    /// The same, but harmonics that are locked in phase share their fundamental's component, so that a
    /// pulse or a seasonal shape is one component. Its mean goes to the trend.
    Waveforms,
    /// The orders of a known curve, from `iterfilt::guided`, come first, then what a search finds beside them.
    Guided(Arc<Guide>),
    /// These, from an earlier result. The components that follow them are linear in the signal.
    Given(Arc<Curves>),
}

impl CurveRule {
    /// Whether it is [`Off`](Self::Off).
    pub fn is_off(&self) -> bool {
        *self == Self::Off
    }

    /// Gives each order of a [guide](Self::Guided) a band of this whole width, in cycles per unit of time, of which
    /// there are `rate` samples. With `None`, each gets the width of least expected error.
    ///
    /// # Errors
    /// If it is no guide, or the width is not between 0 and half the rate.
    pub fn with_bandwidth(mut self, bandwidth: Option<f64>, rate: f64) -> Result<Self> {
        let Some(width) = bandwidth else { return Ok(self) };
        let Self::Guided(guide) = &mut self else {
            return Err(Error::setting("bandwidth", width, "left out without a guide"));
        };
        let rule = format!("above 0 and under {}, half the rate", rate / 2.0);
        require(width / rate > 0.0 && width < rate / 2.0, "bandwidth", width, &rule)?;
        Arc::make_mut(guide).bandwidth = Some(width / rate);
        Ok(self)
    }

    /// Whether fixed filters alone may answer it.
    pub fn allows_fixed(&self) -> bool {
        matches!(self, Self::Off | Self::Sweeps)
    }

    /// For a signal of this length, if it is known.
    pub(crate) fn validate(&self, samples: Option<usize>) -> Result<()> {
        match self {
            Self::Off | Self::Sweeps | Self::Search | Self::Waveforms => Ok(()),
            Self::Guided(guide) => guide.validate(samples),
            Self::Given(curves) => curves.validate(samples),
        }
    }
}
