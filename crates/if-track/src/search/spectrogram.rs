//! The peaks of a Gaussian spectrogram, each as a linear chirp.
//!
//! The complex logarithm of a windowed linear chirp's spectrum is a parabola, so three bins give its frequency, chirp
//! rate, amplitude and phase.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use if_core::numerics::{fft_length, map_tasks, quantile};
use if_fft::plans::{Complex64, RealToComplex};

use crate::Result;

/// A frame is this many deviations of its window long, at which the side lobes are under 10⁻⁸ of the power.
const FRAME: usize = 8;

/// In bins. Nearer to zero or to Nyquist, a peak runs into its own image.
const MARGIN: usize = 3;

/// The background is this quantile of a tile of at least so many bins, which passes over the ridges in it.
const QUIET: f64 = 0.3;
const TILE: usize = 16;

/// A peak has this many times the background's power. Noise seldom has.
pub(super) const LEAST_HEIGHT: f64 = 4.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Peak {
    /// The middle of its frame.
    pub place: usize,
    /// The phase there, in turns, and its first two derivatives.
    pub turns: f64,
    pub frequency: f64,
    pub rate: f64,
    pub amplitude: f64,
    /// Its power over the background's.
    pub height: f64,
    /// The curvature of its amplitude's logarithm, in units of the window. Two oscillations in one peak make it large.
    pub impurity: f64,
}

pub(super) struct Spectrogram {
    /// The window's deviation, in samples.
    width: usize,
    /// From the middle outwards.
    window: Vec<f64>,
    transform: Arc<dyn RealToComplex<f64>>,
}

