//! Columns from formats whose cells have types.

use if_record::Labels;

use crate::number::parse_any_number;
use crate::table::{Column, Table};
use crate::time::Stamp;

#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    Number(f64),
    Text(&'a str),
    Gap,
}

/// Text may hold numbers or dates.
pub(super) fn column<'a>(name: Option<String>, cells: impl Iterator<Item = Cell<'a>> + Clone) -> Column {
    let mut column = Column { names: name.into_iter().collect(), ..Column::default() };
    let number = |text: &str| {
        text.trim().parse().ok().or_else(|| parse_any_number(text).filter(|_| !text.contains(',')))
    };
    for cell in cells.clone() {
        column.values.push(match cell {
            Cell::Number(value) => value,
            Cell::Gap | Cell::Text("") => f64::NAN,
            Cell::Text(text) => number(text).unwrap_or_else(|| {
                column.first_text.get_or_insert_with(|| (column.values.len(), text.into()));
                column.text_cells += 1;
                f64::NAN
            }),
        });
    }
    if column.text_cells <= column.known() {
        return column;
    }
    let mut labels = Labels::default();
    for cell in cells {
        match cell {
            Cell::Text(text) => labels.push(text),
            Cell::Number(value) => labels.push(&value.to_string()),
            Cell::Gap => labels.push(""),
        }
    }
    let sample = || labels.iter().filter(|label| !label.is_empty()).take(100);
    if 2 * sample().filter_map(Stamp::parse).count() > sample().count() {
        return Column { names: column.names, stamps: Some(labels), ..Column::default() };
    }
    Column { words: Some(labels), ..column }
}

pub(super) fn table(columns: Vec<Column>) -> Table {
    Table { columns, noun: "column", may_hold_time: true, ..Table::default() }
}
