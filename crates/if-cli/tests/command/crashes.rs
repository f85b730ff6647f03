//! A stream with a state loses nothing and repeats nothing, whatever happens to it.

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;

use crate::{Folder, fast, slow};

const STREAM: &str = "stream --history 300 --lookahead 7 -c all";

/// Of two channels at 500 Hz, with the clock's sample number and the signal's.
fn lines(range: std::ops::Range<u32>, later: u32) -> String {
    let line = |row: u32| {
        let t = f64::from(row + later) / 500.0;
        format!("{},{},{}\n", f64::from(row) / 500.0, fast(t) + slow(t), t * slow(1.37 * t))
    };
    "time,a,b\n".to_string() + &range.map(line).collect::<String>()
}

impl Folder {
    /// Gives standard error.
    #[track_caller]
    fn feed(&self, text: &str, name: &str) -> String {
        self.write("in.csv", text);
        let output =
            self.command(&format!("{STREAM} in.csv --state {name}.json -o {name}.csv")).output().unwrap();
        let notes = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{notes}");
        notes
    }

    #[track_caller]
    fn refuses(&self, text: &str, flags: &str, status: i32, words: &str) {
        let before = [self.bytes("own.csv"), self.bytes("own.json")];
        self.write("in.csv", text);
        self.fails(&format!("stream -c all in.csv --state own.json {flags}"), status, words);
        assert!(before == [self.bytes("own.csv"), self.bytes("own.json")]);
    }
}

#[test]
fn killed_at_any_moment_and_fed_again_it_ends_with_the_file_of_an_unbroken_run() {
    let (folder, text, mut random) = (Folder::new(), lines(0..6000, 0), 7u64);
    let mut draw = |below: usize| {
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (random >> 33) as usize % below
    };
    folder.feed(&text, "whole");
    for round in 0..4 {
        for _ in 0..4 {
            let mut command = folder.command(&format!("{STREAM} --state {round}.json -o {round}.csv"));
            let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
            let mut input = child.stdin.take().unwrap();
            for part in text.as_bytes()[..draw(text.len())].chunks(30_000) {
                input.write_all(part).unwrap();
                std::thread::sleep(Duration::from_millis(draw(50) as u64));
            }
            child.kill().unwrap();
            child.wait().unwrap();
        }
        folder.feed(&text, &round.to_string());
        assert!(folder.text(&format!("{round}.csv")) == folder.text("whole.csv"), "round {round}");
    }
}

#[test]
fn a_pause_brings_a_checkpoint() {
    let folder = Folder::new();
    let mut command = folder.command(&format!("{STREAM} --state own.json -o own.csv"));
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    for (text, count) in [(lines(0..400, 0), 400), (lines(400..410, 0).split_off(9), 410)] {
        input.write_all(text.as_bytes()).unwrap();
        let is_saved = |_| {
            std::thread::sleep(Duration::from_millis(10));
            folder.0.path().join("own.json").exists()
                && folder.json("own.json")["stream"]["state"]["ledger"]["count"] == count
        };
        assert!((0..6000).any(is_saved));
    }
    folder.refuses(&lines(410..420, 0), "-o own.csv", 1, "another stream is writing it");
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!folder.feed(&lines(410..900, 0), "own").contains("warning"));
    folder.feed(&lines(0..900, 0), "whole");
    assert_eq!(folder.text("own.csv"), folder.text("whole.csv"));
}

#[cfg(unix)]
#[test]
fn a_failed_write_costs_nothing() {
    let (folder, text) = (Folder::new(), lines(0..9000, 0));
    folder.feed(&text, "whole");
    for (blocks, ignores_the_signal) in [(0, true), (30, true), (700, false), (1100, true), (1500, false)] {
        let trap = if ignores_the_signal { "trap '' XFSZ;" } else { "" };
        let script = format!(
            "{trap} ulimit -f {blocks}; exec {} {STREAM} in.csv --state own.json -o own.csv",
            crate::COMMAND
        );
        let output =
            std::process::Command::new("sh").args(["-c", &script]).current_dir(&folder.0).output().unwrap();
        assert!(!output.status.success());
        if ignores_the_signal {
            crate::assert_failed(&output, 1, "cannot write");
        }
    }
    assert!(folder.feed(&text, "own").contains("passed over"));
    assert!(folder.text("own.csv") == folder.text("whole.csv"));
}

