//! The curves of the adaptive preset: how they are found, and how a signal is laid out along them
//! for an engine to filter. `if-core` re-exports [`Curves`] and [`Guide`]. The rest is not part of
//! the public API, and may change in any release.

mod carrier;
mod course;
mod curves;
mod grid;
mod guide;
mod knots;
mod least_squares;
mod points;
mod search;
mod seasons;
mod separation;
mod spline;

pub use course::Course;
pub use curves::Curves;
pub use guide::Guide;
pub use search::Search;
pub use seasons::{
    SEASON_STEPS, Season, SeasonFit, SeasonSpread, Setting, Spread, check_periods, find_seasons,
};
pub use separation::{Envelope, Separation, Separator};

/// Why curves could not be found or used.
#[derive(Debug, Clone, PartialEq)]
pub enum Fault {
    /// The checkpoint asked to stop.
    Cancelled,
    /// A setting's name, its value, and the rule that it breaks.
    Setting(&'static str, String, String),
}

type Result<T> = std::result::Result<T, Fault>;

/// Refuses a setting unless `valid`.
fn require(valid: bool, name: &'static str, value: impl ToString, rule: impl Into<String>) -> Result<()> {
    if valid { Ok(()) } else { Err(Fault::Setting(name, value.to_string(), rule.into())) }
}

/// Checks curves or a guide, which may come from a file, and that they suit a record of this length.
pub trait Validate {
    /// Without a length, checks all that can be checked without one.
    ///
    /// # Errors
    /// [`Fault::Setting`] for the first fault.
    fn validate(&self, samples: Option<usize>) -> Result<()>;
}
