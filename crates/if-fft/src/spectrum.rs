//! The remainder as a spectrum, of which only the live band is touched.
//!
//! Each IMF multiplies the spectrum by 1 − (1 − λ)^m, which is tiny at high frequencies. After a
//! few IMFs most bins are under round-off, and they are dropped.

use if_core::numerics::{Vector, map_tasks};
use if_core::{Result, with_simd};
use pulp::{Arch, Simd};

use crate::FftEngine;
use crate::chunks::{CHUNK, is_long};
use crate::scratch::Scratch;
use crate::simd::share_left;
use crate::transform::{Bins, Transform};

/// Bins whose energy is kept as one sum. The live band is whole blocks, so kernels have no tails.
pub(crate) const BLOCK: usize = 64;

/// The share of the signal's norm that one IMF may drop: a few times a transform's round-off.
const DEAD: f64 = 2e-15;

pub(crate) struct Spectrum<'a> {
    arch: Arch,
    re: Scratch<'a>,
    im: Scratch<'a>,
    /// The energy of each live block.
    block_energies: Vec<f64>,
    signal_energy: f64,
}

impl<'a> Spectrum<'a> {
    pub fn of(engine: &'a FftEngine, transform: &Transform, period: &[f64]) -> Result<Self> {
        let bins = period.len() / 2 + 1;
        let padded = bins.next_multiple_of(BLOCK);
        let (mut re, mut im) = (engine.scratch.take(padded)?, engine.scratch.take(padded)?);
        transform.forward(engine, period, &mut re[..bins], &mut im[..bins])?;
        re[bins..].fill(0.0);
        im[bins..].fill(0.0);
        let mut spectrum =
            Self { arch: engine.arch, re, im, block_energies: vec![0.0; padded / BLOCK], signal_energy: 0.0 };
        spectrum.update(None);
        spectrum.signal_energy = spectrum.block_energies.iter().sum();
        spectrum.drop_dead_blocks();
        Ok(spectrum)
    }

    pub fn live(&self) -> Bins<'_> {
        let live = self.block_energies.len() * BLOCK;
        Bins { re: &self.re[..live], im: &self.im[..live] }
    }

    pub fn block_energies(&self) -> &[f64] {
        &self.block_energies
    }

    /// The energy before any IMF was taken out.
    pub fn signal_energy(&self) -> f64 {
        self.signal_energy
    }

    /// S ← S (1 − (1 − λ)^m), and zero where that factor is at most γ.
    pub fn subtract_imf(&mut self, eigenvalues: &[f64], steps: usize, gamma: Option<f64>) {
        self.update(Some(Sifting { eigenvalues, steps, gamma }));
        self.drop_dead_blocks();
    }

    /// The energy of the bins between each two edges.
    pub fn band_energies(&self, edges: &[usize]) -> Vec<f64> {
        let Bins { re, im } = self.live();
        let binwise = |from: usize, to: usize| {
            re[from..to].iter().zip(&im[from..to]).map(|(re, im)| re * re + im * im).sum::<f64>()
        };
        let mut energies = vec![0.0; edges.len().saturating_sub(1)];
        for (energy, band) in
            energies.iter_mut().zip(edges.windows(2)).take_while(|(_, band)| band[0] < re.len())
        {
            let (from, to) = (band[0], band[1].clamp(band[0], re.len()));
            let (first, end) = (from.div_ceil(BLOCK), to / BLOCK);
            *energy = if to == from + 1 {
                re[from] * re[from] + im[from] * im[from]
            } else if first >= end {
                binwise(from, to)
            } else {
                binwise(from, first * BLOCK)
                    + self.block_energies[first..end].iter().sum::<f64>()
                    + binwise(end * BLOCK, to)
            };
        }
        energies
    }

    fn update(&mut self, sifting: Option<Sifting>) {
        let (arch, live) = (self.arch, self.block_energies.len() * BLOCK);
        let bins = self.re[..live].chunks_mut(CHUNK).zip(self.im[..live].chunks_mut(CHUNK));
        let tasks = bins.zip(self.block_energies.chunks_mut(CHUNK / BLOCK)).enumerate();
        map_tasks(is_long(live), tasks, |(index, ((re, im), energies))| {
            let sifting =
                sifting.map(|all| Sifting { eigenvalues: &all.eigenvalues[index * CHUNK..], ..all });
            with_simd!(arch, |simd| update(simd, re, im, energies, sifting));
        });
    }

    fn drop_dead_blocks(&mut self) {
        let mut allowance = DEAD * DEAD * self.signal_energy;
        while let [_, .., last] = self.block_energies[..]
            && last <= allowance
        {
            allowance -= last;
            self.block_energies.pop();
        }
    }
}

#[derive(Clone, Copy)]
struct Sifting<'a> {
    eigenvalues: &'a [f64],
    steps: usize,
    gamma: Option<f64>,
}

/// Applies the sifting, if there is one, and sums each block's energy.
#[inline(always)]
fn update<S: Simd>(
    simd: S,
    all_re: &mut [f64],
    all_im: &mut [f64],
    energies: &mut [f64],
    sifting: Option<Sifting>,
) {
    for (block, energy) in energies.iter_mut().enumerate() {
        let mut sum = Vector::<S, 4>::splat(simd, 0.0);
        for at in (block * BLOCK..(block + 1) * BLOCK).step_by(Vector::<S, 4>::LEN) {
            let (mut re, mut im) = (Vector::load(simd, &all_re[at..]), Vector::load(simd, &all_im[at..]));
            if let Some(Sifting { eigenvalues, steps, gamma }) = sifting {
                let mut share = share_left(Vector::load(simd, &eigenvalues[at..]), steps);
                if let Some(gamma) = gamma {
                    share = share.zero_up_to(gamma);
                }
                (re, im) = (re * share, im * share);
                re.store(&mut all_re[at..]);
                im.store(&mut all_im[at..]);
            }
            sum = re.mul_add(re, im.mul_add(im, sum));
        }
        *energy = sum.sum();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{engines, noise, norm};

    #[test]
    fn the_live_band_shrinks_and_loses_nothing() {
        let signal = noise(140_000);
        let eigenvalues: Vec<f64> = (0..70_016).map(|k| (-f64::from(k) / 300.0).exp()).collect();
        for engine in engines() {
            for (steps, gamma) in [(1, None), (13, None), (13, Some(0.01)), (1_000_001, None)] {
                let mut spectrum =
                    Spectrum::of(&engine, &engine.plan(signal.len()).unwrap(), &signal).unwrap();
                let (re, im) = (spectrum.live().re.to_vec(), spectrum.live().im.to_vec());
                spectrum.subtract_imf(&eigenvalues, steps, gamma);
                assert!(spectrum.live().re.len() < re.len() / 4);
                let (mut error, mut band) = (0.0, 0.0);
                for k in 0..re.len() {
                    let share = -(steps as f64 * (-eigenvalues[k]).ln_1p()).exp_m1();
                    let share = if Some(share) <= gamma { 0.0 } else { share };
                    let at = |values: &[f64]| values.get(k).copied().unwrap_or(0.0);
                    error += (at(spectrum.live().re) - share * re[k]).powi(2)
                        + (at(spectrum.live().im) - share * im[k]).powi(2);
                    band += if (37..1000).contains(&k) {
                        share * share * (re[k] * re[k] + im[k] * im[k])
                    } else {
                        0.0
                    };
                }
                assert!(error.sqrt() < 1e-14 * norm(&signal));
                assert!((spectrum.band_energies(&[37, 1000])[0] / band - 1.0).abs() < 1e-13);
            }
        }
    }
}
