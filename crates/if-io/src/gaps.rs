//! Looks samples over for gaps and markers.

use crate::{Error, Result, markers};

/// Warns of a marker that was not declared, and says whether there are gaps. `locate` names the place of a sample.
///
/// # Errors
/// If a sample is infinite, or there are gaps and they are not to be filled.
pub fn check(
    samples: &[f64],
    is_half: bool,
    will_fill: bool,
    locate: &dyn Fn(usize) -> String,
    warnings: &mut Vec<String>,
) -> Result<bool> {
    let (low, high, is_finite) = extent(samples);
    let suspects = match low.is_finite() && high.is_finite() {
        true => markers::suspects_within(samples, [low, high], is_half),
        false => markers::suspects(samples, is_half),
    };
    warnings.extend((!suspects.is_empty()).then(|| markers::warning(samples, &suspects, locate)).flatten());
    if is_finite {
        return Ok(false);
    }
    if let Some(row) = samples.iter().position(|value| value.is_infinite()) {
        let (place, value) = (locate(row), samples[row]);
        return Err(Error::Data(format!(
            "{place}: the value is infinite; correct it, or add --missing {value} --fill predict"
        )));
    }
    let count = samples.iter().filter(|sample| sample.is_nan()).count();
    let place = || locate(samples.iter().position(|sample| sample.is_nan()).unwrap_or(0));
    if count == samples.len() {
        return Err(Error::Data(format!(
            "{}: all {count} values are missing; choose another column",
            place()
        )));
    }
    if !will_fill {
        let remedy = "add --fill predict, or --fill linear for straight lines";
        return Err(Error::Data(format!(
            "{}: the value is missing (empty, NaN or a marker), {count} in all; {remedy}",
            place()
        )));
    }
    Ok(true)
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
