//! Chooses among the ridges of all window lengths, by matching pursuit.
//!
//! Most oscillations show at several lengths. The best ridge is subtracted, and each of the others then keeps only the
//! runs that are still in the signal.

use std::collections::BinaryHeap;
use std::ops::Range;

use if_core::numerics::spline::SHORTEST_SPAN;
use if_core::numerics::{dot, sorted_by};

use super::Checkpoint;
use super::band::NEGLIGIBLE;
use super::bridge::bridged;
use super::ridge::{FEWEST_PEAKS, Linker, Ridge};
use super::spectrogram::{Peak, Spectrogram, at_each_width};
use crate::Result;
use crate::carrier::Carrier;

/// Where this many ridges sound at once, weaker ones are left to the bands and the fixed filters.
const MOST_AT_ONCE: usize = 48;

/// Ridges at once are counted in this many parts of the record.
const PARTS: usize = 256;

/// The ridges that together make up what oscillates in a signal.
pub(super) fn ridges(signal: &[f64], checkpoint: Checkpoint) -> Result<Vec<Ridge>> {
    let samples = signal.len();
    let (faint, price) = (NEGLIGIBLE * 2.0 * dot(signal, signal) / samples as f64, (samples as f64).ln());
    let at_width = |width: usize| {
        checkpoint(0)?;
        let (spectrogram, mut linker) = (Spectrogram::new(width), Linker::new(width));
        spectrogram.each_frame(signal, &spectrogram.places(samples), |peaks| {
            linker.add(peaks.iter().filter(|peak| peak.is_pure()))
        });
        let mut pieces: Vec<Ridge> = linker.finish().into_iter().flat_map(Ridge::pure_runs).collect();
        pieces.retain(|ridge| ridge.power() > faint && ridge.evidence() > price / 2.0);
        Ok(bridged(&pieces, signal))
    };
    let all = at_each_width(samples, at_width)?.into_iter().filter(|ridge| is_worthy(ridge, samples));
    let ranked = ranked(all.collect(), samples);
    let (mut residual, mut chosen, mut crowds) = (signal.to_vec(), Vec::new(), [0; PARTS]);
    let parts = |span: Range<usize>| span.start * PARTS / samples..(span.end * PARTS).div_ceil(samples);
    for ridge in ranked {
        let crowd = &crowds[parts(ridge.span())];
        if crowd.iter().sum::<usize>() >= MOST_AT_ONCE * crowd.len() {
            continue;
        }
        let runs = runs_within(&ridge, &residual);
        // What is left of one that was mostly taken is better reached by the line that took it.
        if let Some(run) = runs
            .into_iter()
            .find(|run| 5 * run.peaks.len() > 4 * ridge.peaks.len() && is_worthy(run, samples))
        {
            checkpoint(chosen.len())?;
            // It claims the ends that its window cannot see too.
            let ([first, last], reach) = ([run.peaks[0], run.peaks[run.peaks.len() - 1]], 5 * run.width / 2);
            let (before, after) =
                (first.at(first.place.saturating_sub(reach)), last.at((last.place + reach).min(samples - 1)));
            let claimed = wave(&[&[before][..], &run.peaks, &[after]].concat());
            residual[before.place..].iter_mut().zip(claimed).for_each(|(sample, wave)| *sample -= wave);
            crowds[parts(run.span())].iter_mut().skip(1).for_each(|crowd| *crowd += 1);
            chosen.push(run);
        }
    }
    Ok(bridged(&chosen, signal).into_iter().filter(|ridge| ridge.span().len() >= SHORTEST_SPAN).collect())
}

/// By merit, but none before one that is far louder. Under a long window, notes that recur look like faint steady tones.
fn ranked(ridges: Vec<Ridge>, samples: usize) -> Vec<Ridge> {
    let loudness = |ridge: &Ridge| ridge.peaks.iter().map(|peak| peak.amplitude).fold(0.0, f64::max);
    let mut waiting =
        sorted_by(ridges.into_iter().map(|ridge| (loudness(&ridge), Some(ridge))), |own| -own.0);
    let (mut ready, mut next, mut ranked) = (BinaryHeap::new(), 0, Vec::new());
    for loudest in 0..waiting.len() {
        while waiting[loudest].1.is_some() {
            while let Some((own, Some(ridge))) = waiting.get(next)
                && 2.5 * own >= waiting[loudest].0
            {
                // Positive numbers order as their bits do.
                ready.push((merit(ridge, samples).to_bits(), next));
                next += 1;
            }
            let Some((_, best)) = ready.pop() else { return ranked };
            ranked.extend(waiting[best].1.take());
        }
    }
    ranked
}

