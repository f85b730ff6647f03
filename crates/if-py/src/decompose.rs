//! Decomposition of one or more channels.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use iterfilt::support::{PARALLEL_SAMPLES, curves_from_json, curves_to_json, on_this_thread};
use iterfilt::{CurveRule, Decomposition, Job, Record, Result, Samples};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{Matrix, rows};
use crate::errors::{exception, refusal};
use crate::keywords::{Keywords, count, optional_count};
use crate::runtime;

/// The rows one after another; each IMF's mask, steps, SD, stop reason and significance; the end
/// reason; the curves.
type Found<'py> = (Bound<'py, PyArray1<f64>>, Vec<(f64, usize, f64, String, bool)>, String, Option<String>);

/// The signals, and what is known about them.
#[derive(FromPyObject)]
pub struct Signals<'py> {
    channels: Matrix<'py>,
    halves: Vec<bool>,
    missing: Vec<f64>,
    fill: Option<String>,
    times: Option<PyReadonlyArray1<'py, f64>>,
    is_clock: bool,
    is_checked: bool,
}

/// Curves that are known: an earlier result's, or a guide's frequencies, rate and orders.
#[derive(FromPyObject)]
pub enum Known<'py> {
    Stored(String),
    Guide(PyReadonlyArray1<'py, f64>, f64, Vec<f64>),
}

impl Known<'_> {
    fn curve_rule(&self) -> PyResult<CurveRule> {
        match self {
            Self::Stored(text) => curves_from_json(text).map(CurveRule::Given).map_err(exception),
            Self::Guide(frequencies, rate, orders) => {
                CurveRule::guided(frequencies.as_slice()?, *rate, orders).map_err(exception)
            }
        }
    }
}

impl Signals<'_> {
    fn record(&self, py: Python) -> PyResult<Record<'_>> {
        let fill = self.fill.as_deref().map(str::parse).transpose().map_err(exception)?;
        let samples = Samples::new(rows(&self.channels)?)
            .with_half_precision(&self.halves[..])
            .with_missing(&self.missing[..])
            .with_fill(fill);
        let samples = match self.times.as_ref().map(|times| times.as_slice()).transpose()? {
            Some(seconds) if self.is_clock => samples.with_clock(seconds),
            Some(times) => samples.with_time(times, ""),
            None => samples,
        };
        py.detach(|| samples.check()).map_err(exception)
    }
}

/// `warn` is called with each warning, before the work begins. Returns the boundary that was used, too.
#[pyfunction]
pub fn decompose<'py>(
    signals: Signals<'py>,
    method: (Keywords, Option<Known<'py>>),
    engine: &str,
    joint: bool,
    threads: Option<f64>,
    matrix_limit: Option<f64>,
    warn: Bound<'py, PyAny>,
) -> PyResult<(String, Vec<Found<'py>>)> {
    let (py, (settings, known)) = (warn.py(), method);
    let (mut settings, threads) =
        (settings.settings().map_err(exception)?, thread_count(threads).map_err(exception)?);
    if let Some(known) = known {
        settings.curve_rule = known.curve_rule()?;
    }
    let matrix_limit = optional_count("matrix_limit", matrix_limit).map_err(exception)?;
    let (is_fast, record) = (engine == "fft", signals.record(py)?);
    let is_short = settings.curve_rule.is_off()
        && record.channels().len() == 1
        && settings.boundary.period(record.samples()) < PARALLEL_SAMPLES;
    let engine = if is_fast {
        runtime::fft_engine(py)
    } else {
        iterfilt::engine(engine, matrix_limit).map_err(exception)?
    };
    let boundary = settings.boundary.to_string();
    let job = Job::default().with_settings(settings).with_engine(engine).with_joint(joint);

    let about_the_run = job.prepare(&record).map_err(exception)?.warnings();
    for warning in record.warnings().iter().filter(|_| !signals.is_checked).chain(&about_the_run) {
        warn.call1((warning,))?;
    }
    let results = if !is_fast {
        let record = record.into_owned();
        runtime::run_owning(py, threads, move |cancelled| run(&job, &record, cancelled))?
    } else if is_short {
        // Over in milliseconds; waking another thread would take a noticeable share of them.
        py.detach(|| on_this_thread(|| run(&job, &record, &AtomicBool::new(false))))
    } else {
        runtime::run_borrowing(py, threads, |cancelled| run(&job, &record, cancelled))?
    };
    Ok((boundary, results.map_err(exception)?.into_iter().map(|result| found(py, result)).collect()))
}

/// Each followed row's frequency at each sample.
#[pyfunction]
pub fn curve_frequencies<'py>(
    py: Python<'py>,
    stored: &str,
    samples: usize,
) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
    let curves = curves_from_json(stored).map_err(exception)?;
    if curves.rows() > 0 && curves.samples() != samples {
        return Err(exception(refusal("the length of the rows", samples, "that of their curves")));
    }
    Ok((0..curves.rows()).map(|row| curves.frequency(row).into_pyarray(py)).collect())
}

fn thread_count(threads: Option<f64>) -> Result<usize> {
    match threads {
        None => Ok(0),
        Some(threads @ 1.0..=1024.0) => count("threads", threads),
        Some(threads) => Err(refusal("threads", threads, "from 1 to 1024")),
    }
}

fn run(job: &Job, record: &Record, cancelled: &AtomicBool) -> Result<Vec<Decomposition>> {
    let observer = |_, _| {
        if cancelled.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    Ok(job.prepare(record)?.with_observer(observer).collect()?.into_channels())
}

fn found(py: Python, result: Decomposition) -> Found {
    let imfs = result
        .imfs()
        .iter()
        .map(|imf| (imf.mask_length, imf.steps, imf.sd, imf.stop_reason.to_string(), imf.significant))
        .collect();
    let end_reason = result.end_reason().to_string();
    let curves = result.curves().map(|curves| curves_to_json(curves));
    (result.into_values().into_pyarray(py), imfs, end_reason, curves)
}
