"""Sweeps: the adaptive preset, a guide, and what shows them."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from iterfilt import Stream, decompose, decompose_along

T = np.arange(2000) / 500
HERTZ = 10 + 10 * T
TURNS = 10 * T + 5 * T**2
FIRST, THIRD = np.cos(2 * np.pi * TURNS), 0.5 * np.cos(6 * np.pi * TURNS)


def test_rows_curves_and_phases():
    result = decompose(FIRST + THIRD + T, preset="adaptive", rate=500)
    assert_allclose(result.rows, [THIRD, FIRST, T], atol=1e-4)
    assert_allclose(result.curves, [3 * HERTZ, HERTZ], rtol=1e-4)
    assert_allclose(result.phases()[1, 200:-200], 2 * np.pi * TURNS[200:-200], atol=0.01)
    assert result.stop_reasons == ("followed", "followed")


def test_a_pickled_result_replays():
    signal = FIRST + np.random.default_rng(0).normal(0, 0.2, len(T))
    result = pickle.loads(pickle.dumps(decompose(signal, preset="adaptive")))
    assert len(result.curves) == 1 < len(result.imfs)
    assert_array_equal(decompose(signal, replay=result).rows, result.rows)
    with pytest.raises(ValueError, match="afresh"):
        decompose(signal[1:], replay=result)


def test_a_guide_finds_an_order_under_the_noise():
    signal = FIRST + 0.4 * THIRD + np.random.default_rng(0).normal(0, 0.5, len(T))
    result = decompose(signal, guide=HERTZ, orders=[1, 3], rate=500)
    assert np.linalg.norm(result.imfs[0] - 0.4 * THIRD) < 0.4 * np.linalg.norm(0.4 * THIRD)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"guide": -HERTZ}, "not negative"),
        ({"guide": HERTZ * np.nan}, "finite"),
        ({"guide": HERTZ[1:]}, "as long as the signal"),
        ({"guide": HERTZ, "orders": [0]}, "above 0"),
        ({"orders": [1]}, "give guide"),
        ({"bandwidth": 1}, "give guide"),
        ({"guide": HERTZ, "bandwidth": 250}, "under 250"),
        ({"guide": HERTZ, "bandwidth": [1, 2]}, "one number"),
    ],
)
def test_a_bad_guide_is_refused(keywords, words):
    with pytest.raises(ValueError, match=words):
        decompose(FIRST, rate=500, **keywords)


def test_a_sweep_on_a_linear_axis():
    result = decompose(FIRST, preset="adaptive", rate=500)
    spectrum = result.marginal_spectrum([0, 9, 20, 30, 51, 250])
    assert_allclose(spectrum.amplitude, [0, 0.25, 0.25, 0.5, 0], atol=0.01)
    picture = result.imfogram(windows=4, frequency_axis="linear")
    assert_allclose(np.diff(picture.frequencies, 2), 0, atol=1e-9)
    assert_allclose(picture.frequencies[picture.amplitude.argmax(axis=0)], [15, 25, 35, 45], atol=1)
    segments = np.array(result.plot_imfogram(frequency_axis="linear").axes[0].collections[0].get_segments())
    inside = segments[np.abs(segments[..., 0] - 2) < 1.9]
    assert len(inside) > 1800
    assert_allclose(inside[:, 1], 10 + 10 * inside[:, 0], atol=0.2)


def test_the_default_tracks_what_the_fixed_preset_cuts_and_both_say_so(signal):
    result = decompose(FIRST + THIRD + T)
    assert_allclose(result.rows, [THIRD, FIRST, T], atol=1e-3)
    assert "so they were tracked" in repr(result) and "adaptive" not in repr(result)
    assert 'preset="adaptive"' in repr(decompose(FIRST + THIRD, preset="fixed"))
    assert "adaptive" not in repr(decompose(signal)) and "tracked" not in repr(decompose(signal))
    assert_array_equal(decompose(signal).rows, decompose(signal, preset="fixed").rows)


@pytest.mark.parametrize("store", [lambda result: pickle.loads(pickle.dumps(result)), lambda result: result.report()])
def test_a_tracked_default_replays_elsewhere_by_its_fixed_schedule(store):
    x = FIRST + THIRD + np.random.default_rng(0).normal(0, 0.1, len(T))
    result, fixed = decompose(x, rate=500), decompose(x, rate=500, preset="fixed")
    replay = store(result)
    assert len(result.curves) == 2
    assert_array_equal(decompose(x, replay=replay, rate=500).rows, result.rows)
    for other, rate in [(x[:1500], 500), (x, 1000)]:
        again = decompose(other, replay=replay, rate=rate)
        assert_array_equal(again.rows, decompose(other, replay=fixed, rate=rate).rows)
        assert "its fixed schedule was used" in repr(again)
    assert_array_equal(Stream(x, replay=replay).masks, fixed.masks)
    assert_array_equal(Stream(x).masks, fixed.masks)
    cubes = [decompose_along(np.array([x, -x]), axis=1, replay=own) for own in (replay, fixed)]
    assert_array_equal(*cubes)


@pytest.mark.parametrize(("waveforms", "truths"), [(False, [THIRD, FIRST]), (True, [FIRST + THIRD])])
def test_the_errors_of_a_tracked_default_and_of_a_waveform_cover_them(waveforms, truths):
    noises = np.random.default_rng(1).normal(0, 0.2, (10, len(T)))
    results = [decompose(FIRST + THIRD + noise, waveforms=waveforms) for noise in noises]
    misses = np.array([own.rows[: len(truths)] - truths for own in results])
    errors = np.array([own.standard_errors()[: len(truths)] for own in results])
    assert np.mean(np.abs(misses) < 2 * errors) > 0.9 and np.linalg.norm(errors) < 2 * np.linalg.norm(misses)


def test_a_waveforms_curve_is_its_pitch():
    result = decompose(FIRST + THIRD + np.cos(4 * np.pi * TURNS), waveforms=True, rate=500)
    assert_allclose(result.curves[0, 100:-100], HERTZ[100:-100], rtol=0.01)


def test_a_bandwidth_sets_the_mask():
    masks = [decompose(FIRST, guide=HERTZ, rate=500, bandwidth=width).masks[0] for width in (1, 4)]
    assert_allclose(masks[0] / masks[1], 4)


def test_the_summary_says_when_nothing_is_followed():
    noise = np.random.default_rng(0).standard_normal(500)
    assert "Nothing stood out" in repr(decompose(noise, preset="adaptive"))
    assert "Nothing" not in repr(decompose(noise)) + repr(decompose(FIRST, preset="adaptive"))


def test_a_narrow_band_replays():
    result = decompose(FIRST + THIRD, bands=[49, 51], rate=500)
    for replay in (result.report(), pickle.loads(pickle.dumps(result))):
        assert_array_equal(decompose(FIRST + THIRD, replay=replay, rate=500).rows, result.rows)
