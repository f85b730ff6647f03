//! Decomposition of one or more channels.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use if_core::support::{PARALLEL_SAMPLES, map_tasks, on_this_thread};
use if_core::{Decomposer, Decomposition, Engine, Error, Result, Settings};
use if_matrix::MatrixEngine;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::keywords::{Keywords, count, optional_count, refusal};
use crate::{exception, runtime};

/// The rows one after another; each IMF's mask, steps, SD, stop reason and significance; the end reason.
type Found<'py> = (Bound<'py, PyArray1<f64>>, Vec<(f64, usize, f64, String, bool)>, String);

#[pyfunction]
pub fn decompose<'py>(
    py: Python<'py>,
    channels: Vec<PyReadonlyArray1<'py, f64>>,
    settings: Keywords,
    engine: &str,
    joint: bool,
    threads: Option<f64>,
    matrix_limit: Option<f64>,
) -> PyResult<Vec<Found<'py>>> {
    let settings = settings.settings().map_err(exception)?;
    let channels =
        channels.iter().map(|channel| channel.as_slice()).collect::<std::result::Result<Vec<_>, _>>()?;
    let threads = thread_count(threads).map_err(exception)?;
    let results = if let Some(slow) = slow_engine(engine, matrix_limit).map_err(exception)? {
        let copies: Vec<Vec<f64>> = channels.iter().map(|channel| channel.to_vec()).collect();
        runtime::run_owning(py, runtime::pool(py, threads)?, move |cancelled| {
            run(
                slow.as_ref(),
                &copies.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                &settings,
                joint,
                cancelled,
            )
        })?
    } else {
        let engine = runtime::fft_engine(py);
        let job = |cancelled: &AtomicBool| run(engine.as_ref(), &channels, &settings, joint, cancelled);
        match channels[..] {
            // Over in milliseconds; waking another thread would take a noticeable share of them.
            [signal] if settings.boundary.period(signal.len()) < PARALLEL_SAMPLES => {
                py.detach(|| on_this_thread(|| job(&AtomicBool::new(false))))
            }
            _ => runtime::run_borrowing(py, runtime::pool(py, threads)?.as_ref(), job)?,
        }
    };
    Ok(results.map_err(exception)?.into_iter().map(|result| found(py, result)).collect())
}

fn thread_count(threads: Option<f64>) -> Result<usize> {
    match threads {
        None => Ok(0),
        Some(threads @ 1.0..=1024.0) => count("threads", threads),
        Some(threads) => Err(refusal("threads", threads, "from 1 to 1024")),
    }
}

/// `None` for the FFT engine.
fn slow_engine(name: &str, matrix_limit: Option<f64>) -> Result<Option<Box<dyn Engine>>> {
    let limit = optional_count("matrix_limit", matrix_limit)?.unwrap_or(MatrixEngine::DEFAULT_LIMIT);
    match name {
        "fft" => Ok(None),
        "direct" => Ok(Some(Box::new(if_direct::DirectEngine::new()))),
        "matrix" => Ok(Some(Box::new(MatrixEngine::new().with_limit(limit)))),
        _ => Err(refusal("engine", name, "one of fft, direct, matrix")),
    }
}

fn run(
    engine: &dyn Engine,
    channels: &[&[f64]],
    settings: &Settings,
    joint: bool,
    cancelled: &AtomicBool,
) -> Result<Vec<Decomposition>> {
    let together = |channels: &[&[f64]]| {
        if cancelled.load(Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        let observer = |_| {
            if cancelled.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        Decomposer::new(engine, channels, settings)?.with_observer(observer).run()
    };
    if joint || channels.len() <= 1 {
        return together(channels);
    }
    let alone = |(channel, signal): (usize, &[&[f64]])| match together(signal) {
        Ok(mut results) => Ok(results.swap_remove(0)),
        Err(error @ (Error::NotFinite { .. } | Error::TooLarge { .. })) => {
            Err(Error::Channel { channel, error: Box::new(error) })
        }
        Err(error) => Err(error),
    };
    map_tasks(true, channels.chunks(1).enumerate(), alone).into_iter().collect()
}

fn found(py: Python, result: Decomposition) -> Found {
    let imfs = result
        .imfs()
        .iter()
        .map(|imf| (imf.mask_length, imf.steps, imf.sd, imf.stop_reason.to_string(), imf.significant))
        .collect();
    let end_reason = result.end_reason().to_string();
    (result.into_values().into_pyarray(py), imfs, end_reason)
}
