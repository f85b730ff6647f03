//! The moving average W on a record, for those who study the method.
//!
//! A [`MovingAverage`] says which W is meant: its filter, its boundary, and one mask length or one for each sample.
//! `if-direct` iterates with it, `if-matrix` builds its matrix, and any engine can [sift](MovingAverage::sifted_by)
//! with it if it is a fixed filter in some clock.

mod clock;
mod product;

use std::collections::HashMap;

use crate::error::require;
use crate::{Boundary, Engine, Error, Filter, Result, Scaling, Schedule, Settings, Shape, require_length};

pub(crate) use clock::Clock;
pub use product::Multiplier;

/// The taps of a mask take time with its square.
const LONGEST_MASK: f64 = 32_768.0;

/// The least mask on an even grid of the clock, to agree with the matrix. A tap is a mean over its cell, which blurs a short filter.
const LEAST_EVEN_MASK: f64 = 128.0;

/// Of all rows' weights together, and of all iterates.
const MOST_VALUES: usize = 1 << 27;

/// How a mask length for each sample makes a moving average. Row i of K holds the taps of mask l<sub>i</sub>.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum LocalMethod {
    /// Adaptive Local IF: W = K. It can diverge.
    Alif,
    /// Its stable form: W = KᵀK, over a [bound](MovingAverage::salif_bound) on ‖K‖². Its spectrum is in [0, 1].
    Salif,
    /// Resampled IF: one filter in the clock G, the running sum of 1 / l. W<sub>ij</sub> is in proportion to
    /// w(G<sub>i</sub> − G<sub>j</sub>) / l<sub>j</sub>, and each row sums to 1. Its spectrum is real and in [0, 1].
    Resampled,
}

/// A W of order n. By default it has the presets' filter and periodic ends.
///
/// ```
/// use if_core::theory::{LocalMethod, MovingAverage};
/// use if_core::{Boundary, Shape};
///
/// let fixed = MovingAverage::fixed(50, 2.0).with_shape(Shape::Triangular).with_boundary(Boundary::Symmetric);
/// assert_eq!(*fixed.weights()?[7].1, [0.0625, 0.25, 0.375, 0.25, 0.0625]);
///
/// let local = MovingAverage::local(LocalMethod::Salif, (10..60).map(f64::from).collect::<Vec<_>>());
/// assert_eq!(if_direct::iterates(&local, &[1.0; 50], 3)?.len(), 4);
/// # Ok::<(), if_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct MovingAverage {
    samples: usize,
    /// One, or with a method one for each sample.
    masks: Vec<f64>,
    method: Option<LocalMethod>,
    shape: Shape,
    scaling: Scaling,
    boundary: Boundary,
}

/// The place of a row's first weight, which may lie past an end, and the weights.
pub type Weights = (isize, std::sync::Arc<[f64]>);

impl MovingAverage {
    /// With one mask length.
    pub fn fixed(samples: usize, mask_length: f64) -> Self {
        let (shape, scaling, boundary) = (Shape::default(), Scaling::Linear, Boundary::Periodic);
        Self { samples, masks: vec![mask_length], method: None, shape, scaling, boundary }
    }

    /// With a mask length for each sample.
    pub fn local(method: LocalMethod, mask_lengths: impl Into<Vec<f64>>) -> Self {
        let masks: Vec<f64> = mask_lengths.into();
        Self { samples: masks.len(), masks, method: Some(method), ..Self::fixed(0, 0.0) }
    }

    /// Sets the shape h.
    pub fn with_shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// Sets how it is stretched.
    pub fn with_scaling(self, scaling: Scaling) -> Self {
        Self { scaling, ..self }
    }

    /// Sets the boundary. One that predicts is not linear, so it has no W.
    pub fn with_boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// n.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// How the record goes on past its ends.
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// `None` with one mask length.
    pub fn method(&self) -> Option<LocalMethod> {
        self.method
    }

    fn validate(&self) -> Result<()> {
        require(self.samples >= 2, "size", self.samples, "at least 2")?;
        let is_linear = !matches!(self.boundary, Boundary::Predict | Boundary::PredictCurve);
        let linear = "linear: periodic, reflect, symmetric, antireflect or zero";
        require(is_linear, "boundary", format_args!("{}", self.boundary), linear)?;
        if let Some(index) = self.masks.iter().position(|mask| !(2.0..=LONGEST_MASK).contains(mask)) {
            let place = self.method.map_or(String::new(), |_| format!(" at index {index} (from 0)"));
            let value = format_args!("{:?}{place}", self.masks[index]);
            return Err(Error::setting("mask_length", value, format!("from 2 to {LONGEST_MASK} here")));
        }
        let weights = self.masks.iter().sum::<f64>().max(self.samples as f64) as usize;
        require(
            weights <= MOST_VALUES / 2,
            "the sum of the masks",
            weights,
            "at most 2^26, as must the size",
        )?;
        self.shape.validate()
    }

