"""Live data."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from iterfilt import Stream, decompose

T = np.arange(3000)
FAST, SLOW = np.sin(T / 2), np.sin(T / 17)
X = FAST + SLOW


def test_samples_and_blocks_give_the_same_rows():
    whole, single = Stream(X[:2000], 7), Stream(X[:2000].tolist(), lookahead=7)
    rows = np.hstack([whole.push(X[2000:]), whole.push([]), whole.finish()])
    parts = [single.push(sample) for sample in X[2000:2500]]
    assert parts[0].shape == (3, 0) and single.pending == 7 and "lookahead of 7" in repr(single)
    single = pickle.loads(pickle.dumps(single))
    assert_array_equal(np.hstack([*parts, single.push(pd.Series(X[2500:])), single.finish()]), rows)
    assert_allclose(rows[:2], [FAST[2000:], SLOW[2000:]], atol=0.01)
    with pytest.raises(ValueError, match="finished"):
        whole.push(1)


def test_channels_share_a_schedule_on_either_axis():
    frame = pd.DataFrame({"a": FAST, "b": X})
    down, along = Stream(frame[:2000], axis=0), Stream(frame[:2000].to_numpy().T)
    rows = np.dstack([down.push(frame.iloc[2000]), down.push(frame[2001:])])
    assert_array_equal(rows, along.push(frame[2000:].to_numpy().T))
    assert_allclose(rows[:, 1], [0 * SLOW[2000:], SLOW[2000:]], atol=0.01)
    assert Stream(np.empty((2, 0)), bands=[0.1]).push(np.ones((2, 5))).shape == (2, 2, 5)
    with pytest.raises(ValueError, match="shape"):
        along.push(np.ones((3, 4)))


@pytest.mark.parametrize("keywords", [{"max_imfs": 1}, {"bands": [3], "rate": 100}, {"imfs": 1, "preset": "paper"}])
def test_a_tolerance_gives_the_rows_of_a_replay(keywords):
    result = decompose(X, **keywords)
    stream = Stream(replay=result, tolerance=1e-8)
    reach = stream.lookahead_for(1e-8)
    assert stream.lookahead == reach and stream.masks == result.masks
    assert_allclose(stream.push(X)[:, reach:], result.rows[:, reach:-reach], rtol=0, atol=1e-8 * np.ptp(X))


def test_a_report_gives_the_schedule():
    assert Stream(replay=Path(__file__).parents[2] / "if-cli/tests/command/stored/format-1.json").masks == (12.5, 100)


def test_a_gap_is_refused_or_predicted():
    stream, gappy = Stream(X[:2000]), np.where(T % 10 == 3, np.nan, X)
    with pytest.raises(ValueError, match=r'index 3 .*fill="predict"'):
        stream.push(gappy[2000:])
    assert_array_equal(stream.push(X[2000:]), Stream(X[:2000]).push(X[2000:]))
    assert_allclose(Stream(gappy[:2000], fill="predict").push(gappy[2000:]).sum(axis=0), X[2000:], atol=0.01)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "history"),
        ({"history": X, "lookahead": -1}, "lookahead"),
        ({"history": X, "lookahead": 10**12}, "at most"),
        ({"history": X, "tolerance": 0}, "tolerance"),
        ({"history": X, "preset": "adaptive"}, "for a stream"),
        ({"history": X, "fill": "linear"}, "predict"),
        ({"bands": [1e-9]}, "shorter for a stream"),
    ],
)
def test_bad_settings(keywords, words):
    with pytest.raises(ValueError, match=words):
        Stream(**keywords)


def test_a_stored_stream_goes_on():
    stream, rows = pickle.loads((Path(__file__).parent / "stream.pickle").read_bytes())
    assert_allclose(stream.push(X[300:600]), rows, atol=1e-9)
