//! A first line of 0, 1, 2 …, which may be headings, as pandas writes them, or samples.

use crate::hints::number;
use crate::{Place, Problem, ProblemKind, Result, gaps, phrase};

use super::rows::Row;
use crate::number::parse_any_number;

/// So many rows below it are looked at. Under so many, only the way in which they are written counts.
pub(super) const ROWS_BELOW: (usize, usize) = (512, 8);

/// A sample is at most this many times the largest step from the next.
const FURTHEST: f64 = 5.0;

/// Whether its fields count from 0, or being several, from 1.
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
        if values.len() <= ROWS_BELOW.1 {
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
    let remedy = phrase![
        "add ",
        number("skip_rows", first.line),
        " for a heading, or ",
        number("skip_rows", 0),
        " for a sample"
    ];
    let problem =
        Problem::of_text(ProblemKind::Ambiguous, first.text, "could be a heading or a sample", remedy);
    Err(problem.at([Place::Line(first.line)]))
}
