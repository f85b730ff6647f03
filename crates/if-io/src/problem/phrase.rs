//! Words in which options stay data, so that each interface can spell them its own way.

use std::fmt;

/// Text, and the options that it mentions. It displays them as Rust names them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Phrase(Vec<Piece>);

#[derive(Debug, Clone, PartialEq, Eq)]
enum Piece {
    Text(String),
    /// Those that are to be given together.
    Hints(Vec<Hint>),
}

/// An option that a [`Phrase`] mentions.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hint {
    /// Such as `skip_rows`: a field of `Reading` or `Settings`, the command's `--skip-rows`, and Python's keyword.
    pub option: &'static str,
    /// What to set it to.
    pub value: HintValue,
}

/// What a [`Hint`] would set its option to.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum HintValue {
    /// Nothing: the option is only named.
    Unchanged,
    /// A value that the user must choose.
    Any,
    /// It is a switch.
    On,
    /// This text.
    Word(String),
    /// This number, which may be `inf` or `-inf`.
    Number(String),
}

/// Joins texts, hints and phrases.
#[doc(hidden)]
#[macro_export]
macro_rules! phrase {
    ($($piece:expr),+ $(,)?) => {
        $crate::Phrase::joined(&[$($crate::Phrase::from($piece)),+])
    };
}

/// For an option or a value that is not known beforehand.
#[allow(missing_docs, reason = "the variants of `HintValue` have them")]
pub mod hints {
    use super::{Hint, HintValue, Phrase, Piece};

    pub fn named(option: &'static str) -> Phrase {
        hint(option, HintValue::Unchanged)
    }

    pub fn word(option: &'static str, value: &str) -> Phrase {
        hint(option, HintValue::Word(value.into()))
    }

    pub fn number(option: &'static str, value: impl ToString) -> Phrase {
        hint(option, HintValue::Number(value.to_string()))
    }

    pub(super) fn hint(option: &'static str, value: HintValue) -> Phrase {
        Phrase(vec![Piece::Hints(vec![Hint { option, value }])])
    }
}

impl Phrase {
    /// The options that it mentions, in order.
    pub fn hints(&self) -> impl Iterator<Item = &Hint> {
        self.0.iter().flat_map(|piece| if let Piece::Hints(hints) = piece { &hints[..] } else { &[] })
    }

    /// The text, with what `spell` makes of each run of options.
    pub fn worded(&self, spell: &dyn Fn(&[Hint]) -> String) -> String {
        let word = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Hints(hints) => spell(hints),
        };
        self.0.iter().map(word).collect()
    }

    #[doc(hidden)]
    pub fn joined(parts: &[Self]) -> Self {
        let mut pieces = Vec::new();
        for piece in parts.iter().flat_map(|part| &part.0) {
            match (pieces.last_mut(), piece) {
                (Some(Piece::Hints(run)), Piece::Hints(more)) => run.extend_from_slice(more),
                _ => pieces.push(piece.clone()),
            }
        }
        Self(pieces)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

pub(super) fn as_fields(hints: &[Hint]) -> String {
    let field = |Hint { option, value }: &Hint| match value {
        HintValue::Unchanged => (*option).into(),
        HintValue::Any | HintValue::On => format!("`{option}`"),
        HintValue::Word(value) | HintValue::Number(value) => format!("`{option} = {value}`"),
    };
    hints.iter().map(field).collect::<Vec<_>>().join(" and ")
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.worded(&as_fields))
    }
}

/// It stays text, whatever it holds.
impl From<String> for Phrase {
    fn from(text: String) -> Self {
        Self(if text.is_empty() { Vec::new() } else { vec![Piece::Text(text)] })
    }
}

/// A literal is the program's own, and has its options in backticks: `by` is only named, `column=` wants a value,
/// `wrapped=true` is a switch, and `fill=predict` has its value.
impl From<&'static str> for Phrase {
    fn from(literal: &'static str) -> Self {
        let piece = |(place, text): (usize, &'static str)| match text.split_once('=') {
            _ if place % 2 == 0 => String::from(text).into(),
            None => hints::named(text),
            Some((option, "")) => hints::hint(option, HintValue::Any),
            Some((option, "true")) => hints::hint(option, HintValue::On),
            Some((option, value)) if value.parse::<f64>().is_ok() => hints::number(option, value),
            Some((option, value)) => hints::word(option, value),
        };
        Self::joined(&Vec::from_iter(literal.split('`').enumerate().map(piece)))
    }
}
