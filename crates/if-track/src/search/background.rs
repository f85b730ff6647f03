//! The spectrum of what lies between the oscillations.
//!
//! In a band, the median of the short-time spectrum passes over a ridge, if the window suits that
//! ridge. So the background is the least of the medians at all window lengths.

use if_core::numerics::map_tasks;

use super::frames::{Frames, LOWEST_BIN};
use super::line::Line;
use crate::knots::even_places;

/// A band spans this share of its lower edge, and at least [`FEWEST_CYCLES`] per record.
const BAND_WIDTH: f64 = 0.4;
const FEWEST_CYCLES: f64 = 20.0;

/// Where ridges fill most of a band, this quantile still passes over them. It is less sure, and so counts this many times.
const CROWDED: (f64, f64) = (0.2, 3.0);

/// The median of this many values is as good as that of more.
const MOST_CELLS: usize = 2048;

/// The least of several medians is too low, by about this over the root of the band's cycles per record.
const SHORTFALL: f64 = 3.0;

/// Below the lowest band, the power may rise as steeply as a random walk's.
const STEEPEST: f64 = 2.0;

/// Fewer are not worth waking a thread for.
const SHARED_SAMPLES: usize = 2000;

pub(super) struct Background {
    /// The logarithms of each band's middle frequency and of its power.
    bands: Vec<(f64, f64)>,
    /// The highest power at each window length.
    pub peaks: Vec<f32>,
}

impl Background {
    pub fn of(signal: &[f64], plans: &[Frames]) -> Self {
        let samples = signal.len() as f64;
        let mut edges = vec![LOWEST_BIN as f64 / samples];
        while let low = edges[edges.len() - 1]
            && low < 0.5
        {
            let width = (BAND_WIDTH * low).max(FEWEST_CYCLES / samples);
            edges.push(if low + 1.5 * width > 0.5 { 0.5 } else { low + width });
        }
        let (mut powers, mut peaks) = (vec![f64::INFINITY; edges.len() - 1], Vec::new());
        for (levels, peak) in
            map_tasks(signal.len() > SHARED_SAMPLES, plans, |frames| levels(signal, frames, &edges))
        {
            powers.iter_mut().zip(levels).for_each(|(power, level)| *power = power.min(level));
            peaks.push(peak);
        }
        let band = |(band, power): (&[f64], f64)| {
            let corrected = power * (1.0 + SHORTFALL / ((band[1] - band[0]) * samples).sqrt());
            (((band[0] + band[1]) / 2.0).ln(), corrected.clamp(1e-36, 1e36).ln())
        };
        Self { bands: edges.windows(2).zip(powers).map(band).collect(), peaks }
    }

    /// A measure of it over all frequencies.
    pub fn mean_logarithm(&self) -> f64 {
        self.bands.iter().map(|band| band.1).sum::<f64>() / self.bands.len() as f64
    }

    /// Its mean along a line, weighted by the line's power.
    pub fn along(&self, line: &Line) -> f64 {
        let (mut sum, mut weights) = (0.0, 0.0);
        for place in even_places(&line.span(), 64) {
            let weight = line.amplitude_at(place).powi(2) + f64::MIN_POSITIVE.sqrt();
            // In logarithms, or the slow end of a sweep would count for all.
            sum += weight * self.at(line.frequency_at(place).abs()).ln();
            weights += weight;
        }
        (sum / weights).exp()
    }

    /// The variance of the white noise that has as much power at this frequency, in cycles per sample.
    pub fn at(&self, frequency: f64) -> f64 {
        let place = frequency.max(1e-12).ln();
        let slope = |(x0, y0): (f64, f64), (x1, y1): (f64, f64)| (y1 - y0) / (x1 - x0);
        let next = self.bands.partition_point(|band| band.0 < place);
        let (from, slope) = match (next.checked_sub(1), self.bands.get(next)) {
            (Some(below), Some(&above)) => (above, slope(self.bands[below], above)),
            (Some(below), None) => (self.bands[below], 0.0),
            (None, _) => (
                self.bands[0],
                self.bands.get(1).map_or(0.0, |&next| slope(self.bands[0], next)).clamp(-STEEPEST, 0.0),
            ),
        };
        (from.1 + slope * (place - from.0)).exp()
    }
}

/// At one window length: the level in each band that it resolves, and the highest power.
fn levels(signal: &[f64], frames: &Frames, edges: &[f64]) -> (Vec<f64>, f32) {
    let (length, spectra) = (frames.length(), frames.plain_powers(signal));
    let level = |band: &[f64]| {
        let [low, high] = [band[0], band[1]].map(|edge| (edge * length as f64).round() as usize);
        if low < LOWEST_BIN || high < low + 2 || length >= 2 * signal.len() {
            return f64::INFINITY;
        }
        let (width, count) = (high - low, spectra.len() / (length / 2) * (high - low));
        let cell = |index: usize| spectra[index / width * (length / 2) + low + index % width].to_bits();
        // Powers order as their bits do, which compare faster.
        let mut cells: Vec<u32> = (0..count).step_by((count / MOST_CELLS) | 1).map(cell).collect();
        let (middle, lower) = (cells.len() / 2, (CROWDED.0 * cells.len() as f64) as usize);
        let median = *cells.select_nth_unstable(middle).1;
        let quantile = *cells[..=middle].select_nth_unstable(lower).1;
        let mean = |bits: u32, share: f64| f64::from(f32::from_bits(bits)) / -(-share).ln_1p();
        mean(median, 0.5).min(CROWDED.1 * mean(quantile, CROWDED.0))
    };
    let highest =
        |powers: &[f32]| powers[LOWEST_BIN..].iter().fold(0, |most, power| power.to_bits().max(most));
    (
        edges.windows(2).map(level).collect(),
        f32::from_bits(spectra.chunks(length / 2).map(highest).max().unwrap_or(0)),
    )
}
