//! The workspace gives the rows of `decompose`, and under a fixed schedule it allocates only once.

use if_fft::{Boundary, Engine, Error, FftEngine, MaskRule, Settings, StopRule, Workspace};
use rand::{RngExt, SeedableRng};

const BOUNDARIES: [Boundary; 6] = [
    Boundary::Periodic,
    Boundary::Reflect,
    Boundary::Symmetric,
    Boundary::Antireflect,
    Boundary::Predict,
    Boundary::PredictCurve,
];

/// The first takes the shortest way through a boundary, and the others each a longer one.
fn windows(samples: usize) -> Vec<Vec<f64>> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(samples as u64);
    let mut of = |shape: &dyn Fn(f64, f64) -> f64, noise: f64| -> Vec<f64> {
        let sample = |t| shape(t as f64, t as f64 / samples as f64) + noise * random.random_range(-1.0..1.0);
        (0..samples).map(sample).collect()
    };
    vec![
        of(&|_, _| 7.0, 0.0),
        of(&|_, _| 0.0, 1.0),
        of(&|t, _| t.sin() + (t / 9.0).sin() + (t / 700.0).cos(), 0.01),
        of(&|t, x| (t / 2.0).sin() + 300.0 * (9.0 * x).exp() / 8e3, 0.0),
        of(&|t, x| (t / 5.0).sin() + 90.0 / (1.0 + 60.0 * (x - 0.5).powi(2)), 0.0),
        of(&|t, x| (t * (0.4 + 0.3 * x)).sin(), 0.0),
        of(&|t, _| (t / 30.0).sin() + if t % 61.0 == 40.0 { 500.0 } else { 0.0 }, 0.0),
        of(&|_, x| 3.0 - x, 0.0),
    ]
}

fn fixed(boundary: Boundary, masks: &[f64]) -> Settings {
    let steps = [StopRule::Fixed(48), StopRule::Fixed(1), StopRule::Fixed(7)];
    Settings::default()
        .with_boundary(boundary)
        .with_mask_rule(MaskRule::Given(masks.into()))
        .with_stop_rules(steps)
}

fn assert_rows(rows: impl IntoIterator<Item = f64>, signal: &[f64], settings: &Settings, tolerance: f64) {
    let expected = FftEngine::new().decompose(signal, settings).unwrap().into_values();
    let rows: Vec<f64> = rows.into_iter().collect();
    let size = expected.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    assert_eq!(rows.len(), expected.len());
    let error = rows
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).abs())
        .find(|error| error.is_nan() || *error > tolerance * size);
    assert_eq!(error, None, "{} samples, {settings:?}", signal.len());
}

#[test]
fn a_fixed_schedule_gives_the_same_rows_and_allocates_only_at_first() {
    let masks = [5.5, 40.0, 300.0, 2500.0];
    let mut cases = BOUNDARIES.map(|boundary| fixed(boundary, &masks)).to_vec();
    let usual = cases[4].clone();
    cases.extend([usual.clone().with_imfs(4), usual.clone().with_gamma(0.2), fixed(usual.boundary, &[])]);
    for settings in &cases {
        let mut workspace = Workspace::new(settings).unwrap();
        let lengths: &[usize] =
            if *settings == usual { &[1, 2, 23, 191, 500, 1031, 9000, 70_001] } else { &[3, 191, 4099] };
        for &samples in lengths {
            let (mut rows, mut count) = (vec![f64::NAN; 6 * samples], 0);
            for (call, signal) in windows(samples).iter().enumerate() {
                let used = allocation_counter::measure(|| {
                    count = workspace.decompose_into(signal, &mut rows).unwrap()
                });
                assert_eq!(used.count_total == 0, call > 0, "call {call} on {samples} samples, {settings:?}");
                assert_rows(rows[..count * samples].iter().copied(), signal, settings, 1e-12);
                assert!(rows[count * samples..].iter().all(|spare| spare.is_nan()));
            }
        }
    }
}

