//! What is kept of a channel's rows for its report.

use std::sync::Arc;

use if_analysis::Summary;
use if_analysis::support::{Glimpse, NoiseTest, cut_sweep};
use if_core::{Curves, Decomposition, EndReason, Imf, Settings};

use crate::method::Method;
use crate::rows::Row;

pub(crate) struct Findings {
    /// Each with its p-value.
    pub imfs: Vec<(Imf, Option<f64>)>,
    /// Of the IMFs, then the trend.
    pub summaries: Vec<Summary>,
    pub end_reason: EndReason,
    pub curves: Option<Arc<Curves>>,
    pub cut_sweep: Option<[usize; 2]>,
}

/// Takes the rows in their order.
pub(crate) struct Tally<'a> {
    imfs: Vec<(Imf, Option<f64>)>,
    summaries: Vec<Summary>,
    glimpses: Option<Vec<Glimpse>>,
    /// For a signal; a field has none.
    noise: Option<NoiseTest<'a>>,
    shape: &'a [usize],
    spacing: &'a [f64],
}

impl<'a> Tally<'a> {
    pub fn new(signal: &[f64], shape: &'a [usize], settings: &'a Settings, method: Method) -> Self {
        let glimpses = (method.may_cut_sweeps() && shape.is_empty()).then(Vec::new);
        let noise = shape.is_empty().then(|| NoiseTest::new(signal, settings));
        Self { imfs: Vec::new(), summaries: Vec::new(), glimpses, noise, shape, spacing: &settings.spacing }
    }

    /// An IMF, or with `None` the trend.
    pub fn take<'r>(&mut self, imf: Option<Imf>, samples: &'r [f64]) -> Row<'r> {
        let summary = if self.shape.is_empty() {
            Summary::of(samples)
        } else {
            Summary::of_field(samples, self.shape, self.spacing)
        };
        let index = self.imfs.len();
        let p_value = imf.zip(self.noise.as_mut()).map(|(imf, noise)| noise.of(&imf, &summary));
        self.imfs.extend(imf.map(|imf| (imf, p_value)));
        self.summaries.push(summary);
        self.glimpses
            .iter_mut()
            .filter(|_| imf.is_some())
            .for_each(|all| all.push(Glimpse::of(samples, &summary)));
        Row { imf: imf.map(|_| index), samples, summary, p_value }
    }

    pub fn finish(self, end_reason: EndReason, curves: Option<&Arc<Curves>>) -> Findings {
        let cut_sweep = self.glimpses.and_then(|glimpses| cut_sweep(&glimpses));
        Findings {
            imfs: self.imfs,
            summaries: self.summaries,
            end_reason,
            curves: curves.cloned(),
            cut_sweep,
        }
    }

    pub fn of_all(mut self, result: &Decomposition) -> Findings {
        result
            .rows()
            .enumerate()
            .for_each(|(index, row)| _ = self.take(result.imfs().get(index).copied(), row));
        self.finish(result.end_reason(), result.curves())
    }
}
