"""Tables of pandas, Polars and Arrow."""

import subprocess

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import iterfilt

N = 240
HOURS = pd.date_range("2022-03-01", periods=N, freq="h").to_numpy()
DAILY = np.sin(2 * np.pi * np.arange(N) / 24)
LIBRARIES = [pd.DataFrame, pl.DataFrame, pa.table]


def assert_daily(result):
    assert result.time_unit == "h" and result.mean_periods[0] == pytest.approx(24, rel=1e-3)


@pytest.mark.parametrize("table", LIBRARIES)
@pytest.mark.parametrize("times", [HOURS, HOURS.astype("M8[s]").astype(str)])
def test_a_column_of_dates_is_the_time_and_never_a_signal(table, times):
    assert_daily(iterfilt.decompose(table({"x": DAILY, "when": times})))
    both = iterfilt.decompose(table({"saved": HOURS[::-1].copy(), "x": DAILY, "y": -DAILY, "when": times}), time="when")
    assert [own.name for own in both] == ["x", "y"]
    assert_daily(both[1])
    with pytest.raises(ValueError, match="all hold dates; name one"):
        iterfilt.decompose(table({"saved": HOURS, "x": DAILY, "when": times}))


@pytest.mark.parametrize("table", LIBRARIES)
def test_time_may_name_a_column_of_numbers(table):
    frame = table({"t": np.arange(N) / 4, "x": DAILY})
    assert iterfilt.decompose(frame, time="t").mean_periods[0] == pytest.approx(6, rel=1e-3)
    with pytest.raises(ValueError, match=r"one of the columns \['t', 'x'\]"):
        iterfilt.decompose(frame, time="s")


@pytest.mark.parametrize("table", LIBRARIES)
def test_ids_that_differ_by_blanks_are_one(table):
    ids = ["a", "b", "a ", " b"] * (N // 2)
    frame = table({"id": ids, "when": np.repeat(HOURS, 2), "x": np.repeat(DAILY, 2) * np.tile([1, 3], N)})
    found = iterfilt.decompose(frame, by="id", time="when")
    assert [own.name for own in found] == ["a", "b"]
    assert np.allclose(found[1].rows.sum(0), 3 * DAILY)
    assert_daily(found[1])


def test_a_multiindex_of_columns_or_of_rows():
    wide = iterfilt.decompose(pd.DataFrame({"a": DAILY, "b": DAILY + np.arange(N) / 9}, HOURS)).to_frame()
    assert [own.name for own in iterfilt.decompose(wide)] == list(wide.columns)
    long = pd.concat({name: pd.Series(DAILY, pd.Index(HOURS, name="when")) for name in "ab"}, names=["id"])
    assert_daily(iterfilt.decompose(long, by="id")[1])
    assert iterfilt.decompose(long.loc[["a"]], seasons=["day"]).seasons == (24,)
    with pytest.raises(ValueError, match="add by='id'"):
        iterfilt.decompose(long)
    labelled = pd.Series(DAILY, pd.MultiIndex.from_product([range(10), range(24)]))
    assert iterfilt.decompose(labelled).to_frame().index.equals(labelled.index)


def test_negative_ids_and_times_stay_numbers_in_our_csv(tmp_path):
    frame = pd.DataFrame(
        {
            "id": np.repeat(["-1", " -1", "-2.5", "-2.5"], N // 2),
            "t": np.tile(np.arange(N) - 9, 2),
            "x": np.tile(DAILY, 2),
        }
    )
    frame.to_parquet(tmp_path / "a.parquet")
    subprocess.run(["iterfilt", "decompose", "a.parquet", "--by", "id", "-o", "o.csv"], cwd=tmp_path, check=True)
    rows = pd.read_csv(tmp_path / "o.csv")
    assert rows["id"].unique().tolist() == [-1, -2.5] and rows["t"].min() == -9
