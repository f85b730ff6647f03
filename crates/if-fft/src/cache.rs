//! What the engine keeps between signals, within bounds.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use if_core::Result;
use if_core::support::zeroed;

/// Keeps linear searches short.
const MOST_ENTRIES: usize = 256;

/// Entries with their sizes in bytes, the most recently used last.
struct Shelf<T> {
    budget: usize,
    entries: Mutex<Vec<(T, usize)>>,
}

impl<T> Shelf<T> {
    fn new(budget: usize) -> Self {
        Self { budget, entries: Mutex::default() }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<(T, usize)>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep(&self, entry: T, bytes: usize) {
        if bytes > self.budget {
            return;
        }
        let mut entries = self.lock();
        entries.push((entry, bytes));
        let mut total: usize = entries.iter().map(|entry| entry.1).sum();
        while total > self.budget || entries.len() > MOST_ENTRIES {
            total -= entries.remove(0).1;
        }
    }
}

/// Evicts the least recently used values when over its budget.
pub(crate) struct Cache<K, V>(Shelf<(K, Arc<V>)>);

impl<K: PartialEq + Clone, V> Cache<K, V> {
    pub fn new(budget: usize) -> Self {
        Self(Shelf::new(budget))
    }

    /// The lock is not held while building, which may use the thread pool and this cache.
    pub fn get_or_build(
        &self,
        key: &K,
        bytes: impl Fn(&V) -> usize,
        build: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<V>> {
        {
            let mut entries = self.0.lock();
            if let Some(index) = entries.iter().rposition(|((known, _), _)| known == key) {
                let value = entries[index].0.1.clone();
                entries[index..].rotate_left(1);
                return Ok(value);
            }
        }
        let value = Arc::new(build()?);
        self.0.keep((key.clone(), value.clone()), bytes(&value));
        Ok(value)
    }
}

/// Lends buffers whose pages are already mapped.
pub(crate) struct Pool(Shelf<Vec<f64>>);

/// A borrowed buffer of arbitrary contents that begins on a cache line.
pub(crate) struct Scratch<'a> {
    pool: &'a Pool,
    buffer: Vec<f64>,
    range: std::ops::Range<usize>,
}

impl Pool {
    pub fn new(budget: usize) -> Self {
        Self(Shelf::new(budget))
    }

    pub fn take(&self, len: usize) -> Result<Scratch<'_>> {
        const LINE: usize = 8;
        let fits = len + LINE..=2 * len + 16 * LINE;
        let kept = {
            let mut entries = self.0.lock();
            entries
                .iter()
                .rposition(|entry| fits.contains(&entry.0.len()))
                .map(|index| entries.remove(index).0)
        };
        // Slack lets buffers of nearly equal lengths stand in for each other.
        let buffer = kept.map_or_else(|| zeroed(len + 16 * LINE), Ok)?;
        let start = buffer.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        Ok(Scratch { pool: self, buffer, range: start..start + len })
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
        self.pool.0.keep(buffer, bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_value_goes_first() {
        let cache = Cache::new(100);
        let is_built = |key: u8, bytes: usize| {
            let mut built = false;
            let build = || {
                built = true;
                Ok(())
            };
            cache.get_or_build(&key, |()| bytes, build).unwrap();
            built
        };
        assert!(is_built(1, 40) && is_built(2, 40) && !is_built(1, 40));
        assert!(is_built(3, 40) && !is_built(1, 40) && is_built(2, 40));
        assert!(is_built(4, 101) && is_built(4, 101) && !is_built(2, 40));
    }
}
