//! One signal's result, which owns all that it needs.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use if_analysis::{Assessor, EnvelopeSpectrum, Instantaneous, OrderTrack, Selection, Summary};
use if_core::numerics::passes::sweep;
use if_core::numerics::{PARALLEL_SAMPLES, map_tasks, zeroed};
use if_core::{CurveRule, Curves, Imf, Settings, StopReason};
use if_io::{Holds, Problem, Result, at_own_times};
use serde::{Deserialize, Serialize};

use crate::findings::{Findings, Tally, summary_of};
use crate::provenance::{Provenance, altered};
use crate::record::{Channel, assessor};
use crate::report::{ChannelReport, Report};
use crate::uncertainty::{Assessment, StandardErrors, Uncertainty, refuse_a_field};

/// A signal as a sum of components, from [`decompose`](crate::decompose): the IMFs from fast to slow, then the trend.
///
/// It displays as the summary that the command prints, and `serde` stores it whole. `R` holds the components.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Parts<R>", bound(deserialize = "R: Deserialize<'de> + AsRef<[f64]>"))]
pub struct Components<R = Vec<f64>> {
    pub(crate) provenance: Arc<Provenance>,
    pub(crate) rows: R,
    pub(crate) on_grid: Option<R>,
    pub(crate) signal: Option<R>,
}

/// What [`Components`] are made of.
#[derive(Debug, Clone, Deserialize)]
pub struct Parts<R> {
    /// What the components cannot tell.
    pub provenance: Arc<Provenance>,
    /// One after another.
    pub rows: R,
    /// The same at the even times at which the filters ran, if the signal's are uneven.
    pub on_grid: Option<R>,
    /// The signal at those times. Without it the sum of the components serves, which differs by round-off.
    pub signal: Option<R>,
}

impl<R: AsRef<[f64]>> TryFrom<Parts<R>> for Components<R> {
    type Error = Problem;

    fn try_from(Parts { provenance, rows, on_grid, signal }: Parts<R>) -> Result<Self> {
        provenance.validate()?;
        let (origin, values) =
            (&provenance.origin, |samples: usize| samples.saturating_mul(provenance.imfs.len() + 1));
        let found = (rows.as_ref().len(), on_grid.as_ref().map(|rows| rows.as_ref().len()));
        let is_signal_whole = signal.iter().all(|own| own.as_ref().len() == origin.points());
        if found != (values(origin.samples), origin.grid.as_ref().map(|grid| values(grid.0)))
            || !is_signal_whole
        {
            return Err(altered());
        }
        Ok(Self { provenance, rows, on_grid, signal })
    }
}

impl<R: AsRef<[f64]>> Components<R> {
    /// The IMFs and then the trend. They sum to the signal, after any repairs.
    #[doc(alias = "components")]
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + DoubleEndedIterator + Clone {
        self.rows.as_ref().chunks_exact(self.provenance.origin.samples)
    }

    /// The components before the trend.
    pub fn imfs(&self) -> impl ExactSizeIterator<Item = &[f64]> + DoubleEndedIterator + Clone {
        self.rows().take(self.details().len())
    }

    /// IMF `index`, from 0. The component after the last IMF is the trend.
    ///
    /// # Panics
    /// If `index` is past the trend.
    pub fn row(&self, index: usize) -> &[f64] {
        self.rows().nth(index).expect("there is such a row")
    }

    /// What the IMFs leave, the signal's mean included.
    pub fn trend(&self) -> &[f64] {
        self.row(self.details().len())
    }

    /// How each IMF was found.
    pub fn details(&self) -> &[Imf] {
        &self.provenance.imfs
    }

    /// The settings, the repairs and all else that the components cannot tell.
    pub fn provenance(&self) -> &Provenance {
        &self.provenance
    }

    /// Without a copy.
    pub fn into_parts(self) -> Parts<R> {
        Parts { provenance: self.provenance, rows: self.rows, on_grid: self.on_grid, signal: self.signal }
    }

    /// The settings that apply the same tracks, masks and steps to another signal.
    pub fn replay(&self) -> Settings {
        self.provenance.replayed()
    }

    /// Each component's amplitude, mean period in samples, kurtosis and any damping ratio.
    pub fn summaries(&self) -> Vec<Summary> {
        let Provenance { origin, settings, imfs, .. } = &*self.provenance;
        let summary = |(index, row)| summary_of(row, index, imfs.get(index).copied(), origin, settings);
        self.even_rows().into_iter().enumerate().map(summary).collect()
    }

    /// The indices of some components.
    pub fn selected(&self, selection: &Selection) -> Vec<usize> {
        selected(selection, &self.summaries())
    }

