//! Time columns, and the sample rate that they give.

use if_io::{Reading, Record};
use jiff::civil::{DateTime, date};
use jiff::{SignedDuration, tz::Offset};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{assert_refused, options, read, seeded};

fn record(header: &str, times: &[&str]) -> Record {
    let rows = times
        .iter()
        .zip([1.5, -2.25, 0.5].into_iter().cycle())
        .map(|(time, value)| format!("{time},{value}\n"));
    read(format!("{header}\n{}", rows.collect::<String>()), &Reading::default())
}

#[test]
fn even_times_give_the_step_in_real_units() {
    let cases: [(&str, &[&str], f64, &str); 13] = [
        ("Time (ms),x", &["0", "2", "4", "6"], 2.0, "ms"),
        ("t,x", &["0.000", "0.003", "0.006", "0.008", "0.011"], 0.00275, ""),
        ("", &["10", "20", "30", "40"], 10.0, ""),
        ("year,x", &["1999", "2000", "2001", "2002"], 1.0, "yr"),
        ("date,x", &["2024-02-28", "2024-02-29", "2024-03-01"], 1.0, "d"),
        ("date,x", &["20240130", "20240131", "20240201", "20240202"], 1.0, "d"),
        ("date,x", &["2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30"], 30.0 / 365.25, "yr"),
        ("date,x", &["01/11/2023", "01/12/2023", "01/01/2024"], 30.5 / 365.25, "yr"),
        ("date,x", &["01/12/2024", "01/13/2024", "01/14/2024"], 1.0, "d"),
        ("Date,Time,x", &["2017/01/01,23:48", "2017/01/01,23:54", "2017/01/02,00:00"], 0.1, "h"),
        ("clock,x", &["23:59:59.5", "00:00:00", "00:00:00.5"], 0.5, "s"),
        ("y,m,d,x", &["2023,12,30", "2023,12,31", "2024,1,1"], 1.0, "d"),
        ("t,x", &["2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00", "2024-03-31T04:00+02:00"], 1.0, "h"),
    ];
    for (header, times, step, unit) in cases {
        let record = record(header, times);
        let sampling = record.sampling.unwrap_or_else(|| panic!("{times:?}"));
        assert!(
            (sampling.step / step - 1.0).abs() < 1e-9 && sampling.unit == unit,
            "{times:?}: {sampling:?}"
        );
        assert_eq!(record.warnings, []);
    }
}

#[test]
fn odd_times_are_believed_or_refused_with_their_line() {
    let warning = |times: &[&str]| crate::warnings(&record("time,x", times));
    assert_eq!(warning(&["0", "1", "2", "4", "5", "6"]), "");
    assert_eq!(warning(&["2024-01", "2024-02", "2024-03", "2024-05", "2024-06"]), "");
    assert_refused("time,x\n0,1\n1,5\n2,3\n2,4\n3,1\n4,2\n", &Reading::default(), &["line 5", "earlier row"]);
    assert!(warning(&["3", "2", "1", "0"]).contains("backwards"));
}

#[test]
fn a_broken_time_is_refused_unless_time_is_ignored() {
    let file = "date,x\n2024-01-01,1\n2024-01-02,5\n2024-01-32,2\n2024-01-04,3\n";
    assert_refused(file, &Reading::default(), &["line 4", "2024-01-32", "`time = none`"]);
    assert_eq!(read(file, &options(|options| options.time = Some("none".into()))).time, None);
}

#[test]
fn a_heading_alone_does_not_make_a_time() {
    assert_refused("T,p\n20.5,1\n19.5,5\n21.0,2\n20.0,3\n", &Reading::default(), &["2 possible signals"]);
}

