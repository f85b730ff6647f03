//! Joint signals, as the outer loop works on them.

use std::borrow::Cow;
use std::ops::ControlFlow;

use crate::channel::Channel;
use crate::filter::least_eigenvalue_over;
use crate::mask::MaskChooser;
use crate::outer_loop::{Choice, Extent, Remainders, Sifting};
use crate::sifter::Opener;
use crate::stop::StopTest;
use crate::units::Units;
use crate::{Boundary, EndReason, Filter, Result, Settings, StopReason, StopRule, a_priori_steps};

/// What the [first rows](crate::engine::FirstRows) leave of a channel.
pub struct Rest<'a> {
    /// The signal, less those rows.
    pub samples: Cow<'a, [f64]>,
    /// The largest range of those rows. A turn that is small beside it is only their error.
    pub range_taken: f64,
}

pub(crate) struct Channels<'a> {
    channels: Vec<Channel<'a>>,
    masks: MaskChooser,
}

/// Refuses what [`Channels::open`] would, before a long search.
pub(crate) fn check(signals: &[&[f64]], settings: &Settings) -> Result<()> {
    MaskChooser::new(settings, signals[0].len())?;
    for (index, signal) in signals.iter().enumerate() {
        Units::of(signal).map_err(|error| error.in_channel(index, signals.len()))?;
    }
    Ok(())
}

impl<'a> Channels<'a> {
    /// After so many `followed` rows.
    pub fn open(
        opener: &Opener<'a>,
        rests: Vec<Rest<'a>>,
        settings: &Settings,
        followed: usize,
    ) -> Result<Self> {
        let (masks, count) = (MaskChooser::new(settings, rests[0].samples.len())?, rests.len());
        let open = |(index, rest): (usize, Rest<'a>)| {
            Channel::open(opener, rest.samples, rest.range_taken, settings)
                .map_err(|error| error.in_channel(index, count))
        };
        let channels: Vec<Channel> = rests.into_iter().enumerate().map(open).collect::<Result<_>>()?;
        // A boundary that has set all of the signal aside would leave only zeros for the IMFs that must be.
        if settings.imfs.is_some_and(|imfs| imfs > followed) && channels.iter().all(Channel::is_all_aside) {
            let rests =
                channels.into_iter().map(|channel| Rest { samples: channel.signal, range_taken: 0.0 });
            let mirrored = Settings { boundary: Boundary::Reflect, imfs: None, ..settings.clone() };
            return Self::open(opener, rests.collect(), &mirrored, followed);
        }
        Ok(Self { channels, masks })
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
        Extent { cell: 1.0, side: self.channels[0].signal.len() as f64, shortest_mask: 2.0 }
    }

    fn stop_tests(&self, rule: StopRule, choice: Choice, settings: &Settings) -> Vec<(StopTest, StopReason)> {
        let Settings { shape, scaling, max_steps, .. } = settings;
        let test = |channel: &Channel| {
            let counted = match rule {
                StopRule::APriori(delta) => Some((
                    a_priori_steps(delta / channel.unit() / theorem_5_norm(channel)),
                    StopReason::APriori,
                )),
                StopRule::Dfif { tau, kappa } => {
                    let least =
                        least_eigenvalue_over(1.0 - tau, shape, *scaling, choice.mask_length, channel.period);
                    Some(((kappa.ln() / (-least).ln_1p()).round() as usize, StopReason::Dfif))
                }
                _ => None,
            };
            match counted.filter(|(steps, _)| steps <= max_steps) {
                Some((steps, reason)) => (StopTest::after(steps), reason),
                None => rule.test(channel.energy, channel.unit(), choice.steps, *max_steps),
            }
        };
        self.channels.iter().map(test).collect()
    }

    fn sifting(&mut self, settings: &Settings, mask_length: f64) -> Result<Sifting<'_>> {
        let filter = Filter::new(&settings.shape, settings.scaling, mask_length, self.channels[0].period)?;
        Ok(Box::new(move |channel, test, checkpoint| {
            self.channels[channel].sifter.sift(&filter, test, checkpoint)
        }))
    }

    fn take_imf(
        &mut self,
        channel: usize,
        rule: StopRule,
        settings: &Settings,
        row: &mut [f64],
    ) -> Result<bool> {
        self.channels[channel].take_imf(rule, settings, row)
    }

    fn write_trend(&self, channel: usize, has_imfs: bool, row: &mut [f64]) {
        let channel = &self.channels[channel];
        if has_imfs { channel.write_trend(row) } else { row.copy_from_slice(&channel.signal) }
    }
}

/// ‖Uᵀs‖∞ √(n − 1), with U the unitary DFT.
fn theorem_5_norm(channel: &Channel) -> f64 {
    let largest = channel.bin_powers().into_iter().fold(0.0, f64::max);
    (largest * (channel.period - 1) as f64).sqrt()
}
