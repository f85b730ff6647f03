//! Reports repeat a run, now and in every later release.

use crate::{Folder, assert_close, fast, slow};

#[test]
fn a_replay_repeats_the_run_to_the_bit() {
    let folder = Folder::new();
    folder.write_table("two.csv", "t,a,b", |t| vec![slow(t) + fast(t * t), fast(t) + t]);
    let runs = [
        "-c b",
        "-c all",
        "-c all --joint --preset paper",
        "-c a --shape 0,1,3,1,0 --scaling quadratic --gamma 0.01 --stop-rule a-priori=1",
    ];
    for flags in runs {
        folder.succeeds(&format!("decompose two.csv {flags} -o first.npy --report run.json"));
        folder.succeeds("decompose two.csv --replay run.json -o second.npy");
        assert!(folder.bytes("first.npy") == folder.bytes("second.npy"), "{flags}");
    }
}

#[test]
fn a_stored_report_of_format_1_is_applied_to_another_signal() {
    let folder = Folder::new();
    folder.write("stored.json", include_str!("stored/format-1.json"));
    folder.succeeds("decompose tones.csv --replay stored.json -o replayed.csv");
    folder.succeeds(
        "decompose tones.csv --boundary reflect --shape triangular --masks 12.5,100 --steps 4,9 -o typed.csv",
    );
    assert_close(&folder.column("replayed.csv", "imf2"), folder.column("typed.csv", "imf2"), 0.0);
}

/// For a signal, `stored.json` and `stored.npy`. Returns the folder that holds them.
pub fn assert_replays(files: [(&str, &[u8]); 3], tolerance: f64) -> Folder {
    let folder = Folder::new();
    files.iter().for_each(|(name, contents)| folder.write(name, contents));
    folder.succeeds(&format!("decompose {} --replay stored.json -o replayed.npy", files[0].0));
    for row in 1..=folder.json("stored.json")["imfs"].as_array().unwrap().len() + 1 {
        let [replayed, stored] =
            ["replayed.npy", "stored.npy"].map(|name| folder.column(name, &row.to_string()));
        assert_close(&replayed, stored, tolerance);
    }
    folder
}

#[test]
fn a_stored_default_report_of_format_1_replays_to_its_stored_rows() {
    assert_replays(
        [
            ("signal.txt", &include_bytes!("stored/signal.txt")[..]),
            ("stored.json", include_bytes!("stored/default-1.json")),
            ("stored.npy", include_bytes!("stored/default-1.npy")),
        ],
        1e-11,
    );
}

#[test]
fn a_stored_report_of_seasons_replays_to_its_stored_rows() {
    assert_replays(
        [
            ("seasonal.txt", &include_bytes!("stored/seasonal.txt")[..]),
            ("stored.json", include_bytes!("stored/seasons-3.json")),
            ("stored.npy", include_bytes!("stored/seasons-3.npy")),
        ],
        1e-10,
    );
}

#[test]
fn a_bad_report_is_refused() {
    let folder = Folder::new();
    let stored = include_str!("stored/format-1.json");
    let cases = [
        (stored[..200].into(), "line"),
        (stored.replace("\"format\": 1", "\"format\": 5"), "upgrade"),
        (stored.replace("12.5", "-1"), "mask length"),
    ];
    for (text, words) in cases {
        folder.write("bad.json", text);
        folder.fails("decompose tones.csv --replay bad.json", 1, words);
    }
    folder.fails("decompose tones.csv --replay bad.json --nu 2", 2, "cannot be used with");
}

#[test]
fn an_edit_to_a_report_is_never_ignored_in_silence() {
    let folder = Folder::new();
    folder.succeeds("decompose tones.csv --report run.json");
    let edited = |edit: &dyn Fn(&mut serde_json::Value)| {
        let mut report = folder.json("run.json");
        edit(&mut report);
        folder.write("edited.json", report.to_string());
    };
    edited(&|report| report["channels"][0]["imfs"][0]["steps"] = 1.into());
    folder.fails("decompose tones.csv --replay edited.json", 0, "make any edit there");
    edited(&|report| report["reading"]["rate"] = 0.into());
    folder.fails("decompose tones.csv --replay edited.json", 1, "rate is 0");
}
