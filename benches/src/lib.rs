//! The signals and the yardstick that the benchmarks share.

use std::f64::consts::TAU;
use std::hint::black_box;
use std::sync::Arc;

use if_fft::plans::{Complex64, ComplexToReal};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

/// The standard deviation of the workload's noise.
pub const NOISE: f64 = 0.3;

/// A chirp, a modulated tone, a slow tone, a parabola and Gaussian noise.
pub fn workload(samples: usize, noise: f64, seed: u64) -> Vec<f64> {
    let (n, mut random) = (samples as f64, rand_chacha::ChaCha8Rng::seed_from_u64(seed));
    let sample = |index: usize| {
        let t = index as f64 / n;
        let chirp = (TAU * (n * t / 64.0 + n * t * t / 256.0)).sin();
        let modulated = (1.0 + 0.5 * (3.0 * TAU * t).cos()) * (TAU * n * t / 1000.0).sin();
        let gaussian: f64 = StandardNormal.sample(&mut random);
        chirp + modulated + 2.0 * (TAU * 7.3 * t).sin() + t * t + noise * gaussian
    };
    (0..samples).map(sample).collect()
}

/// The daily length of day since 1962.
pub fn length_of_day() -> Vec<f64> {
    let lines = include_str!("../../data/length-of-day.csv").lines();
    lines.filter_map(|line| line.split_once(',')?.1.parse().ok()).collect()
}

/// The paper's ideal: one planned inverse FFT per row, on one thread, into a newly allocated row.
pub struct Floor {
    plan: Arc<dyn ComplexToReal<f64>>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Floor {
    /// Plans for rows of this length.
    pub fn new(samples: usize) -> Self {
        let (_, plan) = if_fft::plans::real(samples);
        Self { spectrum: plan.make_input_vec(), scratch: plan.make_scratch_vec(), plan }
    }

    /// Transforms `rows` times. The spectrum is zero, which takes as long as any other and, since
    /// the transform overwrites it with zeros, needs no copy that would pad the yardstick.
    pub fn run(&mut self, rows: usize) -> Vec<Vec<f64>> {
        let transform = |_| {
            let mut row = self.plan.make_output_vec();
            let outcome =
                self.plan.process_with_scratch(black_box(&mut self.spectrum), &mut row, &mut self.scratch);
            outcome.expect("the buffers come from the plan");
            row
        };
        (0..rows).map(transform).collect()
    }
}
