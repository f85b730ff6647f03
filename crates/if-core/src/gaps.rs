//! What the gap rules of signals and of fields have in common: the cuts that they try, on the channels' pooled spectrum.
//!
//! They judge a cut differently, since a field's edges smear its spectrum more than a signal's ends do.

/// Masks are tried in equal ratios.
pub(crate) const MASKS_PER_OCTAVE: usize = 8;

/// Each mask is at least this many times the one before, or the outer loop could stall.
pub(crate) const LEAST_GROWTH: f64 = 1.1;

/// The step counts that are tried: 1, 2, 3 and their doublings. Beyond the last, a filter's edge is sharper than the
/// spectrum is known.
pub(crate) const STEPS: [usize; 24] = [
    1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048, 3072, 4096,
];

/// A smaller share counts as none, which keeps its squares out of the subnormal range.
pub(crate) const NEGLIGIBLE: f64 = 1e-15;

/// T = (1 − λ)ᵐ for the first `N` of [`STEPS`], from 1 − λ.
#[inline(always)]
pub(crate) fn shares_by_steps<const N: usize>(once: f64) -> [f64; N] {
    let (mut shares, squared) =
        ([once; N], |share: f64| if share > NEGLIGIBLE { share * share } else { 0.0 });
    (shares[1], shares[2]) = (squared(once), once.powi(3));
    // From 4 on, each count is twice the one before the last.
    (3..N).for_each(|index| shares[index] = squared(shares[index - 2]));
    shares
}

/// The mean of the channels' spectra, each as a share of the energy that comes with it. Empty if there are none.
pub(crate) fn mean_shares<C>(
    channels: impl Iterator<Item = C> + Clone,
    spectrum: impl Fn(C) -> (Vec<f64>, f64),
) -> Vec<f64> {
    let (count, mut pooled) = (channels.clone().count(), Vec::new());
    for (energies, whole) in channels.map(spectrum) {
        let weight = (whole * count as f64).recip();
        pooled.resize(energies.len(), 0.0);
        pooled.iter_mut().zip(energies).for_each(|(sum, energy)| *sum += weight * energy);
    }
    pooled
}
