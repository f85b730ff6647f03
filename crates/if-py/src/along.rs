//! Decomposition of every cell of an array.

use iterfilt::replay::curves_from_json;
use iterfilt::{Along, CurveRule, Job, Part, Sampling, Timebase};
use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Vector;
use crate::decompose::thread_count;
use crate::errors::{Result, with_keywords};
use crate::runtime;
use crate::settings::settings_for;
use crate::signals::{Signals, grid_of, repairs_of, replayed_at};

/// What is the same for all cells. It goes to each of Dask's workers.
#[derive(FromPyObject)]
pub struct Plan<'py> {
    settings: Bound<'py, PyAny>,
    curves: Option<String>,
    repairs: Bound<'py, PyDict>,
    time: Time,
    /// Of a whole series, and where they lie if their times are uneven.
    samples: usize,
    places: Option<PyReadonlyArray1<'py, f64>>,
    /// The step that a replay was made for, and that of the series.
    steps: [Option<(f64, String)>; 2],
    engine: String,
    matrix_limit: Option<f64>,
}

/// The fields of a [`Timebase`], without its length.
type Time = (f64, Option<f64>, f64, Option<[f64; 2]>);

impl Plan<'_> {
    fn with<T>(&self, work: impl FnOnce(Along) -> Result<T>) -> Result<T> {
        let (step, seconds, year, ends) = self.time;
        let curves = self.curves.as_deref().map(curves_from_json).transpose()?;
        let grid = grid_of(self.places.as_ref())?;
        let time = Timebase {
            step,
            seconds,
            year,
            ends,
            samples: Some(grid.as_ref().map_or(self.samples, |own| own.times.len())),
        };
        let settings = settings_for(&self.settings, curves.map(CurveRule::Given), Some(time))?;
        let job =
            Job::on(runtime::engine(self.settings.py(), &self.engine, self.matrix_limit)?, vec![settings]);
        let [then, now] = self.steps.clone();
        let job = replayed_at(job, then, now.map(|(step, unit)| Sampling::new(step, unit)))?;
        work(job.along()?.with_repairs(repairs_of(&self.repairs)?, grid))
    }
}

/// The time of a signal, as a plan holds it.
#[derive(IntoPyObject)]
pub struct PlannedTime<'py> {
    time: Time,
    places: Option<Vector<'py>>,
    sampling: Option<(f64, String)>,
    warnings: Vec<String>,
}

/// Without a rate, the times give it.
#[pyfunction]
pub fn timebase<'py>(
    signals: Signals,
    repairs: Bound<'py, PyDict>,
    rate: Option<f64>,
) -> Result<PlannedTime<'py>> {
    let record = signals.record(repairs.py(), Some(&repairs), None, 1)?;
    let Timebase { step, seconds, year, ends, .. } =
        signals.timebase(&record, rate.unwrap_or(record.step_and_unit().0.recip()));
    Ok(PlannedTime {
        time: (step, seconds, year, ends),
        places: record.grid().map(|grid| grid.places().to_vec().into_pyarray(repairs.py())),
        sampling: signals.sampling(Some(&record), rate).map(|own| (own.step, own.unit)),
        warnings: record.warnings().iter().map(with_keywords).collect(),
    })
}

/// Refuses a plan that no cell could follow.
#[pyfunction]
pub fn along_labels(plan: Plan) -> Result<Vec<String>> {
    plan.with(|along| along.check(plan.samples).map(|()| along.labels()).map_err(Into::into))
}

#[derive(FromPyObject)]
pub enum Values<'py> {
    Double(PyReadonlyArrayDyn<'py, f64>),
    Single(PyReadonlyArrayDyn<'py, f32>),
}

/// The rows, flat and of the values' type, and the warnings. `corner` is where the values begin in the whole array. Cells that fail
/// are NaN, unless that is all of an array that `is_whole`.
#[pyfunction]
pub fn decompose_along<'py>(
    values: Values<'py>,
    axis: usize,
    corner: Vec<usize>,
    plan: Plan<'py>,
    threads: Option<f64>,
    is_whole: bool,
) -> Result<(Bound<'py, PyAny>, Vec<String>)> {
    let place = (axis, corner, is_whole);
    match values {
        Values::Double(values) => rows_of(values, place, plan, threads),
        Values::Single(values) => rows_of(values, place, plan, threads),
    }
}

fn rows_of<'py, T: iterfilt::Sample + numpy::Element>(
    values: PyReadonlyArrayDyn<'py, T>,
    (axis, corner, is_whole): (usize, Vec<usize>, bool),
    plan: Plan<'py>,
    threads: Option<f64>,
) -> Result<(Bound<'py, PyAny>, Vec<String>)> {
    let (py, threads) = (plan.settings.py(), thread_count(threads)?);
    let block: Vec<_> = corner.iter().zip(values.shape()).map(|(&start, side)| start..start + side).collect();
    let values = values.as_slice()?;
    let found = plan.with(|along| {
        runtime::run_borrowing(py, threads, |cancelled| {
            along.decompose_part(values, Part { block: &block, axis, first: 0, cancelled })
        })?
        .map_err(Into::into)
    })?;
    let found = if is_whole { found.unless_all_failed(values.len() / block[axis].len())? } else { found };
    let failed = |failure| {
        format!(
            "{}. {} cell(s) failed and are NaN; the others are whole",
            with_keywords(failure),
            found.failed_cells
        )
    };
    let warnings =
        found.failures.iter().map(failed).chain(found.warnings.iter().map(with_keywords)).collect();
    Ok((found.values.into_pyarray(py).into_any(), warnings))
}
