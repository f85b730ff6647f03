//! Dirty records, noise, and the same rows for every record.

use crate::{Folder, assert_close, fast, slow, times};

#[test]
fn a_dirty_record_is_repaired_reported_and_replayed() {
    let (folder, step) = (Folder::new(), |t: f64| 4.0 * f64::from(t >= 2.5));
    let line = |(row, t): (usize, f64)| {
        format!("{t},{}\n", fast(t) + slow(t) + step(t) + 30.0 * f64::from(row == 300))
    };
    let rows = times().enumerate().filter(|(row, _)| !(700..740).contains(row)).map(line);
    folder.write("dirty.csv", "t,x\n".to_string() + &rows.collect::<String>());
    let flags = "--resample --despike --jumps -o rows.csv --report run.json --plot rows.svg --zoom 1..2";
    let summary = folder.succeeds(&format!("decompose dirty.csv {flags}"));
    assert!(summary.contains("40 missing sample(s) filled; 1 spike(s) replaced; 1 jump(s)"), "{summary}");
    assert_close(&folder.column("rows.csv", "imf1"), times().map(fast), 0.01);
    assert_close(&folder.column("rows.csv", "trend"), times().map(step), 0.01);
    let report = folder.json("run.json");
    assert!(report["format"] == 4 && report["channels"][0]["jumps"][0]["start"] == 1250);
    assert_eq!(folder.text("rows.svg").matches("#fbe3c4").count(), 4, "the gap alone, in four panels");
    folder.succeeds("decompose dirty.csv --replay run.json -o again.csv");
    assert!(folder.bytes("rows.csv") == folder.bytes("again.csv"));
    folder.fails("decompose dirty.csv --plot a.png --zoom 9..10", 2, "--zoom");
}

#[test]
fn absent_months_come_back_as_dates() {
    let folder = Folder::new();
    folder.write("months.csv", "month,x\nNov 2023,1\nDec 2023,2\nFeb 2024,4\nMar 2024,5\n");
    let rows = folder.succeeds("decompose months.csv --resample --fill linear -o -");
    assert!(rows.contains("2023-12-01,2.0\n2024-01-01,3.0\n2024-02-01,4.0\n"), "{rows}");
}

#[test]
fn noise_is_told_from_tones() {
    let folder = Folder::new();
    let noise = |t: f64| ((t * 12_989.8).sin() * 43_758.545_3).rem_euclid(1.0) - 0.5;
    folder.write_table("noisy.csv", "t,x", |t| vec![slow(t) + noise(t)]);
    folder.succeeds("decompose noisy.csv --denoised clean.csv --report run.json");
    assert_close(
        &folder.column("clean.csv", "denoised")[50..1950],
        times().map(slow).skip(50).take(1900),
        0.3,
    );
    assert!(folder.json("run.json")["imfs"][0]["p_value"].as_f64() > Some(0.05));
}

#[test]
fn bands_are_in_the_records_unit_and_a_count_is_exact() {
    let folder = Folder::new();
    for flags in ["--bands 100,15,2", "--band-periods 0.01,0.0667,0.5"] {
        folder.succeeds(&format!("decompose tones.csv {flags} -o rows.csv"));
        assert_close(
            &folder.column("rows.csv", "imf2")[100..1900],
            times().map(fast).skip(100).take(1800),
            0.01,
        );
    }
    assert!(folder.succeeds("decompose tones.csv --imfs 5").contains("5 IMF(s)"));
    folder.fails("decompose tones.csv --bands 400", 2, "under 250");
    folder.fails("decompose tones.csv --bands 4 --imfs 2", 2, "left out");
    folder.fails("decompose tones.csv --periods 9: --sum slow.csv", 0, "no IMF");
}

#[test]
fn a_stored_report_with_repairs_replays_to_its_stored_rows() {
    crate::replay::assert_replays(
        [
            ("dirty.csv", &include_bytes!("stored/dirty.csv")[..]),
            ("stored.json", include_bytes!("stored/repaired-2.json")),
            ("stored.npy", include_bytes!("stored/repaired-2.npy")),
        ],
        1e-10,
    );
}

#[test]
fn a_stored_report_that_spares_a_heartbeat_replays_to_its_stored_rows() {
    crate::replay::assert_replays(
        [
            ("heart.csv", &include_bytes!("stored/heart.csv")[..]),
            ("stored.json", include_bytes!("stored/spared-3.json")),
            ("stored.npy", include_bytes!("stored/spared-3.npy")),
        ],
        1e-10,
    );
}

#[test]
fn a_report_says_by_its_format_whether_a_heartbeat_is_spared() {
    let folder = Folder::new();
    folder.write("heart.csv", include_bytes!("stored/heart.csv"));
    let spikes = |name: &str| folder.json(name)["channels"][0]["spikes"].as_array().unwrap().len();
    folder.succeeds("decompose heart.csv --despike --report new.json");
    let mut report = folder.json("new.json");
    assert!(report["format"] == 4 && spikes("new.json") == 1);
    report["format"] = 2.into();
    folder.write("old.json", report.to_string());
    folder.succeeds("decompose heart.csv --replay old.json --report again.json");
    assert!(spikes("again.json") > 10);
    folder.succeeds("decompose heart.csv --replay again.json --report third.json");
    assert_eq!(spikes("third.json"), spikes("again.json"));
}
