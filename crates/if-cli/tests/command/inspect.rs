//! `iterfilt inspect`, and records that run backwards.

use crate::{Folder, assert_close};

#[test]
fn it_shows_what_would_be_taken_or_why_nothing_would() {
    let folder = Folder::new();
    let text = folder.succeeds("inspect tones.csv");
    assert!(
        ["separated by ','", "step: 0.002000 s", "would take 2000 samples of \"level\""]
            .iter()
            .all(|words| text.contains(words)),
        "{text}"
    );
    folder.write(
        "two.csv",
        "date;a;b\n2024-01-01;1;5\n2024-01-02;;7\n2024-01-03;4;\u{1b}[2J\n2024-01-04;0;2\n",
    );
    let json = |flags: &str| {
        serde_json::from_str::<serde_json::Value>(
            &folder.succeeds(&format!("inspect two.csv --json {flags}")),
        )
        .unwrap()
    };
    let open = json("");
    assert!(open["refusal"].to_string().contains("2 possible signals") && open["sampling"]["unit"] == "d");
    assert!(
        open["columns"][1]["gaps"] == 1
            && open["columns"][0]["role"] == "time"
            && open["time_span"][1] == "2024-01-04"
    );
    assert!(json("-c a --fill linear")["refusal"].is_null());
    assert!(!folder.succeeds("inspect two.csv -c b").contains('\u{1b}'));
    folder.fails("inspect absent.csv", 1, "absent.csv");
}

#[test]
fn newest_first_rows_keep_their_order_and_pictures_run_forwards() {
    let folder = Folder::new();
    let text = folder.text("tones.csv");
    let mut lines: Vec<&str> = text.lines().collect();
    lines[1..].reverse();
    folder.write("newest.csv", lines.join("\n"));
    let flags = "--boundary reflect --masks 26,208 --steps 9";
    folder.succeeds(&format!("decompose tones.csv {flags} -o a.csv --phase pa.csv --plot a.svg"));
    folder.succeeds(&format!("decompose newest.csv {flags} -o b.csv --phase pb.csv --plot b.svg"));
    for (forwards, backwards) in [("a.csv", "b.csv"), ("pa.csv", "pb.csv")] {
        assert_close(
            &folder.column(forwards, "imf2"),
            folder.column(backwards, "imf2").into_iter().rev(),
            1e-6,
        );
    }
    // The error bars, and with them the panels' scales, are estimated on grids that begin at the first row.
    let lines = |name: &str| -> Vec<f64> {
        let text = folder.text(name);
        let lines = text.lines().filter(|line| line.contains("stroke-width=\"0.8\""));
        lines.flat_map(|line| line.split([' ', ',']).filter_map(|word| word.parse().ok())).collect()
    };
    assert!(lines("a.svg").len() > 8000);
    assert_close(&lines("a.svg"), lines("b.svg"), 0.5);
}
