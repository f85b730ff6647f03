//! Sends each row to everything that wants it, and commits all files together at the end.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use if_analysis::{Imfogram, Selection, Summary};
use if_core::support::zeroed;
use if_core::{EndReason, Imf};
use if_io::{Format, Record, RowWriter, StagedFile};

use super::args::Outputs;
use super::report::Report;
use crate::failure::{Failure, Result};
use crate::plot::{self, Picture, Trace};
use crate::sampling::step_and_unit;
use crate::terminal;

/// The files, staged before any work, so that a bad name costs nothing.
pub struct Destinations {
    /// The rows, amplitudes, frequencies and sum.
    tables: Vec<Option<(StagedFile, Format)>>,
    plot: Option<(StagedFile, Picture)>,
    imfogram: Option<(StagedFile, Picture)>,
    report: Option<StagedFile>,
}

/// Positions in [`Destinations::tables`], and their variables in a MAT file.
const ROWS: usize = 0;
const AMPLITUDES: usize = 1;
const FREQUENCIES: usize = 2;
const SUM: usize = 3;
const VARIABLES: [&str; 4] = ["IMF", "amplitude", "frequency", "total"];

impl Destinations {
    pub fn stage(outputs: &Outputs, inputs: &[&Path]) -> Result<Self> {
        let mut taken: Vec<PathBuf> = Vec::new();
        let mut stage = |path: &Path| {
            let file = StagedFile::create(path, inputs)?;
            if taken.iter().any(|other| other == file.destination()) {
                return Err(Failure::Usage(format!(
                    "{} is named for two outputs; give each its own file",
                    path.display()
                )));
            }
            taken.push(file.destination().into());
            Ok(file)
        };
        let mut table = |path: &Path| {
            Ok::<_, Failure>((Format::of(path)?, stage(path)?)).map(|(format, file)| (file, format))
        };
        let tables = [&outputs.output, &outputs.amplitude, &outputs.frequency, &outputs.sum];
        let tables = tables
            .into_iter()
            .map(|path| path.as_deref().map(&mut table).transpose())
            .collect::<Result<_>>()?;
        let mut picture = |path: &Path| Picture::of(path).and_then(|picture| Ok((stage(path)?, picture)));
        Ok(Self {
            tables,
            plot: outputs.plot.as_deref().map(&mut picture).transpose()?,
            imfogram: outputs.imfogram.as_deref().map(&mut picture).transpose()?,
            report: outputs.report.as_deref().map(stage).transpose()?,
        })
    }
}

/// Shared by all channels.
pub struct Sinks<'a> {
    record: &'a Record,
    writers: Vec<Option<Mutex<RowWriter<'a>>>>,
    plot: Option<(StagedFile, Picture)>,
    imfogram: Option<(StagedFile, Picture)>,
    report: Option<StagedFile>,
    selection: Option<Selection>,
    orthogonality: bool,
}

impl<'a> Sinks<'a> {
    pub fn new(destinations: Destinations, outputs: &Outputs, record: &'a Record) -> Result<Self> {
        let Destinations { tables, plot, imfogram, report } = destinations;
        if plot.is_some() || imfogram.is_some() {
            plot::check_channels(record.channels.len())?;
        }
        let writer = |(file, format)| RowWriter::new(file, format, record).map(Mutex::new);
        let writers =
            tables.into_iter().map(|table| table.map(writer).transpose()).collect::<if_io::Result<_>>()?;
        let (step, _) = step_and_unit(record);
        let by_period =
            outputs.periods.as_ref().map(|band| Selection::Periods(band.start() / step..=band.end() / step));
        Ok(Self {
            record,
            writers,
            plot,
            imfogram,
            report,
            selection: outputs.select.clone().or(by_period),
            orthogonality: outputs.orthogonality,
        })
    }

    pub fn collector(&self, channel: usize) -> Result<Collector<'_, 'a>> {
        let signal = &self.record.channels[channel].samples;
        Ok(Collector {
            sinks: self,
            channel,
            imfs: Vec::new(),
            summaries: Vec::new(),
            traces: self.plot.iter().map(|_| Trace::of(signal)).collect(),
            imfogram: self.imfogram.as_ref().map(|_| Imfogram::new(signal.len(), plot::WINDOWS)),
            kept_rows: Vec::new(),
            sum: zeroed(if self.selection.is_some() { signal.len() } else { 0 })?,
            summed: Vec::new(),
        })
    }

