//! A whole engine. W is the base filter applied twice, so it needs no convolved taps.
//!
//! ```
//! use if_core::{Engine, Settings};
//! use own_engine::TwoPassEngine;
//!
//! if_core::engine::check(&TwoPassEngine)?;
//! let signal: Vec<f64> = (0..300).map(f64::from).map(|t| t.sin() + (t / 7.0).sin()).collect();
//! assert_eq!(TwoPassEngine.decompose(&signal, &Settings::default())?.details().len(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `iterfilt` and each of its engines have the same module.
use if_core::engine::{Checkpoint, Engine, Sifted, Sifter, StopTest, band_energies};
use if_core::{Error, Filter, Result};

/// It has none of what is optional: fields, the boundary `zero`, or thresholds.
pub struct TwoPassEngine;

struct TwoPassSifter {
    remainder: Vec<f64>,
    imf: Vec<f64>,
}

impl Engine for TwoPassEngine {
    fn name(&self) -> &'static str {
        "two-pass"
    }

    fn open(&self, period: &[f64]) -> Result<Box<dyn Sifter + '_>> {
        Ok(Box::new(TwoPassSifter { remainder: period.to_vec(), imf: Vec::new() }))
    }
}

impl Sifter for TwoPassSifter {
    fn sift(&mut self, filter: &Filter, test: &StopTest, checkpoint: Checkpoint) -> Result<Sifted> {
        let (taps, mut steps) = (filter.base_taps(), 0);
        self.imf.clone_from(&self.remainder);
        loop {
            checkpoint(steps)?;
            let (before, average) = (norm(&self.imf), averaged(&averaged(&self.imf, &taps), &taps));
            self.imf.iter_mut().zip(&average).for_each(|(sample, average)| *sample -= average);
            steps += 1;
            if let Some(reason) = test.met(steps, before, norm(&average), norm(&self.imf)) {
                return Ok(Sifted::new(steps, norm(&average), before, reason));
            }
        }
    }

    fn subtract(&mut self, gamma: Option<f64>) -> Result<()> {
        if gamma.is_some() {
            return Err(Error::Unsupported { engine: "two-pass", feature: "the threshold gamma" });
        }
        self.remainder.iter_mut().zip(&self.imf).for_each(|(sample, imf)| *sample -= imf);
        Ok(())
    }

    fn read_remainder(&self, start: usize, out: &mut [f64]) {
        out.copy_from_slice(&self.remainder[start..][..out.len()]);
    }

    fn band_energies(&self, edges: &[usize]) -> Vec<f64> {
        band_energies(&self.remainder, edges)
    }
}

/// On a period. Tap j weighs the samples j before and j after.
fn averaged(period: &[f64], taps: &[f64]) -> Vec<f64> {
    let (n, twice) = (period.len(), period.repeat(2));
    let mut sums: Vec<f64> = period.iter().map(|sample| taps[0] * sample).collect();
    for (j, tap) in taps.iter().enumerate().skip(1) {
        let pairs = twice[j..].iter().zip(&twice[n - j..]);
        sums.iter_mut().zip(pairs).for_each(|(sum, (after, before))| *sum += tap * (after + before));
    }
    sums
}

fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}
