//! A polynomial fit that is blind to oscillations: generalised least squares.
//!
//! First comes the filter that best predicts the signal's block means, forwards and backwards, with
//! any polynomial forgiven. It has a zero at each tone. The polynomial is then fitted to what passes
//! that filter, so tones have no say in it, however few their cycles. In white noise the filter
//! passes everything, and this is plain least squares.
//!
//! A filtered polynomial is one of the same degree. So on orthonormal polynomials, the fit has only as many equations
//! as unknowns for each direction.

use arrayvec::ArrayVec;
use pulp::Simd;

use super::columns::{Columns, WIDTH, add_scaled, correlated, dot, padded};
use super::polynomial::{HIGHEST_DEGREE, Polynomial};
use crate::numerics::passes::{LANES, chunk_sum};
use crate::numerics::{Lanes, PARALLEL_SAMPLES, Room, map_tasks};
use crate::{vectorised, with_simd};

/// About this many means, and under twice as many.
const MEANS: usize = 96;
const ORDER: usize = 12;

/// Of the mean energy. It keeps the filter's spare zeros away from the low frequencies.
const RIDGE: f64 = 1e-10;

/// The weight of the unfiltered means, which settles what the filter cannot see.
const UNFILTERED: f64 = 1e-4;

/// A further degree must gain this much in log-likelihood, doubled: 3.5 standard errors.
const PENALTY: f64 = 12.0;

/// Squared round-off, for a signal of range 1.
const EXACT: f64 = 1e-26;

/// A value for each mean.
pub(super) type Series = ArrayVec<f64, { 2 * MEANS }>;

/// The size of the room for a fit: four sets of polynomials, the equations and their triangle, and some series.
pub(crate) const ROOM: usize = (HIGHEST_DEGREE + 2) * 5 * padded(2 * MEANS);

type Filter = ArrayVec<f64, { ORDER + 1 }>;

pub(super) struct Means {
    values: Series,
    samples: usize,
    block: usize,
}

pub(super) struct Fit {
    pub polynomial: Polynomial,
    /// Its block means.
    pub values: Series,
    /// The share of the means' energy about the polynomial that passes the filter.
    pub unexplained: f64,
    /// Whether it took about all the degrees that it was allowed.
    pub has_run_out: bool,
}

