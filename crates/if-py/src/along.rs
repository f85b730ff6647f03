//! Decomposition of every cell of an array.

use iterfilt::support::{Part, Timebase, curves_from_json};
use iterfilt::{Along, CurveRule, Job};
use numpy::{IntoPyArray, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Vector;
use crate::decompose::thread_count;
use crate::errors::{exception, with_keywords};
use crate::runtime;
use crate::settings::settings_for;
use crate::signals::{Signals, repairs_of};

/// What is the same for all cells. It goes to each of Dask's workers.
#[derive(FromPyObject)]
pub struct Plan<'py> {
    settings: Bound<'py, PyAny>,
    curves: Option<String>,
    repairs: Bound<'py, PyDict>,
    /// The step in the unit of periods and in seconds, and the length of a year.
    time: (f64, Option<f64>, f64),
    /// Of a whole series.
    samples: usize,
    engine: String,
    matrix_limit: Option<f64>,
}

impl Plan<'_> {
    fn with<T>(&self, work: impl FnOnce(Along) -> PyResult<T>) -> PyResult<T> {
        let (step, seconds, year) = self.time;
        let curves = self.curves.as_deref().map(curves_from_json).transpose().map_err(exception)?;
        let time = Timebase { step, seconds, year, samples: Some(self.samples) };
        let settings = settings_for(&self.settings, curves.map(CurveRule::Given), Some(time))?;
        let job =
            Job::on(runtime::engine(self.settings.py(), &self.engine, self.matrix_limit)?, vec![settings]);
        let (repairs, missing) = repairs_of(&self.repairs)?;
        work(job.along().map_err(exception)?.with_repairs(repairs, missing))
    }
}

/// The step, the seconds in a unit if it has dates, and the length of its year.
type PlannedTime = (f64, Option<f64>, f64);

/// The time of a signal, as a plan holds it; and the warnings about it. Without a rate, the times give it.
#[pyfunction]
pub fn timebase(py: Python, signals: Signals, rate: Option<f64>) -> PyResult<(PlannedTime, Vec<String>)> {
    let record = signals.record(py, None, None, 1)?;
    let Timebase { step, seconds, year, .. } =
        signals.timebase(&record, rate.unwrap_or(record.step_and_unit().0.recip()));
    Ok(((step, seconds, year), record.problems().iter().map(with_keywords).collect()))
}

/// Refuses a plan that no cell could follow.
#[pyfunction]
pub fn along_labels(plan: Plan) -> PyResult<Vec<String>> {
    plan.with(|along| along.check(plan.samples).map(|()| along.labels()).map_err(exception))
}

/// The rows, flat, and the warnings. `corner` is where the values begin in the whole array.
#[pyfunction]
pub fn decompose_along<'py>(
    values: PyReadonlyArrayDyn<'py, f64>,
    axis: usize,
    corner: Vec<usize>,
    plan: Plan<'py>,
    threads: Option<f64>,
) -> PyResult<(Vector<'py>, Vec<String>)> {
    let (py, threads) = (plan.settings.py(), thread_count(threads).map_err(exception)?);
    let block: Vec<_> = corner.iter().zip(values.shape()).map(|(&start, side)| start..start + side).collect();
    let values = values.as_slice()?;
    let found = plan.with(|along| {
        runtime::run_borrowing(py, threads, |cancelled| {
            along.decompose_part(values, Part { block: &block, axis, first: 0, cancelled })
        })?
        .map_err(exception)
    })?;
    Ok((found.values.into_pyarray(py), found.problems.iter().map(with_keywords).collect()))
}
