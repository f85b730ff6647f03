//! From Python's signals to a record.

use std::sync::Arc;

use if_core::numerics::on_this_thread;
use if_io::sampling::{Grid, seconds_in, year_of};
use iterfilt::{Job, Problem, Reading, Record, Samples, Sampling, Timebase};
use numpy::{IntoPyArray, PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Matrix, Vector, rows};
use crate::errors::Result;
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
    pub unit: String,
    calendar: String,
    /// For each channel, or for none: the runs of samples that were filled in when it was read.
    filled: Vec<Vec<(usize, usize)>>,
    /// Of a record whose times are uneven.
    places: Option<PyReadonlyArray1<'py, f64>>,
    /// Whether the caller has given one, which overrules irregular times.
    has_rate: bool,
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
        let unit = if own.seconds.is_some() { record.step_and_unit().1 } else { &self.unit };
        let year = year_of(self.times.as_ref().map_or(&self.calendar, |times| &times.calendar), unit);
        Timebase {
            step: rate.recip(),
            year,
            seconds: own.seconds.or(seconds_in(&self.unit).map(|size| size / rate)),
            ..own
        }
    }

    /// The step by which a replay goes: a clock's if there is one, or else that of this rate.
    pub fn sampling(&self, record: Option<&Record>, rate: Option<f64>) -> Option<Sampling> {
        let measured = record.and_then(Record::sampling).filter(|own| !own.unit.is_empty() || !self.has_rate);
        measured.cloned().or(rate.map(|rate| Sampling::new(rate.recip(), &self.unit)))
    }

    /// A `guide` is resampled with the signals.
    pub fn record<'a>(
        &'a self,
        py: Python,
        repairs: Option<&Bound<PyDict>>,
        guide: Option<&'a [f64]>,
        threads: usize,
    ) -> Result<Record<'a>> {
        let mut reading = repairs.map(repairs_of).transpose()?.unwrap_or_default();
        reading.rate = self.has_rate.then_some(1.0);
        reading.missing.extend(self.is_checked.then(|| "none".into()));
        let samples = Samples::new(rows(&self.channels)?)
            .with_half_precision(&self.halves[..])
            .with_shape(&self.shape[..])
            .with_repairs(reading)
            .with_grid(grid_of(self.places.as_ref())?)
            .with_guide(guide);
        let samples = match &self.times {
            Some(Times { elapsed, origin: Some(origin), .. }) => {
                samples.with_dates(elapsed.as_slice()?, *origin)
            }
            Some(Times { elapsed, is_clock: true, .. }) => samples.with_clock(elapsed.as_slice()?),
            Some(Times { elapsed, .. }) => samples.with_time(elapsed.as_slice()?, ""),
            None => samples,
        };
        let record = match repairs.is_some() || self.times.is_some() || self.places.is_some() {
            true => runtime::run_borrowing(py, threads, |_| samples.check())?,
            // A lone spike is predicted, and a thread of the caller's has no pool for that.
            false => py.detach(|| on_this_thread(|| samples.check())),
        };
        let record = record?;
        Ok(if record.samples() == self.size()[1] { record.with_filled(&self.filled) } else { record })
    }
}

pub fn repairs_of(repairs: &Bound<PyDict>) -> Result<Reading> {
    Given::of(repairs)?.reading()
}

pub fn grid_of(places: Option<&PyReadonlyArray1<f64>>) -> Result<Option<Arc<Grid>>> {
    let refusal = || Problem::setting("the places of the samples", "altered", "those that were found").into();
    places.map(|places| Grid::of_places(places.as_slice()?).map(Arc::new).ok_or_else(refusal)).transpose()
}

/// A replay's masks, at the step `now`. A rate without a unit is in hertz beside a step in seconds, as the command's is.
pub fn replayed_at(job: Job, then: Option<(f64, String)>, mut now: Option<Sampling>) -> Result<Job> {
    let mut then = then.map(|(step, unit)| Sampling::new(step, unit));
    if then.iter().chain(&now).any(|own| own.unit == "s") {
        then.iter_mut()
            .chain(&mut now)
            .filter(|own| own.unit.is_empty() && own.step != 1.0)
            .for_each(|own| own.unit = "s".into());
    }
    job.made_for(Vec::new(), then).at_step(now.as_ref()).map_err(Into::into)
}

/// What changes slowly on a grid, at these places.
#[pyfunction]
pub fn at_places<'py>(even: Matrix<'py>, places: PyReadonlyArray1<f64>) -> Result<Vector<'py>> {
    let (grid, rows) = (grid_of(Some(&places))?.expect("there are places"), rows(&even)?);
    if rows.iter().any(|row| row.len() < grid.times.len()) {
        return Err(Problem::setting("the grid of the result", "altered", "as it was found").into());
    }
    Ok(Vec::from_iter(rows.iter().flat_map(|row| grid.linearly_at_rows(row))).into_pyarray(even.py()))
}
