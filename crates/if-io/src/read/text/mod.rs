//! Delimited and space-aligned text, as people save it.

mod by_month;
mod cell;
mod decode;
mod dialect;
mod extent;
mod grid;
mod headings;
mod layout;
mod live;
mod marked_ids;
mod reader;
mod rows;
mod stated;
mod wrapped;

use std::ops::RangeInclusive;

use cell::Kind;
use layout::Layout;
use reader::Reader;
use rows::{BLANKS, Row, Rows};
use stated::Stated;

use crate::table::{Table, check_columns};
use crate::{Problem, ProblemKind, Reading, Result, quoted};

pub use live::{Line, LineReader};

/// Settings may stand beside this many of the first rows of data.
const ROWS_WITH_SETTINGS: usize = 40;

pub(super) fn read(bytes: &[u8], options: &Reading) -> Result<Table> {
    let (text, warning) = decode::decode(bytes)?;
    let mut table = read_decoded(&text, options, false)?;
    let has_doubtful_name =
        table.columns.iter().flat_map(|column| &column.names).any(|name| !name.is_ascii());
    table.warnings.extend(warning.filter(|_| has_doubtful_name));
    Ok(table)
}

/// In a sheet, a cell beside the table is a note. In text, a field too many may have shifted the others.
pub(super) fn read_decoded(text: &str, options: &Reading, is_sheet: bool) -> Result<Table> {
    // MS-DOS ended files with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = &*marked_ids::quoted(text, options);
    read_lines(text, options.line_range()?, options, is_sheet)
}

fn read_lines(text: &str, range: RangeInclusive<usize>, options: &Reading, is_sheet: bool) -> Result<Table> {
    let mut rows = Rows { rest: text, line: 1, delimiter: dialect::NO_DELIMITER };
    let (first, last) = range.into_inner();
    if last < usize::MAX {
        let mut below = rows.clone();
        below.skip_to(last + 1);
        rows.rest = &text[..text.len() - below.rest.len()];
    }
    rows.skip_to(first);
    let lines = dialect::sample_lines(rows.rest);
    if lines.len() < 3 && lines.iter().any(|line| line.starts_with("{\"") || line.starts_with("[{")) {
        return Err(Problem::new(ProblemKind::Layout, "it holds JSON among other text", "remove that text"));
    }
    rows.delimiter = dialect::delimiter(rows.rest, &lines, options)?;
    let format = match rows.delimiter {
        dialect::NO_DELIMITER => "text".into(),
        BLANKS => "text, separated by blanks".into(),
        delimiter => format!("text, separated by {:?}", char::from(delimiter)),
    };
    let names_columns = !options.column.is_empty()
        || options.by.is_some()
        || options.time.as_ref().is_some_and(|time| !time.eq_ignore_ascii_case("none"));
    let table = if options.field {
        grid::read(&rows, options)?
    } else if options.wrapped && !names_columns {
        let whole = wrapped::by_stated_count(&rows, options).ok().flatten();
        match whole.or(by_month::read(&rows, options)?) {
            Some(table) => table,
            None => {
                Table { stated: stated_above(&rows, None).sampling(), ..wrapped::on_request(&rows, options)? }
            }
        }
    } else if names_columns && by_month::read(&rows, options).is_ok_and(|table| table.is_some()) {
        let mut table = columns(text, rows, &lines, options, is_sheet)?;
        let remedy = "for the whole monthly series, leave out `column=` and `time=`";
        let warning = Problem::new(ProblemKind::LeftOut, "each column is one month of the year", remedy);
        table.warnings.extend((!options.wrapped).then_some(warning));
        table
    } else if let Some(table) = if names_columns { None } else { by_month::read(&rows, options)? } {
        table
    } else {
        wrapped::by_stated_count(&rows, options)?
            .map_or_else(|| columns(text, rows, &lines, options, is_sheet), Ok)?
    };
    Ok(Table { format: Some(format), ..table })
}

