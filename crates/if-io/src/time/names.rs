//! What a heading says about time.

use crate::table::Column;

/// Each unit, and the words for it.
const UNITS: [(&str, &[&str]); 10] = [
    ("ns", &["ns", "nsec", "nanos", "nanoseconds"]),
    ("µs", &["us", "µs", "μs", "usec", "micros", "microseconds"]),
    ("ms", &["ms", "msec", "millis", "milliseconds"]),
    ("s", &["s", "sec", "secs", "second", "seconds"]),
    ("min", &["min", "minute", "minutes"]),
    ("h", &["h", "hr", "hour", "hours"]),
    ("d", &["d", "day", "days", "mjd", "jd", "doy", "yday", "dayofyear", "hjd", "bjd"]),
    ("months", &["month", "months"]),
    ("yr", &["yr", "year", "years", "jahr"]),
    ("samples", &["index", "idx", "sample", "samples", "sequence"]),
];

const TIME_WORDS: [&str; 13] = [
    "t",
    "time",
    "timestamp",
    "date",
    "datetime",
    "epoch",
    "elapsed",
    "zeit",
    "temps",
    "tiempo",
    "datum",
    "unixtime",
    "yyyymmdd",
];

/// After these, a unit says from when the time counts, as in `day_of_year`.
const LINKS: [&str; 5] = ["of", "since", "from", "after", "into"];

/// In lower case. `DayOfYear` has three, and `kHz` one.
pub(crate) fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (c, next) in text.chars().zip(text.chars().skip(1).chain([' '])) {
        spaced.extend(if c.is_alphabetic() { c.to_lowercase().collect() } else { vec![' '] });
        let is_long = spaced.chars().rev().nth(1).is_some_and(|before| before != ' ');
        spaced.extend((is_long && c.is_lowercase() && next.is_uppercase()).then_some(' '));
    }
    spaced.split_whitespace().map(String::from).collect()
}

fn unit_of_word(word: &str) -> Option<&'static str> {
    UNITS.iter().find(|(_, spellings)| spellings.contains(&word)).map(|(unit, _)| *unit)
}

/// `time (s)` and `year` are; `latency (ms)` and `h` are not.
pub(crate) fn is_named_as_time(column: &Column) -> bool {
    let is_long_unit = |word: &String| {
        (word.len() > 3 || word.ends_with("jd") || word == "doy") && unit_of_word(word).is_some()
    };
    // The name of a group has no say: `time/x` is no time.
    let own_words = |name: &String| words(&name[column.scope().len()..]);
    column.unit.as_ref().is_some_and(|unit| unit.contains(" since "))
        || column.names.first().map(own_words).is_some_and(|words| {
            words
                .iter()
                .flat_map(|word| [word, word.strip_suffix('s').unwrap_or(word)])
                .any(|word| TIME_WORDS.contains(&word))
                || words.first().is_some_and(|first| is_long_unit(first) || first == "day" && words.len() > 1)
        })
}

/// Empty if the headings do not say.
pub(crate) fn unit(column: &Column) -> &'static str {
    let stated = |heading: &String| {
        let words = words(heading);
        let (own, rest) = words
            .split_at(words.iter().position(|word| LINKS.contains(&word.as_str())).unwrap_or(words.len()));
        let last = |words: &[String]| words.iter().rev().find_map(|word| unit_of_word(word));
        // In `time of day (s)`, the last word is not what the link points to.
        last(own).or_else(|| last(rest.get(2..)?))
    };
    column.unit.iter().chain(column.names.first()).find_map(stated).unwrap_or_default()
}

/// The unit in which this is a time since 1970 that falls between 1998 and 2065.
pub(super) fn unit_of_epoch(column: &Column, first: f64) -> Option<&'static str> {
    let units = [("s", 1.0), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)];
    let unit = units.into_iter().find(|(_, per_second)| (9e8..3e9).contains(&(first / per_second)))?.0;
    is_named_as_time(column).then_some(unit)
}

/// Whether a heading says that `12:34` is minutes and seconds.
pub(super) fn says_minutes(column: &Column) -> bool {
    column
        .names
        .iter()
        .map(|name| name.to_lowercase())
        .any(|name| ["m:ss", "min:s"].iter().any(|form| name.contains(form)) && !name.contains("h:m"))
}
