//! What a user should be told of a signal and its result, in words.

use if_core::support::find_glitches;
use if_core::{EndReason, Settings};
use if_io::support::looks_like_marker;

/// Names the largest of the lone samples that stand far out. Markers have a warning of their own.
pub(crate) fn glitch_warning(samples: &[f64], locate: &dyn Fn(usize) -> String) -> Option<String> {
    let mut glitches = find_glitches(samples);
    glitches.retain(|run| !looks_like_marker(samples[run.start]));
    let with_neighbour =
        |run: &std::ops::Range<usize>| (run.start, samples[run.start.checked_sub(1).unwrap_or(run.end)]);
    let height = |&(index, neighbour): &(usize, f64)| (samples[index] - neighbour).abs();
    let (index, neighbour) =
        glitches.iter().map(with_neighbour).max_by(|a, b| height(a).total_cmp(&height(b)))?;
    let (place, count, value) = (locate(index), glitches.len(), format!("{:?}", samples[index]));
    let (value, neighbour) =
        (value.trim_end_matches(".0"), format!("{neighbour:.3e}").parse().unwrap_or(neighbour));
    Some(format!(
        "{place}: {value} is a lone spike among values near {neighbour:?} ({count} in all), and will ring through the IMFs; if it is a glitch, add --missing {value} --fill linear"
    ))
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
