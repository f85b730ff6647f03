//! An image as text: a line of numbers for each of its rows.

use super::rows::{Row, Rows, comment};
use super::stated::Stated;
use super::wrapped::lines;
use crate::number::parse_any_number;
use crate::table::{Column, Table, check_field};
use crate::time::is_counter;
use crate::{Place, Problem, ProblemKind, Reading, Result, memory};

/// Lines of text above the numbers are passed over, but a marker that they declare counts.
pub(super) fn read(rows: &Rows, options: &Reading) -> Result<Table> {
    let (mut values, mut above, mut shape) = (Vec::new(), Vec::new(), [0; 2]);
    let mut has_passed_cells = false;
    for (line, text, numbers) in
        lines(rows, options).filter(|line| line.2.is_some() || !line.1.trim().is_empty())
    {
        let refusal = |fault: String| {
            let remedy = "a field is a plain grid of numbers, with NaN for a gap (see `skip_rows=`)";
            Problem::of_text(ProblemKind::Layout, text, fault, remedy).at([Place::Line(line)])
        };
        let Some(mut numbers) = numbers else {
            let row = Row::of(text, rows.delimiter);
            // A damaged first line must not pass for a title.
            let numbers = row.fields.iter().filter(|field| parse_any_number(field).is_some()).count();
            if !row.is_blank() && (shape[0] > 0 || numbers > 1 && 2 * numbers > row.fields.len()) {
                return Err(refusal("is not all numbers".into()));
            }
            has_passed_cells |= shape[0] > 0 && comment(text).is_none();
            above.push(text);
            continue;
        };
        if has_passed_cells {
            return Err(refusal("follows a line of empty cells".into()));
        }
        // Empty cells at the end of a line are gaps too, if the delimiters show them.
        if numbers.len() < shape[1] && Row::of(text, rows.delimiter).fields.len() >= shape[1] {
            numbers.resize(shape[1], f64::NAN);
        }
        if shape[0] > 0 && numbers.len() != shape[1] {
            return Err(refusal(format!(
                "has {} values where the lines above have {}",
                numbers.len(),
                shape[1]
            )));
        }
        shape = [shape[0] + 1, numbers.len()];
        memory::grow(&mut values, numbers.len())?;
        values.extend(numbers);
    }
    if check_field(&shape)? == 0 {
        return Err(Problem::new(
            ProblemKind::Empty,
            "found no line of numbers alone",
            "a field is a plain grid of them",
        ));
    }
    let side = |step: usize, count: usize| {
        is_counter(&values.iter().step_by(step).take(count).skip(1).copied().collect::<Vec<_>>())
    };
    let has_labels = shape[0] > 1
        && shape[1] > 1
        && side(shape[1], shape[0])
        && !is_counter(&values[1..].iter().step_by(shape[1]).skip(1).copied().collect::<Vec<_>>());
    if has_labels && !options.is_as_stored(values.len()) {
        let remedy = "remove it if it holds labels; if it is part of the field, save that as .npy";
        return Err(Problem::new(
            ProblemKind::Ambiguous,
            "the first column counts up, as no other does",
            remedy,
        ));
    }
    Ok(Table {
        markers: Stated::of(above.into_iter(), rows.delimiter).markers(),
        columns: vec![Column { shape: shape.into(), ..Column::of(values) }],
        noun: "field",
        ..Table::default()
    })
}
