//! Rows that follow a curve: the filter moves with the oscillation.
//!
//! With a phase φ and E = diag(exp(iφ)), the moved filter EWE* has W's spectrum, so the theorems
//! hold for it. A row is 2 Re[E (I − (I − W)ᵐ) E* s]: the trend of the demodulated signal.

use std::sync::{Arc, Mutex, PoisonError};

use if_curves::{Curves, Envelope, Fault, Search, Separation, Separator};
use if_numerics::passes::range;

use crate::curve_rule::error;
use crate::filter::responses;
use crate::progress::Watcher;
use crate::sifter::Opener;
use crate::signal::Rest;
use crate::stop::StopTest;
use crate::support::zeroed;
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
    separation: Separation,
    rest: Rest<'static>,
}

impl Follower {
    pub fn new(signals: &[&[f64]], settings: &Settings, watcher: &mut Watcher) -> Result<Self> {
        let scale = |signal: &&[f64]| {
            let (units, mut scaled) = (Units::of(signal)?, zeroed(signal.len())?);
            if !units.is_flat() {
                scaled.iter_mut().zip(*signal).for_each(|(scaled, &sample)| *scaled = units.scaled(sample));
            }
            Ok((units, scaled))
        };
        let scaled: Vec<(Units, Vec<f64>)> = signals.iter().map(scale).collect::<Result<_>>()?;
        let curves = match &settings.curve_rule {
            CurveRule::Given(curves) => curves.clone(),
            _ => {
                search(&scaled.iter().map(|(_, scaled)| &scaled[..]).collect::<Vec<_>>(), settings, watcher)?
                    .into()
            }
        };
        let mut separator = Separator::new(&curves);
        let open = |((units, scaled), signal): ((Units, Vec<f64>), &&[f64])| {
            watcher.check(Progress { imf: curves.rows(), mask_length: 0.0, steps: 0 })?;
            let rest = Rest { samples: signal.to_vec().into(), range_taken: 0.0 };
            Ok(Followed { units, separation: separator.separation(scaled), rest })
        };
        let channels = scaled
            .into_iter()
            .zip(signals)
            .take_while(|_| curves.rows() > 0)
            .map(open)
            .collect::<Result<_>>()?;
        Ok(Self { curves, channels })
    }

    /// Writes each channel's row `index`. What is said of it is said of its strongest stretch.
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
            channel.separation.take(&self.curves, index, row, &mut |envelope| {
                let (mask_length, steps) = (envelope.mask_length, envelope.steps);
                let sd = smooth(envelope, settings, opener, &mut |steps| {
                    watcher.check(Progress { imf: index, mask_length, steps })
                })?;
                first.get_or_insert((mask_length, steps, sd));
                Ok(())
            })?;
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

fn search(channels: &[&[f64]], settings: &Settings, watcher: &mut Watcher) -> Result<Curves> {
    const MASK_LENGTH: f64 = 64.0;
    let steps = STEPS.min(settings.max_steps);
    let passed = |cycles_per_mask: &[f64]| {
        let frequencies: Vec<f64> = cycles_per_mask.iter().map(|cycles| cycles / MASK_LENGTH).collect();
        let bases = responses(&settings.shape, settings.scaling, MASK_LENGTH, &frequencies);
        bases.into_iter().map(|base| 1.0 - (1.0 - base * base).powi(steps as i32)).collect()
    };
    let watcher = Mutex::new(watcher);
    let checkpoint = |imf: usize| {
        let mut watcher = watcher.lock().unwrap_or_else(PoisonError::into_inner);
        watcher.check(Progress { imf, mask_length: 0.0, steps: 0 }).map_err(|_| Fault::Cancelled)
    };
    let search = Search {
        guide: if let CurveRule::Guided(guide) = &settings.curve_rule { Some(guide) } else { None },
        joins_harmonics: settings.curve_rule == CurveRule::Waveforms,
        most_rows: settings.most_imfs(),
        steps,
        passed: &passed,
        extrema: |signal, prominence| find_extrema(signal, prominence).unwrap_or_default(),
        checkpoint: &checkpoint,
    };
    search.run(channels).map_err(error)
}

/// Replaces an envelope by (I − (I − W)ᵐ) of it, which the engine computes. Returns the last step's SD.
fn smooth(
    envelope: Envelope,
    settings: &Settings,
    opener: &Opener,
    checkpoint: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<f64> {
    checkpoint(0)?;
    let (values, boundary) = (envelope.values, Boundary::Antireflect);
    let mut period = zeroed(boundary.period(values.len()))?;
    period[..values.len()].copy_from_slice(values);
    let line = boundary.extend(&mut period, values.len())?.line;
    let filter =
        Filter::new(&settings.shape, settings.scaling, envelope.mask_on_grid.max(2.0), period.len())?;
    let mut sifter = opener(&period)?;
    let sifted = sifter.sift(&filter, &StopTest::after(envelope.steps), checkpoint)?;
    sifter.subtract(None)?;
    sifter.read_remainder(0, values);
    line.add_to(0, values);
    Ok(sifted.sd)
}