/// What the lines with words say, down to a little below the line where the data begin.
fn stated_above(rows: &Rows, data: Option<usize>) -> Stated {
    let lines = Rows { delimiter: dialect::NO_DELIMITER, ..rows.clone() }.take(stated::MOST_LINES);
    let data = data.unwrap_or(rows.line);
    let counts = |row: &Row| {
        row.line < data
            || row.line < data + ROWS_WITH_SETTINGS
                && row.text.trim_start_matches(['#', ' ', '"']).starts_with(char::is_alphabetic)
    };
    Stated::of(lines.filter(counts).map(|row| row.text), rows.delimiter)
}

/// The field that has this number or heading.
fn field_of(word: &str, rows: &Rows, width: usize) -> Option<usize> {
    let headed = |row: Row| {
        let is_heading = |field: &&str| field.to_lowercase() == word.trim().to_lowercase();
        row.fields.iter().position(is_heading).filter(|_| row.fields.len() == width)
    };
    let numbered =
        word.trim().trim_start_matches('@').parse().ok().filter(|number| (1..=width).contains(number));
    numbered
        .map(|number: usize| number - 1)
        .or_else(|| rows.clone().take(stated::MOST_LINES).find_map(headed))
}

/// A signal to a column, or to a long row. `lines` are a sample of the data in `text`.
fn columns<'a>(
    text: &str,
    mut rows: Rows<'a>,
    lines: &[&'a str],
    options: &'a Reading,
    is_sheet: bool,
) -> Result<Table> {
    let top = rows.clone();
    let sample: Vec<Row> = lines.iter().map(|line| Row::of(line, rows.delimiter)).collect();
    let no_numbers = || {
        let example =
            lines.last().map(|line| format!(" in lines such as {}", quoted(line))).unwrap_or_default();
        Problem::new(
            ProblemKind::Empty,
            format!("found no numbers{example}"),
            "a signal needs a column of them (see `delimiter=`)",
        )
    };
    let mut layout = Layout::of(&sample, &options.missing).ok_or_else(no_numbers)?;
    // Ids are text, even where most of them look like numbers or dates.
    let ids = options.by.as_deref().and_then(|by| field_of(by, &top, layout.kinds.len()));
    ids.into_iter().for_each(|index| layout.kinds[index] = Kind::Text);

    let (above, start) = extent::margin(top.clone(), &layout, true).ok_or_else(no_numbers)?;
    rows.skip_to(start.line);
    let head: Vec<Row> = rows.clone().filter(|row| !row.is_blank()).take(extent::BESIDE.0).collect();
    let length = || rows.rest.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).count();
    let is_told = options.skip_rows.is_some()
        || options.lines.is_some()
        || options.unchecked_length.is_some_and(|stored| stored == length());
    let (odd, is_sure) = if is_told { (0, true) } else { extent::odd_lines(&head, &layout) };
    if !is_sure && above.is_empty() {
        return Err(extent::heading_or_sample(&head[0], head[odd - 1].line));
    }
    let is_numbered = !is_told
        && above.is_empty()
        && extent::counts_up(&head[0])
        && extent::is_heading(&head[0], &head[1..])?;
    let passed = if is_numbered { 1 } else { odd * usize::from(is_sure) };
    let first = head.get(passed).ok_or_else(no_numbers)?.clone();
    rows.skip_to(first.line);
    let stated = stated_above(&top, Some(first.line));
    let mut reader = Reader {
        options,
        rows,
        layout,
        sample,
        is_sheet,
        table: Table {
            noun: "column",
            may_hold_time: true,
            stated: stated.sampling(),
            markers: stated.markers(),
            ..Table::default()
        },
    };
    let is_headed = above.iter().rev().take(headings::NEAREST_LINES).any(|row| row.width() >= first.width());
    match reader.rows_as_signals(&first, is_headed) {
        Some(rows) => reader.read_across(&rows)?,
        None => {
            check_columns(reader.layout.kinds.len())?;
            reader.table.columns =
                headings::headed_columns(&above, &first, &reader.layout, reader.rows.delimiter);
            check_columns(reader.table.columns.len())?;
            reader.warn_of_doubtful_start(if is_numbered || passed == 0 { &above } else { &head[..passed] });
            if let Some((lines, warning)) = reader.read_down(&top)? {
                let mut table = read_lines(text, lines, options, is_sheet)?;
                table.warnings.push(warning);
                return Ok(table);
            }
        }
    }
    Ok(reader.table)
}
