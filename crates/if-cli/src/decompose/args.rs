//! The flags of `iterfilt decompose`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use iterfilt::analysis::{FrequencyAxis, Selection};

use crate::flags::{Method, Reading, Running, first_given};
use crate::plot::Picture;

const EXAMPLES: &str = "\
Examples:
  iterfilt decompose data.csv -o imfs.csv --plot imfs.png
  iterfilt decompose tide.csv --column 'Verified (ft)' --imfogram tide.svg
  iterfilt decompose co2.txt --column 4 --missing -99.99 --fill predict
  iterfilt decompose log.csv --resample --despike --jumps --denoised clean.csv
  iterfilt decompose sea.csv -o rows.csv --errors errors.csv --noise calm.csv
  iterfilt decompose eeg.edf --column all --joint -o imfs.mat
  iterfilt decompose call.wav --preset adaptive --imfogram call.png
  iterfilt decompose call.wav --range 2.5..3 --sum low.wav --frequencies 0,800
  iterfilt decompose bearing.npy --rate 12000 --envelope-spectrum envelope.png
  iterfilt decompose run.csv --guide rpm --orders 1,2,3 --order-plot orders.png
  iterfilt decompose era5.nc --column t2m --slice latitude~48.2,longitude~16.4
  iterfilt decompose load.csv --seasons day,week -o rows.csv
  iterfilt decompose sales.csv --by store --seasons year --log -o rows.csv
  iterfilt decompose sst.nc --column sst --seasons year -o rows.npy
  iterfilt decompose map.npy --field --boundary predict,periodic --plot map.png
  iterfilt decompose a.csv --preset paper --report a.json
  iterfilt decompose b.csv --replay a.json -o b.npy";

/// Split the signal in a file into IMFs and a trend.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    #[arg(help = format!("{}, also in gzip or zip; - is standard input", if_io::format_names().join(", ")))]
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
    /// Decompose every cell of a NetCDF or HDF5 cube along this axis, to .npy [default: its time]
    #[arg(long, value_name = "NAME|NUMBER", conflicts_with_all = ["by", "field", "wrapped", "resample", "guide", "joint"])]
    pub along: Option<String>,
    /// With --field, whose first axis is time: split by turns in space and in time (MdMvFIF), to --output
    #[arg(long, requires = "field", requires = "output", conflicts_with = "replay")]
    pub space_time: bool,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub method: Method,
    #[command(flatten)]
    pub running: Running,
}

#[derive(clap::Args)]
pub struct Outputs {
    /// The IMFs, then the trend: .csv, .npy, .mat or .wav, or for a field .tif; - is CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The standard error of each sample of each component, in the formats of --output
    #[arg(long, value_name = "OUT")]
    pub errors: Option<PathBuf>,
    /// Every setting, mask and step count, as JSON
    #[arg(long, value_name = "OUT.json")]
    pub report: Option<PathBuf>,
    /// A picture of the signal, the IMFs and the trend: .png or .svg
    #[arg(long, value_name = "OUT")]
    pub plot: Option<PathBuf>,
    /// The time-frequency picture: .png or .svg
    #[arg(long, value_name = "OUT")]
    pub imfogram: Option<PathBuf>,
    /// The share of its length that each window of --imfogram has in common with the next, from 0 to 0.99
    #[arg(long, value_name = "SHARE", requires = "imfogram")]
    pub overlap: Option<f64>,
    /// Draw only this stretch of time, as the axis counts it: 2.5..3, or 2024-01..2024-03-15
    #[arg(long, value_name = "FROM..TO", allow_hyphen_values = true)]
    pub zoom: Option<String>,
    /// Of --imfogram and --marginal
    #[arg(long, value_name = "AXIS", default_value = "log", value_parser = PossibleValuesParser::new(["log", "linear"]).try_map(|word| word.parse::<FrequencyAxis>()))]
    pub frequency_axis: FrequencyAxis,
    /// Each IMF's instantaneous amplitude, in the formats of --output
    #[arg(long, value_name = "OUT")]
    pub amplitude: Option<PathBuf>,
    /// Each IMF's instantaneous frequency, in cycles per unit of time
    #[arg(long, value_name = "OUT")]
    pub frequency: Option<PathBuf>,
    /// Each IMF's instantaneous phase, in radians, unwrapped
    #[arg(long, value_name = "OUT")]
    pub phase: Option<PathBuf>,
    /// The marginal spectrum: the middle of each band of frequency, and the mean amplitude in it
    #[arg(long, value_name = "OUT")]
    pub marginal: Option<PathBuf>,
    /// The spectrum of each IMF's envelope, as a table or a picture; the summary names its peak
    #[arg(long, value_name = "OUT")]
    pub envelope_spectrum: Option<PathBuf>,
    /// Each order's amplitude against the speed: .png or .svg
    #[arg(long, value_name = "OUT", requires = "guide")]
    pub order_plot: Option<PathBuf>,
    /// The signal without its noise floor. What stands above that, in frequency or in time, stays
    #[arg(long, value_name = "OUT")]
    pub denoised: Option<PathBuf>,
    /// Denoise by whole IMFs instead: keep the trend, and the IMFs with a p-value under this, such as 0.05
    #[arg(long, value_name = "P", value_parser = level, requires = "denoised")]
    pub level: Option<f64>,
    /// A record of the noise alone, for the p-values, the errors and --denoised [default: fitted to the signal]
    #[arg(long, value_name = "FILE")]
    pub noise: Option<PathBuf>,
    /// The sum of the components chosen by --select, --periods or --frequencies
    #[arg(long, value_name = "OUT", requires = "chosen")]
    pub sum: Option<PathBuf>,
    /// The standard errors of that sum
    #[arg(long, value_name = "OUT", requires = "sum")]
    pub sum_errors: Option<PathBuf>,
    /// IMFs by number, such as 1,3-5,trend. 2- is all from the second on, trend included; imfs is all but the trend
    #[arg(long, value_name = "ROWS", value_parser = rows, group = "chosen", requires = "sum")]
    pub select: Option<Selection>,
    /// IMFs by mean period, in the unit of time, such as 10:40. With no upper end, the trend too
    #[arg(long, value_name = "MIN:MAX", value_parser = band, group = "chosen", requires = "sum")]
    pub periods: Option<RangeInclusive<f64>>,
    /// IMFs by mean frequency, such as 40,60: in Hz if the summary is. From 0, the trend too
    #[arg(long, value_name = "LOW,HIGH", value_parser = band, group = "chosen", requires = "sum")]
    pub frequencies: Option<RangeInclusive<f64>>,
    /// Print and report the cosines between IMFs. This keeps all IMFs in memory
    #[arg(long)]
    pub orthogonality: bool,
    /// Replace a file that is no output of iterfilt. An input is never replaced
    #[arg(long)]
    pub force: bool,
}

