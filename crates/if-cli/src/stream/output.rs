//! CSV that is whole lines at every moment, and that a state can cut back to its checkpoint.

use std::collections::VecDeque;
use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use if_io::{csv_cell, flush_to_disk, push_number};
use iterfilt::remarks::row_label;
use iterfilt::{Due, Problem, Result, Stream};
use serde::{Deserialize, Serialize};

use super::ledger::digest;
use crate::terminal;

/// So many bytes at each end tell a file.
const TELLING: u64 = 1 << 16;

#[derive(Clone, Serialize, Deserialize)]
pub struct Names {
    pub time: Option<String>,
    pub signals: Vec<String>,
    /// Whether those are headings, and not mere numbers.
    pub are_given: bool,
}

/// What a state knows of its output.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Written {
    /// It is new, or has written to a pipe.
    Nothing,
    /// It is of format 1. A file with the right heading and whole lines is taken for its own.
    Unrecorded,
    /// It is about to begin a file of this name.
    Claimed(String),
    File {
        length: u64,
        digest: u64,
    },
}

impl Written {
    pub fn is_start_of(&self, file: &mut File) -> io::Result<bool> {
        let Self::File { length, digest } = *self else { return Ok(false) };
        Ok(file.metadata()?.len() >= length && fingerprint(file, length)? == digest)
    }
}

pub struct Output {
    path: PathBuf,
    /// Opened with the first line, so that a stream that fails at once costs no old file.
    file: Option<File>,
    /// Whether its reader has gone.
    pub is_closed: bool,
}

impl Output {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), file: None, is_closed: false }
    }

    /// As opposed to a pipe or a device, which cannot be cut back.
    fn is_file(&self) -> bool {
        let is_descriptor =
            ["/dev/fd", "/dev/stdout", "/dev/stderr", "/proc"].iter().any(|own| self.path.starts_with(own));
        self.path != Path::new("-") && !is_descriptor && (self.path.is_file() || !self.path.exists())
    }

    /// Whether a state must [claim](Self::claim) it first.
    pub fn is_new(&self) -> bool {
        self.is_file() && self.path.metadata().map_or(true, |file| file.len() == 0)
    }

    pub fn claim(&self) -> Written {
        Written::Claimed(self.path.file_name().unwrap_or_default().to_string_lossy().into())
    }

    /// Refuses a file that the state does not know, as far as that can be told without its heading.
    pub fn check(&self, written: &Written) -> Result<()> {
        if !self.is_file() || self.is_new() {
            return Ok(());
        }
        self.known_length(&mut File::open(&self.path).map_err(|error| self.failure(&error))?, written, "")
            .map(drop)
    }

    /// How much of the file the state has written, unless it does not know the file.
    fn known_length(&self, file: &mut File, written: &Written, heading: &str) -> Result<u64> {
        let mut known = || -> io::Result<Option<u64>> {
            let (whole, heading) = (file.metadata()?.len(), heading.as_bytes());
            let start = part(file, 0, heading.len() as u64)?;
            Ok(match *written {
                _ if whole == 0 => Some(0),
                Written::Nothing => None,
                Written::Unrecorded => {
                    (start == heading && part(file, whole - 1, 1)? == b"\n").then_some(whole)
                }
                // After a power cut, what had not reached the disk may be zeros.
                Written::Claimed(_) => {
                    let is_ours = start.iter().zip(heading).all(|(byte, own)| byte == own || *byte == 0);
                    (*written == self.claim() && is_ours).then_some(0)
                }
                Written::File { length, .. } => written.is_start_of(file)?.then_some(length),
            })
        };
        known().map_err(|error| self.failure(&error))?.ok_or_else(|| {
            Problem::misuse(
                format!(
                    "{} is not a file that this state has written, or has been changed since",
                    self.path.display()
                ),
                "give -o that file or a new name, or remove this one",
            )
        })
    }

    /// Goes on from what a state has `written`, or without a state starts afresh.
    pub fn open(&mut self, written: Option<&Written>, heading: &str) -> Result<()> {
        let mut kept = 0;
        if self.is_file() {
            // Windows cannot cut a file that is open for appending, and its locks shut out every other handle.
            let file = File::options().create(true).truncate(false).read(true).write(true).open(&self.path);
            let mut file = file.map_err(|error| self.failure(&error))?;
            // Not every file system has locks.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Err(
                    self.failure(&io::Error::other("another stream is writing it; stop that one first"))
                );
            }
            kept = written.map_or(Ok(0), |written| self.known_length(&mut file, written, heading))?;
            let excess = file.metadata().map_or(0, |file| file.len().saturating_sub(kept));
            file.set_len(kept)
                .and_then(|()| file.seek(SeekFrom::End(0)))
                .map_err(|error| self.failure(&error))?;
            if written.is_some() && excess > 0 {
                terminal::notify(
                    "note",
                    &format!(
                        "cut {excess} byte(s) that came after the checkpoint from {}",
                        self.path.display()
                    ),
                );
            }
            // The new file's name must be on the disk before a checkpoint counts on it. Windows cannot open a folder.
            let folder =
                std::path::absolute(&self.path).ok().and_then(|path| File::open(path.parent()?).ok());
            folder.filter(|_| written.is_some()).inspect(|folder| drop(folder.sync_all()));
            self.file = Some(file);
        } else if self.path != Path::new("-") {
            self.file =
                Some(File::options().append(true).open(&self.path).map_err(|error| self.failure(&error))?);
        }
        if kept == 0 { self.put(heading) } else { Ok(()) }
    }

    /// Takes the times of the samples that are due. `rows` is [`Stream::rows`].
    pub fn write(
        &mut self,
        due: &Due,
        rows: usize,
        names: &Names,
        times: &mut VecDeque<String>,
    ) -> Result<()> {
        let mut text = String::new();
        let columns: Vec<&[f64]> =
            (0..names.signals.len() * rows).map(|column| due.row(column / rows, column % rows)).collect();
        for sample in 0..due.samples() {
            if names.time.is_some() {
                text += &csv_cell(&times.pop_front().unwrap_or_default());
                text.push(',');
            }
            for column in &columns {
                push_number(&mut text, column[sample]);
                text.push(',');
            }
            text.pop();
            text.push('\n');
        }
        self.put(&text)
    }

    /// Puts all on the disk, for a checkpoint.
    pub fn secure(&mut self) -> Result<Written> {
        let is_file = self.is_file();
        let secure = |file: &mut File| {
            flush_to_disk(file)?;
            let length = file.metadata()?.len();
            let digest = fingerprint(file, length)?;
            file.seek(SeekFrom::End(0)).map(|_| Written::File { length, digest })
        };
        self.file
            .as_mut()
            .filter(|_| is_file)
            .map_or(Ok(Written::Nothing), secure)
            .map_err(|error| self.failure(&error))
    }

    fn put(&mut self, text: &str) -> Result<()> {
        let outcome = match &mut self.file {
            Some(file) => file.metadata().and_then(|before| {
                file.write_all(text.as_bytes()).inspect_err(|_| drop(file.set_len(before.len())))
            }),
            None => io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()),
        };
        match outcome {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.is_closed = true,
            outcome => outcome.map_err(|error| self.failure(&error))?,
        }
        Ok(())
    }

    fn failure(&self, error: &io::Error) -> Problem {
        Problem::io("write", &self.path, error)
    }
}

