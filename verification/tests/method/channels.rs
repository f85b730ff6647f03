//! Several signals: in a batch, and jointly.

use if_core::{Error, JointRule, MaskRule, Settings};
use proptest::prelude::*;

use crate::agreement::assert_agreement;
use crate::cases::*;

fn joint(channels: &[&[f64]], settings: &Settings) -> Vec<if_core::Decomposition> {
    engines()[0].decompose_jointly(channels, settings).unwrap()
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn engines_agree_on_joint_channels(
        (kind, samples, seed) in signals(60), others in prop::collection::vec(0..4usize, 1..3), settings in settings(true),
    ) {
        let signals: Vec<_> = [kind].iter().chain(&others).zip(seed..).map(|(&kind, seed)| signal(kind, samples, seed)).collect();
        let channels: Vec<&[f64]> = signals.iter().map(Vec::as_slice).collect();
        assert_agreement(&engines(), &channels, &settings);
        for (result, channel) in joint(&channels, &settings).iter().zip(&channels) {
            assert!(distance(&sum_of_rows(result), channel) <= 1e-13 * norm(channel));
        }
    }

    #[test]
    fn one_channel_is_ordinary_and_a_flat_one_does_no_harm((kind, samples, seed) in signals(300), settings in settings(true)) {
        let (first, second, flat) = (signal(kind, samples, seed), signal(2, samples, seed + 1), vec![1e6; samples]);
        let alone = fft(&first, &settings);
        assert_eq!(joint(&[&first], &settings)[0], alone);
        let with_flat = joint(&[&flat, &first], &settings);
        assert_same_rows(&with_flat[1], &alone, 0.0);
        assert_eq!(with_flat[0].trend(), flat);
        assert_same_rows(&joint(&[&first, &flat, &second], &settings)[2], &joint(&[&first, &second], &settings)[1], 0.0);
    }
}

#[test]
fn sifting_goes_on_until_every_channel_meets_the_rule() {
    let (first, second) = (signal(0, 400, 1), signal(1, 400, 2));
    let settings = Settings::paper().with_mask_rule(MaskRule::Given(vec![12.0]));
    let alone = [&first, &second].map(|signal| fft(signal, &settings).details()[0].steps);
    assert_ne!(alone[0], alone[1]);
    assert!(
        joint(&[&first, &second], &settings)
            .iter()
            .all(|result| result.details()[0].steps == alone[0].max(alone[1]))
    );
}

#[test]
fn an_imf_is_the_same_band_in_every_channel() {
    let (fast, slow) = (tone(3000, 190.3), tone(3000, 21.7));
    let results = joint(&[&mix(0.0, &fast, 1e6, &slow), &mix(1.0, &fast, 0.5, &slow)], &Settings::default());
    assert!(norm(results[0].row(0)) < 1e-2 * norm(results[0].row(1)));
    assert!(distance(results[1].row(0), &fast) < 1e-2 * norm(&fast));
    assert!(distance(results[0].row(1), &mix(0.0, &fast, 1e6, &slow)) < 1e4 * norm(&slow));
}

#[test]
fn the_angle_of_an_ellipse_turns_four_times_a_cycle() {
    let x: Vec<f64> = (0..2000).map(|i| (std::f64::consts::TAU * f64::from(i) / 100.0 + 0.5).cos()).collect();
    let y: Vec<f64> = (0..2000).map(|i| 3.0 * x[(i + 25) % 2000]).collect();
    let first_mask =
        |rule| joint(&[&x, &y], &Settings::paper().with_joint_rule(rule))[0].details()[0].mask_length;
    assert_eq!((first_mask(JointRule::Angle), first_mask(JointRule::Pooled)), (80.0, 160.0));
}

#[test]
fn a_faulty_channel_is_named() {
    let message = |channels: &[&[f64]]| {
        engines()[0].decompose_jointly(channels, &Settings::paper()).unwrap_err().to_string()
    };
    assert!(message(&[&[1.0, 2.0], &[1.0]]).starts_with("channel 1"));
    assert!(message(&[&[1.0, 2.0], &[1.0, f64::NAN]]).starts_with("channel 1"));
    assert_eq!(message(&[]), Error::EmptySignal.to_string());
}

#[test]
fn a_batch_equals_its_signals_one_by_one() {
    let signals = [signal(0, 700, 1), vec![], signal(2, 70_000, 2), signal(3, 700, 3)];
    let batch = engines()[0].decompose_batch(&signals.each_ref().map(Vec::as_slice), &Settings::default());
    for (signal, result) in signals.iter().zip(batch) {
        assert!(result == engines()[0].decompose(signal, &Settings::default()));
    }
}
