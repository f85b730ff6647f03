//! Missing samples: declared, undeclared, refused or filled.

use std::ops::Range;

use crate::read::parse_number;
use crate::table::Table;
use crate::{Decimal, Error, Fill, Result};

/// Turns the numbers among `markers` into NaN. The text reader has dealt with the words.
pub(crate) fn mark_missing(table: &mut Table, markers: &[String]) {
    let numbers = markers.iter().filter_map(|marker| {
        parse_number(marker, Decimal::Point).or_else(|| parse_number(marker, Decimal::Comma))
    });
    for marker in numbers {
        // A file of single precision holds the nearest float.
        let single = f64::from(marker as f32);
        let values = table.columns.iter_mut().flat_map(|column| &mut column.values);
        values
            .filter(|value| **value == marker || (**value == single && single.is_finite()))
            .for_each(|value| *value = f64::NAN);
    }
}

/// A warning if the least or greatest value looks like a marker and lies far from all others.
pub(crate) fn undeclared_marker(samples: &[f64], locate: impl Fn(usize) -> String) -> Option<String> {
    let bounds = |except: f64| {
        let others = samples.iter().filter(|&&value| value != except);
        others
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)))
    };
    let (low, high) = bounds(f64::NAN);
    let marker = [low, high].into_iter().filter(|&value| looks_like_marker(value)).find(|&value| {
        let (low, high) = bounds(value);
        high > low && (low - value).max(value - high) > 0.25 * (high - low)
    })?;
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
fn looks_like_marker(value: f64) -> bool {
    let size = value.abs() as f32;
    let digits = size.to_string();
    let all_nines =
        digits.chars().all(|c| c == '9' || c == '.') && digits.len() >= if value < 0.0 { 2 } else { 3 };
    all_nines
        || [1e20, 1e30, 1e31, 1e36, 9.969_21e36, 9.9e37, 9.91e37, f32::MAX].contains(&size)
        || value == -32768.0
}

/// Fills the gaps and says where they were, or refuses them. Infinities are always refused.
pub(crate) fn fill(
    samples: &mut [f64],
    method: Option<Fill>,
    locate: impl Fn(usize) -> String,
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
        return Err(Error::Data(format!("{place}: all {count} values are missing; choose another --column")));
    }
    let Some(Fill::Linear) = method else {
        let remedy = "add --fill linear to interpolate";
        return Err(Error::Data(format!(
            "{place}: the value is missing (empty, NaN or a marker), {count} in all; {remedy}"
        )));
    };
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
