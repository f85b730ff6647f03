//! Samples that were never measured: before the first, after the last, and in gaps.

use std::f64::consts::PI;

use if_core::Result;
use if_core::support::{burg_filter, predicted_period};
use serde::{Deserialize, Serialize};

/// The model for gaps is fitted to so many samples, and anew if it is older than this.
pub(crate) const GAP_WINDOW: usize = 1024;
const GAP_MODEL_AGE: u64 = 64;

/// The least-squares line, and the unit of what it leaves.
pub(crate) struct Level {
    middle: f64,
    mean: f64,
    slope: f64,
    unit: f64,
}

impl Level {
    /// With what it leaves of `samples`, which must not be empty.
    pub fn of(samples: &[f64]) -> (Self, Vec<f64>) {
        let unit =
            samples.iter().fold(1e-290, |peak, sample| if sample.abs() > peak { sample.abs() } else { peak });
        let (count, middle, scale) = (samples.len() as f64, (samples.len() - 1) as f64 / 2.0, unit.recip());
        let points = || {
            (0..)
                .map(move |index: i32| f64::from(index) - middle)
                .zip(samples.iter().map(move |sample| sample * scale))
        };
        let (sum, moment) =
            points().fold((0.0, 0.0), |(sum, moment), (place, value)| (sum + value, moment + place * value));
        let (mean, slope) = (sum / count, moment / (count * (count * count - 1.0) / 12.0).max(0.5));
        (
            Self { middle, mean, slope, unit },
            points().map(|(place, value)| value - mean - slope * place).collect(),
        )
    }
}

/// What follows `samples`: the boundary's forecast, which fades to their line.
pub(crate) fn continued(samples: &[f64], count: usize) -> Result<Vec<f64>> {
    let (level, rest) = Level::of(samples);
    let period = if samples.len() > 1 { predicted_period(&rest, 1.0)? } else { rest };
    let forecast = &period[samples.len()..][..(period.len() - samples.len()) / 2];
    let sample = |step: usize| {
        let fade = || 0.5 + 0.5 * (PI * (2.0 * step as f64 / forecast.len() as f64 - 1.0).max(0.0)).cos();
        let line = level.mean + level.slope * ((samples.len() + step) as f64 - level.middle);
        level.unit * (line + forecast.get(step).map_or(0.0, |value| value * fade()))
    };
    Ok((0..count).map(sample).collect())
}

/// Foretells one sample. In a long gap its forecasts settle at the recent mean.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct GapModel {
    filter: Vec<f64>,
    mean: f64,
    /// The count of samples at which it is out of date, unless a gap is still going on.
    expires: u64,
    last_gap: u64,
}

impl GapModel {
    /// `past` must not be empty, and `seen` counts all samples so far.
    pub fn next(&mut self, past: &[f64], seen: u64) -> f64 {
        if self.filter.is_empty() || seen >= self.expires && seen != self.last_gap.wrapping_add(1) {
            let recent = &past[past.len().saturating_sub(GAP_WINDOW)..];
            let level = Level::of(recent).0;
            let centred: Vec<f64> = recent.iter().map(|sample| sample / level.unit - level.mean).collect();
            (self.filter, self.mean) = (burg_filter(&centred, 4, 1e-10), level.mean * level.unit);
            self.expires = seen + GAP_MODEL_AGE.min(seen / 4);
        }
        self.last_gap = seen;
        let terms = self.filter[1..].iter().zip(past.iter().rev());
        terms.fold(self.mean, |sum, (tap, sample)| sum - tap * (sample - self.mean))
    }
}
