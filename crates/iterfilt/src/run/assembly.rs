//! From an engine's components to the user's: with what was kept from the filters, and at the record's own times.

use if_core::{Imf, LoneSpikes, Settings, StopReason};
use if_io::Holds;

use crate::record::{Channel, Record};

/// A component, or with no IMF the trend.
pub(super) struct Assembled<'a> {
    pub imf: Option<Imf>,
    pub even: &'a [f64],
    /// If the record's times are uneven.
    pub own: Option<&'a [f64]>,
}

/// Takes one channel's components in their order.
pub(super) struct Assembly<'a> {
    record: &'a Record<'a>,
    channel: usize,
    is_apart: bool,
    /// Each is true until that has been given.
    owes_spike_imf: bool,
    owes_spikes: bool,
    /// The components before the one that takes what the grid could not hold. A season must not.
    before_the_rest: Option<usize>,
}

impl<'a> Assembly<'a> {
    /// For one of a `group` of joint channels, which all have the same components.
    pub fn new(record: &'a Record<'a>, channel: usize, group: &[Channel], settings: &Settings) -> Self {
        let is_count_free = settings.imfs.is_none()
            && settings.mask_rule.count().is_none()
            && settings.max_imfs >= Settings::default().max_imfs;
        let has_spikes = group.iter().any(|own| !own.lone_spikes.is_empty());
        let (is_apart, owes_spike_imf) = match settings.lone_spikes {
            LoneSpikes::Filtered => (false, false),
            LoneSpikes::OwnImf => (true, record.shape().is_empty()),
            _ => (true, has_spikes && is_count_free),
        };
        let before_the_rest = Some(settings.season_periods().len());
        Self { record, channel, is_apart, owes_spike_imf, owes_spikes: is_apart, before_the_rest }
    }

    /// Whether each component is given as one, where it is.
    pub fn is_in_place(&self) -> bool {
        !self.owes_spike_imf && self.record.grid().is_none()
    }

    /// Completes the engine's next component, and gives it, after the IMF of the spikes if that is due.
    pub fn take<E>(
        &mut self,
        imf: Option<Imf>,
        row: &mut [f64],
        give: &mut dyn FnMut(Assembled) -> Result<(), E>,
    ) -> Result<(), E> {
        let (record, even) = (self.record, &self.record.even().channels()[self.channel]);
        let is_followed = imf.is_some_and(|imf| imf.stop_reason == StopReason::Followed);
        let mut holds =
            Holds { lone_spikes: !is_followed && std::mem::take(&mut self.owes_spikes), jumps: false };
        if !is_followed && std::mem::take(&mut self.owes_spike_imf) {
            let (mut spikes, mut found) = (vec![0.0; row.len()], Imf::SPIKES);
            holds.add(even, &mut spikes, 1.0);
            found.significant = !even.lone_spikes.is_empty();
            let own = record.at_own_times(self.channel, &spikes, std::mem::take(&mut holds));
            give(Assembled { imf: Some(found), even: &spikes, own: own.as_deref() })?;
        }
        holds.jumps = imf.is_none();
        holds.add(even, row, 1.0);
        let mut own = record.at_own_times(self.channel, row, holds);
        if let Some(own) = own.as_mut().filter(|_| self.before_the_rest == Some(0)) {
            let whole = record.at_own_times(
                self.channel,
                &even.samples,
                Holds { lone_spikes: self.is_apart, jumps: true },
            );
            let rests = record.channels()[self.channel].samples.iter().zip(whole.unwrap_or_default());
            own.iter_mut().zip(rests).for_each(|(value, (sample, held))| *value += sample - held);
        }
        self.before_the_rest = self.before_the_rest.and_then(|rows| rows.checked_sub(1));
        give(Assembled { imf, even: row, own: own.as_deref() })
    }
}
