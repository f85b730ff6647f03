"""Signals whose components are known, real records, and how decompositions of them are scored."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

import iterfilt

Floats = NDArray[np.float64]
ROOT = Path(__file__).resolve().parents[2]

FAMILIES = [
    "two tones, 4:1",
    "two tones, 2:1",
    "two tones, 3:2",
    "three tones and a trend",
    "modulated tone, chirp and trend",
    "weak tone on a strong one",
    "burst on a tone",
    "two tones in noise",
]
NOISY_FAMILY = 7

# What anyone would try first.
PLAIN_FAMILIES = [
    "a lone chirp",
    "a sine of about two cycles",
    "a tone on a large wave of two cycles",
    "a season on exponential growth",
    "a season on a steeper line",
    "two tones on 3000t",
    "two tones on exp(7t)",
    "two tones in a bowl of 1000",
]
_LENGTHS = [0, 1, 2, 3, 3, 0, 0, 0]


@dataclass
class Mixture:
    samples: Floats
    oscillations: list[Floats]

    def error(self, rows: Floats) -> float:
        """For each oscillation, the relative error of the single closest row; averaged."""
        errors = [np.linalg.norm(rows - true, axis=1).min() / np.linalg.norm(true) for true in self.oscillations]
        return float(np.mean(errors))


def mixture(family: int, random: np.random.Generator | None = None) -> Mixture:
    """The family's standard member or, with `random`, one of another length, pace, balance and phase."""
    n = 4000 if random is None else int(random.integers(2000, 8000))
    t = np.arange(n) / n

    def varied(low: float, high: float, usual: float = 1.0) -> float:
        return usual if random is None else random.uniform(low, high)

    pace = varied(0.6, 1.5)

    def cycles(count: float) -> float:
        return count * pace * varied(0.9, 1.1)

    def wave(amplitude: float, turns: Floats, phase: float) -> Floats:
        return amplitude * 2 ** varied(-1, 1, 0) * np.cos(2 * np.pi * turns + varied(0, 2 * np.pi, phase))

    def tone(amplitude: float, count: float, phase: float) -> Floats:
        return wave(amplitude, cycles(count) * t, phase)

    rest = np.zeros(n)
    if family < 3:
        parts = [tone(1, 81.3, 1), tone(1, [19.7, 40.1, 55.1][family], 2)]
    elif family == 3:
        parts, rest = [tone(0.5, 201.3, 1), tone(1, 47.7, 2), tone(2, 9.2, 3)], 3 * t**2 + t
    elif family == 4:
        vibrato = cycles(150.4) * t + 0.5 * np.sin(2 * np.pi * cycles(4.1) * t)
        chirp = cycles(20) * t + cycles(6) * t**2
        parts, rest = [(1 + tone(0.4, 3.3, 0)) * wave(1, vibrato, 1), (1 + 0.5 * t) * wave(1, chirp, 2)], 2 * t
    elif family == 5:
        parts = [tone(0.05, 301.3, 1), tone(1, 12.4, 2)]
    elif family == 6:
        parts = [np.exp(-(((t - varied(0.3, 0.7, 0.5)) / 0.06) ** 2)) * tone(0.3, 300, 1), tone(1, 21.4, 2)]
    else:
        parts = [tone(1, 101.3, 1), tone(1, 17.7, 2)]
        rest = 0.2 * (random or np.random.default_rng(0)).standard_normal(n)
    return Mixture(np.sum(parts, axis=0) + rest, parts)


