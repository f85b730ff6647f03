//! Working memory that survives from signal to signal.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering};

use if_core::Result;
use if_core::numerics::{PARALLEL_SAMPLES, zeroed};

use crate::cache::Shelf;

/// Lends buffers whose pages are already mapped.
pub(crate) struct Pool {
    long: Shelf<Vec<f64>>,
    /// By thread: a short buffer is still in its last user's cache, and slow to reach from another core.
    short: [Shelf<Vec<f64>>; THREAD_SHELVES],
    is_private: bool,
}

const THREAD_SHELVES: usize = 8;
static THREADS_SEEN: AtomicUsize = AtomicUsize::new(0);
thread_local!(static THREAD_SHELF: usize = THREADS_SEEN.fetch_add(1, Ordering::Relaxed) % THREAD_SHELVES);

/// A borrowed buffer of arbitrary contents that begins on a cache line.
pub(crate) struct Scratch<'a> {
    shelf: &'a Shelf<Vec<f64>>,
    buffer: Vec<f64>,
    range: std::ops::Range<usize>,
}

impl Pool {
    pub fn new(budget: usize) -> Self {
        Self {
            long: Shelf::new(budget / 2),
            short: std::array::from_fn(|_| Shelf::new(budget / 2 / THREAD_SHELVES)),
            is_private: false,
        }
    }

    /// It keeps every buffer, for whichever thread, and lends it only for the same length.
    pub fn private() -> Self {
        Self { is_private: true, ..Self::new(usize::MAX) }
    }

    pub fn take(&self, len: usize) -> Result<Scratch<'_>> {
        const LINE: usize = 8;
        let fits = if self.is_private {
            len + 16 * LINE..=len + 16 * LINE
        } else {
            len + LINE..=2 * len + 16 * LINE
        };
        let shelf = if len > PARALLEL_SAMPLES || self.is_private {
            &self.long
        } else {
            &self.short[THREAD_SHELF.with(|index| *index)]
        };
        let kept = {
            let mut entries = shelf.lock();
            entries
                .iter()
                .rposition(|entry| fits.contains(&entry.0.len()))
                .and_then(|index| entries.remove(index))
        };
        // Slack lets buffers of nearly equal lengths stand in for each other.
        let buffer = kept.map_or_else(|| zeroed(len + 16 * LINE), |(buffer, _)| Ok(buffer))?;
        let start = buffer.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        Ok(Scratch { shelf, buffer, range: start..start + len })
    }
}

impl Deref for Scratch<'_> {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.buffer[self.range.clone()]
    }
}

impl DerefMut for Scratch<'_> {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.buffer[self.range.clone()]
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        let mut buffer = std::mem::take(&mut self.buffer);
        if cfg!(test) {
            buffer.fill(f64::NAN);
        }
        let bytes = size_of_val(&buffer[..]);
        self.shelf.keep(buffer, bytes);
    }
}
