//! A polynomial fit that is blind to oscillations: generalised least squares.
//!
//! First comes the filter that best predicts the signal's block means, forwards and backwards, with
//! any polynomial forgiven. It has a zero at each tone. The polynomial is then fitted to what passes
//! that filter, so tones have no say in it, however few their cycles. In white noise the filter
//! passes everything, and this is plain least squares.

use crate::numerics::passes::{LANES, chunk_sum};
use crate::numerics::{Lanes, PARALLEL_SAMPLES, Room, map_tasks, vectorised};
use arrayvec::ArrayVec;
use pulp::{Arch, Simd, WithSimd};

use super::columns::{Columns, WIDTH, add_scaled, dot, padded};
use super::polynomial::{HIGHEST_DEGREE, Polynomial};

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

/// The size of the room for a fit: the basis, what passes the filter (over three times as tall) or the lags before
/// that, and the triangle of either.
pub(crate) const ROOM: usize =
    (HIGHEST_DEGREE + 2) * 4 * padded(2 * MEANS) + Room::needed((HIGHEST_DEGREE + 1) * (HIGHEST_DEGREE + 2));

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
                _ => vectorised(
                    Arch::new(),
                    #[inline(always)]
                    || {
                        let rising = chunk_sum(0, block, |index, sample| (index + 0.5) * sample);
                        (rising, chunk_sum(0, block, |_, sample| sample))
                    },
                ),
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
        Arch::new().dispatch(Solve { means: self, most: degree.min(self.values.len() / 4), room })
    }

    /// The block means of the Chebyshev polynomials, from two points that have the weights' variance;
    /// then those of the signal.
    #[inline(always)]
    fn basis<'a>(&self, degree: usize, room: &mut Room<'a>) -> Columns<'a> {
        let (block, step) = (self.block as f64, 2.0 / (self.samples - 1) as f64);
        let centre = ((self.samples % self.block / 2) as f64 + block - 0.5) * step - 1.0;
        let spread = ((2.0 * block * block + 1.0) / 12.0).sqrt() * step;
        let len = self.values.len();
        let mut basis = Columns::chebyshev(centre - spread, block * step, len, degree, 1, room);
        basis.average_with(&Columns::chebyshev(
            centre + spread,
            block * step,
            len,
            degree,
            0,
            &mut room.rest(),
        ));
        basis.get_mut(degree + 1)[..len].copy_from_slice(&self.values);
        basis
    }

    /// The prediction-error filter, with polynomials of this degree forgiven.
    #[inline(always)]
    fn filter<S: Simd>(&self, simd: S, degree: usize, mut room: Room) -> ArrayVec<f64, { ORDER + 1 }> {
        let order = ORDER.min(self.values.len() / 5);
        let len = self.values.len() - order;
        let mut lags = Columns::chebyshev(-1.0, 2.0 / (len - 1) as f64, len, degree, order + 1, &mut room);
        for (lag, window) in self.values.windows(len).enumerate() {
            lags.get_mut(degree + 1 + lag)[..len].copy_from_slice(window);
        }
        lags.orthogonalise(simd, degree + 1, &mut room);
        let mut products = [[0.0; ORDER + 1]; ORDER + 1];
        for i in 0..=order {
            for j in 0..=i {
                let product = dot(simd, lags.get(degree + 1 + i), lags.get(degree + 1 + j));
                products[i][j] += product;
                products[order - j][order - i] += product;
            }
        }
        let ridge = RIDGE * (0..=order).map(|i| products[i][i]).sum::<f64>() / (order + 1) as f64 + EXACT;
        (0..=order).for_each(|i| products[i][i] += ridge);
        least_error_filter(&mut products[..=order])
    }
}

struct Solve<'a> {
    means: &'a Means,
    /// The highest degree allowed.
    most: usize,
    room: Room<'a>,
}

