//! A long complex FFT as a matrix of short ones: they fit the cache, share out among threads and
//! take no time to plan.

use std::sync::Arc;

use if_core::numerics::map_tasks;
use if_core::{vectorised, with_simd};
use pulp::{Arch, Simd, c64};

use super::roots::Roots;
use crate::plans::{Fft, FftDirection};
use crate::simd::prefetch;

/// Neighbouring values that are fetched together: four cache lines.
pub(super) const RUN: usize = 16;
pub(super) type Run = [c64; RUN];

/// Runs lie too far apart for the processor to see them coming, so it is told this many ahead.
const AHEAD: usize = 8;

const TASKS: usize = 8;
const ZERO: c64 = c64::new(0.0, 0.0);

pub(super) struct FourStep {
    rows: usize,
    columns: usize,
    /// Along the rows and down the columns; forward, then inverse.
    plans: [[Arc<dyn Fft<f64>>; 2]; 2],
    roots: Roots,
}

impl FourStep {
    /// `None` if `len` is far from a product of two similar factors.
    pub fn rows_for(len: usize) -> Option<usize> {
        let near_square = (len.isqrt() / 8).max(1)..=len.isqrt();
        near_square.rev().find(|&rows| len.is_multiple_of(rows))
    }

    pub fn new(rows: usize, columns: usize) -> Self {
        Self {
            rows,
            columns,
            plans: crate::plans::complex([columns, rows]),
            roots: Roots::new(rows * columns),
        }
    }

    pub fn len(&self) -> usize {
        self.rows * self.columns
    }

    /// The unnormalised transform of the values that `input` gives, a run from each index asked
    /// for. What it gives past the end is ignored. Whatever prepares the input thus costs no pass.
    pub fn process(
        &self,
        arch: Arch,
        direction: FftDirection,
        input: impl Fn(usize) -> Run + Sync,
        out: &mut [c64],
    ) {
        // Only the gathering depends on the input, and all else is compiled once.
        let fill = |first_row: usize, band: &mut [c64]| {
            vectorised!(arch, {
                gather(
                    band,
                    self.columns,
                    #[inline(always)]
                    |column| input(first_row + self.rows * column),
                );
            });
        };
        self.process_bands(arch, direction, &fill, out);
    }

    /// `fill` writes the inputs of a band of rows, given the first.
    fn process_bands(
        &self,
        arch: Arch,
        direction: FftDirection,
        fill: &(dyn Fn(usize, &mut [c64]) + Sync),
        out: &mut [c64],
    ) {
        let [along, down] = &self.plans[usize::from(direction == FftDirection::Inverse)];
        let rows_per_task = self.rows.div_ceil(TASKS).next_multiple_of(RUN);
        map_tasks(true, out.chunks_mut(rows_per_task * self.columns).enumerate(), |(task, rows)| {
            let mut scratch = vec![ZERO; along.get_inplace_scratch_len()];
            for (index, band) in rows.chunks_mut(RUN * self.columns).enumerate() {
                let first_row = task * rows_per_task + index * RUN;
                fill(first_row, band);
                for (row, values) in (first_row..).zip(band.chunks_mut(self.columns)) {
                    along.process_with_scratch(values, &mut scratch);
                    self.twiddle(arch, row, direction, values);
                }
            }
        });
        self.process_columns(arch, down.as_ref(), out);
    }

    /// Transforms in place, lets `change` work on the spectrum, and transforms back, unnormalised.
    /// `change` gets row r, which holds bins r, r + rows and so on; so nothing is ever transposed.
    pub fn filter(&self, arch: Arch, change: &(dyn Fn(usize, &mut [c64]) + Sync), values: &mut [c64]) {
        let [[along, down], [back_along, back_down]] = &self.plans;
        self.process_columns(arch, down.as_ref(), values);
        let rows_per_task = self.rows.div_ceil(TASKS);
        map_tasks(true, values.chunks_mut(rows_per_task * self.columns).enumerate(), |(task, rows)| {
            let mut scratch =
                vec![ZERO; along.get_inplace_scratch_len().max(back_along.get_inplace_scratch_len())];
            for (row, values) in (task * rows_per_task..).zip(rows.chunks_mut(self.columns)) {
                self.twiddle(arch, row, FftDirection::Forward, values);
                along.process_with_scratch(values, &mut scratch);
                change(row, values);
                back_along.process_with_scratch(values, &mut scratch);
                self.twiddle(arch, row, FftDirection::Inverse, values);
            }
        });
        self.process_columns(arch, back_down.as_ref(), values);
    }

