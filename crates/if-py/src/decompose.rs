//! Decomposition of one or more channels.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use if_core::numerics::{PARALLEL_SAMPLES, on_this_thread};
use if_io::count;
use iterfilt::replay::curves_from_json;
use iterfilt::{CurveRule, Decomposition, Job, Problem, Record, Run, Settings, Timebase, stand_in_guide};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Vector;
use crate::errors::{exception, with_keywords};
use crate::found::Found;
use crate::runtime;
use crate::settings::settings_for;
use crate::signals::{Signals, replayed_at};

/// What holds for all channels.
#[derive(IntoPyObject)]
pub struct Facts<'py> {
    boundary: String,
    rate: f64,
    unit: String,
    grid: Option<Vector<'py>>,
    /// If the times are uneven: where the samples lie on the grid, and what was found there.
    places: Option<Vector<'py>>,
    on_grid: Vec<Found<'py>>,
    /// What a replay goes by.
    sampling: Option<(f64, String)>,
    is_backwards: bool,
    seconds: f64,
    /// As a report has them, unless they are the default's, or those of stored curves or of several channels.
    settings: Option<String>,
    warnings: Vec<String>,
}

/// Curves that are known: an earlier result's, or a guide's frequencies and orders.
#[derive(FromPyObject)]
pub enum Known<'py> {
    Stored(String),
    Guide(PyReadonlyArray1<'py, f64>, Vec<f64>),
}

/// Python's `Settings`, unless none were given.
type Method<'py> = (Option<Bound<'py, PyAny>>, Option<Known<'py>>);

type Data<'py> = (Signals<'py>, Option<Bound<'py, PyDict>>, Option<f64>, Option<(f64, String)>);

/// A guide has a stand-in, until the job is known to fit in memory.
fn curve_rule(known: Option<&Known>) -> Result<Option<CurveRule>, Problem> {
    let rule = |known: &Known| match known {
        Known::Stored(text) => curves_from_json(text).map(CurveRule::Given),
        Known::Guide(_, orders) => stand_in_guide(orders),
    };
    known.map(rule).transpose()
}

fn settings(
    keywords: Option<&Bound<PyAny>>,
    curve_rule: Option<CurveRule>,
    time: Timebase,
) -> PyResult<Settings> {
    match keywords {
        Some(keywords) => settings_for(keywords, curve_rule, Some(time)),
        None => Ok(Settings::default().with_curve_rule(curve_rule.unwrap_or(CurveRule::Off))),
    }
}

