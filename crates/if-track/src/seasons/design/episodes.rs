//! Stretches that break a record's pattern, such as a dip of some months. A least-squares fit would spread them over the
//! other cycles, so they get no say.
//!
//! They are found by medians, which they cannot spoil: one over time for the trend, and one over the neighbouring cycles.

use std::cell::LazyCell;
use std::ops::Range;
use std::sync::Arc;

use if_core::numerics::dot;
use if_core::numerics::passes::range;

use crate::Result;
use crate::seasons::Season;
use crate::seasons::fit::{Baseline, Context, Model};
use crate::seasons::sums::Sums;

/// In usual sizes of the residual: an episode reaches the first, and lasts while it is over the second. For Gaussian noise
/// those are 5.4 and 2 deviations.
const LIMITS: [f64; 2] = [8.0, 3.0];

/// What is usual is judged within so many cycles to each side. A record needs one more in all.
const REACH: usize = 3;

/// Of the seasons' size. A fainter episode does no harm.
const FAINT: f64 = 0.02;

/// Of a cycle. A season's edge may come so much sooner or later.
const SHIFT: f64 = 0.03;

/// Those of any channel, beside steady `seasons`.
pub(super) fn find(
    sums: &[Arc<Sums>],
    seasons: &[Season],
    channels: &[(&[f64], &[Range<usize>])],
    context: Context,
) -> Result<Vec<Range<usize>>> {
    let (samples, periods) = (sums[0].samples(), || seasons.iter().map(|own| own.period));
    let repeated = periods().filter(|period| (REACH + 1) as f64 * period <= samples as f64);
    let Some(period) = repeated.reduce(f64::max) else { return Ok(Vec::new()) };
    let (model, mut is_odd) = (Model::new(sums, seasons, context.settings), vec![false; samples]);
    for (signal, unknown) in channels {
        let baseline = Baseline::new(samples, periods().fold(0.0, f64::max), unknown);
        let wave = model.signal(&model.fit(signal, &baseline, 1e-4, context)?.0);
        let mut rest: Vec<f64> = signal.iter().zip(&wave).map(|(sample, wave)| sample - wave).collect();
        unknown
            .iter()
            .filter_map(|run| rest.get_mut(run.clone()).map(|run| run.fill(f64::NAN)))
            .for_each(drop);
        // On a slope, an episode moves the median of its own cycle.
        (0..3).for_each(|_| remove_trend(&mut rest, period));
        let size = |sample: usize| {
            // Near an end the other cycles are mostly on one side, where a season that drifts is further off.
            let inwards = if 2 * sample < samples { period } else { -period };
            let at = |cycles: f64| {
                rest.get(sample.wrapping_add_signed((cycles * inwards).round() as isize))
                    .map_or(f64::NAN, |own| *own)
            };
            let is_near_an_end = (sample.min(samples - 1 - sample) as f64) < REACH as f64 * period;
            let drifted =
                [2.0 * at(1.0) - at(2.0), at(1.0).midpoint(at(-1.0))].into_iter().filter(|_| is_near_an_end);
            let expected = drifted.chain([in_other_cycles(&rest, sample, period)]);
            expected.map(|own| (rest[sample] - own).abs()).fold(f64::NAN, f64::min)
        };
        let (floor, cycle) = (FAINT * (dot(&wave, &wave) / samples as f64).sqrt(), period.round() as usize);
        let swing = |sample: usize| {
            let reach = (2.0 * SHIFT * period) as usize;
            let middle = if sample < reach {
                sample + cycle
            } else if sample + reach >= samples {
                sample - cycle
            } else {
                sample
            };
            1.5 * range(&wave[middle - reach..=middle + reach])
        };
        mark(&Vec::from_iter((0..samples).map(size)), (floor, &swing), period, &mut is_odd);
    }
    let mut end = 0;
    let runs = is_odd.chunk_by(|a, b| a == b).filter_map(|run| {
        end += run.len();
        run[0].then(|| end - run.len()..end)
    });
    Ok(runs.collect())
}

