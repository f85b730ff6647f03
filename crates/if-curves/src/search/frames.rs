//! Short-time spectra, plain and chirped, at many window lengths.

use std::f64::consts::PI;
use std::ops::Range;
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
    /// A shorter one, if the window does not fit in the record.
    taper: Option<Vec<f64>>,
}

/// One frame, with space for its transform.
pub(super) struct Frame<'a> {
    frames: &'a Frames,
    values: Vec<Complex64>,
    /// Where they are not zero.
    inside: Range<usize>,
    spectrum: Vec<Complex64>,
    working: Vec<Complex64>,
}

/// From the shortest window to one that is longer than the record, since it is only half as wide as long.
pub(super) fn plans(samples: usize) -> Vec<Frames> {
    let (step, limit) = if samples > LONG { (2, 2 * samples) } else { (1, 3 * samples) };
    let longest = (limit.next_power_of_two() / 2).max(SHORTEST);
    let mut lengths: Vec<usize> =
        (0..).map(|count| longest >> (step * count)).take_while(|&length| length > SHORTEST).collect();
    lengths.push(SHORTEST);
    let frames = |length: usize| Frames {
        transform: if_plans::forward(length),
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

    pub fn frame(&self) -> Frame<'_> {
        let zeros = |length: usize| vec![Complex64::ZERO; length];
        let (length, working) = (self.length(), zeros(self.transform.get_immutable_scratch_len()));
        Frame { frames: self, values: zeros(length), inside: 0..0, spectrum: zeros(length), working }
    }

    /// What undoes a rise of one bin per frame.
    #[inline(always)]
    pub fn chirp(&self) -> Vec<Complex64> {
        let mut chirp = vec![Complex64::ZERO; self.length()];
        for (index, value) in chirp.iter_mut().enumerate() {
            let share = index as f64 / self.window.len() as f64 - 0.5;
            let (cos, sin) = cos_sin(0.5 * OVERLAP as f64 * share * share);
            *value = Complex64::new(cos, -sin);
        }
        chirp
    }

    /// The powers up to Nyquist of frames that cover the record, one after another. No window passes an end.
    pub fn plain_powers(&self, signal: &[f64]) -> Vec<f32> {
        let (half, width) = (self.length() / 2, self.length().min(signal.len()));
        let (steps, mut frame) = ((3 * (signal.len() - width)).div_ceil(width), self.frame());
        let mut powers = Vec::with_capacity((steps + 1) * half);
        for step in 0..=steps {
            let start = ((signal.len() - width) as f64 * step as f64 / steps.max(1) as f64) as usize;
            frame.fill(&signal[start..], 0, self.taper.as_ref().unwrap_or(&self.window));
            powers.extend(frame.spectrum()[..half].iter().map(|bin| bin.norm_sqr() as f32));
        }
        powers
    }
}

impl Frame<'_> {
    /// Takes the samples about `centre`. The signal is zero beyond its ends.
    #[inline(always)]
    pub fn take(&mut self, signal: &[f64], centre: usize) {
        let half = self.values.len() / 2;
        let samples = &signal[centre.saturating_sub(half).min(signal.len())..];
        self.fill(samples, half.saturating_sub(centre), &self.frames.window);
    }

    #[inline(always)]
    fn fill(&mut self, samples: &[f64], before: usize, window: &[f64]) {
        self.inside = before..window.len().min(before + samples.len());
        self.values[..before].fill(Complex64::ZERO);
        self.values[self.inside.end..].fill(Complex64::ZERO);
        for ((value, weight), sample) in self.values[before..].iter_mut().zip(&window[before..]).zip(samples)
        {
            *value = Complex64::from(weight * sample);
        }
    }

    /// Multiplies it by the [chirp](Frames::chirp) once more.
    #[inline(always)]
    pub fn steepen(&mut self, chirp: &[Complex64]) {
        let inside = self.inside.clone();
        self.values[inside.clone()].iter_mut().zip(&chirp[inside]).for_each(|(value, turn)| *value *= turn);
    }

    pub fn spectrum(&mut self) -> &[Complex64] {
        self.frames.transform.process_immutable_with_scratch(
            &self.values,
            &mut self.spectrum,
            &mut self.working,
        );
        &self.spectrum
    }
}
