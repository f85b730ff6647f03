//! How much of the background in an IMF's band can be noise.
//!
//! By its spectrum alone, a sweep or a train of pulses passes for noise. Its course in time gives it away: noise is never
//! quiet for long, and its power changes from each wave to the next.

use if_core::numerics::quantile;

use super::Noise;

/// Half waves are taken in groups of at least so many degrees of freedom, and so many samples.
const GROUP: (f64, f64) = (2.0, 12.0);

/// This share of the time must be quiet. Noise has 0.3 or more of its mean power at that quantile, and is allowed the second
/// share, and more in a short record.
const QUIET: (f64, f64) = (0.25, 0.15);

/// A bound on the chance that noise is taken to be too steady for noise.
const RISK: f64 = 0.02;

/// For a component with these `shares` of the cells, whose samples `scale` brings to the noise's unit.
pub(crate) fn believed_share(row: &[f64], scale: f64, shares: &[f64], noise: &Noise) -> f64 {
    let (variance, freedom) =
        noise.cells.variance_and_freedom(|cell| shares[cell].powi(2) * noise.tested[cell]);
    if noise.is_given || variance <= 0.0 {
        return 1.0;
    }
    // A background that is too red would have too few.
    let freedom =
        freedom.max(noise.cells.variance_and_freedom(|cell| shares[cell].powi(2) * noise.powers[cell]).1);
    // The mean power of each group of measured waves, the same over the noise's, and its degrees of freedom.
    let (mut groups, mut start, least) = (Vec::new(), None, (GROUP.0 / freedom).max(GROUP.1) as usize);
    let mut from = 1;
    while let Some(end) = (from..row.len()).find(|&index| (row[index - 1] > 0.0) != (row[index] > 0.0)) {
        if let Some(start) = start
            .replace(end)
            .filter(|&start| noise.known.sum(start as f64, end as f64) > 0.9 * (end - start) as f64)
        {
            let energy: f64 = row[start..end].iter().map(|sample| (sample * scale).powi(2)).sum();
            let (length, loudness) = ((end - start) as f64, noise.loud.sum(start as f64, end as f64));
            groups.push([
                energy / length + 1e-200,
                energy / loudness.min(length) / variance,
                freedom * length,
            ]);
        }
        from = end + least;
    }
    if groups.len() < 3 {
        return 1.0;
    }
    let count = groups.len() as f64;
    let calm = quantile(&mut groups.iter().map(|own| own[1]).collect::<Vec<_>>(), QUIET.0);
    let quiet = calm / QUIET.1 * (5.0 / count.sqrt()).exp();
    // The logarithm of a mean of ν squares has a variance of about 2 / ν. Beside a wave, a share s of noise gives 4s / ν.
    let change =
        |pair: &[[f64; 3]]| (pair[1][0] / pair[0][0]).ln().powi(2) / (2.0 / pair[0][2] + 2.0 / pair[1][2]);
    let scatter = groups.windows(2).map(change).sum::<f64>() / (count - 1.0);
    // Chernoff's bound on the lower tail of χ². Neighbours are alike, so noise may change only half as much.
    let is_steady =
        scatter < 0.5 && (2.0 * scatter * (1.0 - 2.0 * scatter).exp()).powf((count - 1.0) / 4.0) < RISK;
    let power = groups.iter().map(|own| own[0]).sum::<f64>() / count;
    quiet.min(if is_steady { scatter * power / variance } else { 1.0 }).clamp(1e-12, 1.0)
}
