//! Text as people save it.

use if_io::{Decimal, Fill, Reading};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{assert_refused, column, options, read, samples, seeded};

const VALUES: [f64; 4] = [1.5, -2.25, 0.05, 4.0];

fn encoded(text: &str, encoding: usize) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    match encoding {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.chars().map(|c| c as u8).collect(),
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_mix_of_habits_reads_like_a_clean_file(
        values in prop::collection::vec(-1e4..1e4f64, 6..40),
        (delimiter, line_end, encoding) in (select(vec![",", ";", "\t", " ", "   ", ", ", "|"]), select(vec!["\n", "\r\n", "\r"]), 0..5usize),
        above in select(vec!["", "# made 2024-01-05, run 7\n\n", "Station 12: level, in m\n\n", "% \"raw\nOperator: \"Zoë\n"]),
        [has_header, has_units, quotes, decimal_comma, fortran, trailing, blanks, last_end]: [bool; 8],
    ) {
        let quotes = quotes || (decimal_comma && delimiter.starts_with(','));
        let line = |fields: [String; 2]| {
            let fields = fields.map(|field| if quotes { format!("\"{field}\"") } else { field });
            format!("{}{}\n", fields.join(delimiter), if trailing { delimiter } else { "" })
        };
        let number = |value: f64| {
            let text = if fortran { format!("{value:.16e}").replace('e', "D") } else { format!("{value:?}") };
            if decimal_comma { text.replace('.', ",") } else { text }
        };
        let mut text = above.to_string();
        if has_header {
            text += &line(["TIME", "Höhe"].map(String::from));
            text += &if has_units { line(["s", "°C"].map(String::from)) } else { String::new() };
        }
        for (row, &value) in values.iter().enumerate() {
            text += &line([number(row as f64 / 4.0), number(value)]);
            text += if blanks && row % 3 == 1 { "\n" } else { "" };
        }
        let text = if last_end { &text } else { text.trim_end_matches('\n') };
        let bytes = encoded(&text.replace('\n', line_end), encoding);

        let record = read(&bytes, &Reading::default());
        prop_assert_eq!(&record.channels[0].samples, &values);
        prop_assert_eq!(record.sampling.map(|sampling| sampling.step), Some(0.25));
        if has_header {
            prop_assert_eq!(samples(&bytes, &column("HÖHE")), values);
        }
    }
}

#[test]
fn other_layouts() {
    let files = [
        "1.5\n-2.25\n0.05\n4",
        "1,5\n-2,25\n0,05\n4\n",
        "Sea level (m)\n1,50\n-2,25\n0,05\n4,00\n",
        "1.5,-2.25,0.05,4\n",
        "1,5;-2,25;0,05;4",
        "level 1.5 -2.25 0.05 4",
        ",0\n0,1.5\n1,-2.25\n2,0.05\n3,4\n",
        "Tide\n,t,x\n,0,1.5\n,1,-2.25\n,2,0.05\n,3,4\n",
        "t,x\n-,-\n0,1.5\n1,-2.25\n2,0.05\n3,4\n",
        "Report\n\"\"\nx\n1.5\n-2.25\n0.05\n4\n",
        "Name,pier\nGain,2.5\nt,x\n0,1.5\n1,-2.25\n2,0.05\n3,4\n",
        "site,x,flag\nA,1.5,0\nB,-2.25,0\nC,0.05,0\nD,4,0\n",
        "t,x\n0,1.5 # first, at dawn\n1,-2.25\n# pause\n2,0.05\n3,4\nTotal,3.3\n",
        "t,\"x\nraw\"\n0,1.5\n1,-2.25\n,\n2,0.05\n3,4\n\u{1a}",
        "N,CH1,Start,Step,\nSequence,Volt,-3e-7,5e-10\n0,1.5,\n1,-2.25,\n2,0.05,\n3,4,\n",
    ];
    for file in files {
        assert_eq!(samples(file, &Reading::default()), VALUES, "{file}");
    }
}

#[test]
fn names_come_from_comments_and_from_aligned_headings() {
    assert_eq!(samples("# a b\n7 1.5\n3 -2.25\n9 0.05\n1 4\n", &column("b")), VALUES);
    let aligned = "  REPORT, \"DRAFT\n   Date     x Err     LOD\n\n2020  1 1   0.3     1.5\n2020  1 2   0.1   -2.25\n2020  1 3   0.7    0.05\n2020  1 4   0.2     4.0\n";
    assert_eq!(samples(aligned, &column("lod")), VALUES);
    assert_eq!(samples("a,\"b, raw (ft)\"\n7,1.5\n3,-2.25\n9,0.05\n1,4\n", &column("B, raw")), VALUES);
}

