//! Decomposition of one or more channels.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use if_cli::Progress;
use if_core::numerics::{PARALLEL_SAMPLES, on_this_thread};
use iterfilt::replay::curves_from_json;
use iterfilt::{
    Components, CurveRule, GuideUnit, Job, Origin, Preset, Problem, ProblemKind, Reading, Record, Run,
    Sampling, Settings, Timebase, guide_frequencies, stand_in_guide,
};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Vector;
use crate::errors::{Result, with_keywords};
use crate::keywords::count;
use crate::result::{Given, given};
use crate::runtime;
use crate::settings::settings_for;
use crate::signals::{Signals, repairs_of, replayed_at};

/// What the caller asks for, beside the signals and the methods.
#[derive(FromPyObject)]
pub struct Call<'py> {
    repairs: Option<Bound<'py, PyDict>>,
    /// Without one, the times give it.
    rate: Option<f64>,
    /// The step that a replay was made for.
    made_at: Option<(f64, String)>,
    noise: Option<Signals<'py>>,
    engine: String,
    joint: bool,
    threads: Option<f64>,
    matrix_limit: Option<f64>,
    /// `None` in a replay.
    preset: Option<String>,
    bands: Option<Vec<f64>>,
    /// The name and the column of each channel, if the signals say.
    channels: Vec<(String, usize)>,
    /// Of a record that was read, as JSON: the path, the reading and the warnings.
    source: Option<String>,
    /// Whether it is a record that has a step, and whether its times run backwards.
    has_step: bool,
    is_backwards: bool,
}

/// Each channel's result; the rate and its unit; and after resampling, the times.
type Found<'py> = (Vec<Given<'py>>, f64, String, Option<Vector<'py>>);

/// Curves that are known: an earlier result's, or a guide's values, orders and bandwidth, its unit and its name.
#[derive(FromPyObject)]
pub enum Known<'py> {
    Stored(String),
    Guide(PyReadonlyArray1<'py, f64>, Vec<f64>, Option<f64>, Option<String>, String),
}

/// Python's `Settings`, unless none were given.
type Method<'py> = (Option<Bound<'py, PyAny>>, Option<Known<'py>>);

/// A guide has a stand-in, until the job is known to fit in memory.
fn curve_rule(known: Option<&Known>) -> iterfilt::Result<Option<CurveRule>> {
    let rule = |known: &Known| match known {
        Known::Stored(text) => curves_from_json(text).map(CurveRule::Given),
        Known::Guide(_, orders, ..) => stand_in_guide(orders),
    };
    known.map(rule).transpose()
}

fn settings(
    keywords: Option<&Bound<PyAny>>,
    curve_rule: Option<CurveRule>,
    time: Timebase,
) -> Result<Settings> {
    match keywords {
        Some(keywords) => settings_for(keywords, curve_rule, Some(time)),
        None => Ok(curve_rule.into_iter().fold(Settings::default(), Settings::with_curve_rule)),
    }
}

