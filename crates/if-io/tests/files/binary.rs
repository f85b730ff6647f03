//! NumPy, WAV, MAT and Excel files.

use if_io::{Reading, Sampling};

use crate::samples::{Mat, npy, wav, xlsx};
use crate::{assert_refused, column, options, read, samples};

#[test]
fn npy_of_every_real_type_and_byte_order() {
    let cases: [(&str, Vec<u8>, f64); 8] = [
        ("i1", vec![0xfe], -2.0),
        ("u1", vec![0xfe], 254.0),
        ("i2", (-300i16).to_le_bytes().into(), -300.0),
        ("u4", 4_000_000_000u32.to_le_bytes().into(), 4e9),
        ("i8", (-5_000_000_000i64).to_le_bytes().into(), -5e9),
        ("f2", 0xc100u16.to_le_bytes().into(), -2.5),
        ("f4", 0.1f32.to_le_bytes().into(), f64::from(0.1f32)),
        ("f8", 0.1f64.to_le_bytes().into(), 0.1),
    ];
    for (code, mut bytes, value) in cases {
        for order in ["<", ">"] {
            assert_eq!(
                samples(npy(&format!("{order}{code}"), "False", "2,", &bytes.repeat(2)), &Default::default()),
                [value; 2]
            );
            bytes.reverse();
        }
    }
}

#[test]
fn time_runs_along_the_longer_axis_in_either_layout() {
    let (apart, mixed) = ([5, 1, 4, 9, 2, 7], [5, 9, 1, 2, 4, 7]);
    for (fortran_order, shape, data) in [
        ("False", "2, 3", apart),
        ("True", "2, 3", mixed),
        ("False", "3, 1, 2", mixed),
        ("True", "3, 2", apart),
    ] {
        assert_eq!(samples(npy("|u1", fortran_order, shape, &data), &column("2")), [9.0, 2.0, 7.0]);
    }
    assert_refused(
        npy("|u1", "False", "2, 3", &apart),
        &Default::default(),
        &["channel 1, channel 2", "`column"],
    );
}

#[test]
fn npy_that_lies_or_is_not_real() {
    let refused = |bytes, words: &[&str]| assert_refused(bytes, &Default::default(), words);
    refused(npy("<f8", "False", "1000000000000,", &[0; 16]), &["truncated", "8000000000000 bytes"]);
    refused(npy("<f8", "False", "4294967296, 4294967296", &[]), &["truncated"]);
    refused(npy("<f8", "False", "1,", &[0; 16]), &["8 bytes follow"]);
    refused(npy("<f8", "False", "0, 99999999999", &[]), &["no samples"]);
    refused(npy("<c16", "False", "1,", &[0; 16]), &["complex", "array.real"]);
    refused(npy("|O", "False", "1,", &[0; 16]), &["|O", "astype"]);
    refused(npy("|u1", "False", "2, 2, 2", &[0; 8]), &["[2, 2, 2]"]);
}

#[test]
fn a_field_past_the_limit_is_refused_by_its_header() {
    let mut png = Vec::new();
    let mut writer = png::Encoder::new(&mut png, 40_000, 30_000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0; 16]).unwrap();
    drop(writer);
    for bytes in [png, npy("<f8", "False", "30000, 40000", &[0; 16])] {
        assert_refused(bytes, &options(|options| options.field = true), &["[30000, 40000]", "2^30 cells"]);
    }
}

#[test]
fn wav_of_every_width() {
    let cases: [(u16, Vec<u8>); 6] = [
        (1, vec![64]),
        (1, (-16_384i16).to_le_bytes().into()),
        (1, vec![0, 0, 0xc0]),
        (1, (-1i32 << 30).to_le_bytes().into()),
        (3, (-0.5f32).to_le_bytes().into()),
        (3, (-0.5f64).to_le_bytes().into()),
    ];
    for ((code, sample), extensible) in cases.iter().flat_map(|case| [(case, false), (case, true)]) {
        let frame = [vec![0; sample.len()], sample.clone()].concat();
        let record = read(wav(*code, 2, 8 * sample.len() as u16, extensible, &frame.repeat(3)), &column("2"));
        assert_eq!(record.channels[0].samples, [-0.5; 3]);
        assert_eq!(record.sampling, Some(Sampling::new(1.0 / 8000.0, "s")));
    }
    let whole = wav(1, 1, 16, false, &[0; 100]);
    assert_refused(&whole[..whole.len() - 10], &Default::default(), &["truncated", "100 bytes"]);
    assert_refused(wav(2, 1, 8, false, &[0; 4]), &Default::default(), &["compressed", "PCM"]);
}

