"""Oscillations whose frequency moves, and steady ones in noise: the signals for the adaptive preset."""

from collections.abc import Callable

import numpy as np

from benches.made.signals import Floats, Mixture

SWEEPS = [
    "a linear chirp",
    "an exponential chirp on a trend",
    "two chirps",
    "the same in noise",
    "two tones that wander together",
    "three harmonics of a sweep",
    "a hyperbolic chirp in noise",
    "two falling chirps and a tone",
    "two chirps that cross",
    "a chirp across a tone, in noise",
    "two tones that jump together",
]
IN_NOISE = [
    "two tones, noise 0.316",
    "two tones, noise 1",
    "two tones, noise 2",
    "two tones on a random walk",
    "two tones at 3:2, noise 0.3",
    "a modulated tone and a chirp, noise 0.4",
    "four tones, noise 0.5",
]
OTHERS = [
    "a chirp from rest on a parabola, 200 samples",
    "a frequency that wanders at random, and a tone",
    "a vibrato and a chirp",
    "a chirp that starts and stops, and a tone",
    "a vibrato across a chirp",
    "three chirps that cross",
    "two tones at 5:4",
]


class Maker:
    """Makes a family's standard member or, with `random`, one of another length, pace, balance and phase."""

    def __init__(self, random: np.random.Generator | None, samples: int = 4000) -> None:
        self.random, self.is_standard = random or np.random.default_rng(0), random is None
        self.samples = samples if self.is_standard else round(samples * 5 ** self.random.uniform(-1, 1))
        self.t = np.arange(self.samples) / (self.samples + self.is_standard)
        # Short records get fewer cycles, so that nothing passes Nyquist.
        self.pace = self.varied(0.7, 1.4) * (self.samples / samples) ** (0.6 if self.samples < samples else 0.4)

    def varied(self, low: float, high: float) -> float:
        return 1.0 if self.is_standard else self.random.uniform(low, high)

    def wave(self, turns: Floats, amplitude: Floats | float = 1) -> Floats:
        phase = self.random.uniform(0, 2 * np.pi)
        return np.asarray(amplitude * self.varied(0.7, 1.4) * np.cos(2 * np.pi * self.pace * turns + phase))

    def noise(self, deviation: float) -> Floats:
        return self.random.normal(0, deviation, self.samples)

    def mixture(self, parts: list[Floats], rest: Floats | float = 0) -> Mixture:
        trend = 0 if self.is_standard else np.polyval(self.random.normal(0, 1.5, 3), self.t)
        return Mixture(np.sum(parts, axis=0) + rest + trend, parts)


def sweep(family: int, random: np.random.Generator | None = None) -> Mixture:
    m = Maker(random)
    t, c, v = m.t, m.wave, m.varied
    wander, run_up = np.sin(2 * np.pi * 2.1 * v(0.7, 1.2) * t), 18 * t + 40 * t**2 * v(0.7, 1.3) + 14 * t**3
    left, jump = 1.03 - t, t + 1.6 * v(0.6, 1.1) * np.maximum(t - 0.45 * v(0.7, 1.4), 0)
    families: list[Callable[[], Mixture]] = [
        lambda: m.mixture([c(20 * t + 95 * v(0.6, 1.4) * t**2)]),
        lambda: m.mixture([c(12 * (np.exp(3.1 * t) - 1) / 3.1)], 2 * t**2),
        lambda: m.mixture([c(62 * t + 130 * t**2), c(25 * t + 52 * v(0.8, 1.2) * t**2)]),
        lambda: m.mixture([c(62 * t + 130 * t**2), c(25 * t + 52 * v(0.8, 1.2) * t**2)], m.noise(0.2)),
        lambda: m.mixture([c(180 * t + 7 * wander), c(70 * t + 2.8 * wander, 0.8)], t),
        lambda: m.mixture([c(3 * run_up, 0.4), c(2 * run_up, 0.6), c(run_up)], m.noise(0.05)),
        lambda: m.mixture([c(90 * left**0.625, 0.4 * left**-0.25)], m.noise(0.1)),
        lambda: m.mixture([c(330 * t - 85 * v(0.7, 1.2) * t**2), c(190 * t - 70 * t**2), c(14.4 * t)]),
        lambda: m.mixture([c(50 * t + 100 * v(0.7, 1.3) * t**2), c(240 * t - 90 * v(0.6, 1.1) * t**2, 0.8)]),
        lambda: m.mixture([c(30 * t + 140 * t**2), c(151.3 * v(0.7, 1.4) * t, 0.7)], m.noise(0.05)),
        lambda: m.mixture([c(90 * jump), c(31 * jump)]),
    ]
    return families[family]()


def in_noise(family: int, random: np.random.Generator | None = None) -> Mixture:
    m = Maker(random)
    t, c = m.t, m.wave
    if family < 4:
        noise = np.cumsum(m.noise(0.08)) if family == 3 else m.noise([0.316, 1, 2][family])
        return m.mixture([c(143.3 * t), c(37.7 * t)], noise)
    if family == 4:
        return m.mixture([c(143.3 * t), c(97.7 * t)], m.noise(0.3))
    if family == 5:
        return m.mixture([c(211 * t, 1 + 0.5 * np.cos(6.2 * np.pi * t)), c(45 * t + 6 * t**2, 1.5 - t)], m.noise(0.4))
    return m.mixture([c(511 * t, 0.5), c(243 * t), c(88 * t, 0.7), c(21 * t)], m.noise(0.5))


