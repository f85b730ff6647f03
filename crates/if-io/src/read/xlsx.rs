//! Excel workbooks. A sheet becomes tab-separated text, one line per row, so that titles, units,
//! gaps and dates are understood in one place.

use std::fmt::Write;
use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};

use super::text;
use crate::error::damaged;
use crate::table::{MOST_COLUMNS, MOST_UNPACKED_BYTES, Table};
use crate::time::DAY;
use crate::{Place, Problem, ProblemKind, Reading, Result, memory, phrase, quoted};

const FORMAT: &str = ".xlsx";
const MOST_ROWS: u32 = 1 << 20;
const MOST_TEXT_BYTES: usize = 1 << 30;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], options: &Reading) -> Result<Table> {
    check_archive(bytes)?;
    let mut workbook: Workbook = Xlsx::new(Cursor::new(bytes)).map_err(|cause| damaged(FORMAT, cause))?;
    let sheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let list =
        |names: &[&String]| names.iter().take(20).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    let mut options = options.clone();
    options.delimiter = Some('\t');
    if let Some(word) = &options.sheet {
        let by_number = || names.get(word.parse::<usize>().ok()?.checked_sub(1)?);
        let name = names.iter().find(|name| name.to_lowercase() == word.to_lowercase()).or_else(by_number);
        let all = list(&names.iter().collect::<Vec<_>>());
        let name = name.ok_or_else(|| {
            Problem::new(
                ProblemKind::NoMatch,
                phrase!["`sheet`", format!(" {} matches nothing", quoted(word))],
                format!("the sheets are {all}"),
            )
            .with_value(word)
        })?;
        return sheet_text(&mut workbook, name)?.table(&options);
    }

    // A sheet of notes has a number or two; one of data has more.
    let (mut fullest, mut with_data) = (Sheet::default(), Vec::new());
    for name in &names {
        let sheet = sheet_text(&mut workbook, name)?;
        with_data.extend((sheet.numbers > 3).then_some(name));
        fullest = std::cmp::max_by_key(fullest, sheet, |sheet| (sheet.numbers, sheet.text.len()));
    }
    if with_data.len() > 1 {
        return Err(Problem::new(
            ProblemKind::Ambiguous,
            format!("several sheets hold numbers: {}", list(&with_data)),
            "choose with `sheet=`",
        ));
    }
    fullest.table(&options)
}

#[derive(Default)]
struct Sheet {
    name: String,
    text: String,
    numbers: usize,
    /// The line of the first formula that has no value stored with it.
    uncomputed: Option<u32>,
}

impl Sheet {
    fn table(self, options: &Reading) -> Result<Table> {
        let advice = self.uncomputed.map(|line| {
            let fault = format!("formulas have no stored values, from line {line}");
            Problem::new(ProblemKind::Empty, fault, "open the workbook in a spreadsheet program and save it")
                .naming(Place::Line(line as usize))
        });
        let mut table = text::read_decoded(&self.text, options, true)
            .map_err(|error| advice.clone().filter(|_| error.kind().is_of_the_data()).unwrap_or(error))?;
        table.warnings.extend(advice.clone());
        Ok(Table { format: Some(format!("Excel workbook, sheet {}", quoted(&self.name))), advice, ..table })
    }
}

/// Unpacks every part to nowhere, which verifies checksums and sizes before anything is kept.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|cause| damaged(FORMAT, cause))?;
    if archive.decompressed_size().is_some_and(|size| size > u128::from(MOST_UNPACKED_BYTES)) {
        return Err(Problem::new(
            ProblemKind::OverLimit,
            "the workbook unpacks to over 4 GiB, the limit",
            "save the sheet as CSV",
        ));
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|cause| damaged(FORMAT, cause))?;
        let claimed = part.size();
        let found = std::io::copy(&mut part.take(claimed.saturating_add(1)), &mut std::io::sink());
        if found.map_err(|cause| damaged(FORMAT, cause))? != claimed {
            return Err(damaged(FORMAT, "a part is not the size that it claims"));
        }
    }
    Ok(())
}

