//! Short-time spectra, plain and chirped, at many window lengths.

use std::f64::consts::PI;
use std::sync::Arc;

use if_plans::{Complex64, Fft};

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
    /// The window, or a shorter one that fits in the record.
    taper: Vec<Complex64>,
}

/// Space for one frame's transform.
pub(super) struct Scratch {
    frame: Vec<Complex64>,
    working: Vec<Complex64>,
}

/// From the shortest window to one that is longer than the record, since it is only half as wide as long.
pub(super) fn plans(samples: usize) -> Vec<Frames> {
    let (step, limit) = if samples > LONG { (2, 2 * samples) } else { (1, 3 * samples) };
    let longest = (limit.next_power_of_two() / 2).max(SHORTEST);
    let mut lengths: Vec<usize> =
        (0..).map(|count| longest >> (step * count)).take_while(|&length| length > SHORTEST).collect();
    lengths.push(SHORTEST);
    let frames = |length: usize| {
        let mut taper: Vec<Complex64> = window(length.min(samples)).map(Complex64::from).collect();
        taper.resize(length, Complex64::ZERO);
        Frames { transform: if_plans::forward(length), window: window(length).collect(), taper }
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

    pub fn scratch(&self) -> Scratch {
        let zeros = |length: usize| vec![Complex64::ZERO; length];
        Scratch { frame: zeros(self.length()), working: zeros(self.transform.get_inplace_scratch_len()) }
    }

    /// The window times the chirps that undo a rise of 0, 1, … `steepest` bins per frame.
    pub fn chirped_windows(&self, steepest: usize) -> Vec<Vec<Complex64>> {
        let (length, window) = (self.length() as f64, &self.window);
        let chirped = |slope: usize| {
            let point = |(index, weight): (usize, &f64)| {
                let share = index as f64 / length - 0.5;
                let (cos, sin) = cos_sin(0.5 * (slope * OVERLAP) as f64 * share * share);
                Complex64::new(weight * cos, -weight * sin)
            };
            window.iter().enumerate().map(point).collect()
        };
        (0..=steepest).map(chirped).collect()
    }

    /// The spectrum of the frame about `centre`. The signal is zero beyond its ends.
    #[inline(always)]
    pub fn spectrum<'a>(
        &self,
        signal: &[f64],
        centre: usize,
        window: &[Complex64],
        scratch: &'a mut Scratch,
    ) -> &'a [Complex64] {
        let half = self.length() / 2;
        let (before, samples) =
            (half.saturating_sub(centre), &signal[centre.saturating_sub(half).min(signal.len())..]);
        let inside = samples.len().min(self.length() - before);
        scratch.frame[..before].fill(Complex64::ZERO);
        scratch.frame[before + inside..].fill(Complex64::ZERO);
        for ((value, weight), sample) in
            scratch.frame[before..].iter_mut().zip(&window[before..]).zip(samples)
        {
            *value = weight * sample;
        }
        self.transform.process_with_scratch(&mut scratch.frame, &mut scratch.working);
        &scratch.frame
    }

    /// The powers up to Nyquist of frames that cover the record, one after another. No window passes an end.
    pub fn plain_powers(&self, signal: &[f64]) -> Vec<f32> {
        let (half, width) = (self.length() / 2, self.length().min(signal.len()));
        let (steps, mut scratch) = ((3 * (signal.len() - width)).div_ceil(width), self.scratch());
        let mut powers = Vec::with_capacity((steps + 1) * half);
        for step in 0..=steps {
            let start = ((signal.len() - width) as f64 * step as f64 / steps.max(1) as f64) as usize;
            let spectrum = self.spectrum(signal, start + half, &self.taper, &mut scratch);
            powers.extend(spectrum[..half].iter().map(|bin| bin.norm_sqr() as f32));
        }
        powers
    }
}
