//! `iterfilt._native`. The package's public face, with its documentation, is in `python/iterfilt`.

mod analysis;
mod decompose;
mod keywords;
mod research;
mod runtime;

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

fn exception(error: if_core::Error) -> PyErr {
    match error {
        if_core::Error::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::analysis::{imfogram, instantaneous, orthogonality, sum_by_period, summaries};
    #[pymodule_export]
    use crate::decompose::decompose;
    #[pymodule_export]
    use crate::keywords::validate;
    #[pymodule_export]
    use crate::research::{spectrum, verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