/// Cells are streamed: a dense grid out to one stray cell could fill the memory.
fn sheet_text(workbook: &mut Workbook, name: &str) -> Result<Sheet> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(|cause| damaged(FORMAT, cause))?;
    let (mut text, mut numbers, mut previous) = (String::new(), 0, None);
    let (mut uncomputed, mut holds_clocks) = (None, vec![false; MOST_COLUMNS]);
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(|cause| damaged(FORMAT, cause))? {
        let (row, column) = cell.pos;
        if cell.value == DataRef::Empty {
            uncomputed = uncomputed.or(cell.formula.map(|_| row.saturating_add(1)));
            continue;
        }
        if previous >= Some((row, column)) || row >= MOST_ROWS || column as usize >= MOST_COLUMNS {
            return Err(damaged(FORMAT, format!("a cell of row {} is out of place", u64::from(row) + 1)));
        }
        if text.len() > MOST_TEXT_BYTES {
            return Err(Problem::new(
                ProblemKind::OverLimit,
                format!("the sheet {} is over the limit of 1 GiB of text", quoted(name)),
                "save it as CSV",
            ));
        }
        if text.capacity() - text.len() < 1 << 16 {
            memory::require(text.len())?;
            text.try_reserve(1 << 17).map_err(|_| memory::exhausted())?;
        }
        let (last_row, last_column) = previous.replace((row, column)).unwrap_or((0, 0));
        text.extend((last_row..row).map(|_| '\n'));
        text.extend((if row == last_row { last_column } else { 0 }..column).map(|_| '\t'));
        numbers += usize::from(matches!(cell.value, DataRef::Int(_) | DataRef::Float(_)));
        write_cell(&mut text, &cell.value, &mut holds_clocks[column as usize])
            .expect("a string takes any text");
    }
    Ok(Sheet { name: name.into(), text, numbers, uncomputed })
}

/// A clock time has no date, but runs on into the first days of 1900. So after one, the column `holds_clocks`.
fn write_cell(text: &mut String, value: &DataRef, holds_clocks: &mut bool) -> std::fmt::Result {
    let plain = |words: &str| words.replace(['\t', '\r', '\n'], " ").replace('"', "\"\"");
    match value {
        DataRef::Int(number) => write!(text, "{number}"),
        // With an exponent, 1.234 cannot be taken for a thousand beside text with decimal commas.
        DataRef::Float(number) if number.fract() != 0.0 || number.abs() > 1e15 => write!(text, "{number:e}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Bool(truth) => write!(text, "{}", u8::from(*truth)),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            write!(text, "\"{}\"", plain(words))
        }
        DataRef::SharedString(words) => write!(text, "\"{}\"", plain(words)),
        DataRef::Error(error) => write!(text, "\"{error}\""),
        DataRef::Empty => Ok(()),
        DataRef::DateTime(moment) if !(0.0..2_958_466.0).contains(&moment.as_f64()) => {
            write!(text, "\"date {}\"", moment.as_f64())
        }
        DataRef::DateTime(moment)
            if moment.is_duration() || moment.as_f64() < if *holds_clocks { 1e4 } else { 1.0 } =>
        {
            *holds_clocks = true;
            write_clock(text, (moment.as_f64() * DAY * 1e6).round() as u64)
        }
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            write!(text, "{year:04}-{month:02}-{day:02}")?;
            match ((u64::from(hour) * 60 + u64::from(minute)) * 60 + u64::from(second)) * 1000
                + u64::from(milli)
            {
                0 => Ok(()),
                milliseconds => text.write_char(' ').and_then(|()| write_clock(text, 1000 * milliseconds)),
            }
        }
    }
}

fn write_clock(text: &mut String, microseconds: u64) -> std::fmt::Result {
    let seconds = microseconds / 1_000_000;
    write!(text, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    match microseconds % 1_000_000 {
        0 => Ok(()),
        fraction if fraction.is_multiple_of(1000) => write!(text, ".{:03}", fraction / 1000),
        fraction => write!(text, ".{fraction:06}"),
    }
}
