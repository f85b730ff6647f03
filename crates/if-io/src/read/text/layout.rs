//! Which columns hold values, and so which rows are data.

use super::cell::Kind;
use super::rows::{Row, Rows, comment};
use crate::number::parse_any_number;

/// Headings are looked for in this many lines above the data.
const NEAREST_LINES: usize = 5;

/// What a row above the data, or its first, may be.
#[derive(PartialEq)]
enum Role {
    Blank,
    Title,
    Doubtful,
    Data,
}

pub(super) struct Layout<'a> {
    /// What each column of the usual data row holds.
    pub kinds: Vec<Kind>,
    missing: &'a [String],
}

impl<'a> Layout<'a> {
    /// `None` if no row has a number.
    pub fn of(sample: &[Row], missing: &'a [String]) -> Option<Self> {
        let kinds = |row: &Row| row.fields.iter().map(|field| Kind::of(field, missing)).collect::<Vec<_>>();
        let rows: Vec<Vec<Kind>> =
            sample.iter().map(kinds).filter(|kinds| kinds.contains(&Kind::Number)).collect();
        let frequency = |width: usize| rows.iter().filter(|row| row.len() == width).count();
        let width = rows.iter().map(Vec::len).max_by_key(|&width| (frequency(width), width))?;
        let column_kind = |index: usize| {
            let count =
                |kind: Kind| rows.iter().filter(|row| row.len() == width && row[index] == kind).count();
            let kind = [Kind::Text, Kind::Stamp, Kind::Number].into_iter().max_by_key(|&kind| count(kind));
            kind.filter(|&kind| count(kind) > 0).unwrap_or(Kind::Gap)
        };
        Some(Self { kinds: (0..width).map(column_kind).collect(), missing })
    }

