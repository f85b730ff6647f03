//! Linear prediction, least squares, splines, vectors, threads and memory, for the boundaries and the engines.

mod buffers;
mod fft_length;
mod lazy;
mod levels;
mod line;
#[cfg(feature = "memory")]
mod memory;
mod order;
pub mod passes;
pub mod prediction;
mod remembered;
mod room;
mod skyline;
pub mod spline;
mod tasks;
mod vector;
mod vectorise;

pub use buffers::{prefer_huge_pages, release_freed, reserve, zeroed, zeroed_samples};
pub use fft_length::fft_length;
pub use lazy::{Lazy, OnceBox};
pub use levels::{calm_level, quantile, running_sums};
pub use line::Line;
#[cfg(feature = "memory")]
pub use memory::shortfall;
pub use order::{ranking, sorted_by};
pub use pulp::Arch;
pub use remembered::remembered;
pub use room::{Room, with_room};
pub use skyline::{Skyline, dot};
pub use tasks::{
    PARALLEL_SAMPLES, both, heed_abandonment, is_abandoned, join_tasks, map_tasks, on_this_thread,
    threads_at_hand,
};
pub use vector::{Group, Lanes, Vector};
pub use vectorise::{dispatch, vectorised_for};
