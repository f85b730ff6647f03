//! Fills gaps.
//!
//! Each gap gets a model of its own surroundings, of an order to suit its length. Short gaps count
//! as data once they are filled, and model and values are refined in turn (Janssen, Veldhuis and
//! Vries, 1986). A model sees only so far, so the low band of a long gap is filled at a lower rate.

use std::f64::consts::PI;
use std::ops::Range;

use if_core::numerics::{dot, is_abandoned, map_tasks};

use crate::repair::model::{Frame, Model};
use crate::repair::regrid::{HALF_WIDTH, kernel};
use crate::repair::{is_within, runs};

/// Gaps up to this length take part in the fit, which is then made this often.
const SHORT: usize = 4;
const ROUNDS: usize = 6;

/// The order is twice the gap's length, within these bounds; the model sees 16 times it to each side, within these.
const ORDERS: (usize, usize) = (48, 384);
const REACHES: (usize, usize) = (512, 4096);

/// Gaps within this many samples share a model.
const CLUSTER: usize = 1024;

/// A longer gap is also filled at a quarter of the rate. Of one over twice as long, only so much of each end is predicted.
const LONG: usize = 512;
const RATIO: usize = 4;

/// Without it, a clean signal's model would be fitted to round-off.
const NOISE_FLOOR: f64 = 1e-10;

/// A prediction may go this many times as far from the line as the data do.
const LARGEST_SWING: f64 = 3.0;

/// By a straight line, and at an end with the nearest sample. The gaps must rise and not touch.
pub fn fill_linearly(samples: &mut [f64], gaps: &[Range<usize>]) {
    for gap in gaps {
        let (before, after) =
            (gap.start.checked_sub(1).map(|row| samples[row]), samples.get(gap.end).copied());
        let (from, to) = (before.or(after).unwrap_or_default(), after.or(before).unwrap_or_default());
        // In halves, so that the difference cannot overflow.
        let half_step = (to / 2.0 - from / 2.0) / (gap.len() + 1) as f64;
        for (index, sample) in samples[gap.clone()].iter_mut().enumerate() {
            *sample = 2.0 * (from / 2.0 + half_step * (index + 1) as f64);
        }
    }
}

/// By prediction from both sides. The gaps must rise and not touch.
pub fn predict(samples: &mut [f64], gaps: &[Range<usize>]) {
    fill_linearly(samples, gaps);
    at_this_rate(samples, gaps);
    let long: Vec<_> = gaps.iter().filter(|gap| gap.len() > LONG).cloned().collect();
    let coarse_gaps: Vec<_> =
        long.iter().map(|gap| gap.start.div_ceil(RATIO)..gap.end.div_ceil(RATIO)).collect();
    let coarse_gaps = runs(samples.len().div_ceil(RATIO), is_within(&coarse_gaps));
    if is_abandoned()
        || long.is_empty()
        || samples.len() / RATIO < 32 + coarse_gaps.iter().map(Range::len).sum::<usize>()
    {
        return;
    }
    let mut coarse = decimated(samples);
    predict(&mut coarse, &coarse_gaps);
    let (low, is_long) = (interpolated(&coarse, samples.len()), is_within(&long));
    let mut high: Vec<f64> = (0..samples.len())
        .map(|index| if is_long(index) { 0.0 } else { samples[index] - low[index] })
        .collect();
    at_this_rate(&mut high, &long);
    long.iter().cloned().flatten().for_each(|index| samples[index] = low[index] + high[index]);
}

/// Gaps that share a model, and the stretch that it may see.
struct Cluster {
    gaps: Vec<Range<usize>>,
    bounds: Range<usize>,
}

/// The gaps hold a first guess, which stays in the middle of the longest.
fn at_this_rate(samples: &mut [f64], gaps: &[Range<usize>]) {
    let middles: Vec<_> =
        gaps.iter().filter(|gap| gap.len() > 2 * LONG).map(|gap| gap.start + LONG..gap.end - LONG).collect();
    let mut clusters: Vec<Cluster> = Vec::new();
    for gap in gaps {
        let parts = if gap.len() > 2 * LONG {
            vec![gap.start..gap.start + LONG, gap.end - LONG..gap.end]
        } else {
            vec![gap.clone()]
        };
        for part in parts {
            let next = middles.partition_point(|middle| middle.end <= part.start);
            let bounds = next.checked_sub(1).map_or(0, |last| middles[last].end)
                ..middles.get(next).map_or(samples.len(), |middle| middle.start);
            match clusters
                .last_mut()
                .filter(|last| last.bounds == bounds && part.end - last.gaps[0].start < CLUSTER)
            {
                Some(last) => last.gaps.push(part),
                None => clusters.push(Cluster { gaps: vec![part], bounds }),
            }
        }
    }
    let filled = map_tasks(clusters.len() > 1, &clusters, |cluster| cluster.predicted(samples, gaps));
    for (Cluster { gaps, bounds }, values) in clusters.iter().zip(filled) {
        for (index, value) in gaps.iter().cloned().flatten().zip(values) {
            let ends = [
                (bounds.start > 0).then(|| index - bounds.start),
                (bounds.end < samples.len()).then(|| bounds.end - 1 - index),
            ];
            let nearness = ends
                .into_iter()
                .flatten()
                .min()
                .map_or(1.0, |distance| (2.0 * distance as f64 / LONG as f64).min(1.0));
            let share = 0.5 - 0.5 * (PI * nearness).cos();
            samples[index] = share * value + (1.0 - share) * samples[index];
        }
    }
}

