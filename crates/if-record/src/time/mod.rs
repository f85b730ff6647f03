//! Times as numbers: their step, an even grid for them, and the dates that they stand for.

mod grid;
mod sampling;
mod spacing;

pub use grid::Grid;
use jiff::SignedDuration;
use jiff::civil::{DateTime, date};
pub use sampling::{sampling, step_ratio};
pub use spacing::{Spacing, Uneven, is_counter, spacing};

/// In seconds.
pub const DAY: f64 = 86_400.0;

/// What times count from.
pub const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);

/// So many seconds after 1970 began, if the calendar reaches that far.
pub fn moment(seconds: f64) -> Option<DateTime> {
    EPOCH.checked_add(SignedDuration::try_from_secs_f64(seconds).ok()?).ok()
}

/// The seconds since 1970 began.
pub fn seconds(moment: DateTime) -> f64 {
    moment.duration_since(EPOCH).as_secs_f64()
}
