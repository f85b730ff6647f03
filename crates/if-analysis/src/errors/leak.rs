//! What leaks across the cutoffs.
//!
//! A spectral peak that stands above the background is taken for one oscillation. If it is a component's
//! own, the component lacks 1 − H of it, where H is the component's share of each frequency; if it is another's, the
//! component has H of it too many. Where a cutoff divides a spectral peak, as it does a sweep, nobody knows whose it is, and
//! both count. The signal is sent through that filter, so that the error falls at the times when the oscillation is
//! there.

use std::ops::Range;

use crate::noise::{Noise, Spectrum};
use crate::smoothing::{add_interpolated, running_means};

/// The spectrum is smoothed twice, over this share of the frequency to each side. Tones at 6:5 stay apart.
const SMOOTHING: f64 = 0.04;

/// A spectral peak ends where it is under this many times the background, or in a valley under this share of the lower peak.
const FOOT: f64 = 1.2;
const VALLEY: f64 = 0.25;

/// A component with this share of a spectral peak may be its owner. One that lacks this share of it may not be.
const CLAIM: f64 = 0.2;
const DISCLAIM: f64 = 0.35;

/// Of the leak's variance. So much is left out at each end of its spectrum, to keep the transform short.
const NEGLECTED: f64 = 1e-3;

/// The leak's envelope is smoothed over this many cycles.
const CYCLES: f64 = 2.0;

pub(super) struct Humps {
    cells: Vec<Range<usize>>,
    /// The share of each cell's power that is not noise.
    excess: Vec<f64>,
}

impl Humps {
    /// One with less variance than `faintest` may be a flaw of the predicted ends, which have their own errors.
    pub fn of(noise: &Noise, background: &[f64], period: usize, faintest: f64) -> Self {
        let Noise { cells, powers, .. } = noise;
        let near = |cell: usize| {
            let reach = (SMOOTHING * cells.frequencies[cell]).max(1.0 / period as f64);
            cells.at(cells.frequencies[cell] - reach)..cells.at(cells.frequencies[cell] + reach) + 1
        };
        let near: Vec<Range<usize>> = cells.all().map(near).collect();
        let smoothed = |values: &[f64]| -> Vec<f64> {
            near.iter().map(|own| values[own.clone()].iter().sum::<f64>() / own.len() as f64).collect()
        };
        let smooth = smoothed(&smoothed(powers));
        let ratio = |cell: usize| smooth[cell] / background[cell];

        let (mut edges, mut peak, mut valley) = (vec![0], 0.0, (f64::INFINITY, 0));
        for (cell, &power) in smooth.iter().enumerate() {
            if ratio(cell) < FOOT {
                edges.push(cell);
                (peak, valley.0) = (0.0, f64::INFINITY);
            } else if valley.0 < VALLEY * power.min(peak) {
                edges.push(valley.1);
                (peak, valley.0) = (power, f64::INFINITY);
            } else if power > peak {
                (peak, valley.0) = (power, f64::INFINITY);
            } else if power < valley.0 {
                valley = (power, cell);
            }
        }
        edges.push(smooth.len());
        // By three deviations of a mean of so many bins, and the background's own error.
        let stands_out = |cell: usize| {
            let bins = 0.75 * cells.widths[near[cell].clone()].iter().sum::<f64>() * noise.samples() as f64;
            ratio(cell) > 1.5 + 3.0 / bins.sqrt() + 3.0 / bins
        };
        Self {
            cells: edges
                .windows(2)
                .map(|ends| ends[0]..ends[1])
                .filter(|hump| hump.clone().any(stands_out))
                .filter(|hump| {
                    hump.clone().map(|cell| powers[cell] * cells.widths[cell]).sum::<f64>() > faintest
                })
                .collect(),
            excess: cells.all().map(|cell| (1.0 - ratio(cell).recip()).max(0.0)).collect(),
        }
    }

    /// Adds the variance of the leak, for a filter that takes these shares of the cells.
    pub fn add_leak(&self, shares: &[f64], spectrum: &Spectrum, noise: &Noise, out: &mut [f64]) {
        let Noise { cells, powers, .. } = noise;
        let mut gains = vec![0.0; shares.len()];
        for hump in &self.cells {
            let energy = |gain: fn(f64) -> f64| -> f64 {
                hump.clone()
                    .map(|cell| {
                        gain(shares[cell]).powi(2) * self.excess[cell] * powers[cell] * cells.widths[cell]
                    })
                    .sum()
            };
            let (inside, outside) = (energy(|share| share), energy(|share| 1.0 - share));
            let held = inside / (inside + outside).max(f64::MIN_POSITIVE);
            let (as_own, as_other) = ((held / CLAIM).min(1.0), ((1.0 - held) / DISCLAIM).min(1.0));
            for cell in hump.clone() {
                let size =
                    self.excess[cell].sqrt() * (as_own * (1.0 - shares[cell])).hypot(as_other * shares[cell]);
                gains[cell] = if held < 0.5 { size } else { -size };
            }
        }

        let energies: Vec<f64> =
            cells.all().map(|cell| gains[cell].powi(2) * powers[cell] * cells.widths[cell]).collect();
        let total: f64 = energies.iter().sum();
        let neglected = |order: &mut dyn Iterator<Item = &f64>| {
            let sums = order.scan(0.0, |sum, energy| Some(std::mem::replace(sum, *sum + energy) + energy));
            sums.take_while(|&sum| sum <= NEGLECTED * total).count()
        };
        if total <= 0.0 {
            return;
        }
        let kept = neglected(&mut energies.iter())..energies.len() - neglected(&mut energies.iter().rev());
        let mut by_bin = Vec::with_capacity(cells.edges[kept.end] - cells.edges[kept.start]);
        for cell in kept.clone() {
            let (before, after) = (cell.saturating_sub(1), (cell + 1).min(gains.len() - 1));
            let (bins, place) = (cells.edges[cell]..cells.edges[cell + 1], |cell: usize| {
                cells.frequencies[cell] * spectrum.period as f64
            });
            let slope = if bins.len() > 1 {
                (gains[after] - gains[before]) / (place(after) - place(before))
            } else {
                0.0
            };
            by_bin.extend(bins.map(|bin| gains[cell] + slope * (bin as f64 - place(cell))));
        }
        let (variances, step) = spectrum.envelope(cells.edges[kept.start], &by_bin);
        let frequency =
            energies.iter().zip(&cells.frequencies).map(|(energy, own)| energy / total * own).sum::<f64>();
        add_interpolated(&running_means(&variances, (CYCLES / 2.0 / (frequency * step)) as usize), step, out);
    }
}
