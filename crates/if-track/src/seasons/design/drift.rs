//! The filter of each harmonic's envelope.
//!
//! A drift is taken for a smooth random curve. Its *pace* is the width of its spectrum, a bell; the slowest pace is a
//! straight line. All harmonics of a season have one pace, and each drifts by about the same *share* of its size: one
//! share in amplitude, and one in phase. The evidence of them all weighs each pace and share. That gives the Wiener gain of each term, and the mask is the one
//! whose filter comes nearest to it.

use std::f64::consts::PI;
use std::iter::successors;

use if_core::bands::passed_shares;
use if_core::numerics::{dot, remembered};
use if_fft::plans::Complex64;

use crate::Result;
use crate::seasons::fit::Context;
use crate::seasons::gain::end_term;
use crate::seasons::{Drift, LONGEST_MASK, Part, SEASON_STEPS};

/// The ratio of each pace to the last, and the fastest as a share of the terms.
const PACES: (f64, f64) = (1.4, 0.35);

/// How many paces the straight line counts for.
const LINE_WEIGHT: f64 = 3.0;

/// A drift's variance, in units of the noise, is one of so many sizes, whose logarithms begin and rise so.
const SIZES: usize = 56;
const LOG_SIZES: (f64, f64) = (-3.0, 0.75);

/// The share of a harmonic's square that drifts is 1, 1 / e, and so on.
const SHARES: usize = 15;

/// The logarithm of a harmonic's own share lies about the season's by Student's law, with this scale.
const SCATTER: f64 = 0.5;

/// The ratio of each mask to the next, and the shortest in cycles of the last term, of which it passes a third.
const MASKS: (f64, f64) = (1.15, 1.2);

/// A drift of fewer degrees of freedom is none.
const LEAST_FREEDOM: f64 = 0.04;

type Sizes = [f64; SIZES];

/// One part of an envelope's terms from the first on, in groups that are alike.
#[derive(Clone, Copy, Default)]
struct Group {
    count: f64,
    energy: f64,
    /// For the parabola and for the line: its energy, and its product with the terms.
    ends: [[f64; 2]; 2],
}

struct Pace {
    weight: f64,
    /// For each group and size: the noise's share of a term's variance, and its logarithm.
    noise: Vec<(Sizes, Sizes)>,
    /// The variances of the parabola and of the line, for a size of 1.
    ends: [f64; 2],
}

/// How well each size explains an envelope at one pace, and the share that each would keep of the ends.
struct Evidence {
    logs: Sizes,
    ends: [Sizes; 2],
}

/// For envelopes in deviations of the noise, each with the square of its mean.
pub(super) fn choose(
    envelopes: &[(&[Complex64], f64)],
    (period, samples): (f64, usize),
    context: Context,
) -> Result<Vec<Option<Drift>>> {
    let Some(most) = envelopes.iter().map(|own| own.0.len()).max() else { return Ok(Vec::new()) };
    let edges: Vec<usize> =
        successors(Some(1), |&edge| (edge < most).then(|| (edge + 1 + edge / 5).min(most))).collect();
    let middles: Vec<f64> = edges.windows(2).map(|ends| (ends[0] + ends[1] - 1) as f64 / 2.0).collect();
    let sizes: Sizes = std::array::from_fn(|size| (LOG_SIZES.0 + LOG_SIZES.1 * size as f64).exp());
    let widths =
        successors(Some(1.0), |width| Some(width * PACES.0).filter(|&next| next <= PACES.1 * most as f64));
    let paces = remembered(most, (), || {
        Vec::from_iter(widths.map(Some).chain([None]).map(|width| Pace::new(width, &middles, &sizes)))
    });

    // For each pace, part and share.
    let mut totals = vec![[[0.0; SHARES]; 2]; paces.len()];
    for (terms, height) in envelopes {
        (context.checkpoint)()?;
        let (parts, priors) = (grouped(terms, &edges), priors(*height));
        for (pace, totals) in paces.iter().zip(&mut totals) {
            for (groups, totals) in parts.iter().zip(totals) {
                let (peak, likelihoods) = relative(pace.evidence(groups, &sizes).logs);
                totals
                    .iter_mut()
                    .zip(&priors)
                    .for_each(|(total, prior)| *total += peak + dot(prior, &likelihoods).ln());
            }
        }
    }
    let beliefs = beliefs(&paces, totals);

    let filters = Filters::new(&middles, (period, samples), context);
    let drift = |&(terms, height): &(&[Complex64], f64)| {
        let (groups, priors, mut freedom) = (grouped(terms, &edges), priors(height), 0.0);
        let parts = [0, 1].map(|part| {
            let (groups, mut gains, mut ends) = (&groups[part], vec![0.0; groups[part].len()], [0.0; 2]);
            for (pace, weights) in
                paces.iter().zip(&beliefs).filter(|own| own.1[part].iter().sum::<f64>() > 1e-9)
            {
                let evidence = pace.evidence(groups, &sizes);
                let (likelihoods, mut belief) = (relative(evidence.logs).1, [0.0; SIZES]);
                for (prior, weight) in priors.iter().zip(weights[part]) {
                    let scale = weight / dot(prior, &likelihoods);
                    (0..SIZES).for_each(|size| belief[size] += scale * prior[size] * likelihoods[size]);
                }
                let mass: f64 = belief.iter().sum();
                gains
                    .iter_mut()
                    .zip(&pace.noise)
                    .for_each(|(gain, noise)| *gain += mass - dot(&belief, &noise.0));
                ends.iter_mut().zip(&evidence.ends).for_each(|(share, own)| *share += dot(&belief, own));
            }
            freedom +=
                ends[0] + ends[1] + gains.iter().zip(groups).map(|(gain, own)| gain * own.count).sum::<f64>();
            let (mask_length, passed) = filters.nearest(&gains, groups, terms.len());
            Part { mask_length, passed, ends: ends.map(|share| share.clamp(0.0, 1.0)) }
        });
        // The filter ends at 4.2 terms to a mask, and a line's terms sink under the noise at the root of its size.
        let live = (8.0 * samples as f64 / parts[0].mask_length.min(parts[1].mask_length))
            .max(3.0 * height.powf(0.25));
        (freedom > LEAST_FREEDOM).then(|| Drift {
            terms: terms.len().min(live as usize + 2),
            angle: terms[0].arg(),
            parts,
        })
    };
    Ok(envelopes.iter().map(drift).collect())
}

