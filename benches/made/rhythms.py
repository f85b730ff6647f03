"""Rhythms as nature makes them, in noise as nature makes it, and the Wiener filter that is told their spectra."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from benches.made.signals import Floats, Mixture
from benches.made.sweeps import coloured_noise

KINDS = ["narrow bands", "wandering rhythms", "bursts", "pulses with a varying beat"]
NOISES = ["clean", "white", "1/f", "random walk", "heavy-tailed"]

# Each call gives new parts with the same statistics.
Maker = Callable[[np.random.Generator], list[Floats]]


def band(samples: int, frequency: float, deviation: float, random: np.random.Generator) -> Floats:
    """Gaussian noise of variance 1 whose spectrum is a bell. It is cut from a longer draw, so it is not periodic."""
    offsets = (np.fft.rfftfreq(2 * samples) - frequency) / deviation
    drawn = np.fft.irfft(np.fft.rfft(random.standard_normal(2 * samples)) * np.exp(-(offsets**2) / 4))
    return np.asarray(drawn[:samples] / drawn.std())


def _turns(samples: int, frequency: float, wander: float, cycles: float, random: np.random.Generator) -> Floats:
    pace = frequency * np.exp(wander * band(samples, 0, cycles / samples, random))
    return np.asarray(np.cumsum(pace) + random.random())


def _oscillation(kind: int, samples: int, frequency: float, random: np.random.Generator) -> Maker:
    size, count = random.uniform(0.6, 1.4), frequency * samples
    if kind == 0:
        width = random.uniform(0.03, 0.1) * frequency
        return lambda own: [size * band(samples, frequency, width, own)]
    if kind == 2:
        lengths = random.uniform(6, 16) / frequency
        bursts = max(2, round(random.uniform(0.15, 0.4) * samples / lengths))

        def some_bursts(own: np.random.Generator) -> list[Floats]:
            t, total = np.arange(samples), np.zeros(samples)
            for slot in range(bursts):
                offsets = t - (slot + own.uniform(0.25, 0.75)) * samples / bursts
                envelope = np.cos(np.pi * np.clip(offsets / (lengths * own.uniform(0.8, 1.6)), -0.5, 0.5)) ** 2
                turns = frequency * np.exp(0.04 * own.normal()) * offsets + own.random()
                total += own.uniform(0.6, 1.4) * envelope * np.cos(2 * np.pi * turns)
            return [size * total / total.std()]

        return some_bursts
    wander = random.uniform(0.04, 0.18) if kind == 1 else random.uniform(0.02, 0.07)
    cycles = count * np.exp(random.uniform(np.log(0.015), np.log(0.17)))
    orders = np.arange(1, 2 if kind == 1 else random.integers(3, 6))

    def harmonics(own: np.random.Generator) -> list[Floats]:
        turns = _turns(samples, frequency, wander, cycles, own)
        swell = size * np.exp((0.25 if kind == 1 else 0.1) * band(samples, 0, cycles / samples, own))
        return [1.3 * swell * np.cos(2 * np.pi * order * turns + order) / order for order in orders]

    return harmonics


def _noise(kind: int, samples: int, level: float, random: np.random.Generator) -> Floats:
    if kind == 2:
        pink = coloured_noise(1, samples, random)
        return np.asarray(2 * level * (pink - pink.mean()) / pink.std())
    white = random.standard_t(3, samples) / np.sqrt(3) if kind == 4 else random.standard_normal(samples)
    return np.asarray([0, level, 0, 0.3 * level, level][kind] * (np.cumsum(white) if kind == 3 else white))


@dataclass
class Draw:
    mixture: Mixture
    again: Maker
    """The oscillations, then the noise."""

    def wiener(self, draws: int = 100) -> Floats:
        """The best fixed filter for each oscillation, told the mean spectra of many other draws."""
        random, samples = np.random.default_rng(0), self.mixture.samples
        taper = np.hanning(len(samples))
        spectra = np.sum([np.abs(np.fft.rfft(taper * self.again(random))) ** 2 for _ in range(draws)], axis=0)
        # Without this line, the jump from the end of a drifting record to its start would reach every band.
        ends = np.linspace(samples[:50].mean(), samples[-50:].mean(), len(samples))
        return np.fft.irfft(spectra[:-1] / spectra.sum(axis=0) * np.fft.rfft(samples - ends), len(samples))


def draw(kind: int, noise: int, random: np.random.Generator) -> Draw:
    """One or two of `KINDS`, in 2500 to 10,000 samples. Pulses have a part for each harmonic."""
    samples, level = round(5000 * 2 ** random.uniform(-1, 1)), random.uniform(0.15, 0.6)
    frequencies = [np.exp(random.uniform(np.log(0.012), np.log(0.03)))]
    if kind < 3:
        fastest = np.exp(random.uniform(np.log(0.04), np.log(0.12)))
        frequencies = [fastest, fastest / random.uniform(2.8, 4.5)][: random.integers(1, 3)]
    makers = [_oscillation(kind, samples, frequency, random) for frequency in frequencies]

    def again(own: np.random.Generator) -> list[Floats]:
        return [part for maker in makers for part in maker(own)] + [_noise(noise, samples, level, own)]

    parts = again(random)
    return Draw(Mixture(np.sum(parts, axis=0), parts[:-1]), again)
