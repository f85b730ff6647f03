//! Joint fields, as the outer loop works on them.

use std::ops::ControlFlow;

use super::channel::Channel;
use super::gap::Response;
use super::mask::{MaskChooser, SHORTEST_MASK};
use super::{FieldFilter, FieldOpener, Geometry, Rings};
use crate::error::require;
use crate::outer_loop::{Choice, Extent, Remainders, Sifting};
use crate::stop::StopTest;
use crate::{Boundary, EndReason, MaskRule, Result, Settings, StopReason, StopRule, forbid};

/// Edges leave more in a field than ends do in a signal, so under the gap rule a turn must be this share of the range.
const LEAST_PROMINENCE: f64 = 5e-3;

pub(crate) struct Channels<'a> {
    channels: Vec<Channel<'a>>,
    masks: MaskChooser,
}

impl<'a> Channels<'a> {
    pub fn open(
        opener: &FieldOpener<'a>,
        fields: &[&[f64]],
        shape: &[usize],
        settings: &Settings,
    ) -> Result<Self> {
        let (geometry, is_sinc) =
            (Geometry::new(shape, settings)?, matches!(settings.shape, crate::Shape::Sinc(_)));
        forbid(is_sinc, "shape", "sinc", "another for a field")?;
        forbid(settings.shape.is_whole(), "the filter", "given whole", "a shape for a field, which is spun")?;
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
            return Self::open(
                opener,
                fields,
                shape,
                &settings.clone().with_axis_boundaries([Boundary::Reflect]),
            );
        }
        let response = Response::new(&settings.shape, geometry.axes().len());
        Ok(Self { channels, masks: MaskChooser { geometry, rings, response } })
    }
}

impl Remainders for Channels<'_> {
    fn next_mask(
        &mut self,
        settings: &Settings,
        previous: f64,
        is_full: bool,
    ) -> ControlFlow<EndReason, Choice> {
        self.masks.next_mask(settings, &self.channels, previous, is_full)
    }

    fn extent(&self) -> Extent {
        let (geometry, cell) = (&self.masks.geometry, self.masks.geometry.finest_spacing());
        Extent { cell, side: geometry.longest(geometry.shape) / cell, shortest_mask: SHORTEST_MASK }
    }

    fn stop_tests(&self, rule: StopRule, choice: Choice, settings: &Settings) -> Vec<(StopTest, StopReason)> {
        self.channels
            .iter()
            .map(|own| rule.test(own.energy, own.units.unit, choice.steps, settings.max_steps))
            .collect()
    }

    fn sifting(&mut self, settings: &Settings, mask_length: f64) -> Result<Sifting<'_>> {
        let filter = FieldFilter::new(&settings.shape, mask_length, &self.masks.geometry);
        Ok(Box::new(move |channel, test, checkpoint| {
            self.channels[channel].sifter.sift(&filter, test, checkpoint)
        }))
    }

    fn take_imf(
        &mut self,
        channel: usize,
        _: StopRule,
        settings: &Settings,
        row: &mut [f64],
    ) -> Result<bool> {
        self.channels[channel].take_imf(self.masks.geometry.shape, settings.eta, row)
    }

    fn write_trend(&self, channel: usize, _has_imfs: bool, row: &mut [f64]) {
        self.channels[channel].write_trend(row);
    }
}
