//! The `iterfilt` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    if_cli::run(std::env::args_os().skip(1).collect()).into()
}
