//! The linear boundaries, which the paper leaves open.

use if_core::theory::MovingAverage;
use if_core::{Boundary, Engine, Result, Scaling, Shape};
use if_fft::FftEngine;

use super::Check;
use crate::Case;
use crate::circular::{Circular, ZERO};
use crate::discrete::descending;
use crate::lab::Lab;
use crate::report::largest;
use crate::signals::{distance, noise, response};
use crate::theory::{iterates, matrix};
use crate::uses::{LARGEST_GENERAL_MATRIX, LARGEST_MATRIX, LONGEST_REPEATED, Uses};
use crate::window::shape_name;

/// Those under which the record is extended once.
const EXTENDED: [Boundary; 4] =
    [Boundary::Periodic, Boundary::Reflect, Boundary::Symmetric, Boundary::Antireflect];
pub(super) const LINEAR: [Boundary; 5] = [EXTENDED[0], EXTENDED[1], EXTENDED[2], EXTENDED[3], Boundary::Zero];
const STEPS: usize = 12;

pub(super) const CHECKS: &[Check] = &[
    Check {
        name: "boundary-spectrum",
        uses: Uses::MASK.up_to(LARGEST_GENERAL_MATRIX),
        statement: "under each boundary, W's eigenvalues are the taps' cosine sum at the angles of its closed form: the largest difference",
        cases: |lab| each(lab, &EXTENDED, |trial| trial.spectrum(trial.boundary)),
        counter_example: || {
            Ok(Trial::ordinary(Boundary::Symmetric)
                .spectrum(Boundary::Reflect)?
                .with_fault("the angles of the other mirror"))
        },
    },
    Check {
        name: "boundary-zero",
        uses: Uses::MASK.up_to(LARGEST_MATRIX),
        statement: "between zeros, W's spectrum lies in [0, 1), without the eigenvalue 1: the largest eigenvalue, if none is negative",
        cases: |lab| each(lab, &[Boundary::Zero], Trial::inside),
        counter_example: || Trial::ordinary(Boundary::Symmetric).inside(),
    },
    Check {
        name: "boundary-engines",
        uses: Uses::MASK_AND_SIGNAL.up_to(LARGEST_GENERAL_MATRIX),
        statement: "each engine's IMF is (I - W)^m s, with the true matrix of the boundary: the largest distance",
        cases: |lab| each(lab, &LINEAR, |trial| trial.engines(trial.boundary)),
        counter_example: || {
            Ok(Trial::ordinary(Boundary::Symmetric)
                .engines(Boundary::Reflect)?
                .with_fault("the engines take the other mirror"))
        },
    },
    Check {
        name: "boundary-error",
        uses: Uses::MASK_AND_SIGNAL.up_to(LONGEST_REPEATED),
        statement: "the error from the ends is at most max|extension - truth| times the sum of |g| outside, g being the kernel of (I - W)^m: the largest ratio",
        cases: |lab| each(lab, &EXTENDED, |trial| trial.error(f64::abs)),
        counter_example: || Ok(Trial::ordinary(Boundary::Reflect).error(|tap| tap)?.with_fault("g for |g|")),
    },
];

fn each(lab: &Lab, boundaries: &[Boundary], case: fn(&Trial) -> Result<Case>) -> Result<Vec<Case>> {
    let spread =
        [(Shape::FokkerPlanck, 9.3, 61), (Shape::Triangular, 5.0, 40), (Shape::FokkerPlanck, 50.0, 16)];
    let own = [(lab.shape(), lab.mask_length(), lab.study.size())];
    let filters = if lab.study.is_custom() { &own[..] } else { &spread };
    let trials = filters.iter().flat_map(|(shape, mask_length, size)| {
        boundaries.iter().map(|&boundary| Trial {
            shape: shape.clone(),
            mask_length: *mask_length,
            boundary,
            signal: lab.signal(*size),
        })
    });
    trials.map(|trial| case(&trial)).collect()
}

struct Trial {
    shape: Shape,
    mask_length: f64,
    boundary: Boundary,
    signal: Vec<f64>,
}

impl Trial {
    fn ordinary(boundary: Boundary) -> Self {
        Self { shape: Shape::FokkerPlanck, mask_length: 9.0, boundary, signal: noise(60, 0) }
    }

    fn average(&self, samples: usize) -> MovingAverage {
        MovingAverage::fixed(samples, self.mask_length)
            .with_shape(self.shape.clone())
            .with_boundary(self.boundary)
    }

    fn case(&self, measured: f64, bound: f64) -> Case {
        let (name, n) = (shape_name(&self.shape), self.signal.len());
        Case::new(format!("{}, {name}, l = {}, n = {n}", self.boundary, self.mask_length), measured, bound)
    }

