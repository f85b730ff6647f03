//! The flags of `iterfilt decompose`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use iterfilt::analysis::{FrequencyAxis, Selection};
use iterfilt::support::{Overrides, parse_delimiter};
use iterfilt::{
    Boundary, CurveRule, Decimal, Fill, Job, JointRule, MaskRule, Preset, Scaling, Settings, Shape, StopRule,
};

use crate::shape;

const EXAMPLES: &str = "\
Examples:
  iterfilt decompose data.csv -o imfs.csv --plot imfs.png
  iterfilt decompose tide.csv --column 'Verified (ft)' --imfogram tide.svg
  iterfilt decompose co2.txt --column 4 --missing -99.99 --fill predict
  iterfilt decompose log.csv --resample --despike --jumps --denoised clean.csv     A dirty record
  iterfilt decompose eeg.mat --column all --joint -o imfs.mat                      Same bands in every channel
  iterfilt decompose call.wav --preset adaptive --imfogram call.png                Sweeps, or tones in noise
  iterfilt decompose run.csv --guide speed --orders 1,2,3 -o orders.csv            Follow a tachometer's column
  iterfilt decompose map.npy --field --boundary predict,periodic --plot map.png    An image or a volume
  iterfilt decompose a.csv --preset paper --report a.json
  iterfilt decompose b.csv --replay a.json -o b.npy                                Same filters on another signal";

