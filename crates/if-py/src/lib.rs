//! `iterfilt._native`. The package's public face, with its documentation, is in `python/iterfilt`.

mod along;
mod analysis;
mod arrays;
mod decompose;
mod errors;
mod keywords;
mod read;
mod report;
mod research;
mod result;
mod runtime;
mod settings;
mod signals;
mod stream;
mod theory;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::along::{along_labels, decompose_along, timebase};
    #[pymodule_export]
    use crate::analysis::{
        envelope_spectra, imfogram, imfogram_tracks, instantaneous, marginal_spectrum, orthogonality, phases,
        row_summaries,
    };
    #[pymodule_export]
    use crate::decompose::decompose;
    #[pymodule_export]
    use crate::read::{inspect, read, read_series};
    #[pymodule_export]
    use crate::report::{replay_parts, report, schedules_by_name, series_report, write_text, write_wav};
    #[pymodule_export]
    use crate::research::{space_time, spectrum, verify};
    #[pymodule_export]
    use crate::result::{
        Provenance, assess, denoised, figures, order_tracks, pace, percentage, row_labels, summaries,
        summary, unit_in, units,
    };
    #[pymodule_export]
    use crate::settings::{band_shape, settings_json, untracked_json, validate};
    #[pymodule_export]
    use crate::signals::at_places;
    #[pymodule_export]
    use crate::stream::{Stream, absent_before};
    #[pymodule_export]
    use crate::theory::{
        theory_frame_bounds, theory_history, theory_iterates, theory_matrix, theory_shape_quality,
        theory_spectrum, theory_taps,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, and returns its exit status.
    #[pyfunction]
    fn command(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| if_cli::run(arguments))
    }

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::runtime::prepare_for_forks();
        Ok(())
    }
}
