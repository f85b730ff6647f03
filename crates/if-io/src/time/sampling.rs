//! The step of a list of times, and what is odd about them.

use super::spacing::spacing;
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
    if spacing.step < 0.0 {
        warnings.push(format!("{described}: time runs backwards; the samples are taken in the order given"));
    }
    if let Some((row, count)) = spacing.uneven {
        let rounded = |step: f64| format!("{} {unit}", (step / size) as f32);
        let (odd, usual) = (rounded(times[row] - times[row.saturating_sub(1)]), rounded(spacing.step));
        warnings.push(format!(
            "{}, {described}: sampling is uneven, with a step of {} where most are {} ({} in all); the samples are taken as evenly spaced, so resample them if that matters",
 locate(row), odd.trim_end(), usual.trim_end(), count.max(1)
        ));
    }
    Some(Sampling::new(step / size, unit))
}
