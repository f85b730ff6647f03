//! The outer loop of Algorithm 2: one fixed filter after another.

use std::ops::ControlFlow;

use crate::channel::Channel;
use crate::decomposer::Watcher;
use crate::engine::{Sifted, StopTest};
use crate::mask::{Choice, MaskChooser};
use crate::{EndReason, Filter, Imf, Progress, Result, Settings, StopReason, StopRule};

pub(crate) struct OuterLoop<'a> {
    settings: Settings,
    channels: Vec<Channel<'a>>,
    masks: MaskChooser,
    /// The rows that were taken out before.
    followed: usize,
    imfs_found: usize,
    pub end_reason: Option<EndReason>,
}

impl<'a> OuterLoop<'a> {
    pub fn new(channels: Vec<Channel<'a>>, masks: MaskChooser, settings: &Settings, followed: usize) -> Self {
        let mut settings = settings.clone().with_max_imfs(settings.most_imfs().saturating_sub(followed));
        settings.imfs = settings.imfs.map(|_| settings.max_imfs);
        Self { settings, channels, masks, followed, imfs_found: 0, end_reason: None }
    }

    /// Writes each channel's next IMF or, with `None`, its trend.
    pub fn next_row(&mut self, rows: &mut [&mut [f64]], watcher: &mut Watcher) -> Result<Option<Vec<Imf>>> {
        if self.end_reason.is_none() {
            match self.masks.choose(&self.settings, &self.channels, self.imfs_found) {
                ControlFlow::Continue(choice) => return self.extract(choice, rows, watcher).map(Some),
                ControlFlow::Break(reason) => self.end_reason = Some(reason),
            }
        }
        for (channel, row) in self.channels.iter().zip(rows) {
            if self.imfs_found == 0 { row.copy_from_slice(&channel.signal) } else { channel.write_trend(row) }
        }
        Ok(None)
    }

    fn extract(
        &mut self,
        choice: Choice,
        rows: &mut [&mut [f64]],
        watcher: &mut Watcher,
    ) -> Result<Vec<Imf>> {
        let Settings { shape, scaling, gamma, eta, .. } = &self.settings;
        let (gamma, eta, mask_length) = (*gamma, *eta, choice.mask_length);
        let filter = Filter::new(shape, *scaling, mask_length, self.channels[0].period)?;
        let sifted = self.sift(&filter, choice, watcher)?;
        self.imfs_found += 1;
        let take = |((channel, row), sifted): ((&mut Channel, &mut &mut [f64]), Sifted)| {
            let significant = channel.take_imf(gamma, eta, row)?;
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

    fn sift(&mut self, filter: &Filter, choice: Choice, watcher: &mut Watcher) -> Result<Vec<Sifted>> {
        let (imf, mask_length) = (self.imfs_found, filter.mask_length());
        let mut checkpoint = |steps| watcher.check(Progress { imf: self.followed + imf, mask_length, steps });
        let rule = if self.masks.is_padding { StopRule::Fixed(1) } else { self.settings.stop_rule(imf) };
        let tests: Vec<_> = self
            .channels
            .iter()
            .map(|channel| rule.test(channel, choice.steps, self.settings.max_steps))
            .collect();
        sift_together(&tests, &mut |index, test| {
            checkpoint(0)?;
            self.channels[index].sifter.sift(filter, test, &mut checkpoint)
        })
    }
}

/// Sifts every channel until all meet their tests, each of which comes with what it means to run out of
/// steps. A test that is met stays met as the steps go on, so that is the largest of their own step counts.
pub(crate) fn sift_together(
    tests: &[(StopTest, StopReason)],
    sift: &mut dyn FnMut(usize, &StopTest) -> Result<Sifted>,
) -> Result<Vec<Sifted>> {
    let mut all = Vec::with_capacity(tests.len());
    for (index, (test, exhausted)) in tests.iter().enumerate() {
        let sifted = sift(index, test)?;
        all.push(Sifted {
            reason: if sifted.reason == StopReason::MaxSteps { *exhausted } else { sifted.reason },
            ..sifted
        });
    }
    let rank = |sifted: &Sifted| (sifted.steps, sifted.reason != StopReason::Negligible);
    let slowest = all.iter().fold(all[0], |a, b| if rank(b) > rank(&a) { *b } else { a });
    for (index, sifted) in all.iter_mut().enumerate() {
        if sifted.steps < slowest.steps {
            *sifted = sift(index, &StopTest::after(slowest.steps))?;
        }
        sifted.reason = slowest.reason;
    }
    Ok(all)
}
