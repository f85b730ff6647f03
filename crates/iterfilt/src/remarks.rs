//! What a user should be told of a signal and its result.

use if_core::support::find_glitches;
use if_core::{CurveRule, EndReason, Settings};
use if_record::hints::{any, on, word};
use if_record::markers::suspects;
use if_record::{Place, Problem, ProblemKind, phrase};

/// Names the largest of the lone samples that stand far out. Markers have a warning of their own.
pub(crate) fn glitch_warning(samples: &[f64], locate: &dyn Fn(usize) -> Vec<Place>) -> Option<Problem> {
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
    let fault = format!(
        "{value} is a lone spike among values near {neighbour:?} ({count} in all), and will ring through the IMFs"
    );
    Some(
        Problem::new(ProblemKind::Spike, fault, phrase!["if it is a glitch, add ", on("despike")])
            .with_value(value)
            .at(place),
    )
}

/// For the first and the last of the IMFs, from 1.
pub fn sweep_advice([first, last]: [usize; 2]) -> Problem {
    let between = if last == first + 1 { "and" } else { "to" };
    let fault = format!("IMFs {first} {between} {last} look like parts of one sweep");
    Problem::new(ProblemKind::CutSweep, fault, phrase!["to keep it whole, use ", word("preset", "adaptive")])
}

/// For a search that has found no curve.
pub const NOTHING_FOLLOWED: &str = "Nothing stood out enough to be followed, so fixed filters made all rows.";

/// Names the orders whose rows will be zero.
pub(crate) fn silence_warning(settings: &Settings) -> Option<Problem> {
    let CurveRule::Guided(guide) = &settings.curve_rule else { return None };
    let silent: Vec<String> = guide.silent_orders().map(|order| order.to_string()).collect();
    (!silent.is_empty()).then(|| {
        let (orders, remedy) = (
            silent.join(", "),
            phrase!["the guide is in cycles per unit of time, which ", any("rate"), " sets"],
        );
        let fault =
            format!("order(s) {orders} are at rest or past Nyquist throughout, so their rows are zero");
        Problem::new(ProblemKind::SilentOrder, fault, remedy).with_value(orders)
    })
}

/// Why a decomposition that ended for this reason has no IMF at all.
pub fn why_no_imfs(reason: EndReason, settings: &Settings) -> Problem {
    let (cause, remedy) = match reason {
        EndReason::FewExtrema => (
            format!("fewer than {} extrema stand out, so all is trend", settings.min_extrema),
            phrase!["for a slower or fainter wave, lower ", any("min_extrema"), " or ", any("prominence")],
        ),
        EndReason::MasksUsed => ("no masks were given".into(), "".into()),
        EndReason::MaskLimit => {
            ("the first mask would pass the limit on its length".into(), phrase!["lower ", any("nu")])
        }
        other => (format!("of {other}"), "".into()),
    };
    Problem::new(ProblemKind::NoImfs, format!("no IMFs, because {cause}"), remedy)
}

/// The unit in brackets at the end of a channel's name, such as `ft` in `Verified (ft)`.
pub fn unit_in(name: &str) -> Option<&str> {
    // A logarithm has none.
    (!name.starts_with("log of ")).then_some(())?;
    let inside =
        |[open, close]: [char; 2]| Some(name.trim_end().strip_suffix(close)?.split_once(open)?.1.trim());
    [['(', ')'], ['[', ']']].into_iter().find_map(inside).filter(|unit| !unit.is_empty())
}

/// What a row is called in outputs, after so many seasons: by its index from 0, or with `None` the trend.
pub fn row_label(imf: Option<usize>, seasons: usize, is_log: bool) -> String {
    let log = if is_log { "log_" } else { "" };
    imf.map_or(format!("{log}trend"), |index| {
        format!("{log}{}{}", if index < seasons { "season" } else { "imf" }, index + 1)
    })
}

/// A band of periods, to three digits.
pub fn band(periods: [f64; 2]) -> String {
    let [shortest, longest] = periods.map(|period| match period {
        1e-3..1e7 => format!("{period:.2e}").parse::<f64>().unwrap_or(period).to_string(),
        _ => format!("{period:.2e}"),
    });
    if periods[1].is_finite() { format!("{shortest} to {longest}") } else { format!("over {shortest}") }
}

/// A relative error, to two digits.
pub fn percentage(share: f64) -> String {
    match 100.0 * share {
        ..0.01 => "<0.01%".into(),
        percent @ ..0.995 => format!("{percent:.2}%"),
        percent @ ..9.95 => format!("{percent:.1}%"),
        percent @ ..999.5 => format!("{percent:.0}%"),
        _ => ">999%".into(),
    }
}
