//! Errors, with their exit status.

use std::process::ExitCode;

use iterfilt::{Error, FileError, MethodError};

use crate::terminal;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// Bad data or a failed check.
    Data(String),
    /// What other flags would mend.
    Usage(String),
}

impl Failure {
    /// Says which input is at fault.
    pub fn about(self, subject: &str) -> Self {
        match self {
            Self::Data(message) => Self::Data(format!("{subject}: {message}")),
            Self::Usage(message) => Self::Usage(format!("{subject}: {message}")),
        }
    }

    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Data(message) => (message, 1),
            Self::Usage(message) => (message, 2),
        };
        terminal::notify("error", &message);
        ExitCode::from(status)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Method(error) => error.into(),
            Error::Usage(message) => Self::Usage(message),
            _ => Self::Data(error.to_string()),
        }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Error::from(error).into()
    }
}

impl From<MethodError> for Failure {
    fn from(error: MethodError) -> Self {
        use MethodError::{PeriodTooLong, Setting, Unsupported};
        match error {
            Setting { name: "guide", .. } => Self::Data(format!("the {error}")),
            // Settings with one-word names are flags.
            Setting { name, value, rule } if !name.contains(' ') => {
                Self::Usage(format!("--{} is {value}, but must be {rule}", name.replace('_', "-")))
            }
            Setting { .. } | Unsupported { .. } => Self::Usage(error.to_string()),
            PeriodTooLong { .. } => Self::Data(format!("{error} with --matrix-limit")),
            _ => Self::Data(error.to_string()),
        }
    }
}
