//! Rows that are handed over as they are found.

use std::sync::OnceLock;

use if_analysis::Summary;
use if_core::support::{PARALLEL_SAMPLES, map_tasks};

/// An IMF or the trend of one channel.
#[derive(Debug)]
pub struct Row<'a> {
    imf: Option<usize>,
    samples: &'a [f64],
    summary: OnceLock<Summary>,
}

/// Takes one channel's rows in [`Run::stream`](crate::Run::stream): its IMFs from fast to slow,
/// then its trend.
pub trait RowSink: Send {
    /// What ends the run.
    type Error: From<crate::Error> + Send;

    /// Takes the next row.
    ///
    /// # Errors
    /// As the sink sees fit.
    fn take(&mut self, row: &Row) -> Result<(), Self::Error>;
}

impl<'a> Row<'a> {
    /// The IMF's index, from 0; `None` for the trend.
    pub fn imf(&self) -> Option<usize> {
        self.imf
    }

    /// The values.
    pub fn samples(&self) -> &'a [f64] {
        self.samples
    }

    /// The mean period in samples, and the amplitude. The report needs them too, so they cost nothing more.
    pub fn summary(&self) -> Summary {
        *self.summary.get_or_init(|| Summary::of(self.samples))
    }
}

/// Summarises the row while `sink` is busy with it.
pub(crate) fn hand_over<S: RowSink>(
    sink: &mut S,
    imf: Option<usize>,
    samples: &[f64],
) -> Result<Summary, S::Error> {
    let row = Row { imf, samples, summary: OnceLock::new() };
    let outcomes = map_tasks(samples.len() >= PARALLEL_SAMPLES, [Some(sink), None], |sink| match sink {
        Some(sink) => sink.take(&row).map(|()| None),
        None => Ok(Some(row.summary())),
    });
    outcomes.into_iter().try_for_each(|outcome| outcome.map(drop))?;
    Ok(row.summary())
}
