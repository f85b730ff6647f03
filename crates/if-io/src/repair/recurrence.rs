//! Tells a shape that recurs from a glitch, by analogues.
//!
//! A glitch has nothing to do with its surroundings. Where those of a heartbeat come again, so does its peak.

use crate::repair::errors::{Outlier, around, quantile};

/// The surroundings reach this far, and analogues are sought this far. The first was chosen on made ECGs at
/// 100 Hz, where 4 to 32 do nearly as well.
const REACH: usize = 8;
const SEARCH: usize = 4096;

/// The fewest whose median outvotes one chance likeness.
const ANALOGUES: usize = 3;

/// Whether the stretches most like its surroundings have a peak nearer to its own than to its replacement.
pub(crate) fn recurs(samples: &[f64], Outlier { run, excess, .. }: &Outlier) -> bool {
    let largest = run.clone().zip(excess).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let Some((peak, height)) = largest else { return false };
    let window = around(peak, REACH, samples.len());
    // A reading that is stuck at one value has no shape.
    let is_context = |index: &usize| !run.contains(index) || samples[*index] != samples[peak];
    let context: Vec<usize> = window.clone().filter(is_context).map(|index| index - window.start).collect();
    let (own, near) = (&samples[window.clone()], around(peak, SEARCH, samples.len()));

    // Of each stretch, how unlike it is, and by how much it overshoots the peak, both at the same level.
    let compared = |other: &[f64]| {
        let differences = || context.iter().map(|&place| (other[place] - own[place]) / height);
        let level = differences().sum::<f64>() / context.len() as f64;
        let distance: f64 = differences().map(|difference| (difference - level).powi(2)).sum();
        (distance, (other[peak - window.start] - samples[peak]) / height - level)
    };
    let mut stretches: Vec<_> = samples[near.clone()].windows(own.len()).map(compared).collect();
    let (mut taken, mut overshoots) = (window.start - near.start, Vec::new());
    for _ in 0..ANALOGUES {
        let overlapping = around(taken, REACH, stretches.len());
        stretches[overlapping].fill((f64::INFINITY, -1.0));
        let best = stretches.iter().enumerate().min_by(|a, b| a.1.0.total_cmp(&b.1.0));
        let Some((start, &(_, overshoot))) = best else { return false };
        taken = start;
        overshoots.push(overshoot);
    }
    quantile(overshoots.into_iter(), 0.5) > -0.5
}
