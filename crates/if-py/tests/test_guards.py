"""Every way in has the same checks: a result is right, or it is refused."""

import pickle
import warnings

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import iterfilt
from iterfilt import IterfiltWarning, Stream, decompose, decompose_along

HOURS = pd.date_range("2024-01-01", periods=600, freq="h")


def fast(t):
    return np.sin(2 * np.pi * t / 11)


def slow(t):
    return 2 * np.cos(2 * np.pi * t / 57)


def both(t):
    return fast(t) + slow(t)


def uneven_times(kind, random):
    t = np.arange(float(random.integers(500, 900)))
    kinds = {
        "absent": t[random.random(len(t)) > 0.25],
        "jitter": t + random.uniform(-0.45, 0.45, len(t)),
        "slight": t + random.uniform(-0.12, 0.12, len(t)),
        "random": np.cumsum(random.exponential(1, len(t))),
        "two rates": np.r_[t[:300], 300 + 1.5 * t[:300]],
        "repeated": np.r_[t, t[100:140]],
    }
    return kinds[kind]


@pytest.mark.parametrize("kind", ["absent", "jitter", "slight", "random", "two rates", "repeated"])
def test_uneven_rows_come_back_at_their_own_times_in_their_own_order(kind):
    random = np.random.default_rng(len(kind))
    for order in (np.sort, random.permutation, lambda t: np.sort(t)[::-1]):
        t = order(uneven_times(kind, random))
        result = decompose(both(t), time=t)
        assert_allclose(result.rows.sum(0), both(t), rtol=0, atol=1e-12)
        assert np.std(result.imfs[0] - fast(t)) < 0.005 and np.std(result.imfs[1] - slow(t)) < 0.005
        assert_allclose(result.mean_periods[:2], [11, 57], rtol=0.01)
        amplitude, frequency = result.instantaneous()
        assert_allclose(np.median(amplitude[:2], axis=1), [1, 2], rtol=0.01)
        assert_allclose(np.median(frequency[0]), 1 / 11, rtol=0.01)
        assert np.std(amplitude[1] * np.cos(result.phases()[1]) - slow(t)) < 0.01
        assert result.standard_errors().shape == result.rows.shape and result.sum_errors().shape == t.shape
        assert np.std(result.denoised() - both(t)) < 0.005
        assert_allclose(decompose(both(t), time=t, replay=result.report()).rows, result.rows, atol=1e-9)


def test_stamps_that_are_late_do_not_move_samples_that_were_not():
    k = np.arange(700.0)
    for width in (0.1, 0.4):
        result = decompose(both(k), time=k + np.random.default_rng(0).uniform(-width, width, 700))
        assert_array_equal(result.rows, decompose(both(k)).rows)


def test_a_spike_a_jump_and_a_gap_at_uneven_times():
    random = np.random.default_rng(3)
    t = random.permutation(uneven_times("jitter", random))
    step, spike = 9.0 * (t > 250.5), 400.0 * (np.arange(len(t)) == 17)
    x = np.where(np.arange(len(t)) == 40, np.nan, both(t) + step + spike)
    with pytest.warns(IterfiltWarning, match="index 17 .* lone spike"):
        result = decompose(x, time=t, jumps=True, fill="predict")
    assert_allclose(result.rows[:2], [spike, fast(t)], atol=0.15)
    assert_allclose(result.trend, step, atol=0.15)
    assert np.flatnonzero(result.repaired).tolist() == [40] and np.flatnonzero(result.rows[0]).tolist() == [17]
    assert_allclose(result.denoised(), both(t) + step + spike, atol=0.15)
    channel = result.report()["channels"][0]
    assert channel["lone_spikes"] == [17] and channel["filled"] == [{"start": 40, "count": 1}]
    assert len(result.plot().axes) == len(result.rows) + 1 and result.plot_imfogram()


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York", "Australia/Sydney"])
@pytest.mark.parametrize("step", ["h", "10min", "D"])
def test_a_local_clock_is_even_through_its_changes(zone, step):
    count = {"h": 9000, "10min": 9000, "D": 500}[step]
    local = pd.date_range("2023-03-01", periods=count, freq=step, tz=zone)
    x, kept = both(np.arange(count)), np.delete(np.arange(count), [100, 101])
    for index in (local, local.tz_localize(None)):
        with (
            pytest.warns(IterfiltWarning, match="local clock")
            if index.tz is None and step != "D"
            else warnings.catch_warnings(action="error")
        ):
            result = decompose(pd.Series(x, index).iloc[kept])
        assert_allclose(result.imfs[0], fast(kept), atol=1e-3)


