//! Chooses the mask of a field's next IMF, or finds that there is none.

use std::f64::consts::PI;
use std::ops::ControlFlow::{self, Break, Continue};

use super::channel::{Channel, DIFFERENCES, Lines};
use super::gap::{FAINT, Response};
use super::{Geometry, Rings};
use crate::gaps::{LEAST_GROWTH, mean_shares};
use crate::numerics::map_tasks;
use crate::outer_loop::Choice;
use crate::{EndReason, MaskRule, Settings};

/// In cells of the finest axis. A shorter mask has too few taps to be round.
pub(super) const SHORTEST_MASK: f64 = 3.0;

/// Under so many cycles across the field, energy is the trend's.
const SLOWEST_CYCLES: f64 = 1.5;

/// The fit of a quadratic to a smooth trend leaves up to so many.
const RIPPLE_TURNS: usize = 5;

pub(super) struct MaskChooser {
    pub geometry: Geometry,
    pub rings: Rings,
    pub response: Response,
}

impl MaskChooser {
    /// As [`Remainders::next_mask`](crate::outer_loop::Remainders::next_mask).
    pub fn next_mask(
        &self,
        settings: &Settings,
        channels: &[Channel],
        previous: f64,
        is_full: bool,
    ) -> ControlFlow<EndReason, Choice> {
        let geometry = &self.geometry;
        let lines = channels.iter().flat_map(|channel| geometry.axes().map(move |axis| (channel, axis)));
        let turns = map_tasks(geometry.shape[2] > 256, lines.clone(), |(channel, axis)| {
            channel.lines(geometry, axis)
        });
        let (is_gap, side) = (settings.mask_rule == MaskRule::Gap, geometry.longest(geometry.shape));
        let rings = if is_gap { self.pooled_rings(channels) } else { Vec::new() };
        let oscillating: f64 =
            rings.iter().filter(|ring| ring.0 * side > SLOWEST_CYCLES).map(|ring| ring.1).sum();
        let most = turns.iter().map(|own| own.most_turns).max().unwrap_or(0);
        let is_ripple = || {
            most <= RIPPLE_TURNS
                && lines
                    .clone()
                    .all(|(channel, axis)| channel.most_turns_of_trend(geometry, axis) < settings.min_extrema)
        };
        if most < settings.min_extrema || is_gap && (oscillating < 2.0 * FAINT || is_ripple()) {
            return Break(EndReason::FewExtrema);
        }
        if is_full {
            return Break(EndReason::MaxImfs);
        }
        let (shortest, longest) = (SHORTEST_MASK * geometry.finest_spacing(), 2.0 * side);
        let least = (LEAST_GROWTH * previous).max(self.least_useful_mask(&turns));
        if let Some(cut) = self.response.cleanest_cut(&rings, least..=longest, shortest, settings.max_steps) {
            return Continue(cut);
        }
        // The paper's formula, along the axis with the shortest waves. Without gaps, fewer and wider bands serve as well.
        let waves = turns
            .iter()
            .map(|own| 2.0 * geometry.shape[own.axis] as f64 * geometry.spacing[own.axis] / own.mean_turns);
        let proposed =
            settings.nu.unwrap_or(self.response.first_zero()) * waves.fold(f64::INFINITY, f64::min);
        let mask_length = proposed.max(shortest).max(previous * if is_gap { 1.5 } else { LEAST_GROWTH });
        if mask_length > longest {
            Break(EndReason::MaskLimit)
        } else {
            Continue(Choice { mask_length, steps: None })
        }
    }

    /// The predicted edges may hold short waves that the field has not. Its differences bound those that it has.
    fn least_useful_mask(&self, lines: &[Lines]) -> f64 {
        let lowest = 0.8 * self.response.first_zero() / (self.geometry.axes().len() as f64).sqrt();
        let mask = |own: &Lines| {
            // At this many cycles per cell, a wave with the line's roughness would be faint.
            let sine = (own.roughness / (0.1 * FAINT)).powf(0.5 / f64::from(DIFFERENCES)) / 2.0;
            if sine < 1.0 {
                lowest * self.geometry.spacing[own.axis] * PI / sine.max(0.05).asin()
            } else {
                0.0
            }
        };
        lines.iter().map(mask).fold(f64::INFINITY, f64::min)
    }

    /// Each ring's wavenumber, and its mean share of the channels' energies. The mean is in none.
    fn pooled_rings(&self, channels: &[Channel]) -> Vec<(f64, f64)> {
        let alive = channels.iter().filter(|channel| channel.energy > 1e-18);
        let shares =
            mean_shares(alive, |channel| (channel.sifter.ring_energies(&self.rings), channel.energy));
        self.rings.wavenumbers().into_iter().zip(shares).skip(1).filter(|ring| ring.1 > 1e-18).collect()
    }
}
