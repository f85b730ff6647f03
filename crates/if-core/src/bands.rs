//! Masks and steps that cut at given frequencies.

use std::f64::consts::PI;

use crate::error::require;
use crate::filter::first_zero;
pub use crate::filter::responses;
use crate::{MaskRule, Result, Settings, Shape, StopRule};

/// The most of a frequency above the cut that may stay behind, in the filter's side lobes.
const LEAK: f64 = 2e-3;

/// A longer mask has the same response, stretched.
const SMOOTH_MASK: f64 = 256.0;

/// T = (1 − λ)ᵐ: the share of each frequency, in cycles per sample, that goes to the IMF.
pub fn kept_shares(settings: &Settings, mask_length: f64, steps: usize, frequencies: &[f64]) -> Vec<f64> {
    let stretch = (mask_length / SMOOTH_MASK).max(1.0);
    let scaled: Vec<f64> = frequencies.iter().map(|frequency| (frequency * stretch).min(0.5)).collect();
    let bases = responses(&settings.shape, settings.scaling, mask_length / stretch, &scaled);
    bases.into_iter().map(|base| (1.0 - base * base).max(0.0).powf(steps as f64)).collect()
}

/// 1 − T: the share that stays in the trend.
pub fn passed_shares(settings: &Settings, mask_length: f64, steps: usize, frequencies: &[f64]) -> Vec<f64> {
    kept_shares(settings, mask_length, steps, frequencies).into_iter().map(|kept| 1.0 - kept).collect()
}

/// Blackman's window. Many steps make a cut sharp, but also raise the side lobes, and the presets'
/// filter has side lobes a thousand times as high as this one.
pub fn band_shape() -> Vec<f64> {
    let height = |cosine: f64| 0.34 + 0.5 * cosine + 0.16 * cosine * cosine;
    (-16..=16)
        .map(|point: i32| (1e6 * height((f64::from(point.abs()) * PI / 16.0).cos())).round().max(0.0) / 1e6)
        .collect()
}

impl Settings {
    /// As [`with_bands`](Self::with_bands), at these periods in samples.
    ///
    /// # Errors
    /// If a period is not over 2, or is given twice.
    pub fn with_band_periods(self, periods: &[f64]) -> Result<Self> {
        self.with_bands(&Vec::from_iter(periods.iter().map(|period| period.recip())))
    }

    /// Cuts at these frequencies, in cycles per sample and in any order, whatever the signal. There
    /// is an IMF for each, with what lies above it, and the trend lies under the lowest. Half of a
    /// tone on a cut goes to each side. The presets' shape gives way to one that allows sharper cuts.
    ///
    /// ```
    /// use if_core::{Engine, Settings};
    ///
    /// let signal: Vec<f64> = (0..600).map(f64::from).map(|t| t.sin() + (t / 5.0).sin()).collect();
    /// let result = if_direct::DirectEngine::new().decompose(&signal, &Settings::default().with_bands(&[0.01, 0.08])?)?;
    /// assert!((result.row(1)[300] - 60f64.sin()).abs() < 0.01);
    /// # Ok::<(), if_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a frequency is not between 0 and ½, or is given twice.
    pub fn with_bands(mut self, frequencies: &[f64]) -> Result<Self> {
        self.validate()?;
        let mut cuts = frequencies.to_vec();
        cuts.sort_by(|a, b| b.total_cmp(a));
        let is_valid = (1..=1000).contains(&cuts.len())
            && cuts.is_sorted_by(|a, b| a > b)
            && cuts.iter().all(|cut| (1e-15..0.5).contains(cut));
        require(
            is_valid,
            "bands",
            frequencies,
            "1 to 1000 different frequencies between 0 and half the rate",
        )?;
        if self.shape == Shape::FokkerPlanck {
            self.shape = Shape::Samples(band_shape().into());
        }
        let zero = first_zero(&self.shape, self.scaling);
        let beyond: Vec<f64> = (0..256).map(|point| (zero + f64::from(point) / 32.0) / SMOOTH_MASK).collect();
        let lobe = kept_shares(&self, SMOOTH_MASK, 1, &beyond)
            .into_iter()
            .fold(0.0, |most, kept| (1.0 - kept).max(most));
        let steps = ((LEAK / lobe) as usize).clamp(1, self.max_steps);
        let mask = |&cut: &f64| {
            let (mut short, mut long) = (2.0, (zero / cut).max(2.0) + 2.0);
            for _ in 0..50 {
                let middle = f64::midpoint(short, long);
                if kept_shares(&self, middle, steps, &[cut])[0] < 0.5 {
                    short = middle
                } else {
                    long = middle
                }
            }
            long
        };
        let masks = MaskRule::Given(cuts.iter().map(mask).collect());
        Ok(self.with_mask_rule(masks).with_stop_rules([StopRule::Fixed(steps)]))
    }
}
