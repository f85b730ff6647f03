//! `--by`.

use crate::{Folder, assert_close, assert_failed, npy};

const SERIES: [(&str, usize); 3] = [("007", 90), ("=B,1", 140), ("7", 60)];

fn level(series: usize, day: usize) -> f64 {
    (day as f64).sin() + (series % 2) as f64 * (day as f64 / 6.0).sin() + series as f64
}

/// `cell` may change a value.
fn table(is_interleaved: bool, cell: impl Fn(usize, usize) -> Option<&'static str>) -> String {
    let mut rows: Vec<_> =
        (0..3).flat_map(|series| (0..SERIES[series].1).map(move |day| (series, day))).collect();
    rows.sort_by_key(|row| if is_interleaved { row.1 } else { row.0 });
    let line = |&(series, day): &(usize, usize)| {
        let value = cell(series, day).map_or(level(series, day).to_string(), String::from);
        format!("\"{}\",{},{},{value}\n", SERIES[series].0, 10 * series, 100 + 2 * day)
    };
    format!("gauge,height,day,level\n{}", rows.iter().map(line).collect::<String>())
}

/// The numbers on the lines that begin so.
fn lines_of(text: &str, id: &str) -> Vec<Vec<f64>> {
    let own = text.lines().filter_map(|line| line.strip_prefix(id)?.strip_prefix(','));
    own.map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn a_long_table_gives_a_long_table_with_each_series_own_rows() {
    let folder = Folder::new();
    folder.write("stacked.csv", table(false, |_, _| None));
    folder.write("turns.csv", table(true, |_, _| None));
    folder.fails("decompose turns.csv -c level --time day", 1, "add --by gauge");
    folder.succeeds("decompose stacked.csv --by gauge -o rows.csv --errors errors.csv --report run.json");
    folder.succeeds("decompose turns.csv --by 1 -o same.csv --threads 1");
    let rows = folder.text("rows.csv");
    assert!(rows == folder.text("same.csv") && rows.starts_with("gauge,day,imf1,imf2,"), "{rows}");
    assert_eq!(folder.text("errors.csv").lines().count(), 291);
    for (series, id) in ["007", "\"'=B,1\"", "7"].into_iter().enumerate() {
        let (own, days) = (lines_of(&rows, id), 0..SERIES[series].1);
        let signal: Vec<f64> = days.clone().map(|day| level(series, day)).collect();
        let alone =
            iterfilt::Engine::decompose(&iterfilt::FftEngine::new(), &signal, &Default::default()).unwrap();
        let each = |of: &dyn Fn(&[f64]) -> f64| own.iter().map(|line| of(line)).collect::<Vec<_>>();
        assert_close(&each(&|line| line[0]), days.map(|day| 100.0 + 2.0 * day as f64), 0.0);
        assert_close(&each(&|line| line[1]), alone.row(0).to_vec(), 0.0);
        assert_close(&each(&|line| line[line.len() - 1]), alone.trend().to_vec(), 0.0);
        assert_close(&each(&|line| line[1..].iter().sum()), signal, 1e-12);
    }
    folder.succeeds("decompose turns.csv --replay run.json -o again.csv");
    assert_close(&lines_of(&folder.text("again.csv"), "7").concat(), lines_of(&rows, "7").concat(), 1e-10);
    assert!(folder.succeeds("inspect turns.csv --by gauge").contains("3 series"));
}

#[test]
fn a_bad_series_is_named_by_its_line_and_does_not_cost_the_others() {
    let folder = Folder::new();
    let faults =
        |series, day| [((0, 5), "oops"), ((2, 9), "1.2.3")].into_iter().find(|own| own.0 == (series, day));
    folder.write("turns.csv", table(true, |series, day| faults(series, day).map(|own| own.1)));
    let output = folder
        .command("decompose turns.csv --by gauge --fill linear -o rows.csv --report run.json")
        .output()
        .unwrap();
    assert_failed(&output, 1, "series \"007\", line 17, column 4 (\"level\"): \"oops\" is not a number");
    assert_failed(&output, 1, "series \"7\", line 31, column 4 (\"level\"): \"1.2.3\" is not a number");
    assert_failed(&output, 1, "2 of 3 series failed");
    assert_eq!(folder.text("rows.csv").lines().count(), 141);
    assert!(folder.json("run.json")["series"][0]["error"].is_string());

    folder.write("turns.csv", table(true, |_, _| None));
    folder.fails(
        "decompose turns.csv --by gauge --seasons 80 -o short.csv",
        1,
        "series \"7\": a period of --seasons is 80",
    );
    assert_eq!(folder.text("short.csv").lines().count(), 231);
    let files = folder.files();
    folder.fails("decompose turns.csv --by gauge --seasons 800 -o none.csv", 2, "two cycles");
    folder.fails("decompose turns.csv --by gauge -o rows.npy", 2, "must end in .csv");
    folder.fails("decompose turns.csv --by gauge --plot rows.png", 2, "--plot draws one record");
    folder.fails("decompose turns.csv --by gauge -c gauge", 2, "both --by and --column");
    folder.fails("decompose turns.csv --by station", 2, "matches nothing");
    assert_eq!(folder.files(), files);
}

#[test]
fn ids_that_a_number_cannot_tell_apart_are_refused() {
    let folder = Folder::new();
    let cells = (0..40_i64).flat_map(|row| [(1 << 53) + row % 2, row / 2, row * row % 7]);
    let kind = "'descr': [('id', '<i8'), ('t', '<i8'), ('x', '<i8')], 'shape': (40,)";
    folder.write("ids.npy", npy(kind, &Vec::from_iter(cells.flat_map(i64::to_le_bytes))));
    folder.fails("decompose ids.npy --by id", 1, "more digits than a number holds");
}
