//! What can go wrong.

use std::fmt::Debug;

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a decomposition was refused or did not finish.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// There is nothing to decompose.
    #[error("the signal is empty; give at least one sample")]
    EmptySignal,

    /// A sample is NaN or infinite.
    #[error("the sample at index {index} (from 0) is {value}; fill or remove it first")]
    NotFinite { index: usize, value: f64 },

    /// A sample is so large that an IMF could overflow.
    #[error("the sample at index {index} (from 0) is {value:e}, over the limit of 1e290; rescale the signal")]
    TooLarge { index: usize, value: f64 },

    /// One of several channels is at fault.
    #[error("channel {channel} (from 0): {error}")]
    Channel { channel: usize, error: Box<Error> },

    /// Slices that must be equally long are not.
    #[error("found {found} {what} where {expected} are needed")]
    Length { what: &'static str, found: usize, expected: usize },

    /// A setting is out of range.
    #[error("{name} is {value}, but must be {rule}")]
    Setting { name: &'static str, value: String, rule: String },

    /// The engine cannot honour a setting.
    #[error("the {engine} engine does not support {feature}; use the fft engine")]
    Unsupported { engine: &'static str, feature: &'static str },

    /// The extended signal is too long for the engine.
    #[error(
        "the signal's period, boundary included, is {period} samples, over the {engine} engine's limit of {limit}; use the fft engine, or raise the limit"
    )]
    PeriodTooLong { engine: &'static str, period: usize, limit: usize },

    /// A numerical routine inside an engine failed.
    #[error("the {engine} engine failed: {cause}; try another engine")]
    EngineFailed { engine: &'static str, cause: String },

    /// The system refused an allocation.
    #[error("could not allocate {bytes} bytes; free some memory or decompose a shorter signal")]
    OutOfMemory { bytes: usize },

    /// The observer asked to stop.
    #[error("the decomposition was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn setting(name: &'static str, value: impl Debug, rule: impl Into<String>) -> Self {
        Self::Setting { name, value: format!("{value:?}"), rule: rule.into() }
    }

    /// Names the channel, if there is more than one.
    #[doc(hidden)]
    #[must_use]
    pub fn in_channel(self, channel: usize, channels: usize) -> Self {
        if channels == 1 { self } else { Self::Channel { channel, error: Box::new(self) } }
    }
}

/// Refuses a setting unless `valid`.
pub fn require(valid: bool, name: &'static str, value: impl Debug, rule: &str) -> Result<()> {
    if valid { Ok(()) } else { Err(Error::setting(name, value, rule)) }
}
