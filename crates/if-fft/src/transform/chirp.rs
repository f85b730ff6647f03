//! A real transform of any length as a convolution with a chirp (Bluestein's algorithm).
//!
//! Only half the bins are needed, so the convolution is 1.5 n long rather than 2 n. The inverse is
//! the transposed computation, and shares the kernel.

use std::f64::consts::FRAC_1_SQRT_2;

use if_core::Result;
use if_core::numerics::{map_tasks, zeroed};
use pulp::c64;

use super::Bins;
use super::four_step::{FourStep, RUN, Run, run_of};
use super::roots::Roots;
use crate::FftEngine;
use crate::chunks::CHUNK;
use crate::plans::FftDirection::{self, Forward, Inverse};
use crate::scratch::Scratch;
use crate::simd::{complex, complex_mut, padded};

pub(super) struct Chirp {
    len: usize,
    fft: FourStep,
    /// exp(−πi j²/n) for j < n, then the transform of its conjugate over the lags −n < j ≤ n/2.
    chirp: Vec<f64>,
    kernel: Vec<f64>,
}

impl Chirp {
    pub fn new(engine: &FftEngine, len: usize) -> Result<Self> {
        let (rows, columns) = Self::layout(len);
        let fft = FourStep::new(rows, columns);
        let roots = Roots::new(2 * len);
        let mut chirp = zeroed(2 * len)?;
        map_tasks(true, complex_mut(&mut chirp).chunks_mut(CHUNK).enumerate(), |(task, values)| {
            let start = task * CHUNK;
            let mut square = ((start as u128).pow(2) % (2 * len as u128)) as usize;
            for (j, value) in (start..).zip(values) {
                *value = roots.at(square);
                square += 2 * j + 1;
                square -= if square >= 2 * len { 2 * len } else { 0 };
            }
        });

        let (mut kernel, size) = (zeroed(2 * fft.len())?, fft.len());
        let lag = |index: usize| if index <= len / 2 { index } else { size.wrapping_sub(index) };
        let value =
            |index: usize| complex(&chirp).get(lag(index)).map_or(c64::default(), |c| c.conj() / size as f64);
        fft.process(
            engine.arch,
            Forward,
            |start| std::array::from_fn(|i| value(start + i)),
            complex_mut(&mut kernel),
        );
        Ok(Self { len, fft, chirp, kernel })
    }

    /// The rows and columns of the convolution.
    fn layout(len: usize) -> (usize, usize) {
        let least = len + len / 2;
        let rows = 1 << (least.ilog2() / 2);
        (rows, if_core::numerics::fft_length(least.div_ceil(rows), &[1, 3, 5, 7, 9]))
    }

    /// The chirp, and the kernel and two buffers like it; all complex.
    pub fn working_values(len: usize) -> usize {
        let (rows, columns) = Self::layout(len);
        2 * (len + 3 * rows * columns)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.chirp[..]) + size_of_val(&self.kernel[..])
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
        let sums = self.convolve(
            engine,
            Forward,
            signal.len(),
            #[inline(always)]
            |start| (padded(signal, start as isize), [0.0; RUN]),
        )?;
        let sources = complex(&sums).chunks(CHUNK).zip(complex(&self.chirp).chunks(CHUNK));
        map_tasks(
            true,
            re.chunks_mut(CHUNK).zip(im.chunks_mut(CHUNK)).zip(sources),
            |((re, im), (sums, chirp))| {
                for ((re, im), (sum, chirp)) in re.iter_mut().zip(im).zip(sums.iter().zip(chirp)) {
                    c64 { re: *re, im: *im } = sum * chirp * scale;
                }
            },
        );
        Ok(())
    }

    pub fn inverse(&self, engine: &FftEngine, bins: Bins, signal: &mut [f64]) -> Result<()> {
        let live = bins.re.len().min(self.len / 2 + 1);
        let sums = self.convolve(
            engine,
            Inverse,
            live,
            #[inline(always)]
            |start| {
                let (mut re, mut im): ([f64; RUN], [f64; RUN]) =
                    (padded(&bins.re[..live], start as isize), padded(&bins.im[..live], start as isize));
                im.iter_mut().for_each(|part| *part = -*part);
                for unpaired in super::unpaired_bins(self.len) {
                    if let Some(part) = re.get_mut(unpaired.wrapping_sub(start)) {
                        *part *= FRAC_1_SQRT_2;
                    }
                }
                (re, im)
            },
        )?;
        let scale = (2.0 / self.len as f64).sqrt();
        let sources = complex(&sums).chunks(CHUNK).zip(complex(&self.chirp).chunks(CHUNK));
        map_tasks(true, signal.chunks_mut(CHUNK).zip(sources), |(signal, (sums, chirp))| {
            for (sample, (sum, chirp)) in signal.iter_mut().zip(sums.iter().zip(chirp)) {
                *sample = (sum * chirp).re * scale;
            }
        });
        Ok(())
    }

    /// Multiplies `count` inputs by the chirp and convolves them with the kernel or, if `first` is
    /// the inverse direction, with its mirror image.
    fn convolve<'a>(
        &self,
        engine: &'a FftEngine,
        first: FftDirection,
        count: usize,
        input: impl Fn(usize) -> ([f64; RUN], [f64; RUN]) + Sync,
    ) -> Result<Scratch<'a>> {
        let (mut spectrum, mut sums) =
            (engine.scratch.take(self.kernel.len())?, engine.scratch.take(self.kernel.len())?);
        self.fft.process(
            engine.arch,
            first,
            #[inline(always)]
            |start| {
                let mut run = [c64::default(); RUN];
                if start < count {
                    let (re, im) = input(start);
                    for i in 0..RUN {
                        run[i] = c64::new(re[i], im[i]);
                    }
                    run = product(run, &complex(&self.chirp)[start..]);
                }
                run
            },
            complex_mut(&mut spectrum),
        );
        let (spectrum, kernel) = (complex(&spectrum), complex(&self.kernel));
        self.fft.process(
            engine.arch,
            first.opposite_direction(),
            #[inline(always)]
            |start| product(run_of(&spectrum[start..]), &kernel[start..]),
            complex_mut(&mut sums),
        );
        Ok(sums)
    }
}

#[inline(always)]
fn product(mut run: Run, factors: &[c64]) -> Run {
    let factors = run_of(factors);
    for i in 0..RUN {
        run[i] *= factors[i];
    }
    run
}
