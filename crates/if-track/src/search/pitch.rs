//! The fundamental frequency of harmonics, from the peaks of the spectrogram: a harmonic sieve (Duifhuis, Willems and
//! Sluyter, 1982) in each frame and at each window length.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use if_core::numerics::sorted_by;

use super::Checkpoint;
use super::ridge::{Linker, Ridge};
use super::spectrogram::{Peak, Spectrogram, at_each_width};
use crate::Result;

/// Of the strongest peaks of a frame, each of the first few may be any harmonic up to this.
const HIGHEST_STRONG: usize = 12;

/// The ridges of the strongest fundamental at each time, in order. A peak's amplitude is its salience, its height the
/// number of its harmonics, and its impurity how far the two strongest are out of step, in turns per cycle.
pub(super) fn fundamentals(signal: &[f64], checkpoint: Checkpoint) -> Result<Vec<Ridge>> {
    let at_width = |width: usize| {
        checkpoint(0)?;
        let (spectrogram, mut linker) = (Spectrogram::new(width), Linker::new(width));
        spectrogram.each_frame(signal, &spectrogram.places(signal.len()), |peaks| {
            linker.add(&fundamental(peaks, width as f64))
        });
        Ok(linker.finish())
    };
    let mean = |ridge: &Ridge, value: fn(&Peak) -> f64| {
        ridge.peaks.iter().map(value).sum::<f64>() / ridge.peaks.len() as f64
    };
    // Most frames have an overtone, and over its length that keeps step.
    let is_family = |ridge: &Ridge| {
        let cycles = ridge.span().len() as f64 * mean(ridge, |peak| peak.frequency);
        let harmonics = mean(ridge, |peak| peak.height);
        harmonics > 1.6
            && harmonics * ridge.peaks.len() as f64 > 12.0
            && mean(ridge, |peak| peak.impurity).abs() < 0.003 + 0.3 / cycles
    };
    let salience = |ridge: &Ridge| mean(ridge, |peak| peak.amplitude) * (ridge.span().len() as f64).powf(0.2);
    let families = at_each_width(signal.len(), at_width)?.into_iter().filter(is_family);
    let mut chosen = BTreeMap::<usize, Ridge>::new();
    for Ridge { width, peaks } in sorted_by(families, |ridge| -salience(ridge)) {
        let is_taken = |peak: &Peak| {
            chosen
                .range(..=peak.place + width / 2)
                .next_back()
                .is_some_and(|(_, own)| own.span().end + width / 2 > peak.place)
        };
        let runs = peaks.split(is_taken).filter(|run| run.len() >= 2);
        for run in runs.map(|run| Ridge { width, peaks: run.into() }).collect::<Vec<_>>() {
            if chosen.range(run.span()).next().is_none() {
                chosen.insert(run.span().start, run);
            }
        }
    }
    Ok(chosen.into_values().collect())
}

/// The most salient fundamental of a frame's peaks.
fn fundamental(peaks: &[Peak], width: f64) -> Option<Peak> {
    let loudest = peaks.iter().map(|peak| peak.amplitude).fold(0.0, f64::max);
    let peaks: Vec<&Peak> =
        peaks.iter().filter(|peak| peak.amplitude > 0.01 * loudest && peak.height > 6.0).collect();
    let strongest = sorted_by(&peaks, |peak| -peak.amplitude);
    let guesses = strongest
        .iter()
        .take(3)
        .flat_map(|peak| (1..=HIGHEST_STRONG).map(|order| peak.frequency / order as f64));
    // The window must resolve its harmonics.
    let sieved = guesses.filter(|guess| guess * width > 0.5).filter_map(|guess| sieve(&peaks, guess, width));
    sieved.max_by(|a, b| a.amplitude.total_cmp(&b.amplitude))
}

/// The peaks near the multiples of a frequency, as one.
///
/// A harmonic adds the root of its amplitude to the salience if it follows the last, or in a series of odd ones the
/// last but one. So half the fundamental gets nothing, and twice it gets half.
fn sieve(peaks: &[&Peak], guess: f64, width: f64) -> Option<Peak> {
    let (mut sums, mut last, mut found) = ([0.0; 3], 0, Peak { frequency: guess, ..Peak::default() });
    // The two strongest, each with its amplitude and the fundamental that it implies, and its order.
    let mut leaders = [(0.0, guess, 1.0); 2];
    let first = peaks.partition_point(|peak| peak.frequency < 0.8 * guess);
    for peak in peaks[first..].iter().take_while(|peak| peak.frequency < 24.5 * guess) {
        let order = (peak.frequency / found.frequency).round();
        let miss = (peak.frequency - order * found.frequency).abs();
        if order as usize <= last || miss > (0.8 / (TAU * width)).min(0.15 * guess) {
            continue;
        }
        let step = order as usize - std::mem::replace(&mut last, order as usize);
        let share = match step {
            1 => 1.0,
            2 if last % 2 == 1 => 0.6,
            _ => 0.0,
        };
        let weight = peak.amplitude * order;
        sums = [sums[0] + weight * order, sums[1] + weight * peak.frequency, sums[2] + weight * peak.rate];
        (found.frequency, found.rate, found.place) = (sums[1] / sums[0], sums[2] / sums[0], peak.place);
        found.amplitude += share * peak.amplitude.sqrt();
        found.height += f64::from(share > 0.0);
        let own = (peak.amplitude, peak.frequency / order, order);
        leaders = if own.0 > leaders[0].0 {
            [own, leaders[0]]
        } else if own.0 > leaders[1].0 {
            [leaders[0], own]
        } else {
            leaders
        };
    }
    let [(_, one, one_order), (second, other, other_order)] = leaders;
    found.impurity = f64::from(second > 0.0) * (other / one - 1.0) * (other_order - one_order).signum();
    (found.height > 0.0).then_some(found)
}
