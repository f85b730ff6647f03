//! Working memory that is handed down from call to call, so that none of them allocates.

use std::cell::Cell;
use std::sync::Mutex;

use super::zeroed;
use crate::Result;

/// Values on a cache line.
const LINE: usize = 8;

/// Each thread keeps a room of up to so many values between signals, and the process one larger: 2 and 64 MiB.
const MOST_KEPT: [usize; 2] = [1 << 18, 1 << 23];

thread_local!(static SMALL: Cell<Vec<f64>> = const { Cell::new(Vec::new()) });

/// Nobody waits for it, so a forked child may find it locked.
static LARGE: Mutex<Vec<f64>> = Mutex::new(Vec::new());

/// Memory from which slices are cut, each at the start of a cache line. Whoever takes a room also says how large it
/// must be, as a sum of [`Room::needed`].
pub struct Room<'a>(&'a mut [f64]);

impl<'a> Room<'a> {
    /// What a slice of this length takes.
    pub const fn needed(len: usize) -> usize {
        len.next_multiple_of(LINE)
    }

    /// From the first cache line that begins in `memory`.
    pub fn new(memory: &'a mut [f64]) -> Self {
        let start = memory.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        Self(&mut memory[start..])
    }

    /// A slice of arbitrary contents.
    #[inline(always)]
    pub fn any(&mut self, len: usize) -> &'a mut [f64] {
        &mut self.part(Self::needed(len)).0[..len]
    }

    /// A slice of zeros.
    #[inline(always)]
    pub fn zeros(&mut self, len: usize) -> &'a mut [f64] {
        let slice = self.any(len);
        slice.fill(0.0);
        slice
    }

    /// A copy of `values`.
    #[inline(always)]
    pub fn copy(&mut self, values: &[f64]) -> &'a mut [f64] {
        let slice = self.any(values.len());
        slice.copy_from_slice(values);
        slice
    }

    /// A room of its own, for another thread.
    #[inline(always)]
    pub fn part(&mut self, size: usize) -> Self {
        let (part, rest) = std::mem::take(&mut self.0).split_at_mut(size);
        self.0 = rest;
        Self(part)
    }

    /// Lends what is left, which is free again afterwards.
    #[inline(always)]
    pub fn rest(&mut self) -> Room<'_> {
        Room(self.0)
    }
}

/// Runs `work` in a room of this size. One that was kept has its pages mapped, and may still be in the cache.
pub fn with_room<R>(size: usize, work: impl FnOnce(Room) -> R) -> Result<R> {
    let within = |memory: &mut Vec<f64>| {
        if memory.len().saturating_sub(LINE) < size.max(1) {
            *memory = zeroed(size.saturating_add(LINE))?;
        }
        // No more than was asked for, so that a size that is too small fails whatever came before.
        Ok(work(Room::new(memory).part(size)))
    };
    if size <= MOST_KEPT[0] {
        let mut memory = SMALL.take();
        return within(&mut memory).inspect(|_| SMALL.set(memory));
    }
    within(LARGE.try_lock().ok().filter(|_| size <= MOST_KEPT[1]).as_deref_mut().unwrap_or(&mut Vec::new()))
}
