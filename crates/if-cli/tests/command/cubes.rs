//! Every cell of a cube.

use crate::{Folder, assert_close};

const MONTHS: usize = 48;

fn season(month: usize, cell: usize) -> f64 {
    cell as f64 * if month % 12 < 3 { 3.0 } else { -1.0 }
}

/// Classic NetCDF: `sst` of (lat, time, lon), in a calendar of 360 days. Cell 1 is land, and `hole` is missing too.
fn cube([lats, lons]: [usize; 2], hole: usize) -> Vec<u8> {
    let word = |value: usize| (value as u32).to_be_bytes().to_vec();
    let text = |text: &str| [word(text.len()), text.into(), vec![0; text.len().wrapping_neg() % 4]].concat();
    let attribute = |name, value| [text(name), word(2), text(value)].concat();
    let header = |start: usize| {
        let axes = [("lat", lats), ("time", MONTHS), ("lon", lons)]
            .map(|(name, length)| [text(name), word(length)].concat());
        let units = [
            word(12),
            word(2),
            attribute("units", "days since 2000-01-01"),
            attribute("calendar", "360_day"),
        ];
        let time = [text("time"), word(1), word(1), units.concat(), word(6), word(8 * MONTHS), word(start)];
        let sst = [
            text("sst"),
            [3, 0, 1, 2, 0, 0, 6, 8 * MONTHS * lats * lons, start + 8 * MONTHS].map(word).concat(),
        ];
        [
            b"CDF\x01".into(),
            [0, 10, 3].map(word).concat(),
            axes.concat(),
            [0, 0, 11, 2].map(word).concat(),
            time.concat(),
            sst.concat(),
        ]
        .concat()
    };
    let value = |place: usize| {
        let (month, cell) = (place / lons % MONTHS, place / lons / MONTHS * lons + place % lons);
        if cell == 1 || place == hole { f64::NAN } else { season(month, cell) + month as f64 }
    };
    let values = (0..MONTHS).map(|month| 30.0 * month as f64).chain((0..lats * MONTHS * lons).map(value));
    [header(header(0).len()), values.flat_map(f64::to_be_bytes).collect()].concat()
}

fn values(file: &[u8]) -> Vec<f64> {
    file[128..].as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect()
}

#[test]
fn every_cell_is_decomposed_along_its_time() {
    let folder = Folder::new();
    folder.write("sst.nc", cube([2, 3], usize::MAX));
    let summary = folder.succeeds("decompose sst.nc --seasons year -o rows.npy");
    assert!(
        summary.contains("6 cells of 48 samples, one every 30 d; 1 are empty")
            && summary.contains("season1, rest, trend")
    );
    assert!(String::from_utf8_lossy(&folder.bytes("rows.npy")).contains("(3, 2, 48, 3)"));
    let rows = values(&folder.bytes("rows.npy"));
    let of = |row: usize, cell: usize| {
        (0..MONTHS)
            .map(|month| rows[((row * 2 + cell / 3) * MONTHS + month) * 3 + cell % 3])
            .collect::<Vec<_>>()
    };
    for cell in [0, 2, 3, 5] {
        assert_close(&of(0, cell), (0..MONTHS).map(|month| season(month, cell)), 1e-6);
        assert_close(&of(2, cell), (0..MONTHS).map(|month| month as f64), 1e-6);
    }
    assert!((0..3).flat_map(|row| of(row, 1)).all(f64::is_nan));
    folder.succeeds("decompose sst.nc -c sst --along 2 --slice lat=2,lon=2:3 --seasons 360 -o part.npy");
    assert_close(&values(&folder.bytes("part.npy"))[..2], [of(0, 4)[0], of(0, 5)[0]], 0.0);
}

#[test]
fn cells_keep_their_places_across_blocks() {
    let (folder, sides) = (Folder::new(), [3, 8000]);
    let file = cube(sides, usize::MAX);
    folder.write("sst.nc", &file);
    folder.succeeds("decompose sst.nc --masks 6 --steps 1 --boundary reflect -o rows.npy");
    let rows = values(&folder.bytes("rows.npy"));
    let (fast, slow) = rows.split_at(rows.len() / 2);
    let given =
        file[file.len() - 8 * fast.len()..].as_chunks().0.iter().map(|bytes| f64::from_be_bytes(*bytes));
    let is_kept = |((fast, slow), given): ((&f64, &f64), f64)| {
        (fast + slow - given).abs() < 1e-8 || given.is_nan() && fast.is_nan()
    };
    assert!(fast.iter().zip(slow).zip(given).all(is_kept) && fast[fast.len() - 1].abs() > 1.0);
}

#[test]
fn what_a_cube_cannot_do_is_refused_and_leaves_no_file() {
    let folder = Folder::new();
    folder.write("sst.nc", cube([2, 3], 3 * MONTHS + 3 * 7 + 2));
    folder.fails("decompose sst.nc", 2, "for every cell, add --output rows.npy");
    folder.fails("decompose sst.nc -o rows.npy", 2, "all cells must have the same components; give --imfs");
    folder.fails(
        "decompose sst.nc --imfs 2 -o rows.npy --plot rows.png",
        2,
        "--plot is not for a whole cube",
    );
    folder.fails("decompose sst.nc --imfs 2 -o rows.npy --along depth", 2, "(lat: 2, time: 48, lon: 3)");
    folder.fails("decompose tones.csv --imfs 2 -o rows.npy --along 1", 2, "NetCDF or HDF5");
    assert_eq!(folder.files(), 2);
}

#[test]
fn a_bad_cell_is_named_and_left_nan_and_the_others_are_written() {
    let folder = Folder::new();
    folder.write("sst.nc", cube([2, 3], 3 * MONTHS + 3 * 7 + 2));
    folder.fails("decompose sst.nc --imfs 2 -o rows.npy", 1, "cell [2, 8, 3] (from 1): the value is missing");
    folder.succeeds("decompose sst.nc --imfs 2 -o filled.npy --fill linear");
    let (rows, filled) = (values(&folder.bytes("rows.npy")), values(&folder.bytes("filled.npy")));
    for (place, (own, filled)) in rows.into_iter().zip(filled).enumerate() {
        let cell = place / 3 / MONTHS % 2 * 3 + place % 3;
        assert!(if [1, 5].contains(&cell) { own.is_nan() } else { own == filled }, "{place}");
    }
    folder.fails("decompose sst.nc --imfs 2 -o none.npy --slice lat=2,lon=3 --along time", 1, "is missing");
    assert!(!folder.0.path().join("none.npy").exists());
}
