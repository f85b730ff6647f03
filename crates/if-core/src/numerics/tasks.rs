//! Parallel work whose result does not depend on the number of threads.

use std::cell::{Cell, OnceCell};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

thread_local!(static IS_CONFINED: Cell<bool> = const { Cell::new(false) });
thread_local!(static IS_ABANDONED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() });

/// A pass over fewer samples than this is faster on one thread.
pub const PARALLEL_SAMPLES: usize = 1 << 16;

/// Maps `work` over `tasks`, in order. Callers cut work into tasks of a fixed size and combine the
/// results in this order, which is what makes sums reproducible.
pub fn map_tasks<T: Send, R: Send>(
    parallel: bool,
    tasks: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    if parallel && threads_at_hand() > 1 {
        // Rayon sees only indices, so that it is compiled once and not for every kind of task.
        let slots: Vec<_> = tasks.into_iter().map(|task| Mutex::new((Some(task), None))).collect();
        for_each_index(slots.len(), &|index| {
            let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
            slot.1 = slot.0.take().map(&work);
        });
        slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
    } else {
        tasks.into_iter().map(work).collect()
    }
}

/// The same, with the results joined in order. On one thread it allocates nothing.
pub fn join_tasks<T: Send, R: Send>(
    parallel: bool,
    tasks: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync + Send,
    join: impl FnMut(R, R) -> R,
) -> Option<R> {
    if parallel && threads_at_hand() > 1 {
        map_tasks(true, tasks, work).into_iter().reduce(join)
    } else {
        tasks.into_iter().map(work).reduce(join)
    }
}

/// Does two things, side by side if it may.
pub fn both<A: Send, B: Send>(
    parallel: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "threads")]
    if parallel && threads_at_hand() > 1 {
        return rayon::join(first, second);
    }
    let _ = parallel;
    (first(), second())
}

#[inline(never)]
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    cfg_select! {
        feature = "threads" => {
            use rayon::prelude::*;
            (0..count).into_par_iter().with_max_len(1).for_each(work);
        }
        _ => { (0..count).for_each(work); }
    }
}

/// The number of threads that [`map_tasks`] can use.
pub fn threads_at_hand() -> usize {
    #[cfg(feature = "threads")]
    if !IS_CONFINED.get() {
        return rayon::current_num_threads();
    }
    1
}

/// Runs `work` with [`map_tasks`] kept on this thread, and so away from the global pool, which
/// hangs in a process that was forked after using it.
pub fn on_this_thread<R>(work: impl FnOnce() -> R) -> R {
    let before = IS_CONFINED.replace(true);
    let result = work();
    IS_CONFINED.set(before);
    result
}

/// Gives this thread, for good, the flag that its owner raises when it no longer wants the result.
pub fn heed_abandonment(flag: Arc<AtomicBool>) {
    IS_ABANDONED.with(|own| drop(own.set(flag)));
}

/// Whether the result will be thrown away. Long work that cannot fail then returns anything of the right shape.
pub fn is_abandoned() -> bool {
    IS_ABANDONED.with(|own| own.get().is_some_and(|flag| flag.load(Ordering::Relaxed)))
}
