//! Files that other people's libraries wrote, by `written/make.py`.

use if_io::{Fill, Reading, Record, Sampling};

use crate::{assert_refused, column, options, read, samples};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/written");

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{FOLDER}/{name}")).unwrap()
}

/// In the order of their names.
pub fn all() -> Vec<Vec<u8>> {
    let names =
        std::fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names
        .filter(|name| !name.contains("py") || name.ends_with(".npy"))
        .collect::<std::collections::BTreeSet<_>>()
        .iter()
        .map(|name| file(name))
        .collect()
}

fn x(indices: impl IntoIterator<Item = i32>) -> Vec<f64> {
    indices.into_iter().map(|index| f64::from(index * 7919 % 201 - 100)).collect()
}

fn sliced(name: &str, slice: &str) -> Reading {
    options(|own| {
        (own.column, own.slice) =
            (Vec::from_iter((!name.is_empty()).then(|| name.into())), Some(slice.into()))
    })
}

fn as_field(mut options: Reading) -> Reading {
    options.field = true;
    options
}

#[track_caller]
fn assert_signal(record: Record, expected: Vec<f64>, step: f64, unit: &str) {
    assert_eq!(record.channels[0].samples, expected);
    let Sampling { step: found, unit: own, .. } = record.sampling.unwrap();
    assert!((found / step - 1.0).abs() < 1e-12 && own == unit, "{found} {own}");
}

/// Of the shape (5, 3, 4).
#[track_caller]
fn assert_cube(bytes: &[u8], name: &str) {
    assert_eq!(samples(bytes, &sliced(name, ":,2,3")), x((6..60).step_by(12)));
    assert_eq!(samples(bytes, &sliced(name, "4, 1, 2:")), x(37..40));
    let plane = read(bytes, &as_field(sliced(name, "2:3,:,1")));
    assert_eq!((plane.shape, &plane.channels[0].samples), (vec![2, 3], &x((12..36).step_by(4))));
    assert_eq!(samples(bytes, &as_field(column(name))), x(0..60));
    assert_refused(bytes, &column(name), &["`slice", "`field"]);
    assert_refused(bytes, &sliced(name, ":,4,1"), &["1 to 3"]);
    assert_refused(bytes, &sliced(name, ":,1"), &["does not fit", "(5, 3, 4)"]);
}

#[test]
fn hdf5_of_both_generations() {
    for name in ["old.h5", "new.h5"] {
        let bytes = file(name);
        assert_signal(read(&bytes, &column("packed")), x(0..60), 0.02, "s");
        assert_signal(
            if_io::read(format!("{FOLDER}/{name}"), &column("run/grown")).unwrap(),
            x(0..60),
            0.02,
            "s",
        );
        assert_eq!(samples(&bytes, &column("lzf")), x(0..20).repeat(3));
        assert_signal(read(&bytes, &column("table.level")), x(0..60), 0.25, "");
        assert_cube(&bytes, "cube");
        assert_refused(&bytes, &Default::default(), &["possible signals", "run/packed"]);
        assert_refused(&bytes, &column("note"), &["numbers"]);
    }
}

#[test]
fn netcdf_is_unpacked_and_dated() {
    for name in ["grid-3.nc", "grid-5.nc", "grid-4.nc"] {
        let bytes = file(name);
        for slice in [":,2,3", "lon=3,LAT=2", "lat~44,lon~21.5"] {
            let record = if_io::read(format!("{FOLDER}/{name}"), &sliced("", slice)).unwrap();
            assert_eq!(record.time.as_ref().unwrap().values[0], 946_771_200.0, "2 January 2000");
            assert_signal(record, x((6..60).step_by(12)), 6.0, "h");
        }
        assert_eq!(read(&bytes, &sliced("sst", "time=2:4,lat=2,lon=3")).time.unwrap().values.len(), 3);
        assert_eq!(read(&bytes, &sliced("all", "lat=2")).channels[3].samples, x((7..60).step_by(12)));
        assert_eq!(samples(&bytes, &as_field(sliced("", "time=2"))), x(12..24));
        assert_refused(&bytes, &sliced("", "lat=1,lon=1"), &["sample 3", "missing"]);
        assert_refused(&bytes, &Default::default(), &["(time: 5, lat: 3, lon: 4)", "`slice = lat=1,lon=1`"]);
        assert_refused(&bytes, &sliced("", "time=2"), &["`slice = lat=1,lon=1`", "`field"]);
        assert_refused(&bytes, &sliced("", "lat=1,lon~-70"), &["from 0 to 30"]);
    }
}

