//! P-values, standard errors and denoising, against simulated noise and parts that are known.

use std::f64::consts::TAU;
use std::ops::Range;

use if_analysis::{Assessor, Caveat, Subject};
use if_core::{Boundary, Decomposition, MaskRule, Settings, StopReason};

use crate::cases::*;

/// A first-order autoregression.
fn red_noise(correlation: f64, samples: usize, seed: u64) -> Vec<f64> {
    let mut noise = gaussian(samples, seed);
    (1..samples).for_each(|i| noise[i] += correlation * noise[i - 1]);
    noise
}

fn rms(values: &[f64]) -> f64 {
    norm(values) / (values.len() as f64).sqrt()
}

fn bands(cuts: &[f64]) -> Settings {
    Settings::default().with_bands(cuts).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, factor: f64) {
    assert!(found < factor * expected && expected < factor * found, "{found:e} for {expected:e}");
}

struct Assessed(Decomposition, Assessor);

impl Assessed {
    fn new(signal: &[f64], settings: &Settings) -> Self {
        Self::knowing(signal, settings, &[], None)
    }

    fn knowing(signal: &[f64], settings: &Settings, unknown: &[Range<usize>], noise: Option<&[f64]>) -> Self {
        let (result, noise) = (fft(signal, settings), noise.map(|samples| (samples, &[][..])));
        let curves = result.curves().map(AsRef::as_ref);
        let followed: &[&[f64]] =
            &result.rows().take(curves.map_or(0, |curves| curves.rows())).collect::<Vec<_>>();
        let mut assessor = Assessor::new(
            &Subject { signal, settings, curves, followed, unknown, refill: None, spikes: &[], noise },
            true,
        )
        .unwrap();
        result
            .details()
            .iter()
            .zip(result.rows())
            .skip(followed.len())
            .for_each(|(imf, row)| assessor.add_imf(imf, row));
        Self(result, assessor)
    }

    fn p_values(&self) -> Vec<f64> {
        (0..self.0.details().len()).map(|row| self.1.p_value(row, self.0.row(row))).collect()
    }

    fn errors(&self, rows: &[usize]) -> Vec<f64> {
        self.1.errors(rows).unwrap().0
    }

    fn denoised(&self) -> Vec<f64> {
        self.1.denoised(self.0.rows()).unwrap()
    }

    /// The share of these samples at which a row is within two standard errors of the truth.
    fn coverage(&self, row: usize, truth: &[f64], samples: Range<usize>) -> f64 {
        let errors = self.errors(&[row]);
        samples.clone().filter(|&i| (self.0.row(row)[i] - truth[i]).abs() <= 2.0 * errors[i]).count() as f64
            / samples.len() as f64
    }
}

#[test]
fn one_imf_of_noise_in_twenty_passes_at_most_and_a_tone_does() {
    for correlation in [0.0, 0.7, 0.99] {
        let draws = (0..60).map(|seed| red_noise(correlation, 600, seed));
        let all: Vec<f64> =
            draws.flat_map(|noise| Assessed::new(&noise, &Settings::default()).p_values()).collect();
        let share = |level: f64| all.iter().filter(|&&p| p < level).count() as f64 / all.len() as f64;
        assert!(share(0.05) <= 0.05 && (0.35..0.65).contains(&share(0.5)), "{} {}", share(0.05), share(0.5));
    }
    let signal = mix(1.0, &gaussian(4000, 1), 0.7, &tone(4000, 100.0));
    let found = Assessed::new(&signal, &bands(&[0.1, 0.04, 0.015, 0.004])).p_values();
    assert_eq!(found.iter().map(|&p| p < 0.05).collect::<Vec<_>>(), [false, false, true, false]);
}

#[test]
fn a_line_or_a_burst_that_hardly_adds_variance_is_found() {
    let (noise, carrier) = (gaussian(20_000, 2), tone(20_000, 4001.3));
    let burst: Vec<f64> =
        (0..20_000).map(|i| carrier[i] * (-((i as f64 - 7000.0) / 8.0).powi(2)).exp()).collect();
    for (size, part) in [(0.12, &carrier), (6.0, &burst)] {
        assert!(norm(part) * size < 0.15 * norm(&noise));
        let found = Assessed::new(&mix(1.0, &noise, size, part), &bands(&[0.05, 0.01])).p_values();
        assert!(found[0] < 1e-3 && found[1] > 0.05, "{found:?}");
    }
}

