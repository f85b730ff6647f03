//! The open outputs, which are committed together at the end.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use iterfilt::analysis::{Imfogram, OrderTrack, Selection};
use iterfilt::{Problem, Record, Report, Result, RowWriter, Settings, StagedFile, Units};

use super::args::Outputs;
use super::destinations::{Destinations, Figure, Table};
use crate::plot::{self, Canvas, Chart, Slices, Trace, View};

/// Of all channels. The summary of a longer record has no errors unless they are asked for: they would take seconds.
const MOST_SAMPLES_UNASKED: usize = 1 << 21;

/// What the pictures keep of one channel.
#[derive(Default)]
pub struct Gleanings {
    /// Of the signal, then of each row.
    pub traces: Vec<Trace>,
    /// The same for a field.
    pub slices: Vec<Slices>,
    pub imfogram: Option<Imfogram>,
    /// Of each IMF.
    pub envelopes: Vec<Chart>,
    pub orders: Vec<OrderTrack>,
}

/// Each channel's labelled rows of one table.
pub type Kept = Vec<Vec<(String, Vec<f64>)>>;

/// Shared by all channels.
pub struct Sinks<'a> {
    pub record: &'a Record<'a>,
    pub outputs: &'a Outputs,
    pub settings: Settings,
    /// If there is a picture.
    pub view: Option<View<'a>>,
    pub selection: Option<Selection>,
    writers: BTreeMap<Table, Mutex<RowWriter<'a>>>,
    /// In place of those, for one series of a long table.
    pub kept: Option<Mutex<BTreeMap<Table, Kept>>>,
    /// The files but the tables.
    others: Destinations,
}

impl<'a> Sinks<'a> {
    pub fn new(
        mut others: Destinations,
        outputs: &'a Outputs,
        record: &'a Record,
        settings: &Settings,
    ) -> Result<Self> {
        if !others.pictures.is_empty() {
            plot::check_channels(record.channels().len())?;
        }
        let has_view = outputs.plot.is_some() || outputs.imfogram.is_some();
        if !has_view && outputs.zoom.is_some() {
            return Err(Problem::misuse("--zoom is for pictures", "add --plot or --imfogram"));
        }
        let view = has_view.then(|| View::new(record.even(), outputs.zoom.as_deref())).transpose()?;
        let (mut writers, samples) = (BTreeMap::new(), record.even().samples());
        for (table, (file, format)) in std::mem::take(&mut others.tables) {
            let names = record.channels().iter().map(|channel| channel.name.clone()).collect();
            let spectra = |file, length| {
                RowWriter::for_channels(file, format, names, length, None)?.with_sampling(None)
            };
            let writer = match table {
                Table::Marginal => spectra(file, outputs.frequency_axis.edges(samples).len() - 1),
                Table::Envelopes => spectra(file, samples / 2 + 1),
                _ => record.writer(file, format),
            };
            writers.insert(table, writer?.into());
        }
        let (selection, settings) = (outputs.selection(record.step_and_unit()), settings.clone());
        Ok(Self { record, outputs, settings, view, selection, writers, kept: None, others })
    }

    /// Keeps the rows of these tables, and writes nothing.
    pub fn keeping(self, tables: &[Table]) -> Self {
        let empty = |&table| (table, vec![Vec::new(); self.record.channels().len()]);
        Self { kept: Some(Mutex::new(tables.iter().map(empty).collect())), ..self }
    }

    pub fn has(&self, table: Table) -> bool {
        self.writers.contains_key(&table)
            || self.kept.as_ref().is_some_and(|kept| locked(kept).contains_key(&table))
    }

    /// Whether the standard errors are written or drawn, or cost little enough for the summary alone.
    pub fn needs_errors(&self) -> bool {
        let samples = self.record.samples().saturating_mul(self.record.channels().len());
        let Outputs { plot, errors, sum_errors, .. } = self.outputs;
        plot.is_some()
            || errors.is_some()
            || sum_errors.is_some()
            || self.kept.is_none() && samples <= MOST_SAMPLES_UNASKED
    }

    /// Whether any output is made from the IMFs' amplitudes and frequencies.
    pub fn needs_analysis(&self) -> bool {
        let Outputs { imfogram, amplitude, frequency, marginal, .. } = self.outputs;
        [imfogram, amplitude, frequency, marginal].iter().any(|own| own.is_some())
    }

    pub fn write(&self, table: Table, channel: usize, label: &str, row: &[f64]) -> Result<()> {
        let is_sum = matches!(table, Table::Sum | Table::SumErrors | Table::Denoised);
        let label = &format!("{}{label}", if is_sum && self.record.is_log() { "log_" } else { "" });
        if let Some(kept) = &self.kept {
            locked(kept).entry(table).and_modify(|rows| rows[channel].push((label.clone(), row.into())));
        }
        self.writers.get(&table).map_or(Ok(()), |writer| locked(writer).push(channel, label, row))
    }

    /// Commits every file, and says whether one went to standard output.
    pub fn finish(mut self, report: &Report, gleanings: &[Gleanings]) -> Result<bool> {
        let mut files = Vec::new();
        for (table, writer) in std::mem::take(&mut self.writers) {
            files.push(writer.into_inner().unwrap_or_else(PoisonError::into_inner).finish(table.variable())?);
        }
        for (figure, mut file, picture) in std::mem::take(&mut self.others.pictures) {
            file.write(&picture.render(self.drawn(figure, report, gleanings)?)?)?;
            files.push(file);
        }
        if let Some(mut file) = self.others.report {
            file.write(report.json().as_bytes())?;
            files.push(file);
        }
        let is_stdout_taken = files.iter().any(|file| file.destination() == "-");
        StagedFile::commit_all(files).map(|()| is_stdout_taken)
    }

    fn drawn(&self, figure: Figure, report: &Report, gleanings: &[Gleanings]) -> Result<Canvas> {
        let (each, view) =
            (gleanings.iter().zip(&report.channels), || self.view.as_ref().expect("it has a picture"));
        match figure {
            Figure::Components if self.record.shape().is_empty() => {
                plot::rows(view(), &Vec::from_iter(each.map(|(kept, channel)| (&kept.traces[..], channel))))
            }
            Figure::Components => plot::field(
                self.record,
                &Vec::from_iter(each.map(|(kept, channel)| (&kept.slices[..], channel))),
            ),
            Figure::Imfogram => {
                let imfograms = Vec::from_iter(gleanings.iter().flat_map(|kept| &kept.imfogram));
                Ok(plot::imfogram(view(), &imfograms, self.outputs.frequency_axis))
            }
            Figure::Envelopes => plot::charts(
                &Vec::from_iter(each.map(|(kept, channel)| (&*channel.name, &kept.envelopes[..]))),
                110.0,
            ),
            Figure::Orders => {
                let units = Units::new(self.record.step_and_unit());
                let charts =
                    Vec::from_iter(gleanings.iter().map(|kept| [Chart::of_orders(&kept.orders, units)]));
                let named =
                    report.channels.iter().zip(&charts).map(|(channel, own)| (&*channel.name, &own[..]));
                plot::charts(&Vec::from_iter(named), 400.0)
            }
        }
    }
}

fn locked<T>(shared: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
