"""Gaps, uneven time, spikes, jumps, and the same rows for every record."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from iterfilt import IterfiltWarning, decompose

pytestmark = pytest.mark.filterwarnings("error::iterfilt.IterfiltWarning")


@pytest.mark.parametrize("size", [1, 1e280, 1e-280])
@pytest.mark.parametrize("gap", [slice(0, 50), slice(700, 900), slice(1950, None), slice(None, None, 3)])
def test_prediction_carries_tones_through_a_gap(signal, gap, size):
    holed = size * signal
    holed[gap] = np.nan
    result = decompose(holed, fill="predict")
    assert_allclose(result.sum() / size, signal, atol=0.01)
    assert_array_equal(result.repaired, np.isnan(holed))


def test_any_gaps_in_any_signal_are_filled_within_bounds():
    random = np.random.default_rng(0)
    for n in [*range(2, 60), 1500, 5000]:
        for x in (np.ones(n), random.normal(size=n), np.exp(np.linspace(0, 30, n)), (-1.0) ** np.arange(n)):
            is_missing = (
                random.random(n) < random.random() if n % 2 else np.abs(np.arange(n) / n - random.random()) < 0.4
            )
            is_missing[random.integers(n)] = False
            filled = decompose(np.where(is_missing, np.nan, x), fill="predict", despike=True, jumps=True).sum()
            assert np.abs(filled).max() < 10 * np.abs(x).max()


def test_absent_rows_keep_the_daily_cycle():
    index = pd.date_range("2024-03-01", periods=2000, freq="h", tz="Europe/Paris", name="when")
    series = pd.Series(np.cos(2 * np.pi * np.arange(2000) / 24), index)
    is_kept = np.random.default_rng(0).random(2000) > 0.2
    is_kept[[0, -1]] = True
    assert_allclose(decompose(series[is_kept]).imfs[0], series[is_kept], atol=1e-3)
    result = decompose(series[is_kept], resample=True)
    assert_allclose(result.mean_periods[0], 24, rtol=1e-3)
    assert result.to_frame().index.equals(index) and (result.repaired == ~is_kept).all()


def test_months_repeats_and_a_grid_that_is_too_large():
    months = pd.date_range("2000", periods=60, freq="ME")
    assert decompose(pd.Series(np.arange(60.0), months).drop(months[[7, 30]]), resample=True).time.equals(months)
    with pytest.warns(IterfiltWarning, match="averaged"):
        assert_allclose(decompose([1, 2, 4, 5], time=[0, 1, 1, 2], resample=True).sum(), [1, 3, 5])
    with pytest.raises(ValueError, match="index 48 .* too sparse"):
        decompose(np.ones(50), time=[*range(48), 1e12, 1e12 + 1], resample=True)
    with pytest.raises(ValueError, match="give time="):
        decompose(np.ones(50), resample=True)


def test_time_gives_periods_their_unit_and_an_index_does_not(signal):
    stamps = pd.date_range("2024", periods=len(signal), freq="2ms")
    assert_allclose(decompose(signal, time=stamps).mean_periods, [1 / 40, 1 / 5], rtol=1e-3)
    assert_allclose(decompose(signal, time=np.arange(len(signal)) * 2).mean_periods, [25, 200], rtol=1e-3)
    assert_allclose(decompose(pd.Series(signal, stamps)).mean_periods, [12.5, 100], rtol=1e-3)


def test_spikes_and_jumps_are_repaired_and_replayed(signal, tones):
    dirty, step = signal.copy(), 3.0 * (np.arange(2000) >= 1234)
    dirty[[0, 400, 401, 1500]] += [9, -7, -8, 6]
    result = pickle.loads(pickle.dumps(decompose(dirty + step, despike=True, jumps=True)))
    assert np.flatnonzero(result.repaired).tolist() == [0, 400, 401, 1500]
    assert_allclose(result.jumps, [(1234, 3)], rtol=1e-4)
    assert_allclose(result.rows, tones + np.outer([0, 0, 1], step), atol=0.01)
    assert_array_equal(decompose(dirty + step, replay=result).rows, result.rows)
    assert len(result.plot().axes[0].collections) == 1


def test_interpolation_does_not_smear_spikes_and_jumps():
    t = np.arange(2000) + np.random.default_rng(0).uniform(-0.2, 0.2, 2000)
    x = np.cos(t / 5) + 3 * (t > 1200.5) + 9 * (np.arange(2000) == 300)
    result = decompose(x, time=t, resample=True, despike=True, jumps=True)
    assert_allclose(result.rows, [np.cos(result.time / 5), 3 * (result.time > 1200.5)], atol=0.05)


def test_a_given_jump_may_lie_in_a_gap(signal):
    holed = signal + 2.0 * (np.arange(2000) >= 1000)
    holed[980:1030] = np.nan
    assert_allclose(decompose(holed, fill="predict", jumps=[1000]).jumps, [(1000, 2)], rtol=0.01)
    with pytest.raises(ValueError, match="both sides"):
        decompose(signal, jumps=[2000])


def test_what_is_the_signals_nature_is_left_alone(signal):
    random, k = np.random.default_rng(0), np.arange(6000)
    beats = np.cumsum(random.uniform(80, 130, 60))[:, np.newaxis]
    waves = [(0, 1.2, 1), (-3, 1.2, -0.15), (3, 1.2, -0.25), (30, 7, 0.3)]
    ecg = sum(size * np.exp(-0.5 * ((k - beats - at) / width) ** 2).sum(axis=0) for at, width, size in waves)
    noise = random.normal(size=6000)
    for x in (
        signal,
        noise,
        np.cumsum(noise),
        ecg + 0.01 * noise,
        k % 150 == 0,
        np.round(0.2 * noise),
        np.sign(np.sin(k / 40)),
    ):
        assert not decompose(x, despike=True).repaired.any()
    assert not any(decompose(x, jumps=True).jumps for x in (signal, noise, np.cumsum(noise), ecg + 0.01 * noise))


@pytest.mark.parametrize("count", [1, 2, 9])
@pytest.mark.parametrize("preset", ["default", "adaptive"])
def test_exactly_so_many_imfs(signal, tones, count, preset):
    for x in (signal, tones[2], tones[2] ** 2, signal[:9]):
        result = decompose(x, imfs=count, preset=preset)
        assert len(result.imfs) == count and np.abs(result.imfs).max(axis=1).min() > 0
        assert_allclose(result.sum(), x, atol=1e-12)
        assert_array_equal(decompose(x, replay=result).rows, result.rows)
    keeps_strongest = preset == "adaptive" and count == 1
    assert_allclose(decompose(signal, imfs=count, preset=preset).imfs[0], tones[int(keeps_strongest)], atol=0.02)


def test_bands_cut_where_they_are_told(signal, tones):
    result = decompose(signal, bands=[2, 100, 15], rate=500)
    assert_allclose(result.rows[:, 200:-200], np.array([0 * signal, *tones])[:, 200:-200], atol=0.01)
    assert_allclose(decompose(tones[0], band_periods=12.5).amplitudes, 0.5, atol=0.005)
    assert_allclose([decompose(tones[0], bands=[cut], rate=500).amplitudes[0] for cut in (32, 53)], [1, 0], atol=0.02)
    assert_array_equal(decompose(signal, replay=result).rows, result.rows)
    with pytest.raises(ValueError, match="under 250"):
        decompose(signal, bands=[300], rate=500)
    with pytest.raises(ValueError, match="no IMF has a mean period"):
        result.sum(periods=(7, 8))


def irregular_ecg(random):
    """A minute at 100 Hz, and the sample of each R wave."""
    time, beats = np.arange(6000) / 100, np.cumsum(random.uniform(0.45, 1.4, 60))
    waves = [(1, 0, 0.007), (0.12, -0.17, 0.025), (-0.12, -0.03, 0.01), (-0.22, 0.03, 0.01), (0.3, 0.26, 0.05)]
    ecg = 0.1 * np.sin(1.4 * time) + 0.01 * random.standard_normal(6000)
    for height, delay, width in waves:
        ecg += height * np.exp(-0.5 * ((time[:, None] - beats - delay) / width) ** 2).sum(1)
    return ecg, np.round(100 * beats[beats < 59]).astype(int)


@pytest.mark.parametrize("seed", range(4))
def test_despiking_spares_an_irregular_heartbeat_and_not_its_glitches(seed):
    ecg, beats = irregular_ecg(np.random.default_rng(seed))
    glitches = (beats[[10, 30, 45]] + beats[[11, 31, 46]]) // 2
    ecg[glitches] += [1, -1.5, 3]
    result = decompose(ecg, despike=True)
    assert np.flatnonzero(result.repaired).tolist() == glitches.tolist()
    assert_allclose(decompose(ecg, replay=result).rows, result.rows, atol=1e-12)
    # As an earlier release stored it.
    del result.repairs["spare_recurring"]
    assert decompose(ecg, replay=result).repaired[beats].mean() > 0.5


def test_a_stuck_reading_is_a_glitch_however_often_it_comes():
    random = np.random.default_rng(1)
    clean = np.sin(np.arange(4000) / 5) + 0.03 * random.standard_normal(4000)
    dirty = clean.copy()
    for start in random.choice(np.arange(50, 3950, 70), 15, replace=False):
        dirty[start : start + 2] = -8
    assert_allclose(decompose(dirty, despike=True).rows.sum(0), clean, atol=0.2)
