//! Dates with clock times, clock times alone, and durations.

use jiff::civil::{DateTime, Time};
use jiff::{SignedDuration, Span, SpanRelativeTo, Unit};

use super::calendar::nearest_year;
use super::date::{Date, Year, digits, midnight};
use crate::Labels;
use crate::sampling::{DAY, Moment, moment};

/// Minutes ahead of UTC. Where a name has several meanings, it is the one that pairs with a summer time.
const ZONES: [(&[&str], i64); 21] = [
    (&["HST"], -600),
    (&["AKST", "HDT"], -540),
    (&["PST", "AKDT"], -480),
    (&["MST", "PDT"], -420),
    (&["CST", "MDT"], -360),
    (&["EST", "CDT"], -300),
    (&["AST", "EDT"], -240),
    (&["NST"], -210),
    (&["ADT"], -180),
    (&["NDT"], -150),
    (&["CET", "MEZ", "BST", "WEST"], 60),
    (&["EET", "CEST", "MESZ"], 120),
    (&["EEST", "MSK"], 180),
    (&["AWST", "HKT", "SGT"], 480),
    (&["JST", "KST"], 540),
    (&["ACST"], 570),
    (&["AEST"], 600),
    (&["ACDT"], 630),
    (&["AEDT"], 660),
    (&["NZST"], 720),
    (&["NZDT"], 780),
];

/// A date, a clock time or both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stamp {
    pub date: Option<Date>,
    /// Seconds since midnight, in UTC if there is a zone; or a duration.
    pub clock: Option<f64>,
}

impl Stamp {
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > 80 {
            return None;
        }
        // An interval counts from its start.
        if let Some((start, _)) = text
            .split_once('/')
            .filter(|own| own.0.len() >= 10 && own.0.get(4..5) == Some("-") && !own.0.contains(['[', ' ']))
        {
            return Self::parse(start);
        }
        if text.trim_start_matches('-').starts_with('P') {
            let seconds =
                text.parse::<Span>().ok()?.total((Unit::Second, SpanRelativeTo::days_are_24_hours()));
            return Some(Self { date: None, clock: Some(seconds.ok()?) });
        }
        let Some(colon) = text.find(':') else { return Self::without_colons(text) };
        // PVGIS writes 20240115:1330.
        if let (8, 13, Some(_)) = (colon, text.len(), digits(&text[colon + 1..])) {
            return Self::without_colons(&format!("{}T{}00", &text[..colon], &text[colon + 1..]));
        }
        let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let clock = &text[before.len()..];
        if before.is_empty() {
            return Some(Self { date: None, clock: Some(parse_clock(clock)?) });
        }
        if let Some(days) = days(before.trim_end_matches([' ', ',', '+'])) {
            return Some(Self { date: None, clock: Some(days + parse_clock(clock)?) });
        }
        let date = before.strip_suffix([' ', 'T', '_', ',', '-'])?.trim_end_matches([' ', ',']);
        // C's `ctime` puts the year last.
        let (date, clock) =
            match clock.rsplit_once(' ').filter(|(_, year)| year.len() == 4 && digits(year).is_some()) {
                Some((clock, year)) => (Date::parse(&format!("{date} {year}"), true)?, clock),
                None => (Date::parse(date, true)?, clock),
            };
        Some(Self { date: Some(date), clock: Some(parse_clock(clock)?) })
    }

    /// In UTC, if it has a date that leaves nothing open.
    pub fn moment(self) -> Option<DateTime> {
        let Date { year: Year::Full(year), readings } = self.date? else { return None };
        let start = match readings.map(|(month, day)| midnight(year, month, day)) {
            [Some(one), Some(other)] if one != other => return None,
            [one, other] => one.or(other)?,
        };
        moment(start)?.checked_add(SignedDuration::try_from_secs_f64(self.clock.unwrap_or(0.0)).ok()?).ok()
    }

    /// With both readings of a date that leaves its order open.
    pub fn when(self) -> Option<Moment> {
        let Some(Date { year, readings }) = self.date else { return self.clock.map(Moment::Clock) };
        let year = match year {
            Year::Full(year) => year,
            Year::Short(digits) | Year::ShortOrDay(digits) => nearest_year(digits, 2000),
        };
        let [one, other] = readings.map(|(month, day)| midnight(year, month, day));
        Some(Moment::Date([one.or(other)?, other.or(one)?].map(|start| start + self.clock.unwrap_or(0.0))))
    }

    /// Under the first of those readings.
    pub fn seconds(self) -> Option<f64> {
        let (Moment::Date([seconds, _]) | Moment::Clock(seconds) | Moment::Number(seconds)) = self.when()?;
        Some(seconds)
    }

    /// `18.00.00`, which may also read as a date.
    pub(super) fn dotted_clock(text: &str) -> Option<Self> {
        let is_dotted =
            text.split(['.', ',']).take(3).filter(|part| (1..=2).contains(&part.len())).count() == 3;
        let clock =
            is_dotted.then(|| parse_clock(&text.replacen('.', ":", 2)))?.filter(|&clock| clock <= DAY)?;
        Some(Self { date: None, clock: Some(clock) })
    }

    fn without_colons(text: &str) -> Option<Self> {
        let alone = |date| Self { date: Some(date), clock: None };
        let both = || {
            let (date, clock) = text.rsplit_once([' ', 'T', '_'])?;
            let clock = match clock.trim_end_matches('Z') {
                compact if compact.len() == 6 && digits(compact).is_some() && date.len() == 8 => {
                    parse_clock(&format!("{}:{}:{}", &compact[..2], &compact[2..4], &compact[4..]))
                }
                dotted => Self::dotted_clock(dotted)?.clock,
            };
            Some(Self { date: Some(Date::parse(date.trim_end(), true)?), clock: Some(clock?) })
        };
        let duration = || Some(Self { date: None, clock: Some(days(text)?) });
        Date::parse(text, false)
            .map(alone)
            .or_else(|| Self::dotted_clock(text))
            .or_else(both)
            .or_else(duration)
    }
}

