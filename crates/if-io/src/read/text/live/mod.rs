//! Text that comes a line at a time. With nothing to look ahead to, less is recognised than in a file, and more is asked.

mod layout;
mod opening;

use std::cell::Cell;
use std::collections::VecDeque;

use if_record::hints::{any, word};
use if_record::{
    Decimal, Fill, Phrase, Place, Problem, ProblemKind, Reading, Result, Sampling, markers, phrase,
};
use layout::Layout;
use opening::{Numbered, Opening};

use super::cell::{Kind, is_gap, not_a_number};
use super::rows::{Row, comment};
use crate::number::{parse_any_number, parse_number};

/// So many lines of titles, and then of data, are kept to tell the rate from.
const MOST_KEPT: usize = 1000;

/// A line of data.
pub struct Line {
    /// As written; empty if the lines have none.
    pub time: String,
    /// The same as a number, or in seconds, unless that is left open.
    pub moment: Option<f64>,
    /// Of each signal, with NaN for a gap.
    pub samples: Vec<f64>,
}

/// Takes lines, and gives the samples in each.
pub struct LineReader {
    options: Reading,
    markers: Vec<f64>,
    /// As given, or as the first sample with a comma has shown.
    decimal: Cell<Option<Decimal>>,
    pushed: usize,
    /// The line that is being read.
    line: usize,
    opening: Opening,
    waiting: VecDeque<Numbered>,
    /// The titles, and the first lines of data.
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
            pushed: 0,
            line: 0,
            opening: Opening::default(),
            waiting: VecDeque::new(),
            first_lines: Vec::new(),
            layout: None,
            pace: (None, None),
            warnings: [None, None],
            warned: [false; 2],
        }
    }

    /// Takes the next line of text.
    ///
    /// # Errors
    /// If it is no text, or the first lines are ambiguous or hold no data.
    pub fn push(&mut self, text: &str) -> Result<()> {
        self.pushed += 1;
        self.line = self.pushed;
        let text = text.trim_start_matches('\u{feff}');
        if text.contains('\0') {
            let fault = "it has zero bytes, as UTF-16 and binary files do";
            return Err(self.located(Problem::new(
                ProblemKind::Unsupported,
                fault,
                "a stream is text in UTF-8",
            )));
        }
        if self.line <= self.options.skip_rows.unwrap_or(0) {
            return Ok(());
        }
        if self.layout.is_some() {
            self.waiting.push_back((self.line, text.into()));
        } else if !text.trim().is_empty() && self.opening.push((self.line, text.into()), &self.options) {
            self.begin()?;
        }
        if self.opening.lines.len() > MOST_KEPT {
            let remedy = phrase!["see ", any("delimiter"), " and ", any("skip_rows")];
            return Err(self.located(Problem::new(ProblemKind::Empty, "there are still no numbers", remedy)));
        }
        Ok(())
    }

    /// Takes the lines that are held as data, if they can be, since no more will come.
    ///
    /// # Errors
    /// If they are ambiguous.
    pub fn begin(&mut self) -> Result<()> {
        if let Some((layout, above)) =
            Layout::of(&self.opening, &self.options).map_err(|error| self.located(error))?
        {
            let mut lines = std::mem::take(&mut self.opening).lines.into_iter();
            self.first_lines.extend(lines.by_ref().take(above).map(|(_, text)| text));
            self.waiting.extend(lines);
            self.layout = Some(layout);
        }
        Ok(())
    }

    /// The next line of data among those that have been taken.
    ///
    /// # Errors
    /// If it is bad.
    pub fn next_line(&mut self) -> Result<Option<Line>> {
        while let Some((layout, (number, text))) = self.layout.as_ref().zip(self.waiting.pop_front()) {
            self.line = number;
            let row = Row::of(&text, layout.delimiter);
            if text.trim().is_empty() && layout.time.is_empty() {
                let remedy = "if it is a missing sample, write NaN";
                self.warn(0, Problem::new(ProblemKind::LeftOut, "a blank line is passed over", remedy));
            } else if comment(&text).is_none() && (!row.is_blank() || layout.time.is_empty()) {
                let samples = self.samples(&row, layout).map_err(|error| self.located(error))?;
                let time = layout.time.iter().map(|&index| row.field(index)).collect::<Vec<_>>().join(" ");
                let line = Line { moment: Self::moment(&time), time: time.replace("\"\"", "\""), samples };
                self.check_pace(&line);
                if self.first_lines.len() < 2 * MOST_KEPT {
                    self.first_lines.push(text);
                }
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// Of a number, a clock time, or a date that leaves nothing open.
    pub fn moment(time: &str) -> Option<f64> {
        let of_stamp = || match crate::time::Stamp::parse(time)? {
            crate::time::Stamp { date: None, clock } => clock,
            stamp => stamp.moment().map(if_record::time::seconds),
        };
        parse_any_number(time).or_else(of_stamp).filter(|moment| moment.is_finite())
    }

    /// Whether the signals have names of their own.
    pub fn is_headed(&self) -> bool {
        self.layout
            .as_ref()
            .is_some_and(|own| own.signals.iter().all(|&index| !own.table.columns[index].names.is_empty()))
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
        let text = self.first_lines.join("\n");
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

    /// Whether the `step` to this time is the usual one. Calendar months are within the margin, and a clock may pass
    /// midnight.
    pub fn is_one_step(time: &str, step: f64, usual: f64) -> bool {
        let is_usual = |step: f64| (step - usual).abs() <= 0.5 * usual.abs();
        is_usual(step) || time.contains(':') && is_usual(step + crate::time::DAY)
    }

    fn check_pace(&mut self, Line { time: text, moment, .. }: &Line) {
        let step = moment.zip(std::mem::replace(&mut self.pace.0, *moment)).map(|(now, before)| now - before);
        self.pace.1 = self.pace.1.or(step);
        if step.zip(self.pace.1).is_some_and(|(step, usual)| !Self::is_one_step(text, step, usual)) {
            let fault = "is not one step after the last, but samples are taken as evenly spaced";
            self.warn(
                1,
                Problem::of_text(ProblemKind::UnevenTime, text, fault, "write NaN for those that are absent")
                    .after("the time "),
            );
        }
    }
}
