//! Finds the frequency tracks, in time and memory proportional to the record.
//!
//! 1. One pass over a [spectrogram] at each window length gives [ridges](ridge), which are [bridged](bridge) across
//!    crossings. [Matching pursuit](pursuit) chooses among them.
//! 2. Each becomes a [line], an AM-FM component whose amplitude and phase are splines. The lines grow to their [ends],
//!    and get their knots and coefficients at the rate of their envelopes, jointly only where they meet.
//! 3. The shorter description decides what is [repaired](repair), and whether lines or a random [band] hold each peak of
//!    the spectrum ([judge]).
//! 4. Lines that follow each other [share a component](rows).
//!
//! A [waveform] is taken out first, and a guide's [orders] take the place of the ridges along them.

mod band;
mod bridge;
mod channels;
mod discovery;
mod ends;
mod findings;
mod judge;
mod line;
mod mask;
mod model;
mod observed;
mod orders;
mod pitch;
mod profile;
mod pursuit;
mod repair;
mod ridge;
mod rows;
mod settle;
mod shape;
mod spectrogram;
mod spectrum;
mod split;
mod sweeps;
mod waveform;

use band::{Band, NEGLIGIBLE};
use channels::{smoothest_first, standardised, without_clicks};
use findings::{Findings, pace, supple};
use if_core::curves::{Curves, Stretch};
use if_core::numerics::spline::SHORTEST_SPAN;
use if_core::{CurveRule, Guide, Settings};
use mask::Masks;
use model::Model;
use ridge::Ridge;
use settle::Stage;
use shape::Shape;
use waveform::passes;

use crate::Result;
use crate::separation::Separator;
pub(crate) use sweeps::Fixed;

/// More would make the pass band no flatter to speak of, and would raise the filter's side lobes.
const STEPS: usize = 32;

/// A share of a signal's energy that makes an oscillation one of its main ones.
const LOUD: f64 = 0.01;

/// Of the lines' energy: what the default may leave, and what the adaptive preset may.
const PRECISION: [f64; 2] = [1e-8, 2e-12];

/// Is called often, from any thread, with the number of lines so far. Its error ends the search.
pub(crate) type Checkpoint<'a> = &'a (dyn Fn(usize) -> Result<()> + Sync);

/// How to search.
pub struct Search<'a> {
    /// With any rule for curves but `Off` and `Given`. A guide must be valid for the signal.
    pub settings: &'a Settings,
    /// Only the strongest oscillations get a row, after those of the guide.
    pub most_rows: usize,
    pub checkpoint: Checkpoint<'a>,
    pub fixed: Fixed<'a>,
}

