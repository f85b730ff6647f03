//! Whole lines, as soon as they come, until the input ends or the user interrupts.

use std::io::{ErrorKind, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use iterfilt::{Problem, ProblemKind, Result};

use crate::{interrupt, terminal};

const CHUNK: usize = 1 << 18;
const LONGEST_LINE: usize = 1 << 20;

pub struct Input {
    name: String,
    /// An empty chunk is the end.
    chunks: Receiver<std::io::Result<Vec<u8>>>,
    is_interrupted: Arc<AtomicBool>,
    unfinished: Vec<u8>,
    follows_return: bool,
    has_ended: bool,
    /// Whether there is a next run, for which a last line without its end is left.
    is_resumable: bool,
}

impl Input {
    pub fn open(path: &Path, is_resumable: bool) -> Self {
        let ((sender, chunks), is_interrupted) = (sync_channel(2), Arc::new(AtomicBool::new(false)));
        let (waker, flag, own) = (sender.clone(), is_interrupted.clone(), path.to_path_buf());
        interrupt::defer(move || {
            flag.store(true, Ordering::SeqCst);
            // If there is no room, the reader is awake anyway.
            let _ = waker.try_send(Ok(Vec::new()));
        });
        std::thread::spawn(move || {
            let relay = || -> std::io::Result<()> {
                let mut source: Box<dyn Read> = if own == Path::new("-") {
                    Box::new(std::io::stdin())
                } else {
                    Box::new(std::fs::File::open(&own)?)
                };
                let mut chunk = vec![0; CHUNK];
                loop {
                    match source.read(&mut chunk) {
                        Err(error) if error.kind() == ErrorKind::Interrupted => {}
                        Ok(count) if count > 0 && sender.send(Ok(chunk[..count].to_vec())).is_ok() => {}
                        last => return last.map(drop),
                    }
                }
            };
            let _ = sender.send(relay().map(|()| Vec::new()));
        });
        let name = iterfilt::input_name(path);
        Self {
            name,
            chunks,
            is_interrupted,
            unfinished: Vec::new(),
            follows_return: false,
            has_ended: false,
            is_resumable,
        }
    }

    /// Waits for text, but no longer than its `patience`. Each line ends in a line feed.
    pub fn next(&mut self, patience: Option<Duration>) -> Result<Option<String>> {
        if self.has_ended {
            return Ok(None);
        }
        let chunk = match self.chunks.recv_timeout(patience.unwrap_or(Duration::MAX)) {
            Err(RecvTimeoutError::Timeout) => return Ok(Some(String::new())),
            chunk => chunk.unwrap_or(Ok(Vec::new())),
        };
        let chunk = chunk.map_err(|error| Problem::io("read", self.name.as_ref(), &error))?;
        // What has come of a line may be part of a number.
        if self.is_interrupted.load(Ordering::SeqCst) {
            return Ok(None);
        }
        self.has_ended = chunk.is_empty();
        for byte in chunk {
            if !(std::mem::replace(&mut self.follows_return, byte == b'\r') && byte == b'\n') {
                self.unfinished.push(if byte == b'\r' { b'\n' } else { byte });
            }
        }
        if self.has_ended && !self.unfinished.is_empty() {
            match self.is_resumable {
                true => terminal::notify("note", "the last line has no end yet, and waits for the next run"),
                false => self.unfinished.push(b'\n'),
            }
        }
        let end = self.unfinished.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        if end == 0 && self.unfinished.len() > LONGEST_LINE {
            return Err(Problem::new(
                ProblemKind::OverLimit,
                format!("{}: a line is over 1 MiB, the limit", self.name),
                "give a sample to a line",
            ));
        }
        Ok(Some(String::from_utf8_lossy(self.unfinished.drain(..end).as_slice()).into()))
    }
}
