//! What IMFs say about a signal: their periods, amplitudes and frequencies over time.
//!
//! Everything takes plain slices, one at a time where it can. Time is in samples, and frequency in
//! cycles per sample.
//!
//! ```
//! let imf: Vec<f64> = (0..1000).map(|t| 3.0 * (std::f64::consts::TAU * f64::from(t) / 40.0).sin()).collect();
//! let local = if_analysis::instantaneous(&imf)?;
//! assert!((local.amplitude[500] - 3.0).abs() < 0.01);
//! assert!((local.frequency[500] - 1.0 / 40.0).abs() < 1e-4);
//! # Ok::<(), if_core::Error>(())
//! ```

mod angle;
mod assessor;
mod axis;
mod decay;
mod denoise;
mod envelope;
mod errors;
mod imfogram;
mod instantaneous;
mod marginal;
mod noise;
mod orders;
mod quality;
mod responses;
mod selection;
mod significance;
mod smoothing;
mod summary;
mod sweep;

pub use assessor::{Assessor, Refill, Subject};
pub use axis::FrequencyAxis;
use axis::{band_of, check_edges};
pub use envelope::EnvelopeSpectrum;
use if_core::numerics::{PARALLEL_SAMPLES, map_tasks};
use if_core::vectorised;
pub use imfogram::Imfogram;
pub use instantaneous::{Instantaneous, instantaneous, instantaneous_into, phase};
pub use marginal::MarginalSpectrum;
pub use noise::Caveat;
pub use orders::OrderTrack;
pub use quality::{energy_shares, orthogonality};
pub use selection::Selection;
pub use significance::LEVEL;
pub use summary::Summary;
pub use sweep::{Glimpse, cut_sweep};

/// The largest magnitude, but never so small that its reciprocal overflows.
fn peak(row: &[f64]) -> f64 {
    // Magnitudes order as their bits do, with NaN last, and a maximum of integers vectorises.
    let bits = vectorised!(
        row.iter().fold(f64::MIN_POSITIVE.to_bits(), |most, sample| most.max(sample.abs().to_bits()))
    );
    f64::from_bits(bits)
}

/// The [`peak`] of a component that is neither empty nor has a sample that is not finite.
fn checked_peak(row: &[f64]) -> if_core::Result<f64> {
    let peak = peak(&map_tasks(row.len() > PARALLEL_SAMPLES, row.chunks(PARALLEL_SAMPLES), peak));
    match (!peak.is_finite()).then(|| row.iter().position(|sample| !sample.is_finite())).flatten() {
        _ if row.is_empty() => Err(if_core::Error::EmptySignal),
        Some(index) => Err(if_core::Error::NotFinite { index, value: row[index] }),
        None => Ok(peak),
    }
}

fn check_length(row: &[f64], expected: usize) -> if_core::Result<()> {
    if_core::require_length("samples in a component", row.len(), expected)
}
