//! The command's flags and Python's keywords, which must mean the same.

use if_core::{Boundary, JointRule, MaskRule, Scaling, Settings, Shape, StopRule};

use crate::error::{Result, refusal};

/// Changes to a preset. Each field is named after its flag.
#[derive(Debug, Clone, Default)]
#[allow(missing_docs, reason = "they are the fields of `Settings`, and their shortcuts")]
pub struct Overrides {
    pub boundary: Option<Boundary>,
    pub shape: Option<Shape>,
    pub scaling: Option<Scaling>,
    pub mask_rule: Option<MaskRule>,
    pub masks: Option<Vec<f64>>,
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
}

impl Overrides {
    /// `settings` with these changes, validated.
    pub fn apply(self, mut settings: Settings) -> Result<Settings> {
        self.refuse_contradictions()?;
        // Someone who sets ν expects the formula, which the gap rule would overrule.
        let formula = (self.nu.is_some() && settings.mask_rule == MaskRule::Gap).then_some(MaskRule::Extrema);
        let relative = self.delta.map(|list| list.into_iter().map(StopRule::Relative).collect());
        let fixed = self.steps.map(|list| list.into_iter().map(StopRule::Fixed).collect());
        change(&mut settings.boundary, self.boundary);
        change(&mut settings.shape, self.shape);
        change(&mut settings.scaling, self.scaling);
        change(&mut settings.mask_rule, self.masks.map(MaskRule::Given).or(self.mask_rule).or(formula));
        change(&mut settings.nu, self.nu.map(Some));
        change(&mut settings.stop_rules, self.stop_rule.or(relative).or(fixed));
        change(&mut settings.max_steps, self.max_steps);
        change(&mut settings.max_imfs, self.max_imfs);
        change(&mut settings.min_extrema, self.min_extrema);
        change(&mut settings.prominence, self.prominence);
        change(&mut settings.gamma, self.gamma.map(Some));
        change(&mut settings.eta, self.eta);
        change(&mut settings.joint_rule, self.joint_rule);
        settings.validate()?;
        Ok(settings)
    }

    fn refuse_contradictions(&self) -> Result<()> {
        let exclusive = [
            ("nu", self.nu.is_some(), "masks", self.masks.is_some()),
            ("mask_rule", self.mask_rule.is_some(), "masks", self.masks.is_some()),
            ("delta", self.delta.is_some(), "steps", self.steps.is_some()),
            ("delta", self.delta.is_some(), "stop_rule", self.stop_rule.is_some()),
            ("steps", self.steps.is_some(), "stop_rule", self.stop_rule.is_some()),
        ];
        if let Some((name, _, other, _)) = exclusive.into_iter().find(|pair| pair.1 && pair.3) {
            return Err(refusal(name, format_args!("given"), format!("left out when {other} is given")));
        }
        if let (Some(masks), Some(cap)) = (&self.masks, self.max_imfs)
            && cap < masks.len()
        {
            return Err(refusal("max_imfs", cap, "at least the number of masks given"));
        }
        if let (Some(steps), Some(cap)) = (&self.steps, self.max_steps)
            && steps.iter().any(|&m| m > cap)
        {
            return Err(refusal("max_steps", cap, "at least the steps given"));
        }
        Ok(())
    }
}

fn change<T>(setting: &mut T, given: Option<T>) {
    if let Some(value) = given {
        *setting = value;
    }
}
