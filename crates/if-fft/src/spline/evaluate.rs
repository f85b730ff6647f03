//! Evaluates a spline at even steps. Within a cell it is one polynomial, so the cost per sample
//! is one short Horner chain, whatever the ratio of samples to cells.

use if_core::numerics::{Lazy, Vector};
use pulp::Simd;

use super::{HIGHEST_ORDER, Spline};
use crate::simd::WIDEST;

/// Row t: the polynomial, in x from −½ to ½, by which a cell's t-th coefficient counts.
type Basis = [[f64; HIGHEST_ORDER]; HIGHEST_ORDER];

/// By order, from the Cox-de Boor recurrence.
static BASES: Lazy<Vec<Basis>> = Lazy::new(|| {
    let mut bases = vec![[[0.0; HIGHEST_ORDER]; HIGHEST_ORDER]; HIGHEST_ORDER + 1];
    bases[1][0][0] = 1.0;
    for order in 2..=HIGHEST_ORDER {
        let (lower, degree) = (bases[order - 1], (order - 1) as f64);
        for t in 0..order - 1 {
            let (falling, rising) = (t as f64 + 0.5, degree - t as f64 - 0.5);
            for power in 0..order - 1 {
                let term = lower[t][power] / degree;
                bases[order][t][power] += falling * term;
                bases[order][t][power + 1] -= term;
                bases[order][t + 1][power] += rising * term;
                bases[order][t + 1][power + 1] += term;
            }
        }
    }
    bases
});

const UNROLL: usize = 4;

const LANE_NUMBERS: [f64; UNROLL * WIDEST] = {
    let (mut numbers, mut lane) = ([0.0; UNROLL * WIDEST], 0);
    while lane < numbers.len() {
        numbers[lane] = lane as f64;
        lane += 1;
    }
    numbers
};

#[inline(always)]
pub(super) fn evaluate<S: Simd, const ORDER: usize>(simd: S, spline: &Spline, start: usize, out: &mut [f64]) {
    let (basis, coefficients) = (&BASES[ORDER], &spline.coefficients[HIGHEST_ORDER / 2 + 1 - ORDER / 2..]);

    // Positions are whole numbers of ticks: in floating point, long signals would lose phase.
    let (sample_ticks, cell_ticks) = (spline.sample_ticks, spline.cell_ticks);
    let position = start as u128 * u128::from(sample_ticks);
    let (mut cell, mut offset) =
        ((position / u128::from(cell_ticks)) as usize, (position % u128::from(cell_ticks)) as u64);
    let (per_cell, spare_ticks) = (cell_ticks / sample_ticks, cell_ticks % sample_ticks);
    let tick = (cell_ticks as f64).recip();
    let step = sample_ticks as f64 * tick;

    let (mut done, mut count) = (0, (cell_ticks - offset).div_ceil(sample_ticks));
    while done < out.len() {
        if count > 0 {
            let polynomial = polynomial::<S, ORDER>(simd, basis, &coefficients[cell..][..ORDER]);
            let (mut x, end) = (offset as i64 as f64 * tick - 0.5, out.len().min(done + count as usize));
            let (first, first_x) = (done, x);
            while done + Vector::<S, UNROLL>::LEN <= end {
                horner::<S, UNROLL>(simd, &polynomial[..ORDER], x, step).store(&mut out[done..]);
                done += Vector::<S, UNROLL>::LEN;
                x = first_x + (done - first) as i64 as f64 * step;
            }
            // A vector may spill into the next cell's samples, which are written afterwards.
            while done < end {
                let values = horner::<S, 1>(simd, &polynomial[..ORDER], x, step);
                if done + S::F64_LANES <= out.len() {
                    values.store(&mut out[done..]);
                } else {
                    let (mut lanes, left) = ([0.0; WIDEST], out.len() - done);
                    values.store(&mut lanes);
                    out[done..].copy_from_slice(&lanes[..left]);
                }
                done += S::F64_LANES;
                x += S::F64_LANES as f64 * step;
            }
            done = end;
        }
        (cell, offset) = (cell + 1, offset + count * sample_ticks - cell_ticks);
        count = per_cell + u64::from(offset < spare_ticks);
    }
}

#[inline(always)]
fn polynomial<S: Simd, const ORDER: usize>(
    simd: S,
    basis: &Basis,
    coefficients: &[f64],
) -> [f64; HIGHEST_ORDER] {
    let mut powers = [0.0; HIGHEST_ORDER];
    for register in 0..ORDER.div_ceil(S::F64_LANES) {
        let at = register * S::F64_LANES;
        let mut sums = [Vector::<S, 1>::splat(simd, 0.0); 2];
        for t in 0..ORDER {
            sums[t % 2] = Vector::load(simd, &basis[t][at..])
                .mul_add(Vector::splat(simd, coefficients[t]), sums[t % 2]);
        }
        (sums[0] + sums[1]).store(&mut powers[at..]);
    }
    powers
}

/// The polynomial at `x`, `x + step` and so on.
#[inline(always)]
fn horner<S: Simd, const N: usize>(simd: S, polynomial: &[f64], x: f64, step: f64) -> Vector<S, N> {
    let x = Vector::load(simd, &LANE_NUMBERS).mul_add(Vector::splat(simd, step), Vector::splat(simd, x));
    let mut sum = x.filled(polynomial[polynomial.len() - 1]);
    for power in (0..polynomial.len() - 1).rev() {
        sum = sum.mul_add(x, x.filled(polynomial[power]));
    }
    sum
}
