//! Columns that are really one signal, read across.

use crate::table::{Column, Table};
use crate::{Problem, Result, memory, phrase};

const MOST_LINES: usize = 5000;

/// Whether each line takes up where the one above has ended: its first value is then much nearer to
/// the last one above than to the first.
pub(crate) fn runs_across(count: usize, width: usize, value: &dyn Fn(usize) -> f64) -> bool {
    let starts = (width..count).step_by(width * (count / width).div_ceil(MOST_LINES).max(1));
    let distance = |back: usize| -> f64 {
        starts
            .clone()
            .map(|start| (value(start) - value(start - back)).abs())
            .filter(|step| step.is_finite())
            .sum()
    };
    starts.len() >= 4 && distance(1) < 0.7 * distance(width)
}

/// Whether the table is all unnamed numbers that run across.
pub(crate) fn looks_wrapped(table: &Table) -> bool {
    let (columns, width) = (&table.columns, table.columns.len());
    let is_plain =
        |column: &Column| column.names.is_empty() && column.values.len() == columns[0].values.len();
    !table.lines.is_empty()
        && width > 1
        && columns.iter().all(is_plain)
        && runs_across(width * columns[0].values.len(), width, &|index| {
            columns[index % width].values[index / width]
        })
}

/// The chosen columns as one, row by row. Gaps at the very end are cells that were not filled.
pub(crate) fn joined(mut table: Table, chosen: &[usize]) -> Result<Table> {
    let rows = table.columns[chosen[0]].values.len();
    if let Some(&other) = chosen
        .iter()
        .find(|&&index| table.columns[index].values.len() != rows || table.columns[index].text_cells > 0)
    {
        return Err(Problem::misuse(
            phrase![
                "`wrapped`",
                format!(" needs columns of numbers of one length, which {} is not", table.describe(other))
            ],
            "choose others with `column=`",
        )
        .naming(table.describe(other)));
    }
    let mut values = Vec::new();
    memory::grow(&mut values, rows * chosen.len())?;
    (0..rows).for_each(|row| values.extend(chosen.iter().map(|&index| table.columns[index].values[row])));
    values.truncate(values.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1));
    table.lines.iter_mut().for_each(|(row, _)| *row *= chosen.len());
    let layout = Some(format!("one signal, {} values to a line", chosen.len()));
    Ok(Table {
        columns: vec![Column::of(values)],
        per_line: chosen.len(),
        layout,
        blank_lines: Vec::new(),
        ..table
    })
}
