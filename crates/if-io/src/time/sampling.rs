//! The step of a list of times, and what is odd about them.

use super::spacing::{Uneven, spacing};
use super::stamp::DAY;
use crate::Sampling;

const YEAR: f64 = 365.25 * DAY;

/// The step of `times`, which are in `unit` or, without one, in the seconds of a clock. In
/// `warnings` they are `described`, and `locate` names the place of one.
pub fn sampling(
    times: &[f64],
    unit: Option<&str>,
    described: &str,
    locate: &dyn Fn(usize) -> String,
    warnings: &mut Vec<String>,
) -> Option<Sampling> {
    let Some(spacing) = spacing(times) else {
        let message = format!(
            "{described}: sampling is uneven, as most times repeat, so periods are in samples; give --rate"
        );
        warnings.extend((times.len() > 1).then_some(message));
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
        warnings.push(format!(
            "{described}: time runs backwards; the rows keep that order, and pictures and phases follow real time"
        ));
    }
    if spacing.repeats {
        warnings.push(format!("{described}: times repeat, and are taken as rounded, with a step of {}; if that is wrong, give --rate", shown(step)));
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
        warnings.push(format!(
            "{}, {described}: sampling is uneven, with a step of {odd} where most are {usual} ({} in all{absent}); the samples are taken as evenly spaced{mean}, so add --resample if that matters",
            locate(row), count.max(1)
        ));
    }
    Some(Sampling::new(step / size, unit))
}
