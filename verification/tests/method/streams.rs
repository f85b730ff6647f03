//! Live data.

use if_core::{Error, Schedule, Settings, Shape};
use if_stream::{Due, Lookahead, Stream};
use proptest::prelude::*;
use proptest::sample::select;

use crate::cases::*;

/// A signal with gaps, how much of it is history, and a stream that goes on from there.
#[derive(Debug, Clone)]
struct Case {
    kind: usize,
    seed: u64,
    history: usize,
    live: usize,
    schedule: Schedule,
    lookahead: usize,
}

impl Case {
    fn open(&self) -> (Stream, Vec<f64>) {
        let mut history = signal(self.kind, self.history + self.live, self.seed);
        let mut live = history.split_off(self.history);
        live.iter_mut()
            .skip(1)
            .step_by(5 + self.seed as usize % 900)
            .skip(1)
            .for_each(|sample| *sample = f64::NAN);
        let settings = Settings::default().with_schedule(&self.schedule);
        (
            Stream::new(&if_fft::FftEngine::new(), &[&history], &settings, self.lookahead)
                .unwrap()
                .with_fill(true),
            live,
        )
    }
}

fn cases() -> impl Strategy<Value = Case> {
    let schedule = prop::collection::vec((prop_oneof![2.0..40.0, 40.0..1500.0], 1..60usize), 0..4)
        .prop_map(Schedule::from_iter);
    let counts = || prop_oneof![Just(0), 1..70usize, 70..7000usize];
    (0..KINDS, 0..1_000_000u64, counts(), counts(), schedule, counts()).prop_map(
        |(kind, seed, history, live, schedule, lookahead)| Case {
            kind,
            seed,
            history,
            live: live + 1,
            schedule,
            lookahead,
        },
    )
}

fn append(rows: &mut [Vec<f64>], due: &Due) {
    rows.iter_mut().enumerate().for_each(|(index, row)| row.extend(due.row(0, index)));
}

fn rows_of(mut stream: Stream, live: &[f64]) -> Vec<Vec<f64>> {
    let mut rows = vec![Vec::new(); stream.rows()];
    append(&mut rows, &stream.push(&[live]).unwrap());
    append(&mut rows, &stream.finish().unwrap());
    rows
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn neither_blocks_nor_saving_change_a_bit(case in cases(), sizes in prop::collection::vec(select(vec![0, 1, 1, 7, 64, 500, 4500]), 1..6), saves_at in 0..9usize) {
        let (mut stream, live) = case.open();
        let (whole, mut rows, mut rest) = (rows_of(stream.clone(), &live), vec![Vec::new(); stream.rows()], &live[..]);
        for (turn, &size) in sizes.iter().chain(&[3]).cycle().enumerate() {
            if turn == saves_at {
                stream = serde_json::from_str(&serde_json::to_string(&stream).unwrap()).unwrap();
            }
            append(&mut rows, &stream.push(&[rest.split_off(..size.min(rest.len())).unwrap()]).unwrap());
            assert_eq!(rows[0].len(), (live.len() - rest.len()).saturating_sub(case.lookahead));
            if rest.is_empty() {
                break;
            }
        }
        append(&mut rows, &stream.finish().unwrap());
        assert!(rows == whole);
    }

    #[test]
    fn rows_sum_to_their_sample_and_see_nothing_beyond_the_lookahead(case in cases(), share in 0.0..1.0) {
        let (stream, live) = case.open();
        let (kept, mut changed) = ((share * live.len() as f64) as usize, live.clone());
        changed[kept..].fill(1e6);
        let (rows, others) = (rows_of(stream.clone(), &live), rows_of(stream, &changed));
        let given = kept.saturating_sub(case.lookahead);
        assert!(rows.iter().zip(&others).all(|(row, other)| row.len() == live.len() && row[..given] == other[..given]));
        let peak = signal(case.kind, case.history + case.live, case.seed).iter().fold(1.0, |peak, sample| sample.abs().max(peak));
        for (index, sample) in live.iter().enumerate() {
            assert!(rows.iter().all(|row| row[index].abs() < 100.0 * peak), "sample {index}");
            assert!(sample.is_nan() || (rows.iter().map(|row| row[index]).sum::<f64>() - sample).abs() < 1e-13 * peak);
        }
    }
}

proptest! {
    #![proptest_config(config(25))]

    #[test]
    fn enough_lookahead_gives_each_engines_offline_rows(
        kind in 0..KINDS, seed in 0..1000u64, cuts in prop::collection::vec((2.0..7.0, 1..12usize), 1..3),
        shape in select(vec![Shape::FokkerPlanck, Shape::Triangular]), tolerance in select(vec![1e-2, 1e-5, 1e-10]),
    ) {
        let (signal, settings) = (signal(kind, 260, seed), Settings::paper().with_shape(shape).with_schedule(&cuts.into_iter().collect()));
        for engine in engines() {
            let stream = Stream::new(&*engine, &[&signal[..20]], &settings, Lookahead::Tolerance(tolerance)).unwrap();
            assert_offline(stream, &signal, 20, &engine.decompose(&signal, &settings).unwrap(), tolerance);
        }
    }
}

fn assert_offline(
    stream: Stream,
    signal: &[f64],
    history: usize,
    offline: &if_core::Decomposition,
    tolerance: f64,
) {
    let inner = stream.lookahead().max(history)..signal.len() - stream.lookahead();
    let range =
        signal.iter().copied().fold(f64::MIN, f64::max) - signal.iter().copied().fold(f64::MAX, f64::min);
    assert!(inner.len() > signal.len() / 4);
    for (row, expected) in rows_of(stream, &signal[history..]).iter().zip(offline.rows()) {
        assert!(
            inner
                .clone()
                .all(|index| (row[index - history] - expected[index]).abs() <= tolerance * range.max(1e-3))
        );
    }
}

