//! Small files of made-up numbers, each of a kind that is easily misread. The answers are those of h5py, netCDF4 or the
//! format's specification.

use iterfilt::{Fill, HintValue, Problem, ProblemKind, Reading, Record};

use crate::{Folder, assert_close};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/cases");
const HOUR: f64 = 3600.0;

fn reading(column: &str) -> Reading {
    let mut reading = Reading::default();
    reading.column.extend((!column.is_empty()).then(|| column.into()));
    reading
}

#[track_caller]
fn read(name: &str, column: &str) -> Record<'static> {
    let mut reading = reading(column);
    reading.fill = Some(Fill::Linear);
    iterfilt::read(format!("{FOLDER}/{name}"), &reading).unwrap()
}

fn seconds(record: &Record) -> f64 {
    let (step, unit) = record.step_and_unit();
    step * [("h", HOUR), ("d", 24.0 * HOUR)].iter().find(|own| own.0 == unit).map_or(1.0, |own| own.1)
}

fn gaps(record: &Record) -> usize {
    record.channels()[0].filled.iter().map(|run| run.len()).sum()
}

/// With the samples, the gaps among them, and the step in seconds.
const TIMED: [(&str, &str, usize, usize, f64); 26] = [
    ("stale_rate.nc", "", 200, 0, HOUR / 2.0),
    ("two_groups.h5", "b/x", 200, 0, 0.05),
    ("two_structs.mat", "b.x", 200, 0, 0.05),
    ("two_dims.nc", "y", 200, 0, 24.0 * HOUR),
    ("df_index.nc", "", 200, 0, 6.0 * HOUR),
    ("aux_time_matrix.nc", "all", 40, 0, 6.0 * HOUR),
    ("short.nc", "", 200, 1, HOUR),
    ("days_2k.nc", "", 200, 0, 1.0 / 4000.0),
    ("year-doy-month-day.dat", "", 180, 0, 60.0),
    ("hhmm.txt", "", 197, 0, 300.0),
    ("edfd_gap_4s_in_10s_records.edf", "", 4400, 400, 0.01),
    ("edfd_gap_2.7.edf", "", 670, 270, 0.01),
    ("edfd_half.edf", "", 610, 150, 0.005),
    ("b100.mseed", "all", 2100, 100, 0.05),
    ("u2_unwritten.nc", "", 200, 10, HOUR),
    ("i2_float_min_partial.nc", "", 200, 0, HOUR),
    ("i2_float_range_offset.nc", "", 200, 0, HOUR),
    ("i2_float_range_packed.nc", "", 200, 1, HOUR),
    ("f4_double_max.nc", "", 200, 0, HOUR),
    ("legend-below.csv", "temp", 96, 0, HOUR),
    ("long-footer.csv", "temp", 96, 0, HOUR),
    ("empty-rows-with-commas.csv", "RH", 96, 0, HOUR),
    ("numbers-above-heading.csv", "temp", 96, 0, HOUR),
    ("columns.json", "", 48, 0, 24.0 * HOUR),
    ("records.json", "", 96, 0, HOUR),
    ("id3v1.flac", "", 3000, 0, 1.0 / 8000.0),
];

#[test]
fn each_record_has_its_length_its_gaps_and_its_step() {
    for (name, column, samples, missing, step) in TIMED {
        let record = read(name, column);
        assert_eq!((record.samples(), gaps(&record)), (samples, missing), "{name}");
        assert!((seconds(&record) / step - 1.0).abs() < 1e-5, "{name}: {}", seconds(&record));
        let is_expected =
            |warning: &Problem| warning.kind() == ProblemKind::LeftOut || name == "stale_rate.nc";
        assert!(record.warnings().iter().all(is_expected), "{name}: {:?}", record.warnings());
    }
    assert!(read("stale_rate.nc", "").warnings()[0].to_string().contains("also states one of 0.05 s"));
    assert_eq!(read("aux_time_matrix.nc", "all").channels().len(), 60);
    assert_eq!(read("zone3.nc", "").time().unwrap().values[0], 946_684_800.0 + 6.0 * HOUR);
}

