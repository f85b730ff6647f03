//! The time column, and from it the sample rate.

mod calendar;
mod choice;
mod date;
mod detect;
mod names;
mod owner;
mod parts;
mod series;
mod stamp;

pub(crate) use crate::sampling::{DAY, is_counter};
use crate::sampling::{Grid, Timeline, spacing};
pub(crate) use choice::{SAME_RATE, blank_lines, timing};
pub(crate) use date::{midnight, month_number};
pub(crate) use detect::{Source, detect};
pub(crate) use names::{is_named_as_time, unit, words};
pub(crate) use owner::{all_times, time_of};
use parts::Parts;
pub(crate) use parts::packed_date;
pub use stamp::year_first;
pub(crate) use stamp::{Stamp, in_iso, nanoseconds_after};

use std::sync::Arc;

use crate::hints::{any, word};
use crate::table::Table;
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
    is_ambiguous: bool,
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
    let Measured { time, origin, elapsed, unit, is_ambiguous } = match labels(table, source) {
        Some(labels) => of_stamps(table, source, labels, warnings)?,
        None => of_numbers(table, source.columns()[0])?,
    };
    if is_ambiguous {
        let fault = "the dates could be day first or month first";
        if options.rate.is_none()
            && elapsed.as_deref().and_then(spacing).is_none_or(|own| own.uneven.is_some())
        {
            let remedy =
                phrase!["write them as 2024-01-15; or if the rows are evenly spaced, give ", any("rate")];
            let fault = format!("{fault}, and are uneven either way");
            return Err(Problem::new(ProblemKind::Ambiguous, fault, remedy).at([described]));
        }
        let fault = format!("{fault}, so periods are in samples");
        warnings.push(
            Problem::new(ProblemKind::UnknownStep, fault, phrase!["give ", any("rate")]).at([described]),
        );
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
        is_ambiguous: false,
    })
}

fn of_stamps(
    table: &Table,
    source: &Source,
    labels: Labels,
    warnings: &mut Vec<Problem>,
) -> Result<Measured> {
    let index = source.columns()[0];
    let times = calendar::read_stamps(&labels, names::says_minutes(&table.columns[index]))
        .map_err(|row| not_a_time(table, index, row, labels.iter().nth(row).unwrap_or_default()))?;
    warnings.extend(times.guessed_year.map(|year| {
        let fault = format!("the years have two digits, and the first is taken as {year}");
        Problem::new(ProblemKind::Assumed, fault, "periods do not depend on it")
            .with_value(year)
            .at([table.describe(index)])
    }));
    let own_name = table.columns[index].names.first().filter(|_| source.columns().len() == 1);
    let time = TimeColumn::new(
        own_name.map_or(if times.has_dates { "date" } else { "time" }, String::as_str).into(),
        times.elapsed.iter().map(|seconds| times.origin + seconds).collect(),
        times.has_years && !times.is_ambiguous,
        Some(calendar::in_one_format(labels)),
    );
    Ok(Measured {
        time,
        origin: times.origin,
        elapsed: Some(times.elapsed),
        unit: None,
        is_ambiguous: times.is_ambiguous,
    })
}

fn not_a_time(table: &Table, column: usize, row: usize, text: &str) -> Problem {
    unlike_other_times(text).at([table.place(row), table.describe(column)])
}

pub(crate) fn unlike_other_times(text: &str) -> Problem {
    let subject = if text.is_empty() { "a missing value".into() } else { quoted(text) };
    let remedy = phrase!["correct it, or add ", word("time", "none")];
    Problem::new(ProblemKind::NotATime, format!("{subject} is not a time like the others"), remedy)
        .with_value(text)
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
