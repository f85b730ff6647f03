//! Images and volumes, on all three engines.

use std::f64::consts::TAU;

use if_core::{Boundary, Decomposer, Decomposition, Engine, MaskRule, Settings, Shape, StopRule};
use proptest::prelude::*;
use proptest::sample::select;

use crate::cases::*;

#[derive(Debug, Clone)]
struct Case {
    shape: Vec<usize>,
    kind: usize,
    seed: u64,
    settings: Settings,
}

impl Case {
    /// A long signal folded into lines is noise, or waves at an angle.
    fn values(&self) -> Vec<f64> {
        signal(self.kind, self.shape.iter().product(), self.seed)
    }

    fn on(&self, engine: &dyn Engine, values: &[f64]) -> Decomposition {
        engine.decompose_field(values, &self.shape, &self.settings).unwrap()
    }
}

fn cases(shapes: impl Strategy<Value = Vec<usize>>) -> impl Strategy<Value = Case> {
    let method = prop_oneof![
        3 => Just(Settings::default()),
        1 => Just(Settings::paper().with_max_imfs(4).with_max_steps(30)),
        1 => (1..5usize).prop_map(|imfs| Settings::default().with_imfs(imfs)),
        2 => (prop::collection::vec(4.0..30.0, 0..4), 1..20usize, select(vec![Shape::FokkerPlanck, Shape::Triangular])).prop_map(|(masks, steps, shape)| {
            Settings::paper().with_shape(shape).with_mask_rule(MaskRule::Given(masks)).with_stop_rules([StopRule::Fixed(steps), StopRule::Relative(0.013)])
        }),
    ];
    let axes = prop::collection::vec((select(&BOUNDARIES), select(vec![1.0, 1.0, 1.3, 1.9])), 3);
    (shapes, 0..4usize, 0..1_000_000u64, method, axes).prop_map(|(shape, kind, seed, settings, axes)| {
        let (boundaries, spacing): (Vec<_>, Vec<_>) = axes.into_iter().take(shape.len()).unzip();
        Case { shape, kind, seed, settings: settings.with_axis_boundaries(boundaries).with_spacing(spacing) }
    })
}

fn shapes(image: usize, thin: usize, volume: usize) -> impl Strategy<Value = Vec<usize>> {
    let thin = (1..3usize, 1..=thin).prop_map(|(a, b)| vec![a, b]).prop_shuffle();
    prop_oneof![prop::collection::vec(1..=image, 2), thin, prop::collection::vec(1..=volume, 3)]
}

fn assert_agreement(case: &Case, engines: &[Box<dyn Engine>]) {
    let values = case.values();
    let reference = case.on(&*engines[0], &values);
    assert!(distance(&sum_of_rows(&reference), &values) <= 1e-13 * norm(&values));
    for engine in &engines[1..] {
        assert_same_rows(&reference, &case.on(&**engine, &values), 1e-10 * norm(&values));
    }
}

/// The last axis becomes the first, and runs backwards if `flips`.
fn turned(values: &[f64], shape: &[usize], flips: bool) -> Vec<f64> {
    let width = shape[shape.len() - 1];
    let line =
        |place: usize| values[if flips { width - 1 - place } else { place }..].iter().step_by(width).copied();
    (0..width).flat_map(line).collect()
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn all_engines_agree_on_small_fields(case in cases(shapes(6, 23, 3))) {
        assert_agreement(&case, &engines());
    }

    #[test]
    fn fft_and_direct_agree_on_larger_fields(case in cases(shapes(17, 101, 5))) {
        assert_agreement(&case, &engines()[..2]);
    }

    #[test]
    fn turning_or_flipping_a_field_does_so_to_its_rows(case in cases(shapes(90, 300, 14)), flips: bool) {
        let (engine, values, mut other) = (if_fft::FftEngine::new(), case.values(), case.clone());
        other.shape.rotate_right(1);
        other.settings.spacing.rotate_right(1);
        other.settings.axis_boundaries.rotate_right(1);
        let (plain, moved) = (case.on(&engine, &values), other.on(&engine, &turned(&values, &case.shape, flips)));
        assert_eq!(plain.schedule(), moved.schedule());
        for (plain, moved) in plain.rows().zip(moved.rows()) {
            let error = distance(&turned(plain, &case.shape, flips), moved) / norm(&values).max(1e-300);
            assert!(error <= 1e-10, "{error:e}");
        }
    }

    #[test]
    fn a_replay_repeats_a_field_and_powers_of_two_carry_through(case in cases(shapes(40, 100, 9))) {
        let (engine, values) = (if_fft::FftEngine::new(), case.values());
        let first = case.on(&engine, &values);
        let scaled = case.on(&engine, &mix(-2f64.powi(600), &values, 0.0, &values)).into_values();
        let replay = Case { settings: case.settings.clone().with_schedule(&first.schedule()), ..case };
        assert_same_rows(&first, &replay.on(&engine, &values), 0.0);
        let plain = first.into_values();
        assert_eq!(scaled, mix(-2f64.powi(600), &plain, 0.0, &plain));
    }
}

