//! The smooth spectrum under a signal's oscillations.
//!
//! On logarithmic axes it is a broken line through the bands' levels, which covers power laws, knees and floors. The
//! line of least cost is taken. Each corner has a price, and a band costs its squared distance, but no more than the
//! price of calling it an oscillation. So a spectral peak must be flat for over an octave before it is taken for noise.
//!
//! The prices were chosen on the families of `benches/made/rhythms.py` and `benches/made/sweeps.py`, and on ten real records.

use std::ops::Range;

use super::levels::Level;
use super::spectrum::line_through;

/// In χ²: a band that holds an oscillation, a band that lies far under the line, and a corner.
const OSCILLATION: f64 = 9.0;
const NOTCH: f64 = 16.0;
const CORNER: f64 = 18.0;

/// How far, in its logarithm, real noise strays from a straight line.
const ROUGHNESS: f64 = 0.2;

/// A steeper stretch is no noise of its own, but the edge of a filter or the flank of an oscillation.
const SLOPES: Range<f64> = -6.0..3.0;

/// Against these slopes a test holds the level where a filter has cut the noise off.
const HELD_SLOPES: [f64; 2] = [-4.0, 2.0];

/// The bands within these deviations of the line are noise.
const NEAR: Range<f64> = -4.0..2.5;

/// The line is then refitted to them, over half an octave or as far as it takes to gather this weight.
const SMOOTHING: (f64, f64) = (0.35, 12.0);

/// Of the loudest band. What is fainter is round-off.
const FAINTEST: f64 = 1e-26;

/// Under the slowest band the noise is taken to grow as a random walk at most, down to so many cycles per record.
const REDDEST: f64 = -2.0;
const SLOWEST: f64 = 0.25;

/// Logarithms of frequency and of power.
pub(super) struct Background {
    places: Vec<f64>,
    fitted: Vec<f64>,
    held: Vec<f64>,
    /// The variances of the fitted values.
    doubts: Vec<f64>,
    /// The share of the bands that are noise.
    pub support: f64,
}

struct Point {
    place: f64,
    value: f64,
    deviation: f64,
}

impl Background {
    /// Without levels, white noise of the signal's `variance`.
    pub fn fitted_to(levels: &[Level], samples: usize, variance: f64) -> Self {
        if levels.len() < 2 {
            let (value, doubt) = (vec![variance.max(1e-200).ln()], 2.0 / samples as f64);
            return Self {
                places: vec![0.0],
                fitted: value.clone(),
                held: value,
                doubts: vec![doubt],
                support: 1.0,
            };
        }
        let faintest = FAINTEST * levels.iter().map(|level| level.power).fold(0.0, f64::max);
        // The series of the digamma function and of its derivative, for the logarithm of a mean.
        let point = |&Level { frequency, power, count }: &Level| Point {
            place: frequency.ln(),
            value: power.max(faintest).ln() + 0.5 / count + 1.0 / (12.0 * count * count),
            deviation: (1.0 / count + 0.5 / (count * count) + ROUGHNESS * ROUGHNESS).sqrt(),
        };
        let points: Vec<Point> = levels.iter().map(point).collect();
        let line = broken_line(&points);
        let (mut fitted, mut doubts) = (line.clone(), Vec::new());
        for _ in 0..2 {
            (fitted, doubts) = refitted(&points, &fitted);
        }
        let support = points.iter().zip(&fitted).filter(|(point, fit)| point.is_near(**fit)).count();
        let mut places: Vec<f64> = points.iter().map(|point| point.place).collect();

        // Under the slowest band, the line's slope in the two octaves above goes on.
        let upper = (places.len() - 1).min(7);
        let slope = (line[upper] - line[0]) / (places[upper] - places[0]);
        let slowest = (SLOWEST / samples as f64).ln();
        let [fitted, mut held] = [REDDEST, HELD_SLOPES[0]].map(|steepest| {
            [&[fitted[0] + slope.clamp(steepest, 0.0) * (slowest - places[0])], &fitted[..]].concat()
        });
        places.insert(0, slowest);
        doubts.insert(0, doubts[0]);
        // A rise that goes on to the slowest band has no far side, and cannot be told from red noise.
        let rise: Vec<f64> = points
            .iter()
            .scan(f64::INFINITY, |least, point| {
                *least = point.value.min(*least);
                Some(*least)
            })
            .collect();
        for band in (0..points.len()).rev() {
            let reddest = held[band + 1] + REDDEST * (places[band] - places[band + 1]);
            held[band] = held[band].max(reddest.min(rise[band.saturating_sub(1)]));
        }
        for band in 1..held.len() {
            held[band] = held[band].max(held[band - 1] + HELD_SLOPES[0] * (places[band] - places[band - 1]));
        }
        for band in (1..held.len()).rev() {
            held[band - 1] =
                held[band - 1].max(held[band] + HELD_SLOPES[1] * (places[band - 1] - places[band]));
        }
        Self { places, fitted, held, doubts, support: support as f64 / points.len() as f64 }
    }

    /// The power, the power that a test is held to, and the relative variance of both.
    pub fn at(&self, frequency: f64) -> [f64; 3] {
        let place = frequency.ln();
        let [fitted, held, doubt] =
            [&self.fitted, &self.held, &self.doubts].map(|own| line_through(&self.places, own, place));
        [fitted.exp(), held.exp(), doubt]
    }
}

impl Point {
    fn cost(&self, line: f64) -> f64 {
        let score = (self.value - line) / self.deviation;
        (score * score).min(if score > 0.0 { OSCILLATION } else { NOTCH })
    }

    fn is_near(&self, line: f64) -> bool {
        NEAR.contains(&((self.value - line) / self.deviation))
    }
}

