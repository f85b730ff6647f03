//! Ticks at round numbers and round dates.

use if_io::sampling::EPOCH;
use jiff::{SignedDuration, Span};

use super::view::View;

const DAY: f64 = 86_400.0;
const MONTH: f64 = 30.4375 * DAY;

pub struct Tick {
    /// From 0 to 1 along the axis.
    pub share: f64,
    pub label: String,
}

/// At most about `count` round values.
pub fn linear(low: f64, high: f64, count: usize) -> Vec<Tick> {
    round_values(low, high, count)
        .into_iter()
        .map(|(value, label)| Tick { share: (value - low) / (high - low), label })
        .collect()
}

/// Powers of ten, with their doubles and fivefolds if there is room.
pub fn logarithmic(low: f64, high: f64) -> Vec<Tick> {
    let factors: &[f64] = if high / low > 2e3 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let powers = low.log10().floor() as i32..=high.log10().ceil() as i32;
    let values =
        powers.flat_map(|power| factors.iter().map(move |factor| (factor * 10f64.powi(power), power)));
    let tick = |(value, power): (f64, i32)| Tick {
        share: (value / low).log(high / low),
        label: label(value, power, value),
    };
    values.filter(|(value, _)| (low..=high).contains(value)).map(tick).collect()
}

/// The ticks and the title of the time axis. Samples are drawn evenly spaced, as they are decomposed.
pub fn time(view: &View, count: usize) -> (Vec<Tick>, String) {
    let (record, first, last) =
        (view.record, view.samples.start as f64, (view.samples.len() - 1).max(1) as f64);
    let Some(sampling) = record.sampling() else {
        return (linear(first, first + last, count), "sample".into());
    };
    let titled = |name: &str| {
        if sampling.unit.is_empty() || name.contains(['(', '[']) {
            name.into()
        } else {
            format!("{name} ({})", sampling.unit)
        }
    };
    let elapsed = || (linear(first * sampling.step, (first + last) * sampling.step, count), titled("time"));
    let Some((time, times)) = record.time().zip(view.times.as_ref()) else { return elapsed() };
    let times = &times[view.samples.clone()];
    let (from, to) = (times[0], times[times.len() - 1]);
    let (values, title) = match time.is_calendar.then(|| round_dates(from, to, count)).flatten() {
        Some(dates) => dates,
        None if time.is_calendar => return elapsed(),
        None => (round_values(from, to, count), titled(&time.name)),
    };
    let mut ticks: Vec<Tick> = Vec::new();
    for (value, label) in values {
        let after = times.partition_point(|&time| time < value).clamp(1, times.len() - 1);
        let (before, next) = (times[after - 1], times[after]);
        let share = ((after - 1) as f64 + (value - before) / (next - before).max(f64::MIN_POSITIVE)) / last;
        // Ticks crowd together where rows are missing.
        if ticks.last().is_none_or(|previous| share - previous.share > 0.6 / count as f64) {
            ticks.push(Tick { share, label });
        }
    }
    (ticks, title)
}

/// 1, 2 or 5 times a power of ten, at least `least`; and that power.
fn round_step(least: f64) -> (f64, i32) {
    let power = least.log10().floor() as i32;
    let steps =
        [(1.0, power), (2.0, power), (5.0, power)].map(|(factor, power)| (factor * 10f64.powi(power), power));
    steps
        .into_iter()
        .find(|&(step, _)| step >= least)
        .unwrap_or((10f64.powi(power.saturating_add(1)), power.saturating_add(1)))
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    const MOST: u8 = 40;
    let first = (low / step).ceil();
    (0..MOST).map(move |index| (first + f64::from(index)) * step).take_while(move |&value| value <= high)
}

fn round_values(low: f64, high: f64, count: usize) -> Vec<(f64, String)> {
    let (step, power) = round_step((high - low) / count as f64);
    multiples(low, high, step).map(|value| (value, label(value, power, low.abs().max(high.abs())))).collect()
}

/// With digits down to 10^`power`, on an axis that reaches `largest`.
fn label(value: f64, power: i32, largest: f64) -> String {
    let text = match largest {
        _ if value == 0.0 => "0".into(),
        1e-3..1e7 => format!("{value:.*}", (-power).clamp(0, 16) as usize),
        _ => format!(
            "{value:.*e}",
            ((value.abs() * 1.000_001).log10().floor() as i32 - power).clamp(0, 16) as usize
        ),
    };
    text.replace('-', "−")
}

/// Seconds since 1970 with their labels, and a title that gives what the labels leave out.
fn round_dates(from: f64, to: f64, count: usize) -> Option<(Vec<(f64, String)>, String)> {
    let moment = |seconds: f64| EPOCH.checked_add(SignedDuration::from_secs(seconds.floor() as i64)).ok();
    let (start, least) = (moment(from)?, (to - from) / count as f64);
    let fixed = [
        1.0,
        5.0,
        15.0,
        60.0,
        300.0,
        900.0,
        3600.0,
        10_800.0,
        21_600.0,
        43_200.0,
        DAY,
        2.0 * DAY,
        5.0 * DAY,
        14.0 * DAY,
    ];
    let (times, format, title): (Vec<f64>, _, _) =
        if let Some(step) = fixed.into_iter().find(|&step| step >= least) {
            let (format, title) = match step {
                _ if least < 0.5 => return None,
                DAY.. => ("%b %-d", "date, from %Y-%m-%d"),
                _ if to - from > DAY => ("%-d, %H:%M", "day and time, from %Y-%m-%d"),
                60.0.. => ("%H:%M", "time, from %Y-%m-%d"),
                _ => ("%H:%M:%S", "time, from %Y-%m-%d"),
            };
            (multiples(from, to, step).collect(), format, title)
        } else {
            let months = [1.0, 2.0, 3.0, 6.0].into_iter().find(|months| months * MONTH >= least);
            let step = months.unwrap_or_else(|| 12.0 * round_step((least / MONTH / 12.0).max(1.0)).0);
            let first = 12.0 * f64::from(start.year()) + f64::from(start.month() - 1);
            let month_start =
                |month: f64| EPOCH.checked_add(Span::new().try_months(month as i64 - 12 * 1970).ok()?).ok();
            let starts = multiples(first, f64::INFINITY, step)
                .map_while(month_start)
                .map(|day| day.duration_since(EPOCH).as_secs_f64());
            let (format, title) = if months.is_some() { ("%b %Y", "date") } else { ("%Y", "year") };
            (starts.filter(|time| (from..=to).contains(time)).collect(), format, title)
        };
    let labelled =
        times.into_iter().filter_map(|time| Some((time, moment(time)?.strftime(format).to_string())));
    Some((labelled.collect(), start.strftime(title).to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: Vec<(f64, String)>) -> Vec<String> {
        ticks.into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_and_tell_each_other_apart() {
        assert_eq!(labels(round_values(-0.31, 0.31, 4)), ["−0.2", "0", "0.2"]);
        assert_eq!(labels(round_values(1000.001, 1000.0042, 2)), ["1000.002", "1000.004"]);
        assert_eq!(labels(round_values(0.9e200, 2.1e200, 3)), ["1.0e200", "1.5e200", "2.0e200"]);
        assert_eq!(labels(round_dates(-3000.0 * DAY, 9000.0 * DAY, 4).unwrap().0), ["1970", "1980", "1990"]);
        assert_eq!(labels(round_dates(10.0 * DAY, 200.0 * DAY, 3).unwrap().0), ["Apr 1970", "Jul 1970"]);
    }
}
