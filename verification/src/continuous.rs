//! The continuous setting, by quadrature. Nothing here uses an engine or discrete taps.

use std::f64::consts::PI;
use std::num::NonZeroUsize;

use gauss_quad::GaussLegendre;
use if_core::Shape;

use crate::signals::{fourier_sum, normalised};

/// A filter of half support L: a shape convolved with itself or, to break the theorems, the shape alone.
#[derive(Clone)]
pub(crate) struct Window {
    pub description: String,
    pub half_support: f64,
    pub is_doubled: bool,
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
            is_doubled: true,
            nodes,
        }
    }

    /// The plain mean over [−5, 5].
    pub fn undoubled() -> Self {
        Self { description: "a plain mean".into(), is_doubled: false, ..Self::new(&Shape::Triangular, 10.0) }
    }

    pub fn broken_hypothesis(&self) -> Option<&'static str> {
        (!self.is_doubled).then_some("the filter is not doubly convolved")
    }

    /// The transform of the shape, stretched to [−L/2, L/2].
    pub fn base_response(&self, frequency: f64) -> f64 {
        self.nodes.iter().map(|(t, weight)| weight * (PI * self.half_support * frequency * t).cos()).sum()
    }

    /// ŵ(ξ).
    pub fn response(&self, frequency: f64) -> f64 {
        self.base_response(frequency).powi(if self.is_doubled { 2 } else { 1 })
    }

    /// The part of I(w, γ, N) between 0 and 16 / L, as intervals. The last may be cut short.
    pub fn intervals(&self, gamma: f64, steps: f64) -> Vec<(f64, f64)> {
        const POINTS: usize = 4096;
        let (limit, top) = (threshold(gamma, steps), 16.0 / self.half_support);
        // The ends are where the base response crosses ±√limit. Unlike ŵ, it passes through its
        // zeros, so the scan cannot step over a narrow interval.
        let mut ends = Vec::new();
        let grid: Vec<f64> = (0..=POINTS).map(|i| top * i as f64 / POINTS as f64).collect();
        let values: Vec<f64> = grid.iter().map(|&frequency| self.base_response(frequency)).collect();
        for level in [limit.sqrt(), -limit.sqrt()] {
            let crossings = (0..POINTS).filter(|&i| (values[i] > level) != (values[i + 1] > level));
            ends.extend(
                crossings
                    .map(|i| bisect(grid[i], grid[i + 1], |frequency| self.base_response(frequency) > level)),
            );
        }
        ends.sort_by(f64::total_cmp);
        ends.chunks(2).map(|pair| (pair[0], pair.get(1).copied().unwrap_or(top))).collect()
    }
}

fn bisect(mut from: f64, mut to: f64, side: impl Fn(f64) -> bool) -> f64 {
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

/// A filter with a signal of norm 1, at the midpoints of a grid on the frequencies from 0 to ½.
/// The signal is the band-limited function through the given samples.
pub(crate) struct Spectra {
    pub description: String,
    pub window: Window,
    /// ŵ, and |ŝ|² times the node's weight.
    nodes: Vec<(f64, f64)>,
}

impl Spectra {
    pub fn new(window: Window, signal_name: &str, samples: &[f64]) -> Self {
        const POINTS: usize = 4096;
        let samples = normalised(samples);
        let node = |i: usize| {
            let (re, im) = fourier_sum(&samples, 2 * i + 1, 4 * POINTS);
            (window.response((2 * i + 1) as f64 / (4 * POINTS) as f64), (re * re + im * im) / POINTS as f64)
        };
        Self {
            description: format!("{}, {signal_name}", window.description),
            nodes: (0..POINTS).map(node).collect(),
            window,
        }
    }

    /// The L² norm of the function whose transform is `multiplier(ŵ)` ŝ.
    pub fn norm(&self, multiplier: impl Fn(f64) -> f64) -> f64 {
        self.nodes.iter().map(|&(response, energy)| multiplier(response).powi(2) * energy).sum::<f64>().sqrt()
    }
}
