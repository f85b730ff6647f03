//! Reads the rows of a table into columns.

use std::ops::RangeInclusive;

use super::cell::{Kind, is_error, is_gap};
use super::dialect::{Evidence, Grouping};
use super::extent;
use super::layout::Layout;
use super::rows::{BLANKS, Row, Rows, comment};
use crate::number::parse_number;
use crate::table::{Column, Table, check_columns};
use crate::wrapping::runs_across;
use crate::{Decimal, Labels, Place, Problem, ProblemKind, Reading, Result, memory};

/// Signals lie along the rows if those are few, and at least this long.
const SHORTEST_ROW_SIGNAL: usize = 64;

/// The state from the first line of data on.
pub(super) struct Reader<'a> {
    pub options: &'a Reading,
    pub rows: Rows<'a>,
    pub layout: Layout<'a>,
    pub sample: Vec<Row<'a>>,
    pub is_sheet: bool,
    pub table: Table,
}

impl<'a> Reader<'a> {
    /// The data rows, if they are the signals: a single one, or a few long ones without a header.
    pub fn rows_as_signals(&self, first: &Row, is_headed: bool) -> Option<Vec<Row<'a>>> {
        let most = if first.width() >= SHORTEST_ROW_SIGNAL { first.width() / 8 } else { 1 };
        let rows: Vec<Row> = self.rows.clone().filter(|row| !row.is_blank()).take(most + 1).collect();
        let numbers = self.layout.kinds.iter().filter(|&&kind| kind == Kind::Number).count();
        (rows.len() <= most && numbers > 1 && !is_headed && !self.layout.kinds.contains(&Kind::Stamp))
            .then_some(rows)
    }

    pub fn read_across(&mut self, rows: &[Row<'a>]) -> Result<()> {
        self.table.noun = "row";
        let fields = |row: &Row<'a>| row.fields[..row.width().min(1000)].to_vec();
        let decimals = self.decimals(&rows.iter().map(fields).collect::<Vec<_>>())?;
        for (row, decimal) in rows.iter().zip(decimals) {
            let mut column = Column::default();
            let mut fields = &row.fields[..row.width()];
            if let [label, rest @ ..] = fields
                && self.layout.kinds[0] == Kind::Text
            {
                (column.names, fields) = (vec![label.replace("\"\"", "\"")], rest);
            }
            fields.iter().for_each(|field| push(&mut column, field, decimal, self.options));
            let mut grouping = Grouping::default();
            fields.iter().filter(|_| self.options.decimal.is_none()).for_each(|field| grouping.see(field));
            grouping.check(decimal)?;
            self.table.columns.push(column);
        }
        check_columns(rows.len())
    }

    /// Unless the rows from the `top` hold several tables: then it gives the lines of the one to read, with a warning.
    pub fn read_down(&mut self, top: &Rows) -> Result<Option<(RangeInclusive<usize>, Problem)>> {
        let width = self.table.columns.len();
        let fields = |index: usize| self.sample.iter().map(|row| row.field(index)).collect();
        let decimals = self.decimals(&(0..width).map(fields).collect::<Vec<_>>())?;
        for (column, &kind) in self.table.columns.iter_mut().zip(&self.layout.kinds) {
            column.stamps = (kind == Kind::Stamp).then(Labels::default);
            column.words = (kind == Kind::Text).then(Labels::default);
        }
        for (index, column) in self.table.columns.iter_mut().enumerate() {
            let is_long = |row: &Row| {
                row.field(index).len() > 16
                    && row.field(index).bytes().take(9).all(|byte| byte.is_ascii_digit())
            };
            column.digits =
                (column.stamps.is_none() && self.sample.iter().any(is_long)).then(Labels::default);
        }
        let (body, footer) = extent::without_footer(&self.rows, &self.layout, self.options.lines.is_none());
        let top = Rows { rest: &top.rest[..top.rest.len() - (self.rows.rest.len() - body.len())], ..*top };
        self.rows.rest = body;
        self.table.warnings.extend(footer);
        // Each cell takes a byte of the file, unless rows are cut short; many of those could fill the memory.
        let most_rows = (8 * self.rows.rest.len() + 1_000_000) / width;
        self.reserve(most_rows)?;
        let (mut row, mut count, mut next_line) = (Row::default(), 0, 0);
        let may_be_grouped =
            |index: &usize| self.options.decimal.is_none() && self.layout.kinds[*index] == Kind::Number;
        let mut groupings: Vec<_> = (0..self.layout.kinds.len())
            .filter(may_be_grouped)
            .map(|index| (index, Grouping::default()))
            .collect();
        let (mut blanks, mut events) = (Vec::new(), 0);
        while self.rows.read(&mut row) {
            if width == 1 && row.is_blank() && self.is_lone_error(&row, next_line) {
                row.fields.push("");
            } else if row.is_blank() {
                blanks.extend((count > 0 && comment(row.text).is_none()).then_some((count, row.line)));
                continue;
            }
            let (is_wordy, width) = (self.layout.is_wordy(&row), self.check_width(&row, count > most_rows));
            if (is_wordy && events == 0 || !is_wordy && width.is_err())
                && let Some(longest) = extent::longest_table(top.clone(), &self.layout)?
            {
                return Ok(Some(longest));
            }
            if is_wordy {
                let fault = "stands among the data, and is passed over, as is any other line of words";
                let warning = || {
                    Problem::of_text(ProblemKind::LeftOut, row.text, fault, "").at([Place::Line(row.line)])
                };
                self.table.warnings.extend((events == 0).then(warning));
                events += 1;
                blanks.push((count, row.line));
                continue;
            }
            width?;
            if row.line != next_line {
                self.table.lines.push((count, row.line));
                self.table.blank_lines.append(&mut blanks);
            }
            (count, next_line) = (count + 1, row.line + 1);
            for (index, (column, &decimal)) in self.table.columns.iter_mut().zip(&decimals).enumerate() {
                push(column, row.field(index), decimal, self.options);
            }
            groupings.iter_mut().for_each(|(index, grouping)| grouping.see(row.field(*index)));
        }
        // In text that is double spaced throughout, the first blank line before each row is no gap.
        let spaced = self.table.blank_lines.chunk_by(|a, b| a.0 == b.0);
        if count > 2 && spaced.clone().count() + 1 == count {
            let spacing = spaced.clone().map(<[_]>::len).min().unwrap_or(0);
            self.table.blank_lines =
                spaced.flat_map(|own| own[spacing..].iter().step_by(spacing + 1)).copied().collect();
        }
        for (index, grouping) in groupings {
            let refusal = grouping.check(decimals[index]).err();
            self.table.columns[index].doubt = refusal.map(|refusal| refusal.at([self.table.describe(index)]));
        }
        Ok(None)
    }

    /// In a single column, `#####` between two values is a cell, and not a comment.
    fn is_lone_error(&self, row: &Row, next_line: usize) -> bool {
        let mut below = self.rows.clone().take(1000).skip_while(|row| is_error(row.text.trim()));
        is_error(row.text.trim()) && row.line == next_line && below.next().is_some_and(|row| !row.is_blank())
    }

    /// Room for every row, or a refusal before the work begins.
    fn reserve(&mut self, most_rows: usize) -> Result<()> {
        let bytes = self.rows.rest.as_bytes();
        let ends = |end: u8| memchr::memchr_iter(end, bytes).count();
        let rows = (Some(ends(b'\n')).filter(|&count| count > 0).unwrap_or_else(|| ends(b'\r')) + 1)
            .min(most_rows + 2);
        let columns = &mut self.table.columns;
        // Stamps are kept as text, which grows by doubling, and become times.
        let has_text = columns
            .iter()
            .any(|column| column.stamps.is_some() || column.digits.is_some() || column.words.is_some());
        memory::require(
            rows * size_of::<f64>() * (columns.len() + 1)
                + if has_text { 3 * bytes.len() + 32 * rows } else { 0 },
        )?;
        columns
            .iter_mut()
            .filter(|column| column.stamps.is_none())
            .try_for_each(|column| memory::grow(&mut column.values, rows))
    }

    /// Whether the lines so far run on from one to the next.
    fn looks_wrapped(&self) -> bool {
        let (columns, width) = (&self.table.columns, self.table.columns.len());
        let value =
            |index: usize| columns[index % width].values.get(index / width).copied().unwrap_or(f64::NAN);
        width > 1 && runs_across(width * columns[0].values.len(), width, &value)
    }

    fn check_width(&self, row: &Row, too_sparse: bool) -> Result<()> {
        let (found, expected) = (row.width(), self.table.columns.len());
        let last_value = || self.layout.value_columns().last().unwrap_or(0);
        let is_off = if self.rows.delimiter == BLANKS {
            // Between blanks a missing value cannot be placed, but words may follow the values.
            found != expected
                && (found <= last_value() || Kind::of(row.field(last_value() + 1), &[]) == Kind::Number)
        } else {
            let is_note = || {
                self.is_sheet
                    || row.field(expected).is_empty()
                    || row.fields[expected..].iter().all(|field| Kind::of(field, &[]) == Kind::Text)
                        && expected > 1
            };
            found > expected && !is_note() || too_sparse
        };
        if is_off {
            let remedy = match self.looks_wrapped()
                || found < expected
                    && self.rows.rest.trim().is_empty()
                    && self.table.columns[0].names.is_empty()
            {
                true => "if one signal runs on from line to line, add `wrapped=true`; else correct it",
                false => "correct it (write NaN for a gap), or see `delimiter=` and `lines=`",
            };
            let fault = format!("has {found} field(s) where most lines have {expected}");
            return Err(
                Problem::of_text(ProblemKind::Layout, row.text, fault, remedy).at([Place::Line(row.line)])
            );
        }
        Ok(())
    }

    /// The decimal mark of each column, from some of its fields.
    fn decimals(&mut self, columns: &[Vec<&'a str>]) -> Result<Vec<Decimal>> {
        if let Some(decimal) = self.options.decimal {
            return Ok(vec![decimal; columns.len()]);
        }
        let all = Evidence::of(columns.iter().flatten().copied());
        let bytes = self.rows.rest.as_bytes();
        let is_decimal_comma = |at: usize| {
            bytes[at.saturating_sub(1)].is_ascii_digit() && bytes.get(at + 1).is_some_and(u8::is_ascii_digit)
        };
        let has_commas =
            self.rows.delimiter != b',' && memchr::memchr_iter(b',', bytes).any(is_decimal_comma);
        let usual = if has_commas { Decimal::Comma } else { Decimal::Point };
        let decimal = |fields: &Vec<&str>| {
            Evidence::of(fields.iter().copied()).decimal(
                all,
                self.rows.delimiter,
                usual,
                &mut self.table.warnings,
            )
        };
        columns.iter().map(decimal).collect()
    }

    /// Values above the data could be a row that is cut short.
    pub fn warn_of_doubtful_start(&mut self, above: &[Row]) {
        let is_numeric = |row: &&Row| {
            2 * row.fields.iter().filter(|field| Kind::of(field, &[]).is_value()).count() > row.width()
                && self.table.columns[0].names.is_empty()
        };
        if let Some(row) = above.last().filter(is_numeric) {
            let fault = "is not like the data below, and is taken as a title";
            let warning = Problem::of_text(ProblemKind::LeftOut, row.text, fault, "");
            self.table.warnings.push(warning.at([Place::Line(row.line)]));
        }
    }
}

#[inline]
fn push(column: &mut Column, field: &str, decimal: Decimal, options: &Reading) {
    if let Some(stamps) = &mut column.stamps {
        return stamps.push(field);
    }
    column.digits.iter_mut().chain(&mut column.words).for_each(|cells| cells.push(field));
    let number = parse_number(field, decimal);
    if number.is_none() && !is_gap(field, &options.missing) {
        column.note_text(field);
    }
    column.values.push(number.unwrap_or(f64::NAN));
}