#[test]
fn a_followed_row_pays_for_its_search() {
    let signal = mix(1.0, &red_noise(0.5, 1500, 3), 0.6, &tone(1500, 301.3));
    let found = Assessed::new(&signal, &Settings::adaptive());
    assert_eq!(found.0.details()[0].stop_reason, StopReason::Followed);
    assert!((1e-200..0.01).contains(&found.p_values()[0]));
    // The same curve, on that noise alone.
    let replay = Settings::adaptive().with_schedule(&found.0.schedule());
    assert!((0..10).all(|seed| Assessed::new(&red_noise(0.5, 1500, 10 + seed), &replay).p_values()[0] > 0.5));
}

#[test]
fn the_errors_of_noise_are_the_scatter_of_many_draws() {
    let settings = bands(&[0.2, 0.05, 0.01]);
    for (correlation, samples) in [(0.0, 4000), (0.9, 4000), (0.9, 70_000)] {
        let draws: Vec<_> =
            (1..=30).map(|seed| fft(&red_noise(correlation, 4000, seed), &settings)).collect();
        let found = Assessed::new(&red_noise(correlation, samples, 0), &settings);
        for rows in [&[0][..], &[1], &[2], &[0, 1], &[0, 2]] {
            let sum = |draw: &Decomposition, i: usize| rows.iter().map(|&row| draw.row(row)[i]).sum();
            let all: Vec<f64> = draws.iter().flat_map(|draw| (500..3500).map(|i| sum(draw, i))).collect();
            assert_near(found.errors(rows)[samples / 2], rms(&all), 1.12);
        }
    }
}

#[test]
fn the_errors_follow_the_loudness_of_the_noise_but_not_a_burst() {
    let mut signal = gaussian(5000, 4);
    signal[4000..].iter_mut().for_each(|sample| *sample *= 5.0);
    (1000..1200).for_each(|i| signal[i] += 9.0 * (0.8 * i as f64).sin());
    let found = Assessed::new(&signal, &bands(&[0.02]));
    for (sample, deviation) in [(500, 1.0), (1100, 1.0), (3800, 1.0), (4500, 5.0)] {
        assert_near(found.errors(&[0, 1])[sample], deviation, 1.25);
    }
    assert!(matches!(found.1.caveats()[..], [Caveat::ChangingLoudness(4.0..6.0)]));
    assert_eq!(Assessed::new(&gaussian(5000, 4), &Settings::default()).1.caveats(), []);
}

#[test]
fn a_leak_has_its_true_size_and_its_time_and_cancels_in_a_sum() {
    let swell = |i: usize| (-((i as f64 - 1200.0) / 300.0).powi(2)).exp();
    let fast: Vec<f64> = tone(4000, 250.0).iter().enumerate().map(|(i, sample)| swell(i) * sample).collect();
    let found = Assessed::new(&mix(1.0, &fast, 1.0, &tone(4000, 60.0)), &bands(&[0.056, 0.002]));
    let miss = mix(1.0, found.0.row(0), -1.0, &fast);
    assert!(rms(&miss[1120..1280]) > 0.01);
    for row in [0, 1] {
        assert_near(found.errors(&[row])[1200], rms(&miss[1120..1280]), 1.15);
    }
    assert!(found.errors(&[0])[3000] < 1e-3 && found.errors(&[0, 1])[1200] < 0.003);
}

#[test]
fn each_part_of_a_sweep_that_is_cut_lacks_the_others() {
    let sweep: Vec<f64> = (0..4000).map(f64::from).map(|t| (0.1 * t + 8e-5 * t * t).sin()).collect();
    let found = Assessed::new(&sweep, &bands(&[0.06, 0.003]));
    assert!([0, 1].iter().all(|&row| found.coverage(row, &sweep, 0..4000) > 0.95));
}

#[test]
fn the_ends_are_as_wrong_as_the_boundary_makes_them() {
    let wave = tone(3000, 60.4);
    for boundary in [Boundary::Periodic, Boundary::Reflect, Boundary::Antireflect] {
        let found = Assessed::new(&wave, &bands(&[0.008]).with_boundary(boundary));
        let ((errors, guessed), miss) =
            (found.1.errors(&[0]).unwrap(), mix(1.0, found.0.row(0), -1.0, &wave));
        for end in [0..100, 2900..3000] {
            assert!((0.9..1.3).contains(&(rms(&errors[end.clone()]) / rms(&miss[end.clone()]))));
            assert!(found.coverage(0, &wave, end) > 0.95);
        }
        assert!(
            errors[1500] < 0.003 && guessed.iter().all(|count| (50..1400).contains(count)),
            "{guessed:?}"
        );
    }
}

