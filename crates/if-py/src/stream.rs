//! Live data.

use if_core::numerics::on_this_thread;
use if_io::sampling::{Moment, Pace};
use iterfilt::{Due, Job, Lookahead, Place, Problem, ProblemKind, Timebase, repairing};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Matrix, Vector, rows};
use crate::errors::{Result, with_keywords};
use crate::keywords::count;
use crate::runtime;
use crate::settings::settings_for;
use crate::signals::{Signals, repairs_of, replayed_at};

/// Fewer samples are over in milliseconds, and waking another thread would take a share of that.
const SHORT: usize = 1 << 13;

/// `None` once it has finished.
#[pyclass(module = "iterfilt._native")]
pub struct Stream(Option<iterfilt::Stream>);

fn finished() -> Problem {
    Problem::misuse("the stream has finished", "make a new one")
}

fn damaged(error: serde_json::Error) -> Problem {
    Problem::new(ProblemKind::Damaged, error.to_string(), "")
}

fn with_advice_on_gaps(problem: Problem) -> Problem {
    let remedy = "remove it, or make the stream with a history and `fill=predict`";
    if problem.kind() == ProblemKind::Gap { problem.with_remedy(remedy) } else { problem }
}

fn given<'py>(
    py: Python<'py>,
    samples: usize,
    work: impl FnOnce() -> iterfilt::Result<Due> + Send,
) -> Result<Vector<'py>> {
    let due = if samples < SHORT {
        py.detach(|| on_this_thread(work))
    } else {
        runtime::run_borrowing(py, 0, |_| work())?
    };
    Ok(due?.into_values().into_pyarray(py))
}

#[pymethods]
impl Stream {
    #[new]
    fn new(
        data: (Signals, Bound<PyDict>, Option<f64>),
        method: (Bound<PyAny>, Option<(f64, String)>),
        lookahead: (f64, Option<f64>),
        engine: &str,
        matrix_limit: Option<f64>,
        warn: Bound<PyAny>,
    ) -> Result<Self> {
        let ((signals, repairs, rate), (samples, tolerance)) = (data, lookahead);
        let (py, reading, [channels, length]) = (warn.py(), repairs_of(&repairs)?, signals.size());
        let record = (length > 0).then(|| signals.record(py, Some(&repairs), None, 0)).transpose()?;
        for problem in record.iter().flat_map(|record| record.warnings()).filter(|_| !signals.is_checked) {
            warn.call1((with_keywords(problem),))?;
        }
        let step = rate.map(f64::recip).or(record.as_ref().map(|own| own.step_and_unit().0)).unwrap_or(1.0);
        let settings = settings_for(&method.0, None, Some(Timebase::of_step(step)))?;
        let job = Job::on(runtime::engine(py, engine, matrix_limit)?, vec![settings]);
        let job = replayed_at(job, method.1, signals.sampling(record.as_ref(), rate))?;
        let lookahead = tolerance.map_or(count("lookahead", samples)?.into(), Lookahead::Tolerance);
        let record = record.map(iterfilt::Record::into_owned);
        let stream = runtime::run_owning(py, 0, move |_| match &record {
            Some(record) => job.stream_after(record, lookahead),
            None => job.open_stream(&vec![&[][..]; channels], lookahead),
        })?;
        Ok(Self(Some(repairing(stream?, &reading))))
    }

    #[staticmethod]
    fn from_json(py: Python, text: &str) -> Result<Self> {
        let stream = py.detach(|| on_this_thread(|| serde_json::from_str(text)));
        Ok(Self(stream.map_err(damaged)?))
    }

    fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("a stream's state is plain data")
    }

    /// The schedule, the channels, the lookahead and the samples that are pending.
    #[allow(clippy::type_complexity, reason = "Python unpacks it")]
    fn facts(&self) -> Result<(Vec<(f64, usize)>, usize, usize, usize)> {
        let stream = self.0.as_ref().ok_or_else(finished)?;
        Ok((stream.schedule().iter().collect(), stream.channels(), stream.lookahead(), stream.pending()))
    }

    fn lookahead_for(&self, tolerance: f64) -> Result<usize> {
        self.0.as_ref().ok_or_else(finished)?.lookahead_for(tolerance).map_err(Into::into)
    }

    fn push<'py>(&mut self, samples: Matrix<'py>, absent: Vec<usize>) -> Result<Vector<'py>> {
        let (stream, channels) = (self.0.as_mut().ok_or_else(finished)?, rows(&samples)?);
        given(samples.py(), channels.iter().map(|own| own.len()).sum(), || {
            stream.push_after(&absent, &channels).map_err(|error| with_advice_on_gaps(error.into()))
        })
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> Result<Vector<'py>> {
        let stream = self.0.take().ok_or_else(finished)?;
        given(py, stream.lookahead(), || Ok(stream.finish()?))
    }
}

/// How many samples are absent before each of these times, and the pace after them as JSON. They are in seconds, from
/// 1970 if they are dates. With no pace, a `history` gives it, or else they do.
#[pyfunction]
pub fn absent_before(
    pace: Option<&str>,
    times: Vec<f64>,
    is_history: bool,
    are_dates: bool,
    has_rate: bool,
    fills: bool,
) -> Result<(Vec<usize>, String)> {
    let moment = |time: f64| if are_dates { Moment::Date([time; 2]) } else { Moment::Number(time) };
    let moments: Vec<Moment> = times.into_iter().map(moment).collect();

    let mut pace = match pace {
        Some(text) => serde_json::from_str(text).map_err(damaged)?,
        None if is_history => Pace::after(&moments),
        None => Pace::learnt_from(&moments),
    };
    let absent = |(index, &now): (usize, &Moment)| {
        pace.absent_before(now, has_rate, fills)
            .map_err(|own| own.after("the time ").at([Place::Index(index)]))
    };
    let absent = moments.iter().enumerate().filter(|_| !is_history).map(absent).collect::<Result<_, _>>()?;
    Ok((absent, serde_json::to_string(&pace).expect("a pace is plain data")))
}
