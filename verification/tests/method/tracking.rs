//! What the default tracks and what it leaves alone; and songs, voices and machines.

use std::f64::consts::TAU;

use if_core::{CurveRule, Decomposition, Settings, StopRule};

use crate::agreement::assert_agreement;
use crate::cases::*;

/// A wave whose frequency, in cycles per sample, and whose amplitude are given at each sample.
fn wave(samples: usize, frequency: impl Fn(f64) -> f64, amplitude: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut turns = 0.2;
    let sample = |t: f64| {
        turns += frequency(t - 0.5);
        amplitude(t) * (TAU * turns).cos()
    };
    (0..samples).map(|t| t as f64).map(sample).collect()
}

fn sum(parts: &[Vec<f64>], noise: f64) -> Vec<f64> {
    let noise = mix(noise, &gaussian(parts[0].len(), 5), 0.0, &parts[0]);
    parts.iter().fold(noise, |sum, part| mix(1.0, &sum, 1.0, part))
}

fn tracked(result: &Decomposition) -> usize {
    result.curves().map_or(0, |curves| curves.rows())
}

/// Of the nearest row.
fn error(result: &Decomposition, part: &[f64]) -> f64 {
    result.rows().map(|row| distance(row, part) / norm(part)).fold(f64::INFINITY, f64::min)
}

/// The faster begins under where the slower ends.
fn two_chirps(samples: usize) -> [Vec<f64>; 2] {
    [0.06, 0.025].map(|first| wave(samples, |t| first * (1.0 + 3.0 * t / samples as f64), |_| 1.0))
}

#[test]
fn the_default_tracks_chirps_that_fixed_filters_would_mix() {
    for (samples, noise, most) in
        [(400, 0.0, 1e-3), (3000, 0.0, 1e-3), (3000, 0.3, 0.03), (70_000, 0.3, 0.01)]
    {
        let parts = two_chirps(samples);
        let [default, fixed] =
            [Settings::default(), Settings::fixed()].map(|own| fft(&sum(&parts, noise), &own));
        assert!(tracked(&default) == 2 && fixed.curves().is_none());
        assert!(
            parts.iter().all(|part| error(&default, part) < most && error(&fixed, part) > 0.3),
            "{samples}"
        );
    }
}

#[test]
fn the_default_is_the_fixed_preset_where_that_does_no_harm() {
    let tone = |frequency: f64| wave(4000, move |_| frequency, |_| 1.0);
    let [gentle, wide] = [0.02, 0.15].map(|rise| wave(4000, move |t| 0.05 + rise * t / 4000.0, |_| 1.0));
    let steady = [
        sum(&[tone(0.1), tone(0.08)], 0.0),
        sum(&[gentle, tone(0.004)], 0.3),
        wide,
        gaussian(4000, 1),
        signal(1, 4000, 2),
    ];
    for signal in steady.iter().chain([&length_of_day()]) {
        assert!(fft(signal, &Settings::default()) == fft(signal, &Settings::fixed()));
    }
}

#[test]
fn a_sweep_is_tracked_in_any_joint_channel_though_fixed_filters_are_only_a_little_off() {
    let (sweep, tone) = (wave(4000, |t| 0.05 + 2.5e-5 * t, |_| 1.0), wave(4000, |_| 0.1, |_| 0.08));
    let (both, slow) = (sum(&[sweep.clone(), tone], 0.0), wave(4000, |_| 0.004, |_| 1.0));
    assert!((0.04..0.12).contains(&error(&fft(&both, &Settings::fixed()), &sweep)));
    assert!(error(&fft(&both, &Settings::default()), &sweep) < 0.01);
    let jointly = |channels: [&[f64]; 2]| {
        if_track::decompose(&if_fft::FftEngine::new(), &channels, &Settings::default()).unwrap()
    };
    assert!(error(&jointly([&slow, &both])[1], &sweep) < 0.01);
    // The other channel's IMFs have no say in whether this one's sweep is spoilt.
    assert_eq!(tracked(&jointly([&slow, &sweep])[1]), 0);
}

#[test]
fn a_steady_signal_is_not_even_searched() {
    let tones = sum(&[wave(5000, |_| 0.11, |_| 1.0), wave(5000, |_| 0.013, |t| 1.0 + t / 5000.0)], 0.2);
    let may_track = |signal: &[f64]| if_track::may_track(&[signal], &Settings::default());
    assert!(!may_track(&tones) && !may_track(&gaussian(5000, 3)) && may_track(&sum(&two_chirps(5000), 0.2)));
}

