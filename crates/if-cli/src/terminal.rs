//! Text for people.

use std::io::{ErrorKind, Write};

use iterfilt::Problem;
use iterfilt::text::plain;

use crate::flags::with_flags;

/// A line on standard error. If even that fails, there is nobody left to tell.
pub fn notify(kind: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "{kind}: {}", plain(message));
}

pub fn warn(warnings: &[Problem]) {
    warnings.iter().for_each(|problem| notify("warning", &with_flags(problem)));
}

/// Writes to standard output. A closed pipe is not an error.
pub fn print(text: &str) -> iterfilt::Result<()> {
    let mut out = std::io::stdout();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Problem::io("write", "to standard output".as_ref(), &error))
        }
        _ => Ok(()),
    }
}
