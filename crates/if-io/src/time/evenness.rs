//! How evenly a reading of some times runs.

use if_core::numerics::quantile;

/// Shares of the steps.
pub(super) struct Run {
    /// Those that go the usual way, forwards or backwards.
    pub order: f64,
    /// Those within a quarter of the median, which allows for calendar months.
    pub evenness: f64,
    /// The median's size.
    pub step: f64,
    /// Whether most steps from one date to the next are even, if there are any.
    pub is_even_at_midnight: Option<bool>,
}

impl Run {
    /// Each moment is its date's midnight and its clock, in seconds. `None` for fewer than three.
    pub fn of(moments: &[(f64, f64)]) -> Option<Self> {
        let steps = || {
            moments.windows(2).map(|own| (own[1].0 - own[0].0 + own[1].1 - own[0].1, own[1].0 != own[0].0))
        };
        let median =
            (moments.len() >= 3).then(|| quantile(&mut steps().map(|own| own.0).collect::<Vec<_>>(), 0.5))?;
        let share = |test: &dyn Fn(f64) -> bool| {
            steps().filter(|own| test(own.0)).count() as f64 / steps().len() as f64
        };
        let is_even = |step: f64| (step - median).abs() < 0.25 * median.abs();
        let crossings = || steps().filter(|own| own.1);
        let even = crossings().filter(|own| is_even(own.0)).count();
        Some(Self {
            order: share(&|step| step > 0.0).max(share(&|step| step < 0.0)),
            evenness: share(&is_even),
            step: median.abs(),
            is_even_at_midnight: crossings().next().map(|_| 2 * even > crossings().count()),
        })
    }

    pub fn of_times(times: impl Iterator<Item = f64>) -> Option<Self> {
        Self::of(&times.map(|time| (0.0, time)).collect::<Vec<_>>())
    }
}