#[test]
fn mat_in_both_byte_orders_compressed_or_not() {
    for (big_endian, compressed) in [(false, false), (false, true), (true, false), (true, true)] {
        let mat = Mat { big_endian, compressed };
        let file = mat.file(&[
            mat.variable("Fs", 6, [1, 1], &[250.0]),
            mat.variable("both", 6, [2, 3], &[5.0, 9.0, 1.0, 2.0, 4.0, 7.0]),
            mat.variable("x", 6, [1, 3], &[1.5, -2.0, 0.25]),
            mat.variable("z", 0x806, [1, 2], &[1.0, 2.0]),
        ]);
        let record = read(&file, &Default::default());
        assert_eq!(
            (record.channels[0].name.as_str(), &record.channels[0].samples[..]),
            ("x", &[1.5, -2.0, 0.25][..])
        );
        assert_eq!(record.sampling, Some(Sampling::new(0.004, "s")));
        assert_eq!(samples(&file, &column("BOTH:2")), [9.0, 2.0, 7.0]);
        assert_refused(&file, &column("both"), &["both:1", "both:2"]);
        assert_refused(&file, &column("z"), &["complex", "real(x)"]);
        assert_refused(&file[..file.len() - 9], &column("x"), &["truncated"]);
        assert_refused(
            mat.file(&[mat.variable("x", 6, [1, 2_000_000_000], &[1.0])]),
            &column("x"),
            &["claims the shape"],
        );
    }
    assert_refused(format!("{:512}", "MATLAB 7.3 MAT-file"), &Default::default(), &["truncated or damaged"]);
}

#[test]
fn xlsx_with_a_title_dates_and_several_sheets() {
    let levels = |sheet: f64| [1.0, 4.0, 2.0, 2.0, 4.0].map(|level| 1.234 * (level * sheet));
    let record = read(xlsx(&["North"]), &Reading::default());
    assert_eq!(
        (record.channels[0].name.as_str(), &record.channels[0].samples[..]),
        ("Level (m)", &levels(1.0)[..])
    );
    assert_eq!(record.sampling, Some(Sampling::new(1.0, "d")));

    let two = xlsx(&["North", "South"]);
    assert_refused(&two, &Reading::default(), &["\"North\", \"South\"", "`sheet"]);
    assert_eq!(samples(&two, &options(|options| options.sheet = Some("south".into()))), levels(2.0));
    assert_refused(&two[..two.len() / 2], &Reading::default(), &["truncated"]);
}

#[test]
fn a_marker_is_found_in_half_precision() {
    // 1, −9999 as NumPy rounds it, and 3.
    let file = npy("<f2", "False", "3,", &[0x3c00u16, 0xf0e2, 0x4200].map(u16::to_le_bytes).concat());
    crate::assert_refused(&file, &Default::default(), &["-10000 looks like a marker"]);
    let declared =
        crate::options(|o| (o.missing, o.fill) = (vec!["-9999".into()], Some(if_io::Fill::Linear)));
    assert_eq!(crate::samples(&file, &declared), [1.0, 2.0, 3.0]);
}

#[test]
fn a_struct_has_its_own_rate() {
    let mat = Mat { big_endian: false, compressed: true };
    let field = |values: &[f64]| mat.variable("", 6, [1, values.len() as u32], values);
    let file = mat.file(&[
        mat.structure("ecg", &[("x", field(&[1.0, 5.0, 2.0])), ("Fs", field(&[500.0]))]),
        mat.structure("resp", &[("x", field(&[3.0, 1.0, 2.0])), ("sr", field(&[125.0]))]),
        mat.structure("note", &[("x", field(&[7.0, 1.0, 2.0]))]),
    ]);
    let step = |name: &str| read(&file, &column(name)).sampling.map(|sampling| sampling.step);
    assert_eq!(["ecg.x", "resp.x", "note.x"].map(step), [Some(0.002), Some(0.008), None]);
    assert_refused(&file, &column("ecg.x,resp.x"), &["different rates"]);
}

#[test]
fn a_large_variable_is_decoded_only_if_it_is_needed() {
    let (mat, folder) = (Mat { big_endian: false, compressed: true }, tempfile::tempdir().unwrap());
    let large: Vec<f64> = (0..10_000).map(|i| f64::from(i % 7)).collect();
    let file = mat.file(&[
        mat.variable("large", 6, [5000, 2], &large),
        mat.variable("x", 6, [1, 3], &[1.5, -2.0, 0.25]),
    ]);
    std::fs::write(folder.path().join("a.mat"), &file).unwrap();
    let found = if_io::inspect(folder.path().join("a.mat"), &Default::default()).unwrap();
    let facts: Vec<_> =
        found.columns.iter().map(|column| (column.holds, column.cells, column.role)).collect();
    assert_eq!(facts, [("not read", 5000, ""), ("not read", 5000, ""), ("numbers", 3, "signal")]);
    assert_eq!(samples(&file, &Default::default()), [1.5, -2.0, 0.25]);
    assert_eq!(samples(&file, &column("large:2")), large[5000..]);
}

