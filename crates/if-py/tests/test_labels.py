"""Signals as pandas, xarray, netCDF4 and lists hold them."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from iterfilt import decompose

T = np.arange(120.0)
YEARLY = np.sin(2 * np.pi * T / 12)
STATIONS = np.outer(YEARLY, np.arange(1, 301))
MONTHS = pd.date_range("2001", periods=120, freq="MS")


@pytest.mark.parametrize(
    "index",
    [
        MONTHS,
        MONTHS.to_period(),
        MONTHS.tz_localize("UTC"),
        pd.Index(MONTHS.date),
        MONTHS.astype("timestamp[ns][pyarrow]"),
        pd.Index(MONTHS.date, dtype="date32[pyarrow]"),
        pd.timedelta_range(0, periods=120, freq="h"),
        pd.timedelta_range(0, periods=120, freq="h").astype("duration[ns][pyarrow]"),
        xr.date_range("0001", periods=120, freq="MS", calendar="noleap", use_cftime=True),
        xr.date_range("2001", periods=120, freq="D", calendar="360_day", use_cftime=True),
    ],
)
@pytest.mark.filterwarnings("error")
def test_an_index_of_dates_decides_the_axis_and_is_checked(index):
    frame = pd.DataFrame(STATIONS[:, :130], index)
    for results in (decompose(frame), decompose(frame.T)):
        assert len(results) == 130
        assert_allclose(results[2].imfs[0], 3 * YEARLY, atol=0.01)
        assert results[2].to_frame().index.equals(index)
    holed = frame[0].drop(index[[40, 41]])
    assert_allclose(decompose(holed).imfs[0], np.delete(YEARLY, [40, 41]), atol=0.01)
    filled = decompose(holed, resample=True)
    assert_allclose(filled.rows.sum(0), YEARLY, atol=0.01)
    assert len(filled.time) == 120
    if isinstance(index, xr.CFTimeIndex):
        assert filled.time.equals(index)


def test_an_axis_across_the_dates_is_refused():
    with pytest.raises(ValueError, match="times are along axis 0"):
        decompose(pd.DataFrame(STATIONS, MONTHS), axis=1)


def test_a_data_array_keeps_its_time_and_names():
    names = [f"s{number}" for number in range(300)]
    array = xr.DataArray(STATIONS, {"when": MONTHS, "station": names}, name="level")
    for results in (decompose(array), decompose(array.T)):
        assert_allclose(results["s4"].imfs[0], 5 * YEARLY, atol=0.01)
        assert results["s4"].time.equals(MONTHS)
    assert len(decompose(xr.DataArray(STATIONS, dims=("time", "station")))) == 300
    one = decompose(array[:, 0])
    assert one.name == "level"
    assert one.time.equals(MONTHS)
    assert_allclose(decompose(array[:, 0].drop_isel(when=[40, 41])).imfs[0], np.delete(YEARLY, [40, 41]), atol=0.01)


@pytest.mark.parametrize(("calendar", "days"), [("noleap", 365), ("360_day", 360)])
def test_a_year_of_a_models_calendar_has_its_own_days(calendar, days):
    time = xr.date_range("1850", periods=8 * days, freq="D", calendar=calendar, use_cftime=True)
    result = decompose(np.sin(2 * np.pi * np.arange(8 * days) / days), time=time.values)
    assert result.time_unit == "d"
    assert_allclose(result.mean_periods[0], days, rtol=1e-3)


@pytest.mark.parametrize("kind", [np.asarray, pd.DatetimeIndex])
@pytest.mark.filterwarnings("error")
def test_nanosecond_dates_may_span_centuries(kind):
    time = (np.datetime64("1700-01-01") + 1500 * np.arange(120)).astype("datetime64[ns]")
    kept = np.delete(np.arange(120), [100, 101])
    result = decompose(YEARLY[kept], time=kind(time[kept]), resample=True)
    assert_array_equal(np.asarray(result.time).astype("datetime64[ns]"), time)
    days = {"d": 1, "yr": 365.25}[result.time_unit]
    assert_allclose(result.mean_periods[0] * days, 12 * 1500, rtol=0.01)


def test_the_masks_of_a_list_of_variables_are_gaps(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 120)
        variables = [file.createVariable(name, "f8", "time", fill_value=-5.0) for name in "ab"]
        for variable in variables:
            variable[:] = np.ma.masked_where(T == 50, YEARLY)
        for result in decompose(variables, fill="predict"):
            assert result.repaired_runs == ((50, 51),)
            assert_allclose(result.rows.sum(0), YEARLY, atol=1e-3)


def test_columns_may_be_named_by_integers():
    results = decompose(pd.DataFrame(STATIONS[:, :3], MONTHS, [2019, 0, 7]))
    assert [results[2019].name, results[7].name, results[0].name, results.named(0).name] == [2019, 7, 2019, 0]
    assert list(results.to_frame().columns.levels[0]) == [2019, 0, 7]
    with pytest.raises(IndexError):
        results[5]


def test_records_of_different_lengths_are_decomposed_each_alone():
    records, times = [YEARLY, list(YEARLY[:90]), pd.Series(YEARLY[:100], name="c")], [T, 2 * T[:90], 3 * T[:100]]
    results = decompose(records, time=times, max_imfs=1)
    assert_allclose([result.mean_periods[0] for result in results], [12, 24, 36], rtol=0.01)
    for result, again, record in zip(results, decompose(records, replay=results), records, strict=True):
        assert_array_equal(result.rows, decompose(record, max_imfs=1).rows)
        assert_allclose(again.rows, result.rows, atol=1e-12)
    assert results["c"].rows.shape == (2, 100)
    with pytest.raises(ValueError, match="leave out joint"):
        decompose(records, joint=True)
    with pytest.raises(ValueError, match="time has 2 items for 3"):
        decompose(records, time=times[:2])
    with pytest.raises(ValueError, match=r"in record 1 \(from 0\)"):
        decompose([YEARLY, [1, np.nan, 2]])


@pytest.mark.parametrize("jitter", [0, 0.3])
def test_a_guide_is_resampled_with_its_signal(jitter):
    random = np.random.default_rng(0)
    time = np.delete(np.arange(3000) + jitter * random.uniform(-1, 1, 3000), [700, 701, 1900])

    def sweep(time):
        return np.cos(2 * np.pi * (0.02 * time + 1e-5 * time**2))

    result = decompose(sweep(time) + np.sin(time / 40), time=time, guide=0.02 + 2e-5 * time, resample=True)
    assert np.std(result.imfs[0] - sweep(result.time)) < 0.02


def test_the_middles_of_a_models_months_are_even():
    edges = xr.date_range("1850", periods=121, freq="MS", calendar="noleap", use_cftime=True).values
    middles = np.delete(edges[:-1] + np.diff(edges) / 2, 40)
    result = decompose(np.delete(YEARLY, 40), time=middles, resample=True)
    assert_array_equal(np.delete(result.repaired, 40), False)
    assert_allclose(np.delete(result.rows.sum(0), 40), np.delete(YEARLY, 40), atol=1e-12)
    assert [date.month for date in result.time] == [*range(1, 13)] * 10
