//! Extends a field to one period, axis by axis.
//!
//! Each edge has one linear predictor for all its lines, fitted before any axis is extended. So the
//! axes' extensions commute, and transposing the field transposes the period.

use std::f64::consts::PI;

use super::geometry::predicts;
use super::{Axes, Geometry};
use crate::numerics::prediction::filter_of_lines;
use crate::numerics::{PARALLEL_SAMPLES, dot, map_tasks, zeroed};
use crate::{Boundary, Result, vectorised};

/// Lines that are extended side by side.
const LANES: usize = 32;
type Across = [f64; LANES];

/// A predictor is fitted to this many points of each line.
const WINDOW: usize = 96;
const ORDER: usize = 24;
const NOISE_FLOOR: f64 = 1e-7;

/// Its points are as many cells apart as make this many radians of the fastest wave, so that it
/// sees slow waves too; but a line must have [`FEWEST_POINTS`].
const RADIANS_PER_POINT: f64 = 0.8;
const FEWEST_POINTS: usize = 64;

/// The share of the gap, at each side, that follows the nearer forecast alone.
const UNMIXED: f64 = 0.1;

/// For the two edges of an axis.
struct Predictors {
    stride: usize,
    /// Onwards from the last cell, and backwards from the first.
    filters: [Vec<f64>; 2],
}

impl Predictors {
    fn fitted(lines: &[Vec<f64>]) -> Self {
        let differences = |line: &[f64]| line.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>();
        let energy = |line: &[f64]| dot(line, line);
        let (slopes, bends) = lines
            .iter()
            .map(|line| differences(line))
            .fold((0.0, 0.0), |(a, b), steps| (a + energy(&steps), b + energy(&differences(&steps))));
        let pace = ((bends + 1e-20) / (slopes + 1e-20)).sqrt();
        let stride = ((RADIANS_PER_POINT / pace) as usize).min(lines[0].len() / FEWEST_POINTS).max(1);
        let filters = [true, false].map(|is_last| {
            let window = |line: &Vec<f64>| -> Vec<f64> {
                let from_edge = |step: usize| line[if is_last { line.len() - 1 - step } else { step }];
                (0..line.len()).step_by(stride).take(WINDOW).map(from_edge).collect()
            };
            filter_of_lines(&lines.iter().map(window).collect::<Vec<_>>(), ORDER, NOISE_FLOOR)
        });
        Self { stride, filters }
    }

    /// `cell` gives the lines at a place.
    #[inline(always)]
    fn bridge(&self, cell: &dyn Fn(usize) -> Across, length: usize, gap: &mut [Across]) {
        let count = gap.len();
        for (side, filter) in self.filters.iter().enumerate() {
            let reach = (filter.len() - 1) * self.stride;
            let mut run: Vec<Across> = Vec::with_capacity(reach + count);
            run.extend(
                (0..reach).map(|step| cell(if side == 0 { length - reach + step } else { reach - 1 - step })),
            );
            for step in 0..count {
                let share = (((step as f64 + 0.5) / count as f64 - UNMIXED) / (1.0 - 2.0 * UNMIXED)).max(0.0);
                if share >= 1.0 {
                    break;
                }
                let mut next = [0.0; LANES];
                for (lag, tap) in filter.iter().enumerate().skip(1) {
                    let earlier = &run[reach + step - lag * self.stride];
                    (0..LANES).for_each(|lane| next[lane] -= tap * earlier[lane]);
                }
                run.push(next);
                let (weight, target) = (
                    0.5 + 0.5 * (PI * share).cos(),
                    &mut gap[if side == 0 { step } else { count - 1 - step }],
                );
                (0..LANES).for_each(|lane| target[lane] += weight * next[lane]);
            }
        }
    }
}

