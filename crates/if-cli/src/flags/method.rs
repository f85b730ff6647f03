//! How to decompose.

use iterfilt::theory::LocalMethod;
use iterfilt::{
    Boundary, CurveRule, GuideUnit, Job, JointRule, LoneSpikes, MaskRule, Overrides, Preset, Problem,
    Reading, Scaling, Settings, Shape, StopRule, Timebase,
};

use crate::{numbers, shape};

#[derive(clap::Args, Clone)]
#[group(id = "method")]
pub struct Method {
    /// default (fixed, unless that would divide or mix a sweep), fixed, adaptive (the most accurate), paper, or fif (MATLAB FIF 2.12)
    #[arg(long)]
    preset: Option<Preset>,
    /// Known periods, each of which gets one component with all its harmonics: in the unit of time, or day, week, year, 12.42h, 50Hz
    #[arg(long, value_name = "P1,P2,...", value_delimiter = ',')]
    pub seasons: Option<Vec<String>>,
    /// A known frequency at each sample, in cycles per unit of time: a column, or a file. Implies --preset adaptive
    #[arg(long, value_name = "COLUMN|FILE")]
    pub guide: Option<String>,
    /// What the guide is: frequency, rpm, or a tachometer's pulses; pulses=N has N to a turn [default: rpm if it is so headed]
    #[arg(long, value_name = "UNIT", requires = "guide")]
    pub guide_unit: Option<GuideUnit>,
    /// Order tracking: the multiples of the reference frequency, which get the first components, from the highest down
    #[arg(long, value_name = "K1,K2,...", value_delimiter = ',', default_value = "1", requires = "guide")]
    pub orders: Vec<f64>,
    /// The whole width of each order's band, in cycles per unit of time [default: that of least expected error]
    #[arg(long, value_name = "F", requires = "guide")]
    pub bandwidth: Option<f64>,
    /// Keep harmonics that are locked in phase with their fundamental, so that a pulse is one component. Implies --preset adaptive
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
    /// How the signal goes on past its ends: periodic, reflect, symmetric, antireflect, zero, predict or predict-curve. A field may have one for each axis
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
    /// gap, extrema, spectral-peak, percentile=P, or fif[=P] for MATLAB FIF's with its alpha
    #[arg(long, value_name = "RULE")]
    mask_rule: Option<MaskRule>,
    /// The filter w itself, as 2l + 1 taps in a file or with commas. A mask of l gives these, and another stretches them
    #[arg(long, value_name = "FILE", value_parser = numbers::listed, allow_hyphen_values = true)]
    taps: Option<numbers::List>,
    /// Mask lengths in samples; gives exactly that many IMFs. A column or a file gives a length for each sample
    #[arg(long, value_name = "L1,L2,...", value_delimiter = ',')]
    pub masks: Option<Vec<String>>,
    /// Those masks, once they have been read.
    #[arg(skip)]
    mask_lengths: Option<Vec<Vec<f64>>>,
    /// For masks that vary: resampled, alif or salif [default: resampled]
    #[arg(long = "method", id = "local_method", value_name = "METHOD")]
    local_method: Option<LocalMethod>,
    /// Mask length in periods of the oscillation (MATLAB FIF's Xi); selects the extrema rule
    #[arg(long, value_name = "X")]
    nu: Option<f64>,
    /// gap[=DELTA], relative[=DELTA], absolute=DELTA, a-priori=DELTA, fixed=STEPS, dfif[=TAU[:KAPPA]] or htfif[=TAU]; a list gives one per IMF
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
    /// A lone spike is kept apart from the filters, always has its own-imf, or is filtered [default: apart; paper: filtered]
    #[arg(long, value_name = "FATE")]
    lone_spikes: Option<LoneSpikes>,
    /// Give all channels the same frequency tracks, masks and steps
    #[arg(long)]
    pub joint: bool,
    /// Whose extrema set a joint mask: pooled or angle
    #[arg(long, value_name = "RULE", requires = "joint")]
    joint_rule: Option<JointRule>,
}

impl Method {
    /// `of_column` gives a column of the input. Each signal of a file is a mask.
    pub fn read_masks(
        &mut self,
        of_column: impl Fn(&str) -> Result<Vec<Vec<f64>>, Problem>,
    ) -> Result<(), Problem> {
        let read = |word: &String| match (word.trim().parse(), numbers::file(word)) {
            (Ok(length), _) => Ok(vec![vec![length]]),
            (_, Some(path)) => numbers::signals(path, "all", Reading::default()),
            _ => of_column(word),
        };
        let each = self.masks.as_ref().map(|words| words.iter().map(read).collect::<Result<Vec<_>, _>>());
        self.mask_lengths = each.transpose()?.map(|each| each.concat());
        Ok(())
    }

    /// With the rule that a guide gives and the record's time, once the file has been read.
    pub fn job(&self, guided: Option<CurveRule>, time: Option<Timebase>) -> Result<Job, Problem> {
        let follows = self.guide.is_some() || self.waveforms;
        let preset = self.preset.or(follows.then_some(Preset::Adaptive)).unwrap_or_default();
        let mut settings = Settings::from(preset);
        settings.curve_rule = guided.unwrap_or(settings.curve_rule);
        Ok(Job::new(preset)
            .with_settings(self.clone().overrides().apply(settings, time)?)
            .with_joint(self.joint))
    }

    pub fn overrides(self) -> Overrides {
        Overrides {
            boundary: self.boundary,
            spacing: self.spacing,
            shape: self.shape,
            scaling: self.scaling,
            mask_rule: self.mask_rule,
            masks: self.mask_lengths,
            method: self.local_method,
            taps: self.taps,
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
            lone_spikes: self.lone_spikes,
            imfs: self.imfs,
            waveforms: self.waveforms,
            bands: self.bands,
            band_periods: self.band_periods,
            seasons: self.seasons,
        }
    }
}
