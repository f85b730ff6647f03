//! The errors that hold a problem's words alone. Programs match on their variants and build them, so they stay.

use std::io;
use std::path::{Path, PathBuf};

use crate::problem::Origin;
use crate::{Blame, Problem, ProblemKind};

/// Why a job was refused or did not finish. Each message names the value, the place and a remedy.
///
/// A method whose name begins with `try_` gives a [`Problem`] instead, which has them as data.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or the engine refused, failed or was cancelled.
    #[error(transparent)]
    Method(#[from] if_core::Error),
    /// The system refused to read or write a file.
    #[error(transparent)]
    File(FileError),
    /// The data are damaged, unsupported or over a limit.
    #[error("{0}")]
    Data(String),
    /// An option is wrong for these data, or one is needed to settle an ambiguity.
    #[error("{0}")]
    Usage(String),
    /// The job would need more memory than there is, so it was not begun.
    #[error("{0}")]
    Memory(String),
}

/// Why a file could not be read or written. Each message names the place and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The system refused.
    #[error("cannot {action} {}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// `read` or `write`.
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: std::io::Error,
    },
    /// The contents are damaged, unsupported or over a limit.
    #[error("{0}")]
    Data(String),
    /// An option is wrong for this file, or one is needed to settle an ambiguity.
    #[error("{0}")]
    Usage(String),
    /// The file needs more memory than there is.
    #[error("{0}")]
    Memory(String),
}

impl FileError {
    #[doc(hidden)]
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { action: "write", path: path.into(), cause }
    }
}

impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        match error {
            FileError::Data(message) => Self::Data(message),
            FileError::Usage(message) => Self::Usage(message),
            FileError::Memory(message) => Self::Memory(message),
            other => Self::File(other),
        }
    }
}

impl From<Problem> for FileError {
    fn from(problem: Problem) -> Self {
        match (problem.origin().cloned(), problem.kind().blame()) {
            (Some(Origin::Io { action, path, kind, code, cause }), _) => {
                let cause = code.map_or_else(|| io::Error::new(kind, cause), io::Error::from_raw_os_error);
                Self::Io { action, path, cause }
            }
            (_, Blame::Data) => Self::Data(problem.to_string()),
            (_, Blame::Options) => Self::Usage(problem.to_string()),
            (_, Blame::Memory) => Self::Memory(problem.to_string()),
        }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        match problem.origin() {
            Some(Origin::Method(error)) => Self::Method(error.clone()),
            _ => FileError::from(problem).into(),
        }
    }
}

/// Words alone tell only whether the data, the options or the memory are at fault: they become
/// [`Damaged`](ProblemKind::Damaged), [`BadOption`](ProblemKind::BadOption) or [`Memory`](ProblemKind::Memory).
impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::Method(error) => error.into(),
            Error::File(FileError::Io { action, path, cause }) => Self::io(action, &path, &cause),
            Error::File(other) => other.into(),
            Error::Data(message) => Self::new(ProblemKind::Damaged, message, ""),
            Error::Usage(message) => Self::new(ProblemKind::BadOption, message, ""),
            Error::Memory(message) => Self::new(ProblemKind::Memory, message, ""),
        }
    }
}

impl From<FileError> for Problem {
    fn from(error: FileError) -> Self {
        Error::from(error).into()
    }
}
