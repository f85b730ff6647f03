//! From Python's signals to a record.

use iterfilt::support::{Keywords, Timebase, seconds_in, year_of};
use iterfilt::{Reading, Record, Samples};
use numpy::{PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Matrix, rows};
use crate::errors::exception;
use crate::keywords::Given;
use crate::runtime;

/// The signals, and what is known about them.
#[derive(FromPyObject)]
pub struct Signals<'py> {
    channels: Matrix<'py>,
    halves: Vec<bool>,
    shape: Vec<usize>,
    times: Option<Times<'py>>,
    pub is_complex: bool,
    pub is_checked: bool,
    /// The unit of time that the rate is in, if there are no times to say.
    unit: String,
    calendar: String,
    /// For each channel, or for none: the runs of samples that were filled in when it was read.
    filled: Vec<Vec<(usize, usize)>>,
}

#[derive(FromPyObject)]
struct Times<'py> {
    elapsed: PyReadonlyArray1<'py, f64>,
    is_clock: bool,
    origin: Option<f64>,
    calendar: String,
}

impl Signals<'_> {
    /// The channels, and their length.
    pub fn size(&self) -> [usize; 2] {
        [self.channels.shape()[0], self.channels.shape()[1]]
    }

    /// For periods in the unit of this rate. Durations go by the clock, if there is one.
    pub fn timebase(&self, record: &Record, rate: f64) -> Timebase {
        let own = Timebase::of(record);
        let year = year_of(self.times.as_ref().map_or(&self.calendar, |times| &times.calendar));
        Timebase {
            step: rate.recip(),
            year,
            seconds: own.seconds.or(seconds_in(&self.unit).map(|size| size / rate)),
            ..own
        }
    }

    /// A `guide` is resampled with the signals.
    pub fn record<'a>(
        &'a self,
        py: Python,
        repairs: Option<&Bound<PyDict>>,
        guide: Option<&'a [f64]>,
        threads: usize,
    ) -> PyResult<Record<'a>> {
        let mut samples = Samples::new(rows(&self.channels)?)
            .with_half_precision(&self.halves[..])
            .with_shape(&self.shape[..]);
        if let Some(repairs) = repairs {
            let (reading, missing) = repairs_of(repairs)?;
            let guide = guide.filter(|_| reading.resample);
            samples = samples.with_missing(missing).with_repairs(reading).with_guide(guide);
        }
        let samples = match &self.times {
            Some(Times { elapsed, origin: Some(origin), .. }) => {
                samples.with_dates(elapsed.as_slice()?, *origin)
            }
            Some(Times { elapsed, is_clock: true, .. }) => samples.with_clock(elapsed.as_slice()?),
            Some(Times { elapsed, .. }) => samples.with_time(elapsed.as_slice()?, ""),
            None => samples,
        };
        let record = match repairs {
            Some(_) => runtime::run_borrowing(py, threads, |_| samples.try_check())?,
            None => py.detach(|| samples.try_check()),
        };
        let record = record.map_err(exception)?;
        Ok(if record.samples() == self.size()[1] { record.with_filled(&self.filled) } else { record })
    }
}

/// With the values that mark a gap.
pub fn repairs_of(repairs: &Bound<PyDict>) -> PyResult<(Reading, Vec<f64>)> {
    let mut given = Given::of(repairs)?;
    let missing = given.take("missing", "a list of numbers")?.unwrap_or_default();
    let mut reading = Reading::from_keywords(&given)?;
    // The results of earlier releases lack the key.
    reading.despike_recurring = !given.is_on("spare_recurring")?;
    Ok((reading, missing))
}
