//! How to read a file.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use if_io::parse_delimiter;
use iterfilt::{Decimal, Fill};

#[derive(clap::Args)]
pub struct Reading {
    /// The signal: a name, a number from 1, several with commas, or all. In a file of arrays, the variable
    #[arg(short, long, value_name = "NAME|NUMBER")]
    column: Vec<String>,
    /// The time column, several with commas, or none [default: recognised]
    #[arg(long, value_name = "NAME|NUMBER")]
    time: Option<String>,
    /// How the time is written, as for strftime: "%y.%m.%d %H%M". Columns are joined by a blank
    #[arg(long, value_name = "PATTERN")]
    time_format: Option<String>,
    /// Samples per second (or per --time-unit), whatever the file says
    #[arg(long, value_name = "X")]
    rate: Option<f64>,
    /// The unit of --rate, or of a time column of plain numbers
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<String>,
    /// A number or word that marks a gap; may be repeated. none: no number is a marker
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// What separates fields: a character, tab or space [default: recognised]
    #[arg(long, value_name = "CHAR", value_parser = parse_delimiter)]
    delimiter: Option<char>,
    /// The decimal mark [default: recognised]
    #[arg(long, value_parser = PossibleValuesParser::new(["point", "comma"]).try_map(|word| word.parse::<Decimal>()))]
    decimal: Option<Decimal>,
    /// Pass over this many lines at the top
    #[arg(long, value_name = "N")]
    skip_rows: Option<usize>,
    /// The lines that hold the table, with its headings; counted from 1
    #[arg(long, value_name = "FROM..TO")]
    lines: Option<String>,
    /// Take only this stretch of time: 2.5..3, or 2024-01..2024-03-15
    #[arg(long, value_name = "FROM..TO", allow_hyphen_values = true)]
    range: Option<String>,
    /// The sheet of a workbook, or the file in a zip archive
    #[arg(long, value_name = "NAME|NUMBER")]
    sheet: Option<String>,
    /// Part of an array, counted from 1: :,3,7 or time=1:120,depth=1; lat~45.5 takes the nearest coordinate
    #[arg(long, value_name = "AXES")]
    slice: Option<String>,
    /// A long table: a series for each value of this column. Outputs are long tables too
    #[arg(long, value_name = "NAME|NUMBER")]
    by: Option<String>,
    /// The values, or those of --column, are one signal that runs on from line to line
    #[arg(long)]
    wrapped: bool,
    /// The array, or the grid of text, is an image or a volume. PNG and TIFF always are
    #[arg(long)]
    field: bool,
    /// Decompose the natural logarithm, for amplitudes that grow with the level; all outputs are then logarithms
    #[arg(long)]
    log: bool,
    /// Fill gaps, instead of refusing them
    #[arg(long, value_parser = PossibleValuesParser::new(["predict", "linear"]).try_map(|word| word.parse::<Fill>()))]
    fill: Option<Fill>,
    /// Give the result on an even grid of times, and not at the file's own; gaps are filled
    #[arg(long)]
    resample: bool,
    /// Replace isolated outliers by prediction
    #[arg(long)]
    despike: bool,
    /// Move shifts of level to the trend: those found, or those that begin at these samples, from 1
    #[arg(long, value_name = "N1,N2,...", num_args = 0..=1, value_delimiter = ',', value_parser = clap::value_parser!(u64).range(2..))]
    jumps: Option<Vec<u64>>,
}

impl Reading {
    pub fn options(&self) -> iterfilt::Reading {
        let mut reading = iterfilt::Reading::default();
        (reading.column, reading.missing) = (self.column.clone(), self.missing.clone());
        (reading.time, reading.sheet) = (self.time.clone(), self.sheet.clone());
        (reading.rate, reading.time_unit) = (self.rate, self.time_unit.clone());
        (reading.fill, reading.skip_rows) = (self.fill, self.skip_rows);
        (reading.delimiter, reading.decimal) = (self.delimiter, self.decimal);
        (reading.wrapped, reading.resample, reading.despike) = (self.wrapped, self.resample, self.despike);
        (reading.field, reading.slice, reading.log) = (self.field, self.slice.clone(), self.log);
        (reading.time_format, reading.lines) = (self.time_format.clone(), self.lines.clone());
        (reading.by, reading.range) = (self.by.clone(), self.range.clone());
        reading.jumps =
            self.jumps.as_ref().map(|numbers| numbers.iter().map(|&number| number as usize - 1).collect());
        reading
    }
}
