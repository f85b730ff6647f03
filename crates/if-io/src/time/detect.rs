//! Finds the columns that give the time.

use super::evenness::Run;
use super::names;
use super::parts::Parts;
use super::stamp::Stamp;
use crate::sampling::{is_counter, spacing};
use crate::table::{Column, Table};
use crate::{Problem, ProblemKind, Reading, Result};

/// Fewer values may rise by chance.
const FEWEST_UNEVEN: usize = 8;

/// Where the time is.
#[derive(Clone)]
pub(crate) enum Source {
    /// Numbers or stamps.
    Column(usize),
    /// Their cells are read as one text.
    Joined(Vec<usize>),
    Parts(Parts),
}

impl Source {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Column(column) => std::slice::from_ref(column),
            Self::Joined(columns) => columns,
            Self::Parts(parts) => parts.columns(),
        }
    }
}

/// From the columns that the user has named.
pub(crate) fn given(table: &Table, columns: Vec<usize>, options: &Reading) -> Source {
    let found = || {
        stamps(&table.columns, &columns).or_else(|| Parts::find(&table.columns, &columns).map(Source::Parts))
    };
    match columns[..] {
        _ if options.time_format.is_some() => Source::Joined(columns),
        [index] => Source::Column(index),
        _ => found().filter(|own| own.columns().len() == columns.len()).unwrap_or(Source::Joined(columns)),
    }
}

/// The first column, or neighbouring columns, whose first row fits the user's format.
pub(crate) fn of_format(table: &Table, options: &Reading) -> Result<Source> {
    let (format, count) = (options.time_format.as_deref().unwrap_or_default(), table.columns.len());
    let fits = |columns: &Vec<usize>| {
        let firsts =
            [true, false].map(|is_even| super::pattern::joined(&table.columns, columns, is_even).next());
        firsts.iter().flatten().any(|text| super::pattern::by_pattern(format, text).is_ok())
    };
    let widths = |first: usize| (first + 1..=count.min(first + 8)).map(move |end| (first..end).collect());
    (0..count).flat_map(widths).find(fits).map(Source::Joined).ok_or_else(|| {
        let fault = "no column's first row fits `time_format`";
        Problem::new(ProblemKind::NotATime, fault, "name the columns with `time=` to see why")
            .with_value(format)
    })
}

/// `signals` are not considered.
pub(crate) fn detect(table: &Table, signals: &[usize]) -> Option<Source> {
    let columns = &table.columns;
    if !table.may_hold_time || columns.len() < 2 {
        return None;
    }
    let is_free = |index: &usize| !signals.contains(index) && table.ids != Some(*index);
    let others = (0..columns.len()).filter(|&index| table.index != Some(index));
    let free: Vec<usize> = table.index.into_iter().chain(others).filter(is_free).collect();
    if let Some(index) = table.index.filter(|index| is_free(index) && columns[*index].stamps.is_none()) {
        return Some(Source::Column(index));
    }
    // In a long table, the ids and whatever describes a series may stand before the time.
    let first = table.ids.and_then(|_| columns.iter().position(Column::varies)).unwrap_or(0);
    stamps(columns, &free)
        .or_else(|| Parts::find(columns, &free).map(Source::Parts))
        .or_else(|| named(columns, &free).or_else(|| unnamed(columns, &free, first)).map(Source::Column))
}

fn stamps(columns: &[Column], free: &[usize]) -> Option<Source> {
    let stamp = |index: usize| columns[index].stamps.as_ref()?.iter().find_map(Stamp::parse);
    let is_clock = |index: usize| {
        let is_dotted = || {
            columns[index]
                .stamps
                .iter()
                .flat_map(|labels| labels.iter())
                .all(|label| Stamp::dotted_clock(label).is_some())
        };
        stamp(index).is_some_and(|stamp| stamp.date.is_none() || is_dotted())
    };
    let mut all = free.iter().copied();
    let Some(date) = all.clone().find(|&index| stamp(index).is_some_and(|stamp| stamp.date.is_some())) else {
        return all.find(|&index| stamp(index).is_some()).map(Source::Column);
    };
    let needs_clock = stamp(date).is_some_and(|stamp| stamp.clock.is_none());
    if let Some(clock) = all.clone().find(|&index| needs_clock && index != date && is_clock(index)) {
        return Some(Source::Joined(vec![date, clock]));
    }
    // The first column of dates may repeat, or only say when each row was saved.
    let evenness = |index: usize| {
        let labels = columns[index].stamps.iter().flat_map(|own| own.iter()).take(1000);
        Run::of_times(labels.filter_map(|label| Stamp::parse(label)?.seconds()))
            .map_or(0.0, |run| run.evenness)
    };
    let other = || {
        let clocked = Parts::written(columns, date, free).filter(|_| needs_clock).map(Source::Parts);
        clocked.or_else(|| all.find(|&index| evenness(index) > 0.9).map(Source::Column))
    };
    Some((evenness(date) < 0.5).then(other).flatten().unwrap_or(Source::Column(date)))
}

/// The shares of the steps that rise and that fall.
fn directions(values: &[f64]) -> (f64, f64) {
    let share = |test: fn(&[f64]) -> bool| {
        values.windows(2).filter(|pair| test(pair)).count() as f64 / (values.len() as f64 - 1.0).max(1.0)
    };
    (share(|pair| pair[1] > pair[0]), share(|pair| pair[1] < pair[0]))
}

/// A heading such as T is not enough; the values must also run one way, nearly always. One with a
/// unit goes first, and an index last.
fn named(columns: &[Column], free: &[usize]) -> Option<usize> {
    let is_time = |index: &usize| {
        names::is_named_as_time(&columns[*index]) && {
            let (rising, falling) = directions(&columns[*index].values);
            rising.max(falling) > 9.0 * rising.min(falling)
        }
    };
    let rank = |index: &usize| {
        let (rising, falling) = directions(&columns[*index].values);
        let unit = names::unit(&columns[*index]);
        (unit == "samples", rising.max(falling) < 0.9, unit.is_empty())
    };
    free.iter().copied().filter(is_time).min_by_key(rank)
}

/// A first column that rises, or falls evenly; or a later one without a heading that rises evenly.
fn unnamed(columns: &[Column], free: &[usize], first: usize) -> Option<usize> {
    let values = &columns[first].values;
    let (rising, falling) = directions(values);
    let odd_steps = || spacing(values).map(|spacing| spacing.uneven.map_or(0, |uneven| uneven.count));
    let is_axis = free.contains(&first)
        && values.len() >= 3
        && (rising > 0.9 && falling == 0.0 && values.len() >= FEWEST_UNEVEN
            || rising > 0.9 && odd_steps().is_some_and(|odd| 5 * odd < values.len())
            || falling == 1.0 && values.len() >= FEWEST_UNEVEN && odd_steps() == Some(0));
    if is_axis && !columns[first].counts_rows() {
        return Some(first);
    }
    let is_signal =
        |column: &Column| column.is_mostly_filled() && column.varies() && !is_counter(&column.values);
    let is_later_axis = |index: &usize| {
        let column = &columns[*index];
        *index > first
            && column.names.is_empty()
            && is_counter(&column.values)
            && !(is_axis && column.counts_rows())
    };
    let later = free.iter().copied().find(is_later_axis).filter(|_| columns.iter().any(is_signal));
    later.or(is_axis.then_some(first))
}
