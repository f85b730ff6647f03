//! The result of a decomposition.

use std::sync::Arc;

use crate::{Curves, StopReason};

/// How one IMF was found. Its samples are a row of the [`Decomposition`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Imf {
    /// l, the filter's half support in samples.
    pub mask_length: f64,
    /// m, the number of times that the moving average was subtracted.
    pub steps: usize,
    /// SD of the last step: ‖s<sub>m</sub> − s<sub>m−1</sub>‖ / ‖s<sub>m−1</sub>‖.
    pub sd: f64,
    /// Why the inner loop ended; among joint channels, in the one that needed most steps.
    pub stop_reason: StopReason,
    /// Whether a sample exceeds [`Settings::eta`](crate::Settings::eta) in size.
    pub significant: bool,
}

impl Imf {
    /// That of the [lone spikes](crate::LoneSpikes).
    pub const SPIKES: Self =
        Self { mask_length: 0.0, steps: 0, sd: 0.0, stop_reason: StopReason::Spike, significant: true };

    /// That of a component that follows a frequency track.
    pub fn followed(mask_length: f64, steps: usize, sd: f64, significant: bool) -> Self {
        Self { mask_length, steps, sd, stop_reason: StopReason::Followed, significant }
    }

    /// As a [`Schedule`] has them.
    pub fn mask_and_steps(&self) -> (f64, usize) {
        (self.mask_length, self.steps)
    }
}

/// Why the outer loop ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum EndReason {
    /// The remainder has fewer than [`Settings::min_extrema`](crate::Settings::min_extrema) extrema or,
    /// under the gap rule, is mostly too slow to have so many.
    FewExtrema,
    /// There are [`Settings::max_imfs`](crate::Settings::max_imfs) IMFs; the trend still oscillates.
    MaxImfs,
    /// Every given mask has been used.
    MasksUsed,
    /// The next mask would pass the limit of [`Filter::new`](crate::Filter::new).
    MaskLimit,
}

/// The mask length and the steps of each IMF, and any tracks, for
/// [`Settings::with_schedule`](crate::Settings::with_schedule).
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Schedule {
    masks_and_steps: Vec<(f64, usize)>,
    curves: Option<Arc<Curves>>,
}

impl Schedule {
    /// Each IMF's mask length and steps.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (f64, usize)> {
        self.masks_and_steps.iter().copied()
    }

    /// The tracks that the first IMFs follow.
    pub fn curves(&self) -> Option<&Arc<Curves>> {
        self.curves.as_ref()
    }

    /// Lets the first IMFs follow curves, which bring their own masks and steps.
    #[must_use]
    pub fn with_curves(self, curves: Option<Arc<Curves>>) -> Self {
        Self { curves, ..self }
    }
}

impl FromIterator<(f64, usize)> for Schedule {
    fn from_iter<I: IntoIterator<Item = (f64, usize)>>(masks_and_steps: I) -> Self {
        Self { masks_and_steps: masks_and_steps.into_iter().collect(), curves: None }
    }
}

/// A signal as a sum of components: the IMFs from fast to slow, then the trend, which is always there.
#[derive(Debug, Clone, PartialEq)]
pub struct Decomposition {
    pub(crate) values: Vec<f64>,
    pub(crate) imfs: Vec<Imf>,
    pub(crate) end_reason: EndReason,
    pub(crate) curves: Option<Arc<Curves>>,
}

impl Decomposition {
    /// The length of the signal and of each component.
    pub fn samples(&self) -> usize {
        self.values.len() / (self.imfs.len() + 1)
    }

    /// How each IMF was found. Its samples are among the [`rows`](Self::rows).
    #[doc(alias = "imfs")]
    pub fn details(&self) -> &[Imf] {
        &self.imfs
    }

    /// The samples of IMF `index`, from 0. The component after the last IMF is the trend.
    ///
    /// # Panics
    /// If `index` is past the trend.
    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.samples()..][..self.samples()]
    }

    /// The IMFs and then the trend. Their sum is the signal, to round-off.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + DoubleEndedIterator + Clone {
        self.values.chunks_exact(self.samples())
    }

    /// What the IMFs leave, the signal's mean included.
    pub fn trend(&self) -> &[f64] {
        self.row(self.imfs.len())
    }

    /// Why there are no more IMFs.
    pub fn end_reason(&self) -> EndReason {
        self.end_reason
    }

    /// The tracks that the first components follow. `None` without seasons or a [`CurveRule`](crate::CurveRule).
    pub fn curves(&self) -> Option<&Arc<Curves>> {
        self.curves.as_ref()
    }

    /// The masks and steps, to replay on another signal. With tracks, it must be as long as this one.
    pub fn schedule(&self) -> Schedule {
        self.imfs.iter().map(Imf::mask_and_steps).collect::<Schedule>().with_curves(self.curves.clone())
    }

    /// The same run with other components, which lie one after another: one for each of `imfs`, and the trend.
    #[doc(hidden)]
    #[must_use]
    pub fn with_rows(&self, values: Vec<f64>, imfs: Vec<Imf>) -> Self {
        Self { values, imfs, end_reason: self.end_reason, curves: self.curves.clone() }
    }

    /// For what was set aside before the signal was decomposed: each IMF with its samples, and then the trend's.
    #[doc(hidden)]
    pub fn rows_mut(&mut self) -> impl Iterator<Item = (Option<Imf>, &mut [f64])> {
        let samples = self.samples();
        self.imfs.iter().copied().map(Some).chain([None]).zip(self.values.chunks_exact_mut(samples))
    }

    /// All components, one after another.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The same, without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }
}
