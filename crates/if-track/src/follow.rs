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

use if_core::engine::{FirstRows, Rest, Units, low_pass};
use if_core::numerics::passes::range;
use if_core::numerics::{release_freed, zeroed};
use if_core::{Boundary, CurveRule, Curves, Decomposer, Engine, Imf, Progress, Result, Settings};
use if_fft::FftEngine;

use crate::search::{Checkpoint, Fixed, Search};
use crate::seasons::{Context, SeasonFit, find_seasons};
use crate::separation::{Envelope, Separation, Separator};

/// The damping starts here, and rises so many times at each try.
const LEAST_DAMPING: f64 = 1e-5;
const DAMPING_STEP: f64 = 30.0;

/// Takes the followed rows out of joint channels.
pub(crate) struct Follower<'a> {
    engine: &'a dyn Engine,
    signals: Vec<&'a [f64]>,
    unknown: Vec<Vec<Range<usize>>>,
    settings: Settings,
    /// `None` until the first row is asked for.
    curves: Option<Arc<Curves>>,
    channels: Vec<Followed>,
}

type Observer<'a> = &'a mut (dyn FnMut(Progress) -> Result<()> + Send);

struct Followed {
    units: Units,
    seasons: Option<SeasonFit>,
    /// If any row comes after them.
    separation: Option<Separation>,
    rest: Rest<'static>,
}

impl<'a> Follower<'a> {
    pub fn new(
        engine: &'a dyn Engine,
        signals: &[&'a [f64]],
        unknown: Vec<Vec<Range<usize>>>,
        settings: &Settings,
    ) -> Self {
        Self {
            engine,
            signals: signals.into(),
            unknown,
            settings: settings.clone(),
            curves: None,
            channels: Vec::new(),
        }
    }

    fn open(&mut self, observer: Observer) -> Result<Arc<Curves>> {
        let Self { signals, unknown, settings, .. } = &*self;
        let scale = |signal: &&[f64]| {
            let (units, mut scaled) = (Units::of(signal)?, zeroed(signal.len())?);
            if !units.is_flat() {
                scaled.iter_mut().zip(*signal).for_each(|(scaled, &sample)| *scaled = units.scaled(sample));
            }
            Ok((units, scaled))
        };
        let (units, mut scaled): (Vec<Units>, Vec<Vec<f64>>) =
            signals.iter().map(scale).collect::<Result<_>>()?;
        let observer = Mutex::new(observer);
        let checkpoint =
            |imf: usize| observer.lock().unwrap_or_else(PoisonError::into_inner)(Progress::new(imf, 0.0, 0));
        let fixed = |show: &mut dyn FnMut(usize, &[f64])| {
            fixed_schedule(signals, &units, settings, show, &checkpoint)
        };
        let (mut curves, seasons) = lay_out(&mut scaled, unknown, settings, &fixed, &checkpoint)?;
        let mut separations = Vec::new();
        // Curves that are close make an ill-conditioned fit, whose parts are large and cancel. Damping ends that.
        while !curves.rows.is_empty() && separations.len() < scaled.len() {
            let (mut separator, is_final) = (
                Separator::new(&curves),
                curves.damping >= 1.0 || matches!(settings.curve_rule, CurveRule::Given(_)),
            );
            separations.clear();
            for signal in &scaled {
                checkpoint(curves.rows())?;
                let Some(own) =
                    Some(separator.separation(signal.clone())).filter(|own| is_final || own.is_tame)
                else {
                    break;
                };
                separations.push(own);
            }
            if separations.len() < scaled.len() {
                Arc::make_mut(&mut curves).damping =
                    (DAMPING_STEP * curves.damping).clamp(LEAST_DAMPING, 1.0);
            }
        }
        drop(scaled);
        let (mut seasons, mut separations) = (seasons.into_iter(), separations.into_iter());
        let open = |(units, signal): (Units, &&[f64])| {
            let rest = Rest { samples: signal.to_vec().into(), range_taken: 0.0 };
            Followed { units, seasons: seasons.next(), separation: separations.next(), rest }
        };
        self.channels = units.into_iter().zip(signals).take_while(|_| curves.rows() > 0).map(open).collect();
        Ok(self.curves.insert(curves).clone())
    }
}

/// The masks and steps of fixed filters, each of whose IMFs is shown in its channel's units. They come from the FFT
/// engine, so that all engines get the same curves.
fn fixed_schedule(
    signals: &[&[f64]],
    units: &[Units],
    settings: &Settings,
    show: &mut dyn FnMut(usize, &[f64]),
    checkpoint: Checkpoint,
) -> Result<Vec<(f64, usize)>> {
    let (engine, mut schedule) = (FftEngine::new(), Vec::new());
    let mut decomposer = Decomposer::new(&engine, signals, settings)?;
    let mut rows = signals.iter().map(|signal| zeroed(signal.len())).collect::<Result<Vec<_>>>()?;
    while let Some(imfs) = decomposer.next_row(&mut rows)? {
        checkpoint(0)?;
        schedule.push(imfs[0].mask_and_steps());
        for (channel, (row, units)) in rows.iter_mut().zip(units).enumerate() {
            row.iter_mut().for_each(|sample| *sample /= units.unit);
            show(channel, row);
        }
    }
    Ok(schedule)
}

impl FirstRows for Follower<'_> {
    /// What is said of a row is said of its strongest stretch, or of its lowest harmonic that drifts.
    fn row(&mut self, index: usize, rows: &mut [&mut [f64]], observer: Observer) -> Result<Option<Vec<Imf>>> {
        let curves = self.curves.clone().map_or_else(|| self.open(observer), Ok)?;
        let (engine, settings) = (self.engine, &self.settings);
        let mut filtering =
            Settings::paper().with_shape(settings.shape.clone()).with_scaling(settings.scaling);
        let take = |(channel, row): (&mut Followed, &mut &mut [f64])| {
            let mut first = None;
            let mut filter = |envelope: Envelope| -> Result<()> {
                let Envelope { mask_length, steps, mask_on_grid, .. } = envelope;
                let checkpoint = &mut |steps| observer(Progress::new(index, mask_length, steps));
                checkpoint(0)?;
                filtering.boundary =
                    if envelope.is_period { Boundary::Periodic } else { Boundary::Antireflect };
                let sifted = low_pass(
                    engine,
                    envelope.values,
                    &filtering,
                    (mask_on_grid.max(2.0), steps),
                    checkpoint,
                )?;
                first.get_or_insert((mask_length, steps, sifted.sd));
                Ok(())
            };
            let seasons = &curves.seasons;
            match (index.checked_sub(seasons.len()), &channel.seasons, &mut channel.separation) {
                (None, Some(fit), _) => fit.take(seasons, index, row, &mut filter)?,
                (Some(own), _, Some(separation)) => separation.take(&curves, own, row, &mut filter)?,
                _ => unreachable!("each row of the curves has been laid out"),
            }
            for (sample, rest) in row.iter_mut().zip(channel.rest.samples.to_mut()) {
                *sample *= channel.units.unit;
                *rest -= *sample;
            }
            channel.rest.range_taken = channel.rest.range_taken.max(range(row));
            let ((mask_length, steps, sd), significant) =
                (first.unwrap_or_default(), row.iter().any(|sample| sample.abs() > settings.eta));
            Ok(Imf::followed(mask_length, steps, sd, significant))
        };
        (index < curves.rows()).then(|| self.channels.iter_mut().zip(rows).map(take).collect()).transpose()
    }