impl Cluster {
    /// The values of its gaps, one after another.
    fn predicted(&self, samples: &[f64], all: &[Range<usize>]) -> Vec<f64> {
        let longest = self.gaps.iter().map(Range::len).max().unwrap_or(0);
        let (reach, own) = (
            (16 * longest).clamp(REACHES.0, REACHES.1),
            self.gaps[0].start..self.gaps[self.gaps.len() - 1].end,
        );
        let length = (own.len() + 2 * reach).min(self.bounds.len());
        let start = own.start.saturating_sub(reach).clamp(self.bounds.start, self.bounds.end - length);

        let (mut unknown, mut weights, mut has_short) = (Vec::new(), vec![1.0; length], false);
        let near = &all[all.partition_point(|gap| gap.end <= start)
            ..all.partition_point(|gap| gap.start < start + length)];
        for gap in near {
            let inside = gap.start.max(start) - start..gap.end.min(start + length) - start;
            weights[inside.clone()].fill(f64::from(gap.len() <= SHORT));
            has_short |= gap.len() <= SHORT;
            unknown.extend(inside);
        }
        let indices = self.gaps.iter().cloned().flatten();
        if unknown.len() + 2 > length || is_abandoned() {
            return indices.map(|index| samples[index]).collect();
        }
        let is_missing = is_within(near);
        let (frame, mut values) =
            Frame::of_samples(&samples[start..][..length], |index| !is_missing(start + index));
        for round in 0..if has_short { ROUNDS } else { 1 } {
            // A high order would learn the first guess by heart.
            let order =
                (2 * longest).clamp(ORDERS.0, ORDERS.1).min(if has_short { 16 << round } else { usize::MAX });
            Model::fitted(&values, weights.clone(), order, NOISE_FLOOR).interpolate(&mut values, &unknown);
            unknown
                .iter()
                .for_each(|&index| values[index] = values[index].clamp(-LARGEST_SWING, LARGEST_SWING));
        }
        let value = |index: usize| {
            Some(frame.outward((index - start) as f64, values[index - start]))
                .filter(|value| value.is_finite())
        };
        indices.map(|index| value(index).unwrap_or(samples[index])).collect()
    }
}

/// `values` at any index: beyond an end, mirrored about it and negated.
pub(crate) fn extended(values: &[f64], index: isize) -> f64 {
    let last = values.len() as isize - 1;
    let end = index.clamp(0, last);
    if end == index {
        values[index as usize]
    } else {
        2.0 * values[end as usize] - values[(2 * end - index).clamp(0, last) as usize]
    }
}

/// Every fourth sample of the band under a twelfth of a cycle per sample. The shorter filters that serve a record's ends
/// would leave images of a tone near that cutoff in the fill.
fn decimated(samples: &[f64]) -> Vec<f64> {
    const WIDTH: f64 = 6.0;
    let reach = (WIDTH * HALF_WIDTH as f64) as isize;
    let taps: Vec<f64> = (-reach..=reach).map(|offset| kernel(offset as f64 / WIDTH)).collect();
    let sum: f64 = taps.iter().sum();
    let mean = |middle: isize| match samples.get((middle - reach) as usize..(middle + reach + 1) as usize) {
        Some(inside) => dot(inside, &taps) / sum,
        None => {
            (-reach..).zip(&taps).map(|(offset, tap)| tap / sum * extended(samples, middle + offset)).sum()
        }
    };
    (0..samples.len() as isize).step_by(RATIO).map(mean).collect()
}

fn interpolated(coarse: &[f64], count: usize) -> Vec<f64> {
    let offsets = 1 - HALF_WIDTH as isize..=HALF_WIDTH as isize;
    let taps = |phase: usize| {
        let taps: Vec<f64> =
            offsets.clone().map(|offset| kernel(offset as f64 - phase as f64 / RATIO as f64)).collect();
        taps.iter().map(|tap| tap / taps.iter().sum::<f64>()).collect()
    };
    let phases: [Vec<f64>; RATIO] = std::array::from_fn(taps);
    let value = |index: usize| {
        offsets
            .clone()
            .zip(&phases[index % RATIO])
            .map(|(offset, tap)| tap * extended(coarse, (index / RATIO) as isize + offset))
            .sum()
    };
    (0..count).map(value).collect()
}
