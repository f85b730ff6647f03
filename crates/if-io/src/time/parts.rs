//! Dates that are split over columns of numbers, or packed into one.

use crate::{Labels, Problem, ProblemKind};

use super::calendar::{in_century, nearest_year};
use super::date::{midnight, month_and_day};
use super::names::words;
use crate::table::{Column, Table};

/// The headings of the year, the month, the day, the hour, the minute, the second and the day of the year.
const HEADINGS: [&[&str]; 7] = [
    &["y", "yy", "yyyy", "yr", "year", "jahr"],
    &["m", "mm", "mo", "mon", "month", "monat"],
    &["d", "dd", "dy", "day", "tag"],
    &["h", "hh", "hr", "hour", "stunde"],
    &["mm", "mi", "mn", "min", "minute"],
    &["s", "ss", "sec", "second"],
    &["doy", "yday", "dayofyear", "jday", "julianday"],
];

/// The columns of a date, from the year down.
#[derive(Clone)]
pub(crate) struct Parts {
    /// The last is the day of the year, if that is `checked`.
    all_columns: Vec<usize>,
    form: Form,
    /// Whether a day of the year stands beside the month and the day.
    is_checked: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plain,
    /// The second column stands for the month and the day.
    DayOfYear,
    /// The first is a number such as 20240115 or 202401151330. A second is the clock, which this factor makes hhmmss.
    Packed(f64),
}

impl Parts {
    fn of(columns: impl IntoIterator<Item = usize>, form: Form) -> Self {
        Self { all_columns: columns.into_iter().collect(), form, is_checked: false }
    }

    /// All that belong to the time.
    pub fn columns(&self) -> &[usize] {
        &self.all_columns
    }

    /// Those that give it.
    fn own(&self) -> &[usize] {
        &self.all_columns[..self.all_columns.len() - usize::from(self.is_checked)]
    }

    /// A column of numbers such as 20240115 or 202401151330, if it is one.
    pub(super) fn packed(all: &[Column], column: usize) -> Option<Self> {
        Some(Self::of([column], Form::Packed(0.0))).filter(|parts| parts.share_in_order(all) > 0.0)
    }

    /// Such a date that repeats, and beside it the hour, hhmm or hhmmss.
    fn packed_with_clock(all: &[Column], is_free: &dyn Fn(usize) -> bool) -> Option<Self> {
        let at = |date: usize| {
            let (dates, clocks) = (&all[date].values, &all[date + 1].values);
            (dates.first().is_some_and(|date| (1e7..1e8).contains(date))
                && dates.windows(2).any(|pair| pair[0] == pair[1]))
            .then_some(())?;
            let latest = clocks.iter().copied().fold(0.0, f64::max);
            let factor =
                [(24.0, 1e4), (2400.0, 100.0), (240_000.0, 1.0)].into_iter().find(|own| latest <= own.0)?.1;
            Some(Self::of([date, date + 1], Form::Packed(factor)))
                .filter(|parts| parts.share_in_order(all) >= 0.98)
        };
        (0..all.len().saturating_sub(1))
            .filter(|&date| all.len() > 2 && is_free(date) && is_free(date + 1))
            .find_map(at)
    }

    fn checked_by(mut self, day_of_year: usize) -> Self {
        self.all_columns.push(day_of_year);
        Self { is_checked: true, ..self }
    }

    /// The first row in which the day of the year is not that of the month and the day.
    fn first_misfit(&self, all: &[Column]) -> Option<usize> {
        let days = &all[*self.all_columns.last().filter(|_| self.is_checked)?].values;
        let differs = |((fields, _), day): (([i64; 5], f64), &f64)| {
            month_and_day(fields[0], *day as i64) != Some((fields[1], fields[2]))
        };
        self.moments(all).zip(days).position(differs)
    }

