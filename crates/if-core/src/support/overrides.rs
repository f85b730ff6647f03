//! The command's flags and Python's keywords, which must mean the same.

use crate::error::require;
use crate::{Boundary, Error, JointRule, MaskRule, Result, Scaling, Settings, Shape, StopRule};

/// Changes to a preset. Each field is named after its flag.
#[derive(Debug, Clone, Default)]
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
    /// `base` with these changes, validated.
    pub fn apply(self, base: Settings) -> Result<Settings> {
        self.refuse_contradictions()?;
        // Someone who sets ν expects the formula, which the gap rule would overrule.
        let formula = (self.nu.is_some() && base.mask_rule == MaskRule::Gap).then_some(MaskRule::Extrema);
        let relative = self.delta.map(|list| list.into_iter().map(StopRule::Relative).collect());
        let fixed = self.steps.map(|list| list.into_iter().map(StopRule::Fixed).collect());
        let settings = Settings {
            boundary: self.boundary.unwrap_or(base.boundary),
            shape: self.shape.unwrap_or(base.shape),
            scaling: self.scaling.unwrap_or(base.scaling),
            mask_rule: self
                .masks
                .map(MaskRule::Given)
                .or(self.mask_rule)
                .or(formula)
                .unwrap_or(base.mask_rule),
            nu: self.nu.or(base.nu),
            stop_rules: self.stop_rule.or(relative).or(fixed).unwrap_or(base.stop_rules),
            max_steps: self.max_steps.unwrap_or(base.max_steps),
            max_imfs: self.max_imfs.unwrap_or(base.max_imfs),
            min_extrema: self.min_extrema.unwrap_or(base.min_extrema),
            prominence: self.prominence.unwrap_or(base.prominence),
            gamma: self.gamma.or(base.gamma),
            eta: self.eta.unwrap_or(base.eta),
            joint_rule: self.joint_rule.unwrap_or(base.joint_rule),
        };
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
            let rule = format!("left out when {other} is given");
            return Err(Error::Setting { name, value: "given".into(), rule });
        }
        if let (Some(masks), Some(cap)) = (&self.masks, self.max_imfs) {
            require(cap >= masks.len(), "max_imfs", cap, "at least the number of masks given")?;
        }
        if let (Some(steps), Some(cap)) = (&self.steps, self.max_steps) {
            require(steps.iter().all(|&m| m <= cap), "max_steps", cap, "at least the steps given")?;
        }
        Ok(())
    }
}
