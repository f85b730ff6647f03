"""How far a result can be trusted. The native code judges each real part of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _rows
from ._arrays import Floats
from ._read import Record
from ._replay import replayed
from ._settings import Settings
from ._signals import Signals, signals

if TYPE_CHECKING:
    from ._result import Decomposition


_ADVICE = "give a stretch without it"


class Stored(NamedTuple):
    rows: Floats
    signal: Floats
    """Without its jumps, or the spikes that were kept from the filters."""
    settings: Settings
    curves: str | None
    cuts: list[tuple[float, int]]
    unknown: list[tuple[int, int]]
    spikes: list[int]
    noise: Floats | None


class Figures(NamedTuple):
    """A value for each row. The trend has no p-value."""

    p_values: Floats
    bands: Floats
    """The shortest and the longest period, in samples."""
    errors: Floats
    """The root mean square of the standard errors, if they were wanted."""
    warnings: list[str]


class Errors(NamedTuple):
    values: Floats
    guessed_ends: NDArray[np.intp]
    warnings: list[str]


def _parts(result: Decomposition) -> list[Stored]:
    result = result._even
    signal, settings, unknown = result.rows.sum(axis=0), replayed(result), list(result.repaired_runs)
    spikes = {} if settings.lone_spikes == "filtered" else dict(result.lone_spikes)
    signal[list(spikes)] = list(spikes.values())
    for start, size in result.jumps:
        signal[start:] -= size
    cuts = list(zip(result.masks, result.steps, strict=True))[result.stop_reasons.count("followed") :]
    noises = [None] if result.noise is None else _rows.parts(result.noise)
    return [
        Stored(rows, own, settings, result.stored_curves, cuts, unknown, list(spikes), noises[part % len(noises)])
        for part, (rows, own) in enumerate(zip(_rows.parts(result.rows), _rows.parts(signal), strict=True))
    ]


def figures(result: Decomposition, with_errors: bool) -> Figures:
    """Of two parts, the p-value is the smaller one, doubled."""
    each, warnings = zip(*(_native.row_figures(part, with_errors) for part in _parts(result)), strict=True)
    p_values, bands, errors = ([[row[key] for row in own] for own in each] for key in ("p_value", "periods", "error"))
    least = np.minimum(len(each) * np.min(p_values, axis=0), 1)
    return Figures(least, np.array(bands[0]), np.hypot.reduce(errors), warnings[0])


def errors(result: Decomposition, sums: list[list[int]]) -> Errors:
    """Of each sum of rows. For complex rows, they are those of the modulus of the error."""
    values, guessed, warnings = zip(*(_native.standard_errors(part, sums) for part in _parts(result)), strict=True)
    whole = values[0] if len(values) == 1 else np.hypot(*values)
    return Errors(whole.reshape(len(sums), -1), np.max(guessed, axis=0), warnings[0])


def denoised(result: Decomposition) -> tuple[Floats, list[str]]:
    values, warnings = zip(*(_native.denoised(part) for part in _parts(result)), strict=True)
    return values[0] if len(values) == 1 else values[0] + 1j * values[1], warnings[0]


def at_own_times(result: Decomposition, even: Floats) -> Floats:
    """For a signal on the grid that has the jumps and the spikes, which must not be interpolated."""
    if result.places is None:
        return even
    smooth, own = even.copy(), np.zeros(len(result.places), even.dtype)
    for index, height in _spike_heights(result._even):
        smooth[index] -= height
    for index, height in _spike_heights(result):
        own[index] = height
    for start, size in result._even.jumps:
        smooth[start:] -= size
        own[result.places >= start - 0.5] += size
    parts = [_native.at_places(part, result.places, False) for part in _rows.parts(smooth[np.newaxis])]
    return np.asarray(own + (parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]))


def _spike_heights(result: Decomposition) -> list[tuple[int, complex]]:
    return [(index, result.rows[:, index].sum() - expected) for index, expected in result.lone_spikes]


def check_loudness(result: Decomposition) -> None:
    for part in _parts(result):
        _native.check_loudness(part)


def noise_records(noise: ArrayLike, x: object, given: Signals, axis: int | None) -> list[Any]:
    """A checked copy for each channel of the signal."""
    own = signals(noise, axis if np.ndim(noise) == 2 else None, None, False)
    count = len(given.channels) // (1 + given.is_complex)
    if own.is_complex and not given.is_complex:
        raise ValueError("noise is complex, and the signal is real; pass its real part")
    try:
        channels = np.array(_native.checked_noise(own, count))
    except ValueError as error:
        fault = str(error)
        raise ValueError(
            fault if fault.startswith("noise") else f"in the noise, {fault.split('; ')[0]}; {_ADVICE}"
        ) from None
    if isinstance(noise, Record) and isinstance(x, Record) and noise.rate and x.rate:
        is_comparable = noise.time_unit == x.time_unit and x.time_unit not in ("", "samples")
        if is_comparable and abs(noise.rate / x.rate - 1) > 0.01:
            raise ValueError(f"noise has the rate {noise.rate:g}, and the signal {x.rate:g}; give both at one rate")
    records = channels[::2] + 1j * channels[1::2] if own.is_complex else channels
    return [records[channel % len(records)] for channel in range(count)]
