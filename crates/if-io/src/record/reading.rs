//! What a file cannot say for itself.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::hints::named;
use crate::{Problem, Result, phrase, quoted};

/// How to read a file. The default works out everything that is unambiguous. Each field is named
/// after the command's flag, and reports store them all.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Reading {
    /// The signals: names in any letter case, numbers from 1, comma-separated lists of those, or
    /// `all`. Where names are numbers, `name=2` is the name and `@2` the place. If empty, the file must have one obvious signal.
    pub column: Vec<String>,
    /// The time column's name or number, a comma-separated list of several, or `none`.
    pub time: Option<String>,
    /// How the time is written, as for `strftime`. The cells of several columns are joined by a blank.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub time_format: Option<String>,
    /// Samples per second, or per [`time_unit`](Self::time_unit), whatever the file says.
    pub rate: Option<f64>,
    /// The unit of [`rate`](Self::rate), or of a time column of plain numbers.
    pub time_unit: Option<String>,
    /// Numbers or words that mark a gap, beside empty cells, NaN and NA. With `none`, no number is refused as a marker.
    pub missing: Vec<String>,
    /// How to fill gaps. Without it they are refused.
    pub fill: Option<Fill>,
    /// The ASCII character between the fields of a text file. A space stands for any run of blanks.
    pub delimiter: Option<char>,
    /// The decimal mark of a text file.
    pub decimal: Option<Decimal>,
    /// Lines to pass over at the top of a text file or sheet.
    pub skip_rows: Option<usize>,
    /// The lines of a text file or sheet that hold the table, as `FROM..TO`: from 1, with both ends, of which either may
    /// be left out.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub lines: Option<String>,
    /// The stretch of time to take, as `FROM..TO`, of which either may be left out: dates, or numbers as the time column has
    /// them. Without one, they count from the first sample in the unit of time.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub range: Option<String>,
    /// The name or number, from 1, of a workbook's sheet or of a file in a zip archive.
    pub sheet: Option<String>,
    /// The name or number of a column that is no signal, but the record's guide: a frequency at each sample.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub guide: Option<String>,
    /// Whether the values, or those of the chosen columns, are one signal that runs on from line to line.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub wrapped: bool,
    /// Whether to replace isolated outliers by prediction.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub despike: bool,
    /// Whether a shape that recurs is replaced too, as it is in the reports before format 3.
    #[doc(hidden)]
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub despike_recurring: bool,
    /// The length of a record that a run before format 4 took as it came, with its markers, spikes and uneven times.
    /// It is 0 if that run warned of none.
    #[doc(hidden)]
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub unchecked_length: Option<usize>,
    /// The first sample, from 0, after each shift of level that is to go to the trend; an empty list has them found.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub jumps: Option<Vec<usize>>,
    /// Whether to put the samples on an even grid of times. Gaps are then filled, by default by prediction.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub resample: bool,
    /// Whether an array or a grid of text is an image or a volume, and not signals. PNG and TIFF always are.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub field: bool,
    /// Part of an array: for each axis a number from 1, `FIRST:LAST` or `:`; or by name, as in `depth=1,lat~45.5`.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub slice: Option<String>,
    /// Whether to take the natural logarithm of each sample, before any repair. All must be above 0.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub log: bool,
    /// The name or number of the column that tells the series of a long table apart.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub by: Option<String>,
}

/// What is known of an option beside its value.
#[derive(Debug, Clone, Copy)]
pub struct Choice {
    /// As its field.
    pub name: &'static str,
    /// Whether it differs from the default.
    pub is_given: bool,
    /// Whether a stream heeds it.
    pub suits_streams: bool,
    suits_fields: bool,
}

impl Reading {
    /// These options, with `earlier` ones where none are given, and the markers of both.
    #[must_use]
    pub fn or(self, earlier: Self) -> Self {
        let mut missing = earlier.missing;
        missing.retain(|marker| !self.missing.contains(marker));
        missing.extend(self.missing);
        Self {
            column: if self.column.is_empty() { earlier.column } else { self.column },
            time: self.time.or(earlier.time),
            time_format: self.time_format.or(earlier.time_format),
            lines: self.lines.or(earlier.lines),
            range: self.range.or(earlier.range),
            rate: self.rate.or(earlier.rate),
            time_unit: self.time_unit.or(earlier.time_unit),
            missing,
            fill: self.fill.or(earlier.fill),
            delimiter: self.delimiter.or(earlier.delimiter),
            decimal: self.decimal.or(earlier.decimal),
            skip_rows: self.skip_rows.or(earlier.skip_rows),
            sheet: self.sheet.or(earlier.sheet),
            guide: self.guide.or(earlier.guide),
            wrapped: self.wrapped || earlier.wrapped,
            despike: self.despike || earlier.despike,
            despike_recurring: self.despike_recurring || earlier.despike_recurring,
            unchecked_length: self.unchecked_length.or(earlier.unchecked_length),
            jumps: self.jumps.or(earlier.jumps),
            resample: self.resample || earlier.resample,
            field: self.field || earlier.field,
            slice: self.slice.or(earlier.slice),
            log: self.log || earlier.log,
            by: self.by.or(earlier.by),
        }
    }

