//! Chooses an image or a volume among a table's arrays.

use std::borrow::Cow;
use std::ops::Range;

use crate::find::list;
use crate::repair::Repaired;
use crate::table::Table;
use crate::{Channel, Error, ReadOptions, Record, Result, gaps, select};

/// The chosen arrays; or all the colours of an image; or the only array with two axes or more.
pub(crate) fn chosen(table: &Table, options: &ReadOptions) -> Result<Vec<usize>> {
    let named = select::chosen(table, options)?;
    let is_field = |index: &usize| {
        table.columns[*index].shape.iter().filter(|&&length| length > 1).count() > 1
            && !table.columns[*index].is_auxiliary
    };
    let all: Vec<usize> = (0..table.columns.len())
        .filter(|index| table.columns.len() == 1 || table.is_colour || is_field(index))
        .collect();
    match all.len() {
        _ if !named.is_empty() => Ok(named),
        0 => Err(Error::Data("found no array with two or three axes; leave out --field for a signal".into())),
        1 => Ok(all),
        _ if table.is_colour || !options.columns.is_empty() => Ok(all),
        count => Err(Error::Usage(format!(
            "there are {count} possible fields: {}; choose with --column",
            list(table, &all)
        ))),
    }
}

pub(crate) fn record(mut table: Table, options: &ReadOptions) -> Result<Record> {
    let (chosen, mut warnings) = (chosen(&table, options)?, std::mem::take(&mut table.warnings));
    if options.time.is_some() || options.guide.is_some() || options.wrapped {
        return Err(Error::Usage(
            "--time, --guide and --wrapped are for signals, and this is read as a field".into(),
        ));
    }
    let shape = table.columns[chosen[0]].shape.clone();
    let channel = |index: usize| {
        let (described, column) = (table.describe(index), &mut table.columns[index]);
        if let Some(reason) = &column.unusable {
            return Err(Error::Data(format!("{described} {reason}")));
        }
        if column.shape != shape || !(2..=3).contains(&shape.len()) || shape.contains(&0) {
            return Err(Error::Data(format!(
                "{described} has the shape {:?}; a field has 2 or 3 axes, and all its channels one shape",
                column.shape
            )));
        }
        let (mut values, repairs) = (Cow::from(std::mem::take(&mut column.values)), options.repairs());
        let locate = |cell: usize| format!("{described}, {}", place(cell, &shape, 1));
        let has_gaps = gaps::check(&values, table.is_half, repairs.fill.is_some(), &locate, &mut warnings)?;
        let Repaired { filled, spikes, jumps } = repairs.apply_to_field(&mut values, has_gaps, &shape)?;
        Ok(Channel {
            name: table.name(index),
            number: index + 1,
            samples: values.into_owned(),
            filled,
            spikes,
            jumps,
        })
    };
    let channels = chosen.into_iter().map(channel).collect::<Result<_>>()?;
    Ok(Record { channels, guide: None, time: None, sampling: None, shape, warnings })
}

/// Such as `cell [3, 7] (from 1)`.
pub fn place(cell: usize, shape: &[usize], first: usize) -> String {
    let index = |axis: usize| first + cell / shape[axis + 1..].iter().product::<usize>() % shape[axis];
    format!("cell {:?} (from {first})", (0..shape.len()).map(index).collect::<Vec<_>>())
}

/// The values of an array whose first axis runs fastest, with its last running fastest; or, for the reversed shape, back.
pub(crate) fn row_major(values: &[f64], shape: &[usize]) -> Vec<f64> {
    places(shape, true, &shape.iter().map(|&length| 0..length).collect::<Vec<_>>())
        .map(|place| values[place])
        .collect()
}

/// Where the cells of a block lie in an array, with the block's last axis running fastest.
pub(crate) fn places(
    shape: &[usize],
    first_axis_fastest: bool,
    block: &[Range<usize>],
) -> impl Iterator<Item = usize> + use<> {
    let stride = |axis: usize| {
        if first_axis_fastest { &shape[..axis] } else { &shape[axis + 1..] }.iter().product::<usize>()
    };
    let mut axes: Vec<(usize, usize)> = block
        .iter()
        .enumerate()
        .map(|(axis, range)| (range.len(), stride(axis)))
        .filter(|own| own.0 != 1)
        .collect();
    let corner: usize = block.iter().enumerate().map(|(axis, range)| range.start * stride(axis)).sum();
    let ((count, step), lines) = (axes.pop().unwrap_or((1, 0)), axes.iter().map(|own| own.0).product());
    let start = move |line: usize| {
        axes.iter()
            .rev()
            .fold((corner, line), |(start, line), (count, step)| (start + line % count * step, line / count))
            .0
    };
    (0..lines).map(start).flat_map(move |start| (0..count).map(move |index| start + index * step))
}
