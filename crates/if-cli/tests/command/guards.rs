//! With no options, a result is right or refused, no file is lost, and every remedy that is offered works.

use std::f64::consts::TAU;

use crate::{Folder, assert_close};

const HOURS: usize = 480;

fn wave(hour: usize) -> f64 {
    (TAU * hour as f64 / 24.0).sin()
}

fn stamp(hour: usize) -> String {
    format!("2024-01-{:02} {:02}:00", 1 + hour / 24, hour % 24)
}

fn table(heading: &str, hours: impl IntoIterator<Item = usize>, line: impl Fn(usize) -> String) -> String {
    hours.into_iter().fold(format!("{heading}\n"), |text, hour| text + &line(hour) + "\n")
}

fn hourly(hours: impl IntoIterator<Item = usize>) -> String {
    table("time,x", hours, |hour| format!("{},{:.6}", stamp(hour), 10.0 + wave(hour)))
}

fn but(absent: std::ops::Range<usize>) -> impl Iterator<Item = usize> + Clone {
    (0..HOURS).filter(move |hour| !absent.contains(hour))
}

/// The runs of flags after the first semicolon of a message.
fn remedies(message: &str) -> Vec<String> {
    let words: Vec<&str> = message.split_once("; ").unwrap().1.split_whitespace().collect();
    let (mut all, mut is_open) = (Vec::<String>::new(), false);
    for (index, word) in words.iter().enumerate() {
        let takes_one =
            |flag: &str| flag.starts_with("--") && !["--resample", "--rate", "--force"].contains(&flag);
        let is_part = word.starts_with("--") || is_open && takes_one(words[index - 1]);
        all.extend((is_part && !is_open).then(String::new));
        if let Some(run) = all.last_mut().filter(|_| is_part) {
            *run += &format!(" {}", word.trim_end_matches([',', ';']));
        }
        is_open = is_part && !word.ends_with([',', ';']);
    }
    all.iter().map(|run| run.trim().into()).collect()
}

#[test]
fn every_remedy_of_a_refusal_gives_the_record_that_it_promises() {
    let (folder, all) = (Folder::new(), || 0..HOURS);
    let level = |hours: &mut dyn Iterator<Item = usize>| Vec::from_iter(hours.map(|hour| 10.0 + wave(hour)));
    let (clean, load) = (level(&mut all()), |hour| (1000.0 + 200.0 * wave(hour)).round());
    let marked = |hour| if hour % 200 == 100 { -9999.0 } else { 10.0 + wave(hour) };
    let grouped = |hour, mark| match load(hour) as u32 {
        load @ 1000.. => format!("{}{mark}{:03}", load / 1000, load % 1000),
        load => load.to_string(),
    };
    let (loads, fractions) =
        (Vec::from_iter(all().map(load)), all().map(load).map(|own| own / if own < 1e3 { 1.0 } else { 1e3 }));
    let rough = |hour: usize| ((hour as f64 * 12.9898).sin() * 43_758.545_3).fract() + 0.5f64.sqrt();
    let cases = [
        (
            table("time,x", all(), |hour| format!("{},{}", stamp(hour), marked(hour))),
            vec![
                ("--missing -9999 --fill predict", clean.clone()),
                ("--missing none", all().map(marked).collect()),
            ],
        ),
        (
            table("x", all(), |hour| {
                if (200..212).contains(&hour) { String::new() } else { clean[hour].to_string() }
            }),
            vec![("--fill predict", clean.clone())],
        ),
        (
            table("time;load", all(), |hour| format!("{};{}", stamp(hour), grouped(hour, '.'))),
            vec![("--decimal comma", loads.clone()), ("--decimal point", fractions.clone().collect())],
        ),
        (
            table("time\tload", all(), |hour| format!("{}\t{}", stamp(hour), grouped(hour, ','))),
            vec![("--decimal comma", fractions.collect()), ("--decimal point", loads.clone())],
        ),
        (
            table("0", all(), |hour| rough(hour).to_string()),
            vec![
                ("--skip-rows 1", all().map(rough).collect()),
                ("--skip-rows 0", [0.0].into_iter().chain(all().map(rough)).collect()),
            ],
        ),
        (
            table("t (h),x", all(), |hour| format!("{},{}", hour + hour / 240 * 9000, clean[hour])),
            vec![("--time none", clean.clone())],
        ),
        (
            hourly(0..100) + &format!("{},{}\n", stamp(99), clean[99] + 2e-4) + &hourly(100..HOURS)[7..],
            vec![("--resample", clean.clone()), ("--rate", level(&mut (0..100).chain(99..HOURS)))],
        ),
    ];
    for (text, expected) in cases {
        folder.write("in.csv", &text);
        let output = folder.command("decompose in.csv").output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success() && remedies(&message).iter().eq(expected.iter().map(|own| own.0)),
            "{message}"
        );
        for (flags, samples) in expected {
            let flags = flags.replace("--rate", "--rate 1");
            folder.succeeds(&format!("decompose in.csv {flags} --sum sum.csv --select 1-"));
            assert_close(&folder.column("sum.csv", "sum"), samples, 1e-3);
        }
    }
}

