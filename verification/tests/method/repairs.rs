//! Gaps, spikes, jumps and uneven times, at sizes that cross every block.

use std::f64::consts::TAU;
use std::ops::Range;

use if_io::repair::{fill_field, fill_linearly, find_jumps, find_spikes, jump_sizes, onto_grid, predict};

use crate::cases::*;

fn with_gaps(signal: &[f64], gaps: &[Range<usize>]) -> Vec<f64> {
    let mut holed = signal.to_vec();
    gaps.iter().for_each(|gap| holed[gap.clone()].fill(f64::NAN));
    holed
}

fn filled(signal: &[f64], gaps: &[Range<usize>]) -> Vec<f64> {
    let mut samples = with_gaps(signal, gaps);
    predict(&mut samples, gaps);
    samples
}

#[track_caller]
fn assert_within(found: &[f64], known: &[f64], most: f64) {
    assert_eq!(found.len(), known.len());
    let errors = found.iter().zip(known).map(|(found, known)| (found - known).abs());
    let (index, error) = errors.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    assert!(error <= most, "sample {index} is off by {error:e}");
}

fn two_tones(t: f64) -> f64 {
    (t / 1.7).sin() + 2.0 * (t / 11.0 + 1.0).sin() + t / 3000.0
}

fn sampled(count: usize, signal: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..count).map(|index| signal(index as f64)).collect()
}

#[test]
fn gaps_are_filled_as_a_second_reading_fills_them() {
    let cases: [(usize, &[_]); 8] = [
        (30, &[(11, 12)]),
        (200, &[(0, 7), (90, 120)]),
        (200, &[(3, 5), (150, 200)]),
        (3000, &[(1400, 1404), (1410, 1411), (1500, 1505)]),
        (3000, &[(100, 140), (900, 905)]),
        (3000, &[(2900, 2990)]),
        (2500, &[(1000, 1100), (1300, 1302)]),
        (9000, &[(4300, 4570)]),
    ];
    for (seed, (samples, gaps)) in (0..).zip(cases) {
        let (signal, gaps) =
            (signal(2 - seed as usize % 2, samples, seed), gaps.iter().map(|gap| gap.0..gap.1));
        let gaps: Vec<_> = gaps.collect();
        let mut holed = with_gaps(&signal, &gaps);
        assert_within(&filled(&signal, &gaps), &plain::fill::predicted(&holed, &gaps).0, 1e-8);
        let straight = plain::fill::joined(&holed, &gaps);
        fill_linearly(&mut holed, &gaps);
        assert_within(&holed, &straight, 1e-13);
    }
}

#[test]
fn a_fill_swings_at_most_three_times_as_far_as_the_data() {
    // The model of a clean tone magnifies a glitch just before the gap.
    let (signal, gaps) =
        (sampled(3000, |t| (t / 20.0).sin() + 0.3 * f64::from(t == 2899.0)), [2800..2810, 2900..3000]);
    let (plain, is_cut) = plain::fill::predicted(&with_gaps(&signal, &gaps), &gaps);
    assert!(is_cut);
    assert_within(&filled(&signal, &gaps), &plain, 1e-4);
}

#[test]
fn tones_go_on_through_gaps_of_every_length() {
    let (slow, gaps) = (|t: f64| (t / 130.0).sin() + t / 9000.0, [0..30, 1000..1003, 1900..2100, 6000..6600]);
    let signal = sampled(14_000, |t| two_tones(t) + slow(t));
    assert_within(&filled(&signal, &gaps), &signal, 0.01);
    // In the middle of a long gap, only what is slow is foretold.
    let (signal, gaps) = (sampled(30_000, |t| (t / 1.7).sin() + slow(t)), [9000..10_500, 20_000..20_010]);
    let found = filled(&signal, &gaps);
    assert_within(&found[9512..9988], &sampled(9988, slow)[9512..], 0.1);
    assert_within(&found[..9250], &signal[..9250], 0.01);
    assert_within(&found[10_250..], &signal[10_250..], 0.01);
}

#[test]
fn uneven_times_go_onto_the_grid_across_its_blocks() {
    // Too many tones for a model to carry them far beyond a block.
    let tones =
        |t: f64| (0..40).map(f64::from).map(|k| (t * (0.1 + 0.047 * k) + k * k).sin()).sum::<f64>() / 4.0;
    let jitter = signal(0, 5000, 7);
    let times = (0..5000).map(|index| index as f64 + 0.4 * jitter[index]);
    let points: Vec<_> =
        times.filter(|time| !(2999.5..3009.5).contains(time)).map(|t| (t, tones(t))).collect();
    let (found, known) = (onto_grid(&points, 5000), sampled(5000, tones));
    assert!(found[3001..3009].iter().all(|value| value.is_nan()));
    assert_within(&found[30..2970], &known[30..2970], 3e-3);
    assert_within(&found[3040..4970], &known[3040..4970], 3e-3);
}

/// Three blocks of 7000 samples, or of 7000 differences.
fn noisy_tones(samples: usize) -> Vec<f64> {
    mix(1.0, &sampled(samples, two_tones), 0.01, &gaussian(samples, 5))
}

#[test]
fn spikes_are_found_wherever_the_blocks_end() {
    for shift in 0..4 {
        let spikes =
            [40..41, 3000..3002, 6997 + shift..7000 + shift, 13_998 + shift..14_000 + shift, 20_990..20_991];
        let mut signal = noisy_tones(21_000);
        spikes.iter().cloned().flatten().for_each(|index| signal[index] += [4.0, -3.0, 5.0][index % 3]);
        assert_eq!(find_spikes(&signal, true), spikes);
    }
    assert_eq!(find_spikes(&noisy_tones(21_000), true), []);
}

