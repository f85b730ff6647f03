//! The noise under a signal: a smooth spectrum, times a loudness that may change.
//!
//! Powers are in the square of a unit, so that they cannot overflow. White noise has its variance as its power.

mod background;
mod levels;
mod loudness;
mod share;
mod spectrum;
mod weights;

use std::ops::Range;

use background::Background;
use if_core::boundary::sifted_period;
use if_core::numerics::{dot, quantile};
use if_core::{Boundary, Result};
pub(crate) use share::believed_share;
pub(crate) use spectrum::{Cells, Spectrum, line_through};
pub(crate) use weights::Weights;

use crate::peak;
use crate::responses::Track;
use crate::smoothing::mean;

/// The boundary that leaks least, whichever the decomposition had.
pub(crate) const BOUNDARY: Boundary = Boundary::PredictCurve;

/// A way in which a record does not suit the model of its noise.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Caveat {
    /// There are only so many samples that were measured.
    FewSamples(usize),
    /// This share of the samples was filled in.
    MuchFilled(f64),
    /// The deviation of the noise changes by this factor.
    ChangingLoudness(f64),
    /// Only this share of the bands lies on a smooth spectrum.
    NoBackground(f64),
    /// The record of the noise has this many times the signal's deviation, in most bands.
    LouderNoise(f64),
}

/// Each list has a value for each cell.
pub(crate) struct Noise {
    pub cells: Cells,
    /// The signal's mean power, and its greatest.
    pub powers: Vec<f64>,
    pub peaks: Vec<f64>,
    /// The noise's power.
    pub background: Vec<f64>,
    /// What a test takes for the noise's mean power, for its power in a line, and for the relative variance of both.
    pub tested: Vec<f64>,
    pub tested_peaks: Vec<f64>,
    pub doubts: Vec<f64>,
    /// 1 where a sample was measured, and 0 where it was filled in.
    pub known: Weights,
    /// The same, times the loudness, whose mean is 1. It holds for the cells from `first_changing` on.
    pub loud: Weights,
    pub first_changing: usize,
    /// The noise of slower cells goes to the trend with the boundary's line or curve.
    pub first_filtered: usize,
    /// Whether the background is that of a record of the noise.
    pub is_given: bool,
    support: f64,
    /// The most that white noise can have, by the samples that are smoothest.
    whitest: f64,
}

impl Noise {
    /// From a continued period, without a polynomial of this degree, and its spectrum. The `tracks` have
    /// been taken out of it.
    pub fn under(
        (period, degree): (&[f64], usize),
        spectrum: &Spectrum,
        unknown: &[Range<usize>],
        tracks: &[&Track],
    ) -> Self {
        let (samples, cells) = (spectrum.samples, Cells::new(spectrum.period));
        let known = Weights::in_runs(samples, unknown, 0.0, 1.0);
        let loud = loudness::loudness(&period[..samples], &known).times(&known);
        let loud = loud.map(|own| if own > 0.0 { own * known.mean() / loud.mean() } else { 0.0 });
        let (mut levels, changing_from) = levels::levels(spectrum, &known, &loud, tracks);
        // A polynomial takes what has fewer cycles than half its degree, and much of the next band.
        let set_aside = (0.5 * degree as f64).max(1.0) / samples as f64;
        let emptied = levels.partition_point(|level| level.frequency < set_aside + 1.0 / samples as f64);
        levels.drain(..emptied.min(levels.len() / 2));
        let (powers, peaks) = spectrum.powers(&cells);
        let fit = Background::fitted_to(&levels, samples, cells.integral(|cell| powers[cell]));
        let at_cells: Vec<[f64; 3]> = cells.frequencies.iter().map(|&frequency| fit.at(frequency)).collect();
        let [background, tested, doubts] =
            [0, 1, 2].map(|part| at_cells.iter().map(|own| own[part]).collect::<Vec<_>>());
        Self {
            first_changing: cells.frequencies.partition_point(|&frequency| frequency < changing_from),
            first_filtered: cells.frequencies.partition_point(|&frequency| frequency < set_aside),
            cells,
            powers,
            peaks,
            background,
            tested_peaks: tested.clone(),
            tested,
            doubts,
            whitest: whitest(&period[..samples], &known, &loud),
            known,
            loud,
            is_given: false,
            support: fit.support,
        }
    }

