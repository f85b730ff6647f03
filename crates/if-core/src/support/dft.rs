//! The O(n²) DFT with which engines that hold samples answer questions about the spectrum.

use std::f64::consts::TAU;

/// See [`Sifter::band_energies`](crate::engine::Sifter::band_energies).
pub fn plain_band_energies(period: &[f64], edges: &[usize]) -> Vec<f64> {
    const BLOCK: usize = 256;
    let n = period.len();
    let roots: Vec<(f64, f64)> = (0..n).map(|j| (TAU * j as f64 / n as f64).sin_cos()).collect();
    let root = |bin: usize, sample: usize| roots[(bin as u64 * sample as u64 % n as u64) as usize];
    let bin_energy = |bin: usize| {
        // Every block sees the same phases but for a rotation, which lets the loop vectorise.
        let (mut along, mut across) = ([0.0; BLOCK], [0.0; BLOCK]);
        for (index, block) in period.chunks(BLOCK).enumerate() {
            let (sin, cos) = root(bin, index * BLOCK);
            for ((sample, along), across) in block.iter().zip(&mut along).zip(&mut across) {
                *along += sample * cos;
                *across += sample * sin;
            }
        }
        let (mut re, mut im) = (0.0, 0.0);
        for j in 0..BLOCK.min(n) {
            let (sin, cos) = root(bin, j);
            re += along[j] * cos - across[j] * sin;
            im += along[j] * sin + across[j] * cos;
        }
        let images = if bin == 0 || 2 * bin == n { 1.0 } else { 2.0 };
        images * (re * re + im * im) / n as f64
    };
    edges.windows(2).map(|band| (band[0]..band[1]).map(bin_energy).sum()).collect()
}
