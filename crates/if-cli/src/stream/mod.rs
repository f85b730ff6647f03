//! `iterfilt stream`: from lines to rows, as they fall due.

mod advice;
mod args;
mod input;
mod ledger;
mod output;
mod push;
mod repeats;
mod session;
mod start;
mod state;

use std::path::Path;

use iterfilt::{Problem, Result, StagedFile};
use session::Session;

use crate::overwriting;

pub use args::Args;
pub use state::state_of;

pub fn run(mut args: Args) -> Result<()> {
    let no_length = |word: &str| Err(iterfilt::Problem::setting("masks", word, "numbers in a stream"));
    args.method.read_masks(no_length)?;
    if let Some(flag) = args.for_records_only() {
        return Err(Problem::misuse(
            format!("{flag} needs a whole record"),
            "leave it out, or use iterfilt decompose",
        ));
    }
    let others = [args.history.as_deref(), args.running.replay.as_deref()];
    let mut inputs: Vec<&Path> =
        [args.file.as_path()].into_iter().chain(others.into_iter().flatten()).collect();
    let state = args.state.as_ref().map(|path| StagedFile::create(path, &inputs)).transpose()?;
    inputs.extend(args.state.as_deref());
    // A state knows its own output, and touches no other.
    let output = overwriting::staged(&args.output, &inputs, args.force || state.is_some())?;
    if iterfilt::Format::of(&args.output).is_ok_and(|format| format != iterfilt::Format::Csv)
        || state.is_some_and(|state| state.destination() == output.destination())
    {
        let path = args.output.display();
        return Err(Problem::misuse(
            format!("cannot write {path}: a stream is CSV, in a file of its own"),
            "",
        ));
    }
    drop(output);
    let mut session = Session::new(&args)?;
    args.running.pool()?.install(|| {
        let fault = session.follow()?;
        session.end(fault)
    })
}
