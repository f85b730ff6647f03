//! The DFT of a real signal, of any length.

mod chirp;
mod four_step;
mod halved;
mod hilbert;
mod roots;
mod whole;

use std::f64::consts::FRAC_1_SQRT_2;

use chirp::Chirp;
use four_step::FourStep;
use halved::Halved;
use if_core::Result;
use if_core::numerics::PARALLEL_SAMPLES;

use crate::FftEngine;
pub use hilbert::Hilbert;
use whole::Whole;

/// Bins from 0 up, of a real signal; those not given are zero. They are scaled so that their
/// squares sum to the signal's: by √(2/n), or by √(1/n) where a bin is its own mirror image.
#[derive(Clone, Copy)]
pub(crate) struct Bins<'a> {
    pub re: &'a [f64],
    pub im: &'a [f64],
}

pub(crate) struct Transform {
    len: usize,
    method: Method,
}

enum Method {
    Whole(Whole),
    Halved(Box<Halved>),
    Chirp(Box<Chirp>),
}

impl Transform {
    pub fn new(engine: &FftEngine, len: usize) -> Result<Self> {
        let method = if len < PARALLEL_SAMPLES || engine.is_private {
            Method::Whole(Whole::new(len))
        } else if let Some(rows) = Self::halved_rows(len) {
            Method::Halved(Box::new(Halved::new(FourStep::new(rows, len / 2 / rows))))
        } else {
            Method::Chirp(Box::new(Chirp::new(engine, len)?))
        };
        Ok(Self { len, method })
    }

    fn halved_rows(len: usize) -> Option<usize> {
        FourStep::rows_for(len / 2).filter(|_| len.is_multiple_of(2))
    }

    /// The values that a plan and its scratch hold while it runs.
    pub fn working_values(len: usize) -> usize {
        if len < PARALLEL_SAMPLES || Self::halved_rows(len).is_some() {
            len
        } else {
            Chirp::working_values(len)
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Roughly the memory that the plan holds.
    pub fn bytes(&self) -> usize {
        match &self.method {
            Method::Whole(_) => 128 * self.len,
            Method::Halved(_) => 512 * self.len.isqrt(),
            Method::Chirp(chirp) => chirp.bytes(),
        }
    }

    /// Roughly the nanoseconds that a transform takes. Only ratios of such costs matter.
    pub fn cost(len: usize) -> f64 {
        let mut rough = len;
        for prime in [2, 3, 5, 7, 11] {
            while rough.is_multiple_of(prime) {
                rough /= prime;
            }
        }
        let penalty = if rough == 1 && len.is_multiple_of(2) { 1.0 } else { 5.0 };
        0.14 * penalty * len as f64 * f64::from(len.ilog2())
    }

    /// Writes the [`Bins`] from 0 to n/2.
    pub fn forward(&self, engine: &FftEngine, signal: &[f64], re: &mut [f64], im: &mut [f64]) -> Result<()> {
        let scale = (2.0 / self.len as f64).sqrt();
        match &self.method {
            Method::Whole(whole) => whole.forward(engine, signal, scale, re, im)?,
            Method::Halved(halved) => halved.forward(engine, signal, scale, re, im)?,
            Method::Chirp(chirp) => chirp.forward(engine, signal, scale, re, im)?,
        }
        for bin in unpaired_bins(self.len) {
            (re[bin], im[bin]) = (FRAC_1_SQRT_2 * re[bin], 0.0);
        }
        Ok(())
    }

    pub fn inverse(&self, engine: &FftEngine, bins: Bins, signal: &mut [f64]) -> Result<()> {
        match &self.method {
            Method::Whole(whole) => whole.inverse(engine, bins, signal)?,
            Method::Halved(halved) => halved.inverse(engine, bins, signal),
            Method::Chirp(chirp) => chirp.inverse(engine, bins, signal)?,
        }
        Ok(())
    }
}

/// The bins that are their own mirror images.
#[inline(always)]
fn unpaired_bins(len: usize) -> impl Iterator<Item = usize> {
    [0, len / 2].into_iter().take(2 - len % 2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{angle, distance, engines, noise, norm};

    #[test]
    fn every_method_is_the_dft_and_inverts_itself() {
        for len in [1, 2, 3, 64, 1009, 65_536, 65_537, 100_000, 2 * 211 * 223, 2 * 40_009, 3usize.pow(11)] {
            let (signal, bins) = (noise(len), len / 2 + 1);
            for engine in engines() {
                let transform = Transform::new(&engine, len).unwrap();
                let (mut re, mut im, mut again) =
                    (vec![f64::NAN; bins], vec![f64::NAN; bins], vec![f64::NAN; len]);
                transform.forward(&engine, &signal, &mut re, &mut im).unwrap();
                for k in
                    [0, 1, 17, bins / 3, bins / 2, bins.saturating_sub(2), bins - 1].map(|k| k.min(bins - 1))
                {
                    let scale = (if k == 0 || 2 * k == len { 1.0 } else { 2.0 } / len as f64).sqrt();
                    let sum = |wave: fn(f64) -> f64| {
                        (0..len).map(|j| signal[j] * wave(angle(k, j, len))).sum::<f64>()
                    };
                    let error = (re[k] - scale * sum(f64::cos)).hypot(im[k] + scale * sum(f64::sin));
                    assert!(error < 1e-13, "bin {k} of {len}");
                }
                transform.inverse(&engine, Bins { re: &re, im: &im }, &mut again).unwrap();
                assert!(distance(&again, &signal) < 1e-14 * norm(&signal), "length {len}");

                let live = bins.div_ceil(3);
                let mut narrow = again.clone();
                transform.inverse(&engine, Bins { re: &re[..live], im: &im[..live] }, &mut narrow).unwrap();
                re[live..].fill(0.0);
                im[live..].fill(0.0);
                transform.inverse(&engine, Bins { re: &re, im: &im }, &mut again).unwrap();
                assert_eq!(narrow, again);
            }
        }
    }
}
