"""What earlier releases pickled opens, whole, and replays to the same rows."""

import pickle
from contextlib import nullcontext
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from iterfilt import Decomposition, Settings, decompose

STORED = pickle.loads((Path(__file__).parent / "release-0.1.0.pickle").read_bytes())


def test_settings():
    assert STORED["settings"] == Settings(preset="paper", shape=[0, 1, 0], delta=0.01, max_imfs=3)


@pytest.mark.parametrize("name", ["default", "paper", "reflect", "given"])
def test_results(name):
    stored = STORED[name]
    assert stored.rate == 50 and len(stored.masks) == len(stored.imfs) == len(stored.mean_periods) > 1
    for result in (stored, pickle.loads(pickle.dumps(stored))):
        assert_allclose(decompose(STORED["signal"], replay=result).rows, stored.rows, rtol=0, atol=1e-11)


def test_a_result_with_curves():
    stored = pickle.loads((Path(__file__).parent / "with-curves.pickle").read_bytes())
    result = stored["adaptive"]
    assert_allclose(result.curves[:, 150], [55, 40], atol=0.5)
    assert_allclose(decompose(stored["signal"], replay=result).rows, result.rows, rtol=0, atol=1e-10)


def test_a_result_with_seasons_and_logarithms():
    stored = pickle.loads((Path(__file__).parent / "with-seasons.pickle").read_bytes())
    result = stored["result"]
    assert result.labels[0] == "log_season1" and result.report()["format"] == 3
    assert_allclose(decompose(stored["signal"], replay=result).rows, result.rows, rtol=0, atol=1e-10)


@pytest.mark.parametrize("keywords", [{}, {"log": True}, {"seasons": 10}, {"despike": True}])
def test_a_reader_without_the_third_format_refuses_what_needs_it(keywords, monkeypatch):
    stored = pickle.dumps(decompose([value + 99 for value in STORED["signal"]], **keywords))
    monkeypatch.delattr(Decomposition, "_format_3")
    with pytest.raises(AttributeError, match="_format_3") if keywords else nullcontext():
        pickle.loads(stored)
