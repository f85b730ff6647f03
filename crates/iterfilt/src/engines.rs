//! Engines by name.

use std::sync::Arc;

use if_core::Engine;
use if_io::Problem;

use crate::Result;

/// The names of the engines in this build, the fastest first.
pub const ENGINES: &[&str] = &[
    #[cfg(feature = "fft")]
    "fft",
    #[cfg(feature = "direct")]
    "direct",
    #[cfg(feature = "matrix")]
    "matrix",
];

/// The engine of this name. `matrix_limit` is the longest period that the matrix engine is to take,
/// if not its usual 2048.
///
/// ```
/// assert_eq!(iterfilt::engine("direct", None)?.name(), "direct");
/// # Ok::<(), iterfilt::Error>(())
/// ```
///
/// # Errors
/// If the name is not among [`ENGINES`].
#[cfg_attr(not(feature = "matrix"), allow(unused_variables))]
pub fn engine(name: &str, matrix_limit: Option<usize>) -> Result<Arc<dyn Engine>> {
    match name {
        #[cfg(feature = "fft")]
        "fft" => Ok(Arc::new(if_fft::FftEngine::new())),
        #[cfg(feature = "direct")]
        "direct" => Ok(Arc::new(if_direct::DirectEngine::new())),
        #[cfg(feature = "matrix")]
        "matrix" => {
            let limit = matrix_limit.unwrap_or(if_matrix::MatrixEngine::DEFAULT_LIMIT);
            Ok(Arc::new(if_matrix::MatrixEngine::new().with_limit(limit)))
        }
        _ if ENGINES.is_empty() => {
            Err(Problem::setting("engine", name, "built in; turn on the cargo feature fft"))
        }
        _ => Err(Problem::setting("engine", name, format!("one of {}", ENGINES.join(", ")))),
    }
}
