//! Signal files in and out.
//!
//! [`read`] takes delimited or space-aligned text, and scientific formats, told apart by their contents. It finds
//! the time column and the signal, and refuses rather than guess. [`RowWriter`] writes a decomposition, whole or
//! not at all.
//!
//! ```
//! let text = "Station 7\nt (s);level\n0;1,5\n0,5;1,75\n1;1,25\n";
//! let record = if_io::read_bytes(text.as_bytes(), &if_io::Reading::default())?;
//! assert_eq!(record.channels[0].samples, [1.5, 1.75, 1.25]);
//! assert_eq!(record.sampling.map(|sampling| (sampling.step, sampling.unit)), Some((0.5, "s".into())));
//! # Ok::<(), if_io::Problem>(())
//! ```
//!
//! Messages name the fields of [`Reading`]. Each format has a cargo feature, and all are on by default; a file
//! whose feature is off is refused with that feature's name.

#![cfg_attr(
    not(feature = "default"),
    allow(dead_code, unused_imports, reason = "formats share their helpers")
)]

mod error;
mod field;
mod file;
mod find;
mod inspect;
mod long;
mod number;
mod problem;
mod range;
mod read;
mod record;
pub mod repair;
pub mod sampling;
mod select;
mod table;
mod time;
mod wrapping;
mod write;

pub use field::blocks;
pub use file::{inspect, long_table, read, read_bytes, unrepaired};
pub use inspect::{ColumnFacts, Inspection};
pub use long::LongTable;
pub use problem::{Hint, HintValue, Phrase, Place, Problem, ProblemKind, hints, quoted};
pub use range::{samples_in, time_range};
pub use read::{Cube, format_names, with_cube};
#[cfg(feature = "text")]
pub use read::{Line, LineReader};
pub use record::placed::{Holds, at_own_times};
pub use record::reading::{Choice, Decimal, Fill, Reading, parse_delimiter};
pub use record::repairs::{Repaired, Unrepaired, add_jumps};
pub use record::{Channel, Jump, Labels, LoneSpike, Record, Sampling, TimeColumn, gaps, markers, memory};
pub use time::year_first;
pub use write::{
    CubeWriter, Format, LongWriter, RowWriter, StagedFile, csv_cell, flush_to_disk, push_number,
};

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Problem>;