#[test]
fn more_spellings_and_headings() {
    let cases: [(&str, &[&str], f64, &str); 17] = [
        (
            "id,year,quarter,x",
            &["7,2019,3", "7,2019,4", "7,2020,1", "7,2020,2", "7,2020,3"],
            91.5 / 365.25,
            "yr",
        ),
        (
            "t,x",
            &["Wed May  1 23:00:00 2024", "Thu May  2 00:00:00 2024", "Thu May  2 01:00:00 2024"],
            1.0,
            "h",
        ),
        ("t,x", &["0 days 12:00:00", "1 days 12:00:00", "2 days 12:00:00"], 1.0, "d"),
        ("t,x", &["2024-03-10 01:00:00 EST", "2024-03-10 03:00:00 EDT", "2024-03-10 04:00:00 EDT"], 1.0, "h"),
        ("Date,Time,x", &["13/05/2022,10.05.01", "13/05/2022,10.05.02", "13/05/2022,10.05.03"], 1.0, "s"),
        ("t,x", &["18.00.00", "18.01.00", "18.02.00"], 1.0 / 60.0, "h"),
        ("", &["2022,121,23", "2022,122,0", "2022,122,1"], 1.0, "h"),
        ("YY,MM,DD,hh,x", &["99,12,31,23", "00,01,01,00", "00,01,01,01"], 1.0, "h"),
        ("No,Day,Month,Year,x", &["1,28,2,2023", "2,1,3,2023", "3,2,3,2023", "4,3,3,2023"], 1.0, "d"),
        ("TIMESTAMP,x", &["202401152330", "202401160000", "202401160030"], 0.5, "h"),
        ("day_of_year,x", &["1", "2", "3"], 1.0, "d"),
        ("SecondsOfDay,x", &["0", "1", "2"], 1.0, "s"),
        ("date,x", &["30-Dec", "31-Dec", "01-Jan"], 1.0, "d"),
        ("time (mm:ss),x", &["59:59", "00:00", "00:01"], 1.0, "s"),
        ("time,x", &["1700000000123456789", "1700000000123456889", "1700000000123456989"], 100.0, "ns"),
        (
            "t,x",
            &["2024-03-25 00:00:00", "2024-03-25 00:00:00.000000300", "2024-03-25 00:00:00.000000600"],
            3e-7,
            "s",
        ),
        ("", &["Source,CH1,0.5", ",,0.75", ",,1.0", ",,1.25", ",,1.5"], 0.25, ""),
    ];
    for (header, times, step, unit) in cases {
        let record = record(header, times);
        let sampling = record.sampling.unwrap_or_else(|| panic!("{times:?}"));
        assert!(
            (sampling.step / step - 1.0).abs() < 1e-9 && sampling.unit == unit,
            "{times:?}: {sampling:?}"
        );
        assert_eq!(record.warnings, []);
    }
    let old = record("date,x", &["Nov-50", "Dec-50", "Jan-51"]);
    assert!(old.warnings[0].to_string().contains("1950") && old.time.unwrap().values[2] == -599_616_000.0);
}

#[test]
fn the_step_of_rounded_and_of_uneven_times() {
    let read = |header: &str, times: &mut dyn Iterator<Item = String>| {
        let record =
            record(header, &times.collect::<Vec<_>>().iter().map(String::as_str).collect::<Vec<_>>());
        (record.sampling.as_ref().unwrap().step, crate::warnings(&record))
    };
    for rate in [360.0, 800.0, 512.0] {
        let (step, warnings) =
            read("t,x", &mut (0..2000).map(|i| format!("12:00:{:06.3}", f64::from(i) / rate)));
        assert!((step * rate - 1.0).abs() < 2e-4 && warnings.is_empty(), "{rate}: {step}, {warnings}");
    }
    let (step, warnings) = read("day,x", &mut (0..=700).filter(|day| day % 7 < 5).map(|day| day.to_string()));
    assert!(step == 1.4 && warnings.is_empty());
    let (step, warnings) =
        read("t,x", &mut (0..200).filter(|i| !(80..116).contains(i)).map(|i| i.to_string()));
    assert!(step == 1.0 && warnings.is_empty());
    assert_eq!(read("", &mut (1..30).map(|i| format!("{}.5", i * i))).0, 840.0 / 29.0, "about the median");
}

