//! Text that comes a line at a time. With nothing to look ahead to, less is recognised than in a file, and more is asked.

use std::cell::Cell;

use super::cell::{Kind, is_gap};
use super::rows::{BLANKS, Row, comment};
use crate::error::quoted;
use crate::find::{find, find_all, list};
use crate::number::{parse_any_number, parse_number};
use crate::table::{Column, Table, check_columns};
use crate::{Decimal, Error, ReadOptions, Result, Sampling, markers, time};

/// So many lines of titles, and then of data, are kept to tell the rate from.
const MOST_KEPT: usize = 1000;

/// Takes lines, and gives the samples in each.
pub struct LineReader {
    options: ReadOptions,
    markers: Vec<f64>,
    /// As given, or as the first sample with a comma has shown.
    decimal: Cell<Option<Decimal>>,
    line: usize,
    above: Vec<String>,
    first_lines: Vec<String>,
    layout: Option<Layout>,
    /// The latest time, and the first step.
    pace: (Option<f64>, Option<f64>),
    /// Each kind is given once.
    warnings: [Option<String>; 2],
    warned: [bool; 2],
}

struct Layout {
    delimiter: u8,
    table: Table,
    signals: Vec<usize>,
    time: Vec<usize>,
}

impl LineReader {
    /// It heeds the columns, the time, the markers, the delimiter, the decimal mark and the rows to skip.
    pub fn new(options: ReadOptions) -> Self {
        let markers = options.missing.iter().filter_map(|marker| parse_any_number(marker)).collect();
        Self {
            decimal: options.decimal.into(),
            options,
            markers,
            line: 0,
            above: Vec::new(),
            first_lines: Vec::new(),
            layout: None,
            pace: (None, None),
            warnings: [None, None],
            warned: [false; 2],
        }
    }

    /// For a line of data, appends a sample to each channel, NaN for a gap, and gives its time as written, or nothing.
    ///
    /// # Errors
    /// If the line is bad, or the first one is ambiguous. Nothing is appended.
    pub fn read(&mut self, text: &str, channels: &mut Vec<Vec<f64>>) -> Result<Option<String>> {
        self.line += 1;
        let text = text.trim_start_matches('\u{feff}');
        if self.line <= self.options.skip_rows || comment(text).is_some() {
            return Ok(None);
        }
        if text.trim().is_empty() {
            if self.layout.as_ref().is_some_and(|layout| layout.time.is_empty()) {
                self.warn(0, "a blank line is passed over; if it is a missing sample, write NaN".into());
            }
            return Ok(None);
        }
        if self.layout.is_none() {
            self.layout = self.layout_from(text).map_err(|error| self.located(error))?;
        }
        let Some(layout) = &self.layout else {
            self.above.push(text.into());
            let is_endless = self.above.len() > MOST_KEPT;
            return if is_endless {
                Err(self.located(Error::Data(
                    "there are still no numbers; see --delimiter and --skip-rows".into(),
                )))
            } else {
                Ok(None)
            };
        };
        let row = Row::of(text, layout.delimiter);
        let samples = self.samples(&row, layout).map_err(|error| self.located(error))?;
        channels.resize(samples.len().max(channels.len()), Vec::new());
        channels.iter_mut().zip(samples).for_each(|(channel, sample)| channel.push(sample));
        let time = layout.time.iter().map(|&index| row.field(index)).collect::<Vec<_>>().join(" ");
        self.check_pace(&time);
        if self.first_lines.len() < MOST_KEPT {
            self.first_lines.push(text.into());
        }
        Ok(Some(time))
    }

    /// Whether the lines of data have a time.
    pub fn has_time(&self) -> bool {
        self.layout.as_ref().is_some_and(|layout| !layout.time.is_empty())
    }

    /// The time column's name if there is one, and the signals', once a line of data has come.
    pub fn names(&self) -> Option<(Option<String>, Vec<String>)> {
        let Layout { table, signals, time, .. } = self.layout.as_ref()?;
        let time =
            time.first().map(|&index| table.columns[index].names.first().cloned().unwrap_or("time".into()));
        Some((time, signals.iter().map(|&index| table.name(index)).collect()))
    }

    /// The step that the times so far show.
    pub fn sampling(&self) -> Option<Sampling> {
        let layout = self.layout.as_ref().filter(|layout| !layout.time.is_empty())?;
        let mut options = ReadOptions {
            skip_rows: 0,
            delimiter: Some(layout.delimiter),
            fill: Some(crate::Fill::Linear),
            ..self.options.clone()
        };
        options.columns = vec![(layout.signals[0] + 1).to_string()];
        crate::read_bytes([&self.above[..], &self.first_lines].concat().join("\n").as_bytes(), &options)
            .ok()?
            .sampling
    }

