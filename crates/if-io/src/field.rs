//! Chooses an image or a volume among a table's arrays.

use std::borrow::Cow;
use std::ops::Range;

use crate::find::list;
use crate::table::Table;
use crate::{Channel, Place, Problem, ProblemKind, Reading, Record, Result, Unrepaired, gaps, select};

/// The chosen arrays; or all the colours of an image; or the only array with two axes or more.
pub(crate) fn chosen(table: &Table, options: &Reading) -> Result<Vec<usize>> {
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
        0 => Err(Problem::new(
            ProblemKind::Layout,
            "found no array with two or three axes",
            "leave out `field=true` for a signal",
        )),
        1 => Ok(all),
        _ if table.is_colour || !options.column.is_empty() => Ok(all),
        count => Err(Problem::new(
            ProblemKind::Ambiguous,
            format!("there are {count} possible fields: {}", list(table, &all)),
            "choose with `column=`",
        )),
    }
}

pub(crate) fn record(mut table: Table, options: &Reading) -> Result<Unrepaired<'static>> {
    let (chosen, warnings) = (chosen(&table, options)?, std::mem::take(&mut table.warnings));
    options.suit_a_field()?;
    let mut options = options.clone();
    options.field = true;
    let shape = table.columns[chosen[0]].shape.clone();
    let channel = |index: usize| {
        let (described, column) = (table.describe(index), &mut table.columns[index]);
        if let Some(reason) = &column.unusable {
            return Err(reason.clone().of(described));
        }
        if column.shape != shape || !(2..=3).contains(&shape.len()) || shape.contains(&0) {
            let (own, remedy) =
                (format!("{:?}", column.shape), "a field has 2 or 3 axes, and all its channels one shape");
            return Err(Problem::new(ProblemKind::Layout, format!("has the shape {own}"), remedy)
                .with_value(own)
                .of(described));
        }
        let values = Cow::from(std::mem::take(&mut column.values));
        let locate = |cell: usize| vec![described.clone(), Place::cell(cell, &shape, 1)];
        gaps::check(&values, table.is_half, &options, &locate)?;
        Ok(Channel::new(table.name(index), index + 1, values))
    };
    let channels = chosen.into_iter().map(channel).collect::<Result<_>>()?;
    let mut record = Record::new(channels, warnings);
    record.shape = shape;
    Ok(Unrepaired { record, grid: None })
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

/// Cuts a part of an array wherever an index is a multiple of the side for its axis.
pub fn blocks(part: &[Range<usize>], sides: &[usize]) -> impl ExactSizeIterator<Item = Vec<Range<usize>>> {
    let steps = |(own, side): (&Range<usize>, &usize)| own.start / side..own.end.div_ceil(*side);
    let steps: Vec<_> = part.iter().zip(sides).map(steps).collect();
    (0..steps.iter().map(Range::len).product()).map(move |mut number: usize| {
        let mut block = part.to_vec();
        for ((range, steps), side) in block.iter_mut().zip(&steps).zip(sides).rev() {
            let start = (steps.start + number % steps.len()) * side;
            (*range, number) = (start.max(range.start)..(start + side).min(range.end), number / steps.len());
        }
        block
    })
}
