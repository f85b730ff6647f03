//! The command's flags and Python's keywords, which must mean the same.

use if_core::theory::LocalMethod;
use if_core::{
    Boundary, CurveRule, JointRule, LoneSpikes, MaskRule, Scaling, Settings, Shape, StopRule, Taps,
};
use if_io::{Problem, Result};

use crate::timebase::{Timebase, parse_period};

const APART: &str = "; each a thousandth or more from the next, and from that limit";

/// Changes to a preset. Each field is named after its flag.
#[derive(Debug, Clone, Default)]
#[allow(missing_docs, reason = "they are the fields of `Settings`, and their shortcuts")]
pub struct Overrides {
    pub boundary: Option<Vec<Boundary>>,
    pub spacing: Option<Vec<f64>>,
    pub shape: Option<Shape>,
    pub scaling: Option<Scaling>,
    pub mask_rule: Option<MaskRule>,
    /// Each is one length, or one for each sample.
    pub masks: Option<Vec<Vec<f64>>>,
    pub method: Option<LocalMethod>,
    pub taps: Option<Vec<f64>>,
    pub nu: Option<f64>,
    pub stop_rule: Option<Vec<StopRule>>,
    pub delta: Option<Vec<f64>>,
    pub steps: Option<Vec<usize>>,
    pub max_steps: Option<usize>,
    pub max_imfs: Option<usize>,
    pub min_extrema: Option<usize>,
    pub prominence: Option<f64>,
    pub gamma: Option<f64>,
    pub eta: Option<f64>,
    pub joint_rule: Option<JointRule>,
    pub lone_spikes: Option<LoneSpikes>,
    pub imfs: Option<usize>,
    pub waveforms: bool,
    pub bands: Option<Vec<f64>>,
    pub band_periods: Option<Vec<f64>>,
    pub seasons: Option<Vec<String>>,
}

impl Overrides {
    /// The cutoffs, in cycles per unit of time.
    pub fn cuts(&self) -> Option<Vec<f64>> {
        self.bands.clone().or(self
            .band_periods
            .as_ref()
            .map(|periods| periods.iter().map(|period| period.recip()).collect()))
    }

    /// `settings` with these changes, validated. The bands and the seasons count only once the time is known.
    pub fn apply(self, mut settings: Settings, time: Option<Timebase>) -> Result<Settings> {
        self.refuse_contradictions()?;
        let cuts = self.cuts();
        if cuts.is_some() && !settings.curve_rule.allows_fixed()
            || self.waveforms && matches!(settings.curve_rule, CurveRule::Guided(_))
        {
            let name = if cuts.is_some() { "bands" } else { "waveforms" };
            return Err(Problem::setting(
                name,
                format_args!("given"),
                format!(
                    "left out with a guide{}",
                    if cuts.is_some() { " or the adaptive preset" } else { "" }
                ),
            ));
        }
        change(&mut settings.curve_rule, self.waveforms.then_some(CurveRule::Waveforms));
        change(&mut settings.imfs, self.imfs.map(Some));
        // Someone who sets ν expects the formula, which the gap rule would overrule.
        let formula = (self.nu.is_some() && settings.mask_rule == MaskRule::Gap).then_some(MaskRule::Extrema);
        let relative = self.delta.map(|list| list.into_iter().map(StopRule::Relative).collect());
        let fixed = self.steps.map(|list| list.into_iter().map(StopRule::Fixed).collect());
        match self.boundary.as_deref() {
            Some(&[all]) => settings.boundary = all,
            _ => change(&mut settings.axis_boundaries, self.boundary),
        }
        change(&mut settings.spacing, self.spacing);
        change(
            &mut settings.shape,
            self.taps.map(Taps::try_from).transpose()?.map(Shape::Taps).or(self.shape),
        );
        change(&mut settings.scaling, self.scaling);
        let given = |masks: Vec<Vec<f64>>| match self.method {
            None if masks.iter().all(|own| own.len() == 1) => MaskRule::Given(masks.concat()),
            method => MaskRule::Local {
                method: method.unwrap_or(LocalMethod::Resampled),
                masks: masks.into_iter().map(Into::into).collect(),
            },
        };
        change(&mut settings.mask_rule, self.masks.map(given).or(self.mask_rule).or(formula));
        change(&mut settings.nu, self.nu.map(Some));
        change(&mut settings.stop_rules, self.stop_rule.or(relative).or(fixed));
        change(&mut settings.max_steps, self.max_steps);
        change(&mut settings.max_imfs, self.max_imfs);
        change(&mut settings.min_extrema, self.min_extrema);
        change(&mut settings.prominence, self.prominence);
        change(&mut settings.gamma, self.gamma.map(Some));
        change(&mut settings.eta, self.eta);
        change(&mut settings.joint_rule, self.joint_rule);
        change(&mut settings.lone_spikes, self.lone_spikes);
        take_spike_imf(&mut settings);
        match (&self.seasons, time) {
            (Some(periods), Some(time)) => settings = time.with_seasons(settings, periods)?,
            (periods, _) => periods.iter().flatten().try_for_each(|text| parse_period(text).map(drop))?,
        }
        settings.validate()?;
        let Some((cuts, Timebase { step, .. })) = cuts.zip(time) else { return Ok(settings) };
        settings.with_bands(&cuts.iter().map(|cut| cut * step).collect::<Vec<_>>()).map_err(|_| {
            match self.bands {
                Some(bands) => Problem::setting(
                    "bands",
                    bands,
                    format!("different frequencies above 0 and under {}, half the rate{APART}", 0.5 / step),
                ),
                None => Problem::setting(
                    "band_periods",
                    self.band_periods.unwrap_or_default(),
                    format!("different periods over {}, two samples{APART}", 2.0 * step),
                ),
            }
        })
    }

