//! Test signals, and plain arithmetic on them.

use std::f64::consts::{PI, TAU};

use if_fft::plans::Complex64;
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

use crate::report::largest;

/// The wave packet's samples, its Gaussian width, and its two frequencies.
pub(crate) const PACKET_SAMPLES: usize = 512;
const PACKET_WIDTH: f64 = 30.0;
const PACKET_FREQUENCIES: [f64; 2] = [0.1, 0.025];

/// A function in L² with a closed-form transform, at x from its centre.
pub(crate) fn packet(x: f64) -> f64 {
    (-0.5 * (x / PACKET_WIDTH).powi(2)).exp()
        * PACKET_FREQUENCIES.iter().map(|f| (TAU * f * x).cos()).sum::<f64>()
}

pub(crate) fn packet_transform(frequency: f64) -> f64 {
    let bump = |centre: f64| (-0.5 * (TAU * PACKET_WIDTH * (frequency - centre)).powi(2)).exp();
    PACKET_WIDTH * (PI / 2.0).sqrt() * PACKET_FREQUENCIES.iter().map(|&f| bump(f) + bump(-f)).sum::<f64>()
}

/// The packet, with `per_unit` samples to each unit of x.
pub(crate) fn packet_samples(per_unit: usize) -> Vec<f64> {
    (0..PACKET_SAMPLES * per_unit)
        .map(|i| packet(i as f64 / per_unit as f64 - PACKET_SAMPLES as f64 / 2.0))
        .collect()
}

/// Gaussian, of norm 1.
pub(crate) fn noise(samples: usize, seed: u64) -> Vec<f64> {
    let random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    normalised(&StandardNormal.sample_iter(random).take(samples).collect::<Vec<f64>>())
}

pub(crate) fn tone(samples: usize, cycles: f64) -> Vec<f64> {
    (0..samples).map(|i| (TAU * cycles * i as f64 / samples as f64).sin()).collect()
}

/// `left + factor * right`.
pub(crate) fn add(left: &[f64], factor: f64, right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(a, b)| a + factor * b).collect()
}

pub(crate) fn norm(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |norm, value| value.hypot(norm))
}

pub(crate) fn normalised(values: &[f64]) -> Vec<f64> {
    let norm = norm(values);
    values.iter().map(|value| value / norm).collect()
}

pub(crate) fn distance(left: &[f64], right: &[f64]) -> f64 {
    norm(&add(left, -1.0, right))
}

pub(crate) fn largest_difference(left: &[f64], right: &[f64]) -> f64 {
    largest(left.iter().zip(right).map(|(a, b)| (a - b).abs()))
}

/// k ↦ Σ sⱼ exp(−2πi j k / period), as real and imaginary parts, for k under the period.
pub(crate) fn fourier_sums(signal: &[f64], period: usize) -> impl Fn(usize) -> (f64, f64) {
    let roots: Vec<(f64, f64)> = (0..period).map(|j| (TAU * j as f64 / period as f64).sin_cos()).collect();
    move |k| {
        let (mut re, mut im, mut phase) = (0.0, 0.0, 0);
        for sample in signal {
            let (sin, cos) = roots[phase];
            (re, im) = (re + sample * cos, im - sample * sin);
            phase = if phase + k >= period { phase + k - period } else { phase + k };
        }
        (re, im)
    }
}

/// Bins 0 to period/2 of the DFT of the signal, with zeros after it.
pub(crate) fn transform(signal: &[f64], period: usize) -> Vec<Complex64> {
    let (plan, mut padded) = (if_fft::plans::real(period).0, signal.to_vec());
    let mut bins = plan.make_output_vec();
    padded.resize(period, 0.0);
    plan.process(&mut padded, &mut bins).expect("the lengths are the plan's");
    bins
}

/// The period with these bins, and zeros after them.
pub(crate) fn inverse_transform(mut bins: Vec<Complex64>, period: usize) -> Vec<f64> {
    bins.resize(period / 2 + 1, Complex64::ZERO);
    bins[0].im = 0.0;
    if period.is_multiple_of(2) {
        bins[period / 2].im = 0.0;
    }
    let mut samples = vec![0.0; period];
    if_fft::plans::real(period).1.process(&mut bins, &mut samples).expect("the end bins are real");
    samples.iter().map(|sample| sample / period as f64).collect()
}

/// |Uᵀs| for bins 0 to n/2, with U the unitary DFT.
pub(crate) fn magnitudes(signal: &[f64]) -> Vec<f64> {
    transform(signal, signal.len()).iter().map(|bin| bin.norm() / (signal.len() as f64).sqrt()).collect()
}

/// The eigenvalue of centred, symmetric taps at a frequency in cycles per sample.
pub(crate) fn response(taps: &[f64], frequency: f64) -> f64 {
    (-(taps.len() as isize / 2)..)
        .zip(taps)
        .map(|(offset, tap)| tap * (TAU * frequency * offset as f64).cos())
        .sum()
}