    pub(super) fn disagreement(&self, table: &Table) -> Option<Problem> {
        let (row, column) = (self.first_misfit(&table.columns)?, *self.all_columns.last()?);
        let fault = "the day of the year is not that of the month and the day, which are used";
        Some(
            Problem::new(ProblemKind::Assumed, fault, "correct the one that is wrong")
                .at([table.place(row), table.describe(column)]),
        )
    }

    /// By their headings wherever they are, or else the first columns by their values.
    pub(super) fn find(all: &[Column], is_free: &dyn Fn(usize) -> bool) -> Option<Self> {
        let headed = Self::by_headings(all, is_free).filter(|parts| parts.share_in_order(all) > 0.9);
        headed.or_else(|| Self::packed_with_clock(all, is_free)).or_else(|| {
            // Years that never repeat need no more, and what follows them is data.
            let years = &all[0].values;
            let is_full = years.first().is_some_and(|&year| year > 99.0);
            let widest =
                (0..all.len().min(7)).take_while(|&index| is_free(index)).count().min(all.len() - 1).min(6);
            let widest = if is_full && years.windows(2).any(|pair| pair[0] == pair[1]) { widest } else { 0 };
            let of = |form| {
                (2..=widest.min(if form == Form::DayOfYear { 5 } else { 6 }))
                    .map(move |width| Self::of(0..width, form))
            };
            // Year, day of the year, month and day, which check each other.
            let last = if widest == 6 && all.len() > 7 && is_free(6) { 7 } else { widest };
            let both =
                (4..=last).map(|width| Self::of([0].into_iter().chain(2..width), Form::Plain).checked_by(1));
            let both = both.filter(|parts| parts.first_misfit(all).is_none());
            let in_order = |least: f64| {
                both.clone()
                    .chain(of(Form::Plain))
                    .chain(of(Form::DayOfYear))
                    .find(|parts| parts.share_in_order(all) >= least)
            };
            in_order(1.0).or_else(|| in_order(0.98))
        })
    }

    fn by_headings(all: &[Column], is_free: &dyn Fn(usize) -> bool) -> Option<Self> {
        let headings: Vec<String> = all
            .iter()
            .map(|column| column.names.first().map_or(String::new(), |name| words(name).concat()))
            .collect();
        let find = |part: usize, taken: &[usize]| {
            (0..all.len()).find(|index| {
                is_free(*index) && !taken.contains(index) && HEADINGS[part].contains(&&*headings[*index])
            })
        };
        let mut columns = vec![find(0, &[])?];
        let has_day_of_year =
            find(2, &[]).is_none_or(|_| find(1, &[]).is_none()) && find(6, &[]).or(find(2, &[])).is_some();
        let order: &[usize] = if has_day_of_year { &[3, 4, 5] } else { &[1, 2, 3, 4, 5] };
        columns.extend(has_day_of_year.then(|| find(6, &[]).or(find(2, &[]))).flatten());
        for &part in order {
            let Some(index) = find(part, &columns) else { break };
            columns.push(index);
        }
        // A heading such as `s` or `h` may be a measurement's.
        let valid = |width: usize| {
            Some(Self::of(
                columns[..width].iter().copied(),
                if has_day_of_year { Form::DayOfYear } else { Form::Plain },
            ))
            .filter(|parts| parts.share_in_order(all) > 0.0)
        };
        let is_needed = |width: &usize| {
            headings[columns[width - 1]].len() > 1
                || valid(width - 1).is_none_or(|fewer| fewer.share_in_order(all) < 1.0)
        };
        let parts = (2..=columns.len()).rev().filter(is_needed).find_map(valid)?;
        Some(match find(6, &columns).filter(|_| !has_day_of_year && parts.own().len() > 2) {
            Some(day_of_year) => parts.checked_by(day_of_year),
            None => parts,
        })
    }

