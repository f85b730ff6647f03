//! One signal over many cells, and what a file says above its data.

use if_io::{Fill, Reading, Sampling};

use crate::{assert_refused, column, options, read, samples};

fn wave(count: usize) -> Vec<f64> {
    (0..count).map(|i| (1000.0 * (0.21 * i as f64 + 0.5).sin()).round() / 1000.0).collect()
}

fn wrapped(values: &[f64], width: usize, cell: impl Fn(f64) -> String) -> String {
    values
        .chunks(width)
        .map(|line| line.iter().map(|&value| cell(value)).collect::<String>() + "\n")
        .collect()
}

fn spaced(value: f64) -> String {
    format!(" {value:9.3}")
}

#[test]
fn wrapped_values_are_read_whole_where_the_file_states_their_count() {
    let touching = |value: f64| format!("{value:10.4E}");
    for count in [120, 122] {
        let values = wave(count);
        let files = [
            (
                format!(
                    "SHAKE 7/29/2008, 90\nNPTS= {count}, DT= .0100 SEC,\n{}",
                    wrapped(&values, 5, spaced)
                ),
                Some(0.01),
            ),
            (format!("SHAKE\n  {count}  0.0100  NPTS, DT\n{}", wrapped(&values, 5, spaced)), Some(0.01)),
            (
                format!(
                    "Lat. 38.6\nSampling Freq(Hz) 2Hz\nDuration Time(s) {}\nMemo.\n{}",
                    count / 2,
                    wrapped(&values, 8, spaced)
                ),
                Some(0.5),
            ),
            (
                format!(
                    "2 CORRECTED\n*\n 7 1989 291 {count}\n 1.7E+38 2.0E+02\n| a note\n{}",
                    wrapped(&values, 8, touching)
                ),
                None,
            ),
        ];
        for (file, step) in files {
            let record = read(&file, &Reading::default());
            assert_eq!(
                (&record.channels[0].samples, record.sampling.map(|own| own.step)),
                (&values, step),
                "{file}"
            );
            assert_eq!(samples(&file, &column("1")), values);
        }
    }
    let cut_short = format!("NPTS= 400\n{}", wrapped(&wave(120), 5, spaced));
    assert_refused(cut_short, &Reading::default(), &["400", "120", "`wrapped"]);
}

#[test]
fn other_wrapped_values_need_the_flag_and_are_told_so() {
    let on_request = options(|options| options.wrapped = true);
    for count in [120, 122] {
        let file = format!("A title\n{}", wrapped(&wave(count), 5, spaced));
        assert_refused(&file, &Reading::default(), &["`wrapped"]);
        assert_eq!(samples(&file, &on_request), wave(count));
    }
    assert!(read(wrapped(&wave(120), 5, spaced), &column("1")).warnings[0].to_string().contains("`wrapped"));
    assert_refused("1 2 3\n4 x 6\n7 8 9\n", &on_request, &["line 2", "`skip_rows = 2`"]);
    let quarters = "year,q1,q2,q3,note\n2001,5,1,4,a\n2002,2,8,3,b\n2003,9,,,c\n";
    let chosen = options(|options| (options.wrapped, options.column) = (true, vec!["2,3,4".into()]));
    assert_eq!(samples(quarters, &chosen), [5.0, 1.0, 4.0, 2.0, 8.0, 3.0, 9.0]);
    assert_eq!(
        samples("2001 5 1\n2002 2 8\n2003 9 4\n2004 0 6\n", &on_request),
        [5.0, 1.0, 2.0, 8.0, 9.0, 4.0, 0.0, 6.0]
    );
}

#[test]
fn a_table_is_not_taken_for_wrapped_because_a_number_above_it_fits() {
    let rows: String =
        wave(50).iter().enumerate().map(|(row, value)| format!("{} {value}\n", row as f64 / 100.0)).collect();
    for above in ["Sample rate 100\n", "points: 100\n"] {
        assert_eq!(samples(format!("{above}{rows}"), &Reading::default()), wave(50));
    }
}

