//! What a file cannot say for itself.

use if_io::{Decimal, Fill, ReadOptions};
use serde::{Deserialize, Serialize};

use crate::error::{Result, refusal};

/// How to read a file. The default works out everything that is unambiguous. Each field is named
/// after the command's flag, and reports store them all.
///
/// ```
/// let mut reading = iterfilt::Reading::default();
/// reading.column.push("Verified (ft)".into());
/// reading.fill = Some(iterfilt::Fill::Linear);
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reading {
    /// The signals: names in any letter case, numbers from 1, comma-separated lists of those, or
    /// `all`. If empty, the file must have one obvious signal.
    pub column: Vec<String>,
    /// The time column's name or number, or `none`.
    pub time: Option<String>,
    /// Samples per second, or per [`time_unit`](Self::time_unit), whatever the file says.
    pub rate: Option<f64>,
    /// The unit of [`rate`](Self::rate), or of a time column of plain numbers.
    pub time_unit: Option<String>,
    /// Numbers or words that mark a gap, beside empty cells, NaN and NA.
    pub missing: Vec<String>,
    /// How to fill gaps. Without it they are refused.
    pub fill: Option<Fill>,
    /// The ASCII character between the fields of a text file. A space stands for any run of blanks.
    pub delimiter: Option<char>,
    /// The decimal mark of a text file.
    pub decimal: Option<Decimal>,
    /// Lines to pass over at the top of a text file or sheet.
    pub skip_rows: Option<usize>,
    /// The name or number, from 1, of a workbook's sheet or of a file in a zip archive.
    pub sheet: Option<String>,
    /// The name or number of a column that is no signal, but the [record's guide](crate::Record::guide).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guide: Option<String>,
    /// Whether the values, or those of the chosen columns, are one signal that runs on from line to line.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub wrapped: bool,
    /// Whether to replace isolated outliers by prediction.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub despike: bool,
    /// The first sample, from 0, after each shift of level that is to go to the trend; an empty list has them found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jumps: Option<Vec<usize>>,
    /// Whether to put the samples on an even grid of times. Gaps are then filled, by default by prediction.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub resample: bool,
    /// Whether an array or a grid of text is an image or a volume, and not signals. PNG and TIFF always are.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub field: bool,
    /// Part of an array: for each axis a number from 1, `FIRST:LAST` or `:`; or by name, as in `depth=1,lat~45.5`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slice: Option<String>,
}

impl Reading {
    /// These options, with `earlier` ones where none are given.
    #[must_use]
    pub fn or(self, earlier: Self) -> Self {
        Self {
            column: if self.column.is_empty() { earlier.column } else { self.column },
            time: self.time.or(earlier.time),
            rate: self.rate.or(earlier.rate),
            time_unit: self.time_unit.or(earlier.time_unit),
            missing: if self.missing.is_empty() { earlier.missing } else { self.missing },
            fill: self.fill.or(earlier.fill),
            delimiter: self.delimiter.or(earlier.delimiter),
            decimal: self.decimal.or(earlier.decimal),
            skip_rows: self.skip_rows.or(earlier.skip_rows),
            sheet: self.sheet.or(earlier.sheet),
            guide: self.guide.or(earlier.guide),
            wrapped: self.wrapped || earlier.wrapped,
            despike: self.despike || earlier.despike,
            jumps: self.jumps.or(earlier.jumps),
            resample: self.resample || earlier.resample,
            field: self.field || earlier.field,
            slice: self.slice.or(earlier.slice),
        }
    }

    /// Checks all that can be checked without the file. Reading does this first.
    ///
    /// # Errors
    /// If the rate or the delimiter is out of range.
    pub fn validate(&self) -> Result<()> {
        if let Some(rate) = self.rate.filter(|rate| !(1e-100..=1e100).contains(rate)) {
            return Err(refusal("rate", rate, "from 1e-100 to 1e100"));
        }
        match self.delimiter {
            Some(delimiter) if !delimiter.is_ascii() => Err(refusal("delimiter", delimiter, DELIMITERS)),
            _ => Ok(()),
        }
    }

    /// Whether the first release would understand all of it.
    pub(crate) fn fits_format_1(&self) -> bool {
        !(self.wrapped || self.despike || self.resample)
            && self.jumps.is_none()
            && self.slice.is_none()
            && self.fill != Some(Fill::Predict)
    }

    pub(crate) fn for_reader(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.columns, options.missing) = (self.column.clone(), self.missing.clone());
        (options.time, options.sheet) = (self.time.clone(), self.sheet.clone());
        (options.fill, options.decimal) = (self.fill, self.decimal);
        (options.guide, options.wrapped) = (self.guide.clone(), self.wrapped);
        (options.despike, options.jumps, options.resample) =
            (self.despike, self.jumps.clone(), self.resample);
        (options.field, options.slice) = (self.field, self.slice.clone());
        options.delimiter = self.delimiter.map(|delimiter| delimiter as u8);
        options.skip_rows = self.skip_rows.unwrap_or(0);
        options
    }
}

const DELIMITERS: &str = "one ASCII character, tab or space";

/// A character, or the word `tab` or `space`.
pub fn parse_delimiter(text: &str) -> Result<char> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| refusal("delimiter", text, DELIMITERS)),
    }
}
