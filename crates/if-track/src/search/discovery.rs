//! Adds lines to a model for as long as one stands out.

use if_core::numerics::map_tasks;

use super::band::NEGLIGIBLE;
use super::candidate::{Candidate, THRIFT, is_long_enough, stands_out};
use super::model::{Model, Outline, PRECISION};
use super::sketch::{self, Sketch};
use super::spectrum::Cells;
use super::stage::Stage;
use super::tools::Tools;
use super::{judge, redraw, repair, ridge};
use crate::Result;

/// In one channel.
const MOST_LINES: usize = 16;

/// A line is not looked for under this share of the other lines' energy, nor under this share of the
/// signal's, which may be the rounding of single precision.
const FAINT: f64 = 2.5e-7;
const ROUNDING: f64 = 1e-12;

/// Extrema are trusted if their lines leave less than this share of their energy.
const CLEAN: f64 = 3e-3;

/// Lines that leave this share of the misfit are the better, though their knots splatter over an empty spectrum.
/// Chosen on clean pulses and on the length of day.
const DECISIVE: f64 = 0.05;

/// A record of fewer samples has few cycles to tell its lines by, and is searched in more ways.
const SHORT: usize = 1500;

/// Of a line's frequency, at which its harmonics are looked for.
const RATIOS: [f64; 6] = [2.0, 3.0, 1.5, 1.0 / 2.0, 1.0 / 3.0, 2.0 / 3.0];

/// Where sketches come from.
#[derive(Clone, Copy)]
enum Source {
    Extrema,
    /// And harmonics, judged with this thrift.
    Ridges(f64),
}

/// The best of the models that the sources lead to from `start`, with at most `room` more lines.
pub(super) fn best_model<'a>(
    signal: &'a [f64],
    start: &Outline,
    room: usize,
    tools: &Tools,
) -> Result<Model<'a>> {
    let mut model = Model::new(signal, start.clone());
    model.settle(Stage::Cautious, tools)?;
    let (start, most) = (model.outline(), model.lines.len() + room.min(MOST_LINES));
    let sources = [Source::Extrema, Source::Ridges(THRIFT), Source::Ridges(THRIFT / 4.0)];
    let mut best = None;
    for &source in &sources[..if signal.len() < SHORT { 3 } else { 2 }] {
        discover(&mut model, source, most, tools)?;
        let is_trusted = !matches!(source, Source::Extrema) || model.misfit() < CLEAN * model.energy();
        if is_trusted && best.as_ref().is_none_or(|(score, _)| model.score().beats(*score)) {
            best = Some((model.score(), model.outline()));
        }
        let is_last = match source {
            Source::Extrema => model.is_plain(),
            Source::Ridges(_) => model.is_exact() || model.lines.len() == start.shapes.len(),
        };
        if is_last {
            break;
        }
        model.restore(start.clone());
    }
    model.restore(best.map_or(start, |(_, outline)| outline));
    finish(&mut model, tools)?;
    Ok(model)
}

fn discover(model: &mut Model, source: Source, most: usize, tools: &Tools) -> Result<()> {
    for _ in 0..3 {
        while model.lines.len() < most && add_line(model, source, most, tools)? {}
        let is_hopeless = matches!(source, Source::Extrema) && model.misfit() > 0.1 * model.energy();
        if is_hopeless || !redraw::redraw(model, tools)? {
            break;
        }
    }
    Ok(())
}

fn least_energy(model: &Model) -> f64 {
    (FAINT * model.energy()).max(ROUNDING * model.residual.len() as f64)
}

