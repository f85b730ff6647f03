//! From Python's signals to a record.

use iterfilt::support::Keywords;
use iterfilt::{Reading, Record, Samples};
use numpy::{PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Matrix, rows};
use crate::errors::exception;
use crate::keywords::Given;
use crate::runtime;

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

    /// A `guide` is resampled with the signals.
    pub fn record<'a>(
        &'a self,
        py: Python,
        repairs: Option<&Bound<PyDict>>,
        guide: Option<&'a [f64]>,
        threads: usize,
    ) -> PyResult<Record<'a>> {
        let mut samples = Samples::new(rows(&self.channels)?)
            .with_half_precision(&self.halves[..])
            .with_shape(&self.shape[..]);
        if let Some(repairs) = repairs {
            let mut given = Given::of(repairs)?;
            let missing: Vec<f64> = given.take("missing", "a list of numbers")?.unwrap_or_default();
            let mut reading = Reading::from_keywords(&given)?;
            // The results of earlier releases lack the key.
            reading.despike_recurring = !given.is_on("spare_recurring")?;
            let guide = guide.filter(|_| reading.resample);
            samples = samples.with_missing(missing).with_repairs(reading).with_guide(guide);
        }
        let samples = match &self.times {
            Some(Times { elapsed, origin: Some(origin), .. }) => {
                samples.with_dates(elapsed.as_slice()?, *origin)
            }
            Some(Times { elapsed, is_clock: true, .. }) => samples.with_clock(elapsed.as_slice()?),
            Some(Times { elapsed, .. }) => samples.with_time(elapsed.as_slice()?, ""),
            None => samples,
        };
        match repairs {
            Some(_) => runtime::run_borrowing(py, threads, |_| samples.try_check())?,
            None => py.detach(|| samples.try_check()),
        }
        .map_err(exception)
    }
}
