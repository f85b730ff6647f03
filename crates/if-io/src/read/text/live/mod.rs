//! Text that comes a line at a time. With nothing to look ahead to, less is recognised than in a file, and more is asked.

mod layout;

use std::cell::Cell;

use layout::Layout;

use super::cell::{Kind, is_gap};
use super::rows::{Row, comment};
use crate::error::quoted;
use crate::number::{parse_any_number, parse_number};
use crate::{Decimal, Error, ReadOptions, Result, Sampling, markers};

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
        if text.contains('\0') {
            return Err(self.located(Error::Data(
                "it has zero bytes, as UTF-16 and binary files do; a stream is text in UTF-8".into(),
            )));
        }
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
            self.layout =
                Layout::of(text, &self.above, &self.options).map_err(|error| self.located(error))?;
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
        if row.is_blank() && !layout.time.is_empty() {
            return Ok(None);
        }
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

    fn samples(
        &self,
        row: &Row,
        Layout { table, signals, time, checks_time, .. }: &Layout,
    ) -> Result<Vec<f64>> {
        if row.fields.len() < table.columns.len() || row.width() > table.columns.len() {
            let (text, found, expected) = (quoted(row.text), row.fields.len(), table.columns.len());
            return Err(Error::Data(format!(
                "{text} has {found} field(s) where the first line of data has {expected}; correct it, or see --delimiter and --skip-rows"
            )));
        }
        if *checks_time && !Kind::of(row.field(time[0]), &[]).is_value() {
            return Err(Error::Data(format!(
                "{} is not a time like the others; correct it, or add --time none",
                quoted(row.field(time[0]))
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
