//! What a heading says about time.

use crate::table::Column;

/// Each unit, and the words for it.
const UNITS: [(&str, &[&str]); 10] = [
    ("ns", &["ns"]),
    ("µs", &["us", "µs", "μs"]),
    ("ms", &["ms", "msec", "millis", "milliseconds"]),
    ("s", &["s", "sec", "secs", "second", "seconds"]),
    ("min", &["min", "minute", "minutes"]),
    ("h", &["h", "hr", "hour", "hours"]),
    ("d", &["d", "day", "days", "mjd", "jd", "doy"]),
    ("months", &["month", "months"]),
    ("yr", &["yr", "year", "years", "jahr"]),
    ("samples", &["index", "idx", "sample", "samples", "sequence"]),
];

const TIME_WORDS: [&str; 11] =
    ["t", "time", "times", "timestamp", "date", "datetime", "epoch", "elapsed", "zeit", "temps", "tiempo"];

fn words(text: &str) -> impl DoubleEndedIterator<Item = String> {
    text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn unit_of_word(word: &str) -> Option<&'static str> {
    UNITS.iter().find(|(_, spellings)| spellings.contains(&word)).map(|(unit, _)| *unit)
}

/// `time (s)` and `year` are; `latency (ms)` and `h` are not.
pub(super) fn is_named_as_time(column: &Column) -> bool {
    let is_long_unit =
        |word: &String| (word.len() > 3 || word.ends_with("jd")) && unit_of_word(word).is_some();
    column.names.first().is_some_and(|name| {
        words(name).any(|word| TIME_WORDS.contains(&word.as_str()))
            || words(name).next().as_ref().is_some_and(is_long_unit)
    })
}

/// Empty if the headings do not say.
pub(super) fn unit(column: &Column) -> &'static str {
    let headings = column.unit.iter().chain(column.names.first());
    headings.flat_map(|heading| words(heading).rev()).find_map(|word| unit_of_word(&word)).unwrap_or_default()
}
