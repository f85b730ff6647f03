//! The real transform of a field, and its inverse for one corner.

use std::sync::Arc;

use if_core::engine::{Axes, Corner};
use if_core::numerics::{PARALLEL_SAMPLES, map_tasks, zeroed};
use if_core::{Result, vectorised};

use crate::plans::{Complex64, Fft, RealToComplex};
use crate::simd::{complex, complex_mut};

/// Lines that are turned from rows into columns together.
const BAND: usize = 32;

/// About so many values are one task.
const TASK: usize = 1 << 15;

pub(super) struct Transform {
    pub period: Axes,
    along_last: (Arc<dyn RealToComplex<f64>>, Arc<dyn Fft<f64>>),
    /// Forward and inverse, along the first and the middle axis.
    across: [[Arc<dyn Fft<f64>>; 2]; 2],
    /// The values between the pass along the last axis and that across it.
    work: Vec<f64>,
}

/// The inverse transform of planes, of which only a corner is wanted.
pub(super) struct Synthesis<'a> {
    period: Axes,
    shape: Axes,
    plans: &'a [Arc<dyn Fft<f64>>; 2],
}

impl Transform {
    pub fn new(period: Axes) -> Result<Self> {
        let work = zeroed(2 * period[0] * period[1] * (period[2] / 2 + 1))?;
        Ok(Self {
            period,
            along_last: (
                crate::plans::real(period[2]).0,
                crate::plans::complex([period[2], 1])[1][0].clone(),
            ),
            across: crate::plans::complex([period[0], period[1]]),
            work,
        })
    }

    pub fn planes_per_task(&self) -> usize {
        TASK.div_ceil(self.period[0] * self.period[1])
    }

    fn lines_per_task(&self) -> usize {
        TASK.div_ceil(self.period[2]).next_multiple_of(BAND)
    }

    /// Plane after plane, each with the first axis running fastest; divided by the number of cells.
    pub fn forward(&mut self, mut values: Vec<f64>) -> Result<Vec<f64>> {
        let ([first, middle, last], lines, group) =
            (self.period, self.lines_per_task(), self.planes_per_task());
        let (bins, size, is_large, plan) =
            (last / 2 + 1, first * middle, values.len() >= PARALLEL_SAMPLES, &self.along_last.0);
        let scale = (values.len() as f64).recip();
        map_tasks(
            is_large,
            values.chunks_mut(lines * last).zip(complex_mut(&mut self.work).chunks_mut(lines * bins)),
            |(values, tile)| {
                let (mut band, mut scratch, count) = (
                    vec![Complex64::ZERO; BAND.min(size) * bins],
                    plan.make_scratch_vec(),
                    values.len() / last,
                );
                for (index, values) in values.chunks_mut(BAND * last).enumerate() {
                    for (line, spectrum) in values.chunks_mut(last).zip(band.chunks_mut(bins)) {
                        plan.process_with_scratch(line, spectrum, &mut scratch)
                            .expect("the buffers suit the plan");
                    }
                    transpose(&band, bins, [values.len() / last, bins], &mut tile[index * BAND..], count);
                }
            },
        );
        // Memory that is in hand is cheaper than new.
        let length = self.work.len();
        if values.capacity() < length {
            drop(std::mem::take(&mut values));
            values = zeroed(length)?;
        }
        values.resize(length, 0.0);
        let (tiles, plans) = (complex(&self.work), &self.across[0]);
        map_tasks(
            is_large,
            complex_mut(&mut values).chunks_mut(group * size).enumerate(),
            |(task, planes)| {
                let (mut turned, mut scratch) =
                    (vec![Complex64::ZERO; if first > 1 { size } else { 0 }], scratch(plans));
                for (bin, plane) in (task * group..).zip(planes.chunks_mut(size)) {
                    let gathered = if first > 1 { &mut turned[..] } else { &mut *plane };
                    for (part, tile) in gathered.chunks_mut(lines).zip(tiles.chunks(lines * bins)) {
                        let count = part.len();
                        part.iter_mut()
                            .zip(&tile[bin * count..])
                            .for_each(|(value, own)| *value = own * scale);
                    }
                    plans[1].process_with_scratch(gathered, &mut scratch);
                    if first > 1 {
                        transpose(&turned, middle, [first, middle], plane, first);
                        plans[0].process_with_scratch(plane, &mut scratch);
                    }
                }
            },
        );
        Ok(values)
    }

    /// With the space for each task's corners.
    pub fn synthesis(&mut self, shape: Axes) -> (Synthesis<'_>, impl Iterator<Item = &mut [Complex64]>) {
        let (size, group) = (shape[0] * shape[1], self.planes_per_task());
        let work = complex_mut(&mut self.work)[..size * (self.period[2] / 2 + 1)].chunks_mut(group * size);
        (Synthesis { period: self.period, shape, plans: &self.across[1] }, work)
    }

