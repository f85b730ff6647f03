//! Signals from a file.

use std::path::PathBuf;

use iterfilt::Record;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Vector;
use crate::errors::{Result, with_keywords};
use crate::keywords::Given;
use crate::runtime;

/// Its name, its samples, and the start and the end of each gap that was filled.
type Channel<'py> = (String, Vector<'py>, Vec<(usize, usize)>);

/// The channels; the times, whether they are dates, and a model's calendar; the step and its unit; a field's shape;
/// where it came from, as JSON for a report; the places of uneven samples; the warnings.
type Found<'py> = (
    Vec<Channel<'py>>,
    Option<(Vector<'py>, bool, String)>,
    Option<(f64, String)>,
    Vec<usize>,
    String,
    Option<Vector<'py>>,
    Vec<String>,
);

/// As JSON.
#[pyfunction]
pub fn inspect(py: Python, path: PathBuf, keywords: Bound<PyDict>) -> Result<String> {
    let reading = Given::of(&keywords)?.reading()?;
    let found = runtime::run_owning(py, 1, move |_| iterfilt::inspect(path, &reading))??;
    Ok(serde_json::to_string(&found.worded(with_keywords)).expect("an inspection is plain data"))
}

#[pyfunction]
pub fn read<'py>(py: Python<'py>, path: PathBuf, keywords: Bound<PyDict>) -> Result<Found<'py>> {
    let reading = Given::of(&keywords)?.reading()?;
    let record = runtime::run_owning(py, 1, move |_| iterfilt::read(path, &reading))??;
    Ok(found(py, record))
}

/// Each series' id, and its record or its error.
type Series<'py> = (String, Option<Found<'py>>, Option<String>);

/// The heading of the ids, the series, and the warnings about the whole file.
#[pyfunction]
pub fn read_series<'py>(
    py: Python<'py>,
    path: PathBuf,
    by: String,
    keywords: Bound<PyDict>,
) -> Result<(String, Vec<Series<'py>>, Vec<String>)> {
    let reading = Given::of(&keywords)?.reading()?;
    let long = runtime::run_owning(py, 0, move |_| iterfilt::read_series(path, &by, &reading))??;
    let series = long.series.into_iter().map(|(id, record)| match record {
        Ok(record) => (id, Some(found(py, record)), None),
        Err(problem) => (id, None, Some(with_keywords(&problem))),
    });
    Ok((long.by, series.collect(), long.warnings.iter().map(with_keywords).collect()))
}

fn found<'py>(py: Python<'py>, record: Record) -> Found<'py> {
    let time = record.time().map(|time| {
        (time.values.clone().into_pyarray(py), time.is_calendar, time.calendar.clone().unwrap_or_default())
    });
    let sampling = record.sampling().map(|sampling| (sampling.step, sampling.unit.clone()));
    let warnings: Vec<_> = record.warnings().iter().map(with_keywords).collect();
    let ((input, reading), shape) = (record.source().cloned().unwrap_or_default(), record.shape().to_vec());
    let columns: Vec<_> = record.channels().iter().map(|channel| channel.number).collect();
    let source =
        serde_json::json!({"input": input, "reading": reading, "columns": columns, "warnings": warnings});
    let places = record.grid().map(|grid| grid.places().to_vec().into_pyarray(py));
    let channels = record.into_channels().into_iter().map(|channel| {
        let gaps = channel.filled.iter().map(|gap| (gap.start, gap.end)).collect();
        (channel.name, channel.samples.into_owned().into_pyarray(py), gaps)
    });
    (channels.collect(), time, sampling, shape, source.to_string(), places, warnings)
}
