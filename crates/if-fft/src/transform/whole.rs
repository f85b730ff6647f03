//! A short real transform: `realfft` in one piece, on one thread.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use if_core::{Error, Result};
use pulp::c64;

use super::Bins;
use crate::FftEngine;
use crate::plans::{ComplexToReal, FftError, RealToComplex};

pub(super) struct Whole {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Whole {
    pub fn new(len: usize) -> Self {
        let (forward, inverse) = crate::plans::real(len);
        Self { forward, inverse }
    }

    /// Writes the DFT times `scale`.
    pub fn forward(
        &self,
        engine: &FftEngine,
        signal: &[f64],
        scale: f64,
        re: &mut [f64],
        im: &mut [f64],
    ) -> Result<()> {
        let mut input = engine.scratch.take(signal.len())?;
        input.copy_from_slice(signal);
        let mut work = engine.scratch.take(2 * (self.forward.get_scratch_len() + re.len()))?;
        let (scratch, spectrum) =
            bytemuck::cast_slice_mut(&mut work).split_at_mut(self.forward.get_scratch_len());
        self.forward.process_with_scratch(&mut input, spectrum, scratch).map_err(failure)?;
        for ((re, im), bin) in re.iter_mut().zip(im).zip(&*spectrum) {
            (*re, *im) = (bin.re * scale, bin.im * scale);
        }
        Ok(())
    }

    pub fn inverse(&self, engine: &FftEngine, bins: Bins, signal: &mut [f64]) -> Result<()> {
        let len = signal.len();
        let mut work = engine.scratch.take(2 * (self.inverse.get_scratch_len() + len / 2 + 1))?;
        let (scratch, spectrum) =
            bytemuck::cast_slice_mut::<_, c64>(&mut work).split_at_mut(self.inverse.get_scratch_len());
        let (live, dead) = spectrum.split_at_mut(bins.re.len().min(len / 2 + 1));
        let scale = (2.0 * len as f64).sqrt().recip();
        for ((bin, re), im) in live.iter_mut().zip(bins.re).zip(bins.im) {
            *bin = c64::new(re * scale, im * scale);
        }
        dead.fill(c64::default());
        for bin in super::unpaired_bins(len) {
            spectrum[bin] = c64::from(SQRT_2 * spectrum[bin].re);
        }
        self.inverse.process_with_scratch(spectrum, signal, scratch).map_err(failure)
    }
}

fn failure(error: FftError) -> Error {
    Error::EngineFailed { engine: "fft", cause: error.to_string() }
}
