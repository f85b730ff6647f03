//! The samples that a model cannot account for.

use std::ops::Range;

use crate::repair::model::Model;

pub(crate) const LONGEST: usize = 3;

/// In deviations of the model's errors: a spike, over the whole block and over its own surroundings; and what it may leave.
const SURPRISE: (f64, f64, f64) = (6.0, 5.0, 3.5);

/// Or it may leave this share of itself.
const LEFT: f64 = 0.12;

/// Its surroundings reach this far.
pub(crate) const NEARBY: usize = 32;

#[derive(Clone)]
pub(crate) struct Outlier {
    pub run: Range<usize>,
    /// What each of its samples has too much.
    pub excess: Vec<f64>,
    /// In the units of the errors.
    pub surprise: f64,
}

impl Outlier {
    pub fn height(&self) -> f64 {
        self.excess.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
    }
}

/// How unlikely each sample is, given all others.
pub(crate) struct Errors<'a> {
    model: &'a Model,
    /// Q times the samples.
    pulls: Vec<f64>,
    scales: Vec<f64>,
}

impl<'a> Errors<'a> {
    pub fn of(model: &'a Model, values: &[f64]) -> Self {
        let pulls = (0..values.len()).map(|index| model.pull(values, index)).collect();
        Self {
            model,
            pulls,
            scales: (0..values.len()).map(|index| model.entry(index, index).sqrt().recip()).collect(),
        }
    }

    fn at(&self, index: usize) -> f64 {
        (self.pulls[index] * self.scales[index]).abs()
    }

    pub fn all(&self, indices: Range<usize>) -> impl Iterator<Item = f64> {
        indices.map(|index| self.at(index))
    }

    fn remove(&mut self, Outlier { run, excess, .. }: &Outlier, sign: f64) {
        for (index, excess) in run.clone().zip(excess) {
            self.model
                .reach(index)
                .for_each(|other| self.pulls[other] -= sign * excess * self.model.entry(other, index));
        }
    }

    /// Of these sets of rising indices, the one whose replacement explains most, as runs.
    fn best(&self, sets: impl Iterator<Item = Vec<usize>>) -> Vec<Outlier> {
        let solved = |indices: Vec<usize>| {
            let pulls: Vec<f64> =
                indices.iter().map(|&index| self.pulls.get(index).copied()).collect::<Option<_>>()?;
            let mut excess = pulls.clone();
            self.model.solve(&indices, &mut excess);
            Some((
                if_core::numerics::dot(&excess, &pulls),
                indices.into_iter().zip(excess).collect::<Vec<_>>(),
            ))
        };
        let (_, best) = sets.filter_map(solved).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let outlier = |run: &[(usize, f64)]| Outlier {
            run: run[0].0..run[0].0 + run.len(),
            excess: run.iter().map(|sample| sample.1).collect(),
            surprise: match run {
                [(index, excess)] => (excess / self.scales[*index]).abs(),
                _ => self.all(run[0].0..run[0].0 + run.len()).fold(0.0, f64::max),
            },
        };
        best.chunk_by(|a, b| a.0 + 1 == b.0).map(outlier).collect()
    }

    /// From the largest down. `accepted` may turn one down.
    pub fn take_outliers(
        &mut self,
        deviation: f64,
        accepted: &dyn Fn(Outlier) -> Option<Outlier>,
    ) -> Vec<Outlier> {
        let count = self.pulls.len();
        let mut suspects: Vec<usize> =
            (0..count).filter(|&index| self.at(index) > SURPRISE.0 * deviation).collect();
        suspects.sort_by(|&a, &b| self.at(b).total_cmp(&self.at(a)));
        let (mut found, mut is_tried) = (Vec::new(), vec![false; count]);
        for index in suspects {
            let (size, reach) = (self.at(index), self.model.reach(index));
            if is_tried[index] || size <= SURPRISE.0 * deviation {
                continue;
            }
            is_tried[around(index, LONGEST, count)].fill(true);
            // Two spikes within the model's reach disturb each other's errors, and are solved for together.
            let pairs = around(index, 1, count).flat_map(|one| {
                reach
                    .clone()
                    .filter(move |&other| other != one)
                    .map(move |other| vec![one.min(other), one.max(other)])
            });
            let run = |length: usize| {
                self.best(
                    (index.saturating_sub(length)..=index + 1).map(|first| (first..first + length).collect()),
                )
            };
            let (near, wide) = (around(index, LONGEST + 1, count), reach.clone());
            let mut guesses = vec![(run(1), wide.clone(), LEFT / 10.0), (self.best(pairs), wide, LEFT)];
            guesses.extend((1..=LONGEST).map(|length| (run(length), near.clone(), LEFT)));
            for (guess, checked, share) in guesses {
                guess.iter().for_each(|own| self.remove(own, 1.0));
                let left = self.all(checked).fold(0.0, f64::max);
                let least = (SURPRISE.1 * quantile(self.all(around(index, NEARBY, count)), 0.5) / 0.6745)
                    .max(SURPRISE.0 * deviation);
                let is_isolated = left < (SURPRISE.2 * deviation).max(share * size)
                    && guess.iter().all(|own| own.surprise > least);
                if is_isolated && guess.iter().all(|own| accepted(own.clone()).is_some()) {
                    found.extend(guess);
                    break;
                }
                guess.iter().for_each(|own| self.remove(own, -1.0));
            }
        }
        // Solved for all together, a sample that only made up for a neighbour has nothing too much.
        found.iter().for_each(|own| self.remove(own, -1.0));
        let indices: std::collections::BTreeSet<usize> =
            found.iter().flat_map(|own| own.run.clone()).collect();
        let mut found = self.best([indices.into_iter().collect()].into_iter());
        found.retain(|own| own.surprise > SURPRISE.1 * deviation && accepted(own.clone()).is_some());
        found.iter().for_each(|own| self.remove(own, 1.0));
        found.into_iter().filter_map(accepted).collect()
    }
}

pub(crate) fn around(index: usize, reach: usize, count: usize) -> Range<usize> {
    index.saturating_sub(reach).min(count)..count.min(index + reach + 1)
}

pub(crate) fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let rank = (share * values.len().saturating_sub(1) as f64) as usize;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(rank, f64::total_cmp).1 }
}
