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

#[test]
fn stamps_go_out_exactly_and_in_one_format() {
    let cases = [
        (["1700000000123456789", "1700000000124456789", "1700000000125456789"], "1700000000123456789"),
        (["2024-01-01", "2024-01-01 01:00:00", "2024-01-01 02:00:00"], "2024-01-01 00:00:00"),
        (
            ["2024-01-01T00:00:00Z", "2024-01-01T00:00:00.5Z", "2024-01-01T00:00:01Z"],
            "2024-01-01T00:00:00.0Z",
        ),
    ];
    for ([a, b, c], first) in cases {
        let record = crate::read(format!("time,x\n{a},5\n{b},7\n{c},1\n"), &Default::default());
        let text = String::from_utf8(written(&record, Format::Csv, &[(0, "trend", &[0.0; 3])])).unwrap();
        assert!(text.starts_with(&format!("time,trend\n{first},0.0\n{b},0.0\n")), "{text}");
    }
}

#[test]
fn if_a_later_file_cannot_be_placed_the_earlier_ones_are_put_back() {
    let folder = tempfile::tempdir().unwrap();
    let [old, new, blocked] = ["old", "new", "blocked"].map(|name| folder.path().join(name));
    std::fs::write(&old, "as it was").unwrap();
    let files = [&old, &new, &blocked].map(|path| StagedFile::create(path, &[]).unwrap());
    std::fs::create_dir(&blocked).unwrap();
    assert!(StagedFile::commit_all(files.into()).unwrap_err().to_string().contains("blocked"));
    assert_eq!(std::fs::read_to_string(&old).unwrap(), "as it was");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
#[cfg(unix)]
fn a_replaced_file_keeps_its_owner_and_permissions() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old");
    std::fs::write(&path, "as it was").unwrap();
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o640)).unwrap();
    // Only root may give a file away.
    let _ = chown(&path, Some(4321), Some(8765));
    let state = || std::fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = state();
    StagedFile::commit_all(vec![StagedFile::create(&path, &[]).unwrap()]).unwrap();
    assert!(state() == before && std::fs::read(&path).unwrap().is_empty());
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}
