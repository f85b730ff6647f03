//! What a user should be told of a signal and its result.

use if_core::{CurveRule, EndReason, LoneSpikes, Settings};
use if_io::{LoneSpike, Place, Problem, ProblemKind};

use crate::Record;

/// Names the largest of a channel's lone spikes, and says where they go.
pub(crate) fn spike_warning(record: &Record, index: usize, settings: &Settings) -> Option<Problem> {
    let channel = &record.channels()[index];
    let height = |spike: &&LoneSpike| (channel.samples[spike.index] - spike.expected).abs();
    let spike = channel.lone_spikes.iter().max_by(|a, b| height(a).total_cmp(&height(b)))?;
    let (count, value) = (channel.lone_spikes.len(), format!("{:?}", channel.samples[spike.index]));
    let (value, expected) =
        (value.trim_end_matches(".0"), format!("{:.3e}", spike.expected).parse().unwrap_or(spike.expected));
    let fate = match settings.lone_spikes {
        LoneSpikes::Filtered => "it is filtered, so it rings through the IMFs",
        _ => "it goes unfiltered to the fastest IMF",
    };
    let fault =
        format!("{value} is a lone spike where {expected:?} is expected ({count} in all), and {fate}");
    let places = match record.source() {
        Some((path, _)) if !path.is_empty() => {
            vec![Place::SampleOf { number: spike.index + 1, name: channel.name.clone() }]
        }
        _ if record.channels().len() > 1 => vec![Place::Channel(index), Place::Index(spike.index)],
        _ => vec![Place::Index(spike.index)],
    };
    let remedy = "to replace it, add `despike=true`";
    Some(Problem::new(ProblemKind::Spike, fault, remedy).with_value(value).at(places))
}

/// For the first and the last of the IMFs, from 1.
pub(crate) fn sweep_advice([first, last]: [usize; 2]) -> Problem {
    let between = if last == first + 1 { "and" } else { "to" };
    let fault = format!("IMFs {first} {between} {last} look like parts of one sweep");
    Problem::new(ProblemKind::CutSweep, fault, "to keep it whole, use `preset=adaptive`")
}

/// Names the orders whose components will be zero.
pub(crate) fn silence_warning(settings: &Settings) -> Option<Problem> {
    let CurveRule::Guided(guide) = &settings.curve_rule else { return None };
    let silent: Vec<String> = guide.silent_orders().map(|order| order.to_string()).collect();
    (!silent.is_empty()).then(|| {
        let (orders, remedy) =
            (silent.join(", "), "the guide is in cycles per unit of time, which `rate=` sets");
        let fault =
            format!("order(s) {orders} are at rest or past Nyquist throughout, so their components are zero");
        Problem::new(ProblemKind::SilentOrder, fault, remedy).with_value(orders)
    })
}

/// Why a decomposition that ended for this reason has no IMF at all.
pub(crate) fn why_no_imfs(reason: EndReason, settings: &Settings) -> Problem {
    let (cause, remedy) = match reason {
        EndReason::FewExtrema => (
            format!("fewer than {} extrema stand out, so all is trend", settings.min_extrema),
            "for a slower or fainter wave, lower `min_extrema=` or `prominence=`",
        ),
        EndReason::MasksUsed => ("no masks were given".into(), ""),
        EndReason::MaskLimit => ("the first mask would pass the limit on its length".into(), "lower `nu=`"),
        other => (format!("of {other}"), ""),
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

/// What a component is called in outputs, after so many seasons: by its index from 0, or with `None` the trend.
pub fn row_label(imf: Option<usize>, seasons: usize, is_log: bool) -> String {
    let log = if is_log { "log_" } else { "" };
    imf.map_or(format!("{log}trend"), |index| {
        format!("{log}{}{}", if index < seasons { "season" } else { "imf" }, index + 1)
    })
}
