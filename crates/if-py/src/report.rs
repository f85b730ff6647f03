//! Reports, written and read.

use std::path::{Path, PathBuf};

use iterfilt::replay::{curves_from_json, replay_to_json};
use iterfilt::report::long_report;
use iterfilt::{CurveRule, RecalledRows, Replay, StagedFile, recalled_report};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::arrays::{Matrix, rows};
use crate::errors::exception;
use crate::runtime;
use crate::settings::settings_for;

/// One real channel of a result.
#[derive(FromPyObject)]
pub struct Part<'py> {
    rows: Matrix<'py>,
    settings: Bound<'py, PyAny>,
    curves: Option<String>,
    noise: Option<PyReadonlyArray1<'py, f64>>,
}

impl Part<'_> {
    fn recalled(&self) -> PyResult<RecalledRows<'_>> {
        let curves = self.curves.as_deref().map(curves_from_json).transpose().map_err(exception)?;
        Ok(RecalledRows {
            rows: rows(&self.rows)?,
            settings: settings_for(&self.settings, curves.clone().map(CurveRule::Given), None)?,
            curves,
            noise: self.noise.as_ref().map(|noise| noise.as_slice()).transpose()?,
        })
    }
}

/// The facts of a run as JSON, and its channels.
type Run<'py> = (String, Vec<Part<'py>>);

fn recalled(py: Python, (facts, parts): &Run) -> PyResult<iterfilt::Report> {
    let channels = parts.iter().map(Part::recalled).collect::<PyResult<Vec<_>>>()?;
    runtime::run_borrowing(py, 0, |_| recalled_report(facts, &channels))?.map_err(exception)
}

#[pyfunction]
pub fn report(py: Python, run: Run) -> PyResult<String> {
    Ok(recalled(py, &run)?.json())
}

/// Of the series that were decomposed, and of the reasons why the others were not, each by its id.
#[pyfunction]
pub fn series_report(
    py: Python,
    by: &str,
    runs: Vec<(String, Run)>,
    failed: Vec<(String, String)>,
) -> PyResult<String> {
    let reports = runs.iter().map(|(_, run)| recalled(py, run)).collect::<PyResult<Vec<_>>>()?;
    let found = runs.iter().zip(&reports).map(|((id, _), report)| (&id[..], Ok(report)));
    let lost = failed.iter().map(|(id, reason)| (&id[..], Err(reason.clone())));
    Ok(long_report(by, &found.chain(lost).collect::<Vec<_>>()))
}

/// Whole or not at all, and never over one of the inputs. Another's file is replaced only by `force`.
#[pyfunction]
pub fn write_text(path: PathBuf, text: &str, inputs: Vec<PathBuf>, force: bool) -> PyResult<()> {
    let inputs: Vec<&Path> = inputs.iter().map(AsRef::as_ref).collect();
    let file = StagedFile::create(path, &inputs).map_err(exception)?;
    let mut file = if force { file } else { file.sparing_others().map_err(exception)? };
    file.write(text.as_bytes()).and_then(|()| StagedFile::commit_all(vec![file])).map_err(exception)
}

/// What a report says about repeating its run, checked, as JSON.
#[pyfunction]
pub fn replay_parts(report: &[u8]) -> PyResult<String> {
    Ok(replay_to_json(&Replay::from_json(report).map_err(exception)?).to_string())
}

/// For each channel, the place of its schedule in a replay; `None` if they go by position.
#[pyfunction]
pub fn schedules_by_name(stored: Vec<String>, channels: Vec<String>) -> PyResult<Option<Vec<usize>>> {
    iterfilt::replay::schedules_by_name(&stored, &Vec::from_iter(channels.iter().map(String::as_str)))
        .map_err(exception)
}
