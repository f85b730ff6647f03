//! The damping of a mode that decays freely.
//!
//! For x = A e^(−σt) cos(ωt + φ), Teager's energy x(t)² − x(t − k) x(t + k) is (A e^(−σt) sin ωk)², with no ripple at
//! any rate. So its logarithm is a line from the impact until the mode sinks into the noise.

use std::f64::consts::TAU;
use std::ops::Range;

use if_core::numerics::quantile;

/// The line is fitted to at most so many groups of cycles, and to no fewer cycles than so many.
const GROUPS: usize = 32;
const FEWEST_CYCLES: usize = 5;

/// The decay is followed down by 30 dB, but not to within 12 dB of the noise, which would flatten it.
const DEPTH: f64 = 1e-3;
const ABOVE_NOISE: f64 = 16.0;

/// It must hold this share of the energy, which repeated impacts do not, and fall by this many nepers.
const LEAST_SHARE: f64 = 0.75;
const LEAST_FALL: f64 = 0.05;

/// Its fall is at least so many times its scatter about the line, and its bend. Chosen on two hammer tests, and so that
/// none of 1,000 IMFs of random sweeps, tones, rhythms and songs passed.
const OVER_SCATTER: f64 = 8.0;
const OVER_BEND: f64 = 15.0;

/// Its two halves differ in frequency by at most this share, beside the damping ratio.
const DRIFT: f64 = 0.02;

pub(crate) struct Decay {
    /// In samples.
    pub period: f64,
    pub damping_ratio: f64,
}

/// Of a component with about this `period`, whose samples times `scale` are at most 1.
pub(crate) fn free_decay(row: &[f64], scale: f64, period: f64) -> Option<Decay> {
    let (lag, cycle) = (((period / 4.0).round() as usize).max(1), (period.round() as usize).max(4));
    let cycles = Some(row.len().checked_sub(2 * lag)? / cycle).filter(|&all| all >= FEWEST_CYCLES)?;
    let around = |cycles: Range<usize>| {
        let from = |shift: usize| {
            row[shift..][cycles.start * cycle..cycles.end * cycle].iter().map(|own| own * scale)
        };
        from(0).zip(from(lag)).zip(from(2 * lag)).map(|((before, own), after)| (before, own, after))
    };
    let energy =
        |index: usize| around(index..index + 1).map(|(before, own, after)| own * own - before * after).sum();
    let energies: Vec<f64> = (0..cycles).map(energy).collect();
    let stretch = from_the_impact(&energies)?;

    let size = stretch.len().div_ceil(GROUPS);
    let level = |group: &[f64]| group.iter().sum::<f64>().max(f64::MIN_POSITIVE).ln() / 2.0;
    let levels: Vec<f64> = energies[stretch.clone()].chunks_exact(size).map(level).collect();
    let rate = straight_fall(&levels)? / (size * cycle) as f64;

    let pace = |cycles: Range<usize>| {
        let (near, own) = around(cycles).fold((0.0, 0.0), |sums, (before, own, after)| {
            (sums.0 + own * (before + after), sums.1 + 2.0 * own * own)
        });
        (near / own).clamp(-1.0, 1.0).acos() / lag as f64
    };
    // The filter smears the impact over the first cycles.
    let (settled, middle) = (stretch.start + stretch.len() / 8, stretch.start + stretch.len() / 2);
    let (whole, drift) =
        (pace(settled..stretch.end), pace(settled..middle) / pace(middle..stretch.end) - 1.0);
    let damping_ratio = rate / whole.hypot(rate);
    (drift.abs() < DRIFT + damping_ratio).then_some(Decay { period: TAU / whole, damping_ratio })
}

/// The cycles from the onset until the noise.
fn from_the_impact(energies: &[f64]) -> Option<Range<usize>> {
    let (peak, &top) = energies.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let (start, sum) =
        (energies.iter().position(|&own| own >= top / 4.0)?, |own: &[f64]| own.iter().sum::<f64>());
    let (early, late) = energies[start..].split_at((energies.len() - start).div_ceil(2));
    // Most rows show here that they are steady.
    if sum(early) <= (1.0 + LEAST_FALL / 2.0) * sum(late) {
        return None;
    }
    let floor = quantile(&mut energies.iter().map(|own| own.abs()).collect::<Vec<_>>(), 0.1);
    // A light decay never gets down to the noise.
    let least = (DEPTH * top).max(if floor < top / 100.0 { ABOVE_NOISE * floor } else { 0.0 });
    let end = peak + energies[peak..].iter().take_while(|&&own| own >= least).count();
    (end >= start + FEWEST_CYCLES && sum(&energies[start..end]) >= LEAST_SHARE * sum(energies))
        .then_some(start..end)
}

/// The fall in each step, by the line of Theil and Sen, if the levels keep to it.
fn straight_fall(levels: &[f64]) -> Option<f64> {
    let count = levels.len();
    let pairs = (0..count).flat_map(|late| (0..late).map(move |early| (early, late)));
    let mut slopes: Vec<f64> =
        pairs.map(|(early, late)| (levels[early] - levels[late]) / (late - early) as f64).collect();
    let slope = quantile(&mut slopes, 0.5);
    let mut misses: Vec<f64> =
        levels.iter().enumerate().map(|(index, level)| level + slope * index as f64).collect();
    let middle = quantile(&mut misses.clone(), 0.5);
    misses.iter_mut().for_each(|miss| *miss -= middle);
    let of_quarter = |quarter: usize| {
        quantile(&mut misses[quarter * count / 4..(quarter + 1) * count / 4].to_vec(), 0.5).abs()
    };
    let bend = (0..4).map(of_quarter).fold(0.0, f64::max);
    let scatter = quantile(&mut misses.iter().map(|miss| miss.abs()).collect::<Vec<_>>(), 0.75);
    let fall = slope * count as f64;
    // Real damping changes with the amplitude, so a deep fall may bend more.
    (fall > LEAST_FALL && fall > OVER_SCATTER * scatter && fall * fall.max(1.0) > OVER_BEND * bend)
        .then_some(slope)
}
