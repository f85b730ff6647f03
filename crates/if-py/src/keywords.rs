//! Python's keywords, as the library's options.

use std::str::FromStr;

use if_io::parse_delimiter;
use iterfilt::{Problem, Reading};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyDict;

use crate::errors::{Raised, Result};

/// Those that are not `None`. Each method gives `None` for one that was left out, and fails if it has another type.
pub struct Given<'py>(Vec<(PyBackedStr, Bound<'py, PyAny>)>);

impl<'py> Given<'py> {
    pub fn of(keywords: &Bound<'py, PyDict>) -> Result<Self> {
        let given = keywords.iter().filter(|(_, value)| !value.is_none());
        Ok(Self(given.map(|(name, value)| Ok((name.extract()?, value))).collect::<PyResult<_>>()?))
    }

    /// `kind` says in words what it must be.
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, kind: &str) -> Result<Option<T>> {
        let Some((_, value)) = self.0.iter().find(|own| own.0 == name) else { return Ok(None) };
        let refusal = |_| PyTypeError::new_err(format!("{name} is {value:?}, but must be {kind}"));
        Ok(value.extract().map(Some).map_err(refusal)?)
    }

    pub fn is_on(&self, name: &str) -> Result<bool> {
        Ok(self.get(name, "True or False")? == Some(true))
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        self.get(name, "a number")
    }

    pub fn numbers(&self, name: &str) -> Result<Option<Vec<f64>>> {
        self.get(name, "a list of numbers")
    }

    fn text(&self, name: &str) -> Result<Option<String>> {
        self.get(name, "a string")
    }

    /// One text counts as a list of one.
    fn texts(&self, name: &str) -> Result<Option<Vec<String>>> {
        let one = self.text(name).map(|text| text.map(|text| vec![text]));
        one.or_else(|_| self.get(name, "a string, or a list of them"))
    }

    pub fn count(&self, name: &'static str) -> Result<Option<usize>> {
        self.number(name)?.map(|value| count(name, value)).transpose()
    }

    pub fn counts(&self, name: &'static str) -> Result<Option<Vec<usize>>> {
        self.numbers(name)?.map(|all| all.into_iter().map(|value| count(name, value)).collect()).transpose()
    }

    pub fn word<T: FromStr<Err: Into<Problem>>>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.text(name)?.map(|text| text.parse().map_err(Into::into)).transpose()?)
    }

    pub fn words<T: FromStr<Err: Into<Problem>>>(&self, name: &str) -> Result<Option<Vec<T>>> {
        let parse = |text: &String| text.parse().map_err(|error: T::Err| Raised::from(error.into()));
        self.texts(name)?.map(|all| all.iter().map(parse).collect()).transpose()
    }

    /// Those of `read`, and the repairs.
    pub fn reading(&self) -> Result<Reading> {
        let mut reading = Reading::default();
        reading.column = self.texts("column")?.unwrap_or_default();
        reading.missing = match self.numbers("missing") {
            Ok(markers) => markers.iter().flatten().map(|marker| format!("{marker:?}")).collect(),
            Err(_) => self.texts("missing")?.unwrap_or_default(),
        };
        reading.missing.extend(self.is_on("any_value")?.then(|| "none".into()));
        (reading.time, reading.time_format) = (self.text("time")?, self.text("time_format")?);
        (reading.rate, reading.time_unit) = (self.number("rate")?, self.text("time_unit")?);
        (reading.lines, reading.skip_rows) = (self.text("lines")?, self.count("skip_rows")?);
        (reading.range, reading.slice) = (self.text("range")?, self.text("slice")?);
        (reading.sheet, reading.by) = (self.text("sheet")?, self.text("by")?);
        reading.delimiter = self.text("delimiter")?.as_deref().map(parse_delimiter).transpose()?;
        (reading.decimal, reading.fill) = (self.word("decimal")?, self.word("fill")?);
        (reading.wrapped, reading.field) = (self.is_on("wrapped")?, self.is_on("field")?);
        (reading.resample, reading.log) = (self.is_on("resample")?, self.is_on("log")?);
        (reading.despike, reading.jumps) = (self.is_on("despike")?, self.counts("jumps")?);
        // The results of earlier releases lack the key.
        reading.despike_recurring = reading.despike && !self.is_on("spare_recurring")?;
        reading.unchecked_length = self.count("unchecked_length")?;
        Ok(reading)
    }
}

/// Counts come as floats, so that a negative or huge one gets a message instead of an overflow.
pub fn count(name: &'static str, value: f64) -> Result<usize> {
    let refusal = || Problem::setting(name, value, "a whole number, not negative").into();
    (value >= 0.0 && value.fract() == 0.0).then_some(value as usize).ok_or_else(refusal)
}
