//! The prediction at a record's end, as weights on its samples.
//!
//! A boundary sets a line aside and forecasts each band of the rest at its own rate. Once the models are
//! fitted, that is linear. So weights on the future can be carried back through it, to weights on the past.

use std::f64::consts::PI;

use if_core::support::{Lazy, burg_filter, dot, resampling_taps, vectorised};
use pulp::Arch;
use serde::{Deserialize, Serialize};

use crate::ends::Level;

const RATIO: usize = 4;
const REACH: usize = 32;

/// How far one rate forecasts. The second half fades out.
const HORIZON: usize = 256;

/// More than at a record's end, since these models must serve for a while.
const SAMPLES_PER_COEFFICIENT: usize = 6;

/// A coarser rate needs this many samples to fit a model to.
const FEWEST_COARSE: usize = 64;

/// The low-pass filter before the rate is lowered, and the one that interpolates.
static TAPS: Lazy<[Vec<f64>; 2]> = Lazy::new(resampling_taps);

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Predictor {
    /// The number of samples that the line is fitted to.
    pub window: usize,
    /// The prediction-error filter at each rate, from the full one down.
    filters: Vec<Vec<f64>>,
}

impl Predictor {
    /// As if white noise of `floor` times the energy were present, and for so many samples ahead.
    pub fn fitted(past: &[f64], floor: f64, mut horizon: usize) -> Self {
        let (mut series, mut filters) = (Level::of(past).1, Vec::new());
        loop {
            filters.push(burg_filter(&series, SAMPLES_PER_COEFFICIENT, floor));
            if horizon <= HORIZON / 2 || series.len() < REACH + RATIO * FEWEST_COARSE {
                return Self { window: past.len(), filters };
            }
            let windows = series.windows(2 * REACH + 1).rev().step_by(RATIO).rev();
            (series, horizon) = (filtered(windows, &TAPS[0]), horizon / RATIO);
        }
    }

    pub fn is_sound(&self) -> bool {
        let is_sound =
            |filter: &Vec<f64>| (1..=64).contains(&filter.len()) && filter.iter().all(|tap| tap.is_finite());
        self.window > 0 && (1..=16).contains(&self.filters.len()) && self.filters.iter().all(is_sound)
    }

    /// Weights on the past, newest first, that stand for these on the future.
    pub fn folded(&self, future: &[f64]) -> Vec<f64> {
        fold(&self.filters, future)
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
        let slope = (ago as f64 - middle - moment) / (count * (count * count - 1.0) / 12.0).max(0.5);
        weights[..self.window]
            .iter_mut()
            .zip(places())
            .for_each(|(weight, place)| *weight += level + slope * place);
    }
}

fn fold(filters: &[Vec<f64>], future: &[f64]) -> Vec<f64> {
    if filters.len() == 1 || future.len() <= HORIZON / 2 {
        return through(&filters[0], future);
    }
    // Coarse point c, from 1, lies RATIO × c after the newest sample. It mends the low band of the near forecast.
    let padded = [&[0.0; REACH + 1][..], future, &[0.0; 2 * REACH]].concat();
    let ahead: Vec<f64> = filtered(padded.windows(2 * REACH + 1).step_by(RATIO).skip(1), &TAPS[1]);
    let behind = fold(&filters[1..], &ahead);
    let coarse = behind
        .iter()
        .rev()
        .copied()
        .chain(ahead.iter().take((HORIZON + REACH) / RATIO).map(|weight| -weight));

    let next = RATIO * (behind.len().max(1) - 1) + REACH + 1;
    let mut fine = vec![0.0; next + HORIZON + 2 * REACH];
    for (point, weight) in (usize::from(behind.is_empty())..).zip(coarse) {
        fine[RATIO * point..].iter_mut().zip(&TAPS[0]).for_each(|(sum, tap)| *sum += weight * tap);
    }
    static FADE: Lazy<Vec<f64>> = Lazy::new(|| {
        (0..HORIZON)
            .map(|step| 0.5 + 0.5 * (PI * (2.0 * step as f64 / HORIZON as f64 - 1.0).max(0.0)).cos())
            .collect()
    });
    let mut near = fine.split_off(next);
    near.truncate(HORIZON);
    near.iter_mut().zip(future).for_each(|(sum, weight)| *sum += weight);
    near.iter_mut().zip(&*FADE).for_each(|(sum, fade)| *sum *= fade);
    fine.reverse();
    fine.iter_mut().zip(through(&filters[0], &near)).for_each(|(sum, weight)| *sum += weight);
    fine
}

fn filtered<'a>(windows: impl Iterator<Item = &'a [f64]>, taps: &[f64]) -> Vec<f64> {
    let mut sums = Vec::with_capacity(windows.size_hint().0);
    vectorised(
        Arch::new(),
        #[inline(always)]
        || {
            for window in windows {
                sums.push(dot(window, taps));
            }
        },
    );
    sums
}

/// The recursion of one model, transposed: each future sample hands its weight to those that it is made of.
fn through(filter: &[f64], future: &[f64]) -> Vec<f64> {
    let (taps, order) = (&filter[1..], filter.len() - 1);
    let mut weights = [future, &vec![0.0; order]].concat();
    for step in (0..future.len()).rev().filter(|_| order > 0) {
        // The newest term waits for the step before, so it is kept out of the sum.
        weights[step] -= dot(&taps[1..], &weights[step + 2..][..order - 1]) + taps[0] * weights[step + 1];
    }
    (0..order).map(|ago| -dot(&taps[ago..], &weights[..order - ago])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_on_the_past_foretell_a_fast_and_a_slow_tone() {
        let (fast, slow) = (|t: f64| (t / 1.3).sin(), |t: f64| (t / 300.0).sin());
        let past: Vec<f64> = (-19_999..=0).map(f64::from).map(|t| fast(t) + slow(t)).collect();
        let predictor = Predictor::fitted(&past, 1e-10, 2000);
        for (step, expected) in [(40, fast(40.0) + slow(40.0)), (1500, slow(1500.0))] {
            let mut future = vec![0.0; 2000];
            future[step - 1] = 1.0;
            let found: f64 =
                predictor.folded(&future).iter().zip(past.iter().rev()).map(|(a, b)| a * b).sum();
            assert!((found - expected).abs() < 0.03, "step {step}: {found} for {expected}");
        }
    }
}
