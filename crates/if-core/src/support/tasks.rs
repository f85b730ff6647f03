//! Parallel work whose result does not depend on the number of threads.

use std::cell::Cell;

use rayon::prelude::*;

thread_local!(static IS_CONFINED: Cell<bool> = const { Cell::new(false) });

/// A pass over fewer samples than this is faster on one thread.
pub const PARALLEL_SAMPLES: usize = 1 << 16;

/// Maps `work` over `tasks`, in order. Callers cut work into tasks of a fixed size and combine the
/// results in this order, which is what makes sums reproducible.
pub fn map_tasks<T: Send, R: Send>(
    parallel: bool,
    tasks: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    if parallel && !IS_CONFINED.get() && rayon::current_num_threads() > 1 {
        let tasks: Vec<T> = tasks.into_iter().collect();
        tasks.into_par_iter().with_max_len(1).map(work).collect()
    } else {
        tasks.into_iter().map(work).collect()
    }
}

/// Runs `work` with [`map_tasks`] kept on this thread, and so away from the global pool, which
/// hangs in a process that was forked after using it.
pub fn on_this_thread<R>(work: impl FnOnce() -> R) -> R {
    let before = IS_CONFINED.replace(true);
    let result = work();
    IS_CONFINED.set(before);
    result
}
