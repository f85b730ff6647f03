//! Live data.

use iterfilt::support::on_this_thread;
use iterfilt::{Due, Error, Job, Lookahead, Replay, Result};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{Matrix, Vector, rows};
use crate::errors::exception;
use crate::keywords::{Keywords, count, optional_count};
use crate::runtime;
use crate::signals::{Repairs, Signals};

/// Fewer samples are over in milliseconds, and waking another thread would take a share of that.
const SHORT: usize = 1 << 13;

#[derive(FromPyObject)]
#[allow(clippy::large_enum_variant, reason = "there is one, for one call")]
pub enum Method {
    Report(String),
    Settings(Keywords),
}

/// `None` once it has finished.
#[pyclass(module = "iterfilt._native")]
pub struct Stream(Option<iterfilt::Stream>);

fn finished() -> PyErr {
    exception(Error::Usage("the stream has finished; make a new one".into()))
}

fn given<'py>(
    py: Python<'py>,
    samples: usize,
    work: impl FnOnce() -> Result<Due> + Send,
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
        data: (Signals, Repairs, f64),
        method: Method,
        lookahead: (f64, Option<f64>),
        engine: &str,
        matrix_limit: Option<f64>,
        warn: Bound<PyAny>,
    ) -> PyResult<Self> {
        let ((signals, repairs, rate), (samples, tolerance)) = (data, lookahead);
        let (py, fills, [channels, length]) = (warn.py(), repairs.fills(), signals.size());
        let record = (length > 0).then(|| signals.record(py, repairs)).transpose()?;
        for warning in record.iter().flat_map(|record| record.warnings()).filter(|_| !signals.is_checked) {
            warn.call1((warning,))?;
        }
        let job = match method {
            Method::Report(path) => Replay::open(path).map(|replay| replay.job()),
            Method::Settings(keywords) => {
                keywords.settings_for(None, Some(rate.recip())).map(|own| Job::replaying(vec![own]))
            }
        };
        let limit = optional_count("matrix_limit", matrix_limit).map_err(exception)?;
        let engine = if engine == "fft" {
            runtime::fft_engine(py)
        } else {
            iterfilt::engine(engine, limit).map_err(exception)?
        };
        let job = job.map_err(exception)?.with_engine(engine);
        let lookahead =
            tolerance.map_or(count("lookahead", samples).map_err(exception)?.into(), Lookahead::Tolerance);
        let record = record.map(iterfilt::Record::into_owned);
        let stream = runtime::run_owning(py, 0, move |_| match &record {
            Some(record) => job.open_stream(
                &record.channels().iter().map(|own| &*own.samples).collect::<Vec<_>>(),
                lookahead,
            ),
            None => job.open_stream(&vec![&[][..]; channels], lookahead),
        })?;
        Ok(Self(Some(stream.map_err(exception)?.with_fill(fills))))
    }

    #[staticmethod]
    fn from_json(py: Python, text: &str) -> PyResult<Self> {
        let stream = py.detach(|| on_this_thread(|| serde_json::from_str(text)));
        Ok(Self(stream.map_err(|error| exception(Error::Data(error.to_string())))?))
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
        given(samples.py(), channels.iter().map(|own| own.len()).sum(), || Ok(stream.push(&channels)?))
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<Vector<'py>> {
        let stream = self.0.take().ok_or_else(finished)?;
        given(py, stream.lookahead(), || Ok(stream.finish()?))
    }
}
