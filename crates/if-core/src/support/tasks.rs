//! Parallel work whose result does not depend on the number of threads.

use rayon::prelude::*;

/// A pass over fewer samples than this is faster on one thread, and never touches a thread pool.
pub const PARALLEL_SAMPLES: usize = 1 << 16;

/// Maps `work` over `tasks`, in order. Callers cut work into tasks of a fixed size and combine the
/// results in this order, which is what makes sums reproducible.
pub fn map_tasks<T: Send, R: Send>(
    parallel: bool,
    tasks: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    if parallel && rayon::current_num_threads() > 1 {
        let tasks: Vec<T> = tasks.into_iter().collect();
        tasks.into_par_iter().with_max_len(1).map(work).collect()
    } else {
        tasks.into_iter().map(work).collect()
    }
}