    /// The sum of some components, to detrend or to keep a band.
    pub fn sum(&self, selection: &Selection) -> Vec<f64> {
        sum_of(self.selected(selection).into_iter().map(|index| self.row(index)), self.trend().len())
    }

    /// A component's amplitude and frequency at each sample, in cycles per sample.
    ///
    /// # Errors
    /// If there is no such component, it is a field's, or memory runs out.
    pub fn instantaneous(&self, index: usize) -> Result<Instantaneous> {
        let (origin, rows) = (&self.provenance.origin, self.even_rows());
        refuse_a_field(&origin.shape, "instantaneous frequency")?;
        let mut found = if_analysis::instantaneous(rows[check_row(index, rows.len())?])?;
        if let Some((_, grid)) = &origin.grid {
            [found.amplitude, found.frequency] =
                [&found.amplitude, &found.frequency].map(|own| grid.linearly_at_rows(own));
        }
        Ok(found)
    }

    /// The spectrum of a component's envelope.
    ///
    /// # Errors
    /// As [`instantaneous`](Self::instantaneous).
    pub fn envelope_spectrum(&self, index: usize) -> Result<EnvelopeSpectrum> {
        let rows = self.even_rows();
        refuse_a_field(&self.provenance.origin.shape, "envelope spectrum")?;
        Ok(EnvelopeSpectrum::of(rows[check_row(index, rows.len())?])?)
    }

    /// Each order's amplitude against the speed. There are none without a [guide](crate::guided).
    ///
    /// # Errors
    /// If memory runs out.
    pub fn order_tracks(&self) -> Result<Vec<OrderTrack>> {
        let settings = &self.provenance.settings;
        let CurveRule::Guided(guide) = &settings.curve_rule else { return Ok(Vec::new()) };
        let rows = self.even_rows().into_iter().skip(settings.season_periods().len()).enumerate();
        Ok(rows
            .map_while(|(index, row)| OrderTrack::of(guide, index, row).transpose())
            .collect::<if_core::Result<_>>()?)
    }

    /// Those of each component, the trend's last.
    ///
    /// # Errors
    /// As [`uncertainty`](Self::uncertainty).
    pub fn standard_errors(&self) -> Result<Vec<StandardErrors>> {
        let uncertainty = self.uncertainty()?;
        (0..self.rows().len()).map(|row| uncertainty.of_row(row)).collect()
    }

    /// The same for one component at a time, or for a sum of components.
    ///
    /// # Errors
    /// If it is a field, or memory runs out.
    pub fn uncertainty(&self) -> Result<Uncertainty> {
        refuse_a_field(&self.provenance.origin.shape, "standard errors")?;
        let grid = self.provenance.origin.grid.as_ref().map(|grid| grid.1.clone());
        Ok(Uncertainty { assessor: self.whole_assessor(true)?, summaries: self.summaries(), grid })
    }

    /// For each IMF, the chance that noise alone would put as much in it.
    ///
    /// # Errors
    /// As [`uncertainty`](Self::uncertainty).
    pub fn p_values(&self) -> Result<Vec<f64>> {
        Ok(self.assess(&[])?.p_values)
    }

    /// The p-values, and the standard errors of the sums of these components, from one model of the noise.
    ///
    /// # Errors
    /// As [`uncertainty`](Self::uncertainty), and if there is no such component.
    pub fn assess(&self, sums: &[Vec<usize>]) -> Result<Assessment> {
        let origin = &self.provenance.origin;
        refuse_a_field(&origin.shape, if sums.is_empty() { "p-values" } else { "standard errors" })?;
        let (assessor, rows) = (self.whole_assessor(!sums.is_empty())?, self.even_rows());
        let (mut errors, is_long) =
            (zeroed(sums.len() * origin.samples)?, origin.points() >= PARALLEL_SAMPLES);
        let write = |(sum, out): (&Vec<usize>, &mut [f64])| {
            sum.iter().try_for_each(|&index| check_row(index, rows.len()).map(drop))?;
            let Some((_, grid)) = &origin.grid else { return Ok(assessor.write_errors(sum, out)) };
            let found = StandardErrors::of(&assessor, sum)?.at_rows(grid);
            out.copy_from_slice(&found.values);
            Ok(found.guessed_ends)
        };
        Ok(Assessment {
            guessed_ends: map_tasks(is_long, sums.iter().zip(errors.chunks_mut(origin.samples)), write)
                .into_iter()
                .collect::<Result<_>>()?,
            errors,
            p_values: map_tasks(is_long, 0..self.details().len(), |index| {
                assessor.p_value(index, rows[index])
            }),
            warnings: crate::uncertainty::caveats(&assessor),
        })
    }

