//! What a user should be told of a signal and its result, in words.

use if_core::support::find_glitches;
use if_core::{CurveRule, EndReason, Settings};
use if_io::support::suspects;

/// Names the largest of the lone samples that stand far out. Markers have a warning of their own.
pub(crate) fn glitch_warning(samples: &[f64], locate: &dyn Fn(usize) -> String) -> Option<String> {
    let mut glitches = find_glitches(samples);
    let markers = if glitches.is_empty() { Vec::new() } else { suspects(samples, false) };
    glitches.retain(|run| !markers.contains(&samples[run.start]));
    let with_neighbour =
        |run: &std::ops::Range<usize>| (run.start, samples[run.start.checked_sub(1).unwrap_or(run.end)]);
    let height = |&(index, neighbour): &(usize, f64)| (samples[index] - neighbour).abs();
    let (index, neighbour) =
        glitches.iter().map(with_neighbour).max_by(|a, b| height(a).total_cmp(&height(b)))?;
    let (place, count, value) = (locate(index), glitches.len(), format!("{:?}", samples[index]));
    let (value, neighbour) =
        (value.trim_end_matches(".0"), format!("{neighbour:.3e}").parse().unwrap_or(neighbour));
    Some(format!(
        "{place}: {value} is a lone spike among values near {neighbour:?} ({count} in all), and will ring through the IMFs; if it is a glitch, add --despike"
    ))
}

/// For the first and the last of the IMFs, from 1.
pub fn sweep_advice([first, last]: [usize; 2]) -> String {
    let between = if last == first + 1 { "and" } else { "to" };
    format!(
        "IMFs {first} {between} {last} look like parts of one sweep; to keep it whole, use --preset adaptive"
    )
}

/// Names the orders whose rows will be zero.
pub(crate) fn silence_warning(settings: &Settings) -> Option<String> {
    let CurveRule::Guided(guide) = &settings.curve_rule else { return None };
    let silent: Vec<String> = guide.silent_orders().map(|order| order.to_string()).collect();
    (!silent.is_empty()).then(|| {
        format!(
            "order(s) {} are at rest or past Nyquist throughout, so their rows are zero; the guide is in cycles per unit of time, which --rate sets",
            silent.join(", ")
        )
    })
}

/// Why a decomposition that ended for this reason has no IMF at all.
pub fn why_no_imfs(reason: EndReason, settings: &Settings) -> String {
    match reason {
        EndReason::FewExtrema => format!(
            "no IMFs, because fewer than {} extrema stand out, so all is trend; for a slower or fainter wave, lower --min-extrema or --prominence",
            settings.min_extrema
        ),
        EndReason::MasksUsed => "no IMFs, because no masks were given".into(),
        EndReason::MaskLimit => {
            "no IMFs, because the first mask would pass the limit on its length; lower --nu".into()
        }
        other => format!("no IMFs, because of {other}"),
    }
}
