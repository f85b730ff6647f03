//! From the user's periods to samples.

use if_core::Settings;
use if_core::curves::{Dates, check_seasons};
use if_core::numerics::passes::chunk_bounds;
use if_io::sampling::{DAY, EPOCH, YEAR, dates_of, seconds_in, year_of};
use if_io::{Problem, Result, TimeColumn, phrase, quoted, year_first};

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
    /// If it has dates: the clock at its first sample and at its last, in seconds since 1970.
    pub ends: Option<[f64; 2]>,
    /// The record's length.
    pub samples: Option<usize>,
}

impl Timebase {
    /// In the record's own unit.
    pub fn of(record: &Record) -> Self {
        Self {
            ends: record.date_ends,
            ..Self::new(record.step_and_unit(), record.time(), record.even().samples())
        }
    }

    /// For so many even samples, with the calendar of this time but no dates.
    pub(crate) fn new((step, unit): (f64, &str), time: Option<&TimeColumn>, samples: usize) -> Self {
        Self {
            step,
            seconds: seconds_in(unit).map(|size| step * size),
            year: year_of(time.and_then(|time| time.calendar.as_deref()).unwrap_or_default(), unit),
            ends: None,
            samples: Some(samples),
        }
    }

    /// For samples that are yet to come.
    pub fn of_step(step: f64) -> Self {
        Self { step, seconds: None, year: YEAR, ends: None, samples: None }
    }

    /// Checked periods in samples.
    pub fn seasons(self, periods: &[impl AsRef<str>]) -> Result<Vec<f64>> {
        let all = periods.iter().map(|text| self.in_samples(text.as_ref())).collect::<Result<Vec<_>>>()?;
        check_seasons(&all, &self.dates(periods), self.samples).map_err(|(index, rule)| {
            let (text, length) = (periods[index].as_ref().trim(), all[index] as f32);
            let value =
                if text.parse() == Ok(length) { text.into() } else { format!("{text} ({length} samples)") };
            Problem::misuse(
                phrase!["a period of `seasons`", format!(" is {value}")],
                format!("it must be {rule}"),
            )
            .with_value(text)
        })?;
        Ok(all)
    }

    /// The settings with these seasons.
    pub(crate) fn with_seasons(self, settings: Settings, periods: &[impl AsRef<str>]) -> Result<Settings> {
        let mut settings = settings.with_seasons(self.seasons(periods)?);
        settings.season_dates = self.dates(periods);
        Ok(settings)
    }

    /// For each period: its dates, if it is a month or a year whose days can be told.
    fn dates(self, periods: &[impl AsRef<str>]) -> Vec<Option<Dates>> {
        let own = |text: &str| {
            let (size, unit) = parse_period(text).ok().filter(|_| self.year == YEAR)?;
            dates_of(size * unit?, self.ends?, self.seconds?, self.samples?)
        };
        periods.iter().map(AsRef::as_ref).map(own).collect()
    }

    fn in_samples(self, text: &str) -> Result<f64> {
        let (size, step) = match (parse_period(text)?, self.seconds) {
            ((size, None), _) if self.step == 1.0 => return Ok(size),
            ((size, None), _) => (size, self.step),
            ((size, Some(unit)), Some(step)) if unit < YEAR / 12.0 => (size * unit, step),
            ((size, Some(unit)), Some(step)) => (size * unit / YEAR * self.year, step),
            // Who gives a rate and hertz counts in seconds.
            ((size, Some(_)), None) if self.step != 1.0 && text.to_lowercase().trim().ends_with("hz") => {
                (size, self.step)
            }
            _ => {
                let fault =
                    phrase!["`seasons`", format!(" has {}, but the time has no dates or unit", quoted(text))];
                let remedy = "give the period as a number, the dates with `time=`, or `rate=`";
                return Err(Problem::misuse(fault, remedy).with_value(text));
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

/// The first and the last of some times, from this origin. On a grid they rise.
pub(crate) fn ends(times: &[f64], origin: f64, is_on_grid: bool) -> [f64; 2] {
    let (first, last) = if is_on_grid { chunk_bounds(times) } else { (times[0], times[times.len() - 1]) };
    [origin + first, origin + last]
}

/// The same for a column of dates, which change at midnight in the zone in which they were written.
pub(crate) fn date_ends(time: Option<&TimeColumn>, is_on_grid: bool) -> Option<[f64; 2]> {
    let time = time.filter(|time| time.is_calendar)?;
    let written = time.labels.as_ref().and_then(|own| year_first(own.iter().next()?.get(..16)?));
    let shift = written
        .map(|own| 900.0 * ((own.duration_since(EPOCH).as_secs_f64() - time.values[0]) / 900.0).round());
    Some(ends(&time.values, shift.filter(|shift| shift.abs() < DAY).unwrap_or(0.0), is_on_grid))
}

/// A number, and the seconds in its unit if it has one.
pub(crate) fn parse_period(text: &str) -> Result<(f64, Option<f64>)> {
    let word = text.trim().to_lowercase();
    let with_unit = || {
        let (number, unit) = word.split_at(word.trim_end_matches(char::is_alphabetic).len());
        let size: f64 = if number.is_empty() { 1.0 } else { number.trim().parse().ok()? };
        match unit {
            "hz" | "khz" if !number.is_empty() => {
                Some(((size * if unit == "hz" { 1.0 } else { 1e3 }).recip(), Some(1.0)))
            }
            _ => Some((size, Some(seconds_in(unit)?))),
        }
    };
    let period = word.parse().ok().map(|number| (number, None)).or_else(with_unit);
    period.filter(|own: &(f64, _)| own.0 > 0.0 && own.0.is_finite()).ok_or_else(|| {
        Problem::setting("seasons", text, "a period above 0, such as 24, 12.42h, day, week, year or 50Hz")
    })
}
