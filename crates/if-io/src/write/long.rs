//! A long table as CSV: a line for each sample of each series, with its id, its time and its rows.

use std::io::{self, BufWriter, Write};

use super::StagedFile;
use super::csv::{cell, write_lines};
use super::spool::Spool;
use crate::{Result, TimeColumn};

/// Keeps the rows on disk until it is known which columns there are.
pub struct LongWriter<'a> {
    staged: StagedFile,
    /// Where the next series goes.
    spool: Spool,
    series: Vec<Series<'a>>,
}

struct Series<'a> {
    id: &'a str,
    time: Option<&'a TimeColumn>,
    start: u64,
    samples: usize,
    /// Each channel's labels.
    labels: Vec<Vec<String>>,
}

impl<'a> LongWriter<'a> {
    /// # Errors
    /// If no temporary file can be made beside `staged`.
    pub fn new(staged: StagedFile) -> Result<Self> {
        let spool =
            Spool { file: staged.scratch_file()?, start: 0, samples: 0, rows: 0, channels: vec![Vec::new()] };
        Ok(Self { staged, spool, series: Vec::new() })
    }

    /// Takes each channel's labelled rows, which are equally long.
    ///
    /// # Errors
    /// If the disk is full.
    pub fn push(
        &mut self,
        id: &'a str,
        time: Option<&'a TimeColumn>,
        channels: Vec<Vec<(String, Vec<f64>)>>,
    ) -> Result<()> {
        let Self { spool, staged, series } = self;
        spool.start += 8 * (spool.rows * spool.samples) as u64;
        (spool.rows, spool.samples) = (0, channels.iter().flatten().next().map_or(0, |row| row.1.len()));
        spool.channels[0].clear();
        channels
            .iter()
            .flatten()
            .try_for_each(|row| spool.push(0, "", &row.1))
            .map_err(|cause| staged.failure(cause))?;
        let labels = channels.into_iter().map(|rows| rows.into_iter().map(|row| row.0).collect()).collect();
        series.push(Series { id, time, start: spool.start, samples: spool.samples, labels });
        Ok(())
    }

    /// Completes the file. `by` heads the ids, and `absent` stands for a row that only other series have.
    ///
    /// # Errors
    /// If the disk is full.
    pub fn finish(mut self, by: &str, channels: &[String], absent: &str) -> Result<StagedFile> {
        self.write(by, channels, absent).map_err(|cause| self.staged.failure(cause))?;
        Ok(self.staged)
    }

    fn write(&mut self, by: &str, channels: &[String], absent: &str) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 18, &self.staged.file);
        let most = |channel: usize| {
            self.series.iter().map(|own| &own.labels[channel]).max_by_key(|labels| labels.len())
        };
        let columns: Vec<(usize, &String)> = (0..channels.len())
            .flat_map(|channel| most(channel).into_iter().flatten().map(move |label| (channel, label)))
            .collect();
        let time = self.series.iter().find_map(|own| own.time).map(|time| time.name.clone());
        let heading = |&(channel, label): &(usize, &String)| match channels {
            [_] => label.clone(),
            names => format!("{}_{label}", names[channel]),
        };
        let headings = [by.into()].into_iter().chain(time).chain(columns.iter().map(heading));
        writeln!(
            out,
            "{}",
            headings.map(|heading| cell(&heading).into_owned()).collect::<Vec<_>>().join(",")
        )?;
        for Series { id, time, start, samples, labels } in &self.series {
            let own: Vec<_> = (0..)
                .zip(labels)
                .flat_map(|(channel, all)| all.iter().map(move |label| (channel, label)))
                .collect();
            let places: Vec<_> =
                columns.iter().map(|column| own.iter().position(|own| own == column)).collect();
            (self.spool.start, self.spool.samples) = (*start, *samples);
            write_lines(&mut out, &self.spool, &places, *time, (&format!("{},", cell(id)), absent))?;
        }
        out.flush()
    }
}
