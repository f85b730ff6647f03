//! From the user's periods to samples.

use if_core::curves::check_seasons;
use if_io::hints::{any, named};
use if_io::sampling::{YEAR, seconds_in, year_of};
use if_io::{Problem, ProblemKind, Result, phrase, quoted};

use crate::Record;

/// A measured step is not exact, and months differ in length. So a period is taken as whole if that shifts the last
/// cycle by less than this many samples.
const LEAST_SHIFT: f64 = 0.1;

/// What is known of a record's time.
#[derive(Debug, Clone, Copy)]
pub struct Timebase {
    /// Between samples, in the unit of periods.
    pub step: f64,
    /// The same in seconds.
    pub seconds: Option<f64>,
    /// In seconds. A model's may have 360 days.
    pub year: f64,
    /// The record's length.
    pub samples: Option<usize>,
}

impl Timebase {
    /// In the record's own unit.
    pub fn of(record: &Record) -> Self {
        let (step, unit) = record.step_and_unit();
        let year = record.time().and_then(|time| time.calendar.as_deref()).map_or(YEAR, year_of);
        Self {
            step,
            seconds: seconds_in(unit).map(|size| step * size),
            year,
            samples: Some(record.even().samples()),
        }
    }

    /// For samples that are yet to come.
    pub fn of_step(step: f64) -> Self {
        Self { step, seconds: None, year: YEAR, samples: None }
    }

    /// Checked periods in samples.
    pub fn seasons(self, periods: &[impl AsRef<str>]) -> Result<Vec<f64>> {
        let all = periods.iter().map(|text| self.in_samples(text.as_ref())).collect::<Result<Vec<_>>>()?;
        check_seasons(&all, self.samples).map_err(|(index, rule)| {
            let (text, length) = (periods[index].as_ref().trim(), all[index] as f32);
            let value =
                if text.parse() == Ok(length) { text.into() } else { format!("{text} ({length} samples)") };
            Problem::new(
                ProblemKind::BadOption,
                phrase!["a period of ", named("seasons"), format!(" is {value}")],
                format!("it must be {rule}"),
            )
            .with_value(text)
        })?;
        Ok(all)
    }

    fn in_samples(self, text: &str) -> Result<f64> {
        let (size, step) = match (parse_period(text)?, self.seconds) {
            ((size, None), _) if self.step == 1.0 => return Ok(size),
            ((size, None), _) => (size, self.step),
            ((size, Some(unit)), Some(step)) if unit < YEAR / 12.0 => (size * unit, step),
            ((size, Some(unit)), Some(step)) => (size * unit / YEAR * self.year, step),
            _ => {
                let fault = phrase![
                    named("seasons"),
                    format!(" has {}, but the time has no dates or unit", quoted(text))
                ];
                let remedy = phrase!["give the period as a number, or the dates with ", any("time")];
                return Err(Problem::new(ProblemKind::BadOption, fault, remedy).with_value(text));
            }
        };
        let (period, cycles) =
            (size / step, self.samples.map_or(1e6, |samples| samples as f64 * step / size));
        Ok(if (period - period.round()).abs() * cycles.max(2.0) < LEAST_SHIFT {
            period.round()
        } else {
            period
        })
    }
}

/// A number, and the seconds in its unit if it has one.
pub(crate) fn parse_period(text: &str) -> Result<(f64, Option<f64>)> {
    let word = text.trim().to_lowercase();
    let with_unit = || {
        let (number, unit) = word.split_at(word.trim_end_matches(char::is_alphabetic).len());
        Some((if number.is_empty() { 1.0 } else { number.trim().parse().ok()? }, Some(seconds_in(unit)?)))
    };
    let period = word.parse().ok().map(|number| (number, None)).or_else(with_unit);
    period.filter(|own: &(f64, _)| own.0 > 0.0 && own.0.is_finite()).ok_or_else(|| {
        Problem::setting("seasons", text, "a period above 0, such as 24, 12.42h, day, week or year")
    })
}
