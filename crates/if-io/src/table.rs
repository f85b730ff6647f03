//! A file of any format as columns, before the signal is chosen.

use crate::markers::Marker;
use crate::{Labels, Place, Problem, ProblemKind, Result, Sampling};

/// More columns than this are more likely samples that lie the wrong way.
pub(crate) const MOST_COLUMNS: usize = 16_384;

/// The most that a compressed file may unpack to.
pub(crate) const MOST_UNPACKED_BYTES: u64 = 4 << 30;

/// Of a field.
const MOST_CELLS: usize = 1 << 30;

#[derive(Default)]
pub(crate) struct Table {
    /// Whether the columns are the colours of one image.
    pub is_colour: bool,
    pub columns: Vec<Column>,
    /// What the format calls a column.
    pub noun: &'static str,
    /// Text only: from these rows on, rows follow each other line by line from these lines.
    pub lines: Vec<(usize, usize)>,
    /// The row of the file at which the columns begin, once they have been cut to a range.
    pub first_row: Option<usize>,
    /// Whether those lines are the samples of a larger table, in a format that has none.
    pub has_no_lines: bool,
    /// How many samples a line holds, if more than one.
    pub per_line: usize,
    /// In words: the format, and anything unusual in how the samples lie.
    pub format: Option<String>,
    pub layout: Option<String>,
    /// Text only: for each blank line among the data, the row that follows it and its own number.
    pub blank_lines: Vec<(usize, usize)>,
    /// What the format states apart from the columns.
    pub sampling: Option<Sampling>,
    /// What the text above the data seems to say of the step, and of missing data.
    pub stated: Option<Sampling>,
    pub markers: Vec<Marker>,
    /// The likely cause, should there be no samples.
    pub advice: Option<Problem>,
    /// Whether an unnamed column may be the time.
    pub may_hold_time: bool,
    /// The column that the format states to be the time, as pandas does its index.
    pub index: Option<usize>,
    /// In one series of a long table: the column that told it from the others, which is now empty.
    pub ids: Option<usize>,
    /// Whether the values were stored as 16-bit floats.
    pub is_half: bool,
    pub warnings: Vec<Problem>,
}

#[derive(Clone, Default)]
pub(crate) struct Column {
    /// The name, then other headings that it answers to.
    pub names: Vec<String>,
    pub unit: Option<String>,
    pub calendar: Option<String>,
    /// NaN for a gap, and for text.
    pub values: Vec<f64>,
    /// The cells of a column of dates or clock times, which has no `values`.
    pub stamps: Option<Labels>,
    /// The cells as written, beside `values`, if they have more digits than a float holds.
    pub digits: Option<Labels>,
    /// The length of a large variable that was not needed, and has no `values`.
    pub unread: Option<usize>,
    /// The axes of an array that is read as a field.
    pub shape: Vec<usize>,
    /// A rate of its own.
    pub sampling: Option<Sampling>,
    /// The cells that are neither a number nor a gap: their rows and contents. Beside `words`, only the first.
    pub texts: (Vec<usize>, Labels),
    pub text_cells: usize,
    /// Why this cannot be a signal at all, in words that follow its name.
    pub unusable: Option<Problem>,
    /// Why its values are not to be trusted, should it be chosen.
    pub doubt: Option<Problem>,
    /// Whether it only describes others, as a coordinate does.
    pub is_auxiliary: bool,
    /// The column that the file gives as its coordinate.
    pub axis: Option<usize>,
    /// Of a variable: the name of the axis along which it runs, if it has one.
    pub dimension: Option<String>,
    /// Whether its name is a path through groups or structs.
    pub is_variable: bool,
    /// The cells of a column of text, which may tell series apart.
    pub words: Option<Labels>,
    /// The cells of a column of mostly numbers, if those lose something that an id would need.
    pub spelled: Option<Labels>,
    /// Part of a matrix, in a file that may hold vectors too.
    pub in_matrix: bool,
}

impl Column {
    pub fn of(values: Vec<f64>) -> Self {
        Self { values, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.unread.or(self.stamps.as_ref().map(|stamps| stamps.iter().count())).unwrap_or(self.values.len())
    }

    /// Notes that the next cell is text.
    pub fn note_text(&mut self, text: &str) {
        if self.words.is_none() || self.text_cells == 0 {
            self.texts.0.push(self.values.len());
            self.texts.1.push(text);
        }
        self.text_cells += 1;
    }

    /// Its row and its contents.
    pub fn first_text(&self) -> Option<(usize, &str)> {
        self.texts.0.first().copied().zip(self.texts.1.iter().next())
    }

    /// The groups or structs that a variable is in, with the last separator.
    pub fn scope(&self) -> &str {
        let name = self.names.first().filter(|_| self.is_variable).map_or("", String::as_str);
        name.rfind(['.', '/']).map_or("", |end| &name[..=end])
    }

    /// The number of cells that are numbers.
    pub fn known(&self) -> usize {
        self.values.iter().filter(|value| !value.is_nan()).count()
    }

    /// Whether a slice of it would be a signal.
    pub fn has_too_many_axes(&self) -> bool {
        self.unusable.is_some() && self.unread.is_some()
    }

    pub fn counts_rows(&self) -> bool {
        self.values.first().is_some_and(|first| first.fract() == 0.0)
            && self.values.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
    }

    pub fn is_mostly_filled(&self) -> bool {
        2 * self.known() > self.values.len()
    }

    pub fn varies(&self) -> bool {
        let mut known = self.values.iter().filter(|value| !value.is_nan());
        known.next().is_some_and(|first| known.any(|value| value != first))
    }
}

impl Table {
    /// Columns that are known by number alone.
    pub fn of_channels(channels: Vec<Vec<f64>>) -> Self {
        Self { columns: channels.into_iter().map(Column::of).collect(), noun: "channel", ..Self::default() }
    }

    pub fn is_field(&self) -> bool {
        self.columns.iter().any(|column| !column.shape.is_empty())
    }

    pub fn name(&self, column: usize) -> String {
        self.columns[column].names.first().cloned().unwrap_or_else(|| format!("{} {}", self.noun, column + 1))
    }

    /// Such as `column 2 ("level")`.
    pub fn describe(&self, column: usize) -> Place {
        Place::Column {
            noun: self.noun,
            number: column + 1,
            name: self.columns[column].names.first().cloned(),
        }
    }

    /// Such as `line 17`.
    pub fn place(&self, row: usize) -> Place {
        let row = row + self.first_row.unwrap_or(0);
        match self.lines[..self.lines.partition_point(|&(first, _)| first <= row)].last() {
            Some((first, sample)) if self.has_no_lines => Place::Sample(sample + row - first),
            Some((first, line)) => Place::Line(line + (row - first) / self.per_line.max(1)),
            None => Place::Sample(row + 1),
        }
    }
}

/// The number of cells.
pub(crate) fn check_field(shape: &[usize]) -> Result<usize> {
    let cells = Some(if_core::engine::cell_count(shape)).filter(|&cells| cells <= MOST_CELLS);
    cells.ok_or_else(|| {
        Problem::new(
            ProblemKind::OverLimit,
            format!("a field of shape {shape:?} is over the limit of 2^30 cells"),
            "decompose a part of it",
        )
        .with_value(format!("{shape:?}"))
    })
}

pub(crate) fn check_columns(count: usize) -> Result<()> {
    if count > MOST_COLUMNS {
        return Err(Problem::new(
            ProblemKind::OverLimit,
            format!("there are {count} columns, over the limit of {MOST_COLUMNS}"),
            "save fewer",
        )
        .with_value(count));
    }
    Ok(())
}
