//! Missing samples are refused or filled.

use std::borrow::Cow;
use std::ops::Range;

use crate::{Error, Fill, Result, markers};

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
    let suspects = match low.is_finite() && high.is_finite() {
        true => markers::suspects_within(samples, [low, high], is_half),
        false => markers::suspects(samples, is_half),
    };
    warnings.extend((!suspects.is_empty()).then(|| markers::warning(samples, &suspects, locate)).flatten());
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