    /// Commits every file, and says whether one went to standard output.
    pub fn finish(self, report: &Report, results: &[ChannelResult]) -> Result<bool> {
        let mut files = Vec::new();
        for (writer, variable) in self.writers.into_iter().zip(VARIABLES) {
            let writer = writer.map(|writer| writer.into_inner().unwrap_or_else(PoisonError::into_inner));
            files.extend(writer.map(|writer| writer.finish(variable)).transpose()?);
        }
        let mut add = |mut file: StagedFile, bytes: Vec<u8>| file.write(&bytes).map(|()| files.push(file));
        if let Some((file, picture)) = self.plot {
            let columns: Vec<_> =
                results.iter().map(|result| (&result.traces[..], &result.summaries[..])).collect();
            add(file, picture.render(plot::rows(self.record, &columns)?)?)?;
        }
        if let Some((file, picture)) = self.imfogram {
            let imfograms: Vec<_> = results.iter().filter_map(|result| result.imfogram.as_ref()).collect();
            add(file, picture.render(plot::imfogram(self.record, &imfograms)?)?)?;
        }
        if let Some(file) = self.report {
            add(file, report.json().into_bytes())?;
        }
        let is_stdout_taken = files.iter().any(|file| file.destination() == "-");
        StagedFile::commit_all(files)?;
        Ok(is_stdout_taken)
    }

    fn write(&self, table: usize, channel: usize, label: &str, row: &[f64]) -> Result<()> {
        let Some(writer) = &self.writers[table] else { return Ok(()) };
        Ok(writer.lock().unwrap_or_else(PoisonError::into_inner).push(channel, label, row)?)
    }
}

/// What is kept of one channel.
pub struct ChannelResult {
    pub imfs: Vec<Imf>,
    /// Of the IMFs, then the trend.
    pub summaries: Vec<Summary>,
    pub end_reason: EndReason,
    pub orthogonality: Option<Vec<Vec<f64>>>,
    /// The labels of the rows in the sum, if there is one.
    pub summed: Option<Vec<String>>,
    traces: Vec<Trace>,
    imfogram: Option<Imfogram>,
}

/// Takes one channel's rows as they come.
pub struct Collector<'s, 'a> {
    sinks: &'s Sinks<'a>,
    channel: usize,
    imfs: Vec<Imf>,
    summaries: Vec<Summary>,
    traces: Vec<Trace>,
    imfogram: Option<Imfogram>,
    kept_rows: Vec<Vec<f64>>,
    sum: Vec<f64>,
    summed: Vec<String>,
}

impl Collector<'_, '_> {
    pub fn add_imf(&mut self, row: &[f64], imf: Imf) -> Result<()> {
        let (sinks, label) = (self.sinks, format!("imf{}", self.imfs.len() + 1));
        self.add_row(row, Some(self.imfs.len()), &label)?;
        self.imfs.push(imf);
        if sinks.orthogonality {
            let mut copy = zeroed(row.len())?;
            copy.copy_from_slice(row);
            self.kept_rows.push(copy);
        }
        if self.imfogram.is_some()
            || sinks.writers[AMPLITUDES].is_some()
            || sinks.writers[FREQUENCIES].is_some()
        {
            let mut local = if_analysis::instantaneous(row)?;
            self.imfogram.as_mut().map(|imfogram| imfogram.add(&local)).transpose()?;
            let (step, _) = step_and_unit(sinks.record);
            local.frequency.iter_mut().for_each(|frequency| *frequency /= step);
            sinks.write(AMPLITUDES, self.channel, &label, &local.amplitude)?;
            sinks.write(FREQUENCIES, self.channel, &label, &local.frequency)?;
        }
        Ok(())
    }

    pub fn finish(mut self, trend: &[f64], end_reason: EndReason) -> Result<ChannelResult> {
        self.add_row(trend, None, "trend")?;
        self.sinks.write(SUM, self.channel, "sum", &self.sum)?;
        let summed = self.sinks.selection.as_ref().map(|_| self.summed);
        if summed.as_ref().is_some_and(Vec::is_empty) {
            let name = &self.sinks.record.channels[self.channel].name;
            terminal::notify("warning", &format!("no row of {name} is selected, so its sum is zero"));
        }
        let orthogonality =
            self.sinks.orthogonality.then(|| if_analysis::orthogonality(&self.kept_rows)).transpose()?;
        Ok(ChannelResult {
            imfs: self.imfs,
            summaries: self.summaries,
            end_reason,
            orthogonality,
            summed,
            traces: self.traces,
            imfogram: self.imfogram,
        })
    }

    /// `index` is `None` for the trend.
    fn add_row(&mut self, row: &[f64], index: Option<usize>, label: &str) -> Result<()> {
        let (written, summary) =
            rayon::join(|| self.sinks.write(ROWS, self.channel, label, row), || Summary::of(row));
        written?;
        self.summaries.push(summary);
        self.traces.extend(self.sinks.plot.iter().map(|_| Trace::of(row)));
        if self.sinks.selection.as_ref().is_some_and(|selection| selection.contains(index, &summary)) {
            self.sum.iter_mut().zip(row).for_each(|(sum, sample)| *sum += sample);
            self.summed.push(label.into());
        }
        Ok(())
    }
}
