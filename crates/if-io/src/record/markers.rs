//! Values that stand for missing data.

use std::ops::Range;

use half::f16;
use if_core::markers::{INTEGER_LIMITS, is_marker_beside, is_usual_marker};
use if_core::spikes::LONGEST_SPIKE;

use crate::hints::number;
use crate::{Phrase, Problem, ProblemKind, phrase};

/// A value that the file gives for missing data.
#[derive(Clone, Copy)]
pub struct Marker {
    /// As it is stored.
    pub value: f64,
    /// Whether it is declared as such, and not only mentioned.
    pub is_certain: bool,
}

/// So many values are looked at from each end of the range, since a file may have several markers.
const DEPTH: usize = 4;

/// A value that is no usual marker must come this often, and in at most this share of the samples.
const FEWEST_REPEATS: usize = 3;
const LARGEST_SHARE: f64 = 0.2;

/// How far from the rest it must lie, in their range: a whole number whose sign no other has, any whole number, and
/// any other.
const FAR: [f64; 3] = [0.25, 1.0, 10.0];

/// With fewer different values, the rest is no sign that a measured level would vary.
const FEWEST_LEVELS: usize = 8;

/// Turns the samples that are `markers` into NaN. `is_half` says that they were 16-bit floats.
pub fn mark(samples: &mut [f64], markers: &[f64], is_half: bool) {
    for &marker in markers {
        // Narrow floats hold the nearest that they can.
        let stored = if is_half { f16::from_f64(marker).into() } else { f64::from(marker as f32) };
        let is_marker = |value: f64| value == marker || (value == stored && (stored.is_finite() || is_half));
        samples.iter_mut().filter(|value| is_marker(**value)).for_each(|value| *value = f64::NAN);
    }
}

