//! Fills the missing cells of a field.
//!
//! Each axis has one model for all its lines. The lines are filled one by one and the axes' answers
//! blended, by how near each has a known cell. Conjugate gradients then make all axes agree.

use if_core::numerics::prediction::filter_of_lines;
use if_core::numerics::{dot, is_abandoned, map_tasks};

use crate::repair::model::Model;
use crate::repair::{fill_linearly, runs};

const ORDER: usize = 20;
const NOISE_FLOOR: f64 = 1e-7;

/// The model is fitted to about so many cells.
const FITTED_CELLS: usize = 1 << 16;
const ITERATIONS: usize = 60;

/// A prediction may go this many times as far from the middle as the data do.
const LARGEST_SWING: f64 = 2.0;

/// A line with missing cells.
struct Line {
    start: usize,
    /// Their places along it, and among all missing cells.
    places: Vec<usize>,
    numbers: Vec<usize>,
}

struct Axis {
    length: usize,
    stride: usize,
    lines: Vec<Line>,
    model: Model,
}

/// Replaces every NaN, of which there must be fewer than cells. If `is_smooth`, by the smoothest surface and not by prediction.
pub fn fill_field(values: &mut [f64], shape: &[usize], is_smooth: bool) {
    let missing: Vec<usize> = (0..values.len()).filter(|&cell| values[cell].is_nan()).collect();
    let (low, high) = values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)));
    let (middle, unit) = (low.midpoint(high), (high / 2.0 - low / 2.0).max(f64::MIN_POSITIVE));
    let mut scaled: Vec<f64> = values.iter().map(|value| (value - middle) / unit).collect();
    let axis = |axis: usize| {
        Axis::new(&scaled, shape[axis], shape[axis + 1..].iter().product(), &missing, is_smooth)
    };
    let axes: Vec<Axis> =
        (0..shape.len()).filter(|&axis| shape[axis] > 1 && !missing.is_empty()).map(axis).collect();

    let mut sums = vec![(0.0, 1e-40); missing.len()];
    for axis in &axes {
        let guesses = map_tasks(true, &axis.lines, |line| axis.guess(&scaled, line, is_smooth));
        for (&number, (value, weight)) in
            axis.lines.iter().zip(guesses).flat_map(|(line, guesses)| line.numbers.iter().zip(guesses))
        {
            sums[number] = (sums[number].0 + weight * value, sums[number].1 + weight);
        }
    }
    let mut solution: Vec<f64> = sums.into_iter().map(|(sum, weight)| sum / weight).collect();
    let pulls = |field: &mut [f64], own: &[f64]| {
        missing.iter().zip(own).for_each(|(&cell, &value)| field[cell] = value);
        let mut pulls = vec![0.0; missing.len()];
        axes.iter().for_each(|axis| axis.add_pulls(field, &mut pulls));
        pulls
    };
    let mut residual: Vec<f64> = pulls(&mut scaled, &solution).into_iter().map(|pull| -pull).collect();
    let (mut direction, mut size) = (residual.clone(), dot(&residual, &residual));
    scaled.fill(0.0);
    for _ in 0..ITERATIONS {
        let image = pulls(&mut scaled, &direction);
        let step = size / dot(&direction, &image);
        if size < 1e-26 || !step.is_finite() || is_abandoned() {
            break;
        }
        solution.iter_mut().zip(&direction).for_each(|(value, direction)| *value += step * direction);
        residual.iter_mut().zip(image).for_each(|(value, image)| *value -= step * image);
        let before = std::mem::replace(&mut size, dot(&residual, &residual));
        direction
            .iter_mut()
            .zip(&residual)
            .for_each(|(direction, residual)| *direction = residual + size / before * *direction);
    }
    missing
        .iter()
        .zip(solution)
        .for_each(|(&cell, value)| values[cell] = middle + unit * value.clamp(-LARGEST_SWING, LARGEST_SWING));
}

impl Axis {
    fn new(values: &[f64], length: usize, stride: usize, missing: &[usize], is_smooth: bool) -> Self {
        let start = |line: usize| line / stride * stride * length + line % stride;
        let mut lines: Vec<Line> = (0..values.len() / length)
            .map(|line| Line { start: start(line), places: Vec::new(), numbers: Vec::new() })
            .collect();
        for (number, cell) in missing.iter().enumerate() {
            let line = &mut lines[cell / (stride * length) * stride + cell % stride];
            line.places.push(cell / stride % length);
            line.numbers.push(number);
        }
        let some = lines
            .iter()
            .step_by(values.len().div_ceil(FITTED_CELLS))
            .map(|line| values[line.start..].iter().step_by(stride).take(length).copied().collect());
        let filter = if is_smooth {
            vec![1.0, -1.0]
        } else {
            filter_of_lines(&some.collect::<Vec<_>>(), ORDER, NOISE_FLOOR)
        };
        lines.retain(|line| !line.places.is_empty());
        Self { length, stride, lines, model: Model::of_filter(filter, length) }
    }

    fn values(&self, field: &[f64], line: &Line) -> Vec<f64> {
        field[line.start..].iter().step_by(self.stride).take(self.length).copied().collect()
    }

    /// Each missing cell's value from this line alone, and how much that counts.
    fn guess(&self, field: &[f64], line: &Line, is_smooth: bool) -> Vec<(f64, f64)> {
        let mut values = self.values(field, line);
        let gaps = runs(self.length, |place| values[place].is_nan());
        if line.places.len() == self.length || is_abandoned() {
            return Vec::new();
        }
        if is_smooth {
            fill_linearly(&mut values, &gaps)
        } else {
            self.model.interpolate(&mut values, &line.places)
        }
        let guess = |(place, gap): (usize, &std::ops::Range<usize>)| {
            let distances = [
                (gap.start > 0).then(|| place + 1 - gap.start),
                (gap.end < self.length).then(|| gap.end - place),
            ];
            (
                values[place].clamp(-LARGEST_SWING, LARGEST_SWING),
                distances.into_iter().flatten().map(|distance| (distance as f64).powi(-3)).sum(),
            )
        };
        gaps.iter().flat_map(|gap| gap.clone().map(move |place| (place, gap))).map(guess).collect()
    }

    fn add_pulls(&self, field: &[f64], pulls: &mut [f64]) {
        let scale = self.model.entry(self.length / 2, self.length / 2).recip();
        let own = |lines: &[Line]| {
            if is_abandoned() {
                return Vec::new();
            }
            let of_line = |line: &Line| {
                let values = self.values(field, line);
                line.places.iter().map(|&place| scale * self.model.pull(&values, place)).collect::<Vec<_>>()
            };
            lines.iter().flat_map(of_line).collect::<Vec<_>>()
        };
        let all = map_tasks(pulls.len() > 4096, self.lines.chunks(16), own);
        self.lines
            .iter()
            .flat_map(|line| &line.numbers)
            .zip(all.iter().flatten())
            .for_each(|(&number, pull)| pulls[number] += pull);
    }
}