/// A file with these times, written by a strftime `pattern` in which `|` parts the columns; and their seconds since 1970.
fn written(heading: &str, pattern: &str, first: DateTime, step: i64, count: i64) -> (String, Vec<f64>) {
    let moments = (0..count).map(|row| first + SignedDuration::from_secs(row * step));
    let line = |(row, own): (i32, DateTime)| format!("{}|{}\n", own.strftime(pattern), f64::from(row).sin());
    let seconds = |own: DateTime| Offset::UTC.to_timestamp(own).unwrap().as_second() as f64;
    let lines: String = (0..).zip(moments.clone()).map(line).collect();
    (format!("{heading}\n{lines}").replace('|', ";"), moments.map(seconds).collect())
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_reading_that_runs_evenly_is_taken(
        (heading, pattern, step) in select(vec![
            ("STN|YYYYMMDD|x", "7|%Y%m%d", 86_400),
            ("", "7|3|%Y%m%d", 86_400),
            ("STATION|MESS|x", "7|%Y%m%d%H", 3600),
            ("Date|Hour|x", "%m/%d/%Y|%H%M", 3600),
            ("Date|HE|x", "%F|%-H", 3600),
            ("Date|Hour|Minute|x", "%d.%m.%Y|%-H|%-M", 1200),
            ("Year|DOY|MST|x", "%Y|%-j|%-H%M", 60),
            ("MST|DOY|Year|x", "%-H%M|%-j|%Y", 60),
            ("", "101|%Y|%-j|%-H%M", 600),
            ("", "%-d|%-m|%Y", 86_400),
            ("", "%-m|%-d|%Y|%-H", 3600),
            ("", "%Y%m%d|%H%M%S", 30),
            ("when|x", "%y.%m.%d %T", 3600),
            ("when|x", "%y-%m-%d", 86_400),
            ("when|x", "%d.%m.%y %T", 3600),
            ("when|x", "%d/%m/%y", 86_400),
            ("period|x", "%FT%T/%FT23:59:59", 60),
            ("saved|time|x", "2024-05-01 00:00:00|%F %T", 60),
        ]),
        (year, day, count) in (select(vec![1987, 1999, 2008, 2022]), 0..365i64, 100..200i64),
    ) {
        let first = date(year, 1, 1).at(0, 0, 0, 0) + SignedDuration::from_hours(24 * day);
        let (file, seconds) = written(heading, pattern, first, step, count);
        prop_assert_eq!(read(&file, &Reading::default()).time.map(|own| own.values), Some(seconds), "{}", &file[..200]);
    }
}

#[test]
fn a_day_may_end_at_2400_or_be_counted_in_minutes() {
    let step = |heading: &str, clock: fn(i32) -> i32| {
        let times =
            Vec::from_iter((0..72).map(|row| format!("03/{:02}/2022,{:04}", 9 + row / 24, clock(row % 24))));
        record(heading, &Vec::from_iter(times.iter().map(String::as_str)))
            .sampling
            .map(|own| (own.step, own.unit))
    };
    assert_eq!(step("Date,Hour,x", |hour| 100 * hour + 100), Some((1.0, "h".into())));
    assert_eq!(step("Date,slot,x", |hour| 60 * hour), Some((1.0, "h".into())));
}

#[test]
fn ids_that_count_up_within_each_day_are_no_hours() {
    let row = |row: i32| format!("2024-01-{:02},{},{}\n", 1 + row / 12, 1 + row % 12, f64::from(row).sin());
    let file = format!("date,store,x\n{}", (0..120).map(row).collect::<String>());
    assert_refused(file, &crate::column("x"), &["`by = store`"]);
}

#[test]
fn two_readings_that_are_as_even_are_refused_and_each_pattern_reads_the_file() {
    let by = |file: &str, pattern: &str| {
        read(file, &options(|own| own.time_format = Some(pattern.into()))).time.unwrap().values
    };
    let file = "t,x\n01/01/2024,1\n01/02/2024,5\n01/03/2024,2\n";
    assert_refused(file, &Reading::default(), &["`time_format = %d/%m/%Y`", "`time_format = %m/%d/%Y`"]);
    assert_eq!(by(file, "%d/%m/%Y")[2] - by(file, "%m/%d/%Y")[2], 58.0 * 86_400.0);
    let (file, seconds) = written("t|x", "%y.%m.%d", date(2022, 3, 1).into(), 86_400, 20);
    assert_refused(&file, &Reading::default(), &["`time_format = %d.%m.%y`", "`time_format = %y.%m.%d`"]);
    assert_eq!(by(&file, "%y.%m.%d"), seconds);
}

#[test]
fn any_time_is_read_by_its_pattern() {
    for (pattern, time, format) in [
        ("day %j of %Y at %Hh%M", None, "day %j of %Y at %Hh%M"),
        ("9|%y|%-j|%-H%M", Some("2,3,4"), "%y %j %H%M"),
        ("%-H%M|ok|%d%b%Y", Some("3,1"), "%d%b%Y %H%M"),
        ("%y%m%d|%H:%M", None, "%y%m%d %H:%M"),
    ] {
        let (file, seconds) = written("", pattern, date(2021, 11, 3).into(), 1800, 99);
        let reading =
            options(|own| (own.time, own.time_format) = (time.map(Into::into), Some(format.into())));
        assert_eq!(read(&file, &reading).time.unwrap().values, seconds, "{pattern}");
    }
    let reading = options(|own| (own.time, own.time_format) = (Some("t".into()), Some("%d.%m.%Y".into())));
    assert_refused(
        "t,x\n1.2.2024,1\nsoon,2\n3.2.2024,5\n4.2.2024,1\n",
        &reading,
        &["line 3", "\"soon\"", "time_format"],
    );
}