/// Under `antireflect`, the lines through the ends are taken out first.
pub(super) fn extended(mut values: Vec<f64>, geometry: &Geometry) -> Result<Vec<f64>> {
    for axis in geometry.axes().filter(|&axis| geometry.boundaries[axis] == Boundary::Antireflect) {
        subtract_end_lines(&mut values, geometry.shape, axis);
    }
    let fit = |axis: usize| {
        predicts(geometry.boundaries[axis])
            .then(|| Predictors::fitted(&geometry.sampled_lines(&values, axis)))
    };
    let (predictors, mut shape) = (map_tasks(values.len() >= PARALLEL_SAMPLES, 0..3, fit), geometry.shape);
    for axis in geometry.axes().rev().filter(|&axis| geometry.period[axis] > geometry.shape[axis]) {
        let (length, inner) = (shape[axis], shape[axis + 1..].iter().product::<usize>());
        let sign = if geometry.boundaries[axis] == Boundary::Antireflect { -1.0 } else { 1.0 };
        let fill = |cell: &dyn Fn(usize) -> Across, gap: &mut [Across]| match &predictors[axis] {
            Some(predictors) => vectorised!(predictors.bridge(cell, length, gap)),
            None => gap
                .iter_mut()
                .zip((0..length - usize::from(geometry.boundaries[axis] != Boundary::Symmetric)).rev())
                .for_each(|(image, place)| *image = cell(place).map(|value| sign * value)),
        };
        values = lengthened(&values, [length, geometry.period[axis], inner], geometry.period, &fill)?;
        shape[axis] = geometry.period[axis];
    }
    Ok(values)
}

fn subtract_end_lines(values: &mut [f64], shape: Axes, axis: usize) {
    let (length, inner) = (shape[axis], shape[axis + 1..].iter().product::<usize>());
    for block in values.chunks_mut(length * inner) {
        let (first, last) = (block[..inner].to_vec(), block[(length - 1) * inner..].to_vec());
        for (place, across) in block.chunks_mut(inner).enumerate() {
            let share = place as f64 / (length - 1) as f64;
            across
                .iter_mut()
                .zip(first.iter().zip(&last))
                .for_each(|(value, (a, b))| *value -= (1.0 - share) * a + share * b);
        }
    }
}

type Filler<'a> = &'a (dyn Fn(&dyn Fn(usize) -> Across, &mut [Across]) + Sync);

/// For an axis of `length` that grows to `period`, and whose cells are `inner` apart.
fn lengthened(
    values: &[f64],
    [length, period, inner]: [usize; 3],
    whole: Axes,
    fill: Filler,
) -> Result<Vec<f64>> {
    let (lines, missing, is_large) =
        (values.len() / length, period - length, values.len() >= PARALLEL_SAMPLES);
    let mut gaps = zeroed(lines.next_multiple_of(LANES) * missing)?;
    let tiles = gaps.as_chunks_mut::<LANES>().0;
    map_tasks(is_large, tiles.chunks_mut(missing).enumerate(), |(tile, gap)| {
        let starts: [usize; LANES] = std::array::from_fn(|lane| {
            let line = (tile * LANES + lane).min(lines - 1);
            line / inner * length * inner + line % inner
        });
        fill(&|place| starts.map(|start| values[start + place * inner]), gap);
    });
    let mut longer = super::roomy(lines * period, whole)?;
    // A task is whole lines along the last axis, and else whole slices across the axis.
    let (unit, tiles) = (if inner == 1 { period } else { inner }, &*tiles);
    let units = PARALLEL_SAMPLES.div_ceil(unit);
    map_tasks(is_large, longer.chunks_mut(units * unit).enumerate(), |(task, chunk)| {
        let filled = |line: usize, step: usize| tiles[line / LANES * missing + step][line % LANES];
        for (index, out) in (task * units..).zip(chunk.chunks_mut(unit)) {
            let (block, place) = (index / period, index % period);
            if inner == 1 {
                out[..length].copy_from_slice(&values[index * length..][..length]);
                out[length..].iter_mut().enumerate().for_each(|(step, value)| *value = filled(index, step));
            } else if place < length {
                out.copy_from_slice(&values[(block * length + place) * inner..][..inner]);
            } else {
                out.iter_mut()
                    .zip(block * inner..)
                    .for_each(|(value, line)| *value = filled(line, place - length));
            }
        }
    });
    Ok(longer)
}