    /// The pass along the last axis, once the living planes have been synthesised. Two lines are the real
    /// and the imaginary part of one transform.
    pub fn finish(&self, is_alive: &[bool], out: Corner) {
        let (size, length, lines, plan) =
            (out.lines(), self.period[2], self.lines_per_task(), &self.along_last.1);
        let living: Vec<usize> = (0..is_alive.len()).filter(|&bin| is_alive[bin]).collect();
        // Not a power of two apart, or they would share one set of the cache.
        let stride = length + 4;
        map_tasks(size * length >= PARALLEL_SAMPLES, out.split(4 * lines).enumerate(), |(task, part)| {
            let mut pairs = vec![Complex64::ZERO; BAND.min(size).div_ceil(2) * stride];
            let mut scratch = vec![Complex64::ZERO; plan.get_inplace_scratch_len()];
            for (index, mut band) in part.split(BAND).enumerate() {
                let (first, count) = (task * 4 * lines + index * BAND, band.lines());
                if living.len() < is_alive.len() {
                    pairs.fill(Complex64::ZERO);
                }
                for &bin in &living {
                    let (values, mirror) =
                        (&complex(&self.work)[bin * size + first..][..count], (length - bin) % length);
                    for (two, pair) in values.chunks(2).zip(pairs.chunks_mut(stride)) {
                        let (a, b) = (two[0], two[two.len() - 1]);
                        pair[mirror] = Complex64::new(a.re + b.im, b.re - a.im);
                        pair[bin] = Complex64::new(a.re - b.im, b.re + a.im);
                    }
                }
                for (line, pair) in (0..count).step_by(2).zip(pairs.chunks_mut(stride)) {
                    plan.process_with_scratch(&mut pair[..length], &mut scratch);
                    vectorised!({
                        band.replace(line, pair.iter().map(|value| value.re));
                        if line + 1 < count {
                            band.replace(line + 1, pair.iter().map(|value| value.im));
                        }
                    });
                }
            }
        });
    }
}

impl Synthesis<'_> {
    pub fn scratch(&self) -> [Vec<Complex64>; 3] {
        let [first, middle, _] = self.period;
        [
            vec![Complex64::ZERO; first * middle],
            vec![Complex64::ZERO; if first > 1 { self.shape[0] * middle } else { 0 }],
            scratch(self.plans),
        ]
    }

    pub fn plane(
        &self,
        plane: &[Complex64],
        corner: &mut [Complex64],
        [copy, turned, scratch]: &mut [Vec<Complex64>; 3],
    ) {
        let [first, middle, _] = self.period;
        if first == 1 && corner.len() == middle {
            corner.copy_from_slice(plane);
            return self.plans[1].process_with_scratch(corner, scratch);
        }
        copy.copy_from_slice(plane);
        if first > 1 {
            self.plans[0].process_with_scratch(copy, scratch);
            transpose(copy, first, [middle, self.shape[0]], turned, middle);
        }
        let lines = if first > 1 { turned } else { copy };
        self.plans[1].process_with_scratch(lines, scratch);
        corner
            .chunks_mut(self.shape[1])
            .zip(lines.chunks(middle))
            .for_each(|(out, line)| out.copy_from_slice(&line[..out.len()]));
    }
}

fn scratch(plans: &[Arc<dyn Fft<f64>>; 2]) -> Vec<Complex64> {
    vec![Complex64::ZERO; plans.iter().map(|plan| plan.get_inplace_scratch_len()).max().unwrap_or(0)]
}

/// A block of so many rows and columns, from rows that are `from_stride` apart to columns that are `to_stride` apart.
fn transpose(
    from: &[Complex64],
    from_stride: usize,
    [rows, columns]: [usize; 2],
    to: &mut [Complex64],
    to_stride: usize,
) {
    const SIDE: usize = 8;
    for top in (0..rows).step_by(SIDE) {
        let height = SIDE.min(rows - top);
        let lines: [&[Complex64]; SIDE] =
            std::array::from_fn(|row| &from[(top + row.min(height - 1)) * from_stride..][..columns]);
        for column in 0..columns {
            let values: [Complex64; SIDE] = std::array::from_fn(|row| lines[row][column]);
            match to[column * to_stride + top..].first_chunk_mut::<SIDE>().filter(|_| height == SIDE) {
                Some(target) => *target = values,
                None => to[column * to_stride + top..][..height].copy_from_slice(&values[..height]),
            }
        }
    }
}
