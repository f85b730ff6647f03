//! What all readers and writers can run into.

use std::path::Path;

use crate::{Phrase, Problem, ProblemKind, memory};

pub(crate) fn unreadable(path: &Path) -> impl Fn(std::io::Error) -> Problem {
    move |cause| match cause.kind() {
        std::io::ErrorKind::OutOfMemory => memory::exhausted(),
        _ => Problem::io("read", path, &cause),
    }
}

pub(crate) fn unwritable(path: &Path) -> impl Fn(std::io::Error) -> Problem {
    move |cause| Problem::io("write", path, &cause)
}

pub(crate) fn damaged(format: &str, cause: impl std::fmt::Display) -> Problem {
    let fault = format!("the {format} file is truncated or damaged: {cause}");
    Problem::new(ProblemKind::Damaged, fault, "copy or save it again")
}

/// Why a variable is no signal, in words that follow its name, such as `is text`.
pub(crate) fn unusable(fault: impl Into<Phrase>, remedy: impl Into<Phrase>) -> Problem {
    Problem::new(ProblemKind::Unsupported, fault, remedy)
}

/// Of a variable in a MAT file.
pub(crate) fn not_numeric() -> Problem {
    unusable(
        "is text, a cell array, a sparse matrix or an object",
        "save the signal as a plain numeric array",
    )
}

/// The same.
pub(crate) fn complex() -> Problem {
    unusable("is complex", "save real(x), imag(x) or abs(x)")
}
