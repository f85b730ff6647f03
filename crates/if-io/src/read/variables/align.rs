//! Channels that do not begin together.

use if_record::hints::any;
use if_record::{Problem, ProblemKind, Result, phrase};

use crate::find::list;
use crate::table::Table;
use crate::time::SAME_RATE;

/// Cuts channels of one rate, which are given with their starts, to the time that they all have.
pub(super) fn align(table: &mut Table, starts: &[(usize, f64)]) -> Result<()> {
    let step = |&(index, _): &(usize, f64)| table.columns[index].sampling.as_ref().map(|own| own.step);
    let is_shared = |first: &f64| {
        starts.iter().all(|own| step(own).is_some_and(|own| (own / first - 1.0).abs() <= SAME_RATE))
    };
    let Some(step) = starts.first().and_then(step).filter(is_shared) else {
        return Ok(());
    };
    let latest = starts.iter().fold(f64::MIN, |latest, own| latest.max(own.1));
    let skipped = |start: f64| ((latest - start) / step).round() as usize;
    let shared = starts
        .iter()
        .map(|&(index, start)| table.columns[index].values.len().saturating_sub(skipped(start)))
        .min()
        .unwrap_or(0);
    if starts.iter().all(|&(index, _)| table.columns[index].values.len() == shared) {
        return Ok(());
    }
    let names = list(table, &starts.iter().map(|own| own.0).collect::<Vec<_>>());
    if shared == 0 {
        return Err(Problem::new(
            ProblemKind::BadOption,
            format!("{names} have no time in common"),
            phrase!["take one with ", any("column")],
        ));
    }
    table.warnings.push(Problem::new(
        ProblemKind::LeftOut,
        format!("{names} do not begin and end together, and are cut to the {shared} samples that they share"),
        "",
    ));
    for &(index, start) in starts {
        table.columns[index].values.drain(..skipped(start));
        table.columns[index].values.truncate(shared);
    }
    Ok(())
}
