//! Ridges: peaks that predict each other from frame to frame (McAulay and Quatieri, 1986).

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use if_core::numerics::quantile;

use super::shape::{Shape, price};
use super::spectrogram::{LEAST_HEIGHT, Peak};
use crate::Tone;
use crate::knots::even_places;

/// Fewer peaks are one blob of noise.
pub(super) const FEWEST_PEAKS: usize = 3;

/// A peak goes on from one that predicts it this well, in radians per deviation of the window.
const LINK: f64 = 0.6;

/// Without noise, a peak that is less pure is two oscillations, or too quick a change for its window.
const PURE: f64 = 0.15;

#[derive(Clone)]
pub(super) struct Ridge {
    /// That of the window that found it.
    pub width: usize,
    /// In order, with their phases unwrapped. Where they are more than a width apart, a gap was bridged.
    pub peaks: Vec<Peak>,
}

/// Links the peaks of frames that come one after another.
pub(super) struct Linker {
    width: usize,
    /// From slow to fast, each with its last peak, which is not yet among the others.
    open: Vec<(Vec<Peak>, Peak)>,
    closed: Vec<Ridge>,
}

impl Linker {
    pub fn new(width: usize) -> Self {
        Self { width, open: Vec::new(), closed: Vec::new() }
    }

    pub fn add<'a>(&mut self, peaks: impl IntoIterator<Item = &'a Peak>) {
        let (width, mut next, mut index) = (self.width as f64, Vec::new(), 0);
        for &peak in peaks {
            // In radians per deviation of the window.
            let miss = |(_, last): &(_, Peak)| {
                let apart = peak.frequency - last.frequency - last.rate.midpoint(peak.rate) * width;
                TAU * width * (apart.abs() - 0.1 * width * last.rate.abs())
            };
            while self.open.get(index + 1).is_some_and(|own| {
                miss(own) < miss(&self.open[index]) || own.1.frequency < peak.frequency - 1.0 / width
            }) {
                index += 1;
            }
            next.push(match self.open.get_mut(index).filter(|own| own.1.height > 0.0 && miss(own) < LINK) {
                Some((peaks, last)) => {
                    peaks.push(*last);
                    let peak = peak.after(last);
                    last.height = 0.0;
                    (std::mem::take(peaks), peak)
                }
                None => (Vec::new(), peak),
            });
        }
        for (mut peaks, last) in std::mem::replace(&mut self.open, next) {
            if peaks.len() + 1 >= FEWEST_PEAKS {
                peaks.push(last);
                self.closed.push(Ridge { width: self.width, peaks });
            }
        }
    }

    pub fn finish(mut self) -> Vec<Ridge> {
        self.add([]);
        self.closed
    }
}

impl Peak {
    /// Whether it is one oscillation, as far as the noise lets that be seen.
    pub fn is_pure(&self) -> bool {
        self.impurity < PURE + 2.0 / self.height.sqrt()
    }

    /// Its linear chirp at another sample.
    pub fn at(&self, place: usize) -> Self {
        let time = place as f64 - self.place as f64;
        let turns = self.turns + time * (self.frequency + time * self.rate / 2.0);
        Self { place, turns, frequency: self.frequency + time * self.rate, ..*self }
    }

    /// With the whole turns that it is ahead of the `last`.
    fn after(self, last: &Self) -> Self {
        let apart = (self.place - last.place) as f64;
        let advance =
            apart * (last.frequency.midpoint(self.frequency) + apart * (last.rate - self.rate) / 12.0);
        Self { turns: self.turns + (last.turns + advance - self.turns).round(), ..self }
    }

    /// The phase and the amplitude on the way to the `next`, by Hermite's cubic and a line.
    #[inline(always)]
    pub fn towards(&self, next: &Self) -> impl Fn(usize) -> (f64, f64) + use<> {
        let (first, apart, growth) =
            (*self, (next.place - self.place) as f64, next.amplitude - self.amplitude);
        let (early, late, all) = (first.frequency * apart, next.frequency * apart, next.turns - first.turns);
        let (square, cube, step) = (3.0 * all - 2.0 * early - late, early + late - 2.0 * all, apart.recip());
        move |sample| {
            let share = (sample - first.place) as isize as f64 * step;
            (
                first.turns + share * (early + share * (square + share * cube)),
                first.amplitude + share * growth,
            )
        }
    }
}

impl From<&Tone> for Ridge {
    fn from(&Tone { frequency, amplitude, phase, ref span }: &Tone) -> Self {
        let peak = |place: usize| Peak {
            place,
            turns: phase + frequency * place as f64,
            frequency,
            amplitude,
            height: 100.0,
            ..Peak::default()
        };
        Self { width: span.len().div_ceil(12), peaks: even_places(span, 13).into_iter().map(peak).collect() }
    }
}

impl Ridge {
    pub fn span(&self) -> Range<usize> {
        self.peaks[0].place..self.peaks[self.peaks.len() - 1].place + 1
    }

    /// The mean square of its amplitude.
    pub fn power(&self) -> f64 {
        self.peaks.iter().map(|peak| peak.amplitude.powi(2)).sum::<f64>() / self.peaks.len() as f64
    }

    pub fn energy(&self) -> f64 {
        self.power() * self.span().len() as f64 / 2.0
    }

    /// Without the peaks that are far less pure than its usual, where it crosses another or jumps.
    pub fn pure_runs(self) -> Vec<Self> {
        let usual = quantile(&mut self.peaks.iter().map(|peak| peak.impurity).collect::<Vec<_>>(), 0.5);
        let runs =
            self.peaks.split(|peak| peak.impurity > PURE / 5.0 + 4.0 * usual + peak.height.sqrt().recip());
        runs.filter(|run| run.len() >= FEWEST_PEAKS)
            .map(|run| Self { width: self.width, peaks: run.into() })
            .collect()
    }

    /// Its log-likelihood over the background, in nats, beyond what any peaks have. A frame overlaps its neighbours,
    /// and at the ends reaches further.
    pub fn evidence(&self) -> f64 {
        let (count, sum) = (self.peaks.len() as f64, self.peaks.iter().map(|peak| peak.height).sum::<f64>());
        (sum - 0.75 * LEAST_HEIGHT * count) * (1.0 + 2.0 / count) / (2.0 * PI.sqrt())
    }

    /// The splines through it.
    pub fn shape(&self) -> Shape {
        let (span, width) = (self.span(), self.width as f64);
        let places = even_places(&span, (2 * span.len() / self.width).max(16));
        let (mut turns, mut amplitudes, mut trust, mut index) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for &place in &places {
            index += self.peaks[index + 1..].partition_point(|peak| peak.place < place);
            let [before, after] = [self.peaks[index], self.peaks[index + 1]];
            let (phase, amplitude) = before.towards(&after)(place);
            turns.push(phase);
            amplitudes.push(amplitude);
            let is_gap = after.place - before.place > self.width;
            trust.push(if is_gap {
                1e-2
            } else {
                1.0 / (1.0 + (before.impurity.max(after.impurity) / PURE).powi(2))
            });
        }
        // A peak is that of the signal through the window, and so a little off however clean it is.
        let noise = |peak: &Peak| peak.amplitude.powi(2) * width * (1.0 / peak.height + 3e-4);
        let mut noises: Vec<f64> = self.peaks.iter().map(noise).collect();
        Shape::through(places, turns, amplitudes, &trust, price(quantile(&mut noises, 0.5)))
    }
}
