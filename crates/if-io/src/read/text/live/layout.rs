//! What the first line of data, and the lines above it, say of all.

use if_record::hints::{any, word};
use if_record::{Decimal, Problem, ProblemKind, Reading, Result, phrase};

use crate::find::{find, find_all, list};
use crate::number::parse_any_number;
use crate::read::text::cell::Kind;
use crate::read::text::rows::{BLANKS, Row};
use crate::table::{Column, Table, check_columns};
use crate::time;

pub(super) struct Layout {
    pub delimiter: u8,
    pub table: Table,
    pub signals: Vec<usize>,
    pub time: Vec<usize>,
    /// Whether the first time is a date or a number, as the others must then be.
    pub checks_time: bool,
}

impl Layout {
    /// `None` for a title or a heading.
    pub fn of(text: &str, above: &[String], options: &Reading) -> Result<Option<Self>> {
        let is_separator = |mark: &u8| {
            text.as_bytes().contains(mark) && (*mark != b',' || options.decimal != Some(Decimal::Comma))
        };
        let is_one_field = Kind::of(text.trim(), &options.missing) == Kind::Number
            && above.last().is_some_and(|heading| !heading.contains(','));
        let found = b"\t;|,".iter().copied().find(is_separator).filter(|_| !is_one_field);
        let delimiter = options.delimiter_byte().or(found).unwrap_or(BLANKS);
        let row = Row::of(text, delimiter);
        let kinds: Vec<Kind> = row.fields.iter().map(|field| Kind::of(field, &options.missing)).collect();
        let has_values = kinds.contains(&Kind::Number)
            || kinds.first() == Some(&Kind::Stamp)
            || kinds.contains(&Kind::Gap) && !kinds.contains(&Kind::Text);
        let names_a_column = |field: &&str| {
            options
                .column
                .iter()
                .any(|word| word.eq_ignore_ascii_case(field) && parse_any_number(word).is_none())
        };
        let is_title = delimiter == BLANKS && kinds.first() == Some(&Kind::Text) && options.column.is_empty();
        if !has_values || row.is_blank() || is_title || row.fields.iter().any(names_a_column) {
            return Ok(None);
        }
        check_columns(kinds.len())?;
        let mut table =
            Table { columns: vec![Column::default(); kinds.len()], noun: "column", ..Table::default() };
        for heading in
            above.iter().map(|line| Row::of(line, delimiter)).filter(|row| row.fields.len() == kinds.len())
        {
            table
                .columns
                .iter_mut()
                .zip(heading.fields)
                .filter(|own| !own.1.is_empty())
                .for_each(|(column, name)| column.names.push(name.into()));
        }
        let all = 0..kinds.len();
        let wants_all = matches!(&options.column[..], [word] if word.eq_ignore_ascii_case("all"));
        let named = if wants_all { Vec::new() } else { find_all(&table, &options.column)? };
        let time = match options.time.as_deref() {
            Some(word) if word.eq_ignore_ascii_case("none") => Vec::new(),
            Some(word) => vec![find(&table, word, "time")?],
            None if kinds.contains(&Kind::Stamp) => {
                all.clone().filter(|&index| kinds[index] == Kind::Stamp).take(2).collect()
            }
            None => all
                .clone()
                .filter(|index| {
                    kinds.len() > 1
                        && !named.contains(index)
                        && time::is_named_as_time(&table.columns[*index])
                })
                .take(1)
                .collect(),
        };
        let others: Vec<usize> = all
            .filter(|index| {
                !time.contains(index)
                    && matches!(kinds[*index], Kind::Number | Kind::Gap)
                    && (*index < row.width().max(1) || !table.columns[*index].names.is_empty())
            })
            .collect();
        let signals = match others.len() {
            _ if !named.is_empty() => named,
            0 => {
                return Err(Problem::of_text(
                    ProblemKind::Empty,
                    text,
                    "has no signal beside the time",
                    phrase!["see ", any("time")],
                ));
            }
            count if count == 1 || wants_all => others,
            count => {
                let remedy = phrase![
                    "choose with ",
                    any("column"),
                    " and ",
                    any("time"),
                    ", take ",
                    word("column", "all"),
                    ", or see ",
                    any("decimal")
                ];
                return Err(Problem::new(
                    ProblemKind::Ambiguous,
                    format!("there are {count} possible signals: {}", list(&table, &others)),
                    remedy,
                ));
            }
        };
        let checks_time = time.first().is_some_and(|&index| kinds[index].is_value());
        Ok(Some(Self { delimiter, table, signals, time, checks_time }))
    }
}
