//! The spectrum of an IMF's envelope, in which a bearing's fault shows as the rate of its impacts.

use std::f64::consts::TAU;

use if_core::Result;
use if_core::numerics::zeroed;
use if_fft::plans;

use crate::{instantaneous, peak};

/// The window spreads what is left of the mean over so many bins.
const FIRST_BIN: usize = 3;

/// A picture shows this share of the energy.
const SHOWN: f64 = 0.98;

/// The amplitude spectrum of the envelope less its mean, under a Hann window.
///
/// ```
/// let wave = |period: f64, t: i32| (std::f64::consts::TAU * f64::from(t) / period).cos();
/// let imf: Vec<f64> = (0..1000).map(|t| (1.0 + 0.3 * wave(50.0, t)) * wave(5.0, t)).collect();
/// let (frequency, amplitude) = if_analysis::EnvelopeSpectrum::of(&imf)?.peak().unwrap();
/// assert!(frequency == 1.0 / 50.0 && (amplitude - 0.3).abs() < 0.001);
/// # Ok::<(), if_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct EnvelopeSpectrum {
    /// At 0, 1, 2 and so on cycles in the record, up to Nyquist.
    pub amplitudes: Vec<f64>,
    /// The record's length.
    pub samples: usize,
}

impl EnvelopeSpectrum {
    /// # Errors
    /// If the IMF is empty or not finite.
    pub fn of(imf: &[f64]) -> Result<Self> {
        let (mut envelope, samples) = (instantaneous(imf)?.amplitude, imf.len());
        let (unit, window) =
            (peak(&envelope), |index: usize| 1.0 - (TAU * index as f64 / samples as f64).cos());
        let weighted = envelope.iter().enumerate().map(|(index, own)| own / unit * window(index));
        let mean = weighted.sum::<f64>() / samples as f64;
        envelope.iter_mut().enumerate().for_each(|(index, own)| *own = (*own / unit - mean) * window(index));
        let (forward, _) = plans::real(samples);
        let (mut spectrum, mut amplitudes) = (forward.make_output_vec(), zeroed(samples / 2 + 1)?);
        forward.process(&mut envelope, &mut spectrum).expect("the plan is of this length");
        amplitudes
            .iter_mut()
            .zip(spectrum)
            .for_each(|(own, bin)| *own = 2.0 * bin.norm() / samples as f64 * unit);
        Ok(Self { amplitudes, samples })
    }

    /// The frequency of the highest peak, in cycles per sample, and its amplitude.
    pub fn peak(&self) -> Option<(f64, f64)> {
        let (bin, &amplitude) =
            self.amplitudes.iter().enumerate().skip(FIRST_BIN).max_by(|a, b| a.1.total_cmp(b.1))?;
        (amplitude > 0.0).then_some((bin as f64 / self.samples as f64, amplitude))
    }

    /// The first bins, which hold nearly all the energy and half as many again as lead to the peak.
    pub fn shown(&self) -> &[f64] {
        let (unit, all) = (peak(&self.amplitudes), &self.amplitudes);
        let energies = || all.iter().map(|own| (own / unit).powi(2));
        let mut left = SHOWN * energies().sum::<f64>();
        let most = energies().take_while(|own| (left -= own, left).1 > 0.0).count();
        let to_peak = self.peak().map_or(0.0, |own| 1.5 * own.0 * self.samples as f64) as usize;
        &all[..(most.max(to_peak) + FIRST_BIN).min(all.len())]
    }
}
