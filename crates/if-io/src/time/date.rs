//! Dates as people write them.

use jiff::civil;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The short names in German, French, Spanish, Italian, Portuguese and Dutch, where they differ.
const OTHER_MONTHS: [&[&str]; 12] = [
    &["jän", "janv", "ene", "gen"],
    &["fév", "févr", "fev"],
    &["mär", "mrz", "mars", "mrt"],
    &["avr", "abr"],
    &["mai", "mag", "mei"],
    &["juin", "giu", "juni"],
    &["juil", "lug", "juli"],
    &["août", "ago"],
    &["set"],
    &["okt", "ott", "out"],
    &[],
    &["dez", "déc", "dic"],
];

/// A date, before the rest of its column settles what it leaves open.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Date {
    pub year: Year,
    /// The month and the day if the day comes first, and if the month does. They differ only for
    /// dates such as 01/02/2024.
    pub readings: [(i64, i64); 2],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Year {
    Full(i64),
    Short(i64),
    /// As in `Jan-05`.
    ShortOrDay(i64),
}

/// Seconds from 1970, if there is such a date.
pub(crate) fn midnight(year: i64, month: i64, day: i64) -> Option<f64> {
    let day = civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(crate::sampling::seconds(day.into()))
}

/// The month and the day of a day of the year.
pub(super) fn month_and_day(year: i64, ordinal: i64) -> Option<(i64, i64)> {
    let first = civil::Date::new(year.try_into().ok()?, 1, 1).ok()?;
    let date = first.with().day_of_year(ordinal.try_into().ok()?).build().ok()?;
    Some((date.month().into(), date.day().into()))
}

/// From 1, for a name in any letter case.
pub(crate) fn month_number(word: &str) -> Option<i64> {
    let word = word.trim_end_matches('.').to_lowercase();
    let english = MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(&word));
    Some(1 + english.or_else(|| OTHER_MONTHS.iter().position(|names| names.contains(&word.as_str())))? as i64)
}

pub(super) fn digits(text: &str) -> Option<i64> {
    (text.len() <= 9 && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().ok())?
}

fn year(text: &str) -> Option<Year> {
    match (text.len(), digits(text)?) {
        (4, year) => Some(Year::Full(year)),
        (2, year) => Some(Year::Short(year)),
        _ => None,
    }
}

impl Date {
    pub(super) fn parse(text: &str, has_clock: bool) -> Option<Self> {
        let date = if text.contains(char::is_alphabetic) {
            Self::worded(text)
        } else {
            Self::numeric(text, has_clock)
        }?;
        let year = match date.year {
            Year::Full(year) => year,
            Year::Short(year) | Year::ShortOrDay(year) => 2000 + year,
        };
        date.readings.iter().any(|&(month, day)| midnight(year, month, day).is_some()).then_some(date)
    }

    fn certain(year: Year, month: i64, day: i64) -> Option<Self> {
        Some(Self { year, readings: [(month, day); 2] })
    }

    fn numeric(text: &str, has_clock: bool) -> Option<Self> {
        let Some(separator) = text.chars().find(|c| matches!(c, '-' | '/' | '.' | ' ')) else {
            let number = digits(text).filter(|_| has_clock && text.len() == 8)?;
            return Self::certain(Year::Full(number / 10_000), number / 100 % 100, number % 100);
        };
        let mut parts =
            text.split(separator).map(str::trim).filter(|part| separator != ' ' || !part.is_empty());
        // 00.05.30 on its own is a clock.
        let is_no_day = |field: &str| {
            separator != ' ' && (digits(field) > Some(31) || field == "00" && (has_clock || separator != '.'))
        };
        match (parts.next()?, parts.next()?, parts.next(), parts.next()) {
            (first, second, Some(third), None)
                if first.len() == 4 || third.len() == 2 && is_no_day(first) =>
            {
                Self::certain(year(first)?, digits(second)?, digits(third)?)
            }
            (_, _, Some(third), _) if separator == ' ' && third.len() != 4 => None,
            (first, second, Some(third), None) => {
                let (first, second, year) = (digits(first)?, digits(second)?, year(third)?);
                let month_first = if separator == '.' { (second, first) } else { (first, second) };
                Some(Self { year, readings: [(second, first), month_first] })
            }
            (_, _, None, _) if matches!(separator, '.' | ' ') => None,
            (first, second, None, _) if first.len() == 4 && second.len() == 3 => {
                let (month, day) = month_and_day(digits(first)?, digits(second)?)?;
                Self::certain(year(first)?, month, day)
            }
            (first, second, None, _) if first.len() == 4 => Self::certain(year(first)?, digits(second)?, 1),
            (first, second, None, _) if second.len() == 4 => Self::certain(year(second)?, digits(first)?, 1),
            _ => None,
        }
    }

    /// Such as `5 Jan 2020`, `Sun, January 5, 2020`, `Jan-20`, `2020Q1` or `2020M01`.
    fn worded(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let numbers: Vec<&str> =
            text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
        let is_weekday = |word: &str| {
            ["mon", "tue", "wed", "thu", "fri", "sat", "sun"].iter().any(|day| word.starts_with(day))
        };
        let words = text.split(|c: char| c.is_ascii_digit() || " -/.,".contains(c));
        let words: Vec<&str> =
            words.filter(|word| !["", "st", "nd", "rd", "th"].contains(word) && !is_weekday(word)).collect();
        match (&words[..], &numbers[..]) {
            (["q"], [y, quarter] | [quarter, y]) if y.len() == 4 && quarter.len() == 1 => {
                Self::certain(year(y)?, 3 * digits(quarter)? - 2, 1)
            }
            (["m"], [y, month]) if y.len() == 4 => Self::certain(year(y)?, digits(month)?, 1),
            ([word], [y]) if y.len() <= 2 => {
                Self::certain(Year::ShortOrDay(digits(y)?), month_number(word)?, 1)
            }
            ([word], [y]) => Self::certain(year(y)?, month_number(word)?, 1),
            ([word], [y, day]) if y.len() == 4 => Self::certain(year(y)?, month_number(word)?, digits(day)?),
            ([word], [day, y]) => Self::certain(year(y)?, month_number(word)?, digits(day)?),
            _ => None,
        }
    }
}
