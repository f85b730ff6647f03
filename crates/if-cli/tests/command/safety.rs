//! Interrupts, full disks and too little memory.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output, Stdio};

use crate::{COMMAND, Folder, assert_failed, npy};

fn with_limit(folder: &Folder, limit: &str, arguments: &str) -> Output {
    let script = format!("ulimit {limit} && exec \"$0\" {arguments}");
    Command::new("sh").args(["-c", &script, COMMAND]).current_dir(&folder.0).output().unwrap()
}

#[test]
fn slow_work_is_announced_and_a_signal_keeps_the_old_file() {
    [("INT", 2), ("HUP", 1), ("QUIT", 3)].into_iter().for_each(interrupt);
}

fn interrupt((name, number): (&str, i32)) {
    let folder = Folder::new();
    folder.write("out.npy", "old");
    let endless =
        "decompose tones.csv --engine direct --steps 1000000000 -o out.npy --report out.json --force";
    // A shell's `&` may have left signals ignored, which only `env` can undo.
    let reset = if cfg!(target_os = "linux") { "env --default-signal" } else { "" };
    let script = format!("ulimit -c 0 && exec {reset} \"$0\" {endless}");
    let mut child = Command::new("sh")
        .args(["-c", &script, COMMAND])
        .current_dir(&folder.0)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let warning = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    let staged = folder.files();
    Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(number));
    assert!(warning.contains("--engine fft"), "{warning}");
    assert_eq!((staged, folder.files(), folder.text("out.npy")), (4, 2, "old".into()));
}

#[test]
fn a_write_that_fails_keeps_the_old_file() {
    for name in ["out.npy", "out.csv", "out.mat"] {
        let folder = Folder::new();
        folder.write(name, "old");
        assert_failed(
            &with_limit(
                &folder,
                "-f 20",
                &format!("decompose tones.csv -o {name} --report out.json --force"),
            ),
            1,
            "cannot write",
        );
        assert_eq!((folder.files(), folder.text(name)), (2, "old".into()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_job_that_cannot_fit_is_refused_with_its_size() {
    let folder = Folder::new();
    folder.write("long.npy", npy("'descr': '|u1', 'shape': (10000000,)", &[1, 2].repeat(5_000_000)));
    assert_failed(&with_limit(&folder, "-v 700000", "decompose long.npy --threads 1"), 1, "needs about");
}

#[test]
fn a_descriptor_is_written_through_and_the_summary_stays_out_of_it() {
    let folder = Folder::new();
    for redirection in ["/dev/stdout >> log", "/dev/fd/3 3>> log"] {
        folder.write("log", "earlier\n");
        assert!(
            with_limit(&folder, "-c 0", &format!("decompose tones.csv --report {redirection}"))
                .status
                .success()
        );
        let report: serde_json::Value =
            serde_json::from_str(folder.text("log").strip_prefix("earlier\n").unwrap()).unwrap();
        assert_eq!(report["samples"], 2000);
    }
    let output =
        folder.command("decompose tones.csv -o -").env("TMPDIR", "/no/such/folder").output().unwrap();
    assert_failed(&output, 1, "the temporary folder /no/such/folder");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_runs_out_in_reading_is_called_so() {
    let folder = Folder::new();
    folder.write("wide.txt", "1,2,3,4,5,6,7,8\n".repeat(2_000_000));
    assert_failed(&with_limit(&folder, "-d 100000", "decompose wide.txt -c 1"), 1, "of memory");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_is_refused_before_a_guide_is_fitted() {
    let folder = Folder::new();
    // The fit would refuse this guide.
    folder.write("long.csv", "x,f\n".to_string() + &"1,-1\n2,-1\n".repeat(500_000));
    assert_failed(&with_limit(&folder, "-d 200000", "decompose long.csv -c x --guide f"), 1, "of memory");
}