    /// How far on the input will soon be asked for a run, so that it can be fetched meanwhile.
    pub fn lookahead(&self) -> usize {
        AHEAD * self.rows
    }

    fn twiddle(&self, arch: Arch, row: usize, direction: FftDirection, values: &mut [c64]) {
        with_simd!(arch, |simd| twiddle(simd, &self.roots, row, direction, values));
    }

    fn process_columns(&self, arch: Arch, down: &dyn Fft<f64>, out: &mut [c64]) {
        let width = self.columns.div_ceil(TASKS).next_multiple_of(RUN);
        let mut strips: Vec<Vec<&mut [c64]>> =
            (0..self.columns.div_ceil(width)).map(|_| Vec::with_capacity(self.rows)).collect();
        for row in out.chunks_mut(self.columns) {
            strips.iter_mut().zip(row.chunks_mut(width)).for_each(|(strip, piece)| strip.push(piece));
        }
        map_tasks(true, strips, |mut strip| vectorised!(arch, transform_columns(down, &mut strip)));
    }
}

#[inline(always)]
fn transform_columns(plan: &dyn Fft<f64>, strip: &mut [&mut [c64]]) {
    let (rows, width) = (strip.len(), strip[0].len());
    let mut scratch = vec![ZERO; plan.get_inplace_scratch_len()];
    let mut lines = vec![ZERO; RUN * rows];
    for first in (0..width).step_by(RUN) {
        let count = RUN.min(width - first);
        let lines = &mut lines[..count * rows];
        gather(
            lines,
            rows,
            #[inline(always)]
            |row| {
                if let Some(later) = strip.get(row + AHEAD) {
                    prefetch::<_, RUN>(later, first);
                }
                run_of(&strip[row][first..])
            },
        );
        plan.process_with_scratch(lines, &mut scratch);
        for (index, pieces) in strip.chunks_mut(RUN).enumerate() {
            let mut tile = [[ZERO; RUN]; RUN];
            for (run, line) in tile.iter_mut().zip(lines.chunks(rows)) {
                *run = run_of(&line[index * RUN..]);
            }
            for (offset, piece) in pieces.iter_mut().enumerate() {
                write_column(&tile, offset, &mut piece[first..first + count]);
            }
        }
    }
}

/// Sets value i of line j, for up to [`RUN`] lines of `len` values, to `source(i)[j]`.
#[inline(always)]
fn gather(lines: &mut [c64], len: usize, source: impl Fn(usize) -> Run) {
    let mut tile = [[ZERO; RUN]; RUN];
    for first in (0..len).step_by(RUN) {
        let count = RUN.min(len - first);
        for (offset, run) in tile[..count].iter_mut().enumerate() {
            *run = source(first + offset);
        }
        for (offset, line) in lines.chunks_mut(len).enumerate() {
            write_column(&tile, offset, &mut line[first..first + count]);
        }
    }
}

#[inline(always)]
fn write_column(tile: &[Run; RUN], column: usize, out: &mut [c64]) {
    if let Ok(whole) = <&mut Run>::try_from(&mut *out) {
        for i in 0..RUN {
            whole[i] = tile[i][column % RUN];
        }
    } else {
        out.iter_mut().zip(tile).for_each(|(value, run)| *value = run[column]);
    }
}

/// The first values, padded with zeros.
#[inline(always)]
pub(super) fn run_of(values: &[c64]) -> Run {
    if let Some(run) = values.first_chunk() {
        return *run;
    }
    let mut run = [ZERO; RUN];
    run[..values.len()].copy_from_slice(values);
    run
}

/// Multiplies value j of a row by the root to the power row · j.
#[inline(always)]
fn twiddle<S: Simd>(simd: S, roots: &Roots, row: usize, direction: FftDirection, values: &mut [c64]) {
    const SPAN: usize = 32;
    let sign = if direction == FftDirection::Forward { 1.0 } else { -1.0 };
    let root = |column: usize| {
        let root = roots.at(row * column);
        c64::new(root.re, sign * root.im)
    };
    let mut steps = [ZERO; SPAN];
    for (column, step) in steps.iter_mut().enumerate().take(values.len()) {
        *step = root(column);
    }
    let (spans, rest) = values.as_chunks_mut::<SPAN>();
    for (index, span) in spans.iter_mut().enumerate() {
        let base = simd.splat_c64s(root(index * SPAN));
        for (value, step) in S::as_mut_simd_c64s(span).0.iter_mut().zip(S::as_simd_c64s(&steps).0) {
            *value = simd.mul_e_c64s(*value, simd.mul_e_c64s(base, *step));
        }
    }
    for (column, value) in (spans.len() * SPAN..).zip(rest) {
        *value *= root(column);
    }
}
