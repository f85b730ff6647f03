//! The errors of a season: the sum over its harmonics of the noise times the gain.

use if_track::{SeasonSpread, Spread};

use super::Variances;
use crate::noise::Noise;
use crate::smoothing::{add_interpolated, mean};

/// A variance that changes with time is known at about this many points.
const POINTS: usize = 1024;

/// However much the seasons took of a band, or a gap of a stretch, this share is taken to be left.
const LEAST_LEFT: f64 = 0.2;

/// The share of the noise at a frequency that is in the background, which is fitted to what the seasons leave.
pub(crate) fn left_by(seasons: &[SeasonSpread], frequency: f64, noise: &Noise) -> f64 {
    let taken = |SeasonSpread { period, harmonics }: &SeasonSpread| {
        let first = harmonics.partition_point(|own| own.frequency < frequency - 0.5 / period);
        harmonics
            .get(first)
            .filter(|own| own.frequency < frequency + 0.5 / period)
            .map_or(0.0, |own| own.taken)
    };
    if noise.is_given { 1.0 } else { (1.0 - seasons.iter().map(taken).sum::<f64>()).max(LEAST_LEFT) }
}

/// Adds the variance of season `index`, with this weight for each cell.
pub(super) fn add(
    seasons: &[SeasonSpread],
    index: usize,
    weight: &dyn Fn(usize) -> f64,
    noise: &Noise,
    sums: &mut Variances,
) {
    let (mut inside, mut at_an_end, mut all_power) = (0.0, 0.0, 0.0);
    for Spread { frequency, inside: own, at_an_end: more, .. } in &seasons[index].harmonics {
        let cell = noise.cells.at(*frequency);
        let power = weight(cell) * noise.background[cell] / left_by(seasons, *frequency, noise);
        (inside, at_an_end, all_power) = (inside + power * own, at_an_end + power * more, all_power + power);
    }
    if inside <= 0.0 {
        return;
    }
    // A harmonic is the mean of about this many samples, of which those that were filled in have no say.
    let (window, samples) = (2.0 * all_power / inside, noise.samples());
    let scarcity = |sample: f64| {
        let [loud, known] = [&noise.loud, &noise.known].map(|own| own.mean_about(sample, window));
        let least = LEAST_LEFT * noise.known.mean();
        loud.max(least) / known.max(least).powi(2)
    };
    let step = samples.div_ceil(POINTS);
    let values: Vec<f64> =
        (0..samples).step_by(step).map(|sample| inside * scarcity(sample as f64)).collect();
    add_interpolated(&values, step as f64, sums.inner);
    for (side, end) in [0, samples - 1].into_iter().enumerate() {
        let peak = at_an_end * scarcity(end as f64);
        let inwards: Vec<f64> = (0..32).map(|point| peak * (-f64::from(point) / 4.0).exp()).collect();
        sums.add_at_end(side, &inwards, window / 16.0);
    }
}

/// Adds the doubt about the parts of a cycle that were never measured, for a season of this mean square. A shape may be
/// anything from a quarter cycle away, and since it has no mean, the rest of it moves too.
pub(super) fn add_unseen(period: f64, power: f64, noise: &Noise, out: &mut [f64]) {
    let parts = period as usize;
    let part = |sample: usize| ((sample as f64 / period).fract() * parts as f64 + 1e-6) as usize % parts;
    let mut depths = vec![f64::INFINITY; parts];
    noise
        .known
        .runs()
        .filter(|run| run.1 > 0.0)
        .flat_map(|run| run.0)
        .for_each(|sample| depths[part(sample)] = 0.0);
    for step in 1..2 * parts {
        for (own, last) in [(step, step - 1), (2 * parts - step - 1, 2 * parts - step)] {
            depths[own % parts] = depths[own % parts].min(depths[last % parts] + 1.0);
        }
    }
    let shares: Vec<f64> = depths.iter().map(|depth| (4.0 * depth / period).min(1.0)).collect();
    let shift = mean(&shares);
    out.iter_mut()
        .enumerate()
        .for_each(|(sample, sum)| *sum += power * (shares[part(sample)].powi(2) + shift * shift));
}
