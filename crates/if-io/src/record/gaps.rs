//! Looks samples over for gaps and markers.

use crate::hints::number;
use crate::{Place, Problem, ProblemKind, Reading, Result, markers, phrase};

/// `locate` names the place of a sample, and `is_half` says that they were 16-bit floats.
///
/// # Errors
/// If a sample is infinite or a marker, or there are gaps and they are not to be filled.
pub fn check(
    samples: &[f64],
    is_half: bool,
    options: &Reading,
    locate: &dyn Fn(usize) -> Vec<Place>,
) -> Result<()> {
    let (low, high, is_finite) = extent(samples);
    if low.is_finite()
        && high.is_finite()
        && !options.takes_any_value()
        && !options.is_as_stored(samples.len())
    {
        let mut found = markers::undeclared_within(samples, [low, high], is_half, options.field);
        found.retain(|&value| !(options.despike && markers::is_only_spikes(samples, value)));
        if let Some(first) =
            found.iter().filter_map(|own| samples.iter().position(|value| value == own)).min()
        {
            found.sort_by_key(|&marker| marker != samples[first]);
            let count = samples.iter().filter(|value| found.contains(value)).count();
            return Err(markers::refusal(&found, count).at(locate(first)));
        }
    }
    if is_finite {
        return Ok(());
    }
    if let Some(row) = samples.iter().position(|value| value.is_infinite()) {
        let remedy = phrase!["correct it, or add ", number("missing", samples[row]), "`fill=predict`"];
        return Err(Problem::new(ProblemKind::Infinite, "the value is infinite", remedy)
            .with_value(samples[row])
            .at(locate(row)));
    }
    let count = samples.iter().filter(|sample| sample.is_nan()).count();
    let problem = if count == samples.len() {
        Problem::new(ProblemKind::Empty, format!("all {count} values are missing"), "choose another column")
    } else if options.filling().is_some() {
        return Ok(());
    } else {
        let remedy = "add `fill=predict`, or `fill=linear` for straight lines";
        Problem::new(
            ProblemKind::Gap,
            format!("the value is missing (empty, NaN or a marker), {count} in all"),
            remedy,
        )
    };
    Err(problem
        .with_value(f64::NAN)
        .at(locate(samples.iter().position(|sample| sample.is_nan()).unwrap_or(0))))
}

/// Replaces each sample by its natural logarithm. Gaps stay.
///
/// # Errors
/// If a sample is zero or negative.
pub fn take_logarithm(samples: &mut [f64], locate: &dyn Fn(usize) -> Vec<Place>) -> Result<()> {
    if let Some(row) = samples.iter().position(|&sample| sample <= 0.0) {
        let (value, count) = (samples[row], samples.iter().filter(|&&sample| sample <= 0.0).count());
        let fault = format!("the value is {value:?}, which has no logarithm ({count} such in all)");
        let remedy = phrase![
            "leave out `log`, or if it marks a gap, add ",
            number("missing", value),
            "`fill=predict`"
        ];
        return Err(Problem::new(ProblemKind::NotPositive, fault, remedy).with_value(value).at(locate(row)));
    }
    samples.iter_mut().for_each(|sample| *sample = sample.ln());
    Ok(())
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

/// Whether the others predict the first sample to a hundredth of their mean step, which noise would do only by chance.
pub fn foretell_the_first(samples: &[f64]) -> bool {
    let mut predicted = samples.to_vec();
    crate::repair::predict(&mut predicted, std::slice::from_ref(&(0..1)));
    let travel: f64 = samples[1..].windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
    (predicted[0] - samples[0]).abs() < 0.01 * travel / samples.len() as f64
}
