//! Every choice that the method leaves to its user.

use crate::curves::check_seasons;
use crate::error::require;
use crate::stop::require_steps;
use crate::theory::LocalMethod;
use crate::{
    Alpha, Boundary, CurveRule, Error, Imf, JointRule, MaskRule, Result, Scaling, Schedule, Shape, StopRule,
    forbid,
};

/// That of every preset.
const MAX_IMFS: usize = 200;

/// A named set of [`Settings`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Preset {
    /// [`Fixed`](Self::Fixed), unless its filters would divide or mix a sweep, which is then tracked.
    #[default]
    Default,
    /// Fixed filters whatever the signal: a fitted trend, predicted ends, and cutoffs in spectral gaps.
    Fixed,
    /// The paper's method: periodic ends, the extrema formula with ν = 1.6, and the SD test.
    Paper,
    /// The authors' MATLAB FIF 2.12 at its defaults, with its filter and its rounding.
    Fif,
    /// The most accurate: every oscillation is tracked, and fixed filters take what is left.
    Adaptive,
}

/// What becomes of a lone spike, which any filter would spread over all IMFs. The jobs of the crate `iterfilt` and
/// streams heed this. An engine on its own filters whatever it is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum LoneSpikes {
    /// It is filtered as any sample is.
    #[default]
    Filtered,
    /// It is kept out of the filters. It gets an IMF before theirs or, if their number is fixed, joins the fastest.
    Apart,
    /// The same, but that IMF is there even if it is all zeros, as in the replay of a run that had one.
    OwnImf,
}

/// How to decompose. Start from a preset and change it with the `with_` methods.
///
/// ```
/// use if_core::{Boundary, Settings, StopRule};
///
/// let settings = Settings::paper()
///     .with_boundary(Boundary::Reflect)
///     .with_stop_rules([StopRule::Fixed(5), StopRule::Relative(0.01)]);
/// assert!(settings.validate().is_ok());
/// assert!(settings.with_nu(-1.0).validate().is_err());
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
#[non_exhaustive]
#[must_use]
pub struct Settings {
    /// How the signal goes on past its ends.
    pub boundary: Boundary,
    /// The shape h, which convolved with itself gives the filter.
    pub shape: Shape,
    /// How the shape is stretched to the mask length.
    pub scaling: Scaling,
    /// How each IMF's mask length l is chosen.
    pub mask_rule: MaskRule,
    /// ν, the mask length in periods of the oscillation to keep, from 0.01 to 100. `None` is the
    /// first zero of the filter's response, which keeps that oscillation whole.
    pub nu: Option<f64>,
    /// How each IMF's inner loop ends: one rule per IMF, the last serving for all the rest.
    pub stop_rules: Vec<StopRule>,
    /// The cap on every stop rule but [`StopRule::Fixed`], from 1 to 10⁹.
    pub max_steps: usize,
    /// The cap on the number of IMFs under every mask rule but [`MaskRule::Given`].
    pub max_imfs: usize,
    /// The outer loop goes on while the remainder has at least this many extrema.
    pub min_extrema: usize,
    /// How far the signal must move back from a turning point for it to count as an extremum, as
    /// a share of the input's range; under [`Boundary::PredictCurve`], of its range without the
    /// trend and glitches.
    pub prominence: f64,
    /// The threshold γ of the paper's IMF<sup>TH</sup>, between 0 and 1: a frequency of which the
    /// IMF would keep at least 1 − γ goes to it whole. It needs an engine with eigenvalues.
    pub gamma: Option<f64>,
    /// η, in the signal's units: an IMF is marked significant if a sample exceeds it in size.
    pub eta: f64,
    /// How channels that are decomposed jointly agree on their extrema.
    pub joint_rule: JointRule,
    /// Which components follow a frequency track. Of the other settings they heed the shape, the scaling, η and the two caps.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "CurveRule::is_off"))]
    pub curve_rule: CurveRule,
    /// Known periods, in samples. Each gets one of the first components, in this order, with all its harmonics. They count
    /// among the IMFs. Curves that are [given](CurveRule::Given) bring their own seasons instead.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub seasons: Vec<f64>,
    /// For those of the seasons that go by the calendar. A result keeps them with its curves.
    #[cfg_attr(feature = "serde", serde(skip))]
    #[doc(hidden)]
    pub season_dates: Vec<Option<crate::curves::Dates>>,
    /// Exactly this many IMFs, unless the masks are given. What more there is stays in the trend. If there
    /// is less, the last IMFs are slices of what little is left.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub imfs: Option<usize>,
    /// For a field: one boundary for each axis, in place of [`boundary`](Self::boundary).
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub axis_boundaries: Vec<Boundary>,
    /// For a field: the distance between cells, along all axes or along each. If empty, 1.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub spacing: Vec<f64>,
    /// Whether lone spikes are kept out of the filters.
    #[cfg_attr(feature = "serde", serde(default))]
    pub lone_spikes: LoneSpikes,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            boundary: Boundary::PredictCurve,
            mask_rule: MaskRule::Gap,
            nu: None,
            stop_rules: vec![StopRule::Gap(StopRule::DEFAULT_DELTA)],
            min_extrema: 3,
            prominence: 1e-3,
            joint_rule: JointRule::Pooled,
            curve_rule: CurveRule::Sweeps,
            lone_spikes: LoneSpikes::Apart,
            ..Self::paper()
        }
    }
}

