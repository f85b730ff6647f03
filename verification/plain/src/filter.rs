//! The filter's taps, and its response.

use std::f64::consts::TAU;

use if_core::{Scaling, Settings, Shape};

use super::fourier::Fourier;

pub fn shape(settings: &Settings, t: f64) -> f64 {
    match &settings.shape {
        Shape::FokkerPlanck => (1.0 - t * t) * (-0.93 * t * t - 3.84 * t.powi(4)).exp(),
        Shape::Triangular => 1.0,
        Shape::Samples(three) if three.len() == 3 => three[1] + t * (three[2] - three[1]),
        other => unimplemented!("{other:?}"),
    }
}

/// The shape's mass in each cell from the centre out; the first is half a cell.
fn masses(settings: &Settings, mask: f64) -> Vec<f64> {
    let is_quadratic = settings.scaling == Scaling::Quadratic;
    let edge = |cell: usize| {
        let u = ((cell as f64 - 0.5) / (mask / 2.0)).clamp(0.0, 1.0);
        if is_quadratic { u.sqrt() } else { u }
    };
    let density = |t: f64| shape(settings, t) * if is_quadratic { 2.0 * t } else { 1.0 };
    let simpson = |from: f64, to: f64| {
        let panels = (4000.0 * (to - from)).ceil();
        let at = |panel: f64| density(from + (to - from) * panel / panels);
        let panel = |index: usize| at(index as f64) + 4.0 * at(index as f64 + 0.5) + at(index as f64 + 1.0);
        (0..panels as usize).map(panel).sum::<f64>() * (to - from) / panels / 6.0
    };
    let masses: Vec<f64> =
        (0..).take_while(|&cell| edge(cell) < 1.0).map(|cell| simpson(edge(cell), edge(cell + 1))).collect();
    let total: f64 = masses.chunks(512).map(|part| part.iter().sum::<f64>()).sum();
    masses.iter().map(|mass| mass / total).collect()
}

/// λ in each bin of the period.
pub fn eigenvalues(settings: &Settings, mask: f64, fourier: &Fourier, period: usize) -> Vec<f64> {
    let mut row = vec![0.0; period];
    masses(settings, mask).iter().enumerate().for_each(|(cell, mass)| row[cell % period] += mass);
    fourier.forward(&row).iter().map(|(re, _)| re * re * period as f64).collect()
}

/// λ at frequencies in cycles per mask length.
pub fn response(settings: &Settings, mask: f64, frequencies: impl Iterator<Item = f64>) -> Vec<f64> {
    let masses = masses(settings, mask);
    let base = |frequency: f64| -> f64 {
        masses
            .iter()
            .enumerate()
            .map(|(cell, mass)| mass * (TAU * frequency / mask * cell as f64).cos())
            .sum()
    };
    frequencies.map(|frequency| base(frequency).powi(2)).collect()
}
