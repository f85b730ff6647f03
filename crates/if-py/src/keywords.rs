//! Python's keywords, as the library takes options by name.

use if_io::{Keywords, count};
use iterfilt::Problem;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyDict;

use crate::errors::exception;

/// Those that are not `None`.
pub struct Given<'py>(Vec<(PyBackedStr, Bound<'py, PyAny>)>);

impl<'py> Given<'py> {
    pub fn of(keywords: &Bound<'py, PyDict>) -> PyResult<Self> {
        let given = keywords.iter().filter(|(_, value)| !value.is_none());
        Ok(Self(given.map(|(name, value)| Ok((name.extract()?, value))).collect::<PyResult<_>>()?))
    }

    /// Takes one out that has another meaning here than in the library.
    pub fn take<T: FromPyObjectOwned<'py>>(&mut self, name: &str, kind: &str) -> PyResult<Option<T>> {
        let value = self.get(name, kind);
        self.0.retain(|own| own.0 != name);
        value
    }

    /// `kind` says in words what it must be.
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, kind: &str) -> PyResult<Option<T>> {
        let Some((_, value)) = self.0.iter().find(|own| own.0 == name) else { return Ok(None) };
        value
            .extract()
            .map(Some)
            .map_err(|_| PyTypeError::new_err(format!("{name} is {value:?}, but must be {kind}")))
    }
}

impl Keywords for Given<'_> {
    type Error = PyErr;

    fn refusal(problem: Problem) -> PyErr {
        exception(problem)
    }

    fn is_on(&self, name: &'static str) -> PyResult<bool> {
        Ok(self.get(name, "True or False")? == Some(true))
    }

    fn number(&self, name: &'static str) -> PyResult<Option<f64>> {
        self.get(name, "a number")
    }

    fn numbers(&self, name: &'static str) -> PyResult<Option<Vec<f64>>> {
        self.get(name, "a list of numbers")
    }

    fn text(&self, name: &'static str) -> PyResult<Option<String>> {
        self.get(name, "a string")
    }

    fn periods(&self, name: &'static str) -> PyResult<Option<Vec<String>>> {
        let all: Option<Vec<Bound<PyAny>>> = self.get(name, "a list of periods")?;
        Ok(all.map(|all| all.iter().map(|period| period.to_string().trim_end_matches(".0").into()).collect()))
    }

    fn texts(&self, name: &'static str) -> PyResult<Option<Vec<String>>> {
        let one = self.text(name).map(|text| text.map(|text| vec![text]));
        one.or_else(|_| self.get(name, "a string, or a list of them"))
    }
}

pub fn optional_count(name: &'static str, value: Option<f64>) -> Result<Option<usize>, Problem> {
    value.map(|value| count(name, value)).transpose()
}