#[test]
fn a_steady_beat_is_no_spike_and_an_unsteady_one_is() {
    for (wobble, count) in [(0, 0), (170, 12)] {
        let mut signal = noisy_tones(4000);
        (1..13).for_each(|beat| signal[300 * beat + wobble * (beat % 2)] += 4.0);
        assert_eq!(find_spikes(&signal, true).len(), count);
    }
}

#[test]
fn jumps_are_found_and_measured_wherever_the_blocks_end() {
    for shift in 0..3 {
        let (starts, sizes) = ([500, 7000 + shift, 13_999 + shift, 20_900], [3.0, -2.0, 4.0, 2.5]);
        let mut signal = noisy_tones(21_001);
        for (start, size) in starts.into_iter().zip(sizes) {
            signal[start..].iter_mut().for_each(|sample| *sample += size);
        }
        // Neither a spike, nor a shift that is small beside the swing, is one.
        signal[10_000] += 5.0;
        signal[17_000..].iter_mut().for_each(|sample| *sample += 0.3);
        assert_eq!(find_jumps(&signal, true), starts);
        assert_within(&jump_sizes(&signal, &starts, &[]), &sizes, 0.03);
    }
}

#[test]
fn a_jump_is_a_tenth_of_the_swing_at_least_and_may_take_two_steps() {
    let shifts = [(1000.0, 0.12), (2000.0, 0.4), (3000.0, 1.0), (3001.0, 0.5)];
    let level = |t: f64| shifts.iter().map(|&(start, size)| size * f64::from(t >= start)).sum::<f64>();
    let signal = mix(1.0, &sampled(4000, |t| (t / 30.0).sin() + level(t)), 0.001, &gaussian(4000, 5));
    assert_eq!(find_jumps(&signal, true), [2000, 3000, 3001]);
}

#[test]
fn a_jump_in_a_gap_is_as_large_as_its_sides_are_apart() {
    let gaps = [100..103, 990..1030];
    let signal = filled(&sampled(2000, |t| two_tones(t) + 3.0 * f64::from(t >= 1000.0)), &gaps);
    assert_within(&jump_sizes(&signal, &[1000], &gaps), &[3.0], 0.01);
    assert_within(&jump_sizes(&signal, &[995, 1020], &gaps), &[1.5, 1.5], 0.01);
}

/// `value` takes a cell's indices, with zeros before them. Returns the filled cells and the true ones.
fn field_with_holes(
    shape: &[usize],
    value: impl Fn([f64; 3]) -> f64,
    is_hole: impl Fn([f64; 3]) -> bool,
    is_smooth: bool,
) -> [Vec<f64>; 2] {
    let (width, height) = (shape[shape.len() - 1], shape[shape.len() - 2]);
    let cells = (0..shape.iter().product()).map(|cell: usize| {
        [cell / width / height, cell / width % height, cell % width].map(|own| own as f64)
    });
    let mut values: Vec<f64> =
        cells.clone().map(|at| if is_hole(at) { f64::NAN } else { value(at) }).collect();
    fill_field(&mut values, shape, is_smooth);
    [values, cells.map(value).collect()]
}

#[test]
fn waves_go_on_through_the_holes_of_a_field() {
    let waves = |[i, j, k]: [f64; 3]| (0.4 * i + 0.7 * j - 0.5 * k).cos() + (0.2 * j + TAU * k / 41.0).sin();
    let is_hole =
        |[i, j, k]: [f64; 3]| (j - 20.0).hypot(k - 17.0) < 7.0 || (i + 3.0 * j + 7.0 * k) % 13.0 == 0.0;
    for shape in [&[60, 50][..], &[300, 230], &[24, 44, 36]] {
        let [found, known] = field_with_holes(shape, waves, is_hole, false);
        assert_within(&found, &known, 0.01);
    }
}

#[test]
fn the_smoothest_fill_of_a_field_is_harmonic() {
    let saddle = |[_, j, k]: [f64; 3]| (j - 12.0).powi(2) - (k - 9.0).powi(2) + j * k;
    let [found, known] =
        field_with_holes(&[30, 26], saddle, |[_, j, k]| (j - 15.0).hypot(k - 12.0) < 6.0, true);
    assert_within(&found, &known, 1e-6);
}

#[test]
fn a_fields_fill_swings_at_most_twice_as_far_as_the_data() {
    // The data lie between 0 and 1, and go on rising.
    let [found, _] =
        field_with_holes(&[40, 130], |[_, _, k]| (k / 25.0 - 1.0).powi(6), |[_, _, k]| k > 50.0, false);
    assert_eq!(found.iter().copied().fold(0.0, f64::max), 1.5);
}

#[test]
fn a_fast_rise_that_goes_on_is_no_jump() {
    let response = |t: f64| if t > 0.0 { (-t / 18.0).exp() - (-t / 3.5).exp() } else { 0.0 };
    let rises =
        |t: f64| (1..20).map(f64::from).map(|own| response(t - 97.3 * own - 2.0 * own * own)).sum::<f64>();
    let signal = mix(
        1.0,
        &sampled(3000, |t| rises(t) - 2.0 * f64::from((1500.0..1800.0).contains(&t))),
        0.004,
        &gaussian(3000, 5),
    );
    assert_eq!(find_jumps(&signal, true), [1500, 1800]);
    assert!(find_jumps(&signal, false).len() > 10);
}
