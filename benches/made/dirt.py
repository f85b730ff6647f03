"""What happens to real records, done to signals whose parts are known, and the harm that it does."""

import numpy as np
from numpy.typing import NDArray

import iterfilt
from benches.made import signals
from benches.made.signals import Floats, Mixture

GAPS = ["three of n/40", "a third at random", "n/40 at each end", "one of 0.55n"]


def gaps(kind: int, n: int, random: np.random.Generator) -> NDArray[np.bool_]:
    index = np.arange(n)
    starts = (n * (np.array([[0.25], [0.5], [0.75]]) + random.uniform(-0.1, 0.1, (3, 1)))).astype(int)
    kinds = [
        ((index >= starts) & (index < starts + n // 40)).any(axis=0),
        random.random(n) < 1 / 3,
        np.minimum(index, index[::-1]) < n // 40,
        np.abs(index / n - random.uniform(0.4, 0.6)) < 0.275,
    ]
    return np.asarray(kinds[kind])


def harm_over_linear(signal: Floats, is_missing: NDArray[np.bool_]) -> float:
    """The change in the IMFs, on the samples that were kept and under the whole record's schedule."""
    whole, holed = iterfilt.decompose(signal), np.where(is_missing, np.nan, signal)
    predicted = iterfilt.decompose(holed, replay=whole, fill="predict").imfs - whole.imfs
    linear = iterfilt.decompose(holed, replay=whole, fill="linear").imfs - whole.imfs
    return float(np.linalg.norm(predicted[:, ~is_missing]) / np.linalg.norm(linear[:, ~is_missing]))


def _size(member: Mixture) -> float:
    return float(np.sum(member.oscillations, axis=0).std())


def with_spikes(member: Mixture, random: np.random.Generator) -> Floats:
    """Six, of 3 to 10 times the oscillations' deviation."""
    dirty = member.samples.copy()
    dirty[random.choice(len(dirty), 6, replace=False)] += (
        random.choice([-1, 1], 6) * random.uniform(3, 10, 6) * _size(member)
    )
    return dirty


def with_jumps(member: Mixture, random: np.random.Generator) -> Floats:
    """Two, of 1 to 5 times that deviation."""
    n = len(member.samples)
    stairs = np.arange(n)[:, np.newaxis] >= n * random.uniform([0.1, 0.55], [0.45, 0.9])
    return np.asarray(member.samples + stairs @ (random.choice([-1, 1], 2) * random.uniform(1, 5, 2) * _size(member)))


TIMES = ["jitter of 0.3 steps", "a fifth of the rows absent", "both", "at random"]


def resampling_errors(kind: int, period: float, random: np.random.Generator) -> tuple[float, float]:
    """For a tone of this period and a slower one: the grid's relative error, and that of straight lines."""
    times = np.sort(random.uniform(0, 3000, 3000)) if kind == 3 else np.arange(3000.0)
    times = times + (kind in (0, 2)) * random.uniform(-0.3, 0.3, 3000)
    times = times[random.random(3000) > (0.2 if kind in (1, 2) else 0)]

    def tones(t: Floats) -> Floats:
        return np.asarray(np.cos(2 * np.pi * t / period) + np.cos(2 * np.pi * t / 93.7 + 1))

    result = iterfilt.decompose(tones(times), time=times, resample=True)
    truth = tones(result.time)
    found = (result.sum(), np.interp(result.time, times, tones(times)))
    first, second = (float(np.linalg.norm(values - truth) / np.linalg.norm(truth)) for values in found)
    return first, second


def red_noise(correlation: float, n: int, random: np.random.Generator) -> Floats:
    """A first-order autoregression, after 1000 samples to settle."""
    shocks = random.standard_normal(n + 1000)
    return np.convolve(shocks, correlation ** np.arange(len(shocks)))[1000 : n + 1000]


def denoising_over_best(deviation: float, random: np.random.Generator) -> float:
    """On two tones: the error of `denoised`, over that of the best choice of rows."""
    clean = signals.mixture(0, random).samples
    result = iterfilt.decompose(clean + random.normal(0, deviation, len(clean)))
    choices = (np.arange(2 ** len(result.imfs))[:, np.newaxis] >> np.arange(len(result.imfs))) & 1
    best = np.linalg.norm(choices @ result.imfs + result.trend - clean, axis=1).min()
    return float(np.linalg.norm(result.denoised() - clean) / best)


SHAPES = ["cos(p + 0.3 sin p)", "a season of three harmonics", "a pulse", "a pulse whose pace wanders"]


def waveform(kind: int, random: np.random.Generator) -> Mixture:
    """Without its mean, which belongs to the trend; on a slower tone and a parabola."""
    t = np.arange(3000) / 3000
    p = 2 * np.pi * (random.uniform(30, 60) * t + random.random() + (kind == 3) * 0.5 * np.sin(11 * t))
    shapes = [
        np.cos(p + 0.3 * np.sin(p)),
        np.cos(p) + 0.5 * np.cos(2 * p + 1) + 0.3 * np.cos(3 * p),
        3 * np.exp(8 * np.cos(p) - 8),
    ]
    shape, slow = shapes[min(kind, 2)], np.cos(2 * np.pi * random.uniform(6, 9) * t)
    return Mixture(shape + slow + t**2, [shape - shape.mean(), slow])
