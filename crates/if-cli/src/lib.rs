//! The `iterfilt` command, for its own binary and for the Python package. Not a public API.

mod completions;
mod decompose;
mod flags;
mod help;
mod inspect;
mod interrupt;
mod numbers;
mod overwriting;
mod plot;
mod progress;
mod shape;
mod stream;
mod terminal;
mod verify;

#[doc(hidden)]
pub use progress::Progress;

use std::ffi::OsString;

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
    Completions(completions::Args),
}

/// Runs the command and returns its exit status. It takes over the process's signals, and may end the process.
#[doc(hidden)]
pub fn run(arguments: Vec<OsString>) -> u8 {
    let is_short = arguments.iter().any(|argument| argument == "-h");
    let parser =
        if is_short { help::shortened(Command::command()) } else { help::grouped(Command::command()) };
    let matches = parser.get_matches_from([OsString::from("iterfilt")].into_iter().chain(arguments));
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    interrupt::install();
    let outcome = match command {
        Command::Decompose(args) => decompose::run(*args),
        Command::Inspect(args) => inspect::run(*args),
        Command::Stream(args) => stream::run(*args),
        Command::Verify(args) => verify::run(*args),
        Command::Completions(args) => completions::run(args, Command::command()),
    };
    let status = outcome.map_or_else(
        |problem| {
            terminal::notify("error", &flags::with_flags(&problem));
            if problem.kind().is_misuse() { 2 } else { 1 }
        },
        |()| 0,
    );
    interrupt::end_if_deferred();
    status
}
