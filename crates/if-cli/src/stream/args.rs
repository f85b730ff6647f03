//! The flags of `iterfilt stream`.

use std::path::PathBuf;

use iterfilt::Lookahead;

use crate::flags::{Method, Reading, Running};

const EXAMPLES: &str = "\
Examples:
  sensor | iterfilt stream --history last-week.csv
  sensor | iterfilt stream --history 2000 --lookahead 50
  iterfilt stream huge.csv --replay run.json --tolerance 1e-6 -o rows.csv
  iterfilt stream today.csv --bands 0.5,4 --rate 250 --state state.json -o rows.csv";

/// The flags of `decompose` that need a whole record. They are refused.
const FOR_RECORDS: [&str; 12] = [
    "sheet",
    "slice",
    "wrapped",
    "field",
    "resample",
    "despike",
    "jumps",
    "guide",
    "orders",
    "waveforms",
    "spacing",
    "gamma",
];

/// Decompose lines of text as they arrive. Each sample's rows are written as CSV, and never change.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true, mut_args = hidden_if_for_records)]
pub struct Args {
    /// A sample, or one of each channel, to a line; - is standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// What came before, which gives the schedule and is not written: a file, or the first N samples
    #[arg(long, value_name = "FILE|N")]
    pub history: Option<PathBuf>,
    /// Write a sample's rows this many samples later [default: 0]
    #[arg(long, value_name = "N")]
    lookahead: Option<usize>,
    /// Look far enough ahead to give the whole record's rows, to this share of the signal's range
    #[arg(long, value_name = "X", conflicts_with = "lookahead")]
    tolerance: Option<f64>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "OUT.csv", default_value = "-", hide_default_value = true)]
    pub output: PathBuf,
    /// Go on from this state if it exists, and save it at the end, with the samples that are not yet due
    #[arg(long, value_name = "STATE.json")]
    pub state: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub method: Method,
    #[command(flatten)]
    pub running: Running,
}

fn hidden_if_for_records(flag: clap::Arg) -> clap::Arg {
    let is_for_records = FOR_RECORDS.contains(&flag.get_id().as_str());
    flag.hide(is_for_records)
}

impl Args {
    pub fn lookahead(&self) -> Option<Lookahead> {
        self.tolerance.map(Lookahead::Tolerance).or(self.lookahead.map(Lookahead::Samples))
    }

    /// The first flag that needs a whole record. The library refuses the method's own.
    pub fn for_records_only(&self) -> Option<&'static str> {
        let reading = self.reading.options();
        let flags = [
            ("--sheet", reading.sheet.is_some()),
            ("--slice", reading.slice.is_some()),
            ("--wrapped", reading.wrapped),
            ("--field", reading.field),
            ("--resample", reading.resample),
            ("--despike", reading.despike),
            ("--jumps", reading.jumps.is_some()),
            ("--fill linear", reading.fill == Some(iterfilt::Fill::Linear)),
            ("--guide", self.method.guide.is_some()),
        ];
        flags.into_iter().find(|flag| flag.1).map(|flag| flag.0)
    }
}
