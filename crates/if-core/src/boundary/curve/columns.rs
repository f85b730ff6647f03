//! The little linear algebra that the fit needs, on columns that are padded with zeros to whole vectors.

use if_numerics::{Group, Lanes};
use pulp::Simd;

pub(super) const WIDTH: usize = 16;

/// Equally long columns in one buffer.
pub(super) struct Columns {
    groups: Vec<Group>,
    height: usize,
}

pub(super) fn padded(len: usize) -> usize {
    len.next_multiple_of(WIDTH)
}

impl Columns {
    pub fn zeros(len: usize, count: usize) -> Self {
        Self { groups: vec![Group::default(); padded(len) * count / 8], height: padded(len) }
    }

    #[inline(always)]
    fn values(&self) -> &[f64] {
        bytemuck::cast_slice(&self.groups)
    }

    #[inline(always)]
    fn values_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.groups)
    }

    /// T₀ to T of `degree`, at `len` even steps, and then `spare` columns of zeros.
    #[inline(always)]
    pub fn chebyshev(first: f64, step: f64, len: usize, degree: usize, spare: usize) -> Self {
        let mut columns = Self::zeros(len, degree + 1 + spare);
        let height = columns.height;
        let (one, rest) = columns.values_mut().split_at_mut(height);
        one[..len].fill(1.0);
        rest[..len].iter_mut().zip(0..).for_each(|(x, i)| *x = first + step * f64::from(i));
        for k in 2..=degree {
            let (known, next) = columns.values_mut().split_at_mut(k * height);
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
        &self.values()[index * self.height..][..self.height]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, index: usize) -> &mut [f64] {
        let height = self.height;
        &mut self.values_mut()[index * height..][..height]
    }

    #[inline(always)]
    pub fn average_with(&mut self, other: &Self) {
        self.values_mut()
            .iter_mut()
            .zip(other.values())
            .for_each(|(value, other)| *value = 0.5 * (*value + other));
    }

    /// Modified Gram-Schmidt: makes the first `count` columns orthonormal, and takes them out of
    /// the rest. Returns R, row by row.
    #[inline(always)]
    pub fn orthogonalise<S: Simd>(&mut self, simd: S, count: usize) -> Vec<f64> {
        let (all, height) = (self.values().len() / self.height, self.height);
        let mut triangle = vec![0.0; count * all];
        for (index, row) in triangle.chunks_mut(all).enumerate() {
            let (unit, later) = self.values_mut()[index * height..].split_at_mut(height);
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