    /// Checks all that can be checked without the file. Reading does this first.
    ///
    /// # Errors
    /// If the rate, the lines or the delimiter are out of range.
    pub fn validate(&self) -> Result<()> {
        if let Some(rate) = self.rate.filter(|rate| !(1e-100..=1e100).contains(rate)) {
            return Err(Problem::setting("rate", rate, "from 1e-100 to 1e100"));
        }
        self.line_range()?;
        match self.delimiter {
            Some(delimiter) if !delimiter.is_ascii() => {
                Err(Problem::setting("delimiter", delimiter, DELIMITERS))
            }
            _ => Ok(()),
        }
    }
}

/// Plumbing for this workspace's crates.
#[doc(hidden)]
impl Reading {
    /// Those that are not heeded everywhere.
    pub fn choices(&self) -> Vec<Choice> {
        let choice = |name, is_given, (suits_streams, suits_fields)| Choice {
            name,
            is_given,
            suits_streams,
            suits_fields,
        };
        let (signals, records, whole_signals) = ((true, false), (false, true), (false, false));
        vec![
            choice("time", self.time.is_some(), signals),
            choice("time_format", self.time_format.is_some(), signals),
            choice("lines", self.lines.is_some(), records),
            choice("rate", self.rate.is_some(), signals),
            choice("log", self.log, signals),
            choice("sheet", self.sheet.is_some(), records),
            choice("slice", self.slice.is_some(), records),
            choice("field", self.field, records),
            choice("range", self.range.is_some(), whole_signals),
            choice("guide", self.guide.is_some(), whole_signals),
            choice("wrapped", self.wrapped, whole_signals),
            choice("resample", self.resample, whole_signals),
            choice("despike", self.despike, whole_signals),
            choice("jumps", self.jumps.is_some(), whole_signals),
            choice("by", self.by.is_some(), whole_signals),
        ]
    }

    /// What is done to the samples, without what finds them in a file.
    #[must_use]
    pub fn repairs(&self) -> Self {
        let Self { fill, despike, despike_recurring, resample, log, unchecked_length, .. } = *self;
        let (missing, jumps) = (self.missing.clone(), self.jumps.clone());
        Self {
            missing,
            fill,
            despike,
            despike_recurring,
            jumps,
            resample,
            log,
            unchecked_length,
            ..Self::default()
        }
    }

    /// Those that `lines` and `skip_rows` leave.
    pub fn line_range(&self) -> Result<RangeInclusive<usize>> {
        let text = self.lines.as_deref().unwrap_or("..");
        let end = |word: &str, usual: usize| {
            if word.trim().is_empty() { Some(usual) } else { word.trim().parse().ok() }
        };
        let ends = text.split_once("..").and_then(|(first, last)| end(first, 1).zip(end(last, usize::MAX)));
        let (first, last) = ends
            .filter(|(first, last)| (1..=*last).contains(first))
            .ok_or_else(|| Problem::setting("lines", text, "FROM..TO, counted from 1, such as 12..340"))?;
        Ok(first.max(self.skip_rows.unwrap_or(0).saturating_add(1))..=last)
    }

    /// Whether no number is refused as a marker.
    pub fn takes_any_value(&self) -> bool {
        self.missing.iter().any(|word| word.trim().eq_ignore_ascii_case("none"))
    }

    /// The markers that are plain numbers.
    pub fn markers(&self) -> Vec<f64> {
        self.missing.iter().filter_map(|marker| marker.trim().parse().ok()).collect()
    }

    /// An empty list says that there are none.
    pub fn set_markers(&mut self, markers: &[f64]) {
        self.missing = markers.iter().map(|marker| format!("{marker:?}")).collect();
        self.missing.extend(markers.is_empty().then(|| "none".into()));
    }

    /// Whether a record of this length is the one that a stored run took unchecked. If that resampled, it has kept only
    /// the length of its grid.
    pub fn is_as_stored(&self, length: usize) -> bool {
        self.unchecked_length.is_some_and(|stored| stored == length || self.resample && stored > 0)
    }

    pub fn suit_a_field(&self) -> Result<()> {
        let Some(Choice { name, .. }) =
            self.choices().into_iter().find(|own| own.is_given && !own.suits_fields)
        else {
            return Ok(());
        };
        let remedy = if name == "rate" { "give `spacing=`" } else { "leave it out" };
        Err(Problem::misuse(phrase![named(name), " is for signals, and this is a field"], remedy))
    }

    /// Resampling makes gaps, so it fills them too.
    pub fn filling(&self) -> Option<Fill> {
        self.fill.or(self.resample.then_some(Fill::Predict))
    }

    pub fn delimiter_byte(&self) -> Option<u8> {
        self.delimiter.map(|delimiter| delimiter as u8)
    }
}

const DELIMITERS: &str = "one ASCII character, tab or space";

/// A character, or the word `tab` or `space`.
pub fn parse_delimiter(text: &str) -> Result<char> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| Problem::setting("delimiter", text, DELIMITERS)),
    }
}

/// How gaps are filled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Fill {
    /// By a straight line between the neighbouring samples, and at an end with the nearest sample.
    Linear,
    /// By what the samples on both sides predict, so that oscillations go on through the gap.
    Predict,
}

/// A decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// Parses `linear` or `predict`.
impl FromStr for Fill {
    type Err = Problem;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "linear" => Ok(Self::Linear),
            "predict" => Ok(Self::Predict),
            _ => Err(Problem::misuse(format!("fill is {}, but must be linear or predict", quoted(word)), "")),
        }
    }
}

/// Parses `point` or `comma`.
impl FromStr for Decimal {
    type Err = Problem;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "point" => Ok(Self::Point),
            "comma" => Ok(Self::Comma),
            _ => Err(Problem::misuse(format!("decimal is {}, but must be point or comma", quoted(word)), "")),
        }
    }
}
