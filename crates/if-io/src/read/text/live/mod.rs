//! Text that comes a line at a time. With nothing to look ahead to, less is recognised than in a file, and more is asked.

mod layout;

use std::cell::Cell;

use if_record::hints::{any, word};
use if_record::{
    Decimal, Fill, Phrase, Place, Problem, ProblemKind, Reading, Result, Sampling, markers, phrase,
};
use layout::Layout;

use super::cell::{Kind, is_gap, not_a_number};
use super::rows::{Row, comment};
use crate::number::{parse_any_number, parse_number};

/// So many lines of titles, and then of data, are kept to tell the rate from.
const MOST_KEPT: usize = 1000;

/// Takes lines, and gives the samples in each.
pub struct LineReader {
    options: Reading,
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
    warnings: [Option<Problem>; 2],
    warned: [bool; 2],
}

impl LineReader {
    /// It heeds the columns, the time, the markers, the delimiter, the decimal mark and the rows to skip.
    pub fn new(options: Reading) -> Self {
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
            return Err(self.located(Problem::new(
                ProblemKind::Unsupported,
                "it has zero bytes, as UTF-16 and binary files do",
                "a stream is text in UTF-8",
            )));
        }
        if self.line <= self.options.skip_rows.unwrap_or(0) || comment(text).is_some() {
            return Ok(None);
        }
        if text.trim().is_empty() {
            if self.layout.as_ref().is_some_and(|layout| layout.time.is_empty()) {
                self.warn(
                    0,
                    Problem::new(
                        ProblemKind::LeftOut,
                        "a blank line is passed over",
                        "if it is a missing sample, write NaN",
                    ),
                );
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
                Err(self.located(Problem::new(
                    ProblemKind::Empty,
                    "there are still no numbers",
                    phrase!["see ", any("delimiter"), " and ", any("skip_rows")],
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
        let mut options = self.options.clone();
        (options.skip_rows, options.fill) = (None, Some(Fill::Linear));
        (options.delimiter, options.column) =
            (Some(layout.delimiter.into()), vec![(layout.signals[0] + 1).to_string()]);
        let text = [&self.above[..], &self.first_lines].concat().join("\n");
        crate::read::unrepaired_bytes(text.as_bytes(), &options).ok()?.record.sampling
    }

    /// Those that are new.
    pub fn take_warnings(&mut self) -> Vec<Problem> {
        self.warnings.iter_mut().filter_map(Option::take).collect()
    }

    fn warn(&mut self, kind: usize, warning: Problem) {
        if !std::mem::replace(&mut self.warned[kind], true) {
            self.warnings[kind] = Some(self.located(warning));
        }
    }

    fn located(&self, problem: Problem) -> Problem {
        problem.at([Place::Line(self.line)])
    }

    fn samples(
        &self,
        row: &Row,
        Layout { table, signals, time, checks_time, .. }: &Layout,
    ) -> Result<Vec<f64>> {
        if row.fields.len() < table.columns.len() || row.width() > table.columns.len() {
            let (found, expected) = (row.fields.len(), table.columns.len());
            let fault = format!("has {found} field(s) where the first line of data has {expected}");
            return Err(Problem::of_text(
                ProblemKind::Layout,
                row.text,
                fault,
                phrase!["correct it, or see ", any("delimiter"), " and ", any("skip_rows")],
            ));
        }
        if *checks_time && !Kind::of(row.field(time[0]), &[]).is_value() {
            return Err(crate::time::unlike_other_times(row.field(time[0])));
        }
        let sample = |&index: &usize| {
            let field = row.field(index);
            let in_column = |problem: Problem| {
                Err(problem.after(&format!("{}: ", table.describe(index))).naming(table.describe(index)))
            };
            let refusal =
                |kind, fault: &str, remedy: Phrase| in_column(Problem::of_text(kind, field, fault, remedy));
            let [point, comma] = [Decimal::Point, Decimal::Comma].map(|mark| {
                (mark == Decimal::Point || field.contains(',') || self.decimal.get() == Some(mark))
                    .then(|| parse_number(field, mark))
                    .flatten()
            });
            let mut value = match (self.decimal.get(), point, comma) {
                (Some(Decimal::Comma), ..) => comma,
                (None, Some(_), Some(_)) => {
                    return refusal(
                        ProblemKind::NotANumber,
                        "may have a decimal comma or a thousands separator",
                        phrase!["give ", any("decimal")],
                    );
                }
                (None, None, Some(_)) => comma.inspect(|_| self.decimal.set(Some(Decimal::Comma))),
                _ => point,
            };
            markers::mark(value.as_mut_slice(), &self.markers, false);
            match value.or(is_gap(field, &self.options.missing).then_some(f64::NAN)) {
                None => in_column(not_a_number(field)),
                Some(value) if value.is_nan() && self.options.fill.is_none() => {
                    refusal(ProblemKind::Gap, "is a missing value", phrase!["add ", word("fill", "predict")])
                }
                Some(value) if value.abs() > 1e290 => refusal(
                    ProblemKind::OverLimit,
                    "is over the limit of 1e290",
                    not_a_number(field).remedy().clone(),
                ),
                Some(value) => Ok(value),
            }
        };
        signals.iter().map(sample).collect()
    }

    /// Numbers, and dates that leave nothing open. Calendar months are within the margin.
    fn check_pace(&mut self, text: &str) {
        if text.is_empty() || self.warned[1] {
            return;
        }
        let time = text
            .parse()
            .ok()
            .or_else(|| crate::time::Stamp::parse(text)?.moment().map(if_record::time::seconds));
        let step = time.zip(std::mem::replace(&mut self.pace.0, time)).map(|(now, before)| now - before);
        self.pace.1 = self.pace.1.or(step);
        if step.zip(self.pace.1).is_some_and(|(step, first)| (step - first).abs() > 0.5 * first.abs()) {
            let fault = "is not one step after the last, but samples are taken as evenly spaced";
            self.warn(
                1,
                Problem::of_text(ProblemKind::UnevenTime, text, fault, "write NaN for those that are absent")
                    .after("the time "),
            );
        }
    }
}