impl From<Preset> for Settings {
    fn from(preset: Preset) -> Self {
        match preset {
            Preset::Default => Self::default(),
            Preset::Fixed => Self::fixed(),
            Preset::Paper => Self::paper(),
            Preset::Fif => Self::fif(),
            Preset::Adaptive => Self::adaptive(),
        }
    }
}

impl Settings {
    /// The settings of [`Preset::Paper`].
    pub fn paper() -> Self {
        Self {
            boundary: Boundary::Periodic,
            shape: Shape::FokkerPlanck,
            scaling: Scaling::Linear,
            mask_rule: MaskRule::Extrema,
            nu: Some(1.6),
            stop_rules: vec![StopRule::Relative(StopRule::DEFAULT_DELTA)],
            max_steps: 200,
            max_imfs: MAX_IMFS,
            min_extrema: 2,
            prominence: 1e-9,
            gamma: None,
            eta: 0.0,
            joint_rule: JointRule::Angle,
            curve_rule: CurveRule::Off,
            seasons: Vec::new(),
            season_dates: Vec::new(),
            imfs: None,
            axis_boundaries: Vec::new(),
            spacing: Vec::new(),
            lone_spikes: LoneSpikes::Filtered,
        }
    }

    /// The settings of [`Preset::Fif`].
    pub fn fif() -> Self {
        Self { shape: Shape::Fif, mask_rule: MaskRule::Fif(Alpha::Average), min_extrema: 3, ..Self::paper() }
    }

    /// The settings of [`Preset::Fixed`].
    pub fn fixed() -> Self {
        Self::default().with_curve_rule(CurveRule::Off)
    }

    /// The settings of [`Preset::Adaptive`], for the crate `iterfilt`. An engine on its own refuses them.
    pub fn adaptive() -> Self {
        Self::default().with_curve_rule(CurveRule::Search)
    }

    /// Sets [`boundary`](Self::boundary).
    pub fn with_boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Sets [`shape`](Self::shape).
    pub fn with_shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// Sets [`scaling`](Self::scaling).
    pub fn with_scaling(self, scaling: Scaling) -> Self {
        Self { scaling, ..self }
    }

    /// Sets [`mask_rule`](Self::mask_rule).
    pub fn with_mask_rule(self, mask_rule: MaskRule) -> Self {
        Self { mask_rule, ..self }
    }

    /// Exactly one IMF for each of these mask lengths.
    pub fn with_masks(self, masks: impl Into<Vec<f64>>) -> Self {
        self.with_mask_rule(MaskRule::Given(masks.into()))
    }

    /// With masks that vary over the record: for each IMF, a length for each sample.
    pub fn with_method(self, method: LocalMethod, masks: impl IntoIterator<Item = Vec<f64>>) -> Self {
        self.with_mask_rule(MaskRule::Local { method, masks: masks.into_iter().map(Into::into).collect() })
    }

    /// With a filter w of your own in place of a shape.
    pub fn with_taps(self, taps: crate::Taps) -> Self {
        self.with_shape(Shape::Taps(taps))
    }

    /// Sets [`nu`](Self::nu), which the gap rule heeds only where it finds no gap.
    pub fn with_nu(self, nu: f64) -> Self {
        Self { nu: Some(nu), ..self }
    }

