//! How long the loop will take.

use if_core::{MaskRule, Settings, StopRule};

/// Multiply-adds per second on an ordinary core.
const SPEED: f64 = 6e9;
const USUAL_STEPS: f64 = 15.0;

/// Unless they are given, masks are taken to grow 2.5-fold from 4 to the signal's length.
pub(crate) fn seconds(samples: usize, settings: &Settings) -> f64 {
    let period = settings.boundary.period(samples) as f64;
    let masks: Vec<f64> = match &settings.mask_rule {
        MaskRule::Given(masks) => masks.clone(),
        _ => (0..)
            .map(|imf| 4.0 * 2.5f64.powi(imf))
            .take_while(|&mask| mask < samples as f64)
            .take(settings.max_imfs)
            .collect(),
    };
    let steps = |imf: usize| match settings.stop_rule(imf) {
        StopRule::Fixed(steps) => steps as f64,
        StopRule::Gap(delta) | StopRule::Relative(delta) => {
            (USUAL_STEPS * StopRule::DEFAULT_DELTA / delta).clamp(1.0, settings.max_steps as f64)
        }
        _ => settings.max_steps as f64,
    };
    let spectrum =
        if matches!(settings.mask_rule, MaskRule::Gap | MaskRule::SpectralPeak) { 2.0 * period } else { 0.0 };
    // A step also passes over the period a few times, whatever the mask.
    let work: f64 = masks
        .iter()
        .enumerate()
        .map(|(imf, mask)| period * (steps(imf) * (mask.min(period / 2.0) + 20.0) + spectrum))
        .sum();
    work / SPEED
}
