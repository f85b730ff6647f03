"""The accuracy targets that need no peer installed, which `benches/run check` holds the presets to."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import iterfilt
from benches.if_against_fif import baseline
from benches.made import dirt, events, fields, rhythms, signals, sweeps


def test_the_eight_signals():
    members = [signals.mixture(family) for family in range(len(signals.FAMILIES))]
    errors = [member.error(iterfilt.decompose(member.samples).rows) for member in members]
    assert signals.geometric_mean(errors) <= 0.011
    assert errors[2] < 0.05 and errors[4] < 0.03


@pytest.mark.parametrize("family", range(signals.NOISY_FAMILY))
def test_clean_signals_give_an_imf_per_oscillation_or_one_more(family):
    random = np.random.default_rng(family)
    for member in [signals.mixture(family), *(signals.mixture(family, random) for _ in range(30))]:
        result = iterfilt.decompose(member.samples)
        assert len(result.imfs) - len(member.oscillations) in (0, 1)
        assert member.error(result.rows) < 0.1


def test_a_faint_slow_tone_under_a_sweep_is_no_end_effect():
    sweep = signals.plain(0).samples
    slow = 0.02 * np.sin(2 * np.pi * 3.2 * np.arange(len(sweep)) / len(sweep))
    result = iterfilt.decompose(sweep + slow)
    assert len(result.imfs) == 2 and np.linalg.norm(result.imfs[1] - slow) < 0.3 * np.linalg.norm(slow)


@pytest.mark.parametrize(("family", "most"), list(enumerate([0.02, 0.05, 0.05, 0.01, 0.01, 0.01, 0.01, 0.01])))
def test_plain_signals_give_an_imf_per_oscillation(family, most):
    random = np.random.default_rng(family)
    for member in [signals.plain(family), *(signals.plain(family, random) for _ in range(30))]:
        result = iterfilt.decompose(member.samples)
        assert len(result.imfs) == len(member.oscillations) and member.error(result.rows) < most


def test_prediction_halves_the_end_effects_of_the_length_of_day():
    record = signals.length_of_day()
    assert signals.crop_error(record, "predict-curve") < signals.crop_error(record, "reflect") / 2


def test_the_numpy_baseline_is_the_same_algorithm():
    signal = signals.workload(4096)
    assert_allclose(baseline.decompose(signal), iterfilt.decompose(signal, preset="paper").rows, atol=1e-10)


def adaptive_error(member):
    return member.error(iterfilt.decompose(member.samples, preset="adaptive").rows)


def test_the_eleven_sweeps():
    errors = [adaptive_error(sweeps.sweep(family)) for family in range(len(sweeps.SWEEPS))]
    emd = np.array([0.002, 0.002, 0.054, 0.83, 0.042, 0.95, 0.65, 0.26, 0.92, 0.92, 0.038])
    assert signals.geometric_mean(errors) <= 0.006 and (errors <= np.maximum(1.5 * emd, 0.01)).all()
    assert adaptive_error(sweeps.other(0)) <= 1.5 * 0.013


def test_random_sweeps():
    random = np.random.default_rng(0)
    errors = [adaptive_error(sweeps.sweep(family, random)) for family in range(len(sweeps.SWEEPS))]
    errors += [adaptive_error(sweeps.other(family, random)) for family in range(len(sweeps.OTHERS))]
    assert signals.geometric_mean(errors) <= 0.006 and max(errors) < 0.1


def test_the_seven_signals_in_noise():
    errors = [adaptive_error(sweeps.in_noise(family)) for family in range(len(sweeps.IN_NOISE))]
    assert signals.geometric_mean(errors) <= 0.04


@pytest.mark.parametrize("family", range(len(signals.FAMILIES)))
def test_following_costs_little_on_steady_signals(family):
    member = signals.mixture(family)
    assert adaptive_error(member) <= 2 * member.error(iterfilt.decompose(member.samples).rows)


def test_random_rhythms_beat_the_wiener_filter_and_seldom_lose_to_the_default():
    draws = [rhythms.draw(*pair, np.random.default_rng([7, *pair])) for pair in np.ndindex(4, 5)]
    errors = np.maximum([adaptive_error(drawn.mixture) for drawn in draws], 1e-3)
    wiener = np.maximum([drawn.mixture.error(drawn.wiener(30)) for drawn in draws], 1e-3)
    default = np.array([drawn.mixture.error(iterfilt.decompose(drawn.mixture.samples).rows) for drawn in draws])
    assert signals.geometric_mean(errors / wiener) <= 0.85 and (errors > 1.2 * default + 0.01).sum() <= 1


@pytest.mark.parametrize("exponent", [0, 1, 2])
def test_nothing_is_followed_in_noise(exponent):
    random = np.random.default_rng(exponent)
    draws = (sweeps.coloured_noise(exponent, 500, random) for _ in range(100))
    assert sum(len(iterfilt.decompose(noise, preset="adaptive").curves) > 0 for noise in draws) <= 5


@pytest.mark.parametrize("kind", range(len(dirt.GAPS)))
def test_prediction_does_little_of_the_harm_of_straight_lines(kind):
    random = np.random.default_rng(kind)
    made = [signals.mixture(family, random).samples for family in (0, 4, signals.NOISY_FAMILY) for _ in range(3)]
    ratios = [dirt.harm_over_linear(signal, dirt.gaps(kind, len(signal), random)) for signal in made]
    assert signals.geometric_mean(ratios) <= (0.04 if kind < 3 else 0.2)


def test_spikes_and_jumps_do_no_harm_once_repaired():
    random = np.random.default_rng(0)
    for member in [signals.mixture(family, random) for family in (0, 1, 3, 4, 5, 6) for _ in range(3)]:
        assert member.error(iterfilt.decompose(dirt.with_spikes(member, random), despike=True).rows) < 0.02
        assert member.error(iterfilt.decompose(dirt.with_jumps(member, random), jumps=True).rows) < 0.02


@pytest.mark.parametrize("kind", range(len(dirt.TIMES)))
def test_resampling_keeps_a_fast_tone(kind):
    assert dirt.resampling_errors(kind, 4.3, np.random.default_rng(kind))[0] < 1e-3


@pytest.mark.parametrize("correlation", [0, 0.7, 0.99])
def test_few_imfs_of_noise_pass_for_signal(correlation):
    random = np.random.default_rng(0)
    p_values = np.concatenate(
        [iterfilt.decompose(dirt.red_noise(correlation, 600, random)).p_values for _ in range(60)]
    )
    assert np.mean(p_values < 0.05) <= 0.07 and 0.3 < np.median(p_values) < 0.7


def test_denoising_is_near_the_best_choice_of_rows():
    random = np.random.default_rng(0)
    assert max(dirt.denoising_over_best(size, random) for size in (0.2, 0.5, 1) for _ in range(5)) < 1.2


@pytest.mark.parametrize("kind", range(len(dirt.SHAPES)))
def test_a_waveform_is_one_row(kind):
    member = dirt.waveform(kind, np.random.default_rng(kind))
    assert member.error(iterfilt.decompose(member.samples, waveforms=True).rows) < 0.02


def test_random_fields():
    random = np.random.default_rng(0)
    members = [fields.field(family, random) for family in range(len(fields.FAMILIES)) for _ in range(4)]
    results = [iterfilt.decompose_field(member.samples) for member in members]
    errors = [fields.error(member, result.rows) for member, result in zip(members, results, strict=True)]
    assert signals.geometric_mean(errors) <= 0.004 and max(errors) < 0.06
    assert {len(own.imfs) - len(member.oscillations) for member, own in zip(members, results, strict=True)} <= {0, 1}


def test_a_causal_stream_is_as_near_to_hindsight_as_decomposing_anew():
    x = signals.length_of_day()
    replay, ends = iterfilt.decompose(x[:12_000]), np.arange(12_000, 21_000, 90)
    hindsight = iterfilt.decompose(x, replay=replay).rows[:, ends]
    anew = np.transpose([iterfilt.decompose(x[: end + 1], replay=replay).rows[:, -1] for end in ends])
    rows = iterfilt.Stream(x[:12_000]).push(x[12_000:])[:, ends - 12_000]
    assert np.linalg.norm(rows - hindsight) <= 1.25 * np.linalg.norm(anew - hindsight)


def test_the_default_tracks_sweeps_and_does_no_harm():
    random = np.random.default_rng(0)
    members = [sweeps.any_sweep(family, random) for family in range(18) for _ in range(3)]
    members += [rhythms.draw(*pair, random).mixture for pair in np.ndindex(4, 5)]
    default, fixed = np.maximum(
        [
            [own.error(iterfilt.decompose(own.samples, preset=name).rows) for own in members]
            for name in ("default", "fixed")
        ],
        1e-3,
    )
    assert signals.geometric_mean(default[:54]) <= 0.015 and (default <= 1.2 * fixed).all()


@pytest.mark.parametrize("kind", events.KINDS)
def test_what_begins_ends_or_jumps(kind):
    random = np.random.default_rng(0)
    assert np.median([adaptive_error(events.KINDS[kind](random)) for _ in range(15)]) < 0.05
