//! The objects of the theory.

use if_verification::theory::{self, MovingAverage};
use iterfilt::{Filter, Problem, Scaling, Shape};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::Vector;
use crate::errors::Result;
use crate::keywords::count;
use crate::runtime;
use crate::settings::ShapeKeyword;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct AverageKeywords {
    size: f64,
    masks: Vec<f64>,
    method: Option<String>,
    boundary: String,
    shape: ShapeKeyword,
    scaling: String,
}

impl AverageKeywords {
    fn average(self) -> Result<MovingAverage> {
        let (size, given) = (count("size", self.size)?, format!("{} values", self.masks.len()));
        let refusal = |rule: String| Problem::setting("mask_length", &given, rule).into();
        let average = match (self.method, &self.masks[..]) {
            (None, &[mask_length]) => MovingAverage::fixed(size, mask_length),
            (None, _) => {
                return Err(refusal("one number, or go with a method: alif, salif or resampled".into()));
            }
            (Some(method), masks) if masks.len() == size => MovingAverage::local(method.parse()?, masks),
            _ => return Err(refusal(format!("{size} values, one for each sample, with a method"))),
        };
        Ok(average
            .with_shape(self.shape.shape()?)
            .with_scaling(self.scaling.parse()?)
            .with_boundary(self.boundary.parse()?))
    }
}

fn filter_of(shape: ShapeKeyword, scaling: &str) -> Result<(Shape, Scaling)> {
    Ok((shape.shape()?, scaling.parse()?))
}

/// Runs a job that Ctrl-C may leave behind.
fn values<'py>(
    py: Python<'py>,
    job: impl FnOnce() -> Result<Vec<f64>, iterfilt::MethodError> + Send + 'static,
) -> Result<Vector<'py>> {
    Ok(runtime::run_owning(py, 0, move |_| job())??.into_pyarray(py))
}

#[pyfunction]
pub fn theory_taps<'py>(
    py: Python<'py>,
    mask_length: f64,
    shape: ShapeKeyword,
    scaling: &str,
) -> Result<Vector<'py>> {
    let (shape, scaling) = filter_of(shape, scaling)?;
    values(py, move || MovingAverage::taps(&shape, scaling, mask_length))
}

/// Row by row.
#[pyfunction]
pub fn theory_matrix(py: Python, keywords: AverageKeywords) -> Result<Vector> {
    let average = keywords.average()?;
    values(py, move || Ok(theory::matrix(&average)?.rows().concat()))
}

/// Real and imaginary parts in turn.
#[pyfunction]
pub fn theory_spectrum(py: Python, keywords: AverageKeywords) -> Result<Vector> {
    let average = keywords.average()?;
    values(py, move || {
        Ok(theory::matrix(&average)?.eigenvalues()?.into_iter().flat_map(<[f64; 2]>::from).collect())
    })
}

/// One after the other.
#[pyfunction]
pub fn theory_iterates<'py>(
    py: Python<'py>,
    keywords: AverageKeywords,
    signal: Vec<f64>,
    steps: f64,
    engine: String,
) -> Result<Vector<'py>> {
    let (average, steps) = (keywords.average()?, count("steps", steps)?);
    let named = runtime::engine(py, &engine, None)?;
    values(py, move || {
        average.suit(&signal, steps)?;
        let iterates = match &*engine {
            "direct" => theory::iterates(&average, &signal, steps),
            "matrix" => theory::matrix(&average)?.iterates(&signal, steps),
            _ => (0..=steps).map(|own| average.sifted_by(&*named, &signal, own)).collect(),
        };
        Ok(iterates?.concat())
    })
}

/// The norm, the change, SD and the two bounds, for one count of steps after the other.
#[pyfunction]
pub fn theory_history<'py>(
    py: Python<'py>,
    signal: Vec<f64>,
    mask_length: f64,
    steps: Vec<f64>,
    shape: ShapeKeyword,
    scaling: &str,
) -> Result<Vector<'py>> {
    let steps = steps.into_iter().map(|own| count("steps", own)).collect::<Result<Vec<_>>>()?;
    let (shape, scaling) = filter_of(shape, scaling)?;
    values(py, move || {
        let history =
            theory::history(&Filter::new(&shape, scaling, mask_length, signal.len())?, &signal, &steps)?;
        Ok(history
            .iter()
            .flat_map(|own| [own.norm, own.change, own.sd, own.theorem_2_bound, own.theorem_5_bound])
            .collect())
    })
}

#[pyfunction]
pub fn theory_frame_bounds<'py>(
    py: Python<'py>,
    size: f64,
    schedule: Vec<(f64, f64)>,
    shape: ShapeKeyword,
    scaling: &str,
) -> Result<Vector<'py>> {
    let stage = |(mask_length, steps)| count("steps", steps).map(|steps| (mask_length, steps));
    let schedule = schedule.into_iter().map(stage).collect::<Result<_>>()?;
    let ((shape, scaling), size) = (filter_of(shape, scaling)?, count("size", size)?);
    values(py, move || Ok(<[f64; 2]>::from(theory::frame_bounds(&schedule, &shape, scaling, size)?).into()))
}

/// As JSON.
#[pyfunction]
pub fn theory_shape_quality(py: Python, shape: ShapeKeyword, ratio: f64) -> Result<String> {
    let shape = shape.shape()?;
    let quality = runtime::run_owning(py, 0, move |_| theory::shape_quality(&shape, ratio))??;
    Ok(serde_json::to_string(&quality).expect("it is plain data"))
}
