//! Samples that were never measured: before the first, after the last, and in gaps.

use if_core::Result;
use if_core::boundary::with_predicted_period;
use if_core::numerics::Line;
use if_core::numerics::prediction::{WINDOW, fade_out, filter_of_end};
use serde::{Deserialize, Serialize};

/// The model for gaps is fitted to so many samples, and anew if it is older than this.
pub(crate) const GAP_WINDOW: usize = WINDOW;
const GAP_MODEL_AGE: u64 = 64;

/// The least-squares line, and the unit of what it leaves.
pub(crate) struct Level {
    line: Line,
    unit: f64,
}

impl Level {
    /// With what it leaves of `samples`, which must not be empty.
    pub fn of(samples: &[f64]) -> (Self, Vec<f64>) {
        let unit =
            samples.iter().fold(1e-290, |peak, sample| if sample.abs() > peak { sample.abs() } else { peak });
        let mut rest: Vec<f64> = samples.iter().map(|sample| sample * unit.recip()).collect();
        let line = Line::fitted_to(&rest);
        line.remove_from(&mut rest);
        (Self { line, unit }, rest)
    }
}

/// What follows `samples`: the boundary's forecast, which fades to their line.
pub(crate) fn continued(samples: &[f64], count: usize) -> Result<Vec<f64>> {
    let (level, rest) = Level::of(samples);
    let period = if samples.len() > 1 {
        with_predicted_period(&rest, 1.0, usize::MAX, |period| period.to_vec())?
    } else {
        rest
    };
    let forecast = &period[samples.len()..][..(period.len() - samples.len()) / 2];
    let sample = |step: usize| {
        let foretold = forecast.get(step).map_or(0.0, |value| value * fade_out(step, forecast.len()));
        level.unit * (level.line.at(samples.len() + step) + foretold)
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
            let Level { line, unit } = Level::of(recent).0;
            let mean = line.at(0).midpoint(line.at(recent.len() - 1));
            let centred: Vec<f64> = recent.iter().map(|sample| sample / unit - mean).collect();
            (self.filter, self.mean) = (filter_of_end(&centred, 4, 1e-10), mean * unit);
            self.expires = seen + GAP_MODEL_AGE.min(seen / 4);
        }
        self.last_gap = seen;
        let terms = self.filter[1..].iter().zip(past.iter().rev());
        terms.fold(self.mean, |sum, (tap, sample)| sum - tap * (sample - self.mean))
    }
}
