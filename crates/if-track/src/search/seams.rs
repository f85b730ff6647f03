//! Lines that meet end to end: one that was found in two parts, or one that jumps.

use std::f64::consts::TAU;

use if_fft::plans::Complex64;

use super::draft::Draft;
use super::line::Line;
use crate::carrier::cos_sin;

/// Lines meet if one ends within this many cycles of where the other begins.
pub(super) const MEET_WITHIN: f64 = 3.0;

/// They are one line if their frequencies there differ by less than this share.
const SAME_PACE: f64 = 0.04;

/// Lines that touch were cut at a jump, if their waves differ there by this share. Chosen on steps of phase and size.
const STEP: f64 = 0.25;

/// Whether `later` begins about where `earlier` ends.
pub(super) fn meet(earlier: &Line, later: &Line) -> bool {
    let (first, second) = (earlier.span(), later.span());
    let pace = earlier.frequency_at(first.end - 1).abs().min(later.frequency_at(second.start).abs());
    let (distance, shorter) = (first.end.abs_diff(second.start), first.len().min(second.len()));
    !earlier.is_held() && !later.is_held() && distance as f64 * pace < MEET_WITHIN && 2 * distance < shorter
}

/// The two as one, if `later` goes on smoothly from `earlier`. They may overlap.
pub(super) fn joined(earlier: &Line, later: &Line) -> Option<Draft> {
    let (first, second) = (earlier.span(), later.span());
    let follows = first.start < second.start && first.end < second.end;
    if earlier.is_held()
        || later.is_held()
        || !follows
        || first.end == second.start && is_a_step(earlier, later)
    {
        return None;
    }
    // The last sample taken from the one and the first from the other, a cycle from their ends.
    let pace = (earlier.frequency_at(first.end - 1).abs() + later.frequency_at(second.start).abs()) / 2.0;
    let (middle, cycle) =
        ((first.end + second.start) / 2, (pace.recip() as usize).clamp(1, first.len().min(second.len()) / 4));
    let (left, right) = ((middle - 1).min(first.end - 1 - cycle), middle.max(second.start + cycle));
    let (paces, gap) = ([earlier.frequency_at(left), later.frequency_at(right)], (right - left) as f64);
    let outer = [
        earlier.frequency_at((left.saturating_sub(cycle)).max(first.start)),
        later.frequency_at((right + cycle).min(second.end - 1)),
    ];
    let slope = (paces[0] - outer[0] + outer[1] - paces[1]) / (2 * cycle) as f64;
    let (pace, overlap) = ((paces[0] + paces[1]) / 2.0, first.end.saturating_sub(second.start) as f64);
    if gap * pace > MEET_WITHIN + 2.0
        || (paces[1] - paces[0] - slope * gap).abs() > (SAME_PACE * pace).min(1.0 / overlap)
    {
        return None;
    }
    let (mut draft, mut rest) = (Draft::of(earlier), Draft::of(later));
    let (from, to) = (left - first.start, right - second.start);
    // A negative amplitude is half a turn.
    let flip = if draft.amplitudes[from] * rest.amplitudes[to] < 0.0 { 0.5 } else { 0.0 };
    let shift = (draft.turns[from] + pace * gap - rest.turns[to] - flip).round() + flip;
    rest.turns.iter_mut().for_each(|turns| *turns += shift);
    rest.amplitudes.iter_mut().for_each(|amplitude| *amplitude *= 1.0 - 4.0 * flip);
    for (own, other) in [(&mut draft.turns, &rest.turns), (&mut draft.amplitudes, &rest.amplitudes)] {
        let (near, far) = (own[from], other[to]);
        own.truncate(from);
        own.extend((0..right - left).map(|step| near + (far - near) * step as f64 / gap));
        own.extend_from_slice(&other[to..]);
    }
    Some(draft)
}

fn is_a_step(earlier: &Line, later: &Line) -> bool {
    let (last, first) = (earlier.span().end - 1, later.span().start);
    let wave = |amplitude: f64, turns: f64| Complex64::from_polar(amplitude, TAU * turns);
    let before = wave(earlier.amplitude_at(last), earlier.turns_at(last) + earlier.frequency_at(last));
    (wave(later.amplitude_at(first), later.turns_at(first)) - before).norm() > STEP * before.norm()
}

/// Carries drafts over the gap that they share, and lets all meet where they fit `target` best.
pub(super) fn close(earlier: &mut [Draft], later: &mut [Draft], target: &[f64]) {
    let gap = earlier[0].span().end..later[0].start;
    let carry = |drafts: &mut [Draft]| {
        let mut waves = vec![0.0; gap.len()];
        for draft in drafts {
            let (half, amplitude) =
                ((2 * gap.len()).clamp(1, (draft.turns.len() - 1) / 2), draft.last_amplitude());
            let onward: Vec<f64> = draft.onward(half).take(gap.len()).collect();
            waves.iter_mut().zip(&onward).for_each(|(wave, &turns)| *wave += amplitude * cos_sin(turns).0);
            draft.turns.extend(onward);
            draft.amplitudes.resize(draft.turns.len(), amplitude);
        }
        waves
    };
    later.iter_mut().for_each(Draft::reverse);
    let (forwards, backwards) = (carry(earlier), carry(later));
    let (mut sum, mut best) = (0.0, (0.0, 0));
    for (count, ((sample, one), other)) in
        target[gap.clone()].iter().zip(forwards).zip(backwards.iter().rev()).enumerate()
    {
        sum += (sample - other).powi(2) - (sample - one).powi(2);
        if sum > best.0 {
            best = (sum, count + 1);
        }
    }
    for (earlier, later) in earlier.iter_mut().zip(later) {
        later.start = gap.start + best.1;
        earlier.truncate(later.start - earlier.start);
        later.truncate(later.turns.len() - best.1);
        later.reverse();
    }
}
