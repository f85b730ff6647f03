//! `--seasons` and `--log`.

use crate::{Folder, assert_close};

const HOURS: usize = 24 * 28;

fn day(hour: usize) -> f64 {
    if hour % 24 < 6 { 0.3 } else { -0.1 }
}

/// It has none of the day's harmonics.
fn week(hour: usize) -> f64 {
    if hour % 168 < 24 { 0.6 } else { -0.1 }
}

/// Four weeks of February, whose swings grow with the level.
fn folder() -> Folder {
    let line = |hour: usize| {
        let load = (day(hour) + week(hour) + hour as f64 / 400.0).exp();
        format!("2023-02-{:02} {:02}:00,{load}\n", 1 + hour / 24, hour % 24)
    };
    let folder = Folder::new();
    folder.write("load.csv", format!("date,load (MW)\n{}", (0..HOURS).map(line).collect::<String>()));
    folder
}

#[test]
fn each_period_gets_a_row_and_the_outputs_say_that_they_are_logarithms() {
    let folder = folder();
    let flags = "--log --seasons week,24 -o rows.csv --errors errors.csv --report run.json --plot rows.svg";
    let summary = folder.succeeds(&format!("decompose load.csv {flags} --periods 100:200 --sum sum.csv"));
    assert!(summary.contains("log of load (MW): 2 season(s), 0 IMF(s)"), "{summary}");
    assert!(folder.text("rows.csv").starts_with("date,log_season1,log_season2,log_trend\n"));
    assert_close(&folder.column("rows.csv", "log_season2"), (0..HOURS).map(day), 1e-7);
    assert_close(&folder.column("sum.csv", "log_sum"), (0..HOURS).map(week), 1e-7);
    assert!(folder.text("rows.svg").contains("season 2"));
    let report = folder.json("run.json");
    assert!(
        report["format"] == 4 && report["reading"]["log"] == true && report["imfs"][0]["season"] == 168.0
    );

    // The logarithm belongs to the method, so it holds for another file too.
    folder.write("other.csv", folder.bytes("load.csv"));
    folder.succeeds("decompose other.csv --replay run.json --engine direct -o again.csv");
    assert_close(&folder.column("again.csv", "log_season1"), folder.column("rows.csv", "log_season1"), 1e-10);
}

#[test]
fn what_cannot_be_a_season_or_a_logarithm_is_refused() {
    let folder = folder();
    folder.fails(
        "decompose load.csv --seasons 90min",
        2,
        "90min (1.5 samples); it must be finite, and at least two",
    );
    folder.fails("decompose load.csv --seasons year", 2, "record of 672 samples, which must hold two cycles");
    folder.fails("decompose load.csv --seasons day,24", 2, "apart from the others");
    folder.fails("decompose load.csv --seasons day --time none -c 2", 2, "the time has no dates");
    folder.fails("decompose absent.csv --seasons weak", 2, "such as 24, 12.42h, day");
    folder.write("dip.csv", "t,x\n0,3\n1,2\n2,-0.5\n3,0\n");
    folder.fails(
        "decompose dip.csv --log",
        1,
        "line 4, column 2 (\"x\"): the value is -0.5, which has no logarithm (2",
    );
    folder.fails("stream --history load.csv --seasons 24", 2, "left out for a stream");
}

#[test]
fn a_damaged_season_in_a_report_is_refused() {
    let folder = folder();
    folder.succeeds("decompose load.csv --seasons day --report run.json");
    let whole = folder.json("run.json");
    let edits = [
        ("period", 0.5),
        ("period", 1e300),
        ("harmonics/0/order", 99.0),
        ("harmonics/0/steady", 7.0),
        ("harmonics/0/drift/terms", 1e9),
        ("harmonics/0/drift/parts/0/mask_length", 1e-9),
        ("harmonics/0/drift/parts/1/ends/0", -1.0),
    ];
    for (path, value) in edits {
        let mut report = whole.clone();
        let own = report.pointer_mut(&format!("/channels/0/curves/seasons/0/{path}")).unwrap();
        *own = if own.is_u64() { (value as u64).into() } else { value.into() };
        folder.write("bad.json", report.to_string());
        folder.fails("decompose load.csv --replay bad.json", 1, "damaged");
    }
}
