//! Masks and steps that cut at given frequencies.

use crate::error::require;
pub use crate::filter::responses;
use crate::filter::{MOST_LOBES, blackman, first_zero};
use crate::numerics::sorted_by;
use crate::{Result, Scaling, Settings, Shape, StopRule};

/// The most of a frequency above the cut that may stay behind, in the filter's side lobes.
const LEAK: f64 = 2e-3;

/// A longer mask has the same response, stretched.
const SMOOTH_MASK: f64 = 256.0;

/// The share that a band keeps of a tone in its middle. It leaves room for the ends of a record to lose as much again.
const KEPT: f64 = 0.992;

/// Each tap is a mean over its sample, so a sinc's response sags towards Nyquist. These steps make up for that.
const SINC_STEPS: usize = 16;

/// Across a narrow band, the frequencies must differ by so many cycles in the record.
const FEWEST_BEATS: f64 = 5.0;

/// T = (1 − λ)ᵐ: the share of each frequency, in cycles per sample, that goes to the IMF.
pub fn kept_shares(settings: &Settings, mask_length: f64, steps: usize, frequencies: &[f64]) -> Vec<f64> {
    let stretch = (mask_length / SMOOTH_MASK.max(64.0 * settings.shape.lengthening())).max(1.0);
    let scaled: Vec<f64> = frequencies.iter().map(|frequency| (frequency * stretch).min(0.5)).collect();
    let bases = responses(&settings.shape, settings.scaling, mask_length / stretch, &scaled);
    // Squaring is far quicker, but its round-off grows with the steps.
    let power = |kept: f64| if steps <= 256 { kept.powi(steps as i32) } else { kept.powf(steps as f64) };
    bases.into_iter().map(|base| power((1.0 - base * base).max(0.0))).collect()
}

/// 1 − T: the share that stays in the trend.
pub fn passed_shares(settings: &Settings, mask_length: f64, steps: usize, frequencies: &[f64]) -> Vec<f64> {
    kept_shares(settings, mask_length, steps, frequencies).into_iter().map(|kept| 1.0 - kept).collect()
}

/// Blackman's window. Many steps make a cut sharp, but also raise the side lobes, and the presets'
/// filter has side lobes a thousand times as high as this one.
pub fn band_shape() -> Vec<f64> {
    (-16..=16).map(|point| (1e6 * blackman(f64::from(point) / 16.0)).round().max(0.0) / 1e6).collect()
}

/// Refuses a record that is too short to tell the two cutoffs of a narrow band apart.
pub(crate) fn check_length(shape: &Shape, masks: &[f64], samples: usize) -> Result<()> {
    let Shape::Sinc(lobes) = shape else { return Ok(()) };
    let narrow = masks.windows(2).filter(|pair| pair[0] < pair[1] && pair[1] < 2.0 * pair[0]);
    let least = narrow
        .map(|pair| FEWEST_BEATS / (lobes + 1.0) / (pair[0].recip() - pair[1].recip()))
        .fold(0.0, f64::max)
        .round();
    let rule =
        format!("at least {least} samples for so narrow a band; widen the band, or take a longer record");
    require(samples as f64 >= least, "the signal's length", samples, &rule)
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
    /// tone on a cut goes to each side. The presets' shape gives way to one that is as sharp as the narrowest band needs:
    /// each keeps over 98% of a tone in its middle. A signal that is too short for that is refused.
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
    /// If a frequency is not between 0 and ½, or is given twice, or two are within about a thousandth of each other.
    pub fn with_bands(self, frequencies: &[f64]) -> Result<Self> {
        self.validate()?;
        let cuts = sorted_by(frequencies.iter().copied(), |cut| -cut);
        let is_valid = (1..=1000).contains(&cuts.len())
            && cuts.is_sorted_by(|a, b| a > b)
            && cuts.iter().all(|cut| (1e-15..0.5).contains(cut));
        require(
            is_valid,
            "bands",
            frequencies,
            "1 to 1000 different frequencies between 0 and half the rate",
        )?;
        if self.shape != Shape::FokkerPlanck {
            return Ok(self.cutting_at(&cuts).0);
        }
        let smooth = self.clone().with_shape(Shape::Samples(band_shape().into()));
        // A sinc's edge is about two cycles per mask length wide, so no fewer lobes will do.
        let closest = [0.5].iter().chain(&cuts).zip(&cuts).map(|(a, b)| (a - b) / a).fold(1.0, f64::min);
        let lobes = std::iter::successors(Some((1.5 / closest).ceil()), |lobes| Some((1.15 * lobes).ceil()));
        let sinc = |lobes| Self { shape: Shape::Sinc(lobes), scaling: Scaling::Linear, ..self.clone() };
        let all = [smooth].into_iter().chain(lobes.take_while(|&lobes| lobes <= MOST_LOBES).map(sinc));
        let sharp = all.map(|own| own.cutting_at(&cuts)).find(|own| own.1 >= KEPT);
        let rule = "further apart, or further from half the rate, for the steps that are allowed";
        sharp.map(|own| own.0).ok_or_else(|| crate::Error::setting("bands", frequencies, rule))
    }

    /// At these falling frequencies; and the least that a band keeps of a tone in its middle.
    fn cutting_at(self, cuts: &[f64]) -> (Self, f64) {
        let (zero, steps) = if let Shape::Sinc(lobes) = self.shape {
            (lobes + 3.0, SINC_STEPS)
        } else {
            let zero = first_zero(&self.shape, self.scaling);
            let beyond: Vec<f64> =
                (0..256).map(|point| (zero + f64::from(point) / 32.0) / SMOOTH_MASK).collect();
            let lobe = passed_shares(&self, SMOOTH_MASK, 1, &beyond).into_iter().fold(0.0, f64::max);
            (zero, (LEAK / lobe) as usize)
        };
        let steps = steps.clamp(1, self.max_steps);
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
        let masks: Vec<f64> = cuts.iter().map(mask).collect();
        let kept = |band: usize| {
            let (above, kept) =
                (band.checked_sub(1), |cut: usize, at: f64| kept_shares(&self, masks[cut], steps, &[at])[0]);
            let middle = cuts[band].midpoint(above.map_or(0.5, |above| cuts[above]));
            kept(band, middle) * above.map_or(1.0, |above| 1.0 - kept(above, middle))
        };
        let least = (0..cuts.len()).map(kept).fold(1.0, f64::min);
        (self.with_masks(masks).with_stop_rules([StopRule::Fixed(steps)]), least)
    }
}
