//! Analysis and pictures.

use crate::{Folder, assert_close, fast, slow, times};

#[test]
fn amplitudes_frequencies_sums_and_cosines() {
    let folder = Folder::new();
    folder.succeeds(
        "decompose tones.csv --amplitude a.npy --frequency f.csv --orthogonality --report out.json",
    );
    assert_close(&folder.column("a.npy", "2"), times().map(|_| 2.0), 0.02);
    assert_close(&folder.column("f.csv", "imf1"), times().map(|_| 40.0), 0.4);
    assert!(folder.json("out.json")["channels"][0]["orthogonality"][0][1].as_f64().unwrap().abs() < 0.01);

    let sum = |flags: &str, expected: fn(f64) -> f64| {
        folder.succeeds(&format!("decompose tones.csv --sum sum.csv {flags}"));
        assert_close(&folder.column("sum.csv", "sum"), times().map(expected), 0.01);
    };
    sum("--select 2-", |t| slow(t) + t);
    sum("--select imfs", |t| fast(t) + slow(t));
    sum("--select 1,trend", |t| fast(t) + t);
    sum("--periods 0.1:1", slow);
    sum("--periods 0.1:", |t| slow(t) + t);
}

#[test]
fn pictures_have_real_units_and_names_stay_text() {
    let folder = Folder::new();
    folder.write_table("odd.csv", "time (s),<script>&\u{1b}[31m", |t| vec![fast(t)]);
    assert!(!folder.succeeds("decompose odd.csv --plot p.svg --imfogram i.svg").contains('\u{1b}'));
    for (name, label) in [("p.svg", ">IMF 1<"), ("i.svg", ">frequency (Hz)<")] {
        let svg = folder.text(name);
        assert!(
            svg.contains(label)
                && svg.contains(">time (s)<")
                && svg.contains("&lt;script&gt;&amp;")
                && !svg.contains('\u{1b}')
        );
    }

    // The title is above the first panel, so ink there means that the built-in font was found.
    folder.succeeds("decompose odd.csv --plot p.png");
    let png = tiny_skia::Pixmap::decode_png(&folder.bytes("p.png")).unwrap();
    assert!(png.pixels()[..40 * png.width() as usize].iter().any(|pixel| pixel.red() < 100));
}

#[test]
fn anything_that_can_be_decomposed_can_be_drawn() {
    let folder = Folder::new();
    for text in [
        "7",
        "0\n0\n0\n",
        "1e290\n-1e290\n1e290\n0\n1e290\n",
        "5e-324\n0\n5e-324\n0\n1e-323\n",
        "t,x\n0001-01-01,1\n9999-01-01,2\n",
    ] {
        folder.write("odd.txt", text);
        folder.succeeds("decompose odd.txt --plot p.svg --imfogram i.svg --amplitude a.csv --orthogonality");
        assert!(
            ["p.svg", "i.svg"]
                .iter()
                .all(|name| !folder.text(name).contains("NaN") && !folder.text(name).contains("inf")),
            "{text}"
        );
    }
}
