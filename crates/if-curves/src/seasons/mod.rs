//! Seasons: rows of a known period, with all its harmonics.
//!
//! Harmonic h of the period P is a row that follows the constant frequency h / P. There may be thousands, so they are
//! not fitted as splines one by one. Each envelope is a short cosine series ([`series`]), and one FFT gives the
//! coefficients of them all ([`sums`]). A [`gain`] says how much of each coefficient is kept, the [`design`] chooses
//! the gains, and the [`fit`] keeps the harmonics and the trend out of each other.

mod design;
mod fit;
mod gain;
mod separation;
mod series;
mod spread;
mod sums;

pub use design::{check_periods, find_seasons};
pub use fit::Setting;
pub use separation::SeasonFit;
pub use spread::{SeasonSpread, Spread};

/// More make the filter's edge sharper than a drift is known, and gain nothing.
pub const SEASON_STEPS: usize = 4;

const MOST_SEASONS: usize = 16;
const MOST_HARMONICS: usize = 1 << 15;

/// In lengths of the record. Such a mask passes a hundredth of the slowest drift.
const LONGEST_MASK: f64 = 4.0;

/// What is kept of a period's harmonics.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Season {
    /// P, in samples.
    pub(crate) period: f64,
    /// Rising. Those that are only noise are left out.
    pub(crate) harmonics: Vec<Harmonic>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Harmonic {
    /// h, from 1.
    order: usize,
    /// The share that is kept of its mean over the record.
    steady: f64,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    drift: Option<Drift>,
}

/// How an envelope is filtered.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
struct Drift {
    /// Of its cosine series, with the mean.
    terms: usize,
    /// That of its mean, in radians.
    angle: f64,
    /// For the part along that, which changes the amplitude, and for the part across it, which changes the phase.
    parts: [Part; 2],
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
struct Part {
    /// l, in samples.
    mask_length: f64,
    /// The share that is kept of what the filter passes.
    passed: f64,
    /// The same of the parabola and of the line that best fit what it leaves. They free the slopes at the ends.
    ends: [f64; 2],
}

impl Harmonic {
    /// In cycles per sample. One that the record cannot tell from Nyquist lies on it.
    fn frequency(&self, period: f64, samples: usize) -> f64 {
        let frequency = self.order as f64 / period;
        if (frequency - 0.5).abs() <= 0.25 / samples as f64 { 0.5 } else { frequency }
    }

    fn terms(&self) -> usize {
        self.drift.map_or(1, |drift| drift.terms)
    }
}

/// The number of harmonics up to Nyquist.
fn harmonics_of(period: f64, samples: usize) -> usize {
    ((period * (0.5 + 0.25 / samples as f64)) as usize).min(MOST_HARMONICS)
}

/// The terms of an envelope that reaches halfway to a harmonic this many cycles per sample away.
fn terms_within(distance: f64, samples: usize) -> usize {
    (distance * samples as f64 + 1e-6) as usize + 1
}

/// Whether a design could have given these, which bounds the work that a file can ask for.
pub(crate) fn are_valid(seasons: &[Season], samples: usize) -> bool {
    let is_share = |share: &f64| (0.0..=1.0).contains(share);
    let is_valid = |Season { period, harmonics }: &Season| {
        let is_whole = |Part { mask_length, passed, ends }: &Part| {
            (*period..=LONGEST_MASK * samples as f64).contains(mask_length)
                && ends.iter().chain([passed]).all(is_share)
        };
        let suits = |Drift { terms, angle, parts }: Drift| {
            (2..=terms_within(period.recip(), samples)).contains(&terms)
                && angle.is_finite()
                && parts.iter().all(is_whole)
        };
        harmonics.is_sorted_by(|a, b| a.order < b.order)
            && harmonics.iter().all(|own| {
                (1..=harmonics_of(*period, samples)).contains(&own.order)
                    && is_share(&own.steady)
                    && own.drift.is_none_or(suits)
            })
    };
    let periods: Vec<f64> = seasons.iter().map(|season| season.period).collect();
    check_periods(&periods, Some(samples)).is_ok() && seasons.iter().all(is_valid)
}
