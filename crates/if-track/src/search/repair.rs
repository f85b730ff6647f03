//! Leaps that a settled model would not make by itself. Each is tried, and kept if the model is better for it.

use std::ops::Range;

use super::draft::Draft;
use super::line::{Freedom, Line};
use super::model::Model;
use super::seams;
use super::stage::Stage;
use super::tools::Tools;
use crate::Result;
use if_core::numerics::spline::SHORTEST_SPAN;

/// A stiff line misses up to this share of its energy for each coefficient that it saves.
const STIFF: f64 = 2e-3;

/// A line jumps if its shortest piece is under this share of its longest, and this many cycles.
const UNEVEN: f64 = 0.13;
const SUDDEN_CYCLES: f64 = 8.0;

/// What is cut out at each side of a jump, in cycles.
const CUT_CYCLES: f64 = 3.0;

/// A line hops from one oscillation to another if, over [`CUT_CYCLES`] each way, the logarithm of its
/// frequency changes by this much, and by this many times as much as it mostly does.
const HOP: (f64, f64) = (0.25, 3.0);

/// The model may grow to `most` lines.
pub(super) fn repair(model: &mut Model, most: usize, tools: &Tools) -> Result<()> {
    attempt(model, |model| split(model, most, hops), tools)?;
    attempt(model, |model| split(model, most, jump), tools)?;
    attempt(model, stiffen, tools)?;
    Ok(())
}

/// `change` says whether it could be made. Returns whether it was kept.
pub(super) fn attempt(
    model: &mut Model,
    change: impl FnOnce(&mut Model) -> bool,
    tools: &Tools,
) -> Result<bool> {
    let (outline, before) = (model.outline(), model.score());
    let is_made = change(model);
    if is_made {
        model.settle(Stage::Cautious, tools)?;
    }
    let is_better = is_made && model.score().beats(before);
    if !is_better && (is_made || model.score() != before) {
        model.restore(outline);
    }
    Ok(is_better)
}

fn stiff(line: &Line) -> Freedom {
    let price = STIFF * line.energy() / (line.carrier.cycles() / 50.0).max(1.0);
    Freedom { price, ..Stage::Cautious.freedom(0.0) }
}

/// The middle of the line's shortest piece, if it is much shorter than others.
fn finest(line: &Line) -> Option<usize> {
    let bases = [&line.shape.phase.basis, &line.shape.amplitude.basis];
    let pieces = || bases.iter().filter(|basis| basis.pieces() > 1).flat_map(|basis| basis.knots.windows(2));
    let shortest = pieces().map(|ends| ends[1] - ends[0]).min()?;
    let longest = pieces().map(|ends| ends[1] - ends[0]).max()?;
    let middles: Vec<usize> = pieces()
        .filter(|ends| 2 * (ends[1] - ends[0]) < 3 * shortest)
        .map(|ends| (ends[0] + ends[1]) / 2)
        .collect();
    (!line.is_held() && (shortest as f64) < UNEVEN * longest as f64).then(|| middles[middles.len() / 2])
}

/// Lines with many knots can trade what they explain where they cross or end. Stiff ones cannot.
fn stiffen(model: &mut Model) -> bool {
    if model.lines.iter().all(|line| finest(line).is_none()) {
        return false;
    }
    for index in 0..model.lines.len() {
        let line = &model.lines[index];
        if !line.is_held() {
            model.replace(index, Draft::of(line).shape(line.shape.pieces(), stiff(line)));
        }
    }
    true
}

