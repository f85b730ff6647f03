//! `if-analysis`, on the rows of a matrix.

use std::sync::atomic::{AtomicBool, Ordering};

use if_core::numerics::{PARALLEL_SAMPLES, map_tasks, on_this_thread, zeroed};
use iterfilt::MethodError;
use iterfilt::analysis::{self, EnvelopeSpectrum, FrequencyAxis, Imfogram, MarginalSpectrum, Summary};
use numpy::{IntoPyArray, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::arrays::{Matrix, Vector, rows};
use crate::errors::Result;
use crate::runtime;

/// IMFs of fewer samples are not worth waking a thread for.
const SHARED_SAMPLES: usize = 2048;

/// Maps `work` over the IMFs, without the GIL. Long ones get every core in turn, with a chance for
/// Ctrl-C between them; shorter ones go side by side.
fn each_imf<T: Send, R: Send>(
    py: Python,
    samples: usize,
    imfs: Vec<T>,
    work: impl Fn(T) -> Result<R, MethodError> + Send + Sync,
) -> Result<Vec<R>> {
    let job = |cancelled: &AtomicBool| {
        let unless_cancelled =
            |imf| if cancelled.load(Ordering::Relaxed) { Err(MethodError::Cancelled) } else { work(imf) };
        map_tasks(samples < 16 * PARALLEL_SAMPLES, imfs, unless_cancelled)
    };
    let outcomes = match samples {
        ..SHARED_SAMPLES => py.detach(|| on_this_thread(|| job(&AtomicBool::new(false)))),
        _ => runtime::run_borrowing(py, 0, job)?,
    };
    outcomes.into_iter().collect::<Result<_, _>>().map_err(Into::into)
}

/// Each row's mean period, amplitude, share of the energy, kurtosis and damping ratio. NaN stands for none.
pub fn figures_of(all: &[Summary]) -> [Vec<f64>; 5] {
    let each =
        |figure: fn(&Summary) -> Option<f64>| all.iter().map(|row| figure(row).unwrap_or(f64::NAN)).collect();
    let (periods, amplitudes) = (each(|row| row.mean_period), each(|row| Some(row.amplitude)));
    [
        periods,
        amplitudes,
        analysis::energy_shares(all),
        each(|row| row.kurtosis),
        each(|row| row.damping_ratio),
    ]
}

/// Those of any rows.
#[pyfunction]
pub fn row_summaries(py: Python, matrix: Matrix) -> Result<[Vec<f64>; 5]> {
    Ok(figures_of(&each_imf(py, matrix.shape()[1], rows(&matrix)?, |row| Ok(Summary::of(row)))?))
}

/// For each IMF: the amplitudes, the frequency of the highest line, and how many bins a picture shows.
#[pyfunction]
pub fn envelope_spectra<'py>(py: Python<'py>, matrix: Matrix) -> Result<Vec<(Vector<'py>, f64, usize)>> {
    let parts = |own: EnvelopeSpectrum| {
        let (peak, shown) = (own.peak().map_or(f64::NAN, |peak| peak.0), own.shown().len());
        (own.amplitudes.into_pyarray(py), peak, shown)
    };
    Ok(each_imf(py, matrix.shape()[1], rows(&matrix)?, EnvelopeSpectrum::of)?
        .into_iter()
        .map(parts)
        .collect())
}

#[pyfunction]
pub fn orthogonality(py: Python, matrix: Matrix) -> Result<Vec<Vec<f64>>> {
    let rows = rows(&matrix)?;
    py.detach(|| analysis::orthogonality(&rows)).map_err(Into::into)
}

/// The amplitudes and the frequencies, row after row.
#[pyfunction]
pub fn instantaneous<'py>(py: Python<'py>, matrix: Matrix, rate: f64) -> Result<(Vector<'py>, Vector<'py>)> {
    let (samples, buffer) = (matrix.shape()[1].max(1), || zeroed(matrix.len()));
    let (mut amplitudes, mut frequencies) = (buffer()?, buffer()?);
    let imfs = rows(&matrix)?
        .into_iter()
        .zip(amplitudes.chunks_mut(samples).zip(frequencies.chunks_mut(samples)))
        .collect::<Vec<_>>();
    each_imf(py, samples, imfs, |(imf, (amplitude, frequency))| {
        analysis::instantaneous_into(imf, rate, amplitude, frequency)
    })?;
    Ok((amplitudes.into_pyarray(py), frequencies.into_pyarray(py)))
}

#[pyfunction]
pub fn phases<'py>(py: Python<'py>, matrix: Matrix) -> Result<Vec<Vector<'py>>> {
    let all = each_imf(py, matrix.shape()[1], rows(&matrix)?, analysis::phase)?;
    Ok(all.into_iter().map(|phase| phase.into_pyarray(py)).collect())
}

/// The edges, and each IMF's amplitudes.
#[pyfunction]
pub fn marginal_spectrum<'py>(
    py: Python<'py>,
    matrix: Matrix,
    axis: &str,
    edges: Option<Vec<f64>>,
) -> Result<(Vector<'py>, Vec<Vector<'py>>)> {
    let (samples, axis) = (matrix.shape()[1], axis.parse::<FrequencyAxis>()?);
    let empty = MarginalSpectrum::new(&edges.unwrap_or_else(|| axis.edges(samples)))?;
    let alone = |imf| {
        let mut spectrum = empty.clone();
        spectrum.add(&analysis::instantaneous(imf)?).map(|()| spectrum.amplitudes().to_vec())
    };
    let all = each_imf(py, samples, rows(&matrix)?, alone)?;
    Ok((empty.edges().to_vec().into_pyarray(py), all.into_iter().map(|own| own.into_pyarray(py)).collect()))
}

/// The edges, and the grid band after band.
#[pyfunction]
pub fn imfogram<'py>(
    py: Python<'py>,
    matrix: Matrix,
    windows: (usize, f64),
    axis: &str,
    edges: Option<Vec<f64>>,
) -> Result<(Vector<'py>, Vector<'py>)> {
    const BANDS: usize = 100;
    let (axis, imfogram) = (axis.parse()?, picture(py, &matrix, windows)?);
    let edges = edges.unwrap_or_else(|| imfogram.edges(axis, BANDS));
    let grid = imfogram.grid(&edges)?;
    Ok((edges.into_pyarray(py), grid.concat().into_pyarray(py)))
}

/// The ends of the frequency axis, and the amplitude and frequency of each IMF in each window.
#[pyfunction]
pub fn imfogram_tracks<'py>(
    py: Python<'py>,
    matrix: Matrix,
    windows: (usize, f64),
    axis: &str,
) -> Result<(Vec<f64>, Vector<'py>)> {
    let (axis, imfogram) = (axis.parse()?, picture(py, &matrix, windows)?);
    let cells: Vec<f64> = imfogram.tracks().flatten().flat_map(|&cell| <[f64; 2]>::from(cell)).collect();
    Ok((imfogram.edges(axis, 1), cells.into_pyarray(py)))
}

fn picture(py: Python, matrix: &Matrix, (windows, overlap): (usize, f64)) -> Result<Imfogram> {
    let mut imfogram = Imfogram::new(matrix.shape()[1], windows).with_overlap(overlap)?;
    let alone = |imf| {
        let mut picture = imfogram.clone();
        picture.add(&analysis::instantaneous(imf)?).map(|()| picture)
    };
    for picture in each_imf(py, matrix.shape()[1], rows(matrix)?, alone)? {
        imfogram.merge(picture)?;
    }
    Ok(imfogram)
}
