"""Noise alone, as instruments and repairs make it. Each kind gives samples, and keywords for `decompose`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benches.made import dirt
from benches.made.signals import Floats
from benches.made.sweeps import coloured_noise

Maker = Callable[[int, np.random.Generator], tuple[Floats, dict[str, Any]]]


def coloured(exponent: float, n: int, random: np.random.Generator) -> Floats:
    """Of variance 1."""
    noise = coloured_noise(exponent, n, random)
    return np.asarray((noise - noise.mean()) / noise.std())


def filtered(low: float, high: float, n: int, random: np.random.Generator) -> Floats:
    """White noise between two frequencies, through Butterworth's filter of order 8."""
    f = np.fft.rfftfreq(2 * n)[1:]
    gains = np.r_[0, ((1 + (f / high) ** 16) * (1 + (low / f) ** 16)) ** -0.5]
    return np.fft.irfft(np.fft.rfft(random.standard_normal(2 * n)) * gains)[:n]


def _with_gap(noise: Floats, random: np.random.Generator) -> Floats:
    place = np.arange(len(noise)) / len(noise) - random.uniform(0.1, 0.6)
    return np.where((place >= 0) & (place < 0.3), np.nan, noise)


def _loud_at_last(noise: Floats) -> Floats:
    return np.asarray(noise * np.where(np.arange(len(noise)) < 0.8 * len(noise), 1, 5))


KINDS: dict[str, Maker] = {
    "white": lambda n, r: (r.standard_normal(n), {}),
    "first-order, 0.9": lambda n, r: (dirt.red_noise(0.9, n, r), {}),
    "1/f": lambda n, r: (coloured(1, n, r), {}),
    "a random walk": lambda n, r: (np.cumsum(r.standard_normal(n)), {}),
    "1/f³": lambda n, r: (coloured(3, n, r), {}),
    "1/f² over a floor": lambda n, r: (0.1 * np.cumsum(r.standard_normal(n)) + r.standard_normal(n), {}),
    "decimated": lambda n, r: (filtered(0, 0.1, 4 * n, r)[::4], {}),
    "band-passed": lambda n, r: (filtered(0.012, 0.12, n, r), {}),
    "differenced": lambda n, r: (np.diff(r.standard_normal(n + 1)), {}),
    "a gap of 30%, predicted": lambda n, r: (_with_gap(r.standard_normal(n), r), {"fill": "predict"}),
    "the same in 1/f": lambda n, r: (_with_gap(coloured(1, n, r), r), {"fill": "predict"}),
    "30% missing at random": lambda n, r: (
        np.where(r.random(n) < 0.3, np.nan, r.standard_normal(n)),
        {"fill": "predict"},
    ),
    "resampled from jitter": lambda n, r: (
        r.standard_normal(n),
        {"resample": True, "time": np.arange(n) + r.uniform(-0.4, 0.4, n)},
    ),
    "resampled from random times": lambda n, r: (
        r.standard_normal(n),
        {"resample": True, "time": np.sort(r.uniform(0, n, n))},
    ),
    "the last fifth five times louder": lambda n, r: (_loud_at_last(r.standard_normal(n)), {}),
    "the same, 1/f": lambda n, r: (_loud_at_last(coloured(1, n, r)), {}),
    "heavy-tailed": lambda n, r: (r.standard_t(3, n), {}),
}
