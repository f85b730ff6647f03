//! Finds the time column, and from it the sample rate.

mod calendar;
mod names;
mod sampling;
mod spacing;
mod stamp;

pub use sampling::sampling;
pub(crate) use spacing::is_counter;
use spacing::spacing;
pub(crate) use stamp::{DAY, Stamp};

use crate::error::quoted;
use crate::table::{Column, Labels, Table};
use crate::{Error, Result, Sampling, TimeColumn};

/// The columns that together give the time, if any do. `signals` are not among them.
pub(crate) fn detect(table: &Table, signals: &[usize]) -> Vec<usize> {
    let columns = &table.columns;
    if !table.may_hold_time || columns.len() < 2 {
        return Vec::new();
    }
    let free = || (0..columns.len()).filter(|index| !signals.contains(index));
    let stamp = |index: usize| columns.get(index)?.stamps.as_ref()?.iter().find_map(Stamp::parse);
    if let Some(date) = free().find(|&index| stamp(index).is_some_and(|stamp| stamp.date.is_some())) {
        let needs_clock = stamp(date).is_some_and(|stamp| stamp.clock.is_none());
        let clock =
            free().find(|&index| needs_clock && stamp(index).is_some_and(|stamp| stamp.date.is_none()));
        return [date].into_iter().chain(clock).collect();
    }
    if let Some(clock) = free().find(|&index| stamp(index).is_some()) {
        return vec![clock];
    }
    let widest = signals.iter().copied().min().unwrap_or(columns.len() - 1).min(6);
    if let Some(width) = (2..=widest).find(|&width| calendar::is_calendar(&columns[..width])) {
        return (0..width).collect();
    }
    // A heading such as T is not enough; the values must also run one way, nearly always.
    let share_of_steps = |index: usize, test: fn(&[f64]) -> bool| {
        let values = &columns[index].values;
        values.windows(2).filter(|pair| test(pair)).count() as f64 / (values.len() as f64 - 1.0).max(1.0)
    };
    let runs_one_way = |index| {
        let (rising, falling) =
            (share_of_steps(index, |p| p[1] > p[0]), share_of_steps(index, |p| p[1] < p[0]));
        rising.max(falling) > 9.0 * rising.min(falling)
    };
    let named: Vec<usize> =
        free().filter(|&index| names::is_named_as_time(&columns[index]) && runs_one_way(index)).collect();
    let real_time = named.iter().find(|&&index| names::unit(&columns[index]) != "samples");
    let is_plain_axis = |&index: &usize| {
        let values = &columns[index].values;
        let mostly_even =
            || spacing(values).is_some_and(|s| s.uneven.is_none_or(|(_, odd)| 5 * odd < values.len()));
        index == 0 && values.len() >= 3 && share_of_steps(0, |p| p[1] > p[0]) > 0.9 && mostly_even()
    };
    real_time.or(named.first()).copied().or_else(|| free().next().filter(is_plain_axis)).into_iter().collect()
}

/// The time column and its step. A column that the user did not name is dropped if it does not fit.
pub(crate) fn extract(
    table: &mut Table,
    columns: &[usize],
    samples: usize,
    is_named_by_user: bool,
    warnings: &mut Vec<String>,
) -> Result<(Option<TimeColumn>, Option<Sampling>)> {
    let Some(&first) = columns.first() else { return Ok((None, None)) };
    let described = table.describe(first);
    let not_a_time = |table: &Table, row: usize, text: &str| {
        let (place, text) =
            (table.place(row), if text.is_empty() { "a missing value".into() } else { quoted(text) });
        Error::Data(format!(
            "{place}, {described}: {text} is not a time like the others; correct it, or add --time none"
        ))
    };
    let mut time = TimeColumn {
        name: table.name(first),
        values: Vec::new(),
        is_calendar: false,
        labels: labels(table, columns),
    };
    let mut is_ambiguous = false;
    if let Some(labels) = &time.labels {
        let readings = calendar::read_stamps(labels)
            .map_err(|row| not_a_time(table, row, labels.iter().nth(row).unwrap_or_default()))?;
        // Of 01/02 as day first and as month first, the right reading has fewer jumps.
        let jumps =
            readings.seconds.each_ref().map(|times| spacing(times).map(|s| s.uneven.map(|(_, odd)| odd)));
        is_ambiguous = jumps[0] == jumps[1]
            && spacing(&readings.seconds[0]).map(|s| s.step) != spacing(&readings.seconds[1]).map(|s| s.step);
        let [day_first, month_first] = readings.seconds;
        time.values = if jumps[1] < jumps[0] { month_first } else { day_first };
        time.is_calendar = readings.has_dates && !is_ambiguous;
        if columns.len() > 1 || table.columns[first].names.is_empty() {
            time.name = if readings.has_dates { "date" } else { "time" }.into();
        }
    } else {
        time.values = std::mem::take(&mut table.columns[first].values);
        if let Some(row) = time.values.iter().position(|value| !value.is_finite()) {
            let text = table.columns[first].first_text.as_ref().filter(|(at, _)| *at == row);
            return Err(not_a_time(table, row, text.map_or("", |(_, text)| text)));
        }
        if table.columns[first].names.is_empty() {
            time.name = "time".into();
        }
    }
    if time.values.len() != samples {
        let message = format!("--time: {described} has {} values for {samples} samples", time.values.len());
        return if is_named_by_user { Err(Error::Usage(message)) } else { Ok((None, None)) };
    }
    if is_ambiguous {
        warnings.push(format!(
            "{described}: the dates could be day first or month first, so periods are in samples; give --rate"
        ));
        return Ok((Some(time), None));
    }
    let unit = time.labels.is_none().then(|| names::unit(&table.columns[first]));
    let sampling = sampling(&time.values, unit, &described, &|row| table.place(row), warnings);
    Ok((Some(time), sampling))
}

/// The text of dates and clock times, or `None` if the column holds plain numbers.
fn labels(table: &mut Table, columns: &[usize]) -> Option<Labels> {
    let first = columns[0];
    let Some(dates) = table.columns[first].stamps.take() else {
        let parts: &[Column] = &table.columns[first..first + columns.len()];
        let is_compact_date = || {
            !is_counter(&parts[0].values)
                || names::is_named_as_time(&parts[0]) && names::unit(&parts[0]).is_empty()
        };
        return (calendar::is_calendar(parts) && (parts.len() > 1 || is_compact_date()))
            .then(|| calendar::labels(parts));
    };
    let Some(clocks) = columns.get(1).and_then(|&index| table.columns[index].stamps.take()) else {
        return Some(dates);
    };
    let mut joined = Labels::default();
    dates.iter().zip(clocks.iter()).for_each(|(date, clock)| joined.push(&format!("{date} {clock}")));
    Some(joined)
}
