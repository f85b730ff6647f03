//! Live data.

use iterfilt::support::hints::word;
use iterfilt::support::{Timebase, count, on_this_thread, phrase};
use iterfilt::{Due, Job, Lookahead, Problem, ProblemKind, Replay};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Matrix, Vector, rows};
use crate::errors::{exception, with_keywords};
use crate::runtime;
use crate::settings::settings_for;
use crate::signals::Signals;

/// Fewer samples are over in milliseconds, and waking another thread would take a share of that.
const SHORT: usize = 1 << 13;

#[derive(FromPyObject)]
pub enum Method<'py> {
    Report(String),
    Settings(Bound<'py, PyAny>),
}

/// `None` once it has finished.
#[pyclass(module = "iterfilt._native")]
pub struct Stream(Option<iterfilt::Stream>);

fn finished() -> PyErr {
    exception(Problem::new(ProblemKind::BadOption, "the stream has finished", "make a new one"))
}

fn with_advice_on_gaps(problem: Problem) -> Problem {
    let remedy = phrase!["remove it, or make the stream with a history and ", word("fill", "predict")];
    if problem.kind() == ProblemKind::Gap { problem.with_remedy(remedy) } else { problem }
}

fn given<'py>(
    py: Python<'py>,
    samples: usize,
    work: impl FnOnce() -> Result<Due, Problem> + Send,
) -> PyResult<Vector<'py>> {
    let due = if samples < SHORT {
        py.detach(|| on_this_thread(work))
    } else {
        runtime::run_borrowing(py, 0, |_| work())?
    };
    Ok(due.map_err(exception)?.into_values().into_pyarray(py))
}

#[pymethods]
impl Stream {
    #[new]
    fn new(
        data: (Signals, Bound<PyDict>, f64),
        method: Method,
        lookahead: (f64, Option<f64>),
        engine: &str,
        matrix_limit: Option<f64>,
        warn: Bound<PyAny>,
    ) -> PyResult<Self> {
        let ((signals, repairs, rate), (samples, tolerance)) = (data, lookahead);
        let (py, fills, [channels, length]) =
            (warn.py(), repairs.get_item("fill")?.is_some_and(|fill| !fill.is_none()), signals.size());
        let record = (length > 0).then(|| signals.record(py, Some(&repairs), None, 0)).transpose()?;
        for problem in record.iter().flat_map(|record| record.problems()).filter(|_| !signals.is_checked) {
            warn.call1((with_keywords(problem),))?;
        }
        let job = match method {
            Method::Report(path) => Replay::try_open(path).map_err(exception)?.job(),
            Method::Settings(keywords) => {
                Job::replaying(vec![settings_for(&keywords, None, Some(Timebase::of_step(rate.recip())))?])
            }
        };
        let engine = runtime::engine(py, engine, matrix_limit)?;
        let job = job.with_engine(engine);
        let lookahead =
            tolerance.map_or(count("lookahead", samples).map_err(exception)?.into(), Lookahead::Tolerance);
        let record = record.map(iterfilt::Record::into_owned);
        let stream = runtime::run_owning(py, 0, move |_| match &record {
            Some(record) => job.try_open_stream(
                &record.channels().iter().map(|own| &*own.samples).collect::<Vec<_>>(),
                lookahead,
            ),
            None => job.try_open_stream(&vec![&[][..]; channels], lookahead),
        })?;
        Ok(Self(Some(stream.map_err(exception)?.with_fill(fills))))
    }

    #[staticmethod]
    fn from_json(py: Python, text: &str) -> PyResult<Self> {
        let stream = py.detach(|| on_this_thread(|| serde_json::from_str(text)));
        Ok(Self(
            stream.map_err(|error| exception(Problem::new(ProblemKind::Damaged, error.to_string(), "")))?,
        ))
    }

    fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("a stream's state is plain data")
    }

    /// The schedule, the channels, the lookahead and the samples that are pending.
    #[allow(clippy::type_complexity, reason = "Python unpacks it")]
    fn facts(&self) -> PyResult<(Vec<(f64, usize)>, usize, usize, usize)> {
        let stream = self.0.as_ref().ok_or_else(finished)?;
        Ok((stream.schedule().iter().collect(), stream.channels(), stream.lookahead(), stream.pending()))
    }

    fn lookahead_for(&self, tolerance: f64) -> PyResult<usize> {
        self.0.as_ref().ok_or_else(finished)?.lookahead_for(tolerance).map_err(exception)
    }

    fn push<'py>(&mut self, samples: Matrix<'py>) -> PyResult<Vector<'py>> {
        let (stream, channels) = (self.0.as_mut().ok_or_else(finished)?, rows(&samples)?);
        given(samples.py(), channels.iter().map(|own| own.len()).sum(), || {
            stream.push(&channels).map_err(|error| with_advice_on_gaps(error.into()))
        })
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<Vector<'py>> {
        let stream = self.0.take().ok_or_else(finished)?;
        given(py, stream.lookahead(), || Ok(stream.finish()?))
    }
}
