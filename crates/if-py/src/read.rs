//! Signals from a file.

use std::path::PathBuf;

use iterfilt::Reading;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Vector;
use crate::errors::{exception, with_keywords};
use crate::keywords::Given;
use crate::runtime;

/// Its name, its samples, and the start and the end of each gap that was filled.
type Channel<'py> = (String, Vector<'py>, Vec<(usize, usize)>);

/// The channels; the times and whether they are dates; the step and its unit; a field's shape; the warnings.
type Found<'py> =
    (Vec<Channel<'py>>, Option<(Vector<'py>, bool)>, Option<(f64, String)>, Vec<usize>, Vec<String>);

/// As JSON.
#[pyfunction]
pub fn inspect(py: Python, path: PathBuf, keywords: Bound<PyDict>) -> PyResult<String> {
    let reading = Reading::from_keywords(&Given::of(&keywords)?)?;
    let found =
        runtime::run_owning(py, 1, move |_| iterfilt::try_inspect(path, &reading))?.map_err(exception)?;
    Ok(serde_json::to_string(&found.worded(with_keywords)).expect("an inspection is plain data"))
}

#[pyfunction]
pub fn read<'py>(py: Python<'py>, path: PathBuf, keywords: Bound<PyDict>) -> PyResult<Found<'py>> {
    let reading = Reading::from_keywords(&Given::of(&keywords)?)?;
    let record =
        runtime::run_owning(py, 1, move |_| iterfilt::try_read(path, &reading))?.map_err(exception)?;
    let time = record.time().map(|time| (time.values.clone().into_pyarray(py), time.is_calendar));
    let sampling = record.sampling().map(|sampling| (sampling.step, sampling.unit.clone()));
    let (shape, warnings) = (record.shape().to_vec(), record.problems().iter().map(with_keywords).collect());
    let channels = record.into_channels().into_iter().map(|channel| {
        let gaps = channel.filled.iter().map(|gap| (gap.start, gap.end)).collect();
        (channel.name, channel.samples.into_owned().into_pyarray(py), gaps)
    });
    Ok((channels.collect(), time, sampling, shape, warnings))
}
