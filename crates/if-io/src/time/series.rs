//! Tables that hold several series, one after another or taking turns.

use std::collections::HashMap;
use std::hash::Hash;

use super::{Source, words};
use crate::hints::word;
use crate::table::Table;
use crate::{Problem, ProblemKind, Result, phrase};

/// A column of numbers tells series that take turns apart only under such a name: it may count within a second.
const IDS: [&str; 12] = [
    "id", "station", "site", "sensor", "channel", "device", "node", "subject", "series", "store", "item",
    "code",
];

/// Refuses a table in which the times run one way only within each value of another column.
pub(super) fn refuse_several(table: &Table, source: &Source, times: &[f64]) -> Result<()> {
    if times.is_sorted_by(|a, b| a < b) || times.is_sorted_by(|a, b| a > b) {
        return Ok(());
    }
    for (index, column) in table.columns.iter().enumerate().filter(|own| !source.columns().contains(&own.0)) {
        let is_named =
            column.names.first().is_some_and(|name| words(name).iter().any(|word| IDS.contains(&&**word)));
        let count = match &column.words {
            Some(ids) => series(ids.iter(), times, true),
            None if column.values.len() == times.len() => {
                series(column.values.iter().map(|id| id.to_bits()), times, is_named)
            }
            None => None,
        };
        if let Some(count) = count {
            let fault = format!("tells {count} series apart, whose times overlap");
            let name = column.names.first().cloned().unwrap_or_else(|| (index + 1).to_string());
            let remedy = match table.ids {
                None => phrase!["they are not one record, so add ", word("by", &name)],
                Some(_) => "join the two columns of ids into one".into(),
            };
            return Err(Problem::new(ProblemKind::Layout, fault, remedy)
                .with_value(count)
                .of(table.describe(index)));
        }
    }
    Ok(())
}

/// How many there are under these ids, if they explain the times.
fn series<T: Hash + Eq>(ids: impl Iterator<Item = T>, times: &[f64], may_take_turns: bool) -> Option<usize> {
    // Each one's first and latest time, its latest row, and its steps up and down.
    let (mut all, mut turns) = (HashMap::<T, (f64, f64, usize, [usize; 2])>::new(), 0);
    for (row, (id, &time)) in ids.zip(times).enumerate() {
        let (_, latest, last_row, steps) = all.entry(id).or_insert((time, time, row, [0; 2]));
        steps[usize::from(time < *latest)] += usize::from(time != *latest);
        turns += usize::from(row > *last_row + 1);
        (*latest, *last_row) = (time, row);
        if 3 * all.len() > times.len() {
            return None;
        }
    }
    let in_order: usize = all.values().map(|own| own.3[0].max(own.3[1])).sum();
    let mut sorted = times.to_vec();
    sorted.sort_by(f64::total_cmp);
    let shared = sorted.windows(2).filter(|pair| pair[0] == pair[1]).count();
    let spans: f64 = all.values().map(|own| (own.1 - own.0).abs()).sum();
    // A change of time zone repeats an hour; series share much more.
    let overlap = match turns {
        0 => 5 * shared > times.len() || spans > 1.2 * (sorted[sorted.len() - 1] - sorted[0]),
        _ => may_take_turns && 5 * shared > times.len(),
    };
    (all.len() > 1 && overlap && 20 * in_order >= 19 * (times.len() - all.len())).then_some(all.len())
}
