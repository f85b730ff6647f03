//! Extends a signal to the one period that the engines see.

mod burg;
mod predict;
mod resample;

use std::f64::consts::PI;

use crate::Result;
use crate::passes::{Line, sum_by};
use crate::support::zeroed;

/// How a signal goes on past its ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Boundary {
    /// The signal repeats, as in the paper.
    Periodic,
    /// The signal is mirrored about its end samples.
    Reflect,
    /// The line through the end samples is set aside, and the rest is mirrored and negated.
    Antireflect,
    /// The least-squares line is set aside, and the rest is continued both ways by linear
    /// prediction, each band at its own rate. Unlike the others, this is not linear in the signal.
    Predict,
}

impl Boundary {
    /// The length of one period of the extended signal.
    ///
    /// ```
    /// assert_eq!(if_core::Boundary::Reflect.period(100), 198);
    /// ```
    pub fn period(self, samples: usize) -> usize {
        match self {
            _ if samples < 2 => samples,
            Self::Periodic => samples,
            Self::Reflect | Self::Antireflect => (samples - 1).saturating_mul(2),
            Self::Predict => predict::period(samples),
        }
    }

    /// Fills `period`, which begins with the signal. W keeps constants, so the period's mean is
    /// set aside with the boundary's line; returns that line and the squared norm of the rest.
    pub(crate) fn extend(self, period: &mut [f64], samples: usize) -> Result<(Line, f64)> {
        let (signal, extension) = period.split_at_mut(samples);
        let mut line = Line { intercept: 0.0, slope: 0.0 };
        match self {
            _ if samples < 2 => {}
            Self::Periodic => {}
            Self::Reflect => mirror(signal, 1.0, extension),
            Self::Antireflect => {
                line = Line {
                    intercept: signal[0],
                    slope: (signal[samples - 1] - signal[0]) / (samples - 1) as f64,
                };
                line.remove_from(signal);
                mirror(signal, -1.0, extension);
            }
            Self::Predict => {
                line = least_squares_line(signal);
                line.remove_from(signal);
                predict::bridge(signal, extension)?;
            }
        }
        let mean = sum_by(period, |_, sample| sample) / period.len() as f64;
        line.intercept += mean;
        Ok((line, Line { intercept: mean, slope: 0.0 }.remove_from(period)))
    }
}

/// `signal`, which must not be empty, and then a predicted bridge back to its start.
pub fn predicted_period(signal: &[f64]) -> Result<Vec<f64>> {
    let mut period = zeroed(Boundary::Predict.period(signal.len()))?;
    let (known, gap) = period.split_at_mut(signal.len());
    known.copy_from_slice(signal);
    predict::bridge(signal, gap)?;
    Ok(period)
}

fn mirror(signal: &[f64], sign: f64, extension: &mut [f64]) {
    for (image, sample) in extension.iter_mut().zip(signal.iter().rev().skip(1)) {
        *image = sign * sample;
    }
}

fn least_squares_line(signal: &[f64]) -> Line {
    let n = signal.len() as f64;
    let middle = (n - 1.0) / 2.0;
    let slope = sum_by(signal, |index, sample| (index - middle) * sample) / (n * (n * n - 1.0) / 12.0);
    Line { intercept: sum_by(signal, |_, sample| sample) / n - slope * middle, slope }
}

/// A raised cosine that falls from 1 at `progress` ≤ 0 to 0 at `progress` ≥ 1.
fn fade_out(progress: f64) -> f64 {
    0.5 + 0.5 * (PI * progress.clamp(0.0, 1.0)).cos()
}
