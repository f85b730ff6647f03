//! Steady tones that are too close for a fixed filter to part.
//!
//! Where a peak beats, the signal about it is demodulated. Tones are fitted to that one after another, each time with all
//! the earlier ones refined (RELAX: Li and Stoica, 1996), until what is left has nothing like them.

use std::f64::consts::TAU;
use std::ops::Range;

use if_core::numerics::dot;
use if_fft::plans::Complex64;

use crate::carrier::{Carrier, cos_sin};

/// In cycles: the demodulating window, the step between its places, and the most that are looked at.
const WINDOW: f64 = 6.0;
const HOP: f64 = 1.5;
const LONGEST: f64 = 600.0;

/// How far apart close tones are, over their frequency. Nearer ones pass for one that is slowly modulated.
const APART: Range<f64> = 0.004..0.19;

/// They drift apart by at least so many cycles in the record.
const FEWEST_BEATS: f64 = 1.0;

const MOST_TONES: usize = 4;

/// With fewer points for each, tones could be fitted to anything.
const POINTS_PER_TONE: usize = 6;

/// In power: the weakest tone over the strongest, and any peak that is left over the weakest tone.
const WEAKEST: f64 = 0.008;
const LEFT: f64 = 0.05;

/// A steady sinusoid.
#[derive(Debug, Clone)]
pub struct Tone {
    /// In cycles per sample.
    pub frequency: f64,
    /// Its height.
    pub amplitude: f64,
    /// At sample 0, in turns.
    pub(crate) phase: f64,
    /// The samples in which it was seen.
    pub(crate) span: Range<usize>,
}

/// The groups of two or more in a signal. A carrier with its sidebands is none, and nor are harmonics.
pub fn close_tones(signal: &[f64]) -> Vec<Vec<Tone>> {
    crate::glance::Glance::at(signal).close_tones().collect()
}

/// Those near a frequency.
pub(crate) fn about(signal: &[f64], centre: f64) -> Option<Vec<Tone>> {
    let (length, hop) = ((WINDOW / centre) as usize, (HOP / centre) as usize);
    let seen = signal.len().min((LONGEST / centre) as usize);
    let span = (signal.len() - seen) / 2..(signal.len() + seen) / 2;
    (seen > length + 2 * POINTS_PER_TONE * hop).then_some(())?;
    // A cosine to the fourth power, which lets nothing of a steep trend through.
    let window: Vec<f64> =
        (0..length).map(|t| cos_sin((t as f64 + 0.5) / length as f64 / 2.0).1.powi(4)).collect();
    let Carrier { mut cos, mut sin } = Carrier::new((0..length).map(|t| centre * t as f64).collect());
    for wave in [&mut cos, &mut sin] {
        let mean = dot(wave, &window) / window.iter().sum::<f64>();
        wave.iter_mut().zip(&window).for_each(|(own, weight)| *own = (*own - mean) * weight);
    }
    let frames = signal[span.clone()].windows(length).step_by(hop);
    let mut values: Vec<Complex64> =
        frames.map(|own| Complex64::new(dot(own, &cos), -dot(own, &sin))).collect();
    let size = values.iter().map(|own| own.l1_norm()).fold(f64::MIN_POSITIVE, f64::max);
    values.iter_mut().for_each(|own| *own /= size);

    let tone = |(pace, value): (f64, Complex64)| {
        let offset = pace - centre * hop as f64;
        let frequency = centre + (offset - offset.round()) / hop as f64;
        let wave = Carrier::new((0..length).map(|t| frequency * t as f64).collect());
        let gain = Complex64::new(
            dot(&wave.cos, &cos) + dot(&wave.sin, &sin),
            dot(&wave.sin, &cos) - dot(&wave.cos, &sin),
        );
        let (amplitude, angle) = (2.0 * value / gain).to_polar();
        Tone {
            frequency,
            amplitude: size * amplitude,
            phase: angle / TAU - frequency * span.start as f64,
            span: span.clone(),
        }
    };
    let all: Vec<Tone> = fitted(values)?.into_iter().map(tone).collect();
    let apart = |a: &Tone, b: &Tone| (a.frequency - b.frequency).abs();
    let are_resolved =
        |a: &Tone| all.iter().filter(|b| apart(a, b) * (seen as f64) < FEWEST_BEATS).count() == 1;
    let has_neighbour = |a: &&Tone| all.iter().any(|b| APART.contains(&(apart(a, b) / centre)));
    let close: Vec<Tone> = all.iter().filter(has_neighbour).cloned().collect();
    (all.iter().all(are_resolved) && !close.is_empty()).then_some(close)
}

