//! Errors, with their exit status.

use if_io::Blame;
use iterfilt::{MethodError, Place, Problem};

use crate::flags::with_flags;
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
    pub fn message(&self) -> &str {
        let (Self::Data(message) | Self::Usage(message)) = self;
        message
    }

    /// Says where it happened.
    pub fn at(self, place: &Place) -> Self {
        match self {
            Self::Data(message) => Self::Data(format!("{place}: {message}")),
            Self::Usage(message) => Self::Usage(format!("{place}: {message}")),
        }
    }

    pub fn report(self) -> u8 {
        let (message, status) = match self {
            Self::Data(message) => (message, 1),
            Self::Usage(message) => (message, 2),
        };
        terminal::notify("error", &message);
        status
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        match problem.kind().blame() {
            Blame::Options => Self::Usage(with_flags(&problem)),
            Blame::Data | Blame::Memory => Self::Data(with_flags(&problem)),
        }
    }
}

impl From<MethodError> for Failure {
    fn from(error: MethodError) -> Self {
        Problem::from(error).into()
    }
}
