//! The ways of choosing a mask length.

use crate::Result;
use crate::error::require;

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
}

impl MaskRule {
    /// `cell` is the finest spacing.
    pub(crate) fn validate(&self, cell: f64) -> Result<()> {
        match self {
            Self::Percentile(p) => require((0.0..=100.0).contains(p), "the percentile", p, "from 0 to 100"),
            Self::Given(masks) => masks.iter().try_for_each(|l| {
                require(
                    (2.0 * cell..f64::INFINITY).contains(l),
                    "a mask length",
                    l,
                    &format!("finite and at least {}", 2.0 * cell),
                )
            }),
            Self::Gap | Self::Extrema | Self::SpectralPeak => Ok(()),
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
