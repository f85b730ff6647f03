//! The times of a stream, which are judged one by one as they come.

use super::calendar::{Week, clock_change, in_days};
use super::lattice::{Lattice, Steps};
use super::spacing::{SLACK, is_even};
use super::{DAY, HOUR};
use crate::{Problem, ProblemKind, Result};

/// The rows may run ahead of their times, or lag, by this many steps. It is forgiven at this rate for each row.
const DRIFT: (f64, f64) = (1.5, 0.1);

/// So many samples may always be absent at once, or else this many times as many as have come.
const MOST_ABSENT: (f64, f64) = (1000.0, 3.0);

/// When a sample was taken.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Moment {
    /// In any unit.
    Number(f64),
    /// In seconds since midnight.
    Clock(f64),
    /// In seconds since 1970, with the day first and with the month first.
    Date([f64; 2]),
}

impl Moment {
    /// Under the reading that is nearest to the usual step, or with none gives the shortest.
    fn after(self, before: Self, usual: Option<f64>) -> f64 {
        match (self, before) {
            (Self::Date(now), Self::Date(before)) => {
                let oddness = |step: &f64| {
                    if *step < 0.0 { f64::INFINITY } else { (step - usual.unwrap_or(0.0)).abs() }
                };
                let steps = [0, 1].map(|order| now[order] - before[order]);
                if oddness(&steps[1]) < oddness(&steps[0]) { steps[1] } else { steps[0] }
            }
            // It passes midnight, or if it has only minutes and seconds, the hour.
            (Self::Clock(now), Self::Clock(before)) if before - now > DAY / 2.0 => now - before + DAY,
            (Self::Clock(now), Self::Clock(before)) if before < HOUR && before - now > HOUR / 2.0 => {
                now - before + HOUR
            }
            _ => self.value() - before.value(),
        }
    }

    fn value(self) -> f64 {
        let (Self::Number(value) | Self::Clock(value) | Self::Date([value, _])) = self;
        value
    }
}

/// What a stream knows of its times.
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pace {
    latest: Option<Moment>,
    /// The mean of so many single steps.
    step: Option<f64>,
    steps: f64,
    drift: f64,
    /// If only working days count: those, and how many days have passed.
    week: Option<(Week, f64)>,
    /// Whether a rate has overruled the times.
    is_overruled: bool,
}

impl Pace {
    /// Whether two steps in a row are alike, and so show the usual one.
    pub fn is_shown_by(moments: &[Moment]) -> bool {
        let step = |pair: &[Moment]| pair[1].after(pair[0], None);
        moments.windows(3).any(|own| (step(&own[1..]) - step(own)).abs() <= SLACK * step(own))
    }

    /// With the step of these first times, which are still to be [taken](Self::absent_before).
    pub fn learnt_from(moments: &[Moment]) -> Self {
        let mut times = vec![0.0];
        let passed = |pair: &[Moment]| pair[1].after(pair[0], None).max(0.0);
        moments.windows(2).for_each(|pair| times.push(times[times.len() - 1] + passed(pair)));
        times.dedup();
        if times.len() < 2 {
            return Self::default();
        }
        let steps = Steps::of(&times);
        let step = match is_even(&times) {
            true => times[times.len() - 1] / (times.len() - 1) as f64,
            false => Lattice::under(&times, &steps, SLACK).map_or(steps.quantile(0.5), Lattice::step),
        };
        let days = in_days(&times).filter(|_| matches!(moments[0], Moment::Date(_)));
        let week = days.and_then(|days| Some((Week::of(&days)?, 0.0)));
        Self { step: Some(step), steps: (times.len() - 1) as f64, week, ..Self::default() }
    }

    /// The same, with them taken unchecked.
    pub fn after(moments: &[Moment]) -> Self {
        let mut pace = Self::learnt_from(moments);
        if let Some((_, days)) = &mut pace.week {
            *days = moments.windows(2).map(|pair| (pair[1].after(pair[0], None) / DAY).round()).sum();
        }
        Self { latest: moments.last().copied(), ..pace }
    }

    /// For a stream that has kept only its latest time and its first step.
    pub fn resumed(latest: Option<Moment>, step: Option<f64>) -> Self {
        Self { latest, step: step.filter(|step| *step > 0.0), steps: 1.0, ..Self::default() }
    }

    /// Takes the next time, and says how many samples are absent before it. A rate that is given overrules times that
    /// lie on no lattice, and a stream that fills gaps takes one of any length.
    ///
    /// # Errors
    /// If it is not later than the last, or not by a whole number of steps. Nothing then changes.
    pub fn absent_before(&mut self, now: Moment, has_rate: bool, fills: bool) -> Result<usize> {
        let mut next = Self { latest: Some(now), ..self.clone() };
        let Some(mut step) = self.latest.map(|before| now.after(before, self.step)) else {
            *self = next;
            return Ok(0);
        };
        if let (Moment::Date([date, _]), Some(usual)) = (now, self.step) {
            step -= clock_change(date, step, usual).unwrap_or(0.0);
        }
        if let Some((week, days)) = &mut next.week {
            let before = std::mem::replace(days, *days + (step / DAY).round());
            step =
                if *days > before { DAY * (week.count(*days) - week.count(before)).max(1.0) } else { step };
        }
        let refusal = |fault: &str, remedy: &'static str| {
            Err(Problem::new(ProblemKind::UnevenTime, fault.to_string(), remedy))
        };
        if step < 0.0 {
            let remedy = "give each sample once, with the oldest first; for a clock that has started again, begin a new stream";
            return refusal(
                "is earlier than the last, so the components would have seen their future",
                remedy,
            );
        }
        let usual = self.step.unwrap_or(step);
        let (ratio, count) = (step / usual, (step / usual).round().max(1.0));
        next.drift = (1.0 - DRIFT.1) * self.drift + ratio - count;
        let is_whole = (ratio - count).abs() < if count == 1.0 { 2.0 * SLACK } else { SLACK };
        let is_even = is_whole && next.drift.abs() < DRIFT.0;
        if self.is_overruled || has_rate && !is_even {
            *self = Self { is_overruled: true, drift: 0.0, ..next };
            return Ok(0);
        }
        if !is_even {
            let fault = if step == 0.0 {
                "is that of the last sample"
            } else {
                "is out of step with those before it"
            };
            let remedy = "give one series at even times; or if the samples are evenly spaced whatever their times, give `rate=`";
            return refusal(fault, remedy);
        }
        if count > MOST_ABSENT.0.max(MOST_ABSENT.1 * self.steps) && !fills {
            let remedy = "correct it, or to predict what is absent add `fill=predict`";
            return refusal(&format!("is {count} steps after the last"), remedy);
        }
        if count == 1.0 {
            next.steps += 1.0;
            next.step = Some(usual + (step - usual) / next.steps);
        }
        *self = next;
        Ok(count as usize - 1)
    }
}
