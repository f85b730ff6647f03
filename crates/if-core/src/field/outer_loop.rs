//! The outer loop on a field.

use std::f64::consts::PI;
use std::ops::ControlFlow::{self, Break, Continue};

use super::channel::{Channel, DIFFERENCES, Lines};
use super::gap::{FAINT, Response};
use super::{FieldFilter, Geometry, Rings};
use crate::decomposer::Watcher;
use crate::engine::{FieldOpener, StopTest};
use crate::error::require;
use crate::mask::{Choice, padding_mask};
use crate::outer_loop::sift_together;
use crate::support::map_tasks;
use crate::{Boundary, EndReason, Imf, MaskRule, Progress, Result, Settings, StopRule};

/// In cells of the finest axis. A shorter mask has too few taps to be round.
const SHORTEST_MASK: f64 = 3.0;

/// Edges leave more in a field than ends do in a signal, so under the gap rule a turn must be this share of the range.
const LEAST_PROMINENCE: f64 = 5e-3;

/// Under so many cycles across the field, energy is the trend's.
const SLOWEST_CYCLES: f64 = 1.5;

/// The fit of a quadratic to a smooth trend leaves up to so many.
const RIPPLE_TURNS: usize = 5;

pub(crate) struct FieldLoop<'a> {
    settings: Settings,
    geometry: Geometry,
    channels: Vec<Channel<'a>>,
    rings: Rings,
    response: Response,
    previous: f64,
    is_padding: bool,
    imfs_found: usize,
    pub end_reason: Option<EndReason>,
}

impl<'a> FieldLoop<'a> {
    pub fn new(
        opener: &FieldOpener<'a>,
        fields: &[&[f64]],
        shape: &[usize],
        settings: &Settings,
    ) -> Result<Self> {
        let geometry = Geometry::new(shape, settings)?;
        if let MaskRule::Given(masks) = &settings.mask_rule {
            let longest = 4.0 * geometry.longest(geometry.period).max(8.0 * geometry.finest_spacing());
            let rule = format!("at most {longest}, four times the field with its boundary");
            masks.iter().try_for_each(|&mask| require(mask <= longest, "a mask length", mask, &rule))?;
        }
        let prominence =
            settings.prominence.max(if settings.mask_rule == MaskRule::Gap { LEAST_PROMINENCE } else { 0.0 });
        let rings = Rings::new(&geometry);
        let open = |(index, field): (usize, &&[f64])| {
            Channel::open(opener, field, &geometry, &rings, prominence)
                .map_err(|error| error.in_channel(index, fields.len()))
        };
        let channels: Vec<Channel> = fields.iter().enumerate().map(open).collect::<Result<_>>()?;
        // Boundaries that have set all of the field aside would leave only zeros for the IMFs that must be.
        let is_all_aside = channels.iter().all(|channel| channel.energy < 1e-24 * fields[0].len() as f64);
        if settings.imfs.is_some() && is_all_aside && settings.axis_boundaries != [Boundary::Reflect] {
            return Self::new(
                opener,
                fields,
                shape,
                &settings.clone().with_axis_boundaries([Boundary::Reflect]),
            );
        }
        let response = Response::new(&settings.shape, geometry.axes().len());
        let settings = settings.clone();
        Ok(Self {
            settings,
            geometry,
            channels,
            rings,
            response,
            previous: 0.0,
            is_padding: false,
            imfs_found: 0,
            end_reason: None,
        })
    }

    /// Writes each channel's next IMF or, with `None`, its trend.
    pub fn next_row(&mut self, rows: &mut [&mut [f64]], watcher: &mut Watcher) -> Result<Option<Vec<Imf>>> {
        if self.end_reason.is_none() {
            match self.choose() {
                Continue(choice) => return self.extract(choice, rows, watcher).map(Some),
                Break(reason) => self.end_reason = Some(reason),
            }
        }
        self.channels.iter().zip(rows).for_each(|(channel, row)| channel.write_trend(row));
        Ok(None)
    }