#[test]
fn values_are_as_stored() {
    let wave = |first: u32, pace: f64| (first..first + 200).map(move |k| (f64::from(k) / pace).sin());
    for name in ["fixed_array_wrong_channel.h5", "fixed_array_maxshape.h5"] {
        assert_close(&read(name, "x:2").channels()[0].samples, wave(200, 7.0), 1e-6);
    }
    for (name, size, tolerance) in [
        ("nbit_float.h5", 1.0, 1e-3),
        ("bf16.h5", 100.0, 0.5),
        ("beside_vds.h5", 1.0, 1e-9),
        ("beside_complex.h5", 1.0, 1e-9),
        ("ub.h5", 1.0, 1e-9),
    ] {
        assert_close(&read(name, "x").channels()[0].samples, wave(0, 3.0).map(|x| size * x), tolerance);
    }
    assert_close(&read("committed_attr.h5", "x").channels()[0].samples, wave(0, 3.0), 2e-3);
    for (name, low, high) in [
        ("nbit_i12.h5", -999.0, 999.0),
        ("nbit_u12_off4.h5", 1.0, 1999.0),
        ("white_is_zero_u16.tif", 503.0, 1498.0),
        ("pal.tif", 28.0, 227.0),
        ("la.tif", 28.0, 227.0),
    ] {
        let samples = read(name, "").channels()[0].samples.to_vec();
        assert_eq!(
            samples.into_iter().fold((f64::MAX, f64::MIN), |own, x| (own.0.min(x), own.1.max(x))),
            (low, high)
        );
    }
    assert_eq!(gaps(&read("nodata_R2.tif", "")), 2);
    assert_eq!(read("pal.tif", "").channels()[0].samples, read("la.tif", "").channels()[0].samples);
}

#[test]
fn a_refusal_names_the_cause_and_resampling_does_not_hide_it() {
    let folder = Folder::new();
    for (name, words) in [
        ("stacked-series.csv", "(\"unique_id\") tells 2 series apart"),
        ("interleaved-series.csv", "(\"station\") tells 2 series apart"),
        (
            "bracket-negatives.tsv",
            "\"(0.543)\" is not a number (123 such cell(s)); if it is negative, write -0.543",
        ),
        ("first-time-is-error.tsv", "line 2, column 1"),
    ] {
        folder.fails(&format!("decompose {FOLDER}/{name}"), 1, words);
        folder.fails(&format!("decompose {FOLDER}/{name} --resample"), 1, words);
    }
    for name in ["stream-title.tsv", "stream-units.csv"] {
        assert_eq!(
            folder.succeeds(&format!("stream {FOLDER}/{name} --masks 4 --steps 1")).lines().count(),
            241
        );
    }
}

/// The readings that a message advises with a value of its own.
fn advised(problem: &Problem, given: &Reading) -> Vec<Reading> {
    let follow = |hint: &iterfilt::Hint| {
        let mut reading = given.clone();
        match (hint.option, &hint.value) {
            ("column", HintValue::Word(word) | HintValue::Number(word)) if word != "NAME" => {
                reading.column = vec![word.clone()]
            }
            ("time", HintValue::Word(word)) => reading.time = Some(word.clone()),
            ("fill", HintValue::Word(word)) => {
                reading.fill = Some(if word == "linear" { Fill::Linear } else { Fill::Predict })
            }
            ("resample", HintValue::On) => reading.resample = true,
            ("wrapped", HintValue::On) => reading.wrapped = true,
            ("despike", HintValue::On) => reading.despike = true,
            (_, HintValue::Any | HintValue::Unchanged) | ("column", _) => return None,
            other => panic!("{other:?} is advised: {problem}"),
        }
        Some(reading).filter(|reading| reading != given)
    };
    problem.remedy().hints().filter_map(follow).collect()
}

