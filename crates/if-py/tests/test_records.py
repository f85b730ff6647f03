"""Files, and what is said about dirty data."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import iterfilt
from iterfilt import IterfiltWarning, decompose, read

pytestmark = pytest.mark.filterwarnings("error::iterfilt.IterfiltWarning")


def test_a_file_is_decomposed_in_its_own_units(tmp_path, signal):
    hours = pd.date_range("2020-01-01", periods=len(signal), freq="2h")
    pd.DataFrame({"when": hours, "level": signal, "other": -signal}).to_csv(tmp_path / "a.csv", index=False)
    record = read(tmp_path / "a.csv", column="level")
    assert_array_equal(record, signal)
    assert_array_equal(record.time, hours.values)
    assert (record.names, record.rate, record.time_unit) == (("level",), 0.5, "h")
    assert repr(record) == "Record of 'level': 2000 samples, one every 2 h"
    assert_allclose(decompose(pickle.loads(pickle.dumps(record))).mean_periods, [25, 200], rtol=0.01)
    assert_allclose(decompose(record, rate=1).mean_periods, [12.5, 100], rtol=0.01)

    both = read(str(tmp_path / "a.csv"), column=[3, "level"], time="none", rate=5, time_unit="min")
    assert_array_equal(both.samples, [-signal, signal])
    assert (both.time, both.rate, both.time_unit, len(decompose(both))) == (None, 5, "min", 2)


def test_reading_keywords_and_their_messages(tmp_path):
    path = tmp_path / "a --rate.txt"
    path.write_text("9|9|9\na|b\n1,5|7\n-9999|5\n2,5|bad\n2|6\n")
    with pytest.raises(ValueError, match=r'a --rate.txt: there are 2 possible signals: .*column="all"'):
        read(path, skip_rows=1)
    with pytest.raises(ValueError, match=r'line 4.*missing=-9999, fill="predict"'):
        read(path, skip_rows=1, column="a")
    assert decompose(read(path, skip_rows=1, column="a", missing=[])).sum()[1] == pytest.approx(-9999)
    record = read(
        path, skip_rows=1, column="all", delimiter="|", decimal="comma", missing=[-9999, "bad"], fill="linear"
    )
    assert_array_equal(record, [[1.5, 2, 2.5, 2], [7, 5, 5.5, 6]])
    assert_array_equal(np.argwhere(record.filled), [[0, 1], [1, 2]])

    with pytest.raises(FileNotFoundError, match="cannot read"):
        read(tmp_path / "absent.csv")
    for keywords in ({"rate": 0}, {"delimiter": "ab"}, {"fill": "cubic"}, {"skip_rows": -1}, {"sheet": 2}):
        with pytest.raises(ValueError, match=next(iter(keywords))):
            read(path, **keywords)


def test_a_marker_in_an_array_is_refused_and_a_spike_is_warned_of(signal):
    signal[70] = -9999
    with pytest.raises(ValueError, match=r'index 70 .*missing=-9999, fill="predict"; .*missing=\[\]'):
        decompose(signal)
    with pytest.warns(IterfiltWarning, match="index 70 .* lone spike") as caught:
        decompose(signal, missing=[])
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(IterfiltWarning) as caught:
        decompose([signal] * 50, missing=[])
    assert len(caught) == 21 and "30 more" in str(caught[-1].message)
    decompose(signal, missing=-9999, fill="linear")


def test_a_spike_is_named_and_no_imfs_have_a_reason(signal):
    signal[70] = 5000
    with pytest.warns(IterfiltWarning, match="index 70 .*5000 is a lone spike"):
        assert len(decompose(signal).imfs) > 1
    assert "no IMFs, because fewer than 4 extrema" in repr(decompose(np.arange(99.0), min_extrema=4))
    assert "no masks were given" in repr(decompose(np.arange(99.0), masks=[]))


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-03-01", periods=2000, freq="h", tz="Europe/Rome"),
        pd.date_range("2020", periods=2000, freq="100ns"),
        pd.timedelta_range(0, periods=2000, freq="D"),
        pd.period_range("1800", periods=2000, freq="M"),
        pd.Index(np.arange(2000) / 4),
        pd.RangeIndex(2000),
    ],
)
def test_absent_rows_are_allowed_for_and_periods_stay_in_samples(signal, index):
    series = pd.Series(signal, index)
    assert_allclose(decompose(series).mean_periods, [12.5, 100], rtol=0.01)
    holed = series.drop(index[500:503])
    for x, axis in [(holed, None), (holed.to_frame(), 0), (holed.to_frame().T, 1)]:
        result = decompose(x) if axis is None else decompose(x, axis=axis)[0]
        assert_allclose(result.rows, np.delete(decompose(series).rows, [500, 501, 502], axis=1), atol=1e-3)


def test_a_slow_job_is_announced_before_it_begins(signal):
    with pytest.raises(IterfiltWarning, match='may take .* engine="fft"'):
        decompose(signal, engine="direct", steps=10**9)


def test_gaps_are_kept_in_lists_of_channels():
    masked, nullable = np.ma.array([1, 99, 3], mask=[0, 1, 0]), pd.Series([2, None, 4], dtype="Int64")
    results = decompose([masked, nullable, [3, np.ma.masked, 5]], axis=1, fill="linear")
    assert_array_equal([result.trend for result in results], [[1, 2, 3], [2, 3, 4], [3, 4, 5]])
    with pytest.raises(ValueError, match="channel 1, index 1"):
        decompose(([1, 2, 3], masked))


@pytest.mark.parametrize("marker", [-9999, -99.99, 999.9, 1e20])
def test_a_marker_is_found_in_narrow_floats(marker):
    with np.errstate(over="ignore"):
        half, single = (np.array([1, marker, 3]).astype(dtype) for dtype in (np.float16, np.float32))
    assert_array_equal(decompose(half, missing=marker, fill="linear").trend, [1, 2, 3])
    for x, axis in [([half, single], 1), (pd.DataFrame({"a": half, "b": single}), 0)]:
        assert_array_equal([r.trend for r in decompose(x, axis=axis, missing=marker, fill="linear")], [[1, 2, 3]] * 2)


def test_a_double_is_no_marker_for_being_near_one():
    assert decompose([-101.0, -100.0, -98.0], missing=-99.99).trend[1] == -100


def test_public_names_are_documented():
    assert all(getattr(iterfilt, name).__doc__ for name in iterfilt.__all__)


def test_inspect_says_why_a_file_would_be_refused(tmp_path):
    path = tmp_path / "wrapped.txt"
    np.savetxt(path, np.sin(np.arange(120) / 5).reshape(-1, 5))
    assert "wrapped=True" in iterfilt.inspect(path)["refusal"]
    assert iterfilt.inspect(path, wrapped=True)["columns"][0]["cells"] == 120
    np.testing.assert_allclose(iterfilt.read(path, wrapped=True).samples, np.sin(np.arange(120) / 5))


def test_phases_follow_real_time_in_a_series_that_runs_backwards(signal):
    series = pd.Series(signal, pd.date_range("2024", periods=len(signal), freq="h"))[::-1]
    with pytest.warns(iterfilt.IterfiltWarning, match="backwards"):
        result = iterfilt.decompose(series)
    assert (np.diff(result.phases()[0]) < 0).all()
    assert result.plot().axes[-1].lines[0].get_ydata()[-1] > 3