/// In UTC, a date that is known to begin with its year, such as `2024-03` or `1-1-1 0:0:0.0 -6`. Its fields may
/// then be short or left out.
pub fn year_first(text: &str) -> Option<DateTime> {
    let (date, rest) =
        text.trim().split_once([' ', 'T', 't']).unwrap_or((text.trim().trim_end_matches('Z'), ""));
    let rest = rest.trim();
    let (clock, zone) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && !":.".contains(c)).unwrap_or(rest.len()));
    let (clock, fraction) =
        clock.trim_end_matches('.').split_once('.').unwrap_or((clock.trim_end_matches('.'), "0"));
    let fields = |text: &str, separator: char, usual: i64| {
        let mut given = text.split(separator).filter(|_| !text.is_empty());
        let all = [(); 3].map(|()| given.next().map_or(Some(usual), digits));
        given.next().is_none().then_some([all[0]?, all[1]?, all[2]?])
    };
    let ([year, month, day], [hour, minute, second]) =
        (fields(date, '-', 1).filter(|_| !date.is_empty())?, fields(clock, ':', 0)?);
    let sign = if zone.trim().starts_with(|c: char| c.is_ascii_digit()) { "+" } else { "" };
    let in_full =
        format!("{year:04}-{month}-{day} {hour}:{minute:02}:{second:02}.{fraction}{sign}{}", zone.trim());
    Stamp::parse(&in_full)?.moment()
}

pub(crate) fn nanoseconds_after(origin: DateTime, count: i128) -> Option<DateTime> {
    let (seconds, rest) =
        (i64::try_from(count.div_euclid(1_000_000_000)).ok()?, count.rem_euclid(1_000_000_000));
    origin.checked_add(SignedDuration::new(seconds, rest as i32)).ok()
}

/// With clock times only if one is not midnight. A gap is empty.
pub(crate) fn in_iso(moments: impl Iterator<Item = Option<DateTime>> + Clone) -> Labels {
    let has_clock = moments.clone().flatten().any(|moment| moment.time() != Time::MIN);
    let label = |moment: DateTime| if has_clock { moment.to_string() } else { moment.date().to_string() };
    moments.map(|moment| moment.map(label).unwrap_or_default()).collect()
}

/// `3 days`, in seconds.
fn days(text: &str) -> Option<f64> {
    let count: i32 = text.strip_suffix(" days").or(text.strip_suffix(" day"))?.parse().ok()?;
    Some(f64::from(count) * DAY)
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
    let fraction = fraction.map(|text| &text[..text.len().min(9)]);
    let fraction =
        fraction.map_or(Some(0.0), |text| Some(digits(text)? as f64 / 10f64.powi(text.len() as i32)))?;

    let mut zone = rest.trim();
    if let Some(half) = ["am", "pm"]
        .iter()
        .position(|word| zone.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(word)))
        .filter(|_| !zone[2..].starts_with(char::is_alphabetic))
    {
        (hours, zone) = (hours % 12 + 12 * half as i64, zone[2..].trim());
    }
    Some((3600 * hours + 60 * (minutes - offset(zone)?) + seconds) as f64 + fraction)
}

