//! What an engine provides. Only authors of engines need more than [`Engine`].
//!
//! An engine opens a [`Sifter`] on a signal, and the sifter takes IMFs out. All else is done for it: boundaries, masks,
//! joint channels and, in `iterfilt`, curves and seasons. Three things are optional, and refused by name without them: fields, the
//! boundary `zero`, and the thresholds that need eigenvalues. [`check`] tells whether an engine is right, and the
//! crate `own-engine` among the project's examples is a whole one.

mod conformance;
mod dft;
mod reference;

use crate::numerics::{map_tasks, zeroed};
use crate::theory::{MovingAverage, Multiplier};
use crate::{Decomposer, Decomposition, Error, Filter, Result, Settings};

pub use conformance::{Nonconformity, check};

pub use crate::decomposer::FirstRows;
pub use crate::field::{
    Axes, Corner, FieldFilter, FieldSifter, Rings, cell_count, cells, field_period,
    plain_ring_energies as ring_energies,
};
pub use crate::sifter::{Checkpoint, Sifted, Sifter};
pub use crate::signal::Rest;
pub use crate::stop::StopTest;
pub use crate::units::Units;
pub use dft::plain_band_energies as band_energies;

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

    /// Opens a sifter for [`Boundary::Zero`](crate::Boundary::Zero). Its W has the filter's
    /// [unwrapped taps](crate::Filter::unwrapped_taps), and sees nothing past the ends. By default, an engine has none.
    fn open_between_zeros(&self, signal: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        let _ = signal;
        Err(Error::Unsupported { engine: self.name(), feature: "the boundary zero" })
    }

    /// Opens a sifter on one period of a field, whose last axis runs fastest. By default, an engine has none.
    fn open_field(&self, values: Vec<f64>, period: Axes) -> Result<Box<dyn FieldSifter + '_>> {
        let _ = (values, period);
        Err(Error::Unsupported { engine: self.name(), feature: "fields" })
    }

    /// What gives Ws under ALIF and SALIF, which have no fast form. By default, the sum over each row's weights.
    fn multiplier(&self, average: &MovingAverage) -> Result<Multiplier> {
        average.multiplier()
    }

    /// Splits an image or a volume, whose last axis runs fastest in `values`. Each component has its shape.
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

    /// Decomposes equally long channels with shared masks and step counts, so that IMF k is the
    /// same band in each. See [`JointRule`](crate::JointRule).
    ///
    /// # Errors
    /// As [`decompose`](Self::decompose), and if the lengths differ.
    fn decompose_jointly(&self, channels: &[&[f64]], settings: &Settings) -> Result<Vec<Decomposition>> {
        Decomposer::new(self, channels, settings)?.run()
    }
}

/// Replaces `values` by (I − (I − W)ᵐ) of them: the trend that one IMF of this mask and so many steps leaves. Of the
/// settings, the boundary, the shape and the scaling count.
///
/// # Errors
/// If the mask is out of range, or as the engine or the checkpoint.
pub fn low_pass(
    engine: &dyn Engine,
    values: &mut [f64],
    settings: &Settings,
    (mask_length, steps): (f64, usize),
    checkpoint: Checkpoint,
) -> Result<Sifted> {
    let mut period = zeroed(settings.boundary.period(values.len()))?;
    period[..values.len()].copy_from_slice(values);
    let line = settings.boundary.extend(&mut period, values.len())?.line;
    let filter = Filter::new(&settings.shape, settings.scaling, mask_length, period.len())?;
    let mut sifter = engine.open(&period)?;
    let sifted = sifter.sift(&filter, &StopTest::after(steps), checkpoint)?;
    sifter.subtract(None)?;
    sifter.read_remainder(0, values);
    line.add_to(0, values);
    Ok(sifted)
}