/// Split the signal in a file into IMFs and a trend.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// Text (CSV or aligned), .npy, .mat, .wav, .xlsx, .png or .tif; - is standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub method: Method,
    #[command(flatten)]
    pub running: Running,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// The signal: a name, a number from 1, several with commas, or all. In a MAT file, the variable
    #[arg(short, long, value_name = "NAME|NUMBER")]
    column: Vec<String>,
    /// The time column, or none [default: recognised]
    #[arg(long, value_name = "NAME|NUMBER")]
    time: Option<String>,
    /// Samples per second (or per --time-unit), whatever the file says
    #[arg(long, value_name = "X")]
    rate: Option<f64>,
    /// The unit of --rate, or of a time column of plain numbers
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<String>,
    /// A number or word that marks a gap; may be repeated
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// What separates fields: a character, tab or space [default: recognised]
    #[arg(long, value_name = "CHAR", value_parser = parse_delimiter)]
    delimiter: Option<char>,
    /// The decimal mark [default: recognised]
    #[arg(long, value_parser = PossibleValuesParser::new(["point", "comma"]).try_map(|word| word.parse::<Decimal>()))]
    decimal: Option<Decimal>,
    /// Pass over this many lines at the top
    #[arg(long, value_name = "N")]
    skip_rows: Option<usize>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME|NUMBER")]
    sheet: Option<String>,
    /// The values, or those of --column, are one signal that runs on from line to line
    #[arg(long)]
    wrapped: bool,
    /// The array, or the grid of text, is an image or a volume. PNG and TIFF always are
    #[arg(long)]
    field: bool,
    /// Fill gaps, instead of refusing them
    #[arg(long, help_heading = "Repairs", value_parser = PossibleValuesParser::new(["predict", "linear"]).try_map(|word| word.parse::<Fill>()))]
    fill: Option<Fill>,
    /// Put the samples on an even grid of times; absent rows become gaps, and are filled
    #[arg(long, help_heading = "Repairs")]
    resample: bool,
    /// Replace isolated outliers by prediction
    #[arg(long, help_heading = "Repairs")]
    despike: bool,
    /// Move shifts of level to the trend: those found, or those that begin at these samples, from 1
    #[arg(long, help_heading = "Repairs", value_name = "N1,N2,...", num_args = 0..=1, value_delimiter = ',', value_parser = clap::value_parser!(u64).range(2..))]
    jumps: Option<Vec<u64>>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Outputs {
    /// The IMFs, then the trend: .csv, .npy or .mat, or for a field .tif; - is CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Every setting, mask and step count, as JSON
    #[arg(long, value_name = "OUT.json")]
    pub report: Option<PathBuf>,
    /// A picture of the signal, the IMFs and the trend: .png or .svg
    #[arg(long, value_name = "OUT")]
    pub plot: Option<PathBuf>,
    /// The time-frequency picture: .png or .svg
    #[arg(long, value_name = "OUT")]
    pub imfogram: Option<PathBuf>,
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
    /// The sum of the trend and the IMFs that are not noise, which have a p-value under 0.05
    #[arg(long, value_name = "OUT")]
    pub denoised: Option<PathBuf>,
    /// The sum of the rows chosen by --select or --periods
    #[arg(long, value_name = "OUT", requires = "chosen")]
    pub sum: Option<PathBuf>,
    /// IMFs by number, such as 1,3-5,trend. 2- is all from the second on, trend included; imfs is all but the trend
    #[arg(long, value_name = "ROWS", value_parser = rows, group = "chosen", requires = "sum")]
    pub select: Option<Selection>,
    /// IMFs by mean period, in the unit of time, such as 10:40. With no upper end, the trend too
    #[arg(long, value_name = "MIN:MAX", value_parser = band, group = "chosen", requires = "sum")]
    pub periods: Option<RangeInclusive<f64>>,
    /// Print and report the cosines between IMFs. This keeps all IMFs in memory
    #[arg(long)]
    pub orthogonality: bool,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Method")]
#[group(id = "method")]
pub struct Method {
    /// default (clean, steady oscillations), adaptive (sweeps and noise; slower) or paper
    #[arg(long)]
    preset: Option<Preset>,
    /// A known frequency at each sample, in cycles per unit of time: a column, or a file. Implies --preset adaptive
    #[arg(long, value_name = "COLUMN|FILE")]
    pub guide: Option<String>,
    /// The multiples of the guide to follow; they get the first rows, from the highest down
    #[arg(long, value_name = "K1,K2,...", value_delimiter = ',', default_value = "1", requires = "guide")]
    pub orders: Vec<f64>,
    /// Keep harmonics that are locked in phase with their fundamental, so that a pulse is one row. Implies --preset adaptive
    #[arg(long)]
    waveforms: bool,
    /// Exactly this many IMFs
    #[arg(long, value_name = "K")]
    imfs: Option<usize>,
    /// Cut at these frequencies, in cycles per unit of time, whatever the signal; the trend lies under the lowest
    #[arg(long, value_name = "F1,F2,...", value_delimiter = ',')]
    bands: Option<Vec<f64>>,
    /// The same, at these periods
    #[arg(long, value_name = "P1,P2,...", value_delimiter = ',')]
    band_periods: Option<Vec<f64>>,
    /// How the signal goes on past its ends: periodic, reflect, antireflect, predict or predict-curve. A field may have one for each axis
    #[arg(long, value_delimiter = ',')]
    boundary: Option<Vec<Boundary>>,
    /// The distance between a field's cells, along all axes or along each; the unit of masks and wavelengths
    #[arg(long, value_name = "D1,D2,...", value_delimiter = ',')]
    spacing: Option<Vec<f64>>,
    #[arg(long, value_parser = shape::parse, help = shape::HELP, allow_hyphen_values = true)]
    shape: Option<Shape>,
    /// How the shape is stretched: linear or quadratic
    #[arg(long)]
    scaling: Option<Scaling>,
    /// gap, extrema, spectral-peak or percentile=P
    #[arg(long, value_name = "RULE")]
    mask_rule: Option<MaskRule>,
    /// Mask lengths in samples; gives exactly that many IMFs
    #[arg(long, value_name = "L1,L2,...", value_delimiter = ',')]
    masks: Option<Vec<f64>>,
    /// Mask length in periods of the oscillation (MATLAB FIF's Xi); selects the extrema rule
    #[arg(long, value_name = "X")]
    nu: Option<f64>,
    /// gap[=DELTA], relative[=DELTA], absolute=DELTA, a-priori=DELTA or fixed=STEPS; a list gives one per IMF
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    stop_rule: Option<Vec<StopRule>>,
    /// Stop when a step changes the IMF by this share of its norm. MATLAB FIF's delta is its SQUARE: 0.001 there is 0.0316 here
    #[arg(long, value_name = "X", value_delimiter = ',')]
    delta: Option<Vec<f64>>,
    /// Take exactly this many steps; a list gives one count per IMF
    #[arg(long, value_name = "N", value_delimiter = ',')]
    steps: Option<Vec<usize>>,
    /// The most steps per IMF; more separates closer tones [default: 200]
    #[arg(long, value_name = "N")]
    max_steps: Option<usize>,
    /// The most IMFs [default: 200]
    #[arg(long, value_name = "N")]
    max_imfs: Option<usize>,
    /// Go on while the remainder has this many extrema
    #[arg(long, value_name = "N")]
    min_extrema: Option<usize>,
    /// The least turn that counts as an extremum, as a share of the signal's range
    #[arg(long, value_name = "X")]
    prominence: Option<f64>,
    /// The threshold γ: what an IMF would keep 1 - γ of, it takes whole
    #[arg(long, value_name = "X")]
    gamma: Option<f64>,
    /// Mark IMFs that never exceed this size as not significant
    #[arg(long, value_name = "X")]
    eta: Option<f64>,
    /// Give all channels the same curves, masks and steps
    #[arg(long)]
    joint: bool,
    /// Whose extrema set a joint mask: pooled or angle
    #[arg(long, value_name = "RULE", requires = "joint")]
    joint_rule: Option<JointRule>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub struct Running {
    /// Take the settings, curves, masks and steps from a report
    #[arg(long, value_name = "REPORT.json", conflicts_with = "method")]
    pub replay: Option<PathBuf>,
    /// All give the same result; fft is by far the fastest [default: fft]
    #[arg(long, value_parser = PossibleValuesParser::new(iterfilt::ENGINES))]
    pub engine: Option<String>,
    /// The longest period that the matrix engine takes
    #[arg(long, value_name = "N", default_value_t = iterfilt::MatrixEngine::DEFAULT_LIMIT)]
    pub matrix_limit: usize,
    /// The result does not depend on it [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl Reading {
    pub fn options(&self) -> iterfilt::Reading {
        let mut reading = iterfilt::Reading::default();
        (reading.column, reading.missing) = (self.column.clone(), self.missing.clone());
        (reading.time, reading.sheet) = (self.time.clone(), self.sheet.clone());
        (reading.rate, reading.time_unit) = (self.rate, self.time_unit.clone());
        (reading.fill, reading.skip_rows) = (self.fill, self.skip_rows);
        (reading.delimiter, reading.decimal) = (self.delimiter, self.decimal);
        (reading.wrapped, reading.resample, reading.despike) = (self.wrapped, self.resample, self.despike);
        reading.field = self.field;
        reading.jumps =
            self.jumps.as_ref().map(|numbers| numbers.iter().map(|&number| number as usize - 1).collect());
        reading
    }
}

impl Outputs {
    /// The first that only signals have.
    pub fn for_signals_only(&self) -> Option<&'static str> {
        let flags = [
            ("--imfogram", self.imfogram.is_some()),
            ("--zoom", self.zoom.is_some()),
            ("--amplitude", self.amplitude.is_some()),
            ("--frequency", self.frequency.is_some()),
            ("--phase", self.phase.is_some()),
            ("--marginal", self.marginal.is_some()),
            ("--denoised", self.denoised.is_some()),
        ];
        flags.into_iter().find(|flag| flag.1).map(|flag| flag.0)
    }
}

impl Method {
    /// With the rule that a guide gives and the time between samples, once the file has been read.
    pub fn job(&self, guided: Option<CurveRule>, step: Option<f64>) -> iterfilt::Result<Job> {
        let follows = self.guide.is_some() || self.waveforms;
        let preset = self.preset.or(follows.then_some(Preset::Adaptive)).unwrap_or_default();
        let mut settings = Settings::from(preset);
        settings.curve_rule = guided.unwrap_or(settings.curve_rule);
        Ok(Job::new(preset)
            .with_settings(self.clone().overrides().apply(settings, step)?)
            .with_joint(self.joint))
    }

    pub fn overrides(self) -> Overrides {
        Overrides {
            boundary: self.boundary,
            spacing: self.spacing,
            shape: self.shape,
            scaling: self.scaling,
            mask_rule: self.mask_rule,
            masks: self.masks,
            nu: self.nu,
            stop_rule: self.stop_rule,
            delta: self.delta,
            steps: self.steps,
            max_steps: self.max_steps,
            max_imfs: self.max_imfs,
            min_extrema: self.min_extrema,
            prominence: self.prominence,
            gamma: self.gamma,
            eta: self.eta,
            joint_rule: self.joint_rule,
            imfs: self.imfs,
            waveforms: self.waveforms,
            bands: self.bands,
            band_periods: self.band_periods,
        }
    }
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
    let band = text.split_once(':').and_then(|(low, high)| Some(end(low, 0.0)?..=end(high, f64::INFINITY)?));
    band.filter(|band| *band.start() >= 0.0 && !band.is_empty())
        .ok_or("give MIN:MAX, MIN: or :MAX, with 0 <= MIN <= MAX")
}
