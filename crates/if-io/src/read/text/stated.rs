//! What a file says about its data, in the lines above them.

use markers::Marker;

use super::rows::{Row, comment};
use crate::number::parse_any_number;
use crate::time::words;
use crate::{Sampling, markers};

/// More text than this is not a header.
pub(super) const MOST_LINES: usize = 400;
const LONGEST_LINE: usize = 400;

/// How a statement's words end, without the blanks between them.
const COUNTS: [&str; 7] = ["npts", "points", "samples", "values", "pts", "recordlength", "ndata"];
const STEPS: [&str; 11] = [
    "deltax",
    "deltat",
    "sampleinterval",
    "samplinginterval",
    "sampleperiod",
    "samplingperiod",
    "timestep",
    "timeinterval",
    "timeincrement",
    "xincrement",
    "samplespacing",
];
const RATES: [&str; 8] = [
    "samplerate",
    "samplingrate",
    "samplefreq",
    "samplingfreq",
    "samplefrequency",
    "samplingfrequency",
    "samplespersecond",
    "scanrate",
];
const MARKERS: [&str; 6] = ["missing", "nodata", "fillvalue", "novalue", "badvalue", "nullvalue"];

const SECONDS: [(&[&str], f64); 7] = [
    (&["ns"], 1e-9),
    (&["us", "µs", "μs", "usec"], 1e-6),
    (&["ms", "msec", "milliseconds"], 1e-3),
    (&["s", "sec", "secs", "second", "seconds"], 1.0),
    (&["min", "mins", "minute", "minutes"], 60.0),
    (&["h", "hr", "hour", "hours"], 3600.0),
    (&["d", "day", "days"], 86_400.0),
];
const HERTZ: [(&[&str], f64); 4] = [
    (&["hz", "sps", "sa"], 1.0),
    (&["khz", "ksps", "ksa", "ks"], 1e3),
    (&["mhz", "msps", "msa", "ms"], 1e6),
    (&["ghz", "gsa", "gs"], 1e9),
];

/// A number, with the words before and after it.
struct Statement {
    before: Vec<String>,
    value: f64,
    after: Vec<String>,
}

#[derive(Default)]
pub(super) struct Stated(Vec<Statement>);

impl Stated {
    pub fn of<'a>(lines: impl Iterator<Item = &'a str>, delimiter: u8) -> Self {
        let (mut statements, mut above) = (Vec::new(), Row::default());
        for line in lines.take(MOST_LINES).filter(|line| line.len() <= LONGEST_LINE) {
            let line = comment(line).unwrap_or(line);
            statements.extend(in_line(line, delimiter));
            // A setting may stand under its name.
            let row = Row::of(line, delimiter);
            let is_setting = row.fields.len() == 1
                || row.fields.iter().any(|field| field.starts_with(char::is_alphabetic));
            for (name, field) in above.fields.iter().zip(&row.fields).filter(|_| is_setting) {
                let value = parse_any_number(field).filter(|_| !name.contains(|c: char| c.is_ascii_digit()));
                statements.extend(value.map(|value| Statement {
                    before: words(name),
                    value,
                    after: Vec::new(),
                }));
            }
            above = row;
        }
        Self(statements)
    }

    /// Every number.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|statement| statement.value)
    }

    /// Numbers of samples: those called so, and a duration times the rate.
    pub fn counts(&self) -> Vec<f64> {
        let is_count = |own: &&Statement| {
            own.is_one_of(&COUNTS, &["n"])
                || own.after.first().is_some_and(|word| COUNTS.contains(&word.as_str()))
        };
        let duration =
            self.0.iter().find_map(|own| own.measure(&["duration", "durationtime"], &[], &SECONDS));
        let implied = duration.zip(self.step()).map(|(duration, step)| (duration / step).round());
        self.0.iter().filter(is_count).map(|own| own.value).chain(implied).collect()
    }

    fn step(&self) -> Option<f64> {
        let step = |own: &Statement| {
            let is_per_second = own.after.first().is_some_and(|word| word == "sps");
            let rate = || {
                own.measure(&RATES, &["fs", "srate"], &HERTZ)
                    .or(is_per_second.then_some(own.value))
                    .map(f64::recip)
            };
            own.measure(&STEPS, &["dt", "increment", "xincr"], &SECONDS)
                .or_else(rate)
                .filter(|step| (1e-100..1e100).contains(step))
        };
        self.0.iter().find_map(step)
    }

    pub fn sampling(&self) -> Option<Sampling> {
        self.step().map(|step| Sampling::new(step, "s"))
    }

    pub fn markers(&self) -> Vec<Marker> {
        let marker = |own: &Statement| {
            let (before, after) = (own.before.concat(), own.after[..own.after.len().min(4)].concat());
            let is_count = own
                .before
                .iter()
                .any(|word| ["number", "count", "total", "percent"].contains(&word.as_str()));
            let is_meant = MARKERS.iter().any(|word| before.contains(word) || after.contains(word));
            let is_certain =
                ["value", "code", "flag", "marker", "nodata"].iter().any(|word| before.ends_with(word))
                    && MARKERS.iter().any(|word| before.contains(word));
            (is_meant && !is_count).then_some(Marker { value: own.value, is_certain })
        };
        self.0.iter().filter_map(marker).take(16).collect()
    }
}

