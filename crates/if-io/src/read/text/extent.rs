//! Where a table begins and ends. It is the long run of lines that are alike, and a line at either end that differs
//! from its columns in form or in size is no sample.

use std::ops::RangeInclusive;

use if_core::numerics::passes::chunk_bounds;

use super::cell::Kind;
use super::layout::{Layout, Likeness};
use super::rows::{Row, Rows, comment};
use crate::hints::{number, word};
use crate::number::parse_any_number;
use crate::time::{Stamp, words};
use crate::{Phrase, Place, Problem, ProblemKind, Result, gaps, phrase, quoted};

/// So many lines at an end are judged, by up to so many beside them, and by no fewer than so many.
const ENDS: usize = 4;
pub(super) const BESIDE: (usize, usize) = (512, 8);

const LONGEST_FOOTER: usize = 20;

/// A sample is at most this many times the largest step from the next.
const FURTHEST: f64 = 5.0;

/// A lone number that is this many times any other is likelier a setting than a spike.
const HUGE: f64 = 1e5;

/// From either end: the lines that differ from the table in form, with any comments, and the table's first line.
/// A damaged line next to the table is in it, to be reported rather than lost.
pub(super) fn margin<'t>(
    rows: impl Iterator<Item = Row<'t>>,
    layout: &Layout,
    is_from_top: bool,
) -> Option<(Vec<Row<'t>>, Row<'t>)> {
    let (mut outside, mut damaged, mut is_headed) = (Vec::new(), None, None);
    for row in rows.filter(|row| !row.is_blank() || comment(row.text).is_some()) {
        // Below headings, a line with a value is a sample. Below settings, it is one if it begins as samples do.
        let may_be_sample = || match is_headed {
            Some(true) => !row.field(0).ends_with([':', '=']),
            Some(false) => row.width() > layout.kinds.len() && Kind::of(row.field(0), &[]).is_value(),
            // A last line may have been cut short after its time.
            None => !is_from_top && row.fields.len() == 1 && Kind::of(row.field(0), &[]) == layout.kinds[0],
        };
        let has_fraction = || {
            row.text.split(' ').any(|word| word.contains(['.', ',']) && Kind::of(word, &[]) == Kind::Number)
        };
        match (!row.is_blank()).then(|| layout.likeness(&row)) {
            Some(Likeness::Alike) => return Some((outside, damaged.unwrap_or(row))),
            Some(Likeness::Damaged) => _ = damaged.get_or_insert(row),
            Some(Likeness::Unlike) if may_be_sample() => _ = damaged.get_or_insert(row),
            Some(Likeness::Words) if may_be_sample() && layout.kinds.len() == 1 && has_fraction() => {
                _ = damaged.get_or_insert(row)
            }
            Some(likeness) => {
                let is_heading =
                    likeness == Likeness::Words && is_from_top && row.width() >= layout.kinds.len();
                is_headed = (likeness == Likeness::Unlike && row.width() > 1)
                    .then_some(false)
                    .or(is_headed)
                    .or(is_heading.then_some(true));
                damaged = None;
                outside.push(row);
            }
            None => outside.extend(damaged.is_none().then_some(row)),
        }
    }
    None
}

/// How a column runs, away from the ends.
struct Course {
    index: usize,
    /// Its range, and as much again on each side.
    usual: RangeInclusive<f64>,
    peak: f64,
    swings: bool,
    counts: bool,
}

/// How many of the first `rows` are unlike the rest in size: in most columns that swing, and in one that stands or counts.
/// Beside that, whether it is sure: without such a column, only a huge first line raises a doubt.
pub(super) fn odd_lines(rows: &[Row], layout: &Layout) -> (usize, bool) {
    let course = |index: usize| {
        let inner = rows.iter().take(rows.len().saturating_sub(ENDS)).skip(ENDS);
        let values: Vec<f64> = inner.filter_map(|row| layout.number(row, index)).collect();
        let (low, high) = (values.len() >= BESIDE.1).then(|| chunk_bounds(&values))?;
        let [rises, falls, stands] =
            [f64::lt, f64::gt, f64::eq].map(|test| values.windows(2).any(|pair| test(&pair[0], &pair[1])));
        let (usual, peak) = (2.0 * low - high..=2.0 * high - low, high.max(-low));
        Some(Course { index, usual, peak, swings: rises && falls, counts: rises != falls && !stands })
    };
    // A column of dates is all the proof that a line needs.
    let Some(columns) = layout.value_columns().map(course).collect::<Option<Vec<_>>>() else {
        return (0, true);
    };
    let is_off = |row: &Row, own: &Course| {
        layout.number(row, own.index).is_some_and(|value| !own.usual.contains(&value))
    };
    let is_odd = |row: &&Row| {
        let swinging = columns.iter().filter(|own| own.swings);
        2 * swinging.clone().filter(|own| is_off(row, own)).count() > swinging.count()
            && columns.iter().all(|own| !own.counts || is_off(row, own))
    };
    let odd = || rows.iter().take(ENDS).take_while(is_odd);
    let sure = odd().take_while(|row| columns.iter().any(|own| !own.swings && is_off(row, own))).count();
    let is_huge =
        |own: &Course| layout.number(&rows[0], own.index).is_some_and(|value| value.abs() > HUGE * own.peak);
    if sure == 0 && odd().count() > 0 && columns.iter().all(is_huge) {
        (odd().count(), false)
    } else {
        (sure, true)
    }
}

/// The text without the lines below its table, and a warning of those. Sizes count unless the user has chosen the lines.
pub(super) fn without_footer<'t>(
    rows: &Rows<'t>,
    layout: &Layout,
    by_size: bool,
) -> (&'t str, Option<Problem>) {
    let upwards = |text: &'t str| text.rsplit(['\n', '\r']).map(|line| Row::of(line, rows.delimiter));
    let above = |row: &Row| &rows.rest[..row.text.as_ptr().addr() - rows.rest.as_ptr().addr()];
    let mut footer = margin(upwards(rows.rest), layout, false).map_or(Vec::new(), |own| own.0);
    footer.retain(|row| !row.is_blank());
    // Many that are as wide as the table, and no prose, are samples that have gone wrong.
    let may_be_sample = |row: &&Row| row.fields.len() >= layout.kinds.len() && words(row.text).len() < 2;
    if footer.iter().filter(may_be_sample).count() > LONGEST_FOOTER {
        footer.clear();
    }
    let tail = upwards(footer.last().map_or(rows.rest, above)).filter(|row| !row.is_blank());
    let tail: Vec<Row> = tail.take(if by_size { BESIDE.0 } else { 0 }).collect();
    if let (odd, true) = odd_lines(&tail, layout) {
        footer.extend_from_slice(&tail[..odd]);
    }
    let Some(first) = footer.last() else { return (rows.rest, None) };
    let fault = format!("passed over {} line(s) below the data, from {}", footer.len(), quoted(first.text));
    (above(first), Some(Problem::new(ProblemKind::LeftOut, fault, "").with_value(first.text)))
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
    let remedy = phrase!["add ", number("skip_rows", last), " for a heading, or `skip_rows=0` for a sample"];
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
        if layout.is_wordy(&row) || runs.is_empty() && layout.likeness(&row) != Likeness::Alike {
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