/// From the logarithms of the evidence, the chance of each pace and share, for each part.
fn beliefs(paces: &[Pace], mut totals: Vec<[[f64; SHARES]; 2]>) -> Vec<[[f64; SHARES]; 2]> {
    let normalise = |logs: &mut [f64]| {
        let peak = logs.iter().copied().fold(f64::MIN, f64::max);
        let whole = peak + logs.iter().map(|log| (log - peak).exp()).sum::<f64>().ln();
        logs.iter_mut().for_each(|log| *log = (*log - whole).exp());
        whole
    };
    let of_pace = |(pace, [along, across]): (&Pace, &mut [[f64; SHARES]; 2])| {
        pace.weight.ln() + normalise(along) + normalise(across)
    };
    let mut chances: Vec<f64> = paces.iter().zip(&mut totals).map(of_pace).collect();
    normalise(&mut chances);
    totals
        .iter()
        .zip(chances)
        .map(|(parts, chance)| parts.map(|shares| shares.map(|own| own * chance)))
        .collect()
}

/// The greatest of some logarithms, and each number as a share of the greatest.
fn relative(logs: Sizes) -> (f64, Sizes) {
    let peak = logs.iter().copied().fold(f64::MIN, f64::max);
    (peak, logs.map(|log| if log - peak > -40.0 { (log - peak).exp() } else { 0.0 }))
}

/// The part along the mean, and the part across it, each in deviations of its own noise.
fn grouped(terms: &[Complex64], edges: &[usize]) -> [Vec<Group>; 2] {
    [Complex64::ONE, -Complex64::I].map(|part| {
        let turn = part * Complex64::from_polar(2f64.sqrt(), -terms[0].arg());
        let group = |ends: &[usize]| {
            let mut group = Group::default();
            for (j, term) in terms.iter().map(|term| (term * turn).re).enumerate().take(ends[1]).skip(ends[0])
            {
                (group.count, group.energy) = (group.count + 1.0, group.energy + term * term);
                let [energy, product] = &mut group.ends[j % 2];
                (*energy, *product) = (*energy + end_term(j).powi(2), *product + end_term(j) * term);
            }
            group
        };
        edges.windows(2).take_while(|ends| ends[0] < terms.len()).map(group).collect()
    })
}

/// For each share, the chance of each size in a harmonic of this height.
fn priors(height: f64) -> [Sizes; SHARES] {
    std::array::from_fn(|share| {
        let middle = (height.ln() - share as f64).max(LOG_SIZES.0);
        let weights: Sizes = std::array::from_fn(|size| {
            let distance = (LOG_SIZES.0 + LOG_SIZES.1 * size as f64 - middle) / SCATTER;
            (1.0 + distance * distance / 3.0).powi(-2)
        });
        let total: f64 = weights.iter().sum();
        weights.map(|weight| weight / total)
    })
}

