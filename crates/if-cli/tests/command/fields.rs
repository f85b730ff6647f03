//! Images and volumes.

use crate::{Folder, assert_close};

fn wave(row: i32, column: i32) -> f64 {
    (0.6 * f64::from(row) + 0.8 * f64::from(column)).cos()
}

fn with_grid() -> Folder {
    let line = |row| {
        (0..50).map(|column| format!("{} ", wave(row, column) + f64::from(row))).collect::<String>() + "\n"
    };
    let folder = Folder::new();
    folder.write("grid.txt", (0..40).map(line).collect::<String>());
    folder
}

fn cells(folder: &Folder, name: &str) -> (Vec<usize>, Vec<f64>) {
    let mut reading = iterfilt::Reading::default();
    reading.field = true;
    let record = iterfilt::read(folder.0.path().join(name), &reading).unwrap();
    (record.shape().into(), record.channels()[0].samples.to_vec())
}

#[test]
fn a_grid_goes_to_every_format_and_replays() {
    let folder = with_grid();
    let summary = folder
        .succeeds("decompose grid.txt --field --spacing 2 -o rows.npy --report run.json --plot rows.svg");
    assert!(
        summary.contains("wavelength") && folder.text("rows.svg").contains("IMF 1: wavelength"),
        "{summary}"
    );
    assert_close(
        &[folder.json("run.json")["imfs"][0]["mean_period"].as_f64().unwrap()],
        [2.0 * std::f64::consts::TAU],
        0.05,
    );
    let (shape, rows) = cells(&folder, "rows.npy");
    assert_eq!(shape, [2, 40, 50]);
    assert_close(&rows[..2000], (0..2000).map(|cell| wave(cell / 50, cell % 50)), 0.01);
    folder.succeeds("decompose grid.txt --replay run.json -o rows.tif --plot rows.png");
    assert_close(&cells(&folder, "rows.tif").1, rows.iter().copied(), 1e-5);
    folder.succeeds("decompose grid.txt --replay run.json -o rows.mat");
    let (shape, slices) = cells(&folder, "rows.mat");
    assert_eq!(shape, [40, 50, 2]);
    assert_close(&rows[..2000], slices.into_iter().step_by(2), 0.0);
}

#[test]
fn what_is_for_signals_is_refused() {
    let folder = with_grid();
    for flags in ["--imfogram a.png", "--bands 0.1", "--despike", "-o rows.csv", "--preset adaptive"] {
        folder.fails(&format!("decompose grid.txt --field {flags}"), 2, "field");
    }
    folder.fails("decompose tones.csv -o rows.tif", 2, "field");
    folder.fails("decompose tones.csv --spacing 2", 2, "--spacing");
}

#[test]
fn a_stored_report_of_a_field_replays_to_its_stored_rows() {
    let folder = Folder::new();
    folder.write("field.txt", include_bytes!("stored/field.txt"));
    folder.write("stored.json", include_bytes!("stored/field-2.json"));
    folder.write("stored.npy", include_bytes!("stored/field-2.npy"));
    folder.succeeds("decompose field.txt --replay stored.json -o replayed.npy");
    assert_close(&cells(&folder, "replayed.npy").1, cells(&folder, "stored.npy").1, 1e-10);
}
