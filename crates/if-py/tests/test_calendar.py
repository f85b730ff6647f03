"""Seasons that go by the dates, and seasons of which a part is never measured."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import iterfilt
from iterfilt import decompose, decompose_along

DAYS = pd.date_range("2019-01-17", "2023-11-09")


def error(found, truth):
    return np.std(found - truth) / np.std(truth)


def noisy(season, index):
    return pd.Series(np.random.default_rng(0).normal(20 + season + np.linspace(0, 3, len(index)), 0.1), index)


@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        DAYS[::-1],
        DAYS + pd.Timedelta("18h"),
        DAYS.tz_localize("Asia/Tokyo"),
        pd.date_range("2021", "2022", freq="6h"),
    ],
)
def test_a_month_goes_by_its_days(index):
    season = 5.0 * (index.day == 1) + 2.0 * (index.day == 25)
    assert error(decompose(noisy(season, index), seasons="month").rows[0], season) < 0.04


def test_a_file_goes_by_the_dates_that_it_has_written(tmp_path):
    season = 5.0 * (DAYS.day == 1)
    noisy(season, DAYS.tz_localize("Asia/Tokyo").rename("date")).rename("calls").to_csv(tmp_path / "calls.csv")
    command = [sys.executable, "-m", "iterfilt", "decompose", "calls.csv", "--seasons", "month", "-o", "rows.npy"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert error(np.load(tmp_path / "rows.npy")[0], season) < 0.04


def test_a_year_goes_by_its_days_beside_a_week_and_replays():
    week, year = np.cos(DAYS.dayofweek), 6.0 * ((DAYS.month == 12) & (DAYS.day == 25)) + np.cos(DAYS.month / 1.91)
    signal = noisy(week + year, DAYS)
    result = decompose(signal, seasons=["week", "year"])
    assert error(result.rows[0], week) < 0.03 and error(result.rows[1], year) < 0.08
    for replay in (result.report(), pickle.loads(pickle.dumps(result))):
        assert_allclose(decompose(signal, replay=replay).rows, result.rows, atol=1e-9)
    cells = decompose_along(np.c_[signal, signal], axis=0, time=DAYS, seasons=["week", "year"])
    assert_allclose(cells[:2, :, 1], result.rows[:2], atol=1e-9)


@pytest.mark.parametrize(("start", "end", "word"), [("2021", "2022-12-31", "year"), ("2021-02", "2021-03-31", "month")])
def test_two_cycles_of_the_calendar_are_enough(start, end, word):
    index = pd.date_range(start, end)
    season = np.sin(2 * np.pi * (index.dayofyear / 365 if word == "year" else index.day / 31))
    assert error(decompose(noisy(season, index), seasons=word).rows[0], season) < 0.15


def test_a_models_year_has_twelve_of_its_months(tmp_path):
    xarray = pytest.importorskip("xarray")
    time = ("time", np.arange(120) + 0.5, {"units": "months since 1960-01-01", "calendar": "360_day"})
    xarray.Dataset({"x": ("time", np.arange(120.0) % 12)}, {"time": time}).to_netcdf(tmp_path / "x.nc")
    assert decompose(iterfilt.read(tmp_path / "x.nc"), seasons="year").seasons == (12,)


def test_a_part_of_the_year_that_is_never_measured_stays_plausible_and_is_doubted():
    t = np.arange(312)
    season, is_frozen = np.sin(2 * np.pi * t / 52), t % 52 < 18
    signal = np.where(is_frozen, np.nan, np.random.default_rng(0).normal(season, 0.15))
    result = decompose(signal, seasons=[52], fill="predict")
    errors = result.standard_errors()[0]
    assert np.abs(result.rows[0]).max() < 1.5 and np.mean(np.abs(result.rows[0] - season) < 2 * errors) > 0.95
    assert errors[t % 52 == 9].min() > 2.5 * errors[t % 52 == 35].max()


@pytest.mark.filterwarnings("ignore::iterfilt.IterfiltWarning")
@pytest.mark.parametrize("seed", range(40))
def test_no_components_cancel_at_many_times_the_signals_size(seed):
    random = np.random.default_rng(seed)
    period, cycles = random.choice([7, 12, 24, 52.18, 168]), random.uniform(2.5, 12)
    t = np.arange(max(int(period * cycles), 60))
    signal = np.cos(2 * np.pi * t / period) ** random.integers(1, 6) + random.normal(0, random.choice([0, 0.2]), len(t))
    signal += np.cos(t * random.uniform(0.1, 1) * (1 + random.choice([0, 1]) * t / len(t))) + t / len(t)
    is_closed = (t / period + random.random()) % 1 < random.uniform(0.1, 0.5)
    is_missing = [is_closed, is_closed & (t > period), is_closed & (random.random(len(t)) < 0.9)][seed % 3]
    repairs = [{"fill": "predict"}, {"fill": "linear"}, {"fill": "predict", "despike": True, "jumps": True}]
    methods = [{"preset": name} for name in ("default", "fixed", "adaptive", "paper")] + [{"waveforms": True}]
    for method in methods:
        for seasons in (None, [period]):
            found = [
                decompose(np.where(is_missing, np.nan, signal), seasons=seasons, **method, **own) for own in repairs
            ]
            found.append(decompose(signal[~is_missing], time=t[~is_missing], seasons=seasons, **method))
            assert max(np.ptp(own.rows, axis=1).max() for own in found) < 2.5 * np.ptp(signal), (method, seasons)


def test_a_season_is_not_called_a_tracked_sweep():
    assert "tracked" not in str(iterfilt.decompose(np.sin(2 * np.pi * np.arange(120) / 12), seasons=[12]))


def test_a_record_from_a_file_has_its_months_by_the_dates(tmp_path):
    days = pd.date_range("2019-01-01", periods=1500)
    season = (days.day == 1) - np.mean(days.day == 1)
    noise = np.random.default_rng(0).normal(0, 0.02, len(days))
    pd.DataFrame({"date": days, "x": season + noise}).to_csv(tmp_path / "a.csv", index=False)
    result = iterfilt.decompose(iterfilt.read(tmp_path / "a.csv"), seasons=["month"])
    assert result.time_unit == "d" and np.std(result.rows[0] - season) < 0.1 * season.std()
