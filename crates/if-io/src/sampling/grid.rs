//! Even times, and where a record's rows lie among them.

use jiff::SignedDuration;

use super::{DAY, moment};
use crate::TimeColumn;

/// A time within this many steps of a point is on it.
pub(super) const ON_POINT: f64 = 0.01;

/// The even times on which a record is decomposed. Only the places are stored.
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    /// Each row's, in steps from the first point. A row that is on a point has a whole number.
    pub(super) places: Vec<f64>,
    /// The points' times, counted as the rows' were.
    pub times: Vec<f64>,
}

impl Grid {
    /// For rows at these places, which an earlier grid has given. `None` if they cannot be such.
    pub fn of_places(places: &[f64]) -> Option<Self> {
        let last = places.iter().copied().fold(0.0, f64::max).ceil();
        let are_sound =
            places.iter().all(|place| *place >= 0.0) && (1.0..=1e3 * places.len() as f64).contains(&last);
        are_sound
            .then(|| Self { places: places.into(), times: (0..=last as usize).map(|at| at as f64).collect() })
    }

    /// Each row's place, in steps from the first point.
    pub fn places(&self) -> &[f64] {
        &self.places
    }

    /// Whether each of these samples that is no gap is on a point.
    pub(crate) fn is_lattice(&self, samples: &[f64]) -> bool {
        self.places.iter().zip(samples).all(|(place, sample)| place.fract() == 0.0 || sample.is_nan())
    }

    /// The places and the values of the samples that are no gaps, in order. Those at one time are averaged.
    pub(crate) fn points(&self, samples: &[f64]) -> Vec<(f64, f64)> {
        let placed = self.places.iter().copied().zip(samples.iter().copied());
        let mut points: Vec<(f64, f64)> = placed.filter(|point| !point.1.is_nan()).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mean =
            |same: &[(f64, f64)]| (same[0].0, same.iter().map(|point| point.1 / same.len() as f64).sum());
        points.chunk_by(|a, b| a.0 == b.0).map(mean).collect()
    }

    /// For points that are all on the grid's. The others are NaN.
    pub(crate) fn values(&self, points: &[(f64, f64)]) -> Vec<f64> {
        let mut values = vec![f64::NAN; self.times.len()];
        points.iter().for_each(|&(place, value)| values[place as usize] = value);
        values
    }

    /// A signal on the grid, at the rows' times.
    pub fn at_rows(&self, even: &[f64]) -> Vec<f64> {
        self.places.iter().map(|&place| crate::repair::between(even, place)).collect()
    }

    /// The same by straight lines, for what changes slowly and must not overshoot, such as an amplitude or an error.
    pub fn linearly_at_rows(&self, even: &[f64]) -> Vec<f64> {
        let value = |place: &f64| match (place.fract(), even.get(*place as usize + 1)) {
            (share @ f64::MIN_POSITIVE.., Some(next)) => (1.0 - share) * even[*place as usize] + share * next,
            _ => even[*place as usize],
        };
        self.places.iter().map(value).collect()
    }

    /// What changes slowly and is known at the rows' times, such as a guide, on the grid.
    pub fn linearly_on_grid(&self, values: &[f64]) -> Vec<f64> {
        let points = self.points(values);
        let value = |index: usize| {
            let after = points.partition_point(|point| point.0 < index as f64);
            match (after.checked_sub(1).map(|before| points[before]), points.get(after)) {
                (Some((from, low)), Some(&(to, high))) => {
                    high - (high - low) * (to - index as f64) / (to - from)
                }
                (before, after) => before.or(after.copied()).map_or(f64::NAN, |point| point.1),
            }
        };
        (0..self.times.len()).map(value).collect()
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
        let labels =
            || self.times.iter().map(|&time| label(time + 4e-10, format).unwrap_or_default()).collect();
        let values = self.times.iter().map(|time| origin + time).collect();
        TimeColumn::new(name, values, is_calendar, is_calendar.then(labels))
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Grid {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.places.serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Grid {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::of_places(&Vec::deserialize(deserializer)?)
            .ok_or_else(|| serde::de::Error::custom("these are no places on a grid"))
    }
}