#[test]
fn every_remedy_leads_to_the_right_record() {
    let folder = Folder::new();
    let hourly = |keep: fn(u32) -> bool| -> String {
        (0..96)
            .filter(|&hour| keep(hour))
            .map(|hour| format!("2021-03-{:02} {:02}:00,{}\n", 1 + hour / 24, hour % 24, hour * hour % 17))
            .collect()
    };
    folder.write("absent.csv", format!("t,x\n{}\nSource: made up\n", hourly(|hour| hour % 40 != 9)));
    folder.write("gap.csv", format!("t,x\n{}Total,7\n", hourly(|_| true).replace(",13\n", ",\n")));
    let own = [("absent.csv", 93), ("gap.csv", 96)].map(|(name, rows)| (folder.0.path().join(name), rows));
    let stored = TIMED
        .iter()
        .filter(|case| !case.0.starts_with("aux"))
        .map(|case| (case.0, case.2))
        .chain([("first-time-is-error.tsv", 240)]);
    let mut followed = 0;
    for (path, samples) in
        stored.map(|(name, samples)| (format!("{FOLDER}/{name}").into(), samples)).chain(own)
    {
        let mut open = vec![Reading::default()];
        while let Some(given) = open.pop() {
            let outcome = iterfilt::read(&path, &given);
            let warnings = outcome
                .as_ref()
                .map_or_else(|refusal| vec![refusal.clone()], |record| record.warnings().to_vec());
            let next: Vec<Reading> = warnings.iter().flat_map(|problem| advised(problem, &given)).collect();
            // A channel alone lacks the time that only others have, and two times are not one record.
            let is_whole = given.column == ["all"] && given.fill.is_some();
            let is_apart =
                outcome.as_ref().is_err_and(|refusal| refusal.remedy().to_string().contains("one at a time"));
            if next.is_empty() && !is_apart && (is_whole || !path.ends_with("b100.mseed")) {
                assert_eq!(outcome.map(|record| record.samples()), Ok(samples), "{path:?} with {given:?}");
            }
            followed += next.len();
            open.extend(next);
        }
    }
    assert!(followed > 30);
}

#[test]
fn only_true_ids_tell_series_apart_and_calendar_columns_check_each_other() {
    let folder = Folder::new();
    let outcome = |heading: &str, row: &dyn Fn(u32) -> String| {
        folder.write(
            "t.csv",
            format!(
                "{heading}\n{}",
                (0..120).map(|k| format!("{},{}\n", row(k), k * k % 17)).collect::<String>()
            ),
        );
        iterfilt::read(folder.0.path().join("t.csv"), &reading("x"))
            .map(|record| record.warnings().iter().map(ToString::to_string).collect::<String>())
    };
    assert!(
        outcome("t,sensor,x", &|k| format!("{},{}", k / 3, 101 + k % 3))
            .unwrap_err()
            .to_string()
            .contains("tells 3 series")
    );
    assert!(
        outcome("t,run,x", &|k| format!("{},{}", f64::from(k % 60) + f64::from(k / 60) / 4.0, k / 60))
            .is_err()
    );
    assert!(outcome("t,tenth,x", &|k| format!("{},{}", k / 10, k % 10)).is_ok());
    assert!(
        outcome("t,zone,x", &|k| if k < 60 { format!("{k},CEST") } else { format!("{},CET", k - 4) })
            .is_err_and(|refusal| refusal.kind() == ProblemKind::UnevenTime)
    );
    let date = |k: u32, lag: u32| {
        format!(
            "2021,{},{},{}",
            1 + k / 28,
            1 + k % 28,
            [0, 31, 59, 90, 120][k as usize / 28] + 1 + k % 28 + lag
        )
    };
    assert!(!outcome("year,month,day,doy,x", &|k| date(k, 0)).unwrap().contains("day of the year"));
    assert!(
        outcome("year,month,day,doy,x", &|k| date(k, u32::from(k > 70)))
            .unwrap()
            .contains("line 73, column 4 (\"doy\"): the day of")
    );
}
