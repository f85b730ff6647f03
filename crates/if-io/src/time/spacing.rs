//! Whether times are evenly spaced.

/// How far, in steps, a time may be from the even grid. It allows for calendar months and for
/// times rounded in print, and is less than a single missing row can hide in.
const SLACK: f64 = 0.25;

pub(super) struct Spacing {
    /// The mean step if even, else the median. Negative if time runs backwards.
    pub step: f64,
    /// The first row that is out of step, and the number of odd steps.
    pub uneven: Option<(usize, usize)>,
}

/// `None` for fewer than two times, or if most do not advance.
pub(super) fn spacing(times: &[f64]) -> Option<Spacing> {
    let (step, uneven) = match off_grid(times) {
        None => (mean_step(times), None),
        Some(drifted) => {
            let steps = || times.windows(2).map(|pair| pair[1] - pair[0]);
            let mut sorted: Vec<f64> = steps().collect();
            let middle = sorted.len().checked_sub(1)? / 2;
            let median = *sorted.select_nth_unstable_by(middle, f64::total_cmp).1;
            let odd = |step: &f64| (step - median).abs() > SLACK * median.abs();
            let first = steps().position(|step| odd(&step)).map_or(drifted, |before| before + 1);
            (median, Some((first, steps().filter(odd).count())))
        }
    };
    step.is_normal().then_some(Spacing { step, uneven })
}

/// Whether the values rise evenly, as an index does.
pub(crate) fn is_counter(values: &[f64]) -> bool {
    values.len() >= 4 && mean_step(values) > 0.0 && off_grid(values).is_none()
}

fn mean_step(times: &[f64]) -> f64 {
    times.last().map_or(f64::NAN, |last| (last - times[0]) / (times.len() - 1) as f64)
}

fn off_grid(times: &[f64]) -> Option<usize> {
    let step = mean_step(times);
    let on_grid = |row: usize| (times[row] - times[0] - step * row as f64).abs() <= SLACK * step.abs();
    (0..times.len()).find(|&row| !on_grid(row))
}
