//! Algorithm 2 to the letter: the mask length is recomputed at every inner step.

use if_core::{Error, Filter, Result, Scaling, Settings, Shape, StopRule, find_extrema};

use crate::average::subtract_moving_average;
use crate::norm;

/// The result of [`sift_adaptively`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AdaptiveImf {
    /// The last iterate.
    pub samples: Vec<f64>,
    /// The mask length l<sub>m</sub> of each step.
    pub mask_lengths: Vec<f64>,
    /// The SD of each step. With a changing mask it can rise.
    pub sds: Vec<f64>,
}

/// The first IMF of a periodic signal, with l<sub>m</sub> = 2⌊νn/k⌋ found anew from the k extrema of
/// each iterate. It stops when SD ≤ `delta`, after `max_steps`, or when under two extrema are left.
///
/// The paper states this variant but proves nothing about it, and the IMF is not of the form
/// (I − W)<sup>m</sup> s. It is here to be studied.
///
/// ```
/// let signal: Vec<f64> = (0..300).map(f64::from).map(|t| t.sin() + (t / 9.0).sin()).collect();
/// let imf = if_direct::sift_adaptively(&signal, &Default::default(), 1.6, 0.03, 200)?;
/// assert!(imf.sds.last().is_some_and(|&sd| sd <= 0.03));
/// # Ok::<(), if_direct::Error>(())
/// ```
///
/// # Errors
/// If the signal is empty or not finite, or an argument is outside its range in [`Settings`].
pub fn sift_adaptively(
    signal: &[f64],
    shape: &Shape,
    nu: f64,
    delta: f64,
    max_steps: usize,
) -> Result<AdaptiveImf> {
    let settings = Settings::paper().with_shape(shape.clone()).with_nu(nu).with_max_steps(max_steps);
    let settings = settings.with_stop_rules([StopRule::Relative(delta)]);
    settings.validate()?;
    if signal.is_empty() {
        return Err(Error::EmptySignal);
    }
    let mut extrema = find_extrema(signal, settings.prominence)?.len();

    // Scaled so that no norm overflows, and less the mean, as in the outer loop.
    let n = signal.len() as f64;
    let unit = signal.iter().fold(f64::MIN_POSITIVE, |peak, sample| sample.abs().max(peak));
    let mean = signal.iter().map(|sample| sample / unit).sum::<f64>() / n;
    let mut samples: Vec<f64> = signal.iter().map(|sample| sample / unit - mean).collect();
    let (mut mask_lengths, mut sds) = (Vec::new(), Vec::new());
    while extrema >= 2 && sds.len() < max_steps && sds.last().is_none_or(|&sd| sd > delta) {
        let mask_length = (2.0 * (nu * n / extrema as f64).floor()).max(2.0);
        let taps = Filter::new(shape, Scaling::Linear, mask_length, signal.len())?.taps();
        let before = norm(&samples);
        sds.push(subtract_moving_average(&mut samples, &taps, true, &mut || Ok(()))? / before);
        mask_lengths.push(mask_length);
        extrema = find_extrema(&samples, settings.prominence)?.len();
    }
    samples.iter_mut().for_each(|sample| *sample *= unit);
    Ok(AdaptiveImf { samples, mask_lengths, sds })
}
