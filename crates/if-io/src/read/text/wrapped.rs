//! One signal whose values run on from line to line.

use super::cell::is_gap;
use super::dialect::NO_DELIMITER;
use super::rows::{BLANKS, Rows, comment};
use super::stated::{MOST_LINES, Stated};
use crate::hints::number;
use crate::number::parse_number;
use crate::table::{Column, Table};
use crate::time::is_counter;
use crate::wrapping::runs_across;
use crate::{Decimal, Place, Problem, ProblemKind, Reading, Result, memory, phrase, quoted};

/// Splits a line into fields. Between blanks, wide numbers may touch, as in `-1.5E-1-2.5E-1`.
pub(super) fn fields(line: &str, delimiter: u8) -> Vec<&str> {
    if ![BLANKS, NO_DELIMITER].contains(&delimiter) {
        let row = super::rows::Row::of(line, delimiter);
        return row.fields[..row.width()].to_vec();
    }
    let mut fields = Vec::new();
    for mut word in line.split_ascii_whitespace() {
        while word.matches('.').count() > 1
            && let Some(last) = word
                .as_bytes()
                .windows(2)
                .position(|pair| pair[0].is_ascii_digit() && b"+-".contains(&pair[1]))
        {
            fields.push(&word[..=last]);
            word = &word[last + 1..];
        }
        fields.push(word);
    }
    fields
}

/// NaN for a gap, and `None` for text.
pub(super) fn value(field: &str, delimiter: u8, options: &Reading) -> Option<f64> {
    let has_comma = delimiter != b',' && field.contains(',');
    let decimal = options.decimal.unwrap_or(if has_comma { Decimal::Comma } else { Decimal::Point });
    parse_number(field, decimal).or(is_gap(field, &options.missing).then_some(f64::NAN))
}

/// Lines of numbers that follow each other.
#[derive(Default)]
struct Block {
    values: Vec<f64>,
    /// Each line's first sample, and its number.
    lines: Vec<(usize, usize)>,
    width: usize,
}

impl Block {
    fn is_closed(&self) -> bool {
        self.values.len() != self.lines.len() * self.width
    }

    fn firsts(&self) -> Vec<f64> {
        self.lines.iter().map(|&(first, _)| self.values[first]).collect()
    }

    fn push(&mut self, values: Vec<f64>, line: usize) -> Result<()> {
        memory::grow(&mut self.values, values.len())?;
        memory::grow(&mut self.lines, 1)?;
        self.width = self.width.max(values.len());
        self.lines.push((self.values.len(), line));
        self.values.extend(values);
        Ok(())
    }

    fn table(self) -> Table {
        let (lines, per_line) = (self.lines, self.width);
        let layout = Some(format!("one signal, {per_line} values to a line"));
        Table {
            columns: vec![Column::of(self.values)],
            noun: "column",
            lines,
            per_line,
            layout,
            ..Table::default()
        }
    }
}

/// Each line's number and text, and its values if it holds nothing else.
pub(super) fn lines<'a>(
    rows: &Rows<'a>,
    options: &Reading,
) -> impl Iterator<Item = (usize, &'a str, Option<Vec<f64>>)> {
    let delimiter = rows.delimiter;
    let whole = Rows { delimiter: NO_DELIMITER, ..rows.clone() }.filter(|row| !row.text.trim().is_empty());
    whole.map(move |row| {
        let values = fields(row.text, delimiter).into_iter().map(|field| value(field, delimiter, options));
        let values = values
            .collect::<Option<Vec<f64>>>()
            .filter(|values| !values.is_empty() && !row.text.trim().starts_with("--"));
        (row.line, row.text, values.filter(|_| comment(row.text).is_none()))
    })
}

