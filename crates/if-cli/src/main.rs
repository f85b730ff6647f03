//! The `iterfilt` command.

mod decompose;
mod failure;
mod inspect;
mod interrupt;
mod plot;
mod shape;
mod terminal;
mod verify;

use std::process::ExitCode;

use clap::Parser;

const EXAMPLES: &str = "\
Examples:
  iterfilt decompose data.csv                              Summarise the components
  iterfilt decompose data.csv -o imfs.csv --plot imfs.png  Save and draw them
  iterfilt inspect data.csv                                Show how the file is understood
  iterfilt verify                                          Check the method's theorems

Exit status: 0; 1 for bad data or a failed check; 2 for bad usage.";

/// Iterative Filtering: splits a signal into oscillating components (IMFs) and a trend.
#[derive(Parser)]
#[command(name = "iterfilt", version, after_help = EXAMPLES, max_term_width = 110)]
enum Command {
    Decompose(Box<decompose::Args>),
    Inspect(Box<inspect::Args>),
    Verify(Box<verify::Args>),
}

fn main() -> ExitCode {
    let command = Command::parse();
    interrupt::install();
    let outcome = match command {
        Command::Decompose(args) => decompose::run(*args),
        Command::Inspect(args) => inspect::run(*args),
        Command::Verify(args) => verify::run(*args),
    };
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
