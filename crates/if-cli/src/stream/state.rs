//! What `--state` holds. It must open for good, so a change to it takes a new number.

use std::collections::VecDeque;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use if_io::sampling::Pace;
use iterfilt::{Problem, ProblemKind, Result, Settings, StagedFile, Stream};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::ledger::Ledger;
use super::output::{Names, Written};

const FORMAT: u64 = 3;

/// How the text of formats 2 and later begins.
const START: &[u8] = br#"{"stream":{"format":"#;

/// A stream, with all that it has taken and written.
#[derive(Serialize, Deserialize)]
pub struct State {
    pub filters: Stream,
    /// Of the samples that are not yet due, if they have any.
    pub times: VecDeque<String>,
    pub ledger: Ledger,
    /// Format 1 has neither of these.
    pub names: Option<Names>,
    pub method: Option<Method>,
    pub written: Written,
    /// These came with format 3. The second is the file that the latest run read.
    #[serde(default)]
    pub pace: Option<Pace>,
    #[serde(default)]
    pub input: Option<PathBuf>,
}

/// The state that has checkpointed this file, if there is one beside it or in the current folder.
pub fn state_of(output: &Path) -> Option<PathBuf> {
    let mut rows = fs::File::open(Some(output).filter(|path| path.is_file())?).ok()?;
    let folders =
        [output.parent()?, Path::new(".")].into_iter().filter_map(|folder| fs::read_dir(folder).ok());
    folders.flatten().flatten().map(|entry| entry.path()).filter(|path| path.is_file()).find(|path| {
        let mut start = [0; START.len()];
        fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == START
            && State::open(path).is_ok_and(|state| state.written.is_start_of(&mut rows).unwrap_or(false))
    })
}

/// What gave the schedule.
#[derive(Serialize, Deserialize)]
pub struct Method {
    pub settings: Settings,
    /// The time between samples, for bands.
    pub step: f64,
}

/// The number stands where format 1 has its own, so that a reader of that format asks for an upgrade.
#[derive(Serialize)]
struct File<'a> {
    stream: Numbered<'a>,
}

#[derive(Serialize)]
struct Numbered<'a> {
    format: u64,
    state: &'a State,
}

impl State {
    pub fn open(path: &Path) -> Result<Self> {
        let refusal = |cause: String| {
            let remedy = "give a file that --state wrote, or a new name";
            Problem::new(
                ProblemKind::Damaged,
                format!("cannot go on from {}: {cause}", path.display()),
                remedy,
            )
        };
        let text = fs::read(path).map_err(|error| refusal(error.to_string()))?;
        let file: Value = serde_json::from_slice(&text).map_err(|error| refusal(error.to_string()))?;
        let state = match file["stream"]["format"].as_u64() {
            Some(1) => Self::of_format_1(&file),
            Some(2..=FORMAT) => Self::deserialize(&file["stream"]["state"]),
            Some(later) => {
                let fault = format!("is of format {later}, and this version reads up to {FORMAT}");
                return Err(Problem::new(
                    ProblemKind::Unsupported,
                    format!("{} {fault}", path.display()),
                    "upgrade iterfilt",
                ));
            }
            None => return Err(refusal("it has no format number".into())),
        };
        let state = state.map_err(|error| refusal(error.to_string()))?;
        if state.is_sound() { Ok(state) } else { Err(refusal("its parts do not fit each other".into())) }
    }

    fn of_format_1(file: &Value) -> serde_json::Result<Self> {
        let times = VecDeque::<String>::deserialize(&file["times"])?;
        Ok(Self {
            filters: Stream::deserialize(&file["stream"])?,
            ledger: Ledger::after(
                u64::deserialize(&file["stream"]["pushed"])?,
                times.back().cloned().unwrap_or_default(),
            ),
            times,
            names: None,
            method: None,
            written: Written::Unrecorded,
            pace: None,
            input: None,
        })
    }

    fn is_sound(&self) -> bool {
        let Ledger { count, marks, .. } = &self.ledger;
        *count < 1 << 62
            && marks.is_sorted_by(|a, b| a.count < b.count)
            && marks.last().is_none_or(|last| last.count == *count)
            && self.names.as_ref().is_none_or(|names| names.signals.len() == self.filters.channels())
    }

    /// Whole or not at all.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        self.ledger.thin();
        let text = serde_json::to_vec(&File { stream: Numbered { format: FORMAT, state: self } });
        let mut file = StagedFile::create(path, &[])?;
        file.write(&text.expect("a state is plain data"))?;
        StagedFile::commit_all(vec![file])
    }
}
