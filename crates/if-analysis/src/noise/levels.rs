//! The power in each quarter of an octave, at the times when nothing passes through it.
//!
//! A sweep or a burst fills a band only for a while. Its power over time is therefore summed up by a mean that
//! leaves out the loud moments, and is right for Gaussian noise.

use std::f64::consts::FRAC_PI_2;

use if_core::numerics::calm_level;

use super::spectrum::Spectrum;
use super::weights::Weights;
use crate::responses::Track;
use crate::smoothing::mean;

const BANDS_PER_OCTAVE: f64 = 4.0;

/// The least distance between bands, and the slowest band, in cycles per record.
const CLOSEST: f64 = 1.5;
const SLOWEST: f64 = 0.9;

/// Of a wider band only so many bins are taken, which give its level to 5%.
const MOST_BINS: usize = 1024;

/// A moment counts if it has this share of the usual known samples, and the tracked components have left this share of the
/// band. A band counts if this share of its moments do.
const LEAST_SHARES: (f64, f64, f64) = (0.25, 0.6, 0.25);

/// The most, in nats, that one band says for or against a changing loudness. A steady tone would say all.
const MOST_EVIDENCE: f64 = 3.0;

pub(super) struct Level {
    pub frequency: f64,
    pub power: f64,
    /// Of independent moments.
    pub count: f64,
}

/// The levels, and the frequency from which the noise follows `loud`. That is measured in the fast bands, and the noise
/// of an instrument may lie over a red continuum that does not change.
pub(super) fn levels(
    spectrum: &Spectrum,
    known: &Weights,
    loud: &Weights,
    tracks: &[&Track],
) -> (Vec<Level>, f64) {
    let samples = spectrum.samples as f64;
    let lower =
        |&above: &f64| Some((above * (-BANDS_PER_OCTAVE.recip()).exp2()).min(above - CLOSEST / samples));
    let mut edges: Vec<f64> =
        std::iter::successors(Some(0.5), lower).take_while(|edge| edge * samples >= SLOWEST).collect();
    edges.extend(edges.last().and_then(lower).map(|edge| edge.max(0.0)));
    let bands: Vec<Band> = edges
        .windows(3)
        .filter_map(|three| Band::new(spectrum, [three[2], three[1], three[0]], [known, loud], tracks))
        .collect();

    let (mut evidence, mut best) = (0.0, (0.0, 0));
    for (index, band) in bands.iter().enumerate() {
        evidence += (band.count * (band.costs[0] - band.costs[1])).clamp(-MOST_EVIDENCE, MOST_EVIDENCE);
        // Slow bands say little, and go with those above them.
        evidence += MOST_EVIDENCE / 15.0;
        best = if evidence > best.0 { (evidence, index + 1) } else { best };
    }
    let level = |(index, band): (usize, &Band)| Level {
        frequency: band.frequency,
        power: band.powers[usize::from(index < best.1)],
        count: band.count,
    };
    let from =
        bands.get(best.1).map_or(0.0, |first_steady| if best.1 == 0 { 1.0 } else { first_steady.frequency });
    (bands.iter().enumerate().map(level).rev().collect(), from)
}

/// Under steady noise, and under noise that follows the loudness.
struct Band {
    frequency: f64,
    count: f64,
    powers: [f64; 2],
    /// In nats per moment.
    costs: [f64; 2],
}

impl Band {
    fn new(
        spectrum: &Spectrum,
        [low, middle, high]: [f64; 3],
        weights: [&Weights; 2],
        tracks: &[&Track],
    ) -> Option<Self> {
        let period = spectrum.period as f64;
        let kept = (MOST_BINS as f64 / ((high - low) * period + 1.0)).min(1.0);
        let (below, above) = (kept * (middle - low), kept * (high - middle));
        let bins = ((middle - below) * period) as usize + 1..((middle + above) * period).ceil() as usize;
        let gain = |bin: usize| {
            let offset = bin as f64 / period - middle;
            (FRAC_PI_2 * offset / if offset < 0.0 { below } else { above }).cos().powi(2)
        };
        let gains: Vec<f64> = bins.clone().map(gain).collect();
        let passed = 2.0 * gains.iter().map(|gain| gain * gain).sum::<f64>() / period;
        let (variances, step) = spectrum.envelope(bins.start, &gains);

        let (width, usual) = (below.midpoint(above), weights[0].mean());
        let (lasting, core) = (0.75 / width, middle - below / 2.0..middle + above / 2.0);
        let near: Vec<&Track> = tracks.iter().copied().filter(|track| track.meets(&core)).collect();
        let shares = |point: usize| {
            let time = point as f64 * step;
            let left = 1.0 - near.iter().map(|track| track.share_taken(time, &core)).sum::<f64>();
            let shares = weights.map(|own| own.sum(time - lasting / 2.0, time + lasting / 2.0) / lasting);
            let least = LEAST_SHARES.0 * usual * (spectrum.samples as f64 / lasting).min(1.0);
            (shares[0] > least && left > LEAST_SHARES.1).then(|| (variances[point] / (passed * left), shares))
        };
        let moments: Vec<(f64, [f64; 2])> = (0..variances.len()).filter_map(shares).collect();
        let counted = moments.len() as f64 / variances.len() as f64;
        let under = |side: usize| {
            let mut powers: Vec<f64> =
                moments.iter().map(|(power, shares)| power / shares[side].max(1e-30) + 1e-200).collect();
            let shares = moments
                .chunks(4)
                .map(|four| four.iter().map(|moment| moment.1[side].max(1e-30)).product::<f64>().ln());
            let cost = mean(&powers).ln() + shares.sum::<f64>() / moments.len() as f64;
            (calm_level(&mut powers), cost)
        };
        (passed > 0.0 && counted >= LEAST_SHARES.2).then(|| {
            let (steady, changing) = (under(0), under(1));
            let count = (width * spectrum.samples as f64 * counted * usual).max(1.0);
            Self { frequency: middle, count, powers: [steady.0, changing.0], costs: [steady.1, changing.1] }
        })
    }
}
