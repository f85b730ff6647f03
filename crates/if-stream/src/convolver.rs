//! Convolution without delay, in O(log² n) for each sample.
//!
//! A filter's first taps are summed directly. The others are cut into blocks that grow with their delay, and
//! each is applied by FFT to samples that have long arrived (W. G. Gardner, J. Audio Eng. Soc. 43, 1995).
//! Blocks begin at fixed counts of samples, so how the input was cut changes no bit.

use std::ops::Range;
use std::sync::Arc;

use if_core::numerics::{dot, map_tasks};
use if_core::vectorised;
use if_fft::plans::{Complex64, ComplexToReal, RealToComplex};

const BLOCKS: [usize; 5] = [64, 512, 4096, 32_768, 262_144];

/// A filter takes a larger block if it would have more than this many of a size.
const MOST_PARTS: usize = 16;

/// The newest samples. Their times count from long before the first.
#[derive(Clone, Copy)]
pub(crate) struct Past<'a> {
    pub samples: &'a [f64],
    /// The time of the next one.
    pub end: u64,
}

impl Past<'_> {
    /// The `count` samples before `time`.
    pub fn before(&self, time: u64, count: usize) -> &[f64] {
        let stop = self.samples.len() - (self.end - time) as usize;
        &self.samples[stop - count..stop]
    }
}

/// For a filter that is zero outside these delays: each size of block, with the delays that it serves.
fn layout(delays: &Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
    let least = usize::from(delays.start >= BLOCKS[1]);
    let top = (least..BLOCKS.len())
        .find(|&size| delays.len() <= MOST_PARTS * BLOCKS[size])
        .unwrap_or(BLOCKS.len() - 1);
    let own = move |size: usize| {
        let end = if size == top { delays.end } else { delays.end.min(BLOCKS[size + 1]) };
        (size, delays.start.max(BLOCKS[size])..end)
    };
    (0..=top).map(own).filter(|(_, own)| !own.is_empty())
}

/// How many samples a filter with these delays reads.
pub(crate) fn memory(delays: &Range<usize>) -> usize {
    layout(delays)
        .map(|(size, own)| (own.end.div_ceil(BLOCKS[size]) + 2) * BLOCKS[size])
        .fold(BLOCKS[0], usize::max)
}

/// The transforms of the signal's pairs of blocks, of one size.
#[derive(Clone)]
struct Frames {
    block: usize,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    /// A ring. Frame j ends with block j.
    ring: Vec<Vec<Complex64>>,
    next: u64,
}

impl Frames {
    fn get(&self, frame: u64) -> &[Complex64] {
        &self.ring[(frame % self.ring.len() as u64) as usize]
    }

    fn update(&mut self, past: Past) {
        let (mut values, mut scratch, slots) = (Vec::new(), Vec::new(), self.ring.len() as u64);
        while (self.next + 1) * self.block as u64 <= past.end {
            values.clear();
            values.extend_from_slice(past.before((self.next + 1) * self.block as u64, 2 * self.block));
            scratch.resize(self.forward.get_scratch_len(), Complex64::ZERO);
            let frame = &mut self.ring[(self.next % slots) as usize];
            frame.resize(self.block + 1, Complex64::ZERO);
            self.forward
                .process_with_scratch(&mut values, frame, &mut scratch)
                .expect("the buffers suit the plan");
            self.next += 1;
        }
    }
}

/// What all filters on one signal share.
#[derive(Clone, Default)]
pub(crate) struct Spectra([Option<Frames>; BLOCKS.len()]);

impl Spectra {
    /// For filters with these delays, whose first output is for `time`. At most `span` samples lie between a call of
    /// [`update`](Self::update) and the last output before it.
    pub fn new(delays: &[Range<usize>], time: u64, span: usize) -> Self {
        Self(std::array::from_fn(|size| {
            let ends = delays.iter().flat_map(layout).filter(|own| own.0 == size).map(|own| own.1.end);
            let (block, parts) = (BLOCKS[size], ends.max()?.div_ceil(BLOCKS[size]));
            let ((forward, inverse), ring) =
                (if_fft::plans::real(2 * block), vec![Vec::new(); parts + span.div_ceil(block) + 2]);
            Some(Frames { block, forward, inverse, ring, next: time / block as u64 + 1 - parts as u64 })
        }))
    }

    pub fn update(&mut self, past: Past, is_parallel: bool) {
        map_tasks(is_parallel, self.0.iter_mut().flatten(), |frames| frames.update(past));
    }

    fn of(&self, size: usize) -> &Frames {
        self.0[size].as_ref().expect("the filter's delays were given")
    }
}

