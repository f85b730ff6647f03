//! Which rows follow a curve.

use std::sync::Arc;

use crate::{Curves, Guide, Result};

/// Where the curves come from that the first rows follow. What those rows leave is decomposed as usual.
///
/// All but [`Off`](Self::Off) need the crate `iterfilt`, or `if-track`. An engine on its own refuses them.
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
    /// The orders of a known curve, from `iterfilt::guided`, come first, then what a search finds beside them.
    Guided(Arc<Guide>),
    /// These, from an earlier result. The rows that follow them are linear in the signal.
    Given(Arc<Curves>),
}

impl CurveRule {
    /// Whether it is [`Off`](Self::Off).
    pub fn is_off(&self) -> bool {
        *self == Self::Off
    }

    /// For a signal of this length, if it is known.
    pub(crate) fn validate(&self, samples: Option<usize>) -> Result<()> {
        match self {
            Self::Off | Self::Search | Self::Waveforms => Ok(()),
            Self::Guided(guide) => guide.validate(samples),
            Self::Given(curves) => curves.validate(samples),
        }
    }
}