/// How a line comes to a corner, from the one at this point.
#[derive(Clone, Copy)]
enum Way {
    /// The first, before which the line keeps its slope.
    Slope(usize),
    /// The first, before which it is level.
    Knee(usize),
    Corner(usize),
}

/// At each point, the cheapest line whose corners are points. It is level after the last.
fn broken_line(points: &[Point]) -> Vec<f64> {
    let slope = |from: usize, to: usize| {
        (points[to].value - points[from].value) / (points[to].place - points[from].place)
    };
    let along = |some: Range<usize>, through: usize, slope: f64| -> f64 {
        let Point { place, value, .. } = points[through];
        points[some].iter().map(|point| point.cost(value + slope * (point.place - place))).sum()
    };
    let level_before: Vec<f64> = (0..points.len()).map(|corner| along(0..corner, corner, 0.0)).collect();
    let cheaper = |a: (f64, Option<Way>), b: (f64, Option<Way>)| if b.0 < a.0 { b } else { a };
    // The least cost up to a corner at each point, which is not the first.
    let mut best: Vec<(f64, Option<Way>)> = Vec::new();
    for to in 0..points.len() {
        let ways = (0..to).flat_map(|from| {
            let (slope, is_noise) = (slope(from, to), SLOPES.contains(&slope(from, to)));
            let stretch = CORNER
                + if is_noise { along(from + 1..to, from, slope) } else { OSCILLATION * (to - from) as f64 };
            let sloped = if is_noise { along(0..from, from, slope) } else { f64::INFINITY };
            [
                (sloped, Way::Slope(from)),
                (level_before[from] + CORNER, Way::Knee(from)),
                (best[from].0, Way::Corner(from)),
            ]
            .map(|(cost, way)| (cost + stretch, Some(way)))
        });
        best.push(ways.fold((f64::INFINITY, None), cheaper));
    }
    let ending = |last: usize| {
        let (cost, way) = cheaper((level_before[last], None), best[last]);
        (cost + along(last + 1..points.len(), last, 0.0), last, way)
    };
    let (_, last, mut way) =
        (0..points.len()).map(ending).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are points");

    let mut corners = vec![(points[last].place, points[last].value)];
    let mut to = last;
    while let Some(own @ (Way::Slope(from) | Way::Knee(from) | Way::Corner(from))) = way {
        let first = if let Way::Slope(_) = own { 0 } else { from };
        corners.push((
            points[first].place,
            points[from].value + slope(from, to) * (points[first].place - points[from].place),
        ));
        (way, to) = (if let Way::Corner(_) = own { best[from].1 } else { None }, from);
    }
    let (places, values): (Vec<f64>, Vec<f64>) = corners.into_iter().rev().unzip();
    points.iter().map(|point| line_through(&places, &values, point.place)).collect()
}

/// Corrects a line by a local linear fit to the points near it, and gives the variance of each value too.
fn refitted(points: &[Point], line: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let near = points.iter().zip(line).filter(|(point, line)| point.is_near(**line));
    let near: Vec<[f64; 3]> =
        near.map(|(point, line)| [point.place, point.value - line, point.deviation.powi(-2)]).collect();
    let refit = |(point, line): (&Point, &f64)| {
        let mut reach = SMOOTHING.0;
        loop {
            // The first two entries keep the level and the slope where nothing is near.
            let [mut weights, mut squares, mut offsets, mut excesses, mut products] =
                [1.0, 1.0, 0.0, 0.0, 0.0];
            for [place, excess, weight] in &near {
                let offset = place - point.place;
                // Nearly a bell of deviation `reach`, at less cost.
                let weight = weight * (1.0 - (offset / (3.0 * reach)).powi(2)).max(0.0).powi(4);
                (weights, offsets, squares) =
                    (weights + weight, offsets + weight * offset, squares + weight * offset * offset);
                (excesses, products) = (excesses + weight * excess, products + weight * offset * excess);
            }
            if weights > SMOOTHING.1 || reach > 3.0 {
                let determinant = weights * squares - offsets * offsets;
                return (
                    line + (squares * excesses - offsets * products) / determinant,
                    squares / determinant,
                );
            }
            reach *= 1.3;
        }
    };
    points.iter().zip(line).map(refit).unzip()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(power: impl Fn(f64) -> f64) -> Background {
        let frequencies = (1..=40).rev().map(|band| 0.5 * (-f64::from(band) / 4.0).exp2());
        let levels: Vec<Level> =
            frequencies.map(|frequency| Level { frequency, power: power(frequency), count: 1e4 }).collect();
        Background::fitted_to(&levels, 4000, 1.0)
    }

    #[test]
    fn a_knee_and_a_floor_are_followed_under_humps() {
        let smooth = |f: f64| 1.0 / (1.0 + (f / 0.003).powi(2)) + 1e-3;
        let is_hump = |f: f64| (0.009..0.016).contains(&f) || (0.2..0.25).contains(&f);
        let background = fitted(|f| smooth(f) * if is_hump(f) { 30.0 } else { 1.0 });
        for frequency in [0.001, 0.003, 0.012, 0.05, 0.22, 0.4] {
            assert!((background.at(frequency)[0] / smooth(frequency)).ln().abs() < 0.15, "{frequency}");
        }
    }

    #[test]
    fn past_a_filters_edge_a_test_is_held_to_the_level_before() {
        let background = fitted(|f| 1.0 / (1.0 + (f / 0.02).powi(24)) + 1e-12);
        let [power, held, _] = background.at(0.2);
        assert!((background.at(0.01)[0] - 1.0).abs() < 0.1 && power < 2e-12 && (5e-5..2e-4).contains(&held));
    }
}