#[test]
fn a_predicted_end_is_as_wrong_as_its_errors_say() {
    let (wave, settings) = (tone(3000, 60.3), bands(&[0.04, 0.002]));
    let ratio = |seed: u64| {
        // A fast random band, which prediction cannot carry far.
        let band = fft(&gaussian(4000, seed), &bands(&[0.12, 0.08])).row(1)[500..3500].to_vec();
        let found = Assessed::new(&mix(3.0, &band, 1.0, &wave), &settings);
        let at_ends = |values: Vec<f64>| norm(&[&values[..10], &values[2990..]].concat());
        at_ends(found.errors(&[1])) / at_ends(mix(1.0, found.0.row(1), -1.0, &wave))
    };
    let mut ratios: Vec<f64> = (0..31).map(ratio).collect();
    ratios.sort_by(f64::total_cmp);
    // Each true error is one draw, and each estimate has four.
    assert!(ratios[3] > 0.4 && (0.8..1.6).contains(&ratios[15]), "{ratios:?}");
}

#[test]
fn a_gap_that_was_bridged_by_a_line_has_the_whole_wave_as_its_error() {
    let (wave, gap) = (tone(4000, 200.0), 1000..1400);
    let mut signal = mix(1.0, &wave, 0.1, &gaussian(4000, 5));
    let (before, after) = (signal[999], signal[1400]);
    gap.clone().for_each(|i| signal[i] = before + (after - before) * (i - 999) as f64 / 401.0);
    for settings in [bands(&[0.1, 0.02]), Settings::adaptive()] {
        let found = Assessed::knowing(&signal, &settings, &[1200..1400, 1000..1200], None);
        let row = usize::from(!settings.follows());
        assert!(found.coverage(row, &wave, gap.clone()) > 0.95 && found.errors(&[row])[3000] < 0.3);
        assert_near(found.errors(&[row])[1200], 0.5f64.sqrt(), 1.25);
    }
}

#[test]
fn a_followed_tone_has_the_error_of_its_few_coefficients() {
    // Amplitude, phase and frequency each take in the noise's variance once.
    let sizes = (0..12).map(|seed| {
        let signal = mix(1.0, &tone(2000, 143.3), 0.5, &gaussian(2000, seed));
        norm(&Assessed::new(&signal, &Settings::adaptive()).errors(&[0]))
    });
    let ratio = rms(&sizes.collect::<Vec<_>>()) / (0.5 * 3f64.sqrt());
    assert!((1.0..1.6).contains(&ratio), "{ratio}");
}

#[test]
fn what_a_followed_row_lacks_is_an_error_of_the_trend_and_none_of_their_sum() {
    let (wave, ramp) = (tone(2000, 143.3), (0..2000).map(f64::from).collect::<Vec<_>>());
    let swelling: Vec<f64> = wave.iter().zip(&ramp).map(|(wave, t)| wave * (t / 900.0).exp()).collect();
    let found = Assessed::new(&mix(1.0, &swelling, 1e-3, &ramp), &Settings::adaptive());
    let miss = distance(found.0.row(0), &swelling);
    assert_eq!(found.0.details().len(), 1);
    assert_near(norm(&found.errors(&[1])), miss, 2.5);
    assert!(norm(&found.errors(&[0, 1])) < 0.3 * miss);
}

#[test]
fn the_noise_that_a_wide_followed_row_takes_is_not_missed() {
    // Together they cover two octaves.
    let rows = fft(&gaussian(6000, 1), &bands(&[0.36, 0.27, 0.2, 0.15, 0.11, 0.083]));
    let signal = [1, 3, 5].iter().fold(gaussian(6000, 2), |sum, &row| mix(1.0, &sum, 60.0, rows.row(row)));
    let found = Assessed::new(&signal, &Settings::adaptive());
    assert!(found.0.details()[..3].iter().all(|imf| imf.stop_reason == StopReason::Followed));
    assert_near(found.errors(&(0..=found.0.details().len()).collect::<Vec<_>>())[3000], 1.0, 1.25);
}

#[test]
fn a_straight_trend_has_the_error_of_a_fitted_line() {
    let settings = Settings::default().with_mask_rule(MaskRule::Given(vec![1e5]));
    let errors: Vec<_> =
        (0..8).map(|seed| Assessed::new(&gaussian(2000, seed), &settings).errors(&[1])).collect();
    assert_near(rms(&errors.concat()), (2.0 / 2000f64).sqrt(), 1.5);
    // In the middle, only the mean is unsure.
    assert!(rms(&errors.iter().map(|own| own[1000]).collect::<Vec<_>>()) > (1.0 / 2000f64).sqrt());
}

