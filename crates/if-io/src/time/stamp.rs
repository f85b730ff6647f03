//! Dates and clock times as people write them.

use jiff::civil::{Date, date};

pub(crate) const DAY: f64 = 86_400.0;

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

/// A date, a clock time or both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stamp {
    /// Seconds from 1970 to the date if the day comes first, and if the month does. They differ
    /// only for dates such as 01/02/2024. NaN where that reading is impossible.
    pub date: Option<[f64; 2]>,
    /// Seconds since midnight, in UTC if there is an offset.
    pub clock: Option<f64>,
}

impl Stamp {
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > 64 || !text.is_ascii() {
            return None;
        }
        let Some(colon) = text.find(':') else {
            return Some(Self { date: Some(parse_date(text, false)?), clock: None });
        };
        let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let date = if before.is_empty() {
            None
        } else {
            Some(parse_date(before.strip_suffix([' ', 'T', '_'])?.trim_end(), true)?)
        };
        Some(Self { date, clock: Some(parse_clock(&text[before.len()..])?) })
    }
}

/// Seconds from 1970, if there is such a date.
pub(crate) fn midnight(year: i64, month: i64, day: i64) -> Option<f64> {
    let day = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(day.duration_since(date(1970, 1, 1)).as_secs() as f64)
}

fn digits(text: &str) -> Option<i64> {
    (text.len() <= 9 && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().ok())?
}

fn year(text: &str) -> Option<i64> {
    match (text.len(), digits(text)?) {
        (4, year) => Some(year),
        (2, year) => Some(year + if year < 69 { 2000 } else { 1900 }),
        _ => None,
    }
}

fn parse_date(text: &str, has_clock: bool) -> Option<[f64; 2]> {
    let certain = |year, month, day| midnight(year, month, day).map(|seconds| [seconds; 2]);
    if text.bytes().any(|byte| byte.is_ascii_alphabetic()) {
        return parse_worded_date(text).map(|seconds| [seconds; 2]);
    }
    let Some(separator) = text.chars().find(|c| matches!(c, '-' | '/' | '.')) else {
        let number = digits(text).filter(|_| has_clock && text.len() == 8)?;
        return certain(number / 10_000, number / 100 % 100, number % 100);
    };
    let mut parts = text.split(separator);
    match (parts.next()?, parts.next()?, parts.next(), parts.next()) {
        (first, second, Some(third), None) if first.len() == 4 => {
            certain(digits(first)?, digits(second)?, digits(third)?)
        }
        (first, second, Some(third), None) => {
            let (first, second, year) = (digits(first)?, digits(second)?, year(third)?);
            let readings =
                [midnight(year, second, first), midnight(year, first, second).filter(|_| separator != '.')];
            readings.iter().any(Option::is_some).then(|| readings.map(|seconds| seconds.unwrap_or(f64::NAN)))
        }
        (_, _, None, _) if separator == '.' => None,
        (first, second, None, _) if first.len() == 4 => certain(digits(first)?, digits(second)?, 1),
        (first, second, None, _) if second.len() == 4 => certain(digits(second)?, digits(first)?, 1),
        _ => None,
    }
}

/// Such as `5 Jan 2020`, `Sun, January 5, 2020`, `Jan-20`, `2020Q1` or `2020M01`.
fn parse_worded_date(text: &str) -> Option<f64> {
    let text = text.to_ascii_lowercase();
    let numbers: Vec<&str> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let is_weekday = |word: &str| {
        ["mon", "tue", "wed", "thu", "fri", "sat", "sun"].iter().any(|day| word.starts_with(day))
    };
    let words = text.split(|c: char| c.is_ascii_digit() || " -/.,".contains(c));
    let words: Vec<&str> =
        words.filter(|word| !["", "st", "nd", "rd", "th"].contains(word) && !is_weekday(word)).collect();
    let month = |word: &str| {
        Some(1 + MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(word))? as i64)
    };
    match (&words[..], &numbers[..]) {
        (["q"], [y, quarter] | [quarter, y]) if y.len() == 4 && quarter.len() == 1 => {
            let (y, quarter) = (year(y)?, digits(quarter)?);
            midnight(y, 3 * quarter - 2, 1)
        }
        (["m"], [y, month]) if y.len() == 4 => midnight(year(y)?, digits(month)?, 1),
        ([word], [y]) => midnight(year(y)?, month(word)?, 1),
        ([word], [y, day]) if y.len() == 4 => midnight(year(y)?, month(word)?, digits(day)?),
        ([word], [day, y]) => midnight(year(y)?, month(word)?, digits(day)?),
        _ => None,
    }
}

