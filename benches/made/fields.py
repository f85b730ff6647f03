"""Images and volumes whose scales are known."""

from collections.abc import Callable

import numpy as np

from benches.made.signals import Floats, Mixture

FAMILIES = [
    "two plane waves on a quadratic trend",
    "rings and a plane wave",
    "waves along the two axes",
    "a patch on a wave",
    "two products of waves",
    "three plane waves on a bump",
    "one wave on a steep plane",
    "two plane waves in a volume",
]


def field(family: int, random: np.random.Generator | None = None, side: int = 256) -> Mixture:
    """The family's standard member or, with `random`, one of another shape, pace, angle, balance and phase."""

    def varied(low: float, high: float, usual: float) -> float:
        return usual if random is None else random.uniform(low, high)

    side = side // 4 if family == 7 else side
    axes = [np.arange(round(side * varied(0.75, 1.25, 1))) / side for _ in range(2 + (family == 7))]
    *depth, y, x = np.meshgrid(*axes, indexing="ij")
    pace = varied(0.75, 1.3, 1)

    def cosine(cycles: float, place: Floats) -> Floats:
        return np.cos(2 * np.pi * cycles * pace * varied(0.9, 1.1, 1) * place + varied(0, 2 * np.pi, 1))

    def wave(cycles: float, degrees: float) -> Floats:
        angle = np.radians(varied(0, 180, degrees))
        along = x * np.cos(angle) + y * np.sin(angle)
        return size() * cosine(cycles, along * 0.8 + depth[0] * 0.6 if depth else along)

    def size() -> float:
        return float(2 ** varied(-1, 1, 0))

    radius = np.hypot(x - varied(0.3, 0.6, 0.45), y - varied(0.3, 0.6, 0.55))
    families: list[Callable[[], tuple[list[Floats], Floats | float]]] = [
        lambda: ([wave(24.9, 25), wave(8.3, 110)], size() * (2 * x**2 - x * y + y)),
        lambda: ([size() * cosine(21.7, radius), wave(6.4, 35)], 0),
        lambda: ([size() * cosine(30.3, y), size() * cosine(9.6, x)], x),
        lambda: ([wave(35, 60) * np.exp(-((radius / 0.13) ** 2)), wave(7.2, 10)], 0),
        lambda: ([size() * cosine(20, x) * cosine(17, y), size() * cosine(6.3, x) * cosine(4.6, y)], 0),
        lambda: ([wave(50, 80), wave(17.3, 140), wave(6.1, 20)], size() * np.exp(-((radius / 0.5) ** 2))),
        lambda: ([wave(12.4, 40)], 30 * x - 50 * y),
        lambda: ([wave(13.1, 25), wave(4.4, 110)], x * y),
    ]
    parts, trend = families[family]()
    return Mixture(np.sum(parts, axis=0) + trend, parts)


def error(member: Mixture, rows: Floats) -> float:
    flat = Mixture(member.samples.ravel(), [part.ravel() for part in member.oscillations])
    return min(flat.error(rows.reshape(len(rows), -1)), 1.0)


def workload(shape: tuple[int, ...], seed: int = 0) -> Floats:
    """Waves of 12, 50 and 300 cells, a bowl, and noise."""
    places = np.meshgrid(*map(np.arange, shape), indexing="ij", sparse=True)
    total = np.random.default_rng(seed).normal(0, 0.2, shape) + sum((place / shape[0]) ** 2 for place in places)
    for length, turn in ((12, 0.4), (50, 2.0), (300, 1.1)):
        total += np.cos(2 * np.pi / length * (places[-1] * np.cos(turn) + places[0] * np.sin(turn)))
    return np.asarray(total)
