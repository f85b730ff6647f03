//! Large buffers: allocation that can fail, and cheap first touches.

use crate::{Error, Result, Sample};

/// A vector of zeros whose pages cost nothing until they are written.
pub fn zeroed(len: usize) -> Result<Vec<f64>> {
    zeroed_samples(len)
}

/// The same, of either type.
pub fn zeroed_samples<T: Sample>(len: usize) -> Result<Vec<T>> {
    let mut buffer = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| out_of_memory(len))?;
    prefer_huge_pages(&mut buffer);
    Ok(buffer)
}

/// Makes room for exactly `additional` more values.
pub fn reserve(buffer: &mut Vec<f64>, additional: usize) -> Result<()> {
    buffer.try_reserve_exact(additional).map_err(|_| out_of_memory(buffer.len() + additional))
}

fn out_of_memory(len: usize) -> Error {
    Error::OutOfMemory { bytes: len.saturating_mul(size_of::<f64>()) }
}

/// Faulting in a row 4 KiB at a time costs more than computing it, so ask for 2 MiB pages.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "without it, 20 million samples take 1.7 times as long to decompose")]
pub fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    const WORTHWHILE_BYTES: usize = 2 << 20;
    let bytes = buffer.capacity() * size_of::<T>();
    if bytes < WORTHWHILE_BYTES {
        return;
    }
    // SAFETY: `sysconf` has no preconditions. This advice changes how pages are backed, never
    // their contents or protection, and each page in the range holds part of `buffer`. A refusal
    // is harmless. Covering the first and last page keeps the mapping whole, so it can be remapped.
    unsafe {
        let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let lead = buffer.as_ptr().addr() % page;
        libc::madvise(buffer.as_mut_ptr().wrapping_byte_sub(lead).cast(), bytes + lead, libc::MADV_HUGEPAGE);
    }
}

/// Only Linux is asked.
#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages<T>(_: &mut Vec<T>) {}

/// Hands freed buffers back to the system. glibc keeps those of up to 32 MiB, each for the thread that had it.
#[allow(unsafe_code, reason = "without it, tracking two million samples takes a fifth more memory")]
pub fn release_freed() {
    // SAFETY: it has no preconditions, and touches only memory that is free.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0)
    };
}
