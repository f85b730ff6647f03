//! Sends each row of a channel to everything that wants it.

use std::borrow::Cow;

use if_core::numerics::zeroed;
use if_io::Holds;
use iterfilt::analysis::{self, EnvelopeSpectrum, Imfogram, MarginalSpectrum, OrderTrack, Selection};
use iterfilt::remarks::row_label;
use iterfilt::report::ChannelReport;
use iterfilt::{CurveRule, Problem, Result, Row, RowSink, StandardErrors, Units};

use super::args::Outputs;
use super::destinations::Table;
use super::outputs::{Gleanings, Sinks};
use crate::plot::{self, Chart, Slices, Trace};
use crate::terminal;

/// Rows' worth of memory that the analytic signal takes.
const ANALYSIS_ROWS: usize = 6;
const DENOISING_ROWS: usize = 4;
const USUAL_IMFS: usize = 24;

pub struct Collector<'s, 'a> {
    sinks: &'s Sinks<'a>,
    channel: usize,
    gleanings: Gleanings,
    kept_rows: Vec<Vec<f64>>,
    orthogonality: Option<Vec<Vec<f64>>>,
    marginal: Option<MarginalSpectrum>,
    envelope_peaks: Vec<Option<f64>>,
    sum: Vec<f64>,
    denoised: Vec<f64>,
    /// The labels of the rows in the sum.
    summed: Vec<String>,
    summed_rows: Vec<usize>,
}

impl<'s, 'a> Collector<'s, 'a> {
    pub fn new(sinks: &'s Sinks<'a>, channel: usize) -> Result<Self> {
        let signal = &sinks.record.even().channels()[channel].samples;
        let Outputs { imfogram, overlap, frequency_axis, .. } = sinks.outputs;
        let empty = |_| Imfogram::new(shown(sinks).len(), plot::WINDOWS).with_overlap(overlap.unwrap_or(0.0));
        let mut gleanings =
            Gleanings { imfogram: imfogram.as_ref().map(empty).transpose()?, ..Gleanings::default() };
        keep_for_plot(sinks, signal, None, &mut gleanings);
        let sum = zeroed(if sinks.selection.is_some() { sinks.record.samples() } else { 0 })?;
        let marginal = || MarginalSpectrum::new(&frequency_axis.edges(signal.len()));
        if sinks.has(Table::Envelopes) {
            let (rate, samples) = (Units::new(sinks.record.step_and_unit()).rate(), signal.len());
            let frequencies: Vec<f64> =
                (0..=samples / 2).map(|bin| bin as f64 * rate / samples as f64).collect();
            sinks.write(Table::Envelopes, channel, "frequency", &frequencies)?;
        }
        Ok(Self {
            sinks,
            channel,
            gleanings,
            kept_rows: Vec::new(),
            orthogonality: None,
            marginal: sinks.has(Table::Marginal).then(marginal).transpose()?,
            envelope_peaks: Vec::new(),
            sum,
            denoised: zeroed(if sinks.has(Table::Denoised) { signal.len() } else { 0 })?,
            summed: Vec::new(),
            summed_rows: Vec::new(),
        })
    }

    /// The rows' worth of memory that one holds at once.
    pub fn rows_held(sinks: &Sinks) -> usize {
        let has_analysis =
            sinks.needs_analysis() || sinks.has(Table::Phases) || sinks.outputs.envelope_spectrum.is_some();
        usize::from(sinks.selection.is_some())
            + usize::from(sinks.has(Table::SumErrors))
            + DENOISING_ROWS * usize::from(sinks.has(Table::Denoised))
            + ANALYSIS_ROWS * usize::from(has_analysis)
            + USUAL_IMFS * usize::from(sinks.outputs.orthogonality)
    }

    /// Adds to the channel's report, and returns what the pictures need.
    pub fn finish(self, report: &mut ChannelReport) -> Gleanings {
        report.orthogonality = self.orthogonality;
        report.imfs.iter_mut().zip(self.envelope_peaks).for_each(|(imf, peak)| imf.envelope_peak = peak);
        report.summed = self.sinks.selection.as_ref().map(|_| self.summed);
        self.gleanings
    }