/// There is one method, or one for each channel. `warn` is called with each warning, before the work begins.
#[pyfunction]
pub fn decompose<'py>(
    signals: Signals<'py>,
    methods: Vec<Method<'py>>,
    call: Call<'py>,
    warn: Bound<'py, PyAny>,
) -> Result<Found<'py>> {
    let (py, &Call { rate, joint, ref repairs, .. }) = (warn.py(), &call);
    let threads = thread_count(call.threads)?;
    let guide = match &methods[..] {
        [(keywords, Some(Known::Guide(frequencies, orders, bandwidth, unit, name)))] => {
            let unit = unit.as_deref().map(str::parse).transpose()?;
            Some((
                keywords,
                frequencies.as_slice()?,
                orders,
                *bandwidth,
                unit.or(GuideUnit::of_heading(name)),
            ))
        }
        _ => None,
    };
    let mut record = signals.record(py, repairs.as_ref(), guide.map(|guide| guide.1), threads)?;
    if let Some(noise) = &call.noise {
        record = with_noise(py, record, noise, threads)?;
    }
    let own = record.sampling().filter(|_| rate.is_none());
    let sampling = signals.sampling(Some(&record), rate);
    let rate = rate.or(own.map(|own| own.step.recip())).unwrap_or(1.0);
    let time = signals.timebase(&record, rate);
    let planned = |(keywords, known): &Method| settings(keywords.as_ref(), curve_rule(known.as_ref())?, time);
    let all = methods.iter().map(planned).collect::<Result<Vec<_>>>()?;
    let has_curves = all.iter().any(Settings::follows);
    let is_short = record.channels().len() == 1
        && record.shape().is_empty()
        && all[0].boundary.period(record.even().samples()) < PARALLEL_SAMPLES;
    let engine = runtime::engine(py, &call.engine, call.matrix_limit)?;
    let seconds = engine.expected_seconds(record.even().samples(), &all[0]);
    let is_quick = call.engine == "fft" || is_short && seconds.is_some_and(|seconds| seconds < 0.05);
    let is_fast = is_quick && !all[0].mask_rule.is_local();
    let preset = call.preset.as_deref().map(str::parse::<Preset>).transpose()?;
    let on = |engine, all| {
        Job::on(engine, all).named(preset).with_joint(joint).with_parts(1 + usize::from(signals.is_complex))
    };
    let job = match guide {
        None => replayed_at(on(engine, all), call.made_at.clone(), sampling.clone())?,
        Some((keywords, frequencies, orders, bandwidth, unit)) => {
            let sketch = on(engine.clone(), all);
            let check = |_: &AtomicBool| sketch.prepare(&record)?.check_memory_to_collect();
            runtime::run_borrowing(py, threads, check)??;
            let (frequencies, orders) = (record.guide().unwrap_or(frequencies).to_vec(), orders.clone());
            let time_unit = own.map_or(&signals.unit, |own| &own.unit).clone();
            let rule = runtime::run_owning(py, threads, move |_| {
                let frequencies = guide_frequencies(&frequencies, unit, (rate.recip(), &time_unit))?;
                Ok::<_, Problem>(
                    iterfilt::guided(&frequencies, rate, &orders)?.with_bandwidth(bandwidth, rate)?,
                )
            })?;
            on(engine, vec![settings(keywords.as_ref(), Some(rule?), time)?])
        }
    };

    let run = job.prepare(&record)?;
    let warnings: Vec<String> =
        record.warnings().iter().filter(|_| !signals.is_checked).map(with_keywords).collect();
    let remarks = run.warnings();
    for warning in warnings.iter().cloned().chain(remarks.iter().map(with_keywords)) {
        warn.call1((warning,))?;
    }
    let is_slow = remarks.iter().any(|own| own.kind() == ProblemKind::Slow);
    let progress = is_slow.then(|| Progress::of(&run, &record, &remarks));
    let results = if !is_fast || has_curves {
        let (job, record) = (job.clone(), record.clone().into_owned());
        runtime::run_owning(py, threads, move |cancelled| {
            collect(job.prepare(&record)?, cancelled, progress)
        })?
    } else if is_short {
        // Over in milliseconds; waking another thread would take a noticeable share of them.
        py.detach(|| on_this_thread(|| collect(run, &AtomicBool::new(false), None)))
    } else {
        runtime::run_borrowing(py, threads, |cancelled| collect(run, cancelled, progress))?
    };
    let (results, unit) = (results?, own.map_or(String::new(), |own| own.unit.clone()));
    // A rate that is given sets the unit of periods. An index does not, but a replay goes by it.
    let sampling = if own.is_none() && rate != 1.0 {
        Some(Sampling::new(rate.recip(), &signals.unit))
    } else {
        sampling
    };
    let mut origin = (*results[0].provenance().origin).clone();
    (origin.sampling, origin.warnings) =
        (sampling.filter(|own| call.has_step || own.step != 1.0 || !own.unit.is_empty()), warnings);
    let origin = Arc::new(call.described(origin)?);
    let named = |(index, result): (usize, Components)| {
        let mut parts = result.into_parts();
        let own = Arc::make_mut(&mut parts.provenance);
        own.origin = origin.clone();
        for (channel, name) in [&mut own.channel]
            .into_iter()
            .chain(&mut own.on_grid)
            .zip(call.channels.get(index).into_iter().cycle())
        {
            (channel.name, channel.number) = name.clone();
        }
        given(py, parts)
    };
    let times = record.time().map(|grid| grid.values.clone().into_pyarray(py));
    Ok((results.into_iter().enumerate().map(named).collect(), rate, unit, times))
}

impl Call<'_> {
    /// With what the library has not seen of the run.
    fn described(&self, mut origin: Origin) -> Result<Origin> {
        origin.reading = self.repairs.as_ref().map(repairs_of).transpose()?.unwrap_or_default();
        (origin.bands, origin.is_backwards) = (self.bands.clone(), origin.is_backwards || self.is_backwards);
        if let Some(source) = &self.source {
            let (input, reading, warnings): (String, Reading, Vec<String>) = serde_json::from_str(source)
                .map_err(|error| PyValueError::new_err(format!("the record is damaged: {error}")))?;
            (origin.input, origin.reading) = (input, origin.reading.or(reading));
            origin.warnings.splice(..0, warnings);
        }
        Ok(origin)
    }
}

fn with_noise<'a>(py: Python, record: Record<'a>, noise: &Signals, threads: usize) -> Result<Record<'a>> {
    let noise = noise.record(py, None, None, threads).map_err(|error| {
        let fault = error.0.value(py).to_string();
        PyValueError::new_err(format!(
            "in the noise, {}; give a stretch without it",
            fault.split("; ").next().unwrap_or_default()
        ))
    })?;
    runtime::run_borrowing(py, threads, |_| record.with_noise(noise))?.map_err(Into::into)
}

pub fn thread_count(threads: Option<f64>) -> Result<usize> {
    match threads {
        None => Ok(0),
        Some(threads @ 1.0..=1024.0) => count("threads", threads),
        Some(threads) => Err(Problem::setting("threads", threads, "from 1 to 1024").into()),
    }
}

fn collect<'a>(
    run: Run<'a>,
    cancelled: &'a AtomicBool,
    progress: Option<Progress>,
) -> iterfilt::Result<Vec<Components>> {
    let observer = move |group, at| {
        progress.iter().for_each(|own| _ = own.observe(group, at));
        if cancelled.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    Ok(run.with_observer(observer).collect_rows()?.into_components())
}
