//! Iterative Filtering splits a signal into oscillating components (IMFs) and a trend. This crate
//! does the whole job, as the `iterfilt` command and the Python package do it.
//!
//! A [`Record`] holds signals that have been checked: it comes from a file by [`read`], or from
//! memory by [`Samples`]. A [`Job`] decomposes records.
//!
//! ```
//! use iterfilt::{Fill, Job, Samples};
//!
//! let mut signal: Vec<f64> = (0..2000).map(f64::from).map(|t| (t / 3.0).sin() + t / 500.0).collect();
//! signal[700] = -9999.0;
//! assert!(Samples::new([&signal]).check().unwrap_err().to_string().contains("index 700"));
//!
//! let record = Samples::new([&signal]).with_missing([-9999.0]).with_fill(Fill::Predict).check()?;
//! let job = Job::default(); // Keep it: its engine holds plans and scratch space.
//! let outcome = job.decompose(&record)?;
//! assert!((outcome.channels()[0].trend()[1500] - 3.0).abs() < 0.01);
//! println!("{}", outcome.report().json());
//! # Ok::<(), iterfilt::Error>(())
//! ```
//!
//! [`Outcome::standard_errors`] gives error bars, and [`Outcome::denoised`] the signal without its noise.
//! [`read_series`] takes a long table apart, and [`Job::along`] decomposes every cell of an array.
//! A field is a record with a shape, and live data goes to a [`Stream`] from [`Job::open_stream`].
//!
//! The module [`engine`](mod@engine) has all that a new engine needs, and [`theory`] the moving average as an object.
//!
//! # Errors and warnings
//!
//! An [`Error`] or a warning is a sentence, which names the fields of [`Reading`] and of [`Settings`]. To act on one,
//! take it as a [`Problem`]: from the function of the same name with `try_` before it, or from `problems`.
//!
//! ```
//! use iterfilt::{Place, ProblemKind, Samples};
//!
//! let problem = Samples::new([&[1.0, f64::NAN, 2.0]]).try_check().unwrap_err();
//! assert_eq!((problem.kind(), problem.places()), (ProblemKind::Gap, &[Place::Index(1)][..]));
//! assert!(problem.remedy().hints().all(|hint| hint.option == "fill"));
//! ```
//!
//! # Features
//!
//! All are on by default. The engines are `fft`, `direct` and `matrix`. Each format has a feature too, and a file
//! whose feature is off is refused with that feature's name.

mod along;
mod cube;
mod engines;
mod file;
mod findings;
mod job;
mod memory;
mod method;
mod outcome;
mod overrides;
mod recalled;
mod record;
mod remarks;
mod replay;
pub mod report;
mod rows;
mod run;
mod samples;
mod timebase;
mod transfer;
mod uncertainty;

pub use along::{Along, CellRows};
pub use engines::{ENGINES, engine};
pub use file::{LongTable, inspect, read, read_series, try_inspect, try_read};
pub use if_analysis as analysis;
pub use if_core::engine::Sifter;
pub use if_core::{
    Boundary, CurveRule, Curves, Decomposer, Decomposition, EndReason, Engine, Error as MethodError, Filter,
    Guide, Imf, JointRule, LoneSpikes, MaskRule, Preset, Progress, Scaling, Schedule, Settings, Shape,
    StopReason, StopRule, engine, theory,
};
#[cfg(feature = "direct")]
pub use if_direct::DirectEngine;
#[cfg(feature = "fft")]
pub use if_fft::{FftEngine, Sample, Workspace};
pub use if_io::{
    ColumnFacts, Decimal, Error as FileError, Fill, Format, Inspection, Jump, LoneSpike, RowWriter, Sampling,
    StagedFile, TimeColumn,
};
#[cfg(feature = "matrix")]
pub use if_matrix::MatrixEngine;
pub use if_record::{Error, Hint, HintValue, Phrase, Place, Problem, ProblemKind, Reading};
pub use if_stream::{Due, Lookahead, Stream};
pub use job::Job;
pub use outcome::Outcome;
pub use record::{Channel, Record};
pub use replay::Replay;
pub use report::Report;
pub use rows::{Row, RowSink};
pub use run::Run;
pub use samples::Samples;
pub use uncertainty::{StandardErrors, Uncertainty};

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Plumbing for the command and the Python package. Not part of the public API: it may change in
/// any release.
#[doc(hidden)]
pub mod support {
    pub use if_core::support::{band_shape, zeroed};
    pub use if_numerics::{PARALLEL_SAMPLES, heed_abandonment, keeping_rooms, map_tasks, on_this_thread};

    #[cfg(feature = "text")]
    pub use if_io::support::{Line, LineReader, csv_cell, push_number};

    pub use crate::along::Part;
    pub use crate::cube::{cube_time, write_cube};
    pub use crate::job::repairing;
    pub use crate::memory::stand_in_guide;
    pub use if_io::support::{Cube, LongWriter, flush_to_disk, format_names, with_cube, year_first};
    pub use if_record::time::{EPOCH, Grid, Moment, Pace, seconds_in, year_of};
    pub use if_record::{Blame, Holds, Keywords, count, hints, parse_delimiter, phrase};

    pub use crate::file::input_name;
    #[cfg(feature = "text")]
    pub use crate::file::line_reader;
    pub use crate::overrides::Overrides;
    pub use crate::recalled::{RecalledRows, recalled_report};
    pub use crate::remarks::{
        NOTHING_FOLLOWED, band, percentage, row_label, sweep_advice, unit_in, why_no_imfs,
    };
    pub use crate::replay::{curves_from_json, curves_to_json, replay_to_json};
    pub use crate::report::long_report;
    pub use crate::run::OwnedRun;
    pub use crate::timebase::Timebase;
    pub use crate::transfer::{is_unnamed, schedules_by_name};
    pub use crate::uncertainty::{caveats, check_noise, refuse_a_field, refuse_louder_noise};
}
