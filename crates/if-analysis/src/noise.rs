//! Whether an IMF holds more than noise would put in it.
//!
//! The masks and steps say what share of each frequency an IMF takes. With the background, that
//! gives the variance that noise alone would leave in it, and how much that would scatter.

use if_core::support::kept_shares;
use if_core::{Imf, Settings, StopReason};

use crate::Summary;
use crate::background::Background;

/// An IMF whose p-value is under this is not noise.
pub const LEVEL: f64 = 0.05;

/// Frequencies per octave at which the shares are taken.
const POINTS_PER_OCTAVE: f64 = 24.0;

/// The background is fitted, and the cuts are chosen by the data. So it is taken as unsure by this
/// share, and the scatter as this much wider. `benches/run repairs` shows the false alarms that result.
const DOUBT: f64 = 0.22;
const WIDER: f64 = 1.2;

/// A followed row has about this many degrees of freedom to a mask length.
const FREEDOM_PER_MASK: f64 = 5.0;

/// Takes a signal's IMFs in their order.
pub struct NoiseTest<'a> {
    settings: &'a Settings,
    samples: f64,
    background: Background,
    frequencies: Vec<f64>,
    /// The share of each frequency that the IMFs so far have left.
    left: Vec<f64>,
}

impl<'a> NoiseTest<'a> {
    /// Fits the background.
    pub fn new(signal: &[f64], settings: &'a Settings) -> Self {
        let samples = signal.len() as f64;
        let points = (POINTS_PER_OCTAVE * (2.0 * samples).log2()) as u32;
        let frequencies: Vec<f64> =
            (0..points).map(|point| 0.5 * (-(f64::from(point) + 0.5) / POINTS_PER_OCTAVE).exp2()).collect();
        Self {
            settings,
            samples,
            background: Background::of(signal),
            left: vec![1.0; frequencies.len()],
            frequencies,
        }
    }

    /// The p-value of the next IMF.
    pub fn of(&mut self, imf: &Imf, summary: &Summary) -> f64 {
        self.of_parts(imf.mask_length, imf.steps, imf.stop_reason == StopReason::Followed, summary)
    }

    /// The same, from what a stored result keeps.
    pub fn of_parts(&mut self, mask_length: f64, steps: usize, is_followed: bool, summary: &Summary) -> f64 {
        let variance = (summary.amplitude / self.background.unit).powi(2) / 2.0;
        if variance == 0.0 || mask_length < 2.0 {
            return 1.0;
        }
        if is_followed {
            let freedom = (FREEDOM_PER_MASK * self.samples / mask_length).max(2.0);
            let frequency = summary.mean_period.map_or(self.samples.recip(), f64::recip);
            // A curve that was searched for is the best of about as many as it has cycles.
            let tries = (frequency * self.samples).max(1.0);
            return (tries
                * tail(variance / (self.background.at(frequency) * freedom / self.samples), freedom))
            .min(1.0);
        }
        let (mut expected, mut scatter) = (0.0, 0.0);
        let kept = kept_shares(self.settings, mask_length, steps, &self.frequencies);
        for ((&frequency, left), kept) in self.frequencies.iter().zip(&mut self.left).zip(kept) {
            let (power, width) = (
                (*left * kept).powi(2) * self.background.at(frequency),
                2.0 * frequency * 2f64.ln() / POINTS_PER_OCTAVE,
            );
            (expected, scatter) = (expected + power * width, scatter + power * power * width);
            *left *= 1.0 - kept;
        }
        if scatter > 0.0 {
            tail(variance / expected, (self.samples * expected * expected / scatter).max(1.0))
        } else {
            1.0
        }
    }
}

/// The chance that χ² over its degrees of freedom exceeds `ratio`, by Wilson and Hilferty's cube root.
fn tail(ratio: f64, freedom: f64) -> f64 {
    let variance = 2.0 / (9.0 * freedom);
    let score = (ratio.cbrt() - 1.0 + variance) / (WIDER * (variance + DOUBT * DOUBT / 9.0).sqrt());
    0.5 * libm::erfc(score / 2f64.sqrt())
}
