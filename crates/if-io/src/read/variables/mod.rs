//! Files of named arrays. They are listed first, and only what is needed is decoded.

mod align;
mod columns;
mod conventions;
mod cube;
mod rates;
mod slice;
mod variable;

use std::ops::Range;

use align::align;
use columns::{Listed, decode_columns, list_columns};
use if_core::engine::cell_count;
use variable::{Block, coordinate};

use crate::select::Plan;
use crate::table::{Table, check_columns};
use crate::{Reading, Result};

pub(super) use conventions::{Attribute, Conventions, stamps};
pub use cube::Cube;
pub(super) use rates::{give_rates, is_rate};
pub(super) use variable::{Variable, require_memory};

/// A variable of no more values is decoded whether it is needed or not, and so is a file of no more.
const SMALL: usize = 1 << 12;
const SMALL_FILE: usize = 1 << 20;

pub(super) fn table(variables: &[Variable], noun: &'static str, options: &Reading) -> Result<Table> {
    check_columns(variables.len())?;
    table_of_blocks(variables, slice::blocks(variables, options)?, noun, options)
}

fn table_of_blocks(
    variables: &[Variable],
    blocks: Vec<Block>,
    noun: &'static str,
    options: &Reading,
) -> Result<Table> {
    let mut table = Table { noun, may_hold_time: noun == "variable", ..Table::default() };
    let mut listed = Vec::new();
    for (variable, block) in variables.iter().zip(blocks) {
        listed.push(list_columns(variable, block, variables, options, &mut table.columns));
        check_columns(table.columns.len())?;
    }
    for (variable, own) in variables.iter().zip(&listed) {
        let axis =
            own.along.and_then(|axis| coordinate(variables, variable.axes.get(axis)?, variable.shape[axis]));
        let axis = axis
            .map(|index| listed[index].columns.start)
            .filter(|&index| index != own.columns.start && table.columns[index].unusable.is_none());
        table.columns[own.columns.clone()].iter_mut().for_each(|column| column.axis = axis);
    }

    let sizes: Vec<usize> = listed.iter().map(|own| cell_count(own.block.iter().map(Range::len))).collect();
    let is_small_file = options.column.is_empty()
        && sizes.iter().fold(0usize, |all, &size| all.saturating_add(size)) <= SMALL_FILE;
    for ((variable, own), size) in variables.iter().zip(&mut listed).zip(sizes) {
        if size <= SMALL || is_small_file || !options.field && variable.is_time() && options.time.is_none() {
            // A fault in a variable that nobody wants must not hide the others.
            if let Err(error) = decode_columns(variable, own, options, &mut table) {
                table.columns[own.columns.clone()].iter_mut().for_each(|column| {
                    (column.unusable, column.unread) = (Some(error.clone().after("cannot be read: ")), None)
                });
                own.is_decoded = true;
            }
        }
    }
    let (signals, others) = needed(&table, options);
    let decode = |columns: &[usize], listed: &mut [Listed], table: &mut Table| {
        let mut wanted = variables
            .iter()
            .zip(listed)
            .filter(|own| columns.iter().any(|index| own.1.columns.contains(index)));
        wanted.try_for_each(|(variable, own)| decode_columns(variable, own, options, table))
    };
    decode(&others, &mut listed, &mut table)?;
    // Of a stretch, no more is read than that. Channels with starts of their own must first be aligned.
    if options.range.is_some()
        && !signals.is_empty()
        && !options.field
        && variables.iter().all(|own| own.start.is_none())
    {
        give_rates(&mut table.columns);
        let (plan, length) = (Plan::of(&table, options)?, table.columns[signals[0]].len());
        let rows = crate::range::cut(&mut table, &plan, options)?.unwrap_or(0..length);
        for whole in listed
            .iter_mut()
            .filter_map(|own| own.block.get_mut(own.along?))
            .filter(|own| own.len() == length)
        {
            *whole = whole.start + rows.start..whole.start + rows.end;
        }
    }
    decode(&signals, &mut listed, &mut table)?;
    let start = |&index: &usize| {
        Some((index, variables[listed.iter().position(|own| own.columns.contains(&index))?].start?))
    };
    align(&mut table, &signals.iter().filter_map(start).collect::<Vec<_>>(), options)?;
    give_rates(&mut table.columns);
    Ok(table)
}

/// The signals, and the time and the guide. None if the user has still to choose.
fn needed(table: &Table, options: &Reading) -> (Vec<usize>, Vec<usize>) {
    if options.field {
        return (crate::field::chosen(table, options).unwrap_or_default(), Vec::new());
    }
    if options.by.is_some() {
        // Which is the signal shows only within a series.
        return (
            Vec::new(),
            (0..table.columns.len()).filter(|&index| !table.columns[index].in_matrix).collect(),
        );
    }
    let Some(Plan { signals, guide, time }) =
        Plan::of(table, options).ok().filter(|plan| options.wrapped || !plan.is_open(options))
    else {
        return Default::default();
    };
    (signals, time.iter().flat_map(|source| source.columns()).copied().chain(guide).collect())
}
