//! This crate's released options. Readers take a [`Reading`], which is what gains new ones.

use if_record::{Decimal, Fill, Reading};

/// How to read a file. The default works out everything that is unambiguous.
///
/// ```
/// let mut options = if_io::ReadOptions::default();
/// options.columns.push("Verified (ft)".into());
/// options.fill = Some(if_io::Fill::Linear);
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The signals: names in any letter case, numbers from 1, comma-separated lists of those, or
    /// `all`. If empty, the file must have one obvious signal.
    pub columns: Vec<String>,
    /// The time column's name or number, or `none`.
    pub time: Option<String>,
    /// Numbers or words that mark a gap, beside empty cells, NaN and NA.
    pub missing: Vec<String>,
    /// How to fill gaps. Without it they are refused.
    pub fill: Option<Fill>,
    /// What separates the fields of a text file. A space stands for any run of blanks.
    pub delimiter: Option<u8>,
    /// The decimal mark of a text file.
    pub decimal: Option<Decimal>,
    /// Lines to pass over at the top of a text file or sheet.
    pub skip_rows: usize,
    /// The name or number, from 1, of a workbook's sheet or of a file in a zip archive.
    pub sheet: Option<String>,
    /// The name or number of a column that is no signal, but gives a frequency at each sample.
    pub guide: Option<String>,
    /// Whether the values, or those of the chosen columns, are one signal that runs on from line to line.
    pub wrapped: bool,
    /// Whether to replace isolated outliers by prediction.
    pub despike: bool,
    /// The first sample, from 0, after each shift of level; an empty list has them found. They are
    /// measured, and stay in the samples.
    pub jumps: Option<Vec<usize>>,
    /// Whether to put the samples on an even grid of times. Gaps are then filled, by default by prediction.
    pub resample: bool,
    /// Whether an array or a grid of text is an image or a volume, and not signals. PNG and TIFF always are.
    pub field: bool,
    /// Part of an array: for each axis a number from 1, `FIRST:LAST` or `:`; or by name, as in `depth=1,lat~45.5`.
    pub slice: Option<String>,
}

impl ReadOptions {
    pub(crate) fn reading(&self) -> Reading {
        let (mut reading, own) = (Reading::default(), self.clone());
        (reading.column, reading.time, reading.missing, reading.fill) =
            (own.columns, own.time, own.missing, own.fill);
        (reading.delimiter, reading.decimal) = (own.delimiter.map(char::from), own.decimal);
        (reading.skip_rows, reading.sheet, reading.guide) =
            (Some(own.skip_rows).filter(|&rows| rows > 0), own.sheet, own.guide);
        (reading.wrapped, reading.field, reading.slice) = (own.wrapped, own.field, own.slice);
        (reading.despike, reading.jumps, reading.resample) = (own.despike, own.jumps, own.resample);
        reading
    }
}
