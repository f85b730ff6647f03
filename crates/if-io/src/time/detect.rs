//! Finds the columns that give the time.

use crate::sampling::{is_counter, spacing};

use super::names;
use super::parts::Parts;
use super::stamp::Stamp;
use crate::table::{Column, Table};

/// Fewer values may rise by chance.
const FEWEST_UNEVEN: usize = 8;

/// Where the time is.
#[derive(Clone)]
pub(crate) enum Source {
    /// Numbers or stamps.
    Column(usize),
    DateAndClock([usize; 2]),
    Parts(Parts),
}

impl Source {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Column(column) => std::slice::from_ref(column),
            Self::DateAndClock(columns) => columns,
            Self::Parts(parts) => parts.columns(),
        }
    }
}

/// `signals` are not considered.
pub(crate) fn detect(table: &Table, signals: &[usize]) -> Option<Source> {
    let columns = &table.columns;
    if !table.may_hold_time || columns.len() < 2 {
        return None;
    }
    let is_free = |index: &usize| !signals.contains(index) && table.ids != Some(*index);
    let free: Vec<usize> = (0..columns.len()).filter(is_free).collect();
    // In a long table, the ids and whatever describes a series may stand before the time.
    let first = table.ids.and_then(|_| columns.iter().position(Column::varies)).unwrap_or(0);
    stamps(columns, &free)
        .or_else(|| Parts::find(columns, &|index| is_free(&index)).map(Source::Parts))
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
    let clock = all.find(|&index| needs_clock && index != date && is_clock(index));
    Some(clock.map_or(Source::Column(date), |clock| Source::DateAndClock([date, clock])))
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
    let is_index = |values: &[f64]| is_counter(values) && values[1] - values[0] == 1.0;
    if is_axis && !is_index(values) {
        return Some(first);
    }
    let is_signal =
        |column: &Column| column.is_mostly_filled() && column.varies() && !is_counter(&column.values);
    let is_later_axis = |index: &usize| {
        let column = &columns[*index];
        *index > first
            && column.names.is_empty()
            && is_counter(&column.values)
            && !(is_axis && is_index(&column.values))
    };
    let later = free.iter().copied().find(is_later_axis).filter(|_| columns.iter().any(is_signal));
    later.or(is_axis.then_some(first))
}
