//! Plumbing for this workspace's crates. Not part of the public API: it may change in any release.

mod dft;
mod lazy;
mod memory;

pub use dft::plain_band_energies;
pub use if_support::*;
pub use lazy::{Lazy, OnceBox};
pub use memory::zeroed;
pub(crate) use memory::{prefer_huge_pages, reserve};

pub use crate::bands::{band_shape, kept_shares};
pub use crate::boundary::{burg_filter, predicted_period, resampling_taps};
pub use crate::error::require;
pub use crate::glitches::find_glitches;
pub use crate::units::check_samples;
