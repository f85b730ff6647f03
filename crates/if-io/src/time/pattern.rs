//! Times in a format that the user gives.

use jiff::civil::{DateTime, Time};
use jiff::fmt::strtime;
use jiff::tz::Offset;

use crate::table::Column;

/// The cells of some columns, with a blank between them. Numbers have lost their leading zeros, and are given as many
/// digits as the longest, or the next even number.
pub(super) fn joined(all: &[Column], columns: &[usize], is_even: bool) -> impl Iterator<Item = String> {
    let cells = |&index: &usize| -> Box<dyn Iterator<Item = String>> {
        let Column { stamps, words, spelled, digits, values, .. } = &all[index];
        if let Some(labels) = [stamps, words, spelled, digits].into_iter().flatten().next() {
            return Box::new(labels.iter().map(String::from));
        }
        let whole = |value: &f64| value.trunc().to_string().len();
        let width =
            whole(&values.iter().copied().fold(0.0, f64::max)).next_multiple_of(1 + usize::from(is_even));
        Box::new(
            values.iter().map(move |own| format!("{}{own}", "0".repeat(width.saturating_sub(whole(own))))),
        )
    };
    let mut each: Vec<_> = columns.iter().map(cells).collect();
    std::iter::from_fn(move || {
        Some(each.iter_mut().map(Iterator::next).collect::<Option<Vec<_>>>()?.join(" "))
    })
}

/// In ISO 8601. What the strftime `pattern` leaves out is the first of its kind, in the leap year 2000.
pub(crate) fn by_pattern(pattern: &str, text: &str) -> Result<String, jiff::Error> {
    let mut own = strtime::parse(pattern, text)?;
    if own.timestamp().is_some() {
        return Ok(own.to_timestamp()?.to_string());
    }
    let clock = if own.hour().is_some() {
        own.to_time()?
    } else {
        Time::new(
            0,
            own.minute().unwrap_or(0),
            own.second().unwrap_or(0),
            own.subsec_nanosecond().unwrap_or(0),
        )?
    };
    if own.to_date().is_err() {
        if [own.month(), own.day()] == [None; 2] && own.year().or(own.day_of_year()).is_none() {
            return Ok(clock.to_string());
        }
        own.set_year(own.year().or(Some(2000)))?;
        if own.day_of_year().is_none() {
            own.set_month(own.month().or(Some(1)))?;
            own.set_day(own.day().or(Some(1)))?;
        }
    }
    let moment = DateTime::from_parts(own.to_date()?, clock);
    Ok(match own.offset() {
        Some(offset) => {
            format!("{moment}{}", if offset == Offset::UTC { "Z".into() } else { offset.to_string() })
        }
        None if clock == Time::MIN => moment.date().to_string(),
        None => moment.to_string(),
    })
}

/// The pattern of a numeric date such as `label`, whose fields are in the order of these letters.
pub(super) fn pattern_of(label: &str, letters: &str) -> String {
    let separator = label.chars().find(|own| !own.is_ascii_digit()).unwrap_or('-').to_string();
    let is_full = label.split(|own: char| !own.is_ascii_digit()).take(3).any(|field| field.len() == 4);
    let field = |letter: char| format!("%{}", if letter == 'y' && is_full { 'Y' } else { letter });
    let clock = ["", " %H:%M", " %H:%M:%S"][label.matches(':').count().min(2)];
    letters.chars().map(field).collect::<Vec<_>>().join(&separator) + clock
}
