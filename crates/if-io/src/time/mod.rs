//! The time column, and from it the sample rate.

mod calendar;
mod choice;
mod date;
mod detect;
mod evenness;
mod names;
mod owner;
mod parts;
mod pattern;
mod series;
mod stamp;

pub(crate) use crate::sampling::{DAY, is_counter};
use crate::sampling::{Grid, Timeline};
pub(crate) use choice::{SAME_RATE, blank_lines, timing};
pub(crate) use date::{midnight, month_number};
pub(crate) use detect::{Source, detect, given, of_format};
pub(crate) use names::{is_named_as_time, unit, words};
pub(crate) use owner::{all_times, time_of};
use parts::Parts;
pub(crate) use parts::packed_date;
pub use stamp::year_first;
pub(crate) use stamp::{Stamp, in_iso, nanoseconds_after};

use std::sync::Arc;

use crate::hints::word;
use crate::table::{Column, Table};
use crate::{Labels, Problem, ProblemKind, Reading, Result, Sampling, TimeColumn, phrase, quoted};

/// The time, its step, and the grid that the samples are still to be put on.
#[derive(Default)]
pub(crate) struct Timing {
    pub time: Option<TimeColumn>,
    pub sampling: Option<Sampling>,
    pub grid: Option<Arc<Grid>>,
}

/// A time column, with its times counted from `origin` so that no digit is lost.
struct Measured {
    time: TimeColumn,
    origin: f64,
    elapsed: Option<Vec<f64>>,
    /// `None` for a clock's seconds.
    unit: Option<&'static str>,
    /// The patterns of two readings that are as even.
    rivals: Option<[String; 2]>,
}

/// Moves the time out of the table.
pub(crate) fn extract(
    table: &mut Table,
    source: &Source,
    channels: &[&[f64]],
    options: &Reading,
    warnings: &mut Vec<Problem>,
) -> Result<Timing> {
    let described = table.describe(source.columns()[0]);
    let Measured { time, origin, elapsed, unit, rivals } = measured(table, source, options, warnings)?;
    if let Some([one, other]) = rivals {
        if options.rate.is_none() && !options.is_as_stored(time.values.len()) {
            let remedy = phrase!["add ", word("time_format", &one), " or ", word("time_format", &other)];
            let fault = "the dates run as evenly in two orders of day, month and year";
            return Err(Problem::new(ProblemKind::Ambiguous, fault, remedy).at([described]));
        }
        return Ok(Timing { time: Some(time), ..Timing::default() });
    }
    let elapsed = elapsed.as_deref().unwrap_or(&time.values);
    series::refuse_several(table, source, elapsed)?;
    if let Source::Parts(parts) = source {
        warnings.extend(parts.disagreement(table));
    }
    let (dates, locate) = (time.is_calendar.then_some(origin), &|row| table.place(row));
    let timeline = Timeline { times: elapsed, unit, origin: dates, channels, described, locate };
    let (sampling, grid) = timeline.settled(options, warnings)?;
    let of_grid = |grid: &Grid| grid.column(time.name.clone(), origin, time.is_calendar);
    let mut time = grid.as_ref().filter(|_| options.resample).map(of_grid).unwrap_or(time);
    time.calendar.clone_from(&table.columns[source.columns()[0]].calendar);
    Ok(Timing { time: Some(time), sampling, grid: grid.map(Arc::new) })
}

/// Each row's time as it stands, with the table left as it is.
pub(crate) fn of_rows(table: &Table, source: &Source, options: &Reading) -> Result<TimeColumn> {
    let own = |(index, column): (usize, &Column)| {
        if source.columns().contains(&index) { column.clone() } else { Column::default() }
    };
    let columns = table.columns.iter().enumerate().map(own).collect();
    let mut copy = Table {
        columns,
        lines: table.lines.clone(),
        noun: table.noun,
        has_no_lines: table.has_no_lines,
        ..Table::default()
    };
    Ok(measured(&mut copy, source, options, &mut Vec::new())?.time)
}

fn measured(
    table: &mut Table,
    source: &Source,
    options: &Reading,
    warnings: &mut Vec<Problem>,
) -> Result<Measured> {
    match labels(table, source, options)? {
        Some(labels) => of_stamps(table, source, labels, warnings),
        None => of_numbers(table, source.columns()[0]),
    }
}

