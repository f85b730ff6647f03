//! Signals from a file.

use std::path::PathBuf;

use iterfilt::support::parse_delimiter;
use iterfilt::{Reading, Result};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::Vector;
use crate::errors::exception;
use crate::keywords::optional_count;
use crate::runtime;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ReadingKeywords {
    column: Vec<String>,
    time: Option<String>,
    rate: Option<f64>,
    time_unit: Option<String>,
    missing: Vec<String>,
    fill: Option<String>,
    delimiter: Option<String>,
    decimal: Option<String>,
    skip_rows: Option<f64>,
    sheet: Option<String>,
    wrapped: bool,
    resample: bool,
    field: bool,
    slice: Option<String>,
}

impl ReadingKeywords {
    fn reading(self) -> Result<Reading> {
        let mut reading = Reading::default();
        (reading.column, reading.time, reading.rate) = (self.column, self.time, self.rate);
        (reading.time_unit, reading.missing, reading.sheet) = (self.time_unit, self.missing, self.sheet);
        reading.fill = self.fill.as_deref().map(str::parse).transpose()?;
        reading.decimal = self.decimal.as_deref().map(str::parse).transpose()?;
        reading.delimiter = self.delimiter.as_deref().map(parse_delimiter).transpose()?;
        reading.skip_rows = optional_count("skip_rows", self.skip_rows)?;
        (reading.wrapped, reading.resample, reading.field) = (self.wrapped, self.resample, self.field);
        reading.slice = self.slice;
        Ok(reading)
    }
}

/// Its name, its samples, and the start and the end of each gap that was filled.
type Channel<'py> = (String, Vector<'py>, Vec<(usize, usize)>);

/// The channels; the times and whether they are dates; the step and its unit; a field's shape; the warnings.
type Found<'py> =
    (Vec<Channel<'py>>, Option<(Vector<'py>, bool)>, Option<(f64, String)>, Vec<usize>, Vec<String>);

/// As JSON.
#[pyfunction]
pub fn inspect(py: Python, path: PathBuf, keywords: ReadingKeywords) -> PyResult<String> {
    let reading = keywords.reading().map_err(exception)?;
    let found = runtime::run_owning(py, 1, move |_| iterfilt::inspect(path, &reading))?.map_err(exception)?;
    Ok(serde_json::to_string(&found).expect("an inspection is plain data"))
}

#[pyfunction]
pub fn read(py: Python, path: PathBuf, keywords: ReadingKeywords) -> PyResult<Found> {
    let reading = keywords.reading().map_err(exception)?;
    let record = runtime::run_owning(py, 1, move |_| iterfilt::read(path, &reading))?.map_err(exception)?;
    let time = record.time().map(|time| (time.values.clone().into_pyarray(py), time.is_calendar));
    let sampling = record.sampling().map(|sampling| (sampling.step, sampling.unit.clone()));
    let (shape, warnings) = (record.shape().to_vec(), record.warnings().to_vec());
    let channels = record.into_channels().into_iter().map(|channel| {
        let gaps = channel.filled.iter().map(|gap| (gap.start, gap.end)).collect();
        (channel.name, channel.samples.into_owned().into_pyarray(py), gaps)
    });
    Ok((channels.collect(), time, sampling, shape, warnings))
}
