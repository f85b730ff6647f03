//! What a record's times say: its step, and where each row belongs. They are believed, or refused.

use super::calendar::{Week, in_days, in_months, months_on, without_clock_changes};
use super::grid::{Grid, ON_POINT};
use super::lattice::{Lattice, Steps, distinct};
use super::spacing::{SLACK, Spacing, is_even, spacing};
use super::{DAY, in_a_unit, jitter};
use crate::{Place, Problem, ProblemKind, Reading, Result, Sampling, memory};

/// A grid may have this many times as many points as there are rows. With more, most of what is filtered would be
/// made up, and a wave's place among the rows is in doubt.
const MOST_POINTS: f64 = 4.0;

/// The same for resampling, which asks for that, and so many points more.
const MOST_RESAMPLED: (f64, f64) = (10.0, 1000.0);

/// The times of a record's rows.
pub struct Timeline<'a> {
    /// Finite, and one for each row.
    pub times: &'a [f64],
    /// Theirs; `None` for a clock's seconds.
    pub unit: Option<&'a str>,
    /// If they are dates, the seconds from 1970 to what they count from.
    pub origin: Option<f64>,
    /// The samples, as far as they are at hand.
    pub channels: &'a [&'a [f64]],
    /// Where the times are.
    pub described: Place,
    /// Names the place of a row.
    pub locate: &'a dyn Fn(usize) -> Place,
}

