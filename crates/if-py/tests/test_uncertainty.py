"""Error bars, p-values and denoising."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from iterfilt import IterfiltWarning, Stream, decompose, decompose_field

BANDS = {"bands": [100, 20, 2], "rate": 500}


def noise(*shape, seed=0):
    return 0.3 * np.random.default_rng(seed).standard_normal(shape)


def test_errors_have_the_shape_of_the_rows_and_the_noise_of_their_bands(signal):
    result = decompose(signal + noise(2000), **BANDS)
    errors = result.standard_errors()
    assert errors.shape == result.rows.shape
    assert_allclose(errors[:3, 1000], 0.3 * np.sqrt(np.array([150, 80, 18]) / 250), rtol=0.15)
    assert_array_equal(errors, pickle.loads(pickle.dumps(result)).standard_errors())
    assert_allclose(result.relative_errors, np.sqrt(np.mean(errors**2, axis=1)) / result.rows.std(axis=1))
    assert_allclose(1 / result.period_bands, [[250, 100], [100, 20], [20, 2], [2, 0]], rtol=0.02)
    assert "0.01 to 0.05" in repr(result) and f"{result.relative_errors[1]:.0%}" in repr(result)


def test_a_sum_has_its_own_errors(signal):
    result = decompose(signal + noise(2000), **BANDS)
    assert_allclose(result.sum_errors()[[0, 1000]], 0.3, rtol=0.07)
    assert_array_equal(result.sum_errors([-1]), result.standard_errors()[-1])
    assert_array_equal(result.sum_errors(periods=(0.015, 1)), result.sum_errors(slice(1, 3)))
    with pytest.raises(ValueError, match="each component once"):
        result.sum_errors([3, -1])


def test_a_jump_is_no_noise_and_a_gap_is_guesswork(signal, tones):
    x = signal + noise(2000) + 50 * (np.arange(2000) >= 600)
    x[1200:1300] = np.nan
    errors = decompose(x, fill="linear", jumps=[600], **BANDS).standard_errors()
    assert_allclose(errors[1, [600, 1250]], [0.3 * np.sqrt(80 / 250), tones[0].std()], rtol=0.25)


def test_a_complex_signal_has_the_errors_of_both_parts():
    wave = np.exp(0.3j * np.arange(3000))
    result = decompose(wave + noise(3000) + 2j * noise(3000, seed=1))
    assert_allclose(result.sum_errors()[1500], 0.3 * np.sqrt(5), rtol=0.1)
    assert np.std(result.denoised() - wave) < 0.3
    told = decompose(
        wave + 2 * (1 + 1j) * noise(3000, seed=2), noise=noise(3000) + 2j * noise(3000, seed=1), bands=[0.01]
    )
    assert_allclose(told.sum_errors()[1500], 0.3 * np.sqrt(5), rtol=0.1)


def test_a_record_of_the_noise_is_copied_checked_and_changes_no_row(signal):
    x, calm = signal + noise(2, 2000), noise(2, 700, seed=1) * [[1], [0.1]]
    first, second = decompose(x, noise=calm, **BANDS)
    calm[:] = 0
    assert first.p_values[0] > 0.05 > 1e-9 > second.p_values[0]
    assert_array_equal(first.rows, decompose(x[0], **BANDS).rows)
    assert decompose(x.T, axis=0, noise=noise(700, 2))[1].noise.shape == (700,)
    for wrong, words in [(noise(9), "9 sample"), (noise(3, 99), "3 channels"), (np.r_[noise(99), np.nan], "index 99")]:
        with pytest.raises(ValueError, match=words):
            decompose(x, noise=wrong)


def test_denoising_by_whole_rows_stays_an_option(signal):
    result = decompose(signal + noise(2000), **BANDS)
    assert_allclose(result.denoised(0.001), result.sum([1, 2, 3]))
    assert_allclose(result.denoised(level=0), result.trend)
    with pytest.raises(ValueError, match="from 0 to 1"):
        result.denoised(5)


def test_a_record_that_does_not_suit_is_warned_of():
    with pytest.warns(IterfiltWarning, match="90 samples say little.*noise="):
        _ = decompose(noise(90)).p_values
    holed = decompose(np.where(np.arange(1000) % 500 < 200, np.nan, noise(1000)), fill="predict")
    with pytest.warns(IterfiltWarning, match="40% of the samples were filled"):
        holed.standard_errors()
    assert "Note: 40%" in repr(holed)


def test_the_picture_has_bands_and_units(signal):
    series = pd.Series(signal + noise(2000), pd.date_range("2024", periods=2000, freq="h"), name="level (m)")
    result = decompose(series, time=series.index, band_periods=[5, 25, 250], boundary="reflect")
    panel, errors = result.plot(zoom=("2024-01-01", "2024-01-20")).axes[3], result.standard_errors()
    band, grey = panel.collections
    assert panel.get_ylabel() == "IMF 3\n(m)" and len(grey.get_paths()) == 1
    assert_allclose(band.get_paths()[0].vertices[:, 1].max(), (result.rows + 2 * errors)[2, :457].max())
    assert result.plot_imfogram().axes[0].get_ylabel() == "frequency (cycles per h)"


def test_fields_and_streams_refuse(signal):
    for other in (decompose_field(noise(9, 9)), Stream(signal)):
        with pytest.raises(ValueError, match="standard errors"):
            other.standard_errors()


@pytest.mark.filterwarnings("ignore::iterfilt.IterfiltWarning")
def test_results_of_earlier_releases_have_errors_too():
    stored = [
        pickle.loads((Path(__file__).parent / f"{name}.pickle").read_bytes())
        for name in ("release-0.1.0", "with-curves")
    ]
    for own, name in [(stored[0], "default"), (stored[0], "paper"), (stored[1], "adaptive")]:
        again = decompose(own["signal"], replay=own[name])
        assert_allclose(own[name].standard_errors(), again.standard_errors(), rtol=1e-3, atol=1e-9)
