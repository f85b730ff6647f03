//! Iterative Filtering splits a signal into oscillating components (IMFs) and a trend. This crate
//! does the whole job, as the `iterfilt` command and the Python package do it.
//!
//! ```
//! let signal: Vec<f64> = (0..2000).map(f64::from).map(|t| (t / 3.0).sin() + t / 500.0).collect();
//! let result = iterfilt::decompose(&signal, &iterfilt::Settings::default())?;
//! assert!((result.trend()[1500] - 3.0).abs() < 0.01);
//! # Ok::<(), iterfilt::Error>(())
//! ```
//!
//! The [`Components`] have error bars, p-values and a summary, and can be stored.
//!
//! For times, repairs or several channels, make a [`Record`]: from a file by [`read`], or from memory by [`Samples`].
//! A [`Job`] decomposes records, on any engine.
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
//! [`read_series`] takes a long table apart, and [`Job::along`] decomposes every cell of an array.
//! A field is a record with a shape, and live data goes to a [`Stream`] from [`Job::open_stream`].
//!
//! The module [`engine`](mod@engine) has all that a new engine needs, and [`theory`] the moving average as an object.
//!
//! # Errors and warnings
//!
//! An [`Error`] or a warning is a [`Problem`]. It displays as a sentence, which names the fields of [`Reading`] and of
//! [`Settings`], and has its kind, places and remedy as data.
//!
//! ```
//! use iterfilt::{Place, ProblemKind, Samples};
//!
//! let problem = Samples::new([&[1.0, f64::NAN, 2.0]]).check().unwrap_err();
//! assert_eq!((problem.kind(), problem.places()), (ProblemKind::Gap, &[Place::Index(1)][..]));
//! assert!(problem.remedy().hints().all(|hint| hint.option == "fill"));
//! ```
//!
//! # Features
//!
//! All are on by default. `threads` uses rayon's pool. The engines are `fft`, `direct` and `matrix`.
//! Each format has a feature too, and a file whose feature is off is refused with that feature's name.

mod along;
mod components;
mod cube;
mod engines;
mod file;
mod findings;
mod guide;
mod job;
mod memory;
mod one_call;
mod outcome;
mod overrides;
mod provenance;
mod record;
pub mod remarks;
pub mod replay;
pub mod report;
mod rows;
mod run;
mod samples;
mod slow;
mod space_time;
mod summary;
pub mod text;
mod timebase;
mod transfer;
mod uncertainty;
mod units;

pub use along::{Along, CellRows, Part};
pub use components::{Components, Parts};
pub use cube::{cube_time, write_cube};
pub use engines::{ENGINES, engine};
#[cfg(feature = "text")]
pub use file::line_reader;
pub use file::{LongTable, input_name, inspect, read, read_series};
pub use guide::{GuideUnit, guide_frequencies};
pub use if_analysis as analysis;
pub use if_core::engine::Sifter;
pub use if_core::{
    Alpha, Boundary, CurveRule, Curves, Decomposer, Decomposition, EndReason, Engine, Error as MethodError,
    Filter, Guide, Imf, JointRule, LoneSpikes, MaskRule, Preset, Progress, Sample, Scaling, Schedule,
    Settings, Shape, StopReason, StopRule, Taps, engine, theory,
};
#[cfg(feature = "direct")]
pub use if_direct::DirectEngine;
#[cfg(feature = "fft")]
pub use if_fft::{FftEngine, Workspace};
pub use if_io::{
    ColumnFacts, Decimal, Fill, Format, Inspection, Jump, LoneSpike, RowWriter, Sampling, StagedFile,
    TimeColumn,
};
pub use if_io::{Hint, HintValue, Phrase, Place, Problem, ProblemKind, Reading};
#[cfg(feature = "matrix")]
pub use if_matrix::MatrixEngine;
pub use if_stream::{Due, Lookahead, Stream};
pub use if_track::guided;
pub use job::{Job, repairing};
pub use memory::stand_in_guide;
pub use one_call::{Signal, decompose};
pub use outcome::Outcome;
pub use overrides::Overrides;
pub use provenance::{Noise, Origin, Provenance};
pub use record::{Channel, Record};
pub use replay::Replay;
pub use report::Report;
pub use rows::{Row, RowSink};
pub use run::Run;
pub use samples::Samples;
pub use space_time::SpaceTime;
pub use timebase::Timebase;
pub use uncertainty::{Assessment, StandardErrors, Uncertainty};
pub use units::Units;

/// Why a call failed. It is of the same type as a warning.
pub type Error = Problem;

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;
