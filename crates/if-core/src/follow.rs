//! Rows that follow a curve: the filter moves with the oscillation.
//!
//! With a phase φ and E = diag(exp(iφ)), the moved filter EWE* has W's spectrum, so the theorems
//! hold for it. A row is 2 Re[E (I − (I − W)ᵐ) E* s]: the trend of the demodulated signal.
//!
//! The chosen engine computes that trend, with m = 32 and the antireflect boundary, on a grid of 24 points
//! to the mask. Here s is the signal without what no filter can keep out: the trend, the other
//! oscillations, and the row's own image at −φ. One linear fit of spline envelopes gives those.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use if_curves::{
    Curves, Envelope, Fault, SEASON_STEPS, Search, SeasonFit, Separation, Separator, Setting, find_seasons,
};
use if_numerics::passes::range;

use crate::curve_rule::error;
use crate::filter::responses;
use crate::progress::Watcher;
use crate::sifter::Opener;
use crate::signal::Rest;
use crate::stop::StopTest;
use crate::support::{passed_shares, zeroed};
use crate::units::Units;
use crate::{Boundary, CurveRule, Filter, Imf, Progress, Result, Settings, StopReason, find_extrema};

/// More would make the pass band no flatter to speak of, and would raise the filter's side lobes.
const STEPS: usize = 32;

/// Takes the followed rows out of joint channels.
pub(crate) struct Follower {
    pub curves: Arc<Curves>,
    channels: Vec<Followed>,
}

struct Followed {
    units: Units,
    seasons: Option<SeasonFit>,
    /// If any row comes after them.
    separation: Option<Separation>,
    rest: Rest<'static>,
}

impl Follower {
    pub fn new(
        signals: &[&[f64]],
        unknown: &[Vec<Range<usize>>],
        settings: &Settings,
        watcher: &mut Watcher,
    ) -> Result<Self> {
        let scale = |signal: &&[f64]| {
            let (units, mut scaled) = (Units::of(signal)?, zeroed(signal.len())?);
            if !units.is_flat() {
                scaled.iter_mut().zip(*signal).for_each(|(scaled, &sample)| *scaled = units.scaled(sample));
            }
            Ok((units, scaled))
        };
        let (units, mut scaled): (Vec<Units>, Vec<Vec<f64>>) =
            signals.iter().map(scale).collect::<Result<_>>()?;
        let watcher = Mutex::new(watcher);
        let checkpoint = |imf: usize| {
            let mut watcher = watcher.lock().unwrap_or_else(PoisonError::into_inner);
            watcher.check(Progress { imf, mask_length: 0.0, steps: 0 }).map_err(|_| Fault::Cancelled)
        };
        let (curves, seasons) = lay_out(&mut scaled, unknown, settings, &checkpoint).map_err(error)?;
        let (mut separator, mut seasons) = (Separator::new(&curves), seasons.into_iter());
        let open = |((units, scaled), signal): ((Units, Vec<f64>), &&[f64])| {
            checkpoint(curves.rows()).map_err(error)?;
            let rest = Rest { samples: signal.to_vec().into(), range_taken: 0.0 };
            let separation = (curves.rows() > curves.harmonics().len()).then(|| separator.separation(scaled));
            Ok(Followed { units, seasons: seasons.next(), separation, rest })
        };
        let channels = units.into_iter().zip(scaled).zip(signals).take_while(|_| curves.rows() > 0);
        let channels = channels.map(open).collect::<Result<_>>()?;
        Ok(Self { curves, channels })
    }

    /// Writes each channel's row `index`. What is said of it is said of its strongest stretch, or of its
    /// lowest harmonic that drifts.
    pub fn take(
        &mut self,
        index: usize,
        rows: &mut [&mut [f64]],
        settings: &Settings,
        opener: &Opener,
        watcher: &mut Watcher,
    ) -> Result<Vec<Imf>> {
        let take = |(channel, row): (&mut Followed, &mut &mut [f64])| {
            let mut first = None;
            let mut filter = |envelope: Envelope| -> Result<()> {
                let (mask_length, steps) = (envelope.mask_length, envelope.steps);
                let sd = smooth(envelope, settings, opener, &mut |steps| {
                    watcher.check(Progress { imf: index, mask_length, steps })
                })?;
                first.get_or_insert((mask_length, steps, sd));
                Ok(())
            };
            let seasons = self.curves.harmonics();
            match (index.checked_sub(seasons.len()), &channel.seasons, &mut channel.separation) {
                (None, Some(fit), _) => fit.take(seasons, index, row, &mut filter)?,
                (Some(own), _, Some(separation)) => separation.take(&self.curves, own, row, &mut filter)?,
                _ => unreachable!("each row of the curves has been laid out"),
            }
            for (sample, rest) in row.iter_mut().zip(channel.rest.samples.to_mut()) {
                *sample *= channel.units.unit;
                *rest -= *sample;
            }
            channel.rest.range_taken = channel.rest.range_taken.max(range(row));
            let ((mask_length, steps, sd), significant) =
                (first.unwrap_or_default(), row.iter().any(|sample| sample.abs() > settings.eta));
            Ok(Imf { mask_length, steps, sd, stop_reason: StopReason::Followed, significant })
        };
        self.channels.iter_mut().zip(rows).map(take).collect()
    }

