//! What can be wrong.

/// What a [`Problem`](super::Problem) is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProblemKind {
    /// The system refused to read or write a file.
    Io,
    /// There are no samples.
    Empty,
    /// A file or a stored result is cut short, or contradicts itself.
    Damaged,
    /// The format, or the type of the values, cannot be read.
    Unsupported,
    /// A size or a value is over a stated limit.
    OverLimit,
    /// Lines, channels or axes are not as many, or as long, as they must be.
    Layout,
    /// A cell is text.
    NotANumber,
    /// A time is not like the others.
    NotATime,
    /// A time looks mistyped, comes twice, or is out of a stream's step.
    UnevenTime,
    /// A value looks like a marker for missing data.
    Marker,
    /// A sample is missing, and gaps are not to be filled.
    Gap,
    /// A sample is infinite.
    Infinite,
    /// A sample is zero or negative, and its logarithm is wanted.
    NotPositive,
    /// A guide's frequencies cannot be followed.
    BadGuide,
    /// There is not enough memory.
    Memory,
    /// A numerical routine inside an engine failed.
    EngineFailed,
    /// A part of the work, or a check, has failed.
    Failed,
    /// The observer asked to stop.
    Cancelled,

    /// The data can be read in several ways, and an option must choose.
    Ambiguous,
    /// An option names a column, a sheet or a slice that is not there.
    NoMatch,
    /// An option is out of range, or does not suit the data, the engine or another option.
    BadOption,

    /// A lone sample stands far out, and is filtered.
    Spike,
    /// The newest sample comes first.
    BackwardsTime,
    /// The times give no step, so periods are in samples.
    UnknownStep,
    /// Part of the input is passed over.
    LeftOut,
    /// The input left something open, and the likeliest reading was taken.
    Assumed,
    /// The job will take long.
    Slow,
    /// An order of the guide gives a row of zeros.
    SilentOrder,
    /// Several IMFs look like parts of one sweep.
    CutSweep,
    /// All of the signal is trend.
    NoImfs,
    /// The record does not suit the model of its noise, on which p-values and standard errors rest.
    UncertainNoise,
}

impl ProblemKind {
    /// Whether other options would mend it, and not other data. It picks the command's exit status.
    pub fn is_misuse(self) -> bool {
        matches!(self, Self::Ambiguous | Self::NoMatch | Self::BadOption)
    }

    pub(crate) fn is_of_the_data(self) -> bool {
        !self.is_misuse() && self != Self::Memory
    }
}