#[test]
fn sheets_with_notes_early_dates_long_clocks_and_bare_formulas() {
    use rust_xlsxwriter::{Format, Workbook};
    let workbook = |first: f64, step: f64, format: &str| {
        let mut workbook = Workbook::new();
        let sheet = workbook
            .add_worksheet()
            .write_row(0, 0, ["time", "v"])
            .unwrap()
            .write(3, 2, "moved 2 m")
            .unwrap();
        for row in 0..50 {
            sheet
                .write_with_format(
                    row + 1,
                    0,
                    first + step * f64::from(row),
                    &Format::new().set_num_format(format),
                )
                .unwrap();
            sheet.write(row + 1, 1, row * row % 7).unwrap();
        }
        read(workbook.save_to_buffer().unwrap(), &Default::default())
    };
    let (early, long) = (workbook(1.0, 1.0, "yyyy-mm-dd"), workbook(0.0, 0.125, "h:mm"));
    assert_eq!(
        (early.sampling, early.time.unwrap().values[0]),
        (Some(Sampling::new(1.0, "d")), -2_208_988_800.0)
    );
    assert_eq!((long.sampling, long.warnings), (Some(Sampling::new(3.0, "h")), vec![]));
    assert_refused(include_bytes!("formulas.xlsx"), &Default::default(), &["formulas have no stored values"]);
}

#[test]
fn a_wav_file_from_a_pipe_has_no_length() {
    let mut file = wav(1, 1, 24, false, &[0, 0, 64, 0, 0, 192, 0, 0, 32]);
    let at = file.windows(4).position(|name| name == b"data").unwrap() + 4;
    file[at..at + 4].copy_from_slice(&0x7fff_efffu32.to_le_bytes());
    assert_eq!(samples(&file, &Default::default()), [0.5, -0.5, 0.25]);
}

#[test]
fn a_format_that_cannot_be_read_is_named() {
    for (bytes, name) in
        [(&b"PAR1\x15\0"[..], "Parquet"), (b"fLaC\0\0", "FLAC"), (b"\x01\0\x02\0\0\0\x07", "NUL")]
    {
        assert_refused(bytes, &Default::default(), &[name]);
    }
    assert_eq!(samples("CDF\n0.5\n0.25\n0.75\n", &Default::default()), [0.5, 0.25, 0.75]);
}

#[test]
fn a_part_of_an_array_is_cut_where_its_chunks_end() {
    let blocks: Vec<_> = if_io::blocks(&[3..9, 0..3], &[4, 2]).collect();
    assert_eq!(blocks, [[3..4, 0..2], [3..4, 2..3], [4..8, 0..2], [4..8, 2..3], [8..9, 0..2], [8..9, 2..3]]);
}

#[test]
fn a_mat_field_keeps_an_axis_of_one_cell() {
    let mat = Mat { big_endian: false, compressed: false };
    let file = mat.file(&[mat.variable("u", 6, [2, 1, 3], &[1.0, 4.0, 2.0, 5.0, 3.0, 6.0])]);
    let record = read(file, &options(|own| own.field = true));
    assert_eq!(record.shape, [2, 1, 3]);
    assert_eq!(record.channels[0].samples[..], [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}

#[test]
fn the_large_fields_of_a_struct_are_read_in_any_order_and_held_to_its_checksum() {
    let mat = Mat { big_endian: false, compressed: true };
    let values = |period: i32| Vec::from_iter((0..5000).map(|i| f64::from(i % period)));
    let field = |period: i32| mat.variable("", 6, [1, 5000], &values(period));
    let mut file = mat.file(&[
        mat.structure("s", &[("a", field(3)), ("b", field(5)), ("t", field(5000)), ("c", field(7))])
    ]);
    let wanted = options(|own| (own.column, own.time) = (vec!["s.c,s.a,s.b".into()], Some("s.t".into())));
    let found: Vec<_> = read(&file, &wanted).channels.iter().map(|own| own.samples.to_vec()).collect();
    assert_eq!(found, [7, 3, 5].map(values));
    *file.last_mut().unwrap() ^= 1;
    assert_refused(&file, &column("s.a"), &["damaged"]);
}

#[test]
fn a_long_first_variable_is_the_time_whatever_its_name() {
    let mat = Mat { big_endian: false, compressed: false };
    let times = Vec::from_iter((0..600_000).map(|i| f64::from(i) / 4.0));
    let signal = Vec::from_iter(times.iter().map(|time| time.sin()));
    let file = mat
        .file(&[("a", &times), ("x", &signal)].map(|(name, own)| mat.variable(name, 6, [1, 600_000], own)));
    for reading in [Reading::default(), column("x")] {
        let record = read(&file, &reading);
        assert!(record.channels[0].samples == signal && record.sampling.unwrap().step == 0.25);
    }
}
