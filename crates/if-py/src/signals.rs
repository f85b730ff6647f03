//! From Python's signals to a record.

use iterfilt::{Record, Samples};
use numpy::{PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::arrays::{Matrix, rows};
use crate::errors::exception;
use crate::keywords::count;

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

#[derive(FromPyObject)]
pub struct Repairs {
    missing: Vec<f64>,
    fill: Option<String>,
    despike: bool,
    jumps: Option<Vec<f64>>,
    resample: bool,
}

impl Repairs {
    pub fn fills(&self) -> bool {
        self.fill.is_some()
    }
}

impl Signals<'_> {
    /// The channels, and their length.
    pub fn size(&self) -> [usize; 2] {
        [self.channels.shape()[0], self.channels.shape()[1]]
    }

    pub fn record(&self, py: Python, repairs: Repairs) -> PyResult<Record<'_>> {
        let fill = repairs.fill.as_deref().map(str::parse).transpose().map_err(exception)?;
        let jumps = repairs.jumps.map(|all| all.into_iter().map(|start| count("jumps", start)).collect());
        let samples = Samples::new(rows(&self.channels)?)
            .with_half_precision(&self.halves[..])
            .with_shape(&self.shape[..])
            .with_missing(repairs.missing)
            .with_fill(fill)
            .with_despike(repairs.despike)
            .with_jumps(jumps.transpose().map_err(exception)?)
            .with_resample(repairs.resample);
        let samples = match &self.times {
            Some(Times { elapsed, origin: Some(origin), .. }) => {
                samples.with_dates(elapsed.as_slice()?, *origin)
            }
            Some(Times { elapsed, is_clock: true, .. }) => samples.with_clock(elapsed.as_slice()?),
            Some(Times { elapsed, .. }) => samples.with_time(elapsed.as_slice()?, ""),
            None => samples,
        };
        py.detach(|| samples.check()).map_err(exception)
    }
}
