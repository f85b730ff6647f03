//! Output reads back to the same bits, and never costs a file.

use std::fs;
use std::path::Path;

use if_io::{Format, Record, RowWriter, StagedFile};
use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
use proptest::prelude::*;

use crate::{column, read, seeded};

fn written(record: &Record, format: Format, rows: &[(usize, &str, &[f64])]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let mut writer = RowWriter::new(StagedFile::create(&path, &[]).unwrap(), format, record).unwrap();
    rows.iter().for_each(|(channel, label, row)| writer.push(*channel, label, row).unwrap());
    StagedFile::commit_all(vec![writer.finish("IMF").unwrap()]).unwrap();
    fs::read(path).unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_format_reads_back_to_the_bit(values in prop::collection::vec(POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, 3..50)) {
        let record = read("1\n".repeat(values.len()), &Default::default());
        let bits = |values: &[f64]| values.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
        for format in [Format::Csv, Format::Npy, Format::Mat] {
            let bytes = written(&record, format, &[(0, "imf1", &record.channels[0].samples), (0, "trend", &values)]);
            prop_assert_eq!(bits(&crate::samples(bytes, &column("2"))), bits(&values));
        }
    }
}

#[test]
fn times_are_carried_and_names_stay_text() {
    let record =
        read("=1+1,\"@a,b\",\"c;-2\u{1b}\"\n\"Jan 1, 2024\",1,5\n\"Jan 2, 2024\",0,7\n", &column("2,3"));
    let csv = written(&record, Format::Csv, &[(1, "trend", &[5.0, 7.0]), (0, "trend", &[1.0, 0.0])]);
    let expected =
        "'=1+1,\"'@a,b_trend\",\"c;'-2 _trend\"\n\"Jan 1, 2024\",1.0,5.0\n\"Jan 2, 2024\",0.0,7.0\n";
    assert_eq!(String::from_utf8(csv).unwrap(), expected);
}

#[test]
fn channels_with_fewer_rows_are_padded_before_their_trend() {
    let record = read("a,b\n1,5\n0,7\n", &column("1,2"));
    let npy = written(
        &record,
        Format::Npy,
        &[(1, "imf1", &[1.0, 2.0]), (0, "trend", &[3.0, 4.0]), (1, "trend", &[5.0, 6.0])],
    );
    assert!(String::from_utf8_lossy(&npy[..128]).contains("(2, 2, 2)"));
    assert_eq!(npy[128..], *[0.0f64, 0.0, 3.0, 4.0, 1.0, 2.0, 5.0, 6.0].map(f64::to_le_bytes).as_flattened());
}

#[test]
fn an_unfinished_file_leaves_no_trace_and_an_input_is_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let (old, link) = (folder.path().join("old.csv"), folder.path().join("link.csv"));
    fs::write(&old, "old").unwrap();
    StagedFile::create(&old, &[]).unwrap().write(b"new").unwrap();
    assert_eq!((fs::read_dir(&folder).unwrap().count(), fs::read(&old).unwrap()), (1, b"old".into()));

    fs::hard_link(&old, &link).unwrap();
    assert!(StagedFile::create(&link, &[&old]).unwrap_err().to_string().contains("overwritten"));
    assert!(StagedFile::create(folder.path().join("no/such.csv"), &[]).is_err());
    assert!(Format::of(Path::new("out.xls")).is_err());
}
