"""Features for scikit-learn, which the extra `sklearn` installs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("iterfilt.sklearn needs scikit-learn 1.6 or later: pip install 'iterfilt[sklearn]'") from error

from . import _native
from ._along import decompose_along
from ._arguments import Floats, Settings, check_rate, contiguous, real_list

__all__ = ["ImfFeatures"]

_FEATURES = ("log_amplitude", "mean_frequency", "kurtosis")

# The lowest cutoff has at least so many cycles in a window, so that its band has a few to be measured by.
_FEWEST_CYCLES = 8

# Amplitudes under this share of the window's largest are round-off.
_FAINTEST = 1e-12

# Windows are decomposed in batches of about so many samples, since their rows take much more memory than they do.
_BATCH = 1 << 20


class ImfFeatures(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """From (windows, samples) to (windows, features), by one bank of filters for all windows.

    So each feature is of the same band in every window, and none is ever NaN. Each IMF gives the logarithm of its
    amplitude, its mean frequency and its excess kurtosis. The trend gives the first of those, and its mean.

    >>> windows = np.random.default_rng(0).normal(size=(20, 256))
    >>> ImfFeatures(bands=[0.1, 0.3]).fit_transform(windows).shape
    (20, 8)

    Args:
        bands: The cutoffs, in the unit of `rate`. By default `fit` puts two in each octave, where the windows' mean
            spectrum is lowest.
        rate: Samples per unit of time.

    Attributes:
        bands_: The cutoffs that are used, from the highest down.
    """

    def __init__(self, bands: Sequence[float] | None = None, rate: float = 1.0) -> None:
        self.bands = bands
        self.rate = rate

    def fit(self, X: ArrayLike, y: object = None) -> ImfFeatures:  # noqa: N803
        """Chooses the filters. `y` is not used."""
        windows = validate_data(self, X, dtype=np.float64)
        check_rate(self.rate)
        cutoffs = self.rate * _valleys(windows) if self.bands is None else real_list(self.bands, "bands")
        self.bands_ = np.sort(cutoffs)[::-1].copy()
        self._features(windows[:1])
        return self

    def transform(self, X: ArrayLike) -> Floats:  # noqa: N803
        """The features of each window, in the order of `get_feature_names_out`."""
        check_is_fitted(self)
        windows = validate_data(self, X, dtype=np.float64, reset=False)
        batches = np.array_split(windows, min(len(windows), -(-windows.size // _BATCH)))
        return np.concatenate([self._features(batch) for batch in batches])

    def get_feature_names_out(self, input_features: object = None) -> NDArray[Any]:
        """Such as imf1_log_amplitude. The samples' own names play no part."""
        check_is_fitted(self)
        names = [f"imf{number + 1}_{name}" for number in range(len(self.bands_)) for name in _FEATURES]
        return np.array([*names, "trend_log_amplitude", "trend_mean"], dtype=object)

    def _features(self, windows: Floats) -> Floats:
        rows = windows[np.newaxis]
        if len(self.bands_):
            # Gentle cutoffs suit a short window. A clipped level is no marker, and a spike may show its class.
            settings = Settings(bands=self.bands_.tolist(), shape=_native.band_shape(), lone_spikes="filtered")
            rows = decompose_along(windows, settings, axis=1, rate=self.rate, missing=[])
        figures = np.reshape(_native.row_summaries(contiguous(rows.reshape(-1, rows.shape[2]))), (5, *rows.shape[:2]))
        periods, amplitudes, _, kurtoses, _ = figures
        floor = np.maximum(_FAINTEST * np.abs(windows).max(axis=1), np.finfo(float).tiny)
        levels = np.log(np.maximum(amplitudes, floor))
        # A band that holds nothing has the frequency of its lower cutoff, and the kurtosis of noise.
        is_empty = (amplitudes <= floor)[:-1]
        frequencies = np.where(is_empty | np.isnan(periods[:-1]), self.bands_[:, np.newaxis], self.rate / periods[:-1])
        of_imfs = np.stack([levels[:-1], frequencies, np.where(is_empty, 0, kurtoses[:-1])], axis=1)
        return np.column_stack([*of_imfs.reshape(-1, len(windows)), levels[-1], rows[-1].mean(axis=1)])


def _valleys(windows: Floats) -> Floats:
    """Half an octave apart, each moved by up to an eighth of one, so that a steady line lies within a band."""
    samples = windows.shape[1]
    count = max(int(2 * np.log2(samples / 2 / _FEWEST_CYCLES)), 0)
    scaled = windows / np.abs(windows).max(initial=np.finfo(float).tiny)
    spectrum = np.mean(np.abs(np.fft.rfft((scaled - scaled.mean(axis=1, keepdims=True)) * np.hanning(samples))) ** 2, 0)
    below = np.cumsum(spectrum)
    tried = samples / 2 * 2 ** (-np.arange(1, count + 1)[:, np.newaxis] / 2 + np.array([0, -1, 1, -2, 2]) / 16)
    near = [np.interp(tried * 2**side - 0.5, np.arange(len(below)), below) for side in (-1 / 8, 1 / 8)]
    return np.asarray(tried[np.arange(count), np.argmin(near[1] - near[0], axis=1)] / samples)