/// Of those that are not NaN, if there are any.
fn median(mut values: impl AsMut<[f64]>) -> f64 {
    let (values, mut count) = (values.as_mut(), 0);
    for index in 0..values.len() {
        values[count] = values[index];
        count += usize::from(!values[index].is_nan());
    }
    match &mut values[..count] {
        [] => f64::NAN,
        known => {
            let (below, &mut middle, _) = known.select_nth_unstable_by(count / 2, f64::total_cmp);
            if count % 2 == 1 {
                middle
            } else {
                middle.midpoint(below.iter().copied().fold(f64::MIN, f64::max))
            }
        }
    }
}

fn in_other_cycles(values: &[f64], sample: usize, period: f64) -> f64 {
    let other = |index: usize| {
        let offset = ((index / 2 + 1) as f64 * period + 0.5) as usize;
        values.get([sample.wrapping_sub(offset), sample + offset][index % 2]).map_or(f64::NAN, |own| *own)
    };
    median(std::array::from_fn::<_, { 2 * REACH }, _>(other))
}

/// The trend is a broken line through each cycle's median, or that of three cycles, with Tukey's rule at the ends.
fn remove_trend(values: &mut [f64], period: f64) {
    let (samples, count) = (values.len(), (values.len() as f64 / period) as usize);
    let of_cycle =
        |cycle: usize| median(values[cycle * samples / count..(cycle + 1) * samples / count].to_vec());
    let own: Vec<f64> = (0..count).map(of_cycle).collect();
    let rises: Vec<f64> = own.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (mut levels, usual) = (own.clone(), median(rises.clone()));
    // A slope counts where the cycles agree on it.
    let scatter = median(Vec::from_iter(rises.iter().map(|rise| (rise - usual).abs())));
    let slope = if usual.abs() * (count as f64).sqrt() > 8.0 * scatter { usual } else { 0.0 };
    (1..count - 1).for_each(|cycle| {
        levels[cycle] = median([own[cycle - 1] + slope, own[cycle], own[cycle + 1] - slope])
    });
    for ([end, next, further], outwards) in [([0, 1, 2], -slope), ([count - 1, count - 2, count - 3], slope)]
    {
        levels[end] = median([own[end], levels[next] + outwards, 3.0 * levels[next] - 2.0 * levels[further]]);
    }
    for (sample, value) in values.iter_mut().enumerate() {
        let place = (sample as f64 + 0.5) * count as f64 / samples as f64 - 0.5;
        let before = (place as usize).min(count - 2);
        *value -= levels[before] + (place - before as f64) * (levels[before + 1] - levels[before]);
    }
}

/// Marks the runs of `sizes` that are unusual for the record, for their time, and for their place in the cycle. A season
/// that grows, or a peak that drifts, is therefore no episode; nor is what a small shift would `swing` it by.
fn mark(sizes: &[f64], (floor, swing): (f64, &dyn Fn(usize) -> f64), period: f64, is_odd: &mut [bool]) {
    let (usual, cycle) = (median(sizes.to_vec()).max(floor), period as usize);
    let about = |first: usize| {
        median(Vec::from_iter(
            sizes[first.saturating_sub(REACH * cycle)..].iter().take((2 * REACH + 1) * cycle).copied(),
        ))
    };
    let by_cycle: Vec<_> =
        (0..sizes.len()).step_by(cycle).map(|first| LazyCell::new(move || about(first))).collect();
    let is_over = |sample: usize, limit: f64| {
        sizes[sample] > limit * usual
            && sizes[sample] > limit * *by_cycle[sample / cycle]
            && sizes[sample] > limit / 2.0 * in_other_cycles(sizes, sample, period)
    };
    let marks: Vec<(usize, bool)> =
        (0..sizes.len()).map(|sample| (sample, is_over(sample, LIMITS[1]))).collect();
    let runs = marks.chunk_by(|a, b| a.1 == b.1);
    for run in runs
        .filter(|run| run.iter().any(|own| own.1 && is_over(own.0, LIMITS[0]) && sizes[own.0] > swing(own.0)))
    {
        run.iter().for_each(|own| is_odd[own.0] = true);
    }
}

#[cfg(test)]
mod tests {
    use super::median;

    #[test]
    fn a_median_passes_over_gaps_and_lies_between_two_middles() {
        assert_eq!([median([9.0, f64::NAN, 1.0, 2.0]), median([9.0, 4.0, f64::NAN, 1.0, 2.0])], [2.0, 3.0]);
        assert!(median([f64::NAN]).is_nan());
    }
}