#[test]
fn mat_files_of_every_level() {
    assert_signal(read(file("7.3.mat"), &Default::default()), x(0..60), 0.02, "s");
    assert_refused(file("7.3.mat"), &column("z"), &["complex"]);
    assert_refused(file("7.3.mat"), &column("cells"), &["cell array"]);
    assert_cube(&file("7.3.mat"), "cube");
    assert_cube(&file("5.mat"), "cube");
    assert_signal(read(file("4.mat"), &Default::default()), x(0..60), 0.02, "s");
    assert_eq!(samples(file("4.mat"), &column("m:2")), x((1..60).step_by(3)));
    let big_endian =
        [&[1030u32, 1, 2, 0, 2].map(u32::to_be_bytes).concat()[..], b"x\0\xff\xfe\x01\x00"].concat();
    assert_eq!(samples(big_endian, &Default::default()), [-2.0, 256.0]);
}

#[test]
fn a_large_variable_that_was_not_chosen_is_not_decoded() {
    // Level 4, of unsigned bytes.
    let variable = |name: &[u8; 2]| {
        [&[50u32, 5000, 1, 0, 2].map(u32::to_le_bytes).concat()[..], name, &[1, 7].repeat(2500)].concat()
    };
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.mat"), [variable(b"a\0"), variable(b"b\0")].concat()).unwrap();
    let found = if_io::inspect(folder.path().join("a.mat"), &column("b")).unwrap();
    let facts: Vec<_> = found.columns.iter().map(|column| (column.holds, column.range)).collect();
    assert_eq!(facts, [("not read", None), ("numbers", Some([1.0, 7.0]))]);
}

#[test]
fn edf_has_physical_units_a_rate_for_each_channel_and_gaps() {
    let rounded = |mut record: Record| {
        record.channels[0].samples.iter_mut().for_each(|sample| *sample = (*sample * 1e9).round() / 1e9);
        record
    };
    for name in ["a.edf", "a.bdf"] {
        let mut bytes = file(name);
        assert_signal(rounded(read(&bytes, &column("eeg fp1"))), x(0..60), 0.05, "s");
        assert_signal(rounded(read(&bytes, &column("Pulse"))), x(0..15), 0.2, "s");
        assert_refused(&bytes, &Default::default(), &["2 possible signals"]);
        assert_eq!(
            if_io::inspect(format!("{FOLDER}/{name}"), &Default::default()).unwrap().columns[0].unit,
            "uV"
        );
        // The last of its three records moves from 2 s to 4 s.
        let last = bytes.windows(4).rposition(|text| text == b"+2\x14\x14").unwrap();
        (bytes[196], bytes[last + 1]) = (b'D', b'4');
        assert_refused(&bytes, &column("Pulse"), &["sample 11", "10 in all"]);
        let filled = rounded(read(
            &bytes,
            &options(|own| (own.column, own.fill) = (vec!["2".into()], Some(Fill::Linear))),
        ));
        assert_eq!(filled.channels[0].samples[20..], x(10..15));
    }
}

#[test]
fn seismograms_in_both_byte_orders() {
    let growing = || (0..600).map(|index| f64::from((index * 7919 % 13 - 6) << (index / 25))).collect();
    for end in ["big", "little"] {
        for encoding in ["steim1", "steim2", "int32", "float32"] {
            assert_signal(
                read(file(&format!("{encoding}-{end}.mseed")), &column("XX.ABC..BHZ")),
                growing(),
                0.025,
                "s",
            );
        }
        assert_signal(read(file(&format!("{end}.sac")), &column("XX.ABC..BHZ")), x(0..60), 0.025, "s");
    }
    assert_signal(read(file("version-3.mseed"), &column("XX.ABC..BHZ")), growing(), 0.025, "s");
    for name in ["steim2-big.mseed", "version-3.mseed"] {
        let mut flipped = file(name);
        flipped[151] ^= 1;
        assert_refused(flipped, &Default::default(), &["damaged"]);
    }
}

#[test]
fn miniseed_channels_keep_all_their_time() {
    assert_refused(file("gap.mseed"), &column("XX.ABC..BHZ"), &["sample 21", "3 in all"]);
    let both = read(
        file("gap.mseed"),
        &options(|own| (own.column, own.fill) = (vec!["all".into()], Some(Fill::Linear))),
    );
    assert!(both.channels[1].samples[..20] == x(0..20) && both.channels[1].samples[23..] == x(23..60));
    assert!(both.channels[0].samples[2..] == x(2..60) && both.channels[0].filled.first() == Some(&(0..2)));
    assert_refused(file("gap.mseed"), &column("all"), &["share 58 of 60 samples", "`fill = predict`"]);
    assert_eq!(samples(file("int32-big.mseed").repeat(2), &Default::default()).len(), 600);
    let mut revised = file("int32-big.mseed");
    revised[100] ^= 1;
    assert_refused(
        [file("int32-big.mseed"), revised].concat(),
        &Default::default(),
        &["overlap in time and differ"],
    );
}

