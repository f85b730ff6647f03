//! A real transform of even length as a complex one of half the length, on pairs of samples.

use std::f64::consts::SQRT_2;

use if_core::numerics::map_tasks;
use if_core::{Result, vectorised};
use pulp::c64;

use super::Bins;
use super::four_step::{FourStep, RUN, Run, run_of};
use super::roots::Roots;
use crate::FftEngine;
use crate::chunks::CHUNK;
use crate::plans::FftDirection::{Forward, Inverse};
use crate::simd::{padded, prefetch};

/// Real and imaginary parts of a run.
type Parts = [[f64; RUN]; 2];

pub(super) struct Halved {
    fft: FourStep,
    roots: Roots,
    first_roots: Parts,
}

impl Halved {
    pub fn new(fft: FourStep) -> Self {
        let roots = Roots::new(2 * fft.len());
        Self { first_roots: parts(&std::array::from_fn(|k| roots.at(k))), roots, fft }
    }

    /// Writes the DFT times `scale`.
    pub fn forward(
        &self,
        engine: &FftEngine,
        signal: &[f64],
        scale: f64,
        re: &mut [f64],
        im: &mut [f64],
    ) -> Result<()> {
        let half = self.fft.len();
        let pairs: &[c64] = bytemuck::cast_slice(signal);
        // Room for a run before bin 0 and after bin `half`, which repeats it.
        let mut work = engine.scratch.take(2 * (half + 2 * RUN))?;
        let work: &mut [c64] = bytemuck::cast_slice_mut(&mut work);
        self.fft.process(
            engine.arch,
            Forward,
            #[inline(always)]
            |start| {
                prefetch::<_, RUN>(pairs, start + self.fft.lookahead());
                run_of(&pairs[start..])
            },
            &mut work[RUN..RUN + half],
        );
        work[RUN + half] = work[RUN];

        map_tasks(true, re.chunks_mut(CHUNK).zip(im.chunks_mut(CHUNK)).enumerate(), |(task, (re, im))| {
            vectorised!(engine.arch, {
                for (index, (re, im)) in re.chunks_mut(RUN).zip(im.chunks_mut(RUN)).enumerate() {
                    let k = task * CHUNK + index * RUN;
                    let (near, far) =
                        (parts(&run_of(&work[RUN + k..])), parts(&run_of(&work[half - k + 1..])));
                    let [new_re, new_im] = self.mix(k, -1.0, scale / 2.0, near, far);
                    if let (Some(re), Some(im)) = (re.first_chunk_mut(), im.first_chunk_mut()) {
                        (*re, *im) = (new_re, new_im);
                    } else {
                        re.copy_from_slice(&new_re[..re.len()]);
                        im.copy_from_slice(&new_im[..im.len()]);
                    }
                }
            });
        });
        Ok(())
    }

    pub fn inverse(&self, engine: &FftEngine, bins: Bins, signal: &mut [f64]) {
        let half = self.fft.len();
        let scale = (4.0 * half as f64).sqrt().recip();
        let (first, last) = (SQRT_2 * bins.re[0], SQRT_2 * bins.re.get(half).unwrap_or(&0.0));
        let pairs = bytemuck::cast_slice_mut(signal);
        self.fft.process(
            engine.arch,
            Inverse,
            #[inline(always)]
            |k| {
                let (near, far) = (k as isize, (half - k) as isize - (RUN as isize - 1));
                for part in [bins.re, bins.im] {
                    prefetch::<_, RUN>(part, k + self.fft.lookahead());
                    prefetch::<_, RUN>(part, (far as usize).wrapping_sub(self.fft.lookahead()));
                }
                let (near, far) = (
                    [padded(bins.re, near), padded(bins.im, near)],
                    [padded(bins.re, far), padded(bins.im, far)],
                );
                let [re, im] = self.mix(k, 1.0, scale, near, far);
                let mut run = [c64::default(); RUN];
                for i in 0..RUN {
                    run[i] = c64::new(re[i], im[i]);
                }
                if k == 0 {
                    run[0] = scale * c64::new(first + last, first - last);
                }
                run
            },
            pairs,
        );
    }

    /// scale · ((a + b̄) ± i exp(±2πik/n)(a − b̄)) for a run of bins a from k on, and their mirror
    /// images b, which `far` holds in rising order. It serves both directions.
    #[inline(always)]
    fn mix(&self, k: usize, sign: f64, scale: f64, near: Parts, mut far: Parts) -> Parts {
        far[0].reverse();
        far[1].reverse();
        let (base, [step_re, step_im]) = (self.roots.at(k) * scale, &self.first_roots);
        let mut mixed = [[0.0; RUN]; 2];
        for i in 0..RUN {
            let root = base * c64::new(step_re[i], step_im[i]);
            let (a, b) = (c64::new(near[0][i], near[1][i]), c64::new(far[0][i], -far[1][i]));
            let value = (a + b) * scale + c64::new(root.im, sign * root.re) * (a - b);
            (mixed[0][i], mixed[1][i]) = (value.re, value.im);
        }
        mixed
    }
}

#[inline(always)]
fn parts(run: &Run) -> Parts {
    let mut parts = [[0.0; RUN]; 2];
    for i in 0..RUN {
        (parts[0][i], parts[1][i]) = (run[i].re, run[i].im);
    }
    parts
}
