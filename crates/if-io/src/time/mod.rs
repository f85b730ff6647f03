//! The time column, and from it the sample rate.

mod calendar;
mod date;
mod detect;
mod names;
mod parts;
mod sampling;
mod spacing;
mod stamp;

pub(crate) use date::month_number;
pub(crate) use detect::{Source, detect};
pub(crate) use names::{is_named_as_time, words};
use parts::Parts;
pub use sampling::sampling;
pub(crate) use spacing::is_counter;
pub(crate) use stamp::{DAY, Stamp};

use crate::error::quoted;
use crate::table::{Labels, Table};
use crate::{Error, Result, Sampling, TimeColumn};

/// Moves the time out of the table, and gives its step.
pub(crate) fn extract(
    table: &mut Table,
    source: &Source,
    warnings: &mut Vec<String>,
) -> Result<(TimeColumn, Option<Sampling>)> {
    let first = source.columns()[0];
    let (described, is_unnamed) = (table.describe(first), table.columns[first].names.is_empty());
    let name = if is_unnamed { "time".into() } else { table.name(first) };
    let Some(labels) = labels(table, source) else {
        let column = &mut table.columns[first];
        let (values, labels) = (std::mem::take(&mut column.values), column.digits.take());
        if let Some(row) = values.iter().position(|value| !value.is_finite()) {
            let text = table.columns[first].first_text.as_ref().filter(|(at, _)| *at == row);
            return Err(not_a_time(table, first, row, text.map_or("", |(_, text)| text)));
        }
        let exact = labels.as_ref().and_then(exact_differences);
        let unit = Some(names::unit(&table.columns[first])).filter(|unit| !unit.is_empty());
        let unit = unit
            .or_else(|| names::unit_of_epoch(&table.columns[first], values.first().copied()?))
            .unwrap_or_default();
        let sampling = sampling(
            exact.as_ref().unwrap_or(&values),
            Some(unit),
            &described,
            &|row| table.place(row),
            warnings,
        );
        return Ok((
            TimeColumn { name, values, is_calendar: false, labels: labels.filter(|_| exact.is_some()) },
            sampling,
        ));
    };

    let times = calendar::read_stamps(&labels, names::says_minutes(&table.columns[first]))
        .map_err(|row| not_a_time(table, first, row, labels.iter().nth(row).unwrap_or_default()))?;
    warnings.extend(times.guessed_year.map(|year| {
        format!("{described}: the years have two digits, and the first is taken as {year}; periods do not depend on it")
    }));
    let sampling = if times.is_ambiguous {
        warnings.push(format!(
            "{described}: the dates could be day first or month first, so periods are in samples; give --rate"
        ));
        None
    } else {
        sampling(&times.elapsed, None, &described, &|row| table.place(row), warnings)
    };
    let time = TimeColumn {
        name: if times.has_dates && (is_unnamed || source.columns().len() > 1) {
            "date".into()
        } else {
            name
        },
        values: times.elapsed.into_iter().map(|seconds| times.origin + seconds).collect(),
        is_calendar: times.has_years && !times.is_ambiguous,
        labels: Some(calendar::in_one_format(labels)),
    };
    Ok((time, sampling))
}

fn not_a_time(table: &Table, column: usize, row: usize, text: &str) -> Error {
    let (place, text) =
        (table.place(row), if text.is_empty() { "a missing value".into() } else { quoted(text) });
    Error::Data(format!(
        "{place}, {}: {text} is not a time like the others; correct it, or add --time none",
        table.describe(column)
    ))
}

/// The text of dates and clock times, or `None` if the column holds plain numbers.
fn labels(table: &mut Table, source: &Source) -> Option<Labels> {
    match source {
        Source::Parts(parts) => Some(parts.labels(&table.columns)),
        Source::DateAndClock(both) => {
            let [dates, clocks] = both.map(|index| table.columns[index].stamps.take().unwrap_or_default());
            let mut joined = Labels::default();
            dates.iter().zip(clocks.iter()).for_each(|(date, clock)| joined.push(&format!("{date} {clock}")));
            Some(joined)
        }
        Source::Column(index) => table.columns[*index].stamps.take().or_else(|| {
            let column = &table.columns[*index];
            let may_be_date =
                !is_counter(&column.values) || is_named_as_time(column) && names::unit(column).is_empty();
            Parts::packed(&table.columns, *index)
                .filter(|_| may_be_date)
                .map(|parts| parts.labels(&table.columns))
        }),
    }
}

/// Each number less the first one's whole part, for numbers with more digits than a float holds.
fn exact_differences(labels: &Labels) -> Option<Vec<f64>> {
    let mut origin = None;
    let difference = |label: &str| {
        let (whole, fraction) = label.split_at(label.find('.').unwrap_or(label.len()));
        let (whole, fraction): (u64, f64) = (whole.parse().ok()?, format!("0{fraction}").parse().ok()?);
        Some((i128::from(whole) - i128::from(*origin.get_or_insert(whole))) as f64 + fraction)
    };
    labels.iter().map(difference).collect()
}