    fn refuse_contradictions(&self) -> Result<()> {
        if self.method.is_some() && self.masks.is_none() {
            return Err(Problem::setting(
                "method",
                format_args!("given"),
                "left out, unless masks are given",
            ));
        }
        let exclusive = [
            ("shape", self.shape.is_some(), "taps", self.taps.is_some()),
            ("nu", self.nu.is_some(), "masks", self.masks.is_some()),
            ("mask_rule", self.mask_rule.is_some(), "masks", self.masks.is_some()),
            ("delta", self.delta.is_some(), "steps", self.steps.is_some()),
            ("delta", self.delta.is_some(), "stop_rule", self.stop_rule.is_some()),
            ("steps", self.steps.is_some(), "stop_rule", self.stop_rule.is_some()),
            ("imfs", self.imfs.is_some(), "masks", self.masks.is_some()),
            ("imfs", self.imfs.is_some(), "max_imfs", self.max_imfs.is_some()),
            ("band_periods", self.band_periods.is_some(), "bands", self.bands.is_some()),
        ];
        let overruled_by_bands = [
            ("masks", self.masks.is_some()),
            ("mask_rule", self.mask_rule.is_some()),
            ("nu", self.nu.is_some()),
            ("stop_rule", self.stop_rule.is_some()),
            ("delta", self.delta.is_some()),
            ("steps", self.steps.is_some()),
            ("imfs", self.imfs.is_some()),
            ("max_imfs", self.max_imfs.is_some()),
            ("waveforms", self.waveforms),
        ];
        let exclusive = exclusive.into_iter().chain(
            overruled_by_bands.map(|(name, is_given)| (name, is_given, "bands", self.cuts().is_some())),
        );
        if let Some((name, _, other, _)) = exclusive.into_iter().find(|pair| pair.1 && pair.3) {
            return Err(Problem::setting(
                name,
                format_args!("given"),
                format!("left out when {other} is given"),
            ));
        }
        if let (Some(masks), Some(cap)) = (&self.masks, self.max_imfs)
            && cap < masks.len()
        {
            return Err(Problem::setting("max_imfs", cap, "at least the number of masks given"));
        }
        if let (Some(steps), Some(cap)) = (&self.steps, self.max_steps)
            && steps.iter().any(|&m| m > cap)
        {
            return Err(Problem::setting("max_steps", cap, "at least the steps given"));
        }
        Ok(())
    }
}

/// The masks and steps of a result begin with zeros if it has an IMF of spikes, and can be given as they are.
fn take_spike_imf(settings: &mut Settings) {
    if let (MaskRule::Given(masks), [StopRule::Fixed(0), rest @ ..]) =
        (&mut settings.mask_rule, &settings.stop_rules[..])
        && masks.first() == Some(&0.0)
    {
        masks.remove(0);
        settings.stop_rules = if rest.is_empty() { vec![StopRule::Fixed(1)] } else { rest.into() };
        settings.lone_spikes = LoneSpikes::OwnImf;
    }
}

fn change<T>(setting: &mut T, given: Option<T>) {
    if let Some(value) = given {
        *setting = value;
    }
}
