//! Writes rows as they are found.

mod csv;
mod cube;
mod long;
mod mat;
mod npy;
mod own;
mod placing;
mod spool;
mod staged;
#[cfg(feature = "image")]
mod tiff;
#[cfg(feature = "wav")]
mod wav;

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

pub use csv::{cell as csv_cell, push_number};
pub use cube::CubeWriter;
pub use long::LongWriter;
pub use placing::flush_to_disk;
use spool::Spool;
pub use staged::StagedFile;

use crate::error::unwritable;
use crate::sampling::seconds_in;
use crate::{Problem, Record, Result, Sampling, TimeColumn};

/// A format for rows of numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A header, then a line per sample with the time and a column per row.
    Csv,
    /// Float64 of shape (rows, samples), or (channels, rows, samples) for several channels. There,
    /// zeros before a channel's last row make up for fewer rows.
    Npy,
    /// Level 5 MAT: a matrix of rows × samples per channel, and `time` (a `datenum` for dates).
    Mat,
    /// For fields: 32-bit floats, a page for each row, channel after channel. A volume has a page for each slice.
    Tiff,
    /// For signals with a rate in hertz: 32-bit floats, a channel for each row, channel after channel.
    #[cfg(feature = "wav")]
    Wav,
}

impl Format {
    /// By the extension, in any letter case. `-`, for standard output, and a descriptor such as `/dev/stdout` are CSV.
    ///
    /// # Errors
    /// If the extension is of none of these.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            _ if path == "-" => Ok(Self::Csv),
            Some("csv") => Ok(Self::Csv),
            Some("") if staged::descriptor(path).is_some() || path == "/dev/null" => Ok(Self::Csv),
            Some("npy") => Ok(Self::Npy),
            Some("mat") => Ok(Self::Mat),
            #[cfg(feature = "wav")]
            Some("wav") => Ok(Self::Wav),
            Some("tif" | "tiff") => Ok(Self::Tiff),
            _ => Err(Problem::misuse(
                format!("cannot tell the format of {}", path.display()),
                "end it in .csv, .npy, .mat or .wav, or for a field .tif",
            )),
        }
    }
}

/// Takes rows for the channels of a [`Record`], in any order of channels and in O(samples) memory.
///
/// ```
/// use if_io::{Format, RowWriter, StagedFile};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("out.csv");
///
/// let record = if_io::read_bytes(b"t,x\n0,5\n1,7\n2,5\n", &Default::default())?;
/// let mut writer = RowWriter::new(StagedFile::create(&path, &[])?, Format::Csv, &record)?;
/// writer.push(0, "imf1", &[-1.0, 1.0, -1.0])?;
/// writer.push(0, "trend", &[6.0; 3])?;
/// StagedFile::commit_all(vec![writer.finish("IMF")?])?;
/// assert!(std::fs::read_to_string(&path).unwrap().starts_with("t,imf1,trend\n0,-1.0,6.0\n"));
/// # Ok::<(), if_io::Problem>(())
/// ```
pub struct RowWriter<'a> {
    staged: StagedFile,
    format: Format,
    spool: Spool,
    names: Vec<String>,
    time: Option<&'a TimeColumn>,
    /// A field's axes; else the number of samples alone.
    shape: Vec<usize>,
    /// In hertz, for sound.
    rate: u32,
}

impl<'a> RowWriter<'a> {
    /// Writes to `staged`, which must be empty.
    ///
    /// # Errors
    /// If no temporary file can be made beside it.
    pub fn new(staged: StagedFile, format: Format, record: &'a Record) -> Result<Self> {
        let names = record.channels.iter().map(|channel| channel.name.clone()).collect();
        let samples = record.channels.first().map_or(0, |channel| channel.samples.len());
        Self::for_channels(staged, format, names, samples, record.time.as_ref())?
            .with_shape(&record.shape)?
            .with_sampling(record.sampling.as_ref())
    }

    /// As [`new`](Self::new), for channels that are known by their names and their length alone.
    ///
    /// # Errors
    /// If no temporary file can be made, or `time` has not one value per sample.
    #[doc(hidden)]
    pub fn for_channels(
        staged: StagedFile,
        format: Format,
        names: Vec<String>,
        samples: usize,
        time: Option<&'a TimeColumn>,
    ) -> Result<Self> {
        if let Some(times) = time.map(|time| time.values.len()).filter(|&times| times != samples) {
            return Err(Problem::misuse(
                format!("there are {times} times for {samples} samples"),
                "give one each",
            ));
        }
        // The rows of one channel are already laid out as .npy wants them.
        let (file, start) = match (format, names.len()) {
            (Format::Npy, 1) => {
                (staged.file.try_clone().map_err(unwritable(&staged.path))?, npy::HEADER_BYTES as u64)
            }
            _ => (staged.scratch_file()?, 0),
        };
        let spool = Spool { file, start, samples, rows: 0, channels: vec![Vec::new(); names.len()] };
        Ok(Self { staged, format, spool, names, time, shape: vec![samples], rate: 0 })
    }

