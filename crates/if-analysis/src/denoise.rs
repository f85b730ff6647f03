//! Takes the noise out of a component, wherever the component does not stand out of it.
//!
//! The component is scaled by Wiener's gain, 1 − noise / power, with its power measured over a window. A short window keeps
//! a burst, and a long one lets less noise through. Stein's estimate of the error chooses, and one of the choices is to
//! change nothing.

use crate::noise::Weights;
use crate::smoothing::{block_energies, interpolate, running_means};

/// The gain is zero until the power stands this many deviations above the noise, and a component is changed only if that
/// is better by as many. Chosen on `benches/made/rhythms.py`.
const DEVIATIONS: f64 = 2.5;

/// Each window that is tried is this many times as long as the last.
const GROWTH: usize = 3;

/// The noise in a component: `variance` times the weights, in the square of `unit`.
pub(crate) struct RowNoise<'a> {
    pub unit: f64,
    pub variance: f64,
    /// Degrees of freedom to a sample.
    pub freedom: f64,
    pub weights: &'a Weights,
}

/// Adds the component without its noise to `sum`.
pub(crate) fn add_denoised(row: &[f64], noise: &RowNoise, sum: &mut [f64]) {
    let block = ((2.0 / noise.freedom).ceil() as usize).clamp(1, row.len());
    let found = block_energies(row, block, 0.0, noise.unit.recip());
    let in_block = |index: usize| {
        noise.variance * noise.weights.sum((index * block) as f64, ((index + 1) * block) as f64)
    };
    let expected: Vec<f64> = (0..found.len()).map(in_block).collect();

    let smoothed = |values: &[f64], reach: usize| running_means(&running_means(values, reach), reach);
    let freedom = |reach: usize| (noise.freedom * (3 * reach * block).min(row.len()) as f64).max(2.0);
    let windows = std::iter::successors(Some(1), |reach| Some(reach * GROWTH));
    let tried = windows.take_while(|&reach| reach < GROWTH * found.len()).map(|reach| {
        let (mut gains, freedom) = (smoothed(&found, reach), freedom(reach));
        let (mut risk, mut scatter) = (0.0, 0.0);
        let least = 1.0 + DEVIATIONS * (2.0 / freedom).sqrt();
        for (((gain, usual), found), expected) in
            gains.iter_mut().zip(smoothed(&expected, reach)).zip(&found).zip(&expected)
        {
            let excess = (*gain - usual).max(0.0);
            // The last term brings the gain to zero at the threshold, and soon fades above it.
            let share = if *gain > least * usual { usual / *gain } else { least.recip() };
            *gain = 1.0 - share - least * (least - 1.0) * share * share;
            let response = if *gain > 1e-9 { *gain + 4.0 * (1.0 - *gain) / freedom } else { 0.0 };
            risk += (1.0 - *gain).powi(2) * found + 2.0 * expected * response;
            scatter += 4.0 * (1.0 - *gain).powi(2) * excess * expected;
        }
        (risk + DEVIATIONS * (scatter / (noise.freedom * block as f64)).sqrt(), gains)
    });
    let unchanged = (2.0 * expected.iter().sum::<f64>(), vec![1.0; found.len()]);
    let (_, mut gains) = tried.fold(unchanged, |best, own| if own.0 < best.0 { own } else { best });

    // A long window dilutes a short burst. What noise would not reach anywhere in the row has the shortest one's gain.
    let spread = 2.0 / (9.0 * freedom(1));
    let beyond_chance = (1.0 + ((2.0 * (found.len() as f64).ln()).sqrt() + 1.0) * spread.sqrt()).powi(3);
    for ((gain, power), usual) in gains.iter_mut().zip(smoothed(&found, 1)).zip(smoothed(&expected, 1)) {
        *gain = if power > beyond_chance * usual { gain.max(1.0 - usual / power) } else { *gain };
    }
    let mut kept = row.to_vec();
    interpolate(&gains, ((block - 1) as f64 / 2.0, block as f64), &mut kept, |sample, gain| *sample *= gain);
    sum.iter_mut().zip(kept).for_each(|(sum, sample)| *sum += sample);
}
