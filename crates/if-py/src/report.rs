//! Reports, written and read.

use std::path::{Path, PathBuf};

use iterfilt::replay::replay_to_json;
use iterfilt::report::long_report;
use iterfilt::{Format, Replay, Report, RowWriter, Sampling, StagedFile};
use pyo3::prelude::*;

use crate::arrays::{Matrix, rows};
use crate::errors::Result;
use crate::result::Lent;
use crate::runtime;

fn report_of(py: Python, channels: &[Lent]) -> Result<Report> {
    let channels = channels.iter().map(Lent::components).collect::<Result<Vec<_>>>()?;
    runtime::run_borrowing(py, 0, |_| Report::of(&channels))?.map_err(Into::into)
}

#[pyfunction]
pub fn report(py: Python, channels: Vec<Lent>) -> Result<String> {
    Ok(report_of(py, &channels)?.json())
}

/// Of the series that were decomposed, and of the reasons why the others were not, each by its id.
#[pyfunction]
pub fn series_report(
    py: Python,
    by: &str,
    series: Vec<(String, Vec<Lent>)>,
    failed: Vec<(String, String)>,
) -> Result<String> {
    let mut reports =
        series.iter().map(|(_, channels)| report_of(py, channels)).collect::<Result<Vec<_>>>()?;
    reports.iter_mut().for_each(|report| _ = report.reading.by.get_or_insert(by.into()));
    let found = series.iter().zip(&reports).map(|((id, _), report)| (&id[..], Ok(report)));
    let lost = failed.iter().map(|(id, reason)| (&id[..], Err(reason.clone())));
    Ok(long_report(by, &found.chain(lost).collect::<Vec<_>>()))
}

/// Whole or not at all, and never over one of the inputs. Another's file is replaced only by `force`.
#[pyfunction]
pub fn write_text(path: PathBuf, text: &str, inputs: Vec<PathBuf>, force: bool) -> Result<()> {
    let mut file = staged(path, &inputs, force)?;
    file.write(text.as_bytes()).and_then(|()| StagedFile::commit_all(vec![file])).map_err(Into::into)
}

/// The same for rows as the channels of a sound.
#[pyfunction]
pub fn write_wav(path: PathBuf, matrix: Matrix, rate: f64, force: bool) -> Result<()> {
    let (rows, sampling) = (rows(&matrix)?, Sampling::new(rate.recip(), "s"));
    let write = || {
        let writer = RowWriter::for_channels(
            staged(path, &[], force)?,
            Format::Wav,
            vec![String::new()],
            rows[0].len(),
            None,
        );
        let mut writer = writer?.with_sampling(Some(&sampling))?;
        rows.iter().try_for_each(|row| writer.push(0, "", row))?;
        StagedFile::commit_all(vec![writer.finish("")?])
    };
    write().map_err(Into::into)
}

fn staged(path: PathBuf, inputs: &[PathBuf], force: bool) -> iterfilt::Result<StagedFile> {
    let file = StagedFile::create(path, &inputs.iter().map(AsRef::as_ref).collect::<Vec<&Path>>())?;
    if force { Ok(file) } else { file.sparing_others() }
}

/// What a report says about repeating its run, checked, as JSON.
#[pyfunction]
pub fn replay_parts(report: &[u8]) -> Result<String> {
    Ok(replay_to_json(&Replay::from_json(report)?).to_string())
}

/// For each channel, the place of its schedule in a replay; `None` if they go by position.
#[pyfunction]
pub fn schedules_by_name(stored: Vec<String>, channels: Vec<String>) -> Result<Option<Vec<usize>>> {
    iterfilt::replay::schedules_by_name(&stored, &Vec::from_iter(channels.iter().map(String::as_str)))
        .map_err(Into::into)
}
