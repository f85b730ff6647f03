//! Live data.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use crate::{Folder, assert_close, fast, slow, times};

fn lines(folder: &Folder, from: usize, to: usize) -> String {
    let text = folder.text("tones.csv");
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    [&lines[..1], &lines[1 + from..1 + to]].concat().concat()
}

fn piped(folder: &Folder, arguments: &str) -> Child {
    folder
        .command(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn the_schedule_comes_from_a_history_a_report_or_bands() {
    let folder = Folder::new();
    folder.write("past.csv", lines(&folder, 0, 1200));
    folder.write("live.csv", lines(&folder, 1200, 2000));
    folder.succeeds("stream live.csv --history past.csv -o a.csv");
    assert!(folder.text("a.csv").starts_with("time (s),imf1,imf2,trend\n2.4,"));
    assert_close(&folder.column("a.csv", "imf2"), times().skip(1200).map(slow), 0.05);
    assert_eq!(folder.succeeds("stream tones.csv --history 1200"), folder.text("a.csv"));

    folder.succeeds("decompose tones.csv --boundary predict --max-imfs 1 -o whole.csv --report run.json");
    folder.succeeds("stream tones.csv --replay run.json --tolerance 1e-8 -o b.csv");
    assert_close(
        &folder.column("b.csv", "imf1")[400..1600],
        folder.column("whole.csv", "imf1")[400..1600].to_vec(),
        1e-7,
    );
    folder.succeeds("stream tones.csv --bands 15 --lookahead 200 -o c.csv");
    assert_close(&folder.column("c.csv", "imf1")[200..], times().skip(200).map(fast), 0.01);
}

#[test]
fn a_saved_state_goes_on_to_the_same_text() {
    let folder = Folder::new();
    let whole = folder.succeeds("stream tones.csv --history 500 --lookahead 30");
    for (from, to) in [(0, 510), (510, 511), (511, 2000)] {
        folder.write("part.csv", lines(&folder, from, to));
        folder.succeeds("stream part.csv --history 500 --lookahead 30 --state state.json -o rows.csv");
    }
    assert!(
        whole.starts_with(&folder.text("rows.csv")) && folder.text("rows.csv").lines().count() == 1 + 1470
    );
    folder.fails("stream part.csv --lookahead 3 --state state.json", 2, "lookahead of 30");
    folder.fails("stream tones.csv --state part.csv", 1, "cannot go on");
}

#[test]
fn a_stored_state_of_format_1_goes_on_to_its_stored_rows() {
    let folder = Folder::new();
    folder.write("state.json", include_bytes!("stored/stream-1.json"));
    folder.write("stored.csv", include_bytes!("stored/stream-1.csv"));
    folder.write("signal.txt", include_bytes!("stored/signal.txt"));
    folder.succeeds("stream signal.txt --state state.json -o rows.csv");
    assert_close(&folder.column("rows.csv", "imf1"), folder.column("stored.csv", "imf1"), 1e-9);

    // That format did not record its output, so the heading must do.
    for (flags, status, words) in
        [("-o tones.csv", 2, "not a file that"), ("--masks 5 --steps 1", 2, "other bands")]
    {
        folder.write("state.json", include_bytes!("stored/stream-1.json"));
        folder.fails(&format!("stream signal.txt --state state.json {flags}"), status, words);
    }
    folder.succeeds("stream signal.txt --state state.json -o stored.csv");
    assert_eq!(folder.column("stored.csv", "imf1").len(), 2 * folder.column("rows.csv", "imf1").len());
}

#[test]
fn a_stored_state_of_format_2_knows_its_output_and_what_it_has_taken() {
    let folder = Folder::new();
    let text: String = (0..90).map(|t| format!("{t},{}\n", t * t % 17)).collect();
    folder.write("in.csv", format!("t,x\n{text}"));
    folder.write("state.json", include_bytes!("stored/stream-2.json"));
    folder.write("rows.csv", include_bytes!("stored/stream-2.csv"));
    folder.succeeds("stream in.csv --masks 4 --steps 2 --lookahead 2 --state state.json -o rows.csv");
    folder.succeeds("stream in.csv --masks 4 --steps 2 --lookahead 2 --state new.json -o new.csv");
    assert_close(&folder.column("rows.csv", "imf1"), folder.column("new.csv", "imf1"), 1e-9);
}

#[test]
fn it_reads_the_openings_that_decompose_reads() {
    let folder = Folder::new();
    for (opening, delimiter, heading) in [
        ("Bench run\t\n\t\ntime\tlevel\n", "\t", "time"),
        ("time,level\n-,-\n", ",", "time"),
        ("Serial;123\nRate;100\nGain;2\nProbe;7\n\nt;level\ns;V\n", ";", "t"),
        ("2024-01-15\nRun 7, made on 3 probes\n\"time \"\"UTC\"\"\",level\n", ",", "\"time \"\"UTC\"\"\""),
        ("Latitude is 45.0\n# time level\n", " ", "time"),
    ] {
        let rows: String = (0..60).map(|t| format!("{t}{delimiter}{}.5\n", t * t % 17)).collect();
        folder.write("in.txt", format!("{opening}{rows}"));
        folder.succeeds("stream in.txt --masks 4 --steps 1 -o rows.csv");
        assert!(folder.text("rows.csv").starts_with(&format!("{heading},imf1,trend\n0,")), "{opening}");
        let sums = folder.column("rows.csv", "imf1").into_iter().zip(folder.column("rows.csv", "trend"));
        assert_close(&folder.column("in.txt", "level"), sums.map(|(imf, trend)| imf + trend), 1e-12);
    }
    folder.write("in.txt", "time\tsite\tlevel\n#DIV/0!\tnorth\t0.0\n0.01\tnorth\t1.5\n0.02\tnorth\t2.5\n");
    folder.succeeds("stream in.txt --masks 4 --steps 1 -o rows.csv");
    assert_eq!(folder.text("rows.csv").lines().count(), 4, "a first row without a time is no title");
}

#[test]
fn it_advises_no_flag_that_it_lacks() {
    let folder = Folder::new();
    let history: String = times().map(|t| format!("{},{}\n", t - 4.0, fast(t))).collect();
    for (text, words) in [(history.clone() + "-1,5\n", "correct it"), (history + "0,NaN\n", "--fill predict")]
    {
        folder.write("past.csv", text);
        let notes = folder.command("stream tones.csv --history past.csv").output().unwrap().stderr;
        let notes = String::from_utf8(notes).unwrap();
        assert!(
            notes.contains(words)
                && !["--despike", "--resample", "linear"].iter().any(|flag| notes.contains(flag)),
            "{notes}"
        );
    }
}

#[test]
fn lines_are_read_strictly_and_a_bad_one_leaves_whole_rows() {
    let (folder, stream) = (Folder::new(), "stream in.txt --masks 4 --steps 1");
    let sums = |text: &str, flags: &str| {
        folder.write("in.txt", text);
        let rows = folder.succeeds(&format!("{stream} {flags}"));
        let sum = |line: &str| line.rsplit(',').take(2).map(|cell| cell.parse::<f64>().unwrap()).sum::<f64>();
        (rows.lines().next().unwrap().to_string(), rows.lines().skip(1).map(sum).collect::<Vec<_>>())
    };
    for (text, flags, heading) in [
        ("1.5\r\n2.5\r\n4", "", "imf1,trend"),
        (
            "Pier 7\n# note\nDate;Level\n;m\n2024-01-01;1,5\n2024-01-02;2,5\n2024-01-03;4\n",
            "",
            "Date,imf1,trend",
        ),
        ("level\n1,5\n2,5\n4,0\n", "", "imf1,trend"),
        ("time,x\n0,015E-1\n1,2.5\n2,4\n", "", "time,imf1,trend"),
        ("=a,b\n0,1.5\n0,2.5\n0,4\n", "-c all", "'=a_imf1,'=a_trend,b_imf1,b_trend"),
        ("0 1.5 ok\n1 2.5 ok\n2 4 ok\n", "-c 2 --time 1", "time,imf1,trend"),
    ] {
        assert_eq!(sums(text, flags).0, heading);
        assert_close(&sums(text, flags).1, [1.5, 2.5, 4.0], 1e-12);
    }
    assert_close(&sums("3\n3\n-99\nNA\n3\n", "--missing -99 --fill predict").1, [3.0; 5], 1e-12);
    for (text, status, words) in [
        ("1\n2\noops\n4\n", 1, "line 3: column 1: \"oops\" is not a number"),
        ("1\n2\nNaN\n", 1, "--fill predict"),
        ("1\n2\n3 4\n", 1, "line 3"),
        ("1\n2\ninf\n", 1, "line 3"),
        ("1\n2\n\n4\n", 1, "line 3: the line is blank"),
        ("t,x\n0,1\n1,2\n,\nTotal,3\n", 1, "line 5: \"Total\" is not a time"),
        ("1\n2\n3\0\n", 1, "UTF-16"),
    ] {
        folder.write("in.txt", text);
        folder.fails(&format!("{stream} -o rows.csv"), status, words);
        assert_eq!(folder.column("rows.csv", "trend").len(), 2);
    }
    folder.write("in.txt", "date,x\n2024-01-01,ca. 5\n2024-01-02,6\n");
    folder.fails(stream, 1, "line 2");
    folder.write("in.txt", "time,x\n0,abc\n1,2\n2,3\n");
    folder.fails(stream, 1, "\"abc\" is not a number");
    folder.write("in.txt", "1,5\n2,5\n");
    folder.fails(stream, 2, "2 possible signals");
    folder.fails("stream tones.csv", 2, "needs a schedule");
    folder.fails("stream tones.csv --history 5000", 1, "needs 5000");
    folder.fails("stream tones.csv --history 500 --despike", 2, "whole record");
    folder.fails("stream tones.csv --history 500 --preset adaptive", 2, "for a stream");
    folder.fails("stream tones.csv --history 500 -o tones.csv", 2, "is an input");
}

#[test]
fn rows_come_while_the_input_pauses_and_a_closed_pipe_ends_it_quietly() {
    let folder = Folder::new();
    let mut child = piped(&folder, "stream --bands 0.1");
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    input.write_all(b"7\n1").unwrap();
    assert_eq!([output.next(), output.next()].map(|line| line.unwrap().unwrap()), ["imf1,trend", "0.0,7.0"]);
    drop(output);
    while input.write_all(b"1\n").is_ok() {}
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success() && !String::from_utf8_lossy(&ended.stderr).contains("error"));
}

#[cfg(unix)]
#[test]
fn an_interrupt_writes_the_last_rows_and_drops_half_a_line() {
    use std::os::unix::process::ExitStatusExt;
    let folder = Folder::new();
    let mut child = piped(&folder, "stream --bands 0.1 --lookahead 2");
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    input.write_all(b"1\n2\n3\n4").unwrap();
    assert_eq!(output.by_ref().take(2).count(), 2);
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!((output.count(), child.wait().unwrap().signal()), (2, Some(2)));
}
