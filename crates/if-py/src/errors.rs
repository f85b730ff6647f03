//! From Rust's errors to Python's exceptions.

use iterfilt::{Error, FileError, MethodError};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

pub fn exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    match &error {
        Error::Memory(_) | Error::Method(MethodError::OutOfMemory { .. }) => {
            PyMemoryError::new_err(error.to_string())
        }
        // The kind picks the subclass of `OSError`.
        Error::File(FileError::Io { cause, .. }) => {
            std::io::Error::new(cause.kind(), error.to_string()).into()
        }
        _ => PyValueError::new_err(error.to_string()),
    }
}

pub fn refusal(name: &'static str, value: impl std::fmt::Debug, rule: &str) -> Error {
    MethodError::Setting { name, value: format!("{value:?}"), rule: rule.into() }.into()
}
