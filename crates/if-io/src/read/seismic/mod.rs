//! Seismograms. (`miniseed-rs` takes only big-endian headers, drops a truncated record in silence, and can loop for ever.)

pub(super) mod miniseed;
pub(super) mod sac;
mod steim;

/// A step that was stored in single precision, as its writer meant it.
fn widened(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(f64::NAN)
}
