//! A weight for each sample, which changes only now and then.

use std::ops::Range;

use if_core::numerics::running_sums;

use crate::smoothing::add_interpolated;

#[derive(Clone)]
pub(crate) struct Weights {
    /// Where each run begins, and then the number of samples.
    starts: Vec<usize>,
    values: Vec<f64>,
    /// Of the weights before each start.
    sums: Vec<f64>,
}

impl Weights {
    /// From the end and the weight of each run. There must be a sample.
    pub fn of_runs(runs: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let (mut starts, mut values) = (vec![0], Vec::new());
        for (end, value) in runs {
            match starts.last_mut().expect("it begins with one") {
                last if end <= *last => {}
                last if values.last() == Some(&value) => *last = end,
                _ => {
                    starts.push(end);
                    values.push(value);
                }
            }
        }
        let sums =
            running_sums(starts.windows(2).zip(&values).map(|(run, value)| value * (run[1] - run[0]) as f64));
        Self { starts, values, sums }
    }

    pub fn even(samples: usize) -> Self {
        Self::of_runs([(samples, 1.0)])
    }

    /// One weight in the runs, which are in order, and another between them.
    pub fn in_runs(samples: usize, runs: &[Range<usize>], inside: f64, outside: f64) -> Self {
        let edges = runs.iter().flat_map(|run| [(run.start, outside), (run.end, inside)]);
        Self::of_runs(edges.chain([(samples, outside)]))
    }

    pub fn samples(&self) -> usize {
        self.starts[self.values.len()]
    }

    pub fn runs(&self) -> impl Iterator<Item = (Range<usize>, f64)> {
        self.starts.windows(2).zip(&self.values).map(|(run, &value)| (run[0]..run[1], value))
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self::of_runs(self.runs().map(|(run, value)| (run.end, change(value))))
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut ends = [&self.starts[1..], &other.starts[1..]].concat();
        ends.sort();
        let before = |own: &Self, end: usize| own.values[own.run_at(end as f64 - 0.5)];
        Self::of_runs(ends.into_iter().map(|end| (end, before(self, end) * before(other, end))))
    }

    /// The least weight that this share of the samples do not pass.
    pub fn quantile(&self, share: f64) -> f64 {
        let mut runs: Vec<_> = self.runs().collect();
        runs.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        let mut left = share * self.samples() as f64;
        let mut reached = runs.iter().skip_while(|(run, _)| {
            left -= run.len() as f64;
            left > 0.0
        });
        reached.next().unwrap_or(&runs[runs.len() - 1]).1
    }

    fn run_at(&self, place: f64) -> usize {
        self.starts[1..self.values.len()].partition_point(|&start| start as isize as f64 <= place)
    }

    /// Between two places, of which sample i covers i to i + 1. There is no weight outside the record.
    #[inline]
    pub fn sum(&self, from: f64, to: f64) -> f64 {
        let before = |place: f64| {
            let place = place.clamp(0.0, self.samples() as isize as f64);
            let run = self.run_at(place);
            self.sums[run] + self.values[run] * (place - self.starts[run] as isize as f64)
        };
        (before(to) - before(from)).max(0.0)
    }

    pub fn mean(&self) -> f64 {
        self.sums[self.values.len()] / self.samples() as f64
    }

    /// Over as much of this width about a sample as lies in the record.
    pub fn mean_about(&self, sample: f64, width: f64) -> f64 {
        if let [only] = self.values[..] {
            return only;
        }
        let middle = sample.min(self.samples() as f64 - 1.0) + 0.5;
        let (from, to) = ((middle - width / 2.0).max(0.0), (middle + width / 2.0).min(self.samples() as f64));
        self.sum(from, to) / (to - from)
    }

    /// Adds `scale` times the mean over `width` about each sample.
    pub fn add_means(&self, width: f64, scale: f64, out: &mut [f64]) {
        let (width, step) = (width.max(1.0), ((width / 4.0) as usize).max(1));
        let (reach, mut done) = ((width / 2.0) as usize + 1, 0);
        let add_changing = |samples: Range<usize>, out: &mut [f64]| {
            let points =
                (0..=samples.len().div_ceil(step)).map(|point| (samples.start + point * step) as f64);
            let means: Vec<f64> = points.map(|sample| scale * self.mean_about(sample, width)).collect();
            add_interpolated(&means, step as f64, &mut out[samples]);
        };
        // Most samples are so deep in a run that they see no other.
        for (run, value) in self.runs().filter(|(run, _)| run.len() > 2 * reach) {
            add_changing(done..run.start + reach, out);
            done = run.end - reach;
            out[run.start + reach..done].iter_mut().for_each(|sum| *sum += scale * value);
        }
        add_changing(done..out.len(), out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_those_of_the_samples() {
        let known = Weights::in_runs(10, &[0..1, 4..6], 0.0, 1.0);
        let product = known.times(&Weights::of_runs([(5, 2.0), (8, 3.0), (10, 3.0)]));
        let each: Vec<f64> = (0..10).map(f64::from).map(|t| product.sum(t, t + 1.0)).collect();
        assert_eq!(each, [0.0, 2.0, 2.0, 2.0, 0.0, 0.0, 3.0, 3.0, 3.0, 3.0]);
        assert_eq!((product.sum(-5.0, 1.5), product.mean(), product.quantile(0.5)), (1.0, 1.8, 2.0));
        let mut means = [1.0; 10];
        product.add_means(3.0, 3.0, &mut means);
        assert_eq!(means, [4.0, 5.0, 7.0, 5.0, 3.0, 4.0, 7.0, 10.0, 10.0, 10.0]);
    }
}