#[test]
fn a_restless_rhythm_is_left_to_the_fixed_filters() {
    for seed in 0..6 {
        let paces = gaussian(62, seed);
        let pace = |t: f64| {
            let (place, share) = ((t.max(0.0) / 50.0) as usize, (t.max(0.0) / 50.0).fract());
            0.08 * (0.2 * (paces[place] * (1.0 - share) + paces[place + 1] * share)).exp()
        };
        assert_eq!(tracked(&fft(&sum(&[wave(3000, pace, |_| 1.0)], 0.2), &Settings::default())), 0, "{seed}");
    }
}

#[test]
fn a_setting_that_fixes_the_filters_or_their_number_is_heeded() {
    let (signal, default) = (sum(&two_chirps(1000), 0.0), Settings::default);
    let all = [
        default().with_masks([10.0]),
        default().with_steps([4]),
        default().with_stop_rule(StopRule::Relative(0.1)),
        default().with_nu(2.0),
        default().with_imfs(3),
        default().with_max_imfs(2),
        default().with_gamma(0.1),
        default().with_bands(&[0.1]).unwrap(),
    ];
    for settings in all {
        assert!(fft(&signal, &settings) == fft(&signal, &settings.clone().with_curve_rule(CurveRule::Off)));
    }
}

#[test]
fn a_tracked_default_replays_its_tracks_or_on_another_length_its_fixed_schedule() {
    let signal = sum(&two_chirps(1000), 0.1);
    let [default, fixed] = [Settings::default(), Settings::fixed()].map(|own| fft(&signal, &own));
    let [replay, of_fixed] = [&default, &fixed].map(|own| Settings::default().with_schedule(&own.schedule()));
    assert_same_rows(&default, &fft(&signal, &replay), 0.0);
    assert!(fft(&signal[..900], &replay) == fft(&signal[..900], &of_fixed));
}

#[test]
fn the_engines_agree_on_a_tracked_default_and_on_a_waveform() {
    let pulses: Vec<f64> = (0..250).map(|t| (2.0 * (TAU * f64::from(t) / 19.3).cos()).exp()).collect();
    for (signal, settings) in [
        (sum(&two_chirps(250), 0.02), Settings::default()),
        (sum(&[pulses], 0.02), Settings::default().with_waveforms()),
    ] {
        let first = fft(&signal, &settings);
        assert!(tracked(&first) > 0);
        assert_agreement(&engines(), &[&signal], &Settings::default().with_schedule(&first.schedule()));
    }
}

/// Notes of 700 samples with pauses of 300, each a glide at a pitch of its own, times `order`.
fn song(notes: usize, order: f64) -> Vec<f64> {
    let pitch =
        |t: f64| 0.05 * (0.3 * (2.4 * (t / 1000.0).floor()).sin() + 0.15 * (t / 1000.0).fract()).exp();
    wave(
        1000 * notes,
        |t| order * pitch(t),
        |t| (TAU * ((t % 1000.0 - 150.0) / 1400.0).clamp(0.0, 0.5)).sin() / order,
    )
}

#[test]
fn any_number_of_notes_make_one_component_for_each_harmonic() {
    for notes in [5, 60] {
        let parts = [song(notes, 1.0), song(notes, 2.0), song(notes, 3.0)];
        let result = fft(&sum(&parts, 0.02), &Settings::adaptive());
        let errors = parts.each_ref().map(|part| error(&result, part));
        assert!(tracked(&result) == 3 && errors.iter().all(|&error| error < 0.1), "{notes}: {errors:?}");
    }
}

#[test]
fn a_note_at_the_pitch_of_the_last_ones_overtone_is_still_a_fundamental() {
    let note = |t: f64| (t / 1000.0).floor();
    let pitch = |t: f64| if note(t) % 2.0 == 0.0 { 0.05 } else { 0.085 };
    let swell = |t: f64| (TAU * ((t % 1000.0 - 150.0) / 1400.0).clamp(0.0, 0.5)).sin();
    // In every other note, the overtone is the louder.
    let parts = [1.0, 2.0].map(|order| {
        wave(
            6000,
            |t| order * pitch(t),
            |t| swell(t) * if (note(t) + order) % 2.0 == 0.0 { 1.0 } else { 0.6 },
        )
    });
    let result = fft(&sum(&parts, 0.01), &Settings::adaptive());
    assert!(parts.iter().all(|part| error(&result, part) < 0.1));
}

