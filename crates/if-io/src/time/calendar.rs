//! Dates from columns of text, or of years, months and days.

use super::stamp::{DAY, Stamp, midnight};
use crate::table::{Column, Labels};

/// Seconds for each row if the day comes first, and if the month does.
pub(super) struct Readings {
    pub seconds: [Vec<f64>; 2],
    pub has_dates: bool,
}

/// Fails with the first row that is not a date or time. Clock times alone run on past midnight.
pub(super) fn read_stamps(labels: &Labels) -> Result<Readings, usize> {
    let (mut seconds, mut has_dates) = ([Vec::new(), Vec::new()], None);
    let (mut days_passed, mut previous_clock) = (0.0, 0.0);
    let mut possible = [true; 2];
    for (row, label) in labels.iter().enumerate() {
        let stamp = Stamp::parse(label)
            .filter(|stamp| *has_dates.get_or_insert(stamp.date.is_some()) == stamp.date.is_some());
        let Stamp { date, clock } = stamp.ok_or(row)?;
        let clock = clock.unwrap_or(0.0);
        days_passed += if clock < previous_clock - DAY / 2.0 { DAY } else { 0.0 };
        previous_clock = clock;
        for (order, start) in date.unwrap_or([days_passed; 2]).into_iter().enumerate() {
            possible[order] &= !start.is_nan();
            seconds[order].push(start + clock);
        }
        if possible == [false; 2] {
            return Err(row);
        }
    }
    if let Some(impossible) = possible.iter().position(|possible| !possible) {
        seconds[impossible] = seconds[1 - impossible].clone();
    }
    Ok(Readings { seconds, has_dates: has_dates == Some(true) })
}

/// The moment of a row of year, month, day, hour, minute and second columns, or the first few of
/// them, or of one column of numbers such as 20240115.
pub(super) fn moment(parts: &[Column], row: usize) -> Option<([i64; 6], f64)> {
    let mut fields = [0, 1, 1, 0, 0, 0];
    for (field, column) in fields.iter_mut().zip(parts) {
        *field = column.values.get(row).filter(|value| value.fract() == 0.0).map(|&value| value as i64)?;
    }
    if parts.len() == 1 {
        let number = if fields[0] < 1_000_000 { fields[0].checked_mul(100)? + 1 } else { fields[0] };
        fields[..3].copy_from_slice(&[number / 10_000, number / 100 % 100, number % 100]);
    }
    let [year, month, day, hour, minute, second] = fields;
    let valid = (1500..2500).contains(&year)
        && (0..=24).contains(&hour)
        && [minute, second].iter().all(|x| (0..60).contains(x));
    let start = midnight(year, month, day).filter(|_| valid)?;
    Some((fields, start + (3600 * hour + 60 * minute + second) as f64))
}

/// Whether every row of `parts` is a moment, later than the one before.
pub(super) fn is_calendar(parts: &[Column]) -> bool {
    let (rows, mut previous) = (parts[0].values.len(), f64::NEG_INFINITY);
    rows >= 3
        && (0..rows)
            .all(|row| moment(parts, row).is_some_and(|(_, now)| now > std::mem::replace(&mut previous, now)))
}

/// The ISO 8601 dates of columns that pass [`is_calendar`].
pub(super) fn labels(parts: &[Column]) -> Labels {
    let mut labels = Labels::default();
    for ([year, month, day, hour, minute, second], _) in (0..).map_while(|row| moment(parts, row)) {
        labels.push(&match parts.len() {
            2 => format!("{year}-{month:02}"),
            1 | 3 => format!("{year}-{month:02}-{day:02}"),
            _ => format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"),
        });
    }
    labels
}
