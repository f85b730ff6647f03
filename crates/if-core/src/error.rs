//! What can go wrong.

use std::fmt::{self, Debug};

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a decomposition was refused or did not finish.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// There is nothing to decompose.
    EmptySignal,

    /// A sample is NaN or infinite.
    NotFinite { index: usize, value: f64 },

    /// A sample is so large that an IMF could overflow.
    TooLarge { index: usize, value: f64 },

    /// A sample that was pushed to a stream is a marker for missing data.
    Marker { index: usize, value: f64 },

    /// A sample that was pushed to a stream of logarithms is zero or negative.
    NotPositive { index: usize, value: f64 },

    /// One of several channels is at fault.
    Channel { channel: usize, error: Box<Error> },

    /// Slices that must be equally long are not.
    Length { what: &'static str, found: usize, expected: usize },

    /// A setting is out of range. A `name` of one word is an option's; a longer one describes the value.
    Setting { name: &'static str, value: String, rule: String },

    /// The engine cannot honour a setting.
    Unsupported { engine: &'static str, feature: &'static str },

    /// The extended signal is too long for the engine.
    PeriodTooLong { engine: &'static str, period: usize, limit: usize },

    /// A numerical routine inside an engine failed.
    EngineFailed { engine: &'static str, cause: String },

    /// The iterates grow, and by this step had doubled.
    Diverged { step: usize },

    /// The system refused an allocation.
    OutOfMemory { bytes: usize },

    /// The observer asked to stop.
    Cancelled,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.fault_and_remedy() {
            (fault, "") => f.write_str(&fault),
            (fault, remedy) => write!(f, "{fault}; {remedy}"),
        }
    }
}

impl std::error::Error for Error {}

impl Error {
    /// The two parts of its message. The remedy is empty if the fault implies it.
    #[doc(hidden)]
    pub fn fault_and_remedy(&self) -> (String, &'static str) {
        match self {
            Self::EmptySignal => ("the signal is empty".into(), "give at least one sample"),
            Self::NotFinite { index, value } => {
                (format!("the sample at index {index} (from 0) is {value}"), "fill or remove it first")
            }
            Self::TooLarge { index, value } => (
                format!("the sample at index {index} (from 0) is {value:e}, over the limit of 1e290"),
                "rescale the signal",
            ),
            Self::Marker { index, value } => (
                format!("the sample at index {index} (from 0) is {value}, a marker for missing data"),
                "name it among the stream's missing values, or name none if it is a measurement",
            ),
            Self::NotPositive { index, value } => (
                format!("the sample at index {index} (from 0) is {value}, which has no logarithm"),
                "if it marks a gap, name it among the stream's missing values",
            ),
            Self::Channel { channel, error } => {
                let (fault, remedy) = error.fault_and_remedy();
                (format!("channel {channel} (from 0): {fault}"), remedy)
            }
            Self::Length { what, found, expected } => {
                (format!("found {found} {what} where {expected} are needed"), "")
            }
            Self::Setting { name, value, rule } => (format!("{name} is {value}, but must be {rule}"), ""),
            Self::Unsupported { engine, feature } => {
                let remedy = if *engine == "fft" || feature.starts_with("the boundary zero") {
                    "use the direct or the matrix engine"
                } else {
                    "use the fft engine"
                };
                (format!("the {engine} engine does not support {feature}"), remedy)
            }
            Self::PeriodTooLong { engine, period, limit } => {
                let fault = format!("the signal's period, boundary included, is {period} samples");
                (
                    format!("{fault}, over the {engine} engine's limit of {limit}"),
                    "use the fft engine, or raise the limit",
                )
            }
            Self::EngineFailed { engine, cause } => {
                (format!("the {engine} engine failed: {cause}"), "try another engine")
            }
            Self::Diverged { step } => (
                format!(
                    "the iteration diverges: at step {step} the norm is twice the least that it has been"
                ),
                "take fewer steps, smoother masks, or the method resampled",
            ),
            Self::OutOfMemory { bytes } => (
                format!("could not allocate {bytes} bytes"),
                "free some memory or decompose a shorter signal",
            ),
            Self::Cancelled => ("the decomposition was cancelled".into(), ""),
        }
    }

    /// A setting that is out of range.
    #[doc(hidden)]
    pub fn setting(name: &'static str, value: impl Debug, rule: impl Into<String>) -> Self {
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

/// Refuses a setting whose value is this `word`, if it `clashes` with the rule.
pub fn forbid(clashes: bool, name: &'static str, word: &str, rule: &str) -> Result<()> {
    require(!clashes, name, format_args!("{word}"), rule)
}

/// Refuses another number of `what` than is expected.
pub fn require_length(what: &'static str, found: usize, expected: usize) -> Result<()> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, found, expected }) }
}

/// The length of equally long channels.
pub fn common_length(channels: &[&[f64]]) -> Result<usize> {
    let samples = channels.first().map_or(0, |channel| channel.len());
    for (index, channel) in channels.iter().enumerate() {
        require_length("samples", channel.len(), samples)
            .map_err(|error| error.in_channel(index, channels.len()))?;
    }
    Ok(samples)
}