#[test]
fn denoising_keeps_a_crash_that_is_loud_in_all_bands() {
    let (mut signal, crash) = (gaussian(20_000, 1), gaussian(400, 2));
    signal[9000..9400].iter_mut().zip(&crash).for_each(|(sample, crash)| *sample += 9.0 * crash);
    let found = Assessed::new(&signal, &Settings::default()).denoised();
    assert!(distance(&found[9000..9400], &signal[9000..9400]) < 0.1 * norm(&signal[9000..9400]));
}

#[test]
fn a_record_of_the_noise_explains_a_hum_and_shows_up_a_louder_background() {
    let hum = |samples: usize, seed: u64| {
        mix(0.3, &gaussian(samples, seed), 1.0, &tone(samples, 0.11 * samples as f64))
    };
    let (wave, settings) = (tone(4000, 31.0), bands(&[0.2, 0.05, 0.015, 0.004]));
    let signal = mix(1.0, &wave, 1.0, &hum(4000, 1));
    let stand_out = |found: &Assessed| found.p_values().iter().map(|&p| p < 0.01).collect::<Vec<_>>();
    let (alone, told) =
        (Assessed::new(&signal, &settings), Assessed::knowing(&signal, &settings, &[], Some(&hum(1500, 2))));
    assert_eq!(
        [stand_out(&alone), stand_out(&told)],
        [[false, true, false, true], [false, false, false, true]]
    );
    assert!(distance(&told.denoised(), &wave) < 0.1 * distance(&alone.denoised(), &wave));
    assert_near(told.errors(&[1])[2000], rms(told.0.row(1)), 1.15);

    let scaled = |factor: f64| mix(factor, &hum(4000, 2), 0.0, &wave);
    assert_eq!(stand_out(&Assessed::knowing(&signal, &settings, &[], Some(&scaled(0.3)))), [true; 4]);
    let caveats = Assessed::knowing(&signal, &settings, &[], Some(&scaled(10.0))).1.caveats();
    assert!(matches!(caveats[..], [Caveat::LouderNoise(7.0..16.0)]), "{caveats:?}");
}

#[test]
fn denoising_keeps_a_burst_and_a_red_continuum_and_leaves_a_clean_signal_alone() {
    let carrier = tone(20_000, 1600.0);
    let burst: Vec<f64> =
        (0..20_000).map(|i| 9.0 * carrier[i] * (-((i as f64 - 7000.0) / 20.0).powi(2)).exp()).collect();
    let found = Assessed::new(&mix(1.0, &burst, 1.0, &gaussian(20_000, 6)), &Settings::default()).denoised();
    assert!(
        distance(&found[6950..7050], &burst[6950..7050]) < 0.25 * norm(&burst) && rms(&found[8000..]) < 0.08
    );

    // Wiener's filter leaves the harmonic mean of the two spectra: 0.22 of the noise's variance.
    let walk = red_noise(0.999, 20_000, 7);
    let found = Assessed::new(&mix(0.45, &walk, 1.0, &gaussian(20_000, 8)), &Settings::default()).denoised();
    assert_near(rms(&mix(1.0, &found, -0.45, &walk)), 0.22f64.sqrt(), 1.15);

    let clean = mix(1.0, &burst[6000..8000], 1.0, &tone(2000, 17.2));
    assert!(distance(&Assessed::new(&clean, &Settings::default()).denoised(), &clean) < 1e-12);
}

#[test]
fn units_and_threads_have_no_say() {
    let signal = mix(1.0, &red_noise(0.5, 70_000, 9), 3.0, &tone(70_000, 801.0));
    let all = |factor: f64, threads: usize| {
        let run = || {
            let found =
                Assessed::new(&mix(factor, &signal, 0.0, &signal), &Settings::default().with_max_imfs(4));
            let unscaled =
                [found.errors(&[1]), found.denoised()].concat().into_iter().map(|value| value / factor);
            unscaled.chain(found.p_values()).collect::<Vec<f64>>()
        };
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run)
    };
    let usual = all(1.0, 1);
    assert!(
        usual == all(1.0, 3)
            && [1e-250, 1e250].iter().all(|&factor| distance(&all(factor, 2), &usual) < 1e-6)
    );
}

