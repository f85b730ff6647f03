//! How a pass over many bins is shared among threads.

use if_core::numerics::PARALLEL_SAMPLES;

/// Bins per task.
pub(crate) const CHUNK: usize = PARALLEL_SAMPLES / 4;

/// Whether a pass over this many bins gains from threads.
pub(crate) fn is_long(bins: usize) -> bool {
    bins >= PARALLEL_SAMPLES
}
