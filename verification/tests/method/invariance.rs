//! What a decomposition preserves.

use approx::assert_abs_diff_eq;
use if_core::{Engine, Schedule, Settings};
use proptest::prelude::*;
use proptest::sample::select;

use crate::cases::*;

fn schedules() -> impl Strategy<Value = Schedule> {
    prop::collection::vec((2.0..200.0, 1..30usize), 0..5).prop_map(Schedule::from_iter)
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn rows_sum_to_the_input((kind, samples, seed) in signals(70), settings in settings(true)) {
        let signal = signal(kind, samples, seed);
        for engine in engines() {
            let sum = sum_of_rows(&engine.decompose(&signal, &settings).unwrap());
            assert_abs_diff_eq!(sum[..], signal[..], epsilon = 1e-14 * norm(&signal));
        }
    }

    #[test]
    fn sign_and_powers_of_two_carry_through_to_the_bit(
        (kind, samples, seed) in signals(70), settings in settings(false), factor in select(vec![-1.0, 2f64.powi(660), -2f64.powi(-660)]),
    ) {
        let signal = signal(kind, samples, seed);
        for engine in engines() {
            let plain = engine.decompose(&signal, &settings).unwrap().into_values();
            let scaled = engine.decompose(&mix(factor, &signal, 0.0, &signal), &settings).unwrap().into_values();
            assert_eq!(scaled, mix(factor, &plain, 0.0, &plain));
        }
    }

    #[test]
    fn scale_and_offset_carry_through(
        (kind, samples, seed) in signals(600),
        settings in prop_oneof![Just(Settings::default()), select(&BOUNDARIES).prop_map(|b| Settings::paper().with_boundary(b))],
        factor in select(vec![1.0, -3.7, 1e200, 1e-200]),
        offset in select(vec![0.0, 0.3, -40.0]),
    ) {
        let (signal, ones) = (signal(kind, samples, seed), vec![1.0; samples]);
        let moved = mix(factor, &signal, factor * offset, &ones);
        let (plain, result) = (fft(&signal, &settings), fft(&moved, &settings));
        assert_eq!(plain.schedule(), result.schedule());
        for (index, (plain_row, row)) in plain.rows().zip(result.rows()).enumerate() {
            let shift = if index == plain.details().len() { factor * offset } else { 0.0 };
            let error = distance(row, &mix(factor, plain_row, shift, &ones));
            assert!(error <= 1e-10 * norm(&moved), "row {index}: {:e}", error / norm(&moved));
        }
    }

    #[test]
    fn a_replayed_schedule_is_linear(
        (kind, samples, seed) in signals(70), schedule in schedules(), boundary in select(&BOUNDARIES[..3]), a in -3.0..3.0, b in -3.0..3.0,
    ) {
        let settings = Settings::paper().with_boundary(boundary).with_schedule(&schedule);
        let (p, q) = (signal(kind, samples, seed), signal(0, samples, seed + 1));
        for engine in engines() {
            let rows = |signal: &[f64]| engine.decompose(signal, &settings).unwrap().into_values();
            let whole = rows(&mix(a, &p, b, &q));
            assert_eq!(whole.len(), (schedule.iter().len() + 1) * samples);
            assert_abs_diff_eq!(whole[..], mix(a, &rows(&p), b, &rows(&q))[..], epsilon = 1e-11 * (norm(&p) + norm(&q)));
        }
    }

    #[test]
    fn a_periodic_replay_commutes_with_a_shift((kind, samples, seed) in signals(70), schedule in schedules(), shift in 0..70usize) {
        let (signal, settings) = (signal(kind, samples, seed), Settings::paper().with_schedule(&schedule));
        let shifted = |values: &[f64]| [&values[shift % samples..], &values[..shift % samples]].concat();
        for engine in engines() {
            let (plain, moved) = (engine.decompose(&signal, &settings).unwrap(), engine.decompose(&shifted(&signal), &settings).unwrap());
            for (plain, moved) in plain.rows().zip(moved.rows()) {
                assert_abs_diff_eq!(shifted(plain)[..], moved, epsilon = 1e-11 * norm(&signal));
            }
        }
    }

    #[test]
    fn replaying_a_result_repeats_it((kind, samples, seed) in signals(500), settings in settings(true)) {
        let signal = signal(kind, samples, seed);
        let first = fft(&signal, &settings);
        assert_same_rows(&first, &fft(&signal, &settings.with_schedule(&first.schedule())), 0.0);
    }
}

#[test]
fn neither_threads_nor_earlier_signals_change_a_bit() {
    let reused = if_fft::FftEngine::new();
    for (kind, samples) in [(2, 1 << 18), (3, 200_003), (2, 150_000), (5, 5000)] {
        let signal = signal(kind, samples, 7);
        for settings in [Settings::default(), Settings::paper()] {
            let fresh = fft(&signal, &settings);
            for threads in [1, 2, 5] {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                assert!(
                    pool.install(|| reused.decompose(&signal, &settings)).unwrap() == fresh,
                    "{threads} threads"
                );
            }
        }
    }
}
