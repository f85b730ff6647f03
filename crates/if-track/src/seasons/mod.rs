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

pub use design::find_seasons;
pub use fit::Context;
use if_core::curves::{Drift, Harmonic, LONGEST_MASK, Part, Season, harmonics_of, terms_within};
pub use separation::SeasonFit;
pub use spread::{SeasonSpread, Spread};

/// More make the filter's edge sharper than a drift is known, and gain nothing.
const SEASON_STEPS: usize = 4;