/// Returns whether there was one.
fn add_line(model: &mut Model, source: Source, most: usize, tools: &Tools) -> Result<bool> {
    if model.misfit() < least_energy(model) {
        return Ok(false);
    }
    let candidates = candidates(model, source, tools);
    (tools.checkpoint)(model.lines.len())?;
    let thrift = if let Source::Ridges(thrift) = source { thrift } else { THRIFT };
    let Some(best) = Candidate::best(candidates, thrift).filter(|best| best.gain > least_energy(model))
    else {
        return Ok(false);
    };
    let (before, outline) = (model.misfit(), model.outline());
    model.add(best.shape);
    model.settle(Stage::Cautious, tools)?;
    redraw::recross(model, tools)?;
    repair::repair(model, most, tools)?;
    // A line that was joined to another must have paid well, so that the search ends.
    let is_better = model.misfit()
        < if model.lines.len() > outline.shapes.len() { before } else { before - best.gain / 2.0 };
    if !is_better {
        model.restore(outline);
    }
    Ok(is_better)
}

fn candidates(model: &Model, source: Source, tools: &Tools) -> Vec<Option<Candidate>> {
    let residual = &model.residual;
    if let Source::Extrema = source {
        let shapes = map_tasks(true, [false, true], |of_curvature| {
            sketch::through_extrema(residual, of_curvature, tools.extrema)
        });
        let background = std::cell::LazyCell::new(|| tools.background(residual));
        return shapes.into_iter().map(|shape| Candidate::judged(shape?, model, &background)).collect();
    }
    let background = tools.background(residual);
    let judge = |sketch: Sketch| Candidate::judged(sketch.locked(residual, &background)?, model, &background);
    let mut candidates =
        map_tasks(true, tools.plans.iter().zip(&background.peaks).rev(), |(frames, &highest)| {
            (tools.checkpoint)(model.lines.len()).ok()?;
            judge(ridge::find(residual, frames, &background, highest)?)
        });
    // The long windows have seen the harmonics of a steady tone.
    let sweeps = model.lines.iter().filter(|line| !line.is_held() && line.shape.phase.basis.degree > 1);
    if let Some(line) = sweeps.max_by(|a, b| a.energy().total_cmp(&b.energy())) {
        let to_beat = candidates.iter().flatten().map(|candidate| candidate.gain).fold(0.0, f64::max);
        candidates.extend(map_tasks(true, RATIOS, |ratio| {
            let turns = line.carrier.turns.iter().map(|turns| ratio * turns).collect();
            let sketch = Sketch { start: line.span().start, turns, window: line.span().len() / 2 };
            let noise = background.at(ratio * line.carrier.cycles() / line.span().len() as f64);
            sketch.holds(residual, (0.2 * to_beat).max(20.0 * noise)).then(|| judge(sketch))?
        }));
    }
    candidates
}

/// Lets the lines follow the signal closely, and drops those that then have nothing left to explain.
fn finish(model: &mut Model, tools: &Tools) -> Result<()> {
    if model.lines.is_empty() {
        return Ok(());
    }
    embolden(model, tools)?;
    let (background, count) = (tools.background(&model.residual), model.lines.len());
    for index in (0..count).rev() {
        let line = &model.lines[index];
        let counts = line.energy() > least_energy(model)
            && is_long_enough(line, model)
            && stands_out(line, line.energy(), &model.residual, &background);
        if !line.is_held() && !counts {
            model.remove(index);
        }
    }
    if model.lines.len() < count {
        embolden(model, tools)?;
    }
    Ok(())
}

/// With many knots, lines can take in noise, or trade with each other and the baseline for a trifle. That is undone.
fn embolden(model: &mut Model, tools: &Tools) -> Result<()> {
    let (cautious, floor) = (model.outline(), PRECISION * model.energy() / model.residual.len() as f64);
    let misfit = model.misfit();
    model.settle(Stage::Bold, tools)?;
    let was_rough = misfit > NEGLIGIBLE * model.energy();
    if was_rough
        && model.misfit() < DECISIVE * misfit
        && model.baseline.basis.size() <= cautious.baseline.basis.size()
    {
        return Ok(());
    }
    let bold = model.outline();
    let baseline = [&cautious, &bold].map(|outline| outline.baseline.basis.size());
    let cells = Cells::new(model.residual.len(), 2 + baseline[0].max(baseline[1]) / 2);
    let boldly = judge::length(model, &cells, floor);
    model.restore(cautious);
    if boldly < judge::length(model, &cells, floor) {
        model.restore(bold);
    }
    Ok(())
}
