//! The share that is kept of each harmonic's mean.
//!
//! If its true square is v times the noise, the best share is v / (1 + v). Each harmonic gets the mean of that over a
//! ladder of v, weighed by how well v explains its height, and by how usual v is among its neighbours. So a faint
//! harmonic among strong ones stays, and a chance peak among empty ones goes.

/// v is 0, and then rises from 1 / e by factors of e to beyond what a fit resolves.
const RUNGS: usize = 44;

/// A neighbour's weight falls by a factor of e over this distance in the logarithm of the order.
const NEAR: f64 = 0.3;

/// Of learning the weights from the neighbours.
const ROUNDS: usize = 5;

type Ladder = [f64; RUNGS];

/// For rising orders, and their squares over the noise.
pub(super) fn shares(heights: &[(usize, f64)]) -> Vec<f64> {
    let ratios: Ladder = std::array::from_fn(|rung| if rung == 0 { 0.0 } else { (rung as f64 - 2.0).exp() });
    // Without neighbours: an even chance of nothing, and else more likely faint than strong. It counts for half a one.
    let usual: Ladder =
        std::array::from_fn(|rung| if rung == 0 { 0.25 } else { 0.16 * (rung as f64 + 1.0).powf(-1.5) });
    let likelihood = |&(_, height): &(usize, f64)| {
        ratios.map(|ratio| (-height.min(ratios[RUNGS - 1]) / (1.0 + ratio)).exp() / (1.0 + ratio))
    };
    let likelihoods: Vec<Ladder> = heights.iter().map(likelihood).collect();
    let fading: Vec<f64> =
        heights.windows(2).map(|pair| (pair[0].0 as f64 / pair[1].0 as f64).powf(NEAR.recip())).collect();
    let mut beliefs = vec![[0.0; RUNGS]; heights.len()];
    for _ in 0..ROUNDS {
        let mut priors = vec![usual; heights.len()];
        let (mut below, mut above) = ([0.0; RUNGS], [0.0; RUNGS]);
        for (up, down) in (0..fading.len()).zip((0..fading.len()).rev()) {
            for rung in 0..RUNGS {
                below[rung] = (below[rung] + beliefs[up][rung]) * fading[up];
                above[rung] = (above[rung] + beliefs[down + 1][rung]) * fading[down];
                priors[up + 1][rung] += below[rung];
                priors[down][rung] += above[rung];
            }
        }
        for ((belief, prior), likelihood) in beliefs.iter_mut().zip(priors).zip(&likelihoods) {
            *belief = std::array::from_fn(|rung| prior[rung] * likelihood[rung]);
            let total: f64 = belief.iter().sum();
            belief.iter_mut().for_each(|weight| *weight /= total);
        }
    }
    let lost = |belief: &Ladder| {
        belief.iter().zip(ratios).map(|(weight, ratio)| weight / (1.0 + ratio)).sum::<f64>()
    };
    beliefs.iter().map(|belief| (1.0 - lost(belief)).max(0.0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faint_harmonic_stays_among_strong_ones_and_goes_among_empty_ones() {
        let among = |height: f64| {
            shares(&(1..=60).map(|order| (order, if order == 30 { 4.0 } else { height })).collect::<Vec<_>>())
        };
        let (strong, empty) = (among(30.0)[29], among(0.7)[29]);
        assert!(strong > 0.8 && empty < 0.2, "{strong} {empty}");
        assert!(shares(&[(1, 1e4)])[0] > 0.999 && shares(&[(1, 1e30)])[0] == 1.0);
    }
}
