//! Opens a cube in one of the formats that can be read in parts.

use std::io::Read;
use std::path::Path;

use if_core::engine::cell_count;

use super::binary::BEST_PACKING;
use super::open::{Source, has_late_hdf5};
use super::variables::{Cube, Variable};
use super::{contained, signatures};
use crate::error::{damaged, unreadable};
use crate::{Problem, Reading, Result};

/// Gives `work` the cube of a NetCDF or HDF5 file. `along` names or numbers its axis of time, if the file does not say.
///
/// # Errors
/// If the file is of another kind, has no such variable or several, or as `work`.
pub fn with_cube<T>(
    path: &Path,
    along: Option<&str>,
    options: &Reading,
    work: impl FnOnce(&Cube) -> Result<T>,
) -> Result<T> {
    let mut head = Vec::new();
    // A pipe would wait, and could not be read in parts.
    if path != "-" && (path.is_file() || !path.exists()) {
        let read = std::fs::File::open(path)
            .and_then(|file| file.take(signatures::HEAD as u64).read_to_end(&mut head));
        read.map_err(unreadable(path))?;
    }
    let open = |all: &[Variable]| {
        let cube = Cube::of(all, along, options)?;
        // Each block may be small enough to pass, and all together fill the disk.
        if cell_count(cube.shape()) as u64 / (2 * BEST_PACKING) > Source::File(path).length() {
            return Err(damaged("HDF5", "it claims far more values than a file of its size can hold"));
        }
        work(&cube)
    };
    #[cfg(feature = "netcdf")]
    if head.starts_with(b"CDF") {
        return super::netcdf::with_variables(Source::File(path), open);
    }
    #[cfg(feature = "hdf5")]
    if signatures::is_hdf5(&head) || signatures::is_mat73(&head) || has_late_hdf5(path) {
        return contained("HDF5", || open(&super::hdf5::variables_of(path, signatures::is_mat73(&head))?.1));
    }
    drop(open);
    let remedy = "save it as one, or in Python give the array to decompose_along";
    Err(Problem::misuse("a cube must be a NetCDF or HDF5 file", remedy))
}
