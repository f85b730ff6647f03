//! From Python's `Settings` to Rust's.

use iterfilt::{CurveRule, Overrides, Settings, Shape, Timebase};
use pyo3::intern;
use pyo3::prelude::*;

use crate::errors::Result;
use crate::keywords::Given;

#[derive(FromPyObject)]
pub enum ShapeKeyword {
    Name(String),
    Samples(Vec<f64>),
    Taps {
        #[pyo3(item)]
        taps: Vec<f64>,
    },
}

/// A length, or one for each sample.
#[derive(FromPyObject)]
enum Mask {
    Fixed(f64),
    Varying(Vec<f64>),
}

impl ShapeKeyword {
    pub fn shape(self) -> Result<Shape> {
        match self {
            Self::Name(name) => Ok(name.parse()?),
            Self::Samples(samples) => Ok(Shape::Samples(samples.into())),
            Self::Taps { taps } => Ok(Shape::Taps(taps.try_into()?)),
        }
    }
}

/// As far as they can be known without a signal.
pub fn settings(own: &Bound<PyAny>) -> Result<Settings> {
    settings_for(own, None, None)
}

/// With curves that are known, and what is known of the time.
pub fn settings_for(
    own: &Bound<PyAny>,
    curve_rule: Option<CurveRule>,
    time: Option<Timebase>,
) -> Result<Settings> {
    let given = Given::of(own.getattr(intern!(own.py(), "__dict__"))?.cast().map_err(PyErr::from)?)?;
    let lengths = |mask| match mask {
        Mask::Fixed(length) => vec![length],
        Mask::Varying(lengths) => lengths,
    };
    let masks = given.get::<Vec<Mask>>("masks", "a list of numbers or arrays")?;
    let periods: Option<Vec<Bound<PyAny>>> = given.get("seasons", "a list of periods")?;
    let mut overrides = Overrides {
        boundary: given.words("boundary")?,
        spacing: given.numbers("spacing")?,
        shape: given.get("shape", "a name or numbers")?.map(ShapeKeyword::shape).transpose()?,
        scaling: given.word("scaling")?,
        mask_rule: given.word("mask_rule")?,
        masks: masks.map(|all| all.into_iter().map(lengths).collect()),
        method: given.word("method")?,
        taps: given.numbers("taps")?,
        nu: given.number("nu")?,
        stop_rule: given.words("stop_rule")?,
        delta: given.numbers("delta")?,
        steps: given.counts("steps")?,
        max_steps: given.count("max_steps")?,
        max_imfs: given.count("max_imfs")?,
        min_extrema: given.count("min_extrema")?,
        prominence: given.number("prominence")?,
        gamma: given.number("gamma")?,
        eta: given.number("eta")?,
        joint_rule: given.word("joint_rule")?,
        lone_spikes: given.word("lone_spikes")?,
        imfs: given.count("imfs")?,
        waveforms: given.is_on("waveforms")?,
        bands: given.numbers("bands")?,
        band_periods: given.numbers("band_periods")?,
        seasons: periods
            .map(|all| all.iter().map(|own| own.to_string().trim_end_matches(".0").into()).collect()),
    };
    let has_curves = matches!(curve_rule, Some(CurveRule::Given(_)));
    // A replay's masks overrule the count, which still says how the ends were treated.
    let is_replay = has_curves
        || overrides.masks.as_ref().is_some_and(|masks| {
            (overrides.steps.is_some() || overrides.stop_rule.is_some() || masks.is_empty())
                && overrides.imfs >= Some(masks.len())
        });
    let mut settings = Settings::from(given.word::<iterfilt::Preset>("preset")?.unwrap_or_default());
    (settings.curve_rule, settings.imfs) = (curve_rule.unwrap_or(settings.curve_rule), overrides.imfs);
    overrides.imfs.take_if(|_| is_replay);
    overrides.waveforms &= !has_curves;
    overrides.apply(settings, time).map_err(Into::into)
}

#[pyfunction]
pub fn validate(settings: Bound<PyAny>) -> Result<()> {
    self::settings(&settings).map(drop)
}

#[pyfunction]
pub fn band_shape() -> Vec<f64> {
    if_core::bands::band_shape()
}

/// The same as [`settings_json`], with fixed filters in the place of what the default tracked.
#[pyfunction]
pub fn untracked_json(settings: Bound<PyAny>, curves: &str) -> Result<String> {
    let rule = CurveRule::Given(iterfilt::replay::curves_from_json(curves)?);
    Ok(serde_json::to_string(&settings_for(&settings, Some(rule), None)?.untracked())
        .expect("it is plain data"))
}

/// As a report has them, after these curves.
#[pyfunction]
pub fn settings_json(settings: Bound<PyAny>, curves: Option<&str>) -> Result<String> {
    let curves = curves.map(iterfilt::replay::curves_from_json).transpose()?;
    Ok(serde_json::to_string(&settings_for(&settings, curves.map(CurveRule::Given), None)?)
        .expect("it is plain data"))
}
