//! Where a table begins and ends. It is the long run of lines that are alike, and a line at either end that differs
//! from its columns in size is no sample. ([`Layout`] knows those that differ in form.)

use std::ops::RangeInclusive;

use crate::hints::{number, word};
use crate::{Phrase, Place, Problem, ProblemKind, Result, gaps, phrase};

use super::layout::Layout;
use super::rows::{Row, Rows};
use crate::number::parse_any_number;
use crate::time::Stamp;

/// So many lines at an end are judged, by up to so many beside them, and by no fewer than so many.
pub(super) const ENDS: usize = 4;
pub(super) const BESIDE: (usize, usize) = (512, 8);

/// A sample is at most this many times the largest step from the next.
const FURTHEST: f64 = 5.0;

/// A lone number that is this many times any other is likelier a setting than a spike.
const HUGE: f64 = 1e5;

/// How many of the first `rows` are unlike the rest in size: in most columns that swing, and in one that stands or counts.
/// Beside that, whether it is sure: without such a column, only a huge first line raises a doubt.
pub(super) fn odd_lines(rows: &[Row], layout: &Layout) -> (usize, bool) {
    // Each column's range, and whether it ever rises, falls and stands.
    let course = |index: usize| {
        let values: Vec<f64> = rows
            .iter()
            .take(rows.len().saturating_sub(ENDS))
            .skip(ENDS)
            .filter_map(|row| layout.number(row, index))
            .collect();
        let (low, high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &own| (low.min(own), high.max(own)));
        let does =
            [f64::lt, f64::gt, f64::eq].map(|test| values.windows(2).any(|pair| test(&pair[0], &pair[1])));
        (values.len() >= BESIDE.1).then_some((index, low, high, does))
    };
    // A column of dates is all the proof that a line needs.
    let Some(columns) = layout.value_columns().map(course).collect::<Option<Vec<_>>>() else {
        return (0, true);
    };
    let count = |row: &Row, kind: fn([bool; 3]) -> bool, is_off: bool| {
        let off = |&(index, low, high, _): &(usize, f64, f64, _)| {
            layout.number(row, index).is_some_and(|own| !(2.0 * low - high..=2.0 * high - low).contains(&own))
        };
        columns.iter().filter(|own| kind(own.3) && off(own) == is_off).count()
    };
    let swings = |does: [bool; 3]| does[0] && does[1];
    let counts = |does: [bool; 3]| does[0] != does[1] && !does[2];
    let is_off =
        |row: &&Row| count(row, swings, true) > count(row, swings, false) && count(row, counts, false) == 0;
    let odd = || rows.iter().take(ENDS).take_while(is_off);
    let sure = odd().take_while(|row| count(row, |does| !(does[0] && does[1]), true) > 0).count();
    let is_huge = |&(index, low, high, _): &(usize, f64, f64, _)| {
        layout.number(&rows[0], index).is_some_and(|own| own.abs() > HUGE * high.abs().max(low.abs()))
    };
    if sure == 0 && odd().count() > 0 && columns.iter().all(is_huge) {
        (odd().count(), false)
    } else {
        (sure, true)
    }
}

/// Whether its fields count from 0, or being several, from 1, as pandas' headings do.
pub(super) fn counts_up(row: &Row) -> bool {
    let from =
        |start: usize| row.fields.iter().zip(start..).all(|(field, number)| *field == number.to_string());
    !row.fields.is_empty() && (from(0) || from(1) && row.width() > 1)
}

/// For a first row that [`counts_up`].
pub(super) fn is_heading(first: &Row, below: &[Row]) -> Result<bool> {
    let of_column = |index: usize| {
        let cells = below.iter().map(|row| row.field(index)).filter(|cell| parse_any_number(cell).is_some());
        let has_mark = |cell: &str| cell.contains(['.', ',']);
        // What writes 1.0 or 0.50 writes no sample as a bare digit.
        if cells.clone().any(|cell| has_mark(cell) && cell.ends_with('0') && !cell.contains(['e', 'E'])) {
            return Some(true);
        }
        let values: Vec<f64> =
            [first.field(index)].into_iter().chain(cells.clone()).filter_map(parse_any_number).collect();
        if values.len() <= BESIDE.1 {
            // Nothing but fractions below it is odd, and there are too few to go by.
            return (first.width() == 1 || values.len() < 3 || !cells.clone().all(has_mark)).then_some(false);
        }
        let largest = values[1..].windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
        let fits = (values[1] - values[0]).abs() <= FURTHEST * largest;
        match cells.clone().all(has_mark) {
            true if !fits => Some(true),
            true => gaps::foretell_the_first(&values).then_some(false),
            false => fits.then_some(false),
        }
    };
    let verdicts: Vec<Option<bool>> = (0..first.width()).map(of_column).collect();
    if verdicts.contains(&Some(true)) || !verdicts.contains(&None) {
        return Ok(verdicts.contains(&Some(true)));
    }
    Err(heading_or_sample(first, first.line))
}