    fn take_envelope_spectrum(&mut self, index: usize, imf: &[f64], label: &str) -> Result<()> {
        let (spectrum, units) = (EnvelopeSpectrum::of(imf)?, Units::new(self.sinks.record.step_and_unit()));
        self.envelope_peaks.push(spectrum.peak().map(|peak| peak.0 * units.rate()));
        let picture = self.sinks.outputs.envelope_picture();
        self.gleanings.envelopes.extend(picture.map(|_| Chart::of_envelope(index, &spectrum, units)));
        self.sinks.write(Table::Envelopes, self.channel, label, &spectrum.amplitudes)
    }

    fn analyse(&mut self, index: usize, imf: &[f64], label: &str) -> Result<()> {
        let sinks = self.sinks;
        if sinks.outputs.envelope_spectrum.is_some() {
            self.take_envelope_spectrum(index, imf, label)?;
        }
        if let (CurveRule::Guided(guide), Some(_)) = (&sinks.settings.curve_rule, &sinks.outputs.order_plot)
            && let Some(order) = index.checked_sub(sinks.settings.season_periods().len())
        {
            self.gleanings.orders.extend(OrderTrack::of(guide, order, imf)?);
        }
        if sinks.outputs.orthogonality {
            let mut copy = zeroed(imf.len())?;
            copy.copy_from_slice(imf);
            self.kept_rows.push(copy);
        }
        if !sinks.has(Table::Phases) && !sinks.needs_analysis() {
            return Ok(());
        }
        let imf = &forwards(sinks, imf);
        if sinks.has(Table::Phases) {
            self.write_slow(Table::Phases, label, &forwards(sinks, &analysis::phase(imf)?))?;
        }
        if sinks.needs_analysis() {
            let mut local = analysis::instantaneous(imf)?;
            if let Some(imfogram) = &mut self.gleanings.imfogram {
                let mut part = Cow::Borrowed(&local);
                if shown(sinks).len() < imf.len() {
                    let own = part.to_mut();
                    (own.amplitude, own.frequency) =
                        (own.amplitude[shown(sinks)].to_vec(), own.frequency[shown(sinks)].to_vec());
                }
                imfogram.add(&part)?;
            }
            self.marginal.as_mut().map(|marginal| marginal.add(&local)).transpose()?;
            let (step, _) = sinks.record.step_and_unit();
            local.frequency.iter_mut().for_each(|frequency| *frequency /= step);
            self.write_slow(Table::Amplitudes, label, &forwards(sinks, &local.amplitude))?;
            self.write_slow(Table::Frequencies, label, &forwards(sinks, &local.frequency))?;
        }
        Ok(())
    }

    /// For what changes slowly, and is known on the grid if there is one.
    fn write_slow(&self, table: Table, label: &str, even: &[f64]) -> Result<()> {
        let own = self.sinks.record.grid().map(|grid| grid.linearly_at_rows(even));
        self.sinks.write(table, self.channel, label, own.as_deref().unwrap_or(even))
    }

    /// Adds to the denoised signal, and with the trend writes the sum's errors.
    fn assess(&mut self, row: &Row) -> Result<()> {
        let (sinks, Some((index, assessor))) = (self.sinks, row.assessed()) else { return Ok(()) };
        match sinks.outputs.level {
            _ if !sinks.has(Table::Denoised) => {}
            None => assessor.add_denoised(index, row.even().0, &mut self.denoised),
            Some(level) if row.p_value().is_some_and(|p_value| p_value >= level) => {}
            Some(_) => self.denoised.iter_mut().zip(row.even().0).for_each(|(sum, sample)| *sum += sample),
        }
        if row.imf().is_none() && sinks.has(Table::SumErrors) {
            self.write_slow(Table::SumErrors, "sum", &assessor.errors(&self.summed_rows)?.0)?;
        }
        Ok(())
    }