#[test]
fn every_short_or_plain_signal_gets_finite_answers() {
    for (samples, kind) in (1..70).flat_map(|samples| (0..4).map(move |kind| (samples, kind))) {
        let own = [
            gaussian(samples, 1),
            vec![3.0; samples],
            (0..samples).map(|i| i as f64).collect(),
            tone(samples, 3.0),
        ];
        let unknown = [samples / 3..samples / 2, samples - 1..samples + 5];
        for settings in [Settings::default().with_imfs(2), Settings::paper()] {
            let found = Assessed::knowing(&own[kind], &settings, &unknown[..samples % 3], None);
            assert!(found.p_values().iter().all(|p| (0.0..=1.0).contains(p)), "{samples} {kind}");
            assert!(
                [found.errors(&[0]), found.denoised()].concat().iter().all(|value| value.is_finite()),
                "{samples} {kind}"
            );
        }
    }
}

/// A steady season is a mean over the cycles, so with a quarter of them its error doubles.
#[test]
fn a_seasons_error_grows_as_fewer_of_its_cycles_are_measured() {
    let wave: Vec<f64> =
        (0..4800).map(|hour| (f64::from(hour) * std::f64::consts::TAU / 24.0).sin()).collect();
    let (signal, noise) =
        (mix(1.0, &wave, 0.3, &gaussian(4800, 1)), mix(0.0, &wave, 0.3, &gaussian(4800, 2)));
    let unknown: Vec<_> = (0..4800).step_by(96).map(|start| start + 24..start + 96).collect();
    let [whole, sparse] = [&[][..], &unknown].map(|unknown| {
        Assessed::knowing(&signal, &Settings::default().with_seasons([24.0]), unknown, Some(&noise))
            .errors(&[0])[2412]
    });
    assert_near(sparse / whole, 2.0, 1.25);
}

/// In noise, a harmonic has five times the mean power with the chance e⁻⁵, so one of fifty has with the chance 0.29.
#[test]
fn a_seasons_p_value_allows_for_the_number_of_its_harmonics() {
    let settings = Settings::default().with_seasons([100.0]).with_max_imfs(1);
    let [cosine, sine] = [f64::cos, f64::sin]
        .map(|wave| Vec::from_iter((0..2000).map(|t| wave(f64::from(t) * std::f64::consts::TAU * 0.17))));
    let p_value = |seed: u64| {
        let noise = gaussian(2000, seed);
        let own =
            |wave: &[f64]| noise.iter().zip(wave).map(|(noise, wave)| noise * wave).sum::<f64>() / 1000.0;
        let signal = mix(1.0, &mix(1.0, &noise, -own(&sine), &sine), 0.1 - own(&cosine), &cosine);
        Assessed::knowing(&signal, &settings, &[], Some(&gaussian(20_000, 100 + seed))).p_values()[0]
    };
    let mean = (0..10).map(p_value).sum::<f64>() / 10.0;
    assert!(mean > 0.29, "{mean}");
}

#[test]
fn a_clean_sweep_of_few_cycles_is_no_noise() {
    for (samples, cycles) in [(500, 9.5), (700, 14.0), (2000, 12.0)] {
        let sweep: Vec<f64> =
            (0..samples).map(|t| (TAU * cycles * (t as f64 / samples as f64).powi(2)).cos()).collect();
        let found = Assessed::new(&sweep, &Settings::fixed().with_masks([samples as f64]).with_steps([1]));
        assert!(found.p_values()[0] < 0.001 && rms(&found.errors(&[0])) < 0.15, "{cycles}");
    }
}

#[test]
fn every_loud_band_of_a_train_of_pulses_is_no_noise() {
    let (mut pulses, mut place) = (mix(0.004, &gaussian(30_000, 1), 0.0, &[0.0; 30_000]), 100.0);
    for jitter in gaussian(100, 2) {
        let shape = |t: f64| (1.0 - 0.7 * t * t) * (-t * t / 2.0).exp();
        pulses.iter_mut().enumerate().for_each(|(t, own)| *own += shape((t as f64 - place) / 3.5));
        place += 290.0 + 25.0 * jitter;
    }
    let found = Assessed::new(&pulses, &bands(&[0.06, 0.03]));
    assert!(found.p_values().iter().all(|&p| p < 1e-6), "{:?}", found.p_values());
}

