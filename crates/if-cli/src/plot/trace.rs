//! A row, reduced to what a panel can show.

use std::ops::Range;

use iterfilt::StandardErrors;

/// Pixels across the widest panel of a PNG.
pub const COLUMNS: usize = 1480;

/// The band reaches this many standard errors to each side.
const BAND: f64 = 2.0;

/// Points are shares of the width, and values.
pub struct Trace {
    /// The least and the greatest sample of each pixel column.
    pub points: Vec<(f64, f64)>,
    /// Around the band: along its top, and back along its bottom.
    pub outline: Vec<(f64, f64)>,
    /// The shares of the width, from each side, whose errors are mostly those of guessing past the record.
    pub guessed: [f64; 2],
}

impl Trace {
    /// Of the `shown` samples, counted in real time, of a row that may have its newest first.
    pub fn of(row: &[f64], errors: Option<&StandardErrors>, shown: Range<usize>, is_backwards: bool) -> Self {
        let (count, last) = (shown.len(), (shown.len() - 1).max(1) as f64);
        let place = |index: usize| {
            if is_backwards { row.len() - 1 - shown.start - index } else { shown.start + index }
        };
        let (width, value) = (count.div_ceil(COLUMNS), |index: usize| row[place(index)]);
        let columns = || (0..count).step_by(width).map(|first| first..count.min(first + width));
        let mut indices = vec![0];
        for column in columns() {
            let extreme = |is_beyond: fn(f64, f64) -> bool| {
                column
                    .clone()
                    .fold(column.start, |best, i| if is_beyond(value(i), value(best)) { i } else { best })
            };
            let (low, high) = (extreme(|a, b| a < b), extreme(|a, b| a > b));
            indices.extend([low.min(high), low.max(high)]);
        }
        indices.push(count - 1);
        indices.dedup();
        let mut points: Vec<_> =
            indices.into_iter().map(|index| (index as f64 / last, value(index))).collect();
        points.extend((count == 1).then_some((1.0, value(0))));

        let Some(StandardErrors { values, guessed_ends, .. }) = errors else {
            return Self { points, outline: Vec::new(), guessed: [0.0; 2] };
        };
        let edge = |column: Range<usize>, sign: f64| {
            let reach = column.clone().map(|index| sign * value(index) + BAND * values[place(index)]);
            (
                (column.start + column.end - 1) as f64 / 2.0 / last,
                sign * reach.fold(f64::NEG_INFINITY, f64::max),
            )
        };
        let outline =
            columns().map(|own| edge(own, 1.0)).chain(columns().rev().map(|own| edge(own, -1.0))).collect();
        let (mut ends, hidden) = (*guessed_ends, [shown.start, row.len() - shown.end]);
        if is_backwards {
            ends.reverse();
        }
        let guessed = [0, 1].map(|side| (ends[side].saturating_sub(hidden[side]) as f64 / last).min(1.0));
        Self { points, outline, guessed }
    }

    /// With a margin, and never empty.
    pub fn range(&self) -> (f64, f64) {
        let values = || self.points.iter().chain(&self.outline).map(|point| point.1);
        let (low, high) =
            (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
        let size = low.abs().max(high.abs());
        let margin = if high - low > 1e-12 * size {
            0.08 * (high - low)
        } else if size > 0.0 {
            0.1 * size
        } else {
            1.0
        };
        (low - margin.max(1e-300), high + margin.max(1e-300))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_spike_in_a_million_samples_is_drawn() {
        let mut row = vec![0.0; 1_000_000];
        (row[123_457], row[123_458]) = (5.0, -3.0);
        let trace = Trace::of(&row, None, 0..row.len(), false);
        let values: Vec<f64> = trace.points.iter().map(|point| point.1).collect();
        assert!(values.len() <= 2 * COLUMNS + 2 && values.windows(2).any(|pair| pair == [5.0, -3.0]));
    }

    #[test]
    fn the_band_and_the_shade_follow_real_time_and_the_zoom() {
        let mut errors = StandardErrors::default();
        (errors.values, errors.guessed_ends) = (vec![1.0, 2.0, 3.0, 4.0, 5.0], [1, 3]);
        let trace = Trace::of(&[10.0, 20.0, 30.0, 40.0, 50.0], Some(&errors), 1..4, true);
        assert_eq!(
            trace.outline,
            [(0.0, 48.0), (0.5, 36.0), (1.0, 24.0), (1.0, 16.0), (0.5, 24.0), (0.0, 32.0)]
        );
        assert_eq!(trace.guessed, [1.0, 0.0]);
    }
}
