//! Amplitude, frequency and phase at each sample, from the analytic signal.

use std::f64::consts::{PI, TAU};

use if_core::boundary::with_predicted_period;
use if_core::numerics::{PARALLEL_SAMPLES, map_tasks, remembered, zeroed};
use if_core::{Result, vectorised};
use if_fft::Hilbert;

use crate::angle::cycles_turned;
use crate::{check_length, checked_peak};

/// Samples that stay in the first-level cache.
const TILE: usize = 256;

/// Of the slower end. A bridge of so many fades too slowly for the transform to see it.
const BRIDGE_CYCLES: usize = 256;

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
    let mut local = Instantaneous { amplitude: zeroed(imf.len())?, frequency: zeroed(imf.len())? };
    instantaneous_into(imf, 1.0, &mut local.amplitude, &mut local.frequency)?;
    Ok(local)
}

/// As [`instantaneous`], into slices of your own, for samples at this `rate`.
///
/// # Errors
/// If the IMF is empty or not finite, or a slice is not as long as it.
#[doc(hidden)]
pub fn instantaneous_into(
    imf: &[f64],
    rate: f64,
    amplitude: &mut [f64],
    frequency: &mut [f64],
) -> Result<()> {
    let unit = checked_peak(imf)?;
    check_length(amplitude, imf.len()).and(check_length(frequency, imf.len()))?;
    if let [only] = imf {
        (amplitude[0], frequency[0]) = (only.abs(), 0.0);
        return Ok(());
    }
    with_hilbert_transform(imf, unit, |early| {
        let analytic = Analytic { real: imf, early, unit, rate };
        let chunks =
            amplitude.chunks_mut(PARALLEL_SAMPLES / 2).zip(frequency.chunks_mut(PARALLEL_SAMPLES / 2));
        map_tasks(imf.len() >= PARALLEL_SAMPLES, chunks.enumerate(), |(chunk, (amplitude, frequency))| {
            for (tile, (amplitude, frequency)) in
                amplitude.chunks_mut(TILE).zip(frequency.chunks_mut(TILE)).enumerate()
            {
                vectorised!(analytic.describe(
                    chunk * PARALLEL_SAMPLES / 2 + tile * TILE,
                    amplitude,
                    frequency
                ));
            }
        });
    })
}

/// The angle of the analytic signal in radians, unwrapped from between −π and π at the first sample.
/// The IMF is its [amplitude](instantaneous) times the cosine of this.
///
/// ```
/// let imf: Vec<f64> = (0..1000).map(|t| (0.3 * f64::from(t) + 1.0).cos()).collect();
/// assert!((if_analysis::phase(&imf)?[500] - 151.0).abs() < 0.001);
/// # Ok::<(), if_core::Error>(())
/// ```
///
/// # Errors
/// If the IMF is empty or not finite.
pub fn phase(imf: &[f64]) -> Result<Vec<f64>> {
    let unit = checked_peak(imf)?;
    if let [only] = imf {
        return Ok(vec![0f64.atan2(*only)]);
    }
    let mut phases = zeroed(imf.len())?;
    with_hilbert_transform(imf, unit, |early| {
        phases[0] = early[early.len() - 1];
        phases[1..].copy_from_slice(&early[..imf.len() - 1]);
    })?;
    let chunks = phases.chunks_mut(PARALLEL_SAMPLES / 2).zip(imf.chunks(PARALLEL_SAMPLES / 2));
    map_tasks(imf.len() >= PARALLEL_SAMPLES, chunks, |(phases, imf)| {
        phases.iter_mut().zip(imf).for_each(|(phase, sample)| *phase = phase.atan2(sample / unit));
    });
    let (mut turns, mut previous) = (0.0, phases[0]);
    for phase in &mut phases {
        // Near Nyquist, a step of about half a turn is one forwards.
        turns += f64::from(*phase - previous < -PI / 2.0) - f64::from(*phase - previous >= 1.5 * PI);
        previous = *phase;
        *phase += TAU * turns;
    }
    Ok(phases)
}

/// Gives `work` the transform over `unit`, one sample early, on a period that begins with the IMF.
fn with_hilbert_transform(imf: &[f64], unit: f64, work: impl FnOnce(&[f64])) -> Result<()> {
    let crosses = |pair: &[f64]| (pair[0] > 0.0) != (pair[1] > 0.0);
    let mut crossings = imf.windows(2).enumerate().filter(|own| crosses(own.1)).map(|own| own.0);
    let (early, late) = (crossings.nth(2 * BRIDGE_CYCLES), crossings.nth_back(2 * BRIDGE_CYCLES));
    let enough = early.zip(late).map_or(usize::MAX, |(early, late)| early.max(imf.len() - late));
    with_predicted_period(imf, unit, enough, |period| {
        remembered(period.len(), (), || Hilbert::new(period.len() / 2)).apply(period);
        work(period);
    })
}

struct Analytic<'a> {
    real: &'a [f64],
    /// The imaginary part over `unit`, one sample early, on the whole period.
    early: &'a [f64],
    unit: f64,
    rate: f64,
}

impl Analytic<'_> {
    /// For at most a tile. The phase's rate is that of the sum of the turns to and from a sample.
    #[inline(always)]
    fn describe(&self, start: usize, amplitude: &mut [f64], frequency: &mut [f64]) {
        // With a neighbour at each side, which is zero past the ends.
        let (len, scale) = (amplitude.len().min(TILE), self.unit.recip());
        let (mut re, mut im) = ([0.0; TILE + 2], [0.0; TILE + 2]);
        let (first, end) = (start.saturating_sub(1), (start + len + 1).min(self.real.len()));
        let at = first + 1 - start;
        re[at..].iter_mut().zip(&self.real[first..end]).for_each(|(re, sample)| *re = sample * scale);
        im[at] = self.early[first.checked_sub(1).unwrap_or(self.early.len() - 1)];
        im[at + 1..][..end - first - 1].copy_from_slice(&self.early[first..end - 1]);

        // Whole tiles, in loops of their own, which the compiler vectorises.
        let (mut moduli, mut along, mut across) = ([0.0; TILE], [0.0; TILE], [0.0; TILE]);
        for i in 0..TILE {
            let (x, y) = (re[i + 1], im[i + 1]);
            moduli[i] = self.unit * (x * x + y * y).sqrt();
            along[i] = x * (re[i] + re[i + 2]) + y * (im[i] + im[i + 2]);
            across[i] = y * (re[i] - re[i + 2]) - x * (im[i] - im[i + 2]);
        }
        amplitude.copy_from_slice(&moduli[..len]);
        frequency
            .iter_mut()
            .zip(&cycles_turned(&along, &across))
            .for_each(|(out, cycles)| *out = cycles * self.rate);
    }
}
