//! The white or red noise under a signal.
//!
//! It is a first-order autoregression, perhaps over a white floor, fitted to the logarithms of the
//! periodogram's bands. A band that stands far above the fit costs no more than one that stands a little above it.

use std::f64::consts::{PI, TAU};

use if_numerics::Line;

use crate::peak;

/// Of a longer signal, so many stretches of this length are looked at.
const LONGEST: usize = 1 << 16;
const MOST_STRETCHES: usize = 4;

/// A band is this many times as high as the one below, and has at least this many bins.
const BAND: (f64, usize) = (1.25, 4);

/// Beyond this many deviations, a band holds an oscillation.
const FAR: f64 = 3.0;

/// The floor's shares of the power at Nyquist.
const FLOORS: [f64; 13] = [0.0, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99, 0.997, 0.999];

/// What red noise must gain over white, in χ², without and with a floor.
const PRICES: [f64; 2] = [5.0, 8.0];

#[derive(Clone, Copy)]
pub(crate) struct Background {
    /// Of amplitude, so that squares cannot overflow.
    pub unit: f64,
    /// The power at Nyquist.
    level: f64,
    correlation: f64,
    floor: f64,
}

struct Band {
    cosine: f64,
    logarithm: f64,
    deviation: f64,
}

impl Background {
    pub fn of(signal: &[f64]) -> Self {
        let white = Self { unit: peak(signal), level: 1.0, correlation: 0.0, floor: 0.0 };
        let bands = bands(signal, white.unit);
        if bands.is_empty() {
            let mean = signal.iter().map(|sample| sample / white.unit).sum::<f64>() / signal.len() as f64;
            let variance = signal.iter().map(|sample| (sample / white.unit - mean).powi(2)).sum::<f64>()
                / signal.len() as f64;
            return Self { level: variance.max(1e-34), ..white };
        }
        let corners = (0..)
            .map(|step| 0.5 * (-f64::from(step) / 2.0).exp2())
            .take_while(|corner| corner * signal.len().min(LONGEST) as f64 > 0.25);
        let reds = corners.flat_map(|corner| {
            FLOORS.map(|floor| {
                (
                    Self { correlation: (-TAU * corner).exp(), floor, ..white },
                    PRICES[usize::from(floor > 0.0)],
                )
            })
        });
        let fits = [(white, 0.0)].into_iter().chain(reds).map(|(shape, price)| shape.fitted(&bands, price));
        fits.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(white, |fit| fit.0)
    }

    /// The variance of the white noise that has as much power at this frequency, in cycles per sample.
    pub fn at(&self, frequency: f64) -> f64 {
        self.at_cosine((TAU * frequency).cos())
    }

    fn at_cosine(&self, cosine: f64) -> f64 {
        let a = self.correlation;
        self.level
            * ((1.0 - self.floor) * (1.0 + a).powi(2) / ((1.0 - a).powi(2) + 2.0 * a * (1.0 - cosine))
                + self.floor)
    }

    /// At the best level, and its cost.
    fn fitted(self, bands: &[Band], price: f64) -> (Self, f64) {
        let mut offsets: Vec<(f64, f64)> = bands
            .iter()
            .map(|band| (band.logarithm - self.at_cosine(band.cosine).ln(), band.deviation))
            .collect();
        offsets.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // From a little under the middle, since oscillations only add.
        let mut weight = 0.4 * offsets.iter().map(|offset| offset.1.recip()).sum::<f64>();
        let start = offsets.iter().find(|offset| {
            weight -= offset.1.recip();
            weight <= 0.0
        });
        let mut level = start.map_or(0.0, |offset| offset.0);
        for _ in 0..3 {
            let near = offsets.iter().filter(|(offset, deviation)| (offset - level).abs() < FAR * deviation);
            let (sum, weights) = near.fold((0.0, 0.0), |(sum, weights), (offset, deviation)| {
                (sum + offset / deviation.powi(2), weights + deviation.powi(-2))
            });
            level = if weights > 0.0 { sum / weights } else { level };
        }
        let cost = |(offset, deviation): &(f64, f64)| match (offset - level) / deviation {
            score if score < -FAR => -2.0 * FAR * score - FAR * FAR,
            score => score.min(FAR).powi(2),
        };
        (Self { level: level.exp(), ..self }, price + offsets.iter().map(cost).sum::<f64>())
    }
}

fn bands(signal: &[f64], unit: f64) -> Vec<Band> {
    let length = signal.len().min(LONGEST);
    let (stretches, mut bands, mut low) = ((signal.len() / length.max(1)).min(MOST_STRETCHES), Vec::new(), 2);
    if length < 4 * low + BAND.1 {
        return bands;
    }
    let mut powers = vec![0.0; length / 2 + 1];
    for stretch in 0..stretches {
        let start = (signal.len() - length) / (2 * stretches) * (2 * stretch + 1);
        add_periodogram(&signal[start..][..length], unit, &mut powers);
    }
    while low < length / 2 {
        let high = ((low as f64 * BAND.0) as usize).max(low + BAND.1).min(length / 2);
        let mean = powers[low..high].iter().sum::<f64>() / (stretches * (high - low)) as f64;
        // Under the taper, two bins count as about one. The rest is the series of the digamma function and its derivative.
        let count = stretches as f64 * ((high - low) as f64 / 1.94 + 0.25).max(1.0);
        bands.push(Band {
            cosine: (PI * (low + high - 1) as f64 / length as f64).cos(),
            logarithm: mean.max(1e-34).ln() + 0.5 / count + 1.0 / (12.0 * count * count),
            deviation: (1.0 / count + 0.5 / count.powi(2) + 1.0 / (6.0 * count.powi(3))).sqrt(),
        });
        low = high;
    }
    bands
}

/// Without the line, and under a Hann taper.
fn add_periodogram(stretch: &[f64], unit: f64, powers: &mut [f64]) {
    let (count, (transform, _)) = (stretch.len() as f64, if_plans::real(stretch.len()));
    let mut tapered: Vec<f64> = stretch.iter().map(|sample| sample / unit).collect();
    Line::fitted_to(&tapered).remove_from(&mut tapered);
    for (index, value) in tapered.iter_mut().enumerate() {
        *value *= (PI * (index as f64 + 0.5) / count).sin().powi(2);
    }
    let mut spectrum = transform.make_output_vec();
    transform.process(&mut tapered, &mut spectrum).expect("the buffers come from the plan");
    powers.iter_mut().zip(spectrum).for_each(|(power, bin)| *power += bin.norm_sqr() / (0.375 * count));
}
