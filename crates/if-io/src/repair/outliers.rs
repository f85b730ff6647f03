//! Finds spikes, and jumps, which are spikes among the differences.
//!
//! A spike is up to three samples that a model of their neighbours finds very unlikely, and whose
//! replacement leaves nothing unlikely behind. What comes often, at a steady beat, or again and again in the
//! same shape, is the signal's nature.

use std::ops::Range;

use if_core::numerics::{is_abandoned, map_tasks};

use crate::repair::errors::{Errors, LONGEST, NEARBY, Outlier, around, quantile};
use crate::repair::model::{Frame, Model};
use crate::repair::recurrence::recurs;
use crate::repair::{is_within, predict, runs};

const BLOCK: usize = 8192;
const MARGIN: usize = 256;
const ROUNDS: usize = 4;
const NOISE_FLOOR: f64 = 1e-6;

/// It must be this many times the error that one sample in a hundred reaches.
const OVER_COMMON: f64 = 2.2;

/// A jump must be this share of the signal's swing around it.
const LEAST_JUMP: f64 = 0.1;

/// A rise is the signal's own if it goes on and turns back within so many samples, by this share of its size. Both were
/// chosen on made pulses that rise in 2 to 6 samples, where 12 to 24 samples do nearly as well.
const AFTERMATH: usize = 20;
const FURTHER: f64 = 0.1;

/// A jump's size is averaged over about this many samples, so its model has a higher order.
const ORDERS: (usize, usize) = (16, 48);

/// The runs of samples that are isolated outliers. Reports before format 3 spare no shape that recurs.
pub fn find_spikes(samples: &[f64], spares_recurring: bool) -> Vec<Range<usize>> {
    let steps = differences(samples);
    let sizes = || steps.iter().map(|step| step.abs());
    let least = sizes().filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min);
    // The flicker of a last digit is no spike.
    let digit =
        if sizes().filter(|size| (size / least - 1.0).abs() < 0.01).count() > 16 { least } else { 0.0 };
    let stands_out = |own: &Outlier| {
        let (before, after) =
            (own.run.start.checked_sub(1).map(|index| samples[index]), samples.get(own.run.end));
        let across = before.zip(after).map_or(0.0, |(before, after)| (after - before).abs());
        own.height().abs() > (2.0 * spread(&steps, own.run.start)).max(0.75 * across).max(1.5 * digit)
    };
    let all = outliers(samples, ORDERS.0, &stands_out);
    let is_glitch = |own: &Outlier| !spares_recurring || is_abandoned() || !recurs(samples, own);
    let verdicts = map_tasks(samples.len() > BLOCK, &all, is_glitch);
    let found: Vec<_> =
        all.iter().zip(verdicts).filter_map(|(own, is_glitch)| is_glitch.then_some(own)).collect();
    let is_spike = |index: usize| {
        found
            .get(found.partition_point(|own| own.run.end <= index))
            .is_some_and(|own| own.run.contains(&index))
    };
    runs(samples.len(), is_spike)
}

/// The first sample after each shift of level. Reports before format 4 spare no rise that goes on.
pub fn find_jumps(samples: &[f64], spares_rises: bool) -> Vec<usize> {
    let steps = differences(samples);
    let stands_out = |own: &Outlier| {
        let (size, near) =
            (own.excess.iter().sum::<f64>().abs(), around(own.run.start, 8 * NEARBY, samples.len()));
        let swing = 2.0 * Frame::of_samples(&samples[near], |_| true).0.unit;
        // A spike goes up and comes down again, and at an end it cannot be told from a jump.
        size > 0.5 * own.excess.iter().map(|excess| excess.abs()).sum::<f64>()
            && size > spread(&steps, own.run.start).max(LEAST_JUMP * swing)
            && own.run.start >= LONGEST
            && own.run.end + LONGEST <= steps.len()
    };
    let found = outliers(&steps, ORDERS.1, &stands_out);
    let (is_rise, mut jumps) = (rises(&steps, &found), Vec::new());
    for (own, _) in found.iter().zip(is_rise).filter(|own| !(spares_rises && own.1)) {
        let counts = |(_, excess): &(usize, &f64)| **excess / own.height() > 0.15;
        jumps.extend(own.run.clone().zip(&own.excess).filter(counts).map(|(step, _)| step + 1));
    }
    jumps.dedup();
    jumps
}

/// Which of those `found` are fast rises. After a jump the signal goes its way; after a rise it bends over. Noise hides that
/// in any one, so those of about one size are judged together.
fn rises(steps: &[f64], found: &[Outlier]) -> Vec<bool> {
    let mut rest = steps.to_vec();
    let excesses = found.iter().flat_map(|own| own.run.clone().zip(&own.excess));
    excesses.for_each(|(step, excess)| rest[step] -= excess);
    let bend = |first: usize| {
        let after = &rest[first..rest.len().min(first + AFTERMATH)];
        after.iter().take(LONGEST).sum::<f64>()
            - after.iter().sum::<f64>() * LONGEST as f64 / after.len() as f64
    };
    let size = |own: &Outlier| own.excess.iter().sum::<f64>();
    let is_rise = |(rank, own): (usize, &Outlier)| {
        let near = found[around(rank, NEARBY, found.len())].iter();
        let alike = near.filter(|other| (0.5..2.0).contains(&(size(other) / size(own))));
        let bends: Vec<f64> = alike.map(|other| bend(other.run.end) / size(other)).collect();
        let usual = quantile(around(own.run.end, 8 * NEARBY, rest.len()).map(|first| bend(first).abs()), 0.5);
        let chance = 3.0 * usual / size(own).abs() / (bends.len() as f64).sqrt();
        quantile(bends.into_iter(), 0.5) > FURTHER + chance
    };
    found.iter().enumerate().map(is_rise).collect()
}