#[test]
fn thirty_tones_are_thirty_components() {
    let parts: Vec<_> =
        (0..30).map(|rank| wave(4000, move |_| 0.02 + 0.0143 * f64::from(rank), |_| 1.0)).collect();
    let result = fft(&sum(&parts, 0.1), &Settings::adaptive());
    assert!(tracked(&result) == 30 && parts.iter().all(|part| error(&result, part) < 0.02));
}

#[test]
fn no_track_passes_nyquist() {
    let result = fft(&wave(3000, |t| 0.3 + 1e-4 * t, |_| 1.0), &Settings::adaptive());
    let frequencies = result.curves().unwrap().frequency(0);
    assert!(frequencies.iter().all(|&own| own <= 0.5) && (frequencies[2800] - 0.42).abs() < 1e-4);
}

#[test]
fn a_voice_is_one_component_whose_curve_is_its_pitch_though_the_fundamental_is_missing() {
    let pitch = |t: f64| 0.012 * (1.0 + 0.15 * (t / 1500.0).sin());
    let is_voiced = |t: f64| f64::from((500.0..3500.0).contains(&(t % 4000.0)));
    // A formant at the fifth harmonic.
    let harmonic = |order: f64| {
        wave(16_000, move |t| order * pitch(t), move |t| is_voiced(t) / (1.0 + (order - 5.0).powi(2) / 9.0))
    };
    let voice = sum(&Vec::from_iter((2..20).map(f64::from).map(harmonic)), 0.0);
    let result = fft(&sum(std::slice::from_ref(&voice), 0.05), &Settings::default().with_waveforms());
    let row =
        (0..tracked(&result)).find(|&row| distance(result.row(row), &voice) < 0.2 * norm(&voice)).unwrap();
    let curve = result.curves().unwrap().frequency(row);
    let is_right = |&t: &usize| (curve[t] / pitch(t as f64) - 1.0).abs() < 0.01;
    assert!((0..16_000).filter(|&t| is_voiced(t as f64) > 0.0).filter(is_right).count() > 11_400);
}

#[test]
fn pulses_at_an_irregular_beat_are_one_component() {
    let (mut beats, mut time) = (vec![0.0; 9000], 0.0);
    for jitter in gaussian(88, 7) {
        time += 100.0 + 2.0 * jitter;
        (0..)
            .zip(&mut beats)
            .for_each(|(t, sample)| *sample += (-((f64::from(t) - time) / 3.0).powi(2)).exp());
    }
    let mean = beats.iter().sum::<f64>() / 9000.0;
    let pulses: Vec<f64> = beats[..8800].iter().map(|sample| sample - mean).collect();
    assert!(
        error(
            &fft(&sum(std::slice::from_ref(&pulses), 0.01), &Settings::default().with_waveforms()),
            &pulses
        ) < 0.25
    );
}

#[test]
fn tones_that_are_nearly_harmonic_are_no_waveform() {
    let parts = [wave(4000, |_| 0.05, |_| 1.0), wave(4000, |_| 0.103, |_| 1.0)];
    let result = fft(&sum(&parts, 0.05), &Settings::default().with_waveforms());
    assert!(parts.iter().all(|part| error(&result, part) < 0.02));
}

fn guided(samples: usize, speed: impl Fn(f64) -> f64, bandwidth: Option<f64>) -> Settings {
    let rule =
        if_track::guided(&Vec::from_iter((0..samples).map(|t| 100.0 * speed(t as f64))), 100.0, &[1.0])
            .unwrap();
    Settings::default().with_curve_rule(rule.with_bandwidth(bandwidth, 100.0).unwrap())
}

#[test]
fn an_order_does_not_take_in_a_strong_tone_that_it_crosses_slowly() {
    let speed = |t: f64| 0.03 + 0.02 * t / 20_000.0;
    let parts = [wave(20_000, speed, |t| 0.2 + 0.1 * (t / 3000.0).sin()), wave(20_000, |_| 0.043, |_| 10.0)];
    for bandwidth in [None, Some(0.2)] {
        let result = fft(&sum(&parts, 0.02), &guided(20_000, speed, bandwidth));
        assert!(distance(result.row(0), &parts[0]) < 0.05 * norm(&parts[0]), "{bandwidth:?}");
    }
}

