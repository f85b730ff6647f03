//! A monthly series that is laid out as a year to a line.

use super::cell::not_a_number;
use super::dialect::NO_DELIMITER;
use super::rows::{Rows, comment};
use super::stated::{MOST_LINES, Stated};
use super::wrapped::{fields, value};
use crate::hints::number;
use crate::markers::Marker;
use crate::number::parse_any_number;
use crate::table::{Column, Table};
use crate::time::month_number;
use crate::{Labels, Place, Problem, ProblemKind, Reading, Result, Sampling, markers, phrase};

const MONTHS: usize = 12;

/// A line that holds a year.
struct Year<'a> {
    year: i64,
    line: usize,
    cells: Vec<&'a str>,
}

/// The place of January, if these are the headings of the twelve months.
fn january(headings: &[&str]) -> Option<usize> {
    let number =
        |heading: &str| month_number(heading).or_else(|| heading.trim_start_matches(['M', 'm']).parse().ok());
    let place = headings
        .windows(MONTHS)
        .position(|names| names.iter().zip(1..).all(|(name, month)| number(name) == Some(month)))?;
    (headings[..place].iter().all(|name| parse_any_number(name).is_none())).then_some(place)
}

/// `None` unless the months are named, or each line is a year and twelve values with no headings of their own.
pub(super) fn read(rows: &Rows, options: &Reading) -> Result<Option<Table>> {
    let (delimiter, mut years) = (rows.delimiter, Vec::<Year>::new());
    let (mut above, mut below, mut named_at) = (Vec::new(), Vec::new(), None);
    let mut second_table = None;
    for row in (Rows { delimiter: NO_DELIMITER, ..rows.clone() }).filter(|row| !row.text.trim().is_empty()) {
        let cells = fields(comment(row.text).unwrap_or(row.text), delimiter);
        let place = named_at.map_or(0, |january: usize| january.saturating_sub(1));
        let year = cells
            .get(place)
            .and_then(|cell| cell.trim_end_matches(".0").parse().ok())
            .filter(|year| (1000..2500).contains(year));
        let is_next =
            |year: &i64| years.last().is_some_and(|last| (year - last.year).abs() == 1) && below.is_empty();
        let is_full = cells.len() > place + MONTHS || named_at.is_some() && cells.len() > place + 1;
        match year.filter(|year| comment(row.text).is_none() && (is_full || is_next(year))) {
            Some(_) if !below.is_empty() => second_table = second_table.or(Some(row.line)),
            Some(year) => years.push(Year { year, line: row.line, cells: cells[place + 1..].to_vec() }),
            None if years.is_empty() => {
                named_at = january(&cells).or(named_at);
                above.push(row.text);
            }
            None if january(&cells).is_some() || comment(row.text).is_some() => {}
            None => below.push((row.line, row.text)),
        }
        if above.len().max(below.len()) > MOST_LINES || years.len() > 1500 {
            return Ok(None);
        }
    }
    if years.first().zip(years.last()).is_some_and(|(first, last)| first.year > last.year) {
        years.reverse();
    }
    let read = |cell: &str| value(cell, delimiter, options);
    let is_headed = above.last().is_some_and(|line| {
        let names = fields(comment(line).unwrap_or(line), delimiter);
        (MONTHS..MONTHS + 3).contains(&names.len()) && !line.trim_end().ends_with('.')
    });
    let has_twelve = |own: &Year| {
        own.cells.len() <= MONTHS || own.cells.len() == MONTHS + 1 && is_total(&own.cells, &read)
    };
    let is_bare = !is_headed && 2 * years.iter().filter(|own| has_twelve(own)).count() > years.len();
    if years.len() < 2 || !years.is_sorted_by(|a, b| a.year < b.year) || named_at.is_none() && !is_bare {
        return Ok(None);
    }
    // A mistyped year would end the table there.
    if let Some((&(line, text), next)) =
        below.first().zip(second_table).filter(|((line, _), next)| line + 1 == *next)
    {
        return Err(Problem::of_text(
            ProblemKind::NotATime,
            text,
            "is not a year like the others",
            phrase!["correct it, or for the table below it add ", number("skip_rows", next - 1)],
        )
        .at([Place::Line(line)]));
    }

    let stated = Stated::of(above.iter().copied().chain(below.iter().map(|line| line.1)), delimiter);
    let mut declared = stated.markers();
    declared.extend(
        below.first().and_then(|line| read(line.1.trim())).map(|value| Marker { value, is_certain: false }),
    );
    let mut table = series(&years, &read, &declared, options)?;
    table.warnings.extend(second_table.map(|line| {
        let fault = format!("a second table of years begins at line {line}, and is passed over");
        Problem::new(ProblemKind::LeftOut, fault, phrase!["to read it, add ", number("skip_rows", line - 1)])
            .naming(Place::Line(line))
    }));
    Ok(Some(table))
}

