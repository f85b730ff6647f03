//! What can go wrong with a file.

use std::path::{Path, PathBuf};

/// The result of reading or writing.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a file could not be read or written. Each message names the place and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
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

impl Error {
    pub(crate) fn reading(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| match cause.kind() {
            std::io::ErrorKind::OutOfMemory => crate::memory::exhausted(),
            _ => Self::Io { action: "read", path: path.into(), cause },
        }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::Io { action: "write", path: path.into(), cause }
    }

    pub(crate) fn damaged(format: &str, cause: impl std::fmt::Display) -> Self {
        Self::Data(format!("the {format} file is truncated or damaged: {cause}; copy or save it again"))
    }
}

/// A file's text as it may stand in a message: short, quoted, and with controls escaped.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let short: String = text.chars().take(LONGEST).collect();
    format!("{short:?}{}", if short.len() < text.len() { "..." } else { "" })
}
