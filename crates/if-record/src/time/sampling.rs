//! The step of a list of times, and what is odd about them.

use super::spacing::{Uneven, spacing};
use super::{DAY, YEAR};
use crate::hints::{any, on};
use crate::{Place, Problem, ProblemKind, Sampling, phrase};

/// The length of a unit of time, by its symbol or its name.
pub fn seconds_in(unit: &str) -> Option<f64> {
    let units: [(&[&str], f64); 12] = [
        (&["ns"], 1e-9),
        (&["us", "µs"], 1e-6),
        (&["ms"], 1e-3),
        (&["s", "sec", "second", "seconds"], 1.0),
        (&["min", "minute", "minutes"], 60.0),
        (&["h", "hr", "hour", "hours", "hourly"], 3600.0),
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

/// The step of `times`, which are in `unit` or, without one, in the seconds of a clock. In
/// `warnings` they are `described`, and `locate` names the place of one.
pub fn sampling(
    times: &[f64],
    unit: Option<&str>,
    described: &Place,
    locate: &dyn Fn(usize) -> Place,
    warnings: &mut Vec<Problem>,
) -> Option<Sampling> {
    let Some(spacing) = spacing(times) else {
        let fault = "sampling is uneven, as most times repeat, so periods are in samples";
        let problem = Problem::new(ProblemKind::UnknownStep, fault, phrase!["give ", any("rate")]);
        warnings.extend((times.len() > 1).then(|| problem.at([described.clone()])));
        return None;
    };
    let step = spacing.step.abs();
    let (size, unit) = match unit {
        Some(unit) => (1.0, unit),
        None if step > 27.0 * DAY => (YEAR, "yr"),
        None if step > 0.99 * DAY => (DAY, "d"),
        None if step > 59.0 => (3600.0, "h"),
        None => (1.0, "s"),
    };
    let shown = |step: f64| format!("{} {unit}", (step / size) as f32).trim_end().to_string();
    if spacing.step < 0.0 {
        let remedy = "the rows keep that order, and pictures and phases follow real time";
        warnings.push(
            Problem::new(ProblemKind::BackwardsTime, "time runs backwards", remedy).at([described.clone()]),
        );
    }
    if spacing.repeats {
        let fault = format!("times repeat, and are taken as rounded, with a step of {}", shown(step));
        let problem =
            Problem::new(ProblemKind::Assumed, fault, phrase!["if that is wrong, give ", any("rate")]);
        warnings.push(problem.with_value(shown(step)).at([described.clone()]));
    }
    if let Some(Uneven { row, count, median, absent }) = spacing.uneven {
        let (odd, usual) = (shown(times[row] - times[row.saturating_sub(1)]), shown(median));
        let absent =
            absent.filter(|&rows| rows > 0).map_or(String::new(), |rows| format!(", {rows} row(s) absent"));
        let mean = if spacing.step == median {
            String::new()
        } else {
            format!(" at the mean step of {}", shown(step))
        };
        let fault = format!(
            "sampling is uneven, with a step of {odd} where most are {usual} ({} in all{absent})",
            count.max(1)
        );
        let remedy = phrase![
            format!("the samples are taken as evenly spaced{mean}, so add "),
            on("resample"),
            " if that matters"
        ];
        warnings.push(
            Problem::new(ProblemKind::UnevenTime, fault, remedy)
                .with_value(odd)
                .at([locate(row), described.clone()]),
        );
    }
    Some(Sampling::new(step / size, unit))
}
