//! The [forecast](super::forecast) the other way round. Once its models are fitted it is linear, so weights on the
//! future can be carried back through it, to weights on the past.

use super::multirate::{FADE, FEWEST_COARSE, HORIZON};
use super::rates::{RATIO, REACH, TAPS};
use super::tapered::filter_of_end;
use crate::numerics::dot;
use crate::vectorised;

/// The prediction-error filter at each rate that a forecast of `horizon` samples needs, from the full one down.
pub fn filters_by_rate(
    mut series: Vec<f64>,
    samples_per_coefficient: usize,
    floor: f64,
    mut horizon: usize,
) -> Vec<Vec<f64>> {
    let mut filters = Vec::new();
    loop {
        filters.push(filter_of_end(&series, samples_per_coefficient, floor));
        if horizon <= HORIZON / 2 || series.len() < REACH + RATIO * FEWEST_COARSE {
            return filters;
        }
        let windows = series.windows(2 * REACH + 1).rev().step_by(RATIO).rev();
        (series, horizon) = (filtered(windows, &TAPS[0]), horizon / RATIO);
    }
}

/// Weights on the past, newest first, that stand for these on the future.
pub fn weights_on_the_past(filters: &[Vec<f64>], future: &[f64]) -> Vec<f64> {
    if filters.len() == 1 || future.len() <= HORIZON / 2 {
        return through(&filters[0], future);
    }
    // Coarse point c, from 1, lies RATIO × c after the newest sample. It mends the low band of the near forecast.
    let padded = [&[0.0; REACH + 1][..], future, &[0.0; 2 * REACH]].concat();
    let ahead: Vec<f64> = filtered(padded.windows(2 * REACH + 1).step_by(RATIO).skip(1), &TAPS[1]);
    let behind = weights_on_the_past(&filters[1..], &ahead);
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
    vectorised!({
        for window in windows {
            sums.push(dot(window, taps));
        }
    });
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
