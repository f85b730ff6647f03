//! What can go wrong with a job.

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a job was refused or did not finish. Each message names the value, the place and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or the engine refused, failed or was cancelled.
    #[error(transparent)]
    Method(#[from] if_core::Error),
    /// The system refused to read or write a file.
    #[error(transparent)]
    File(if_io::Error),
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

impl Error {
    /// Says which input the data or the options are at fault in.
    pub(crate) fn about(self, subject: &str) -> Self {
        match self {
            Self::Data(message) => Self::Data(format!("{subject}: {message}")),
            Self::Usage(message) => Self::Usage(format!("{subject}: {message}")),
            Self::Memory(message) => Self::Memory(format!("{subject}: {message}")),
            other => other,
        }
    }
}

impl From<if_io::Error> for Error {
    fn from(error: if_io::Error) -> Self {
        match error {
            if_io::Error::Data(message) => Self::Data(message),
            if_io::Error::Usage(message) => Self::Usage(message),
            if_io::Error::Memory(message) => Self::Memory(message),
            other => Self::File(other),
        }
    }
}

/// A setting that is out of range.
pub(crate) fn refusal(name: &'static str, value: impl std::fmt::Debug, rule: impl Into<String>) -> Error {
    if_core::Error::Setting { name, value: format!("{value:?}"), rule: rule.into() }.into()
}
