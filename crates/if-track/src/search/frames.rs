//! Short-time spectra, plain and chirped, at many window lengths.

use std::f64::consts::PI;
use std::sync::Arc;

use if_fft::plans::{Complex64, Fft};

use crate::carrier::cos_sin;

/// The window's main lobe is this wide, so what is slower cannot be told from the trend.
pub(super) const LOWEST_BIN: usize = 3;

/// Frames per window length.
pub(super) const OVERLAP: usize = 8;

const SHORTEST: usize = 32;

/// Window lengths double. In a record of more samples, where these spectra are most of the work, they quadruple.
const LONG: usize = 1 << 15;

/// The spectra at one window length.
pub(super) struct Frames {
    transform: Arc<dyn Fft<f64>>,
    window: Vec<f64>,
    /// A shorter one, if the window does not fit in the record.
    taper: Option<Vec<f64>>,
}

/// Space for one frame's transform.
struct Frame<'a> {
    frames: &'a Frames,
    /// Its samples, and then their spectrum.
    values: Vec<Complex64>,
    working: Vec<Complex64>,
}

/// A frame that is chirped more and more steeply.
pub(super) struct Chirped<'a> {
    frame: Frame<'a>,
    /// What undoes a rise of one bin per frame.
    chirp: Vec<Complex64>,
    /// The samples that lie in the record, and where in the frame they begin.
    inside: Vec<Complex64>,
    before: usize,
}

/// From the shortest window to one that is longer than the record, since it is only half as wide as long.
pub(super) fn plans(samples: usize) -> Vec<Frames> {
    let (step, limit) = if samples > LONG { (2, 2 * samples) } else { (1, 3 * samples) };
    let longest = (limit.next_power_of_two() / 2).max(SHORTEST);
    let mut lengths: Vec<usize> =
        (0..).map(|count| longest >> (step * count)).take_while(|&length| length > SHORTEST).collect();
    lengths.push(SHORTEST);
    let frames = |length: usize| Frames {
        transform: if_fft::plans::forward(length),
        window: window(length).collect(),
        taper: (length > samples).then(|| window(samples).collect()),
    };
    lengths.into_iter().rev().map(frames).collect()
}

/// cos⁴, with a norm of 1, so that white noise has its variance as its power.
fn window(length: usize) -> impl Iterator<Item = f64> {
    let scale = (128.0 / 35.0 / length as f64).sqrt();
    (0..length).map(move |index| scale * (PI * (index as f64 + 0.5) / length as f64).sin().powi(4))
}

impl Frames {
    pub fn length(&self) -> usize {
        self.transform.len()
    }

    fn frame(&self) -> Frame<'_> {
        let zeros = |length: usize| vec![Complex64::ZERO; length];
        Frame {
            frames: self,
            values: zeros(self.length()),
            working: zeros(self.transform.get_inplace_scratch_len()),
        }
    }

    #[inline(always)]
    pub fn chirped(&self) -> Chirped<'_> {
        let mut chirp = vec![Complex64::ZERO; self.length()];
        for (index, value) in chirp.iter_mut().enumerate() {
            let share = index as f64 / self.window.len() as f64 - 0.5;
            let (cos, sin) = cos_sin(0.5 * OVERLAP as f64 * share * share);
            *value = Complex64::new(cos, -sin);
        }
        Chirped { frame: self.frame(), chirp, inside: Vec::with_capacity(self.length()), before: 0 }
    }

    /// The powers up to Nyquist of frames that cover the record, one after another. No window passes an end.
    pub fn plain_powers(&self, signal: &[f64]) -> Vec<f32> {
        let (half, width) = (self.length() / 2, self.length().min(signal.len()));
        let (steps, mut frame) = ((3 * (signal.len() - width)).div_ceil(width), self.frame());
        let mut powers = Vec::with_capacity((steps + 1) * half);
        for step in 0..=steps {
            let start = ((signal.len() - width) as f64 * step as f64 / steps.max(1) as f64) as usize;
            let tapered = self.taper.as_ref().unwrap_or(&self.window).iter().zip(&signal[start..]);
            let spectrum =
                frame.spectrum(0, tapered.map(|(weight, sample)| Complex64::from(weight * sample)));
            powers.extend(spectrum[..half].iter().map(|bin| bin.norm_sqr() as f32));
        }
        powers
    }
}

impl Frame<'_> {
    /// Of the samples `inside`, with zeros `before` and after them.
    #[inline(always)]
    fn spectrum(&mut self, before: usize, inside: impl ExactSizeIterator<Item = Complex64>) -> &[Complex64] {
        self.values[..before].fill(Complex64::ZERO);
        self.values[before + inside.len()..].fill(Complex64::ZERO);
        self.values[before..].iter_mut().zip(inside).for_each(|(value, sample)| *value = sample);
        self.frames.transform.process_with_scratch(&mut self.values, &mut self.working);
        &self.values
    }
}

impl Chirped<'_> {
    /// Takes the samples about `centre`, without a chirp. The signal is zero beyond its ends.
    #[inline(always)]
    pub fn take(&mut self, signal: &[f64], centre: usize) {
        let half = self.chirp.len() / 2;
        self.before = half.saturating_sub(centre);
        let samples = self.frame.frames.window[self.before..]
            .iter()
            .zip(&signal[centre.saturating_sub(half).min(signal.len())..]);
        self.inside.clear();
        self.inside.extend(samples.map(|(weight, sample)| Complex64::from(weight * sample)));
    }

    /// Undoes a rise of one more bin per frame.
    #[inline(always)]
    pub fn steepen(&mut self) {
        self.inside.iter_mut().zip(&self.chirp[self.before..]).for_each(|(value, turn)| *value *= turn);
    }

    #[inline(always)]
    pub fn spectrum(&mut self) -> &[Complex64] {
        self.frame.spectrum(self.before, self.inside.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_over_the_start_is_chirped_as_if_zeros_stood_before_it() {
        let frames = &plans(2000)[0];
        let signal: Vec<f64> = (0..2000).map(|index| (0.7 * f64::from(index)).sin()).collect();
        let padded = [vec![0.0; frames.length()], signal.clone()].concat();
        let steepened = |signal: &[f64], centre: usize| {
            let mut frame = frames.chirped();
            frame.take(signal, centre);
            (0..3).for_each(|_| frame.steepen());
            frame.spectrum().to_vec()
        };
        let (found, expected) = (steepened(&signal, 2), steepened(&padded, frames.length() + 2));
        assert!(found.iter().zip(&expected).all(|(found, expected)| (found - expected).norm() < 1e-12));
    }
}