    /// The whole filter w of a mask length, centred.
    ///
    /// # Errors
    /// If the shape is invalid, or the mask length is not from 2 to 32768.
    pub fn taps(shape: &Shape, scaling: Scaling, mask_length: f64) -> Result<Vec<f64>> {
        Self::fixed(2, mask_length).validate()?;
        let side = Filter::new(shape, scaling, mask_length, 1)?.unwrapped_taps(usize::MAX);
        Ok(side[1..].iter().rev().chain(&side).copied().collect())
    }

    /// Each row of W, or for SALIF of K, before the boundary has folded it.
    ///
    /// # Errors
    /// If a mask length, the size or the boundary is out of range.
    pub fn weights(&self) -> Result<Vec<Weights>> {
        self.validate()?;
        if self.method == Some(LocalMethod::Resampled) {
            return Clock::new(&self.masks, self.boundary).weights(&self.shape, self.scaling);
        }
        let mut known = HashMap::new();
        let row = |sample: usize| {
            let mask = self.masks[sample.min(self.masks.len() - 1)];
            let taps = known
                .entry(mask.to_bits())
                .or_insert_with(|| Self::taps(&self.shape, self.scaling, mask).map(Into::into));
            taps.clone()
                .map(|taps: std::sync::Arc<[f64]>| (sample as isize - (taps.len() / 2) as isize, taps))
        };
        (0..self.samples).map(row).collect()
    }

    /// s<sub>m</sub> by an engine, in one go. Resampled IF is put on an even grid of its clock and back, so it agrees
    /// with its matrix only to the error of that interpolation, which is small for a smooth signal and long masks.
    ///
    /// # Errors
    /// For ALIF and SALIF, which are no fixed filter in any clock, or if the engine refuses.
    pub fn sifted_by(&self, engine: &dyn Engine, signal: &[f64], steps: usize) -> Result<Vec<f64>> {
        self.suit(signal, 0)?;
        let sift = |signal: &[f64], mask_length: f64, boundary: Boundary| {
            let settings = Settings::paper().with_shape(self.shape.clone()).with_scaling(self.scaling);
            let settings =
                settings.with_boundary(boundary).with_schedule(&Schedule::from_iter([(mask_length, steps)]));
            engine.decompose(signal, &settings)
        };
        match self.method {
            Some(LocalMethod::Alif | LocalMethod::Salif) => {
                Err(Error::Unsupported { engine: engine.name(), feature: "ALIF or SALIF in one go" })
            }
            _ if steps == 0 => Ok(signal.into()),
            None => Ok(sift(signal, self.masks[0], self.boundary)?.row(0).into()),
            Some(LocalMethod::Resampled) if self.boundary == Boundary::Zero => Err(Error::Unsupported {
                engine: engine.name(),
                feature: "Resampled IF between zeros in one go",
            }),
            Some(LocalMethod::Resampled) => {
                let (period, clock) = (
                    crate::boundary::sifted_period(signal, 1.0, self.boundary)?.0,
                    Clock::new(&self.masks, self.boundary),
                );
                let (even, mask_length) = clock.evenly(&period, LEAST_EVEN_MASK)?;
                let trend = clock.unevenly(sift(&even, mask_length, Boundary::Periodic)?.trend());
                Ok(period
                    .iter()
                    .zip(trend)
                    .take(self.samples)
                    .map(|(sample, trend)| sample - trend)
                    .collect())
            }
        }
    }

    /// Whether so many iterates of a signal can be had.
    #[doc(hidden)]
    pub fn suit(&self, signal: &[f64], steps: usize) -> Result<()> {
        crate::units::check_samples(signal, |_| false)?;
        require_length("samples", signal.len(), self.samples)?;
        self.validate()?;
        let most = MOST_VALUES / self.samples - 1;
        require(steps <= most, "steps", steps, &format!("at most {most}, since all iterates are kept"))
    }

    /// s₀ to s<sub>steps</sub>, where `step` gives each from the one before. Only ALIF can diverge, and
    /// is taken to do so once an iterate has twice the least norm so far.
    #[doc(hidden)]
    pub fn iterate(
        &self,
        signal: &[f64],
        steps: usize,
        mut step: impl FnMut(&[f64]) -> Vec<f64>,
    ) -> Result<Vec<Vec<f64>>> {
        self.suit(signal, steps)?;
        let may_diverge = self.method == Some(LocalMethod::Alif);
        let (mut iterates, mut least) = (vec![signal.to_vec()], f64::INFINITY);
        for index in 0..steps {
            if crate::numerics::is_abandoned() {
                return Err(Error::Cancelled);
            }
            let next = step(&iterates[index]);
            if may_diverge {
                let norm = next.iter().fold(f64::MIN_POSITIVE, |norm, sample| sample.hypot(norm));
                least = least.min(norm);
                if norm > 2.0 * least {
                    return Err(Error::Diverged { step: index + 1 });
                }
            }
            iterates.push(next);
        }
        Ok(iterates)
    }
}
