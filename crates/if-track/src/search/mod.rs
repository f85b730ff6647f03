//! Finds the curves.
//!
//! The signal is modelled as a baseline and some *lines*, each an amplitude times the cosine of a
//! phase, and all of them splines. Lines are sketched from extrema, ridges or harmonics, and added
//! one at a time while they stand out of the noise. After each, all are fitted together, and their
//! knots and ends are chosen anew. Then the lines are [judged](judge) against random [bands](band).
//!
//! The sketch that is added is the one that explains most per coefficient. Where lines meet, their
//! courses are exchanged if that fits better. Of joint channels, the cleanest is searched first, and
//! each of the others for what is still unexplained.

mod alignment;
mod background;
mod band;
mod baseline;
mod candidate;
mod damping;
mod discovery;
mod draft;
mod edges;
mod frames;
mod harmonics;
mod judge;
mod line;
mod mask;
mod model;
mod observed;
mod profile;
mod redraw;
mod repair;
mod ridge;
mod rows;
mod seams;
mod settle;
mod sketch;
mod spectrum;
mod stage;
mod tools;

use background::Background;
use band::Band;
use discovery::best_model;
use if_core::numerics::dot;
use line::{Line, Shape};
use mask::Masks;
use model::{Model, Outline};
use profile::Profile;
use tools::Tools;

use crate::Result;
use if_core::Guide;
use if_core::curves::{Curves, MOST_AT_ONCE, Stretch};
use if_core::numerics::spline::{Basis, SHORTEST_SPAN};

/// Of its mask. The filter keeps an envelope's end values and spreads them over a mask, so these must not be
/// decided by a shorter piece. Chosen on sawtooth waves and an ECG.
const SHORTEST_PIECE: f64 = 0.15;

/// In deviations, and as a share of the energy, so that neither noise nor a train of fifty impulses has one.
const CLICK: (f64, f64) = (8.0, 0.02);

/// How to search.
pub struct Search<'a> {
    /// Curves that are known, and get the first rows. It must be valid for the signal.
    pub guide: Option<&'a Guide>,
    /// Whether harmonics that are locked in phase share the row of their fundamental.
    pub joins_harmonics: bool,
    /// Only the strongest oscillations get a row, after those of the guide.
    pub most_rows: usize,
    /// m.
    pub steps: usize,
    /// The share that the filter passes of each frequency, in cycles per mask length.
    pub passed: &'a dyn Fn(&[f64]) -> Vec<f64>,
    /// The places of a signal's extrema, given their least prominence.
    pub extrema: fn(&[f64], f64) -> Vec<f64>,
    /// Is called often, from any thread, with the number of lines so far. Its error ends the search.
    pub checkpoint: &'a (dyn Fn(usize) -> Result<()> + Sync),
}

/// A line that some channel has shown.
struct Known {
    shape: Shape,
    /// In the channel where it is strongest.
    profile: Profile,
    mask_length: f64,
}