#[test]
fn years_by_months_are_one_series_without_its_unfilled_ends() {
    let values = wave(31);
    let table = |gap: &str, delimiter: &str, after: &str| -> String {
        let cells: Vec<String> = (0..36)
            .map(|month: usize| values.get(month.wrapping_sub(2)).map_or(gap.into(), f64::to_string))
            .collect();
        cells
            .chunks(12)
            .zip(1999..)
            .map(|(months, year)| format!("{year}{delimiter}{}{after}\n", months.join(delimiter)))
            .collect()
    };
    let files = [
        format!(
            "Means\nYear,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,J-D\n{}",
            table("***", ",", ",0.5")
        ),
        format!(
            "Jahr;Jan;Feb;Mär;Apr;Mai;Jun;Jul;Aug;Sep;Okt;Nov;Dez\n{}",
            table("", ";", "").replace('.', ",")
        ),
        format!(" 1999 2001\n{}  -77.7\n An index\n", table("-77.7", " ", "")),
        table("-99.9", " ", ""),
        format!(
            "YR 1 2 3 4 5 6 7 8 9 10 11 12\n{}",
            table("NaN", " ", "").trim_end_matches([' ', '\n', 'N', 'a'])
        ),
    ];
    for file in &files {
        let record = read(file, &Reading::default());
        assert_eq!(
            (&record.channels[0].samples, record.sampling),
            (&values, Some(Sampling::new(1.0 / 12.0, "yr"))),
            "{file}"
        );
        assert_eq!(record.time.unwrap().values[0], 920_246_400.0, "1 March 1999");
    }
    let may = read(&files[0], &column("May"));
    assert!(
        may.channels[0].samples == [values[2], values[14], values[26]]
            && may.warnings[0].to_string().contains("leave out `column`")
    );
    assert_refused(
        format!("year,a,b,c,d,e,f,g,h,i,j,k,l\n{}", table("1", ",", "")),
        &Reading::default(),
        &["12 possible"],
    );
}

#[test]
fn a_step_that_is_stated_above_the_data() {
    let cases = [
        ("# dt = 2 ms\nx\n", 0.002),
        ("Sampling rate: 1.5 kHz\nx\n", 1.0 / 1500.0),
        ("Sample Interval (min)\t5\nx\n", 300.0),
        ("#SamplingFrequency(Hz)\n#100\nx\n", 0.01),
    ];
    for (above, step) in cases {
        assert_eq!(
            read(format!("{above}1.5\n-2\n0.5\n4\n"), &Reading::default()).sampling,
            Some(Sampling::new(step, "s")),
            "{above}"
        );
    }
    let indexed = "X,CH1,Start,Increment\nSequence,Volt,-3e-7,5e-10\n0,1.5\n1,-2\n2,0.5\n3,4\n";
    assert_eq!(read(indexed, &Reading::default()).sampling, Some(Sampling::new(5e-10, "s")));
    assert_eq!(read("dt = 2 weeks\nx\n1.5\n-2\n0.5\n", &Reading::default()).sampling, None);
    let measured = read("Sample rate: 1000 Hz\nt (s),x\n0,1.5\n2,-2\n4,0.5\n", &Reading::default());
    assert_eq!(measured.sampling, Some(Sampling::new(2.0, "s")));
}

#[test]
fn markers_are_known_by_what_the_data_show() {
    let file = |above: &str, marker: f64| {
        let cell = |(row, value): (usize, &f64)| {
            format!("{}\n", if row % 9 == 4 { marker } else { 15.0 + 9.0 * value })
        };
        format!("{above}x\n{}", wave(60).iter().enumerate().map(cell).collect::<String>())
    };
    for marker in [-200.0, 99.0, -8888.0] {
        let advice = format!("`missing = {marker}` and `fill");
        assert_refused(file("", marker), &Reading::default(), &[&advice, "7 in all"]);
    }
    for harmless in [
        file("", 25.0),
        file("# Number of missing values: 25\n", 25.0),
        "x\n0\n5\n0\n5\n0.1\n5\n0\n0.1\n0.1\n".into(),
    ] {
        assert_eq!(read(harmless, &Reading::default()).warnings, []);
    }
    for (above, marker) in [
        ("# missing_value = 0\n", 0.0),
        ("# Missing months are denoted by -99.99\n", -99.99),
        ("-200 = missing\n", -200.0),
    ] {
        assert_refused(file(above, marker), &Reading::default(), &["missing", "7 in all"]);
    }
}

