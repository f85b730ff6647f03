//! Errors, with their exit status.

use std::path::Path;
use std::process::ExitCode;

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
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Data(message) => (message, 1),
            Self::Usage(message) => (message, 2),
        };
        terminal::notify("error", &message);
        ExitCode::from(status)
    }

    /// Says what the failure is about.
    pub fn about(self, subject: &str) -> Self {
        match self {
            Self::Data(message) => Self::Data(format!("{subject}: {message}")),
            Self::Usage(message) => Self::Usage(format!("{subject}: {message}")),
        }
    }

    pub fn of_input(path: &Path) -> impl Fn(if_io::Error) -> Self {
        move |error| match error {
            if_io::Error::Io { .. } => error.into(),
            _ => Self::from(error).about(&terminal::input_name(path)),
        }
    }
}

impl From<if_io::Error> for Failure {
    fn from(error: if_io::Error) -> Self {
        if let if_io::Error::Usage(message) = error {
            Self::Usage(message)
        } else {
            Self::Data(error.to_string())
        }
    }
}

impl From<if_core::Error> for Failure {
    fn from(error: if_core::Error) -> Self {
        use if_core::Error::{PeriodTooLong, Setting, Unsupported};
        match error {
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
