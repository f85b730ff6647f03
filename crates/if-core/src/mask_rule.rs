//! The ways of choosing a mask length.

use std::sync::Arc;

use crate::error::require;
use crate::theory::LocalMethod;
use crate::{Error, Result};

/// How the mask length l is chosen, with ν from [`Settings::nu`](crate::Settings::nu).
///
/// Unless the masks are given, a length that is not above the previous one, p, becomes ⌈11p/10⌉.
/// Without that guard Algorithm 2 can stall.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum MaskRule {
    /// The mask, and the steps to go with it, that cut most cleanly through the highest gap in the
    /// remainder's spectrum. A remainder that is one oscillation already, such as a sweep, is taken
    /// whole. Where there is no gap, [`Extrema`](Self::Extrema), rounded up to a third of an octave.
    Gap,
    /// The paper's formula: l = 2⌊νn/k⌋, for k extrema in n samples.
    Extrema,
    /// l = 2⌊νd⌋, where d is this percentile, from 0 to 100, of the distances between extrema.
    Percentile(f64),
    /// l = ν/f, where f is the highest frequency at which the spectrum has a peak of at least a
    /// tenth of the largest one's amplitude.
    SpectralPeak,
    /// These lengths, which give exactly one IMF each, whatever the signal.
    Given(Vec<f64>),
    /// That of MATLAB FIF 2.12: l = 2 round(νd), for a distance d between extrema. Any turn is one, whatever its prominence.
    Fif(Alpha),
    /// Masks that vary over the record, which give exactly one IMF each.
    Local {
        /// How they make a moving average.
        method: LocalMethod,
        /// For each IMF, a length for each sample, or one for all.
        masks: Vec<Arc<[f64]>>,
    },
}

/// Which distance between extrema sets a mask: MATLAB FIF's option `alpha`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Alpha {
    /// The length over the number of extrema.
    Average,
    /// That or the 30th percentile, whichever is less.
    AlmostMin,
    /// From 0 to 100.
    Percentile(f64),
}

impl MaskRule {
    /// The number of IMFs, if the masks are given.
    pub fn count(&self) -> Option<usize> {
        match self {
            Self::Given(masks) => Some(masks.len()),
            Self::Local { masks, .. } => Some(masks.len()),
            _ => None,
        }
    }

    /// Whether the masks vary over the record.
    pub fn is_local(&self) -> bool {
        matches!(self, Self::Local { .. })
    }

    /// The length of a given mask, or its harmonic mean if it varies.
    pub(crate) fn length(&self, index: usize) -> Option<f64> {
        match self {
            Self::Given(masks) => masks.get(index).copied(),
            Self::Local { masks, .. } => masks
                .get(index)
                .map(|own| own[0] * (own.len() as f64 / own.iter().map(|l| own[0] / l).sum::<f64>())),
            _ => None,
        }
    }

    /// `cell` is the finest spacing.
    pub(crate) fn validate(&self, cell: f64) -> Result<()> {
        match self {
            Self::Percentile(p) | Self::Fif(Alpha::Percentile(p)) => {
                require((0.0..=100.0).contains(p), "the percentile", p, "from 0 to 100")
            }
            Self::Given(masks) => masks.iter().try_for_each(|l| {
                require(
                    (2.0 * cell..f64::INFINITY).contains(l),
                    "a mask length",
                    l,
                    &format!("finite and at least {}", 2.0 * cell),
                )
            }),
            Self::Local { masks, .. } => masks.iter().enumerate().try_for_each(|(mask, lengths)| {
                let Some(index) = lengths.iter().position(|l| !(2.0..f64::INFINITY).contains(l)) else {
                    return Ok(());
                };
                let value = format_args!("{:?} at index {index} of mask {mask} (from 0)", lengths[index]);
                Err(Error::setting("a mask length", value, "finite and at least 2"))
            }),
            Self::Gap | Self::Extrema | Self::SpectralPeak | Self::Fif(_) => Ok(()),
        }
    }
}

/// Whose extrema set the mask when channels are decomposed jointly.
///
/// Flat channels are ignored, and a single channel is decomposed as it would be alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum JointRule {
    /// Each channel's extrema are counted, and the channel with the most sets the mask. The
    /// channels' units do not matter.
    Pooled,
    /// The extrema of the angle between successive sample vectors, each channel less its mean
    /// (A. Cicone and E. Pellegrino, *Multivariate Fast Iterative Filtering for the decomposition
    /// of nonstationary signals*, IEEE Transactions on Signal Processing 70, 2022). Where the
    /// angle has fewer than two, [`Pooled`](Self::Pooled).
    Angle,
}