#[test]
fn audio() {
    for name in ["a.flac", "rf64.wav"] {
        assert_signal(
            read(file(name), &column("2")),
            x(0..60).iter().map(|value| -value / 128.0).collect(),
            1.25e-4,
            "s",
        );
    }
    for law in ["ulaw", "alaw"] {
        let decoded = samples(file(&format!("{law}.npy")), &Default::default());
        assert_signal(
            read(file(&format!("{law}.wav")), &Default::default()),
            decoded.iter().map(|value| value / 32768.0).collect(),
            1.25e-4,
            "s",
        );
    }
}

#[test]
fn archives_and_records() {
    for name in ["a.csv.gz", "a.zip", "a.npz"] {
        assert_signal(read(file(name), &Default::default()), x(0..60), 0.02, "s");
    }
    assert_cube(&file("a.npz"), "cube");
    assert_refused(
        file("a.zip"),
        &options(|own| own.sheet = Some("b.csv".into())),
        &["data/a.csv", "`sheet"],
    );
    let records = read(file("records.npy"), &Default::default());
    assert_eq!(records.time.as_ref().unwrap().values[0], 1_708_992_000.0, "27 February 2024");
    assert_signal(records, x(0..60), 1.0, "d");
}

#[test]
fn a_file_that_is_cut_short_is_never_read_as_a_shorter_signal() {
    let every = options(|own| (own.column, own.fill) = (vec!["all".into()], Some(Fill::Linear)));
    let choices = [every.clone(), column("1"), column("packed"), sliced("", ":,3,4"), Default::default()];
    for bytes in all() {
        let (options, whole) = choices
            .iter()
            .find_map(|own| Some((own, if_io::read_bytes(&bytes, own).ok()?.channels)))
            .unwrap();
        // miniSEED has no count of records, so these lengths fall within one.
        for length in [bytes.len() / 2 + 1, bytes.len() - 9, bytes.len() - 3] {
            let found = if_io::read_bytes(&bytes[..length], options);
            assert!(
                found.is_err() || found.unwrap().channels == whole,
                "{length} bytes of {}",
                bytes[..16].escape_ascii()
            );
        }
    }
}

#[test]
fn other_formats_are_named_with_a_way_out() {
    let starts: [(&[u8], _); 3] = [
        (b"TDSm", ["TDMS", "nptdms"]),
        (b"\xcd\xf3\0\x01", ["CDF", "cdflib"]),
        (b"BZh9", ["bzip2", "bunzip2"]),
    ];
    for (start, words) in starts {
        assert_refused([start, &[0; 30]].concat(), &Default::default(), &words);
    }
    assert_eq!(samples("PAR1\n3\n4\n", &Default::default()), [3.0, 4.0]);
}

#[test]
fn a_wfdb_record_is_read_by_either_of_its_files() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("100.hea", &b"100 1 360 2\n100.dat 16 200\n"[..]), ("100.dat", b"\xe3\x03\xe4\x03")];
    for (name, contents) in files {
        std::fs::write(folder.path().join(name), contents).unwrap();
    }
    for (name, _) in files {
        let record = if_io::read(folder.path().join(name), &Default::default()).unwrap();
        assert_eq!(record.channels[0].samples, [995.0 / 200.0, 996.0 / 200.0]);
    }
}

#[test]
fn a_null_in_a_struct_is_a_gap_at_either_depth() {
    let mut options = column("point.x");
    options.fill = Some(Fill::Linear);
    let channel = read(file("struct.parquet"), &options).channels.remove(0);
    assert_eq!((channel.samples, channel.filled), (vec![1.0, 2.0, 3.0, 5.0, 7.0, 4.0], vec![1..2, 3..4]));
}

#[test]
fn a_wfdb_signal_without_a_baseline_counts_from_its_converters_zero() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.dat"), [150i16, 50, 0].map(i16::to_le_bytes).concat()).unwrap();
    for (gain, expected) in [("100/mV", [1.0, 0.0, -0.5]), ("100(0)/mV", [1.5, 0.5, 0.0])] {
        std::fs::write(folder.path().join("a.hea"), format!("a 1 250 3\na.dat 16 {gain} 12 50\n")).unwrap();
        assert_eq!(
            if_io::read(folder.path().join("a.hea"), &Reading::default()).unwrap().channels[0].samples,
            expected
        );
    }
}
