//! The guesswork at the ends, measured by trial.
//!
//! A little is cut off both ends, and the rest is continued as the whole was. What that misses of the samples that were
//! cut off is an error of the very kind that the true ends have. Each cut's filter then says how far inwards it reaches.

use if_core::boundary::sifted_period;
use if_core::numerics::{Line, PARALLEL_SAMPLES, map_tasks};
use if_core::{Boundary, Result};
use if_fft::plans::{Complex64, forward};

use crate::noise::{BOUNDARY, Cells};
use crate::responses::Responses;

/// The shares of the record that are cut off each end.
const CROPS: [f64; 4] = [0.02, 0.04, 0.07, 0.12];

/// The weight of the other end's trials. They double the evidence, but a sweep's ends differ.
const POOLED: f64 = 0.25;

/// A variance over the square of the trials' mean size. For Gaussian errors it is π/2, but the size at a place is taken
/// as the largest from there inwards.
const OF_ENVELOPE: f64 = 1.2;

/// A miss is thinned until a mask is from one to two times this many points.
const POINTS_PER_MASK: f64 = 12.0;

/// The points that are kept on each side of an end. The error is known at half as many.
const REACH: usize = 256;

pub(crate) struct Trials {
    /// At the start and at the end.
    predicted: Vec<[Miss; 2]>,
    /// How a boundary that does not predict differs from the prediction.
    other: Option<[Miss; 2]>,
}

/// The error of a continuation about an end, from inside to outside, at every sample, every second one, and so on.
struct Miss(Vec<Thinned>);

struct Thinned {
    values: Vec<f64>,
    /// How many lie in the record.
    inside: usize,
    /// The same points from the end inwards, before thinning spread what lies outside into them.
    plain: Vec<f64>,
}

impl Trials {
    /// Each takes five times the signal's memory.
    pub fn are_parallel(samples: usize) -> bool {
        (PARALLEL_SAMPLES..=1 << 20).contains(&samples)
    }

    /// `period` is `signal` over `unit`, continued by prediction.
    pub fn run(signal: &[f64], unit: f64, period: &[f64], boundary: Boundary) -> Result<Self> {
        let samples = signal.len();
        let trial = |(crop, boundary): (usize, Boundary)| {
            let kept = samples - 2 * crop;
            let (own, _) = sifted_period(&signal[crop..][..kept], unit, boundary)?;
            // Further out, the guess is that of the other end.
            let (inside, outside) = (kept.div_ceil(2), (samples / 2).min((period.len() - samples) * 6 / 10));
            let difference = |first: isize| -> Vec<f64> {
                let mut missed = around(&own, first, inside + outside);
                missed
                    .iter_mut()
                    .zip(around(period, first + crop as isize, inside + outside))
                    .for_each(|(own, whole)| *own -= whole);
                missed
            };
            let mut early = difference(-(outside as isize));
            early.reverse();
            Ok([early, difference((kept - inside) as isize)].map(|own| Miss::new(own, inside)))
        };
        let crops = CROPS
            .iter()
            .map(|share| ((share * samples as f64) as usize).max(1))
            .filter(|crop| samples >= 2 * crop + 2);
        let plans = crops.map(|crop| (crop, BOUNDARY)).chain((boundary != BOUNDARY).then_some((0, boundary)));
        let mut predicted =
            map_tasks(Self::are_parallel(samples), plans, trial).into_iter().collect::<Result<Vec<_>>>()?;
        Ok(Self { other: predicted.pop_if(|_| boundary != BOUNDARY), predicted })
    }

    /// The variance of what a cut leaves, from the start and from the end inwards, and the samples between its values.
    pub fn variances(&self, cut: usize, responses: &Responses, cells: &Cells) -> ([Vec<f64>; 2], f64) {
        let Some([Miss(levels), _]) = self.predicted.first().or(self.other.as_ref()) else {
            return (Default::default(), 1.0);
        };
        let level = ((responses.usual_mask(cut) / POINTS_PER_MASK).log2() as usize).min(levels.len() - 1);
        let step = (1u64 << level) as f64;
        let frequencies: Vec<f64> = (0..=REACH).map(|bin| bin as f64 / (2 * REACH) as f64 / step).collect();
        let left = responses.left_at(cut, &frequencies, cells);

        let trials: Vec<_> = self.predicted.iter().map(|misses| envelopes(misses, level, &left)).collect();
        // A trial that fails says more of a shorter record than of this one, so each counts inversely to its variance.
        let weight = |trial: &[[f64; REACH / 2]; 2]| (trial[0][0] + trial[1][0] + 1e-100).powi(-2);
        let (mut sizes, total) = ([[0.0; REACH / 2]; 2], trials.iter().map(weight).sum::<f64>());
        for (side, sums) in sizes.iter_mut().enumerate() {
            for trial in &trials {
                let (weight, both) = (weight(trial) / total, trial[side].iter().zip(trial[1 - side]));
                sums.iter_mut()
                    .zip(both)
                    .for_each(|(sum, (own, other))| *sum += weight * (own + POOLED * (other - own)));
            }
        }
        let others =
            self.other.as_ref().map_or([[0.0; REACH / 2]; 2], |misses| envelopes(misses, level, &left));
        let variances = |side: usize| {
            sizes[side]
                .iter()
                .zip(others[side])
                .map(|(own, other)| OF_ENVELOPE * (own * own + other * other))
                .collect()
        };
        ([variances(0), variances(1)], step)
    }
}