def plain(family: int, random: np.random.Generator | None = None) -> Mixture:
    """A member of one of `PLAIN_FAMILIES`: the standard one, or with `random` any."""

    def varied(low: float, high: float, usual: float) -> float:
        return usual if random is None else random.uniform(low, high)

    def wave(turns: Floats, phase: float = 0) -> Floats:
        return np.asarray(np.sin(2 * np.pi * turns + varied(0, 2 * np.pi, phase)))

    n = int(varied(*[(1000, 8000, 2000), (200, 2000, 500), (400, 4000, 1000), (120, 480, 240)][_LENGTHS[family]]))
    k = np.arange(n, dtype=np.float64)
    t, rest = k / n, np.zeros(n)
    if family == 0:
        first, last = varied(10, 40, 20), n * varied(0.06, 0.2, 0.1)
        parts = [wave(first * t + (last - first) * t**2 / 2)]
    elif family == 1:
        parts = [wave(varied(1.6, 2.6, 2.2) * t)]
    elif family == 2:
        cycles = varied(1.6, 3, 2)
        parts, rest = [wave(cycles * varied(6, 14, 11) * t, 0.1), varied(3, 15, 11) * wave(cycles * t, 0.1)], rest + 9
    elif family == 3:
        rest = 100 * np.exp(varied(1, 3.5, 2.4) * t)
        parts = [varied(0.01, 0.05, 0.02) * rest * wave(k / 12)]
    elif family == 4:
        parts, rest = [2 * wave(k / 12)], varied(1.2, 9, 1.5) * k
    else:
        slow, size = varied(7, 25, 9.3), varied(0.5, 1.2, 1)
        parts = [wave(slow * varied(3, 6, 4.4) * t), wave(slow * t, 1)]
        rest = [3000 * size * t, np.exp(7 * size * t), 4000 * size * (t - varied(0.3, 0.7, 0.5)) ** 2][family - 5]
    return Mixture(np.sum(parts, axis=0) + rest, parts)


def two_tones(frequency_ratio: float, amplitude_ratio: float) -> Mixture:
    """The ratios are of the slower tone to the faster."""
    turns = 2 * np.pi * 60.3 * np.arange(2000) / 2000
    parts = [np.cos(turns + 1), amplitude_ratio * np.cos(frequency_ratio * turns + 2)]
    return Mixture(parts[0] + parts[1], parts)


def channels(kind: str, random: np.random.Generator) -> list[Mixture]:
    """Three channels that share three frequencies, in a way that `kind` names."""
    t = np.arange(4000) / 4000
    counts = np.array([210.0, 60.0, 14.0]) * random.uniform(0.8, 1.2, 3)
    amplitudes, phases = 2 ** random.uniform(-1, 1, (3, 3)), random.uniform(0, 2 * np.pi, (3, 3))
    if kind == "proportional":
        amplitudes, phases = np.outer(amplitudes[:, 0], amplitudes[0]), np.tile(phases[0], (3, 1))
    elif kind == "unlike units":
        amplitudes *= [[1], [30], [1000]]
    elif kind == "a tone missing from each":
        amplitudes *= 1 - np.eye(3)
    mixtures = []
    for sizes, offsets in zip(amplitudes, phases, strict=True):
        parts = [a * np.cos(2 * np.pi * f * t + p) for a, f, p in zip(sizes, counts, offsets, strict=True) if a]
        noise = 0.2 * random.standard_normal(len(t)) if kind == "noisy" else 0
        mixtures.append(Mixture(np.sum(parts, axis=0) + noise, parts))
    return mixtures


def workload(n: int, seed: int = 0) -> Floats:
    """The speed suite's signal, as in src/lib.rs but for the noise's generator."""
    t = np.arange(n) / n
    chirp = np.sin(2 * np.pi * (n * t / 64 + n * t**2 / 256))
    modulated = (1 + 0.5 * np.cos(6 * np.pi * t)) * np.sin(2 * np.pi * n * t / 1000)
    noise = np.random.default_rng(seed).normal(0, 0.3, n)
    return np.asarray(chirp + modulated + 2 * np.sin(2 * np.pi * 7.3 * t) + t**2 + noise)


def length_of_day() -> Floats:
    return np.loadtxt(ROOT / "data/length-of-day.csv", delimiter=",", skiprows=1, usecols=1)


def crop_error(record: Floats, boundary: str, shift: float = 0) -> float:
    """How far the IMFs of a third alone are from the whole record's, with masks and steps fixed.

    It is the middle third, moved by `shift` times the record's length.
    """
    masks = [mask for mask in 6 * 2.5 ** np.arange(12) if mask < len(record) / 9]
    offset = round(shift * len(record))
    third = slice(offset + len(record) // 3, offset + 2 * len(record) // 3)
    whole, alone = (
        iterfilt.decompose(x, boundary=boundary, masks=masks, steps=5).imfs for x in (record, record[third])
    )
    return float(np.linalg.norm(alone - whole[:, third]) / np.linalg.norm(whole[:, third]))


def geometric_mean(values: ArrayLike) -> float:
    return float(np.exp(np.log(values).mean()))
