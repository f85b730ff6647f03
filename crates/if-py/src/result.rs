//! The library's result, for Python's to wrap. NumPy owns the rows, and lends them back for each question.

use std::sync::Arc;

use if_core::numerics::{PARALLEL_SAMPLES, on_this_thread};
use iterfilt::{Components, Parts, Sampling, Units};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::json;

use crate::analysis::figures_of;
use crate::arrays::{Matrix, Vector};
use crate::errors::{Result, with_keywords};
use crate::runtime;

/// What the rows of one real channel cannot tell.
#[pyclass(frozen)]
pub struct Provenance(Arc<iterfilt::Provenance>);

type Rows<'py> = Bound<'py, PyArray2<f64>>;

/// A channel's provenance, its rows, and any on the grid.
pub type Given<'py> = (Provenance, Rows<'py>, Option<Rows<'py>>);

/// The same, lent back.
#[derive(FromPyObject)]
pub struct Lent<'py>(Bound<'py, Provenance>, Matrix<'py>, Option<Matrix<'py>>);

pub fn given(py: Python, Parts { provenance, rows, on_grid, .. }: Parts<Vec<f64>>) -> Given {
    let count = provenance.imfs.len() + 1;
    let array = |values: Vec<f64>| {
        let rows = Array2::from_shape_vec((count, values.len() / count), values);
        rows.expect("the rows are equally long").into_pyarray(py)
    };
    (Provenance(provenance), array(rows), on_grid.map(array))
}

impl Lent<'_> {
    pub fn components(&self) -> Result<Components<&[f64]>> {
        let on_grid = self.2.as_ref().map(|rows| rows.as_slice()).transpose()?;
        Parts { provenance: self.0.get().0.clone(), rows: self.1.as_slice()?, on_grid, signal: None }
            .try_into()
            .map_err(Into::into)
    }

    /// Without the GIL.
    fn ask<R: Send>(&self, work: impl FnOnce(Components<&[f64]>) -> iterfilt::Result<R> + Send) -> Result<R> {
        let (py, components) = (self.0.py(), self.components()?);
        let answer = match self.1.shape()[1] {
            ..PARALLEL_SAMPLES => py.detach(|| on_this_thread(|| work(components))),
            _ => runtime::run_borrowing(py, 0, |_| work(components))?,
        };
        answer.map_err(Into::into)
    }
}

#[pymethods]
impl Provenance {
    #[staticmethod]
    fn from_json(text: &str) -> Result<Self> {
        let damaged =
            |error| PyValueError::new_err(format!("the result is damaged: {error}; decompose again"));
        let own: iterfilt::Provenance = serde_json::from_str(text).map_err(damaged)?;
        own.validate()?;
        Ok(Self(own.into()))
    }

    fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("it is plain data")
    }

    /// Its small fields, as JSON.
    fn facts(&self) -> String {
        let iterfilt::Provenance { origin, settings, channel, imfs, end_reason, .. } = &*self.0;
        let facts = json!({
            "imfs": imfs,
            "end_reason": end_reason,
            "channel": channel,
            "boundary": settings.boundary,
            "masks_vary": settings.mask_rule.is_local(),
            "seasons": self.0.curves.as_ref().map_or(Vec::new(), |curves| curves.seasons()),
            "is_backwards": origin.is_backwards,
            "input": origin.input,
            "made_at": origin.sampling.as_ref().filter(|_| self.0.keeps_periods()),
        });
        facts.to_string()
    }

    /// The settings that repeat it, as JSON.
    fn replayed(&self) -> String {
        serde_json::to_string(&self.0.replayed()).expect("it is plain data")
    }

    fn even(&self) -> Self {
        Self((*self.0).clone().even().into())
    }

    fn places<'py>(&self, py: Python<'py>) -> Option<Vector<'py>> {
        self.0.origin.grid.as_ref().map(|(_, grid)| PyArray1::from_slice(py, grid.places()))
    }

    fn noise<'py>(&self, py: Python<'py>) -> Option<Vector<'py>> {
        self.0.noise.as_ref().map(|noise| PyArray1::from_slice(py, &noise.samples))
    }

    /// Each followed row's frequency at each point.
    fn frequencies<'py>(&self, py: Python<'py>) -> Vec<Vector<'py>> {
        let curves =
            self.0.curves.iter().flat_map(|curves| (0..curves.rows()).map(|row| curves.frequency(row)));
        curves.map(|own| own.into_pyarray(py)).collect()
    }
}

