"""How well the error bars, the p-values and the denoiser do, on signals whose parts are known."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

import iterfilt
from benches.made import noises, rhythms, signals, sweeps
from benches.made.signals import Floats, Mixture

Preset = Literal["default", "adaptive", "paper"]
Family = Callable[[np.random.Generator], Iterator[Mixture]]


def _rhythms(*kinds_of_noise: int) -> Family:
    kinds = range(len(rhythms.KINDS))
    return lambda random: (rhythms.draw(kind, noise, random).mixture for kind in kinds for noise in kinds_of_noise)


def _each(make: Callable[[int, np.random.Generator], Mixture], count: int) -> Family:
    return lambda random: (make(family, random) for family in range(count))


# Each gives one draw of every member.
FAMILIES: dict[str, Family] = {
    "random rhythms, clean": _rhythms(0),
    "in white or heavy-tailed noise": _rhythms(1, 4),
    "in 1/f noise or a random walk": _rhythms(2, 3),
    "tones, clean": _each(signals.mixture, signals.NOISY_FAMILY),
    "few cycles and steep trends": _each(signals.plain, len(signals.PLAIN_FAMILIES)),
    "tones in noise": _each(sweeps.in_noise, len(sweeps.IN_NOISE)),
    "sweeps": _each(sweeps.sweep, len(sweeps.SWEEPS)),
}


class Coverage(NamedTuple):
    share: float
    """Of the samples that lie within two standard errors of the truth."""
    width: float
    """The root mean square of the standard errors, over that of the true errors."""
    error: float
    """The row's own, relative to the truth."""


def coverage(found: Floats, errors: Floats, truth: Floats) -> Coverage:
    miss = max(float(np.linalg.norm(found - truth)), 1e-300)
    share = float(np.mean(np.abs(found - truth) <= 2 * errors))
    return Coverage(share, float(np.linalg.norm(errors)) / miss, miss / max(float(np.linalg.norm(truth)), 1e-300))


def _closest(rows: Floats, truth: Floats) -> int:
    return int(np.linalg.norm(rows - truth, axis=1).argmin())


def of_rows(member: Mixture, preset: Preset) -> list[Coverage]:
    """For each oscillation, that of the closest row."""
    result = iterfilt.decompose(member.samples, preset=preset)
    errors, rows = result.standard_errors(), [_closest(result.rows, true) for true in member.oscillations]
    return [coverage(result.rows[row], errors[row], true) for row, true in zip(rows, member.oscillations, strict=True)]


def of_trend(member: Mixture, has_noise: bool, preset: Preset) -> Coverage:
    """For a member that has either noise or a trend beside its oscillations. The noise's mean is trend."""
    result, rest = iterfilt.decompose(member.samples, preset=preset), member.samples - np.sum(member.oscillations, 0)
    return coverage(result.trend, result.sum_errors([-1]), np.full_like(rest, rest.mean()) if has_noise else rest)


def in_gaps(member: Mixture, is_missing: np.typing.NDArray[np.bool_], preset: Preset) -> list[Coverage]:
    """The same on the samples that were predicted, for the oscillations that have a row of their own elsewhere."""
    result = iterfilt.decompose(np.where(is_missing, np.nan, member.samples), fill="predict", preset=preset)
    errors, found = result.standard_errors(), []
    for true in member.oscillations:
        row = _closest(result.rows[:, ~is_missing], true[~is_missing])
        if coverage(result.rows[row, ~is_missing], errors[row, ~is_missing], true[~is_missing]).error < 0.5:
            found.append(coverage(result.rows[row, is_missing], errors[row, is_missing], true[is_missing]))
    return found


def of_last_cycles(record: Floats, samples: int, preset: Preset) -> list[Coverage]:
    """For each IMF of the first samples alone, that of its last cycle, against the whole record's closest row."""
    part = iterfilt.decompose(record[:samples], preset=preset)
    whole, errors = iterfilt.decompose(record, preset=preset).rows[:, :samples], part.standard_errors()
    cycles = np.clip(np.nan_to_num(part.mean_periods, nan=samples), 4, samples / 4).astype(int)
    return [
        coverage(row[-cycle:], error[-cycle:], whole[_closest(whole, row), -cycle:])
        for row, error, cycle in zip(part.rows, errors, cycles, strict=False)
    ]


def false_alarms(kind: str, samples: int, preset: Preset, draws: int, random: np.random.Generator) -> float:
    """The share of the IMFs of noise with a p-value under 0.05."""
    made = (noises.KINDS[kind](samples, random) for _ in range(draws))
    p_values = [iterfilt.decompose(noise, preset=preset, **keywords).p_values for noise, keywords in made]
    return float(np.mean(np.concatenate(p_values) < 0.05))


def finds_a_tone(period: float, preset: Preset, random: np.random.Generator) -> bool:
    """One of about this period, with a sixteenth of the variance of 1/f noise, in 3000 samples."""
    turns = np.arange(3000) / (period * random.uniform(0.95, 1.05)) + random.random()
    tone = np.sqrt(2 / 16) * np.cos(2 * np.pi * turns)
    result = iterfilt.decompose(noises.coloured(1, 3000, random) + tone, preset=preset)
    return bool(result.p_values[np.argmax(result.imfs @ tone)] < 0.05)


def burst(random: np.random.Generator) -> Mixture:
    """Of nine deviations and 3 to 30 cycles, in 20,000 samples of white noise."""
    period = 6 * 10 ** random.random()
    turns = (np.arange(20_000) - random.uniform(2000, 18_000)) / period
    own = 9 * np.exp(-((turns / 10 ** random.random()) ** 2)) * np.cos(2 * np.pi * (turns + random.random()))
    return Mixture(own + random.standard_normal(len(own)), [own])
