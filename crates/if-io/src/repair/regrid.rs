//! From uneven times to an even grid.
//!
//! The grid's values are those whose band-limited interpolation passes through the samples. Where
//! the samples leave them open, a model decides, and model and values are refined in turn.

use std::f64::consts::PI;

use if_core::numerics::{Skyline, is_abandoned, map_tasks};

use crate::repair::fill::extended;
use crate::repair::model::{Frame, Model};

/// Of the kernel, in steps. It is accurate to 10⁻⁴ up to three quarters of Nyquist.
pub(crate) const HALF_WIDTH: usize = 12;
const TAPER: f64 = 9.0;

/// Points that are solved for together, and how many more to each side.
const BLOCK: usize = 2048;
const MARGIN: usize = 192;

const ROUNDS: usize = 6;
const ORDER: usize = 2 * HALF_WIDTH;

/// The model's weight beside a sample's. Less would let samples that are close in time and far in value swing the grid.
const PRIOR: f64 = 0.05;

/// A point with no sample within this many steps is a gap.
const NEAR: f64 = 0.75;

/// A tapered sinc.
pub(crate) fn kernel(offset: f64) -> f64 {
    let inside = 1.0 - (offset / HALF_WIDTH as f64).powi(2);
    match offset {
        0.0 => 1.0,
        _ if inside <= 0.0 => 0.0,
        _ => (PI * offset).sin() / (PI * offset) * (TAPER * (inside.sqrt() - 1.0)).exp(),
    }
}

/// A signal at a place among its samples, by band-limited interpolation.
pub fn between(samples: &[f64], place: f64) -> f64 {
    let before = place as usize;
    if place.fract() == 0.0 {
        return samples[before];
    }
    let (mut sum, mut weights) = (0.0, 0.0);
    for index in before as isize + 1 - HALF_WIDTH as isize..=(before + HALF_WIDTH) as isize {
        let weight = kernel(index as f64 - place);
        (sum, weights) = (sum + weight * (extended(samples, index) - samples[before]), weights + weight);
    }
    samples[before] + sum / weights
}

/// The values at 0, 1, … `count` − 1 of `points`, whose places rise. NaN where none is near.
pub fn onto_grid(points: &[(f64, f64)], count: usize) -> Vec<f64> {
    let block = |first: usize| {
        let own = first..count.min(first + BLOCK);
        if is_abandoned() {
            return vec![0.0; own.len()];
        }
        let (from, to) = (own.start.saturating_sub(MARGIN), count.min(own.end + MARGIN));
        let within = |place: f64| points.partition_point(|point| point.0 < place);
        let near = &points[within(from as f64 - 0.5)..within(to as f64 - 0.5)];
        let values = if near.is_empty() {
            Vec::new()
        } else {
            solved(near, from as f64 - HALF_WIDTH as f64, to - from + 2 * HALF_WIDTH)
        };
        let value = |index: usize| match within(index as f64 - NEAR) < within(index as f64 + NEAR) {
            true => values[index - from + HALF_WIDTH],
            false => f64::NAN,
        };
        own.map(value).collect::<Vec<_>>()
    };
    map_tasks(count > BLOCK, (0..count).step_by(BLOCK).collect::<Vec<_>>(), block).concat()
}

/// `count` values from the place `origin` on.
fn solved(points: &[(f64, f64)], origin: f64, count: usize) -> Vec<f64> {
    let frame = Frame::of(points.iter().copied());
    let (mut normal, mut right) = (vec![[0.0; ORDER + 1]; count], vec![0.0; count]);
    let mut weights = vec![0.0; count];
    for &(place, value) in points {
        let first = ((place - origin) as usize + 1).saturating_sub(HALF_WIDTH).min(count - 2 * HALF_WIDTH);
        let taps: [f64; 2 * HALF_WIDTH] =
            std::array::from_fn(|tap| kernel(origin + (first + tap) as f64 - place));
        for (tap, weight) in taps.iter().enumerate() {
            right[first + tap] += weight * frame.inward(place, value);
            (0..=tap).for_each(|lag| normal[first + tap][lag] += weight * taps[tap - lag]);
        }
        weights[first + HALF_WIDTH - 4..first + HALF_WIDTH + 4].fill(1.0);
    }
    let linear = |index: usize| {
        let (place, last) = (origin + index as f64, points.len() - 1);
        let after = points.partition_point(|point| point.0 < place);
        let [(from, low), (to, high)] = [after.saturating_sub(1), after.min(last)]
            .map(|at| (points[at].0, frame.inward(points[at].0, points[at].1)));
        if to > from { low + (high - low) * (place - from) / (to - from) } else { low }
    };
    let mut values: Vec<f64> = (0..count).map(linear).collect();
    for round in 0..ROUNDS {
        // The first guess lacks the fast components, which the first models must not rule out.
        let model = Model::fitted(&values, weights.clone(), ORDER, 0.03f64.powi(round as i32 + 1).max(1e-7));
        let mut matrix = Skyline::new((0..count).map(|row| row.saturating_sub(ORDER)).collect());
        for (row, normal) in normal.iter().enumerate() {
            (0..=ORDER.min(row)).for_each(|lag| {
                *matrix.entry(row, row - lag) = normal[lag] + PRIOR * model.entry(row, row - lag)
            });
        }
        matrix.factorise();
        values.copy_from_slice(&right);
        matrix.solve(&mut values);
    }
    values.iter().enumerate().map(|(index, &value)| frame.outward(origin + index as f64, value)).collect()
}
