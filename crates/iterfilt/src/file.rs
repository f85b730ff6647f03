//! A record from a file.

use std::path::Path;

use if_io::{Inspection, Sampling};

use crate::reading::Reading;
use crate::record::{Channel, Record, runs_backwards};
use crate::remarks::glitch_warning;
use crate::{Error, Result};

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
    let mut found = if_io::read(path, &reading.for_reader())
        .map_err(|error| Error::from(error).about(&input_name(path)))?;
    for channel in found.channels.iter().filter(|_| !reading.despike && found.shape.is_empty()) {
        let name: String = channel.name.chars().take(60).collect();
        let locate = |index: usize| format!("sample {} (from 1) of {name:?}", index + 1);
        found.warnings.extend(glitch_warning(&channel.samples, &locate));
    }
    if !found.shape.is_empty() && reading.rate.is_some() {
        return Err(Error::Usage("--rate is for signals; for a field, give --spacing".into()));
    }
    let channel = |if_io::Channel { name, number, samples, filled, spikes, jumps, .. }| Channel {
        name,
        number,
        samples: samples.into(),
        filled,
        spikes,
        jumps,
    };
    Ok(Record {
        channels: found.channels.into_iter().map(channel).collect(),
        guide: found.guide.map(|guide| guide.samples),
        is_backwards: found.time.as_ref().is_some_and(|time| runs_backwards(&time.values)),
        shape: found.shape,
        time: found.time,
        sampling: sampling(found.sampling, reading)?,
        warnings: found.warnings,
        source: Some(Box::new((path.display().to_string(), reading.clone()))),
    })
}

/// Says what [`read`] understands of a file, and what it would take or why it would refuse.
///
/// # Errors
/// If the file cannot be read, or cannot be split into columns.
pub fn inspect(path: impl AsRef<Path>, reading: &Reading) -> Result<Inspection> {
    reading.validate()?;
    let mut found = if_io::inspect(&path, &reading.for_reader())
        .map_err(|error| Error::from(error).about(&input_name(path.as_ref())))?;
    found.sampling = sampling(found.sampling, reading)?;
    Ok(found)
}

/// For text that comes a line at a time.
#[cfg(feature = "text")]
pub fn line_reader(reading: &Reading) -> Result<if_io::support::LineReader> {
    reading.validate()?;
    Ok(if_io::support::LineReader::new(reading.for_reader()))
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
            Err(Error::Usage("--time-unit needs --rate, or a time column without a unit of its own".into()))
        }
    }
}
