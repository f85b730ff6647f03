//! Which columns hold values, and so which rows are data.

use super::cell::Kind;
use super::rows::Row;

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

    /// Whether the data begins here. A row with a typing error does, so that it is reported rather
    /// than lost as a title.
    pub fn starts_data(&self, row: &Row) -> bool {
        let Some(first) = self.value_columns().next().filter(|_| !row.is_blank()) else { return false };
        let (total, field) = (self.value_columns().count(), row.field(first));
        let count = |test: fn(Kind) -> bool| self.kinds_in(row).filter(|&kind| test(kind)).count();
        let (values, texts) = (count(Kind::is_value), count(|kind| kind == Kind::Text));
        match Kind::of(field, self.missing) {
            Kind::Text => looks_mistyped(field) && values + 1 == total,
            Kind::Gap if values == 0 => texts == 0 && self.is_row_of_gaps(row),
            Kind::Gap => texts == 0 && !self.is_numbered_header(row),
            kind => {
                // A title may be a date, or a number, on a line too short for data.
                let fits = kind == self.kinds[first]
                    && (row.fields.len() > 1 || self.kinds.len() == 1 || total == 1);
                fits && 2 * texts <= total
            }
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
        too_short || (Kind::of(text, self.missing) == Kind::Text && !looks_mistyped(text))
    }

    /// As opposed to a title, which leaves the value columns empty too.
    fn is_row_of_gaps(&self, row: &Row) -> bool {
        let fits = |(field, kind): (&&str, &Kind)| {
            Kind::of(field, self.missing) != Kind::Text || *kind == Kind::Text
        };
        row.fields.len() == self.kinds.len() && row.fields.iter().zip(&self.kinds).all(fits)
    }

    /// Headings 0, 1, 2 over an index column without one, as pandas writes them.
    fn is_numbered_header(&self, row: &Row) -> bool {
        row.field(0).is_empty() && (1..row.width()).all(|index| row.field(index).parse() == Ok(index - 1))
    }
}

/// Mostly digits, as in `1.2.3` or `0.5x`.
fn looks_mistyped(field: &str) -> bool {
    let digits = field.chars().filter(char::is_ascii_digit).count();
    field.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
        && digits > 2 * field.chars().filter(|c| c.is_alphabetic()).count()
}
