//! Columns from formats whose cells have types.

use crate::Labels;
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
        let value = match cell {
            Cell::Number(value) => value,
            Cell::Gap | Cell::Text("") => f64::NAN,
            Cell::Text(text) => number(text).unwrap_or_else(|| {
                column.note_text(text);
                f64::NAN
            }),
        };
        column.values.push(value);
    }
    // An id such as 007 is more than its number.
    let is_lossy = |cell| matches!(cell, Cell::Text(text) if text.bytes().all(|byte| byte.is_ascii_digit()) && (text.len() > 15 || text.len() > 1 && text.starts_with('0')));
    if column.text_cells == 0 && !cells.clone().any(is_lossy) {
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
    if column.text_cells <= column.known() {
        return Column { spelled: Some(labels), ..column };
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