impl Statement {
    /// Whether the words before it have one of the `endings`, or the last is one of the `symbols`.
    fn is_one_of(&self, endings: &[&str], symbols: &[&str]) -> bool {
        is_named(&self.before, endings, symbols)
    }

    /// The value times its unit, which may stand before or after it. A unit that is not known gives `None`.
    fn measure(&self, endings: &[&str], symbols: &[&str], units: &[(&[&str], f64)]) -> Option<f64> {
        let size =
            |word: &String| units.iter().find(|(names, _)| names.contains(&word.as_str())).map(|unit| unit.1);
        let mut name = &self.before[..];
        let own = name.last().and_then(size).filter(|_| !self.is_one_of(endings, symbols));
        name = &name[..name.len() - usize::from(own.is_some())];
        name = name
            .split_last()
            .filter(|(last, _)| ["in", "is", "of"].contains(&last.as_str()))
            .map_or(name, |(_, rest)| rest);
        let following = self.after.first().and_then(size);
        let is_foreign = own.is_none() && following.is_none() && self.after.len() == 1;
        (is_named(name, endings, symbols) && !is_foreign)
            .then(|| self.value * following.or(own).unwrap_or(1.0))
    }
}

fn is_named(words: &[String], endings: &[&str], symbols: &[&str]) -> bool {
    let joined = words.concat();
    endings.iter().any(|ending| joined.ends_with(ending))
        || words.last().is_some_and(|last| symbols.contains(&last.as_str()))
}

/// `dt = 0.01 s, n = 5`, or the numbers first and then as many names.
fn in_line(line: &str, delimiter: u8) -> Vec<Statement> {
    let (mut values, mut texts, mut rest, mut from) = (Vec::new(), Vec::new(), line, 0);
    while let Some(offset) = rest[from..].find(|c: char| c.is_ascii_digit()) {
        let digit = from + offset;
        let start = rest[..digit]
            .strip_suffix('.')
            .filter(|head| !head.ends_with(char::is_alphabetic))
            .map_or(digit, str::len);
        let start = start - usize::from(rest[..start].ends_with('-'));
        let is_part = |c: char| c.is_ascii_digit() || "eE+-.".contains(c) || c == ',' && delimiter != b',';
        let end = rest[digit..].find(|c| !is_part(c)).map_or(rest.len(), |length| digit + length);
        let number = rest[start..end].trim_end_matches(|c: char| !c.is_ascii_digit());
        from = start + number.len();
        if let Some(value) =
            parse_any_number(number).filter(|_| !rest[..start].ends_with(char::is_alphabetic))
        {
            values.push(value);
            texts.push(words(&rest[..start]));
            (rest, from) = (&rest[from..], 0);
        }
    }
    texts.push(words(rest));
    let names = &texts[values.len()];
    if values.len() > 1 && names.len() == values.len() && texts[..values.len()].iter().all(Vec::is_empty) {
        let named = |(value, name): (f64, &String)| Statement {
            before: vec![name.clone()],
            value,
            after: Vec::new(),
        };
        return values.into_iter().zip(names).map(named).collect();
    }
    let last = values.len();
    let statement = |(index, value): (usize, f64)| {
        // A lone word between two numbers names the second, unless it is a unit, which is harmless.
        let mut after = texts[index + 1].clone();
        after.extend((index + 1 < last && after.len() == 1).then(String::new));
        Statement { before: texts[index].clone(), value, after }
    };
    values.iter().copied().enumerate().map(statement).collect()
}
