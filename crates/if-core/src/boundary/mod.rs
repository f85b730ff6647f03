//! Extends a signal to the one period that the engines see.

mod aside;
mod curve;
mod predict;

use crate::numerics::passes::{range, sum_by, sweep};
use crate::numerics::{Line, Room, fft_length, with_room, zeroed};

use crate::Result;
use crate::spikes::{glitch_room, take_glitches};
pub use aside::Aside;
pub(crate) use curve::{Polynomial, is_ripple};

/// Of the signal's range. What a curve leaves under this may be the rounding of single precision.
const LEAST_TURN: f64 = 1e-6;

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
    /// As [`Predict`](Self::Predict), but the trend that is set aside may be a curve, and is fitted
    /// so that oscillations have no say in it. Neither it nor a lone spike counts towards extrema or
    /// the signal's range, so they cannot hide what oscillates. Long signals get a shorter period.
    PredictCurve,
    /// The signal is mirrored about the points half a sample past its ends. Of the mirrors, only this one leaves
    /// W symmetric.
    Symmetric,
    /// There is nothing outside, at every step. Nothing is set aside either, so the trend sinks towards zero at the
    /// ends. W is then no circulant, and the FFT engine refuses it.
    Zero,
}

/// What a boundary sets aside, and what it knows of the rest.
pub(crate) struct Extension {
    /// With the period's mean, since W keeps constants.
    pub line: Line,
    pub curve: Option<Polynomial>,
    /// The squared norm of the period.
    pub energy: f64,
    /// If extrema are to be counted without what was set aside.
    pub bulk: Option<Bulk>,
}

/// The size of a signal without its trend and its glitches.
pub(crate) struct Bulk {
    pub range: f64,
    /// A smaller turn may come from the trend's fit.
    pub least_turn: f64,
    pub energy: f64,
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
            Self::Periodic | Self::Zero => samples,
            Self::Symmetric => samples.saturating_mul(2),
            Self::Reflect | Self::Antireflect => (samples - 1).saturating_mul(2),
            Self::Predict => predict::period(samples),
            Self::PredictCurve => predict::shorter_period(samples),
        }
    }

    /// Fills `period`, which begins with the signal, and leaves it with a mean of zero if W keeps constants.
    pub(crate) fn extend(self, period: &mut [f64], samples: usize) -> Result<Extension> {
        with_room(self.room(samples), |room| self.extend_in(period, samples, room))
    }

    /// The size of the room for [`extend_in`](Self::extend_in).
    pub(crate) fn room(self, samples: usize) -> usize {
        let bridge = || predict::bridge_room(samples, self.period(samples) - samples);
        match self {
            Self::Predict => bridge(),
            Self::PredictCurve => glitch_room(samples) + bridge().max(curve::ROOM),
            _ => 0,
        }
    }

    /// As [`extend`](Self::extend). On one thread it allocates nothing.
    pub(crate) fn extend_in(self, period: &mut [f64], samples: usize, room: Room) -> Extension {
        let (signal, extension) = period.split_at_mut(samples);
        let mut line = Line::ZERO;
        match self {
            Self::Zero => {
                return Extension { line, curve: None, energy: line.remove_from(signal), bulk: None };
            }
            _ if samples < 2 => {}
            Self::Periodic => {}
            Self::Symmetric => {
                extension.iter_mut().zip(signal.iter().rev()).for_each(|(image, own)| *image = *own)
            }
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
                line = Line::fitted_to(signal);
                line.remove_from(signal);
                predict::bridge(signal, extension, room);
            }
            Self::PredictCurve => return extend_about_a_curve(period, samples, room),
        }
        centred(period, line)
    }
}

fn centred(period: &mut [f64], mut line: Line) -> Extension {
    let mean = sum_by(period, |_, sample| sample) / period.len() as f64;
    line.intercept += mean;
    Extension {
        line,
        curve: None,
        energy: Line { intercept: mean, slope: 0.0 }.remove_from(period),
        bulk: None,
    }
}

fn extend_about_a_curve(period: &mut [f64], samples: usize, mut room: Room) -> Extension {
    let (signal, gap) = period.split_at_mut(samples);
    let glitches = take_glitches(signal, &mut room);
    let whole_range = range(signal);
    let curve = curve::fit(signal, whole_range, room.rest());
    let line = if curve.is_some() { Line::ZERO } else { Line::fitted_to(signal) };
    match &curve {
        Some(curve) => sweep(signal, |start, chunk| curve.polynomial.add_to(start, -1.0, chunk)),
        None => _ = line.remove_from(signal),
    }
    let bulk_range = range(signal);
    predict::bridge(signal, gap, room);
    if curve.as_ref().is_some_and(|curve| curve.is_level) {
        // A part cycle gives the period a mean, which would go to the trend.
        let excess = sum_by(signal, |_, sample| sample) + sum_by(gap, |_, sample| sample);
        predict::add_hump(gap, -excess);
    }

    let mut extension = centred(period, line);
    let least_turn = (LEAST_TURN * whole_range).max(curve.as_ref().map_or(0.0, |curve| 3.0 * curve.ripple));
    extension.bulk = Some(Bulk { range: bulk_range, least_turn, energy: extension.energy });
    extension.curve = curve.map(|curve| curve.polynomial);
    for (index, excess) in glitches {
        extension.energy += excess * (excess + 2.0 * period[index]);
        period[index] += excess;
    }
    extension
}

/// Gives `work` a period: `signal` over `unit`, and then a predicted bridge back to its start. It must not be empty. The
/// bridge is the boundary's, or shorter if it need not be longer than `enough`.
pub fn with_predicted_period<R>(
    signal: &[f64],
    unit: f64,
    enough: usize,
    work: impl FnOnce(&mut [f64]) -> R,
) -> Result<R> {
    let samples = signal.len();
    let len =
        Boundary::Predict.period(samples).min(fft_length(samples + enough.min(samples), &[1, 3, 5, 7, 9]));
    let size = Room::needed(len) + predict::bridge_room(samples, len - samples);
    with_room(size, |mut room| {
        let period = room.any(len);
        let (known, gap) = period.split_at_mut(samples);
        write_scaled(signal, unit, known);
        predict::bridge(known, gap, room);
        work(period)
    })
}

/// The period that an engine would sift: `signal` over `unit`, less what the boundary sets aside, and continued. With
/// it comes the degree of what was set aside, which is 1 unless that was a curve.
pub fn sifted_period(signal: &[f64], unit: f64, boundary: Boundary) -> Result<(Vec<f64>, usize)> {
    let mut period = zeroed(boundary.period(signal.len()))?;
    write_scaled(signal, unit, &mut period[..signal.len()]);
    let curve = boundary.extend(&mut period, signal.len())?.curve;
    if boundary == Boundary::Zero {
        period.resize(2 * signal.len(), 0.0);
    }
    Ok((period, curve.map_or(1, |curve| curve.degree())))
}

fn write_scaled(signal: &[f64], unit: f64, out: &mut [f64]) {
    sweep(
        out,
        #[inline(always)]
        |start, chunk| {
            chunk.iter_mut().zip(&signal[start..]).for_each(|(scaled, sample)| *scaled = sample / unit)
        },
    );
}

fn mirror(signal: &[f64], sign: f64, extension: &mut [f64]) {
    for (image, sample) in extension.iter_mut().zip(signal.iter().rev().skip(1)) {
        *image = sign * sample;
    }
}
