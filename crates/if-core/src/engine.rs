//! What an engine provides. Only authors of engines need more than [`Engine`].

use crate::field::{Axes, FieldSifter};
use crate::support::map_tasks;
use crate::{Decomposer, Decomposition, Error, Filter, Result, Settings, StopReason};

/// A way of computing (I − W)<sup>m</sup> s.
///
/// The trait is object safe, so a program can pick its engine at run time. An engine may keep
/// plans and scratch space, so reuse it from signal to signal. Large jobs run on the current
/// rayon pool, and the result is the same to the bit on any number of threads.
pub trait Engine: Send + Sync {
    /// A short lower-case name, such as `fft`.
    fn name(&self) -> &'static str;

    /// Refuses a job before any work is done on it.
    fn admit(&self, period: usize, settings: &Settings) -> Result<()> {
        let _ = (period, settings);
        Ok(())
    }

    /// Roughly the most bytes that a sifter on a period of this length holds. By default, three
    /// copies of the period.
    fn memory(&self, period: usize) -> usize {
        period.saturating_mul(3 * size_of::<f64>())
    }

    /// Roughly the seconds that a channel takes on an ordinary core, if the engine is one that can
    /// keep its user waiting. By default, `None`.
    fn expected_seconds(&self, samples: usize, settings: &Settings) -> Option<f64> {
        let _ = (samples, settings);
        None
    }

    /// Opens a sifter whose remainder is `period`: one whole period of the extended signal.
    fn open(&self, period: &[f64]) -> Result<Box<dyn Sifter + '_>>;

    /// Opens a sifter on one period of a field. By default, an engine has none. Not part of the public API.
    #[doc(hidden)]
    fn open_field(&self, values: Vec<f64>, period: Axes) -> Result<Box<dyn FieldSifter + '_>> {
        let _ = (values, period);
        Err(Error::Unsupported { engine: self.name(), feature: "fields" })
    }

    /// Splits an image or a volume, whose last axis runs fastest in `values`. Each row has its shape.
    ///
    /// ```
    /// use if_core::{Engine, Settings};
    ///
    /// let wave = |cell: i32| (1.1 * f64::from(cell / 20) + 0.9 * f64::from(cell % 20)).cos();
    /// let image: Vec<f64> = (0..16 * 20).map(|cell| wave(cell) + f64::from(cell / 20)).collect();
    /// let result = if_direct::DirectEngine::new().decompose_field(&image, &[16, 20], &Settings::default())?;
    /// assert!((result.row(0)[170] - wave(170)).abs() < 0.05);
    /// # Ok::<(), if_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Decomposer::for_field`].
    fn decompose_field(&self, values: &[f64], shape: &[usize], settings: &Settings) -> Result<Decomposition> {
        Ok(Decomposer::for_field(self, &[values], shape, settings)?.run()?.swap_remove(0))
    }

    /// Splits `signal` into IMFs and a trend. [`Decomposer`] does so one IMF at a time.
    ///
    /// # Errors
    /// If the signal is empty or not finite, a setting is out of range, or the engine refuses.
    fn decompose(&self, signal: &[f64], settings: &Settings) -> Result<Decomposition> {
        Ok(Decomposer::new(self, &[signal], settings)?.run()?.swap_remove(0))
    }

    /// Decomposes signals of any lengths independently and in parallel, sharing plans.
    /// One signal's error does not stop the others.
    fn decompose_batch(&self, signals: &[&[f64]], settings: &Settings) -> Vec<Result<Decomposition>> {
        map_tasks(true, signals, |signal| self.decompose(signal, settings))
    }

    /// Decomposes equally long channels with shared curves, masks and step counts, so that IMF k is the
    /// same band in each. See [`JointRule`](crate::JointRule).
    ///
    /// # Errors
    /// As [`decompose`](Self::decompose), and if the lengths differ.
    fn decompose_jointly(&self, channels: &[&[f64]], settings: &Settings) -> Result<Vec<Decomposition>> {
        Decomposer::new(self, channels, settings)?.run()
    }
}

/// Holds the remainder s₀ of one channel, in any form, and takes IMFs out of it.
pub trait Sifter: Send + Sync {
    /// The inner loop: finds the first m ≥ 1 at which s<sub>m</sub> = (I − W)<sup>m</sup> s₀ meets
    /// `test`. The remainder stays as it is, so a later call may sift it again.
    ///
    /// A slow engine calls `checkpoint` often with the steps done, and passes its error on.
    fn sift(&mut self, filter: &Filter, test: &StopTest, checkpoint: Checkpoint) -> Result<Sifted>;

    /// Takes the IMF of the latest [`sift`](Self::sift) out of the remainder. With a threshold γ,
    /// each eigenvector of which the IMF keeps at least 1 − γ goes to it whole.
    fn subtract(&mut self, gamma: Option<f64>) -> Result<()>;

    /// Writes samples `start..start + out.len()` of what [`subtract`](Self::subtract) left.
    fn read_remainder(&self, start: usize, out: &mut [f64]);

    /// The remainder's energy in each band of DFT bins `edges[i]..edges[i + 1]`, where the edges
    /// rise and are at most period / 2 + 1. A bin includes its mirror image, and all bins
    /// together hold ‖s₀‖².
    fn band_energies(&self, edges: &[usize]) -> Vec<f64>;
}

/// [`Engine::open`] of an engine that may itself be unsized.
pub(crate) type Opener<'a> = Box<dyn Fn(&[f64]) -> Result<Box<dyn Sifter + 'a>> + Send + Sync + 'a>;

pub(crate) type FieldOpener<'a> = dyn Fn(Vec<f64>, Axes) -> Result<Box<dyn FieldSifter + 'a>> + 'a;

/// Takes the number of steps done, and fails if the caller has cancelled.
pub type Checkpoint<'a> = &'a mut dyn FnMut(usize) -> Result<()>;

/// When the inner loop ends: at the first of these conditions, tried in this order, that holds.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct StopTest {
    /// ‖s<sub>m</sub>‖ is at most this: [`StopReason::Negligible`].
    pub negligible: Option<f64>,
    /// ‖s<sub>m</sub> − s<sub>m−1</sub>‖ / ‖s<sub>m−1</sub>‖ is at most this: [`StopReason::Relative`].
    pub relative: Option<f64>,
    /// ‖s<sub>m</sub> − s<sub>m−1</sub>‖ is under this: [`StopReason::Absolute`].
    pub absolute: Option<f64>,
    /// m has reached this: [`StopReason::MaxSteps`].
    pub max_steps: usize,
}

impl StopTest {
    /// Exactly this many steps, and at least one.
    pub fn after(steps: usize) -> Self {
        Self { negligible: None, relative: None, absolute: None, max_steps: steps.max(1) }
    }

    /// Whether the number of steps is known beforehand.
    pub fn is_fixed(&self) -> bool {
        *self == Self::after(self.max_steps)
    }
}

/// How an inner loop ended.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sifted {
    /// The number of steps, m.
    pub steps: usize,
    /// SD = ‖s<sub>m</sub> − s<sub>m−1</sub>‖ / ‖s<sub>m−1</sub>‖, or 0 if s<sub>m−1</sub> is zero.
    pub sd: f64,
    /// The condition that held.
    pub reason: StopReason,
}

impl Sifted {
    /// From the norms of the last step's change and of the iterate before it.
    pub fn new(steps: usize, change: f64, previous: f64, reason: StopReason) -> Self {
        Self { steps, sd: if previous > 0.0 { change / previous } else { 0.0 }, reason }
    }
}