fn of_numbers(table: &mut Table, index: usize) -> Result<Measured> {
    let (values, labels) =
        (std::mem::take(&mut table.columns[index].values), table.columns[index].digits.take());
    let column = &table.columns[index];
    if let Some(row) = values.iter().position(|value| !value.is_finite()) {
        let text = column.first_text().filter(|(at, _)| *at == row);
        return Err(not_a_time(table, index, row, text.map_or("", |(_, text)| text)));
    }
    let (first, elapsed) =
        (values.first().copied().unwrap_or(0.0), labels.as_ref().and_then(exact_differences));
    let unit = Some(names::unit(column))
        .filter(|unit| !unit.is_empty())
        .or_else(|| names::unit_of_epoch(column, first));
    let name = column.names.first().map_or("time", String::as_str).into();
    Ok(Measured {
        time: TimeColumn::new(name, values, false, labels.filter(|_| elapsed.is_some())),
        origin: if elapsed.is_some() { first.floor() } else { 0.0 },
        elapsed,
        unit: unit.or(Some("")),
        rivals: None,
    })
}

fn of_stamps(
    table: &Table,
    source: &Source,
    labels: Labels,
    warnings: &mut Vec<Problem>,
) -> Result<Measured> {
    let index = source.columns()[0];
    let times = calendar::most_even(&labels, names::says_minutes(&table.columns[index]))
        .map_err(|row| not_a_time(table, index, row, labels.iter().nth(row).unwrap_or_default()))?;
    warnings.extend(times.guessed_year.map(|year| {
        let fault = format!("the years have two digits, and the first is taken as {year}");
        Problem::new(ProblemKind::Assumed, fault, "periods do not depend on it")
            .with_value(year)
            .at([table.describe(index)])
    }));
    let first = labels.iter().next().unwrap_or_default();
    let rivals = times.rivals.map(|orders| orders.map(|order| pattern::pattern_of(first, order)));
    let own_name = table.columns[index].names.first().filter(|_| source.columns().len() == 1);
    let time = TimeColumn::new(
        own_name.map_or(if times.has_dates { "date" } else { "time" }, String::as_str).into(),
        times.elapsed.iter().map(|seconds| times.origin + seconds).collect(),
        times.has_years && rivals.is_none(),
        Some(calendar::in_one_format(labels)),
    );
    Ok(Measured { time, origin: times.origin, elapsed: Some(times.elapsed), unit: None, rivals })
}

fn not_a_time(table: &Table, column: usize, row: usize, text: &str) -> Problem {
    unlike_other_times(text).at([table.place(row), table.describe(column)])
}

pub(crate) fn unlike_other_times(text: &str) -> Problem {
    let subject = if text.is_empty() { "a missing value".into() } else { quoted(text) };
    let remedy = "correct it, or add `time_format=` or `time=none`";
    Problem::new(ProblemKind::NotATime, format!("{subject} is not a time like the others"), remedy)
        .with_value(text)
}

/// A time in ISO 8601, from one that is written by this `pattern`.
pub(crate) fn formatted(pattern: &str, text: &str) -> Result<String> {
    pattern::by_pattern(pattern, text).map_err(|cause| {
        let fault =
            phrase![format!("{} does not fit ", quoted(text)), "`time_format`", format!(" ({cause})")];
        Problem::new(ProblemKind::NotATime, fault, "correct the one or the other").with_value(text)
    })
}

/// The text of dates and clock times, or `None` if the column holds plain numbers.
fn labels(table: &mut Table, source: &Source, options: &Reading) -> Result<Option<Labels>> {
    Ok(match (source, &options.time_format) {
        (Source::Joined(columns), Some(format)) => {
            let read = |is_even: bool| {
                let label = |(row, text): (usize, String)| {
                    formatted(format, &text)
                        .map_err(|own| own.at([table.place(row), table.describe(columns[0])]))
                };
                pattern::joined(&table.columns, columns, is_even)
                    .enumerate()
                    .map(label)
                    .collect::<Result<_>>()
            };
            Some(read(true).or_else(|_| read(false))?)
        }
        (Source::Joined(columns), None) => Some(pattern::joined(&table.columns, columns, true).collect()),
        (Source::Parts(parts), _) => Some(parts.labels(&table.columns)),
        (&Source::Column(index), _) => table.columns[index]
            .stamps
            .take()
            .or_else(|| Parts::packed(&table.columns, index).map(|parts| parts.labels(&table.columns))),
    })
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
