//! What the engine keeps between signals, within bounds.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use if_core::Result;

/// Keeps linear searches short.
const MOST_ENTRIES: usize = 256;

/// Entries with their sizes in bytes, the most recently used last. Each has its own cache lines.
#[repr(align(128))]
pub(crate) struct Shelf<T> {
    budget: usize,
    entries: Mutex<VecDeque<(T, usize)>>,
}

impl<T> Shelf<T> {
    pub fn new(budget: usize) -> Self {
        Self { budget, entries: Mutex::default() }
    }

    pub fn lock(&self) -> MutexGuard<'_, VecDeque<(T, usize)>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn keep(&self, entry: T, bytes: usize) {
        if bytes > self.budget {
            return;
        }
        let mut entries = self.lock();
        entries.push_back((entry, bytes));
        let mut total: usize = entries.iter().map(|entry| entry.1).sum();
        while (total > self.budget || entries.len() > MOST_ENTRIES)
            && let Some((_, bytes)) = entries.pop_front()
        {
            total -= bytes;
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
                // Moving only the older half spares other threads' caches most writes.
                if 2 * index < entries.len() {
                    let entry = entries.remove(index);
                    entries.extend(entry);
                }
                return Ok(value);
            }
        }
        let value = Arc::new(build()?);
        self.0.keep((key.clone(), value.clone()), bytes(&value));
        Ok(value)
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
