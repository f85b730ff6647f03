//! No damage to a file makes a reader panic, or pass on a sample that is not finite.

use std::sync::LazyLock;

use if_io::Fill;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::samples::{Mat, npy, wav, xlsx};
use crate::{options, seeded};

fn intact_files() -> Vec<Vec<u8>> {
    let mat = |compressed| {
        let mat = Mat { big_endian: false, compressed };
        mat.file(&[
            mat.variable("t", 6, [1, 3], &[0.0, 1.0, 2.0]),
            mat.variable("x", 6, [3, 2], &[5.0, 9.0, 1.0, 2.0, 4.0, 7.0]),
        ])
    };
    let texts = [
        "# note\nDate;Time;\"Level, raw\"\n;;m\n31.01.2024;23:00;1.234,5\n01.02.2024;00:00;-2,5\n01.02.2024;01:00;NA\n",
        "  y  m    x Err\n2020 11  1.5D+00\n2020 12  2.5\n2021  1  -99.99\nEND\n",
        r#"[{"t":"2024-01-01","x":1.5},{"t":"2024-01-02","x":null},{"t":"2024-01-03","x":2e3}]"#,
        r#"{"columns":["x"],"index":[0,1,2],"data":[[1],[2.5],[4]]}"#,
        "1,5\n2,25\n\n0,05\n",
        "NPTS= 8, DT= .01 SEC; missing -9\n 1.0 2.0 3.0\n-4.0-5.0 6.0\n 7.0 8.0\n",
        "1999 2000\n1999 1 2 3 4 5 6 7 8 9 1 2 3\n2000 1 2 3 4 5 6 7 8 9 -9 -9 -9\n-9\n",
        "t,x\nWed May 1 23:00:00 CET 2024,1\nWed May 1 23:00:00.5 CET 2024,#NV\n02-Jän-24 18.00.00,2\n",
        "YY,DOY,hh,x\n99,365,2300,1\n00,1,0,5\n00,1,100,2\n",
    ];
    let binaries = [
        mat(false),
        mat(true),
        npy("<i2", "True", "3, 2", &[7; 12]),
        wav(1, 2, 24, true, &[9; 18]),
        xlsx(&["a"]),
    ];
    binaries.into_iter().chain(texts.map(Vec::from)).collect()
}

type Edit = (Index, u8, u8);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    prop::collection::vec(
        (any::<Index>(), 0..8u8, prop_oneof![any::<u8>(), select(&b"\0\xff\x7f\"\n\r,;. \t-09#:"[..])]),
        1..5,
    )
}

fn assert_refused_or_read(mut bytes: Vec<u8>, edits: Vec<Edit>, field: bool, slice: Option<&str>) {
    for (place, kind, byte) in edits {
        let at = place.index(bytes.len() + 1);
        match kind {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, byte),
            _ => bytes.iter_mut().skip(at).take(1).for_each(|old| *old = byte),
        }
    }
    let options = options(|o| {
        (o.column, o.fill, o.field, o.slice) =
            (vec!["all".into()], Some(Fill::Linear), field, slice.map(String::from))
    });
    match if_io::read_bytes(&bytes, &options) {
        Ok(record) => assert!(
            record
                .channels
                .iter()
                .all(|channel| !channel.samples.is_empty() && channel.samples.iter().all(|x| x.is_finite()))
        ),
        // The first would be a panic that was caught, and the second an allocation that a small file cannot justify.
        Err(error) => assert!(
            !error.to_string().contains("makes no sense") && error.kind() != if_io::ProblemKind::Memory,
            "{error}"
        ),
    }
}

static WRITTEN: LazyLock<Vec<Vec<u8>>> = LazyLock::new(crate::written::all);

proptest! {
    #![proptest_config(seeded(15_000))]

    #[test]
    fn a_damaged_file_is_refused_or_read(bytes in select(intact_files()), edits in edits(), field in prop::bool::weighted(0.2)) {
        assert_refused_or_read(bytes, edits, field, None);
    }

    #[test]
    fn so_is_one_of_another_librarys(file: Index, edits in edits(), field in prop::bool::weighted(0.2), slice in prop::option::weighted(0.2, Just(":,2,3"))) {
        assert_refused_or_read(file.get(&WRITTEN).clone(), edits, field, slice);
    }
}
