//! Iterative Filtering as the paper's Algorithm 2 writes it: s ← s − w ∗ s, step by step.
//!
//! An IMF costs O(n · l · m) for n samples, mask length l and m steps. This engine is the
//! reference to read and to benchmark against; for real work use `if-fft`.
//!
//! ```
//! use if_direct::{DirectEngine, Engine, Settings};
//!
//! let signal: Vec<f64> = (0..400).map(f64::from).map(|t| t.sin() + t / 100.0).collect();
//! let result = DirectEngine::new().decompose(&signal, &Settings::default())?;
//! assert!((result.trend()[200] - 2.0).abs() < 0.01);
//! # Ok::<(), if_direct::Error>(())
//! ```

mod adaptive;
mod average;
mod cost;
mod field_sifter;
mod iterates;

pub use adaptive::{AdaptiveImf, sift_adaptively};
use average::subtract_moving_average;
use if_core::engine::{Axes, Checkpoint, FieldSifter, Sifted, Sifter, StopTest, band_energies};
pub use if_core::{
    Boundary, Decomposer, Decomposition, EndReason, Engine, Error, Filter, Imf, JointRule, MaskRule, Preset,
    Progress, Result, Scaling, Schedule, Settings, Shape, StopReason, StopRule, a_priori_steps, engine,
    find_extrema, theory,
};
pub use iterates::iterates;

/// The convolution loop. It has no eigenvalues, so it refuses [`Settings::gamma`] and [`StopRule::Htfif`].
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct DirectEngine;

const NO_THRESHOLD: Error =
    Error::Unsupported { engine: "direct", feature: "the threshold gamma, which needs eigenvalues" };

impl DirectEngine {
    /// The engine has no settings and no state.
    pub fn new() -> Self {
        Self
    }
}

impl Engine for DirectEngine {
    fn name(&self) -> &'static str {
        "direct"
    }

    fn admit(&self, _period: usize, settings: &Settings) -> Result<()> {
        match settings.gamma {
            Some(_) => Err(NO_THRESHOLD),
            None if settings.has_htfif() => Err(Error::Unsupported {
                engine: "direct",
                feature: "the stop rule htfif, which needs eigenvalues",
            }),
            None => Ok(()),
        }
    }

    fn expected_seconds(&self, samples: usize, settings: &Settings) -> Option<f64> {
        settings.validate().ok().map(|()| cost::seconds(samples, settings))
    }

    fn open(&self, period: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        Ok(Box::new(DirectSifter { remainder: period.to_vec(), imf: Vec::new(), is_periodic: true }))
    }

    fn open_between_zeros(&self, signal: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        Ok(Box::new(DirectSifter { remainder: signal.to_vec(), imf: Vec::new(), is_periodic: false }))
    }

    fn open_field(&self, values: Vec<f64>, period: Axes) -> Result<Box<dyn FieldSifter + '_>> {
        Ok(Box::new(field_sifter::DirectFieldSifter {
            values: DirectSifter { remainder: values, imf: Vec::new(), is_periodic: true },
            period,
        }))
    }
}

struct DirectSifter {
    remainder: Vec<f64>,
    imf: Vec<f64>,
    /// Or else there are zeros past the ends.
    is_periodic: bool,
}

/// Subtracts the moving average from an iterate after so many steps, and gives the average's norm.
type Step<'a> = &'a mut dyn FnMut(&mut Vec<f64>, usize) -> Result<f64>;

impl DirectSifter {
    fn inner_loop(&mut self, test: &StopTest, step: Step) -> Result<Sifted> {
        self.imf.clone_from(&self.remainder);
        let mut before = norm(&self.imf);
        let mut steps = 0;
        loop {
            let change = step(&mut self.imf, steps)?;
            let after = norm(&self.imf);
            steps += 1;
            let reason = if test.negligible.is_some_and(|floor| after <= floor) {
                StopReason::Negligible
            } else if test.relative.is_some_and(|delta| change <= delta * before) {
                StopReason::Relative
            } else if test.absolute.is_some_and(|delta| change < delta) {
                StopReason::Absolute
            } else if steps >= test.max_steps {
                StopReason::MaxSteps
            } else {
                before = after;
                continue;
            };
            return Ok(Sifted::new(steps, change, before, reason));
        }
    }
}

impl Sifter for DirectSifter {
    fn sift(&mut self, filter: &Filter, test: &StopTest, checkpoint: Checkpoint) -> Result<Sifted> {
        let is_periodic = self.is_periodic;
        let taps = if is_periodic { filter.taps() } else { filter.unwrapped_taps(self.remainder.len()) };
        self.inner_loop(test, &mut |imf, steps| {
            subtract_moving_average(imf, &taps, is_periodic, &mut || checkpoint(steps))
        })
    }

    fn subtract(&mut self, gamma: Option<f64>) -> Result<()> {
        if gamma.is_some() {
            return Err(NO_THRESHOLD);
        }
        self.remainder.iter_mut().zip(self.imf.drain(..)).for_each(|(remainder, imf)| *remainder -= imf);
        Ok(())
    }

    fn read_remainder(&self, start: usize, out: &mut [f64]) {
        out.copy_from_slice(&self.remainder[start..][..out.len()]);
    }

    fn band_energies(&self, edges: &[usize]) -> Vec<f64> {
        band_energies(&self.remainder, edges)
    }
}

fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}