/// For the lines from `first` to `last`.
pub(super) fn heading_or_sample(first: &Row, last: usize) -> Problem {
    let remedy = phrase![
        "add ",
        number("skip_rows", last),
        " for a heading, or ",
        number("skip_rows", 0),
        " for a sample"
    ];
    Problem::of_text(ProblemKind::Ambiguous, first.text, "could be a heading or a sample", remedy)
        .at([Place::Line(first.line)])
}

/// Lines of data between which no words stand, or only such as the first column runs on across.
struct Run {
    lines: RangeInclusive<usize>,
    rows: usize,
    width: usize,
    /// The latest value in the first column, and how often that rose and fell.
    latest: f64,
    steps: [usize; 2],
}

impl Run {
    /// Whether the first column rises, if it runs one way.
    fn rises(&self) -> Option<bool> {
        (self.steps[0].max(self.steps[1]) > 9 * self.steps[0].min(self.steps[1]))
            .then_some(self.steps[0] > self.steps[1])
    }

    fn hint(&self) -> Phrase {
        word("lines", &format!("{}..{}", self.lines.start(), self.lines.end()))
    }
}

/// Where `rows` hold several tables: the lines of the long one, and a warning of the others. Refuses if none is plainly
/// the one.
pub(super) fn longest_table(rows: Rows, layout: &Layout) -> Result<Option<(RangeInclusive<usize>, Problem)>> {
    let (mut runs, mut words, first) =
        (Vec::<Run>::new(), Some(rows.line), layout.value_columns().next().unwrap_or(0));
    for row in rows.filter(|row| !row.is_blank()) {
        if layout.is_wordy(&row) || runs.is_empty() && !layout.is_alike(&row) {
            words.get_or_insert(row.line);
            continue;
        }
        let of_stamp = || Stamp::parse(row.field(first))?.seconds();
        let value = parse_any_number(row.field(first)).or_else(of_stamp).unwrap_or(f64::NAN);
        let goes_on = |run: &Run| run.width == row.fields.len() && run.rises() == Some(value >= run.latest);
        if let Some(start) = words.take().filter(|_| !runs.last().is_some_and(goes_on)) {
            runs.push(Run {
                lines: start..=start,
                rows: 0,
                width: row.fields.len(),
                latest: value,
                steps: [0; 2],
            });
        }
        if let Some(run) = runs.last_mut() {
            run.steps[usize::from(value < run.latest)] += usize::from(value != run.latest);
            (run.lines, run.rows) = (*run.lines.start()..=row.line, run.rows + 1);
            (run.latest, run.width) = (value, row.fields.len());
        }
    }
    runs.sort_by_key(|run| std::cmp::Reverse(run.rows));
    let [longest, next, ..] = &runs[..] else { return Ok(None) };
    let fault = format!(
        "the file holds {} tables, the longest of {} and {} rows",
        runs.len(),
        longest.rows,
        next.rows
    );
    if 2 * (runs.iter().map(|run| run.rows).sum::<usize>() - longest.rows) > longest.rows
        || longest.rises().is_none()
    {
        let remedy = phrase![
            "choose with ",
            longest.hint(),
            " or ",
            next.hint(),
            "; or if it is one, remove the words between"
        ];
        return Err(Problem::new(ProblemKind::Ambiguous, fault, remedy)
            .at([Place::Line(*next.lines.start().max(longest.lines.start()))]));
    }
    let warning = Problem::new(
        ProblemKind::LeftOut,
        fault + ", and that of " + &longest.rows.to_string() + " is taken",
        phrase!["for the other, add ", next.hint()],
    );
    Ok(Some((longest.lines.clone(), warning)))
}