#[test]
fn it_allocates_nothing_on_another_thread_either() {
    let (signals, mut rows) = (windows(700), vec![0.0; 3 * 700]);
    let mut workspace = Workspace::new(&fixed(Boundary::PredictCurve, &[6.0, 50.0])).unwrap();
    workspace.decompose_into(&signals[0], &mut rows).unwrap();
    let again =
        move || allocation_counter::measure(|| _ = workspace.decompose_into(&signals[3], &mut rows).unwrap());
    assert_eq!(std::thread::spawn(again).join().unwrap().count_total, 0);
}

#[test]
fn single_precision_is_rounded_once_and_other_settings_work_too() {
    let half_fixed = fixed(Boundary::Reflect, &[6.0, 50.0])
        .with_stop_rules([StopRule::Fixed(2), StopRule::Relative(0.01)]);
    for settings in
        [fixed(Boundary::PredictCurve, &[6.0, 50.0]), half_fixed, Settings::default(), Settings::paper()]
    {
        let (mut workspace, mut rows) = (Workspace::new(&settings).unwrap(), vec![0f32; 40 * 600]);
        for signal in windows(600) {
            let single: Vec<f32> = signal.iter().map(|&sample| sample as f32).collect();
            let count = workspace.decompose_into(&single, &mut rows).unwrap();
            let wide: Vec<f64> = single.iter().map(|&sample| sample.into()).collect();
            assert_rows(rows[..count * 600].iter().map(|&value| value.into()), &wide, &settings, 6e-8);
        }
    }
}

#[test]
fn bad_input_is_refused_and_the_workspace_goes_on() {
    let signal: Vec<f32> = (0..400u16).map(f32::from).map(|t| t.sin() + (t / 9.0).sin()).collect();
    for settings in [fixed(Boundary::PredictCurve, &[6.0, 50.0]), Settings::default()] {
        let (mut workspace, mut rows) = (Workspace::new(&settings).unwrap(), vec![0f32; 20 * 400]);
        let short = workspace.decompose_into(&signal, &mut rows[..1199]).unwrap_err();
        assert_eq!(short.to_string(), "found 1199 values in the buffer for components where 1200 are needed");
        assert_eq!(workspace.decompose_into(&[], &mut rows), Err(Error::EmptySignal));
        let gap = workspace.decompose_into(&[1.0, 2.0, f32::NAN], &mut rows);
        assert!(matches!(gap, Err(Error::NotFinite { index: 2, .. })));
        let square: Vec<f32> = (0..400).map(|t| if t % 40 < 3 { f32::MAX } else { f32::MIN }).collect();
        assert!(
            workspace.decompose_into(&square, &mut rows).unwrap_err().to_string().contains("range of f32")
        );
        assert_eq!(workspace.decompose_into(&signal, &mut rows[..1200]), Ok(3));
    }
    assert!(Workspace::new(&Settings::default().with_max_imfs(0)).is_err());
    assert!(Workspace::new(&Settings::default().with_spacing([1.0, 2.0])).is_err());
}

#[test]
fn windows_may_grow_and_shrink() {
    let settings = Settings::default()
        .with_mask_rule(MaskRule::Given(vec![4.0, 20.0]))
        .with_stop_rules([StopRule::Fixed(5)]);
    let mut workspace = Workspace::new(&settings).unwrap();
    for samples in [300, 500, 200] {
        let signal: Vec<f64> = (0..samples).map(f64::from).map(|t| t.sin() + (t / 7.0).sin()).collect();
        let mut rows = vec![0.0; 3 * signal.len()];
        assert_eq!(workspace.decompose_into(&signal, &mut rows).unwrap(), 3);
        let expected = FftEngine::new().decompose(&signal, &settings).unwrap();
        for (index, row) in rows.chunks(signal.len()).enumerate() {
            assert!(
                row.iter().zip(expected.row(index)).all(|(found, expected)| (found - expected).abs() < 1e-10)
            );
        }
    }
}

#[test]
fn a_fixed_schedule_does_not_pass_over_its_seasons() {
    let settings = Settings::default().with_masks([8.0]).with_steps([3]).with_seasons([24.0]);
    let outcome = Workspace::new(&settings).unwrap().decompose_into(&[1.0; 100], &mut [0.0; 300]);
    assert!(matches!(outcome, Err(Error::Setting { name: "seasons", .. })), "{outcome:?}");
}