/// All that `work` finds at the widths that suit a record: from the shortest that leaves any bins, doubling, to a sixth
/// of its length.
pub(super) fn at_each_width<T: Send>(
    samples: usize,
    work: impl Fn(usize) -> Result<Vec<T>> + Sync + Send,
) -> Result<Vec<T>> {
    let longest = fft_length(samples / 7, &[1, 3, 5, 7]);
    let mut widths: Vec<_> =
        (2..).map(|power| 1 << power).take_while(|width| 4 * width <= 3 * longest).collect();
    widths.extend((6 * longest <= samples + longest / 2 && longest >= 4).then_some(longest));
    // A long frame and its plan take several times its length in memory, so those take turns.
    let (short, long) =
        widths.split_at(widths.partition_point(|width| FRAME * width <= (samples / 2).max(1 << 18)));
    let all =
        map_tasks(true, short, |&width| work(width)).into_iter().chain(long.iter().map(|&width| work(width)));
    Ok(all.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

impl Spectrogram {
    pub fn new(width: usize) -> Self {
        let window =
            (0..FRAME * width / 2).map(|t| (-0.5 * (t as f64 / width as f64).powi(2)).exp()).collect();
        Self { width, window, transform: if_fft::plans::real(FRAME * width).0 }
    }

    /// The middles of frames a width apart, of which two deviations lie within the record.
    pub fn places(&self, samples: usize) -> Vec<usize> {
        let count = ((samples + self.width / 2) / self.width).saturating_sub(3);
        (0..count).map(|frame| (samples - (count - 1) * self.width) / 2 + frame * self.width).collect()
    }

    /// Gives the peaks of each frame in turn, from slow to fast.
    pub fn each_frame(&self, signal: &[f64], places: &[usize], mut take: impl FnMut(&[Peak])) {
        let bins = self.window.len() + 1;
        // Frames share a background in blocks that fit the cache.
        let most = ((1 << 15) / bins).clamp(1, 64);
        let block = places.len().div_ceil(places.len().div_ceil(most).max(1)).max(1);
        let (mut frame, mut scratch) = (self.transform.make_input_vec(), self.transform.make_scratch_vec());
        let (mut spectra, mut powers) = (vec![Complex64::ZERO; block * bins], vec![0.0; block * bins]);
        let mut peaks = Vec::new();
        for places in places.chunks(block) {
            for (&place, spectrum) in places.iter().zip(spectra.chunks_mut(bins)) {
                self.fill(&mut frame, signal, place);
                let outcome = self.transform.process_with_scratch(&mut frame, spectrum, &mut scratch);
                outcome.expect("the buffers come from the plan");
            }
            let powers = &mut powers[..places.len() * bins];
            powers.iter_mut().zip(&spectra).for_each(|(power, bin)| *power = bin.norm_sqr());
            let least = least_powers(powers, bins);
            for ((&place, spectrum), powers) in
                places.iter().zip(spectra.chunks(bins)).zip(powers.chunks(bins))
            {
                peaks.clear();
                for (bin, (near, least)) in powers.windows(3).zip(&least[1..]).enumerate() {
                    if near[1] > *least && near[1] > near[0] && near[1] >= near[2] {
                        let peak = self.peak(&spectrum[bin..bin + 3], bin + 1);
                        peaks.extend(peak.map(|own| Peak {
                            place,
                            height: LEAST_HEIGHT * near[1] / least,
                            ..own
                        }));
                    }
                }
                take(&peaks);
            }
        }
    }

    /// With its middle first, so that phases refer to that.
    fn fill(&self, frame: &mut [f64], signal: &[f64], place: usize) {
        frame.fill(0.0);
        let (after, before) = frame.split_at_mut(self.window.len());
        for ((value, sample), weight) in after.iter_mut().zip(&signal[place..]).zip(&self.window) {
            *value = sample * weight;
        }
        let earlier = before.iter_mut().rev().zip(signal[..place].iter().rev());
        earlier.zip(&self.window[1..]).for_each(|((value, sample), weight)| *value = sample * weight);
    }

    /// `None` if these three bins are far from any chirp's.
    fn peak(&self, near: &[Complex64], bin: usize) -> Option<Peak> {
        let ln = |value: Complex64| Complex64::new(0.5 * value.norm_sqr().ln(), value.arg());
        // In radians per deviation.
        let (step, width) = (TAU / FRAME as f64, self.width as f64);
        let (up, down) = (ln(near[2] / near[1]), ln(near[1] / near[0]));
        // 1 − i·rate for a chirp of constant amplitude.
        let shape = -step * step / (up - down);
        let offset = shape * (up + down) / (2.0 * step);
        // A shorter window takes what sweeps faster.
        let is_chirp = (shape.re - 1.0).abs() < 1.0
            && shape.im.abs() < 4.0
            && offset.norm_sqr() < 2.0 * shape.norm_sqr();
        // The peak's value is the bin's, times the root of the shape and the exponential of this.
        let rise = is_chirp.then(|| offset * offset / (2.0 * shape))?;
        Some(Peak {
            turns: ((near[1] * (shape + shape.norm_sqr().sqrt())).arg() + rise.im) / TAU,
            frequency: (bin as f64 * step + offset.re) / (TAU * width),
            rate: -shape.im / (TAU * width * width),
            amplitude: (near[1].norm_sqr() * shape.norm_sqr().sqrt() * 2.0 / PI).sqrt() * rise.re.exp()
                / width,
            impurity: (shape.re - 1.0).abs() / (1.0 + 0.4 * shape.im.abs()),
            ..Peak::default()
        })
    }
}

/// What a peak must exceed in each bin, given the powers of some frames.
fn least_powers(powers: &[f64], bins: usize) -> Vec<f64> {
    let (mut least, mut cells) = (vec![f64::INFINITY; bins], Vec::new());
    let side_lobes =
        1e-7 * powers.iter().fold(f64::MIN_POSITIVE, |most, &power| if power > most { power } else { most });
    let (mut start, mut before) = (0, None);
    while start < bins {
        let length = TILE.max(start / 3);
        let end = if start + 2 * length > bins { bins } else { start + length };
        let (length, count) = (end - start, powers.len() / bins * (end - start));
        cells.clear();
        // Neighbours say much the same, so some hundred cells will do.
        let some = (0..count).step_by((count / 128) | 1);
        cells.extend(some.map(|cell| powers[cell / length * bins + start + cell % length]));
        let level = LEAST_HEIGHT * quantile(&mut cells, QUIET) / -(1.0 - QUIET).ln() + side_lobes;
        let (middle, (from, mut value)) = (start.midpoint(end), before.unwrap_or((0, level)));
        let growth = (level / value).powf(1.0 / (middle - from) as f64);
        for own in &mut least[from..middle] {
            (*own, value) = (value, value * growth);
        }
        least[middle..end].fill(level);
        (start, before) = (end, Some((middle, level)));
    }
    least[..MARGIN].fill(f64::INFINITY);
    least[bins - MARGIN..].fill(f64::INFINITY);
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_linear_chirp_gives_its_phase_frequency_rate_and_amplitude() {
        let turns = |t: f64| 0.3 + 0.11 * t + 1e-4 * t * t;
        let (signal, mut found): (Vec<f64>, _) =
            ((0..400).map(|t| 2.5 * (TAU * turns(f64::from(t))).cos()).collect(), Vec::new());
        Spectrogram::new(32).each_frame(&signal, &[200], |peaks| found.extend_from_slice(peaks));
        let [peak] = found[..] else { panic!("{} peaks", found.len()) };
        let lead = peak.turns - turns(200.0);
        assert!(
            (lead - lead.round()).abs() < 1e-3 && (peak.amplitude - 2.5).abs() < 0.01 && peak.impurity < 0.01
        );
        assert!((peak.frequency - 0.15).abs() < 1e-5 && (peak.rate / 2e-4 - 1.0).abs() < 0.01);
    }
}
