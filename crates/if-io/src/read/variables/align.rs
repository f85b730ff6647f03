//! Channels that do not begin together.

use crate::find::list;
use crate::table::Table;
use crate::time::SAME_RATE;
use crate::{Problem, ProblemKind, Reading, Result, phrase};

/// Puts channels of one rate, which are given with their starts, on one time. What a channel lacks of it is a gap.
pub(super) fn align(table: &mut Table, starts: &[(usize, f64)], options: &Reading) -> Result<()> {
    let step = |&(index, _): &(usize, f64)| table.columns[index].sampling.as_ref().map(|own| own.step);
    let is_shared = |first: &f64| {
        starts.iter().all(|own| step(own).is_some_and(|own| (own / first - 1.0).abs() <= SAME_RATE))
    };
    let Some(step) = starts.first().and_then(step).filter(is_shared) else {
        return Ok(());
    };
    let earliest = starts.iter().fold(f64::MAX, |earliest, own| earliest.min(own.1));
    let span = |&(index, start): &(usize, f64)| {
        let first = ((start - earliest) / step).round().min(1e15) as usize;
        first..first + table.columns[index].values.len()
    };
    let spans: Vec<_> = starts.iter().map(span).collect();
    let shared = spans.iter().fold(0..usize::MAX, |all, own| all.start.max(own.start)..all.end.min(own.end));
    let whole = 0..spans.iter().map(|own| own.end).max().unwrap_or(0);
    let kept = if options.is_as_stored(shared.len()) { &shared } else { &whole };
    let names = list(table, &starts.iter().map(|own| own.0).collect::<Vec<_>>());
    let apart = "take one at a time with `column=`";
    if shared.is_empty() {
        return Err(Problem::misuse(format!("{names} have no time in common"), apart));
    }
    if *kept != shared && options.filling().is_none() && !options.column.is_empty() {
        let fault = format!(
            "{names} do not begin and end together, and share {} of {} samples",
            shared.len(),
            whole.end
        );
        let remedy = phrase![apart, ", or to predict what each lacks add `fill=predict`"];
        return Err(Problem::new(ProblemKind::Gap, fault, remedy));
    }
    for (&(index, _), span) in starts.iter().zip(spans).filter(|own| own.1 != *kept) {
        let values = &table.columns[index].values;
        let value = |at: usize| if span.contains(&at) { values[at - span.start] } else { f64::NAN };
        table.columns[index].values = kept.clone().map(value).collect();
    }
    Ok(())
}