/// The turns per point and the first value of each tone, if a few make up the `rest`.
fn fitted(mut rest: Vec<Complex64>) -> Option<Vec<(f64, Complex64)>> {
    let mut tones = Vec::<(f64, Complex64)>::new();
    loop {
        let next = refined(&rest, highest_peak(&rest));
        let powers = || tones.iter().map(|tone| tone.1.norm_sqr());
        if tones.len() > 1 && next.1.norm_sqr() < LEFT * powers().fold(f64::INFINITY, f64::min) {
            return Some(tones);
        }
        (tones.len() < MOST_TONES.min(rest.len() / POINTS_PER_TONE)
            && next.1.norm_sqr() > WEAKEST * powers().fold(0.0, f64::max))
        .then_some(())?;
        // The strongest of a few tones has a good share of what they and some noise make up.
        (next.1.norm_sqr() > 0.2 * mean_power(&rest)).then_some(())?;
        add(&mut rest, (next.0, -next.1));
        tones.push(next);
        if tones.len() == 1 {
            // A modulation changes only the tone's amplitude, or only its phase. Another tone goes round both.
            let squares: Vec<Complex64> = rest.iter().map(|own| own * own).collect();
            let power = mean_power(&rest);
            let is_circular = || moments(&squares, 2.0 * next.0)[0].norm() < 0.6 * power;
            (power > WEAKEST * next.1.norm_sqr() && is_circular()).then_some(())?;
        }
        for _ in 0..30 {
            let mut moved = 0.0;
            for tone in &mut tones {
                add(&mut rest, *tone);
                let new = refined(&rest, tone.0);
                (moved, *tone) = (moved + (new.0 - tone.0).abs(), new);
                add(&mut rest, (tone.0, -tone.1));
            }
            if moved * (rest.len() as f64) < 0.003 {
                break;
            }
        }
    }
}

fn mean_power(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum::<f64>() / values.len() as f64
}

fn add(values: &mut [Complex64], (pace, mut value): (f64, Complex64)) {
    let turn = Complex64::cis(TAU * pace);
    values.iter_mut().for_each(|own| (*own, value) = (*own + value, value * turn));
}

/// The means of the demodulated values, and of those times their distance from the middle.
fn moments(values: &[Complex64], pace: f64) -> [Complex64; 2] {
    let (turn, mut wave, mut sums) = (Complex64::cis(-TAU * pace), Complex64::ONE, [Complex64::ZERO; 2]);
    for (point, value) in values.iter().enumerate() {
        let (own, place) = (value * wave, point as f64 - (values.len() - 1) as f64 / 2.0);
        (sums, wave) = ([sums[0] + own, sums[1] + own * place], wave * turn);
    }
    sums.map(|sum| sum / values.len() as f64)
}

/// One step of Gauss and Newton.
fn refined(values: &[Complex64], pace: f64) -> (f64, Complex64) {
    let ([mean, slope], count) = (moments(values, pace), values.len() as f64);
    let pace = pace + ((slope / mean).im * 12.0 / (TAU * count)).clamp(-0.5, 0.5) / count;
    (pace, moments(values, pace)[0])
}

fn highest_peak(values: &[Complex64]) -> f64 {
    let mut bins = values.to_vec();
    bins.resize((2 * values.len()).next_power_of_two(), Complex64::ZERO);
    if_fft::plans::forward(bins.len()).process(&mut bins);
    let highest = (0..bins.len()).max_by(|&a, &b| bins[a].norm_sqr().total_cmp(&bins[b].norm_sqr()));
    highest.unwrap_or(0) as f64 / bins.len() as f64
}
