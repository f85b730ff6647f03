//! Where a line begins and ends.

use super::draft::Draft;
use super::line::Line;
use super::stage::Stage;
use crate::carrier::cos_sin;
use if_core::numerics::spline::SHORTEST_SPAN;

/// The energies, in units of the noise, that lengthening or shortening a line must explain.
const TO_GROW: f64 = 12.0;
const TO_SHRINK: f64 = 5.0;

/// A continuation may be this many times as strong as the line's end. A stronger one is another line.
const MOST_RISE: f64 = 2.5;

/// So near to the record's end, in cycles, the baseline can stand in for a line. Only a bold fit may end there.
const LAST_CYCLES: f64 = 1.5;

/// The line with both ends moved to where the `residual` that it leaves puts them, if they move.
pub(super) fn moved(line: &Line, residual: &[f64], noise: f64, stage: Stage) -> Option<Draft> {
    let span = line.span();
    let surplus = |sample: usize| {
        let wave = line.wave[sample - span.start];
        -wave * (wave + 2.0 * residual[sample])
    };
    let most = span.len() / 3;
    let cuts = [
        harmful(span.clone().take(most).map(surplus), noise),
        harmful(span.clone().rev().take(most).map(surplus), noise),
    ];
    if cuts == [0, 0] && span.len() == residual.len() {
        return None;
    }
    let move_end = |draft: &mut Draft, cut: usize, beyond: Vec<f64>, edge: usize| {
        let last = draft.turns.len() - 1;
        let is_last = beyond.is_empty() && (draft.turns[last] - draft.turns[last - cut]).abs() < LAST_CYCLES;
        if cut > 0 && (stage == Stage::Bold || !is_last) {
            draft.truncate(last + 1 - cut);
        } else if !beyond.is_empty() {
            grow(draft, 2 * line.shape.phase.basis.spacing_at(edge), &beyond, noise, stage);
        }
        draft.reverse();
    };
    let mut draft = Draft::of(line);
    move_end(&mut draft, cuts[1], residual[span.end..].to_vec(), span.end);
    let end = span.start + draft.turns.len();
    move_end(&mut draft, cuts[0], residual[..span.start].iter().rev().copied().collect(), span.start);
    draft.start = end - draft.turns.len();
    (draft.span() != span && draft.turns.len() >= SHORTEST_SPAN).then_some(draft)
}

/// How many samples at an end are better left alone, given what each would gain by it.
fn harmful(gains: impl Iterator<Item = f64>, noise: f64) -> usize {
    let (mut sum, mut best) = (0.0, (TO_SHRINK * noise, 0));
    for (gain, count) in gains.zip(1..) {
        sum += gain;
        if sum > best.0 {
            best = (sum, count);
        }
    }
    best.1
}

/// Appends the best continuation into `beyond`. Parabolas through ever longer stretches of the phase are tried.
fn grow(draft: &mut Draft, reach: usize, beyond: &[f64], noise: f64, stage: Stage) {
    let (cycle, amplitude) = (draft.last_cycle(), draft.last_amplitude());
    let (mut best_gain, mut best) = (TO_GROW * noise, (Vec::new(), 0.0));
    let mut to_the_end = (f64::NEG_INFINITY, Vec::new(), false);
    let (end, halves) =
        (draft.turns[draft.turns.len() - 1], (0..).map(|doublings| (cycle / 4).max(1) << doublings));
    for half in halves.take_while(|&half| 2 * half <= reach.max(cycle) && 2 * half < draft.turns.len()) {
        let turns: Vec<f64> = draft.onward(half).take(beyond.len().min(2 * half + 3 * cycle)).collect();
        let (mut along, mut weight, mut found) = (0.0, 0.0, None);
        for (count, (&turns, sample)) in turns.iter().zip(beyond).enumerate() {
            let cos = cos_sin(turns).0;
            (along, weight) = (along + cos * sample, weight + cos * cos);
            if along * along > best_gain * weight && (0.0..MOST_RISE).contains(&(along / weight / amplitude))
            {
                (best_gain, found) = (along * along / weight, Some((count + 1, along / weight)));
            }
        }
        if let Some((count, fitted)) = found {
            best = (turns[..count].to_vec(), fitted);
        }
        let gain = amplitude * (2.0 * along - amplitude * weight);
        if turns.len() == beyond.len() && (gain > to_the_end.0 || to_the_end.2) {
            let is_last = stage == Stage::Cautious && (turns[turns.len() - 1] - end).abs() < LAST_CYCLES;
            to_the_end = (gain, turns, is_last);
        }
    }
    // Unless the signal speaks against it, an oscillation lasts as long as the record.
    let rival = if best.0.is_empty() { 0.0 } else { best_gain };
    if to_the_end.2 || to_the_end.0 > rival - TO_SHRINK * noise {
        best = (to_the_end.1, amplitude);
    }
    draft.turns.extend(best.0);
    draft.amplitudes.resize(draft.turns.len(), best.1);
}
