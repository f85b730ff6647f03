//! A channel's result, as the fields of Python's `Decomposition`.

use std::collections::BTreeMap;

use iterfilt::replay::curves_to_json;
use iterfilt::{Channel, Decomposition};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

#[derive(IntoPyObject)]
pub struct Found<'py> {
    rows: Bound<'py, PyArray2<f64>>,
    masks: Bound<'py, PyTuple>,
    steps: Bound<'py, PyTuple>,
    sds: Bound<'py, PyTuple>,
    stop_reasons: Bound<'py, PyTuple>,
    significant: Bound<'py, PyTuple>,
    end_reason: String,
    stored_curves: Option<String>,
    repaired_runs: Bound<'py, PyTuple>,
    spike_runs: Bound<'py, PyTuple>,
    jumps: Bound<'py, PyTuple>,
    lone_spikes: Bound<'py, PyTuple>,
}

impl<'py> Found<'py> {
    pub fn new(py: Python<'py>, result: Decomposition, channel: &Channel) -> PyResult<Self> {
        let (imfs, shape) = (result.details(), (result.rows().len(), channel.samples.len()));
        let mut runs: Vec<_> =
            channel.filled.iter().chain(&channel.spikes).map(|run| (run.start, run.end)).collect();
        runs.sort_unstable();
        let mut jumps = BTreeMap::<usize, f64>::new();
        channel.jumps.iter().for_each(|jump| *jumps.entry(jump.start).or_default() += jump.size);
        Ok(Self {
            masks: PyTuple::new(py, imfs.iter().map(|imf| imf.mask_length))?,
            steps: PyTuple::new(py, imfs.iter().map(|imf| imf.steps))?,
            sds: PyTuple::new(py, imfs.iter().map(|imf| imf.sd))?,
            stop_reasons: PyTuple::new(py, imfs.iter().map(|imf| imf.stop_reason.to_string()))?,
            significant: PyTuple::new(py, imfs.iter().map(|imf| imf.significant))?,
            end_reason: result.end_reason().to_string(),
            stored_curves: result.curves().map(|curves| curves_to_json(curves)),
            repaired_runs: PyTuple::new(py, runs)?,
            spike_runs: PyTuple::new(py, channel.spikes.iter().map(|run| (run.start, run.end)))?,
            jumps: PyTuple::new(py, jumps)?,
            lone_spikes: PyTuple::new(py, channel.lone_spikes.iter().map(|own| (own.index, own.expected)))?,
            rows: Array2::from_shape_vec(shape, result.into_values())
                .map_err(|error| PyRuntimeError::new_err(error.to_string()))?
                .into_pyarray(py),
        })
    }
}
