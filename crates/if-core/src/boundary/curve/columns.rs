//! The little linear algebra that the fit needs, on columns that are padded with zeros to whole vectors.

use pulp::Simd;

use crate::numerics::{Lanes, Room};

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

    /// Polynomials up to `degree` at `len` even steps, from the value of the first. With `terms(k)` as (a, b),
    /// p(k + 1) = a x p(k) − b p(k − 1).
    #[inline(always)]
    fn by_recurrence(
        (first, step, len): (f64, f64, usize),
        degree: usize,
        constant: f64,
        mut terms: impl FnMut(f64) -> (f64, f64),
        room: &mut Room<'a>,
    ) -> Self {
        let columns = Self::zeros(len, degree + 1, room);
        let height = columns.height;
        columns.values[..len].fill(constant);
        for k in 0..degree {
            let ((known, next), (a, b)) = (columns.values.split_at_mut((k + 1) * height), terms(k as f64));
            let (earlier, latest) =
                (&known[k.saturating_sub(1) * height..][..len], &known[k * height..][..len]);
            for (i, next) in next[..len].iter_mut().enumerate() {
                *next = a * (first + step * f64::from(i as i32)) * latest[i] - b * earlier[i];
            }
        }
        columns
    }

    /// T₀ to T of `degree`, at `len` even steps.
    #[inline(always)]
    pub fn chebyshev(first: f64, step: f64, len: usize, degree: usize, room: &mut Room<'a>) -> Self {
        let terms = |k| if k == 0.0 { (1.0, 0.0) } else { (2.0, 1.0) };
        Self::by_recurrence((first, step, len), degree, 1.0, terms, room)
    }

    /// Gram's polynomials, which are orthonormal on `len` even steps.
    #[inline(always)]
    pub fn orthonormal(len: usize, degree: usize, room: &mut Room<'a>) -> Self {
        let (n, mut below) = (len as f64, 0.0);
        let terms = |k: f64| {
            let square = (k + 1.0).powi(2);
            let above = (square * (n * n - square) / (16.0 * square - 4.0)).sqrt();
            (above.recip(), std::mem::replace(&mut below, above) / above)
        };
        Self::by_recurrence(((1.0 - n) / 2.0, 1.0, len), degree, n.sqrt().recip(), terms, room)
    }

    /// Takes these orthonormal columns out of `values`, and writes how much there was of each.
    #[inline(always)]
    pub fn take_from<S: Simd>(&self, simd: S, values: &mut [f64], coordinates: &mut [f64]) {
        for (unit, coordinate) in self.values.chunks(self.height).zip(coordinates) {
            *coordinate = dot(simd, unit, values);
            add_scaled(simd, values, -*coordinate, unit);
        }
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
        sums = Lanes::load(simd, left).mul_add(Lanes::load(simd, right), sums);
    }
    sums.sum()
}

#[inline(always)]
pub(super) fn add_scaled<S: Simd>(simd: S, sums: &mut [f64], factor: f64, values: &[f64]) {
    let factor = Lanes::<S, WIDTH>::splat(simd, factor);
    for (sums, values) in sums.as_chunks_mut::<WIDTH>().0.iter_mut().zip(values.as_chunks::<WIDTH>().0) {
        factor.mul_add(Lanes::load(simd, values), Lanes::load(simd, sums)).store(sums);
    }
}

/// The products of `taps` with `values` from each of the first [`WIDTH`] places on.
#[inline(always)]
pub(super) fn correlated<S: Simd>(simd: S, taps: &[f64], values: &[f64]) -> Lanes<S, WIDTH> {
    let mut sums = Lanes::<S, WIDTH>::splat(simd, 0.0);
    for (&tap, values) in taps.iter().zip(values.windows(WIDTH)) {
        sums = sums.filled(tap).mul_add(Lanes::load(simd, values), sums);
    }
    sums
}