    /// Frees the long buffers, since the collector outlives its channel.
    fn close(&mut self) -> Result<()> {
        if let Some(marginal) = self.marginal.take() {
            let (step, _) = self.sinks.record.step_and_unit();
            let middles: Vec<f64> =
                marginal.edges().windows(2).map(|band| band[0].midpoint(band[1]) / step).collect();
            self.sinks.write(Table::Marginal, self.channel, "frequency", &middles)?;
            self.sinks.write(Table::Marginal, self.channel, "amplitude", marginal.amplitudes())?;
        }
        self.sinks.write(Table::Sum, self.channel, "sum", &std::mem::take(&mut self.sum))?;
        if self.sinks.has(Table::Denoised) {
            let even = std::mem::take(&mut self.denoised);
            let own = self.sinks.record.at_own_times(self.channel, &even, Holds::ALL);
            self.sinks.write(Table::Denoised, self.channel, "denoised", &own.unwrap_or(even))?;
        }
        let name = &self.sinks.record.channels()[self.channel].name;
        match (&self.sinks.selection, &self.summed[..]) {
            (Some(selection), []) if !selection.may_be_empty() => {
                let flag = if matches!(selection, Selection::Periods(_)) {
                    "--periods or --frequencies"
                } else {
                    "--select"
                };
                let remedy = "run without --sum to see the IMFs and their periods";
                return Err(Problem::misuse(format!("{flag} selects no component of {name}"), remedy));
            }
            (Some(Selection::Periods(_)), [only]) if only.ends_with("trend") => {
                terminal::notify(
                    "warning",
                    &format!("no IMF of {name} has such a period, so its sum is the trend"),
                );
            }
            _ => {}
        }
        let rows = std::mem::take(&mut self.kept_rows);
        self.orthogonality =
            self.sinks.outputs.orthogonality.then(|| analysis::orthogonality(&rows)).transpose()?;
        Ok(())
    }
}

/// From the record's order to that of real time, or back.
fn forwards<'r>(sinks: &Sinks, row: &'r [f64]) -> Cow<'r, [f64]> {
    if sinks.record.even().is_backwards() { row.iter().rev().copied().collect() } else { row.into() }
}

fn keep_for_plot(sinks: &Sinks, row: &[f64], errors: Option<&StandardErrors>, gleanings: &mut Gleanings) {
    match sinks.record.shape() {
        _ if sinks.outputs.plot.is_none() => {}
        [] => gleanings.traces.push(Trace::of(row, errors, shown(sinks), sinks.record.even().is_backwards())),
        shape => gleanings.slices.push(Slices::of(row, shape, &sinks.settings.spacing)),
    }
}

/// The samples that the pictures show.
fn shown(sinks: &Sinks) -> std::ops::Range<usize> {
    sinks.view.as_ref().map_or(0..0, |view| view.samples.clone())
}

impl RowSink for Collector<'_, '_> {
    type Error = Problem;

    fn take(&mut self, row: &Row) -> Result<()> {
        let (sinks, samples) = (self.sinks, row.samples());
        let label = row_label(row.imf(), sinks.settings.season_periods().len(), sinks.record.is_log());
        sinks.write(Table::Rows, self.channel, &label, samples)?;
        if let Some(errors) = row.standard_errors() {
            sinks.write(Table::Errors, self.channel, &label, &errors.values)?;
        }
        let (even, errors) = row.even();
        keep_for_plot(sinks, even, errors, &mut self.gleanings);
        if sinks.selection.as_ref().is_some_and(|selection| selection.contains(row.imf(), &row.summary())) {
            self.sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
            self.summed.push(label.clone());
            self.summed_rows.extend(row.assessed().map(|(index, _)| index));
        }
        self.assess(row)?;
        match row.imf() {
            Some(index) => self.analyse(index, even, &label),
            None => self.close(),
        }
    }
}
