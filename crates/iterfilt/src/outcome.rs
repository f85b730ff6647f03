//! What a job gives.

use std::sync::Arc;

use if_core::Decomposition;
use if_io::{Problem, Result};

use crate::components::Components;
use crate::provenance::Provenance;
use crate::report::Report;
use crate::uncertainty::{StandardErrors, Uncertainty};

/// Every channel's components, from [`Run::collect`](crate::Run::collect).
#[derive(Debug, Clone)]
pub struct Outcome {
    pub(crate) provenances: Vec<Arc<Provenance>>,
    pub(crate) channels: Vec<Decomposition>,
    /// The same on the grid, if the record's times are uneven. Otherwise empty.
    pub(crate) on_grid: Vec<Decomposition>,
    /// As the filters saw them, if they were kept.
    pub(crate) signals: Vec<Vec<f64>>,
    pub(crate) with_errors: bool,
}

impl Outcome {
    /// Each channel's components, and how they were found.
    pub fn channels(&self) -> &[Decomposition] {
        &self.channels
    }

    /// The same, without a copy.
    pub fn into_channels(self) -> Vec<Decomposition> {
        self.channels
    }

    /// One channel's whole result.
    ///
    /// # Errors
    /// If there is no such channel.
    pub fn components(&self, channel: usize) -> Result<Components<&[f64]>> {
        let refusal = || Problem::setting("the channel", channel, format!("under {}", self.channels.len()));
        let rows = self.channels.get(channel).ok_or_else(refusal)?.values();
        let on_grid = self.on_grid.get(channel).map(Decomposition::values);
        Ok(Components {
            provenance: self.provenances[channel].clone(),
            rows,
            on_grid,
            signal: self.signals.get(channel).map(Vec::as_slice),
        })
    }

    /// Each channel's, without a copy.
    pub fn into_components(self) -> Vec<Components> {
        let mut on_grid = self.on_grid.into_iter().map(Decomposition::into_values);
        let mut signals = self.signals.into_iter();
        let whole = |(provenance, rows): (_, Decomposition)| Components {
            provenance,
            rows: rows.into_values(),
            on_grid: on_grid.next(),
            signal: signals.next(),
        };
        self.provenances.into_iter().zip(self.channels).map(whole).collect()
    }

    /// Every choice that was made, and each component in a few numbers.
    pub fn report(&self) -> Report {
        let channels =
            (0..).map_while(|channel| Some(self.components(channel).ok()?.figures(self.with_errors)));
        Report::new(&self.provenances[0].origin, &self.provenances[0].settings, channels.collect())
    }

    /// A channel's [`Components::standard_errors`].
    ///
    /// # Errors
    /// As that, and if there is no such channel.
    pub fn standard_errors(&self, channel: usize) -> Result<Vec<StandardErrors>> {
        self.components(channel)?.standard_errors()
    }

    /// A channel's [`Components::uncertainty`].
    ///
    /// # Errors
    /// As that, and if there is no such channel.
    pub fn uncertainty(&self, channel: usize) -> Result<Uncertainty> {
        self.components(channel)?.uncertainty()
    }

    /// A channel's [`Components::denoised`].
    ///
    /// # Errors
    /// As that, and if there is no such channel.
    pub fn denoised(&self, channel: usize) -> Result<Vec<f64>> {
        self.components(channel)?.denoised()
    }
}
