"""Random seasonal signals with known parts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benches.made.signals import Floats

Random = np.random.Generator


class Seasonal(NamedTuple):
    signal: Floats
    periods: list[float]
    seasons: Floats


# The periods, and the fewest and the most cycles of the longest.
RECORDS: dict[str, tuple[list[float], int, int]] = {
    "monthly, 15 to 60 years": ([12], 15, 60),
    "daily, 20 to 150 weeks": ([7], 20, 150),
    "hourly, 15 to 120 days": ([24], 15, 120),
    "hourly, day and week, 6 to 30 weeks": ([24, 168], 6, 30),
    "half-hourly, day and week, 4 to 12 weeks": ([48, 336], 4, 12),
    "daily, week and year, 3 to 8 years": ([7, 365], 3, 8),
    "weekly, 6 to 30 years of 52.18": ([52.18], 6, 30),
    "monthly, 3 to 6 years": ([12], 3, 6),
}


def wander(random: Random, samples: int, cycles: float) -> Floats:
    """Smooth Gaussian noise of variance 1, with about so many cycles."""
    paces = np.arange(1, 6 * cycles + 4) / 2
    sizes = np.exp(-0.5 * (paces / cycles) ** 2)
    terms = sizes / np.linalg.norm(sizes) * (random.normal(size=len(paces)) + 1j * random.normal(size=len(paces)))
    return np.asarray((terms @ np.exp(2j * np.pi * np.outer(paces, np.arange(samples) / samples))).real)


def red_noise(random: Random, samples: int, memory: float) -> Floats:
    """Of variance 1, with this correlation between neighbours."""
    kernel = np.sqrt(1 - memory**2) * memory ** np.arange(200)
    return np.convolve(random.normal(size=samples + 199), kernel, "valid")


def draw(random: Random, periods: list[float], fewest: int, most: int) -> Seasonal:
    """Shapes of 8 harmonics, or sharp ones with them all, that are steady or drift in one of four ways."""
    samples = int(periods[-1] * np.exp(random.uniform(np.log(fewest), np.log(most)))) + 1
    t, cycles = np.arange(samples), min(random.uniform(0.5, 3), samples / periods[-1] / 8)
    kind, is_sharp, seasons = random.integers(6), random.random() < 0.25, []
    for index, period in enumerate(periods):
        shared, duty, start = wander(random, samples, cycles), random.uniform(0.15, 0.6), random.random()

        def own() -> Floats:
            return wander(random, samples, cycles)

        envelopes: list[Callable[[int, Floats], object]] = [
            lambda order, shared: 1,
            lambda order, shared: 1 + 0.15 * own(),
            lambda order, shared: 1 + 0.15 * (own() + 1j * own()),
            lambda order, shared: 1 + 0.15 * shared,
            lambda order, shared: np.exp(0.1j * order * shared),
            lambda order, shared: 0.6 + 0.8 * t / samples,
        ]
        season = np.zeros(samples)
        for order in range(1, min(int(period / 2), 10**6 if is_sharp else 8) + 1):
            if all(order * shorter % period for shorter in periods[:index]):
                size = np.sin(np.pi * order * duty) if is_sharp else random.uniform(0.3, 1)
                turns = order * t / period + (order * start if is_sharp else random.random())
                season += (np.exp(2j * np.pi * turns) * size / order * envelopes[kind](order, shared)).real
        seasons.append(season / season.std() * (random.uniform(0.3, 1.2) if index else 1))
    noise = np.exp(random.uniform(np.log(0.03), 0)) * red_noise(random, samples, random.uniform(0, 0.95))
    trend = 10 + random.uniform(0, 5) * t / samples + random.uniform(0, 2) * wander(random, samples, min(1, cycles))
    return Seasonal(np.sum(seasons, axis=0) + trend + noise, periods, np.array(seasons))


def error(found: Floats, known: Floats) -> float:
    """The mean over the seasons of the relative error."""
    return float(np.mean(np.linalg.norm(found - known, axis=1) / np.linalg.norm(known, axis=1)))