/// Without a rate in `data`, the times give it. There is one method, or one for each channel, and last in `data`
/// the step that it was made for. `warn` is called with each warning, before the work begins.
#[pyfunction]
pub fn decompose<'py>(
    data: Data<'py>,
    methods: Vec<Method<'py>>,
    engine: &str,
    joint: bool,
    threads: Option<f64>,
    matrix_limit: Option<f64>,
    warn: Bound<'py, PyAny>,
) -> PyResult<(Vec<Found<'py>>, Facts<'py>)> {
    let (py, (signals, repairs, rate, made_at)) = (warn.py(), data);
    let threads = thread_count(threads).map_err(exception)?;
    let guide = match &methods[..] {
        [(keywords, Some(Known::Guide(frequencies, orders)))] => {
            Some((keywords, frequencies.as_slice()?, orders))
        }
        _ => None,
    };
    let record = signals.record(py, repairs.as_ref(), guide.map(|guide| guide.1), threads)?;
    let own = record.sampling().filter(|_| rate.is_none());
    let sampling = signals.sampling(Some(&record), rate);
    let rate = rate.or(own.map(|own| own.step.recip())).unwrap_or(1.0);
    let time = signals.timebase(&record, rate);
    let planned = |(keywords, known): &Method| {
        settings(keywords.as_ref(), curve_rule(known.as_ref()).map_err(exception)?, time)
    };
    let all = methods.iter().map(planned).collect::<PyResult<Vec<_>>>()?;
    let (is_fast, has_curves) = (engine == "fft", all.iter().any(Settings::follows));
    let is_short = record.channels().len() == 1
        && record.shape().is_empty()
        && all[0].boundary.period(record.even().samples()) < PARALLEL_SAMPLES;
    let mut facts = Facts {
        boundary: all[0].boundary.to_string(),
        rate,
        unit: own.map_or(String::new(), |own| own.unit.clone()),
        grid: record.time().map(|grid| grid.values.clone().into_pyarray(py)),
        places: record.grid().map(|grid| grid.places().to_vec().into_pyarray(py)),
        on_grid: Vec::new(),
        sampling: sampling.clone().map(|own| (own.step, own.unit)),
        is_backwards: record.is_backwards(),
        seconds: 0.0,
        settings: None,
        warnings: record.warnings().iter().filter(|_| !signals.is_checked).map(with_keywords).collect(),
    };
    let engine = runtime::engine(py, engine, matrix_limit)?;
    let on =
        |engine, all| Job::on(engine, all).with_joint(joint).with_parts(1 + usize::from(signals.is_complex));
    let job = match guide {
        None => replayed_at(on(engine, all), made_at, sampling)?,
        Some((keywords, frequencies, orders)) => {
            let sketch = on(engine.clone(), all);
            let check = |_: &AtomicBool| sketch.prepare(&record)?.check_memory_to_collect();
            runtime::run_borrowing(py, threads, check)?.map_err(exception)?;
            let (frequencies, orders) = (record.guide().unwrap_or(frequencies).to_vec(), orders.clone());
            let rule =
                runtime::run_owning(py, threads, move |_| iterfilt::guided(&frequencies, rate, &orders))?;
            on(engine, vec![settings(keywords.as_ref(), Some(rule.map_err(exception)?), time)?])
        }
    };

    let run = job.prepare(&record).map_err(exception)?;
    for problem in record.warnings().iter().filter(|_| !signals.is_checked).chain(&run.warnings()) {
        warn.call1((with_keywords(problem),))?;
    }
    if let [(Some(_), None | Some(Known::Guide(..)))] | [(None, Some(Known::Guide(..)))] = &methods[..] {
        facts.settings = serde_json::to_string(run.settings()).ok();
    }
    let results = if !is_fast || has_curves {
        let owned = run.to_owned_run();
        runtime::run_owning(py, threads, move |cancelled| collect(owned.run()?, cancelled))?
    } else if is_short {
        // Over in milliseconds; waking another thread would take a noticeable share of them.
        py.detach(|| on_this_thread(|| collect(run, &AtomicBool::new(false))))
    } else {
        runtime::run_borrowing(py, threads, |cancelled| collect(run, cancelled))?
    };
    let ((own, even), seconds) = results.map_err(exception)?;
    let found = |results: Vec<Decomposition>, record: &Record| -> PyResult<Vec<Found<'py>>> {
        results
            .into_iter()
            .zip(record.channels())
            .map(|(result, channel)| Found::new(py, result, channel))
            .collect()
    };
    (facts.seconds, facts.on_grid) = (seconds, found(even.unwrap_or_default(), record.even())?);
    Ok((found(own, &record)?, facts))
}

/// In samples.
#[pyfunction]
pub fn season_periods(stored: &str) -> PyResult<Vec<f64>> {
    Ok(curves_from_json(stored).map_err(exception)?.seasons())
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
        return Err(exception(Problem::setting("the length of the rows", samples, "that of their curves")));
    }
    Ok((0..curves.rows()).map(|row| curves.frequency(row).into_pyarray(py)).collect())
}

pub fn thread_count(threads: Option<f64>) -> Result<usize, Problem> {
    match threads {
        None => Ok(0),
        Some(threads @ 1.0..=1024.0) => count("threads", threads),
        Some(threads) => Err(Problem::setting("threads", threads, "from 1 to 1024")),
    }
}

type Channels = (Vec<Decomposition>, Option<Vec<Decomposition>>);

/// With the seconds that it took.
fn collect<'a>(run: Run<'a>, cancelled: &'a AtomicBool) -> Result<(Channels, f64), Problem> {
    let observer = |_, _| {
        if cancelled.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let outcome = run.with_observer(observer).collect()?;
    let seconds = outcome.seconds();
    Ok((outcome.into_channels_and_grid(), seconds))
}