    /// Sets [`stop_rules`](Self::stop_rules).
    pub fn with_stop_rules(self, stop_rules: impl Into<Vec<StopRule>>) -> Self {
        Self { stop_rules: stop_rules.into(), ..self }
    }

    /// One stop rule for every IMF.
    pub fn with_stop_rule(self, stop_rule: StopRule) -> Self {
        self.with_stop_rules([stop_rule])
    }

    /// Stops at these δ of [`StopRule::Relative`]: one for each IMF, the last serving for the rest.
    pub fn with_delta(self, delta: impl IntoIterator<Item = f64>) -> Self {
        self.with_stop_rules(Vec::from_iter(delta.into_iter().map(StopRule::Relative)))
    }

    /// Takes exactly these steps: a count for each IMF, the last serving for the rest.
    pub fn with_steps(self, steps: impl IntoIterator<Item = usize>) -> Self {
        self.with_stop_rules(Vec::from_iter(steps.into_iter().map(StopRule::Fixed)))
    }

    /// Sets [`max_steps`](Self::max_steps).
    pub fn with_max_steps(self, max_steps: usize) -> Self {
        Self { max_steps, ..self }
    }

    /// Sets [`max_imfs`](Self::max_imfs).
    pub fn with_max_imfs(self, max_imfs: usize) -> Self {
        Self { max_imfs, ..self }
    }

    /// Sets [`min_extrema`](Self::min_extrema).
    pub fn with_min_extrema(self, min_extrema: usize) -> Self {
        Self { min_extrema, ..self }
    }

    /// Sets [`prominence`](Self::prominence).
    pub fn with_prominence(self, prominence: f64) -> Self {
        Self { prominence, ..self }
    }

    /// Sets [`gamma`](Self::gamma).
    pub fn with_gamma(self, gamma: f64) -> Self {
        Self { gamma: Some(gamma), ..self }
    }

    /// Sets [`eta`](Self::eta).
    pub fn with_eta(self, eta: f64) -> Self {
        Self { eta, ..self }
    }

    /// Sets [`joint_rule`](Self::joint_rule).
    pub fn with_joint_rule(self, joint_rule: JointRule) -> Self {
        Self { joint_rule, ..self }
    }

    /// Sets [`curve_rule`](Self::curve_rule).
    pub fn with_curve_rule(self, curve_rule: CurveRule) -> Self {
        Self { curve_rule, ..self }
    }

    /// Follows each oscillation together with its harmonics: [`CurveRule::Waveforms`].
    pub fn with_waveforms(self) -> Self {
        self.with_curve_rule(CurveRule::Waveforms)
    }

    /// Sets [`seasons`](Self::seasons), for the crate `iterfilt`. An engine on its own refuses them.
    pub fn with_seasons(self, periods: impl Into<Vec<f64>>) -> Self {
        Self { seasons: periods.into(), season_dates: Vec::new(), ..self }
    }

    /// Sets [`imfs`](Self::imfs).
    pub fn with_imfs(self, imfs: usize) -> Self {
        Self { imfs: Some(imfs), ..self }
    }

    /// Sets [`axis_boundaries`](Self::axis_boundaries).
    pub fn with_axis_boundaries(self, axis_boundaries: impl Into<Vec<Boundary>>) -> Self {
        Self { axis_boundaries: axis_boundaries.into(), ..self }
    }

    /// Sets [`spacing`](Self::spacing).
    pub fn with_spacing(self, spacing: impl Into<Vec<f64>>) -> Self {
        Self { spacing: spacing.into(), ..self }
    }

    /// Sets [`lone_spikes`](Self::lone_spikes).
    pub fn with_lone_spikes(self, lone_spikes: LoneSpikes) -> Self {
        Self { lone_spikes, ..self }
    }

    /// Refuses what only fields have.
    pub fn suit_a_signal(&self) -> Result<()> {
        require(
            self.spacing.is_empty(),
            "spacing",
            &self.spacing,
            "left out for a signal, which has a rate",
        )?;
        require(
            self.axis_boundaries.is_empty(),
            "boundary",
            &self.axis_boundaries,
            "a single one for a signal",
        )
    }

