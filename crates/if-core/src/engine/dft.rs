//! The O(n²) DFT with which engines that hold samples answer questions about the spectrum.

use std::f64::consts::TAU;

use crate::vectorised;

/// What [`Sifter::band_energies`](crate::engine::Sifter::band_energies) asks for, from the samples of a period, in
/// O(n²) time.
pub fn plain_band_energies(period: &[f64], edges: &[usize]) -> Vec<f64> {
    let n = period.len();
    let roots: Vec<(f64, f64)> = (0..n).map(|j| (TAU * j as f64 / n as f64).sin_cos()).collect();
    let energy = |bin: usize| {
        let (re, im) = vectorised!(coefficient(period, &roots, bin));
        let images = if bin == 0 || 2 * bin == n { 1.0 } else { 2.0 };
        images * (re * re + im * im) / n as f64
    };
    edges.windows(2).map(|band| (band[0]..band[1]).map(energy).sum()).collect()
}

/// Every block sees the same phases but for a rotation, which lets the loop vectorise.
#[inline(always)]
fn coefficient(period: &[f64], roots: &[(f64, f64)], bin: usize) -> (f64, f64) {
    const BLOCK: usize = 64;
    let n = period.len();
    let advance = |phase: usize, step: usize| if phase + step >= n { phase + step - n } else { phase + step };
    let (mut along, mut across, mut phase) = ([0.0; BLOCK], [0.0; BLOCK], 0);
    let per_block = (bin as u64 * BLOCK as u64 % n as u64) as usize;
    for block in period.chunks(BLOCK) {
        let (sin, cos) = roots[phase];
        for i in 0..block.len().min(BLOCK) {
            along[i] += block[i] * cos;
            across[i] += block[i] * sin;
        }
        phase = advance(phase, per_block);
    }
    let (mut re, mut im, mut phase) = (0.0, 0.0, 0);
    for i in 0..BLOCK.min(n) {
        let (sin, cos) = roots[phase];
        re += along[i] * cos - across[i] * sin;
        im += along[i] * sin + across[i] * cos;
        phase = advance(phase, bin);
    }
    (re, im)
}