    /// The signal without its noise floor, or without the noise [that was given](crate::Record::with_noise). What stands
    /// above that, in frequency or in time, stays.
    ///
    /// # Errors
    /// As [`uncertainty`](Self::uncertainty).
    pub fn denoised(&self) -> Result<Vec<f64>> {
        Ok(self.denoised_with_warnings()?.0)
    }

    /// The same, with the ways in which the record does not suit the model of its noise.
    ///
    /// # Errors
    /// As [`uncertainty`](Self::uncertainty).
    pub fn denoised_with_warnings(&self) -> Result<(Vec<f64>, Vec<Problem>)> {
        let Provenance { origin, channel, .. } = &*self.provenance;
        refuse_a_field(&origin.shape, "denoised form")?;
        let assessor = self.whole_assessor(false)?;
        let mut values = assessor.denoised(self.even_rows().into_iter())?;
        if let Some((_, grid)) = &origin.grid {
            let own = channel.with_samples(Cow::from(sum_of(self.rows(), origin.samples)));
            values = at_own_times(grid, [&self.even_signal(), &own], &values, Holds::ALL);
        }
        Ok((values, crate::uncertainty::caveats(&assessor)))
    }

    /// Every choice that was made, and each component in a few numbers.
    pub fn report(&self) -> Report {
        Report::new(&self.provenance.origin, &self.provenance.settings, vec![self.figures(true)])
    }

    /// This channel's part of a report. Its relative errors take time.
    pub fn figures(&self, with_errors: bool) -> ChannelReport {
        let Provenance { origin, settings, channel, .. } = &*self.provenance;
        ChannelReport::new(origin, settings, channel, &self.findings(with_errors))
    }

    fn findings(&self, with_errors: bool) -> Findings {
        let Provenance { origin, settings, imfs, end_reason, curves, .. } = &*self.provenance;
        // Without the memory for them, a report lacks p-values or errors.
        let assessor = origin.shape.is_empty().then(|| self.assessor(with_errors).ok());
        let mut tally = Tally::new(assessor.flatten(), origin, settings);
        for (index, row) in self.even_rows().into_iter().enumerate() {
            _ = tally.take(imfs.get(index).copied(), row);
        }
        tally.finish(*end_reason, curves.as_ref())
    }

    fn even_rows(&self) -> Vec<&[f64]> {
        self.on_grid
            .as_ref()
            .unwrap_or(&self.rows)
            .as_ref()
            .chunks_exact(self.provenance.origin.points())
            .collect()
    }

    fn even_signal(&self) -> Channel<'_> {
        let Provenance { origin, channel, on_grid, .. } = &*self.provenance;
        let sum = || sum_of(self.even_rows(), origin.points()).into();
        on_grid
            .as_ref()
            .unwrap_or(channel)
            .with_samples(self.signal.as_ref().map_or_else(sum, |own| own.as_ref().into()))
    }

    /// One that has taken the components that follow a frequency track.
    fn assessor(&self, with_errors: bool) -> if_core::Result<Assessor> {
        let Provenance { settings, curves, noise, .. } = &*self.provenance;
        let followed = &self.even_rows()[..curves.as_deref().map_or(0, Curves::rows)];
        assessor(&self.even_signal(), noise.as_ref(), settings, (curves.as_deref(), followed), with_errors)
    }

    /// One that has taken all components.
    fn whole_assessor(&self, with_errors: bool) -> Result<Assessor> {
        let mut assessor = self.assessor(with_errors)?;
        let fixed = self
            .details()
            .iter()
            .zip(self.even_rows())
            .filter(|own| own.0.stop_reason != StopReason::Followed);
        fixed.for_each(|(imf, row)| assessor.add_imf(imf, row));
        Ok(assessor)
    }
}

impl<R: AsRef<[f64]>> fmt::Display for Components<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let report = self.report();
        f.write_str(report.summary(&report.channels[0], &Problem::to_string).trim_end())
    }
}

/// Of the components with these summaries, the trend's last.
pub(crate) fn selected(selection: &Selection, summaries: &[Summary]) -> Vec<usize> {
    let is_chosen = |&index: &usize| {
        selection.contains((index + 1 < summaries.len()).then_some(index), &summaries[index])
    };
    (0..summaries.len()).filter(is_chosen).collect()
}

pub(crate) fn check_row(index: usize, rows: usize) -> Result<usize> {
    let refusal = || Problem::setting("the component", index, format!("at most {}, the trend", rows - 1));
    (index < rows).then_some(index).ok_or_else(refusal)
}

fn sum_of<'a>(rows: impl IntoIterator<Item = &'a [f64]>, samples: usize) -> Vec<f64> {
    let mut sum = vec![0.0; samples];
    for row in rows {
        sweep(&mut sum, |start, chunk| {
            chunk.iter_mut().zip(&row[start..]).for_each(|(sum, own)| *sum += own)
        });
    }
    sum
}