impl Pace {
    /// A bell of this deviation in terms, or the straight line.
    fn new(width: Option<f64>, middles: &[f64], sizes: &Sizes) -> Self {
        let bell = |term: f64| width.map_or(0.0, |width| (-0.5 * (term / width).powi(2)).exp());
        // Poisson's formula gives the sum of a bell over the terms from 1 on.
        let area = width.map_or(1.0, |width| width * (PI / 2.0).sqrt() - 0.5);
        let noise = |&middle: &f64| {
            let shares = sizes.map(|size| (1.0 + size * bell(middle) / area).recip());
            (shares, shares.map(f64::ln))
        };
        // The slopes at the ends have half the variance of those inside.
        let slopes = width.map(|width| (2.0 * width / PI).powi(2) * (1.0 + 0.5 / area) / 2.0);
        Self {
            weight: if width.is_some() { 1.0 } else { LINE_WEIGHT },
            noise: middles.iter().map(noise).collect(),
            ends: slopes.map_or([0.0, 1.0], |variance| [variance; 2]),
        }
    }

    /// The likelihood of Gaussian terms whose covariance is a diagonal and two columns.
    fn evidence(&self, groups: &[Group], sizes: &Sizes) -> Evidence {
        let (mut logs, mut sums) = ([0.0; SIZES], [[[0.0; SIZES]; 2]; 2]);
        for (group, (shares, log_shares)) in groups.iter().zip(&self.noise) {
            (0..SIZES)
                .for_each(|size| logs[size] += group.count * log_shares[size] - group.energy * shares[size]);
            for (sums, values) in sums.iter_mut().zip(group.ends) {
                for (sums, value) in sums.iter_mut().zip(values) {
                    sums.iter_mut().zip(shares).for_each(|(sum, share)| *sum += value * share);
                }
            }
        }
        let mut ends = [[0.0; SIZES]; 2];
        for size in 0..SIZES {
            let mut left = 1.0;
            for (end, [energy, product]) in sums.iter().enumerate() {
                let variance = self.ends[end] * sizes[size];
                let noise = (1.0 + variance * energy[size]).recip();
                logs[size] += variance * noise * product[size] * product[size];
                (ends[end][size], left) = (1.0 - noise, left * noise);
            }
            logs[size] = (logs[size] + left.ln()) / 2.0;
        }
        Evidence { logs, ends }
    }
}

/// The masks that are tried, from the longest down, and what each passes of each group.
struct Filters {
    samples: f64,
    masks: Vec<(f64, Vec<f64>)>,
}

impl Filters {
    fn new(middles: &[f64], (period, samples): (f64, usize), context: Context) -> Self {
        /// A longer mask has the same response, stretched.
        const SMOOTH: f64 = 32.0;
        let samples = samples as f64;
        let masks = successors(Some(LONGEST_MASK * samples), |mask| {
            Some(mask / MASKS.0).filter(|&next| next >= period)
        });
        let masks: Vec<f64> = masks.map(f64::floor).map(|mask| mask.max(period)).collect();
        let cycles =
            |&mask: &f64| middles.iter().map(move |term| (term * mask / (2.0 * samples) / SMOOTH).min(0.5));
        let frequencies: Vec<f64> = masks.iter().flat_map(cycles).collect();
        let passed = passed_shares(context.settings, SMOOTH, SEASON_STEPS, &frequencies);
        Self { samples, masks: masks.into_iter().zip(passed.chunks(middles.len()).map(Vec::from)).collect() }
    }

    /// The mask and the factor with the least error. To miss a gain costs as much as its term's variance.
    fn nearest(&self, gains: &[f64], groups: &[Group], terms: usize) -> (f64, f64) {
        let weights: Vec<f64> =
            gains.iter().zip(groups).map(|(gain, own)| own.count / (1.0 + 1e-9 - gain)).collect();
        let fit = |(mask, passed): &(f64, Vec<f64>)| {
            let sum = |of: &dyn Fn(f64, f64) -> f64| -> f64 {
                weights
                    .iter()
                    .zip(passed)
                    .zip(gains)
                    .map(|((weight, &own), &gain)| weight * of(own, gain))
                    .sum()
            };
            let factor = (sum(&|own, gain| own * gain) / (sum(&|own, _| own * own) + 1e-200)).clamp(0.0, 1.0);
            (sum(&|own, gain| (factor * own - gain).powi(2)), *mask, factor)
        };
        let shortest = MASKS.1 * 2.0 * self.samples / terms as f64;
        let tried = self.masks.iter().take_while(|own| own.0 >= shortest).map(fit);
        let (_, mask, factor) = tried.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the longest is tried");
        (mask, factor)
    }
}
