//! CSV that is whole lines at every moment.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use iterfilt::support::{csv_cell, push_number};
use iterfilt::{Due, Stream};

use crate::failure::{Failure, Result};

/// The time column's name if there is one, and the signals'.
pub type Names = (Option<String>, Vec<String>);

pub struct Output {
    path: PathBuf,
    is_resumed: bool,
    /// Opened with the first line, so that a stream that fails at once costs no old file.
    file: Option<File>,
    has_begun: bool,
    /// Whether its reader has gone.
    pub is_closed: bool,
}

impl Output {
    /// A file is appended to if the stream `is_resumed`.
    pub fn new(path: &Path, is_resumed: bool) -> Self {
        Self { path: path.into(), is_resumed, file: None, has_begun: false, is_closed: false }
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
        if !std::mem::replace(&mut self.has_begun, true)
            && self.open().map_err(|error| self.failure(&error))?
        {
            text = heading(names, rows);
        }
        let columns: Vec<&[f64]> =
            (0..names.1.len() * rows).map(|column| due.row(column / rows, column % rows)).collect();
        for sample in 0..due.samples() {
            if names.0.is_some() {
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
        match self.put(text.as_bytes()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.is_closed = true,
            outcome => outcome.map_err(|error| self.failure(&error))?,
        }
        Ok(())
    }

    /// Says whether a heading is needed.
    fn open(&mut self) -> std::io::Result<bool> {
        if self.path == Path::new("-") {
            return Ok(true);
        }
        let keeps = self.is_resumed || self.path.starts_with("/dev") || self.path.starts_with("/proc");
        let file = if keeps {
            File::options().create(true).append(true).open(&self.path)
        } else {
            File::create(&self.path)
        }?;
        Ok(self.file.insert(file).metadata()?.len() == 0 || !self.is_resumed)
    }

    fn put(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        let Some(file) = &mut self.file else {
            return std::io::stdout().write_all(bytes).and_then(|()| std::io::stdout().flush());
        };
        let length = file.metadata()?.len();
        file.write_all(bytes).inspect_err(|_| drop(file.set_len(length)))
    }

    fn failure(&self, error: &std::io::Error) -> Failure {
        Failure::Data(format!("cannot write {}: {error}", self.path.display()))
    }
}

fn heading((time, signals): &Names, rows: usize) -> String {
    let label = |row: usize| if row + 1 < rows { format!("imf{}", row + 1) } else { "trend".into() };
    let of_signal = |name: &String| {
        (0..rows)
            .map(|row| if signals.len() == 1 { label(row) } else { format!("{name}_{}", label(row)) })
            .collect::<Vec<_>>()
    };
    let headings = time.iter().cloned().chain(signals.iter().flat_map(of_signal));
    headings.map(|heading| csv_cell(&heading).into_owned()).collect::<Vec<_>>().join(",") + "\n"
}

/// For standard error.
pub fn description(stream: &Stream) -> String {
    format!(
        "{} IMF(s) and the trend, with a lookahead of {} sample(s)",
        stream.rows() - 1,
        stream.lookahead()
    )
}
