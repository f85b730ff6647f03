//! Repairs that rest on one idea: a stretch of signal is what an autoregressive model of its
//! surroundings finds most likely.

mod errors;
mod field;
mod fill;
mod model;
mod outliers;
mod recurrence;
mod regrid;

pub use field::fill_field;
pub use fill::{fill_linearly, predict};
pub use outliers::{find_jumps, find_spikes, jump_sizes};
pub use regrid::{between, onto_grid};

use std::ops::Range;

/// The runs of the indices under `count` that pass `test`.
pub fn runs(count: usize, test: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for index in (0..count).filter(|&index| test(index)) {
        match runs.last_mut() {
            Some(run) if run.end == index => run.end += 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs
}

/// Tells whether an index is in one of the `runs`, which are in order.
pub fn is_within(runs: &[Range<usize>]) -> impl Fn(usize) -> bool + Copy {
    |index| runs.get(runs.partition_point(|run| run.end <= index)).is_some_and(|run| run.start <= index)
}