/// Every number below the titles, as the option `wrapped` asks. A count at the head of each line is left out.
pub(super) fn on_request(rows: &Rows, options: &Reading) -> Result<Table> {
    let (mut block, mut text_below) = (Block::default(), None);
    for (line, text, values) in lines(rows, options) {
        match (values, text_below) {
            (Some(_), Some((line, text))) => {
                return Err(Problem::of_text(
                    ProblemKind::NotANumber,
                    text,
                    "is not all numbers",
                    phrase!["correct it, or if the signal begins below it, add ", number("skip_rows", line)],
                )
                .at([Place::Line(line)]));
            }
            (Some(values), None) => block.push(values, line)?,
            (None, None) if !block.lines.is_empty() && comment(text).is_none() => {
                text_below = Some((line, text))
            }
            (None, _) => {}
        }
    }
    let is_numbered = block.width > 2 && is_counter(&block.firsts()) && !is_counter(&block.values);
    if is_numbered {
        let ends = block.lines.iter().skip(1).map(|line| line.0).chain([block.values.len()]);
        let mut bare = Block::default();
        for (&(first, line), end) in block.lines.iter().zip(ends) {
            bare.push(block.values[first + 1..end].to_vec(), line)?;
        }
        block = bare;
    }
    let mut table = block.table();
    table.warnings.extend(is_numbered.then(|| {
        Problem::new(ProblemKind::LeftOut, "the first value of each line counts up, and is left out", "")
    }));
    table.warnings.extend(text_below.map(|(line, text)| {
        Problem::new(
            ProblemKind::LeftOut,
            format!("passed over the text from line {line}, {}", quoted(text)),
            "",
        )
        .with_value(text)
        .naming(Place::Line(line))
    }));
    Ok(table)
}

/// The last block of numbers, if the lines above it say that this is how many samples there are.
pub(super) fn by_stated_count(rows: &Rows, options: &Reading) -> Result<Option<Table>> {
    if !may_state_its_count(rows, options) {
        return Ok(None);
    }
    let (mut block, mut has_ended) = (Block::default(), false);
    for (line, _, values) in lines(rows, options) {
        let Some(values) = values else {
            has_ended = true;
            continue;
        };
        if std::mem::take(&mut has_ended) || block.is_closed() || values.len() > block.width {
            block = Block::default();
        }
        block.push(values, line)?;
    }
    let Some(&(_, start)) = block.lines.first().filter(|_| block.width > 1 && block.lines.len() > 2) else {
        return Ok(None);
    };
    let above: Vec<&str> =
        lines(rows, options).take_while(|line| line.0 < start).take(MOST_LINES).map(|line| line.1).collect();
    let (stated, total) = (Stated::of(above.iter().copied(), rows.delimiter), block.values.len() as f64);
    let runs_on = runs_across(block.values.len(), block.width, &|index| block.values[index]);
    let is_headed = above.last().is_some_and(|line| {
        let names = fields(comment(line).unwrap_or(line), rows.delimiter);
        names.len() == block.width
            && names.iter().all(|name| name.starts_with(char::is_alphabetic) && !name.contains('='))
    });
    if !runs_on && (is_headed || is_counter(&block.firsts())) {
        return Ok(None);
    }
    // The last line may be padded with zeros.
    let fits = |count: &f64| {
        (total - block.width as f64 + 1.0..=total).contains(count)
            && block.values[*count as usize..].iter().all(|&value| value == 0.0)
    };
    let is_shown = runs_on || block.is_closed();
    match stated
        .counts()
        .into_iter()
        .find(fits)
        .or(stated.numbers().find(|&number| is_shown && number == total))
    {
        Some(count) => block.values.truncate(count as usize),
        None => {
            let claim =
                stated.counts().into_iter().find(|&count| runs_on && count > 1.5 * block.lines.len() as f64);
            return claim.map_or(Ok(None), |count| {
                Err(Problem::new(
                    ProblemKind::Damaged,
                    format!("the header gives {count} values, but there are {total} from line {start} on"),
                    phrase![
                        "copy the file again, or add `wrapped=true`",
                        number("skip_rows", start - 1),
                        " to take those"
                    ],
                )
                .with_value(total)
                .naming(Place::Line(start)))
            });
        }
    }
    Ok(Some(Table { stated: stated.sampling(), markers: stated.markers(), ..block.table() }))
}

/// A look at the first and the last lines, which spares an ordinary table a second reading.
fn may_state_its_count(rows: &Rows, options: &Reading) -> bool {
    let head: Vec<_> = lines(rows, options).take(MOST_LINES).collect();
    let Some(last_text) = head.iter().rposition(|line| line.2.is_none()) else { return false };
    let width =
        head.iter().rev().filter_map(|line| line.2.as_ref()).take(3).map(Vec::len).max().unwrap_or(0) as f64;
    let stated = Stated::of(head.iter().take(last_text + 20).map(|line| line.1), rows.delimiter);
    let count = memchr::memchr2_iter(b'\n', b'\r', rows.rest.as_bytes()).count() as f64;
    let count = if rows.rest.contains("\r\n") { count / 2.0 } else { count };
    let is_near = |number: f64| number.fract() == 0.0 && (number / width - count).abs() < MOST_LINES as f64;
    width > 1.0
        && (stated.numbers().any(is_near)
            || stated.counts().iter().any(|&claim| claim > 1.5 * count - MOST_LINES as f64))
}
