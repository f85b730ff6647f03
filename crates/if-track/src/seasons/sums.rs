//! A record's Fourier sums at any frequencies, and their adjoint, from one FFT.
//!
//! This is Gaussian gridding. The record is divided by a Gaussian and transformed at twice its length, and each sum
//! is then a Gaussian mean of the nearest bins, to about 10⁻¹¹. Time counts from sample n / 2.
//!
//! Under a calendar, the samples stand at their places in cycles of equal length, and time is scaled back to the mean cycle.

use std::f64::consts::PI;
use std::sync::Arc;

use if_core::curves::Dates;
use if_core::numerics::{fft_length, remembered};
use if_fft::plans::{Complex64, ComplexToReal, RealToComplex};

/// The bins that a mean takes on each side.
const REACH: usize = 12;

/// The mean's weights are exp(−this · distance²), which balances the bins that are left out against aliases.
const NARROWNESS: f64 = 0.75 * PI / REACH as f64;

pub(super) struct Sums {
    plans: (Arc<dyn RealToComplex<f64>>, Arc<dyn ComplexToReal<f64>>),
    /// For each sample: where it lies in the period that is transformed, and its factor.
    places: Vec<(usize, f64)>,
    /// Bins to a cycle per sample.
    scale: f64,
    bell: [f64; 2 * REACH],
}

/// The bins from −[`REACH`] on, for frequencies from 0 to ¾ cycles per sample.
pub(super) struct Bins<'a> {
    sums: &'a Sums,
    values: Vec<Complex64>,
}

impl Sums {
    /// With the mean period of any `dates`.
    pub fn new(samples: usize, dates: Option<(&Dates, f64)>) -> Self {
        let extent = samples + dates.map_or(0, |own| own.0.skipped());
        let length = fft_length((2 * extent).max(8 * REACH), &[1, 3, 5, 9, 15]);
        let (mut skips, mut skipped) = (dates.iter().flat_map(|own| &own.0.skips).peekable(), 0);
        let place = |sample: usize| {
            skipped += skips.next_if(|skip| skip.0 == sample).map_or(0, |skip| skip.1);
            let offset = (sample + skipped) as isize - (extent / 2) as isize;
            let correction =
                (NARROWNESS / PI).sqrt() * ((PI * offset as f64 / length as f64).powi(2) / NARROWNESS).exp();
            (if offset < 0 { length - offset.unsigned_abs() } else { offset as usize }, correction)
        };
        Self {
            plans: if_fft::plans::real(length),
            places: (0..samples).map(place).collect(),
            scale: length as f64 * dates.map_or(1.0, |(dates, period)| period / dates.longest as f64),
            bell: std::array::from_fn(|bin| (-NARROWNESS * (bin as f64 + 1.0 - REACH as f64).powi(2)).exp()),
        }
    }

    /// One for each season. Those with even cycles share theirs.
    pub fn of_seasons(samples: usize, seasons: &[super::Season]) -> Vec<Arc<Self>> {
        let even = std::cell::LazyCell::new(|| remembered(samples, (), || Self::new(samples, None)));
        let own = |season: &super::Season| match &season.dates {
            Some(dates) => Arc::new(Self::new(samples, Some((dates, season.period)))),
            None => even.clone(),
        };
        seasons.iter().map(own).collect()
    }

    pub fn samples(&self) -> usize {
        self.places.len()
    }

    fn length(&self) -> usize {
        self.plans.0.len()
    }

    /// The bins of [`Bins`] past the half spectrum, which are mirror images, as those before it are.
    fn images(&self) -> usize {
        (self.length() / 4 + REACH + 1).min(self.length() / 2 - 1)
    }