    /// Whether any IMF is not of the form (I − W)ᵐ s, by htFIF's threshold.
    pub fn has_htfif(&self) -> bool {
        self.stop_rules.iter().any(|rule| matches!(rule, StopRule::Htfif(_)))
    }

    /// Whether curves or seasons are asked for. See also [`tracks_sweeps`](Self::tracks_sweeps).
    pub fn follows(&self) -> bool {
        !(self.curve_rule.allows_fixed() && self.seasons.is_empty())
    }

    /// Whether the rule is [`CurveRule::Sweeps`], there are no seasons, and the masks, the steps and the number of
    /// IMFs are left to the signal.
    pub fn tracks_sweeps(&self) -> bool {
        self.curve_rule == CurveRule::Sweeps
            && self.seasons.is_empty()
            && self.max_imfs >= MAX_IMFS
            && (&self.mask_rule, self.nu, self.imfs, self.gamma) == (&MaskRule::Gap, None, None, None)
            && self.stop_rules == [StopRule::Gap(StopRule::DEFAULT_DELTA)]
    }

    /// The same without what the default tracks, as for a stream. The replay of a default that tracked gets the masks and
    /// steps that it would have had otherwise.
    pub fn untracked(self) -> Self {
        match &self.curve_rule {
            CurveRule::Sweeps => self.with_curve_rule(CurveRule::Off),
            CurveRule::Given(curves) => match curves.fixed_schedule.clone() {
                Some(fixed) => self.with_schedule(&fixed.into_iter().collect()),
                None => self,
            },
            _ => self,
        }
    }

    /// Whether it is the replay of a default that tracked, on another length, and so must be [`untracked`](Self::untracked).
    pub fn outlives_its_tracks(&self, samples: usize) -> bool {
        matches!(&self.curve_rule, CurveRule::Given(curves) if curves.fixed_schedule.is_some() && curves.samples != samples)
    }

    /// Those that the first components will have.
    pub fn season_periods(&self) -> Vec<f64> {
        if let CurveRule::Given(curves) = &self.curve_rule { curves.seasons() } else { self.seasons.clone() }
    }

    /// The components that are sure to come before those of the fixed filters.
    pub fn least_followed(&self) -> usize {
        match &self.curve_rule {
            CurveRule::Given(curves) => curves.rows(),
            CurveRule::Guided(guide) => self.seasons.len() + guide.orders().len(),
            _ => self.seasons.len(),
        }
    }

    /// The seasons and the curves, for a signal of this length if it is known.
    pub fn validate_followed(&self, samples: Option<usize>) -> Result<()> {
        self.curve_rule.validate(samples)?;
        let is_given = matches!(self.curve_rule, CurveRule::Given(_));
        check_seasons(&self.seasons, &self.season_dates, samples.filter(|_| !is_given)).map_err(
            |(index, rule)| Error::Setting {
                name: "a season",
                value: format!("{} samples", self.seasons[index]),
                rule,
            },
        )
    }

    /// Each IMF's mask length and steps, if no signal has a say in them.
    #[doc(hidden)]
    pub fn fixed_schedule(&self) -> Option<Vec<(f64, usize)>> {
        let MaskRule::Given(masks) = &self.mask_rule else { return None };
        let fixed = |(index, &mask_length)| match self.stop_rule(index) {
            StopRule::Fixed(steps) => Some((mask_length, steps)),
            _ => None,
        };
        masks.iter().enumerate().map(fixed).collect()
    }

    /// Under every mask rule but [`MaskRule::Given`].
    pub fn most_imfs(&self) -> usize {
        self.imfs.unwrap_or(self.max_imfs)
    }