/// `h:mm`, `h:mm:ss.f` or `mm:ss.f`, then perhaps AM or PM, then perhaps a zone.
fn parse_clock(text: &str) -> Option<f64> {
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()));
    let (whole, fraction) =
        clock.split_once(['.', ',']).map_or((clock, None), |(whole, fraction)| (whole, Some(fraction)));
    let sexagesimal = |part: &str| digits(part).filter(|&value| part.len() == 2 && value <= 60);
    let mut parts = whole.split(':');
    let (mut hours, minutes, seconds) =
        match (digits(parts.next()?)?, sexagesimal(parts.next()?)?, parts.next(), parts.next()) {
            (hours, minutes, Some(seconds), None) => (hours, minutes, sexagesimal(seconds)?),
            (minutes, seconds, None, _) if fraction.is_some() => (0, minutes, seconds),
            (hours, minutes, None, _) => (hours, minutes, 0),
            _ => return None,
        };
    let fraction =
        fraction.map_or(Some(0.0), |text| Some(digits(text)? as f64 / 10f64.powi(text.len() as i32)))?;

    let mut zone = rest.trim();
    if let Some(half) = ["am", "pm"]
        .iter()
        .position(|word| zone.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(word)))
    {
        (hours, zone) = (hours % 12 + 12 * half as i64, zone[2..].trim());
    }
    let offset = match zone.trim_start_matches("UTC").trim_start_matches("GMT") {
        "" | "Z" => 0,
        offset => {
            let (sign, size) = offset
                .strip_prefix('+')
                .map(|size| (1, size))
                .or(offset.strip_prefix('-').map(|size| (-1, size)))?;
            let size = size.replace(':', "");
            let number = digits(&size).filter(|_| size.len() <= 4)?;
            sign * if size.len() <= 2 { 60 * number } else { 60 * (number / 100) + number % 100 }
        }
    };
    Some((3600 * hours + 60 * (minutes - offset) + seconds) as f64 + fraction)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_in_many_spellings() {
        let moment = 1_705_325_400.0;
        let spellings = [
            "2024-01-15T13:30:00Z",
            "2024/1/15 13:30",
            "15.01.2024 13:30:00,000",
            "15/01/24 1:30 PM",
            "15-Jan-2024 13:30:00",
            "Mon, January 15th, 2024 1:30pm",
            "2024-01-15 08:00:00-05:30",
            "20240115 14:30 UTC+1",
        ];
        for text in spellings {
            let stamp = Stamp::parse(text).unwrap_or_else(|| panic!("{text}"));
            assert_eq!(stamp.date.unwrap()[0] + stamp.clock.unwrap(), moment, "{text}");
        }
        for text in ["2024-04", "04/2024", "Apr-24", "April 2024", "2024Q2", "Q2 2024", "2024M04"] {
            assert_eq!(Stamp::parse(text).unwrap().date.unwrap()[0], midnight(2024, 4, 1).unwrap(), "{text}");
        }
        for text in [
            "",
            "1.5",
            "2024.04",
            "1e-2024",
            "-5",
            "2023-02-29",
            "20240115",
            "1:5",
            "May",
            "CH1",
            "1.234.567",
        ] {
            assert_eq!(Stamp::parse(text), None, "{text}");
        }
    }
}
