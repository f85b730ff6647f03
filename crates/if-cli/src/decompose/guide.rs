//! `--guide`: a column of the input, or a file of its own.

use std::path::Path;

use iterfilt::{CurveRule, GuideUnit, Problem, ProblemKind, Reading, Record, Result, guide_frequencies};

use crate::flags::{Method, with_flags};
use crate::numbers::file;

pub fn curve_rule(guide: &str, method: &Method, record: &Record) -> Result<CurveRule> {
    // A machine may stand still.
    let mut any_value = Reading::default();
    any_value.set_markers(&[]);
    let read = |path: &Path| {
        let advice = "a --guide file must hold one series of frequencies, with no gaps";
        iterfilt::read(path, &any_value).map_err(|error| {
            Problem::new(ProblemKind::Failed, format!("{advice}: {}", with_flags(&error)), "")
        })
    };
    let own = file(guide).map(read).transpose()?;
    let frequencies = own.as_ref().map(|own| &*own.channels()[0].samples).or(record.guide());
    let grid = record.grid().filter(|_| own.as_ref().is_some_and(|own| own.samples() == record.samples()));
    let on_grid = grid.zip(frequencies).map(|(grid, frequencies)| grid.linearly_on_grid(frequencies));
    let heading = own.as_ref().map(|own| &*own.channels()[0].name).or(record.guide_name());
    let (unit, time) =
        (method.guide_unit.or(heading.and_then(GuideUnit::of_heading)), record.step_and_unit());
    let frequencies = guide_frequencies(on_grid.as_deref().or(frequencies).unwrap_or_default(), unit, time)?;
    Ok(iterfilt::guided(&frequencies, time.0.recip(), &method.orders)?
        .with_bandwidth(method.bandwidth, time.0.recip())?)
}
