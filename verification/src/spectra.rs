//! A signal's energy by the value of ŵ at its frequency: all that the continuous norms need.
//!
//! After m steps, what is left lies within about m^(-1/2) of a zero of ŵ. No even grid sees that,
//! so cells are halved towards each zero.

use std::collections::BTreeMap;

use crate::signals::{normalised, packet_samples, transform};
use crate::window::Window;

/// On the frequencies from 0 to ½.
const CELLS: usize = 4096;

/// The shape's transform is known to about this.
const ROUND_OFF: f64 = 1e-14;

/// Steps up to 10 to this power act where the transform is a thousand times its round-off.
const MOST_DIGITS: i32 = 22;

/// Where m ŵ is over this, m steps leave under e⁻¹⁰.
const EFFECTIVE: f64 = 10.0;

/// A filter with a signal of norm 1: the band-limited function through the given samples.
pub(crate) struct Spectra {
    pub description: String,
    pub window: Window,
    /// Values of ŵ, each with the energy at it.
    nodes: Vec<(f64, f64)>,
}

impl Spectra {
    pub fn new(window: Window, signal_name: &str, samples: &[f64]) -> Self {
        let (samples, radius) = (normalised(samples), 0.25 / CELLS as f64);
        // A cell takes the mean of as many points as a long signal needs, so that no tone slips between them.
        let points = samples.len().div_ceil(CELLS / 2).next_power_of_two();
        let bins = transform(&samples, 4 * CELLS * points);
        // Values that share their first eight bits are merged, into their mean.
        let mut merged: BTreeMap<u64, (f64, f64)> = BTreeMap::new();
        for cell in 0..CELLS {
            let own = bins[2 * points * cell + 1..].iter().step_by(2).take(points);
            let (base, density) = (
                window.base_response_near((2 * cell + 1) as f64 * radius, radius),
                2.0 * own.map(|bin| bin.norm_sqr()).sum::<f64>() / points as f64,
            );
            integrate(&base, 0.0, radius, &mut |base, width| {
                let response = window.response_of(base);
                let (moment, energy) = merged.entry(response.to_bits() >> 44).or_default();
                *moment += response * density * width;
                *energy += density * width;
            });
        }
        let nodes = merged
            .into_values()
            .filter(|node| node.1 > 0.0)
            .map(|(moment, energy)| (moment / energy, energy));
        Self { description: format!("{}, {signal_name}", window.description), nodes: nodes.collect(), window }
    }

    pub fn of_packet(window: Window) -> Self {
        Self::new(window, "wave packet", &packet_samples(1))
    }

    /// The L² norm of the function whose transform is `multiplier(ŵ)` ŝ.
    pub fn norm(&self, multiplier: impl Fn(f64) -> f64) -> f64 {
        self.nodes.iter().map(|&(response, energy)| multiplier(response).powi(2) * energy).sum::<f64>().sqrt()
    }

    /// The least power of ten, m, for which the signal's norm is under `size` on the frequencies
    /// where ŵ is too small for m steps to act. If doubles cannot tell, the most that they can, and why.
    pub fn steps_to_reach(&self, size: f64) -> (f64, Option<&'static str>) {
        let is_enough =
            |&steps: &f64| self.norm(|response| f64::from(steps * response.abs() < EFFECTIVE)) < size;
        // Of given taps, ŵ itself has that round-off, and not its root.
        let most = if self.window.is_squared { MOST_DIGITS } else { MOST_DIGITS / 2 };
        match (0..=most).map(|digits| 10f64.powi(digits)).find(is_enough) {
            Some(steps) => (steps, None),
            None => {
                (10f64.powi(most), Some("ŵ is too near 0, on too much of the signal, for double precision"))
            }
        }
    }
}

/// Gives `node` the values of `function` at Gauss points, with their weights, on pieces over which
/// it changes by little.
fn integrate(function: &dyn Fn(f64) -> f64, centre: f64, radius: f64, node: &mut dyn FnMut(f64, f64)) {
    const NARROWEST: f64 = 1e-18;
    let [left, middle, right] = [-radius, 0.0, radius].map(|offset| function(centre + offset));
    let change = (left - middle).abs().max((right - middle).abs());
    if change > 0.1 * middle.abs() && change > ROUND_OFF && radius > NARROWEST {
        integrate(function, centre - radius / 2.0, radius / 2.0, node);
        integrate(function, centre + radius / 2.0, radius / 2.0, node);
    } else {
        for side in [-1.0, 1.0] {
            node(function(centre + side * radius / 3f64.sqrt()), radius);
        }
    }
}
