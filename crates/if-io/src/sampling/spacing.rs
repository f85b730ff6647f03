//! Whether times are evenly spaced.

/// How far, in steps, a time may be from the even grid. It allows for calendar months, and is less
/// than a single missing row can hide in.
pub(super) const SLACK: f64 = 0.25;

/// With this many odd steps, and this share of all, they are the rule and not holes in an even record.
const SCATTERED: (usize, f64) = (4, 0.02);

/// The step of some times.
pub struct Spacing {
    /// Negative if time runs backwards. The mean step, or the median if only a few are odd.
    pub step: f64,
    /// `None` if they are even.
    pub uneven: Option<Uneven>,
    /// Whether the times are even, but printed so coarsely that they repeat.
    pub repeats: bool,
}

/// How times are uneven.
pub struct Uneven {
    /// Of odd steps.
    pub count: usize,
    /// Of all steps.
    pub median: f64,
}

/// `None` for fewer than two times, or if most do not advance.
pub fn spacing(times: &[f64]) -> Option<Spacing> {
    let even = |step: f64, repeats: bool| step.is_normal().then_some(Spacing { step, uneven: None, repeats });
    if off_grid(times).is_none() {
        return even(mean_step(times), false);
    }
    if let Some(step) = rounded_step(times) {
        return even(step, steps(times).any(|step| step == 0.0));
    }
    let mut sorted: Vec<f64> = steps(times).collect();
    let middle = sorted.len().checked_sub(1)? / 2;
    let median = *sorted.select_nth_unstable_by(middle, f64::total_cmp).1;
    let is_odd = |step: &f64| (step - median).abs() > SLACK * median.abs();
    let uneven = Uneven { count: steps(times).filter(is_odd).count(), median };
    let is_scattered =
        uneven.count >= SCATTERED.0 && uneven.count as f64 >= SCATTERED.1 * sorted.len() as f64;
    let runs_one_way = steps(times).all(|step| step / median >= 0.0);
    let step = if runs_one_way && (is_scattered || uneven.count == 0) { mean_step(times) } else { median };
    (step.is_normal() && median.is_normal()).then_some(Spacing { step, uneven: Some(uneven), repeats: false })
}

/// Whether the times are as even as their printed digits allow.
pub(super) fn is_even(times: &[f64]) -> bool {
    let step = mean_step(times);
    let is_exact = steps(times).all(|own| (own - step).abs() < 1e-3 * step.abs());
    is_exact || rounded_step(times).is_some() && steps(times).all(|own| own != 0.0)
}

/// Whether the values rise evenly, as an index does.
pub fn is_counter(values: &[f64]) -> bool {
    values.len() >= 4 && mean_step(values) > 0.0 && off_grid(values).is_none()
}

fn steps(times: &[f64]) -> impl Iterator<Item = f64> + Clone {
    times.windows(2).map(|pair| pair[1] - pair[0])
}

fn mean_step(times: &[f64]) -> f64 {
    times.last().map_or(f64::NAN, |last| (last - times[0]) / (times.len() - 1) as f64)
}

fn off_grid(times: &[f64]) -> Option<usize> {
    let step = mean_step(times);
    let on_grid = |row: usize| (times[row] - times[0] - step * row as f64).abs() <= SLACK * step.abs();
    (0..times.len()).find(|&row| !on_grid(row))
}

/// The step of even times that were rounded in print. Their steps then have two sizes, one last digit
/// apart, and they keep within that digit of a line, which absent rows would have to do by design.
fn rounded_step(times: &[f64]) -> Option<f64> {
    let (least, most) =
        steps(times).fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), step| (a.min(step), b.max(step)));
    let digit = 10f64.powf((most - least).log10().round());
    let is_near = |step: f64, size: f64| (step - size).abs() < 0.01 * digit;
    let shorter = steps(times).filter(|&step| is_near(step, least)).count();
    let longer = steps(times).filter(|&step| is_near(step, least + digit)).count();
    let could_be_rows = least.abs().min(most.abs()) < 1.5 * digit;
    if digit > 1.0
        || shorter + longer + 1 != times.len()
        || !is_near(least, (least / digit).round() * digit)
        || could_be_rows && shorter.min(longer) < 3
    {
        return None;
    }
    let mut offsets: Vec<f64> = times.iter().map(|time| time - times[0]).collect();
    let line = if_core::numerics::Line::fitted_to(&offsets);
    line.remove_from(&mut offsets);
    (if_core::numerics::passes::range(&offsets) <= 1.1 * digit).then_some(line.slope)
}
