//! From Python's signals to a record.

use iterfilt::{Reading, Record, Samples};
use numpy::{PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Matrix, rows};
use crate::errors::exception;
use crate::keywords::Given;

/// The signals, and what is known about them.
#[derive(FromPyObject)]
pub struct Signals<'py> {
    channels: Matrix<'py>,
    halves: Vec<bool>,
    shape: Vec<usize>,
    times: Option<Times<'py>>,
    pub is_complex: bool,
    pub is_checked: bool,
}

#[derive(FromPyObject)]
struct Times<'py> {
    elapsed: PyReadonlyArray1<'py, f64>,
    is_clock: bool,
    origin: Option<f64>,
}

impl Signals<'_> {
    /// The channels, and their length.
    pub fn size(&self) -> [usize; 2] {
        [self.channels.shape()[0], self.channels.shape()[1]]
    }

    pub fn record(&self, py: Python, repairs: Option<&Bound<PyDict>>) -> PyResult<Record<'_>> {
        let mut samples = Samples::new(rows(&self.channels)?)
            .with_half_precision(&self.halves[..])
            .with_shape(&self.shape[..]);
        if let Some(repairs) = repairs {
            let mut given = Given::of(repairs)?;
            let missing: Vec<f64> = given.take("missing", "a list of numbers")?.unwrap_or_default();
            samples = samples.with_missing(missing).with_repairs(Reading::from_keywords(&given)?);
        }
        let samples = match &self.times {
            Some(Times { elapsed, origin: Some(origin), .. }) => {
                samples.with_dates(elapsed.as_slice()?, *origin)
            }
            Some(Times { elapsed, is_clock: true, .. }) => samples.with_clock(elapsed.as_slice()?),
            Some(Times { elapsed, .. }) => samples.with_time(elapsed.as_slice()?, ""),
            None => samples,
        };
        py.detach(|| samples.try_check()).map_err(exception)
    }
}