/// Whether it lasts three cycles, and pays for saying where in time and frequency it is.
fn is_worthy(ridge: &Ridge, samples: usize) -> bool {
    let (count, is_whole) = (ridge.peaks.len(), ridge.span().len() + 6 * ridge.width > samples);
    count >= FEWEST_PEAKS
        && (ridge.peaks[count - 1].turns - ridge.peaks[0].turns) * (count + 3) as f64
            > 3.0 * (count - 1) as f64
        && ridge.evidence() > (samples as f64).ln() + if is_whole { 0.0 } else { 4.0 }
}

/// The integral of the root of its amplitude, with the ends that its window cannot see. A bridged gap counts half.
///
/// The ridge of two tones that a window does not resolve has the stronger's geometric mean amplitude (Jensen's formula),
/// and so nearly its merit, while a sideband has less than the whole. Between equals, the longer window wins.
fn merit(ridge: &Ridge, samples: usize) -> f64 {
    let (span, width) = (ridge.span(), ridge.width);
    let unseen = [span.start, samples - span.end].map(|rest| if rest < 3 * width { rest } else { width });
    let mean = ridge.peaks.iter().map(|peak| peak.amplitude.sqrt() / (1.0 + peak.impurity)).sum::<f64>()
        / ridge.peaks.len() as f64;
    let seen = ((ridge.peaks.len() - 1) * width) as f64;
    mean * (seen.midpoint(span.len() as f64) + (unseen[0] + unseen[1]) as f64) * (width as f64).powf(0.02)
}

/// On its span.
pub(super) fn wave(peaks: &[Peak]) -> Vec<f64> {
    let (mut turns, mut amplitudes) = (vec![peaks[0].turns], vec![peaks[0].amplitude]);
    for pair in peaks.windows(2) {
        let (between, samples) = (pair[0].towards(&pair[1]), pair[0].place + 1..pair[1].place + 1);
        turns.extend(samples.clone().map(|sample| between(sample).0));
        amplitudes.extend(samples.map(|sample| between(sample).1));
    }
    amplitudes.iter_mut().zip(Carrier::new(turns).cos).for_each(|(amplitude, cos)| *amplitude *= cos);
    amplitudes
}

/// The runs of peaks about which `residual` still holds two thirds of its wave.
fn runs_within(ridge: &Ridge, residual: &[f64]) -> Vec<Ridge> {
    let (start, wave, residual) = (ridge.span().start, wave(&ridge.peaks), &residual[ridge.span()]);
    let products = |pair: &[Peak]| {
        // Others may cross a gap.
        let own = pair[0].place - start..if pair[1].place - pair[0].place > ridge.width {
            pair[0].place
        } else {
            pair[1].place
        } - start;
        [dot(&wave[own.clone()], &residual[own.clone()]), dot(&wave[own.clone()], &wave[own])]
    };
    let products: Vec<_> = ridge.peaks.windows(2).map(products).collect();
    let is_there = |peak: usize| {
        let near = [1.0, 5.0, 10.0, 10.0, 5.0, 1.0].into_iter().enumerate();
        let own =
            near.filter_map(|(step, weight)| Some((weight, products.get((peak + step).checked_sub(3)?)?)));
        own.map(|(weight, [held, all])| weight * (held - 0.65 * all)).sum::<f64>() > 0.0
    };
    let marked: Vec<_> =
        ridge.peaks.iter().enumerate().map(|(index, peak)| (is_there(index), *peak)).collect();
    let runs = marked.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0);
    runs.map(|run| Ridge { width: ridge.width, peaks: run.iter().map(|own| own.1).collect() }).collect()
}