/// Minutes ahead of UTC. A name that is not known counts as 0, so a change of it shows as uneven sampling.
fn offset(zone: &str) -> Option<i64> {
    if zone.is_empty() {
        return Some(0);
    }
    let is_name = |name: &str| name.len() <= 5 && name.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_place = |name: &str| name.contains('/') && name.starts_with(|c: char| c.is_ascii_uppercase());
    let zone = zone.split('[').next()?.trim_matches(['(', ')', ' ']);
    let Some((name, size)) = zone.split_once(['+', '-']).filter(|(name, _)| is_name(name.trim_end())) else {
        let known = ZONES.iter().find(|(names, _)| names.contains(&zone)).map(|(_, minutes)| *minutes);
        return known.or((is_name(zone) || is_place(zone)).then_some(0));
    };
    let sign = if zone[name.len()..].starts_with('-') { -1 } else { 1 };
    let size = size.split(' ').next()?.replace(':', "");
    let number = digits(&size).filter(|_| size.len() <= 4)?;
    Some(sign * if size.len() <= 2 { 60 * number } else { 60 * (number / 100) + number % 100 })
}

#[cfg(test)]
mod tests {

    use super::*;

    fn seconds(text: &str) -> f64 {
        let stamp = Stamp::parse(text).unwrap_or_else(|| panic!("{text}"));
        let Date { year, readings: [(month, day), _] } = stamp.date.unwrap();
        let (Year::Full(year) | Year::Short(year) | Year::ShortOrDay(year)) = year;
        midnight(2000 + year % 100, month, day).unwrap() + stamp.clock.unwrap_or(0.0)
    }

    #[test]
    fn a_date_that_begins_with_its_year_may_be_cut_short() {
        let cases = [
            ("2024", "2024-01-01T00:00:00"),
            ("2024-3", "2024-03-01T00:00:00"),
            ("2024-03-05T7", "2024-03-05T07:00:00"),
            ("1-1-1 0:0:1.25", "0001-01-01T00:00:01.25"),
            ("2024-03-05 UTC", "2024-03-05T00:00:00"),
            ("2024-03-05 00:30:00 0:00", "2024-03-05T00:30:00"),
            ("2024-03-05T00:30+0100", "2024-03-04T23:30:00"),
        ];
        for (text, known) in cases {
            assert_eq!(year_first(text).unwrap().to_string(), known);
        }
        assert!(["", "2024-13", "2024-1-1-1", "now", "2024-01-01 1:2:3:4"].map(year_first) == [None; 5]);
        assert!(Stamp::parse("01/02/2024").unwrap().moment().is_none());
    }

    #[test]
    fn one_moment_in_many_spellings() {
        let spellings = [
            "2024-01-15T13:30:00Z",
            "2024/1/15 13:30",
            "15.01.2024 13:30:00,000",
            "15/01/24 1:30 PM",
            "15-Jan-2024 13:30:00",
            "Mon, January 15th, 2024 1:30pm",
            "2024-01-15 08:00:00-05:30",
            "20240115 14:30 UTC+1",
            "15 01 2024 13:30",
            "Mon Jan 15 13:30:00 2024",
            "Mon Jan 15 14:30:00 CET 2024",
            "2024-01-15 08:30:00 EST",
            "2024-01-15 14:30:00 +0100 CET",
            "2024-01-15T14:30+01:00[Europe/Paris]",
            "15/01/2024 13.30.00",
            "2024-015T13:30",
            "20240115T133000Z",
            "15. Jän. 2024, 13:30",
        ];
        for text in spellings {
            assert_eq!(seconds(text), 1_705_325_400.0, "{text}");
        }
        for text in ["2024-04", "04/2024", "Apr-24", "April 2024", "2024Q2", "Q2 2024", "2024M04"] {
            assert_eq!(seconds(text), 1_711_929_600.0, "{text}");
        }
        for text in ["1 days 02:00:00", "1 day, 2:00:00", "26:00:00"] {
            assert_eq!(Stamp::parse(text), Some(Stamp { date: None, clock: Some(93_600.0) }), "{text}");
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
            "1 2 3",
            "1.2.3",
        ] {
            assert_eq!(Stamp::parse(text), None, "{text}");
        }
    }
}
