//! Times as numbers: their step, an even grid for them, and the dates that they stand for.

mod calendar;
mod cycles;
mod grid;
mod jitter;
mod lattice;
mod mistakes;
mod pace;
mod spacing;
mod timeline;
mod units;

pub use cycles::dates_of;
pub use grid::Grid;
use jiff::SignedDuration;
use jiff::civil::{DateTime, date};
pub use pace::{Moment, Pace};
pub use spacing::{Spacing, Uneven, is_counter, spacing};
pub use timeline::Timeline;
use units::in_a_unit;
pub use units::{seconds_in, step_ratio};

const HOUR: f64 = 3600.0;

/// In seconds.
pub const DAY: f64 = 86_400.0;

/// In seconds: the mean of the years from 1901 to 2099.
pub const YEAR: f64 = 365.25 * DAY;

/// In seconds, for a calendar of the CF conventions and times in this unit. A model's own months and years count as ours.
pub fn year_of(calendar: &str, unit: &str) -> f64 {
    match calendar {
        _ if seconds_in(unit).is_some_and(|size| size >= YEAR / 12.0) => YEAR,
        "360_day" => 360.0 * DAY,
        "noleap" | "365_day" => 365.0 * DAY,
        "all_leap" | "366_day" => 366.0 * DAY,
        _ => YEAR,
    }
}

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
