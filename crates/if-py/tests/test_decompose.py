import dataclasses
import doctest
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import iterfilt
from iterfilt import Settings, _arguments, _research, decompose


def test_components_are_views_of_one_array(signal, tones):
    result = decompose(signal)
    assert_allclose(result.imfs, tones[:2], atol=0.01)
    assert_allclose(result.trend, tones[2], atol=0.01)
    assert np.shares_memory(result.imfs, result.rows) and np.shares_memory(result.trend, result.rows)
    assert type(result.rows.base).__name__ == "PySliceContainer"  # Rust's own buffer.
    assert "2 IMF(s)" in repr(result)


def test_any_container_gives_the_same_and_is_left_alone(signal):
    whole = np.round(100 * signal)
    expected = decompose(whole).rows
    frozen = whole.copy()
    frozen.flags.writeable = False
    unaligned = np.frombuffer(b"x" + whole.tobytes(), offset=1)
    containers = [
        whole.tolist(),
        *(whole.astype(dtype) for dtype in (np.int16, np.float32, ">f8", object)),
        np.repeat(whole, 3)[::3],
        whole[::-1].copy()[::-1],
        pd.Series(whole, index=np.arange(len(whole))[::-1]),
        pd.Series(whole).astype("Int64"),
        frozen,
        unaligned,
        whole,
    ]
    for container in containers:
        assert_array_equal(decompose(container).rows, expected)
        assert_array_equal(np.asarray(container), frozen)


@pytest.mark.parametrize("engine", ["direct", "matrix"])
@pytest.mark.parametrize("joint", [False, True])
def test_engines_agree(signal, engine, joint):
    channels = [signal[:150], signal[400:550] ** 2]
    fast, slow = (decompose(channels, joint=joint, engine=name) for name in ("fft", engine))
    for ours, theirs in zip(fast, slow, strict=True):
        assert_allclose(ours.rows, theirs.rows, atol=1e-10)


CHANGES = {
    "preset": "default",
    "boundary": "reflect",
    "shape": [0, 1, 1, 0],
    "scaling": "quadratic",
    "mask_rule": "percentile=10",
    "masks": np.array([9, 30.5]),
    "taps": [1, 2, 1],
    "nu": 2.5,
    "stop_rule": ["fixed=2", "absolute=0.1"],
    "delta": 0.2,
    "steps": 3,
    "max_steps": 2,
    "max_imfs": 1,
    "min_extrema": 100,
    "prominence": 0.01,
    "gamma": 0.3,
    "eta": 100,
    "joint_rule": "pooled",
    "imfs": 1,
    "waveforms": True,
    "bands": [0.1],
    "band_periods": 30,
}


def test_every_setting_is_typed_and_has_an_effect(signal, tones):
    def outcome(**changes):
        first = decompose([signal, np.roll(tones[0], 3)], Settings(preset="paper"), joint=True, **changes)[0]
        return first.rows.tobytes(), first.significant

    names = [*CHANGES, "spacing", "seasons"]
    names.insert(names.index("taps"), "method")
    assert outcome(masks=[9], method="salif") != outcome(masks=[9])
    names.insert(names.index("imfs"), "lone_spikes")  # It needs a spike, and is tried with one.
    assert names == [field.name for field in dataclasses.fields(Settings)]
    assert names == list(_arguments.SettingsKeywords.__annotations__)
    for name, value in {**CHANGES, "seasons": [20]}.items():
        assert outcome(**{name: value}) != outcome(), name


def test_channels_along_either_axis(signal, tones):
    channels = np.array([tones[1], signal])
    for results in (decompose(channels), decompose(pd.DataFrame(channels.T), axis=0, threads=1)):
        for channel, result in zip(channels, results, strict=True):
            assert_array_equal(result.rows, decompose(channel).rows)
    first, second = decompose(channels, joint=True)
    assert (first.masks, first.steps) == (second.masks, second.steps)
    assert_allclose(first.imfs[1], tones[1], atol=0.01)


def test_replay_and_pickle(signal, tones):
    for result in (decompose(signal, preset="paper", delta=0.01, max_imfs=3), decompose(tones[2])):
        stored = pickle.loads(pickle.dumps(result))
        assert stored.settings == result.settings and b"iterfilt._" not in pickle.dumps(result)
        assert_allclose(decompose(result.sum(), replay=stored).rows, result.rows, atol=1e-12)
        assert decompose(tones[0], replay=stored).steps == result.steps


def test_gaps_are_filled_only_when_asked():
    assert_array_equal(decompose([1, np.nan, -99.99, 4], missing=-99.99, fill="linear").trend, [1, 2, 3, 4])
    for gappy in (np.ma.array([1, 2, 3], mask=[0, 1, 0]), pd.Series([1, None, 3], dtype="Int64"), [1, None, 3]):
        with pytest.raises(ValueError, match=r"index 1 .* NaN"):
            decompose(gappy)


@pytest.mark.parametrize(
    ("x", "keywords", "message"),
    [
        ([], {}, "empty"),
        (np.zeros((0, 5)), {}, "empty"),
        ([1, np.inf], {}, "index 1"),
        ([[1, 2], [3, np.nan]], {}, "channel 1"),
        ([1, 2], {"missing": 1j}, "complex"),
        (["1", "2"], {}, "real numbers"),
        (3.0, {}, "shape"),
        (np.zeros((9, 2)), {}, "axis=0"),
        ([1, 2], {"axis": 1}, "axis is 1"),
        ([1, 2], {"delta": 0}, "delta is 0"),
        ([1, 2], {"masks": [1e15]}, "mask length"),
        ([1, 2], {"steps": -1}, "steps is -1"),
        ([1, 2], {"max_imfs": 2.5}, "max_imfs is 2.5"),
        ([1, 2], {"threads": 0}, "threads is 0"),
        ([1, 2], {"engine": "gpu"}, "fft, direct, matrix"),
        ([1, 2], {"preset": "best"}, "default, fixed, paper"),
        ([1, 2], {"rate": 0}, "rate is 0"),
        ([1, 2], {"engine": "direct", "gamma": 0.1}, "gamma"),
        (np.zeros(5000), {"engine": "matrix"}, "fft engine"),
    ],
)
def test_bad_input_is_a_value_error(x, keywords, message):
    with pytest.raises(ValueError, match=message):
        decompose(x, **keywords)


@pytest.mark.parametrize("module", [iterfilt, _research])
def test_docstring_examples(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("joint", [False, True])
@pytest.mark.parametrize("slope", [None, 0.0, 0.3])
def test_a_count_of_joint_imfs_replays_when_a_channel_is_all_trend(joint, slope):
    time = np.arange(600.0)
    channels = [np.sin(time / 3) + np.sin(time / 17) if slope is None else slope * time, time / 50]
    results = decompose(channels, joint=True, imfs=3)
    for again, result in zip(decompose(channels, replay=results, joint=joint), results, strict=True):
        assert_allclose(again.rows, result.rows, atol=1e-10)
    assert_allclose(decompose(channels[1], replay=results[1]).rows, results[1].rows, atol=1e-10)
