//! The command, as a user runs it.

mod adaptive;
mod cases;
mod crashes;
mod cubes;
mod decompose;
mod errors;
mod fields;
mod guards;
mod inspect;
mod long;
mod outputs;
mod recordings;
mod repairs;
mod replay;
#[cfg(unix)]
mod safety;
mod seasons;
mod stream;
mod verify;

use std::f64::consts::TAU;
use std::process::{Command, Output};

const COMMAND: &str = env!("CARGO_BIN_EXE_iterfilt");

/// A temporary folder to run in. It holds `tones.csv`: 4 s of 40 Hz and 5 Hz on a ramp, at 500 Hz.
struct Folder(tempfile::TempDir);

fn fast(t: f64) -> f64 {
    (TAU * 40.0 * t).sin()
}

fn slow(t: f64) -> f64 {
    2.0 * (TAU * 5.0 * t).cos()
}

fn times() -> impl Iterator<Item = f64> {
    (0..2000).map(|i| f64::from(i) / 500.0)
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write_table("tones.csv", "time (s),level", |t| vec![fast(t) + slow(t) + t]);
        folder
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn write_table(&self, name: &str, header: &str, values: impl Fn(f64) -> Vec<f64>) {
        let line = |t: f64| {
            format!("{t}{}\n", values(t).iter().map(|value| format!(",{value}")).collect::<String>())
        };
        self.write(name, format!("{header}\n{}", times().map(line).collect::<String>()));
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    fn column(&self, name: &str, column: &str) -> Vec<f64> {
        let mut reading = iterfilt::Reading::default();
        reading.column.push(column.into());
        reading.missing.push("none".into());
        reading.rate = Some(1.0);
        iterfilt::read(self.0.path().join(name), &reading).unwrap().channels()[0].samples.to_vec()
    }

    fn files(&self) -> usize {
        std::fs::read_dir(&self.0).unwrap().count()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(COMMAND);
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    /// Returns standard output.
    #[track_caller]
    fn succeeds(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn fails(&self, arguments: &str, status: i32, words: &str) {
        assert_failed(&self.command(arguments).output().unwrap(), status, words);
    }
}

#[track_caller]
fn assert_failed(output: &Output, status: i32, words: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(status) && message.contains(words), "{}: {message}", output.status);
}

#[track_caller]
fn assert_close(found: &[f64], expected: impl IntoIterator<Item = f64>, tolerance: f64) {
    let expected: Vec<f64> = expected.into_iter().collect();
    assert_eq!(found.len(), expected.len());
    let worst = found.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(worst <= tolerance, "off by {worst}");
}

/// With these entries in its header, beside the order.
fn npy(entries: &str, values: &[u8]) -> Vec<u8> {
    let header = format!("{{{entries}, 'fortran_order': False}}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), values].concat()
}
