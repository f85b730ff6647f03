//! Components that are handed over as they are found.

use if_analysis::{Assessor, LEVEL, Summary};
use if_io::sampling::Grid;

use crate::uncertainty::StandardErrors;

/// An IMF or the trend of one channel.
#[derive(Debug)]
pub struct Row<'a> {
    pub(crate) index: usize,
    pub(crate) is_imf: bool,
    pub(crate) samples: &'a [f64],
    pub(crate) summary: Summary,
    pub(crate) p_value: Option<f64>,
    pub(crate) errors: Option<StandardErrors>,
    pub(crate) assessor: Option<&'a Assessor>,
    /// The samples and the errors at the record's own times, if the others are on a grid.
    pub(crate) own: Option<(&'a [f64], Option<StandardErrors>)>,
}

/// Takes one channel's components in [`Run::write_to`](crate::Run::write_to): its IMFs from fast to slow,
/// then its trend.
pub trait RowSink: Send {
    /// What ends the run.
    type Error: From<crate::Error> + Send;

    /// Takes the next component.
    ///
    /// # Errors
    /// As the sink sees fit.
    fn take(&mut self, row: &Row) -> Result<(), Self::Error>;
}

impl<'a> Row<'a> {
    pub(crate) fn at_own_times(self, own: Option<(&'a [f64], &Grid)>) -> Self {
        let own =
            own.map(|(samples, grid)| (samples, self.errors.as_ref().map(|errors| errors.at_rows(grid))));
        Self { own, ..self }
    }

    /// The values and any errors on the grid, for pictures and analysis.
    #[doc(hidden)]
    pub fn even(&self) -> (&'a [f64], Option<&StandardErrors>) {
        (self.samples, self.errors.as_ref())
    }

    /// The IMF's index, from 0; `None` for the trend.
    pub fn imf(&self) -> Option<usize> {
        self.is_imf.then_some(self.index)
    }

    /// The values.
    pub fn samples(&self) -> &'a [f64] {
        self.own.as_ref().map_or(self.samples, |own| own.0)
    }

    /// The mean period in samples, and the amplitude. The report needs them too, so they cost nothing more.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// The chance that noise alone would put as much in this IMF; `None` for the trend and in a field.
    pub fn p_value(&self) -> Option<f64> {
        self.p_value
    }

    /// In a run [with errors](crate::Run::with_errors).
    pub fn standard_errors(&self) -> Option<&StandardErrors> {
        self.own.as_ref().map_or(&self.errors, |own| &own.1).as_ref()
    }

    /// For a signal: the component's place, and what knows the noise of the components so far.
    #[doc(hidden)]
    pub fn assessed(&self) -> Option<(usize, &'a Assessor)> {
        self.assessor.map(|assessor| (self.index, assessor))
    }

    /// Whether it is an IMF with a p-value of 0.05 or more.
    pub fn is_noise(&self) -> bool {
        self.p_value.is_some_and(|p_value| p_value >= LEVEL)
    }
}