impl Search<'_> {
    /// The curves of equally long channels, whose squares do not overflow. The cleanest channel is
    /// searched first, and each of the others for what the curves so far leave of it.
    ///
    /// # Errors
    /// As the checkpoint.
    pub fn run(&self, channels: &[&[f64]]) -> Result<Curves> {
        let samples = channels[0].len();
        let (mut baseline, mut known) = (Basis::polynomial(0, &(0..samples)), Vec::<Known>::new());
        let guided = self.guide.map_or(&[][..], |guide| &guide.phases);
        let (mut swings, mut locked, mut bands) = (Vec::new(), Vec::new(), Vec::<Band>::new());
        let mut alike = Vec::new();
        if samples >= SHORTEST_SPAN {
            let tools =
                Tools { plans: frames::plans(samples), extrema: self.extrema, checkpoint: self.checkpoint };
            let masks = Masks::new(self.passed);
            for channel in cleanest_first(channels, &tools)? {
                let (signal, mut start) = (without_clicks(standardised(channel)), Outline::empty(samples));
                match self.guide.filter(|_| known.is_empty()) {
                    Some(guide) => start = alignment::start(&signal, guide, &tools)?,
                    None => start.shapes = known.iter().map(|line| line.shape.clone().into_held()).collect(),
                }
                let room = MOST_AT_ONCE.saturating_sub(
                    guided.len() + start.shapes.len().saturating_sub(guided.iter().flatten().count()),
                );
                let mut model = best_model(&signal, &start, room, &tools)?;
                if self.joins_harmonics && model.lines.len() > known.len() {
                    let background = tools.background(&model.residual);
                    locked.extend(harmonics::complete(&mut model, &background, MOST_AT_ONCE));
                }
                let is_open = |&line: &usize| {
                    !model.lines[line].is_held()
                        && locked.iter().all(|pair: &(usize, usize)| pair.0 != line && pair.1 != line)
                };
                let verdict = judge::judge(&model, (0..model.lines.len()).filter(is_open).collect(), &masks);
                alike.extend(verdict.alike);
                for line in (0..model.lines.len()).rev().filter(|&line| !verdict.is_kept[line]) {
                    model.remove(line);
                    locked
                        .iter_mut()
                        .chain(&mut alike)
                        .flat_map(|pair| [&mut pair.0, &mut pair.1])
                        .for_each(|other| *other -= usize::from(*other > line));
                }
                band::gather(&mut bands, verdict.bands, &masks);
                if model.baseline.basis.size() > baseline.size() {
                    baseline = model.baseline.basis.clone();
                }
                swings.push((channel, model.swing()));
                learn(&mut known, &model, &tools, &masks);
            }
        }
        bands.sort_by(|a, b| b.energy.total_cmp(&a.energy));
        for band in bands.iter().take(MOST_AT_ONCE.saturating_sub(known.len())) {
            let line = Line::from(band.shape(samples));
            known.push(Known {
                profile: Profile::of(&line),
                shape: line.shape,
                mask_length: band.mask_length,
            });
        }
        if !bands.is_empty() {
            // A band's envelope is so supple that it would take in what a stiff baseline leaves, at the record's ends.
            let slowest = known.iter().map(|line| line.profile.least_frequency()).fold(1.0, f64::min);
            let supple = Basis::even(3, samples, baseline::CYCLES_UNDER_SUPPLE / slowest);
            baseline = if supple.size() > baseline.size() { supple } else { baseline };
        }
        let profiles: Vec<_> = known.iter().map(|line| &line.profile).collect();
        let stretch = |index: usize| {
            let Known { shape, mask_length, .. } = &known[index];
            Stretch {
                phase: shape.phase.clone(),
                envelope: shape.amplitude.basis.thinned((SHORTEST_PIECE * mask_length) as usize),
                mask_length: *mask_length,
            }
        };
        let rows = rows::grouped(
            &profiles,
            &guided.iter().map(Vec::len).collect::<Vec<_>>(),
            &locked,
            &alike,
            self.most_rows,
        );
        let rows = rows.into_iter().map(|row| row.into_iter().map(stretch).collect()).collect();
        let mut curves =
            Curves { samples, steps: self.steps, baseline, damping: 0.0, rows, seasons: Vec::new() };
        let channels = swings.into_iter().map(|(channel, swing)| (standardised(channel), swing));
        damping::raise(&mut curves, channels, &|| (self.checkpoint)(known.len()))?;
        Ok(curves)
    }
}

/// Adds a channel's new lines. One that is known gets the knots and the mask that the most demanding channel needs.
fn learn(known: &mut Vec<Known>, model: &Model, tools: &Tools, masks: &Masks) {
    if model.lines.is_empty() {
        return;
    }
    let background = tools.background(&model.residual);
    for (index, line) in model.lines.iter().enumerate() {
        let mask_length = masks.best(line, model.noise(line, Some(&background)));
        let new = Known { shape: line.shape.clone(), profile: Profile::of(line), mask_length };
        let Some(old) = known.get_mut(index) else {
            known.push(new);
            continue;
        };
        old.mask_length = old.mask_length.min(new.mask_length);
        if new.shape.amplitude.basis.size() > old.shape.amplitude.basis.size() {
            old.shape = new.shape;
        }
        if new.profile.energy > old.profile.energy {
            old.profile = new.profile;
        }
    }
}

/// By their backgrounds. A constant channel shows nothing.
fn cleanest_first<'a>(channels: &[&'a [f64]], tools: &Tools) -> Result<Vec<&'a [f64]>> {
    let mut ranked = Vec::new();
    for &channel in channels.iter().filter(|channel| channel.iter().any(|&sample| sample != channel[0])) {
        (tools.checkpoint)(0)?;
        let noise = (channels.len() > 1).then(|| tools.background(&standardised(channel)));
        ranked.push((noise.as_ref().map_or(0.0, Background::mean_logarithm), channel));
    }
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.extend(ranked.is_empty().then_some((0.0, channels[0])));
    Ok(ranked.into_iter().map(|(_, channel)| channel).collect())
}

/// With a mean of 0, a variance of 1 and a sign of its own, so that units and sign have no say.
fn standardised(signal: &[f64]) -> Vec<f64> {
    let mean = signal.iter().sum::<f64>() / signal.len() as f64;
    let mut centred: Vec<f64> = signal.iter().map(|sample| sample - mean).collect();
    let deviation = (dot(&centred, &centred) / signal.len() as f64).sqrt();
    let first = centred.iter().find(|sample| sample.abs() > 0.3 * deviation);
    let scale = first.map_or(0.0, |&first| deviation.recip().copysign(first));
    centred.iter_mut().for_each(|sample| *sample *= scale);
    centred
}

/// Of a standardised signal. A lone sample with so much of the energy raises the whole spectrum, and lines would be
/// paid for taking it in.
fn without_clicks(mut signal: Vec<f64>) -> Vec<f64> {
    let least = CLICK.0.max((CLICK.1 * signal.len() as f64).sqrt());
    for index in 1..signal.len() - 1 {
        let (before, after) = (signal[index - 1], signal[index + 1]);
        if (signal[index] - before.midpoint(after)).abs() > least + (after - before).abs() {
            signal[index] = before.midpoint(after);
        }
    }
    signal
}