#[test]
fn an_order_passes_the_noise_within_its_bandwidth() {
    let speed = |t: f64| 0.1 + 0.1 * t / 40_000.0;
    let noise = gaussian(40_000, 2);
    for bandwidth in [0.5, 2.0] {
        let passed = norm(fft(&noise, &guided(40_000, speed, Some(bandwidth))).row(0)) / norm(&noise);
        assert!((passed * passed / (bandwidth / 50.0) - 1.0).abs() < 0.2, "{bandwidth}: {passed}");
    }
    let refusal = |width: f64| {
        if_track::guided(&[9.0; 50], 100.0, &[1.0]).unwrap().with_bandwidth(Some(width), 100.0).unwrap_err()
    };
    assert!(
        [0.0, -1.0, 50.0, f64::NAN].into_iter().all(|width| refusal(width).to_string().contains("under 50"))
    );
}

#[test]
fn the_modes_of_an_impact_begin_at_the_impact() {
    for hit in [40.0, 700.0, 1900.0] {
        let mode = |frequency: f64, life: f64| {
            wave(5000, move |_| frequency, move |t| if t < hit { 0.0 } else { ((hit - t) / life).exp() })
        };
        let parts = [mode(0.19, 300.0), mode(0.07, 700.0), mode(0.021, 1500.0)];
        let result = fft(&sum(&parts, 0.002), &Settings::adaptive());
        assert!(parts.iter().all(|part| error(&result, part) < 0.05), "{hit}");
    }
}

#[test]
fn a_sweep_that_jumps_is_one_component() {
    for (place, factor) in [(700.0, 1.2), (1000.0, 1.7), (1300.0, 0.6)] {
        let sweep = wave(2000, |t| (0.05 + 3e-5 * t) * if t < place { 1.0 } else { factor }, |_| 1.0);
        assert!(error(&fft(&sweep, &Settings::adaptive()), &sweep) < 0.01, "{factor}");
    }
}

#[test]
fn a_short_sweep_that_swells_is_one_component() {
    for seed in 0..40 {
        let [pace, depth, rise] =
            gaussian(3, seed).try_into().map(|own: [f64; 3]| own.map(f64::tanh)).unwrap();
        let sweep = wave(
            240,
            |t| 0.06 * ((1.1 + 0.3 * rise) * t / 240.0).exp(),
            |t| 1.0 + 0.4 * depth * ((0.03 + 0.02 * pace) * t).sin(),
        );
        let result = fft(&sweep, &Settings::adaptive());
        assert!(tracked(&result) == 1 && error(&result, &sweep) < 0.01, "{seed}");
    }
}

#[test]
fn close_tones_part_down_to_three_beats() {
    for (frequencies, noise) in [
        (&[0.05, 0.0455][..], 0.0),
        (&[0.2, 0.1985], 0.0),
        (&[0.1, 0.097, 0.092], 0.0),
        (&[0.03, 0.027], 0.2),
    ] {
        let tones: Vec<_> = frequencies
            .iter()
            .zip([1.0, 0.4, 0.7])
            .map(|(&own, size)| wave(2000, |_| own, |_| size))
            .collect();
        let result = fft(&sum(&tones, noise), &Settings::default());
        assert!(tones.iter().all(|tone| error(&result, tone) < 0.001 + noise / 4.0), "{frequencies:?}");
    }
}

#[test]
fn sidebands_harmonics_and_decays_are_no_close_tones() {
    let modulated = wave(3000, |_| 0.05, |t| 1.0 + 0.8 * (t / 70.0).cos());
    let vibrato = wave(3000, |t| 0.05 + 0.001 * (t / 70.0).cos(), |_| 1.0);
    let saw = (0..3000).map(|t| (f64::from(t) / 47.3).fract()).collect();
    for signal in [modulated, vibrato, saw, wave(3000, |_| 0.05, |t| (-t / 900.0).exp())] {
        assert!(if_track::close_tones(&signal).is_empty());
    }
    let found =
        if_track::close_tones(&sum(&[wave(9000, |_| 0.01, |_| 3.0), wave(9000, |_| 0.0088, |_| 1.0)], 0.0));
    let found: Vec<_> = found
        .concat()
        .iter()
        .map(|own| ((1e5 * own.frequency).round(), (100.0 * own.amplitude).round()))
        .collect();
    assert_eq!(found, [(1000.0, 300.0), (880.0, 100.0)]);
}

#[test]
fn with_room_for_one_imf_the_stronger_chirp_gets_it() {
    let [fast, slow] = two_chirps(3000);
    for (strong, weak) in [(&fast, &slow), (&slow, &fast)] {
        let result = fft(&mix(1.0, strong, 0.3, weak), &Settings::adaptive().with_max_imfs(1));
        assert!(distance(result.row(0), strong) < 0.1 * norm(strong));
    }
}