    fn choose(&mut self) -> ControlFlow<EndReason, Choice> {
        if let MaskRule::Given(masks) = &self.settings.mask_rule {
            let given = |&mask_length| Continue(Choice { mask_length, steps: None });
            return masks.get(self.imfs_found).map_or(Break(EndReason::MasksUsed), given);
        }
        let found = if self.is_padding { Break(EndReason::FewExtrema) } else { self.by_rule() };
        let wanted = self.settings.imfs.map_or(0, |imfs| imfs.saturating_sub(self.imfs_found));
        if found.is_continue() || wanted == 0 {
            return found;
        }
        let (cell, side) = (self.geometry.finest_spacing(), self.geometry.longest(self.geometry.shape));
        let cells =
            padding_mask((self.previous / cell).max(SHORTEST_MASK), side / cell, wanted, self.is_padding);
        self.is_padding = true;
        Continue(Choice { mask_length: cell * cells, steps: None })
    }

    fn by_rule(&self) -> ControlFlow<EndReason, Choice> {
        let (geometry, settings) = (&self.geometry, &self.settings);
        let lines = self.channels.iter().flat_map(|channel| geometry.axes().map(move |axis| (channel, axis)));
        let turns = map_tasks(geometry.shape[2] > 256, lines.clone(), |(channel, axis)| {
            channel.lines(geometry, axis)
        });
        let (is_gap, side) = (settings.mask_rule == MaskRule::Gap, geometry.longest(geometry.shape));
        let rings = if is_gap { self.pooled_rings() } else { Vec::new() };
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
        if self.imfs_found >= settings.most_imfs() {
            return Break(EndReason::MaxImfs);
        }
        let (shortest, longest) = (SHORTEST_MASK * geometry.finest_spacing(), 2.0 * side);
        let least = (1.1 * self.previous).max(self.least_useful_mask(&turns));
        if let Some(cut) = self.response.cleanest_cut(&rings, least..=longest, shortest, settings.max_steps) {
            return Continue(cut);
        }
        // The paper's formula, along the axis with the shortest waves. Without gaps, fewer and wider bands serve as well.
        let waves = turns
            .iter()
            .map(|own| 2.0 * geometry.shape[own.axis] as f64 * geometry.spacing[own.axis] / own.mean_turns);
        let proposed =
            settings.nu.unwrap_or(self.response.first_zero()) * waves.fold(f64::INFINITY, f64::min);
        let mask_length = proposed.max(shortest).max(self.previous * if is_gap { 1.5 } else { 1.1 });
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

    /// Each ring's wavenumber, and its mean share of the channels' energies.
    fn pooled_rings(&self) -> Vec<(f64, f64)> {
        let mut rings: Vec<(f64, f64)> =
            self.rings.wavenumbers().into_iter().map(|wavenumber| (wavenumber, 0.0)).collect();
        let alive: Vec<&Channel> = self.channels.iter().filter(|channel| channel.energy > 1e-18).collect();
        for channel in &alive {
            let energies = channel.sifter.ring_energies(&self.rings);
            rings
                .iter_mut()
                .zip(energies)
                .skip(1)
                .for_each(|(ring, energy)| ring.1 += energy / channel.energy / alive.len() as f64);
        }
        rings.retain(|ring| ring.1 > 1e-18);
        rings
    }

    fn extract(
        &mut self,
        choice: Choice,
        rows: &mut [&mut [f64]],
        watcher: &mut Watcher,
    ) -> Result<Vec<Imf>> {
        let (imf, mask_length, settings) = (self.imfs_found, choice.mask_length, &self.settings);
        let filter = FieldFilter::new(&settings.shape, mask_length, &self.geometry);
        let rule = if self.is_padding { StopRule::Fixed(1) } else { settings.stop_rule(imf) };
        let test = |channel: &Channel| {
            rule.plain_test(channel.energy, channel.units.unit, choice.steps, settings.max_steps)
        };
        let tests: Vec<_> = self.channels.iter().map(test).collect();
        let mut checkpoint = |steps| watcher.check(Progress { imf, mask_length, steps });
        let sifted = sift_together(&tests, &mut |index, test: &StopTest| {
            checkpoint(0)?;
            self.channels[index].sifter.sift(&filter, test, &mut checkpoint)
        })?;
        (self.previous, self.imfs_found) = (mask_length, imf + 1);
        let take = |((channel, row), sifted): ((&mut Channel, &mut &mut [f64]), crate::engine::Sifted)| {
            let significant = channel.take_imf(self.geometry.shape, settings.eta, row)?;
            Ok(Imf {
                mask_length,
                steps: sifted.steps,
                sd: sifted.sd,
                stop_reason: sifted.reason,
                significant,
            })
        };
        self.channels.iter_mut().zip(rows).zip(sifted).map(take).collect()
    }
}