impl Search<'_> {
    /// The curves of equally long channels, whose squares do not overflow. Each is searched for what the curves so far
    /// leave of it.
    ///
    /// # Errors
    /// As the checkpoint.
    pub fn run(&self, channels: &[&[f64]]) -> Result<Curves> {
        let (samples, steps) = (channels[0].len(), STEPS.min(self.settings.max_steps));
        let (masks, is_default) =
            (Masks::of(self.settings, steps), self.settings.curve_rule == CurveRule::Sweeps);
        let (mut found, mut fixed_schedule, mut has_parted) = (Findings::new(samples), None, false);
        for index in smoothest_first(channels).into_iter().filter(|_| samples >= SHORTEST_SPAN) {
            let mut model = Model::new(
                without_clicks(standardised(channels[index])),
                PRECISION[usize::from(!is_default)],
            );
            model.fit_trend();
            let (energy, is_waveform_new) = (model.misfit(), found.waveform.is_empty());
            let taken = self.take_waveform(&mut found.waveform, &mut model, &masks)?;
            found.lines.iter().for_each(|line| model.add(Shape::held(line.shape.phase.clone())));
            model.settle(Stage::Cautious, self.checkpoint)?;
            let (mut ridges, unexplained) = (model.ridges(self.checkpoint)?, model.misfit());
            let tones = if self.guide().is_none() { crate::close_tones(&model.residual) } else { Vec::new() };
            let tones: Vec<Vec<Ridge>> =
                tones.iter().map(|own| own.iter().map(Ridge::from).collect()).collect();
            if is_default && fixed_schedule.is_none() {
                fixed_schedule =
                    sweeps::spoilt_by(self.fixed, index, (&ridges, &tones.concat()), &model.residual)?;
                if fixed_schedule.is_none() {
                    continue;
                }
            }
            if let Some(guide) = self.guide().filter(|_| found.lines.is_empty()) {
                orders::orders(guide, &mut ridges, &model, self.checkpoint)?
                    .into_iter()
                    .for_each(|shape| model.add(shape));
            }
            // Beside a sweep or a waveform, the fixed filters take what is faint.
            let is_thorough = !is_default && taken.is_empty();
            let is_free = |ridge: &Ridge| {
                2 * ridge
                    .peaks
                    .iter()
                    .filter(|peak| passes(&found.waveform, peak.place, peak.frequency, 0.0, &masks))
                    .count()
                    < ridge.peaks.len()
            };
            ridges.retain(|ridge| is_thorough || ridge.energy() > 0.1 * LOUD * energy && is_free(ridge));
            model.draw(ridges, self.checkpoint)?;
            if taken.is_empty() && self.guide().is_none() && model.may_have_stopped_short() {
                model.draw(model.ridges(self.checkpoint)?, self.checkpoint)?;
            }
            tones.iter().try_for_each(|own| model.part(own, self.checkpoint))?;
            if !taken.is_empty() && is_waveform_new && model.energy() > 5.0 * LOUD * energy {
                // Strong lines have disturbed the waveform's phase, and it their ends.
                model.residual.iter_mut().zip(taken).for_each(|(sample, wave)| *sample += wave);
                found.waveform.clear();
                self.take_waveform(&mut found.waveform, &mut model, &masks)?;
                model.resettle(Stage::Cautious, self.checkpoint)?;
            }
            model.resettle(Stage::Bold, self.checkpoint)?;
            // If the lines have taken nearly all, fainter ones could not be seen beside them.
            if is_thorough
                && self.guide().is_none()
                && (model.misfit() < 3.0 * NEGLIGIBLE * unexplained || model.has_missed_a_burst())
            {
                let fainter = model.ridges(self.checkpoint)?;
                if !fainter.is_empty() {
                    model.draw(fainter, self.checkpoint)?;
                    model.resettle(Stage::Bold, self.checkpoint)?;
                }
            }
            // Nothing more is fitted, and the spectra are the peak of the memory.
            model.ones = Vec::new();
            (self.checkpoint)(model.lines.len())?;
            let mut bands = judge::judge(&mut model, &masks, !is_default);
            bands.retain(|band| is_clear_of(band, &found.waveform, samples, &masks));
            if is_default && !sweeps::are_sure(&model) {
                return Ok(Curves::none(samples));
            }
            has_parted |= tones.iter().any(|own| sweeps::are_parted(own, &model));
            found.learn(&model, bands, &masks);
        }
        if is_default && !has_parted && !found.lines.iter().any(|line| sweeps::is_sweep(&line.profile)) {
            return Ok(Curves::none(samples));
        }
        let (baseline, rows) = found.rows(self.guide(), self.most_rows, &masks);
        Ok(Curves { steps, baseline, rows, fixed_schedule, ..Curves::none(samples) })
    }

    fn guide(&self) -> Option<&Guide> {
        if let CurveRule::Guided(guide) = &self.settings.curve_rule { Some(guide) } else { None }
    }

    /// Takes the waveform out of the model's residual, if one is asked for, and returns its samples. Unless it is
    /// `known`, it is looked for.
    fn take_waveform(&self, known: &mut Vec<Stretch>, model: &mut Model, masks: &Masks) -> Result<Vec<f64>> {
        if known.is_empty() && self.settings.curve_rule == CurveRule::Waveforms {
            *known = waveform::waveforms(&model.residual, masks, self.checkpoint)?;
        }
        if known.is_empty() {
            return Ok(Vec::new());
        }
        let samples = model.residual.len();
        // A supple envelope would take in the ends of other oscillations.
        let stiff = |own: &Stretch| Stretch {
            envelope: own.envelope.thinned((30.0 / pace(own)) as usize),
            ..own.clone()
        };
        let curves = Curves {
            rows: vec![known.iter().map(stiff).collect()],
            baseline: supple(samples, known.iter().map(pace)),
            damping: 1e-6,
            ..Curves::none(samples)
        };
        let wave = Separator::new(&curves).fitted_sum(&model.residual);
        model.residual.iter_mut().zip(&wave).for_each(|(sample, wave)| *sample -= wave);
        if model.lines.is_empty() {
            model.fit_trend();
        }
        Ok(wave)
    }
}

/// Whether the filters of a band and of a waveform overlap for at most a fifth of the record.
fn is_clear_of(band: &Band, waveform: &[Stretch], samples: usize, masks: &Masks) -> bool {
    let overlaps = |part: &usize| {
        passes(waveform, part * samples / 16, band.frequency, masks.half_width(band.mask_length), masks)
    };
    (1..16).filter(overlaps).count() <= 3
}