#[test]
fn any_overlap_is_passed_over_and_a_clock_that_starts_again_is_refused() {
    let folder = Folder::new();
    folder.feed(&lines(0..21_000, 0), "whole");
    for range in [0..20_000, 19_999..20_010, 0..9001, 7777..20_100, 20_010..20_100, 20_050..21_000, 0..21_000]
    {
        assert!(!folder.feed(&lines(range, 0), "own").contains("warning"));
    }
    folder.write("own.csv", folder.text("own.csv") + "42.1,0.3");
    assert!(folder.feed(&lines(0..5, 0), "own").contains("cut 8 byte(s)"));
    assert!(folder.text("own.csv") == folder.text("whole.csv"));

    let edited = lines(0..5001, 0) + &lines(5001..5002, 1)[9..] + &lines(5002..21_100, 0)[9..];
    folder.refuses(&edited, "-o own.csv", 1, "differs from it");
    folder.refuses(&lines(5001..5003, 9), "-o own.csv", 1, "too few to tell");
    // The first has even the same first line.
    for text in [lines(0..1, 0) + &lines(1..50, 3)[9..], lines(5001..6001, 9)] {
        folder.refuses(&text, "-o own.csv", 1, "is earlier than the last");
    }
    folder.refuses(&lines(7000..7001, 0).replace("14,", "1e6,"), "-o own.csv", 1, "steps after the last");
}

#[test]
fn the_input_the_flags_and_the_output_are_held_to_the_state() {
    let folder = Folder::new();
    folder.write("in.csv", lines(0..900, 0));
    folder.succeeds("stream in.csv -c all --bands 15 --state whole.json -o whole.csv");
    folder.fails(
        "stream in.csv -c all --bands 15 --state own.json -o tones.csv",
        2,
        "not a file that this state",
    );
    folder.write("in.csv", lines(0..400, 0));
    folder.succeeds("stream in.csv -c all --bands 15 --state own.json -o own.csv");

    let (next, mine) = (lines(400..900, 0), folder.text("own.csv"));
    folder.refuses(&next, "--bands 16 -o own.csv", 2, "other bands");
    folder.refuses(&next, "--bands 15 --rate 400 -o own.csv", 2, "other bands");
    folder.refuses(&next.replace(",b", ",c"), "-o own.csv", 2, r#"the state has ["time", "a", "b"]"#);
    for other in [mine.replace("0.798,", "0.799,"), mine[..mine.len() - 1].into(), folder.text("tones.csv")] {
        folder.write("other.csv", &other);
        folder.refuses(&next, "-o other.csv", 2, "not a file that this state");
        assert_eq!(folder.text("other.csv"), other);
    }
    let swapped = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        format!("{},{},{}\n", cells[2], cells[0], cells[1])
    };
    folder.write("in.csv", next.lines().map(swapped).collect::<String>());
    folder.succeeds("stream in.csv -c all --bands 15 --state own.json -o own.csv");
    assert_eq!(folder.text("own.csv"), folder.text("whole.csv"));
}

#[test]
fn lines_without_times_are_passed_over_only_where_they_surely_repeat() {
    let (folder, flags) = (Folder::new(), "--bands 0.1 --state s.json -o rows.csv");
    let feed = |name: &str, text: &str, more: &str| {
        folder.write(name, text);
        let status = folder.command(&format!("stream {name} {flags} {more}")).output().unwrap().status;
        (status.code().unwrap(), folder.column("rows.csv", "trend").len())
    };
    assert_eq!(feed("in.txt", "1\n2\n4\n", ""), (0, 3));
    assert_eq!(feed("in.txt", "1\n2\n4\n", ""), (0, 3));
    assert_eq!(feed("in.txt", "1\n2\n4\n7\n5\n3\n8\n", ""), (0, 7), "the file has grown");
    assert_eq!(feed("copy.txt", "1\n2\n4\n7\n5\n3\n8\n6\n", ""), (2, 7));
    assert_eq!(feed("copy.txt", "1\n2\n4\n7\n5\n3\n8\n6\n", "--skip-rows 7"), (0, 8));
    assert_eq!(feed("copy.txt", "6\n", ""), (0, 9), "a reading may well be that of the last run");
    assert_eq!(feed("in.txt", "1\n2\n9\n3\n", ""), (0, 13), "so may the first few");
    assert_eq!(feed("in.txt", "1\n2\n9\n3\n", "--force"), (0, 17));
}