#[test]
fn no_output_replaces_a_file_that_was_read() {
    let folder = Folder::new();
    folder.write("w.hea", "w/1 1 250 4\npart 4\n");
    folder.write("part.hea", "part 1 250 4\nsamples.mat 16\n");
    folder.write("samples.mat", [1, 0, 2, 0, 5, 0, 3, 0]);
    for flags in ["-o samples.mat", "--report part.hea", "--report w.hea"] {
        folder.fails(&format!("decompose w.hea {flags} --force"), 2, "is an input");
    }
    folder.fails("decompose tones.csv --noise w.hea -o samples.mat --force", 2, "is an input");
    folder.fails("stream tones.csv --history w.hea --state samples.mat", 2, "is an input");
    assert!(folder.succeeds("decompose w.hea").contains("4 samples"));
}

#[test]
fn only_its_own_outputs_are_replaced_without_force() {
    let folder = Folder::new();
    folder.write(
        "two.csv",
        table("\"time, UTC\",a,b", 0..HOURS, |hour| format!("{hour},{},{hour}", wave(hour))),
    );
    folder.write(
        "long.csv",
        table("id,t,x", 0..HOURS, |hour| format!("s{},{},{}", hour % 2, hour / 2, wave(hour))),
    );
    folder.write(
        "grid.txt",
        table("", 0..20, |row| (0..20).map(|own| format!("{} ", wave(row * own))).collect()),
    );
    let runs = [
        "tones.csv -o a.csv --errors a.npy --phase a.mat --marginal b.csv --denoised c.csv --report a.json --plot a.png",
        "two.csv -c a,b -o a.csv --amplitude b.csv --sum c.csv --select 1- --errors a.npy",
        "two.csv -c b -o a.csv --frequency b.csv --errors a.npy --amplitude d.npy",
        "long.csv --by id -o a.csv --report a.json",
        "grid.txt --field -o a.tif",
    ];
    runs.iter().flat_map(|run| [run, run]).for_each(|run| drop(folder.succeeds(&format!("decompose {run}"))));
    let vector = [
        &folder.bytes("a.npy")[..10],
        format!("{:117}\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (1,), }").as_bytes(),
        &[0; 8],
    ]
    .concat();
    let others = [
        ("-o raw.csv", hourly(0..9).into_bytes()),
        ("-o raw.csv", b"year,month,mean,trend\n1958,3,315.7,314.6\n".into()),
        ("-o raw.csv", b"date,rain_sum\n2024-01-01,3\n".into()),
        ("-o raw.mat", b"MATLAB 5.0 MAT-file, Platform: GLNXA64".into()),
        ("-o raw.npy", vector),
        ("--report raw.json", br#"{"format": 1, "name": "mine"}"#.into()),
    ];
    for (flag, contents) in others {
        let name = flag.split(' ').nth(1).unwrap();
        folder.write(name, &contents);
        folder.fails(&format!("decompose tones.csv {flag}"), 2, "add --force");
        assert!(folder.bytes(name) == contents);
        folder.succeeds(&format!("decompose tones.csv {flag} --force"));
    }
    folder.fails("stream tones.csv --history 500 -o two.csv", 2, "add --force");
}

#[test]
fn nothing_is_dropped_or_invented() {
    let folder = Folder::new();
    for ids in [["#1", "A", "#2"], ["#1", "#2", "%3"], ["7", "8", "#9"]] {
        let line = |row: usize| format!("{},{},{:.3}", ids[row / 30], row % 30, wave(3 * row));
        folder.write("ids.csv", table("# made, 2024, 1\nwell,t,x\n#unit,s,m", 0..90, line));
        assert!(folder.succeeds("decompose ids.csv --by well").contains("3 series"), "{ids:?}");
    }
    folder.write("in.csv", hourly(0..HOURS).replace("2024-01-05 04", "#2024-01-05 04"));
    assert!(
        folder.succeeds("decompose in.csv").contains("479 samples"),
        "a row that is commented out is absent"
    );

    for (first, line, count) in [
        ("0", &(|hour| format!("{:?}", (1e4 * wave(hour)).round() / 1e4)) as &dyn Fn(usize) -> String, HOURS),
        ("0", &|hour| (50.123 + wave(hour)).to_string(), HOURS),
        ("0", &|hour| (0.3 * (hour + 1) as f64).sin().to_string(), HOURS + 1),
        ("0", &|hour| (hour * hour % 7).to_string(), HOURS + 1),
        ("0,1", &|hour| format!("{hour},{:.2}", wave(hour)), HOURS),
    ] {
        folder.write("in.csv", table(first, 0..HOURS, line));
        assert!(folder.succeeds("decompose in.csv").contains(&format!("{count} samples")), "{}", line(1));
    }
    folder.write("in.csv", table("0", 0..HOURS, |hour| format!("{:.1}", hour as f64)));
    assert_eq!(folder.succeeds("stream in.csv --bands 0.1").lines().count(), 1 + HOURS);

    folder.write(
        "in.csv",
        table("x", 0..HOURS, |hour| {
            format!("{}\n", if hour == 9 { String::new() } else { wave(hour).to_string() })
        }),
    );
    for command in ["decompose in.csv --imfs 1", "stream in.csv --bands 0.01"] {
        folder.fails(command, 1, "the line is blank");
        folder.succeeds(&format!("{command} --fill predict -o rows.csv"));
        assert_eq!(folder.column("rows.csv", "imf1").len(), HOURS, "double spaced, with one gap");
    }
}

#[test]
fn edf_records_past_the_headers_count_are_read() {
    let folder = Folder::new();
    let fields =
        [("0", 168), ("01.01.2400.00.00", 16), ("512", 52), ("2", 8), ("1", 8), ("1", 4), ("A", 104)];
    let ranges = [("-9", 8), ("9", 8), ("-9", 8), ("9", 88), ("3", 40)];
    let header: String =
        fields.iter().chain(&ranges).map(|&(text, width)| format!("{text:width$}")).collect();
    let values = (1..=9).chain([0; 6]).flat_map(i16::to_le_bytes);
    folder.write("in.edf", header.bytes().chain(values).collect::<Vec<u8>>());
    assert_close(&folder.column("in.edf", "A"), (1..=9).map(f64::from), 1e-12);
}

#[test]
fn every_output_is_at_the_files_own_times_in_its_own_order() {
    let (folder, hours) =
        (Folder::new(), Vec::from_iter((0..HOURS).map(|row| row * 77 % HOURS).filter(|hour| hour % 50 != 7)));
    folder.write("in.csv", hourly(hours.clone()));
    let outputs = "--errors e.csv --amplitude a.csv --phase p.csv --denoised d.csv --sum s.csv --select 1 --sum-errors t.csv";
    folder.succeeds(&format!(
        "decompose in.csv -o rows.csv {outputs} --plot p.svg --imfogram i.svg --report run.json"
    ));
    let stamps = |name: &str| {
        Vec::from_iter(folder.text(name).lines().map(|line| line.split(',').next().unwrap().to_string()))
    };
    ["rows", "e", "a", "p", "d", "s", "t"]
        .iter()
        .for_each(|name| assert_eq!(stamps(&format!("{name}.csv")), stamps("in.csv")));
    let waves = || hours.iter().map(|&hour| wave(hour));
    assert_close(&folder.column("rows.csv", "imf1"), waves(), 1e-3);
    assert_close(&folder.column("s.csv", "sum"), waves(), 1e-3);
    assert_close(&folder.column("d.csv", "denoised"), waves().map(|own| own + 10.0), 1e-3);
    assert_close(&Vec::from_iter(folder.column("p.csv", "imf1").into_iter().map(f64::cos)), waves(), 1e-2);
    let report = folder.json("run.json");
    assert!(report["samples"] == hours.len() && report["grid"] == HOURS && report["time_step"] == 1.0);

    folder.write(
        "in.csv",
        table("time,x,f", hours.clone(), |hour| format!("{},{},{}", stamp(hour), wave(hour), 1.0 / 24.0)),
    );
    folder.succeeds("decompose in.csv --guide f -o rows.csv");
    assert_close(&folder.column("rows.csv", "imf1"), waves(), 1e-3);
}

#[test]
fn a_season_that_is_never_measured_in_part_stays_its_size() {
    let (folder, hours) = (Folder::new(), (0..HOURS).filter(|hour| hour % 24 < 16));
    let noise = |hour: usize| 0.2 * (((hour as f64 * 12.9898).sin() * 43_758.545_3).rem_euclid(1.0) - 0.5);
    folder.write(
        "in.csv",
        table("time,x", hours.clone(), |hour| format!("{},{}", stamp(hour), wave(hour) + noise(hour))),
    );
    folder.succeeds("decompose in.csv --seasons day -o rows.csv");
    // Nothing tells the season's mean from the trend's level.
    let (season, trend) = (folder.column("rows.csv", "season1"), folder.column("rows.csv", "trend"));
    assert_close(&Vec::from_iter(season.iter().zip(&trend).map(|(a, b)| a + b)), hours.map(wave), 0.05);
    assert!(trend.iter().all(|level| level.abs() < 0.5));
}

#[test]
fn resampling_moves_no_sample_that_is_on_a_lattice() {
    let folder = Folder::new();
    folder.write("in.csv", hourly(but(90..95)) + "2024-01-20 23:41,\n2024-01-20 23:43,\n");
    // Local midnights, through a change of the clock.
    let day = |day: usize| {
        format!(
            "2024-03-{:02}T00:00{},{}",
            day + 1,
            if day < 10 { "-05:00" } else { "-04:00" },
            wave(5 * day)
        )
    };
    folder.write("days.csv", table("time,x", (0..30).filter(|&day| day != 20), day));
    for (name, count, absent, value) in [("in.csv", HOURS, 90..95, 1), ("days.csv", 30, 20..21, 5)] {
        folder.succeeds(&format!("decompose {name} --resample --sum sum.csv --select 1-"));
        let mut sums = folder.column("sum.csv", "sum");
        assert_eq!(sums.len(), count);
        sums.drain(absent.clone());
        let expected = (0..count)
            .filter(|row| !absent.contains(row))
            .map(|row| wave(value * row) + 10.0 * f64::from(value == 1));
        assert_close(&sums, expected, 1e-6);
    }
}

#[test]
fn a_replay_brings_its_repairs_goes_by_names_and_keeps_its_periods() {
    let folder = Folder::new();
    let (a, b) =
        (|hour| 5.0 + wave(hour) + f64::from(hour == 100), |hour| 5.0 + wave(3 * hour) + wave(hour / 2 * 2));
    folder.write(
        "ab.csv",
        table("time,a,b", 0..HOURS, |hour| format!("{},{},{}", stamp(hour), a(hour), b(hour))),
    );
    folder.write(
        "ba.csv",
        table("time,b,a", 0..HOURS, |hour| format!("{},{},{}", stamp(hour), b(hour), a(hour))),
    );
    folder.succeeds("decompose ab.csv -c all --despike --log -o first.csv --report run.json");
    for flags in ["", "-c all"] {
        folder.succeeds(&format!("decompose ba.csv {flags} --replay run.json -o again.csv"));
        for name in ["log of a_log_imf1", "log of b_log_imf2"] {
            assert_close(&folder.column("again.csv", name), folder.column("first.csv", name), 1e-12);
        }
    }
    folder.fails("stream ab.csv -c all --replay run.json", 2, "made with --despike");

    let finer = |row: usize| (TAU * row as f64 / 144.0).sin();
    folder.write("hours.csv", table("t (h),x", 0..HOURS, |hour| format!("{hour},{}", wave(hour).exp())));
    folder.write(
        "minutes.csv",
        table("t (min),x", 0..6 * HOURS, |row| format!("{},{}", 10 * row, finer(row).exp())),
    );
    folder.succeeds("decompose hours.csv --band-periods 12,48 --log --report run.json");
    for command in ["decompose minutes.csv", "stream minutes.csv --tolerance 1e-4"] {
        folder.succeeds(&format!("{command} --replay run.json -o rows.csv"));
        assert_close(&folder.column("rows.csv", "log_imf2")[900..2000], (900..2000).map(finer), 0.01);
    }
}

#[test]
fn stored_runs_with_absent_rows_and_a_spike_replay_to_their_stored_rows() {
    let files = |report, rows| {
        [
            ("faulty.csv", &include_bytes!("stored/faulty.csv")[..]),
            ("stored.json", report),
            ("stored.npy", rows),
        ]
    };
    // The first took them as they came, and the marker too.
    crate::replay::assert_replays(
        files(include_bytes!("stored/unchecked-1.json"), include_bytes!("stored/unchecked-1.npy")),
        1e-8,
    );
    crate::replay::assert_replays(
        files(include_bytes!("stored/uneven-4.json"), include_bytes!("stored/uneven-4.npy")),
        1e-8,
    );
}

#[test]
fn a_stream_believes_its_times() {
    let folder = Folder::new();
    let unbroken = |hours: std::ops::Range<usize>, flags: &str| {
        folder.write("in.csv", hourly(hours));
        folder.succeeds(&format!("stream in.csv {flags} -o rows.csv"));
        folder.column("rows.csv", "imf1")
    };
    let mut expected = unbroken(0..HOURS, "--history 96 --lookahead 5");
    expected.drain(200 - 96..212 - 96);
    let european = |hour: usize| format!("{:02}/01/2024 {:02}:00,{}", 1 + hour / 24, hour % 24, wave(hour));
    let packed = |hour: usize| format!("202401{:02}{:02},{}", 1 + hour / 24, hour % 24, wave(hour));
    for text in [
        hourly(but(200..212)),
        table("time,x", but(200..212), european),
        table("date,x", but(200..212), packed),
    ] {
        folder.write("in.csv", text);
        folder.succeeds("stream in.csv --history 96 --lookahead 5 -o rows.csv");
        assert_close(&folder.column("rows.csv", "imf1"), expected.clone(), 0.01);
    }
    let expected = unbroken(0..HOURS, "--history 99");
    folder.write("in.csv", hourly(but(1..4)));
    folder.fails("stream in.csv --band-periods 48", 0, "a step of 1 h");
    folder.succeeds("stream in.csv --history 96 -o rows.csv");
    assert_close(&folder.column("rows.csv", "imf1"), expected, 0.01);

    let weekday = |row: usize| {
        format!("2024-{:02}-{:02},{}", 7 + row / 31, 1 + row % 31, wave(3 * (row / 7 * 5 + row % 7)))
    };
    folder.write("in.csv", table("day,x", (0..62).filter(|row| row % 7 < 5), weekday));
    folder.succeeds("stream in.csv --history 35 -o rows.csv");
    assert_close(&folder.column("rows.csv", "imf1"), (35..45).map(|row| wave(3 * row)), 0.1);
}

#[test]
fn a_stream_refuses_what_a_record_would_or_what_it_cannot_mend() {
    let folder = Folder::new();
    let faster = table("t,x", 0..HOURS, |row| {
        format!("{},{}", row as f64 - 0.3 * row.saturating_sub(200) as f64, wave(row))
    });
    for (text, words) in [
        (hourly((0..HOURS).rev()), "line 3: the time \"2024-01-20 22:00\" is earlier"),
        (hourly((0..HOURS).flat_map(|hour| [hour; 2])), "is that of the last"),
        (
            hourly(0..HOURS).replace("05 04:00,10.866025", "05 04:00,-9999"),
            "line 102: -9999 looks like a marker",
        ),
        (
            hourly(0..HOURS).replace("01 04:00,10.866025", "01 04:00,-9999"),
            "line 6: -9999 looks like a marker",
        ),
        (faster, "out of step"),
    ] {
        folder.write("in.csv", text);
        folder.fails("stream in.csv --history 96", 1, words);
    }
    folder.succeeds("stream in.csv --history 240 --rate 1 -o rows.csv");
    assert_close(&folder.column("rows.csv", "imf1"), (240..HOURS).map(wave), 0.03);

    folder.write("past.csv", hourly(0..240));
    folder.write("in.csv", hourly(240..HOURS).replace("time,x", "time,pressure"));
    folder.fails("stream in.csv --history past.csv", 2, "the history has [\"x\"]");
    folder.write("in.csv", hourly(252..HOURS));
    folder.fails("stream in.csv --history past.csv", 1, "13 steps after the history's last");
    folder.succeeds("stream in.csv --history past.csv --fill predict -o rows.csv");
    assert_close(&folder.column("rows.csv", "imf1"), (252..HOURS).map(wave), 0.03);
}

#[test]
fn a_checkpointed_output_is_never_cut_or_written_twice() {
    let (folder, stream) = (Folder::new(), "stream in.csv --history 96 --lookahead 3 -o rows.csv");
    let whole = hourly(but(299..303));
    folder.write("in.csv", &whole);
    folder.succeeds(&stream.replace("rows.csv", "whole.csv --state whole.json"));
    for end in [whole.find("05 04:00,10.8").unwrap() + 13, whole.find("2024-01-13 16").unwrap(), whole.len()]
    {
        folder.write("in.csv", &whole[..end]);
        folder.succeeds(&format!("{stream} --state state.json"));
    }
    folder.write("in.csv", whole.replacen("10.500000", "10.510000", 1));
    folder.fails(&format!("{stream} --state state.json"), 1, "is earlier than the last");
    folder.fails(stream, 2, "holds the output of the stream");
    folder.fails("decompose in.csv -o rows.csv", 2, "holds the output of the stream");
    assert!(folder.text("rows.csv") == folder.text("whole.csv"));
}

#[test]
fn a_stored_state_of_format_3_goes_on_with_its_absent_samples_and_its_spike() {
    let (folder, flags) =
        (Folder::new(), "--masks 30 --steps 2 --lookahead 9 --missing -9999 --fill predict");
    folder.write("faulty.csv", include_bytes!("stored/faulty.csv"));
    folder.write("state.json", include_bytes!("stored/stream-3.json"));
    folder.write("rows.csv", include_bytes!("stored/stream-3.csv"));
    folder.succeeds(&format!("stream faulty.csv {flags} --state state.json -o rows.csv"));
    folder.succeeds(&format!("stream faulty.csv {flags} --state new.json -o new.csv"));
    assert_close(&folder.column("rows.csv", "imf1"), folder.column("new.csv", "imf1"), 1e-8);
}

#[test]
fn an_empty_selection_is_refused_but_no_imfs_sum_to_zero() {
    let folder = Folder::new();
    folder.fails("decompose tones.csv --select 9 --sum sum.csv", 2, "--select selects no component");
    folder.fails(
        "decompose tones.csv --periods 0.05:0.1 --sum sum.csv",
        2,
        "--periods or --frequencies selects no component",
    );
    assert_eq!(folder.files(), 1);
    folder.write_table("ramp.csv", "t,x", |t| vec![t]);
    folder.succeeds("decompose ramp.csv --select imfs --sum sum.csv");
}
