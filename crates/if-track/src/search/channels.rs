//! The order and the form in which channels are searched.

use if_core::numerics::{dot, sorted_by};

/// In deviations, and as a share of the energy, so that neither noise nor a train of fifty impulses has one.
const CLICK: (f64, f64) = (8.0, 0.02);

/// By how well a sample's neighbours predict it, which noise spoils. A constant channel shows nothing.
pub(super) fn smoothest_first(channels: &[&[f64]]) -> Vec<usize> {
    let roughness = |channel: &[f64]| {
        let bend = |five: &[f64]| (five[0] + five[4] - 4.0 * (five[1] + five[3]) + 6.0 * five[2]).powi(2);
        if channels.len() > 1 { standardised(channel).windows(5).map(bend).sum() } else { 0.0 }
    };
    let varying = (0..channels.len())
        .filter(|&index| channels[index].iter().any(|&sample| sample != channels[index][0]));
    let ranked = sorted_by(varying, |&index| roughness(channels[index]));
    if ranked.is_empty() { vec![0] } else { ranked }
}

/// With a mean of 0, a variance of 1 and a sign of its own, so that units and sign have no say.
pub(super) fn standardised(signal: &[f64]) -> Vec<f64> {
    let mean = signal.iter().sum::<f64>() / signal.len() as f64;
    let mut centred: Vec<f64> = signal.iter().map(|sample| sample - mean).collect();
    let deviation = (dot(&centred, &centred) / signal.len() as f64).sqrt();
    let first = centred.iter().find(|sample| sample.abs() > 0.3 * deviation);
    let scale = first.map_or(0.0, |&first| deviation.recip().copysign(first));
    centred.iter_mut().for_each(|sample| *sample *= scale);
    centred
}

/// Of a standardised signal. A lone sample with so much of the energy raises the whole spectrum, and lines would be
/// paid for taking it in.
pub(super) fn without_clicks(mut signal: Vec<f64>) -> Vec<f64> {
    let least = CLICK.0.max((CLICK.1 * signal.len() as f64).sqrt());
    for index in 1..signal.len() - 1 {
        let (before, after) = (signal[index - 1], signal[index + 1]);
        if (signal[index] - before.midpoint(after)).abs() > least + (after - before).abs() {
            signal[index] = before.midpoint(after);
        }
    }
    signal
}