    /// Takes the background from a record of the noise alone, with any tones and peaks that it has.
    pub fn replace_by(&mut self, record: &[f64], unknown: &[Range<usize>], unit: f64) -> Result<()> {
        /// Independent bins in a measure of a spectral peak, and the deviations by which it must stand above the fit.
        const HUMP: (f64, f64) = (8.0, 4.0);
        /// A bin of Gaussian noise has this many times its mean power once in three million.
        const LINE: f64 = 15.0;

        let own_unit = peak(record);
        let (period, degree) = sifted_period(record, own_unit, BOUNDARY)?;
        let own = Self::under((&period, degree), &Spectrum::of(&period, record.len())?, unknown, &[]);
        let (scale, length) = ((own_unit / unit).clamp(1e-50, 1e50).powi(2), record.len() as f64);
        for (cell, (&frequency, &width)) in self.cells.frequencies.iter().zip(&self.cells.widths).enumerate()
        {
            let (same, reach) = (own.cells.at(frequency), (width / 4.0).max(HUMP.0 / length / 2.0));
            let (low, high) = ((frequency - reach).max(0.0), (frequency + reach).min(0.5));
            let measured = own.cells.mean_between(low, high, |cell| own.powers[cell]);
            let is_hump = measured > own.background[same] * (1.0 + HUMP.1 / (2.0 * reach * length).sqrt());
            let line = own.peaks[own.cells.at(low)..=own.cells.at(high)].iter().copied().fold(0.0, f64::max);
            // A line's peak grows with the length of its record.
            let grown = line * (self.known.samples() as f64 / length).max(1.0);
            self.background[cell] = scale * if is_hump { measured } else { own.background[same] };
            self.tested[cell] = self.background[cell].max(scale * own.tested[same]);
            self.tested_peaks[cell] =
                self.tested[cell].max(if line > LINE * own.background[same] { scale * grown } else { 0.0 });
            self.doubts[cell] = own.doubts[same];
        }
        (self.loud, self.is_given) = (self.known.clone(), true);
        Ok(())
    }

    pub fn samples(&self) -> usize {
        self.known.samples()
    }

    /// The weights that hold for a cell.
    pub fn weights(&self, cell: usize) -> &Weights {
        if cell < self.first_changing { &self.known } else { &self.loud }
    }

    /// The power of the floor: white noise that is no louder than the quietest third of the spectrum, nor than the
    /// samples are rough. The harmonics of a sawtooth may fill the spectrum, but between its edges it is smooth.
    pub fn floor(&self) -> f64 {
        let mut cells: Vec<usize> = self.cells.all().collect();
        cells.sort_unstable_by(|&a, &b| self.background[a].total_cmp(&self.background[b]));
        let mut left = 1.0 / 3.0;
        let reached = cells.into_iter().find(|&cell| {
            left -= self.cells.widths[cell];
            left <= 0.0
        });
        self.background[reached.unwrap_or(0)].min(self.whitest)
    }

    /// The limits are where the false alarms of `benches/run trust` begin to rise, or the power to fail.
    pub fn caveats(&self) -> Vec<Caveat> {
        let (measured, filled) =
            ((self.known.mean() * self.samples() as f64).round() as usize, 1.0 - self.known.mean());
        let change = (self.loud.quantile(filled + 0.95 * (1.0 - filled))
            / self.loud.quantile(filled + 0.05 * (1.0 - filled)))
        .sqrt();
        let excess = |cell: usize| (self.background[cell] / self.powers[cell].max(1e-200)).ln();
        // The logarithm of a bin's power is low by Euler's constant, which a factor of 2 in deviation is well over.
        let louder = (mean(&self.cells.all().skip(1).map(excess).collect::<Vec<_>>()) / 2.0).exp();
        let caveats = [
            (measured < 200).then_some(Caveat::FewSamples(measured)),
            (filled > 1.0 / 3.0).then_some(Caveat::MuchFilled(filled)),
            (change > 3.0 && change.is_finite()).then_some(Caveat::ChangingLoudness(change)),
            (!self.is_given && self.support < 0.5).then_some(Caveat::NoBackground(self.support)),
            (self.is_given && louder > 2.5).then_some(Caveat::LouderNoise(louder)),
        ];
        caveats.into_iter().flatten().collect()
    }
}

/// The variance of white noise that the median of the second or the sixth differences allows, with a margin for heavy tails.
fn whitest(signal: &[f64], known: &Weights, loud: &Weights) -> f64 {
    const MARGIN: f64 = 3.0;
    let allowed = |taps: &[f64]| {
        let firsts =
            (0..(signal.len() + 1).saturating_sub(taps.len())).step_by(signal.len().div_ceil(256) | 1);
        let square = |first: usize| {
            let [known, loud] = [known, loud]
                .map(|own| own.sum(first as f64, (first + taps.len()) as f64) / taps.len() as f64);
            (known > 0.99).then(|| dot(taps, &signal[first..][..taps.len()]).powi(2) / loud.min(1.0))
        };
        let mut squares: Vec<f64> = firsts.filter_map(square).collect();
        // The median of a squared Gaussian is 0.455.
        if squares.len() < 16 {
            f64::INFINITY
        } else {
            MARGIN * quantile(&mut squares, 0.5) / 0.455 / dot(taps, taps)
        }
    };
    allowed(&[1.0, -2.0, 1.0]).min(allowed(&[1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0]))
}
