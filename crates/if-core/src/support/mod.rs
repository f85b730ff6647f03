//! Plumbing for this workspace's crates. Not part of the public API: it may change in any release.

pub(crate) mod dft;

pub use crate::aside::Aside;
pub use crate::bands::{band_shape, kept_shares, passed_shares};
pub use crate::boundary::{sifted_period, with_predicted_period};
pub use crate::curve_rule::check_seasons;
pub use crate::error::require;
pub use crate::field::{cells, field_period};
pub use crate::glitches::{FEWEST_SAMPLES, LONE, LONGEST as LONGEST_SPIKE, find_lone_spikes};
pub use crate::markers::{INTEGER_LIMITS, is_marker_beside, is_usual_marker};
pub use crate::units::check_samples;

/// A vector of zeros whose pages cost nothing until they are written.
pub fn zeroed(len: usize) -> crate::Result<Vec<f64>> {
    if_numerics::zeroed(len).map_err(crate::Error::out_of_memory)
}
