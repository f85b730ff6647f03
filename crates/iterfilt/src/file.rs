//! A record from a file.

use std::path::Path;

use if_core::numerics::map_tasks;
use if_io::{Inspection, Place, Problem, Reading, Repaired, Result, Sampling};

use crate::record::Record;

/// Reads the signals of a file, or of standard input if `path` is `-`. The format is told from the
/// contents.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("gauge.csv");
/// std::fs::write(&path, "t (s);level\n0;1,5\n0,5;1,75\n1;1,25\n").unwrap();
/// let record = iterfilt::read(&path, &Default::default())?;
/// assert_eq!(*record.channels()[0].samples, [1.5, 1.75, 1.25]);
/// assert_eq!(record.step_and_unit(), (0.5, "s"));
/// # Ok::<(), iterfilt::Error>(())
/// ```
///
/// # Errors
/// If the file cannot be read, is damaged, too large or ambiguous, or has gaps that are not to be filled.
pub fn read(path: impl AsRef<Path>, reading: &Reading) -> Result<Record<'static>> {
    let path = path.as_ref();
    reading.validate()?;
    if reading.by.is_some() {
        let fault = "`by` gives several records";
        return Err(Problem::misuse(fault, "leave it out here"));
    }
    let found = if_io::unrepaired(path, reading).and_then(|found| found.repaired(reading));
    finished(found.map_err(|problem| problem.within(Place::Input(input_name(path))))?, path, reading)
}

/// The series of a long table, from [`read_series`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LongTable {
    /// The heading of their ids.
    pub by: String,
    /// In the order in which they first appear: each one's id, and its record or why it has none.
    pub series: Vec<(String, Result<Record<'static>>)>,
    /// What is odd about the file as a whole.
    pub warnings: Vec<Problem>,
}

/// Reads a long table, which has a series for each value of the column `by`. They may be stacked or take turns, and
/// differ in length. A fault in one does not cost the others.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("gauges.csv");
/// std::fs::write(&path, "gauge,t,level\nA,0,1.5\nB,0,7\nA,1,1.75\nB,1,\nA,2,1.25\nB,2,8\n").unwrap();
/// let table = iterfilt::read_series(&path, "gauge", &Default::default())?;
/// assert_eq!(*table.series[0].1.clone()?.channels()[0].samples, [1.5, 1.75, 1.25]);
/// assert!(table.series[1].1.clone().unwrap_err().to_string().starts_with("series \"B\", line 5"));
/// # Ok::<(), iterfilt::Problem>(())
/// ```
///
/// # Errors
/// If the file cannot be read, or its columns are ambiguous.
pub fn read_series(path: impl AsRef<Path>, by: &str, reading: &Reading) -> Result<LongTable> {
    let (path, mut reading) = (path.as_ref(), reading.clone());
    reading.validate()?;
    reading.by = Some(by.into());
    let found = if_io::long_table(path, by, &reading);
    let found = found.map_err(|problem| problem.within(Place::Input(input_name(path))))?;
    let series = map_tasks(true, found.series, |(id, found)| {
        let record = found.and_then(|found| finished(found.repaired(&reading)?, path, &reading));
        (id.clone(), record.map_err(|problem| problem.at([Place::Series(id)])))
    });
    Ok(LongTable { by: found.by, series, warnings: found.warnings })
}

fn finished(mut found: Repaired<'static>, path: &Path, reading: &Reading) -> Result<Record<'static>> {
    found.record.sampling = sampling(found.record.sampling, reading)?;
    found.even.iter_mut().for_each(|(even, _)| even.sampling.clone_from(&found.record.sampling));
    Ok(Record::of(found, None, (&path.display().to_string(), reading)))
}

/// Says what [`read`] understands of a file, and what it would take or why it would refuse.
///
/// # Errors
/// If the file cannot be read, or cannot be split into columns.
pub fn inspect(path: impl AsRef<Path>, reading: &Reading) -> Result<Inspection> {
    let path = path.as_ref();
    reading.validate()?;
    let mut found =
        if_io::inspect(path, reading).map_err(|problem| problem.within(Place::Input(input_name(path))))?;
    found.sampling = sampling(found.sampling, reading)?;
    Ok(found)
}

/// For text that comes a line at a time.
#[cfg(feature = "text")]
pub fn line_reader(reading: &Reading) -> Result<if_io::LineReader> {
    reading.validate()?;
    Ok(if_io::LineReader::new(reading.clone()))
}

/// What to call an input in a message.
pub fn input_name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

pub(crate) fn sampling(stated: Option<Sampling>, reading: &Reading) -> Result<Option<Sampling>> {
    match (reading.rate, reading.time_unit.as_deref(), stated) {
        (Some(rate), unit, _) => Ok(Some(Sampling::new(rate.recip(), unit.unwrap_or("s")))),
        (None, None, stated) => Ok(stated),
        (None, Some(unit), Some(stated)) if ["", "samples", unit].contains(&stated.unit.as_str()) => {
            Ok(Some(Sampling::new(stated.step, unit)))
        }
        (None, Some(_), _) => {
            let fault = "`time_unit` needs `rate=`, or a time column without a unit of its own";
            Err(Problem::misuse(fault, "give one, or leave it out"))
        }
    }
}
