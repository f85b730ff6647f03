//! Finds the even times that some rows lie on, or near.

use super::grid::ON_POINT;

/// The different times, in order.
pub(super) fn distinct(times: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sorted: Vec<f64> = times.collect();
    sorted.sort_by(f64::total_cmp);
    sorted.dedup();
    sorted
}

/// The steps between different times, from the shortest to the longest.
pub(super) struct Steps(Vec<f64>);

impl Steps {
    /// There must be two times.
    pub fn of(sorted: &[f64]) -> Self {
        let mut steps: Vec<f64> = sorted.windows(2).map(|pair| pair[1] - pair[0]).collect();
        steps.sort_by(f64::total_cmp);
        Self(steps)
    }

    pub fn quantile(&self, share: f64) -> f64 {
        self.0[(share * (self.0.len() - 1) as f64) as usize]
    }

    pub fn second_longest(&self) -> f64 {
        self.0[self.0.len().saturating_sub(2)]
    }

    /// How many steps of about this size there are in all.
    fn count_of(&self, rough: f64) -> f64 {
        let single = &self.0[self.0.partition_point(|&step| step < 0.5 * rough)
            ..self.0.partition_point(|&step| step < 1.5 * rough)];
        // A long gap magnifies any error in the step.
        let mean = single.iter().sum::<f64>() / single.len() as f64;
        self.0.iter().map(|step| (step / mean).round().max(1.0)).sum()
    }
}

/// Evenly spaced times.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    pub first: f64,
    pub last: f64,
    pub count: f64,
}

impl Lattice {
    fn over(sorted: &[f64], count: f64) -> Self {
        Self { first: sorted[0], last: sorted[sorted.len() - 1], count }
    }

    pub fn step(self) -> f64 {
        (self.last - self.first) / (self.count - 1.0)
    }

    pub fn place(self, time: f64) -> f64 {
        (time - self.first) / self.step()
    }

    pub fn has(self, time: f64, slack: f64) -> bool {
        (self.place(time) - self.place(time).round()).abs() < slack
    }

    /// The coarsest on which each of these different times has a point of its own, within so many steps.
    pub fn under(sorted: &[f64], steps: &Steps, slack: f64) -> Option<Self> {
        let holds = |own: &Self| {
            sorted.iter().all(|&time| own.has(time, slack))
                && sorted.is_sorted_by(|&a, &b| own.place(a).round() < own.place(b).round())
        };
        let at = |share: f64| Self::over(sorted, steps.count_of(steps.quantile(share)) + 1.0);
        [0.5, 0.1, 0.0].into_iter().map(at).find(holds)
    }

    /// For times that lie on none: a point for each if they only jitter, or else as many as the usual step gives.
    pub fn near(sorted: &[f64], steps: &Steps) -> Self {
        let each = Self::over(sorted, sorted.len() as f64);
        if sorted.iter().zip(0..).all(|(&time, row)| (each.place(time) - f64::from(row)).abs() < 1.0) {
            return each;
        }
        Self::over(sorted, ((each.last - each.first) / steps.quantile(0.5)).round() + 1.0)
    }

    /// Lengthened to any of these times that lie on it.
    pub fn reaching(self, times: &[f64]) -> Self {
        let places =
            times.iter().filter(|&&time| self.has(time, ON_POINT)).map(|&time| self.place(time).round());
        let (low, high) =
            places.fold((0.0, self.count - 1.0), |(low, high), own| (own.min(low), own.max(high)));
        Self {
            first: self.first + low * self.step(),
            last: self.last + (high + 1.0 - self.count) * self.step(),
            count: high - low + 1.0,
        }
    }
}