#[test]
fn long_masks_and_long_blocks_give_the_offline_rows_on_any_number_of_threads() {
    let (engine, signal) = (if_fft::FftEngine::new(), signal(1, 20_000, 4).repeat(20));
    let settings =
        Settings::paper().with_schedule(&[(9.0, 30), (300.0, 200), (12_000.0, 40)].into_iter().collect());
    let stream = Stream::new(&engine, &[&[]], &settings, Lookahead::Tolerance(1e-7)).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| rows_of(stream.clone(), &signal))
    });
    assert!(one == three);
    assert_offline(stream, &signal, 0, &fft(&signal, &settings), 1e-7);
}

#[test]
fn with_no_lookahead_two_tones_come_apart_at_any_scale_and_through_a_gap() {
    let (fast, slow) = (tone(9000, 700.0), tone(9000, 90.0));
    for scale in [1.0, -1e250, 1e-250] {
        let mut signal: Vec<f64> =
            mix(scale, &fast, scale, &slow).iter().map(|sample| sample + 5.0 * scale).collect();
        let stream =
            Stream::new(&if_fft::FftEngine::new(), &[&signal[..2000]], &Settings::default(), 0).unwrap();
        signal[6000..6030].fill(f64::NAN);
        let rows = rows_of(stream.with_fill(true), &signal[2000..]);
        for (row, tone) in rows.iter().zip([&fast, &slow]) {
            assert!(row.iter().zip(&tone[2000..]).all(|(found, known)| (found / scale - known).abs() < 0.01));
        }
    }
}

#[test]
fn a_refused_block_leaves_all_channels_as_they_were() {
    let (left, right) = (signal(2, 900, 1), signal(3, 900, 2));
    let mut stream =
        Stream::new(&if_fft::FftEngine::new(), &[&left[..800], &right[..800]], &Settings::default(), 3)
            .unwrap();
    let expected = stream.clone().push(&[&left[800..], &right[800..]]).unwrap();
    assert!(
        stream
            .push(&[&[1.0, 2.0], &[1.0, f64::NAN]])
            .unwrap_err()
            .to_string()
            .contains("channel 1 (from 0): the sample at index 1")
    );
    assert!(
        matches!(stream.push(&[&[1.0]]), Err(Error::Length { .. })) && stream.push(&[&[1.0], &[]]).is_err()
    );
    assert_eq!(stream.push(&[&left[800..], &right[800..]]).unwrap(), expected);
    assert!((0..97).all(|index| {
        ((0..stream.rows()).map(|row| expected.row(1, row)[index]).sum::<f64>() - right[800 + index]).abs()
            < 1e-13
    }));
}

#[test]
fn a_saved_state_does_not_grow_and_a_damaged_one_is_refused() {
    let settings = Settings::default().with_bands(&[0.1, 0.01]).unwrap();
    let mut stream = Stream::new(&if_fft::FftEngine::new(), &[&[]], &settings, 5).unwrap();
    let [first, last] = [20_000, 200_000].map(|count| {
        stream.push(&[&signal(0, count, 1)]).unwrap();
        serde_json::to_value(&stream).unwrap()
    });
    assert!(last.to_string().len() < first.to_string().len() * 101 / 100);
    let edits = [
        ("/format", 2.into(), "upgrade"),
        ("/lookahead", 900_000.into(), "damaged"),
        ("/channels/0/past", [1.0].into(), "damaged"),
        ("/channels/0/seen", 0.into(), "damaged"),
    ];
    for (place, value, words) in edits {
        let mut state: serde_json::Value = last.clone();
        *state.pointer_mut(place).unwrap() = value;
        assert!(serde_json::from_value::<Stream>(state).unwrap_err().to_string().contains(words));
    }
}

#[test]
fn a_model_of_a_clean_history_does_not_magnify_the_first_noise() {
    let tones = |t: f64| (0..12).map(f64::from).map(|k| (t / (9.0 + 3.0 * k) + k).sin()).sum();
    let clean: Vec<f64> = (0..3100).map(f64::from).map(tones).collect();
    let settings = Settings::default().with_bands(&[0.025, 0.01]).unwrap();
    let stream = Stream::new(&if_fft::FftEngine::new(), &[&clean[..3000]], &settings, 0).unwrap();
    let mut nudged = clean[3000..].to_vec();
    nudged[0] += 1e-3;
    let (rows, others) = (rows_of(stream.clone(), &clean[3000..]), rows_of(stream, &nudged));
    // The predicted part of a kernel has a norm of at most 5, and its known part of at most 1.
    let gain = distance(&rows[2], &others[2]) / 1e-3;
    assert!(gain < 6.0, "{gain}");
}

#[test]
fn a_history_longer_than_the_lookahead_is_fitted_before_the_first_push() {
    let settings = Settings::default().with_bands(&[0.1]).unwrap();
    for (samples, is_fitted) in [(50, false), (51, true)] {
        let stream =
            Stream::new(&if_fft::FftEngine::new(), &[&signal(2, samples, 1)], &settings, 50).unwrap();
        assert_eq!(serde_json::to_value(&stream).unwrap()["channels"][0]["predictors"].is_array(), is_fitted);
    }
}

#[test]
fn each_setting_of_a_field_is_refused() {
    let (usual, history) = (Settings::default, signal(2, 300, 1));
    for settings in
        [usual().with_spacing([2.0]), usual().with_axis_boundaries([if_core::Boundary::Periodic; 2])]
    {
        let stream = Stream::new(&if_fft::FftEngine::new(), &[&history], &settings, 3);
        assert!(stream.unwrap_err().to_string().contains("left out for a stream"));
    }
}
