//! Values that stand for missing data.

use crate::hints::{number, word};
use crate::{Phrase, Place, Problem, ProblemKind, phrase};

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

/// A value that is not all nines must come this often.
const FEWEST_REPEATS: usize = 3;

/// How far from the rest a marker lies, in their range: one that is all nines, one whose sign no
/// other has, and any other.
const FAR: [f64; 3] = [0.25, 0.05, 1.0];

/// Turns the samples that are `markers` into NaN. `is_half` says that they were 16-bit floats.
pub fn mark(samples: &mut [f64], markers: &[f64], is_half: bool) {
    for &marker in markers {
        // Narrow floats hold the nearest that they can.
        let stored = if is_half { nearest_half(marker) } else { f64::from(marker as f32) };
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
        if is_certain || distance > if looks_like_marker(value) { 0.0 } else { FAR[2] * (high - low) } {
            mark(samples, &[value], false);
        }
    }
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

/// Exact values that lie far from all others, and repeat or look like a marker.
pub fn suspects(samples: &[f64], is_half: bool) -> Vec<f64> {
    let (low, high) = range(samples.iter().copied().filter(|value| value.is_finite()));
    suspects_within(samples, [low, high], is_half)
}

pub(crate) fn suspects_within(samples: &[f64], mut core: [f64; 2], is_half: bool) -> Vec<f64> {
    let is_usual = |value: f64| {
        looks_like_marker(value)
            || is_half && [99.9, 99.99, 999.9, 9999.0].map(nearest_half).contains(&value.abs())
    };
    let repeats = |value: f64| samples.iter().filter(|&&sample| sample == value).count() >= FEWEST_REPEATS;
    // Values that could be markers are peeled off both ends, until an ordinary one is reached.
    let (mut peeled, mut is_open, mut has_few_levels) = ([Vec::new(), Vec::new()], [true; 2], false);
    for side in [0, 1].repeat(DEPTH) {
        let value = core[side];
        is_open[side] = is_open[side] && (is_usual(value) || repeats(value));
        if is_open[side] {
            let (low, high) = range(
                samples
                    .iter()
                    .copied()
                    .filter(|&other| other != value && core[0] <= other && other <= core[1]),
            );
            (is_open[side], has_few_levels) = (high > low, has_few_levels || high <= low);
            if is_open[side] {
                peeled[side].push(value);
                core = [low, high];
            }
        }
    }
    let mut far = [Vec::new(), Vec::new()];
    while let Some(side) = (0..2).filter(|&side| !peeled[side].is_empty()).min_by(|&a, &b| {
        let [a, b] = [a, b].map(|side| (peeled[side][peeled[side].len() - 1] - core[side]).abs());
        a.total_cmp(&b)
    }) {
        let value = peeled[side].pop().unwrap_or_default();
        let kind = if is_usual(value) {
            0
        } else if value < 0.0 && core[0] >= 0.0 {
            1
        } else {
            2
        };
        if (value - core[side]).abs() > FAR[kind] * (core[1] - core[0]) {
            far[side].push(value);
        } else {
            core[side] = value;
        }
    }
    // A signal with a few levels, such as a logic line's, has exact values far apart by nature.
    far.iter()
        .flat_map(|own| {
            own.iter().copied().filter(move |&value| is_usual(value) || own.len() <= 2 && !has_few_levels)
        })
        .collect()
}

/// Names the first place of a suspect value, and the options for all.
pub(crate) fn warning(
    samples: &[f64],
    suspects: &[f64],
    locate: &dyn Fn(usize) -> Vec<Place>,
) -> Option<Problem> {
    let first = samples.iter().position(|value| suspects.contains(value))?;
    let count = samples.iter().filter(|value| suspects.contains(value)).count();
    let shown = |value: f64| {
        let text = if f64::from(value as f32) == value {
            format!("{:?}", value as f32)
        } else {
            format!("{value:?}")
        };
        text.trim_end_matches(".0").to_string()
    };
    let all =
        Phrase::joined(&suspects.iter().map(|&value| number("missing", shown(value))).collect::<Vec<_>>());
    let (value, remedy) =
        (shown(samples[first]), phrase!["if it is one, add ", all, word("fill", "predict")]);
    let fault =
        format!("{value} looks like a marker for missing data ({count} in all) but is taken as a sample");
    Some(Problem::new(ProblemKind::Marker, fault, remedy).with_value(value).at(locate(first)))
}

/// Rounds to 11 bits, ties to even, within the range of a 16-bit float.
fn nearest_half(value: f64) -> f64 {
    let spacing = (value.abs().log2().floor().clamp(-14.0, 15.0) - 10.0).exp2();
    let rounded = (value / spacing).round_ties_even() * spacing;
    if rounded.abs() > 65504.0 { f64::INFINITY.copysign(value) } else { rounded }
}

/// All nines, as in −99, 999.9 or −9999, or one of the huge fill values of NetCDF and its kin.
fn looks_like_marker(value: f64) -> bool {
    let size = value.abs() as f32;
    let digits = size.to_string();
    let all_nines =
        digits.chars().all(|c| c == '9' || c == '.') && digits.len() >= if value < 0.0 { 2 } else { 3 };
    all_nines
        || [1e20, 1e30, 1e31, 1e36, 9.969_21e36, 9.9e37, 9.91e37, f32::MAX].contains(&size)
        || value == -32768.0
}
