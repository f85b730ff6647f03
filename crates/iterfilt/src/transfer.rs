//! Carries the schedules of a replay over to another record: by the names of its channels, and to its rate.

use std::sync::Arc;

use if_core::{MaskRule, Settings};
use if_io::sampling::step_ratio;
use if_io::{Problem, ProblemKind, Result, Sampling};

/// Steps that differ by less are one: the mean of some months is not that of others.
const SAME_STEP: f64 = 0.02;

/// Whether it is such as `column 2`, which stands in for a heading.
pub fn is_unnamed(name: &str) -> bool {
    let (noun, number) = name.split_once(' ').unwrap_or_default();
    ["channel", "column", "row"].contains(&noun) && number.parse::<usize>().is_ok()
}

/// For each channel, the place of its schedule among those that were `stored` under these names. `None` if they go by
/// position, as they do where either has no names, or they have none in common.
///
/// # Errors
/// If only some channels have one.
pub fn schedules_by_name(stored: &[String], channels: &[&str]) -> Result<Option<Vec<usize>>> {
    let plain = |name: &str| name.trim_start_matches("log of ").to_string();
    let (stored, own): (Vec<_>, Vec<_>) =
        (stored.iter().map(|name| plain(name)).collect(), channels.iter().map(|name| plain(name)).collect());
    let mut free = std::collections::HashMap::<&str, Vec<usize>>::new();
    stored.iter().enumerate().rev().for_each(|(place, name)| free.entry(name).or_default().push(place));
    let places: Vec<Option<usize>> = own.iter().map(|name| free.get_mut(&**name)?.pop()).collect();
    if stored.iter().chain(&own).any(|name| is_unnamed(name)) || places.iter().all(Option::is_none) {
        return Ok(None);
    }
    let Some(stranger) = places.iter().position(Option::is_none) else {
        return Ok(places.into_iter().collect());
    };
    let fault =
        format!("the replay has schedules for the channels {stored:?}, and none for {:?}", own[stranger]);
    let remedy = "give only those, with `column=` for a file";
    Err(Problem::new(ProblemKind::NoMatch, fault, remedy).with_value(&own[stranger]))
}

/// The masks that were made for the step `then`, stretched so that they cut at the same periods `now`.
pub(crate) fn at_step(all: &Arc<[Settings]>, then: &Sampling, now: &Sampling) -> Result<Arc<[Settings]>> {
    let is_known = |own: &Sampling| own.step != 1.0 || !["", "samples"].contains(&own.unit.as_str());
    let ratio = step_ratio(then, now).filter(|_| is_known(then) && is_known(now));
    let Some(ratio) = ratio.filter(|ratio| (ratio - 1.0).abs() > SAME_STEP) else { return Ok(all.clone()) };
    let refusal = |cause: &str| {
        let fault = format!("the replay was made at a step of {then}, and at {now} {cause}");
        Problem::misuse(fault, "decompose this record afresh").with_value(now)
    };
    let stretched = |settings: Settings| match &settings.mask_rule {
        _ if settings.follows() => Err(refusal("its seasons or frequency tracks do not hold")),
        MaskRule::Local { .. } => Err(refusal("its varying masks do not hold")),
        MaskRule::Given(masks) => {
            let own = settings.clone().with_masks(Vec::from_iter(masks.iter().map(|mask| mask * ratio)));
            own.validate()
                .map(|()| own)
                .map_err(|_| refusal("its fastest IMF has too few samples to a period"))
        }
        _ => Ok(settings.clone()),
    };
    all.iter().cloned().map(Settings::untracked).map(stretched).collect()
}
