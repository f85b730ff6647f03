//! Whether fixed filters have cut one sweep into several IMFs.
//!
//! While a sweep passes a cut, the IMFs on both sides hold it, in step. Before and after, they have
//! nothing in common. A tone that lies on a cut is shared all the time, and noise is not tonal.

use std::ops::RangeInclusive;

use if_core::numerics::sorted_by;

use crate::{Summary, peak};

/// The check costs the same however long the components are.
const MOST_SAMPLES: usize = 4096;

const WINDOWS: RangeInclusive<usize> = 5..=32;
const CYCLES_PER_WINDOW: f64 = 6.0;

/// At its height, what two IMFs share has these shares of the power of all IMFs and of the two.
const SHARED: (f64, f64) = (0.05, 0.15);

/// A fifth of the time, they share under this share of that.
const APART: f64 = 0.3;

/// The fast IMF's share of their sum changes by this much.
const HANDED_OVER: f64 = 0.2;

/// A tone has a kurtosis of 1.5, two have up to 2.25, and noise has 3.
const TONAL: f64 = 2.4;

/// A few thousand samples of an IMF.
#[derive(Debug, Clone)]
pub struct Glimpse {
    samples: Vec<f64>,
    cycles: f64,
}

impl Glimpse {
    /// Equally long components are looked at in the same places.
    pub fn of(row: &[f64], summary: &Summary) -> Self {
        let (count, golden) = (row.len().min(MOST_SAMPLES), (5f64.sqrt() - 1.0) / 2.0);
        // Unevenly, so that no period is always met at one phase.
        let place =
            |index: usize| (index as f64 + (index as f64 * golden).fract()) * row.len() as f64 / count as f64;
        let samples = match row.len() > count {
            true => (0..count).map(|index| row[(place(index) as usize).min(row.len() - 1)]).collect(),
            false => row.to_vec(),
        };
        Self { samples, cycles: summary.mean_period.map_or(0.0, |period| row.len() as f64 / period) }
    }
}

/// The first and the last IMF, from 0, that share a sweep with a neighbour.
pub fn cut_sweep(imfs: &[Glimpse]) -> Option<[usize; 2]> {
    let scale = imfs.iter().map(|imf| peak(&imf.samples)).reduce(f64::max)?.recip();
    let power = |imf: &Glimpse| {
        imf.samples.iter().map(|sample| (sample * scale).powi(2)).sum::<f64>() / imf.samples.len() as f64
    };
    let total = imfs.iter().map(power).sum();
    let mut cuts = (1..imfs.len()).filter(|&slow| share_a_sweep(&imfs[slow - 1], &imfs[slow], scale, total));
    let first = cuts.next()?;
    Some([first - 1, cuts.next_back().unwrap_or(first)])
}

/// Means over a window, of a fast IMF a and a slow one b.
#[derive(Default)]
struct Moments {
    /// 2ab.
    shared: f64,
    /// a (a + b).
    fast: f64,
    /// (a + b)² and (a + b)⁴.
    power: f64,
    fourth: f64,
}

fn share_a_sweep(fast: &Glimpse, slow: &Glimpse, scale: f64, total: f64) -> bool {
    let count = (((fast.cycles * slow.cycles).sqrt() / CYCLES_PER_WINDOW) as usize).min(*WINDOWS.end());
    if count < *WINDOWS.start() {
        return false;
    }
    let length = fast.samples.len() / count;
    let moments = |(fast, slow): (&[f64], &[f64])| {
        let (mut sums, weight) = (Moments::default(), (length as f64).recip());
        for (a, b) in fast.iter().zip(slow).map(|(a, b)| (a * scale, b * scale)) {
            sums.shared += weight * 2.0 * a * b;
            sums.fast += weight * a * (a + b);
            sums.power += weight * (a + b).powi(2);
            sums.fourth += weight * (a + b).powi(4);
        }
        sums
    };
    let windows: Vec<Moments> =
        fast.samples.chunks_exact(length).zip(slow.samples.chunks_exact(length)).map(moments).collect();
    let mean_power = windows.iter().map(|window| window.power).sum::<f64>() / windows.len() as f64;
    let loud = windows.into_iter().filter(|window| window.power > mean_power / 4.0);
    let windows = sorted_by(loud, |window| window.shared);
    let Some(height) = windows.last() else { return false };
    let sum = |moment: fn(&Moments) -> f64| windows.iter().map(moment).sum::<f64>();
    let shares = || windows.iter().map(|window| window.fast / window.power);
    height.shared > (SHARED.0 * total).max(SHARED.1 * height.power)
        && windows[windows.len() / 5].shared < APART * height.shared
        && shares().fold(f64::MIN, f64::max) - shares().fold(f64::MAX, f64::min) > HANDED_OVER
        && sum(|window| window.fourth) < TONAL * sum(|window| window.power.powi(2))
}
