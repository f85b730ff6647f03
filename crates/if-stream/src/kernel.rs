//! What is left of an impulse after each IMF.

use if_core::engine::{Sifter, StopTest};
use if_core::numerics::{fft_length, zeroed};
use if_core::{Engine, Filter, Result, Schedule, Settings, require};
use serde::{Deserialize, Serialize};

/// A kernel ends where all that follows sums to less than this.
const NEGLIGIBLE: f64 = 1e-11;

/// In samples, of a kernel's reach and of the lookahead.
pub(crate) const LONGEST: usize = 1 << 24;

/// One side of an even kernel, from its centre. Both sides sum to 1.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Kernel(pub Vec<f64>);

impl Kernel {
    pub fn reach(&self) -> usize {
        self.0.len() - 1
    }

    /// The taps on the samples that come after the lookahead.
    pub fn beyond(&self, lookahead: usize) -> &[f64] {
        self.0.get(lookahead + 1..).unwrap_or_default()
    }

    /// The least lookahead beyond which the taps' sizes sum to at most `mass`.
    pub fn reach_within(&self, mass: f64) -> usize {
        let mut sum = 0.0;
        let is_over = |tap: &f64| {
            sum += tap.abs();
            sum > mass
        };
        self.0.iter().rposition(is_over).unwrap_or(0)
    }

    /// The taps on known samples, newest first.
    pub fn known(&self, lookahead: usize) -> Vec<f64> {
        let ahead = self.0[1..=lookahead.min(self.reach())].iter().rev();
        ahead.chain(&self.0).copied().collect()
    }
}

pub(crate) fn kernels<E: Engine + ?Sized>(
    engine: &E,
    schedule: &Schedule,
    settings: &Settings,
) -> Result<Vec<Kernel>> {
    let cuts: Vec<(f64, usize)> = schedule.iter().collect();
    let (mut kernels, mut open) = (Vec::<Kernel>::new(), None::<(usize, usize, Box<dyn Sifter>)>);
    let mut least_period = 0;
    while let Some(&(mask, steps)) = cuts.get(kernels.len()) {
        // Fitted to the presets' filter. If the kernel reaches further, the period is doubled.
        let expected = mask * (steps as f64).min(2.0 + 1.9 * (steps as f64).powf(0.3));
        let expected = expected.hypot(kernels.last().map_or(0.0, |last| last.reach() as f64));
        let least = (2.25 * expected).clamp(16.0, 4.0 * LONGEST as f64) as usize;
        least_period = least_period.max(fft_length(least, &[1, 3, 5]));
        let rule = "shorter for a stream, whose filters reach at most 2^24 samples; take fewer IMFs, or a lower rate";
        require(least_period <= 2 * LONGEST, "a mask length", mask, rule)?;
        let (period, taken, mut sifter) = match open.take().filter(|open| open.0 >= least_period) {
            Some(open) => open,
            None => (least_period, 0, impulse(engine, least_period, settings)?),
        };
        for &(mask, steps) in &cuts[taken..=kernels.len()] {
            let filter = Filter::new(&settings.shape, settings.scaling, mask, period)?;
            sifter.sift(&filter, &StopTest::after(steps), &mut |_| Ok(()))?;
            sifter.subtract(None)?;
        }
        let mut kernel = Kernel(zeroed(period / 2)?);
        sifter.read_remainder(0, &mut kernel.0);
        kernel.0.iter_mut().for_each(|tap| *tap += (period as f64).recip());
        kernel.0.truncate(kernel.reach_within(NEGLIGIBLE) + 1);
        if kernel.reach() > period / 2 - period / 32 - 2 {
            least_period *= 2;
            continue;
        }
        let total = kernel.0[0] + 2.0 * kernel.0[1..].iter().rev().sum::<f64>();
        kernel.0.iter_mut().for_each(|tap| *tap /= total);
        kernels.push(kernel);
        open = Some((period, kernels.len(), sifter));
    }
    Ok(kernels)
}

/// Without its mean, which every filter keeps.
fn impulse<'a, E: Engine + ?Sized>(
    engine: &'a E,
    period: usize,
    settings: &Settings,
) -> Result<Box<dyn Sifter + 'a>> {
    engine.admit(period, settings)?;
    let mut values = zeroed(period)?;
    values.fill(-(period as f64).recip());
    values[0] += 1.0;
    engine.open(&values)
}