/// Whether the last cell is the mean or the sum of the others.
fn is_total(cells: &[&str], read: &dyn Fn(&str) -> Option<f64>) -> bool {
    let Some(values) = cells.iter().map(|cell| read(cell)).collect::<Option<Vec<f64>>>() else {
        return false;
    };
    let (sum, total) = (values[..MONTHS].iter().sum::<f64>(), values[MONTHS]);
    let digit =
        10f64.powi(-(cells[MONTHS].split_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len()) as i32));
    (sum / MONTHS as f64 - total).abs() <= digit || (sum - total).abs() <= 3.0 * digit
}

/// The months from the first that has a value to the last.
fn series(
    years: &[Year],
    read: &dyn Fn(&str) -> Option<f64>,
    declared: &[Marker],
    options: &Reading,
) -> Result<Table> {
    let mut values = Vec::new();
    for (index, Year { line, cells, .. }) in years.iter().enumerate() {
        if cells.len() < MONTHS
            && index + 1 < years.len()
            && cells.iter().all(|cell| !cell.is_empty())
            && index == 0
        {
            let remedy = "write NaN for each month that it lacks";
            return Err(Problem::new(
                ProblemKind::Layout,
                format!("the first year has {} months, and does not say which", cells.len()),
                remedy,
            )
            .at([Place::Line(*line)]));
        }
        for month in 0..MONTHS {
            let cell = cells.get(month).copied().unwrap_or_default();
            values.push(read(cell).ok_or_else(|| not_a_number(cell).at([Place::Line(*line)]))?);
        }
    }
    let given: Vec<f64> = options.missing.iter().filter_map(|marker| parse_any_number(marker)).collect();
    markers::mark(&mut values, &given, false);
    markers::mark_declared(&mut values, declared);
    let suspects =
        if options.takes_any_value() { Vec::new() } else { markers::undeclared(&values, false, false) };
    let is_filled = |value: &f64| !value.is_nan() && !suspects.contains(value);
    let kept = values.iter().position(is_filled).unwrap_or(0)
        ..values.iter().rposition(is_filled).map_or(0, |last| last + 1);

    let (mut dates, mut lines) = (Labels::default(), Vec::new());
    for index in kept.clone() {
        let Year { year, line, .. } = years[index / MONTHS];
        dates.push(&format!("{year}-{:02}", index % MONTHS + 1));
        lines.push((lines.len(), line));
    }
    let named = |name: &str| Column { names: vec![name.into()], ..Column::default() };
    Ok(Table {
        columns: vec![
            Column { stamps: Some(dates), ..named("date") },
            Column { values: values[kept].to_vec(), ..named("value") },
        ],
        noun: "column",
        lines,
        sampling: Some(Sampling::new(1.0 / MONTHS as f64, "yr")),
        may_hold_time: true,
        layout: Some("one monthly series, a year to a line".into()),
        ..Table::default()
    })
}
