//! The paper's claims, and W's spectrum.

use if_core::numerics::{on_this_thread, zeroed};
use if_verification::Study;
use iterfilt::{Filter, MatrixEngine, Problem};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Vector;
use crate::errors::Result;
use crate::keywords::{Given, count};
use crate::runtime;
use crate::settings::ShapeKeyword;

/// The report as JSON.
#[pyfunction]
pub fn verify(py: Python, keywords: Bound<PyDict>) -> Result<String> {
    let (given, mut study) = (Given::of(&keywords)?, Study::default());
    (study.claim, study.size) = (given.get("claim", "a name")?, given.count("size")?);
    study.shape = given.get("shape", "a name or numbers")?.map(ShapeKeyword::shape).transpose()?;
    (study.mask_length, study.filter) = (given.number("mask_length")?, given.numbers("filter")?);
    (study.delta, study.signal) = (given.number("delta")?, given.numbers("signal")?);
    (study.counter_examples, study.with_tables) = (given.is_on("counter_examples")?, given.is_on("tables")?);
    study.seed = given.count("seed")?.unwrap_or(0) as u64;
    let report = runtime::run_owning(py, 0, move |_| if_verification::verify(&study))?;
    Ok(serde_json::to_string(&report?).expect("a report is plain data"))
}

#[pyfunction]
pub fn spectrum<'py>(
    py: Python<'py>,
    size: f64,
    mask_length: f64,
    shape: ShapeKeyword,
    scaling: &str,
    engine: &str,
) -> Result<Bound<'py, PyArray1<f64>>> {
    let filter = Filter::new(&shape.shape()?, scaling.parse()?, mask_length, count("size", size)?)?;
    let fft = runtime::fft_engine(py);
    let n = filter.period();
    let eigenvalues = match engine {
        "fft" => py.detach(|| {
            let (mut all, half) = (zeroed(n)?, on_this_thread(|| fft.eigenvalues(&filter))?);
            all.iter_mut().enumerate().for_each(|(k, eigenvalue)| *eigenvalue = half[k.min(n - k)]);
            Ok(all)
        }),
        "matrix" if n > MatrixEngine::DEFAULT_LIMIT => {
            Err(Problem::setting("size", n, "at most 2048 for the matrix engine"))
        }
        "matrix" => runtime::run_owning(py, 0, move |_| {
            Ok(MatrixEngine::new().circulant(&filter.first_row())?.eigenvalues().to_vec())
        })?,
        _ => Err(Problem::setting("engine", engine, "fft or matrix")),
    };
    Ok(eigenvalues?.into_pyarray(py))
}

/// The rows, their labels and their masks.
#[pyfunction]
pub fn space_time<'py>(
    cube: numpy::PyReadonlyArrayDyn<'py, f64>,
    settings: &Bound<'py, PyAny>,
) -> Result<(Vector<'py>, Vec<String>, Vec<f64>)> {
    let (py, values, shape) = (settings.py(), cube.as_slice()?.to_vec(), cube.as_array().shape().to_vec());
    let job = iterfilt::Job::default().with_settings(crate::settings::settings_for(settings, None, None)?);
    let found = runtime::run_owning(py, 0, move |_| job.decompose_space_time(&values, &shape))??;
    Ok((found.values.into_pyarray(py), found.labels, found.masks))
}