    pub fn value_columns(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.kinds.len()).filter(|&index| self.kinds[index].is_value())
    }

    fn kinds_in(&self, row: &Row) -> impl Iterator<Item = Kind> + Clone {
        self.value_columns().map(|index| Kind::of(row.field(index), self.missing))
    }

    /// Unless it is declared missing.
    pub fn number(&self, row: &Row, index: usize) -> Option<f64> {
        let is_missing = |own: &f64| self.missing.iter().any(|marker| parse_any_number(marker) == Some(*own));
        parse_any_number(row.field(index)).filter(|own| own.is_finite() && !is_missing(own))
    }

    /// Whether it has words where the values of several columns should be, as a heading or an event has.
    pub fn is_wordy(&self, row: &Row) -> bool {
        // This is asked of every line, and most show at once that they are not.
        let last = row.field(self.kinds.iter().rposition(|kind| kind.is_value()).unwrap_or(0));
        (last.contains(char::is_alphabetic) || !last.ends_with(|c: char| c.is_ascii_digit()))
            && self.value_columns().nth(1).is_some()
            && !self.kinds_in(row).any(Kind::is_value)
            && self.kinds_in(row).any(|kind| kind == Kind::Text)
    }

    pub fn is_alike(&self, row: &Row) -> bool {
        self.role(row, false, false) == Role::Data
    }

    /// Moves `rows` to the first line of data, and returns the nearest lines above it that are not
    /// blank. A first row with a gap or a typing error is data, to be reported rather than lost as
    /// a title. `None` if there is no data.
    pub fn skip_titles<'t>(&self, rows: &mut Rows<'t>) -> Option<Vec<Row<'t>>> {
        let (mut above, mut is_headed, mut has_settings) = (Vec::new(), false, false);
        // Where a run of doubtful rows began. It is data unless a title follows it.
        let mut doubtful = None;
        loop {
            let before = rows.clone();
            let row = rows.next()?;
            match self.role(&row, is_headed, has_settings) {
                Role::Data => {
                    *rows = doubtful.unwrap_or(before);
                    return Some(above);
                }
                Role::Doubtful => _ = doubtful.get_or_insert(before),
                Role::Blank if comment(row.text).is_none() => {}
                role => {
                    if role == Role::Title {
                        doubtful = None;
                        has_settings |= self.kinds_in(&row).skip(1).any(Kind::is_value);
                        is_headed |= self.kinds_in(&row).last() == Some(Kind::Text);
                    }
                    above.push(row);
                    above.drain(..above.len().saturating_sub(NEAREST_LINES));
                }
            }
        }
    }

    fn role(&self, row: &Row, is_headed: bool, has_settings: bool) -> Role {
        let Some(first) = self.value_columns().next().filter(|_| !row.is_blank()) else { return Role::Blank };
        let count = |test: fn(Kind) -> bool| self.kinds_in(row).filter(|&kind| test(kind)).count();
        let (total, values, texts) =
            (count(|_| true), count(Kind::is_value), count(|kind| kind == Kind::Text));
        let field = row.field(first);
        // A title may be a date, or a number, on a line too short for data.
        let is_wide = row.fields.len() > 1 || total == 1;
        // A setting has its name where the data have nothing. It is data only if no title follows.
        let is_labelled = row
            .fields
            .iter()
            .zip(&self.kinds[..first])
            .any(|(field, kind)| *kind == Kind::Gap && Kind::of(field, self.missing) == Kind::Text);
        match Kind::of(field, self.missing) {
            _ if texts > 0 && !is_headed && !has_settings && row.fields.len() != self.kinds.len() => {
                Role::Title
            }
            Kind::Text if field.ends_with([':', '=']) || has_settings && !looks_mistyped(field, true) => {
                Role::Title
            }
            kind if kind == self.kinds[first] && is_labelled && 2 * texts <= total => Role::Doubtful,
            // A narrower table may stand above the headings.
            _ if is_wide && values > 0 && texts == 0 && row.fields.len() < self.kinds.len() => Role::Doubtful,
            kind if kind == self.kinds[first] && is_wide && 2 * texts <= total => Role::Data,
            Kind::Gap if values > 0 && self.is_numbered_header(row) => Role::Title,
            Kind::Gap if values > 0 && texts == 0 => Role::Data,
            Kind::Gap if values + texts == 0 && self.is_row_of_gaps(row) => Role::Doubtful,
            Kind::Text if looks_mistyped(field, is_headed) && values + 1 == total => Role::Doubtful,
            _ if is_headed && values > 0 => Role::Doubtful,
            _ => Role::Title,
        }
    }

    /// Whether a row with no values, such as `Total` or `END`, stands where values should.
    pub fn is_footer(&self, row: &Row) -> bool {
        let first = self.value_columns().next().map_or("", |index| row.field(index));
        let text = if Kind::of(row.field(0), self.missing) == Kind::Text && self.kinds[0] != Kind::Text {
            row.field(0)
        } else {
            first
        };
        let too_short = row.fields.len() == 1 && self.value_columns().next() > Some(0);
        let is_note = self.value_columns().all(|index| row.field(index).is_empty())
            && row.fields.iter().enumerate().all(|(index, field)| {
                field.is_empty() || self.kinds.get(index).is_none_or(|&kind| kind == Kind::Gap)
            });
        let is_prose = row.fields.len() < self.kinds.len()
            && !self.kinds_in(row).any(Kind::is_value)
            && row.fields.iter().any(|field| field.contains(' '));
        too_short
            || is_prose
            || is_note && row.width() > 0
            || (Kind::of(text, self.missing) == Kind::Text && !looks_mistyped(text, true))
    }

    /// As opposed to a title, which leaves the value columns empty too, or to dashes for units.
    fn is_row_of_gaps(&self, row: &Row) -> bool {
        let fits = |(field, kind): (&&str, &Kind)| {
            Kind::of(field, self.missing) != Kind::Text || *kind == Kind::Text
        };
        let is_dashes = self.value_columns().count() > 1
            && row.fields.iter().all(|field| field.chars().all(|c| c == '-'));
        !is_dashes && row.fields.len() == self.kinds.len() && row.fields.iter().zip(&self.kinds).all(fits)
    }

    /// Headings 0, 1, 2 over an index column without one, as pandas writes them.
    fn is_numbered_header(&self, row: &Row) -> bool {
        row.field(0).is_empty() && (1..row.width()).all(|index| row.field(index).parse() == Ok(index - 1))
    }
}

/// Mostly digits, as in `1.2.3` or `0.5x`, or a spreadsheet's error. Under a heading, also words
/// beside a fraction, as in `about 0.5`.
fn looks_mistyped(field: &str, is_headed: bool) -> bool {
    let count = |test: fn(char) -> bool| field.chars().filter(|&c| test(c)).count();
    let has_fraction =
        || field.split(' ').any(|word| word.contains(['.', ',']) && Kind::of(word, &[]) == Kind::Number);
    let is_mostly_digits =
        !field.starts_with(char::is_alphabetic) && count(char::is_numeric) > 2 * count(char::is_alphabetic);
    is_mostly_digits || field.starts_with('#') || is_headed && has_fraction()
}