    /// Those that are new.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.iter_mut().filter_map(Option::take).collect()
    }

    fn warn(&mut self, kind: usize, warning: String) {
        if !std::mem::replace(&mut self.warned[kind], true) {
            self.warnings[kind] = Some(format!("line {}: {warning}", self.line));
        }
    }

    fn located(&self, error: Error) -> Error {
        match error {
            Error::Data(cause) => Error::Data(format!("line {}: {cause}", self.line)),
            Error::Usage(cause) => Error::Usage(format!("line {}: {cause}", self.line)),
            other => other,
        }
    }

    /// `None` for a title or a heading.
    fn layout_from(&self, text: &str) -> Result<Option<Layout>> {
        let is_separator = |mark: &u8| {
            text.as_bytes().contains(mark) && (*mark != b',' || self.options.decimal != Some(Decimal::Comma))
        };
        let is_one_field = Kind::of(text.trim(), &self.options.missing) == Kind::Number
            && self.above.last().is_some_and(|heading| !heading.contains(','));
        let found = b"\t;|,".iter().copied().find(is_separator).filter(|_| !is_one_field);
        let delimiter = self.options.delimiter.or(found).unwrap_or(BLANKS);
        let row = Row::of(text, delimiter);
        let kinds: Vec<Kind> =
            row.fields.iter().map(|field| Kind::of(field, &self.options.missing)).collect();
        let has_values =
            kinds.contains(&Kind::Number) || kinds.contains(&Kind::Gap) && !kinds.contains(&Kind::Text);
        let names_a_column = |field: &&str| {
            self.options
                .columns
                .iter()
                .any(|word| word.eq_ignore_ascii_case(field) && parse_any_number(word).is_none())
        };
        let is_title =
            delimiter == BLANKS && kinds.first() == Some(&Kind::Text) && self.options.columns.is_empty();
        if !has_values || is_title || row.fields.iter().any(names_a_column) {
            return Ok(None);
        }
        check_columns(kinds.len())?;
        let mut table =
            Table { columns: vec![Column::default(); kinds.len()], noun: "column", ..Table::default() };
        for heading in self
            .above
            .iter()
            .map(|line| Row::of(line, delimiter))
            .filter(|row| row.fields.len() == kinds.len())
        {
            table
                .columns
                .iter_mut()
                .zip(heading.fields)
                .filter(|own| !own.1.is_empty())
                .for_each(|(column, name)| column.names.push(name.into()));
        }
        let all = 0..kinds.len();
        let wants_all = matches!(&self.options.columns[..], [word] if word.eq_ignore_ascii_case("all"));
        let named = if wants_all { Vec::new() } else { find_all(&table, &self.options.columns)? };
        let time = match self.options.time.as_deref() {
            Some(word) if word.eq_ignore_ascii_case("none") => Vec::new(),
            Some(word) => vec![find(&table, word, "--time")?],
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
                return Err(Error::Data(format!(
                    "{} has no signal beside the time; see --time",
                    quoted(text)
                )));
            }
            count if count == 1 || wants_all => others,
            count => {
                let remedy = "choose with --column and --time, take --column all, or see --decimal";
                return Err(Error::Usage(format!(
                    "there are {count} possible signals: {}; {remedy}",
                    list(&table, &others)
                )));
            }
        };
        Ok(Some(Layout { delimiter, table, signals, time }))
    }

    fn samples(&self, row: &Row, Layout { table, signals, .. }: &Layout) -> Result<Vec<f64>> {
        if row.fields.len() < table.columns.len() || row.width() > table.columns.len() {
            let (text, found, expected) = (quoted(row.text), row.fields.len(), table.columns.len());
            return Err(Error::Data(format!(
                "{text} has {found} field(s) where the first line of data has {expected}; correct it, or see --delimiter and --skip-rows"
            )));
        }
        let sample = |&index: &usize| {
            let field = row.field(index);
            let refusal = |fault: &str| {
                Err(Error::Data(format!("{}: {} {fault}", table.describe(index), quoted(field))))
            };
            let [point, comma] = [Decimal::Point, Decimal::Comma].map(|mark| {
                (mark == Decimal::Point || field.contains(',') || self.decimal.get() == Some(mark))
                    .then(|| parse_number(field, mark))
                    .flatten()
            });
            let mut value = match (self.decimal.get(), point, comma) {
                (Some(Decimal::Comma), ..) => comma,
                (None, Some(_), Some(_)) => {
                    return refusal("may have a decimal comma or a thousands separator; give --decimal");
                }
                (None, None, Some(_)) => comma.inspect(|_| self.decimal.set(Some(Decimal::Comma))),
                _ => point,
            };
            markers::mark(value.as_mut_slice(), &self.markers, false);
            match value.or(is_gap(field, &self.options.missing).then_some(f64::NAN)) {
                None => refusal("is not a number; correct it, or declare it a gap with --missing"),
                Some(value) if value.is_nan() && self.options.fill.is_none() => {
                    refusal("is a missing value; add --fill predict")
                }
                Some(value) if value.abs() > 1e290 => {
                    refusal("is over the limit of 1e290; correct it, or declare it a gap with --missing")
                }
                Some(value) => Ok(value),
            }
        };
        signals.iter().map(sample).collect()
    }

    /// Numbers and ISO 8601 only. Calendar months are within the margin.
    fn check_pace(&mut self, text: &str) {
        if text.is_empty() || self.warned[1] {
            return;
        }
        let seconds = |stamp: jiff::Timestamp| stamp.as_duration().as_secs_f64();
        let civil = || jiff::tz::Offset::UTC.to_timestamp(text.parse().ok()?).ok();
        let time = text.parse::<f64>().ok().or_else(|| text.parse().ok().or_else(civil).map(seconds));
        let step = time.zip(std::mem::replace(&mut self.pace.0, time)).map(|(now, before)| now - before);
        self.pace.1 = self.pace.1.or(step);
        if step.zip(self.pace.1).is_some_and(|(step, first)| (step - first).abs() > 0.5 * first.abs()) {
            self.warn(1, format!("the time {} is not one step after the last, but samples are taken as evenly spaced; write NaN for those that are absent", quoted(text)));
        }
    }
}
