//! The p-values of IMFs.

use if_analysis::Summary;
use if_analysis::support::NoiseTest;
use if_core::{Settings, StopReason};

use crate::cases::*;
use crate::plain;

/// A first-order autoregression.
fn red_noise(correlation: f64, samples: usize, seed: u64) -> Vec<f64> {
    let mut noise = gaussian(samples, seed);
    (1..samples).for_each(|i| noise[i] += correlation * noise[i - 1]);
    noise
}

/// Checks them against the second reading.
fn p_values(signal: &[f64], settings: &Settings, is_checked: bool) -> Vec<f64> {
    let (result, mut test) = (fft(signal, settings), NoiseTest::new(signal, settings));
    let imfs = || result.imfs().iter().zip(result.rows());
    let found: Vec<f64> = imfs().map(|(imf, row)| test.of(imf, &Summary::of(row))).collect();
    if is_checked {
        let imfs: Vec<_> = imfs().map(|(imf, row)| (*imf, row, Summary::of(row).mean_period)).collect();
        for (found, plain) in found.iter().zip(plain::noise::p_values(signal, settings, &imfs)) {
            assert!((found - plain).abs() <= 1e-5 * plain + 1e-300, "{found:e} for {plain:e}");
        }
    }
    found
}

#[test]
fn they_are_those_of_a_second_reading() {
    // The periodogram takes one stretch, one from the middle, two, and the most.
    let lengths = [40, 300, 301, 2000, 5000, 70_000, 140_000, 340_000];
    for (seed, samples) in (0..).zip(lengths) {
        let (red, white) =
            (red_noise([0.0, 0.99, 0.6][seed as usize % 3], samples, seed), gaussian(samples, 99));
        let noise = mix(1.0, &red, [0.0, 2.0][seed as usize % 2], &white);
        let signal = mix(30.0, &noise, 50.0, &tone(samples, samples as f64 / 23.0));
        let found = p_values(&signal, &Settings::default().with_max_imfs(8), true);
        assert!(found.iter().any(|p| (0.01..0.99).contains(p)), "{found:?}");
    }
}

#[test]
fn a_followed_row_pays_for_its_search() {
    let signal = mix(1.0, &red_noise(0.5, 1500, 3), 0.6, &tone(1500, 301.3));
    assert_eq!(fft(&signal, &Settings::adaptive()).imfs()[0].stop_reason, StopReason::Followed);
    let first = p_values(&signal, &Settings::adaptive(), true)[0];
    assert!(first > 1e-200 && first < 0.01, "{first:e}");
}

#[test]
fn one_imf_of_noise_in_twenty_passes_at_most_and_a_tone_does() {
    for correlation in [0.0, 0.7, 0.99] {
        let draws = (0..60).map(|seed| red_noise(correlation, 600, seed));
        let all: Vec<f64> = draws.flat_map(|noise| p_values(&noise, &Settings::default(), false)).collect();
        let share = |level: f64| all.iter().filter(|&&p| p < level).count() as f64 / all.len() as f64;
        assert!(share(0.05) <= 0.05 && (0.35..0.65).contains(&share(0.5)), "{} {}", share(0.05), share(0.5));
    }
    let signal = mix(1.0, &gaussian(4000, 1), 0.7, &tone(4000, 100.0));
    let found =
        p_values(&signal, &Settings::default().with_bands(&[0.1, 0.04, 0.015, 0.004]).unwrap(), false);
    assert_eq!(found.iter().map(|&p| p < 0.05).collect::<Vec<_>>(), [false, false, true, false]);
}
