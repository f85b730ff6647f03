//! The prediction at a record's end, as weights on its samples.
//!
//! A boundary sets a line aside and forecasts each band of the rest at its own rate. Both steps are linear.

use if_core::numerics::Line;
use if_core::numerics::prediction::{filters_by_rate, weights_on_the_past};
use serde::{Deserialize, Serialize};

use crate::ends::Level;

/// More than at a record's end, since these models must serve for a while.
const SAMPLES_PER_COEFFICIENT: usize = 6;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Predictor {
    /// The number of samples that the line is fitted to.
    pub window: usize,
    /// The prediction-error filter at each rate, from the full one down.
    filters: Vec<Vec<f64>>,
}

impl Predictor {
    /// As if white noise of `floor` times the energy were present, and for so many samples ahead.
    pub fn fitted(past: &[f64], floor: f64, horizon: usize) -> Self {
        Self {
            window: past.len(),
            filters: filters_by_rate(Level::of(past).1, SAMPLES_PER_COEFFICIENT, floor, horizon),
        }
    }

    pub fn is_sound(&self) -> bool {
        let is_sound =
            |filter: &Vec<f64>| (1..=64).contains(&filter.len()) && filter.iter().all(|tap| tap.is_finite());
        self.window > 0 && (1..=16).contains(&self.filters.len()) && self.filters.iter().all(is_sound)
    }

    /// Weights on the past, newest first, that stand for these on the future.
    pub fn folded(&self, future: &[f64]) -> Vec<f64> {
        weights_on_the_past(&self.filters, future)
    }

    /// Adds weights that read the window's line, so that all together take a line to its value so many samples ago.
    pub fn keep_lines(&self, weights: &mut [f64], ago: usize) {
        let (count, middle) = (self.window as f64, (self.window - 1) as f64 / 2.0);
        let places = || (0..).map(|place: i32| f64::from(place) - middle);
        let (mut sum, mut moment) = (0.0, 0.0);
        weights
            .iter()
            .zip(places())
            .for_each(|(weight, place)| (sum, moment) = (sum + weight, moment + weight * place));
        let level = (1.0 - sum) / count;
        let slope = (ago as f64 - middle - moment) / Line::spread(self.window);
        weights[..self.window]
            .iter_mut()
            .zip(places())
            .for_each(|(weight, place)| *weight += level + slope * place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_on_the_past_foretell_each_tone_as_far_as_its_rate_sees() {
        let (fast, slow) = (|t: f64| (t / 1.3).sin(), |t: f64| (t / 300.0).sin());
        let middle = |t: f64| (t / 12.0).sin();
        let past: Vec<f64> = (-19_999..=0).map(f64::from).map(|t| fast(t) + middle(t) + slow(t)).collect();
        let predictor = Predictor::fitted(&past, 1e-10, 2000);
        for (step, expected) in [
            (40, fast(40.0) + middle(40.0) + slow(40.0)),
            (415, middle(415.0) + slow(415.0)),
            (1500, middle(1500.0) + slow(1500.0)),
        ] {
            let mut future = vec![0.0; 2000];
            future[step - 1] = 1.0;
            let found: f64 =
                predictor.folded(&future).iter().zip(past.iter().rev()).map(|(a, b)| a * b).sum();
            assert!((found - expected).abs() < 0.03, "step {step}: {found} for {expected}");
        }
    }
}
