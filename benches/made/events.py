"""Oscillations that begin, end or jump."""

import numpy as np

from benches.made.signals import Floats, Mixture


def _wave(frequency: Floats, random: np.random.Generator) -> Floats:
    return np.asarray(np.cos(2 * np.pi * (np.cumsum(frequency) + random.random())))


def impact(random: np.random.Generator) -> Mixture:
    """One to three modes that decay, after a quiet lead-in of up to 40% of the record."""
    n = round(1500 * 8 ** random.random())
    t = np.maximum(np.arange(n) - round(n * random.uniform(0.01, 0.4)), 0)
    modes = random.uniform(0.1, 0.25) / np.cumprod([1, *random.uniform(1.8, 4, random.integers(3))])
    lives = n * random.uniform(0.03, 0.4, len(modes))
    parts = [
        random.uniform(0.5, 1.5) * np.exp(-t / life) * np.sin(2 * np.pi * mode * t)
        for mode, life in zip(modes, lives, strict=True)
    ]
    return Mixture(np.sum(parts, axis=0) + random.normal(0, random.choice([0, 0.003, 0.03]), n), parts)


def jump(random: np.random.Generator) -> Mixture:
    """A clean sweep whose frequency jumps by a tenth or more."""
    t = np.linspace(0, 1, round(600 * 10 ** random.random()))
    factor = np.where(t > random.uniform(0.3, 0.7), random.uniform(1.1, 1.9) ** random.choice([-1, 1]), 1)
    part = _wave(random.uniform(0.03, 0.08) * (1 + random.uniform(0.3, 1.5) * t) * factor, random)
    return Mixture(part, [part])


def short_sweep(random: np.random.Generator) -> Mixture:
    """A clean one of 180 to 400 samples that swells and fades, on a trend."""
    t = np.linspace(0, 1, random.integers(180, 400))[:: random.choice([-1, 1])]
    low, high, bend = random.uniform(0.03, 0.08), random.uniform(0.12, 0.3), random.uniform(-1, 1)
    swell = 1 + random.uniform(0.1, 0.5) * np.cos(2 * np.pi * (random.uniform(0.3, 2) * t + random.random()))
    part = swell * _wave((low**bend + (high**bend - low**bend) * t) ** (1 / bend), random)
    return Mixture(part + np.polyval(random.normal(0, 2, 3), t), [part])


def song(random: np.random.Generator) -> Mixture:
    """Five to thirty gliding notes within an octave, with pauses and two harmonics, in faint noise."""
    pitches, loudness = [], []
    for _ in range(random.integers(5, 31)):
        t, pause = np.linspace(0, 1, random.integers(400, 1200)), np.zeros(random.integers(100, 600))
        pitches += [pause, 0.05 * 2 ** (random.uniform(-0.4, 0.4) + random.uniform(-0.2, 0.2) * t)]
        loudness += [pause, random.uniform(0.5, 1.5) * np.sin(np.pi * t) ** 0.5]
    parts = [np.concatenate(loudness) * _wave(order * np.concatenate(pitches), random) / order for order in (1, 2)]
    return Mixture(np.sum(parts, axis=0) + random.normal(0, 0.02, len(parts[0])), parts)


KINDS = {"an impact": impact, "a sweep that jumps": jump, "a short sweep": short_sweep, "a song": song}