impl Timeline<'_> {
    /// The step, if the times give one, and a grid unless the rows are even as they come.
    ///
    /// # Errors
    /// If a time looks mistyped, two rows at one time differ, or the rows are too sparse.
    pub fn settled(
        &self,
        options: &Reading,
        warnings: &mut Vec<Problem>,
    ) -> Result<(Option<Sampling>, Option<Grid>)> {
        let mut warn = |kind, fault: &str, remedy: &'static str| {
            warnings.push(Problem::new(kind, fault.to_string(), remedy).at([self.described.clone()]));
        };
        let (found, rows) = (spacing(self.times), self.times.len());
        let is_uneven = found.as_ref().map_or(rows > 1, |own| own.uneven.is_some() || own.repeats);
        let is_rounded = || {
            found.as_ref().map_or_else(|| self.are_rounded(), |own| own.repeats && !self.take_turns())
                && (self.times[0] == self.times[rows - 1] || !self.contradictions(self.times).is_empty())
        };
        let (step, grid) = if options.resample && !is_even(self.times) {
            let (grid, averaged) = self.resampled(options.is_as_stored(rows))?;
            if averaged > 0 {
                let fault = format!("{averaged} row(s) have the time of another, and are averaged with it");
                warn(ProblemKind::Assumed, &fault, "if they are of another series, take them out");
            }
            let days = self.origin.and_then(|_| in_days(&grid.times)).and_then(|days| spacing(&days));
            (days.map(|own| own.step * DAY).or(spacing(&grid.times).map(|own| own.step)), Some(grid))
        } else if !is_uneven
            && (options.rate.is_some() || options.unchecked_length.is_some() || !self.has_real_jitter())
        {
            (found.map(|own| own.step), None)
        } else if options.is_as_stored(rows) {
            let fault =
                "the times are uneven, but the rows are taken as evenly spaced, as the stored run took them";
            warn(ProblemKind::UnevenTime, fault, "decompose afresh to go by the times");
            (found.map(|own| own.step), None)
        } else if is_rounded() {
            let (kind, step) = match &found {
                Some(own) => (ProblemKind::Assumed, format!("the step is {}", self.shown(own.step.abs()))),
                None => (ProblemKind::UnknownStep, "periods are in samples".into()),
            };
            let fault = format!("times repeat, and are taken as rounded, so {step}");
            warn(kind, &fault, "for another step, give `rate=`");
            (found.map(|own| own.step), None)
        } else {
            let usual = found.as_ref().and_then(|own| own.uneven.as_ref()).map(|uneven| uneven.median);
            let passed = self
                .origin
                .zip(usual)
                .and_then(|(origin, usual)| without_clock_changes(self.times, origin, usual));
            if let Some((_, row)) = passed {
                let fault = format!(
                    "the local clock changes by an hour at {}, which is allowed for",
                    (self.locate)(row)
                );
                warn(ProblemKind::Assumed, &fault, "");
            }
            self.believed(passed.as_ref().map_or(self.times, |own| &own.0), options.rate.is_some())?
        };
        if step.is_some_and(|step| step < 0.0) {
            let remedy = "the components keep that order, and pictures and phases follow real time";
            warn(ProblemKind::BackwardsTime, "time runs backwards", remedy);
        }
        Ok((step.map(|step| in_a_unit(step.abs(), self.unit)), grid))
    }

    /// For rows that are even but for that.
    fn has_real_jitter(&self) -> bool {
        let (times, count) = (self.times, self.times.len() as f64);
        let lattice = Lattice { first: times[0], last: times[times.len() - 1], count };
        jitter::is_real(times, |row| row, lattice, self.channels) == Some(true)
    }

    /// The step, which is negative if the rows are even and run backwards. A rate that `is_given` overrules times that
    /// lie on no lattice.
    fn believed(&self, times: &[f64], is_given: bool) -> Result<(Option<f64>, Option<Grid>)> {
        let is_even = |own: &Spacing| own.uneven.is_none() && !own.repeats && !self.has_real_jitter();
        if let Some(even) = spacing(times).filter(is_even) {
            return Ok((Some(even.step), None));
        }
        let months = self.origin.and_then(|origin| in_months(times, origin));
        let (day, days) = match self.unit {
            Some("d") => (1.0, in_days(&Vec::from_iter(times.iter().map(|days| days * DAY)))),
            _ => (DAY, self.origin.and_then(|_| in_days(times)).filter(|_| months.is_none())),
        };
        let week = days.as_deref().and_then(Week::of);
        let unit = days.as_ref().map(|_| week.map_or(day, |week| 7.0 * day / week.worked()));
        let worked =
            |days: Vec<f64>| days.into_iter().map(|day| week.map_or(day, |week| week.count(day))).collect();
        let counted = months.or(days.map(worked));
        let (own, rows) = (counted.as_deref().unwrap_or(times), times.len() as f64);
        let (sorted, contradictions) = (distinct(own.iter().copied()), self.contradictions(own));
        if sorted.len() < 2 {
            return Ok((None, None));
        }
        let steps = Steps::of(&sorted);
        let exact = self.lattice_under(own, &sorted, &steps, SLACK);
        if is_given && (exact.is_none() || !contradictions.is_empty()) {
            return Ok((None, None));
        }
        self.refuse_a_slip(own, &sorted, &steps)?;
        if !contradictions.is_empty() {
            return Err(self.refusal_of(&contradictions));
        }
        let lattice = exact.filter(|own| own.count <= MOST_POINTS * rows);
        let order = if_core::numerics::ranking(own);
        let (is_near, lattice) =
            (lattice.is_some(), lattice.unwrap_or_else(|| Lattice::near(&sorted, &steps)));
        let is_real = jitter::is_real(own, |rank| order[rank], lattice, self.channels);
        if is_real == Some(false) && !is_near && lattice.count == rows && order.is_sorted() {
            return Ok((Some((times[times.len() - 1] - times[0]) / (rows - 1.0)), None));
        }
        let slack = if is_near && (is_given || is_real != Some(true)) { SLACK } else { ON_POINT };
        self.refuse_if_sparse(own, &sorted, lattice, MOST_POINTS * rows)?;

        let mut grid = placed(own, lattice, slack, false);
        grid.times = grid.linearly_on_grid(times);
        let mean_step = (grid.times[grid.times.len() - 1] - grid.times[0]) / (lattice.count - 1.0);
        let step = unit.map_or(mean_step, |unit| unit * lattice.step());
        let runs = |by: f64| lattice.count == rows && grid.places.is_sorted_by(|a, b| b - a == by);
        Ok(match [1.0, -1.0].into_iter().find(|&by| runs(by)) {
            Some(direction) => (Some(direction * step), None),
            None => (Some(step), Some(grid)),
        })
    }

    /// In the direction of the rows, with the number of those that are averaged.
    fn resampled(&self, is_as_stored: bool) -> Result<(Grid, usize)> {
        let months = self.origin.and_then(|origin| in_months(self.times, origin));
        let days = self.origin.and_then(|_| in_days(self.times)).filter(|_| months.is_none());
        let own = months.as_deref().or(days.as_deref()).unwrap_or(self.times);
        let (sorted, rows) = (distinct(own.iter().copied()), own.len());
        if sorted.len() < 2 {
            let fault = "all times are the same, so there is nothing to resample";
            return Err(Problem::new(ProblemKind::NotATime, fault, "correct them").with_value(self.times[0]));
        }
        let (steps, most) = (Steps::of(&sorted), MOST_RESAMPLED.0 * rows as f64 + MOST_RESAMPLED.1);
        if !is_as_stored {
            self.refuse_a_slip(own, &sorted, &steps)?;
        }
        // Times that are only written to the second lie on a lattice too.
        let exact = self
            .lattice_under(own, &sorted, &steps, ON_POINT)
            .filter(|own| own.count <= MOST_POINTS * rows as f64 || own.step() > 0.9 * steps.quantile(0.1));
        let lattice = exact.unwrap_or_else(|| Lattice::near(&sorted, &steps));
        self.refuse_if_sparse(own, &sorted, lattice, most)?;
        let is_backwards = 2 * own.windows(2).filter(|pair| pair[1] < pair[0]).count() > rows;
        let mut grid = placed(own, lattice, if exact.is_some() { ON_POINT } else { 0.0 }, is_backwards);
        if let Some(origin) = self.origin.filter(|_| months.is_some()) {
            let date = |months: &f64| {
                months_on(origin + self.times[0], *months).map_or(f64::NAN, |time| time - origin)
            };
            grid.times = grid.times.iter().map(date).collect();
        } else if let Some(days) = &days {
            // Each day keeps the offset of a local clock that the row before it has.
            let offsets: Vec<f64> = self.times.iter().zip(days).map(|(time, day)| time - day * DAY).collect();
            let known = grid.points(&offsets);
            for (index, time) in grid.times.iter_mut().enumerate() {
                *time = *time * DAY + known[known.partition_point(|own| own.0 <= index as f64).max(1) - 1].1;
            }
        }
        Ok((grid, rows - sorted.len()))
    }

    /// Of all rows, or else of those that have a sample: a logger may note events between them.
    fn lattice_under(&self, times: &[f64], sorted: &[f64], steps: &Steps, slack: f64) -> Option<Lattice> {
        let has_sample = |row: &usize| self.channels.iter().any(|own| !own[*row].is_nan());
        let of_samples = || {
            let measured = distinct((0..times.len()).filter(has_sample).map(|row| times[row]));
            (2..sorted.len()).contains(&measured.len()).then_some(())?;
            Some(Lattice::under(&measured, &Steps::of(&measured), slack)?.reaching(times))
        };
        let of_all = Lattice::under(sorted, steps, slack);
        of_all.filter(|own| own.count <= MOST_POINTS * times.len() as f64).or_else(of_samples).or(of_all)
    }

    fn refuse_if_sparse(&self, times: &[f64], sorted: &[f64], lattice: Lattice, most: f64) -> Result<()> {
        if lattice.count <= most {
            return memory::require(64 * lattice.count as usize);
        }
        let widest = sorted.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let row = times.iter().position(|time| widest.is_some_and(|pair| pair[1] == *time)).unwrap_or(0);
        let fault = format!(
            "the rows are too sparse: {} lie among {:.0} usual steps, over the limit of {most:.0}, and the longest gap ends here",
            times.len(),
            lattice.count
        );
        let remedy = "decompose the stretches between long gaps apart; or if the rows are evenly \
                    spaced whatever their times, give `time=none`";
        Err(self.at(row, Problem::new(ProblemKind::OverLimit, fault, remedy).with_value(lattice.count)))
    }

    pub(super) fn at(&self, row: usize, problem: Problem) -> Problem {
        let value = problem.value().map_or_else(|| self.times[row].to_string(), String::from);
        problem.with_value(value).at([(self.locate)(row), self.described.clone()])
    }

    fn shown(&self, step: f64) -> String {
        in_a_unit(step, self.unit).to_string()
    }
}

/// A row within `slack` steps of a point is put on it.
fn placed(times: &[f64], mut lattice: Lattice, slack: f64, is_backwards: bool) -> Grid {
    if is_backwards {
        (lattice.first, lattice.last) = (lattice.last, lattice.first);
    }
    let Lattice { first, last, count } = lattice;
    let place = |&time: &f64| {
        let place = lattice.place(time).clamp(0.0, count - 1.0);
        if lattice.has(time, slack) { place.round() } else { place }
    };
    let points = (0..count as usize).map(|index| first + (last - first) * index as f64 / (count - 1.0));
    Grid { places: times.iter().map(place).collect(), times: points.collect() }
}