#[test]
fn several_columns() {
    let names = |word| {
        read("t,a,b,c\n0,1,5,2\n1,0,7,2\n2,3,6,2\n", &column(word))
            .channels
            .into_iter()
            .map(|c| c.name)
            .collect::<Vec<_>>()
    };
    assert_eq!(names("all"), ["a", "b", "c"]);
    assert_eq!(names("c,2"), ["c", "a"]);
}

#[test]
fn nothing_is_guessed_in_silence() {
    let plain = Reading::default();
    assert_refused("a,b\n1,5\n0,7\n3,6\n", &plain, &["column 1 (\"a\"), column 2 (\"b\")", "`column"]);
    assert_refused("a,b\n1,5\n0,7\n3,6\n", &column("0"), &["from 1", "\"a\""]);
    assert_refused("3,25\n2,72\n1,41\n", &plain, &["`decimal", "`delimiter"]);
    assert_eq!(
        samples("3,25\n2,72\n1,41\n", &options(|o| o.decimal = Some(Decimal::Comma))),
        [3.25, 2.72, 1.41]
    );
    assert_refused("t,x\n0,\"1,234\"\n1,\"2,345\"\n2,\"1,001\"\n", &plain, &["thousands", "`decimal"]);
    assert_refused("t,x\n0,1.5\n1,oops\n2,3\n3,1\n", &plain, &["line 3", "column 2", "\"oops\""]);
    assert_refused("1.2.3\n4.5\n6.1\n2.2\n", &plain, &["line 1", "1.2.3"]);
    assert_refused("t,x\n0,1.5\n1,2,5\n2,3\n3,1\n4,2\n", &plain, &["line 3", "3 field(s)"]);
    assert_refused("0 1.5 7\n1 2\n2 3 8\n3 1 5\n4 2 6\n", &column("2"), &["line 2", "2 field(s)"]);
    assert_refused("0,1\n0.5,2.5\n0.1,7.5\n0.3,1.5\n", &column("1"), &["`skip_rows = 1`", "`skip_rows = 0`"]);
    assert_refused("t,x\n", &plain, &["no numbers"]);
    assert_refused("1.5\n2\n\n0\n4\n", &plain, &["line 3", "blank"]);
}

#[test]
fn a_damaged_first_row_is_not_lost_as_a_title() {
    for first in ["５．０", "about 0.5", "#DIV/0!", "(1.5)", "NA"] {
        assert_refused(format!("x\n{first}\n1.5\n2\n0\n"), &Reading::default(), &["line 2"]);
    }
    for first in ["0", "oops,1.5", "0,oops", ",1.5"] {
        assert_refused(format!("t,x\n{first}\n1,1.5\n2,2\n3,0\n4,1\n"), &Reading::default(), &["line 2"]);
    }
}

#[test]
fn gaps_are_refused_or_filled() {
    let file = "t,x\n0,NaN\n\n1,1\n2,\n3,NA\n4,7\n5,-9999\n6,M\n7,1\n";
    let declared = options(|options| options.missing = vec!["-9999.0".into(), "M".into()]);
    assert_refused(file, &declared, &["line 2", "column 2", "5 in all", "`fill = linear`"]);
    let channel = read(file, &options(|o| (o.missing, o.fill) = (declared.missing, Some(Fill::Linear))))
        .channels
        .remove(0);
    assert_eq!(channel.samples, [1.0, 1.0, 3.0, 5.0, 7.0, 5.0, 3.0, 1.0]);
    assert_eq!(channel.filled, [0..1, 2..4, 5..7]);

    let plain = Reading::default();
    assert_refused("x\n1\n\"\"\n2\n", &plain, &["line 3", "missing"]);
    assert_refused("site,x\nA,\nB,1\nC,2\n", &plain, &["line 2", "missing"]);
    assert_refused("x\n1\n#N/A\n2\n", &plain, &["line 3", "missing"]);
    assert_refused("x\n1\n-inf\n2\n", &plain, &["line 3", "infinite"]);
    assert_refused("x\n315.7\n-99.99\n317.1\n", &plain, &["`missing = -99.99`"]);
    assert!(read("x\n-97\n-99\n50\n", &plain).warnings.is_empty());
}

#[test]
fn short_western_names_keep_their_letters() {
    for name in
        ["T (°C)", "µV", "Höhe", "débit (m³/s)", "año", "Niederschläge", "± 5", "Ø", "pressão", "Å", "m²"]
    {
        for delimiter in [",", ";", "\t", "|"] {
            let text = format!("{name},t\n1.5,0\n-2,1\n4,2\n").replace(',', delimiter);
            assert_eq!(read(encoded(&text, 4), &Reading::default()).channels[0].name, name);
        }
    }
    let unmarked: Vec<u8> = "x\n1\n2\n0\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_refused(unmarked, &Reading::default(), &["NUL", "UTF-8"]);
}
