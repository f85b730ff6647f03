//! An even grid for uneven times.

use jiff::{SignedDuration, Span};

use super::spacing::is_even;
use super::{DAY, moment};
use crate::{Labels, Problem, ProblemKind, Result, TimeColumn, memory};

/// The grid may have this many times as many points as there are rows, and this many more.
const MOST_POINTS: (usize, usize) = (10, 1000);

/// A time within this many steps of a point is on it.
const ON_POINT: f64 = 0.01;

/// Even times from the first to the last, in the direction of the rows.
pub struct Grid {
    /// Each row's, in steps from the first point.
    places: Vec<f64>,
    /// The points' times, counted as the rows' were.
    pub times: Vec<f64>,
}

impl Grid {
    /// `None` if the times are even already. If they are seconds from the date `origin`, steps of
    /// about a month or more are calendar months.
    ///
    /// # Errors
    /// If the grid would be far larger than the data.
    pub fn of(times: &[f64], origin: Option<f64>) -> Result<Option<Self>> {
        if is_even(times) {
            return Ok(None);
        }
        let months = origin.and_then(|origin| in_months(times, origin));
        let own = months.as_deref().unwrap_or(times);
        let mut sorted = own.to_vec();
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
        let [low, .., high] = sorted[..] else {
            return Err(Problem::new(
                ProblemKind::NotATime,
                "all times are the same, so there is nothing to resample",
                "correct them",
            )
            .with_value(times[0]));
        };
        let count = point_count(&sorted);
        if count > (MOST_POINTS.0 * times.len() + MOST_POINTS.1) as f64 {
            let (rows, most) = (times.len(), MOST_POINTS.0);
            let fault = format!(
                "an even grid at the usual step would have {count:.0} points for {rows} rows, over the limit of {most} times as many"
            );
            let remedy = "look for a wrong time, or decompose the stretches between the long gaps apart";
            return Err(Problem::new(ProblemKind::OverLimit, fault, remedy).with_value(count));
        }
        memory::require(64 * count as usize)?;
        let is_backwards = 2 * own.windows(2).filter(|pair| pair[1] < pair[0]).count() > own.len();
        let (first, last) = if is_backwards { (high, low) } else { (low, high) };
        let step = (last - first) / (count - 1.0);
        let points = (0..count as usize).map(|index| first + (last - first) * index as f64 / (count - 1.0));
        let times = match origin.filter(|_| months.is_some()) {
            Some(origin) => points
                .map(|months| months_on(origin + times[0], months).map_or(f64::NAN, |time| time - origin))
                .collect(),
            None => points.collect(),
        };
        Ok(Some(Self { places: own.iter().map(|time| (time - first) / step).collect(), times }))
    }

    /// Whether every row is on a point.
    pub(crate) fn is_lattice(&self) -> bool {
        self.places.iter().all(|place| (place - place.round()).abs() < ON_POINT)
    }

    /// The places and the values of the samples that are no gaps, in order. Those at one time are averaged.
    pub(crate) fn points(&self, samples: &[f64]) -> Vec<(f64, f64)> {
        let is_on_points = self.is_lattice();
        let placed = self.places.iter().map(|&place| if is_on_points { place.round() } else { place });
        let mut points: Vec<(f64, f64)> =
            placed.zip(samples.iter().copied()).filter(|point| !point.1.is_nan()).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mean =
            |same: &[(f64, f64)]| (same[0].0, same.iter().map(|point| point.1 / same.len() as f64).sum());
        points.chunk_by(|a, b| a.0 == b.0).map(mean).collect()
    }

    /// With NaN for gaps.
    pub(crate) fn values(&self, points: &[(f64, f64)]) -> Vec<f64> {
        if !self.is_lattice() {
            return if_repair::onto_grid(points, self.times.len());
        }
        let mut values = vec![f64::NAN; self.times.len()];
        points.iter().for_each(|&(place, value)| values[place as usize] = value);
        values
    }

    /// The points as a column, counted from `origin`. Dates are written in ISO 8601.
    pub fn column(&self, name: String, origin: f64, is_calendar: bool) -> TimeColumn {
        let label = |time: f64, format: &str| {
            let nanoseconds = SignedDuration::from_nanos(((time - time.floor()) * 1e9).round() as i64);
            Some(moment(origin + time.floor())?.checked_add(nanoseconds).ok()?.strftime(format).to_string())
        };
        let are_multiples = |unit: f64| {
            self.times.iter().all(|time| (time / unit - (time / unit).round()).abs() * unit < 1e-8)
        };
        let formats = [(DAY, "%F"), (1.0, "%F %T"), (1e-3, "%F %T%.3f")];
        let finest = if (self.times[1] - self.times[0]).abs() < 1e-4 { "%F %T%.9f" } else { "%F %T%.6f" };
        let format =
            formats.into_iter().find(|&(unit, _)| are_multiples(unit)).map_or(finest, |(_, format)| format);
        let mut labels = Labels::default();
        self.times
            .iter()
            .filter(|_| is_calendar)
            .for_each(|&time| labels.push(&label(time + 4e-10, format).unwrap_or_default()));
        let values = self.times.iter().map(|time| origin + time).collect();
        TimeColumn::new(name, values, is_calendar, is_calendar.then_some(labels))
    }
}

/// For different times in order: that of the lattice that they lie on, or one for each if they only
/// jitter, or else as many as the usual step gives.
fn point_count(sorted: &[f64]) -> f64 {
    let (span, rows) = (sorted[sorted.len() - 1] - sorted[0], sorted.len() as f64);
    let mut steps: Vec<f64> = sorted.windows(2).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_by(f64::total_cmp);
    let count_at = |share: f64| (span / steps[(share * (steps.len() - 1) as f64) as usize]).round() + 1.0;
    let places = |count: f64| sorted.iter().map(move |time| (time - sorted[0]) / span * (count - 1.0));
    match count_at(0.1) {
        count if places(count).all(|place| (place - place.round()).abs() < ON_POINT) => count,
        _ if places(rows).zip(0..).all(|(place, row)| (place - f64::from(row)).abs() < 1.0) => rows,
        _ => count_at(0.5),
    }
}

/// Whole months from the first, if all fall on about the same day of their month.
fn in_months(times: &[f64], origin: f64) -> Option<Vec<f64>> {
    let months = |time: &f64| {
        let count = ((time - times[0]) / (30.436_875 * DAY)).round();
        ((months_on(origin + times[0], count)? - origin - time).abs() <= 3.0 * DAY).then_some(count)
    };
    let all: Vec<f64> = times.iter().map(months).collect::<Option<_>>()?;
    (2 * all.windows(2).filter(|pair| pair[0] != pair[1]).count() >= all.len()).then_some(all)
}

/// The last day of a month goes to the last day of another.
fn months_on(seconds: f64, months: f64) -> Option<f64> {
    let start = moment(seconds)?;
    let later = start.checked_add(Span::new().try_months(months.round() as i64).ok()?).ok()?;
    let later = if start.day() == start.days_in_month() { later.last_of_month() } else { later };
    Some(super::seconds(later))
}
