//! Text that comes a line at a time. With nothing to look ahead to, less is recognised than in a file, and more is asked.

mod layout;
mod opening;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use layout::Layout;
use opening::{Numbered, Opening};

use super::cell::{CORRECT_IT, Kind, is_gap, not_a_number};
use super::dialect::Grouping;
use super::rows::{Row, comment};
use crate::number::{parse_any_number, parse_number};
use crate::sampling::Moment;
use crate::{Decimal, Fill, Place, Problem, ProblemKind, Reading, Result, Sampling, markers};

/// So many lines of titles, and then of data, are kept to tell the rate from.
const MOST_KEPT: usize = 1000;

/// A line of data.
pub struct Line {
    /// From 1.
    pub number: usize,
    /// As written; empty if the lines have none.
    pub time: String,
    /// The same as a number, or in seconds, unless that is left open.
    pub moment: Option<f64>,
    /// The same, with all that it may mean.
    pub when: Option<Moment>,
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
    /// One for each signal.
    groupings: RefCell<Vec<Grouping>>,
    /// The latest line that was not blank, and how many lines on the second line of data came after the first.
    latest: Option<usize>,
    spacing: Option<usize>,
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
            groupings: RefCell::default(),
            latest: None,
            spacing: None,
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
            let remedy = "see `delimiter=` and `skip_rows=`";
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
            self.groupings = vec![Grouping::default(); layout.signals.len()].into();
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
            if comment(&text).is_some() {
                self.latest = self.latest.map(|latest| latest + 1);
            }
            if comment(&text).is_some() || text.trim().is_empty() || row.is_blank() && !layout.time.is_empty()
            {
                continue;
            }
            // Without times, a blank line is a gap, unless the lines are double spaced.
            let latest = self.latest.filter(|_| layout.time.is_empty());
            let due = latest.map(|latest| latest + *self.spacing.get_or_insert((number - latest).min(2)));
            if let Some(blank) = due.filter(|&due| due < number) {
                if self.options.fill.is_none() {
                    return Err(crate::time::blank_lines(number - blank).at([Place::Line(blank)]));
                }
                let samples = vec![f64::NAN; layout.signals.len()];
                self.waiting.push_front((number, text));
                self.latest = Some(blank);
                return Ok(Some(Line {
                    number: blank,
                    time: String::new(),
                    moment: None,
                    when: None,
                    samples,
                }));
            }
            let samples = self.samples(&row, layout).map_err(|error| self.located(error))?;
            let time = layout.time.iter().map(|&index| row.field(index)).collect::<Vec<_>>().join(" ");
            let time = match self.options.time_format.as_deref().filter(|_| !layout.time.is_empty()) {
                Some(pattern) => {
                    crate::time::formatted(pattern, &time).map_err(|error| self.located(error))?
                }
                None => time,
            };
            let (moment, when) = (Self::moment(&time), self.when(&time));
            self.latest = Some(number);
            if self.first_lines.len() < 2 * MOST_KEPT {
                self.first_lines.push(text);
            }
            return Ok(Some(Line { number, time: time.replace("\"\"", "\""), moment, when, samples }));
        }
        Ok(None)
    }

    /// A time as these lines write it, or as a file does.
    pub fn when(&self, time: &str) -> Option<Moment> {
        let Some(number) = parse_any_number(time) else { return crate::time::Stamp::parse(time)?.when() };
        let date =
            self.layout.as_ref().filter(|own| own.is_packed).and_then(|_| crate::time::packed_date(number));
        number.is_finite().then(|| date.map_or(Moment::Number(number), |date| Moment::Date([date; 2])))
    }

    /// Of a number, a clock time, or a date that leaves nothing open.
    pub fn moment(time: &str) -> Option<f64> {
        let of_stamp = || match crate::time::Stamp::parse(time)? {
            crate::time::Stamp { date: None, clock } => clock,
            stamp => stamp.moment().map(crate::sampling::seconds),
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
        (options.skip_rows, options.fill, options.log) = (Some(0), Some(Fill::Linear), false);
        options.missing.push("none".into());
        (options.delimiter, options.column) =
            (Some(layout.delimiter.into()), vec![format!("@{}", layout.signals[0] + 1)]);
        let text = self.first_lines.join("\n");
        crate::read::unrepaired_bytes(text.as_bytes(), &options).ok()?.record.sampling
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
                "correct it, or see `delimiter=` and `skip_rows=`",
            ));
        }
        if *checks_time && !Kind::of(row.field(time[0]), &[]).is_value() {
            return Err(crate::time::unlike_other_times(row.field(time[0])));
        }
        let mut groupings = self.groupings.borrow_mut();
        let sample = |(&index, grouping): (&usize, &mut Grouping)| {
            let field = row.field(index);
            let in_column = |problem: Problem| {
                Err(problem.after(format!("{}: ", table.describe(index))).naming(table.describe(index)))
            };
            let refusal = |kind, fault: &'static str, remedy: &'static str| {
                in_column(Problem::of_text(kind, field, fault, remedy))
            };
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
                        "give `decimal=`",
                    );
                }
                (None, None, Some(_)) => comma.inspect(|_| self.decimal.set(Some(Decimal::Comma))),
                _ => point,
            };
            if self.options.decimal.is_none() {
                grouping.see(field);
                grouping
                    .check(self.decimal.get().unwrap_or(Decimal::Point))
                    .or_else(|problem| in_column(problem).map(drop))?;
            }
            markers::mark(value.as_mut_slice(), &self.markers, false);
            match value.or(is_gap(field, &self.options.missing).then_some(f64::NAN)) {
                None => in_column(not_a_number(field)),
                Some(value) if value.is_nan() && self.options.fill.is_none() => {
                    refusal(ProblemKind::Gap, "is a missing value", "add `fill=predict`")
                }
                Some(value) if value.abs() > 1e290 => {
                    refusal(ProblemKind::OverLimit, "is over the limit of 1e290", CORRECT_IT)
                }
                Some(value) => Ok(value),
            }
        };
        signals.iter().zip(groupings.iter_mut()).map(sample).collect()
    }
}
