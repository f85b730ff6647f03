//! Signal files in and out.
//!
//! [`read`] takes delimited or space-aligned text, and scientific formats, told apart by their contents. It finds
//! the time column and the signal, and refuses rather than guess. [`RowWriter`] writes a decomposition, whole or
//! not at all.
//!
//! ```
//! let text = "Station 7\nt (s);level\n0;1,5\n0,5;1,75\n1;1,25\n";
//! let record = if_io::read_bytes(text.as_bytes(), &if_io::ReadOptions::default())?;
//! assert_eq!(record.channels[0].samples, [1.5, 1.75, 1.25]);
//! assert_eq!(record.sampling.map(|sampling| (sampling.step, sampling.unit)), Some((0.5, "s".into())));
//! # Ok::<(), if_io::Error>(())
//! ```
//!
//! Messages name the fields of [`ReadOptions`]. Each format has a cargo feature, and all are on by default; a file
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
mod options;
mod read;
mod select;
mod table;
mod time;
mod wrapping;
mod write;

pub use file::{inspect, read, read_bytes};
pub use if_record::{
    Channel, Decimal, FileError as Error, Fill, Hint, HintValue, Jump, LoneSpike, Phrase, Place, Problem,
    ProblemKind, Record, Sampling, TimeColumn,
};
pub use inspect::{ColumnFacts, Inspection};
pub use options::ReadOptions;
pub use write::{Format, RowWriter, StagedFile};

/// The result of reading or writing.
pub type Result<T> = std::result::Result<T, Error>;

/// Plumbing for `iterfilt`. Not part of the public API.
#[doc(hidden)]
pub mod support {
    pub use crate::file::{inspection, long_table, unrepaired};
    pub use crate::long::LongTable;
    pub use crate::read::{Cube, format_names, with_cube};
    #[cfg(feature = "text")]
    pub use crate::read::{Line, LineReader};
    pub use crate::time::year_first;
    pub use crate::write::{CubeWriter, LongWriter, csv_cell, flush_to_disk, push_number};
}
