//! The little linear algebra that the fit needs, on columns that are padded with zeros to whole vectors.

use crate::numerics::{Lanes, Room};
use pulp::Simd;

pub(super) const WIDTH: usize = 16;

/// Equally long columns in one buffer.
pub(super) struct Columns<'a> {
    values: &'a mut [f64],
    height: usize,
}

pub(super) const fn padded(len: usize) -> usize {
    len.next_multiple_of(WIDTH)
}

impl<'a> Columns<'a> {
    #[inline(always)]
    pub fn zeros(len: usize, count: usize, room: &mut Room<'a>) -> Self {
        Self { values: room.zeros(padded(len) * count), height: padded(len) }
    }

    /// T₀ to T of `degree`, at `len` even steps, and then `spare` columns of zeros.
    #[inline(always)]
    pub fn chebyshev(
        first: f64,
        step: f64,
        len: usize,
        degree: usize,
        spare: usize,
        room: &mut Room<'a>,
    ) -> Self {
        let columns = Self::zeros(len, degree + 1 + spare, room);
        let height = columns.height;
        let (one, rest) = columns.values.split_at_mut(height);
        one[..len].fill(1.0);
        rest[..len].iter_mut().zip(0..).for_each(|(x, i)| *x = first + step * f64::from(i));
        for k in 2..=degree {
            let (known, next) = columns.values.split_at_mut(k * height);
            let (x, earlier, latest) = (
                &known[height..][..len],
                &known[(k - 2) * height..][..len],
                &known[(k - 1) * height..][..len],
            );
            for (i, next) in next[..len].iter_mut().enumerate() {
                *next = 2.0 * x[i] * latest[i] - earlier[i];
            }
        }
        columns
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &[f64] {
        &self.values[index * self.height..][..self.height]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, index: usize) -> &mut [f64] {
        let height = self.height;
        &mut self.values[index * height..][..height]
    }

    #[inline(always)]
    pub fn average_with(&mut self, other: &Columns) {
        self.values.iter_mut().zip(&*other.values).for_each(|(value, other)| *value = 0.5 * (*value + other));
    }

    /// Modified Gram-Schmidt: makes the first `count` columns orthonormal, and takes them out of
    /// the rest. Returns R, row by row, of which only the upper triangle is set.
    #[inline(always)]
    pub fn orthogonalise<'r, S: Simd>(&mut self, simd: S, count: usize, room: &mut Room<'r>) -> &'r [f64] {
        let (all, height) = (self.values.len() / self.height, self.height);
        let triangle = room.any(count * all);
        for (index, row) in triangle.chunks_mut(all).enumerate() {
            let (unit, later) = self.values[index * height..].split_at_mut(height);
            row[index] = dot(simd, unit, unit).sqrt();
            let scale = row[index].recip();
            unit.iter_mut().for_each(|value| *value *= scale);
            for (column, coordinate) in later.chunks(height).zip(&mut row[index + 1..]) {
                *coordinate = dot(simd, unit, column);
            }
            for (column, coordinate) in later.chunks_mut(height).zip(&row[index + 1..]) {
                add_scaled(simd, column, -coordinate, unit);
            }
        }
        triangle
    }
}

#[inline(always)]
pub(super) fn dot<S: Simd>(simd: S, left: &[f64], right: &[f64]) -> f64 {
    let mut sums = Lanes::<S, WIDTH>::splat(simd, 0.0);
    for (left, right) in left.as_chunks::<WIDTH>().0.iter().zip(right.as_chunks::<WIDTH>().0) {
        sums = sums + Lanes::load(simd, left) * Lanes::load(simd, right);
    }
    sums.sum()
}

#[inline(always)]
pub(super) fn add_scaled<S: Simd>(simd: S, sums: &mut [f64], factor: f64, values: &[f64]) {
    let factor = Lanes::<S, WIDTH>::splat(simd, factor);
    for (sums, values) in sums.as_chunks_mut::<WIDTH>().0.iter_mut().zip(values.as_chunks::<WIDTH>().0) {
        (Lanes::load(simd, sums) + factor * Lanes::load(simd, values)).store(sums);
    }
}