def other(family: int, random: np.random.Generator | None = None) -> Mixture:
    m = Maker(random, 4000 if family else 200 if random is None else 1000)
    t, c, v = m.t, m.wave, m.varied
    if family == 0 and random is None:
        t = np.linspace(0, 1, 200)
        return m.mixture([np.cos(22 * np.pi * t**2)], 6 * t**2)
    paces = m.random.uniform(0.5, 5, (4, 1))
    drift = (np.sin(2 * np.pi * (paces * t + m.random.uniform(0, 1, (4, 1)))) / (2 * np.pi * paces)).sum(axis=0)
    is_on = (t > 0.25 * v(0.5, 1.5)) & (t < 0.7 * v(0.8, 1.2))
    families: list[Callable[[], Mixture]] = [
        lambda: m.mixture([c(25 * t**2)], 6 * t**2),
        lambda: m.mixture([c(220 * t + 25 * drift), c(43 * t)]),
        lambda: m.mixture([c(400 * t + 0.8 * v(0.4, 1.3) * np.sin(2 * np.pi * 11 * t)), c(40 * t + 50 * t**2)]),
        lambda: m.mixture([c(120 * t + 130 * t**2) * is_on, c(47 * t)]),
        lambda: m.mixture([c(220 * t + 2 * np.sin(2 * np.pi * 2.3 * t)), c(50 * t + 190 * t**2, 0.8)]),
        lambda: m.mixture([c(40 * t + 170 * t**2), c(380 * t - 150 * t**2, 0.8), c(130 * t + 15 * t**2, 0.6)]),
        lambda: m.mixture([c(100.3 * t), c(80.1 * t)]),
    ]
    return families[family]()


def any_sweep(family: int, random: np.random.Generator | None) -> Mixture:
    first = len(SWEEPS)
    return sweep(family, random) if family < first else other(family - first, random)


def coloured_noise(exponent: float, samples: int, random: np.random.Generator) -> Floats:
    """Noise whose power falls as the frequency to this exponent, cut from a longer draw so that it is not periodic."""
    spectrum = np.fft.rfft(random.standard_normal(4 * samples))
    spectrum[1:] *= np.arange(1, len(spectrum)) ** (-exponent / 2)
    return np.fft.irfft(spectrum)[:samples]


KINDS = ["a linear sweep", "an exponential one", "a hyperbolic one", "a wander", "a vibrato", "a steady tone"]
ARRANGEMENTS = ["alone", "side by side", "harmonics", "crossing", "starting and stopping"]


def _frequency(kind: int, low: float, high: float, t: Floats, random: np.random.Generator) -> Floats:
    """A curve of one of `KINDS` between two frequencies, in cycles per record."""
    rising = t if random.random() < 0.5 else 1 - t
    if kind < 3:
        return [
            low + (high - low) * rising,
            low * (high / low) ** rising,
            1 / (1 / low + (1 / high - 1 / low) * rising),
        ][kind]
    middle = np.sqrt(low * high)
    if kind == 3:
        waves = np.sin(2 * np.pi * (random.uniform(0.3, min(4, middle / 12), (4, 1)) * t + random.random((4, 1))))
        return np.asarray(middle * min(high / low, 2) ** (waves.sum(axis=0) / 8))
    depth = min(random.uniform(0.02, 0.15), (high - low) / (high + low)) if kind == 4 else 0
    return np.asarray(middle * (1 + depth * np.sin(2 * np.pi * middle / random.uniform(12, 40) * t)))


def medley(arrangement: int, random: np.random.Generator, noise: float = 0) -> Mixture:
    """Any of `KINDS` in one of `ARRANGEMENTS`, on a trend, in 200 to 20,000 samples. Half of them swell and fade."""
    n = round(200 * 100 ** random.random())
    t, top = np.arange(n) / n, min(0.3 * n, 12 * n**0.5) * random.uniform(0.6, 1)
    low = top / random.uniform(3, 6)

    def curve(low: float, high: float, kinds: int = len(KINDS)) -> Floats:
        return _frequency(int(random.integers(kinds)), low, high, t, random)

    if arrangement == 0:
        curves = [curve(low / 1.5, top)]
    elif arrangement == 2:
        fundamental = curve(top / random.uniform(4.5, 8), top / 3, 5)
        curves = [order * fundamental for order in (1, 2, 3)]
    elif arrangement == 3:
        curves = [curve(low, top, 3), curve(low, top, 3)]
        if (curves[0][0] < curves[0][-1]) == (curves[1][0] < curves[1][-1]):
            curves[1] = curves[1][::-1] if random.random() < 0.6 else np.full(n, np.sqrt(low * top))
    else:
        curves = [curve(top / 1.8, top), curve(top / 5, top / 2.5)] + [curve(top / 14, top / 7)] * (n > 2000)
    parts = []
    for frequency in curves:
        swell = 1 + (random.random() < 0.5) * random.uniform(0.1, 0.5) * np.cos(
            2 * np.pi * (random.uniform(0.3, 2) * t + random.random())
        )
        parts.append(
            random.uniform(0.4, 1.4) * swell * np.cos(2 * np.pi * (np.cumsum(frequency) / n + random.random()))
        )
    if arrangement == 4:
        ramp = random.choice([1e-9, 0.02, 0.1])
        parts[0] *= (
            np.sin(
                np.pi / 2 * np.clip(np.minimum(t - random.uniform(0.1, 0.4), random.uniform(0.6, 0.9) - t) / ramp, 0, 1)
            )
            ** 2
        )
    trend = np.polyval(random.normal(0, 2, 3), t) + (random.random() < 0.3) * np.exp(random.uniform(1, 3) * t)
    return Mixture(np.sum(parts, axis=0) + trend + random.normal(0, noise, n), parts)
