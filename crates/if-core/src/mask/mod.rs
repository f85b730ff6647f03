//! Chooses each IMF's mask length, and ends the outer loop.

mod gap;
mod joint;

use std::ops::ControlFlow::{self, Break, Continue};

pub use joint::JointRule;

use crate::channel::Channel;
use crate::error::require;
use crate::filter::{check_mask, first_zero, longest_mask};
use crate::{EndReason, Result, Settings};
use gap::GapFinder;
use joint::Pace;

/// A spectral peak counts if it has this share of the strongest one's power.
const SIGNIFICANT_POWER: f64 = 0.01;

/// How the mask length l is chosen, with ν from [`Settings::nu`].
///
/// Unless the masks are given, a length that is not above the previous one, p, becomes ⌈11p/10⌉.
/// Without that guard Algorithm 2 can stall.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum MaskRule {
    /// The mask, and the steps to go with it, that cut most cleanly through the highest gap in the
    /// remainder's spectrum. A remainder that is one oscillation already, such as a sweep, is taken
    /// whole. Where there is no gap, [`Extrema`](Self::Extrema).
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
            Self::Percentile(p) => require((0.0..=100.0).contains(p), "percentile", p, "from 0 to 100"),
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

/// A mask length, and its steps if the rule chose those too.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Choice {
    pub mask_length: f64,
    pub steps: Option<usize>,
}

pub(crate) struct MaskChooser {
    nu: f64,
    previous: f64,
    gaps: Option<GapFinder>,
    /// Whether the signal has run out of IMFs before [`Settings::imfs`]. Each further one takes a single step.
    pub is_padding: bool,
}

impl MaskChooser {
    pub fn new(settings: &Settings, samples: usize) -> Result<Self> {
        let period = settings.boundary.period(samples);
        if let MaskRule::Given(masks) = &settings.mask_rule {
            masks.iter().try_for_each(|&mask_length| check_mask(mask_length, period))?;
        }
        let nu = settings.nu.unwrap_or_else(|| first_zero(&settings.shape, settings.scaling));
        let gaps = (settings.mask_rule == MaskRule::Gap).then(|| GapFinder::new(settings, nu, samples));
        Ok(Self { nu, previous: 0.0, gaps, is_padding: false })
    }

    /// The mask of IMF `index`, or why there is no such IMF.
    pub fn choose(
        &mut self,
        settings: &Settings,
        channels: &[Channel],
        index: usize,
    ) -> ControlFlow<EndReason, Choice> {
        if let MaskRule::Given(masks) = &settings.mask_rule {
            let given = |&mask_length| Continue(Choice { mask_length, steps: None });
            return masks.get(index).map_or(Break(EndReason::MasksUsed), given);
        }
        let found = if self.is_padding {
            Break(EndReason::FewExtrema)
        } else {
            self.by_rule(settings, channels, index)
        };
        let wanted = settings.imfs.map_or(0, |imfs| imfs.saturating_sub(index));
        if found.is_continue() || wanted == 0 {
            return found;
        }
        self.previous = padding_mask(self.previous, channels[0].signal.len() as f64, wanted, self.is_padding);
        self.is_padding = true;
        Continue(Choice { mask_length: self.previous, steps: None })
    }

    fn by_rule(
        &mut self,
        settings: &Settings,
        channels: &[Channel],
        index: usize,
    ) -> ControlFlow<EndReason, Choice> {
        let follows_sweep = self.gaps.as_ref().is_some_and(|gaps| gaps.follows_sweep);
        let is_trend = |channel: &Channel| {
            channel.extrema < settings.min_extrema
                || channel.is_ripple(settings.min_extrema)
                || follows_sweep && channel.is_end_effect()
        };
        if channels.iter().all(is_trend) {
            return Break(EndReason::FewExtrema);
        }
        if index >= settings.max_imfs {
            return Break(EndReason::MaxImfs);
        }
        let pace = || Pace::of(channels, settings.joint_rule);
        let proposed = match settings.mask_rule {
            MaskRule::Percentile(p) => self.formula(percentile_distance(&pace().positions(), p)),
            MaskRule::SpectralPeak => self.nu / highest_peak(channels),
            _ => self.formula(channels[0].signal.len() as f64 / pace().count() as f64),
        };
        let proposed = proposed.max(2.0);
        let mask_length =
            if proposed > self.previous { proposed } else { (11.0 * self.previous / 10.0).ceil() };
        let cut =
            self.gaps.as_mut().and_then(|gaps| gaps.find(settings, channels, self.previous, mask_length));
        let choice = cut.unwrap_or(Choice { mask_length, steps: None });
        if choice.mask_length > longest_mask(channels[0].period) {
            return Break(EndReason::MaskLimit);
        }
        self.previous = choice.mask_length;
        Continue(choice)
    }

    /// 2⌊νd⌋. The nudge keeps a product that should be whole from rounding down.
    fn formula(&self, distance: f64) -> f64 {
        2.0 * (self.nu * distance * (1.0 + 4.0 * f64::EPSILON)).floor()
    }
}

/// The next of `wanted` masks that go evenly by ratio up to half the record, so that each leaves
/// something for the next. `has_begun` says that the previous mask was one of them.
pub(crate) fn padding_mask(previous: f64, samples: f64, wanted: usize, has_begun: bool) -> f64 {
    let longest = (samples / 2.0).max(4.0);
    let from = if has_begun { previous } else { previous.clamp(2.0, longest / 2.0) };
    from * (longest / from).powf((wanted as f64).recip())
}

/// Interpolates linearly between the sorted distances.
fn percentile_distance(positions: &[f64], percentile: f64) -> f64 {
    let mut distances: Vec<f64> = positions.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let Some(last) = distances.len().checked_sub(1) else { return 0.0 };
    let rank = percentile / 100.0 * last as f64;
    let (_, &mut below, longer) = distances.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let above = longer.iter().copied().reduce(f64::min).unwrap_or(below);
    below + rank.fract() * (above - below)
}

/// In cycles per sample.
fn highest_peak(channels: &[Channel]) -> f64 {
    let powers = joint::pooled_spectrum(channels, Channel::bin_powers);
    let strongest = powers.iter().skip(1).copied().fold(0.0, f64::max);
    let mut bin =
        powers.iter().rposition(|&power| power >= SIGNIFICANT_POWER * strongest).unwrap_or(1).max(1);
    // The margin keeps round-off from finding peaks in a flat spectrum.
    while bin > 1 && powers[bin - 1] > powers[bin] * (1.0 + 1e-6) {
        bin -= 1;
    }
    bin as f64 / channels[0].period as f64
}