/// By how much the level shifts before each of these rising samples. `gaps` have been filled by a
/// guess; a jump in one is as large as the two sides are apart.
pub fn jump_sizes(samples: &[f64], jumps: &[usize], gaps: &[Range<usize>]) -> Vec<f64> {
    let steps = differences(samples);
    let doubt = |&jump: &usize| {
        let gap = gaps.get(gaps.partition_point(|gap| gap.end < jump)).filter(|gap| gap.start <= jump);
        gap.map_or(jump - 1..jump, |gap| gap.start.max(1) - 1..gap.end.min(steps.len()))
    };
    let (doubts, mut expected) = (jumps.iter().map(doubt).collect::<Vec<_>>(), steps.clone());
    let is_doubted = is_within(&doubts);
    predict(&mut expected, &runs(steps.len(), is_doubted));
    let size = |own: &Range<usize>| {
        let sharing = doubts.partition_point(|other| other.end <= own.end)
            - doubts.partition_point(|other| other.end < own.end);
        own.clone().map(|step| steps[step] - expected[step]).sum::<f64>() / sharing as f64
    };
    doubts.iter().map(size).collect()
}

fn differences(samples: &[f64]) -> Vec<f64> {
    samples.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// How far the steps near this one usually are from their middle.
fn spread(steps: &[f64], index: usize) -> f64 {
    let near = &steps[around(index, NEARBY, steps.len())];
    let middle = quantile(near.iter().copied(), 0.5);
    quantile(near.iter().map(|step| (step - middle).abs()), 0.5)
}

/// In order, block by block.
fn outliers(values: &[f64], order: usize, stands_out: &(dyn Fn(&Outlier) -> bool + Sync)) -> Vec<Outlier> {
    let length = values.len().div_ceil(values.len().div_ceil(BLOCK).max(1)).max(1);
    let block = |first: usize| {
        let seen = first.saturating_sub(MARGIN)..values.len().min(first + length + MARGIN);
        let mut found = in_block(values[seen.clone()].to_vec(), seen.start, order, stands_out);
        found.retain(|own| (first..first + length).contains(&own.run.start));
        found
    };
    map_tasks(values.len() > BLOCK, (0..values.len()).step_by(length).collect::<Vec<_>>(), block)
        .into_iter()
        .flatten()
        .collect()
}

/// The outliers spoil the first model, so it is fitted again without those that it has shown.
fn in_block(
    original: Vec<f64>,
    start: usize,
    order: usize,
    stands_out: &dyn Fn(&Outlier) -> bool,
) -> Vec<Outlier> {
    let (mut cleaned, mut found, mut common) = (original.clone(), Vec::<Outlier>::new(), 0.0);
    for _ in (0..ROUNDS).take_while(|_| !is_abandoned()) {
        let (frame, values) = Frame::of_samples(&cleaned, |_| true);
        let model = Model::fitted(&values, vec![1.0; values.len()], order, NOISE_FLOOR);
        let deviation = (quantile(Errors::of(&model, &values).all(0..values.len()), 0.5) / 0.6745).max(1e-9);
        let earlier: Vec<_> = found.iter().map(|own| own.run.clone()).collect();
        // Each round judges the samples as they came.
        let mut errors = Errors::of(
            &model,
            &original
                .iter()
                .enumerate()
                .map(|(index, &value)| frame.inward(index as f64, value))
                .collect::<Vec<_>>(),
        );
        found = errors.take_outliers(deviation, &|own| {
            let excess = own.excess.iter().map(|excess| excess * frame.unit).collect();
            Some(Outlier { run: own.run.start + start..own.run.end + start, excess, ..own })
                .filter(stands_out)
        });
        common = quantile(errors.all(0..values.len()), if values.len() < 2000 { 0.98 } else { 0.99 });
        found.sort_by_key(|own| own.run.start);
        if found.iter().map(|own| &own.run).eq(&earlier) {
            break;
        }
        cleaned.copy_from_slice(&original);
        found
            .iter()
            .flat_map(|own| own.run.clone().zip(&own.excess))
            .for_each(|(index, excess)| cleaned[index - start] -= excess);
    }
    found.retain(|own| own.surprise > OVER_COMMON * common);
    if is_a_beat(&found) { Vec::new() } else { found }
}

/// Whether most are about as far apart, and as high, as each other.
fn is_a_beat(found: &[Outlier]) -> bool {
    let are_alike = |values: Vec<f64>| {
        let middle = quantile(values.iter().copied(), 0.5);
        quantile(values.iter().map(|value| (value / middle - 1.0).abs()), 0.75) < 0.2
    };
    found.len() >= 8
        && are_alike(found.windows(2).map(|pair| (pair[1].run.start - pair[0].run.start) as f64).collect())
        && are_alike(found.iter().map(|own| own.height().abs()).collect())
}
