//! Times that are even by the calendar, though not in seconds: months, working days and local clocks.

use jiff::Span;
use jiff::civil::Weekday;

use super::{DAY, HOUR, moment};

/// Summer time and winter time each last at most this long.
const LONGEST_SEASON: f64 = 245.0 * DAY;

/// Whole months from the first, if all fall on about the same day of their month. They are seconds from `origin`.
pub(super) fn in_months(times: &[f64], origin: f64) -> Option<Vec<f64>> {
    let months = |time: &f64| {
        let count = ((time - times[0]) / (30.436_875 * DAY)).round();
        ((months_on(origin + times[0], count)? - origin - time).abs() <= 3.0 * DAY).then_some(count)
    };
    let all: Vec<f64> = times.iter().map(months).collect::<Option<_>>()?;
    (2 * all.windows(2).filter(|pair| pair[0] != pair[1]).count() >= all.len()).then_some(all)
}

/// The last day of a month goes to the last day of another.
pub(super) fn months_on(seconds: f64, months: f64) -> Option<f64> {
    let start = moment(seconds)?;
    let later = start.checked_add(Span::new().try_months(months.round() as i64).ok()?).ok()?;
    let later = if start.day() == start.days_in_month() { later.last_of_month() } else { later };
    Some(super::seconds(later))
}

/// Whole days from the first, if all are at one time of day by a local clock.
pub(super) fn in_days(times: &[f64]) -> Option<Vec<f64>> {
    let days = |time: &f64| {
        let count = ((time - times[0]) / DAY).round();
        [0.0, HOUR].contains(&(time - times[0] - count * DAY).abs()).then_some(count)
    };
    times.iter().map(days).collect::<Option<Vec<f64>>>().filter(|all| all.iter().any(|&count| count != 0.0))
}

/// For each day of the week, counted from some day, whether it is worked.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Week([bool; 7]);

impl Week {
    /// If these whole days leave out the same one or two of each week, for three weeks at least.
    pub fn of(days: &[f64]) -> Option<Self> {
        let mut week = Self([false; 7]);
        days.iter().for_each(|day| week.0[day.rem_euclid(7.0) as usize] = true);
        let (first, last) = if_core::numerics::passes::chunk_bounds(days);
        let is_daily = 2 * days.len() > (last - first) as usize;
        ([5.0, 6.0].contains(&week.worked()) && days.len() >= 15 && is_daily).then_some(week)
    }

    pub fn worked(self) -> f64 {
        self.before(7)
    }

    /// The working days from the first to this one.
    pub fn count(self, day: f64) -> f64 {
        day.div_euclid(7.0) * self.worked() + self.before(day.rem_euclid(7.0) as usize)
    }

    fn before(self, day: usize) -> f64 {
        self.0[..day].iter().filter(|&&is_worked| is_worked).count() as f64
    }
}

/// The hour by which a local clock was put forward, or back, within this step to the date `now`. Clocks change
/// early on these Sundays in Europe, North America, Australia and New Zealand.
pub(super) fn clock_change(now: f64, step: f64, usual: f64) -> Option<f64> {
    let shift = [HOUR, -HOUR].into_iter().find(|shift| (step - shift - usual).abs() < 0.25 * usual)?;
    let date =
        moment(now).filter(|date| usual <= HOUR && date.weekday() == Weekday::Sunday && date.hour() <= 4)?;
    let (week, is_last) = ((date.day() + 6) / 7, date.day() + 7 > date.days_in_month());
    let is_the_day = match (shift > 0.0, date.month()) {
        (true, 3) => is_last || week == 2,
        (true, 9) | (false, 3 | 9 | 10) => is_last,
        (_, 4) | (true, 10) | (false, 11) => week == 1,
        _ => false,
    };
    is_the_day.then_some(shift)
}

/// Local times as they passed, with the first row after a change of the clock. `None` if there was none.
pub(super) fn without_clock_changes(times: &[f64], origin: f64, usual: f64) -> Option<(Vec<f64>, usize)> {
    let (step, direction) = (|row: usize| times[row] - times[row - 1], usual.signum());
    let odd = || (1..times.len()).filter(|&row| (step(row) - usual).abs() > 0.25 * usual.abs());
    let change = |row: usize| {
        let later = times[if usual > 0.0 { row } else { row - 1 }];
        Some((row, clock_change(origin + later, direction * step(row), usual.abs())?))
    };
    let mut changes: Vec<(usize, f64)> = odd().filter_map(change).collect();
    // An hour that comes twice is sure. One that is absent may be a fault, above all among other faults.
    let (back, end) = (
        Vec::from_iter(changes.iter().filter(|own| own.1 < 0.0).map(|own| times[own.0])),
        times[0].max(times[times.len() - 1]),
    );
    let is_tidy = 100 * (odd().count() - changes.len()) < times.len();
    let is_put_back = |time: f64| back.iter().any(|later| (0.0..LONGEST_SEASON).contains(&(later - time)));
    changes.retain(|&(row, shift)| {
        shift < 0.0 || is_put_back(times[row]) || is_tidy && end - times[row] < LONGEST_SEASON
    });
    changes.dedup_by_key(|own| own.1 > 0.0);
    let mut passed = times.to_vec();
    for &(row, shift) in &changes {
        passed[row..].iter_mut().for_each(|time| *time -= direction * shift);
    }
    Some((passed, changes.first()?.0))
}
