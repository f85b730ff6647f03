//! The spectrum of a signal that is continued past its ends, so that a loud band does not leak into a quiet one.

use std::ops::Range;

use if_core::Result;
use if_core::numerics::remembered;
use if_fft::FftEngine;
use if_fft::plans::{Complex64, forward};

/// A filter's edge is about a fifth of an octave wide, and must be resolved.
const CELLS_PER_OCTAVE: f64 = 64.0;

pub(crate) struct Spectrum {
    pub samples: usize,
    pub period: usize,
    re: Vec<f64>,
    im: Vec<f64>,
}

/// The bins in groups: single ones at first, then evenly by ratio. Integrals over frequency are sums over these.
pub(crate) struct Cells {
    /// Each one's first bin, and then the number of bins.
    pub edges: Vec<usize>,
    /// Of their middles, in cycles per sample.
    pub frequencies: Vec<f64>,
    /// The shares of white noise's variance, which sum to 1.
    pub widths: Vec<f64>,
    period: usize,
}

impl Spectrum {
    /// Of a period that begins with so many samples of the signal.
    pub fn of(period: &[f64], samples: usize) -> Result<Self> {
        let [re, im] = remembered(period.len(), (), FftEngine::new).bins(period)?;
        Ok(Self { samples, period: period.len(), re, im })
    }

    /// The mean and the greatest power in each cell. White noise has its variance as its mean power.
    pub fn powers(&self, cells: &Cells) -> (Vec<f64>, Vec<f64>) {
        let scale = self.period as f64 / (2 * self.samples) as f64;
        let of_cell = |ends: &[usize]| {
            let powers = (ends[0]..ends[1]).map(|bin| self.re[bin].powi(2) + self.im[bin].powi(2));
            let (sum, most) = powers.fold((0.0, 0.0), |(sum, most), own| (sum + own, own.max(most)));
            (scale * sum / (ends[1] - ends[0]) as f64, scale * most)
        };
        cells.edges.windows(2).map(of_cell).unzip()
    }

    /// The local variance of the signal under a filter with these gains from bin `first` on: half the square of its
    /// envelope. It is given at even steps over the record, with that step in samples.
    pub fn envelope(&self, first: usize, gains: &[f64]) -> (Vec<f64>, f64) {
        let mut band = vec![Complex64::ZERO; gains.len().next_power_of_two().max(16)];
        for (((value, gain), re), im) in
            band.iter_mut().zip(gains).zip(&self.re[first..]).zip(&self.im[first..])
        {
            *value = Complex64::new(gain * re, -gain * im);
        }
        forward(band.len()).process(&mut band);
        let (step, scale) = (self.period as f64 / band.len() as f64, (self.period as f64).recip());
        let inside = &band[..((self.samples as f64 / step).ceil() as usize).min(band.len())];
        (inside.iter().map(|value| scale * value.norm_sqr()).collect(), step)
    }
}

impl Cells {
    pub fn new(period: usize) -> Self {
        let (bins, growth) = (period / 2 + 1, CELLS_PER_OCTAVE.recip().exp2());
        let next = |&edge: &usize| {
            (edge < bins).then(|| ((edge as f64 * growth).round() as usize).clamp(edge + 1, bins))
        };
        let edges: Vec<usize> = std::iter::successors(Some(0), next).collect();
        let middle = |ends: &[usize]| (ends[0] + ends[1] - 1) as f64 / (2 * period) as f64;
        let with_images = |edge: usize| (2 * edge).saturating_sub(1).min(period) as f64 / period as f64;
        Self {
            frequencies: edges.windows(2).map(middle).collect(),
            widths: edges.windows(2).map(|ends| with_images(ends[1]) - with_images(ends[0])).collect(),
            edges,
            period,
        }
    }

    pub fn all(&self) -> Range<usize> {
        0..self.widths.len()
    }

    /// The one that holds a frequency, or the nearest.
    pub fn at(&self, frequency: f64) -> usize {
        let bin = (frequency * self.period as f64 + 0.5) as usize;
        self.edges[1..self.widths.len()].partition_point(|&edge| edge <= bin)
    }

    /// The variance of a spectrum with this power in each cell.
    pub fn integral(&self, power: impl Fn(usize) -> f64) -> f64 {
        self.widths.iter().enumerate().map(|(cell, width)| width * power(cell)).sum()
    }

    /// That variance, and the degrees of freedom that one sample gives to a measure of it.
    pub fn variance_and_freedom(&self, power: impl Fn(usize) -> f64) -> (f64, f64) {
        let variance = self.integral(&power);
        let freedom =
            if variance > 0.0 { self.integral(|cell| (power(cell) / variance).powi(2)).recip() } else { 1.0 };
        (variance, freedom)
    }

    /// The mean over the frequencies between two, of a value for each cell.
    pub fn mean_between(&self, low: f64, high: f64, value: impl Fn(usize) -> f64) -> f64 {
        let half_bin = 0.5 / self.period as f64;
        let edge = |cell: usize| self.edges[cell] as f64 / self.period as f64 - half_bin;
        let (mut sum, mut width) = (0.0, 0.0);
        for cell in self.at(low)..=self.at(high) {
            let shared = (edge(cell + 1).min(high) - edge(cell).max(low)).max(1e-9 * half_bin);
            (sum, width) = (sum + shared * value(cell), width + shared);
        }
        sum / width
    }
}

/// The line through points whose places rise, held past the ends.
pub(crate) fn line_through(places: &[f64], values: &[f64], place: f64) -> f64 {
    match places.partition_point(|&own| own <= place) {
        0 => values[0],
        next if next == places.len() => values[next - 1],
        next => {
            let share = (place - places[next - 1]) / (places[next] - places[next - 1]);
            values[next - 1] + share * (values[next] - values[next - 1])
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_hold_the_variance_and_an_envelope_follows_a_swell() {
        for period in [1, 2, 7, 1000, 4097] {
            assert!((Cells::new(period).integral(|_| 1.0) - 1.0).abs() < 1e-12, "{period}");
        }
        let turn = |cycles: f64, t: f64| (std::f64::consts::TAU * cycles * t / 1024.0).cos();
        let swell = |t: f64| 3.0 + turn(1.0, t - 100.0);
        let period: Vec<f64> = (0..1024).map(f64::from).map(|t| swell(t) * turn(200.0, t)).collect();
        let (spectrum, cells) = (Spectrum::of(&period, 1024).unwrap(), Cells::new(1024));
        let (means, _) = spectrum.powers(&cells);
        assert!((cells.integral(|cell| means[cell]) - 4.75).abs() < 1e-12);
        let (variances, step) = spectrum.envelope(190, &[2.0; 20]);
        for (point, variance) in variances.iter().enumerate() {
            assert!((variance - 2.0 * swell(point as f64 * step).powi(2)).abs() < 1e-10);
        }
    }
}
