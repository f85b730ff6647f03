//! What the first lines of data, and the lines above them, say of all.

use super::opening::Opening;
use crate::find::{find_all, list};
use crate::read::text::cell::{Kind, not_a_number};
use crate::read::text::extent::{counts_up, is_heading, margin};
use crate::read::text::headings::headed_columns;
use crate::read::text::rows::{Row, Rows};
use crate::table::{Table, check_columns};
use crate::{Problem, ProblemKind, Reading, Result, time};

pub(super) struct Layout {
    pub delimiter: u8,
    pub table: Table,
    pub signals: Vec<usize>,
    pub time: Vec<usize>,
    /// Whether the first time is a date or a number, as the others must then be.
    pub checks_time: bool,
    /// Whether it is a date that is packed into a number.
    pub is_packed: bool,
}

impl Layout {
    /// With the number of lines above the data. Titles, headings and units are told as they are in a file.
    pub fn of(opening: &Opening, options: &Reading) -> Result<Option<(Self, usize)>> {
        let Some((delimiter, sample)) = opening.data() else { return Ok(None) };
        let Some(layout) = crate::read::text::Layout::of(&sample, &options.missing) else { return Ok(None) };
        let lines = opening.lines.iter().map(|(_, text)| &text[..]).collect::<Vec<_>>().join("\n");
        let rows = Rows { rest: &lines, line: 1, delimiter };
        let Some((above, mut first)) = margin(rows.clone(), &layout, true) else { return Ok(None) };
        let below: Vec<Row> = rows.filter(|row| row.line > first.line && !row.is_blank()).collect();
        if above.is_empty()
            && options.skip_rows.is_none()
            && counts_up(&first)
            && is_heading(&first, &below) == Ok(true)
        {
            first = below[0].clone();
        }
        let (kinds, row, text) = (&layout.kinds, &sample[0], first.text);
        check_columns(kinds.len())?;
        let mut table = Table {
            columns: headed_columns(&above, &first, &layout, delimiter),
            noun: "column",
            ..Table::default()
        };
        table.columns.truncate(kinds.len());
        let all = 0..kinds.len();
        let wants_all = matches!(&options.column[..], [word] if word.eq_ignore_ascii_case("all"));
        let named = if wants_all { Vec::new() } else { find_all(&table, &options.column, "column")? };
        let time = match options.time.as_deref() {
            Some(word) if word.eq_ignore_ascii_case("none") => Vec::new(),
            Some(word) => find_all(&table, &[word.into()], "time")?,
            None if options.time_format.is_some() => vec![0],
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
            0 if let Some(index) =
                kinds.iter().rposition(|kind| *kind == Kind::Text).filter(|own| !time.contains(own)) =>
            {
                return Err(not_a_number(row.field(index)).at([table.describe(index)]));
            }
            0 => {
                return Err(Problem::of_text(
                    ProblemKind::Empty,
                    text,
                    "has no signal beside the time",
                    "see `time=`",
                ));
            }
            count if count == 1 || wants_all => others,
            count => {
                let remedy = "choose with `column=` and `time=`, take `column=all`, or see `decimal=`";
                return Err(Problem::new(
                    ProblemKind::Ambiguous,
                    format!("there are {count} possible signals: {}", list(&table, &others)),
                    remedy,
                ));
            }
        };
        let checks_time = time.first().is_some_and(|&index| kinds[index].is_value());
        let is_packed = time.first().is_some_and(|&index| {
            time::unit(&table.columns[index]).is_empty()
                && row.field(index).parse().ok().and_then(time::packed_date).is_some()
        });
        Ok(Some((Self { delimiter, table, signals, time, checks_time, is_packed }, first.line - 1)))
    }
}
