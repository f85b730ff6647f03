//! A variable as columns: one signal, a matrix of channels, or a field.

use std::ops::Range;

use if_core::engine::cell_count;

use super::conventions::stamps;
use super::{Block, Variable, coordinate, slice};
use crate::hints::word;
use crate::table::{Column, Table, check_field};
use crate::{Phrase, Problem, ProblemKind, Reading, Result, phrase};

/// A matrix with more channels is listed only if it is named.
const MOST_CHANNELS: usize = 512;

/// A variable's place among the columns.
pub(super) struct Listed {
    pub block: Block,
    pub columns: Range<usize>,
    /// Whether neighbouring values belong to different channels.
    pub is_interleaved: bool,
    /// The axis along which its signals run.
    pub along: Option<usize>,
    pub is_decoded: bool,
}

/// One whose units say "since" leaves no other to be the time by its name.
pub(super) fn is_time_axis(variable: &Variable, axis: usize, all: &[Variable]) -> bool {
    let on = |axis: usize| {
        all.iter().filter(move |other| other.axes.len() == 1 && variable.axes.get(axis) == other.axes.first())
    };
    let is_stated =
        |axis: usize| on(axis).any(|other| other.unit.as_ref().is_some_and(|unit| unit.contains(" since ")));
    is_stated(axis)
        || on(axis).any(|other| other.is_auxiliary && other.is_time())
            && !(0..variable.shape.len()).any(|other| variable.shape[other] > 1 && is_stated(other))
}

pub(super) fn list_columns(
    variable: &Variable,
    block: Block,
    all: &[Variable],
    options: &Reading,
    columns: &mut Vec<Column>,
) -> Listed {
    let (name, first) = (&variable.name, columns.len());
    let leaf = |name: &str| name.rsplit('/').next().map(String::from);
    let alias = leaf(name).filter(|own| {
        own != name && all.iter().filter(|other| leaf(&other.name).as_ref() == Some(own)).count() == 1
    });
    let names: Vec<String> = [name.clone()].into_iter().chain(alias).collect();
    let is_named = options
        .column
        .iter()
        .flat_map(|word| word.split([',', ':']))
        .any(|word| names.iter().any(|name| name.eq_ignore_ascii_case(word)));
    let length = |axis: usize| block[axis].len();
    let long: Vec<usize> = (0..variable.shape.len()).filter(|&axis| length(axis) != 1).collect();
    let is_time = |axis: &usize| is_time_axis(variable, *axis, all);
    let along =
        long.iter().copied().find(is_time).or(long.iter().rev().copied().max_by_key(|&axis| length(axis)));
    let (size, samples) = (cell_count(long.iter().map(|&axis| length(axis))), along.map_or(1, length));
    let count = size.checked_div(samples).unwrap_or(1).max(1);
    let column = Column {
        names,
        unit: variable.unit.clone(),
        calendar: variable.calendar.clone(),
        sampling: variable.sampling.clone(),
        is_auxiliary: variable.is_auxiliary,
        dimension: along.and_then(|axis| variable.axes.get(axis).cloned()),
        is_variable: true,
        ..Column::default()
    };
    let is_map = long.len() == 2
        && !variable.axes.is_empty()
        && !long.iter().any(is_time)
        && long.iter().all(|&axis| coordinate(all, &variable.axes[axis], variable.shape[axis]).is_some());
    let too_many_axes = |remedy: Phrase| {
        let axes = slice::described(variable);
        let problem =
            Problem::new(ProblemKind::Layout, format!("has the axes {axes}"), remedy).with_value(axes);
        Column { unusable: Some(problem), unread: Some(size), ..column.clone() }
    };
    let mut is_decoded = true;
    match &variable.decoder {
        Err(reason) => columns.push(Column { unusable: Some(reason.clone()), ..column }),
        Ok(_) if options.field && long.len() > 3 => columns.push(Column {
            shape: variable.shape.clone(),
            ..too_many_axes("leave 2 or 3 with `slice=`".into())
        }),
        Ok(_) if options.field => {
            is_decoded = false;
            columns.push(Column {
                shape: long.iter().map(|&axis| length(axis)).collect(),
                unread: Some(size),
                ..column
            });
        }
        Ok(_)
            if long.len() > 2
                || is_map
                || count > if is_named { crate::table::MOST_COLUMNS / 2 } else { MOST_CHANNELS } =>
        {
            let kept = (0..variable.shape.len()).find(is_time).or(along).unwrap_or(0);
            let example = word("slice", &slice::example(variable, kept));
            columns.push(too_many_axes(phrase!["take a series, such as ", example, ", or add `field=true`"]));
        }
        Ok(_) => {
            is_decoded = false;
            columns.extend((1..=count).map(|number| {
                let numbered =
                    column.names.iter().filter(|_| count > 1).map(|name| format!("{name}:{number}"));
                Column {
                    names: numbered.chain(column.names.clone()).collect(),
                    unread: Some(samples),
                    in_matrix: count > 1,
                    ..column.clone()
                }
            }));
        }
    }
    Listed {
        block,
        columns: first..columns.len(),
        is_interleaved: along == long.first().copied(),
        along,
        is_decoded,
    }
}

pub(super) fn decode_columns(
    variable: &Variable,
    listed: &mut Listed,
    options: &Reading,
    table: &mut Table,
) -> Result<()> {
    if std::mem::replace(&mut listed.is_decoded, true) {
        return Ok(());
    }
    let columns = &mut table.columns[listed.columns.clone()];
    if options.field {
        check_field(&columns[0].shape)?;
    }
    let (values, count) = (variable.decode(&listed.block)?, columns.len());
    columns.iter_mut().for_each(|column| column.unread = None);
    if let [column] = columns {
        column.stamps = variable
            .unit
            .as_ref()
            .filter(|_| !options.field)
            .and_then(|unit| stamps(&values, unit, variable.calendar.as_deref()));
        column.values = if column.stamps.is_some() { Vec::new() } else { values };
        return Ok(());
    }
    let length = values.len() / count;
    for (index, column) in columns.iter_mut().enumerate() {
        let (first, stride) = if listed.is_interleaved { (index, count) } else { (index * length, 1) };
        column.values = values.iter().skip(first).step_by(stride).take(length).copied().collect();
    }
    Ok(())
}
