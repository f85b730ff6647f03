//! A season, as the measure of its error sees it.
//!
//! The gains are those of least expected error, so that error is the noise times the gain. It counts the drift that
//! is lost as well as the noise that is let in.

use if_core::{Curves, Settings};

use super::gain::{Gain, Shares};
use super::{Harmonic, Season};

/// What a season takes of the noise.
pub struct SeasonSpread {
    /// P, in samples.
    pub period: f64,
    /// Rising.
    pub harmonics: Vec<Spread>,
}

/// The same for one harmonic. Variances are for noise of the power 1.
pub struct Spread {
    /// In cycles per sample.
    pub frequency: f64,
    /// The error's variance within the record.
    pub inside: f64,
    /// What more it has at an end.
    pub at_an_end: f64,
    /// The energy that noise alone would leave in it, which is also its degrees of freedom.
    pub freedom: f64,
    /// The share that it takes of the noise from here to the next harmonic.
    pub taken: f64,
}

impl SeasonSpread {
    /// One for each season.
    pub fn all_of(curves: &Curves, settings: &Settings) -> Vec<Self> {
        let samples = curves.samples as f64;
        let of = |Season { period, harmonics, .. }: &Season| {
            let spread = |harmonic: &Harmonic| {
                let frequency = harmonic.frequency(*period, curves.samples);
                let mut all = Spread { frequency, inside: 0.0, at_an_end: 0.0, freedom: 0.0, taken: 0.0 };
                for Shares { diagonal, ends } in Gain::of(harmonic, curves.samples, settings).parts {
                    let squares = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
                    let (of_drift, of_ends) = (diagonal[1..].iter().sum::<f64>(), squares(&ends));
                    let (trace, squared) = (diagonal[0] + of_drift + of_ends, squares(&diagonal) + of_ends);
                    let peak = |first: usize| ends.iter().skip(first).step_by(2).sum::<f64>().powi(2);
                    all.inside += (diagonal[0] + of_drift) / samples;
                    all.at_an_end += (of_drift + 2.0 * (peak(0) + peak(1))) / samples;
                    all.freedom += squared;
                    all.taken += (trace - squared / 2.0) * period / samples;
                }
                all
            };
            Self { period: *period, harmonics: harmonics.iter().map(spread).collect() }
        };
        curves.seasons.iter().map(of).collect()
    }
}