    /// Empty if no row was followed.
    pub fn take_rests(&mut self) -> Vec<Rest<'static>> {
        self.channels.drain(..).map(|channel| channel.rest).collect()
    }
}

/// Takes the number of rows that are known, and fails if the caller has cancelled.
type Checkpoint<'a> = &'a (dyn Fn(usize) -> std::result::Result<(), Fault> + Sync);

/// The curves, and each channel's seasons. Those are taken out of the channels, so that curves follow the rest.
fn lay_out(
    channels: &mut [Vec<f64>],
    unknown: &[Vec<Range<usize>>],
    settings: &Settings,
    checkpoint: Checkpoint,
) -> std::result::Result<(Arc<Curves>, Vec<SeasonFit>), Fault> {
    let passed = |mask: f64, frequencies: &[f64]| passed_shares(settings, mask, SEASON_STEPS, frequencies);
    let setting = Setting { passed: &passed, checkpoint: &|| checkpoint(0) };
    let unknown = unknown.iter().map(Vec::as_slice).chain(std::iter::repeat(&[][..]));
    let seasons = match &settings.curve_rule {
        CurveRule::Given(curves) => curves.harmonics().to_vec(),
        _ if settings.seasons.is_empty() => Vec::new(),
        _ => {
            let all: Vec<_> = channels.iter().map(Vec::as_slice).zip(unknown.clone()).collect();
            find_seasons(&settings.seasons, &all, setting)?
        }
    };
    let fits =
        SeasonFit::of_all(&seasons, &mut channels.iter_mut().zip(unknown).collect::<Vec<_>>(), setting)?;
    let room = settings.most_imfs().saturating_sub(seasons.len());
    let curves = match &settings.curve_rule {
        CurveRule::Given(curves) => return Ok((curves.clone(), fits)),
        rule if rule.is_off() || room == 0 => Curves::none(channels[0].len()),
        _ => search(&channels.iter().map(Vec::as_slice).collect::<Vec<_>>(), room, settings, checkpoint)?,
    };
    Ok((curves.after(seasons).into(), fits))
}

fn search(
    channels: &[&[f64]],
    most_rows: usize,
    settings: &Settings,
    checkpoint: Checkpoint,
) -> std::result::Result<Curves, Fault> {
    const MASK_LENGTH: f64 = 64.0;
    let steps = STEPS.min(settings.max_steps);
    let passed = |cycles_per_mask: &[f64]| {
        let frequencies: Vec<f64> = cycles_per_mask.iter().map(|cycles| cycles / MASK_LENGTH).collect();
        let bases = responses(&settings.shape, settings.scaling, MASK_LENGTH, &frequencies);
        bases.into_iter().map(|base| 1.0 - (1.0 - base * base).powi(steps as i32)).collect()
    };
    let search = Search {
        guide: if let CurveRule::Guided(guide) = &settings.curve_rule { Some(guide) } else { None },
        joins_harmonics: settings.curve_rule == CurveRule::Waveforms,
        most_rows,
        steps,
        passed: &passed,
        extrema: |signal, prominence| find_extrema(signal, prominence).unwrap_or_default(),
        checkpoint,
    };
    search.run(channels)
}

/// Replaces an envelope by (I − (I − W)ᵐ) of it, which the engine computes. Returns the last step's SD.
fn smooth(
    envelope: Envelope,
    settings: &Settings,
    opener: &Opener,
    checkpoint: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<f64> {
    checkpoint(0)?;
    let boundary = if envelope.is_period { Boundary::Periodic } else { Boundary::Antireflect };
    let values = envelope.values;
    let mut period = zeroed(boundary.period(values.len()))?;
    period[..values.len()].copy_from_slice(values);
    let line = boundary.extend(&mut period, values.len())?.line;
    let filter =
        Filter::new(&settings.shape, settings.scaling, envelope.mask_on_grid.max(2.0), period.len())?;
    let mut sifter = opener(&period, false)?;
    let sifted = sifter.sift(&filter, &StopTest::after(envelope.steps), checkpoint)?;
    sifter.subtract(None)?;
    sifter.read_remainder(0, values);
    line.add_to(0, values);
    Ok(sifted.sd)
}
