//! What is kept of a channel's components for its report.

use std::ops::RangeInclusive;
use std::sync::Arc;

use if_analysis::{Assessor, Glimpse, Summary, cut_sweep};
use if_core::{Curves, EndReason, Imf, Result, Settings, StopReason};
use if_io::Problem;

use crate::provenance::Origin;
use crate::rows::Row;
use crate::uncertainty::{StandardErrors, caveats};

pub(crate) struct Findings {
    /// Each with its p-value.
    pub imfs: Vec<(Imf, Option<f64>)>,
    /// Of the IMFs, then the trend.
    pub rows: Vec<Figures>,
    pub end_reason: EndReason,
    pub curves: Option<Arc<Curves>>,
    pub cut_sweep: Option<[usize; 2]>,
    pub warnings: Vec<Problem>,
}

/// Of component `index`, which is an IMF or with `None` the trend.
pub(crate) fn summary_of(
    row: &[f64],
    index: usize,
    imf: Option<Imf>,
    origin: &Origin,
    settings: &Settings,
) -> Summary {
    let mut summary = match &origin.shape[..] {
        [] if origin.is_backwards && origin.grid.is_none() => {
            Summary::of(&row.iter().rev().copied().collect::<Vec<_>>())
        }
        [] => Summary::of(row),
        shape => Summary::of_field(row, shape, &settings.spacing),
    };
    // A shape may cross zero many times in its period, and spikes count as faster than any wave.
    let of_spikes = imf.filter(|imf| imf.stop_reason == StopReason::Spike).map(|_| 2.0);
    if let period @ Some(_) = of_spikes.or(settings.season_periods().get(index).copied()) {
        (summary.mean_period, summary.damping_ratio) = (period, None);
    }
    summary
}

/// A component in a few numbers.
pub(crate) struct Figures {
    pub summary: Summary,
    /// In samples.
    pub periods: Option<RangeInclusive<f64>>,
    pub relative_error: Option<f64>,
}

/// Takes the components in their order.
pub(crate) struct Tally<'a> {
    imfs: Vec<(Imf, Option<f64>)>,
    rows: Vec<Figures>,
    glimpses: Option<Vec<Glimpse>>,
    /// For a signal; a field has none.
    assessor: Option<Assessor>,
    origin: &'a Origin,
    settings: &'a Settings,
}

impl<'a> Tally<'a> {
    pub fn new(assessor: Option<Assessor>, origin: &'a Origin, settings: &'a Settings) -> Self {
        let glimpses = origin.may_cut_sweeps(settings).then(Vec::new);
        Self { imfs: Vec::new(), rows: Vec::new(), glimpses, assessor, origin, settings }
    }

    /// An IMF, or with `None` the trend. The component is counted even if there is no memory for its errors.
    pub fn take<'r>(&'r mut self, imf: Option<Imf>, samples: &'r [f64]) -> Result<Row<'r>> {
        let summary = summary_of(samples, self.imfs.len(), imf, self.origin, self.settings);
        if let Some((assessor, imf)) = self.assessor.as_mut().zip(imf)
            && imf.stop_reason != StopReason::Followed
        {
            assessor.add_imf(&imf, samples);
        }
        let (index, assessor) = (self.imfs.len(), self.assessor.as_ref());
        let p_value = imf.and(assessor).map(|assessor| assessor.p_value(index, samples));
        let errors =
            assessor.filter(|own| own.has_errors()).map(|own| StandardErrors::of(own, &[index])).transpose();
        self.imfs.extend(imf.map(|imf| (imf, p_value)));
        self.rows.push(Figures {
            summary,
            periods: assessor.and_then(|assessor| assessor.periods(index)),
            relative_error: errors
                .iter()
                .flatten()
                .map(|own| own.root_mean_square() / summary.amplitude * 2f64.sqrt())
                .find(|ratio| ratio.is_finite()),
        });
        self.glimpses
            .iter_mut()
            .filter(|_| imf.is_some())
            .for_each(|all| all.push(Glimpse::of(samples, &summary)));
        Ok(Row {
            index,
            is_imf: imf.is_some(),
            samples,
            summary,
            p_value,
            errors: errors?,
            assessor,
            own: None,
        })
    }

    pub fn finish(self, end_reason: EndReason, curves: Option<&Arc<Curves>>) -> Findings {
        Findings {
            cut_sweep: self.glimpses.filter(|_| curves.is_none()).and_then(|glimpses| cut_sweep(&glimpses)),
            warnings: self.assessor.as_ref().map_or(Vec::new(), caveats),
            imfs: self.imfs,
            rows: self.rows,
            end_reason,
            curves: curves.cloned(),
        }
    }
}
