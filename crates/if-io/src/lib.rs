//! Signal files in and out.
//!
//! [`read`] takes delimited or space-aligned text, and the formats below, told apart by their contents. It finds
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
//! Messages name the flags of the `iterfilt` command, which are the fields of [`ReadOptions`].
//! Each format has a cargo feature, and all are on by default: `text`, `npy`, `mat` (levels 4 and 5), `hdf5` (also MAT 7.3
//! and NetCDF 4), `netcdf`, `edf`, `seismic` (miniSEED and SAC), `wav`, `flac`, `xlsx`, `image` and `archive` (gzip, zip, `.npz`).

#![cfg_attr(
    not(all(
        feature = "edf",
        feature = "flac",
        feature = "image",
        feature = "mat",
        feature = "netcdf",
        feature = "seismic",
        feature = "wav",
        feature = "xlsx"
    )),
    allow(dead_code, unused_imports, reason = "formats share their helpers")
)]

mod error;
mod field;
mod find;
mod gaps;
mod inspect;
mod markers;
mod memory;
mod number;
mod options;
mod read;
mod record;
mod repair;
mod select;
mod table;
mod time;
mod wrapping;
mod write;

pub use error::{Error, Result};
pub use inspect::{ColumnFacts, Inspection};
pub use options::{Decimal, Fill, ReadOptions};
pub use read::{inspect, read, read_bytes};
pub use record::{Channel, Jump, Record, Sampling, TimeColumn};
pub use write::{Format, RowWriter, StagedFile};

/// What `iterfilt` needs to treat arrays as files are treated. Not part of the public API.
#[doc(hidden)]
pub mod support {
    pub use crate::field::place;
    pub use crate::gaps::check;
    pub use crate::markers::{mark, suspects};
    #[cfg(feature = "text")]
    pub use crate::read::LineReader;
    pub use crate::repair::{Repaired, Repairs, add_jumps};
    pub use crate::time::{Grid, sampling};
    pub use crate::write::{csv_cell, push_number};
}
