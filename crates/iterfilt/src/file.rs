//! A record from a file.

use std::path::Path;

use if_io::Inspection;
use if_record::hints::{any, named};
use if_record::{Place, Problem, ProblemKind, Reading, Result, Sampling, phrase};

use crate::record::{Record, runs_backwards};
use crate::remarks::glitch_warning;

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
pub fn read(path: impl AsRef<Path>, reading: &Reading) -> crate::Result<Record<'static>> {
    Ok(try_read(path, reading)?)
}

/// The same, with any error as data.
///
/// # Errors
/// As [`read`].
pub fn try_read(path: impl AsRef<Path>, reading: &Reading) -> Result<Record<'static>> {
    let path = path.as_ref();
    reading.validate()?;
    let found = if_io::support::unrepaired(path, reading).and_then(|found| found.repaired(reading));
    let mut found = found.map_err(|problem| problem.within(Place::Input(input_name(path))))?;
    let signals = found.channels.iter().filter(|_| !reading.despike && found.shape.is_empty());
    let glitches: Vec<Problem> = signals
        .filter_map(|own| glitch_warning(&own.samples, &|index| vec![Place::sample_of(index + 1, &own.name)]))
        .collect();
    found.change_problems(|problems| problems.extend(glitches));
    found.sampling = sampling(found.sampling, reading)?;
    let is_backwards = found.time.as_ref().is_some_and(|time| runs_backwards(&time.values));
    let source = Some(Box::new((path.display().to_string(), reading.clone())));
    Ok(Record { found, is_backwards, is_log: reading.log, source, noise: None })
}

/// Says what [`read`] understands of a file, and what it would take or why it would refuse.
///
/// # Errors
/// If the file cannot be read, or cannot be split into columns.
pub fn inspect(path: impl AsRef<Path>, reading: &Reading) -> crate::Result<Inspection> {
    Ok(try_inspect(path, reading)?)
}

/// The same, with any error as data.
///
/// # Errors
/// As [`inspect`].
pub fn try_inspect(path: impl AsRef<Path>, reading: &Reading) -> Result<Inspection> {
    let path = path.as_ref();
    reading.validate()?;
    let mut found = if_io::support::inspection(path, reading)
        .map_err(|problem| problem.within(Place::Input(input_name(path))))?;
    found.sampling = sampling(found.sampling, reading)?;
    Ok(found)
}

/// For text that comes a line at a time.
#[cfg(feature = "text")]
pub fn line_reader(reading: &Reading) -> Result<if_io::support::LineReader> {
    reading.validate()?;
    Ok(if_io::support::LineReader::new(reading.clone()))
}

/// What to call an input in a message.
pub fn input_name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

fn sampling(stated: Option<Sampling>, reading: &Reading) -> Result<Option<Sampling>> {
    match (reading.rate, reading.time_unit.as_deref(), stated) {
        (Some(rate), unit, _) => Ok(Some(Sampling::new(rate.recip(), unit.unwrap_or("s")))),
        (None, None, stated) => Ok(stated),
        (None, Some(unit), Some(stated)) if ["", "samples", unit].contains(&stated.unit.as_str()) => {
            Ok(Some(Sampling::new(stated.step, unit)))
        }
        (None, Some(_), _) => {
            let fault = phrase![
                named("time_unit"),
                " needs ",
                any("rate"),
                ", or a time column without a unit of its own"
            ];
            Err(Problem::new(ProblemKind::BadOption, fault, "give one, or leave it out"))
        }
    }
}