    /// Gives each row the axes of a field, or with none leaves it a signal. In MAT, the rows then lie along the last axis.
    ///
    /// # Errors
    /// If the format is not for such rows, or the shape does not fit.
    #[doc(hidden)]
    pub fn with_shape(self, shape: &[usize]) -> Result<Self> {
        let refusal = |rule: &str| {
            Err(Problem::misuse(format!("cannot write {}: {rule}", self.staged.path.display()), ""))
        };
        match (self.format, shape.is_empty()) {
            (Format::Tiff, true) => refusal("TIFF is for fields; end it in .csv, .npy or .mat"),
            (_, true) => Ok(self),
            (Format::Csv, false) => {
                refusal("CSV is for signals, and this is a field; end it in .npy, .mat or .tif")
            }
            _ if shape.iter().product::<usize>() != self.spool.samples => {
                refusal("the shape does not fit its components")
            }
            _ => Ok(Self { shape: shape.into(), ..self }),
        }
    }

    /// Gives the rows the even step that sound needs.
    ///
    /// # Errors
    /// If the format is WAV, and the rate is not a whole number of hertz to within a thousandth.
    #[doc(hidden)]
    pub fn with_sampling(self, sampling: Option<&Sampling>) -> Result<Self> {
        let rate = sampling.and_then(|own| Some((own.step * seconds_in(&own.unit)?).recip())).unwrap_or(0.0);
        #[cfg(feature = "wav")]
        if self.format == Format::Wav
            && !((1.0..1e9).contains(&rate.round()) && (rate.round() / rate - 1.0).abs() < 1e-3)
        {
            let fault = format!(
                "cannot write {}: WAV is for even samples at a whole number of hertz",
                self.staged.path.display()
            );
            let remedy = "give `rate=`, or end it in .csv, .npy or .mat";
            return Err(Problem::misuse(fault, remedy));
        }
        Ok(Self { rate: rate.round() as u32, ..self })
    }

    /// Appends a row to a channel, counted from 0. In CSV, `label` heads its column.
    ///
    /// # Errors
    /// If the row does not fit the record, the disk is full, or the format can hold no more.
    pub fn push(&mut self, channel: usize, label: &str, row: &[f64]) -> Result<()> {
        let (channels, samples) = (self.names.len(), self.spool.samples);
        if channel >= channels || row.len() != samples {
            let found = format!("a component of {} samples for channel {channel}", row.len());
            return Err(Problem::misuse(
                format!("{found} does not fit {channels} channel(s) of {samples}"),
                "",
            ));
        }
        let rows = self.spool.channels[channel].len() + 1;
        let fits = match self.format {
            Format::Mat => mat::check_size(rows, samples),
            #[cfg(feature = "wav")]
            Format::Wav => wav::check_size(self.spool.rows + 1, samples, self.rate),
            _ => Ok(()),
        };
        fits.and_then(|()| self.spool.push(channel, label, row)).map_err(|cause| self.staged.failure(cause))
    }

    /// Completes the file, ready to be committed. `variable` names the matrix in a MAT file.
    ///
    /// # Errors
    /// If the disk is full.
    pub fn finish(self, variable: &str) -> Result<StagedFile> {
        self.write(variable).map_err(|cause| self.staged.failure(cause))?;
        Ok(self.staged)
    }

    fn write(&self, variable: &str) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 18, &self.staged.file);
        out.rewind()?;
        match self.format {
            Format::Csv => csv::write(&mut out, &self.spool, &self.names, self.time)?,
            Format::Npy if self.names.len() == 1 => {
                out.write_all(&npy::header(&[&[self.spool.rows], &self.shape[..]].concat()))?
            }
            Format::Npy => npy::write_channels(&mut out, &self.spool, &self.shape)?,
            Format::Mat => mat::write(&mut out, &self.spool, variable, self.time, &self.shape)?,
            #[cfg(feature = "wav")]
            Format::Wav => wav::write(&mut out, &self.spool, self.rate)?,
            #[cfg(feature = "image")]
            Format::Tiff => tiff::write(&mut out, &self.spool, &self.shape)?,
            #[cfg(not(feature = "image"))]
            Format::Tiff => {
                return Err(io::Error::other(
                    "this build cannot write TIFF; turn on the cargo feature image",
                ));
            }
        }
        out.flush()
    }
}