impl Outputs {
    pub fn envelope_picture(&self) -> Option<&Path> {
        self.envelope_spectrum.as_deref().filter(|path| Picture::of(path).is_ok())
    }

    /// The components of the sum, in a record with this step and unit.
    pub fn selection(&self, time: (f64, &str)) -> Option<Selection> {
        let (step, rate) = (time.0, iterfilt::Units::new(time).rate());
        let by_period = self.periods.as_ref().map(|band| band.start() / step..=band.end() / step);
        let by_frequency = self.frequencies.as_ref().map(|band| rate / band.end()..=rate / band.start());
        self.select.clone().or(by_period.or(by_frequency).map(Selection::Periods))
    }

    /// The first that is a picture.
    pub fn pictures(&self) -> Option<&'static str> {
        first_given([
            ("--plot", self.plot.is_some()),
            ("--imfogram", self.imfogram.is_some()),
            ("--zoom", self.zoom.is_some()),
            ("--order-plot", self.order_plot.is_some()),
            ("--envelope-spectrum", self.envelope_picture().is_some()),
        ])
    }

    /// The first but the rows themselves.
    pub fn beside_rows(&self) -> Option<&'static str> {
        self.pictures().or(self.for_signals_only()).or(first_given([
            ("--report", self.report.is_some()),
            ("--sum", self.sum.is_some()),
            ("--orthogonality", self.orthogonality),
        ]))
    }

    /// Whether any rests on the model of the noise.
    pub fn heeds_noise(&self) -> bool {
        [&self.errors, &self.sum_errors, &self.denoised, &self.noise].iter().any(|own| own.is_some())
    }

    /// The first that only signals have.
    pub fn for_signals_only(&self) -> Option<&'static str> {
        first_given([
            ("--imfogram", self.imfogram.is_some()),
            ("--zoom", self.zoom.is_some()),
            ("--amplitude", self.amplitude.is_some()),
            ("--frequency", self.frequency.is_some()),
            ("--phase", self.phase.is_some()),
            ("--marginal", self.marginal.is_some()),
            ("--envelope-spectrum", self.envelope_spectrum.is_some()),
            ("--denoised", self.denoised.is_some()),
            ("--errors", self.errors.is_some()),
            ("--sum-errors", self.sum_errors.is_some()),
            ("--noise", self.noise.is_some()),
        ])
    }
}

fn level(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|level| (0.0..=1.0).contains(level)).ok_or("give a chance from 0 to 1")
}

fn rows(text: &str) -> Result<Selection, &'static str> {
    const FORMS: &str =
        "give IMF numbers from 1, rising ranges such as 3-5 or 2-, imfs or trend, with commas between";
    let index = |number: &str| {
        number.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1)).ok_or(FORMS)
    };
    let (mut imfs, mut trend) = (Vec::new(), false);
    for part in text.split(',').map(str::trim) {
        trend |= part == "trend" || part.ends_with('-');
        imfs.push(match part.split_once('-') {
            None if part == "trend" => continue,
            None if part == "imfs" => 0..=usize::MAX,
            None => index(part)?..=index(part)?,
            Some((first, "")) => index(first)?..=usize::MAX,
            Some((first, last)) => {
                Some(index(first)?..=index(last)?).filter(|range| !range.is_empty()).ok_or(FORMS)?
            }
        });
    }
    Ok(Selection::Rows { imfs, trend })
}

fn band(text: &str) -> Result<RangeInclusive<f64>, &'static str> {
    let end = |text: &str, open: f64| if text.is_empty() { Some(open) } else { text.parse().ok() };
    let band =
        text.split_once([':', ',']).and_then(|(low, high)| Some(end(low, 0.0)?..=end(high, f64::INFINITY)?));
    band.filter(|band| *band.start() >= 0.0 && !band.is_empty())
        .ok_or("give MIN:MAX, MIN: or :MAX, with 0 <= MIN <= MAX")
}
