//! In a file of variables, each has its own time: that of its dimension, or else of its group or struct.

use super::{Source, detect, is_named_as_time, names};
use crate::table::{Column, Table};

/// `taken` are the signals and the guide.
pub(crate) fn time_of(table: &Table, signal: usize, taken: &[usize]) -> Option<Source> {
    let (columns, own) = (&table.columns, &table.columns[signal]);
    let axis = own.axis.filter(|axis| !taken.contains(axis));
    let is_time = |column: &Column| column.stamps.is_some() || is_named_as_time(column);
    if axis.is_some_and(|axis| is_time(&columns[axis]) && names::unit(&columns[axis]) != "samples") {
        return axis.map(Source::Column);
    }
    let among = |is_near: &dyn Fn(&Column) -> bool| {
        let fits = |index: &usize| {
            let column = &columns[*index];
            !taken.contains(index) && Some(*index) != axis && column.len() == own.len() && is_near(column)
        };
        detect(table, &(0..columns.len()).filter(|index| !fits(index)).collect::<Vec<_>>())
    };
    let on_its_dimension = || {
        among(&|other| {
            own.dimension.is_some() && other.dimension == own.dimension && (axis.is_none() || is_time(other))
        })
    };
    let may_share = |other: &Column| other.dimension.is_none() || own.dimension.is_none();
    let scope = own.scope();
    let mut scopes = scope.rmatch_indices(['.', '/']).map(|(end, _)| &scope[..=end]).chain([""]);
    // Another group's time serves only if that group has no signal of its own for it.
    let is_unclaimed = |other: &Column| {
        let claims = |column: &Column| {
            column.scope().starts_with(other.scope()) && column.len() == own.len() && !is_time(column)
        };
        is_time(other) && !columns.iter().any(claims)
    };
    on_its_dimension()
        .or(axis.map(Source::Column))
        .or_else(|| scopes.find_map(|scope| among(&|other| may_share(other) && other.scope() == scope)))
        .or_else(|| among(&|other| may_share(other) && is_unclaimed(other)))
}

/// The columns that are the time of some variable, and so no signal.
pub(crate) fn all_times(table: &Table, taken: &[usize]) -> Vec<usize> {
    let mut seen = std::collections::HashSet::new();
    let is_a_new_kind = |index: &usize| {
        let column = &table.columns[*index];
        column.len() > 1
            && !is_named_as_time(column)
            && seen.insert((column.scope(), &column.dimension, column.len()))
    };
    let kinds: Vec<usize> = (0..table.columns.len()).filter(is_a_new_kind).take(256).collect();
    kinds
        .into_iter()
        .filter_map(|signal| time_of(table, signal, taken))
        .flat_map(|time| time.columns().to_vec())
        .collect()
}
