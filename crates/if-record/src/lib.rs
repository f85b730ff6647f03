//! A record and its options, whether it comes from a file or from memory: how it is checked and repaired, and
//! what can be wrong with it. `iterfilt` and `if-io` re-export what is public; the rest may change in any release.

mod error;
pub mod gaps;
mod keywords;
pub mod markers;
pub mod memory;
mod placed;
mod problem;
mod reading;
mod record;
mod repair;
pub mod time;

pub use error::{Error, FileError};
pub use keywords::{Keywords, count};
pub use placed::{Holds, at_own_times};
pub use problem::hints;
pub use problem::{Blame, Hint, HintValue, Phrase, Place, Problem, ProblemKind, quoted};
pub use reading::{Choice, Decimal, Fill, Reading, parse_delimiter};
pub use record::{Channel, Jump, Labels, LoneSpike, Record, Sampling, TimeColumn};
pub use repair::{Repaired, Unrepaired, add_jumps};

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Problem>;
