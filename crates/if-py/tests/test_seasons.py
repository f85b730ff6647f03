"""Known periods, and logarithms."""

import pickle
from datetime import timedelta

import cftime
import netCDF4
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import iterfilt
from iterfilt import decompose

HOURS = np.arange(24 * 7 * 9)
DAY = np.where((HOURS % 24 >= 8) & (HOURS % 24 < 17), 1.0, -0.6)
WEEK = np.where(HOURS % 168 >= 120, -1.0, 0.4) * (1 + DAY)
WEEK -= np.tile(WEEK.reshape(-1, 24).mean(axis=0), len(HOURS) // 24)
RAMP = 5 + HOURS / 500


def error(found, known):
    return np.linalg.norm(found - known) / np.linalg.norm(known)


def noisy(x, size=0.2, seed=0):
    return x + size * np.random.default_rng(seed).standard_normal(np.shape(x))


def test_sharp_shapes_come_back_whole_in_the_order_given_and_shared_harmonics_go_to_the_shorter():
    result = decompose(DAY + WEEK + RAMP, seasons=[168, 24])
    assert_allclose(result.rows, [WEEK, DAY, RAMP], atol=1e-7)
    assert result.labels == ["season1", "season2", "trend"]
    assert result.seasons == (168, 24) and list(result.mean_periods) == [168, 24]
    assert "2 season(s), 0 IMF(s)" in repr(result)


def test_periods_need_not_be_whole_and_are_in_the_unit_of_time():
    hours = np.arange(3000) / 2
    tide = np.cos(2 * np.pi * hours / 12.42) + 0.3 * np.sin(6 * np.pi * hours / 12.42)
    sun = 0.5 * np.cos(2 * np.pi * hours / 24) + 0.4 * np.cos(4 * np.pi * hours / 24 + 1)
    assert_allclose(decompose(tide + sun + 3, rate=2, seasons=[12.42, 24]).rows[:2], [tide, sun], atol=1e-7)


def test_the_rest_is_decomposed_as_usual_or_followed():
    tone, sweep = 0.5 * np.sin(HOURS / 17), 0.5 * np.sin(0.02 * HOURS + 2.5e-5 * HOURS**2)
    assert error(decompose(DAY + tone + RAMP, seasons=24).rows[1], tone) < 0.05
    result = decompose(DAY + sweep + RAMP, seasons=24, preset="adaptive")
    assert result.stop_reasons[:2] == ("followed",) * 2 and error(result.rows[1], sweep) < 0.05
    assert error(result.rows[0], DAY) < 0.02


@pytest.mark.parametrize("period", [35, 17, 9.7])
def test_a_tone_between_harmonics_is_no_drift(period):
    tone = 0.5 * np.sin(2 * np.pi * HOURS / period)
    rows = decompose(noisy(DAY + tone + RAMP, 0.02), seasons=24).rows
    assert error(rows[0], DAY) < 0.03 and min(error(row, tone) for row in rows) < 0.1


def test_a_shape_may_drift_and_a_steady_one_takes_little_noise():
    swelling = DAY * (1 + 0.3 * np.sin(HOURS / 200))
    assert error(decompose(noisy(swelling + RAMP, 0.05), seasons=24).rows[0], swelling) < 0.04
    # A mean over the 63 days would be off by 0.025.
    assert np.std(decompose(noisy(DAY + RAMP), seasons=24).rows[0] - DAY) < 0.03


def test_a_year_does_not_hem_in_the_drift_of_a_week():
    days = np.arange(2200)
    week = np.array([1, 1, 1, 1, 0.5, -2, -2.5])[days % 7] * (1 + 0.3 * np.sin(days / 40))
    year = np.cos(2 * np.pi * days / 365.25) + 0.3 * np.sin(4 * np.pi * days / 365.25)
    rows = decompose(noisy(week + year, 0.05), seasons=[7, 365.25]).rows
    assert error(rows[0], week) < 0.03 and error(rows[1], year) < 0.02


def test_words_and_durations_go_by_the_dates():
    x = noisy(DAY + WEEK + RAMP)
    expected = decompose(x, seasons=[24, 168]).rows
    dates = pd.date_range("2024-01-01", periods=len(x), freq="h")
    for periods in (["day", "week"], "1d,168h", [timedelta(1), np.timedelta64(7, "D")], [pd.Timedelta("24h"), 168]):
        assert_array_equal(decompose(pd.Series(x, dates), seasons=periods).rows, expected)
    assert decompose(x, time=dates[0] + (dates - dates[0]) / 2, seasons=["12h", 84]).seasons == (12, 84)
    with pytest.raises(ValueError, match='"day", but the time has no dates'):
        decompose(x, seasons="day")


def test_a_year_is_twelve_months_and_a_models_own_days(tmp_path):
    months = np.arange(50)
    shape = (months % 12 == 11) - 1 / 12
    series = pd.Series(shape, pd.date_range("2001-02-01", periods=50, freq="MS"))
    assert_allclose(decompose(series, seasons="year").rows[0], shape, atol=1e-7)
    days = np.arange(0, 1800, 5)
    dates = cftime.num2date(days, "days since 2000-01-01", "360_day")
    assert decompose(noisy(np.sin(days)), time=dates, seasons="year").seasons == (360,)
    with netCDF4.Dataset(tmp_path / "model.nc", "w") as file:
        file.createDimension("time", len(days))
        time = file.createVariable("time", "f8", "time")
        time[:], time.units, time.calendar = days, "days since 2000-01-01", "360_day"
        file.createVariable("tas", "f8", "time")[:] = noisy(np.sin(days))
    assert decompose(iterfilt.read(tmp_path / "model.nc"), seasons="year").seasons == (360,)


@pytest.mark.parametrize(
    ("periods", "words"),
    [
        ([1.5], "1.5; it must be finite, and at least two samples"),
        ([24, 757], "757; .* record of 1512 samples, which must hold two cycles"),
        ([24, 24.1], "24.1; it must be apart from the others"),
        ([-3], "must be a period above 0"),
        ([np.nan], "must be a period above 0"),
        ("fortnite", "must be a period above 0"),
    ],
)
def test_bad_periods_are_refused(periods, words):
    with pytest.raises(ValueError, match=words):
        decompose(DAY, seasons=periods)


def test_fields_and_streams_have_none():
    with pytest.raises(ValueError, match="left out for a field"):
        iterfilt.decompose_field(noisy(np.zeros((30, 30))), seasons=4)
    for keywords in ({"seasons": 24}, {"replay": decompose(DAY, seasons=24)}):
        with pytest.raises(ValueError, match="left out for a stream"):
            iterfilt.Stream(DAY, **keywords)


@pytest.mark.parametrize("fill", ["linear", "predict"])
def test_a_season_goes_on_through_a_gap_however_that_is_filled(fill):
    x = noisy(DAY + WEEK + RAMP)
    x[500:800] = np.nan
    result = decompose(x, seasons=[24, 168], fill=fill)
    assert error(result.rows[0, 500:800], DAY[500:800]) < 0.06 and error(result.rows[1, 500:800], WEEK[500:800]) < 0.12
    assert_allclose(decompose(x, replay=pickle.loads(pickle.dumps(result))).rows, result.rows, atol=1e-10)


def test_a_replay_is_linear_in_its_seasons_and_joint_channels_share_them():
    first, second = noisy(DAY * (1 + HOURS / 2000)), noisy(WEEK, seed=1)
    results = decompose([first, second], seasons=[24, 168], joint=True)
    assert error(results[0].rows[0], DAY * (1 + HOURS / 2000)) < 0.06 and error(results[1].rows[1], WEEK) < 0.12
    both = decompose(first - 3 * second, replay=results[0])
    assert_allclose(both.rows[:2], results[0].rows[:2] - 3 * results[1].rows[:2], atol=1e-9)


def test_errors_have_the_size_of_the_scatter_and_noise_is_no_season():
    results = [decompose(noisy(DAY + WEEK + RAMP, seed=seed), seasons=[24, 168]) for seed in range(12)]
    misses = np.array([result.rows[:2] - [DAY, WEEK] for result in results])
    errors = np.array([result.standard_errors()[:2] for result in results])
    assert_allclose(np.sqrt((errors**2).mean(axis=(0, 2)) / (misses**2).mean(axis=(0, 2))), 1, atol=0.25)
    assert max(result.p_values[:2].max() for result in results) < 1e-3
    chances = [decompose(noisy(RAMP, seed=seed), seasons=24).p_values[0] for seed in range(40)]
    assert np.mean(np.array(chances) < 0.05) <= 0.1


def test_the_logarithm_is_decomposed_and_says_so():
    x = np.exp(0.3 * DAY + RAMP)
    result = decompose(x, seasons=24, log=True)
    assert_allclose(result.rows, [0.3 * DAY, RAMP], atol=1e-7)
    assert result.log and "logarithm" in repr(result) and list(result.to_frame()) == ["log_season1", "log_trend"]
    assert_allclose(decompose(x, replay=result, fill="linear").rows, result.rows, atol=1e-9)
    x[7] = 0
    with pytest.raises(ValueError, match=r"index 7 \(from 0\): the value is 0.0, which has no logarithm"):
        decompose(x, log=True)
    assert decompose(x, log=True, missing=0, fill="linear").sum()[7] == pytest.approx(np.log(x[6] * x[8]) / 2)
