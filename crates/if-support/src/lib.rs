//! Threads, memory, vector instructions and a banded solver for this workspace's crates. Not part of the public API: it may
//! change in any release.

mod memory;
mod skyline;
mod tasks;
mod vectorise;

pub use memory::shortfall;
pub use skyline::{Skyline, dot};
pub use tasks::{PARALLEL_SAMPLES, map_tasks, on_this_thread, threads_at_hand};
pub use vectorise::vectorised;