impl WithSimd for Solve<'_> {
    type Output = Fit;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Fit {
        let Self { means, most, mut room } = self;
        let (len, mut basis) = (means.values.len(), means.basis(most, &mut room));
        let filter = means.filter(simd, most, room.rest());
        let equations = len + 1 - filter.len();
        let mut passed = Columns::zeros(2 * padded(equations) + len, most + 2, &mut room);
        for column in 0..most + 2 {
            apply(simd, &filter, &basis.get(column)[..len], passed.get_mut(column));
        }
        let triangle = passed.orthogonalise(simd, most + 1, &mut room);
        let entry = |row: usize, column: usize| triangle[row * (most + 2) + column];

        let mut energy = dot(simd, passed.get(most + 1), passed.get(most + 1)) + EXACT;
        let (mut degree, mut left, mut least) = (most, energy, f64::INFINITY);
        for candidate in (1..=most).rev() {
            let score = equations as f64 * energy.ln() + PENALTY * candidate as f64;
            if score <= least {
                (degree, left, least) = (candidate, energy, score);
            }
            energy += entry(candidate, most + 1).powi(2);
        }
        let (mut coefficients, mut values) = ([0.0; HIGHEST_DEGREE + 1], Series::from([0.0; _]));
        for row in (0..=degree).rev() {
            let known: f64 = (row + 1..=degree).map(|column| entry(row, column) * coefficients[column]).sum();
            coefficients[row] = (entry(row, most + 1) - known) / entry(row, row);
            add_scaled(simd, &mut values, coefficients[row], basis.get(row));
        }

        let about = basis.get_mut(most + 1);
        add_scaled(simd, about, -1.0, &values);
        let unexplained = left / 2.0 / (dot(simd, about, about) + EXACT);
        values.truncate(len);
        Fit {
            polynomial: Polynomial::new(&coefficients[..=degree], means.samples),
            values,
            unexplained,
            has_run_out: degree + 1 >= most,
        }
    }
}

/// The x with a last entry of 1 that makes xᵀAx least, from the lower triangle of A = LLᵀ.
fn least_error_filter(matrix: &mut [[f64; ORDER + 1]]) -> ArrayVec<f64, { ORDER + 1 }> {
    let last = matrix.len() - 1;
    for j in 0..last {
        for i in j..=last {
            let rest = matrix[i][j] - (0..j).map(|k| matrix[i][k] * matrix[j][k]).sum::<f64>();
            matrix[i][j] = if i == j { rest.sqrt() } else { rest / matrix[j][j] };
        }
    }
    let mut filter: ArrayVec<f64, _> = std::iter::repeat_n(1.0, last + 1).collect();
    for j in (0..last).rev() {
        filter[j] = -(j + 1..=last).map(|i| matrix[i][j] * filter[i]).sum::<f64>() / matrix[j][j];
    }
    filter
}

/// Writes the values filtered forwards, then backwards, then a little of them as they are; each padded.
#[inline(always)]
fn apply<S: Simd>(simd: S, filter: &[f64], values: &[f64], out: &mut [f64]) {
    let len = values.len() + 1 - filter.len();
    let mut source = [0.0; 2 * MEANS + 32];
    source[..values.len()].copy_from_slice(values);
    let (forwards, rest) = out.split_at_mut(padded(len));
    let (backwards, unfiltered) = rest.split_at_mut(padded(len));
    for start in (0..len).step_by(WIDTH) {
        let (mut forward, mut backward) = (Lanes::<S, WIDTH>::splat(simd, 0.0), Lanes::splat(simd, 0.0));
        for (lag, (&tap, &mirrored)) in filter.iter().zip(filter.iter().rev()).enumerate() {
            let values = Lanes::load(simd, &source[start + lag..]);
            forward = forward + Lanes::splat(simd, tap) * values;
            backward = backward + Lanes::splat(simd, mirrored) * values;
        }
        forward.store(&mut forwards[start..]);
        backward.store(&mut backwards[start..]);
    }
    forwards[len..].fill(0.0);
    backwards[len..].fill(0.0);
    add_scaled(simd, unfiltered, UNFILTERED, &source);
}
