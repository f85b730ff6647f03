//! What one field holds.

use crate::number::parse_any_number;
use crate::time::Stamp;

const GAP_WORDS: [&str; 13] =
    ["", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "--", "."];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    Stamp,
    Gap,
    Text,
}

impl Kind {
    /// A number may have either decimal mark.
    pub fn of(field: &str, missing: &[String]) -> Self {
        if parse_any_number(field).is_some() {
            Self::Number
        } else if is_gap(field, missing) {
            Self::Gap
        } else if Stamp::parse(field).is_some() {
            Self::Stamp
        } else {
            Self::Text
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Stamp)
    }
}

pub(super) fn is_gap(field: &str, missing: &[String]) -> bool {
    GAP_WORDS
        .iter()
        .copied()
        .chain(missing.iter().map(|word| word.trim()))
        .any(|word| word.eq_ignore_ascii_case(field))
}
