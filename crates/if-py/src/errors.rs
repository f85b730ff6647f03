//! Rust's errors and warnings, in Python's words.

use std::convert::identity;

use iterfilt::{Hint, HintValue, MethodError, Problem, ProblemKind};
use numpy::AsSliceError;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

pub type Result<T, E = Raised> = std::result::Result<T, E>;

/// An exception. It is there so that `?` takes the library's errors too.
pub struct Raised(pub PyErr);

macro_rules! raised_from {
    ($($kind:ty => $raise:expr),*) => {$(
        impl From<$kind> for Raised {
            fn from(error: $kind) -> Self {
                Self($raise(error.into()))
            }
        }
    )*};
}

raised_from!(Problem => exception, MethodError => exception, PyErr => identity, AsSliceError => identity);

impl From<Raised> for PyErr {
    fn from(raised: Raised) -> Self {
        raised.0
    }
}

fn exception(problem: Problem) -> PyErr {
    let message = with_keywords(&problem);
    match (problem.kind(), problem.io_kind()) {
        (ProblemKind::Memory, _) => PyMemoryError::new_err(message),
        // The kind picks the subclass of `OSError`.
        (_, Some(kind)) => std::io::Error::new(kind, message).into(),
        _ => PyValueError::new_err(message),
    }
}

pub fn with_keywords(problem: &Problem) -> String {
    let value = |hint: &Hint| match &hint.value {
        HintValue::On => "True".into(),
        HintValue::Word(_) if hint.option == "missing" => "[]".into(),
        HintValue::Word(word) => format!("{word:?}"),
        HintValue::Number(number) => match number.as_str() {
            "inf" => "np.inf",
            "-inf" => "-np.inf",
            finite => finite,
        }
        .into(),
        _ => String::new(),
    };
    let one = |hint: &Hint| match hint.value {
        HintValue::Unchanged => hint.option.into(),
        _ => format!("{}={}", hint.option, value(hint)),
    };
    // A keyword cannot be repeated, so its numbers make a list.
    let merged = |same: &[Hint]| match same {
        [only] => one(only),
        _ => format!("{}=[{}]", same[0].option, same.iter().map(value).collect::<Vec<_>>().join(", ")),
    };
    problem.worded(&|hints| {
        hints.chunk_by(|a, b| a.option == b.option).map(merged).collect::<Vec<_>>().join(", ")
    })
}
