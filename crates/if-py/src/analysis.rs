//! `if-analysis`, on the rows of a matrix.

use iterfilt::analysis::{self, Imfogram, Selection, Summary};
use iterfilt::support::on_this_thread;
use numpy::{IntoPyArray, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::arrays::{Matrix, Vector, rows};
use crate::errors::exception;

/// Without the GIL, and with a chance for Ctrl-C afterwards.
fn local(py: Python, imf: &[f64]) -> PyResult<analysis::Instantaneous> {
    let local = py.detach(|| on_this_thread(|| analysis::instantaneous(imf))).map_err(exception)?;
    py.check_signals().map(|()| local)
}

/// Each row's mean period (NaN if it has none), amplitude and share of the energy.
#[pyfunction]
pub fn summaries(py: Python, matrix: Matrix) -> PyResult<[Vec<f64>; 3]> {
    let rows = rows(&matrix)?;
    let all: Vec<Summary> = py.detach(|| rows.into_iter().map(Summary::of).collect());
    let periods = all.iter().map(|row| row.mean_period.unwrap_or(f64::NAN)).collect();
    Ok([periods, all.iter().map(|row| row.amplitude).collect(), analysis::energy_shares(&all)])
}

#[pyfunction]
pub fn orthogonality(py: Python, matrix: Matrix) -> PyResult<Vec<Vec<f64>>> {
    let rows = rows(&matrix)?;
    py.detach(|| analysis::orthogonality(&rows)).map_err(exception)
}

#[pyfunction]
pub fn sum_by_period<'py>(
    py: Python<'py>,
    matrix: Matrix,
    shortest: f64,
    longest: f64,
) -> PyResult<Vector<'py>> {
    let rows = rows(&matrix)?;
    Ok(py.detach(|| Selection::Periods(shortest..=longest).sum(&rows)).map_err(exception)?.into_pyarray(py))
}

/// The amplitudes and the frequencies, row after row.
#[pyfunction]
pub fn instantaneous<'py>(py: Python<'py>, matrix: Matrix) -> PyResult<(Vector<'py>, Vector<'py>)> {
    let (mut amplitudes, mut frequencies) =
        (Vec::with_capacity(matrix.len()), Vec::with_capacity(matrix.len()));
    for imf in rows(&matrix)? {
        let local = local(py, imf)?;
        amplitudes.extend(local.amplitude);
        frequencies.extend(local.frequency);
    }
    Ok((amplitudes.into_pyarray(py), frequencies.into_pyarray(py)))
}

/// The edges, and the grid band after band.
#[pyfunction]
pub fn imfogram<'py>(
    py: Python<'py>,
    matrix: Matrix,
    windows: usize,
    edges: Option<Vec<f64>>,
) -> PyResult<(Vector<'py>, Vector<'py>)> {
    const BANDS: usize = 100;
    let mut imfogram = Imfogram::new(matrix.shape()[1], windows);
    for imf in rows(&matrix)? {
        imfogram.add(&local(py, imf)?).map_err(exception)?;
    }
    let edges = edges.unwrap_or_else(|| imfogram.logarithmic_edges(BANDS));
    let grid = imfogram.grid(&edges).map_err(exception)?;
    Ok((edges.into_pyarray(py), grid.concat().into_pyarray(py)))
}
