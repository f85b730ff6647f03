//! Plumbing for this workspace's crates. Not part of the public API: it may change in any release.

mod dft;
mod memory;
mod overrides;
mod tasks;
mod vectorise;

pub use dft::plain_band_energies;
pub use memory::zeroed;
pub(crate) use memory::{prefer_huge_pages, reserve};
pub use overrides::Overrides;
pub use tasks::{PARALLEL_SAMPLES, map_tasks, on_this_thread};
pub use vectorise::vectorised;

pub use crate::boundary::predicted_period;
