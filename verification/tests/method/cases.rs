//! Random signals and settings, and how results are compared.

use std::f64::consts::TAU;

use if_core::{Boundary, Decomposition, Engine, JointRule, MaskRule, Scaling, Settings, Shape, StopRule};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};

pub const BOUNDARIES: [Boundary; 6] = [
    Boundary::Periodic,
    Boundary::Reflect,
    Boundary::Symmetric,
    Boundary::Antireflect,
    Boundary::Predict,
    Boundary::PredictCurve,
];

/// Seeded. `PROPTEST_CASES` asks for a longer run.
pub fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|text| text.parse().ok()).unwrap_or(cases);
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(2021), failure_persistence: None, ..Default::default() }
}

/// The FFT engine first.
pub fn engines() -> [Box<dyn Engine>; 3] {
    [
        Box::new(if_fft::FftEngine::new()),
        Box::new(if_direct::DirectEngine::new()),
        Box::new(if_matrix::MatrixEngine::new()),
    ]
}

pub fn fft(signal: &[f64], settings: &Settings) -> Decomposition {
    if_track::decompose(&if_fft::FftEngine::new(), &[signal], settings).unwrap().remove(0)
}

pub fn norm(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |norm, value| value.hypot(norm))
}

pub fn distance(left: &[f64], right: &[f64]) -> f64 {
    assert_eq!(left.len(), right.len());
    left.iter().zip(right).fold(0.0, |norm, (a, b)| (a - b).hypot(norm))
}

pub fn sum_of_rows(result: &Decomposition) -> Vec<f64> {
    (0..result.samples()).map(|i| result.rows().map(|row| row[i]).sum()).collect()
}

pub fn tone(samples: usize, cycles: f64) -> Vec<f64> {
    (0..samples).map(|i| (TAU * cycles * i as f64 / samples as f64 + 1.0).cos()).collect()
}

pub fn mix(a: f64, left: &[f64], b: f64, right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(x, y)| a * x + b * y).collect()
}

pub const KINDS: usize = 8;

/// Noise, a random walk, tones with and without noise, whole tones, quantised tones, a square
/// wave, and impulses.
pub fn signal(kind: usize, samples: usize, seed: u64) -> Vec<f64> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let n = samples as f64;
    let (fast, slow) = (random.random_range(0.1..0.45) * n, random.random_range(0.01..0.1) * n);
    let tones = mix(1.0, &tone(samples, fast), random.random_range(0.2..3.0), &tone(samples, slow));
    let noise: Vec<f64> = (0..samples).map(|_| random.random_range(-1.0..1.0)).collect();
    match kind {
        0 => noise,
        1 => (0..samples).map(|i| noise[..=i].iter().sum()).collect(),
        2 => mix(1.0, &tones, 0.2, &noise),
        3 => tones,
        4 => mix(1.0, &tone(samples, fast.round()), 2.0, &tone(samples, slow.round())),
        5 => tones.iter().map(|sample| sample.round()).collect(),
        6 => tone(samples, slow).iter().map(|sample| sample.signum()).collect(),
        _ => noise.iter().map(|&sample| f64::from(sample > 0.9)).collect(),
    }
}

/// What [`signal`] takes: far easier to read in a failure than the samples.
pub fn signals(longest: usize) -> impl Strategy<Value = (usize, usize, u64)> {
    (0..KINDS, 1..=longest, 0..1_000_000u64)
}

fn shapes() -> impl Strategy<Value = Shape> {
    let mirrored = |half: Vec<f64>| Shape::Samples(half.iter().chain(half.iter().rev()).copied().collect());
    prop_oneof![3 => Just(Shape::FokkerPlanck), 1 => Just(Shape::Triangular), 1 => prop::collection::vec(0.01..1.0, 1..5).prop_map(mirrored)]
}

fn mask_rules() -> impl Strategy<Value = MaskRule> {
    let mask = prop_oneof![2.0..30.0, (2..30).prop_map(f64::from), 30.0..1000.0];
    prop_oneof![
        Just(MaskRule::Gap),
        Just(MaskRule::Extrema),
        Just(MaskRule::SpectralPeak),
        (0.0..=100.0).prop_map(MaskRule::Percentile),
        prop::collection::vec(mask, 0..6).prop_map(MaskRule::Given),
    ]
}

fn stop_rules(with_units: bool) -> impl Strategy<Value = Vec<StopRule>> {
    let rule = (0..if with_units { 5usize } else { 3 }, -3.0..0.0f64, 1..40usize).prop_map(
        |(kind, exponent, steps)| {
            let delta = 10f64.powf(exponent);
            [
                StopRule::Gap(delta),
                StopRule::Relative(delta),
                StopRule::Fixed(steps),
                StopRule::Absolute(delta),
                StopRule::APriori(delta),
            ][kind]
        },
    );
    prop::collection::vec(rule, 1..4)
}

/// The two presets, and anything else. `with_units` allows rules whose δ is in the signal's units.
pub fn settings(with_units: bool) -> impl Strategy<Value = Settings> {
    let presets = || select(vec![Settings::default(), Settings::paper()]);
    let filters = (shapes(), select(vec![Scaling::Linear, Scaling::Quadratic]));
    let rules = (mask_rules(), stop_rules(with_units), select(vec![JointRule::Pooled, JointRule::Angle]));
    let any = (presets(), select(&BOUNDARIES), filters, rules, 1..300usize);
    let any = any.prop_map(|(preset, boundary, (shape, scaling), (masks, stops, joint), max_steps)| {
        let settings =
            preset.with_boundary(boundary).with_shape(shape).with_scaling(scaling).with_mask_rule(masks);
        settings.with_stop_rules(stops).with_joint_rule(joint).with_max_steps(max_steps)
    });
    prop_oneof![1 => presets(), 3 => any]
}

#[track_caller]
pub fn assert_same_rows(left: &Decomposition, right: &Decomposition, tolerance: f64) {
    assert_eq!(left.schedule(), right.schedule());
    for (index, (left, right)) in left.rows().zip(right.rows()).enumerate() {
        let error = distance(left, right);
        assert!(error <= tolerance, "row {index} is off by {error:e}, over {tolerance:e}");
    }
}

/// White, with a variance of 1.
pub fn gaussian(samples: usize, seed: u64) -> Vec<f64> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    (0..samples).map(|_| random.sample(rand_distr::StandardNormal)).collect()
}

/// The bundled record, in milliseconds.
pub fn length_of_day() -> Vec<f64> {
    let file =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../data/length-of-day.csv")).unwrap();
    file.lines().filter_map(|line| line.split_once(',')?.1.parse().ok()).collect()
}
