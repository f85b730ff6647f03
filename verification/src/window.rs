//! The continuous filter, by quadrature. Nothing here uses an engine or discrete taps.

use std::f64::consts::PI;
use std::num::NonZeroUsize;

use gauss_quad::GaussLegendre;
use if_core::Shape;

use crate::circular::{Circular, flaw};

/// A filter of half support L: a shape convolved with itself, given taps or, to break the theorems, the shape alone.
#[derive(Clone)]
pub(crate) struct Window {
    pub description: String,
    pub half_support: f64,
    /// Whether ŵ is the square of the nodes' transform.
    pub is_squared: bool,
    pub broken_hypothesis: Option<&'static str>,
    /// Nodes in [0, 1], and their weights times h, which sum to 1.
    nodes: Vec<(f64, f64)>,
}

pub(crate) fn shape_name(shape: &Shape) -> &'static str {
    match shape {
        Shape::FokkerPlanck => "fokker-planck",
        Shape::Triangular => "triangular",
        _ => "own shape",
    }
}

/// V: how far the shape, scaled to an area of 1, rises and falls in all, its jumps at ±1 included.
pub(crate) fn total_variation(shape: &Shape) -> f64 {
    // A sampled shape is straight between its samples.
    let cells = if let Shape::Samples(samples) = shape { samples.len() - 1 } else { 4096 };
    let values: Vec<f64> = (0..=cells).map(|i| shape.value(2.0 * i as f64 / cells as f64 - 1.0)).collect();
    let area = values.windows(2).map(|pair| pair[0] + pair[1]).sum::<f64>() / cells as f64;
    (values[0] + values[cells] + values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>()) / area
}

/// The most by which an eigenvalue of the taps differs from ŵ, at a frequency in cycles per sample.
/// A tap gathers its cell's mass at the centre, which errs by the cell's first and second moments.
pub(crate) fn discretisation_error(shape: &Shape, mask_length: f64) -> impl Fn(f64) -> f64 + use<> {
    let variation = total_variation(shape);
    move |frequency| {
        let angle = 2.0 * PI * frequency;
        angle * (variation / (2.0 * mask_length) + angle / 4.0)
    }
}

impl Window {
    /// Accurate up to the frequency max(½, 16 / L).
    pub fn new(shape: &Shape, half_support: f64) -> Self {
        let rule = GaussLegendre::new(NonZeroUsize::new(8).expect("not zero"));
        // Panels end at the corners of a sampled shape.
        let corners = if let Shape::Samples(samples) = shape { samples.len() - 1 } else { 1 };
        let panels = ((half_support / 2.0) as usize).max(16).next_multiple_of(corners);
        let mut nodes = Vec::new();
        for panel in 0..panels {
            for (node, weight) in rule.iter() {
                let t = (panel as f64 + (node + 1.0) / 2.0) / panels as f64;
                nodes.push((t, weight * shape.value(t)));
            }
        }
        let total: f64 = nodes.iter().map(|node| node.1).sum();
        nodes.iter_mut().for_each(|node| node.1 /= total);
        Self {
            description: format!("{}, L = {half_support}", shape_name(shape)),
            half_support,
            is_squared: true,
            broken_hypothesis: None,
            nodes,
        }
    }

    /// The plain mean over [−5, 5].
    pub fn undoubled() -> Self {
        let broken_hypothesis = Some("the filter is not doubly convolved");
        Self {
            description: "a plain mean".into(),
            is_squared: false,
            broken_hypothesis,
            ..Self::new(&Shape::Triangular, 10.0)
        }
    }

    /// Impulses a sample apart: on a band-limited signal they act as the taps do on its samples.
    pub fn of_taps(taps: &[f64]) -> Self {
        let (middle, sum) = (taps.len() / 2, taps.iter().sum::<f64>());
        let reach = middle.max(1) as f64;
        let node = |(index, tap): (usize, &f64)| (index.abs_diff(middle) as f64 / reach, tap / sum);
        let finely =
            Circular::of_taps("", taps, vec![0.0; (256 * taps.len()).next_power_of_two().max(1 << 16)]);
        Self {
            description: "own filter".into(),
            half_support: 2.0 * reach,
            is_squared: false,
            broken_hypothesis: flaw(&finely.row, &finely.responses),
            nodes: taps.iter().enumerate().map(node).collect(),
        }
    }