#[test]
fn a_whole_wave_is_scaled_by_the_square_of_the_spun_shapes_cosine_sum() {
    let (shape, cycles, spacing, mask) = ([15, 22], [2.0, 3.0], [1.5, 1.0], 9.4);
    let phase = |i: f64, j: f64| TAU * (cycles[0] * i / 15.0 + cycles[1] * j / 22.0);
    let wave: Vec<f64> =
        (0..15 * 22).map(|cell| phase(f64::from(cell / 22), f64::from(cell % 22)).cos()).collect();
    let offsets = (-5..=5).flat_map(|i| (-5..=5).map(move |j| (f64::from(i), f64::from(j))));
    let cone = |(i, j): (f64, f64)| (1.0 - (i * spacing[0]).hypot(j * spacing[1]) / (mask / 2.0)).max(0.0);
    let base = offsets.clone().map(|at| cone(at) * phase(at.0, at.1).cos()).sum::<f64>()
        / offsets.map(cone).sum::<f64>();
    let settings = Settings::paper().with_shape(Shape::Samples([0.0, 1.0, 0.0].into())).with_spacing(spacing);
    let settings = settings.with_schedule(&[(mask, 3)].into_iter().collect());
    for engine in engines() {
        let result = engine.decompose_field(&wave, &shape, &settings).unwrap();
        assert!(distance(result.row(0), &mix((1.0 - base * base).powi(3), &wave, 0.0, &wave)) < 1e-12);
    }
}

#[test]
fn threads_change_no_bit_of_a_field() {
    for (shape, boundary) in [(vec![301, 512], Boundary::Periodic), (vec![41, 40, 53], Boundary::Predict)] {
        let case = Case { shape, kind: 2, seed: 3, settings: Settings::default().with_boundary(boundary) };
        let [one, five] = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| case.on(&if_fft::FftEngine::new(), &case.values()))
        });
        assert!(one == five && !one.details().is_empty());
    }
}

#[test]
fn a_field_is_checked_and_can_be_cancelled() {
    let (engine, values, usual) = (if_fft::FftEngine::new(), signal(0, 120, 1), Settings::default());
    let refusal = |shape: &[usize], settings: &Settings| {
        engine.decompose_field(&values, shape, settings).unwrap_err().to_string()
    };
    assert!(refusal(&[10, 13], &usual).contains("130"));
    assert!(refusal(&[2, 3, 4, 5], &usual).contains("2 or 3 axes"));
    assert!(refusal(&[usize::MAX, 3], &usual).contains("cells"));
    assert!(refusal(&[10, 12], &usual.clone().with_spacing([1.0, 0.0])).contains("spacing"));
    assert!(refusal(&[10, 12], &Settings::adaptive()).contains("for a field"));
    assert!(
        refusal(&[10, 12], &usual.clone().with_mask_rule(MaskRule::Given(vec![1e9]))).contains("at most")
    );
    let watched = Decomposer::for_field(&engine, &[&values], &[10, 12], &usual).unwrap();
    assert_eq!(
        watched.with_observer(|_| std::ops::ControlFlow::Break(())).run().unwrap_err(),
        if_core::Error::Cancelled
    );
}

