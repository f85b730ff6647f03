//! The noise beside each harmonic: what the faster two thirds of its envelope's terms hold, towards the next harmonics.
//!
//! A record of few cycles has few such terms, so neighbours are pooled, along the power law that fits them.

use if_core::numerics::calm_level;
use if_fft::plans::Complex64;

use super::room::Candidate;

/// The terms that are pooled. They give a level to an eighth.
const POOL: usize = 60;

/// The variance of the logarithm of a term's square, π² / 6, over that of a likely exponent.
const DOUBT: f64 = 1.6;

/// A side's power is a mean over at least this many terms each way.
const REACH: usize = 2;

/// A stranger's side is louder than the other by the first of these factors, and than a nearer term by the second. The
/// envelope ends at the third share of the way there.
const STRANGER: (f64, f64, f64) = (9.0, 3.0, 0.7);

/// The mean square of a term, for each candidate. All have as many terms.
pub(super) fn levels(candidates: &[Candidate], envelopes: &[&[Complex64]]) -> Vec<f64> {
    let squares = |terms: &&[Complex64]| -> Vec<f64> {
        terms[(terms.len() / 3).max(1)..].iter().map(|term| term.norm_sqr() + 1e-200).collect()
    };
    let squares: Vec<Vec<f64>> = envelopes.iter().map(squares).collect();
    let count = squares.first().map_or(1, Vec::len);
    let width = (POOL.div_ceil(count) | 1).min(candidates.len());
    let places: Vec<f64> = candidates.iter().map(|own| own.frequency.ln()).collect();
    let mean_log = |own: &Vec<f64>| own.iter().map(|square| square.ln()).sum::<f64>() / count as f64;
    let logs: Vec<f64> = squares.iter().map(|own| if width > 1 { mean_log(own) } else { 0.0 }).collect();
    let level = |index: usize| {
        let first = index.saturating_sub(width / 2).min(candidates.len() - width);
        let near = first..first + width;
        let middle = places[near.clone()].iter().sum::<f64>() / width as f64;
        let (rise, run) = near.clone().fold((0.0, DOUBT / count as f64), |(rise, run), other| {
            (rise + (places[other] - middle) * logs[other], run + (places[other] - middle).powi(2))
        });
        let moved = near.flat_map(|other| {
            let factor = (rise / run * (places[index] - places[other])).exp();
            squares[other].iter().map(move |square| square * factor)
        });
        calm_level(&mut moved.collect::<Vec<_>>())
    };
    (0..candidates.len()).map(level).collect()
}

/// The terms that can be a harmonic's own. A drift has as much above its harmonic as below, and fades with the
/// distance. So what rises again on one side only is another oscillation, and the envelope must end well before it.
pub(super) fn terms_before_a_stranger(sides: &[[Complex64; 2]], noise: f64) -> usize {
    let mut sums = vec![[0.0; 2]];
    for (index, own) in sides.iter().enumerate() {
        sums.push([0, 1].map(|side| sums[index][side] + own[side].norm_sqr()));
    }
    let mut quietest = f64::INFINITY;
    let is_strange = |&term: &usize| {
        let reach = REACH.max(term / 8);
        let (first, end) = (term - reach, (term + reach + 1).min(sides.len()));
        let [below, above] = [0, 1].map(|side| (sums[end][side] - sums[first][side]) / (end - first) as f64);
        // A mean of more terms scatters less.
        let lopsided = 1.0 + STRANGER.0 * (REACH as f64 / reach as f64).sqrt();
        quietest = quietest.min(below.max(above));
        below.max(above) > (lopsided * below.min(above).max(noise / 2.0)).max(STRANGER.1 * quietest)
    };
    (REACH..sides.len()).find(is_strange).map_or(sides.len(), |term| (STRANGER.2 * term as f64) as usize + 1)
}