/// For periods in the unit of Python's `rate`, which need not be that of the signal's clock.
#[pyfunction]
pub fn summary(lent: Lent, step: f64, unit: &str) -> Result<String> {
    lent.ask(|components| {
        let mut parts = components.into_parts();
        Arc::make_mut(&mut Arc::make_mut(&mut parts.provenance).origin).sampling =
            Some(Sampling::new(step, unit));
        let report = Components::try_from(parts)?.report();
        Ok(report.summary(&report.channels[0], &with_keywords))
    })
}

/// For each row: its p-value, its shortest and longest period in samples, its amplitude and its relative error. NaN
/// stands for none. Then the warnings.
#[pyfunction]
pub fn figures(lent: Lent, with_errors: bool) -> Result<(Vec<[f64; 5]>, Vec<String>)> {
    lent.ask(|components| {
        let (found, step) =
            (components.figures(with_errors), components.provenance().origin.step_and_unit().0);
        let rows = found.imfs.iter().map(|imf| (imf.p_value, imf.size)).chain([(None, found.trend)]).map(
            |(p_value, size)| {
                let [shortest, longest] = [0, 1].map(|end| size.periods.map(|band| band[end] / step));
                [p_value, shortest, longest, Some(size.amplitude), size.relative_error]
                    .map(|own| own.unwrap_or(f64::NAN))
            },
        );
        Ok((rows.collect(), found.warnings.iter().map(with_keywords).collect()))
    })
}

/// As [`figures_of`], for all rows.
#[pyfunction]
pub fn summaries(lent: Lent) -> Result<[Vec<f64>; 5]> {
    lent.ask(|components| Ok(figures_of(&components.summaries())))
}

/// An order, with its speeds in turns per sample and its amplitudes.
type Order = (f64, Vec<(f64, f64)>);

#[pyfunction]
pub fn order_tracks(lent: Lent) -> Result<Vec<Order>> {
    lent.ask(|components| {
        Ok(components.order_tracks()?.into_iter().map(|own| (own.order, own.points)).collect())
    })
}

/// For frequencies and then for speeds: what one cycle a sample is, and the unit of that.
#[pyfunction]
pub fn units(step: f64, unit: &str) -> [(f64, String); 2] {
    let units = Units::new((step, unit));
    [(units.rate(), units.of_frequency()), units.of_speed()]
}

#[pyfunction]
pub fn pace(step: f64, unit: &str, period: f64) -> String {
    Units::new((step, unit)).pace(period)
}

/// The fields of an [`Assessment`](iterfilt::Assessment).
type Assessed<'py> = (Vector<'py>, Vec<[usize; 2]>, Vec<f64>, Vec<String>);

#[pyfunction]
pub fn assess<'py>(lent: Lent<'py>, sums: Vec<Vec<usize>>) -> Result<Assessed<'py>> {
    let found = lent.ask(|components| components.assess(&sums))?;
    let warnings = found.warnings.iter().map(with_keywords).collect();
    Ok((found.errors.into_pyarray(lent.0.py()), found.guessed_ends, found.p_values, warnings))
}

#[pyfunction]
pub fn denoised(lent: Lent<'_>) -> Result<(Vector<'_>, Vec<String>)> {
    let (values, warnings) = lent.ask(|components| components.denoised_with_warnings())?;
    Ok((values.into_pyarray(lent.0.py()), warnings.iter().map(with_keywords).collect()))
}

#[pyfunction]
pub fn unit_in(name: &str) -> Option<&str> {
    iterfilt::remarks::unit_in(name)
}

/// Of so many rows, the trend among them.
#[pyfunction]
pub fn row_labels(rows: usize, seasons: usize, is_log: bool) -> Vec<String> {
    (1..=rows)
        .map(|number| iterfilt::remarks::row_label((number < rows).then_some(number - 1), seasons, is_log))
        .collect()
}

#[pyfunction]
pub fn percentage(share: f64) -> String {
    iterfilt::text::percentage(share)
}