def test_working_days_are_even_and_a_holiday_is_absent():
    days = pd.bdate_range("2021-01-06", periods=500)
    week = pd.Series(np.array([2.0, -1, 0.5, -3, 1.5])[days.day_of_week], days)
    for own in (week, week.drop(days[[77, 200, 201]])):
        assert_allclose(decompose(own + 50, seasons=["week"]).rows[0], own, atol=1e-3)


@pytest.mark.parametrize(
    ("row", "typed", "words"),
    [(300, "2042-01-13 12:00", "mistyped"), (300, "2024-01-14 12:00", "mistyped"), (0, "2023-12-01", "mistyped")],
)
def test_a_mistyped_date_is_refused_with_its_place(row, typed, words):
    index = HOURS.delete(row).insert(row, pd.Timestamp(typed))
    for resample in (False, True):
        with pytest.raises(ValueError, match=f"index {row} .*{words}"):
            decompose(pd.Series(both(np.arange(600)), index), resample=resample)


def test_times_that_cannot_be_believed_are_refused_and_can_be_overruled():
    k = np.arange(600)
    sparse, twice = k + 5000 * (k // 200), k - 3 * (k > 400)
    for t, words, remedy in [
        (sparse, "index (200|400) .*too sparse", {"time": "none"}),
        (twice, "index 401", {"rate": 1}),
    ]:
        series = pd.Series(both(k), HOURS[0] + pd.to_timedelta(t, "h"))
        with pytest.raises(ValueError, match=f"{words}.*{next(iter(remedy))}="):
            decompose(series)
        assert_allclose(decompose(series, **remedy).imfs[0], fast(k), atol=1e-3)
    with pytest.raises(ValueError, match="take turns"):
        decompose(both(k // 2) + 9 * (k % 2), time=k // 2)
    with pytest.raises(ValueError, match="index 5 .*NaN"):
        decompose(pd.Series(both(k), HOURS.where(k != 5)))


def test_an_index_of_text_is_time_and_one_of_picked_rows_is_not():
    kept = np.delete(np.arange(600), range(200, 205))
    assert_allclose(decompose(pd.Series(both(kept), HOURS[kept].astype(str))).imfs[0], fast(kept), atol=1e-3)
    picked = np.cumsum(np.random.default_rng(0).integers(2, 6, 600))
    assert_array_equal(decompose(pd.Series(both(np.arange(600)), picked)).rows, decompose(both(np.arange(600))).rows)


def test_each_series_of_a_long_table_is_checked_as_one_alone():
    k, kept = np.arange(600), np.random.default_rng(0).permutation(600)[:500]
    table = pd.concat(
        [
            pd.DataFrame({"id": "shuffled", "time": HOURS[kept], "x": both(kept)}),
            pd.DataFrame({"id": "marked", "time": HOURS, "x": np.where(k == 9, -9999, both(k))}),
        ]
    )
    with pytest.warns(IterfiltWarning, match="'marked': .*looks like a marker"):
        found = decompose(table, by="id")
    assert_allclose(found["shuffled"].imfs[0], fast(kept), atol=1e-3)
    turns = pd.DataFrame({"id": ["a", "b"] * 200 + ["a"] * 400, "x": 0.0})
    turns.loc[turns.id == "a", "x"] = both(k)
    assert_allclose(decompose(turns, by="id")["a"].imfs[0], fast(k), atol=1e-3)


def test_a_replay_looks_each_series_up_once(monkeypatch):
    table = pd.DataFrame({"id": np.repeat(range(30), 40), "x": both(np.arange(1200))})
    first = decompose(table, by="id")
    monkeypatch.delattr(iterfilt.Decompositions, "named")
    assert_array_equal(
        decompose(table[::-1].sort_values("id", kind="stable")[::-1], by="id", replay=first)[0].rows, first[29].rows
    )


def test_a_cube_believes_its_time_and_has_its_bands_in_its_unit():
    months, kept = pd.date_range("2000", periods=360, freq="MS"), np.random.default_rng(1).permutation(360)[:330]
    yearly, slower = np.sin(2 * np.pi * kept / 12), np.sin(2 * np.pi * kept / 84)
    cube = xr.DataArray(np.outer(yearly + slower, [1, 2]), {"time": months[kept]}, ("time", "place"))
    for given in (cube, cube.chunk(time=100, place=1)):
        assert_allclose(decompose_along(given, band_periods=3)[0], np.outer(yearly, [1, 2]), atol=0.02)
    assert_allclose(decompose(cube[:, 0], band_periods=3).imfs[0], yearly, atol=0.01)
    assert_allclose(decompose_along(cube, seasons=["year"])[0, :, 0], yearly, atol=0.02)
    with pytest.raises(ValueError, match="earlier row"):
        decompose_along(cube[[*range(330), 5]], imfs=1)


@pytest.mark.parametrize("keywords", [{}, {"preset": "paper", "boundary": "reflect"}])
def test_chunks_do_not_matter(keywords):
    x = both(np.arange(6000)) + np.arange(6000) ** 2 / 1e6
    masked = np.ma.masked_array(x, (np.arange(6000) // 500 == 5) | (np.arange(6000) == 3))
    for given, fill in [(x, None), (masked, "predict"), (masked.filled(np.nan), "linear")]:
        whole = decompose_along(given, band_periods=[25], fill=fill, **keywords)
        lazy = decompose_along(da.from_array(given, 500), band_periods=[25], fill=fill, **keywords)
        assert np.abs(lazy.compute() - whole).max() < 1e-6 * np.ptp(x)
    with pytest.raises(ValueError, match="missing"):
        decompose_along(
            da.from_array(np.ma.masked_array(x, np.arange(6000) > 2000), 500), band_periods=[25], **keywords
        ).compute()


@pytest.mark.filterwarnings("ignore:.*lone spike")
def test_a_lone_spike_has_its_own_imf_or_joins_the_fastest():
    k = np.arange(600)
    spike = 300.0 * (k == 250) - 90.0 * np.isin(k, [400, 401])
    x, result = both(k) + spike, decompose(both(k) + spike)
    assert result.stop_reasons[0] == "spike" and (result.masks[0], result.steps[0]) == (0, 0)
    assert_allclose(result.imfs, [spike, fast(k), slow(k)], atol=0.005)
    assert_allclose(result.sum(periods=(5, 20)), fast(k), atol=0.005)
    assert_allclose(result.period_bands[1:], decompose(both(k)).period_bands, rtol=0.01)
    assert result.p_values[0] == 0 and np.flatnonzero(result.standard_errors()[0]).tolist() == [250, 400, 401]
    for fixed in ({"imfs": 2}, {"max_imfs": 2}, {"band_periods": [25, 200]}):
        assert_allclose(decompose(x, **fixed).imfs, [spike + fast(k), slow(k)], atol=0.02)
    assert_allclose(decompose_along(np.c_[x, both(k)], axis=0, imfs=2)[0].T, [spike + fast(k), fast(k)], atol=0.005)
    assert_allclose(decompose(x, seasons=[11]).rows[:2], [fast(k), spike], atol=0.02)
    assert_allclose(decompose([both(k), x], joint=True)[0].imfs, [0 * k, fast(k), slow(k)], atol=0.005)
    for keywords in ({"preset": "paper"}, {"lone_spikes": "filtered"}):
        assert np.count_nonzero(decompose(x, **keywords).imfs[0]) > 100
    for keywords in ({"replay": result}, {"replay": result.report()}, {"masks": result.masks, "steps": result.steps}):
        assert_allclose(decompose(x, **keywords).rows, result.rows, atol=1e-9)
        assert_allclose(decompose(both(k), **keywords).imfs, [0 * k, fast(k), slow(k)], atol=0.005)
        assert_allclose(decompose_along(x, **keywords), result.rows, atol=1e-9)


def test_a_loud_burst_has_no_lone_spikes():
    for seed in range(20):
        loudness = 1 + 300 * np.exp(-(((np.arange(6000) - 3000) / 60) ** 2))
        assert not decompose(loudness * np.random.default_rng(seed).normal(size=6000), imfs=1).lone_spikes


@pytest.mark.parametrize("marker", [-9999, -99.9, 999.9, 65535, -32768, 1e20, 0, -1, -200, 6999])
def test_markers_are_refused(marker):
    x = 20 + both(np.arange(600))
    x[[30, 200, 201, 202, 203, 204, 470]] = marker
    with pytest.raises(ValueError, match="index 30 .*7 in all"):
        decompose(x)
    assert_allclose(decompose(x, missing=marker, fill="predict").imfs[0], fast(np.arange(600)), atol=1e-3)


@pytest.mark.filterwarnings("ignore:.*lone spike")
def test_a_level_that_was_measured_is_no_marker():
    random = np.random.default_rng(0)
    for low in np.repeat([0, -5, -2.48, -32768], 10):
        is_high = np.arange(1200) / random.uniform(10, 300) % 1 < random.uniform(0.3, 0.95)
        decompose(np.where(is_high, np.round(random.normal(5, 0.05, 1200), 2), low), imfs=1)
    for _ in range(40):
        decompose(random.integers(-128, 128, 12), imfs=1)
        decompose(np.repeat(random.random(40) < 0.9, 20) * np.round(random.normal(1500, 20, 800)), imfs=1)
    decompose(np.r_[random.integers(0, 600, 200), 999], imfs=1)


def test_a_replay_goes_by_names_keeps_its_periods_and_brings_its_repairs():
    k = np.arange(600)
    frame = pd.DataFrame({"a": both(k), "b": both(k / 2.7)}, HOURS)
    first = decompose(frame)
    for replay in (first, first.report()):
        assert_array_equal(decompose(frame[["b", "a"]], replay=replay)["a"].rows, first["a"].rows)
        with pytest.raises(ValueError, match='none for "c"'):
            decompose(frame.rename(columns={"b": "c"}), replay=replay)
    finer = pd.Series(both(np.arange(3600) / 6), pd.date_range("2025", periods=3600, freq="10min"))
    assert_allclose(decompose(finer, replay=first["a"]).imfs[0], fast(np.arange(3600) / 6), atol=0.005)
    assert_allclose(decompose_along(finer.to_xarray(), replay=first["a"])[0], fast(np.arange(3600) / 6), atol=0.005)
    assert decompose(finer, replay=decompose(frame.a, masks=[30], steps=2)).masks == (30,)
    with pytest.raises(ValueError, match="seasons or frequency tracks"):
        decompose(finer[:600], replay=decompose(frame.a, seasons=[11]))

    dirty = np.exp(both(k)) * np.where(k == 100, 3, 1)
    cleaned = decompose(dirty, despike=True, log=True)
    again = decompose(np.where(k == 300, np.nan, dirty), replay=cleaned, fill="predict")
    assert_allclose(again.rows, cleaned.rows, atol=1e-3)


def test_a_stream_takes_the_repairs_of_a_replay_or_refuses_them():
    k = np.arange(900)
    x = np.where(k == 700, -9999, np.exp(both(k)))
    earlier = decompose(x[:600], log=True, missing=-9999, fill="predict")
    stream = pickle.loads(pickle.dumps(Stream(x[:600], replay=earlier)))
    assert_allclose(stream.push(x[600:]).sum(0), both(k[600:]), atol=1e-3)
    with pytest.raises(ValueError, match="made with despike"):
        Stream(replay=decompose(x[:600], despike=True))


@pytest.mark.parametrize("lookahead", [0, 7])
def test_a_stream_refuses_markers_holds_spikes_and_believes_dates(lookahead):
    k = np.delete(np.arange(600), [90, 350, 351, 352, 500])
    spike = 300.0 * (k == 420)
    series = pd.Series(both(k) + spike, HOURS[k])
    stream, whole = Stream(series[:300], lookahead), Stream(series[:300], lookahead)
    for block, words in [
        (series[300:310].clip(upper=-9999), "marker"),
        (series[299:], "that of the last"),
        (series[310:], "after the history"),
    ]:
        with pytest.raises(ValueError, match=words):
            stream.push(block)
    parts = []
    for start in range(300, len(k), 5):
        parts.append(stream.push(series[start : start + 5]))
        stream = pickle.loads(pickle.dumps(stream))
    assert stream.pending == lookahead
    rows = np.hstack([*parts, stream.finish()])
    assert_array_equal(rows, np.hstack([whole.push(series[300:]), whole.finish()]))
    assert_allclose(rows.sum(0), series[300:], atol=1e-10)
    unbroken = Stream(both(np.arange(k[300])), lookahead)
    expected = np.hstack([unbroken.push(both(np.arange(k[300], 600))), unbroken.finish()])[:, k[300:] - k[300]]
    assert_allclose(rows[:2], [expected[0] + spike[300:], expected[1]], atol=0.01)
    with pytest.raises(ValueError, match="oldest sample first"):
        Stream(series[::-1])


def test_a_report_replaces_no_input_and_no_stranger(tmp_path):
    x, report, other = both(np.arange(600)), tmp_path / "run.json", tmp_path / "notes.json"
    other.write_text('{"format": "mine"}')
    with pytest.raises(ValueError, match="force=True"):
        decompose(x).report(other)
    for path in (report, report, other):
        decompose(x).report(path, force=path == other)
    with pytest.raises(ValueError, match="is an input"):
        decompose(x, replay=report).report(report, force=True)


def test_an_empty_sum_and_a_noise_louder_than_its_signal_are_refused():
    random = np.random.default_rng(0)
    x = both(np.arange(600)) + random.normal(size=600)
    for select in ([], slice(90, None)):
        with pytest.raises(ValueError, match="none of the"):
            decompose(x).sum(select)
    assert not decompose(np.arange(50.0)).sum(slice(-1)).any()
    with pytest.raises(ValueError, match="times as loud"):
        decompose(x, noise=1000 * random.normal(size=600))


def test_a_stream_lets_go_of_a_new_level():
    k = np.arange(900)
    x = fast(k) + 100.0 * (k >= 400)
    rows = Stream(x[:300], band_periods=[30]).push(x[300:])
    assert_allclose(rows[-1, -200:], 100, rtol=0.02)


@pytest.mark.parametrize("first", range(300, 306))
def test_a_jump_at_uneven_times_begins_at_its_own_row(first):
    t = uneven_times("jitter", np.random.default_rng(3))
    step = 9.0 * (np.arange(len(t)) >= first)
    assert_allclose(decompose(both(t) + step, time=t, jumps=True).trend, step, atol=0.15)


def test_an_exact_level_that_keeps_a_beat_is_no_marker():
    k = np.arange(1000)
    x = np.where(k % 50 < 5, 0.0, 20 + slow(k))
    assert_allclose(decompose(x).rows.sum(0), x, atol=1e-10)
    with pytest.raises(ValueError, match="0 looks like a marker"):
        decompose(np.where(k % 50 < 5 * (k // 50 % 3 == 0) * (k < 500), 0.0, 20 + slow(k)))


@pytest.mark.parametrize("every", [7, 24, 50, 500])
def test_rows_that_are_absent_at_a_beat_are_told_from_rounded_times(every):
    t = np.flatnonzero(np.arange(2000) % every != 3).astype(float)
    assert_allclose(decompose(both(t), time=t).imfs[0], fast(t), atol=0.02)
    even = np.linspace(0, 1999, len(t))
    assert_allclose(decompose(both(even), time=even.round()).imfs[0], fast(even), atol=0.02)
