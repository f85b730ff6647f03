//! Checks a signal, and scales it to a range near 1 so that no square overflows or underflows.

use crate::numerics::passes::{chunk_bounds, scan, widest};
use crate::{Error, Result};

const LARGEST_SAMPLE: f64 = 1e290;

/// Engines agree far better than this share of the range, so a smaller turn is not to be trusted.
const LEAST_PROMINENCE: f64 = 1e-11;

/// How a signal is scaled.
#[derive(Debug, Clone, Copy)]
pub struct Units {
    /// A power of two, so that scaling loses nothing.
    pub unit: f64,
    inverse_unit: f64,
    centre: f64,
    range: f64,
    /// The largest sample, in size.
    peak: f64,
}

impl Units {
    /// Refuses a sample that is not finite, or is over the limit.
    pub fn of(signal: &[f64]) -> Result<Self> {
        let (low, high) =
            scan(signal, bounds, |first, second| Ok(widest(first?, second?))).unwrap_or(Ok((0.0, 0.0)))?;
        let (range, centre) = (high - low, (low + high) / 2.0);
        let unit = power_of_two_in(range);
        Ok(Self { unit, inverse_unit: unit.recip(), centre, range, peak: centre.abs() + range / 2.0 })
    }

    /// For a boundary under which the level counts, so that it cannot be taken off.
    pub(crate) fn about_zero(self) -> Self {
        let unit = power_of_two_in(self.peak);
        Self { unit, inverse_unit: unit.recip(), centre: 0.0, ..self }
    }

    /// About the centre, in units.
    #[inline(always)]
    pub fn scaled(self, sample: f64) -> f64 {
        (sample - self.centre) * self.inverse_unit
    }

    #[inline(always)]
    pub(crate) fn restored(self, scaled: f64) -> f64 {
        scaled * self.unit + self.centre
    }

    /// How far, in scaled units, the signal must move back for a turn to count.
    pub(crate) fn hysteresis(self, prominence: f64) -> f64 {
        (prominence.max(LEAST_PROMINENCE) * self.range).max(self.round_off()) * self.inverse_unit
    }

    /// Whether its range is only round-off.
    pub fn is_flat(self) -> bool {
        self.range <= self.round_off()
    }

    /// A few units in the last place of the largest sample.
    fn round_off(self) -> f64 {
        4.0 * f64::EPSILON * self.peak
    }
}

fn power_of_two_in(size: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    if size > 0.0 { f64::from_bits(size.max(f64::MIN_POSITIVE).to_bits() & EXPONENT_BITS) } else { 1.0 }
}

/// Refuses the first sample that cannot be used, unless it is NaN and may be a gap.
#[inline(always)]
pub fn check_samples(samples: &[f64], may_be_gap: impl Fn(usize) -> bool) -> Result<()> {
    check_chunk(0, samples, may_be_gap)
}

#[inline(always)]
fn check_chunk(start: usize, chunk: &[f64], may_be_gap: impl Fn(usize) -> bool) -> Result<()> {
    let usable = |sample: f64| sample.abs() <= LARGEST_SAMPLE;
    if chunk.iter().fold(true, |all, &sample| all & usable(sample)) {
        return Ok(());
    }
    match (start..)
        .zip(chunk)
        .find(|&(index, &value)| !(usable(value) || value.is_nan() && may_be_gap(index)))
    {
        Some((index, &value)) if value.is_finite() => Err(Error::TooLarge { index, value }),
        Some((index, &value)) => Err(Error::NotFinite { index, value }),
        None => Ok(()),
    }
}

/// The least and greatest sample, or the first that cannot be used.
#[inline(always)]
fn bounds(start: usize, chunk: &[f64]) -> Result<(f64, f64)> {
    check_chunk(start, chunk, |_| false)?;
    Ok(chunk_bounds(chunk))
}
