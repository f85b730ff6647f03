//! Missing samples: declared, undeclared, refused or filled.

use std::borrow::Cow;
use std::ops::Range;

use crate::{Error, Fill, Result};

/// Turns the samples that are `markers` into NaN. `is_half` says that they were 16-bit floats.
pub fn mark(samples: &mut [f64], markers: &[f64], is_half: bool) {
    for &marker in markers {
        // Narrow floats hold the nearest that they can.
        let stored = if is_half { nearest_half(marker) } else { f64::from(marker as f32) };
        let is_marker = |value: f64| value == marker || (value == stored && (stored.is_finite() || is_half));
        samples.iter_mut().filter(|value| is_marker(**value)).for_each(|value| *value = f64::NAN);
    }
}

/// Warns of a marker that was not declared, then fills the gaps and says where they were, or
/// refuses them. `locate` names the place of a sample. Borrowed samples are copied only to be filled.
///
/// # Errors
/// If a sample is infinite, or missing and not to be filled.
pub fn mend(
    samples: &mut Cow<[f64]>,
    is_half: bool,
    method: Option<Fill>,
    locate: &dyn Fn(usize) -> String,
    warnings: &mut Vec<String>,
) -> Result<Vec<Range<usize>>> {
    let (low, high, is_finite) = extent(samples);
    warnings.extend(undeclared_marker(samples, [low, high], is_half, locate));
    if is_finite { Ok(Vec::new()) } else { fill(samples, method, locate) }
}

/// The least and the greatest sample, and whether all are finite. Clean samples get only this pass.
fn extent(samples: &[f64]) -> (f64, f64, bool) {
    const LANES: usize = 8;
    let (mut low, mut high, mut zeros) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES], [0.0; LANES]);
    let (groups, rest) = samples.as_chunks::<LANES>();
    let last: [f64; LANES] = std::array::from_fn(|lane| *rest.get(lane).or(samples.first()).unwrap_or(&0.0));
    for groups in [groups, &[last]] {
        for group in groups {
            for lane in 0..LANES {
                low[lane] = if group[lane] < low[lane] { group[lane] } else { low[lane] };
                high[lane] = if group[lane] > high[lane] { group[lane] } else { high[lane] };
                zeros[lane] += 0.0 * group[lane];
            }
        }
    }
    (
        low.into_iter().fold(f64::INFINITY, f64::min),
        high.into_iter().fold(f64::NEG_INFINITY, f64::max),
        zeros == [0.0; LANES],
    )
}

/// Rounds to 11 bits, ties to even, within the range of a 16-bit float.
fn nearest_half(value: f64) -> f64 {
    let spacing = (value.abs().log2().floor().clamp(-14.0, 15.0) - 10.0).exp2();
    let rounded = (value / spacing).round_ties_even() * spacing;
    if rounded.abs() > 65504.0 { f64::INFINITY.copysign(value) } else { rounded }
}

/// A warning if the least or greatest value looks like a marker and lies far from all others.
fn undeclared_marker(
    samples: &[f64],
    extremes: [f64; 2],
    is_half: bool,
    locate: &dyn Fn(usize) -> String,
) -> Option<String> {
    let is_rounded_marker =
        |value: f64| is_half && [99.9, 99.99, 999.9, 9999.0].map(nearest_half).contains(&value.abs());
    let is_far = |&value: &f64| {
        let others = || samples.iter().copied().filter(|&other| other != value);
        let (low, high) =
            (others().fold(f64::INFINITY, f64::min), others().fold(f64::NEG_INFINITY, f64::max));
        high > low && (low - value).max(value - high) > 0.25 * (high - low)
    };
    let marker = extremes
        .into_iter()
        .filter(|&value| looks_like_marker(value) || is_rounded_marker(value))
        .find(is_far)?;
    let count = samples.iter().filter(|&&value| value == marker).count();
    let place = locate(samples.iter().position(|&value| value == marker)?);
    let marker = if f64::from(marker as f32) == marker {
        format!("{:?}", marker as f32)
    } else {
        format!("{marker:?}")
    };
    let marker = marker.trim_end_matches(".0");
    Some(format!(
        "{place}: {marker} looks like a marker for missing data ({count} in all) but is taken as a sample; if it is one, add --missing {marker} --fill linear"
    ))
}

/// All nines, as in −99, 999.9 or −9999, or one of the huge fill values of NetCDF and its kin.
pub fn looks_like_marker(value: f64) -> bool {
    let size = value.abs() as f32;
    let digits = size.to_string();
    let all_nines =
        digits.chars().all(|c| c == '9' || c == '.') && digits.len() >= if value < 0.0 { 2 } else { 3 };
    all_nines
        || [1e20, 1e30, 1e31, 1e36, 9.969_21e36, 9.9e37, 9.91e37, f32::MAX].contains(&size)
        || value == -32768.0
}

/// Fills the gaps and says where they were, or refuses them. Infinities are always refused.
fn fill(
    samples: &mut Cow<[f64]>,
    method: Option<Fill>,
    locate: &dyn Fn(usize) -> String,
) -> Result<Vec<Range<usize>>> {
    if let Some(row) = samples.iter().position(|value| value.is_infinite()) {
        let (place, value) = (locate(row), samples[row]);
        return Err(Error::Data(format!(
            "{place}: the value is infinite; correct it, or add --missing {value} --fill linear"
        )));
    }
    let mut gaps: Vec<Range<usize>> = Vec::new();
    for row in (0..samples.len()).filter(|&row| samples[row].is_nan()) {
        match gaps.last_mut() {
            Some(gap) if gap.end == row => gap.end += 1,
            _ => gaps.push(row..row + 1),
        }
    }
    let Some(first) = gaps.first() else { return Ok(gaps) };
    let (place, count) = (locate(first.start), gaps.iter().map(Range::len).sum::<usize>());
    if count == samples.len() {
        return Err(Error::Data(format!("{place}: all {count} values are missing; choose another column")));
    }
    let Some(Fill::Linear) = method else {
        let remedy = "add --fill linear to interpolate";
        return Err(Error::Data(format!(
            "{place}: the value is missing (empty, NaN or a marker), {count} in all; {remedy}"
        )));
    };
    let samples = samples.to_mut();
    for gap in &gaps {
        let (before, after) =
            (gap.start.checked_sub(1).map(|row| samples[row]), samples.get(gap.end).copied());
        let (from, to) = (before.or(after).unwrap_or_default(), after.or(before).unwrap_or_default());
        // In halves, so that the difference cannot overflow.
        let half_step = (to / 2.0 - from / 2.0) / (gap.len() + 1) as f64;
        for (index, sample) in samples[gap.clone()].iter_mut().enumerate() {
            *sample = 2.0 * (from / 2.0 + half_step * (index + 1) as f64);
        }
    }
    Ok(gaps)
}
