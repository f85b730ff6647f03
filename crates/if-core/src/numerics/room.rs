//! Working memory that is handed down from call to call, so that none of them allocates.

use std::cell::Cell;

use super::zeroed;
use crate::Result;

/// Values on a cache line.
const LINE: usize = 8;

/// A thread keeps this many values between signals: 2 MiB.
const MOST_KEPT: usize = 1 << 18;

thread_local! {
    static KEPT: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
    static KEEPS_ANY: Cell<bool> = const { Cell::new(false) };
}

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

/// Runs `work` in a room of this size. A small one is the thread's own, and so still in its cache.
pub fn with_room<R>(size: usize, work: impl FnOnce(Room) -> R) -> Result<R> {
    if size > MOST_KEPT && !KEEPS_ANY.get() {
        return Ok(work(Room::new(&mut zeroed(size.saturating_add(LINE))?)));
    }
    let mut memory = KEPT.take();
    if memory.len().saturating_sub(LINE) < size.max(1) {
        memory = zeroed(size.saturating_add(LINE))?;
    }
    // No more than was asked for, so that a size that is too small fails whatever came before.
    let result = work(Room::new(&mut memory).part(size));
    KEPT.set(memory);
    Ok(result)
}

/// Runs `work` while this thread keeps its room however large, so that the pages are faulted in only once.
pub fn keeping_rooms<R>(work: impl FnOnce() -> R) -> R {
    let before = KEEPS_ANY.replace(true);
    let result = work();
    KEEPS_ANY.set(before);
    KEPT.set(
        Some(KEPT.take()).filter(|memory| before || memory.len() <= MOST_KEPT + LINE).unwrap_or_default(),
    );
    result
}