/// So many values of a period from a place on, which may lie before its start.
fn around(period: &[f64], first: isize, count: usize) -> Vec<f64> {
    let (mut values, mut next) =
        (Vec::with_capacity(count), &period[first.rem_euclid(period.len() as isize) as usize..]);
    while values.len() < count {
        values.extend_from_slice(&next[..next.len().min(count - values.len())]);
        next = period;
    }
    values
}

/// At each end, the largest error from each point inwards, of what the filter with these gains does not keep.
fn envelopes(misses: &[Miss; 2], level: usize, gains: &[f64]) -> [[f64; REACH / 2]; 2] {
    // The filter is real and even, so the two ends go through it as the two parts of one signal.
    let [early, late] = misses.each_ref().map(|Miss(levels)| &levels[level.min(levels.len() - 1)]);
    let at = |own: &Thinned, point: usize| {
        own.values[(own.inside + point).saturating_sub(REACH).min(own.values.len() - 1)]
    };
    let mut both: Vec<Complex64> =
        (0..2 * REACH).map(|point| Complex64::new(at(early, point), at(late, point))).collect();
    let plan = forward(both.len());
    plan.process(&mut both);
    for (bin, value) in both.iter_mut().enumerate() {
        *value = value.conj() * gains[bin.min(2 * REACH - bin)] / (2 * REACH) as f64;
    }
    plan.process(&mut both);
    let (mut sizes, mut largest) = ([[0.0; REACH / 2]; 2], [0.0f64; 2]);
    for depth in (0..early.plain.len()).rev() {
        let value = both[REACH - 1 - depth].conj() - Complex64::new(early.plain[depth], late.plain[depth]);
        largest = [largest[0].max(value.re.abs()), largest[1].max(value.im.abs())];
        [sizes[0][depth], sizes[1][depth]] = largest;
    }
    sizes
}

impl Miss {
    fn new(mut values: Vec<f64>, mut inside: usize) -> Self {
        // Every filter keeps a line, and holding its ends would bend it.
        Line::fitted_to(&values[..inside]).remove_from(&mut values);
        let plain = |level: usize| {
            values[..inside].iter().rev().step_by(1 << level).take(REACH / 2).copied().collect()
        };
        let mut plains = (0..=inside.ilog2() as usize).map(plain).collect::<Vec<Vec<f64>>>().into_iter();
        let mut levels = Vec::new();
        loop {
            let near = inside.saturating_sub(REACH)..values.len().min(inside + REACH);
            levels.push(Thinned {
                inside: inside - near.start,
                values: values[near].to_vec(),
                plain: plains.next().unwrap_or_default(),
            });
            if inside < 8 {
                return Self(levels);
            }
            // The last point inside stays one.
            values = halved(&values[(inside - 1) % 2..]);
            inside = inside.div_ceil(2);
        }
    }
}

/// Every second value, after a binomial filter.
fn halved(values: &[f64]) -> Vec<f64> {
    let filtered = |[a, b, c, d, e]: [f64; 5]| (a + e + 4.0 * (b + d) + 6.0 * c) / 16.0;
    let held = |middle: usize| {
        std::array::from_fn(|tap| values[(middle + tap).saturating_sub(2).min(values.len() - 1)])
    };
    let mut thinned = Vec::with_capacity(values.len().div_ceil(2));
    thinned.push(filtered(held(0)));
    thinned.extend(
        values
            .as_chunks::<2>()
            .0
            .windows(3)
            .map(|own| filtered([own[0][0], own[0][1], own[1][0], own[1][1], own[2][0]])),
    );
    thinned.extend((thinned.len()..values.len().div_ceil(2)).map(|point| filtered(held(2 * point))));
    thinned
}
