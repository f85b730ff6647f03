//! Running out of memory while reading is an error, and not the end of the process.

use crate::{Problem, ProblemKind, Result};

const REMEDY: &str = "read a shorter file, or fewer columns";

/// Refuses to go on if the system has not this many bytes to give.
pub fn require(bytes: usize) -> Result<()> {
    if_core::numerics::shortfall(bytes as f64).map_or(Ok(()), |shortfall| {
        Err(Problem::new(ProblemKind::Memory, format!("reading it {shortfall}"), REMEDY).with_value(bytes))
    })
}

/// Makes room for `more` items.
pub fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    let more = more.max(items.len() / 2);
    let bytes = more.saturating_mul(size_of::<T>());
    require(bytes)?;
    items.try_reserve_exact(more).map_err(|_| exhausted())
}

/// An allocation has failed.
pub fn exhausted() -> Problem {
    Problem::new(ProblemKind::Memory, "the memory ran out while reading it", REMEDY)
}
