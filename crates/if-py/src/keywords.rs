//! From Python's `Settings` to Rust's.

use std::str::FromStr;

use iterfilt::support::Overrides;
use iterfilt::{CurveRule, MethodError, Preset, Result, Settings, Shape};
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

#[derive(FromPyObject)]
enum Words {
    One(String),
    Several(Vec<String>),
}

/// Counts come as floats, so that a negative or huge one gets a message instead of an overflow.
#[derive(FromPyObject)]
pub struct Keywords {
    preset: String,
    boundary: Option<Words>,
    spacing: Option<Vec<f64>>,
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
    imfs: Option<f64>,
    waveforms: Option<bool>,
    bands: Option<Vec<f64>>,
    band_periods: Option<Vec<f64>>,
}

impl Keywords {
    /// As far as they can be known without a signal.
    pub fn settings(self) -> Result<Settings> {
        self.settings_for(None, None)
    }

    /// With curves that are known, and the time between samples.
    pub fn settings_for(self, curve_rule: Option<CurveRule>, step: Option<f64>) -> Result<Settings> {
        // A replay's masks overrule the count, which still says how the ends were treated.
        let is_replay = self.masks.as_ref().is_some_and(|masks| {
            (self.steps.is_some() || masks.is_empty()) && self.imfs >= Some(masks.len() as f64)
        }) || matches!(curve_rule, Some(CurveRule::Given(_)));
        let (imfs, mut settings) =
            (optional_count("imfs", self.imfs)?, Settings::from(self.preset.parse::<Preset>()?));
        let waveforms = self.waveforms == Some(true) && !matches!(curve_rule, Some(CurveRule::Given(_)));
        (settings.curve_rule, settings.imfs) = (curve_rule.unwrap_or(settings.curve_rule), imfs);
        let overrides = Overrides {
            boundary: match self.boundary {
                Some(Words::One(word)) => Some(vec![word.parse()?]),
                Some(Words::Several(words)) => {
                    Some(words.iter().map(|word| Ok(word.parse()?)).collect::<Result<_>>()?)
                }
                None => None,
            },
            spacing: self.spacing,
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
            imfs: imfs.filter(|_| !is_replay),
            waveforms,
            bands: self.bands,
            band_periods: self.band_periods,
        };
        overrides.apply(settings, step)
    }
}

#[pyfunction]
pub fn validate(settings: Keywords) -> PyResult<()> {
    settings.settings().map(drop).map_err(exception)
}

#[pyfunction]
pub fn band_shape() -> Vec<f64> {
    iterfilt::support::band_shape()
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
