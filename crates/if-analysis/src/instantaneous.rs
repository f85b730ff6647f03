//! Amplitude and frequency at each sample, from the analytic signal.

use std::f64::consts::TAU;

use if_core::support::{predicted_period, zeroed};
use if_core::{Error, Result};
use if_plans::{Complex64, FftError};

use crate::{check_finite, peak};

/// An IMF as a tone that changes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Instantaneous {
    /// The envelope, in the IMF's units.
    pub amplitude: Vec<f64>,
    /// In cycles per sample, from 0 to ½. Where the phase runs backwards, as it can while the
    /// amplitude is next to nothing, it is 0.
    pub frequency: Vec<f64>,
}

/// The modulus of the analytic signal, and the rate of its phase.
///
/// The IMF is first continued by prediction, because the Hilbert transform would spread the jump
/// between its ends far into it.
///
/// # Errors
/// If the IMF is empty or not finite.
pub fn instantaneous(imf: &[f64]) -> Result<Instantaneous> {
    check_finite(imf)?;
    let unit = peak(imf);
    let real: Vec<f64> = imf.iter().map(|sample| sample / unit).collect();
    let imaginary = hilbert(predicted_period(&real)?)?;
    let analytic = |index: usize| Complex64::new(real[index], imaginary[index]);
    let frequency = |index: usize| {
        let steps = index.max(1)..(index + 2).min(imf.len());
        let turn: Complex64 = steps.map(|to| analytic(to) * analytic(to - 1).conj()).sum();
        // Near half a turn per sample, the sign of the angle is a matter of round-off.
        let cycles = if turn.re < 0.0 { turn.arg().abs() } else { turn.arg().max(0.0) } / TAU;
        if turn.norm_sqr() > 0.0 { cycles } else { 0.0 }
    };
    Ok(Instantaneous {
        amplitude: (0..imf.len()).map(|index| unit * analytic(index).norm_sqr().sqrt()).collect(),
        frequency: (0..imf.len()).map(frequency).collect(),
    })
}

fn hilbert(mut period: Vec<f64>) -> Result<Vec<f64>> {
    let n = period.len();
    let failure = |error: FftError| Error::EngineFailed { engine: "fft", cause: error.to_string() };
    // Asking for the transforms' memory first turns an abort into an error.
    drop(zeroed(4 * n)?);
    let (forward, inverse) = if_plans::real(n);
    let mut spectrum = vec![Complex64::default(); n / 2 + 1];
    forward.process(&mut period, &mut spectrum).map_err(failure)?;
    for (k, bin) in spectrum.iter_mut().enumerate() {
        *bin = if k == 0 || 2 * k == n {
            Complex64::default()
        } else {
            Complex64::new(bin.im, -bin.re) / n as f64
        };
    }
    inverse.process(&mut spectrum, &mut period).map_err(failure)?;
    Ok(period)
}
