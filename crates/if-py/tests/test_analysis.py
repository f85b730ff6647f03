import dataclasses
import sys

import matplotlib
import numpy as np
import pytest
from numpy.testing import assert_allclose

from iterfilt import decompose, spectrum, verify

matplotlib.use("agg")


def test_analysis_is_in_real_units(signal, tones):
    result = decompose(signal, rate=500)
    assert_allclose(result.mean_periods, [1 / 40, 1 / 5], rtol=0.01)
    assert_allclose(result.amplitudes, [1, 2], rtol=0.01)
    assert_allclose(result.energy_shares, tones.var(axis=1) / tones.var(axis=1).sum(), rtol=0.01)
    assert_allclose(result.orthogonality(), np.eye(2), atol=0.01)
    amplitude, frequency = result.instantaneous()
    assert_allclose(amplitude / [[1], [2]], 1, rtol=0.01)
    assert_allclose(frequency / [[40], [5]], 1, rtol=0.01)
    times, _, grid = result.imfogram(8, [0, 10, 30, 50])
    assert_allclose(times, np.arange(9) / 2)
    assert_allclose(grid, np.repeat([[2], [0], [1]], 8, axis=1), rtol=0.01)
    assert_allclose(result.sum([0, -1]), tones[0] + tones[2], atol=0.01)
    assert_allclose(result.sum(slice(1, None)), result.sum(periods=(0.1, np.inf)))


@pytest.mark.parametrize("n", [1, 2, 300, 5000, 70_001])
def test_the_analytic_signal_at_any_length(n):
    k = np.arange(n)
    envelopes, paces = [2 + np.cos(k / 400), 3 + 0 * k], [0.21, 0.04]
    rows = [*(a * np.cos(2 * np.pi * f * k + 1) for a, f in zip(envelopes, paces, strict=True)), 0.0 * k]
    result = dataclasses.replace(decompose([0.0], masks=[2, 2]), rows=np.array(rows))
    amplitude, frequency = result.instantaneous()
    assert amplitude.shape == frequency.shape == (2, n) and np.isfinite([amplitude, frequency]).all()
    if n > 2:
        assert_allclose(amplitude, envelopes, rtol=0.005)
        assert_allclose(frequency, np.outer(paces, np.ones(n)), rtol=0.005)
        assert_allclose(result.imfogram(1, [0, 0.1, 0.5]).amplitude[::-1, 0], np.mean(envelopes, axis=1), rtol=0.005)


def test_a_result_without_imfs_can_be_analysed():
    result = decompose([1.0, 2.0, 3.0])
    assert result.instantaneous().frequency.shape == (0, 3) and result.orthogonality().shape == (0, 0)
    assert not result.imfogram().amplitude.any() and "0 IMF(s)" in repr(result) and len(result.plot().axes) == 2


def test_a_long_plot_keeps_its_spike():
    long = np.zeros(100_003)
    long[54_321] = 7
    panels = decompose(long, masks=[5, 50]).plot().axes
    drawn = panels[0].lines[0].get_ydata()
    assert len(panels) == 4 and len(drawn) < 5000 and drawn.max() == pytest.approx(7)


def test_plotting_without_matplotlib_says_what_to_install(signal, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        decompose(signal).plot()


def test_tools_for_researchers():
    assert_allclose(np.sort(spectrum(51, 7.5))[::-1], spectrum(51, 7.5, engine="matrix"), atol=1e-14)
    assert [claim["holds"] for claim in verify("theorem-5", signal=np.arange(30) ** 2 % 7)["claims"]] == [True] * 2
    assert verify("corollary-2", counter_examples=True)["claims"][0]["holds"] is False
    with pytest.raises(ValueError, match="size"):
        verify(size=-1)