/// Turns into NaN what the file calls missing. If it says so only in passing, the samples must bear it out.
pub fn mark_declared(samples: &mut [f64], declared: &[Marker]) {
    for &Marker { value, is_certain } in declared {
        if !samples.contains(&value) {
            continue;
        }
        let is_other = |other: &f64| declared.iter().all(|marker| marker.value != *other);
        let (low, high) = range(samples.iter().copied().filter(is_other));
        let distance = (low - value).max(value - high);
        if is_certain || distance > if is_usual_marker(value) { 0.0 } else { FAR[1] * (high - low) } {
            mark(samples, &[value], false);
        }
    }
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

/// The values that surely stand for missing data. An image may well have a flat patch, so in a field only the usual
/// markers count.
pub fn undeclared(samples: &[f64], is_half: bool, is_field: bool) -> Vec<f64> {
    undeclared_within(
        samples,
        range(samples.iter().copied().filter(|own| own.is_finite())).into(),
        is_half,
        is_field,
    )
}

/// The same, if the range of the samples is known.
pub(crate) fn undeclared_within(
    samples: &[f64],
    mut core: [f64; 2],
    is_half: bool,
    is_field: bool,
) -> Vec<f64> {
    let as_meant = |value: f64| {
        let is_it = |usual: &f64| is_half && f16::from_f64(*usual).to_f64() == value.abs();
        [99.9, 99.99, 999.9, 9999.0].into_iter().find(is_it).map_or(value, |usual| usual.copysign(value))
    };
    let count = |value: f64| samples.iter().filter(|&&sample| sample == value).count();
    // Values that could be markers are peeled off both ends, until an ordinary one is reached.
    let (mut peeled, mut is_open) = ([Vec::new(), Vec::new()], [true; 2]);
    for side in [0, 1].repeat(DEPTH) {
        let value = core[side];
        is_open[side] = is_open[side]
            && (is_usual_marker(as_meant(value)) || !is_field && count(value) >= FEWEST_REPEATS);
        if is_open[side] {
            let is_rest = |&other: &f64| other != value && core[0] <= other && other <= core[1];
            let rest = <[f64; 2]>::from(range(samples.iter().copied().filter(is_rest)));
            is_open[side] = rest[1] > rest[0] || is_marker_beside(as_meant(value), rest, samples.len(), true);
            if is_open[side] {
                peeled[side].push(value);
                core = rest;
            }
        }
    }
    let is_clipped = |value: f64, core: [f64; 2]| {
        keeps_time(samples, value)
            || count(value) as f64 > LARGEST_SHARE * samples.len() as f64 && is_flat(samples, core)
    };
    let mut markers = Vec::new();
    while let Some(side) = (0..2).filter(|&side| !peeled[side].is_empty()).min_by(|&a, &b| {
        let [a, b] = [a, b].map(|side| (peeled[side][peeled[side].len() - 1] - core[side]).abs());
        a.total_cmp(&b)
    }) {
        let value = peeled[side].pop().unwrap_or_default();
        let is_marker = if is_usual_marker(as_meant(value)) {
            is_marker_beside(as_meant(value), core, samples.len(), count(value) > 1)
                && !(INTEGER_LIMITS.contains(&value.abs()) && is_clipped(value, core))
        } else {
            // A measured level would have its neighbours.
            let is_alone = peeled[side]
                .last()
                .is_none_or(|next| (next - value).abs() > (value - core[side]).abs() / 2.0);
            is_alone && is_stuck_far_out(samples, value, core)
        };
        if is_marker {
            markers.push(value);
        } else {
            core[side] = value;
        }
    }
    markers
}

/// Whether an exact value interrupts samples of this range as no measurement would. Lone high ones are spikes.
fn is_stuck_far_out(samples: &[f64], value: f64, [low, high]: [f64; 2]) -> bool {
    let far = match value.fract() {
        0.0 if value < 0.0 && low >= 0.0 => FAR[0],
        0.0 => FAR[1],
        _ => FAR[2],
    };
    if (low - value).max(value - high) <= far * (high - low) {
        return false;
    }
    let (runs, mut levels) = (runs_of(samples, value), Vec::new());
    let is_varied = samples.iter().filter(|own| (low..=high).contains(*own)).any(|own| {
        levels.extend((!levels.contains(own)).then_some(*own));
        levels.len() >= FEWEST_LEVELS
    });
    is_varied
        && runs.iter().map(Range::len).sum::<usize>() as f64 <= LARGEST_SHARE * samples.len() as f64
        && (value <= 0.0 || runs.iter().any(|run| run.len() > LONGEST_SPIKE))
        && !keeps_time(samples, value)
        && !is_flat(samples, [low, high])
}

/// Whether despiking would replace every sample of an unusual marker anyway.
pub(crate) fn is_only_spikes(samples: &[f64], value: f64) -> bool {
    !is_usual_marker(value) && runs_of(samples, value).iter().all(|run| run.len() <= LONGEST_SPIKE)
}

fn runs_of(samples: &[f64], value: f64) -> Vec<Range<usize>> {
    crate::repair::runs(samples.len(), |index| samples[index] == value)
}

/// Whether the samples of this range are white noise about one level, which the far value then alternates with.
fn is_flat(samples: &[f64], [low, high]: [f64; 2]) -> bool {
    let rest: Vec<f64> = samples
        .iter()
        .filter(|own| (low..=high).contains(*own))
        .map(|own| (own - low) / (high - low))
        .collect();
    let (count, mean) = (rest.len() as f64, rest.iter().sum::<f64>() / rest.len() as f64);
    let covariance = |lag: usize| {
        rest.iter().zip(rest.iter().skip(lag)).map(|(a, b)| (a - mean) * (b - mean)).sum::<f64>()
    };
    (1..=2).all(|lag| covariance(lag).abs() < covariance(0) * (4.0 / count.sqrt()).max(0.1))
}

/// Whether a value comes and goes at a steady beat all through the samples, as a level of a square wave does.
fn keeps_time(samples: &[f64], value: f64) -> bool {
    let runs = runs_of(samples, value);
    let (shortest, longest) = range(runs.windows(2).map(|pair| (pair[1].start - pair[0].end) as f64));
    runs.len() >= FEWEST_REPEATS
        && runs.iter().any(|run| run.len() > LONGEST_SPIKE)
        && longest <= 1.1 * shortest + 1.0
        && runs[0].start.max(samples.len() - runs[runs.len() - 1].end) as f64 <= longest
}

/// For so many samples that are among these markers, of which the first comes first.
pub fn refusal(markers: &[f64], count: usize) -> Problem {
    let shown = |value: f64| {
        let text = if f64::from(value as f32) == value {
            format!("{:?}", value as f32)
        } else {
            format!("{value:?}")
        };
        text.trim_end_matches(".0").to_string()
    };
    let all: Vec<_> = markers.iter().map(|&value| number("missing", shown(value))).collect();
    let (value, otherwise) = (shown(markers[0]), "; or if it was measured, `missing=none`");
    let fault = format!("{value} looks like a marker for missing data ({count} in all)");
    let remedy = phrase!["add ", Phrase::joined(&all), "`fill=predict`", otherwise];
    Problem::new(ProblemKind::Marker, fault, remedy).with_value(value)
}
