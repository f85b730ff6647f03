//! The flags of `iterfilt stream`.

use std::path::PathBuf;

use iterfilt::Lookahead;

use crate::flags::{Method, Reading, Running, flag};

const EXAMPLES: &str = "\
Examples:
  sensor | iterfilt stream --history last-week.csv
  sensor | iterfilt stream --history 2000 --lookahead 50
  iterfilt stream huge.csv --replay run.json --tolerance 1e-6 -o rows.csv
  iterfilt stream today.csv --bands 0.5,4 --rate 250 --state state.json -o rows.csv";

/// The flags that need a whole record. They are refused, as are those of the reading that do.
const FOR_RECORDS: [&str; 6] = ["errors", "orders", "bandwidth", "waveforms", "spacing", "gamma"];

/// Decompose lines of text as they arrive. Each sample's components are written as CSV, and never change.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true, mut_args = hidden_if_for_records)]
pub struct Args {
    /// A sample, or one of each channel, to a line; - is standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// What came before, which gives the schedule and is not written: a file, or the first N samples
    #[arg(long, value_name = "FILE|N")]
    pub history: Option<PathBuf>,
    /// Write a sample's components this many samples later [default: 0]
    #[arg(long, value_name = "N")]
    lookahead: Option<usize>,
    /// Look far enough ahead to give the whole record's components, to this share of the signal's range
    #[arg(long, value_name = "X", conflicts_with = "lookahead")]
    tolerance: Option<f64>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "OUT.csv", default_value = "-", hide_default_value = true)]
    pub output: PathBuf,
    /// Go on from this state if it exists, and keep it up to date, so that the stream outlives a crash
    #[arg(long, value_name = "STATE.json")]
    pub state: Option<PathBuf>,
    /// Replace a file that is no output of iterfilt; with --state, take lines without times as new though they repeat
    #[arg(long)]
    pub force: bool,
    /// Refused, with the reason
    #[arg(long, value_name = "OUT")]
    errors: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub method: Method,
    #[command(flatten)]
    pub running: Running,
}

fn hidden_if_for_records(flag: clap::Arg) -> clap::Arg {
    let (name, choices) = (flag.get_id().as_str(), iterfilt::Reading::default().choices());
    let is_for_records =
        FOR_RECORDS.contains(&name) || choices.iter().any(|own| own.name == name && !own.suits_streams);
    flag.hide(is_for_records)
}

impl Args {
    pub fn lookahead(&self) -> Option<Lookahead> {
        self.tolerance.map(Lookahead::Tolerance).or(self.lookahead.map(Lookahead::Samples))
    }

    /// The file that is read, as a state can keep it. `None` for a pipe.
    pub fn input(&self) -> Option<PathBuf> {
        self.file
            .canonicalize()
            .ok()
            .filter(|path| path.is_file() && self.file != *"-" && path.to_str().is_some())
    }

    /// The first flag that needs a whole record. The library refuses the method's own.
    pub fn for_records_only(&self) -> Option<String> {
        let mut reading = self.reading.options();
        reading.guide.clone_from(&self.method.guide);
        for_records_only(&reading).or(self.errors.as_ref().map(|_| flag("errors")))
    }
}

/// The first of these options that needs a whole record, as a flag.
pub fn for_records_only(reading: &iterfilt::Reading) -> Option<String> {
    let first = reading.choices().into_iter().find(|choice| choice.is_given && !choice.suits_streams);
    first
        .map(|choice| flag(choice.name))
        .or((reading.fill == Some(iterfilt::Fill::Linear)).then(|| "--fill linear".into()))
}
