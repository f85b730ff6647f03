//! From Python's `Settings` to Rust's.

use std::str::FromStr;

use iterfilt::support::Overrides;
use iterfilt::{MethodError, Preset, Result, Settings, Shape};
use pyo3::prelude::*;

use crate::errors::{exception, refusal};

#[derive(FromPyObject)]
pub enum ShapeKeyword {
    Name(String),
    Samples(Vec<f64>),
}

impl ShapeKeyword {
    pub fn shape(self) -> Result<Shape> {
        match self {
            Self::Name(name) => Ok(name.parse()?),
            Self::Samples(samples) => Ok(Shape::Samples(samples.into())),
        }
    }
}

/// Counts come as floats, so that a negative or huge one gets a message instead of an overflow.
#[derive(FromPyObject)]
pub struct Keywords {
    preset: String,
    boundary: Option<String>,
    shape: Option<ShapeKeyword>,
    scaling: Option<String>,
    mask_rule: Option<String>,
    masks: Option<Vec<f64>>,
    nu: Option<f64>,
    stop_rule: Option<Vec<String>>,
    delta: Option<Vec<f64>>,
    steps: Option<Vec<f64>>,
    max_steps: Option<f64>,
    max_imfs: Option<f64>,
    min_extrema: Option<f64>,
    prominence: Option<f64>,
    gamma: Option<f64>,
    eta: Option<f64>,
    joint_rule: Option<String>,
}

impl Keywords {
    pub fn settings(self) -> Result<Settings> {
        let overrides = Overrides {
            boundary: word(self.boundary)?,
            shape: self.shape.map(ShapeKeyword::shape).transpose()?,
            scaling: word(self.scaling)?,
            mask_rule: word(self.mask_rule)?,
            masks: self.masks,
            nu: self.nu,
            stop_rule: self
                .stop_rule
                .map(|rules| rules.iter().map(|rule| Ok(rule.parse()?)).collect::<Result<_>>())
                .transpose()?,
            delta: self.delta,
            steps: self
                .steps
                .map(|list| list.into_iter().map(|steps| count("steps", steps)).collect())
                .transpose()?,
            max_steps: optional_count("max_steps", self.max_steps)?,
            max_imfs: optional_count("max_imfs", self.max_imfs)?,
            min_extrema: optional_count("min_extrema", self.min_extrema)?,
            prominence: self.prominence,
            gamma: self.gamma,
            eta: self.eta,
            joint_rule: word(self.joint_rule)?,
        };
        overrides.apply(self.preset.parse::<Preset>()?.into())
    }
}

#[pyfunction]
pub fn validate(settings: Keywords) -> PyResult<()> {
    settings.settings().map(drop).map_err(exception)
}

#[pyfunction]
pub fn why_no_imfs(end_reason: &str, settings: Keywords) -> PyResult<String> {
    Ok(iterfilt::support::why_no_imfs(
        end_reason.parse().map_err(exception)?,
        &settings.settings().map_err(exception)?,
    ))
}

fn word<T: FromStr<Err = MethodError>>(word: Option<String>) -> Result<Option<T>> {
    Ok(word.map(|word| word.parse()).transpose()?)
}

pub fn count(name: &'static str, value: f64) -> Result<usize> {
    if value >= 0.0 && value.fract() == 0.0 {
        Ok(value as usize)
    } else {
        Err(refusal(name, value, "a whole number, not negative"))
    }
}

pub fn optional_count(name: &'static str, value: Option<f64>) -> Result<Option<usize>> {
    value.map(|value| count(name, value)).transpose()
}