    /// Each row's year, month, day, hour and minute, and its second, while there is such a moment.
    fn moments(&self, all: &[Column]) -> impl Iterator<Item = ([i64; 5], f64)> {
        let years = &all[self.own()[0]].values;
        let is_short =
            !matches!(self.form, Form::Packed(_)) && years.iter().all(|year| (0.0..100.0).contains(year));
        let mut latest = is_short.then(|| in_century(years.iter().map(|&year| year as i64)).0);
        (0..).map_while(move |row| {
            let (mut fields, mut second) = ([0, 1, 1, 0, 0], 0.0);
            for (index, &column) in self.own().iter().enumerate() {
                let value = *all[column].values.get(row).filter(|value| (0.0..1e15).contains(*value))?;
                match fields.get_mut(index + usize::from(self.form == Form::DayOfYear && index > 0)) {
                    Some(field) => *field = (value.fract() == 0.0).then_some(value as i64)?,
                    None => second = value,
                }
            }
            if let Form::Packed(factor) = self.form {
                let clock = if self.own().len() > 1 { fields[1] * factor as i64 } else { 0 };
                let digits = fields[0].checked_ilog10().filter(|power| power % 2 == 1 && *power >= 5)? + 1;
                let full =
                    fields[0] * 10i64.pow(14 - digits.min(14)) + if digits == 6 { 1_000_000 } else { clock };
                fields = [
                    full / 10i64.pow(10),
                    full / 10i64.pow(8) % 100,
                    full / 1_000_000 % 100,
                    full / 10_000 % 100,
                    full / 100 % 100,
                ];
                second = (full % 100) as f64;
            }
            if let Some(latest) = &mut latest {
                *latest = nearest_year(fields[0], *latest);
                fields[0] = *latest;
            }
            if self.form == Form::DayOfYear {
                (fields[1], fields[2]) = month_and_day(fields[0], fields[2])?;
            }
            // Loggers write the hour and the minute as one number.
            if fields[3] >= 100 && self.own().len() + usize::from(self.form == Form::DayOfYear) == 4 {
                (fields[3], fields[4]) = (fields[3] / 100, fields[3] % 100);
            }
            let is_valid =
                (1500..2500).contains(&fields[0]) && fields[3] <= 24 && fields[4] < 60 && second < 61.0;
            midnight(fields[0], fields[1], fields[2]).filter(|_| is_valid).map(|_| (fields, second))
        })
    }

    /// The share of steps that go the usual way, forwards or backwards; 0 unless every row is a moment.
    fn share_in_order(&self, all: &[Column]) -> f64 {
        let (rows, mut previous, mut count, mut steps) =
            (all[self.own()[0]].values.len(), None, 0, [0usize; 2]);
        for moment in self.moments(all) {
            if let Some(before) = previous.replace(moment).filter(|before| *before != moment) {
                steps[usize::from(moment > before)] += 1;
            }
            count += 1;
        }
        if rows >= 3 && count == rows { steps[0].max(steps[1]) as f64 / (rows - 1) as f64 } else { 0.0 }
    }

    /// In ISO 8601.
    pub(super) fn labels(&self, all: &[Column]) -> Labels {
        let has_clock = self.own().len() + usize::from(self.form == Form::DayOfYear) > 3
            || self.moments(all).any(|(fields, second)| fields[3..] != [0, 0] || second != 0.0);
        let mut labels = Labels::default();
        for ([year, month, day, hour, minute], second) in self.moments(all) {
            labels.push(&match self.own().len() {
                _ if has_clock => {
                    format!(
                        "{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{}{second}",
                        if second < 10.0 { "0" } else { "" }
                    )
                }
                2 if self.form == Form::Plain => format!("{year}-{month:02}"),
                _ => format!("{year}-{month:02}-{day:02}"),
            });
        }
        labels
    }
}

/// The seconds since 1970 of one number such as 20240115 or 202401151330. An earlier century is likelier a count.
pub(crate) fn packed_date(number: f64) -> Option<f64> {
    let (column, parts) = ([Column::of(vec![number])], Parts::of([0], Form::Packed(0.0)));
    let ([year, month, day, hour, minute], second) = parts.moments(&column).next()?;
    (year >= 1900 && number >= 1e7)
        .then_some(midnight(year, month, day)? + (3600 * hour + 60 * minute) as f64 + second)
}
