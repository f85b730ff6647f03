//! A second reading of the filling of gaps that lie within 1024 samples, and are at most 512 long.

use std::ops::Range;

use super::autoregression::{fitted, interpolate, projection};
use super::less;

/// `samples` are NaN in the gaps. Also says whether a prediction swung so wide that it was cut off.
pub fn predicted(samples: &[f64], gaps: &[Range<usize>]) -> (Vec<f64>, bool) {
    let longest = gaps.iter().map(Range::len).max().unwrap();
    let (reach, own) = ((16 * longest).clamp(512, 4096), gaps[0].start..gaps[gaps.len() - 1].end);
    let length = samples.len().min(own.len() + 2 * reach);
    let start = own.start.saturating_sub(reach).min(samples.len() - length);
    let seen = &samples[start..][..length];
    let line =
        projection(&[vec![1.0; length], (0..length).map(|i| i as f64 / length as f64).collect()], seen);
    let bound = 3.0 * less(seen, &line).iter().fold(0.0, |most, rest| rest.abs().max(most));

    let unknown: Vec<usize> = gaps.iter().cloned().flatten().map(|index| index - start).collect();
    let (mut rest, mut is_cut) = (less(&joined(samples, gaps)[start..][..length], &line), false);
    let has_short = gaps.iter().any(|gap| gap.len() <= 4);
    for most in if has_short { &[16, 32, 64, 128, 256, 512][..] } else { &[512] } {
        let mut data = rest.clone();
        let long = gaps.iter().filter(|gap| gap.len() > 4);
        long.for_each(|gap| data[gap.start - start..gap.end - start].fill(f64::NAN));
        interpolate(&fitted(&data, (2 * longest).clamp(48, 384).min(*most), 1e-10), &mut rest, &unknown);
        is_cut = unknown.iter().any(|&index| rest[index].abs() > bound);
        unknown.iter().for_each(|&index| rest[index] = rest[index].clamp(-bound, bound));
    }
    let mut filled = samples.to_vec();
    unknown.iter().for_each(|&index| filled[start + index] = line[index] + rest[index]);
    (filled, is_cut)
}

/// By straight lines, and at an end with the nearest sample.
pub fn joined(samples: &[f64], gaps: &[Range<usize>]) -> Vec<f64> {
    let mut filled = samples.to_vec();
    for gap in gaps {
        let from = samples[gap.start.checked_sub(1).unwrap_or(gap.end)];
        let rise = samples.get(gap.end).map_or(0.0, |to| to - from) / (gap.len() + 1) as f64;
        gap.clone().for_each(|index| filled[index] = from + rise * (index + 1 - gap.start) as f64);
    }
    filled
}
