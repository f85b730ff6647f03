//! Times that are split over columns, or packed into a number. Each way to read them is tried, and the most even is taken.

use Unit::{Hhmm, Hhmmss, Hour, Minute, Second};

use super::DAY;
use super::calendar::{in_century, nearest_year};
use super::date::{midnight, month_and_day};
use super::evenness::Run;
use super::names::{is_named_as_time, unit, words};
use crate::sampling::is_counter;
use crate::table::{Column, Table};
use crate::{Labels, Problem, ProblemKind};

/// The headings of the year, the month, the day, the hour, the minute, the second and the day of the year.
const HEADINGS: [&[&str]; 7] = [
    &["y", "yy", "yyyy", "yr", "year", "jahr"],
    &["m", "mm", "mo", "mon", "month", "monat"],
    &["d", "dd", "dy", "day", "tag"],
    &["h", "hh", "hr", "hour", "stunde", "hhmm"],
    &["mm", "mi", "mn", "min", "minute"],
    &["s", "ss", "sec", "second"],
    &["doy", "yday", "dayofyear", "jday", "julianday"],
];

/// What the columns of a clock may count. Of two that are as even, the earlier is the usual one.
const CLOCKS: [&[Unit]; 9] = [
    &[],
    &[Hour],
    &[Hhmm],
    &[Hhmmss],
    &[Hour, Minute],
    &[Hhmm, Second],
    &[Hour, Minute, Second],
    &[Minute],
    &[Second],
];

/// Readings are compared on so many rows.
const JUDGED: usize = 20_000;

#[derive(Clone)]
pub(crate) struct Parts {
    /// Those of the date from the year down, then those of the clock, then any day of the year that only checks the date.
    columns: Vec<usize>,
    form: Form,
    dated: usize,
    clock: &'static [Unit],
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plain,
    /// The second column stands for the month and the day.
    DayOfYear,
    /// The second counts from 1 to 4.
    Quarter,
    /// A number such as 20240115 or 202401151330.
    Packed,
    /// A column of stamps.
    Written,
}

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Hour,
    Minute,
    Second,
    Hhmm,
    Hhmmss,
}

impl Unit {
    /// The first of a clock may count through the whole day.
    fn seconds(self, value: f64, is_first: bool) -> Option<f64> {
        let of_digits = |all: f64| {
            let (hour, minute, second) = ((all / 1e4).floor(), (all / 100.0).floor() % 100.0, all % 100.0);
            (minute < 60.0 && second < 61.0).then_some(3600.0 * hour + 60.0 * minute + second)
        };
        let seconds = match self {
            Hour => Some(3600.0 * value),
            Minute => (is_first || value < 60.0).then_some(60.0 * value),
            Second => (is_first || value < 61.0).then_some(value),
            Hhmm => of_digits(100.0 * value).filter(|_| value.fract() == 0.0),
            Hhmmss => of_digits(value),
        };
        seconds.filter(|seconds| (0.0..=DAY).contains(seconds))
    }
}

/// The year, the month and the day, and the seconds since midnight.
fn unpacked(number: i64) -> Option<([i64; 3], f64)> {
    let digits = number.checked_ilog10().filter(|power| power % 2 == 1 && (5..14).contains(power))? + 1;
    let full = number * 10i64.pow(14 - digits) + i64::from(digits == 6) * 1_000_000;
    let date = [full / 10i64.pow(10), full / 10i64.pow(8) % 100, full / 1_000_000 % 100];
    Some((date, Hhmmss.seconds((full % 1_000_000) as f64, true)?))
}

/// The seconds since 1970 of one number such as 20240115 or 202401151330. An earlier century is likelier a count.
pub(crate) fn packed_date(number: f64) -> Option<f64> {
    let ([year, month, day], clock) =
        unpacked(number as i64).filter(|_| number.fract() == 0.0 && number >= 1e7)?;
    (1900..2500).contains(&year).then_some(midnight(year, month, day)? + clock)
}

impl Parts {
    fn of(date: impl IntoIterator<Item = usize>, form: Form) -> Self {
        let columns: Vec<usize> = date.into_iter().collect();
        Self { dated: columns.len(), columns, form, clock: &[] }
    }