    fn curves(&self) -> Option<Arc<Curves>> {
        // A default that has tracked nothing is the fixed preset.
        self.curves.clone().filter(|curves| self.settings.follows() || curves.rows() > 0)
    }

    fn take_rests(&mut self) -> Vec<Rest<'static>> {
        self.channels.drain(..).map(|channel| channel.rest).collect()
    }
}

/// The curves, and each channel's seasons. Those are taken out of the channels, so that curves follow the rest.
fn lay_out(
    channels: &mut [Vec<f64>],
    unknown: &[Vec<Range<usize>>],
    settings: &Settings,
    fixed: Fixed,
    checkpoint: Checkpoint,
) -> Result<(Arc<Curves>, Vec<SeasonFit>)> {
    let context = Context { settings, checkpoint: &|| checkpoint(0) };
    let unknown = unknown.iter().map(Vec::as_slice).chain(std::iter::repeat(&[][..]));
    let (seasons, episodes) = match &settings.curve_rule {
        CurveRule::Given(curves) => (curves.seasons.clone(), curves.episodes.clone()),
        _ if settings.seasons.is_empty() => Default::default(),
        _ => {
            let all: Vec<_> = channels.iter().map(Vec::as_slice).zip(unknown.clone()).collect();
            find_seasons((&settings.seasons, &settings.season_dates), &all, context)?
        }
    };
    let ignored: Vec<_> = unknown.take(channels.len()).map(|own| [own, &episodes].concat()).collect();
    let mut all: Vec<_> = channels.iter_mut().zip(ignored.iter().map(Vec::as_slice)).collect();
    let fits = SeasonFit::of_all(&seasons, &mut all, context)?;
    let room = settings.most_imfs().saturating_sub(seasons.len());
    let curves = match &settings.curve_rule {
        CurveRule::Given(curves) => return Ok((curves.clone(), fits)),
        rule if rule.allows_fixed() && !settings.tracks_sweeps() || room == 0 => {
            Curves::none(channels[0].len())
        }
        _ => {
            let checkpoint = &|lines: usize| {
                if channels[0].len() > 1 << 20 {
                    release_freed();
                }
                checkpoint(lines)
            };
            let search = Search { settings, most_rows: room, checkpoint, fixed };
            search.run(&Vec::from_iter(channels.iter().map(Vec::as_slice)))?
        }
    };
    Ok((Curves { seasons, episodes, ..curves }.into(), fits))
}