    /// Replays the curves, masks and steps of an earlier result, which fixes the number of IMFs. Under
    /// every boundary that does not predict, the filters are then linear in the signal.
    pub fn with_schedule(mut self, schedule: &Schedule) -> Self {
        let curve_rule = schedule.curves().cloned().map_or(CurveRule::Off, CurveRule::Given);
        let mut fixed = schedule.iter().skip(schedule.curves().map_or(0, |curves| curves.rows())).peekable();
        if fixed.next_if_eq(&Imf::SPIKES.mask_and_steps()).is_some() {
            self.lone_spikes = LoneSpikes::OwnImf;
        }
        let seasons = schedule.curves().map_or(Vec::new(), |curves| curves.seasons());
        // The threshold of htFIF is no count of steps.
        let replayed =
            |index: usize, steps: usize| match self.stop_rules.get(index).or(self.stop_rules.last()) {
                Some(&rule @ StopRule::Htfif(_)) => rule,
                _ => StopRule::Fixed(steps),
            };
        let (masks, steps): (Vec<_>, Vec<_>) =
            fixed.enumerate().map(|(index, (l, m))| (l, replayed(index, m))).unzip();
        let mask_rule =
            if self.mask_rule.is_local() { self.mask_rule.clone() } else { MaskRule::Given(masks) };
        let replay = self.with_seasons(seasons).with_curve_rule(curve_rule).with_mask_rule(mask_rule);
        if steps.is_empty() { replay } else { replay.with_stop_rules(steps) }
    }

    /// Checks all that can be checked without a signal. Every decomposition does this first.
    ///
    /// # Errors
    /// [`Error::Setting`](crate::Error::Setting) for the first setting that is out of range.
    pub fn validate(&self) -> Result<()> {
        self.shape.validate()?;
        let may_be_sinc = matches!(self.mask_rule, MaskRule::Given(_)) && self.scaling == Scaling::Linear;
        let rule = "another, unless the masks are given and the scaling is linear";
        forbid(!may_be_sinc && matches!(self.shape, Shape::Sinc(_)), "shape", "sinc", rule)?;
        self.mask_rule.validate(self.spacing.iter().copied().reduce(f64::min).unwrap_or(1.0))?;
        require(!self.stop_rules.is_empty(), "stop_rules", &self.stop_rules, "one rule or more")?;
        self.stop_rules.iter().try_for_each(|rule| rule.validate())?;
        let has_one_step = self.stop_rules.iter().any(|rule| rule.is_one_step());
        forbid(
            self.boundary == Boundary::Zero && has_one_step,
            "boundary",
            "zero",
            "another under dfif or htfif",
        )?;
        forbid(self.gamma.is_some() && self.has_htfif(), "gamma", "given", "left out under htfif")?;
        require_steps("max_steps", self.max_steps)?;
        if self.mask_rule.is_local() {
            let needs_spectrum =
                has_one_step || self.stop_rules.iter().any(|rule| matches!(rule, StopRule::APriori(_)));
            require(
                !needs_spectrum,
                "stop_rules",
                &self.stop_rules,
                "relative, absolute or fixed under masks that vary",
            )?;
            forbid(self.gamma.is_some(), "gamma", "given", "left out under masks that vary")?;
        }
        let is_quadratic = self.scaling != Scaling::Linear;
        forbid(
            is_quadratic && self.shape.is_whole(),
            "scaling",
            "quadratic",
            "linear for a filter that is given whole",
        )?;
        require(self.max_imfs >= 1, "max_imfs", self.max_imfs, "at least 1")?;
        self.validate_followed(None)?;
        let is_roomy = self.max_imfs >= self.least_followed();
        require(
            is_roomy,
            "max_imfs",
            self.max_imfs,
            "at least the number of seasons, orders or frequency tracks given",
        )?;
        if let Some(imfs) = self.imfs {
            let least = self.least_followed().max(1);
            require((least..=1000).contains(&imfs), "imfs", imfs, &format!("from {least} to 1000"))?;
        }
        require(self.min_extrema >= 2, "min_extrema", self.min_extrema, "at least 2")?;
        require(
            (0.0..1.0).contains(&self.prominence),
            "prominence",
            self.prominence,
            "at least 0 and under 1",
        )?;
        require((0.0..f64::INFINITY).contains(&self.eta), "eta", self.eta, "finite and not negative")?;
        if let Some(nu) = self.nu {
            require((0.01..=100.0).contains(&nu), "nu", nu, "from 0.01 to 100")?;
        }
        if let Some(gamma) = self.gamma {
            require(gamma > 0.0 && gamma < 1.0, "gamma", gamma, "above 0 and under 1")?;
        }
        Ok(())
    }

    /// The stop rule of IMF `index`, from 0.
    ///
    /// # Panics
    /// If there are no stop rules, which [`validate`](Self::validate) refuses.
    pub fn stop_rule(&self, index: usize) -> StopRule {
        self.stop_rules[index.min(self.stop_rules.len() - 1)]
    }
}
