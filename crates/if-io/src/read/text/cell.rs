//! What one field holds.

use crate::number::parse_any_number;
use crate::time::Stamp;
use crate::{Problem, ProblemKind};

pub(super) const CORRECT_IT: &str = "correct it, or declare it a gap with `missing=`";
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
        || is_error(field)
        || field.len() > 1 && field.bytes().all(|byte| byte == b'*')
}

/// A spreadsheet's error in any language, such as `#DIV/0!` or `#NV`, or the `#####` of a narrow column.
pub(super) fn is_error(field: &str) -> bool {
    let is_code = |code: &str| {
        let is_part = |c: char| c.is_uppercase() || c.is_ascii_digit() || "/!?¡¿_.".contains(c);
        code.chars().all(is_part)
            && code.chars().filter(|c| c.is_alphabetic()).count() >= 2
            && code.len() <= 32
    };
    field
        .strip_prefix('#')
        .is_some_and(|code| is_code(code) || code.len() >= 2 && code.bytes().all(|byte| byte == b'#'))
        || field.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok())
}

pub(super) fn not_a_number(text: &str) -> Problem {
    Problem::of_text(ProblemKind::NotANumber, text, "is not a number", CORRECT_IT)
}