/// Two plane waves on a curved slope, in noise of this deviation.
fn waves(shape: &[usize], wavelengths: [f64; 2], deviation: f64) -> Vec<f64> {
    let (width, height) = (shape[shape.len() - 1], shape[shape.len() - 2]);
    let value = |(cell, noise): (usize, f64)| {
        let [i, j, k] = [cell / width / height, cell / width % height, cell % width].map(|own| own as f64);
        let (fine, coarse) = (0.5 * i + 0.8 * j + 0.6 * k, 0.3 * i - 0.6 * j + 0.8 * k);
        let slope = (j / height as f64 + k / width as f64 + i / 40.0).powi(3);
        (TAU * fine / wavelengths[0]).cos()
            + 2.0 * (TAU * coarse / wavelengths[1]).sin()
            + slope
            + deviation * noise
    };
    gaussian(shape.iter().product(), 3).into_iter().enumerate().map(value).collect()
}

#[track_caller]
fn assert_second_reading(values: &[f64], shape: &[usize], settings: &Settings) {
    let result = if_fft::FftEngine::new().decompose_field(values, shape, settings).unwrap();
    let plain = plain::field::decompose(values, shape, settings);
    let schedule: Vec<_> = result.schedule().iter().collect();
    let is_same = |(a, b): (&(f64, usize), &(f64, usize))| (a.0 / b.0 - 1.0).abs() < 1e-12 && a.1 == b.1;
    let are_same =
        schedule.len() == plain.schedule.len() && schedule.iter().zip(&plain.schedule).all(is_same);
    assert!(are_same && !schedule.is_empty(), "{shape:?}: {schedule:?} for {:?}", plain.schedule);
    assert!(result.details().iter().map(|imf| imf.significant).eq(plain.significant));
    for (index, (row, plain)) in result.rows().zip(&plain.rows).enumerate() {
        let error = distance(row, plain) / norm(values);
        assert!(error < 1e-10, "{shape:?}: row {index} is off by {error:e}");
    }
}

#[test]
fn small_fields_are_as_a_second_reading_has_them() {
    for case in 0..30 {
        let shape = [&[37, 52][..], &[140, 21], &[13, 17, 12], &[66, 70]][case % 4];
        let boundaries = (0..shape.len()).map(|axis| BOUNDARIES[(case + axis * (case / 5)) % 5]);
        let spacing = (0..shape.len()).map(|axis| [1.0, 1.3, 0.7][axis * case % 3]);
        let settings = if case % 7 == 0 { Settings::paper().with_max_imfs(3) } else { Settings::default() };
        let settings = settings.with_axis_boundaries(boundaries.collect::<Vec<_>>()).with_eta(1.5);
        let values = waves(shape, [3.7 + case as f64 / 6.0, 23.0], [0.0, 0.0, 0.3][case % 3]);
        assert_second_reading(&values, shape, &settings.with_spacing(spacing.collect::<Vec<_>>()));
    }
}

/// These have several of every chunk, tile and task, and the last of each is cut short.
#[test]
fn large_fields_are_as_a_second_reading_has_them() {
    use Boundary::{Antireflect, Periodic, Predict, Reflect};
    let given = |masks: &[f64]| Settings::paper().with_mask_rule(MaskRule::Given(masks.into()));
    let cases = [
        (&[510, 525][..], &[Predict, Predict][..], Settings::default()),
        (&[41, 45, 50], &[Predict, Periodic, Predict], given(&[5.0, 37.0])),
        (&[257, 289], &[Reflect, Antireflect], given(&[9.0, 210.0])),
        (&[72, 70, 15], &[Periodic, Periodic, Reflect], given(&[69.0])),
        (&[5, 3000], &[Periodic, Predict], given(&[41.0])),
    ];
    for (shape, boundaries, settings) in cases {
        let settings = settings.with_axis_boundaries(boundaries).with_spacing(vec![1.0; shape.len()]);
        assert_second_reading(&waves(shape, [21.0, 90.0], 0.0), shape, &settings);
    }
}
