//! Where something is wrong.

use std::fmt;

/// One part of the place of a [`Problem`](super::Problem).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A file's path, or `standard input`.
    Input(String),
    /// The path of a report that was to be replayed.
    Report(String),
    /// A line of text, from 1.
    Line(usize),
    /// A sample of a file that has no lines, from 1.
    Sample(usize),
    /// A sample of a signal that has been read.
    SampleOf {
        /// From 1.
        number: usize,
        /// The signal's.
        name: String,
    },
    /// A sample in memory, from 0.
    Index(usize),
    /// A cell of a field.
    Cell {
        /// One for each axis.
        indices: Vec<usize>,
        /// What they count from: 1 in a file, and 0 in memory.
        first: usize,
    },
    /// A channel in memory, from 0.
    Channel(usize),
    /// A column, variable or channel of a file.
    Column {
        /// What the format calls it.
        noun: &'static str,
        /// From 1.
        number: usize,
        /// As in the file.
        name: Option<String>,
    },
    /// A series of a long table, by its id.
    Series(String),
    /// The times that came with samples in memory.
    Time,
}

impl Place {
    /// Of the cell at this offset in a field of this shape.
    #[doc(hidden)]
    pub fn cell(offset: usize, shape: &[usize], first: usize) -> Self {
        let index = |axis: usize| first + offset / shape[axis + 1..].iter().product::<usize>() % shape[axis];
        Self::Cell { indices: (0..shape.len()).map(index).collect(), first }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Input(name) => f.write_str(name),
            Self::Report(path) => write!(f, "cannot replay {path}"),
            Self::Line(line) => write!(f, "line {line}"),
            Self::Sample(number) => write!(f, "sample {number}"),
            Self::SampleOf { number, name } => write!(f, "sample {number} (from 1) of {}", quoted(name)),
            Self::Index(index) => write!(f, "index {index} (from 0)"),
            Self::Cell { indices, first } => write!(f, "cell {indices:?} (from {first})"),
            Self::Channel(index) => write!(f, "channel {index}"),
            Self::Column { noun, number, name: Some(name) } => {
                write!(f, "{noun} {number} ({})", quoted(name))
            }
            Self::Column { noun, number, name: None } => write!(f, "{noun} {number}"),
            Self::Series(id) => write!(f, "series {}", quoted(id)),
            Self::Time => f.write_str("the time"),
        }
    }
}

/// A file's text as it may stand in a message: short, quoted, and with controls escaped.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let short: String = text.chars().take(LONGEST).collect();
    format!("{short:?}{}", if short.len() < text.len() { "..." } else { "" })
}
