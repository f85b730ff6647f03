//! The `iterfilt` command.

mod decompose;
mod failure;
mod flags;
mod help;
mod inspect;
mod interrupt;
mod plot;
mod shape;
mod stream;
mod terminal;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

const EXAMPLES: &str = "\
Examples:
  iterfilt decompose data.csv                              Summarise the components
  iterfilt decompose data.csv -o imfs.csv --plot imfs.png  Save and draw them
  iterfilt inspect data.csv                                Show how the file is understood
  sensor | iterfilt stream --history past.csv              Decompose live data
  iterfilt verify                                          Check the method's theorems

Exit status: 0; 1 for bad data or a failed check; 2 for bad usage.";

/// Iterative Filtering: splits a signal into oscillating components (IMFs) and a trend.
#[derive(Parser)]
#[command(name = "iterfilt", version, after_help = EXAMPLES, max_term_width = 110)]
enum Command {
    Decompose(Box<decompose::Args>),
    Inspect(Box<inspect::Args>),
    Stream(Box<stream::Args>),
    Verify(Box<verify::Args>),
}

fn main() -> ExitCode {
    let matches = help::shortened_if_asked(Command::command()).get_matches();
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    interrupt::install();
    let outcome = match command {
        Command::Decompose(args) => decompose::run(*args),
        Command::Inspect(args) => inspect::run(*args),
        Command::Stream(args) => stream::run(*args),
        Command::Verify(args) => verify::run(*args),
    };
    let status = outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS);
    interrupt::end_if_deferred();
    status
}