    fn spectrum(&self, closed_form: Boundary) -> Result<Case> {
        let (n, taps) =
            (self.signal.len(), MovingAverage::taps(&self.shape, Scaling::Linear, self.mask_length)?);
        let frequency = |j: usize| match closed_form {
            Boundary::Periodic => j as f64 / n as f64,
            Boundary::Symmetric => j as f64 / (2 * n) as f64,
            // Both ends of the straight line are kept.
            Boundary::Antireflect if j == n - 1 => 0.0,
            _ => j as f64 / (2 * n - 2) as f64,
        };
        let expected = descending((0..n).map(|j| response(&taps, frequency(j))).collect());
        let found = matrix(&self.average(n))?.eigenvalues()?;
        Ok(self.case(
            largest(found.iter().zip(expected).map(|(found, real)| (found.0 - real).hypot(found.1))),
            1e-10,
        ))
    }

    fn inside(&self) -> Result<Case> {
        let eigenvalues = matrix(&self.average(self.signal.len()))?.eigenvalues()?;
        let (most, least) = (eigenvalues[0].0, eigenvalues[eigenvalues.len() - 1].0);
        let taps = MovingAverage::taps(&self.shape, Scaling::Linear, self.mask_length)?;
        // The gap under 1 falls with n², from what lies beside the middle tap.
        let is_narrow = (1.0 - taps[taps.len() / 2]) / (self.signal.len() as f64).powi(2) < 10.0 * ZERO;
        let case = self.case(if least < -ZERO { f64::INFINITY } else { most }, 1.0 - ZERO);
        Ok(case.unless(is_narrow.then_some("the filter is too near the identity for double precision")))
    }

    fn engines(&self, theirs: Boundary) -> Result<Case> {
        let average = self.average(self.signal.len());
        let expected = matrix(&average)?.iterates(&self.signal, STEPS)?.swap_remove(STEPS);
        let average = average.with_boundary(theirs);
        let engines: [&dyn Engine; 3] =
            [&if_direct::DirectEngine::new(), &if_matrix::MatrixEngine::new(), &FftEngine::new()];
        let mut found = vec![iterates(&average, &self.signal, STEPS)?.swap_remove(STEPS)];
        // No transform has the eigenvectors between zeros.
        for engine in &engines[..if theirs == Boundary::Zero { 2 } else { 3 }] {
            found.push(average.sifted_by(*engine, &self.signal, STEPS)?);
        }
        Ok(self.case(largest(found.iter().map(|imf| distance(imf, &expected))), 1e-10))
    }

    /// The truth is the signal as a period, and the record its middle.
    fn error(&self, size_of: fn(f64) -> f64) -> Result<Case> {
        let (whole, margin) = (self.signal.len(), (self.signal.len() - 4) / 4);
        let record = &self.signal[margin..whole - margin];
        let found = self.average(record.len()).sifted_by(&FftEngine::new(), record, STEPS)?;
        let truth =
            Circular::of_shape(&self.shape, self.mask_length, self.signal.clone())?.sifted(STEPS as u32);

        let reach = STEPS * (self.mask_length as usize + 2);
        let impulse = (0..2 * reach + 1).map(|place| f64::from(place == 0)).collect();
        let kernel = Circular::of_shape(&self.shape, self.mask_length, impulse)?.sifted(STEPS as u32);
        let mut tails = vec![0.0; (reach + 2).max(record.len() + 1)];
        (1..=reach).rev().for_each(|lag| tails[lag] = tails[lag + 1] + size_of(kernel[lag]));
        let places = -(reach as isize)..(record.len() + reach) as isize;
        let true_at =
            |place: isize| self.signal[(place + margin as isize).rem_euclid(whole as isize) as usize];
        let miss =
            largest(places.map(|place| (extended(record, self.boundary, place) - true_at(place)).abs()));
        let allowed = |index: usize| miss * (tails[index + 1] + tails[record.len() - index]).abs() + 1e-12;
        let ratios =
            found.iter().enumerate().map(|(index, own)| (own - truth[margin + index]).abs() / allowed(index));
        Ok(self.case(largest(ratios), 1.0))
    }
}

fn extended(record: &[f64], boundary: Boundary, place: isize) -> f64 {
    let (last, period) = (record.len() - 1, boundary.period(record.len()));
    let (turns, phase) =
        (place.div_euclid(period as isize) as f64, place.rem_euclid(period as isize) as usize);
    match (boundary, record.get(phase)) {
        (Boundary::Antireflect, own) => {
            own.copied().unwrap_or_else(|| 2.0 * record[last] - record[period - phase])
                + 2.0 * turns * (record[last] - record[0])
        }
        (_, Some(&own)) => own,
        (Boundary::Symmetric, None) => record[period - 1 - phase],
        (_, None) => record[period - phase],
    }
}