impl Means {
    /// Each mean is over two blocks, with triangular weights, which let little of a fast wave through.
    /// The blocks are centred on the signal, and may leave a few samples at its ends.
    pub fn of(signal: &[f64]) -> Self {
        let (samples, block) = (signal.len(), (signal.len() / MEANS).max(1));
        let (blocks, weight) = (signal[samples % block / 2..].chunks_exact(block), (block as f64).powi(-2));
        let rising_and_falling = |block: &[f64]| {
            let (rising, all) = match block.len() {
                ..LANES => block.iter().zip(0..).fold((0.0, 0.0), |sums, (sample, i)| {
                    (sums.0 + (f64::from(i) + 0.5) * sample, sums.1 + sample)
                }),
                _ => vectorised!({
                    let rising = chunk_sum(0, block, |index, sample| (index + 0.5) * sample);
                    (rising, chunk_sum(0, block, |_, sample| sample))
                }),
            };
            (rising, block.len() as f64 * all - rising)
        };
        let halves = &mut [(0.0, 0.0); 2 * MEANS][..blocks.len()];
        map_tasks(samples >= PARALLEL_SAMPLES, halves.iter_mut().zip(blocks), |(halves, block)| {
            *halves = rising_and_falling(block);
        });
        Self {
            values: halves.windows(2).map(|pair| weight * (pair[0].0 + pair[1].1)).collect(),
            samples,
            block,
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Of at most this degree, and at least 1.
    pub fn fit(&self, degree: usize, room: Room) -> Fit {
        with_simd!(|simd| solve(simd, self, degree.min(self.values.len() / 4), room))
    }

    /// The Chebyshev series that has these block means, which lie in the span of the `orthonormal` up to `degree`. A
    /// mean is that of two points that have the weights' variance.
    #[inline(always)]
    fn polynomial<S: Simd>(
        &self,
        simd: S,
        means: &mut [f64],
        (orthonormal, degree): (&Columns, usize),
        mut room: Room,
    ) -> Polynomial {
        let (block, step, len) = (self.block as f64, 2.0 / (self.samples - 1) as f64, self.values.len());
        let centre = ((self.samples % self.block / 2) as f64 + block - 0.5) * step - 1.0;
        let spread = ((2.0 * block * block + 1.0) / 12.0).sqrt() * step;
        let mut sums = Columns::chebyshev(centre - spread, block * step, len, degree, &mut room);
        let later = Columns::chebyshev(centre + spread, block * step, len, degree, &mut room);
        let mut coefficients = [0.0; HIGHEST_DEGREE + 1];
        for k in (0..=degree).rev() {
            add_scaled(simd, sums.get_mut(k), 1.0, later.get(k));
            let share = dot(simd, orthonormal.get(k), means) / dot(simd, orthonormal.get(k), sums.get(k));
            add_scaled(simd, means, -share, sums.get(k));
            coefficients[k] = 2.0 * share;
        }
        Polynomial::new(&coefficients[..=degree], self.samples)
    }
}

/// The prediction-error filter of `values`, over `len` errors, with the `forgiven` polynomials up to `degree`.
#[inline(always)]
fn whitening<S: Simd>(
    simd: S,
    values: &[f64],
    (len, order): (usize, usize),
    (forgiven, degree): (&Columns, usize),
    scratch: &mut [f64],
) -> Filter {
    // The products of each two windows are those of the first, and what is far smaller and is summed apart: the
    // samples that come and go at their ends, and the polynomials.
    let mut lags = [[0.0; WIDTH]; ORDER + 1];
    scratch.fill(0.0);
    scratch[..len].copy_from_slice(&values[..len]);
    for i in 0..order {
        for j in i..order {
            lags[i + 1][j + 1] = lags[i][j] - values[i] * values[j] + values[len + i] * values[len + j];
        }
    }
    for k in 0..=degree {
        let coordinates = correlated(simd, &forgiven.get(k)[..len], values).to_array();
        for (row, own) in lags.iter_mut().zip(coordinates) {
            add_scaled(simd, row, -own, &coordinates);
        }
    }
    let mut products = [[0.0; WIDTH]; ORDER + 1];
    for i in 0..=order {
        let first = 2.0 * dot(simd, scratch, &values[i..]);
        for j in 0..=order - i {
            products[j][i + j] = first + (lags[j][i + j] + lags[order - i - j][order - j]);
        }
    }
    let ridge = RIDGE * (0..=order).map(|i| products[i][i]).sum::<f64>() / (order + 1) as f64 + EXACT;
    (0..=order).for_each(|i| products[i][i] += ridge);
    let triangle = &mut products[..=order];
    eliminate(simd, triangle);
    let mut filter = Filter::from_iter((0..=order).map(|i| f64::from(i == order)));
    descend(triangle, &mut filter, std::array::from_fn(|i| triangle[i.min(order)][order]));

    // The products square the condition number. One more step, from the errors themselves, wins the digits back.
    let mut slopes = [0.0; WIDTH];
    slopes.iter_mut().zip(&filter).for_each(|(slope, tap)| *slope = ridge * tap);
    for _ in 0..2 {
        apply(simd, &filter, values, scratch, len);
        forgiven.take_from(simd, scratch, &mut [0.0; HIGHEST_DEGREE + 1]);
        add_scaled(simd, &mut slopes, 1.0, &correlated(simd, &scratch[..len], values).to_array());
        filter.reverse();
        slopes[..=order].reverse();
    }
    for (j, row) in triangle[..order].iter().enumerate() {
        let share = slopes[j] / row[j];
        (j + 1..order).for_each(|i| slopes[i] -= share * row[i]);
    }
    descend(triangle, &mut filter, slopes);
    filter
}

/// Of at `most` this degree.
#[inline(always)]
fn solve<S: Simd>(simd: S, means: &Means, most: usize, mut room: Room) -> Fit {
    let (len, count) = (means.values.len(), most + 1);
    let order = ORDER.min(len / 5);
    let equations = len - order;
    let (basis, inner) =
        (Columns::orthonormal(len, most, &mut room), Columns::orthonormal(equations, most, &mut room));
    let [values, rest] = [(); 2].map(|()| room.zeros(padded(len) + WIDTH));
    let (series, mut passed) = (room.any(padded(equations)), Columns::zeros(3 * count, count + 1, &mut room));
    values[..len].copy_from_slice(&means.values);
    rest.copy_from_slice(values);

    // Each column has its coordinates as it is, filtered forwards and filtered backwards. The last is the means'.
    let target = passed.get_mut(count);
    basis.take_from(simd, rest, target);
    target.iter_mut().for_each(|coordinate| *coordinate *= UNFILTERED);
    let (mut filter, mut energy) = (
        whitening(simd, rest, (equations, order), (&inner, most), series),
        UNFILTERED.powi(2) * dot(simd, rest, rest) + EXACT,
    );
    for direction in 1..=2 {
        apply(simd, &filter, values, series, equations);
        inner.take_from(simd, series, &mut target[direction * count..]);
        energy += dot(simd, series, series);
        filter.reverse();
    }
    for k in 0..count {
        rest[..len].copy_from_slice(&basis.get(k)[..len]);
        apply(simd, &filter, rest, series, equations);
        let column = passed.get_mut(k);
        column[k] = UNFILTERED;
        for j in 0..=k {
            // Gram's polynomials are even and odd in turn.
            column[count + j] = dot(simd, inner.get(j), series);
            column[2 * count + j] = if (j + k) % 2 == 0 { column[count + j] } else { -column[count + j] };
        }
    }
    let triangle = passed.orthogonalise(simd, count, &mut room);
    let entry = |row: usize, column: usize| triangle[row * (count + 1) + column];

    energy += dot(simd, passed.get(count), passed.get(count));
    let (mut degree, mut left, mut least) = (most, energy, f64::INFINITY);
    for candidate in (1..=most).rev() {
        let score = equations as f64 * energy.ln() + PENALTY * candidate as f64;
        if score <= least {
            (degree, left, least) = (candidate, energy, score);
        }
        energy += entry(candidate, count).powi(2);
    }
    let (mut coefficients, fitted) = ([0.0; HIGHEST_DEGREE + 1], room.zeros(padded(len)));
    for row in (0..=degree).rev() {
        let known: f64 = (row + 1..=degree).map(|column| entry(row, column) * coefficients[column]).sum();
        coefficients[row] = (entry(row, count) - known) / entry(row, row);
        add_scaled(simd, fitted, coefficients[row], basis.get(row));
    }

    add_scaled(simd, values, -1.0, fitted);
    Fit {
        values: Series::try_from(&fitted[..len]).expect("there are no more means"),
        polynomial: means.polynomial(simd, fitted, (&basis, degree), room),
        unexplained: left / 2.0 / (dot(simd, values, values) + EXACT),
        has_run_out: degree + 1 >= most,
    }
}

/// Gaussian elimination, on the upper triangle of a symmetric matrix.
#[inline(always)]
fn eliminate<S: Simd>(simd: S, matrix: &mut [[f64; WIDTH]]) {
    for j in 0..matrix.len() - 1 {
        let scale = matrix[j][j].recip();
        for i in j + 1..matrix.len() {
            let (share, pivots) = (scale * matrix[j][i], matrix[j]);
            add_scaled(simd, &mut matrix[i], -share, &pivots);
        }
    }
}

/// Newton's step for all taps but the last, from `slopes` that have been through the elimination too.
#[inline(always)]
fn descend(triangle: &[[f64; WIDTH]], filter: &mut [f64], mut slopes: [f64; WIDTH]) {
    let last = filter.len() - 1;
    for j in (0..last).rev() {
        let known: f64 = (j + 1..last).map(|i| triangle[j][i] * slopes[i]).sum();
        slopes[j] = (slopes[j] - known) / triangle[j][j];
        filter[j] -= slopes[j];
    }
}

/// Writes the first `len` filtered values, and zeros after them.
#[inline(always)]
fn apply<S: Simd>(simd: S, filter: &[f64], values: &[f64], out: &mut [f64], len: usize) {
    for start in (0..len).step_by(WIDTH) {
        (correlated(simd, filter, &values[start..]) * Lanes::ones(simd, len - start))
            .store(&mut out[start..]);
    }
}
