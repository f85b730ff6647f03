//! Interrupts, full disks and too little memory.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output, Stdio};

use crate::{COMMAND, Folder, assert_failed};

fn with_limit(folder: &Folder, limit: &str, arguments: &str) -> Output {
    let script = format!("ulimit {limit} && exec \"$0\" {arguments}");
    Command::new("sh").args(["-c", &script, COMMAND]).current_dir(&folder.0).output().unwrap()
}

#[test]
fn slow_work_is_announced_and_ctrl_c_keeps_the_old_file() {
    let folder = Folder::new();
    folder.write("out.npy", "old");
    let endless = "decompose tones.csv --engine direct --steps 1000000000 -o out.npy --report out.json";
    let mut child = folder.command(endless).stderr(Stdio::piped()).spawn().unwrap();
    let warning = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    let staged = folder.files();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert!(warning.contains("--engine fft"), "{warning}");
    assert_eq!((staged, folder.files(), folder.text("out.npy")), (4, 2, "old".into()));
}

#[test]
fn a_write_that_fails_keeps_the_old_file() {
    for name in ["out.npy", "out.csv", "out.mat"] {
        let folder = Folder::new();
        folder.write(name, "old");
        assert_failed(
            &with_limit(&folder, "-f 20", &format!("decompose tones.csv -o {name} --report out.json")),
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
    folder.write("long.txt", "1\n2\n".repeat(5_000_000));
    assert_failed(&with_limit(&folder, "-v 700000", "decompose long.txt --threads 1"), 1, "needs about");
}
