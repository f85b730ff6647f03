//! Which files an output may replace.

use std::path::Path;

use iterfilt::{Problem, Result, StagedFile};

use crate::stream;

/// For a table or a report. It replaces no input, and unless `force`, only an earlier output that no stream goes on in.
pub fn staged(path: &Path, inputs: &[&Path], force: bool) -> Result<StagedFile> {
    let file = StagedFile::create(path, inputs)?;
    if force {
        return Ok(file);
    }
    let file = file.sparing_others()?;
    stream::state_of(file.destination()).map_or(Ok(file), |state| {
        let fault =
            format!("{} holds the output of the stream whose state is {}", path.display(), state.display());
        Err(Problem::misuse(
            fault,
            "go on with stream --state, choose another name, or to replace it add --force",
        ))
    })
}
