//! The unit of time in which results are given.

use if_io::Record;

/// The time between samples, and its unit; one sample if the record does not say.
pub fn step_and_unit(record: &Record) -> (f64, &str) {
    record.sampling.as_ref().map_or((1.0, "samples"), |sampling| (sampling.step, &sampling.unit))
}