    /// The transform of the shape, stretched to [−L/2, L/2].
    pub fn base_response(&self, frequency: f64) -> f64 {
        self.nodes.iter().map(|(t, weight)| weight * (PI * self.half_support * frequency * t).cos()).sum()
    }

    /// The same, as a Taylor polynomial in the distance from `frequency`, exact to round-off within `radius`.
    pub fn base_response_near(&self, frequency: f64, radius: f64) -> impl Fn(f64) -> f64 + use<> {
        let pace = PI * self.half_support;
        let sizes = (1..)
            .scan(1.0, |size, power| Some(std::mem::replace(size, *size * pace * radius / f64::from(power))));
        let mut coefficients = vec![0.0; sizes.take_while(|&size| size > 1e-18).count()];
        for (t, weight) in &self.nodes {
            let (sin, cos) = (pace * frequency * t).sin_cos();
            let (mut this, mut next) = (weight * cos, -weight * sin);
            for coefficient in &mut coefficients {
                *coefficient += this;
                (this, next) = (next * t, -this * t);
            }
        }
        move |distance| {
            let terms = coefficients.iter().enumerate().rev();
            terms.fold(0.0, |sum, (power, coefficient)| {
                coefficient + sum * pace * distance / (power + 1) as f64
            })
        }
    }

    /// ŵ, where the shape's transform is `base`.
    pub fn response_of(&self, base: f64) -> f64 {
        if self.is_squared { base * base } else { base }
    }

    /// ŵ(ξ).
    pub fn response(&self, frequency: f64) -> f64 {
        self.response_of(self.base_response(frequency))
    }

    /// The part of I(w, γ, N) between 0 and 16 / L, as intervals. The last may be cut short.
    pub fn intervals(&self, gamma: f64, steps: f64) -> Vec<(f64, f64)> {
        const POINTS: usize = 4096;
        let (limit, top) = (threshold(gamma, steps), 16.0 / self.half_support);
        // The ends are where the base response crosses ±√limit. Unlike ŵ, it passes through its
        // zeros, so the scan cannot step over a narrow interval. That of taps may only touch them,
        // so it is also looked at in each trough.
        let mut ends = Vec::new();
        let mut grid: Vec<f64> = (0..=POINTS).map(|i| top * i as f64 / POINTS as f64).collect();
        if !self.is_squared {
            let rises = |frequency: f64| {
                self.nodes
                    .iter()
                    .map(|(t, weight)| weight * t * (PI * self.half_support * frequency * t).sin())
                    .sum::<f64>()
                    < 0.0
            };
            let troughs = grid.windows(2).filter(|pair| !rises(pair[0]) && rises(pair[1]));
            let troughs: Vec<f64> = troughs.map(|pair| bisect(pair[0], pair[1], rises)).collect();
            grid.extend(troughs);
            grid.sort_by(f64::total_cmp);
        }
        let values: Vec<f64> = grid.iter().map(|&frequency| self.base_response(frequency)).collect();
        for level in if self.is_squared { vec![limit.sqrt(), -limit.sqrt()] } else { vec![limit] } {
            let crossings = (0..grid.len() - 1).filter(|&i| (values[i] > level) != (values[i + 1] > level));
            ends.extend(
                crossings
                    .map(|i| bisect(grid[i], grid[i + 1], |frequency| self.base_response(frequency) > level)),
            );
        }
        ends.sort_by(f64::total_cmp);
        ends.chunks(2).map(|pair| (pair[0], pair.get(1).copied().unwrap_or(top))).collect()
    }
}

pub(crate) fn bisect(mut from: f64, mut to: f64, side: impl Fn(f64) -> bool) -> f64 {
    let first_side = side(from);
    for _ in 0..50 {
        let middle = (from + to) / 2.0;
        if side(middle) == first_side { from = middle } else { to = middle }
    }
    from
}

/// 1 − (1 − γ)^(1/N): the most that ŵ may be on I(w, γ, N).
pub(crate) fn threshold(gamma: f64, steps: f64) -> f64 {
    -((-gamma).ln_1p() / steps).exp_m1()
}

/// (1 − λ)^N, accurate for tiny λ and huge N.
pub(crate) fn kept(response: f64, steps: f64) -> f64 {
    if response < 1.0 { (steps * (-response).ln_1p()).exp() } else { (1.0 - response).powf(steps) }
}

/// The transform of the triangular filter.
pub(crate) fn triangle_response(half_support: f64, frequency: f64) -> f64 {
    let angle = PI * half_support * frequency;
    (angle.sin() / angle).powi(2)
}