    /// All that belong to the time.
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// A column of packed dates, if it is one. Without a heading to say so, a counter is none.
    pub(super) fn packed(all: &[Column], index: usize) -> Option<Self> {
        let (column, parts) = (&all[index], Self::of([index], Form::Packed));
        let may_be_date =
            || !is_counter(&column.values) || is_named_as_time(column) && unit(column).is_empty();
        (parts.is_whole(all) && may_be_date()).then_some(parts)
    }

    /// Dates that are written out and repeat, with the numbers that give their clock.
    pub(super) fn written(all: &[Column], index: usize, free: &[usize]) -> Option<Self> {
        Self::most_even(all, Self::of([index], Form::Written).clocked(all, free))
            .filter(|own| !own.clock.is_empty())
    }

    /// Among the `free` columns: by their headings, or else by their values.
    pub(super) fn find(all: &[Column], free: &[usize]) -> Option<Self> {
        let headed = Self::by_headings(all, free);
        if headed.as_ref().is_some_and(|own| own.run(all).is_some_and(|run| run.order > 0.9)) {
            return headed;
        }
        let dates_at = |&at: &usize| {
            // Years that never repeat need no more, and what follows them is data.
            let years = &all[at].values;
            let is_year = years.first().is_some_and(|year| (1500.0..2500.0).contains(year))
                && years.windows(2).any(|pair| pair[0] == pair[1]);
            let of = |offsets: &[isize], form| {
                Self::of(offsets.iter().map(|&own| at.wrapping_add_signed(own)), form)
            };
            let split = || {
                let checked = Self { dated: 3, ..of(&[0, 2, 3, 1], Form::Plain) };
                let plain =
                    [&[0, 1][..], &[0, 1, 2], &[0, -1, -2], &[0, -2, -1]].map(|own| of(own, Form::Plain));
                [checked]
                    .into_iter()
                    .chain(plain)
                    .chain([Form::Quarter, Form::DayOfYear].map(|form| of(&[0, 1], form)))
            };
            is_year.then(split).into_iter().flatten().chain(Self::packed(all, at))
        };
        let is_sound = |date: &Self| {
            date.columns.iter().all(|own| *own < all.len())
                && date.moments(all).nth(2).is_some()
                && date.columns.iter().all(|own| free.contains(own))
                && date.first_misfit(all).is_none()
        };
        let dates = headed.into_iter().chain(free.iter().flat_map(dates_at).filter(is_sound));
        Self::most_even(all, dates.flat_map(|date| date.clocked(all, free)))
    }

    fn most_even(all: &[Column], readings: impl IntoIterator<Item = Self>) -> Option<Self> {
        let rank = |parts: Self| {
            // Without headings, the last column is likelier the signal.
            let leaves_one = parts.columns.len() < all.len() || !all[0].names.is_empty() && all.len() > 1;
            let run = parts.run(all).filter(|run| run.order >= 0.98 && leaves_one)?;
            Some(((run.order < 1.0, -(100.0 * run.evenness) as i64), parts))
        };
        let best = readings.into_iter().filter_map(rank).min_by_key(|own| own.0);
        best.map(|own| own.1).filter(|parts| parts.is_whole(all))
    }