    pub fn of(&self, signal: &[f64]) -> Bins<'_> {
        let (mut period, mut half) = (vec![0.0; self.length()], self.plans.0.make_output_vec());
        for (&(place, correction), sample) in self.places.iter().zip(signal) {
            period[place] = sample * correction;
        }
        self.plans.0.process(&mut period, &mut half).expect("the lengths are the plan's");
        let (below, above) = (half[1..=REACH].iter().rev(), half.iter().rev().skip(1).take(self.images()));
        let mut values = Vec::with_capacity(REACH + half.len() + self.images());
        values
            .extend(below.map(Complex64::conj).chain(half.iter().copied()).chain(above.map(Complex64::conj)));
        Bins { sums: self, values }
    }

    pub fn silence(&self) -> Bins<'_> {
        Bins { sums: self, values: vec![Complex64::ZERO; REACH + self.length() / 2 + 1 + self.images()] }
    }

    /// The first of the bins about a frequency, and their weights.
    fn weights(&self, frequency: f64) -> (usize, [f64; 2 * REACH]) {
        let place = frequency * self.scale;
        let (below, mut weights) = (place as usize, self.bell);
        let offset = place - below as f64;
        let ratio = (2.0 * NARROWNESS * offset).exp();
        let mut rising = (-NARROWNESS * offset * offset).exp();
        let (mut falling, inverse) = (rising, ratio.recip());
        weights[REACH - 1] *= rising;
        for step in 1..=REACH {
            (rising, falling) = (rising * ratio, falling * inverse);
            weights[REACH - 1 + step] *= rising;
            if step < REACH {
                weights[REACH - 1 - step] *= falling;
            }
        }
        (below + 1, weights)
    }
}

impl Bins<'_> {
    /// Σ s(t) exp(−2πi · frequency · t).
    pub fn at(&self, frequency: f64) -> Complex64 {
        let (first, weights) = self.sums.weights(frequency);
        self.values[first..][..2 * REACH].iter().zip(weights).map(|(bin, weight)| bin * weight).sum()
    }

    /// Adds the wave Re[amplitude · exp(2πi · frequency · t)].
    pub fn add(&mut self, frequency: f64, amplitude: Complex64) {
        let (first, weights) = self.sums.weights(frequency);
        let bins = &mut self.values[first..][..2 * REACH];
        bins.iter_mut().zip(weights).for_each(|(bin, weight)| *bin += amplitude * weight);
    }

    /// The waves that were added, at each sample.
    pub fn signal(self) -> Vec<f64> {
        let Self { sums, mut values } = self;
        let (below, rest) = values.split_at_mut(REACH);
        let ((half, above), mut period) =
            (rest.split_at_mut(sums.length() / 2 + 1), vec![0.0; sums.length()]);
        half[1..].iter_mut().zip(below.iter().rev()).for_each(|(bin, image)| *bin += image.conj());
        half.iter_mut().rev().skip(1).zip(above).for_each(|(bin, image)| *bin += image.conj());
        [0, sums.length() / 2].into_iter().for_each(|bin| half[bin] = (2.0 * half[bin].re).into());
        sums.plans.1.process(half, &mut period).expect("the lengths are the plan's");
        sums.places.iter().map(|&(place, correction)| 0.5 * period[place] * correction).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sums_and_the_waves_are_the_plain_ones() {
        for samples in [4, 5, 48, 97, 1000] {
            let (sums, time) = (Sums::new(samples, None), |t: usize| t as f64 - (samples / 2) as f64);
            let signal: Vec<f64> = (0..samples).map(|t| ((t * t) as f64).sin() + 0.3).collect();
            for frequency in [0.0, 1e-4, 0.1234, 0.25, 0.4999, 0.5, 0.61, 0.75] {
                let turn = |t: usize| Complex64::cis(2.0 * PI * frequency * time(t));
                let plain: Complex64 = (0..samples).map(|t| signal[t] * turn(t).conj()).sum();
                assert!((sums.of(&signal).at(frequency) - plain).norm() < 1e-10 * (samples as f64).sqrt());
                let (mut bins, amplitude) = (sums.silence(), Complex64::new(0.6, -0.8));
                bins.add(frequency, amplitude);
                let errors = bins.signal().into_iter().enumerate().map(|(t, x)| x - (amplitude * turn(t)).re);
                assert!(errors.map(f64::abs).all(|error| error < 1e-10), "{samples} {frequency}");
            }
        }
    }
}