fn part(file: &mut File, start: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(length).read_to_end(&mut bytes).map(|_| bytes)
}

/// Of the first `length` bytes.
fn fingerprint(file: &mut File, length: u64) -> io::Result<u64> {
    let count = TELLING.min(length);
    Ok(digest(part(file, 0, count)?.into_iter().chain(part(file, length - count, count)?)))
}

impl Names {
    pub fn heading(&self, stream: &Stream) -> String {
        let rows = stream.rows();
        let label = |row: usize| row_label((row + 1 < rows).then_some(row), 0, stream.is_log());
        let of_signal = |name: &String| {
            let own =
                |row| if self.signals.len() == 1 { label(row) } else { format!("{name}_{}", label(row)) };
            (0..rows).map(own).collect::<Vec<_>>()
        };
        let headings = self.time.iter().cloned().chain(self.signals.iter().flat_map(of_signal));
        headings.map(|heading| csv_cell(&heading).into_owned()).collect::<Vec<_>>().join(",") + "\n"
    }

    /// Where each of the `expected` signals is among these, if they are the same in some order.
    pub fn places_of(&self, expected: &[String]) -> Option<Vec<usize>> {
        let mut free: Vec<usize> = (0..self.signals.len()).collect();
        let mut place =
            |name: &String| Some(free.remove(free.iter().position(|&own| self.signals[own] == *name)?));
        let places = expected.iter().map(&mut place).collect::<Option<_>>()?;
        free.is_empty().then_some(places)
    }
}

/// For standard error.
pub fn description(stream: &Stream) -> String {
    format!(
        "{} IMF(s) and the trend, with a lookahead of {} sample(s)",
        stream.rows() - 1,
        stream.lookahead()
    )
}
