//! Where fixed filters cut: between the modes of a decay, about a weak tone, and at the edges of narrow bands.

use std::f64::consts::TAU;

use if_core::{Settings, Shape};

use crate::agreement::assert_agreement;
use crate::cases::*;

/// Whether the rows that are nearest to the parts are all different, and nearer than this share.
fn are_parted(parts: &[Vec<f64>], noise: f64, share: f64) -> bool {
    let noise = mix(noise, &gaussian(parts[0].len(), 1), 0.0, &parts[0]);
    let result = fft(&parts.iter().fold(noise, |sum, part| mix(1.0, &sum, 1.0, part)), &Settings::fixed());
    parts.iter().all(|part| result.rows().any(|row| distance(row, part) < share * norm(part)))
}

#[test]
fn the_modes_of_a_decay_part_whatever_its_lead_in_and_its_tail() {
    for (lead_in, samples) in [(0, 8000), (0, 40_000), (160, 8000), (160, 40_000), (3000, 20_000)] {
        let mode = |(period, life, size): (f64, f64, f64)| {
            let at = |t: f64| size * (-t / life).exp() * (TAU * t / period).sin();
            (0..samples).map(|t| at(f64::from(t - lead_in).max(0.0))).collect()
        };
        let modes =
            [(4.1, 60.0, 20.0), (16.0, 150.0, 2.5), (44.5, 400.0, 4.0), (299.0, 6000.0, 3.0)].map(mode);
        assert!(are_parted(&modes, 0.002, 0.4), "{lead_in} {samples}");
    }
}

#[test]
fn a_weak_tone_between_strong_ones_has_its_own_imf() {
    for cycles in [70.0, 110.0, 190.0, 260.0] {
        let weak = mix(0.2, &tone(4000, cycles), 0.0, &[0.0; 4000]);
        assert!(are_parted(&[tone(4000, 500.0), weak, tone(4000, 21.0)], 0.0, 0.05), "{cycles}");
    }
}

#[test]
fn a_narrow_band_keeps_a_tone_in_its_middle_and_nothing_from_outside() {
    for (low, high, samples) in
        [(0.098, 0.102, 1300), (0.04, 0.048, 700), (0.4, 0.48, 200), (0.00198, 0.00202, 140_000)]
    {
        let settings = Settings::default().with_bands(&[low, high]).unwrap();
        let at = |frequency: f64| tone(samples, frequency * samples as f64);
        let (inside, outside) = (at(f64::midpoint(low, high)), at(2.0 * low - high));
        assert!(distance(fft(&inside, &settings).row(1), &inside) < 0.02 * norm(&inside), "{low}");
        assert!(norm(fft(&outside, &settings).row(1)) < 0.02 * norm(&outside), "{low}");
        let refusal =
            engines()[0].decompose(&inside[..(4.0 / (high - low)) as usize], &settings).unwrap_err();
        assert!(refusal.to_string().contains("for so narrow a band"), "{refusal}");
    }
}

#[test]
fn only_narrow_bands_take_a_sinc_and_all_engines_agree_on_it() {
    assert!(matches!(Settings::default().with_bands(&[0.01, 0.03]).unwrap().shape, Shape::Samples(_)));
    let narrow = Settings::default().with_bands(&[0.2, 0.25]).unwrap();
    assert!(matches!(narrow.shape, Shape::Sinc(_)));
    assert_agreement(&engines(), &[&gaussian(150, 1)], &narrow);
    assert!(Settings::default().with_shape(narrow.shape).validate().is_err());
    assert!(Settings::default().with_bands(&[0.1, 0.100_001]).is_err());
}
