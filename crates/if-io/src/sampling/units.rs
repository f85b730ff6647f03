//! Units of time.

use super::{DAY, HOUR, YEAR};
use crate::Sampling;

/// The length of a unit of time, by its symbol or its name.
pub fn seconds_in(unit: &str) -> Option<f64> {
    let units: [(&[&str], f64); 12] = [
        (&["ns"], 1e-9),
        (&["us", "µs"], 1e-6),
        (&["ms"], 1e-3),
        (&["s", "sec", "second", "seconds"], 1.0),
        (&["min", "minute", "minutes"], 60.0),
        (&["h", "hr", "hour", "hours", "hourly"], HOUR),
        (&["d", "day", "days", "daily"], DAY),
        (&["week", "weeks", "weekly"], 7.0 * DAY),
        (&["fortnight", "fortnights"], 14.0 * DAY),
        (&["month", "months", "monthly"], YEAR / 12.0),
        (&["quarter", "quarters", "quarterly"], YEAR / 4.0),
        (&["yr", "year", "years", "yearly", "annual"], YEAR),
    ];
    units.into_iter().find(|(names, _)| names.contains(&unit)).map(|(_, seconds)| seconds)
}

/// One step over another, if their units are the same or both known.
pub fn step_ratio(own: &Sampling, other: &Sampling) -> Option<f64> {
    let size = |sampling: &Sampling| seconds_in(&sampling.unit);
    let is_alike = own.unit == other.unit && own.unit != "samples";
    Some(own.step / other.step * if is_alike { 1.0 } else { size(own)? / size(other)? })
}

/// A step in `unit` or, without one, in a clock's seconds, for which a unit is then chosen.
pub(super) fn in_a_unit(step: f64, unit: Option<&str>) -> Sampling {
    let (size, unit) = match unit {
        Some(unit) => (1.0, unit),
        None if step > 27.0 * DAY => (YEAR, "yr"),
        None if step > 0.99 * DAY => (DAY, "d"),
        None if step > 59.0 => (HOUR, "h"),
        None => (1.0, "s"),
    };
    Sampling::new(step / size, unit)
}