/// The zones in which the line hops.
fn hops(line: &Line) -> Vec<Range<usize>> {
    let (start, reach) = (line.span().start, CUT_CYCLES as usize);
    let cycles: Vec<Range<usize>> = line.cycles().collect();
    let pace = |cycle: &Range<usize>| {
        (line.carrier.turns[cycle.end] - line.carrier.turns[cycle.start]).abs() / cycle.len() as f64
    };
    let changes: Vec<f64> = cycles
        .windows(2 * reach)
        .map(|near| (pace(&near[2 * reach - 1]) / pace(&near[0])).ln().abs())
        .collect();
    let mut sorted = changes.clone();
    sorted.sort_by(f64::total_cmp);
    let least = sorted.get(sorted.len() / 2).map_or(0.0, |usual| HOP.0.max(HOP.1 * usual));
    let (mut zones, mut first) = (Vec::new(), 0);
    for run in changes.chunk_by(|a, b| (*a > least) == (*b > least)) {
        // A sweep from rest changes most at its very end.
        let is_sweep = |end: Option<&f64>| run.iter().all(|change| Some(change) <= end) && run.len() > 1;
        let is_at_an_end =
            first == 0 && is_sweep(run.first()) || first + run.len() == changes.len() && is_sweep(run.last());
        if run[0] > least && !is_at_an_end {
            let [early, late] = [first + reach, first + run.len() + reach - 1];
            let (margin, middle) = (reach.min(run.len().div_ceil(2) + 1), early.midpoint(late));
            let (from, to) =
                (early.min(middle.saturating_sub(margin)), late.max(middle + margin).min(cycles.len()));
            // A side with few cycles keeps enough to be a line.
            let (from, to) =
                (from.max(reach.min(middle - 1)), to.min((cycles.len() - reach + 1).max(middle + 1)));
            zones.push(start + cycles[from].start..start + cycles[to - 1].end);
        }
        first += run.len();
    }
    zones
}

/// The zone about the line's shortest piece, if it looks like a jump in frequency, phase or amplitude.
fn jump(line: &Line) -> Vec<Range<usize>> {
    let Some(middle) = finest(line) else { return Vec::new() };
    let (span, spacing) = (line.span(), line.shape.spacing_at(middle));
    let is_near = |&sample: &usize| {
        sample.abs_diff(middle) < spacing
            || (line.turns_at(sample) - line.turns_at(middle)).abs() < CUT_CYCLES
    };
    let before = (span.start..middle).rev().take_while(is_near).last().unwrap_or(middle);
    let after = (middle..span.end).take_while(is_near).last().unwrap_or(middle);
    let is_inside = is_long(line, &(span.start..before)) && is_long(line, &(after..span.end));
    (is_inside && spacing as f64 * line.frequency_at(middle) <= SUDDEN_CYCLES)
        .then_some(before..after)
        .into_iter()
        .collect()
}

fn is_long(line: &Line, part: &Range<usize>) -> bool {
    part.len() >= SHORTEST_SPAN && line.turns_at(part.end - 1) - line.turns_at(part.start) > 2.0
}

/// A spline follows a jump badly, and two lines follow it exactly. Each line is cut in its `zones`.
fn split(model: &mut Model, most: usize, zones: fn(&Line) -> Vec<Range<usize>>) -> bool {
    let mut has_changed = false;
    for index in 0..model.lines.len() {
        let line = &model.lines[index];
        let zones = if line.is_held() { Vec::new() } else { zones(line) };
        let starts = [line.span().start].into_iter().chain(zones.iter().map(|zone| zone.end));
        let ends = zones.iter().map(|zone| zone.start).chain([line.span().end]);
        let parts: Vec<_> =
            starts.zip(ends).map(|(start, end)| start..end).filter(|part| is_long(line, part)).collect();
        if zones.is_empty() || parts.is_empty() || model.lines.len() + parts.len() - 1 > most {
            continue;
        }
        let (whole, pieces, freedom) = (Draft::of(line), line.shape.pieces(), stiff(line));
        let mut drafts: Vec<_> = parts
            .into_iter()
            .map(|part| Draft::of(&whole.part(part).shape(pieces, freedom).into()))
            .collect();
        let mut target = model.residual.clone();
        line.add_to(1.0, &mut target);
        for seam in 1..drafts.len() {
            let (earlier, later) = drafts.split_at_mut(seam);
            seams::close(&mut earlier[seam - 1..], &mut later[..1], &target);
        }
        model.replace(index, drafts[0].shape(pieces, freedom));
        drafts[1..].iter().for_each(|draft| model.add(draft.shape(pieces, freedom)));
        has_changed = true;
    }
    has_changed
}