/// The part of a filter that has one size of block.
#[derive(Clone)]
struct Stage {
    size: usize,
    /// Each one's delay in blocks, and its transform.
    parts: Vec<(u64, Vec<Complex64>)>,
    /// The latest block of output is the second half.
    output: Vec<f64>,
    block: Option<u64>,
    sum: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Stage {
    #[inline(always)]
    fn compute(&mut self, frames: &Frames, block: u64) {
        const TILE: usize = 1024;
        for (start, sums) in (0..).step_by(TILE).zip(self.sum.chunks_mut(TILE)) {
            sums.fill(Complex64::ZERO);
            for (delay, part) in &self.parts {
                for ((sum, weight), value) in
                    sums.iter_mut().zip(&part[start..]).zip(&frames.get(block - delay)[start..])
                {
                    *sum += weight * value;
                }
            }
        }
        // Its only complaint is of the two bins that must be real, which they are.
        let _ = frames.inverse.process_with_scratch(&mut self.sum, &mut self.output, &mut self.scratch);
        self.block = Some(block);
    }
}

#[derive(Clone, Default)]
pub(crate) struct Convolver {
    /// Oldest first.
    head: Vec<f64>,
    stages: Vec<Stage>,
}

impl Convolver {
    /// `taps` begin at the first of `delays`, and may end before the last.
    pub fn new(taps: &[f64], delays: &Range<usize>, spectra: &Spectra) -> Self {
        let (first, end) = (delays.start, delays.start + taps.len());
        let tap =
            |delay: usize| delay.checked_sub(first).and_then(|place| taps.get(place)).copied().unwrap_or(0.0);
        let stage = |(size, own): (usize, Range<usize>)| {
            let (Frames { block, forward, inverse, .. }, own) =
                (spectra.of(size), own.start..own.end.min(end));
            let mut output = forward.make_input_vec();
            let mut scratch = vec![Complex64::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
            let part = |part: usize| {
                let (used, mut spectrum) =
                    (own.start.max(part * block)..own.end.min((part + 1) * block), forward.make_output_vec());
                output.fill(0.0);
                let scale = 0.5 / *block as f64;
                output[used.start % block..]
                    .iter_mut()
                    .zip(&taps[used.start - first..used.end - first])
                    .for_each(|(value, tap)| *value = scale * tap);
                forward
                    .process_with_scratch(&mut output, &mut spectrum, &mut scratch)
                    .expect("the buffers suit the plan");
                (part as u64, spectrum)
            };
            let parts = (own.start / block..own.end.div_ceil(*block)).map(part).collect();
            Stage { size, parts, output, block: None, sum: forward.make_output_vec(), scratch }
        };
        Self {
            head: (0..if first < BLOCKS[0] { BLOCKS[0].min(end) } else { 0 }).rev().map(tap).collect(),
            stages: layout(delays).filter(|(_, own)| own.start < end).map(stage).collect(),
        }
    }

    /// Writes the outputs for the newest samples.
    pub fn emit(&mut self, past: Past, spectra: &Spectra, out: &mut [f64]) {
        let (start, count) = (past.end - out.len() as u64, out.len());
        vectorised!({
            match self.head.len() {
                0 => out.fill(0.0),
                taps => out
                    .iter_mut()
                    .zip(past.before(past.end, count + taps - 1).windows(taps))
                    .for_each(|(value, window)| *value = dot(window, &self.head)),
            }
            for stage in &mut self.stages {
                let (frames, mut done) = (spectra.of(stage.size), 0);
                while done < count {
                    let (time, size) = (start + done as u64, frames.block as u64);
                    if stage.block != Some(time / size) {
                        stage.compute(frames, time / size);
                    }
                    let own = &stage.output[(size + time % size) as usize..];
                    out[done..].iter_mut().zip(own).for_each(|(value, own)| *value += own);
                    done += own.len();
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_the_plain_sums() {
        let noise = |seed: usize| ((seed as f64 * 12.9898).sin() * 43_758.545).fract();
        for delays in [0..1, 0..64, 3..700, 63..1200, 500..530, 600..10_000, 0..70_001, 40_000..40_100] {
            let (taps, origin): (Vec<f64>, u64) = (delays.clone().map(noise).collect(), 1 << 40);
            let samples: Vec<f64> = (0..memory(&delays) + 9000).map(|index| noise(7 * index + 1)).collect();
            let mut known = memory(&delays);
            let mut spectra = Spectra::new(std::slice::from_ref(&delays), origin + known as u64, 1 << 16);
            let mut convolver = Convolver::new(&taps, &delays, &spectra);
            for count in [1, 62, 3, 5000, 3934] {
                known += count;
                let (past, mut out) =
                    (Past { samples: &samples[..known], end: origin + known as u64 }, vec![1.0; count]);
                spectra.update(past, false);
                convolver.emit(past, &spectra, &mut out);
                for (value, time) in out.iter().zip(known - count..).step_by(37) {
                    let plain: f64 =
                        taps.iter().zip(delays.clone()).map(|(tap, delay)| tap * samples[time - delay]).sum();
                    assert!((value - plain).abs() < 1e-10, "{delays:?} at {time}");
                }
            }
        }
    }
}
