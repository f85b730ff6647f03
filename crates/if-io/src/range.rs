//! The option `range`: a stretch of a record, by its time.

use std::ops::{Range, RangeInclusive};

use crate::sampling::seconds;
use crate::select::Plan;
use crate::table::{Column, Table};
use crate::time::{self, Stamp};
use crate::{Labels, Problem, ProblemKind, Reading, Result, phrase, quoted, year_first};

/// `FROM..TO`, of which either may be left out: dates as seconds since 1970, or else numbers or clock times.
pub fn time_range(text: &str, is_calendar: bool) -> Option<RangeInclusive<f64>> {
    let (from, to) = text.split_once("..").or(text.split_once(':'))?;
    let end = |text: &str, open: f64| match text.trim() {
        "" => Some(open),
        text if is_calendar => year_first(text).map(seconds),
        text => text
            .parse()
            .ok()
            .filter(|own: &f64| !own.is_nan())
            .or_else(|| Stamp::parse(text).filter(|own| own.date.is_none())?.clock),
    };
    Some(end(from, f64::NEG_INFINITY)?..=end(to, f64::INFINITY)?)
}

/// Those of so many samples, one every `step` from 0, that lie in a range.
pub fn samples_in(range: &RangeInclusive<f64>, step: f64, samples: usize) -> Range<usize> {
    let [first, end] = [(range.start() / step - 1e-6).ceil(), (range.end() / step + 1e-6).floor() + 1.0];
    (first as usize).min(samples)..(end as usize).min(samples)
}

/// The rows to read, in a record that has no time but any step of its format's.
pub(crate) fn rows_by_step(
    options: &Reading,
    step: Option<f64>,
    samples: usize,
) -> Result<Option<Range<usize>>> {
    let (Some(text), step) = (&options.range, options.rate.map(f64::recip).or(step).unwrap_or(1.0)) else {
        return Ok(None);
    };
    let rows = time_range(text, false).map(|range| samples_in(&range, step, samples));
    enough(rows, text, || format!("0 to {}", (samples.saturating_sub(1) as f64 * step) as f32)).map(Some)
}

fn enough(rows: Option<Range<usize>>, text: &str, whole: impl Fn() -> String) -> Result<Range<usize>> {
    rows.filter(|rows| rows.len() > 1).ok_or_else(|| {
        let fault = phrase![
            "`range`",
            format!(" is {}, but must be FROM..TO with two samples or more between", quoted(text))
        ];
        Problem::misuse(fault, format!("the record runs from {}", whole())).with_value(text)
    })
}

/// Cuts the columns to the range, unless that has been done, and gives the rows that are left.
pub(crate) fn cut(table: &mut Table, plan: &Plan, options: &Reading) -> Result<Option<Range<usize>>> {
    let (Some(text), None) = (&options.range, table.first_row) else { return Ok(None) };
    let (signal, samples) = (&table.columns[plan.signals[0]], table.columns[plan.signals[0]].len());
    let source = plan
        .time
        .as_ref()
        .filter(|own| options.rate.is_none() && table.columns[own.columns()[0]].len() == samples);
    let rows = if let Some(source) = source {
        let time = time::of_rows(table, source, options)?;
        let label = |row: usize| match time.labels.as_ref().and_then(|own| own.iter().nth(row)) {
            Some(label) => label.to_string(),
            None => time.values[row].to_string(),
        };
        let range = time_range(text, time.is_calendar);
        let is_in = |time: &f64| range.as_ref().is_some_and(|range| range.contains(time));
        let rows = time.values.iter().position(is_in).zip(time.values.iter().rposition(is_in));
        let rows = enough(rows.map(|(first, last)| first..last + 1), text, || {
            format!("{} to {}", label(0), label(samples - 1))
        })?;
        if let Some(stray) = rows.clone().find(|&row| !is_in(&time.values[row])) {
            let remedy = "sort the rows by time, or leave out `range=`";
            return Err(Problem::of_text(ProblemKind::UnevenTime, &label(stray), "is out of order", remedy)
                .at([table.place(stray)]));
        }
        rows
    } else {
        let step = [&table.sampling, &signal.sampling, &table.stated].into_iter().flatten().next();
        // A blank line is a sample that is missing.
        let blanks = &table.blank_lines;
        let all =
            rows_by_step(options, step.map(|own| own.step), samples + blanks.len())?.unwrap_or_default();
        let row = |sample: usize| {
            sample - blanks.iter().zip(0..).filter(|(blank, earlier)| blank.0 + earlier < sample).count()
        };
        row(all.start)..row(all.end)
    };
    table.columns.iter_mut().filter(|column| column.len() == samples).for_each(|column| keep(column, &rows));
    table.blank_lines.retain(|blank| rows.start < blank.0 && blank.0 < rows.end);
    table.blank_lines.iter_mut().for_each(|blank| blank.0 -= rows.start);
    table.first_row = Some(rows.start);
    Ok(Some(rows))
}

fn keep(column: &mut Column, rows: &Range<usize>) {
    let part = |labels: &Labels, rows: Range<usize>| labels.iter().take(rows.end).skip(rows.start).collect();
    let Column { values, stamps, digits, words, spelled, texts, text_cells, unread, .. } = column;
    *values = values.get(rows.clone()).unwrap_or_default().into();
    unread.iter_mut().for_each(|length| *length = rows.len());
    if words.is_none() {
        let [first, end] = [rows.start, rows.end].map(|row| texts.0.partition_point(|&own| own < row));
        *texts =
            (texts.0[first..end].iter().map(|row| row - rows.start).collect(), part(&texts.1, first..end));
        *text_cells = end - first;
    }
    [stamps, digits, words, spelled]
        .into_iter()
        .flatten()
        .for_each(|labels| *labels = part(labels, rows.clone()));
}