#[test]
fn a_band_has_no_more_noise_than_its_quiet_stretches() {
    // These pulses have a smooth spectrum, and are too short and too many to pass for a change of loudness.
    let mut signal = mix(0.003, &gaussian(6000, 1), 0.0, &[0.0; 6000]);
    for (beat, jitter) in (0..).zip(gaussian(35, 2)) {
        let place = 70.0 + 170.0 * f64::from(beat) + 21.0 * jitter;
        (0..).zip(&mut signal).for_each(|(t, own)| *own += (-((f64::from(t) - place) / 6.0).powi(2)).exp());
    }
    let found = Assessed::new(&signal, &bands(&[0.11, 0.06, 0.03]));
    assert!(found.p_values()[1] < 1e-6, "{:?}", found.p_values());
}

#[test]
fn an_impact_does_not_make_its_modes_noise() {
    let mode = |period: f64, life: f64| -> Vec<f64> {
        (-300..7700)
            .map(f64::from)
            .map(|t| (t / -life).exp().min(1.0) * (TAU * t.max(0.0) / period).sin())
            .collect()
    };
    let mut signal =
        mix(1.0, &mix(1.0, &mode(16.0, 100.0), 3.0, &mode(300.0, 5000.0)), 0.004, &gaussian(8000, 3));
    signal[300..320].iter_mut().zip(gaussian(20, 4)).for_each(|(own, pulse)| *own += 15.0 * pulse);
    let found = Assessed::new(&signal, &bands(&[0.1, 0.03]));
    assert!(found.p_values()[1] < 1e-6, "{:?}", found.p_values());
}

#[test]
fn a_row_that_holds_two_close_tones_says_so() {
    let weak = mix(0.5, &tone(3000, 141.0), 0.0, &tone(3000, 1.0));
    let found = Assessed::new(&mix(1.0, &tone(3000, 150.0), 1.0, &weak), &Settings::fixed());
    assert_near(rms(&found.errors(&[0])), rms(&weak), 1.1);
}

#[test]
fn no_error_is_far_larger_than_its_row_and_a_clean_trend_has_next_to_none() {
    for seed in 0..20 {
        let found = Assessed::new(&red_noise(1.0, 800, seed), &Settings::fixed());
        assert!(
            (0..found.0.details().len())
                .all(|row| rms(&found.errors(&[row])) <= 1.501 * rms(found.0.row(row)))
        );
    }
    let found = Assessed::new(&mix(0.1, &tone(7000, 320.3), 1.0, &tone(7000, 14.6)), &Settings::fixed());
    assert!(rms(&found.errors(&[2])) < 10.0 * rms(found.0.row(2)));
}

#[test]
fn the_level_of_a_random_walk_is_no_error_of_its_trend() {
    let (mut claimed, mut real) = (0.0, 0.0);
    for walk in (0..40).map(|seed| red_noise(1.0, 1000, seed)) {
        let (found, level) = (Assessed::new(&walk, &bands(&[0.01])), walk.iter().sum::<f64>() / 1000.0);
        claimed += rms(&found.errors(&[1]));
        real += rms(&mix(1.0, found.0.row(1), -level, &[1.0; 1000]));
    }
    assert_near(claimed, real, 1.3);
}

#[test]
fn a_clean_sawtooth_is_not_denoised() {
    for period in [9.3, 23.7, 61.13] {
        let saw: Vec<f64> = (0..900).map(|t| (f64::from(t) / period).fract()).collect();
        assert!(distance(&Assessed::new(&saw, &Settings::default()).denoised(), &saw) < 1e-9);
    }
}

#[test]
fn the_mean_period_of_a_tone_is_right_up_to_nyquist() {
    for cycles in (1..200).map(|step| 5.0 * f64::from(step) + 4.3) {
        let period = if_analysis::Summary::of(&tone(2000, cycles)).mean_period.unwrap();
        assert_near(period, 2000.0 / cycles, 1.001);
    }
}

#[test]
fn a_track_after_a_season_has_its_own_band() {
    let chirp = (0..3000).map(f64::from).map(|t| (TAU * (0.15 + 0.05 * t / 6000.0) * t).cos());
    let signal = mix(1.0, &tone(3000, 125.0), 1.0, &Vec::from_iter(chirp));
    let noisy = mix(1.0, &signal, 0.05, &gaussian(3000, 1));
    let found = Assessed::new(&noisy, &Settings::adaptive().with_seasons([24.0]));
    let band = found.1.periods(1).unwrap();
    assert!((4.7..5.1).contains(band.start()) && (6.5..7.2).contains(band.end()), "{band:?}");
    assert!(found.p_values()[1] < 1e-6);
}
