//! Months and years, as cycles of unequal length.

use if_core::curves::Dates;
use jiff::civil::Date;

use super::{DAY, YEAR, moment};

/// Where a cycle of so many `seconds` lacks days, if it is a month or a year and a day has a whole number of samples.
/// `ends` are the clock's readings at the first sample and at the last, in seconds since 1970.
pub fn dates_of(seconds: f64, ends: [f64; 2], step: f64, samples: usize) -> Option<Dates> {
    let (longest, lacking): (usize, fn(Date) -> i8) = match seconds {
        YEAR => (366, |date| i8::from((date.month(), date.day(), date.days_in_month()) == (2, 28, 28))),
        _ if seconds == YEAR / 12.0 => {
            (31, |date| if date == date.last_of_month() { 31 - date.day() } else { 0 })
        }
        _ => return None,
    };
    let (per_day, earliest) = ((DAY / step).round(), ends[0].min(ends[1]));
    (per_day >= 1.0 && (per_day * step / DAY - 1.0).abs() * (samples as f64) < 0.5).then_some(())?;
    let (mut date, mut skips, mut has_longest) = (moment(earliest + 1e-3)?.date(), Vec::new(), false);
    let first = ((DAY - (earliest + 1e-3).rem_euclid(DAY)) / step).ceil() as usize;
    for midnight in (first..samples).step_by(per_day as usize) {
        let sample = if ends[0] <= ends[1] { midnight } else { samples - midnight };
        skips.extend((lacking(date) > 0).then(|| (sample, lacking(date) as usize * per_day as usize)));
        has_longest |= (date.month(), date.day()) == (2, 29) || longest == 31;
        date = date.tomorrow().ok()?;
    }
    skips.sort_unstable();
    // A leap day that is never seen would be free to take any value.
    let (longest, skips) = if has_longest { (longest, skips) } else { (longest - 1, Vec::new()) };
    Some(Dates { longest: longest * per_day as usize, skips })
}
