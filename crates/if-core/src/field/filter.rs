//! The spun shape, on the cells of a period.

use super::{Axes, Geometry, cells};
use crate::Shape;
use crate::numerics::{PARALLEL_SAMPLES, map_tasks};

/// Along an axis that the shape goes round this often, it is taken as even, and summed at so many points.
const MOST_TURNS: f64 = 2.0;
const POINTS_IF_EVEN: usize = 32;

/// The base filter h, which convolved with itself gives the filter. It is even along each axis, so only
/// one corner is kept, and each weight there is the sum over all mirror images.
#[derive(Debug, Clone, PartialEq)]
pub struct FieldFilter {
    period: Axes,
    extent: Axes,
    weights: Vec<f64>,
}

/// Where a point of the shape falls, its squared distance in radii, and how many images it stands for.
type Point = (usize, f64, f64);

impl FieldFilter {
    pub(crate) fn new(shape: &Shape, mask_length: f64, geometry: &Geometry) -> Self {
        let radii = [0, 1, 2].map(|axis| {
            if geometry.axes().contains(&axis) { mask_length / 2.0 / geometry.spacing[axis] } else { 0.5 }
        });
        Self::spun(shape, radii, geometry.period)
    }

    /// With these radii, in cells. One under 1 leaves its axis alone.
    #[doc(hidden)]
    pub fn spun(shape: &Shape, radii: [f64; 3], period: Axes) -> Self {
        let is_even = [0, 1, 2].map(|axis| radii[axis] > MOST_TURNS * period[axis] as f64);
        let points = [0, 1, 2].map(|axis| -> Vec<Point> {
            let offset = |offset: usize| {
                (
                    folded(offset % period[axis], period[axis]),
                    (offset as f64 / radii[axis]).powi(2),
                    if offset > 0 { 2.0 } else { 1.0 },
                )
            };
            match is_even[axis] {
                true => (0..POINTS_IF_EVEN)
                    .map(|point| (0, ((point as f64 + 0.5) / POINTS_IF_EVEN as f64).powi(2), 1.0))
                    .collect(),
                false => (0..=radii[axis] as usize).map(offset).collect(),
            }
        });
        let reached =
            points.each_ref().map(|points| points.iter().map(|point| point.0 + 1).max().unwrap_or(1));
        let mut sums = vec![0.0; reached.iter().product()];
        let lines: Vec<(&Point, &Point)> =
            points[0].iter().flat_map(|a| points[1].iter().map(move |b| (a, b))).collect();
        let heights = |(a, b): &(&Point, &Point)| -> Vec<f64> {
            let inside = points[2].iter().take_while(|c| a.1 + b.1 + c.1 <= 1.0 + 1e-12);
            inside.map(|c| a.2 * b.2 * c.2 * shape.value((a.1 + b.1 + c.1).sqrt().min(1.0))).collect()
        };
        for lines in lines.chunks(1024) {
            let all = map_tasks(lines.len() * points[2].len() >= PARALLEL_SAMPLES / 4, lines, heights);
            for ((a, b), heights) in lines.iter().zip(all) {
                let line = &mut sums[(a.0 * reached[1] + b.0) * reached[2]..];
                points[2].iter().zip(heights).for_each(|(c, height)| line[c.0] += height);
            }
        }
        let extent = [0, 1, 2].map(|axis| if is_even[axis] { period[axis] / 2 + 1 } else { reached[axis] });
        let weight = |cell: Axes| {
            let images = (0..3)
                .filter(|&axis| is_even[axis])
                .map(|axis| images(cell[axis], period[axis]))
                .product::<f64>();
            images
                * sums
                    [(0..3).fold(0, |place, axis| place * reached[axis] + cell[axis].min(reached[axis] - 1))]
        };
        let mut weights = if is_even.contains(&true) { cells(extent).map(weight).collect() } else { sums };
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total.max(f64::MIN_POSITIVE));
        // A shape that is zero at every point is too narrow to average anything.
        weights[0] += f64::from(total == 0.0);
        Self { period, extent, weights }
    }

    /// The corner's shape, and its weights, which sum to 1.
    #[doc(hidden)]
    pub fn corner(&self) -> (Axes, &[f64]) {
        (self.extent, &self.weights)
    }

    /// The period that it is made for.
    pub fn period(&self) -> Axes {
        self.period
    }

    /// The weight at each offset of the period.
    pub fn taps(&self) -> Vec<f64> {
        let tap = |cell: Axes| {
            let cell = [0, 1, 2].map(|axis| folded(cell[axis], self.period[axis]));
            let place = (0..3).try_fold(0, |place, axis| {
                (cell[axis] < self.extent[axis]).then_some(place * self.extent[axis] + cell[axis])
            });
            place.map_or(0.0, |place| {
                self.weights[place]
                    / (0..3).map(|axis| images(cell[axis], self.period[axis])).product::<f64>()
            })
        };
        cells(self.period).map(tap).collect()
    }
}

fn folded(offset: usize, period: usize) -> usize {
    offset.min(period - offset)
}

fn images(folded: usize, period: usize) -> f64 {
    if folded == 0 || 2 * folded == period { 1.0 } else { 2.0 }
}