#[test]
fn a_spreadsheets_error_among_the_data_is_a_gap() {
    let filling = options(|options| options.fill = Some(Fill::Linear));
    for error in ["#NULL!", "#NV", "#####", "#¡VALOR!", "#ЗНАЧ!", "#GETTING_DATA", "Err:502"] {
        assert_eq!(samples(format!("x\n1\n{error}\n3\n0\n"), &filling), [1.0, 2.0, 3.0, 0.0], "{error}");
        assert_eq!(
            samples(format!("x,t\n1,0\n{error},1\n3,2\n0,3\n"), &filling),
            [1.0, 2.0, 3.0, 0.0],
            "{error}"
        );
    }
    assert_eq!(
        samples("#####\nx\n1\n#####\n# part 2\n#####\n3\n0\n#END\n", &Reading::default()),
        [1.0, 3.0, 0.0]
    );
}

#[test]
fn blanks_within_a_field_do_not_beat_the_delimiter() {
    for stamp in ["1# 05 2022 00:00", "Sun May 0# 00:00:00 2022", "# days 00:00:00", "# Floréal 30 12h00"] {
        for (header, delimiter) in [("time,power\n", ","), ("", ";"), ("time of day\tpower\n", "\t")] {
            let row = |(day, value): (i32, i32)| {
                format!("{}{delimiter}{value}\n", stamp.replace('#', &day.to_string()))
            };
            let file = header.to_string() + &(1..).zip([547, 584, 399, 612]).map(row).collect::<String>();
            assert_eq!(samples(&file, &Reading::default()), [547.0, 584.0, 399.0, 612.0], "{file}");
        }
    }
    assert!(
        read("time,x\n1 Floréal,5\n2 Floréal,1\n3 Floréal,2\n", &Reading::default()).warnings[0]
            .to_string()
            .contains("not understood")
    );
}

#[test]
fn headings_that_are_framed_or_stand_over_units_or_nothing() {
    let files = [
        "#YY MM DD hh v\n#yr mo dy hr m/s\n2022 05 01 00 1.5\n2022 05 01 01 -2\n2022 05 01 02 0.5\n",
        "site\tdatetime\tv\n15s\t20d\t14n\nA\t2022-05-01\t1.5\nA\t2022-05-02\t-2\nA\t2022-05-03\t0.5\n",
        " Format  X   |\nDATE  TIME  v  |\n2022-05-01 00:00 1.5\n2022-05-01 00:01 -2\n2022-05-01 00:02 0.5\n",
        "Channels\t1\t\nDelta_X\t0.002\t\n***End***\t\t\nX_Value\tv\tComment\n\t1.5\n\t-2\n\t0.5\n",
        "t,v\n0,1.5\n1,-2,,moved\n2,0.5\n,,,checked\n",
    ];
    for file in files {
        let channel = read(file, &Reading::default()).channels.remove(0);
        assert_eq!((&channel.name[..], &channel.samples[..]), ("v", &[1.5, -2.0, 0.5][..]), "{file}");
    }
    assert_refused("t,v\n0,\n1,\n2,\n3,\n", &Reading::default(), &["column 2 (\"v\") is empty"]);
}

#[test]
fn a_grid_loses_no_line_in_silence() {
    let field = crate::options(|own| own.field = true);
    assert_eq!(crate::read("ncols 3\n1,2,3\n4,5,6\n,,\n", &field).shape, [2, 3]);
    crate::assert_refused("ca. 1,2,3\n4,5,6\n7,8,9\n", &field, &["line 1"]);
    crate::assert_refused("1,2,3\n,,\n7,8,9\n", &field, &["line 3", "empty cells"]);
}