    /// With the first of these columns as its clock, in each way that suits their headings.
    fn with_clocks(&self, all: &[Column], columns: &[usize]) -> Vec<Self> {
        let suits = |clock: &[Unit]| match clock.first().map(|first| (first, unit(&all[columns[0]]))) {
            Some((Minute | Second, "h") | (Hour | Hhmm | Hhmmss | Second, "min")) => false,
            Some((first, "s")) => *first == Second,
            own => own.is_none_or(|own| ["", "h", "min"].contains(&own.1)),
        };
        let with = |clock: &'static [Unit]| {
            let (date, check) = (&self.columns[..self.dated], &self.columns[self.dated + self.clock.len()..]);
            Self { columns: [date, &columns[..clock.len()], check].concat(), clock, ..*self }
        };
        CLOCKS
            .into_iter()
            .filter(|clock| clock.len() <= columns.len() * usize::from(!self.lacks_days()) && suits(clock))
            .map(with)
            .collect()
    }

    /// The same with the columns that are headed as a clock, or else with those beside the date.
    fn clocked(&self, all: &[Column], free: &[usize]) -> Vec<Self> {
        let last = self.columns.iter().max().copied().unwrap_or(0);
        let others: Vec<usize> = free.iter().copied().filter(|own| !self.columns.contains(own)).collect();
        let headed = headed(all, &others, &[3, 4, 5]);
        let next: Vec<usize> = (last + 1..last + 4).take_while(|own| others.contains(own)).collect();
        // Under another heading, numbers that rise within each day may be ids, or a meter that is reset at midnight.
        let is_clock = |parts: &Self| {
            let Some(first) = parts.clock.first() else { return true };
            let column = &all[parts.columns[parts.dated]];
            let is_plain =
                (column.names.is_empty() || is_named_as_time(column)) && ![Minute, Second].contains(first);
            let runs_on = |run: Run| match run.is_even_at_midnight {
                Some(is_even) => is_even,
                None => {
                    run.evenness > 0.98 && !is_counter(&column.values) && ![Minute, Second].contains(first)
                }
            };
            is_plain
                || is_named_as_time(column) && !unit(column).is_empty()
                || parts.run(all).is_some_and(runs_on)
        };
        let before = Vec::from_iter(
            self.columns.iter().min().map(|first| first.wrapping_sub(1)).filter(|own| others.contains(own)),
        );
        let following =
            [next, before].into_iter().flat_map(|own| self.with_clocks(all, &own)).filter(is_clock);
        self.with_clocks(all, &headed).into_iter().chain(following).collect()
    }

    fn by_headings(all: &[Column], free: &[usize]) -> Option<Self> {
        let date = [&[0, 1, 2][..], &[0, 6], &[0, 2], &[0, 1]]
            .into_iter()
            .find(|parts| headed(all, free, parts).len() == parts.len())?;
        let form = if date[1] == 1 { Form::Plain } else { Form::DayOfYear };
        let columns = headed(all, free, &[date, if date == [0, 1] { &[] } else { &[3, 4, 5] }].concat());
        let valid = |width: usize| {
            let (date, clock) = columns[..width].split_at(width.min(date.len()));
            let readings = Self::of(date.iter().copied(), form).with_clocks(all, clock).into_iter();
            let rated = |own: Self| Some((own.run(all).filter(|_| own.columns.len() == width)?, own));
            readings.filter_map(rated).min_by_key(|own| -(100.0 * own.0.evenness) as i64)
        };
        // A heading such as `s` or `h` may be a measurement's.
        let is_needed = |&width: &usize| {
            heading(&all[columns[width - 1]]).len() > 1
                || width == 2
                || valid(width - 1).is_none_or(|fewer| fewer.0.order < 1.0)
        };
        let mut parts = (2..=columns.len()).rev().filter(is_needed).find_map(valid)?.1;
        parts.columns.extend(headed(all, free, &[6]).into_iter().filter(|_| parts.dated == 3));
        Some(parts).filter(|parts| parts.is_whole(all))
    }

    /// The first row in which the day of the year is not that of the month and the day.
    fn first_misfit(&self, all: &[Column]) -> Option<usize> {
        let days = &all[*self.columns.get(self.dated + self.clock.len())?].values;
        let differs = |(([year, month, day], _), ordinal): (([i64; 3], f64), &f64)| {
            month_and_day(year, *ordinal as i64) != Some((month, day))
        };
        self.moments(all).zip(days).position(differs)
    }

    pub(super) fn disagreement(&self, table: &Table) -> Option<Problem> {
        let (row, column) = (self.first_misfit(&table.columns)?, *self.columns.last()?);
        let fault = "the day of the year is not that of the month and the day, which are used";
        Some(
            Problem::new(ProblemKind::Assumed, fault, "correct the one that is wrong")
                .at([table.place(row), table.describe(column)]),
        )
    }

    /// Each row's year, month and day, and its seconds since midnight, while there is such a moment. Dates that are
    /// written out are only counted, as days of some year, since their order of day and month is still open.
    fn moments(&self, all: &[Column]) -> impl Iterator<Item = ([i64; 3], f64)> {
        let first = &all[self.columns[0]];
        let is_short = self.dated > 1 && first.values.iter().all(|year| (0.0..100.0).contains(year));
        let mut latest = is_short.then(|| in_century(first.values.iter().map(|&year| year as i64)).0);
        let (mut written, mut previous, mut count) = (first.stamps.iter().flat_map(Labels::iter), "", 0);
        (0..).map_while(move |row| {
            let value = |place: usize| all[self.columns[place]].values.get(row).copied();
            let whole = |place: usize| value(place).filter(|own| own.fract() == 0.0).map(|own| own as i64);
            let mut clock = 0.0;
            for (place, unit) in self.clock.iter().enumerate() {
                clock += unit.seconds(value(self.dated + place)?, place == 0)?;
            }
            if self.form == Form::Written {
                let label = written.next()?;
                count += i64::from(std::mem::replace(&mut previous, label) != label);
                return Some(([0, 0, count], clock));
            }
            let year = whole(0).filter(|year| (0..10i64.pow(14)).contains(year))?;
            let year =
                latest.as_mut().map_or(year, |latest| (*latest = nearest_year(year, *latest), *latest).1);
            let (date, own) = match self.form {
                Form::Packed => unpacked(year)?,
                Form::DayOfYear => month_and_day(year, whole(1)?).map(|own| ([year, own.0, own.1], 0.0))?,
                Form::Quarter => ([year, whole(1)?.clamp(0, 5) * 3 - 2, 1], 0.0),
                _ => ([year, whole(1)?, if self.dated > 2 { whole(2)? } else { 1 }], 0.0),
            };
            midnight(date[0], date[1], date[2]).filter(|_| (1500..2500).contains(&date[0]))?;
            Some((date, own + clock))
        })
    }

    fn lacks_days(&self) -> bool {
        self.dated == 2 && self.form != Form::DayOfYear
    }

    fn is_whole(&self, all: &[Column]) -> bool {
        let rows = all[self.columns[0]].len();
        rows >= 3 && self.moments(all).count() == rows
    }

    /// `None` unless each row that is judged is a moment.
    fn run(&self, all: &[Column]) -> Option<Run> {
        let clocks = &all[*self.columns.get(self.dated).unwrap_or(&self.columns[0])].values;
        let falls = clocks.windows(2).take(JUDGED).filter(|pair| pair[1] < pair[0]).count();
        let day = if 2 * falls > clocks.len().min(JUDGED) { -DAY } else { DAY };
        let start =
            |[year, month, count]: [i64; 3]| midnight(year, month, count).unwrap_or(day * count as f64);
        let moments: Vec<_> = self.moments(all).take(JUDGED).map(|own| (start(own.0), own.1)).collect();
        Run::of(&moments).filter(|_| moments.len() == all[self.columns[0]].len().min(JUDGED))
    }

    /// In ISO 8601, but for a date that is written out.
    pub(super) fn labels(&self, all: &[Column]) -> Labels {
        let has_clock = !self.clock.is_empty() || self.moments(all).any(|own| own.1 != 0.0);
        let (mut labels, mut written) =
            (Labels::default(), all[self.columns[0]].stamps.iter().flat_map(Labels::iter));
        for ([year, month, day], clock) in self.moments(all) {
            let mut label = match written.next() {
                Some(date) => date.into(),
                None if self.lacks_days() => {
                    format!("{year}-{month:02}")
                }
                None => format!("{year}-{month:02}-{day:02}"),
            };
            let micros = (1e6 * clock).round() as i64;
            let (minutes, second) = (micros / 60_000_000, (micros % 60_000_000) as f64 / 1e6);
            let zero = if second < 10.0 { "0" } else { "" };
            label.extend(
                has_clock.then(|| format!(" {:02}:{:02}:{zero}{second}", minutes / 60, minutes % 60)),
            );
            labels.push(&label);
        }
        labels
    }
}

fn heading(column: &Column) -> String {
    column.names.first().map_or(String::new(), |name| words(name).concat())
}

/// The columns under the [`HEADINGS`] of these parts, up to the first that has none.
fn headed(all: &[Column], free: &[usize], parts: &[usize]) -> Vec<usize> {
    let mut found = Vec::new();
    for &part in parts {
        let fits = |own: &&usize| !found.contains(*own) && HEADINGS[part].contains(&&*heading(&all[**own]));
        let Some(&index) = free.iter().find(fits) else { break };
        found.push(index);
    }
    found
}
